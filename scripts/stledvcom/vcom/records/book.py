# SPDX-License-Identifier: GPL-2.0
"""Appends to the records, which other stations may share and a spreadsheet may save over."""

import contextlib
import csv
import fcntl
import io
import os
import re
import time
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Callable, Iterator, Optional, Union

from ... import Failure, files
from ...command import explain, say
from ..causes import Cause, Fault, cause_of
from .losses import Losses
from .rows import COLUMNS, FAILED, STORED, UNSURE, Row, as_text, without_zeros
from .table import MAX_BYTES, MAX_LINES, Table

# One of the results in rows.py, or what made the panel fail
Outcome = Union[str, BaseException]

# What one panel's rows may need
ROOM_BYTES, ROOM_LINES = 2 * files.KB, 4
# If so many bytes at the end of what was read are still there, the file was only appended to.
TAIL_BYTES = 4 * files.KB

FRACTIONS = ("millivolts", "flicker", "max_flicker", "duration")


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
    began: float = field(default_factory=lambda: time.monotonic())

    def cells(self) -> dict[str, str]:
        """Those that do not depend on the outcome."""
        values = dict(asdict(self), duration=round(time.monotonic() - self.began, 1),
                      time=datetime.now().astimezone().isoformat(timespec="seconds"))
        return {name: as_text(value) if isinstance(value, str) else
                "" if value is None else str(value)
                for name, value in values.items() if name in COLUMNS}


def outcome_cells(outcome: Outcome) -> dict[str, str]:
    if isinstance(outcome, str):
        return {"result": outcome, "cause": ""}
    cause = cause_of(outcome).value
    reason = explain(outcome) if isinstance(outcome, Exception) else cause
    return {"result": " ".join([f"{FAILED}:", *reason.split()]), "cause": cause}


def sync_folder(path: Path) -> None:
    """A new file's name is not on the disk until its folder is. Some shares cannot do this."""
    with contextlib.suppress(OSError):
        fd = os.open(path.resolve().parent, os.O_RDONLY)
        try:
            os.fsync(fd)
        finally:
            os.close(fd)


def write_at(fd: int, start: int, data: bytes) -> None:
    done = 0
    while done < len(data):
        done += os.pwrite(fd, data[done:], start + done)


class Book:
    """It reads the whole file once, and from then on only what has been appended."""

    def __init__(self, path: Path):
        if path.exists() and not path.is_file():
            raise Failure(f"{path} is not a regular file")
        self.path = path
        # The rows of this run, numbered in their order
        self.ours: list[Row] = []
        self._forget_file()
        self.catch_up()

    def _forget_file(self) -> None:
        self.table = Table(self.path)
        self.tail: Optional[bytes] = None
        self.marks: set[str] = set()
        self.store_lines: dict[str, int] = {}

    @property
    def missing_columns(self) -> list[str]:
        return [name for name in COLUMNS if name not in (self.table.header or COLUMNS)]

    def line_of_store(self, serial: str) -> Optional[int]:
        """A spreadsheet drops a number's leading zeros, so that spelling is the last choice."""
        return next(filter(None, map(self.store_lines.get,
                                     (as_text(serial), serial, without_zeros(serial)))), None)

    def _tail(self, fd: int) -> bytes:
        length = min(self.table.size, TAIL_BYTES)
        return os.pread(fd, length, self.table.size - length)

    def _read_on(self, fd: int, losses: Losses) -> None:
        self.tail = None
        for row in self.table.read_on(open(fd, "rb", closefd=False)):
            if row.tells_of_store:
                self.store_lines[row.cell("serial")] = row.line
            if mark := re.search(r"([.,])[0-9]{1,2}$", row.cell("millivolts")):
                self.marks.add(mark[1])
            losses.strike_out(row)
        self.tail = self._tail(fd)

    def _catch_up(self, fd: int) -> None:
        if self._tail(fd) == self.tail:
            if os.fstat(fd).st_size == self.table.size:
                return
            if self.table.header and not self.table.ending:
                self._read_on(fd, Losses([]))
                return

        losses = Losses(self.ours)
        self._forget_file()
        self._read_on(fd, losses)
        if lost := losses.rows():
            # If this write fails, the next call must find the same rows missing.
            self.tail = None
            self._put(fd, self._format([row.cells for row in lost]))
            self._read_on(fd, Losses([]))
            say(f"Warning: {self.path} was saved over. Put back {len(lost)} of this station's "
                f"rows: {', '.join(dict.fromkeys(row.cell('serial') for row in lost))}.")

    @contextlib.contextmanager
    def _faults(self) -> Iterator[None]:
        """Trouble with the file is the station's, and no panel's."""
        try:
            yield
        except OSError as error:
            raise Fault(Cause.RECORDS, f"cannot write to {self.path}: {error.strerror}") from error
        except Failure as failure:
            raise Fault(Cause.RECORDS, str(failure)) from failure

    @contextlib.contextmanager
    def _locked(self) -> Iterator[int]:
        """Yields the file, with all of it read."""
        with contextlib.ExitStack() as closing:
            with self._faults():
                if self.ours and not self.path.exists():
                    say(f"Warning: {self.path} is gone, so a new one begins here.")
                    self.ours = []
                fd = os.open(self.path, os.O_RDWR | os.O_CREAT, 0o666)
                closing.callback(os.close, fd)
                fcntl.flock(fd, fcntl.LOCK_EX)
                self._catch_up(fd)
            yield fd

    def catch_up(self) -> None:
        """Reads other stations' new rows, and puts ours back if they were saved over."""
        with self._locked():
            pass

    def check_room(self) -> None:
        """Catches up, and tries a write: nothing else shows a quota, or a share that is full."""
        with self._locked() as fd, self._faults():
            if self.table.size + ROOM_BYTES > MAX_BYTES or \
                    self.table.lines + ROOM_LINES > MAX_LINES:
                raise Failure(f"{self.path} has reached the limit for records: start a new file")
            self._put(fd, b" " * ROOM_BYTES)
            os.ftruncate(fd, self.table.size)

    def _format(self, rows: list[dict[str, str]]) -> bytes:
        """As the file has it: its columns, its separator and its decimal mark."""
        table, lines = self.table, io.StringIO()
        mark = "," if "," in self.marks or not self.marks and table.separator == ";" else "."
        writer = csv.DictWriter(lines, table.header or COLUMNS, extrasaction="ignore",
                                delimiter=table.separator)
        if not table.header:
            writer.writeheader()
        for row in rows:
            cells = row | {name: row[name].replace(".", mark) for name in FRACTIONS}
            if row["cause"] and "cause" in self.missing_columns:
                cells["result"] += f" [{row['cause']}]"
            writer.writerow(cells)
        return (table.ending + lines.getvalue()).encode(errors="replace")

    def _put(self, fd: int, data: bytes, before: bytes = b"") -> None:
        """Writes after what has been read. If that fails, `before` is there again."""
        start = self.table.size
        try:
            write_at(fd, start, data)
            os.fsync(fd)
        except OSError:
            with contextlib.suppress(OSError):
                os.ftruncate(fd, start + len(before))
                write_at(fd, start, before)
            raise
        if not start:
            sync_folder(self.path)

    @contextlib.contextmanager
    def _new_row(self, record: Record) -> Iterator[Callable[[Outcome], None]]:
        """Yields a function that puts the row on the disk with an outcome, or corrects it."""
        with self._locked() as fd:
            common, place, written = record.cells(), len(self.ours), b""

            def write(outcome: Outcome) -> None:
                nonlocal written
                cells = common | outcome_cells(outcome)
                data = self._format([cells])
                with self._faults():
                    self._put(fd, data, written)
                self.ours[place:], written = [Row(place, cells, False)], data

            try:
                yield write
            finally:
                # The tail must cover the new row, or its loss would pass for no change.
                with contextlib.suppress(Failure, OSError):
                    self._catch_up(fd)

    def append(self, record: Record, outcome: Outcome) -> None:
        with self._new_row(record) as write:
            write(outcome)

    def append_around(self, record: Record, store: Callable[[], None]) -> None:
        """Calls `store` only once the record is on the disk, and then enters how it went."""
        with contextlib.ExitStack() as closing:
            try:
                write = closing.enter_context(self._new_row(record))
                write(UNSURE)
            except Fault as fault:
                raise Fault(fault.cause, f"nothing was stored: {fault}") from fault

            def correct(outcome: Outcome) -> None:
                try:
                    write(outcome)
                except Failure as failure:
                    say(f"Warning: the record still says '{UNSURE}': {failure}")

            try:
                store()
            except (Failure, OSError) as failure:
                correct(failure)
                raise
            correct(STORED)
