# SPDX-License-Identifier: GPL-2.0
"""A production line's CSV file: one row each time that a panel is calibrated or checked."""

import contextlib
import csv
import fcntl
import io
import math
import os
import re
import unicodedata
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Callable, Iterator, NamedTuple, Optional, Union

from ... import Failure, files, sheet
from ...command import explain, say
from ..causes import cause_in, cause_of

# A file needs only the seven columns of version 1. Version 2 has eight, and version 3 all.
COLUMNS = ["time", "serial", "label", "result", "code", "millivolts", "measurements", "flicker",
           "cause", "command", "station", "initial_code", "accept_min", "accept_max",
           "max_flicker"]

# A record is on the disk as UNSURE before its store begins. The two are equally long, so
# correcting it needs no more space.
STORED, UNSURE = "stored", "unsure"
# A check has seen a power cycle bring the code back, or has only found it in the DAC.
VERIFIED, CHECKED = "verified", "checked"
SET, FAILED = "set", "failed"

# How a GS1 code's separator is written, as spreadsheets and keyboards have no such character
GROUP_SEPARATOR = "<GS>"

# One of the words above, or what made the panel fail
Outcome = Union[str, BaseException]

MAX_BYTES, MAX_LINES = 64 * files.MB, 2_000_000
# What decoding with "surrogateescape" makes of bytes that are not UTF-8
UNDECODED = "[\udc80-\udcff]"


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    broken: bool  # it ends inside quotes, or inside a character


def tidy(text: str) -> str:
    """An accented letter has two spellings in Unicode, and programs differ in which they write."""
    return unicodedata.normalize("NFC", text.strip())


def starts_record(line: str, separator: str) -> bool:
    return (line.count(separator) >= 6 and line.count('"') % 2 == 0
            or bool(re.match(r"\d{4}-\d\d-\d\dT", line)))


class Table:
    """What the file holds, which a power cut may have ended anywhere."""

    def __init__(self, path: Path):
        text = files.read(path, MAX_BYTES, "records").decode("utf-8-sig", "surrogateescape")
        if re.search(f'{UNDECODED}(?!{UNDECODED}|\0|"?(\r|\n|$))', text):
            raise sheet.not_utf8(path)
        # After a power cut, a filesystem may show the end of a file as zeros.
        text = text.replace("\0", "")
        if max(map(text.count, "\r\n")) > MAX_LINES:
            raise Failure(f"{path} is longer than {MAX_LINES:,} lines, the limit for records")
        table = None
        # A large file of another kind is refused without being parsed.
        if re.search("millivolts", text, re.I):
            table = sheet.Sheet(path, text, starts_record).table(COLUMNS[:7])
        self.delimiter = table.separator if table else ","
        self.header = [name.lower() for name in table.heading.cells] if table else []
        if text.strip() and not set(COLUMNS[:7]) <= set(self.header):
            raise Failure(f"{path} has no header with the columns {','.join(COLUMNS[:7])}")
        rows = table.rows if table else []
        self.rows = [Row(row.line, dict(zip(self.header, map(tidy, row.cells))),
                         row.unclosed or bool(re.search(UNDECODED, row.cells[-1])))
                     for row in rows]
        # What must come before a new row, so that a spreadsheet sees it as one
        self.ending = ("" if text[-1:] in "\r\n"
                       else '"' * bool(rows and rows[-1].unclosed) + "\r\n")


@dataclass
class Record:
    serial: str
    label: str
    code: Optional[int] = None
    millivolts: Optional[float] = None
    measurements: int = 0
    flicker: Optional[float] = None
    command: str = ""
    station: str = ""
    initial_code: Optional[int] = None
    accept_min: Optional[int] = None
    accept_max: Optional[int] = None
    max_flicker: Optional[float] = None


def sync_folder(path: Path) -> None:
    """A new file's name is not on the disk until its folder is. Some shares cannot do this."""
    with contextlib.suppress(OSError):
        fd = os.open(path.resolve().parent, os.O_RDONLY)
        try:
            os.fsync(fd)
        finally:
            os.close(fd)


def check_name(text: str, what: str) -> str:
    name = tidy(text).replace("\x1d", GROUP_SEPARATOR)
    if not 0 < len(name.replace(GROUP_SEPARATOR, " ")) <= 128 or not name.isprintable():
        raise Failure(f"{what} is 1 to 128 printable characters, and {name[:40]!r} is not")
    return name


def check_serial(text: str) -> str:
    return check_name(text, "a serial number")


def as_text(value: str) -> str:
    """Keeps a spreadsheet from taking it for a formula."""
    return "'" + value if value.startswith(("=", "+", "-", "@", "'")) else value


def is_cut(row: Row) -> bool:
    """Our rows begin with the time and have a count after the code. Typed ones may have neither."""
    return bool(row.broken or row.cells.get("time")) and not row.cells.get("measurements")


def tells_of_store(row: Row) -> bool:
    result = row.cells.get("result", "").lower()
    return any(word.startswith(result) if is_cut(row) else word == result
               for word in (STORED, UNSURE))


def cause_of_row(row: Row) -> str:
    """Where a file has no column for it, the word follows the sentence, or is told from that."""
    sentence = row.cells["result"].partition(":")[2].strip()
    tagged = re.search(r" \[([a-z]+)\]$", sentence)
    word = row.cells.get("cause", "").lower() or (tagged[1] if tagged else "")
    return word or cause_in(sentence).value


def whole_number(cell: str) -> Optional[int]:
    match = re.fullmatch(r"([0-9]{1,20})([.,]0*)?", cell)
    return int(match[1]) if match else None


def moment(text: str, slashes: str) -> Optional[datetime]:
    """A time as we write it, or as a spreadsheet does. `slashes` is how to read 01/02/2026."""
    with contextlib.suppress(ValueError, OverflowError):
        return datetime.fromisoformat(text.replace("Z", "+00:00")).astimezone()
    clock = ("%I" if text[-1:] in "Mm" else "%H") + ":%M" + ":%S" * (text.count(":") > 1) \
        + " %p" * (text[-1:] in "Mm")
    for date in ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", f"{slashes}/%Y", f"{slashes}/%y"):
        if date[2] in text:
            with contextlib.suppress(ValueError, OverflowError):
                return datetime.strptime(text, f"{date} {clock}").astimezone()
    return None


def looks_rounded(cell: str, serial: str) -> bool:
    """Whether a spreadsheet that took `serial` for a number could have made `cell` of it."""
    with contextlib.suppress(ValueError):
        return cell != serial.zfill(len(cell)) and math.isclose(
            float(cell.replace(",", ".")), float(serial),
            rel_tol=0.005 if "e+" in cell.lower() else 1e-14)
    return False


def abridged(warnings: list[str], most: int = 20) -> list[str]:
    return warnings[:most] + [f"and {len(warnings) - most} more"] * (len(warnings) > most)


class Records:
    """Takes the file as a spreadsheet may have saved it again, and appends in the same way."""

    def __init__(self, path: Path, writing: bool):
        self.path = path
        if writing:
            self.check_writable()
        self.table = Table(self.path)

    def check_writable(self) -> None:
        if self.path.exists() and not self.path.is_file():
            raise Failure(f"{self.path} is not a regular file")
        open(self.path, "a").close()

    def warnings(self) -> list[str]:
        return [f"line {row.line} of {self.path} is cut short"
                for row in self.table.rows if is_cut(row)]

    @property
    def missing_columns(self) -> list[str]:
        return [name for name in COLUMNS if name not in (self.table.header or COLUMNS)]

    def stores_of(self, serial: str) -> list[Row]:
        """A spreadsheet drops a number's leading zeros, so that spelling is the second choice."""
        stores = [row for row in self.table.rows if tells_of_store(row)]
        bare = re.sub(r"^0+(?=[0-9]+$)", "", serial)
        return ([row for row in stores if row.cells.get("serial") in (serial, as_text(serial))]
                or [row for row in stores if row.cells.get("serial") == bare])

    def _newest(self, rows: list[Row]) -> Row:
        if len({row.cells.get("code") for row in rows}) == 1:
            return rows[-1]
        newest = []
        for slashes in ("%d/%m", "%m/%d"):
            times = [moment(row.cells.get("time", ""), slashes) for row in rows]
            if all(times):
                last = max(filter(None, times))
                tied = [row for row, time in zip(rows, times) if time == last]
                newest += tied[-1:] if len(tied) == 1 or self._is_in_order(slashes) else tied
        if len({row.cells.get("code") for row in newest}) != 1:
            raise Failure(f"{self.path}: lines {', '.join(str(row.line) for row in rows)} give "
                          "different codes, and their times do not tell which is the newest. "
                          "Write them as 2026-12-25 13:10:00.")
        return newest[0]

    def _is_in_order(self, slashes: str) -> bool:
        times = list(filter(None, (moment(row.cells.get("time", ""), slashes)
                                   for row in self.table.rows)))
        return times == sorted(times)

    def stored_code(self, serial: str) -> str:
        rows = self.stores_of(serial)
        if not rows:
            for row in self.table.rows:
                cell = row.cells.get("serial", "")
                if tells_of_store(row) and looks_rounded(cell, serial):
                    raise Failure(f"{self.path} has no stored value for {serial!r}, but line "
                                  f"{row.line} has {cell!r}: a spreadsheet has rounded the serial "
                                  "numbers. Import that column as text.")
            raise Failure(f"{self.path} has no stored value for the serial number {serial!r}")

        row = self._newest(rows)
        if is_cut(row):
            raise Failure(f"{self.path}: line {row.line}, the newest record of {serial!r}, is cut "
                          "short, so its code is not known. Calibrate the panel again.")
        if row.cells["serial"] not in (serial, as_text(serial)):
            say(f"Taking {row.cells['serial']!r} on line {row.line} for {serial!r}: spreadsheets "
                "drop leading zeros.")
        if row.cells["result"].lower() == UNSURE:
            say(f"Line {row.line} does not say whether its store was finished.")
        code = row.cells.get("code", "")
        if whole_number(code) is not None:
            return str(whole_number(code))
        raise Failure(f"{self.path}: the code of {serial!r} is {code!r}, not a whole number")

    def _decimal_mark(self) -> str:
        marks = {match[1] for row in self.table.rows
                 if (match := re.search(r"([.,])[0-9]{1,2}$", row.cells.get("millivolts", "")))}
        return "," if "," in marks or not marks and self.table.delimiter == ";" else "."

    def _format(self, record: Record, outcome: Outcome, now: str) -> bytes:
        mark, cause = self._decimal_mark(), ""
        if isinstance(outcome, str):
            result = outcome
        else:
            cause = cause_of(outcome).value
            result = f"{FAILED}: {explain(outcome) if isinstance(outcome, Exception) else cause}"
            result += f" [{cause}]" * ("cause" in self.missing_columns)
        cells = {name: as_text(value) if isinstance(value, str) else
                 "" if value is None else f"{value}".replace(".", mark)
                 for name, value in asdict(record).items()}
        cells.update(time=now, result=" ".join(result.split()), cause=cause)
        lines = io.StringIO()
        writer = csv.DictWriter(lines, self.table.header or COLUMNS, extrasaction="ignore",
                                delimiter=self.table.delimiter)
        if not self.table.header:
            writer.writeheader()
        writer.writerow(cells)
        return (self.table.ending + lines.getvalue()).encode(errors="replace")

    @contextlib.contextmanager
    def _new_row(self, record: Record) -> Iterator[Callable[[Outcome], None]]:
        """Yields a function that puts the row on the disk with a result, or corrects it."""
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        with open(os.open(self.path, os.O_WRONLY | os.O_CREAT, 0o666), "wb", buffering=0) as file:
            # Another fixture may share the file, and a spreadsheet may have saved it meanwhile.
            fcntl.flock(file, fcntl.LOCK_EX)
            self.table = Table(self.path)
            start, written = file.seek(0, os.SEEK_END), b""

            def put(data: bytes) -> None:
                file.seek(start)
                while data:
                    data = data[file.write(data):]

            def write(result: Outcome) -> None:
                nonlocal written
                row = self._format(record, result, now)
                try:
                    put(row)
                    os.fsync(file.fileno())
                    if not start:
                        sync_folder(self.path)
                except OSError as error:
                    with contextlib.suppress(OSError):
                        file.truncate(start + len(written))
                        put(written)
                    raise Failure(f"cannot write to {self.path}: {error.strerror}") from error
                written = row

            yield write
        with contextlib.suppress(Failure, OSError):
            self.table = Table(self.path)

    def append(self, record: Record, result: Outcome) -> None:
        with self._new_row(record) as write:
            write(result)

    def append_around(self, record: Record, store: Callable[[], None]) -> None:
        """Calls `store` only once the record is on the disk, and then enters how it went."""
        with self._new_row(record) as write:
            def correct(result: Outcome) -> None:
                try:
                    write(result)
                except Failure as failure:
                    say(f"Warning: the record still says '{UNSURE}': {failure}")

            try:
                write(UNSURE)
            except Failure as failure:
                raise Failure(f"nothing was stored: {failure}") from failure
            try:
                store()
            except (Failure, OSError) as failure:
                correct(failure)
                raise
            correct(STORED)
