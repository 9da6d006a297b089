# SPDX-License-Identifier: GPL-2.0
"""vcom verify: whether a chip holds the code that it should."""

import argparse
from pathlib import Path

from ... import Failure
from ...command import Parser, report, undisturbed
from .. import options
from ..causes import Cause, Fault
from ..chip.dac import Dac
from ..records.book import Outcome, Record
from ..records.lookup import stored_code
from ..records.rows import CHECKED, VERIFIED, check_serial
from ..records.table import Table
from ..station import fixture, panel


def run(args: argparse.Namespace, dac: Dac) -> int:
    wanted = " ".join(args.value)
    if bool(args.csv) != bool(args.serial) or (args.csv and wanted):
        raise Failure("give a value, or both --csv and --serial, or none of them")
    if args.record and not args.csv:
        raise Failure("--record needs --csv and --serial")
    if args.station is not None and not args.record:
        raise Failure("--station needs --record")
    record = Record("", dac.label, command="verify", station=panel.station_name(args))
    if args.csv:
        record.serial = check_serial(args.serial)
        wanted = str(stored_code(Table(args.csv), record.serial))
    book = panel.open_book(args.csv) if args.record else None
    expected = dac.code_for(wanted) if wanted else dac.get()

    def note(outcome: Outcome) -> None:
        if book:
            with undisturbed():
                book.append(record, outcome)

    cycled = bool(args.cycle or args.command or not wanted)
    code = record.initial_code = dac.get()
    if cycled:
        try:
            code = fixture.code_after_power_cycle(dac, expected, args.command, args.timeout)
        except Fault as fault:
            note(fault)
            raise
    record.code, record.millivolts = code, dac.millivolts(code)

    ok = code == expected == dac.clamp(code)
    text = f"the {'EEPROM' if cycled else 'DAC'} holds {dac.describe(code)}{dac.remark(code)}"
    if code != expected:
        text += f", NOT {dac.describe(expected)}"
    elif ok:
        text += ", as expected" if cycled else ". The EEPROM was not checked: --cycle does that."
    note(Fault(Cause.MISMATCH, text) if not ok else VERIFIED if cycled else CHECKED)
    report(args, dict(dac.facts(code), expected=expected, ok=ok, power_cycle_seen=cycled),
           f"{dac.label}: {text}")
    return 0 if ok else 1


def add_to(parser: Parser) -> None:
    sub = options.add_panel_command(parser, "verify", run, "check the value after a power cycle")
    sub.add_argument("value", nargs="*", metavar="VALUE",
                     help=options.VALUE_HELP + " (default: the present one, with --cycle)")
    sub.add_argument("--cycle", action="store_true",
                     help="wait to see the power cycle, rather than trust that it is over")
    options.add_power_cycle_options(sub, "; implies --cycle")
    sub.add_argument("--csv", type=Path, metavar="FILE", help="take the value from these records")
    sub.add_argument("--serial", help="the panel to look up there")
    sub.add_argument("--record", action="store_true", help="append what was found to the records")
    sub.add_argument("--station", metavar="NAME", help="this fixture's name, for that record")
