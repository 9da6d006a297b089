# SPDX-License-Identifier: GPL-2.0
"""What a font is, and the built-in ones. Nothing here touches a file."""

import unicodedata
from typing import Callable, NamedTuple, Optional

from . import drawings
from .spelling import BLANK_COLON, BLANK_DIGIT

# A character's rows, with "#" for a lit pixel and "." for a dark one. One that sticks out of the
# font's height has as many more rows above as below.
Shape = tuple[str, ...]

LATIN_1 = [chr(code) for code in (*range(0x20, 0x7f), *range(0xa1, 0x100)) if code != 0xad]


class Font(NamedTuple):
    """`gap` is the columns between two characters, and `scale` the pixels along a dot's side."""

    name: str
    height: int
    find: Callable[[str], Optional[Shape]]
    gap: int = 0
    scale: int = 1

    @property
    def rows(self) -> int:
        return self.height * self.scale

    def shape(self, character: str) -> Optional[Shape]:
        if like := {BLANK_COLON: ":", BLANK_DIGIT: "0"}.get(character):
            shape = self.find(like) or self.find(" ")
            return shape and tuple(row.replace("#", ".") for row in shape)
        return self.find(character)

    def has(self, character: str) -> bool:
        return self.shape(character) is not None

    def render(self, text: str) -> list[bytes]:
        """A byte for each pixel, 0 or 255. The text has only characters that the font has."""
        shapes = {character: self.shape(character) or () for character in set(text)}
        height = max(map(len, shapes.values()), default=self.height)
        for character, shape in shapes.items():
            margin = ("." * len(shape[0]),) * ((height - len(shape)) // 2)
            shapes[character] = margin + shape + margin
        dots = {ord("."): "\0" * self.scale, ord("#"): "\xff" * self.scale}
        rows = [("." * self.gap).join(shapes[character][row] for character in text)
                .translate(dots).encode("latin-1") for row in range(height)]
        return [row for row in rows for _ in range(self.scale)]


def drawn(drawing: str) -> dict[str, Shape]:
    shapes: dict[str, Shape] = {}
    for band in drawing.strip().split("\n\n"):
        characters, *rows = map(str.split, band.splitlines())
        shapes.update(zip(characters, zip(*rows)))
    return shapes


def latin_1(drawing: str, low_letters: str) -> dict[str, Shape]:
    """Adds the letters that have an accent, and capitals where there are no small letters."""
    shapes, low = drawn(drawing), drawn(low_letters)
    shapes[" "] = ("..",) * len(shapes["0"])
    for character in LATIN_1:
        letter, *accents = list(unicodedata.normalize("NFD", character))
        if character in shapes:
            continue
        if accents and accents[0] in drawings.ACCENTS:
            letter = letter if letter in drawing else letter.upper()
            below = low.get(letter, shapes[letter][2:])
            shapes[character] = (*drawings.ACCENTS[accents[0]][len(below[0]) - 3].split(), *below)
        else:
            shapes[character] = shapes[character.upper()]
    return shapes


REGULAR_SHAPES = latin_1(drawings.REGULAR, drawings.REGULAR_LOW)

REGULAR = Font("regular", 7, REGULAR_SHAPES.get, gap=1)
NARROW = Font("narrow", 7, (REGULAR_SHAPES | drawn(drawings.NARROW_DIGITS)).get, gap=1)
SMALL = Font("small", 5, latin_1(drawings.SMALL, drawings.SMALL_LOW).get, gap=1)
BUILT_IN = {font.name: font for font in (REGULAR, NARROW, SMALL)}


def built_in(rows: int) -> list[Font]:
    """In all the sizes that fit into so many rows, with the best first."""
    return [*(font._replace(scale=scale) for scale in range(rows // REGULAR.height, 0, -1)
              for font in (REGULAR, NARROW)), SMALL]
