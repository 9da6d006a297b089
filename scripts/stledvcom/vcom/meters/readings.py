# SPDX-License-Identifier: GPL-2.0
"""Picks the flicker out of what a meter prints, and tells a reading from an error message."""

import re
from typing import Callable, Optional

from ... import Failure, units
from ...command import say

# Words come first, so that the digits of "P1" and "CA-310" are no numbers.
TOKEN = re.compile(r"""(?P<nothing>[-+]?\b(?:nan|inf|infinity)\b)
                     | 0x\w+ | [^\W\d]\w*(?:[-.]?[0-9]\w*)* | %
                     | (?P<number>[-+]?(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:e[-+]?[0-9]+)?)""",
                   re.X | re.I)
COMPLAINT = re.compile(r"\b(err(or)?|fail(ed|ure)?|time ?out|(over|under) ?(load|flow|range))\b",
                       re.I)
# A meter's own opinion of a reading, which may change from line to line
VERDICT = re.compile(r"\b(pass(ed)?|fail(ed)?|ok|ng)\b", re.I)

# What instruments print for "no value": a display full of nines, an integer's end, SCPI's 9.9E37
NINES = re.compile(r"-(9\.?){3,}|(9\.?){6,}")
INTEGER_ENDS = (-2 ** 15, -2 ** 31, 2 ** 31 - 1, 2 ** 32 - 1)
HUGE = 1e30

TRIES = 6


def tokens_in(line: str) -> list[re.Match[str]]:
    # Instruments pad between a sign and its digits.
    line = re.sub(r"(^|[:=])\s*([-+]) +(?=[0-9])", r"\1\2", re.sub("[−–]", "-", line))
    # Beside a decimal point or another comma, a comma parts two numbers.
    line = re.sub(r"[0-9.,]+", lambda run: run[0].replace(",", " ")
                  if re.search(r"[.,][0-9]+[.,][0-9]", run[0]) else run[0], line)
    return list(TOKEN.finditer(line))


def quote(text: str) -> str:
    return repr(text.strip()[:60])


def pick(text: str, field: Optional[int]) -> tuple[float, str]:
    """A number and its line. `field` counts from 1, or from -1 for the last."""
    found = [(token[0], line) for line in text.split("\n") for token in tokens_in(line)
             if token.lastgroup]
    if not found or COMPLAINT.search(VERDICT.sub("", text) if field else text) and \
            (not field or len(found) == 1):
        raise Failure(f"{quote(text)} holds no reading")
    if not field and len(found) > 1:
        raise Failure(f"{quote(text)} holds {len(found)} numbers: pick one with --field")
    if field and abs(field) > len(found):
        raise Failure(f"{quote(text)} has no field {field}: its numbers are "
                      + " ".join(number for number, _ in found))
    number, line = found[field - (field > 0) if field else 0]
    value = units.number(number)
    if abs(value) > HUGE:
        raise Failure(f"{value:g} is no reading")
    return value, line


def reading_in(text: str, field: Optional[int] = None) -> float:
    return pick(text, field)[0]


def shape(line: str) -> list[str]:
    """What all readings of one meter have in common: their words, and where the numbers stand."""
    return ["#" if token.lastgroup else re.sub(r"^0x.*|[0-9]", "", token[0].lower())
            for token in tokens_in(VERDICT.sub("ok", line))]


class Lines:
    """A meter that prints text, for one panel. The first shape to come twice is that of a reading.

    The meter is asked again after anything else.
    """

    def __init__(self, ask: Callable[[int], str], field: Optional[int]):
        self.ask, self.field = ask, field
        self.seen: list[list[str]] = []
        self.usual: Optional[str] = None

    def _reading(self, text: str) -> Optional[float]:
        """None while the usual shape is not known."""
        value, line = pick(text, self.field)
        if value in INTEGER_ENDS or NINES.fullmatch(f"{value:.15g}"):
            raise Failure(f"{value:.15g} is a meter's mark for no reading")
        if self.usual is None:
            if shape(line) not in self.seen:
                self.seen.append(shape(line))
                return None
            self.usual = line
        if shape(line) != shape(self.usual):
            raise Failure(f"{quote(line)} is no reading like {quote(self.usual)}")
        return value

    def __call__(self, code: int) -> float:
        passed_over = []
        for _ in range(TRIES):
            text = self.ask(code)
            try:
                value = self._reading(text)
            except Failure as failure:
                passed_over.append(str(failure))
                continue
            if value is not None:
                for why in dict.fromkeys(passed_over):
                    say(f"Measured again, as {why}.")
                return value
        raise Failure(passed_over[-1] if passed_over else
                      f"no two of the meter's lines are alike; the last was {quote(text)}")
