# SPDX-License-Identifier: GPL-2.0
"""vcom auto: calibrates one panel by its flicker, or one after another."""

import argparse
from typing import Optional

from .. import Failure
from ..command import report, say
from .dac import Dac
from .fixture import wait_for
from .meter import Meter, Source, read_sensor, reading_in, run_shell
from .panel import Station, conclude
from .photodiode import Photodiode
from .records import Record


def source_of(args: argparse.Namespace) -> Source:
    if args.photodiode:
        if args.field:
            raise Failure("--field goes with --command or --sensor")
        return Photodiode(args.photodiode, args.refresh or 60, args.mains, args.timeout)
    if args.refresh or args.mains:
        raise Failure("--refresh and --mains go with --photodiode")
    if args.sensor:
        return lambda code: reading_in(read_sensor(args.sensor, args.timeout), args.field)
    return lambda code: reading_in(run_shell(args.command, args.timeout, code), args.field)


def one_panel(station: Station, source: Source, serial: Optional[str]) -> int:
    args, dac = station.args, station.dac
    meter, flicker = Meter(dac, source, args.settle), None

    def choose(record: Record) -> int:
        nonlocal flicker
        try:
            code, flicker = meter.find_best(args.max_measurements)
        finally:
            record.measurements = len(meter.samples)
        record.code, record.millivolts, record.flicker = code, dac.millivolts(code), flicker
        if args.max_flicker is not None and flicker > args.max_flicker:
            raise Failure(f"the least flicker is {flicker:g}, at {dac.describe(code)}: that is "
                          f"above the limit of {args.max_flicker:g}")
        return code

    with station.settled(serial, choose) as code:
        return conclude(args, dac, code, args.store, serial=serial, flicker=flicker,
                        samples=meter.samples)


def auto(args: argparse.Namespace, dac: Dac) -> int:
    if args.loop and args.serial is not None:
        raise Failure("--loop asks for each serial number; leave out --serial")
    source, station = source_of(args), Station(args, dac)
    if station.book and not station.book.has_flicker:
        say(f"To have the flicker recorded too, add a column 'flicker' to {args.csv}.")

    status, passed = 0, None
    while True:
        if args.wait or args.loop:
            wait_for(dac, lambda code: code is not None, "Waiting for a panel.")
        serial = station.next_serial(args.loop, passed)
        if not args.loop:
            return one_panel(station, source, serial)
        if args.csv and serial is None:
            return status
        try:
            one_panel(station, source, serial)
            passed = serial
        except Failure as failure:
            report(args, {"serial": serial, "error": str(failure)}, f"FAILED: {failure}")
            status, passed = 1, None
        wait_for(dac, lambda code: code is None, "Remove the panel.")
