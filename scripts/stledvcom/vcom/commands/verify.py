# SPDX-License-Identifier: GPL-2.0
"""vcom verify: whether a chip holds the code that it should."""

import argparse
from pathlib import Path

from ... import Failure
from ...command import Parser, report, undisturbed
from .. import options
from ..causes import Cause, Fault
from ..chip.dac import Dac
from ..records.book import CHECKED, VERIFIED, Outcome, Record, check_serial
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
        book, record.serial = panel.open_records(args, writing=False), check_serial(args.serial)
        wanted = book.stored_code(record.serial)
        if args.record:
            book.check_writable()
            panel.mention_missing_columns(book)
    expected = dac.code_for(wanted) if wanted else dac.get()

    def note(outcome: Outcome) -> None:
        if args.record:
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

    reason = None if cycled or code == expected else dac.overridden(expected)
    text = (f"the {'EEPROM' if cycled else 'DAC'} holds {dac.describe(code)}, "
            + ("as expected" if code == expected else f"NOT {dac.describe(expected)}")
            + (f": {reason}. --cycle shows what the EEPROM holds." if reason else ""))
    note(Fault(Cause.MISMATCH, text) if code != expected else VERIFIED if cycled else CHECKED)
    if not reason:
        dac.warn_if_overridden(expected)
    report(args, dict(dac.facts(code), expected=expected, ok=code == expected,
                      power_cycle_seen=cycled, **({"reason": reason} if reason else {})),
           f"{dac.label}: {text}")
    return 0 if code == expected else 1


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
