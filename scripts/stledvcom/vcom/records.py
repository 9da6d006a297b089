# SPDX-License-Identifier: GPL-2.0
"""A production line's CSV file: one record for each panel that was calibrated."""

import csv
import datetime
import io
import os
import re
import unicodedata
from pathlib import Path
from typing import Optional

from .. import Failure

COLUMNS = ["time", "serial", "label", "result", "code", "millivolts", "measurements"]
STORED = "stored"


def tidy(text: str) -> str:
    """An accented letter has two spellings in Unicode, and programs differ in which they write."""
    return unicodedata.normalize("NFC", text.strip())


def check_serial(text: str) -> str:
    serial = tidy(text)
    if not serial or len(serial) > 128 or not serial.isprintable():
        raise Failure("a serial number is 1 to 128 printable characters")
    return serial


def as_text(value: str) -> str:
    """Keeps a spreadsheet from taking it for a formula."""
    return "'" + value if value.startswith(("=", "+", "-", "@", "'")) else value


class Records:
    """Takes the file as a spreadsheet may have saved it again, and appends in the same way."""

    def __init__(self, path: Path, writing: bool):
        self.path = path
        if writing:
            open(path, "a").close()
        try:
            self.text = path.read_bytes().decode("utf-8-sig")
        except UnicodeDecodeError:
            raise Failure(f"{path} is not UTF-8: save it as 'CSV UTF-8'") from None

        self.delimiter = ","
        self.header: list[str] = []
        self.rows: list[dict[str, str]] = []
        if self.text.strip():
            self._parse()

    def _parse(self) -> None:
        for self.delimiter in ",;\t":
            try:
                rows = [list(map(tidy, row)) for row in csv.reader(
                    io.StringIO(self.text, newline=None), delimiter=self.delimiter,
                    skipinitialspace=True)]
            except csv.Error as error:
                raise Failure(f"{self.path}: {error}") from None
            for at, row in enumerate(rows):
                self.header = [name.lower() for name in row]
                if set(COLUMNS) <= set(self.header):
                    self.rows = [dict(zip(self.header, row)) for row in rows[at + 1:]]
                    return
        raise Failure(f"{self.path} has no header with the columns {','.join(COLUMNS)}")

    def append(self, serial: str, label: str, result: str, code: Optional[int],
               millivolts: Optional[float], measurements: int) -> None:
        now = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
        record = [now, as_text(serial), as_text(label), result, code, millivolts, measurements]
        lines = io.StringIO()
        lines.write("\r\n" if self.text and self.text[-1] not in "\r\n" else "")
        writer = csv.DictWriter(lines, self.header or COLUMNS, delimiter=self.delimiter)
        if not self.header:
            writer.writeheader()
        writer.writerow(dict(zip(COLUMNS, record)))
        with open(self.path, "a", encoding="utf-8", newline="") as file:
            file.write(lines.getvalue())
            file.flush()
            os.fsync(file.fileno())

    def stored_code(self, serial: str) -> str:
        for row in reversed(self.rows):
            if row.get("serial") in (serial, as_text(serial)) and \
                    row.get("result", "").lower() == STORED:
                code = row.get("code", "")
                if match := re.fullmatch(r"([0-9]+)([.,]0*)?", code):
                    return match[1]
                raise Failure(f"{self.path}: the code of {serial!r} is {code!r}, "
                              "not a whole number")
        raise Failure(f"{self.path} has no stored value for the serial number {serial!r}")
