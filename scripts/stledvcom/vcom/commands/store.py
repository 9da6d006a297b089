# SPDX-License-Identifier: GPL-2.0
"""vcom store: programs the DAC's present code into the EEPROM."""

import argparse

from ... import Failure
from ...command import Parser, undisturbed
from .. import options
from ..chip.dac import Dac
from ..station.panel import conclude


def run(args: argparse.Namespace, dac: Dac) -> int:
    if (code := dac.get()) != dac.clamp(code):
        raise Failure(f"{dac.label}: the DAC is outside {dac.least} to {dac.greatest}")
    with undisturbed():
        dac.store()
        return conclude(args, dac, dac.get(), True)


def add_to(parser: Parser) -> None:
    options.add_panel_command(parser, "store", run, "program the present VCOM into the EEPROM")
