# SPDX-License-Identifier: GPL-2.0
"""Reads the file of records row by row. A power cut may have ended any row anywhere."""

import io
import itertools
import re
from pathlib import Path
from typing import BinaryIO, Iterable, Iterator

from ... import Failure, files, sheet
from ...command import say
from .rows import NEEDED, Row, tidy

MAX_BYTES, MAX_LINES = 64 * files.MB, 2_000_000
MAX_WARNINGS = 20

# What decoding makes of a letter that is cut, or in another encoding
NO_LETTER = "\N{REPLACEMENT CHARACTER}"


class Warnings:
    """Keeps the first few different ones, and counts the rest."""

    def __init__(self) -> None:
        self.first: list[str] = []
        self.more = 0

    def add(self, text: str) -> None:
        if text in self.first:
            return
        if len(self.first) < MAX_WARNINGS:
            self.first.append(text)
        else:
            self.more += 1

    def texts(self) -> list[str]:
        return self.first + [f"and {self.more} more"] * bool(self.more)

    def show(self) -> None:
        for text in self.texts():
            say(f"Warning: {text}.")


def starts_record(line: str, separator: str) -> bool:
    return (line.count(separator) >= len(NEEDED) - 1 and line.count('"') % 2 == 0
            or bool(re.match(r" ?\d{4}-\d\d-\d\dT", line)))


class Table:
    """What has been read of the file so far. It keeps no rows."""

    def __init__(self, path: Path):
        self.path = path
        self.size = self.lines = 0
        self.separator = ","
        self.header: list[str] = []
        # What must come before a new row, so that a spreadsheet sees it as one
        self.ending = ""
        self.warnings = Warnings()

    def rows(self) -> Iterator[Row]:
        with open(self.path, "rb") as file:
            yield from self.read_on(file if file.seekable() else io.BytesIO(
                files.read_from(file, self.path, MAX_BYTES, "records")))

    def read_on(self, file: BinaryIO) -> Iterator[Row]:
        """The rows after those that were read before. This closes the file."""
        start, first = self.size, self.lines + 1
        self._measure(file)
        file.seek(start)
        with io.TextIOWrapper(file, "utf-8-sig", "replace", newline="") as text:
            lines, header_line = self._counted(text), 0
            if not self.header:
                head = list(itertools.islice(lines, 2 * sheet.FIRST_ROWS))
                header_line = self._take_header(head)
                lines, first = itertools.chain(head, lines), 1
            for row in sheet.rows_in(self.path, lines, self.separator, starts_record, first):
                if row.unclosed and row.line == self.lines and self.ending:
                    self.ending = '"' + self.ending
                if row.line > header_line and sheet.is_filled(row):
                    yield self._with_names(row)

    def _measure(self, file: BinaryIO) -> None:
        """Refuses a file past the limits before any of it is parsed."""
        file.seek(self.size)
        returns = feeds = self.lines
        while chunk := file.read(files.MB):
            self.size += len(chunk)
            returns, feeds = returns + chunk.count(b"\r"), feeds + chunk.count(b"\n")
            if self.size > MAX_BYTES:
                raise files.too_long(self.path, MAX_BYTES, "records")
            if max(returns, feeds) > MAX_LINES:
                raise Failure(f"{self.path} is longer than {MAX_LINES:,} lines, the limit for "
                              "records")

    def _counted(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            self.lines += 1
            self.ending = "" if line[-1] in "\r\n" else "\r\n"
            # After a power cut, a filesystem may show the end of a file as zeros.
            yield re.sub("\0+", " ", line)

    def _take_header(self, head: list[str]) -> int:
        """Returns its line. A blank file has none yet."""
        text = "".join(head)
        if not text.strip() and len(head) < 2 * sheet.FIRST_ROWS:
            return 0
        found = sheet.Sheet(self.path, text, starts_record).table(NEEDED)
        if not found:
            raise Failure(f"{self.path} has no header with the columns {','.join(NEEDED)}, as CSV "
                          "in UTF-8")
        header = [name.lower() for name in found.heading.cells]
        if lacking := [name for name in NEEDED if name not in header]:
            raise Failure(f"{self.path}: the header on line {found.heading.line} lacks the "
                          f"column {' and '.join(lacking)}")
        self.separator, self.header = found.separator, header
        return found.heading.line

    def _with_names(self, plain: sheet.Row) -> Row:
        row = Row(plain.line, dict(zip(self.header, map(tidy, plain.cells))),
                  plain.unclosed or plain.cells[-1].endswith(NO_LETTER))
        if row.is_cut or row.broken:
            self.warnings.add(f"line {row.line} of {self.path} is cut short")
        elif NO_LETTER in "".join(plain.cells):
            self.warnings.add(f"line {row.line} of {self.path} is not UTF-8: save it as "
                              "'CSV UTF-8'")
        return row
