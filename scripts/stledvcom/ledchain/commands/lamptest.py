# SPDX-License-Identifier: GPL-2.0
"""ledchain lamptest: lights every LED for a moment."""

import argparse
import contextlib
import itertools
import time

from ... import Failure, command
from ...devicetree import cells
from ..device.chain import FULL, Chain, find
from ..device.lamptest import LampTest


def turns(chain: Chain) -> list[list[int]]:
    """The outputs to light together: all, unless the tree says that the supply carries fewer."""
    most = min(cells(chain.node / "st,fault-detect-max-on"), default=0) or chain.columns
    columns = sorted({output % chain.columns for output in chain.lamps})
    return [[output for column in columns[first:first + most]
             for output in range(column, chain.outputs, chain.columns)]
            for first in range(0, len(columns), most)]


def lamptest(args: argparse.Namespace) -> int:
    chains = [chain for chain in find(args.device) if chain.lamps]
    if not chains:
        raise Failure("no output has an LED, and lamptest leaves GPIO lines alone")
    for chain in chains:
        chain.need_light()
    with contextlib.ExitStack() as stack:
        tests = [stack.enter_context(LampTest(chain)) for chain in chains]
        for turn in itertools.zip_longest(*map(turns, chains)):
            for test, outputs in zip(tests, turn):
                test.show(dict.fromkeys(outputs or [], FULL))
            time.sleep(args.seconds)
    if args.json:
        command.report(args, [{"label": chain.label, "outputs": sorted(chain.lamps)}
                              for chain in chains], "")
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("lamptest", lamptest, "light every LED for a moment")
    sub.add_argument("--seconds", type=command.seconds, default=2.0, metavar="SECONDS",
                     help="how long they are lit (default 2)")
