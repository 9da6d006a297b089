# SPDX-License-Identifier: GPL-2.0
"""vcom auto: calibrates one panel by its flicker, or one after another."""

import argparse
import sys
from functools import partial
from typing import Callable, Optional

from ... import Failure
from ...command import report, say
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


def auto(args: argparse.Namespace, dac: Dac) -> int:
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
