# SPDX-License-Identifier: GPL-2.0
"""Lays lines of text out on a sign, standing or scrolling. Nothing here touches a file."""

from typing import NamedTuple, Optional, Sequence

from ... import Failure
from .. import colors
from . import font, spelling
from .font import Font
from .strip import Strip

# How much of the spare room is before the text, in halves
ALIGNMENTS = {"left": 0, "center": 1, "right": 2}


class Band(NamedTuple):
    """A line's part of the sign: its rows at any width, and the level of each of a pixel's LEDs."""

    rows: list[bytes]
    levels: bytes

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def seen(self, starts: Sequence[int], columns: int) -> bytes:
        """The picture, with the text starting in each of these columns, or left of column 0."""
        grey = bytearray(columns * len(self.rows))
        for x in starts:
            for y, row in enumerate(self.rows):
                part, first = row[max(-x, 0):columns - x], y * columns + max(x, 0)
                grey[first:first + len(part)] = part
        return colors.tinted(bytes(grey), self.levels)


def has_room(rows: int, lines: int, chosen: Optional[Font]) -> bool:
    return (chosen or font.SMALL).rows * lines <= rows


def inked(rows: list[bytes]) -> range:
    """From the first row that has a lit pixel to the last. A dark text takes its first row."""
    lit = [y for y, row in enumerate(rows) if any(row)] or [0]
    return range(lit[0], lit[-1] + 1)


def placed(rows: list[bytes], height: int) -> list[bytes]:
    """In the middle of so many rows, or as near to it as keeps every lit pixel."""
    ink = inked(rows)
    top = min(max((height - len(rows)) // 2, -ink.start), height - ink.stop)
    return [rows[y - top] if y - top in ink else bytes(len(rows[0])) for y in range(height)]


def set_lines(lines: Sequence[str], size: tuple[int, int], chosen: Optional[Font], to_fit: bool,
              stand_in: Optional[str]) -> list[list[bytes]]:
    """Each line in the middle of its share of the rows. All have one font.

    With `to_fit`, that is the best in which they fit across, if there is one.
    """
    width, height = size
    for each in [chosen] if chosen else font.built_in(height // len(lines)):
        strips = [each.render(spelling.spell(
            spelling.steady(line).strip(" "), each.has, stand_in,
            lambda missing: f"the font has no {missing}")) for line in lines]
        if not to_fit or all(len(strip[0]) <= width for strip in strips):
            break

    if (needed := max(len(inked(strip)) for strip in strips) * len(lines)) > height:
        raise Failure(f"in the font {each.name}, this text needs {needed} rows"
                      + f" for {len(lines)} lines" * (len(lines) > 1)
                      + f", and the sign has {height}")
    edges = [height * number // len(lines) for number in range(len(lines) + 1)]
    return [placed(strip, bottom - top) for strip, top, bottom in zip(strips, edges, edges[1:])]


def standing(band: Band, columns: int, align: str) -> bytes:
    if band.width > columns:
        raise spelling.TooLong(f"the text is {band.width} columns wide, and the matrix {columns}")
    return band.seen([(columns - band.width) * ALIGNMENTS[align] // 2], columns)


def scrolling(bands: Sequence[Band], columns: int, align: str) -> Strip:
    """Of several lines, those that fit stand still."""
    still = [standing(band, columns, align) if bands[1:] and band.width <= columns else None
             for band in bands]
    return Strip(max(band.width for band in bands), columns, lambda starts: b"".join(
        picture or band.seen(starts, columns) for band, picture in zip(bands, still)))
