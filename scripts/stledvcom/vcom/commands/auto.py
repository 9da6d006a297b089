# SPDX-License-Identifier: GPL-2.0
"""vcom auto: calibrates one panel by its flicker, or one after another."""

import argparse
import math
import sys
from functools import partial
from pathlib import Path
from typing import Callable, Optional

from ... import Failure
from ...command import Parser, report, say, seconds
from .. import options, search
from ..causes import Cause, Fault, cause_of
from ..chip.dac import Dac
from ..station.fixture import wait_for
from ..meters.meter import Meter, Source, read_sensor, run_shell
from ..station.panel import Facts, Station
from ..meters.photodiode import Photodiode
from ..meters.readings import Lines
from ..records.book import Record

# Black on green, and white on red
COLOURS = {"PASS": "30;42", "FAIL": "1;37;41"}


def source_of(args: argparse.Namespace) -> Source:
    """A new one for each panel."""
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


def one_panel(station: Station, serial: Optional[str], tell: Callable[[Facts, str], None]) -> None:
    args, dac, flicker = station.args, station.dac, None
    meter = Meter(dac, source_of(args), args.settle, args.watch, args.loop and not args.verbose)

    def choose(record: Record) -> int:
        nonlocal flicker
        record.max_flicker = args.max_flicker
        try:
            code, flicker = meter.find_best(args.max_measurements)
        finally:
            record.measurements = len(meter.samples)
        record.code, record.millivolts, record.flicker = code, dac.millivolts(code), flicker
        if args.max_flicker is not None and flicker > args.max_flicker:
            raise Fault(Cause.FLICKER, f"the least flicker is {flicker:g}, at "
                        f"{dac.describe(code)}: that is above the limit of {args.max_flicker:g}")
        return code

    with station.settled(serial, choose) as (facts, text):
        tell(dict(facts, serial=serial, flicker=flicker, samples=meter.samples), text)


def verdict(args: argparse.Namespace, serial: Optional[str], facts: Facts, text: str) -> None:
    """One line for the operator, and one for any program that reads the output."""
    word = "FAIL" if "error" in facts else "PASS"
    if args.json or not sys.stdout.isatty():
        report(args, facts, f"FAILED: {text}" if "error" in facts else text)
    banner = f"\x1b[{COLOURS[word]}m  {word}  \x1b[0m" if sys.stderr.isatty() else word
    say(" ".join(filter(None, (banner, serial, f"- {text}"))))


def run(args: argparse.Namespace, dac: Dac) -> int:
    if args.loop and args.serial is not None:
        raise Failure("--loop asks for each serial number; leave out --serial")
    source_of(args)  # to refuse its options before anybody waits
    station = Station(args, dac, "auto")

    status, passed = 0, None
    while True:
        if args.wait or args.loop:
            wait_for(dac, lambda code: code is not None, "Waiting for a panel.")
        serial = station.next_serial(args.loop, passed)
        if not args.loop:
            one_panel(station, serial, partial(report, args))
            return 0
        if args.csv and serial is None:
            return status
        say("Measuring.")
        try:
            one_panel(station, serial, partial(verdict, args, serial))
            passed = serial
        except Failure as failure:
            verdict(args, serial, {"serial": serial, "error": str(failure),
                                   "cause": cause_of(failure).value}, str(failure))
            status, passed = 1, None
        wait_for(dac, lambda code: code is None, "Remove the panel.")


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
