# SPDX-License-Identifier: GPL-2.0
"""Set, calibrate and store a panel's VCOM with an STVM100."""

import argparse
import re
import sys
from pathlib import Path
from typing import Optional

from .. import Failure, command, doctor, units
from . import calibrate, circuit, records
from ..command import report, say
from .dac import Dac, find, find_one
from .tune import tune

Args = argparse.Namespace


def show(args: Args) -> int:
    facts, lines = [], []
    for dac in find(args.device):
        code = dac.get()
        facts.append(dict(dac.facts(code), least=dac.least, greatest=dac.greatest,
                          step_millivolts=dac.scale or None))
        step = f", {abs(dac.scale):.1f} mV a step" if dac.scale else ""
        lines.append(f"{dac.label}: {dac.describe(code)}; range {dac.reach()}{step}")
    report(args, facts, "\n".join(lines))
    return 0


def conclude(args: Args, dac: Dac, code: int, stored: bool, **more: object) -> int:
    report(args, dict(dac.facts(code), stored=stored, **more),
           f"{dac.label}: {'stored' if stored else 'set to'} {dac.describe(code)}"
           + ("" if stored else "; 'vcom store' keeps it over a power cycle"))
    return 0


def set_value(args: Args) -> int:
    dac = find_one(args.device)
    dac.set(dac.code_for(" ".join(args.value)))
    return conclude(args, dac, dac.get(), False)


def store(args: Args) -> int:
    dac = find_one(args.device)
    with command.undisturbed():
        dac.store()
        return conclude(args, dac, dac.get(), True)


def tune_by_hand(args: Args) -> int:
    dac = find_one(args.device)
    dac.check_may_store()
    with dac.settled(lambda start: tune(dac, start), store=True) as code:
        return conclude(args, dac, code, True)


def ask_serial(args: Args) -> Optional[str]:
    """None at the end of the input."""
    if args.serial is not None:
        return records.check_serial(args.serial)
    say("Serial number: ", end="")
    while (line := sys.stdin.readline()).isspace():
        pass
    return records.check_serial(line) if line else None


def one_panel(args: Args, dac: Dac, serial: Optional[str]) -> int:
    book = records.Records(args.csv, writing=True) if args.csv else None
    meter = calibrate.Meter(dac, args.command, args.sensor, args.settle, args.timeout)

    def record(result: str, code: Optional[int] = None) -> None:
        if book:
            book.append(serial or "", dac.label, result, code,
                        None if code is None else dac.millivolts(code), len(meter.samples))

    try:
        with dac.settled(lambda _: meter.find_best(), args.store) as code:
            record(records.STORED if args.store else "set", code)
            return conclude(args, dac, code, args.store, serial=serial, samples=meter.samples)
    except Failure as failure:
        record(f"failed: {failure}")
        raise


def auto(args: Args) -> int:
    if args.loop and args.serial is not None:
        raise Failure("--loop asks for each serial number; leave out --serial")
    if args.serial is not None and not args.csv:
        raise Failure("--serial needs --csv, to record it in")
    dac = find_one(args.device)
    if args.store:
        dac.check_may_store()

    status = 0
    while True:
        if args.wait or args.loop:
            calibrate.wait_for(dac, lambda code: code is not None, "Waiting for a panel.")
        serial = ask_serial(args) if args.csv else None
        if args.csv and serial is None:
            if args.loop:
                return status
            raise Failure("no serial number: give --serial, or type one")
        if not args.loop:
            return one_panel(args, dac, serial)
        try:
            one_panel(args, dac, serial)
        except Failure as failure:
            report(args, {"serial": serial, "error": str(failure)}, f"FAILED: {failure}")
            status = 1
        calibrate.wait_for(dac, lambda code: code is None, "Remove the panel.")


def verify(args: Args) -> int:
    dac = find_one(args.device)
    wanted = " ".join(args.value)
    if bool(args.csv) != bool(args.serial) or (args.csv and wanted):
        raise Failure("give a value, or both --csv and --serial, or none of them")
    if args.csv:
        book = records.Records(args.csv, writing=False)
        wanted = book.stored_code(records.check_serial(args.serial))
    expected = dac.code_for(wanted) if wanted else dac.get()

    cycled = bool(args.cycle or args.command or not wanted)
    code = (calibrate.code_after_power_cycle(dac, expected, args.command, args.timeout)
            if cycled else dac.get())
    verdict = "as expected" if code == expected else f"NOT {dac.describe(expected)}"
    report(args, dict(dac.facts(code), expected=expected, ok=code == expected,
                      power_cycle_seen=cycled),
           f"{dac.label}: the {'EEPROM' if cycled else 'DAC'} holds {dac.describe(code)}, "
           + verdict)
    return 0 if code == expected else 1


def design(args: Args) -> int:
    avdd, low, high = (units.millivolts(" ".join(words))
                       for words in (args.avdd, args.min, args.max))
    made = circuit.design(avdd, low, high, units.ohms(" ".join(args.rset)) if args.rset else None)
    step = made.vcom(0) - made.vcom(1)
    report(args, {"rset_ohms": made.rset, "r1_ohms": made.r1, "r2_ohms": made.r2,
                  "min_millivolts": made.vcom(127), "max_millivolts": made.vcom(0),
                  "step_millivolts": step, "sink_microamp": made.microamp,
                  "warnings": made.warnings(), "config_txt": [made.config_line()]},
           "\n".join([
               f"RSET  {units.show_ohms(made.rset)}, from SET to ground",
               f"R1    {units.show_ohms(made.r1)}, from AVDD to OUT",
               f"R2    {units.show_ohms(made.r2)}, from OUT to ground",
               f"VCOM  {units.show_volts(made.vcom(0))} at code 0 to "
               f"{units.show_volts(made.vcom(127))} at code 127, {step:.1f} mV a step",
               f"Sink  {made.microamp / 128:.2f} to {made.microamp:.1f} uA",
               *(f"Warning: {text}" for text in made.warnings()),
               "", "For config.txt:", made.config_line()]))
    return 0


def make_parser() -> command.Parser:
    parser = command.Parser(prog="vcom", description=__doc__, allow_abbrev=False)
    parser.add_commands()
    value_help = "a code such as 64, or a voltage such as 3.98V, 3980mV or -1.15V"

    parser.add_command("show", show, "print the present VCOM and its range")
    sub = parser.add_command("set", set_value, "set VCOM until the next power cycle")
    sub.add_argument("value", nargs="+", metavar="VALUE", help=value_help)
    parser.add_command("store", store, "program the present VCOM into the EEPROM")
    parser.add_command("tune", tune_by_hand, "move VCOM with the arrow keys; Enter stores it")

    sub = parser.add_command("auto", auto, "find the VCOM of least flicker")
    source = sub.add_mutually_exclusive_group(required=True)
    source.add_argument("--command", help="a shell command that prints the flicker as one number")
    source.add_argument("--sensor", type=Path, metavar="FILE",
                        help="a file that reads as the flicker, such as an IIO sensor's")
    sub.add_argument("--store", action="store_true", help="program the result into the EEPROM")
    sub.add_argument("--settle", type=command.seconds, default=0.2, metavar="SECONDS",
                     help="the wait before each measurement (default 0.2)")
    sub.add_argument("--timeout", type=command.seconds, default=30, metavar="SECONDS",
                     help="the limit for one run of the command (default 30)")
    sub.add_argument("--wait", action="store_true", help="first wait until a panel answers")
    sub.add_argument("--loop", action="store_true", help="go on with one panel after another")
    sub.add_argument("--csv", type=Path, metavar="FILE", help="append a record to this file")
    sub.add_argument("--serial", help="the record's serial number (default: ask for it)")

    sub = parser.add_command("verify", verify, "check the value after a power cycle")
    sub.add_argument("value", nargs="*", metavar="VALUE",
                     help=value_help + " (default: the present one, with --cycle)")
    sub.add_argument("--cycle", action="store_true",
                     help="wait to see the power cycle, rather than trust that it is over")
    sub.add_argument("--command", help="a shell command that cycles the power; implies --cycle")
    sub.add_argument("--timeout", type=command.seconds, default=60, metavar="SECONDS",
                     help="the limit for the power cycle (default 60)")
    sub.add_argument("--csv", type=Path, metavar="FILE", help="take the value from these records")
    sub.add_argument("--serial", help="the panel to look up there")

    sub = parser.add_command("design", design, "choose RSET, R1 and R2 for a range of VCOM")
    for name, text in (("avdd", "the analog supply"), ("min", "the least VCOM needed"),
                       ("max", "the greatest VCOM needed")):
        sub.add_argument(f"--{name}", nargs="+", required=True, metavar="VOLTS", help=text)
    sub.add_argument("--rset", nargs="+", metavar="OHMS",
                     help="use this RSET (default: one that sinks about 20 uA)")

    parser.add_command("doctor", doctor.for_dacs, "say why no device showed up")
    return parser


def main() -> int:
    # A leading space keeps argparse from taking a negative voltage for an option.
    words = [" " + word if re.match(r"-[.,]?[0-9]", word) else word for word in sys.argv[1:]]
    return command.execute("vcom", make_parser().parse_args(words))
