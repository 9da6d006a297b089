# SPDX-License-Identifier: GPL-2.0
"""Finds the code that the records give for one panel."""

from ... import Failure
from ...command import say
from .rows import (DATE_ORDERS, UNSURE, Row, as_text, looks_rounded, moment, whole_number,
                   without_zeros)
from .table import Table


def is_in_order(texts: list[str], order: str) -> bool:
    times = list(filter(None, (moment(text, order) for text in texts)))
    return times == sorted(times)


def newest(table: Table, rows: list[Row], all_times: list[str]) -> Row:
    """The file's order decides between equal times, unless somebody has sorted the file."""
    if len({row.cell("code") for row in rows}) == 1:
        return rows[-1]
    found = []
    for order in DATE_ORDERS:
        times = [moment(row.cell("time"), order) for row in rows]
        if all(times):
            last = max(filter(None, times))
            tied = [row for row, time in zip(rows, times) if time == last]
            found += tied[-1:] if len(tied) == 1 or is_in_order(all_times, order) else tied
    if len({row.cell("code") for row in found}) != 1:
        raise Failure(f"{table.path}: lines {', '.join(str(row.line) for row in rows)} give "
                      "different codes, and their times do not tell which is the newest. "
                      "Write them as 2026-12-25 13:10:00.")
    return found[0]


def newest_store(table: Table, serial: str) -> Row:
    exact, bare, rounded, all_times = list[Row](), list[Row](), None, []
    for row in table.rows():
        all_times.append(row.cell("time"))
        if not row.tells_of_store:
            continue
        cell = row.cell("serial")
        if cell in (serial, as_text(serial)):
            exact.append(row)
        elif cell == without_zeros(serial):
            bare.append(row)
        elif not rounded and looks_rounded(cell, serial):
            rounded = row
    table.warnings.show()

    if exact:
        return newest(table, exact, all_times)
    if bare:
        row = newest(table, bare, all_times)
        say(f"Taking {row.cell('serial')!r} on line {row.line} for {serial!r}: spreadsheets drop "
            "leading zeros.")
        return row
    if rounded:
        raise Failure(f"{table.path} has no stored value for {serial!r}, but line {rounded.line} "
                      f"has {rounded.cell('serial')!r}: a spreadsheet has rounded the serial "
                      "numbers. Import that column as text.")
    raise Failure(f"{table.path} has no stored value for the serial number {serial!r}")


def stored_code(table: Table, serial: str) -> int:
    row = newest_store(table, serial)
    if row.is_cut:
        raise Failure(f"{table.path}: line {row.line}, the newest record of {serial!r}, is cut "
                      "short, so its code is not known. Calibrate the panel again.")
    if row.result == UNSURE:
        say(f"Line {row.line} does not say whether its store was finished.")
    code = whole_number(row.cell("code"))
    if code is None:
        raise Failure(f"{table.path}: the code of {serial!r} is {row.cell('code')!r}, not a whole "
                      "number")
    return code
