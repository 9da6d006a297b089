# SPDX-License-Identifier: GPL-2.0
"""ledchain doctor: why a chain is missing, or bound and still not right."""

import argparse

from ... import command
from ...doctor import conclude
from ..diagnosis import findings


def run(args: argparse.Namespace) -> int:
    return conclude(args, findings())


def add_command(parser: command.Parser) -> None:
    parser.add_command("doctor", run, "say why a chain did not show up, or what is wrong with it")
