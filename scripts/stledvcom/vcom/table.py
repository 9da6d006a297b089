# SPDX-License-Identifier: GPL-2.0
"""Reads a CSV file that a spreadsheet may have saved, or a power cut may have cut short."""

import csv
import re
import unicodedata
from typing import Iterator, NamedTuple, Optional

from .. import Failure

# What decoding with "surrogateescape" makes of bytes that are not UTF-8
UNDECODED = "[\udc80-\udcff]"


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    broken: bool  # it ends inside quotes, or inside a character


def tidy(text: str) -> str:
    """An accented letter has two spellings in Unicode, and programs differ in which they write."""
    return unicodedata.normalize("NFC", text.strip())


class Table:
    """The rows under the first line that names all of `columns`."""

    def __init__(self, data: bytes, columns: list[str]):
        text = data.decode("utf-8-sig", "surrogateescape")
        if re.search(f'{UNDECODED}(?!{UNDECODED}|\0|"?(\r|\n|$))', text):
            raise Failure("it is not UTF-8: save it as 'CSV UTF-8'")
        # After a power cut, a filesystem may show the end of a file as zeros.
        self.lines = re.split("\r\n|\r|\n", text.replace("\0", ""))
        self.columns = columns
        self.delimiter = ","
        self.header: list[str] = []
        self.rows: list[Row] = []
        if any(map(str.strip, self.lines)):
            self.rows = list(self._rows(self._find_header() + 1))

    def _cells(self, text: str) -> tuple[list[str], bool]:
        """The cells, and whether the last one's quotes are still open."""
        try:
            cells = next(csv.reader([text + "\n"], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise Failure(str(error)) from None
        return list(map(tidy, cells)), bool(cells) and cells[-1].endswith("\n")

    def _find_header(self) -> int:
        for at, line in enumerate(self.lines):
            for self.delimiter in ",;\t":
                self.header = [name.lower() for name in self._cells(line)[0]]
                if set(self.columns) <= set(self.header):
                    return at
        raise Failure(f"it has no header with the columns {','.join(self.columns)}")

    def _end_of_quotes(self, start: int) -> Optional[int]:
        """A cell may span lines, but not one that is a record itself."""
        for at in range(start + 1, len(self.lines)):
            line = self.lines[at]
            if (line.count(self.delimiter) >= len(self.columns) - 1 and line.count('"') % 2 == 0
                    or re.match(r"\d{4}-\d\d-\d\dT", line)):
                break
            if not self._cells("\n".join(self.lines[start:at + 1]))[1]:
                return at
        return None

    def _rows(self, at: int) -> Iterator[Row]:
        while at < len(self.lines):
            start = at
            cells, broken = self._cells(self.lines[at])
            if broken and (end := self._end_of_quotes(at)):
                at, (cells, broken) = end, self._cells("\n".join(self.lines[at:end + 1]))
            if any(cells):
                yield Row(start + 1, dict(zip(self.header, cells)),
                          broken or bool(re.search(UNDECODED, cells[-1])))
            at += 1

    def ending(self) -> str:
        """What must be appended before a new row, so that a spreadsheet sees it as one."""
        if not self.lines[-1]:
            return ""
        return '"' * bool(self.rows and self.rows[-1].broken
                          and self._cells(self.lines[-1])[1]) + "\r\n"
