# SPDX-License-Identifier: GPL-2.0
"""Look at, write on, test and verify chains of STP16DPP05 and similar LED sinks."""

import argparse
import importlib
import pkgutil
from pathlib import Path

from .. import command
from . import commands
from .commands import check
from .device.health import UNKNOWN
from .display import config


def make_parser() -> command.Parser:
    parser = command.Parser(prog="ledchain", description=__doc__, allow_abbrev=False)
    parser.add_commands()
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").add_command(parser)
    for each in (parser, *parser.commands.choices.values()):
        each.add_argument("--config", type=Path, metavar="FILE",
                          default=None if each is parser else argparse.SUPPRESS,
                          help=f"how the displays are built (default {config.DEFAULT})")
    return parser


def main() -> int:
    # To a monitoring system, 2 would mean a faulty LED.
    command.Parser.usage_status = UNKNOWN
    args = make_parser().parse_args()
    return command.execute("ledchain", args, UNKNOWN if args.run is check.check else 1)
