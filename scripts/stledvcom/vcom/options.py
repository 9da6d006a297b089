# SPDX-License-Identifier: GPL-2.0
"""The arguments that several commands share."""

import argparse
import contextlib
import math
import re
from pathlib import Path
from typing import Callable

from .. import Failure, units
from ..command import Parser, seconds
from .chip import settings
from .chip.dac import Dac, find_one

VALUE_HELP = "a code such as 64 or 'code 4', or a voltage such as 3.98V, 3980mV or -1.15V"


def number(least: float, greatest: float, *unit_names: str) -> Callable[[str], float]:
    """Reads an option's number, which may have one of these units. With none, it is whole."""
    def read(text: str) -> float:
        with contextlib.suppress(Failure):
            value = units.number(re.sub(f"({'|'.join(unit_names)})$", "", text.strip(), flags=re.I))
            if least <= value <= greatest and (unit_names or value.is_integer()):
                return value if unit_names else int(value)
        raise argparse.ArgumentTypeError(
            f"{text.strip()!r} is not a {'' if unit_names else 'whole '}number"
            + (f" from {least:g} to {greatest:g}" if math.isfinite(least) else ""))
    return read


def add_panel_command(parser: Parser, name: str, run: Callable[[argparse.Namespace, Dac], int],
                      text: str) -> Parser:
    """A command that works on one chip."""
    sub = parser.add_command(
        name, lambda args: run(args, find_one(args.device, settings.from_options(args))), text)
    settings.add_options(sub)
    return sub


def add_record_options(sub: Parser) -> None:
    sub.add_argument("--accept", nargs=2, metavar=("FROM", "TO"),
                     help="fail a panel whose result is outside these codes or voltages")
    sub.add_argument("--csv", type=Path, metavar="FILE", help="append a record to this file")
    sub.add_argument("--serial", help="the record's serial number (default: ask for it)")
    sub.add_argument("--station", metavar="NAME", help="this fixture's name, for the record")
    sub.add_argument("--cycle-command", metavar="COMMAND",
                     help="after the store, cycle the power by this shell command, and verify")


def add_station_options(sub: Parser) -> None:
    sub.add_argument("--store", action="store_true", help="program the result into the EEPROM")
    add_record_options(sub)


def add_cycle_timeout(sub: Parser) -> None:
    sub.add_argument("--timeout", type=seconds, default=60, metavar="SECONDS",
                     help="the limit for the power cycle (default 60)")


def add_power_cycle_options(sub: Parser, implies: str) -> None:
    sub.add_argument("--command", help=f"a shell command that cycles the power{implies}")
    add_cycle_timeout(sub)


def add_level(sub: Parser) -> None:
    sub.add_argument("--level", type=number(1, 255), default=128,
                     help="the grey of lit subpixels, up to 255 (default 128)")
