# SPDX-License-Identifier: GPL-2.0
"""What happens to one panel: a code is chosen, held to the limits, recorded, stored and proven."""

import argparse
import contextlib
import math
import time
from dataclasses import replace
from pathlib import Path
from typing import Callable, Iterator, Optional

from ... import Failure
from ...command import explain, report, say, undisturbed
from ..causes import Cause, Fault
from ..chip.circuit import MOST_VOLTS
from ..chip.dac import Dac, is_whole
from ..records.book import Book, Record
from ..records.rows import SET, VERIFIED, check_name, check_serial
from . import fixture

Facts = dict[str, object]


def result(dac: Dac, code: int, stored: bool, verified: bool = False) -> tuple[Facts, str]:
    return (dict(dac.facts(code), stored=stored, **({"verified": True} if verified else {})),
            f"{dac.label}: {'stored' if stored else 'set to'} {dac.describe(code)}"
            + (", and verified it" if verified else "" if stored else
               "; 'vcom store' keeps it over a power cycle"))


def conclude(args: argparse.Namespace, dac: Dac, code: int, stored: bool) -> int:
    report(args, *result(dac, code, stored))
    return 0


def accepted_codes(dac: Dac, ends: Optional[list[str]]) -> range:
    if not ends:
        return range(dac.least, dac.greatest + 1)
    for end in ends:
        if is_whole(end) and abs(int(end)) >= 1000:
            raise Failure(f"--accept: a whole number is a code, and there is no code {int(end)}. "
                          f"For a voltage, write {int(end)}mV.")
    # Beside a number that is surely a code, the other is one too.
    if not any(is_whole(end) and int(end) > MOST_VOLTS for end in ends):
        for end in ends:
            dac.refuse_if_ambiguous(end)
    low, high = sorted(min(max(dac.exact_code(end), -1000), 1000) for end in ends)
    codes = range(max(math.ceil(low - 1e-6), dac.least),
                  min(math.floor(high + 1e-6), dac.greatest) + 1)
    if not codes:
        raise Failure(f"--accept {' '.join(map(str.strip, ends))} would fail every panel: the "
                      f"range is {dac.reach()}, and no code of it lies between those")
    return codes


def station_name(args: argparse.Namespace) -> str:
    if args.station is not None and not args.csv:
        raise Failure("--station needs --csv, to record it in")
    return "" if args.station is None else check_name(args.station, "a station's name")


def open_book(path: Path) -> Book:
    book = Book(path)
    if book.missing_columns:
        say(f"To have more recorded, add these columns to the header of {path}: "
            + ", ".join(book.missing_columns))
    return book


class Station:
    """The options that hold for every panel. Making one checks them all."""

    def __init__(self, args: argparse.Namespace, dac: Dac, command: str):
        self.args, self.dac = args, dac
        if args.serial is not None and not args.csv:
            raise Failure("--serial needs --csv, to record it in")
        if args.cycle_command is not None and not (args.store and args.cycle_command.strip()):
            raise Failure("--cycle-command proves a store, so it needs a command and --store")
        self.serial = None if args.serial is None else check_serial(args.serial)
        self.accepted = accepted_codes(dac, args.accept)
        self.blank = Record("", dac.label, command=command, station=station_name(args),
                            accept_min=self.accepted[0], accept_max=self.accepted[-1])
        if args.store:
            dac.check_may_store()
        if args.cycle_command:
            dac.check_may_move()
        self.book = open_book(args.csv) if args.csv else None
        if self.book:
            self.book.table.warnings.show()
        self.warned_of: Optional[int] = None

    def next_serial(self, looping: bool = False, last: Optional[str] = None) -> Optional[str]:
        """None without records, and at the end of a loop's input."""
        if not self.book:
            return None
        serial = self.serial or fixture.ask_serial(looping, last)
        if serial is None and not looping:
            raise Failure("no serial number: give --serial, or type one")
        if serial:
            self.book.check_room()
            self.warned_of = None
            self._warn_if_stored(self.book, serial)
        return serial

    def _warn_if_stored(self, book: Book, serial: str) -> None:
        line = book.line_of_store(serial)
        if line and line != self.warned_of:
            say(f"Warning: {serial} was stored before, on line {line} of {book.path}.")
        self.warned_of = line

    @contextlib.contextmanager
    def settled(self, serial: Optional[str],
                choose: Callable[[Record], int]) -> Iterator[tuple[Facts, str]]:
        """Yields the result, once the code that `choose` returns is set, recorded and so on.

        After a failure, the old code is back and the failure is recorded. A store cannot be
        taken back, so from then on signals wait until it has been reported.
        """
        dac, record = self.dac, replace(self.blank, serial=serial or "", began=time.monotonic())
        with contextlib.ExitStack() as ending:
            with contextlib.ExitStack() as undoing:
                try:
                    record.initial_code = undoing.enter_context(dac.trial())
                    code = choose(record)
                    record.code, record.millivolts = code, dac.millivolts(code)
                    if code not in self.accepted:
                        raise Fault(Cause.ACCEPT, f"{dac.describe(code)} is outside the accepted "
                                    + " to ".join(map(str.strip, self.args.accept)))
                    ending.enter_context(undisturbed())
                    dac.set(code)
                except (Failure, OSError, KeyboardInterrupt) as failure:
                    self._record_failure(record, failure)
                    raise
                self._keep(record)
            if self.args.cycle_command:
                self._prove(record, code, ending)
            yield result(dac, code, self.args.store, bool(self.args.cycle_command))

    def _keep(self, record: Record) -> None:
        if self.book and self.args.store:
            # Another station may have stored it during the measurements.
            self.book.catch_up()
            self._warn_if_stored(self.book, record.serial)
            self.book.append_around(record, self.dac.store)
        elif self.book:
            self.book.append(record, SET)
        elif self.args.store:
            self.dac.store()

    def _prove(self, record: Record, code: int, ending: contextlib.ExitStack) -> None:
        """Signals get through during the power cycle, which may be long."""
        dac, check = self.dac, replace(record, measurements=0, flicker=None, began=time.monotonic())
        try:
            ending.close()
            found = fixture.code_after_power_cycle(dac, code, self.args.cycle_command,
                                                   self.args.timeout)
            ending.enter_context(undisturbed())
            check.code, check.millivolts = found, dac.millivolts(found)
        except (Failure, OSError) as failure:
            fault = Fault(failure.cause if isinstance(failure, Fault) else Cause.POWER,
                          f"{dac.describe(code)} was stored, but --cycle-command did not prove "
                          f"it: {explain(failure)}")
            self._record_failure(check, fault)
            raise fault from None
        except KeyboardInterrupt:
            unproven = f"{dac.describe(code)} was stored, but its proof was interrupted"
            self._record_failure(check, Fault(Cause.POWER, unproven))
            say(f"Warning: {unproven}.")
            raise
        if found != code:
            fault = Fault(Cause.MISMATCH, f"the EEPROM holds {dac.describe(found)}, NOT "
                          f"{dac.describe(code)}: the store did not take. Check that AVDD is on.")
            self._record_failure(check, fault)
            raise fault
        if self.book:
            self.book.append(check, VERIFIED)

    def _record_failure(self, record: Record, failure: BaseException) -> None:
        try:
            if self.book:
                with undisturbed():
                    self.book.append(record, failure)
        except (Failure, OSError) as error:
            say(f"Warning: this failure is not recorded: {error}")
