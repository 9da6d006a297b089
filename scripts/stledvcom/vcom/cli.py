# SPDX-License-Identifier: GPL-2.0
"""Set, calibrate and store a panel's VCOM with an STVM100."""

import importlib
import re
import sys

from .. import command

# Each is a module in commands/. The help lists them in this order.
COMMANDS = ("show", "set", "step", "store", "tune", "pattern", "auto", "verify", "report",
            "design", "doctor", "selftest")


def make_parser() -> command.Parser:
    parser = command.Parser(prog="vcom", description=__doc__, allow_abbrev=False)
    parser.add_commands()
    for name in COMMANDS:
        importlib.import_module(f".commands.{name}", __package__).add_to(parser)
    return parser


def main() -> int:
    # A leading space keeps argparse from taking a negative voltage for an option.
    words = [" " + word if re.match(r"-[.,]?[0-9]", word) else word for word in sys.argv[1:]]
    return command.execute("vcom", make_parser().parse_args(words))
