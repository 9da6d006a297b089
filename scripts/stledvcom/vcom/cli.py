# SPDX-License-Identifier: GPL-2.0
"""Set, calibrate and store a panel's VCOM with an STVM100."""

import argparse
import contextlib
import math
import re
import sys
from pathlib import Path
from typing import Callable

from .. import Failure, command, selftest, units
from .commands import auto
from .chip import circuit, diagnosis as doctor, settings
from .screen import patterns as pattern
from . import search
from .records import summary
from ..command import report
from .chip.dac import Dac, find, find_one, is_whole
from .station.panel import Station, conclude
from .commands.selftest import selftest as run_selftest
from .commands.tune import tune
from .commands.verify import verify

Args = argparse.Namespace

VALUE_HELP = "a code such as 64, or a voltage such as 3.98V, 3980mV or -1.15V"


def show(args: Args) -> int:
    dacs, lines, status = find(args.device, settings.from_options(args)), [], 0
    facts: list[dict[str, object]] = []
    for dac in dacs:
        limits: dict[str, object] = {"least": dac.least, "greatest": dac.greatest,
                                     "step_millivolts": dac.scale or None}
        try:
            code = dac.get()
        except Failure as failure:
            if len(dacs) == 1:
                raise
            facts.append({"label": dac.label, "code": None, "millivolts": None, **limits,
                          "error": str(failure)})
            lines.append(str(failure))
            status = 1
            continue
        facts.append({**dac.facts(code), **limits})
        step = f", {abs(dac.scale):.1f} mV a step" if dac.scale else ""
        lines.append(f"{dac.label}: {dac.describe(code)}; range {dac.reach()}{step}")
    report(args, facts, "\n".join(lines))
    return status


def set_value(args: Args, dac: Dac) -> int:
    value = " ".join(args.value).strip()
    if is_whole(value) and value[0] in "+-":
        raise Failure(f"a code has no sign. To move by that much, use 'vcom step {value}'.")
    code, station = dac.code_for(value), Station(args, dac, "set")
    serial = station.next_serial()
    with station.settled(serial, lambda record: code) as (facts, text):
        report(args, facts | ({"serial": serial} if serial else {}), text)
    return 0


def step(args: Args, dac: Dac) -> int:
    amount = " ".join(args.amount).strip()
    steps = int(amount) if is_whole(amount) else round(dac.codes_in(amount))
    if not steps:
        raise Failure(f"{amount} is less than one step")
    code = dac.get() + steps
    if code != dac.clamp(code):
        raise Failure(f"code {code} is out of reach: the range is {dac.reach()}")
    dac.set(code)
    return conclude(args, dac, dac.get(), False)


def store(args: Args, dac: Dac) -> int:
    if (code := dac.get()) != dac.clamp(code):
        raise Failure(f"{dac.label}: the DAC is outside {dac.least} to {dac.greatest}")
    dac.warn_if_overridden(code)
    with command.undisturbed():
        dac.store()
        return conclude(args, dac, dac.get(), True)


def design(args: Args) -> int:
    avdd, low, high = (units.millivolts(" ".join(words))
                       for words in (args.avdd, args.min, args.max))
    fitted = [units.ohms(" ".join(words)) if words else None
              for words in (args.rset, args.r1, args.r2)]
    tolerances = args.tolerance / 100, args.avdd_tolerance / 100
    made = (circuit.design_guaranteed(avdd, low, high, fitted, *tolerances)
            if args.guarantee else circuit.design(avdd, low, high, *fitted))
    step = made.vcom(0) - made.vcom(1)
    least, greatest = made.guaranteed(*tolerances)
    warnings, asked = made.warnings(), f"{units.show_volts(low)} to {units.show_volts(high)}"
    if any(fitted[1:]) and (made.vcom(127) > low or made.vcom(0) < high):
        warnings.append(f"with the fitted resistors, the range does not cover {asked}")
    elif least > low or greatest < high:
        warnings.append(f"some boards will not reach {asked}; --guarantee allows for that")
    supply = f"AVDD within {args.avdd_tolerance:g} %" if args.avdd_tolerance else "an exact AVDD"
    sure = (f"{units.show_volts(greatest)} to {units.show_volts(least)} on every board"
            if least < greatest else "no voltage on every board")
    report(args, {"rset_ohms": made.rset, "r1_ohms": made.r1, "r2_ohms": made.r2,
                  "min_millivolts": made.vcom(127), "max_millivolts": made.vcom(0),
                  "step_millivolts": step, "sink_microamp": made.microamp,
                  "guaranteed_min_millivolts": least, "guaranteed_max_millivolts": greatest,
                  "warnings": warnings, "config_txt": [made.config_line()]},
           "\n".join([
               f"RSET  {units.show_ohms(made.rset)}, from SET to ground",
               f"R1    {units.show_ohms(made.r1)}, from AVDD to OUT",
               f"R2    {units.show_ohms(made.r2)}, from OUT to ground",
               f"VCOM  {units.show_volts(made.vcom(0))} at code 0 to "
               f"{units.show_volts(made.vcom(127))} at code 127, {step:.1f} mV a step",
               f"      {sure}, with {args.tolerance:g} % resistors and {supply}",
               f"Sink  {made.microamp / 128:.2f} to {made.microamp:.1f} uA",
               *(f"Warning: {text}" for text in warnings),
               "", "For config.txt:", made.config_line()]))
    return 0


def number(least: float, greatest: float, *unit_names: str) -> Callable[[str], float]:
    """Reads an option's number, which may have one of these units. With none, it is whole."""
    def read(text: str) -> float:
        with contextlib.suppress(Failure):
            value = units.number(re.sub(f"({'|'.join(unit_names)})$", "", text.strip(), flags=re.I))
            if least <= value <= greatest and (unit_names or value.is_integer()):
                return value if unit_names else int(value)
        raise argparse.ArgumentTypeError(
            f"{text.strip()!r} is not a {'' if unit_names else 'whole '}number"
            + (f" from {least:g} to {greatest:g}" if math.isfinite(least) else ""))
    return read


def tolerance(text: str) -> float:
    """In percent, also as datasheets print it."""
    return number(0, 20, "%")(re.sub(r"^\s*(±|\+/?-)", "", text))


def add_panel_command(parser: command.Parser, name: str, run: Callable[[Args, Dac], int],
                      text: str) -> command.Parser:
    """A command that works on one chip."""
    sub = parser.add_command(
        name, lambda args: run(args, find_one(args.device, settings.from_options(args))), text)
    settings.add_options(sub)
    return sub


def add_record_options(sub: command.Parser) -> None:
    sub.add_argument("--accept", nargs=2, metavar=("FROM", "TO"),
                     help="fail a panel whose result is outside these codes or voltages")
    sub.add_argument("--csv", type=Path, metavar="FILE", help="append a record to this file")
    sub.add_argument("--serial", help="the record's serial number (default: ask for it)")
    sub.add_argument("--station", metavar="NAME", help="this fixture's name, for the record")
    sub.add_argument("--cycle-command", metavar="COMMAND",
                     help="after the store, cycle the power by this shell command, and verify")


def add_station_options(sub: command.Parser) -> None:
    sub.add_argument("--store", action="store_true", help="program the result into the EEPROM")
    add_record_options(sub)


def add_cycle_timeout(sub: command.Parser) -> None:
    sub.add_argument("--timeout", type=command.seconds, default=60, metavar="SECONDS",
                     help="the limit for the power cycle (default 60)")


def add_power_cycle_options(sub: command.Parser, implies: str) -> None:
    sub.add_argument("--command", help=f"a shell command that cycles the power{implies}")
    add_cycle_timeout(sub)


def add_auto(parser: command.Parser) -> None:
    sub = add_panel_command(parser, "auto", auto.auto, "find the VCOM of least flicker")
    source = sub.add_mutually_exclusive_group(required=True)
    source.add_argument("--command", help="a shell command that prints the flicker")
    source.add_argument("--sensor", type=Path, metavar="FILE",
                        help="a file that reads as the flicker")
    source.add_argument("--photodiode", type=Path, metavar="FILE",
                        help="a file that reads as the light, such as an ADC's in_voltage0_raw")
    sub.add_argument("--field", type=number(-999, 999), metavar="N",
                     help="which of several numbers is the flicker: 1 is the first, -1 the last")
    sub.add_argument("--refresh", type=number(10, 500, "Hz"), metavar="HZ",
                     help="the panel's refresh rate, for --photodiode (default 60)")
    sub.add_argument("--mains", type=number(50, 60, "Hz"), choices=(50.0, 60.0), metavar="HZ",
                     help="the mains frequency, 50 or 60, for --photodiode (default: either)")
    sub.add_argument("--settle", type=command.seconds, default=0.2, metavar="SECONDS",
                     help="the wait before each measurement (default 0.2)")
    sub.add_argument("--timeout", type=command.seconds, default=30, metavar="SECONDS",
                     help="the limit for one measurement, and for a power cycle (default 30)")
    sub.add_argument("--watch", type=command.seconds, default=search.DEFAULT_WATCH_S,
                     metavar="SECONDS",
                     help="the least time for which the best code must rest (default %(default)s)")
    sub.add_argument("--max-measurements", type=number(search.LEAST_LIMIT, 1000),
                     default=search.DEFAULT_LIMIT, metavar="N",
                     help="give up after so many (default %(default)s)")
    sub.add_argument("--max-flicker", type=number(-math.inf, math.inf, "dB", "%"),
                     metavar="READING", help="fail a panel whose least flicker is above this")
    add_station_options(sub)
    sub.add_argument("--wait", action="store_true", help="first wait until a panel answers")
    sub.add_argument("--loop", action="store_true", help="go on with one panel after another")
    sub.add_argument("--verbose", action="store_true", help="show each measurement in a loop too")


def add_level(sub: command.Parser) -> None:
    sub.add_argument("--level", type=number(1, 255), default=128,
                     help="the grey of lit subpixels, up to 255 (default 128)")


def add_pattern(parser: command.Parser) -> None:
    sub = parser.add_command("pattern", pattern.pattern, "draw a picture that brings flicker out")
    sub.add_argument("name", nargs="?", type=pattern.name_of, metavar="NAME",
                     choices=list(pattern.PATTERNS),
                     help="%(choices)s (default: step through them with the arrow keys)")
    add_level(sub)
    target = sub.add_mutually_exclusive_group()
    target.add_argument("--framebuffer", type=Path, metavar="DEVICE",
                        help="draw on this one (default /dev/fb0)")
    target.add_argument("--png", type=Path, metavar="FILE", help="write a PNG file instead")
    sub.add_argument("--size", type=pattern.size, metavar="WxH", help="the PNG's size in pixels")


def add_tune(parser: command.Parser) -> None:
    sub = add_panel_command(parser, "tune", tune, "move VCOM with the arrow keys; Enter stores it")
    sub.set_defaults(store=True)
    sub.add_argument("--pattern", type=pattern.name_of, choices=list(pattern.PATTERNS),
                     metavar="NAME", help="show this test pattern meanwhile: %(choices)s")
    add_level(sub)
    sub.add_argument("--framebuffer", type=Path, metavar="DEVICE",
                     help="draw the pattern on this one (default /dev/fb0)")
    add_record_options(sub)
    add_cycle_timeout(sub)


def add_report(parser: command.Parser) -> None:
    sub = parser.add_command("report", summary.run, "yield, causes of failure and drift of a line")
    sub.add_argument("--csv", type=Path, metavar="FILE", required=True, help="the records")
    sub.add_argument("--station", metavar="NAME", help="count only this station's records")
    sub.add_argument("--since", metavar="TIME", help="such as 2026-12-01, or '2026-12-01 06:00'")
    sub.add_argument("--until", metavar="TIME", help="a date alone includes that day")


def add_design(parser: command.Parser) -> None:
    sub = parser.add_command("design", design, "choose RSET, R1 and R2 for a range of VCOM")
    for name, text in (("avdd", "the analog supply"), ("min", "the least VCOM needed"),
                       ("max", "the greatest VCOM needed")):
        sub.add_argument(f"--{name}", nargs="+", required=True, metavar="VOLTS", help=text)
    sub.add_argument("--rset", nargs="+", metavar="OHMS",
                     help="use this RSET (default: one that sinks about 20 uA)")
    for name in ("r1", "r2"):
        sub.add_argument(f"--{name}", nargs="+", metavar="OHMS", help=f"use this {name.upper()}")
    sub.add_argument("--avdd-tolerance", type=tolerance, default=0, metavar="PERCENT",
                     help="how far AVDD may be off (default 0)")
    sub.add_argument("--tolerance", type=tolerance, default=1, metavar="PERCENT",
                     help="the resistors' tolerance (default 1)")
    sub.add_argument("--guarantee", action="store_true",
                     help="cover the range on every board, at the cost of coarser steps")


def make_parser() -> command.Parser:
    parser = command.Parser(prog="vcom", description=__doc__, allow_abbrev=False)
    parser.add_commands()

    settings.add_options(parser.add_command("show", show, "print the present VCOM and its range"))
    sub = add_panel_command(parser, "set", set_value, "set VCOM until the next power cycle")
    sub.add_argument("value", nargs="+", metavar="VALUE", help=VALUE_HELP)
    add_station_options(sub)
    add_cycle_timeout(sub)
    sub = add_panel_command(parser, "step", step, "move VCOM from where it is")
    sub.add_argument("amount", nargs="+", metavar="AMOUNT",
                     help="codes to add, such as +1 or -4, or a voltage such as +50mV")
    add_panel_command(parser, "store", store, "program the present VCOM into the EEPROM")
    add_tune(parser)
    add_pattern(parser)
    add_auto(parser)

    sub = add_panel_command(parser, "verify", verify, "check the value after a power cycle")
    sub.add_argument("value", nargs="*", metavar="VALUE",
                     help=VALUE_HELP + " (default: the present one, with --cycle)")
    sub.add_argument("--cycle", action="store_true",
                     help="wait to see the power cycle, rather than trust that it is over")
    add_power_cycle_options(sub, "; implies --cycle")
    sub.add_argument("--csv", type=Path, metavar="FILE", help="take the value from these records")
    sub.add_argument("--serial", help="the panel to look up there")
    sub.add_argument("--record", action="store_true", help="append what was found to the records")
    sub.add_argument("--station", metavar="NAME", help="this fixture's name, for that record")

    add_report(parser)
    add_design(parser)
    parser.add_command("doctor", doctor.run, "say why no device showed up")

    sub = parser.add_command("selftest", run_selftest, "test a first board, and write a report")
    selftest.add_options(sub, "vcom")
    sub.add_argument("--store", action="store_true",
                     help="also test the EEPROM, and then store its old code again")
    add_power_cycle_options(sub, ", for --store")
    settings.add_options(sub)
    return parser


def main() -> int:
    # A leading space keeps argparse from taking a negative voltage for an option.
    words = [" " + word if re.match(r"-[.,]?[0-9]", word) else word for word in sys.argv[1:]]
    return command.execute("vcom", make_parser().parse_args(words))
