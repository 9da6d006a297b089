# SPDX-License-Identifier: GPL-2.0
"""Which of a station's rows are missing from a file that somebody has saved over the records."""

from collections import defaultdict

from .rows import (DATE_ORDERS, Row, is_rounded, looks_rounded, moment, whole_number,
                   without_zeros)

# Spreadsheets may round a number of this many digits.
LONG_NUMBER = 12


def key_of(row: Row) -> tuple[object, ...]:
    """What no spreadsheet changes."""
    serial = without_zeros(row.cell("serial").lstrip("'"))
    if is_rounded(serial) or serial.isdecimal() and len(serial) >= LONG_NUMBER:
        serial = ""
    return serial, row.result, whole_number(row.cell("code"))


def is_copy(row: Row, ours: Row) -> bool:
    """For rows with the same key. A spreadsheet may have dropped the seconds, or the whole time."""
    cell, serial = (without_zeros(each.cell("serial").lstrip("'")) for each in (row, ours))
    if cell != serial and not looks_rounded(cell, serial):
        return False
    text, written = row.cell("time"), moment(ours.cell("time")) or 0
    times = list(filter(None, (moment(text, order) for order in DATE_ORDERS)))
    unit = 1 if text.count(":") > 1 else 60
    return not times or any(abs(time - written) < unit for time in times)


class Losses:
    """Starts with all of our rows, and strikes out those that the file turns out to have."""

    def __init__(self, ours: list[Row]):
        self.missing = defaultdict(list)
        for row in ours:
            self.missing[key_of(row)].append(row)

    def strike_out(self, row: Row) -> None:
        candidates = self.missing.get(key_of(row), []) if self.missing else []
        for ours in candidates:
            if is_copy(row, ours):
                candidates.remove(ours)
                return

    def rows(self) -> list[Row]:
        return sorted((row for rows in self.missing.values() for row in rows),
                      key=lambda row: row.line)
