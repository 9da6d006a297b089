# SPDX-License-Identifier: GPL-2.0
"""CSV as a person types it or a spreadsheet saves it: a table under a heading, or a bare grid."""

import csv
import itertools
import re
from collections import deque
from pathlib import Path
from typing import Callable, Collection, Iterable, Iterator, NamedTuple, Optional

from . import Failure, files

# In the order in which they win a tie. Beside semicolons or tabs, a cell's comma has no quotes.
SEPARATORS = ";\t,"
# The separator and a heading are looked for among this many rows.
FIRST_ROWS = 1000

# Whether a line, with this separator, is surely a row and not the rest of a quoted cell
StartsRow = Callable[[str, str], bool]


class Row(NamedTuple):
    line: int  # the one that it starts on, from 1
    cells: list[str]  # without the spaces around them
    unclosed: bool  # its last cell's quotes never close, so it was ended with its line


class Table(NamedTuple):
    separator: str
    heading: Row
    rows: list[Row]  # those below the heading that are neither empty nor a comment


def rows_in(name: object, lines: Iterable[str], separator: str, starts_row: StartsRow,
            number: int = 1) -> Iterator[Row]:
    """Reads lines only as it needs them. Quotes that never close take no later line with them."""
    source, ahead = iter(lines), deque[str]()
    singly_until, unclosed = 0, False

    def take() -> str:
        return ahead.popleft() if ahead else next(source, "")

    def continued(taken: list[str]) -> Iterator[str]:
        nonlocal unclosed
        yield taken[0]
        while number >= singly_until and (line := take()):
            if starts_row(line, separator):
                ahead.appendleft(line)
                break
            taken.append(line)
            yield line
        unclosed = True

    while first := take():
        taken, unclosed = [first], False
        try:
            cells = next(csv.reader(continued(taken), delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            if len(taken) == 1:
                raise Failure(f"{name}:{number}: this is not CSV ({error})") from None
            cells, unclosed = [], True
        if unclosed and len(taken) > 1:
            singly_until = number + len(taken)
            ahead.extendleft(reversed(taken))
        else:
            yield Row(number, [cell.strip() for cell in cells], unclosed)
            number += len(taken)


def is_filled(row: Row) -> bool:
    """Whether it is neither empty nor a comment."""
    return any(row.cells[1:]) or any(row.cells) and not row.cells[0].startswith("#")


class Sheet:
    def __init__(self, name: object, text: str, starts_row: StartsRow = lambda *_: False):
        self.name = name
        self.lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)", text + "\n")
        self.starts_row = starts_row

    def _rows(self, separator: str) -> Iterator[Row]:
        return rows_in(self.name, self.lines, separator, self.starts_row)

    def _first_rows(self, separator: str) -> Iterator[Row]:
        return itertools.islice(filter(is_filled, self._rows(separator)), FIRST_ROWS)

    def _separator(self, merit: Callable[[Row], int]) -> str:
        """The one that Excel's line "sep=" states, or else the one that gives the best row."""
        if stated := re.match("sep=([,;\t])", self.lines[0]):
            return stated[1]
        return max(SEPARATORS, key=lambda each: max(map(merit, self._first_rows(each)), default=0))

    def table(self, columns: Collection[str],
              spelling: Callable[[str], str] = str.lower) -> Optional[Table]:
        """The heading is the first of the rows that name the most columns."""
        def named(row: Row) -> int:
            return len(set(map(spelling, row.cells)).intersection(columns))

        separator = self._separator(named)
        heading = max(filter(named, self._first_rows(separator)), key=named, default=None)
        if not heading:
            return None
        return Table(separator, heading, [row for row in self._rows(separator)
                                          if row.line > heading.line and is_filled(row)])

    def grid(self) -> list[Row]:
        """Every row, empty ones too, but for comments and for blank lines at the end."""
        notes = {number for number, line in enumerate(self.lines, 1)
                 if re.match(r'\s*"?#\s|sep=.\s*$', line)}

        def parted(row: Row) -> int:
            """Two values are better than one beside an empty cell, which may be mere spacing."""
            if row.line in notes or len(row.cells) < 2 or \
                    any(re.search(";|^,|,$", cell) for cell in row.cells):
                return 0
            return min(sum(map(bool, row.cells)), 2)

        rows = [row for row in self._rows(self._separator(parted)) if row.line not in notes]
        while rows and len(rows[-1].cells) < 2 and not any(rows[-1].cells):
            rows.pop()
        return rows


def read(path: Path, limit: int, what: str) -> Sheet:
    try:
        return Sheet(path, files.read(path, limit, what).decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise Failure(f"{path} is not UTF-8: save it as 'CSV UTF-8'") from None
