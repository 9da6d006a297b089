# SPDX-License-Identifier: GPL-2.0
"""Look at, write on, test and verify chains of STP16DPP05 and similar LED sinks."""

from .. import command, doctor
from . import check, checklist, play, setlevel, status, text, walk
from .health import UNKNOWN


def make_parser() -> command.Parser:
    parser = command.Parser(prog="ledchain", description=__doc__, allow_abbrev=False)
    parser.add_commands()
    for module in (status, setlevel, text, play, check, walk, checklist):
        module.add_command(parser)
    parser.add_command("doctor", doctor.for_chains, "say why no chain showed up")
    return parser


def main() -> int:
    # To a monitoring system, 2 would mean a faulty LED.
    command.Parser.usage_status = UNKNOWN
    args = make_parser().parse_args()
    return command.execute("ledchain", args, UNKNOWN if args.run is check.check else 1)
