# SPDX-License-Identifier: GPL-2.0
"""Lays lines of text out on a sign, standing or scrolling. Nothing here touches a file."""

from typing import Iterator, NamedTuple, Optional, Sequence

from ... import Failure
from .. import colors
from . import font, spelling
from .font import Font

# How much of the spare room is before the text, in halves
ALIGNMENTS = {"left": 0, "center": 1, "right": 2}


class Band(NamedTuple):
    """A line's part of the sign: its rows at any width, and the level of each of a pixel's LEDs."""

    rows: list[bytes]
    levels: bytes

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def seen(self, x: int, columns: int) -> bytes:
        """The picture, when the text starts in column x, which may be off either edge."""
        return colors.tinted(b"".join(
            (bytes(max(x, 0)) + row[max(-x, 0):columns - x]).ljust(columns, b"\0")
            for row in self.rows), self.levels)


def has_room(rows: int, lines: int, chosen: Optional[Font]) -> bool:
    return (chosen or font.SMALL).rows * lines <= rows


def set_lines(lines: Sequence[str], size: tuple[int, int], chosen: Optional[Font], to_fit: bool,
              stand_in: Optional[str]) -> list[list[bytes]]:
    """Each line in the middle of its share of the rows. All have one font.

    With `to_fit`, that is the best in which they fit across, if there is one.
    """
    width, height = size
    if not has_room(height, len(lines), chosen):
        least = chosen or font.SMALL
        raise Failure(f"the font {least.name} needs {least.rows * len(lines)} rows for "
                      f"{len(lines)} line{'s' * (len(lines) > 1)}, and the sign has {height}")

    for each in [chosen] if chosen else font.built_in(height // len(lines)):
        strips = [each.render(spelling.spell(
            spelling.steady(line).strip(" "), each.has, stand_in,
            lambda missing: f"the font has no {missing}")) for line in lines]
        if not to_fit or all(len(strip[0]) <= width for strip in strips):
            break

    edges = [height * number // len(lines) for number in range(len(lines) + 1)]
    for strip, top, bottom in zip(strips, edges, edges[1:]):
        spare, dark = bottom - top - len(strip), [bytes(len(strip[0]))]
        strip[:] = dark * (spare // 2) + strip + dark * (spare - spare // 2)
    return strips


def standing(band: Band, columns: int, align: str) -> bytes:
    if band.width > columns:
        raise Failure(f"the text is {band.width} columns wide, and the matrix {columns}: "
                      "let it scroll")
    return band.seen((columns - band.width) * ALIGNMENTS[align] // 2, columns)


def scrolling(bands: Sequence[Band], columns: int, align: str) -> Iterator[bytes]:
    """One pass, a column in each picture, from the right until the text has left.

    Of several lines, those that fit stand still.
    """
    still = [standing(band, columns, align) if bands[1:] and band.width <= columns else None
             for band in bands]
    for x in range(columns - 1, -max(band.width for band in bands) - 1, -1):
        yield b"".join(picture or band.seen(x, columns) for band, picture in zip(bands, still))
