# SPDX-License-Identifier: GPL-2.0
"""vcom design: resistors for a range of VCOM."""

import argparse
import re

from ... import units
from ...command import Parser, report
from .. import options
from ..chip import circuit


def run(args: argparse.Namespace) -> int:
    avdd, low, high = (units.millivolts(" ".join(words))
                       for words in (args.avdd, args.min, args.max))
    fitted = [units.ohms(" ".join(words)) if words else None
              for words in (args.rset, args.r1, args.r2)]
    tolerances = args.tolerance / 100, args.avdd_tolerance / 100
    made = (circuit.design_guaranteed(avdd, low, high, fitted, *tolerances)
            if args.guarantee else circuit.design(avdd, low, high, *fitted))
    made.check_ratings(low, high, tolerances[1])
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


def tolerance(text: str) -> float:
    """In percent, also as datasheets print it."""
    return options.number(0, 20, "%")(re.sub(r"^\s*(±|\+/?-)", "", text))


def add_to(parser: Parser) -> None:
    sub = parser.add_command("design", run, "choose RSET, R1 and R2 for a range of VCOM")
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
