# SPDX-License-Identifier: GPL-2.0
"""A small font, and text in it as frames of a matrix. Nothing here touches a file."""

import unicodedata
from typing import Iterator

from .. import Failure

HEIGHT = 7

# Each band is a line of characters, with their shapes below. All digits have one width, so that
# a clock does not shift as it counts.
DRAWING = r"""
A     B     C     D     E     F     G     H     I    J     K     L     M
.##.  ###.  .###  ###.  ####  ####  .###  #..#  ###  ..##  #..#  #...  #...#
#..#  #..#  #...  #..#  #...  #...  #...  #..#  .#.  ...#  #..#  #...  ##.##
#..#  #..#  #...  #..#  #...  #...  #...  #..#  .#.  ...#  #.#.  #...  #.#.#
####  ###.  #...  #..#  ###.  ###.  #.##  ####  .#.  ...#  ##..  #...  #.#.#
#..#  #..#  #...  #..#  #...  #...  #..#  #..#  .#.  ...#  #.#.  #...  #...#
#..#  #..#  #...  #..#  #...  #...  #..#  #..#  .#.  #..#  #..#  #...  #...#
#..#  ###.  .###  ###.  ####  #...  .###  #..#  ###  .##.  #..#  ####  #...#

N     O      P     Q      R     S     T      U     V      W      X      Y      Z
#..#  .###.  ###.  .###.  ###.  .###  #####  #..#  #...#  #...#  #...#  #...#  ####
##.#  #...#  #..#  #...#  #..#  #...  ..#..  #..#  #...#  #...#  #...#  #...#  ...#
##.#  #...#  #..#  #...#  #..#  #...  ..#..  #..#  #...#  #...#  .#.#.  .#.#.  ..#.
#.##  #...#  ###.  #...#  ###.  .##.  ..#..  #..#  .#.#.  #.#.#  ..#..  ..#..  .##.
#.##  #...#  #...  #.#.#  #.#.  ...#  ..#..  #..#  .#.#.  #.#.#  .#.#.  ..#..  .#..
#..#  #...#  #...  #..#.  #..#  ...#  ..#..  #..#  ..#..  ##.##  #...#  ..#..  #...
#..#  .###.  #...  .##.#  #..#  ###.  ..#..  .##.  ..#..  #...#  #...#  ..#..  ####

a     b     c    d     e     f    g     h     i  j    k     l   m
....  #...  ...  ...#  ....  .##  ....  #...  #  ..#  #...  #.  .....
....  #...  ...  ...#  ....  .#.  ....  #...  .  ...  #...  #.  .....
.##.  ###.  .##  .###  .##.  ###  .###  ###.  #  ..#  #..#  #.  ####.
...#  #..#  #..  #..#  #..#  .#.  #..#  #..#  #  ..#  #.#.  #.  #.#.#
.###  #..#  #..  #..#  ####  .#.  .###  #..#  #  ..#  ##..  #.  #.#.#
#..#  #..#  #..  #..#  #...  .#.  ...#  #..#  #  ..#  #.#.  #.  #.#.#
.###  ###.  .##  .###  .###  .#.  ###.  #..#  #  ##.  #..#  .#  #.#.#

n     o     p     q     r    s     t    u     v      w      x    y     z
....  ....  ....  ....  ...  ....  .#.  ....  .....  .....  ...  ....  ....
....  ....  ....  ....  ...  ....  .#.  ....  .....  .....  ...  ....  ....
###.  .##.  ###.  .###  #.#  .###  ###  #..#  #...#  #...#  #.#  #..#  ####
#..#  #..#  #..#  #..#  ##.  #...  .#.  #..#  #...#  #...#  #.#  #..#  ..#.
#..#  #..#  ###.  .###  #..  .##.  .#.  #..#  .#.#.  #.#.#  .#.  .###  .#..
#..#  #..#  #...  ...#  #..  ...#  .#.  #..#  .#.#.  #.#.#  #.#  ...#  #...
#..#  .##.  #...  ...#  #..  ###.  ..#  .###  ..#..  .#.#.  #.#  ###.  ####

0     1     2     3     4     5     6     7     8     9
.##.  ..#.  .##.  ###.  #..#  ####  .##.  ####  .##.  .##.
#..#  .##.  #..#  ...#  #..#  #...  #...  ...#  #..#  #..#
#..#  ..#.  ...#  ...#  #..#  ###.  #...  ...#  #..#  #..#
#..#  ..#.  ..#.  .##.  ####  ...#  ###.  ..#.  .##.  .###
#..#  ..#.  .#..  ...#  ...#  ...#  #..#  ..#.  #..#  ...#
#..#  ..#.  #...  ...#  ...#  #..#  #..#  .#..  #..#  ...#
.##.  .###  ####  ###.  ...#  .##.  .##.  .#..  .##.  .##.

!  ?     .  ,   :  ;   '  "    `   -    +    =    *    /    \    _     |  ~      ^
#  ###.  .  ..  .  ..  #  #.#  #.  ...  ...  ...  ...  ..#  #..  ....  #  .....  .#.
#  ...#  .  ..  .  ..  #  #.#  .#  ...  ...  ...  #.#  ..#  #..  ....  #  .....  #.#
#  ...#  .  ..  #  .#  .  ...  ..  ...  .#.  ###  .#.  .#.  .#.  ....  #  .#...  ...
#  .##.  .  ..  .  ..  .  ...  ..  ###  ###  ...  ###  .#.  .#.  ....  #  #.#.#  ...
#  .#..  .  ..  .  ..  .  ...  ..  ...  .#.  ###  .#.  .#.  .#.  ....  #  ...#.  ...
.  ....  .  .#  #  .#  .  ...  ..  ...  ...  ...  #.#  #..  ..#  ....  #  .....  ...
#  .#..  #  #.  .  #.  .  ...  ..  ...  ...  ...  ...  #..  ..#  ####  #  .....  ...

(   )   [   ]   {    }    <    >    #      %      &      @      $     €      £     °
.#  #.  ##  ##  .##  ##.  ...  ...  .....  ##..#  .#...  .###.  ..#.  ..###  ..##  .#.
#.  .#  #.  .#  .#.  .#.  ..#  #..  .#.#.  ##..#  #.#..  #...#  .###  .#...  .#..  #.#
#.  .#  #.  .#  .#.  .#.  .#.  .#.  #####  ...#.  #.#..  #.###  #.#.  ####.  .#..  .#.
#.  .#  #.  .#  #..  ..#  #..  ..#  .#.#.  ..#..  .#...  #.#.#  .##.  .#...  ###.  ...
#.  .#  #.  .#  .#.  .#.  .#.  .#.  #####  .#...  #.#.#  #.##.  .#.#  ####.  .#..  ...
#.  .#  #.  .#  .#.  .#.  ..#  #..  .#.#.  #..##  #..#.  #....  ###.  .#...  .#..  ...
.#  #.  ##  ##  .##  ##.  ...  ...  .....  #..##  .##.#  .###.  .#..  ..###  ####  ...
"""

# Text as a picture of any width: the levels of each row
Strip = list[bytes]


def read_drawing() -> dict[str, tuple[str, ...]]:
    shapes: dict[str, tuple[str, ...]] = {" ": ("..",) * HEIGHT}
    for band in DRAWING.strip().split("\n\n"):
        characters, *rows = map(str.split, band.splitlines())
        shapes.update(zip(characters, zip(*rows)))
    return shapes


SHAPES = read_drawing()


def render(text: str, rows: int, level: int) -> Strip:
    """As large as fits into so many rows, and in the middle of them."""
    for character in text:
        if character not in SHAPES:
            name = unicodedata.name(character, f"U+{ord(character):04X}")
            raise Failure(f"the font has no {character!r} ({name}); it has ASCII, °, € and £")
    scale = rows // HEIGHT
    dots = {ord("."): "\0" * scale, ord("#"): chr(level) * scale}
    lines = [".".join(SHAPES[character][row // scale] for character in text)
             .translate(dots).encode("latin-1") for row in range(HEIGHT * scale)]
    above = (rows - len(lines)) // 2
    dark = [bytes(len(lines[0]))]
    return dark * above + lines + dark * (rows - len(lines) - above)


def centred(strip: Strip, columns: int) -> bytes:
    if len(strip[0]) > columns:
        raise Failure(f"the text is {len(strip[0])} columns wide, and the matrix {columns}: "
                      "let it scroll")
    margin = bytes((columns - len(strip[0])) // 2)
    return b"".join((margin + row).ljust(columns, b"\0") for row in strip)


def scrolled(strip: Strip, columns: int) -> Iterator[bytes]:
    """The text comes in on the right, a column in each frame. The last frame is dark."""
    padded = [bytes(columns) + row + bytes(columns) for row in strip]
    for first in range(1, columns + len(strip[0]) + 1):
        yield b"".join(row[first:first + columns] for row in padded)
