# SPDX-License-Identifier: GPL-2.0
"""Seven-segment digits: which outputs show a text. Nothing here touches a file.

     aaa
    f   b
     ggg
    e   c
     ddd  p
"""

import re
from dataclasses import dataclass
from typing import Optional, Sequence

from ... import Failure
from .. import values
from . import spelling
from .strip import Strip

SEGMENTS, POINT, UNUSED = "abcdefg", "p", "x"
POINTS = ".,:" + spelling.BLANK_COLON

# A letter that has a shape in only one case takes that for both.
SHAPES = {
    "0": "abcdef", "1": "bc", "2": "abdeg", "3": "abcdg", "4": "bcfg", "5": "acdfg",
    "6": "acdefg", "7": "abc", "8": "abcdefg", "9": "abcdfg",
    "A": "abcefg", "b": "cdefg", "C": "adef", "c": "deg", "d": "bcdeg", "E": "adefg", "F": "aefg",
    "G": "acdef", "H": "bcefg", "h": "cefg", "I": "ef", "i": "e", "J": "bcde", "L": "def",
    "n": "ceg", "O": "abcdef", "o": "cdeg", "P": "abefg", "q": "abcfg", "r": "eg", "S": "acdfg",
    "t": "defg", "U": "bcdef", "u": "cde", "y": "bcdfg",
    " ": "", "-": "g", "_": "d", "=": "dg", "°": "abfg", "'": "f", '"': "bf", "[": "adef",
    "]": "abcd", "?": "abeg",
}


def can_show(character: str) -> bool:
    return character in POINTS or character in SHAPES or character.swapcase() in SHAPES


def segment_order(text: str) -> str:
    """ "A,B,C,D,E,F,G,DP" gives "abcdefgp": what each output of a digit drives."""
    order = re.sub(r"[\s,;]", "", text.casefold())
    if order.count("d") == 2:
        order = order.replace("dp", POINT, 1)
    order = order.translate(str.maketrans(".h-_", 2 * POINT + 2 * UNUSED))
    for letter in order:
        if letter not in SEGMENTS + POINT + UNUSED:
            raise Failure(f"{letter!r} is no segment: use a to g, p for the point, x for unused")
        if letter != UNUSED and order.count(letter) > 1:
            raise Failure(f"segment {letter} is given twice in {text.strip()!r}")
    if missing := [letter for letter in SEGMENTS if letter not in order]:
        raise Failure(f"{text.strip()!r} lacks segment {', '.join(missing)}")
    return order


@dataclass
class Display:
    """`digits` has, from left to right, the output of each segment of each digit."""

    digits: list[dict[str, int]]
    colon: list[int]

    def outputs(self) -> list[int]:
        return [output for digit in self.digits for output in digit.values()] + self.colon

    def picture(self, lit: set[int], level: int) -> bytes:
        """A level for each of outputs()."""
        return bytes(level * (output in lit) for output in self.outputs())

    def place(self, output: int) -> dict[str, object]:
        """Digits count from the left."""
        places: dict[int, dict[str, object]] = {
            each: {"digit": number, "segment": segment}
            for number, digit in enumerate(self.digits) for segment, each in digit.items()}
        return {"segment": "colon"} if output in self.colon else places.get(output, {})

    def lit(self, text: str, halves_before: int = 2, described: bool = False) -> set[int]:
        """So many halves of the spare digits are left of the text.

        "12 34" is two numbers unless the digits have a colon, are `described` in ledchain.conf, or
        are too few. Then it is a time whose colon is off, and so is "2 34".
        """
        is_time = spelling.CLOCK.fullmatch(text) and len(text) <= len("12 34 56")
        if is_time and (self.colon or POINT in self.digits[0] and (
                described or len(self._shapes(re.sub(r"^\d\b", "00", text))) > len(self.digits))):
            text = text[0] + text[1:].replace(" ", "")
        shapes = self._shapes(text.replace(":", "") if self.colon else text)
        if len(shapes) > len(self.digits):
            raise spelling.TooLong(f"{text[:60]!r} needs {len(shapes)} digits, and the display has "
                                   f"{len(self.digits)}")
        before = (len(self.digits) - len(shapes)) * halves_before // 2
        return self._outputs([""] * before + shapes) | set(self.colon if ":" in text else [])

    def scrolling(self, text: str, level: int) -> tuple[Strip, set[int]]:
        """With the outputs that it lights. The colon's LEDs cannot move, so a point stands in."""
        shapes = self._shapes(text if POINT in self.digits[0] else text.replace(":", " "))

        def seen(starts: Sequence[int]) -> bytes:
            return self.picture({digit[segment] for x, digit in enumerate(self.digits)
                                 for start in starts if 0 <= x - start < len(shapes)
                                 for segment in shapes[x - start]}, level)

        return (Strip(len(shapes), len(self.digits), seen),
                self._outputs(["".join(set().union(*shapes))] * len(self.digits)))

    def _outputs(self, shapes: list[str]) -> set[int]:
        return {digit[segment] for digit, shape in zip(self.digits, shapes) for segment in shape}

    def _shapes(self, text: str) -> list[str]:
        """A point or colon joins the digit before it."""
        shapes: list[str] = []
        for character in text.replace(spelling.BLANK_COLON, ""):
            if character not in POINTS:
                shapes.append(SHAPES[character if character in SHAPES else character.swapcase()])
            elif POINT not in self.digits[0]:
                raise Failure(f"{character!r} cannot be shown, as --segments has no point"
                              + " and there is no --colon" * (character == ":"))
            elif not shapes or POINT in shapes[-1]:
                shapes.append(POINT)
            else:
                shapes[-1] += POINT
        return shapes


def by_segments(text: str) -> bool:
    """Whether the key "scan" says that the rows are the segments."""
    word = text.strip().casefold().removesuffix("s")
    if word not in ("segment", "digit"):
        raise Failure(f"{text.strip()[:60]!r} is neither digits nor segments")
    return word == "segment"


def arrange(rows: int, columns: int, leds: set[int], segments: Optional[str] = None,
            digits: Optional[str] = None, colon: Sequence[int] = (),
            rows_are_segments: bool = False) -> Display:
    """A line is a row, or with `rows_are_segments` a column. Its LEDs fall into groups, one for a
    digit. The digits count through the lines first, and then on through the next groups.

    By default a single line uses every group that has LEDs, and several lines their first.
    """
    lines = [range(column, rows * columns, columns) for column in range(columns)] \
        if rows_are_segments else [range(row * columns, (row + 1) * columns) for row in range(rows)]
    length = len(lines[0])
    segments = segments or SEGMENTS + POINT * (length > len(SEGMENTS))
    places = [{segment: line[first + offset] for offset, segment in enumerate(segments)
               if segment != UNUSED}
              for first in range(0, length - len(segments.rstrip(UNUSED)) + 1, len(segments))
              for line in lines]
    if not places:
        raise Failure(f"the segments {segments} need {len(segments.rstrip(UNUSED))} "
                      f"{'rows' if rows_are_segments else 'outputs'}, and the chain has {length}")

    if digits:
        order = values.outputs(digits, len(places), "digit")
        if len(set(order)) < len(order):
            raise Failure(f"digit {max(order, key=order.count)} is given twice")
        chosen = [places[number] for number in order]
    else:
        chosen = [place for place in (places[:len(lines)] if lines[1:] else places)
                  if {place[segment] for segment in SEGMENTS} <= leds - set(colon)]
    if not chosen:
        raise Failure("no digit has an LED for each of its seven segments; see --segments")
    return Display(chosen, list(colon))
