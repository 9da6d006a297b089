# SPDX-License-Identifier: GPL-2.0
"""vcom step: moves the DAC from where it is."""

import argparse

from ... import Failure
from ...command import Parser
from .. import options
from ..chip.dac import Dac, is_whole
from ..station.panel import conclude


def run(args: argparse.Namespace, dac: Dac) -> int:
    amount = " ".join(args.amount).strip()
    steps = int(amount) if is_whole(amount) else round(dac.codes_in(amount))
    if not steps:
        raise Failure(f"{amount} is less than one step")
    code = dac.get() + steps
    if code != dac.clamp(code):
        raise Failure(f"code {code} is out of reach: the range is {dac.reach()}")
    dac.set(code)
    return conclude(args, dac, dac.get(), False)


def add_to(parser: Parser) -> None:
    sub = options.add_panel_command(parser, "step", run, "move VCOM from where it is")
    sub.add_argument("amount", nargs="+", metavar="AMOUNT",
                     help="codes to add, such as +1 or -4, or a voltage such as +50mV")
