# SPDX-License-Identifier: GPL-2.0
"""ledchain walk: lights the LEDs one by one."""

import argparse
import time

from ... import Failure, command, files
from ..device.chain import FULL, find
from ..device.lamptest import LampTest
from ..display import layout


def walk(args: argparse.Namespace) -> int:
    chains = [chain for chain in find(args.device) if chain.lamps]
    if not chains:
        raise Failure("no output has an LED, and walk leaves GPIO lines alone")
    displays = {chain: layout.load(chain, args.config) for chain in chains}
    for chain in chains:
        chain.need_light()
    if args.step:
        command.say("Press Enter for the next output.")
    for chain, display in displays.items():
        with LampTest(chain) as test:
            for output in sorted(chain.lamps):
                test.show({output: FULL})
                command.report(args, dict(label=chain.label,
                                          **layout.place(chain, display, output)),
                               f"{chain.label} {layout.describe(chain, display, output)}")
                if not args.step:
                    time.sleep(args.delay)
                elif not files.input_line():
                    return 0
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("walk", walk, "light the LEDs one by one, to verify the wiring")
    sub.add_argument("--delay", type=command.seconds, default=0.5, metavar="SECONDS",
                     help="how long each is lit (default 0.5)")
    sub.add_argument("--step", action="store_true", help="wait for Enter instead")
