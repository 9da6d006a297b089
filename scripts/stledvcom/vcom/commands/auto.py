# SPDX-License-Identifier: GPL-2.0
"""vcom auto: calibrates one panel by its flicker, or one after another."""

import argparse
import contextlib
import math
import sys
from functools import partial
from pathlib import Path
from typing import Callable, Iterator, Optional

from ... import Failure
from ...command import Parser, explain, report, say, seconds, undisturbed
from .. import options, search
from ..causes import STATION_CAUSES, Cause, Fault, cause_of
from ..chip.dac import Dac
from ..meters.meter import Meter, Source, read_sensor, run_shell
from ..meters.photodiode import Photodiode
from ..meters.readings import Lines
from ..records.book import Record
from ..station.fixture import wait_for
from ..station.panel import Facts, Station

# Black on green, white on red, and black on yellow
COLOURS = {"PASS": "30;42", "FAIL": "1;37;41", "NOT STORED": "30;43", "STOP": "30;43"}


def source_of(args: argparse.Namespace) -> Source:
    if args.photodiode:
        if args.field:
            raise Failure("--field goes with --command or --sensor")
        if args.max_flicker is not None and args.max_flicker < 0:
            raise Failure("a photodiode's flicker is in percent, so a --max-flicker below 0 would "
                          "fail every panel")
        return Photodiode(args.photodiode, args.refresh or 60, args.mains, args.timeout)
    if args.refresh or args.mains:
        raise Failure("--refresh and --mains go with --photodiode")
    if args.sensor:
        return Lines(lambda code: read_sensor(args.sensor, args.timeout), args.field)
    return Lines(lambda code: run_shell(args.command, args.timeout, code), args.field)


def announce(word: str, serial: Optional[str], text: str) -> None:
    banner = f"\x1b[{COLOURS[word]}m  {word}  \x1b[0m" if sys.stderr.isatty() else word
    say(" ".join(filter(None, (banner, serial, f"- {text}"))))


def verdict(args: argparse.Namespace, serial: Optional[str], facts: Facts, text: str) -> None:
    """One line for the operator, and one for any program that reads the output."""
    if args.json or not sys.stdout.isatty():
        report(args, facts, f"FAILED: {text}" if "error" in facts else text)
    announce("FAIL" if "error" in facts else "PASS" if args.store else "NOT STORED", serial, text)


class Calibrator:
    """A station with its meter, and what the panels so far have taught the search."""

    def __init__(self, args: argparse.Namespace, dac: Dac):
        self.args, self.dac = args, dac
        dac.check_may_move()
        self.source = source_of(args)
        self.station = Station(args, dac, "auto")
        self.line = search.Line()

    def check_meter(self) -> None:
        """Only a meter's file shows, without a reading, that it is unplugged."""
        try:
            if path := self.args.sensor or self.args.photodiode:
                path.stat()
        except OSError as error:
            raise Fault(Cause.METER, f"the meter is missing: {explain(error)}") from error

    def calibrate(self, serial: Optional[str], tell: Callable[[Facts, str], None]) -> None:
        args, dac, flicker = self.args, self.dac, None
        # A photodiode checks each panel's refresh rate anew.
        source = source_of(args) if args.photodiode else self.source
        meter = Meter(dac, source, args.settle, args.watch, args.loop and not args.verbose)

        def choose(record: Record) -> int:
            nonlocal flicker
            record.max_flicker = args.max_flicker
            try:
                code, flicker = meter.find_best(args.max_measurements, self.line)
            finally:
                record.measurements = len(meter.samples)
            dac.check_same_chip()
            record.code, record.millivolts, record.flicker = code, dac.millivolts(code), flicker
            if args.max_flicker is not None and flicker > args.max_flicker:
                raise Fault(Cause.FLICKER, f"the least flicker is {flicker:g}, at "
                            f"{dac.describe(code)}: that is above the limit of "
                            f"{args.max_flicker:g}")
            return code

        with self.station.settled(serial, choose) as (facts, text):
            tell(dict(facts, serial=serial, flicker=flicker, samples=meter.samples), text)

    def wait_for_panel(self) -> None:
        wait_for(self.dac, lambda code: code is not None, "Waiting for a panel.")

    def once(self) -> int:
        if self.args.wait:
            self.wait_for_panel()
        self.calibrate(self.station.next_serial(), partial(report, self.args))
        return 0

    def loop(self) -> int:
        args, status, passed = self.args, 0, None
        if not args.store:
            say("Warning: without --store, no panel keeps its code.")
        while True:
            self.wait_for_panel()
            self.check_meter()
            serial = self.station.next_serial(True, passed)
            if args.csv and serial is None:
                return status
            say("Measuring.")
            try:
                self.calibrate(serial, partial(verdict, args, serial))
                passed = serial
            except Failure as failure:
                if cause_of(failure) in STATION_CAUSES:
                    raise
                verdict(args, serial, {"serial": serial, "error": str(failure),
                                       "cause": cause_of(failure).value}, str(failure))
                status, passed = 1, None
            wait_for(self.dac, lambda code: code is None, "Remove the panel.")

    @contextlib.contextmanager
    def shift(self) -> Iterator[None]:
        """However a loop ends, the records get a last look, as they may have been saved over."""
        try:
            yield
        except Fault as fault:
            if fault.cause in STATION_CAUSES:
                announce("STOP", None, f"the station has a fault with its {fault.cause.value}. "
                         "Mend that, and do this panel again.")
            raise
        finally:
            try:
                if self.station.book:
                    with undisturbed():
                        self.station.book.catch_up()
            except Fault as fault:
                say(f"Warning: rows of this run may be missing: {fault}")


def run(args: argparse.Namespace, dac: Dac) -> int:
    if args.loop and args.serial is not None:
        raise Failure("--loop asks for each serial number; leave out --serial")
    calibrator = Calibrator(args, dac)
    if not args.loop:
        return calibrator.once()
    with calibrator.shift():
        return calibrator.loop()


def add_to(parser: Parser) -> None:
    sub = options.add_panel_command(parser, "auto", run, "find the VCOM of least flicker")
    source = sub.add_mutually_exclusive_group(required=True)
    source.add_argument("--command", help="a shell command that prints the flicker")
    source.add_argument("--sensor", type=Path, metavar="FILE",
                        help="a file that reads as the flicker")
    source.add_argument("--photodiode", type=Path, metavar="FILE",
                        help="a file that reads as the light, such as an ADC's in_voltage0_raw")
    sub.add_argument("--field", type=options.number(-999, 999), metavar="N",
                     help="which of several numbers is the flicker: 1 is the first, -1 the last")
    sub.add_argument("--refresh", type=options.number(10, 500, "Hz"), metavar="HZ",
                     help="the panel's refresh rate, for --photodiode (default 60)")
    sub.add_argument("--mains", type=options.number(50, 60, "Hz"), choices=(50.0, 60.0),
                     metavar="HZ",
                     help="the mains frequency, 50 or 60, for --photodiode (default: either)")
    sub.add_argument("--settle", type=seconds, default=0.2, metavar="SECONDS",
                     help="the wait before each measurement (default 0.2)")
    sub.add_argument("--timeout", type=seconds, default=30, metavar="SECONDS",
                     help="the limit for one measurement, and for a power cycle (default 30)")
    sub.add_argument("--watch", type=seconds, default=search.DEFAULT_WATCH_S,
                     metavar="SECONDS",
                     help="the least time for which the best code must rest (default %(default)s)")
    sub.add_argument("--max-measurements", type=options.number(search.LEAST_LIMIT, 1000),
                     default=search.DEFAULT_LIMIT, metavar="N",
                     help="give up after so many (default %(default)s)")
    sub.add_argument("--max-flicker", type=options.number(-math.inf, math.inf, "dB", "%"),
                     metavar="READING", help="fail a panel whose least flicker is above this")
    options.add_station_options(sub)
    sub.add_argument("--wait", action="store_true", help="first wait until a panel answers")
    sub.add_argument("--loop", action="store_true", help="go on with one panel after another")
    sub.add_argument("--verbose", action="store_true", help="show each measurement in a loop too")
