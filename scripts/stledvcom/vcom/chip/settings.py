# SPDX-License-Identifier: GPL-2.0
"""The circuit and the limits on the code, for a chip that no device tree describes."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator, Optional

from ... import Failure, files, units
from ...command import say
from .circuit import Circuit

GREATEST_CODE = 127
MOST_TEXT = 100 * files.KB
# A resistor of this circuit that is said to have fewer ohms was given in kilohms.
LEAST_OHMS = 1000
RESISTORS, ENDS = ("avdd", "rset", "r1", "r2"), ("vcom0", "vcom127")

# The overlay's other parameters, which a line that is copied from config.txt may have
NOT_OURS = ("bus", "wp", "no_wp", "removable", "label", "regulator")


def millivolts(text: str) -> float:
    """As for the overlay, a bare number is in microvolts. A small one was meant as volts."""
    if re.fullmatch(r"0|-?[1-9][0-9]{5,8}", text.strip()):
        return int(text) / 1000
    return units.millivolts(text)


def code(text: str) -> float:
    if not re.fullmatch(r"[0-9]{1,3}", text.strip()) or int(text) > GREATEST_CODE:
        raise Failure(f"{text.strip()[:60]!r} is not a code from 0 to {GREATEST_CODE}")
    return int(text)


# The name in a file, which is the overlay's: the option, how to read it, and its help
SETTINGS: dict[str, tuple[str, Callable[[str], float], str]] = {
    "avdd": ("--avdd", millivolts, "the analog supply"),
    "rset": ("--rset", units.ohms, "the resistor from SET to ground"),
    "r1": ("--r1", units.ohms, "the resistor from AVDD to OUT"),
    "r2": ("--r2", units.ohms, "the resistor from OUT to ground"),
    "vcom0": ("--vcom0", millivolts, "for another circuit: VCOM at code 0"),
    "vcom127": ("--vcom127", millivolts, "and at code 127"),
    "min": ("--min-code", code, "never set a code below this"),
    "max": ("--max-code", code, "nor one above this"),
}


@dataclass(frozen=True)
class Setup:
    ends: Optional[tuple[float, float]] = None  # VCOM in mV at the first and the last code
    least: int = 0
    greatest: int = GREATEST_CODE


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("without a device tree")
    group.add_argument("--config", type=Path, metavar="FILE",
                       help="take the settings below from lines such as 'rset = 24.9k'")
    for name, (option, read, text) in SETTINGS.items():
        group.add_argument(option, dest=f"setup_{name}", help=text,
                           metavar="CODE" if read is code else "VOLTS" if read is millivolts
                           else "OHMS")


def assignments(path: Path) -> Iterator[tuple[str, str, str]]:
    """Where each setting stands, its name and its value."""
    lines = files.read(path, MOST_TEXT, "a file of settings").decode("utf-8-sig", "replace")
    for number, line in enumerate(lines.splitlines(), 1):
        line, where = line.partition("#")[0].strip(), f"{path}, line {number}"
        overlay = re.match(r"dtoverlay\s*=\s*stvm100\s*[,:]", line, re.I)
        for part in filter(None, line[overlay.end():].split(",") if overlay else [line]):
            name, _, value = part.partition("=")
            name = name.strip().lower()
            name = {"min-code": "min", "max-code": "max"}.get(name.replace("_", "-"), name)
            if name in SETTINGS:
                yield where, name, value.strip().strip("\"'")
            elif not (overlay and name in NOT_OURS):
                raise Failure(f"{where}: {name[:60]!r} is none of {', '.join(SETTINGS)}")


def from_options(args: argparse.Namespace) -> Setup:
    """An option overrides the file."""
    given: dict[str, tuple[str, str]] = {}
    for where, name, text in assignments(args.config) if args.config else ():
        if name in given:
            raise Failure(f"{where}: {name} is given twice")
        given[name] = where, text
    if args.config and not given:
        raise Failure(f"{args.config} holds no settings")
    for name, (option, _, _) in SETTINGS.items():
        if (text := getattr(args, f"setup_{name}")) is not None:
            given[name] = option, text

    values = {}
    for name, (where, text) in given.items():
        try:
            values[name] = SETTINGS[name][1](text)
        except Failure as failure:
            raise Failure(f"{where}: {failure}") from None
        if SETTINGS[name][1] is units.ohms and values[name] < LEAST_OHMS:
            say(f"Warning: {where}: {name} is {values[name]:g} ohms. For kilohms, write "
                f"{values[name]:g}k.")
    return Setup(ends_of(values), int(values.get("min", 0)), int(values.get("max", GREATEST_CODE)))


def ends_of(values: dict[str, float]) -> Optional[tuple[float, float]]:
    named = [names for names in (RESISTORS, ENDS) if values.keys() & names]
    if not named:
        return None
    if len(named) > 1:
        raise Failure("give avdd and the resistors, or vcom0 and vcom127, but not both")
    if missing := [name for name in named[0] if name not in values]:
        raise Failure(f"the circuit lacks {' and '.join(missing)}")
    if named[0] is ENDS:
        first, last = values["vcom0"], values["vcom127"]
    else:
        first, last = map(Circuit(*(values[name] for name in RESISTORS)).vcom, (0, GREATEST_CODE))
        if first <= 0:
            raise Failure("that circuit leaves no VCOM: check avdd, r1 and rset")
    if not 1 <= abs(last - first) < 1e6:
        raise Failure(f"the circuit gives {units.show_volts(first)} at code 0 and "
                      f"{units.show_volts(last)} at code 127, which is no usable range")
    return first, last
