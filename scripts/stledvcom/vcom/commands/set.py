# SPDX-License-Identifier: GPL-2.0
"""vcom set: puts a given code into the DAC, and may store it."""

import argparse

from ... import Failure
from ...command import Parser, report
from .. import options
from ..chip.dac import Dac, is_whole
from ..station.panel import Station


def run(args: argparse.Namespace, dac: Dac) -> int:
    value = " ".join(args.value).strip()
    if is_whole(value) and value[0] in "+-":
        raise Failure(f"a code has no sign. To move by that much, use 'vcom step {value}'.")
    if args.store:
        dac.refuse_if_ambiguous(value)
    code, station = dac.code_for(value), Station(args, dac, "set")
    serial = station.next_serial()
    with station.settled(serial, lambda record: code) as (facts, text):
        report(args, facts | ({"serial": serial} if serial else {}), text)
    return 0


def add_to(parser: Parser) -> None:
    sub = options.add_panel_command(parser, "set", run, "set VCOM until the next power cycle")
    sub.add_argument("value", nargs="+", metavar="VALUE", help=options.VALUE_HELP)
    options.add_station_options(sub)
    options.add_cycle_timeout(sub)
