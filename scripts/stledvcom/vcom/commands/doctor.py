# SPDX-License-Identifier: GPL-2.0
"""vcom doctor: says what is wrong with the STVM100s."""

import argparse

from ...command import Parser
from ...doctor import conclude
from ..chip.diagnosis import findings


def run(args: argparse.Namespace) -> int:
    return conclude(args, findings())


def add_to(parser: Parser) -> None:
    parser.add_command("doctor", run, "say why no device showed up")
