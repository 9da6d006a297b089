# SPDX-License-Identifier: GPL-2.0
"""How common panels are wired: which output has the pixel at a place. This is arithmetic alone.

A sign is a grid of equal modules, which the chain visits in some order. Each module takes the
next columns of the chain, and all of its scanned rows. A module that is higher than those has
several bands, which the chain serves in turn, a run of pixels at a time:

    run 0 | run 2       band 0: scanned rows 0 to 3
    run 1 | run 3       band 1: the same rows again
"""

import re
from typing import Collection, NamedTuple, Optional

from ... import Failure

MAX_PIXELS = 4096
DIRECTIONS = {"right": (1, 0), "left": (-1, 0), "down": (0, 1), "up": (0, -1)}
BENDS = ("snake", "u-turn")
WEAVES = ("up", "backwards", "zigzag", "adjacent")
ANGLES = (0, 90, 180, 270)


def words_of(text: str, allowed: Collection[str]) -> list[str]:
    words = re.findall(r"[^\s,;]+", text.casefold().replace("–", "-"))
    for word in words:
        if word not in allowed:
            raise Failure(f"{word[:60]!r} is not one of {', '.join(allowed)}")
    return words


class Size(NamedTuple):
    width: int
    height: int

    def __str__(self) -> str:
        return f"{self.width}x{self.height}"

    @staticmethod
    def parse(text: str) -> "Size":
        match = re.fullmatch(r"0*([1-9]\d{0,8})\s*(?:[x×*,;\s]|by)\s*0*([1-9]\d{0,8})",
                             text.strip().casefold())
        if not match:
            raise Failure(f"{text.strip()[:60]!r} is not a width and a height, as in 32x16")
        size = Size(int(match[1]), int(match[2]))
        if size.width * size.height > MAX_PIXELS:
            raise Failure(f"{size} is over {MAX_PIXELS} pixels, the limit for a chain")
        return size


class Turn(NamedTuple):
    """Something is turned clockwise, and then seen in a mirror."""

    angle: int = 0
    mirrored: bool = False

    def __str__(self) -> str:
        return " ".join([str(self.angle)] * bool(self.angle) + ["mirrored"] * self.mirrored)

    @staticmethod
    def parse(text: str) -> "Turn":
        angles = {**{str(angle): angle for angle in ANGLES}, "-90": 270}
        words = words_of(re.sub(r"(?i)°|deg(rees)?", " ", text), [*angles, "mirrored"])
        given = [angles[word] for word in words if word in angles]
        if len(given) > 1:
            raise Failure(f"{text[:60]!r} has more than one angle")
        return Turn(sum(given), "mirrored" in words)

    def size(self, size: Size) -> Size:
        return Size(size.height, size.width) if self.angle % 180 else size

    def undo(self, x: int, y: int, size: Size) -> tuple[int, int]:
        """Where a place in the turned thing, of this size, was before."""
        width, height = size
        if self.mirrored:
            x = width - 1 - x
        for _ in range(self.angle // 90):
            x, y, width, height = y, width - 1 - x, height, width
        return x, y


class Order(NamedTuple):
    """The chain goes along a line of modules, and then on to the next line."""

    along: str = "right"
    then: str = "down"
    bend: str = ""

    def __str__(self) -> str:
        usual = self.then == Order.parse(self.along).then and not self.bend
        return self.along if usual else " ".join(self).strip()

    @staticmethod
    def parse(text: str) -> "Order":
        words = words_of(text, [*DIRECTIONS, *BENDS])
        ways = [word for word in words if word in DIRECTIONS] or ["right"]
        bends = [word for word in words if word in BENDS]
        ways += [] if ways[1:] else ["down" if DIRECTIONS[ways[0]][0] else "right"]
        if sorted(abs(DIRECTIONS[way][0]) for way in ways) != [0, 1] or bends[1:]:
            raise Failure(f"{text[:60]!r} is not one of right and left, one of down and up, "
                          "and perhaps snake or u-turn")
        return Order(*ways, *bends)

    def module_at(self, x: int, y: int, grid: Size) -> tuple[int, bool]:
        """Its number in the chain, and whether it is upside down."""
        if "left" in self:
            x = grid.width - 1 - x
        if "up" in self:
            y = grid.height - 1 - y
        step, line, length = (x, y, grid.width) if DIRECTIONS[self.along][0] \
            else (y, x, grid.height)
        back = bool(self.bend and line % 2)
        return line * length + (length - 1 - step if back else step), back and self.bend == "u-turn"


class Interleave(NamedTuple):
    run: int
    up: bool = False
    backwards: bool = False
    zigzag: bool = False
    adjacent: bool = False

    def __str__(self) -> str:
        return " ".join([str(self.run), *(word for word in WEAVES if getattr(self, word))])

    @staticmethod
    def parse(text: str) -> "Interleave":
        match = re.match(r"0*([1-9]\d{0,8})\b", text)
        if not match:
            raise Failure(f"{text[:60]!r} does not start with the pixels in a run, such as 8")
        words = words_of(text[match.end():], WEAVES)
        return Interleave(int(match[1]), *(word in words for word in WEAVES))

    def slot(self, x: int, y: int, rows: int, bands: int) -> tuple[int, int]:
        """The scanned row of a place in an upright module, and its number along that row."""
        row, band = divmod(y, bands) if self.adjacent else divmod(y, rows)[::-1]
        if self.up:
            band = bands - 1 - band
        block, step = divmod(x, self.run)
        if self.backwards != (self.zigzag and band % 2 == 1):
            step = self.run - 1 - step
        return row, (block * bands + band) * self.run + step


class Wiring(NamedTuple):
    """`module` is a module's size as it sits in the sign. The last three describe the chain."""

    size: Size
    module: Size
    order: Order
    turn: Turn
    interleave: Optional[Interleave]
    rows: int
    columns: int
    colors: int

    def mistake(self) -> Optional[tuple[str, str]]:
        """The key that cannot be right, and why."""
        upright = self.turn.size(self.module)
        rows = min(self.rows, upright.height)
        needed = self.size.width * self.size.height * self.colors
        if needed > self.rows * self.columns:
            return "size", f"{self.size} needs {needed} outputs, and the chain has " \
                           f"{self.rows * self.columns}"
        if self.size.width % self.module.width or self.size.height % self.module.height:
            return "module", f"{self.size} is not a whole number of modules of {self.module}"
        if upright.height % rows:
            return "module", f"a height of {upright.height} is no multiple of the {rows} rows " \
                             "that the chain scans"
        if needed > rows * self.columns:
            return "module", f"modules of {rows} rows need {needed // rows} columns, and the " \
                             f"chain has {self.columns}"
        if self.interleave and upright.width % self.interleave.run:
            return "interleave", f"a width of {upright.width} is not a whole number of runs"
        return None

    def uses(self, output: int) -> bool:
        rows = min(self.rows, self.turn.size(self.module).height)
        row, column = divmod(output, self.columns)
        return row < rows and column < self.size.width * self.size.height * self.colors // rows

    def output(self, x: int, y: int) -> int:
        """The first of the outputs of the pixel at this place."""
        width, height = self.module
        number, upside_down = self.order.module_at(
            x // width, y // height, Size(self.size.width // width, self.size.height // height))
        x, y = x % width, y % height
        if upside_down:
            x, y = width - 1 - x, height - 1 - y
        upright = self.turn.size(self.module)
        rows = min(self.rows, upright.height)
        row, slot = (self.interleave or Interleave(upright.width, adjacent=True)).slot(
            *self.turn.undo(x, y, self.module), rows, upright.height // rows)
        return row * self.columns + (number * width * height // rows + slot) * self.colors
