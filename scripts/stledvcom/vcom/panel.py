# SPDX-License-Identifier: GPL-2.0
"""What happens to one panel: a code is chosen, held to the limits, recorded and stored."""

import argparse
import contextlib
from typing import Callable, Iterator, Optional

from .. import Failure
from . import fixture
from ..command import report, say, undisturbed
from .dac import Dac
from .records import Record, Records, check_serial


def conclude(args: argparse.Namespace, dac: Dac, code: int, stored: bool, **more: object) -> int:
    report(args, dict(dac.facts(code), stored=stored, **more),
           f"{dac.label}: {'stored' if stored else 'set to'} {dac.describe(code)}"
           + ("" if stored else "; 'vcom store' keeps it over a power cycle"))
    return 0


class Station:
    """The options of `set` and `auto` that hold for every panel. Making one checks them all."""

    def __init__(self, args: argparse.Namespace, dac: Dac):
        self.args, self.dac = args, dac
        if args.serial is not None and not args.csv:
            raise Failure("--serial needs --csv, to record it in")
        self.serial = None if args.serial is None else check_serial(args.serial)
        self.accepted = sorted(map(dac.exact_code, args.accept or ()))
        if args.store:
            dac.check_may_store()
        self.book = Records(args.csv, writing=True) if args.csv else None
        for warning in self.book.warnings() if self.book else ():
            say(f"Warning: {warning}.")

    def next_serial(self, looping: bool = False, last: Optional[str] = None) -> Optional[str]:
        """None without records, and at the end of a loop's input."""
        if not self.book:
            return None
        serial = self.serial or fixture.ask_serial(looping, last)
        if serial is None and not looping:
            raise Failure("no serial number: give --serial, or type one")
        if serial and (earlier := self.book.stores_of(serial)):
            say(f"Warning: {serial} was stored before, on line {earlier[-1].line} of "
                f"{self.book.path}.")
        return serial

    def _check(self, code: int) -> None:
        if self.accepted and not self.accepted[0] - 1e-6 <= code <= self.accepted[1] + 1e-6:
            raise Failure(f"{self.dac.describe(code)} is outside the accepted "
                          + " to ".join(map(str.strip, self.args.accept)))

    @contextlib.contextmanager
    def settled(self, serial: Optional[str], choose: Callable[[Record], int]) -> Iterator[int]:
        """Yields the code that `choose` returns, once it is set, recorded and perhaps stored.

        After a failure, the old code is back and the failure is recorded. A store cannot be
        taken back, so from then on signals wait for the block, which reports it.
        """
        dac, book, record = self.dac, self.book, Record(serial or "", self.dac.label)
        with contextlib.ExitStack() as ending:
            with contextlib.ExitStack() as undoing:
                try:
                    undoing.enter_context(dac.trial())
                    code = choose(record)
                    record.code, record.millivolts = code, dac.millivolts(code)
                    self._check(code)
                    ending.enter_context(undisturbed())
                    dac.set(code)
                except Failure as failure:
                    self._record_failure(record, failure)
                    raise
                if book and self.args.store:
                    book.append_around(record, dac.store)
                elif book:
                    book.append(record, "set")
                elif self.args.store:
                    dac.store()
            yield code

    def _record_failure(self, record: Record, failure: Failure) -> None:
        try:
            if self.book:
                self.book.append(record, f"failed: {failure}")
        except (Failure, OSError) as error:
            say(f"Warning: this failure is not recorded: {error}")
