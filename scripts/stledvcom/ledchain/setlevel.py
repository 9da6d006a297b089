# SPDX-License-Identifier: GPL-2.0
"""ledchain set: gives some outputs a level."""

import argparse
import json

from .. import Failure, command, sysfs
from . import values
from .borrow import trigger_of
from .chain import find_one


def set_level(args: argparse.Namespace) -> int:
    chain = find_one(args.device)
    typed = " ".join(args.outputs)
    outputs = sorted(chain.lamps if typed.strip().casefold() == "all"
                     else set(values.outputs(typed, chain.outputs)))
    if not outputs:
        raise Failure(f"{chain.label}: no output has an LED")
    chain.need_leds(outputs)

    # A trigger's next step would undo the level.
    for name in {chain.lamps[output].led for output in outputs}:
        if trigger_of(led := chain.path / "leds" / name) != "none":
            sysfs.write(led / "trigger", "none")
    chain.change(dict.fromkeys(outputs, args.level))
    if args.json:
        print(json.dumps({"label": chain.label, "outputs": outputs, "level": args.level}))
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("set", set_level, "give outputs a level, and end their triggers")
    sub.add_argument("outputs", nargs="+", metavar="OUTPUTS", help="a list such as 0-7,12, or all")
    sub.add_argument("level", type=values.option(values.level), metavar="LEVEL",
                     help="0 to 255, a percentage such as 40%%, on or off")
