# SPDX-License-Identifier: GPL-2.0
"""Where a chain's outputs are on its display, by its section of ledchain.conf."""

import argparse
import operator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Optional, Sequence, Union

from ... import Failure, command
from .. import colors, values
from ..device.chain import Chain, all_labels, runs_of
from ..text import digits, font
from . import config, ledmap
from .config import Section
from .ledmap import Grid
from .wiring import Interleave, Order, Size, Turn, Wiring

ONE_COLOR = ("",)


@dataclass
class Sign:
    """A display of pixels. Each has an output for each of `colors`, or none if it has no LED.

    A picture for it has a byte for each of `channels`, pixel by pixel and row by row.
    """

    grid: Grid
    colors: tuple[str, ...]
    outputs: int

    @property
    def size(self) -> Size:
        return Size(len(self.grid[0]), len(self.grid))

    @cached_property
    def channels(self) -> tuple[str, ...]:
        """Pictures have red, green and blue in that order, however they are wired."""
        ranks = {"red": 0, "green": 1, "blue": 2}
        return tuple(sorted(self.colors, key=lambda name: ranks.get(name, len(ranks))))

    @cached_property
    def places(self) -> dict[int, tuple[int, int, str]]:
        return {output: (x, y, color) for y, row in enumerate(self.grid)
                for x, pixel in enumerate(row) for output, color in zip(pixel, self.colors)}

    def place(self, output: int) -> dict[str, object]:
        return {name: value for name, value in zip(("x", "y", "color"), self.places.get(output, ()))
                if value != ""}

    @cached_property
    def runs(self) -> list[slice]:
        """The parts of a frame that are the sign's own."""
        return runs_of(self.places)

    @property
    def dark(self) -> bytes:
        return bytes(self.size.width * self.size.height * len(self.colors))

    @cached_property
    def _pick(self) -> "operator.itemgetter[Sequence[int]]":
        """Takes each output's byte from a picture that has one more byte, for spare outputs."""
        width, depth = self.size.width, len(self.colors)
        sources = [-1] * self.outputs
        for output, (x, y, color) in self.places.items():
            sources[output] = (y * width + x) * depth + self.channels.index(color)
        return operator.itemgetter(*sources)

    def frame(self, picture: bytes) -> bytes:
        """The driver's frame for a picture, with 0 for the outputs that are no pixel."""
        return bytes(self._pick(picture + b"\0"))


Display = Union[Sign, digits.Display]


def wired(section: Section, chain: Chain, depth: int, rotation: Turn) -> Grid:
    """Before the rotation."""
    size = rotation.size(section.get("size", Size.parse)
                         or rotation.size(Size(max(chain.columns // depth, 1), chain.rows)))
    module = section.get("module", Size.parse)
    if not module and "order" in section.keys:
        section.refuse("order", "it is the order of modules, so give their size as module")
    wiring = Wiring(size, rotation.size(module) if module else size,
                    section.get("order", Order.parse) or Order(),
                    section.get("turn", Turn.parse) or Turn(),
                    section.get("interleave", Interleave.parse), chain.rows, chain.columns, depth)
    if wiring.mistake() and not section.first_of(*config.WIRING_KEYS):
        # A picture that does not lie along the scanned rows runs on from one into the next.
        wiring = wiring._replace(rows=1, columns=chain.outputs)
    if mistake := wiring.mistake():
        section.refuse(*mistake)
    return [[tuple(range(first := wiring.output(x, y), first + depth)) for x in range(size.width)]
            for y in range(size.height)]


def mapped(section: Section, path: Path, chain: Chain, depth: int, rotation: Turn) -> Grid:
    """Before the rotation."""
    if other := section.first_of(*config.WIRING_KEYS):
        section.refuse(other, "the map already gives each pixel its place")
    try:
        grid = ledmap.read(path, chain.outputs, depth)
    except OSError as error:
        section.refuse("map", f"{path}: {error.strerror}")
    size = rotation.size(Size(len(grid[0]), len(grid)))
    if section.get("size", Size.parse) not in (None, size):
        section.refuse("size", f"the map's LEDs span {size}")
    return grid


def sign_of(section: Section, chain: Chain, mirror: Optional[bool] = None,
            flip: Optional[bool] = None) -> Sign:
    """The last two are options, which override the keys."""
    leds = section.get("colors", colors.of_leds) or ONE_COLOR
    rotation = section.get("rotate", Turn.parse) or Turn()
    path = section.file("map")
    grid = mapped(section, path, chain, len(leds), rotation) if path \
        else wired(section, chain, len(leds), rotation)

    if mirror is None:
        mirror = section.get("mirror", config.yes_or_no)
    if flip is None:
        flip = section.get("flip", config.yes_or_no)
    for _ in range(rotation.angle // 90):
        grid = [list(column) for column in zip(*reversed(grid))]
    if bool(mirror) != rotation.mirrored:
        grid = [row[::-1] for row in grid]
    return Sign(grid[::-1] if flip else grid, leds, chain.outputs)


def digits_of(section: Section, chain: Chain, segments: Optional[str] = None,
              order: Optional[str] = None, colon: Optional[str] = None) -> digits.Display:
    """The last three are options, which override the keys."""
    wired_as = segments or section.get("segments", digits.segment_order)
    by_segments = bool(section.get("scan", digits.by_segments))

    def outputs(text: str) -> list[int]:
        return values.outputs(text, chain.outputs)

    colon_outputs = outputs(colon) if colon else section.get("colon", outputs) or []

    def arrange(text: Optional[str]) -> digits.Display:
        return digits.arrange(chain.rows, chain.columns, set(chain.lamps), wired_as, text,
                              colon_outputs, by_segments)

    if order:
        return arrange(order)
    if display := section.get("digits", arrange):
        return display
    try:
        return arrange(None)
    except Failure as error:
        section.refuse(None, error)


def as_sign(display: digits.Display, chain: Chain) -> Sign:
    """The digits' LEDs as one row of pixels, for what Display.picture() gives."""
    return Sign([[(output,) for output in display.outputs()]], ONE_COLOR, chain.outputs)


def section_of(chain: Chain, path: Optional[Path]) -> Section:
    section = config.section_of(chain.label, path)
    if section.others:
        present = {label.casefold() for label in all_labels().values()}
        if strays := [label for label in section.others if label.casefold() not in present]:
            command.say(f"ledchain: warning: {section.path} has [{strays[0][:60]}], which is no "
                        f"chain's label, and no [{chain.label}]")
    for_digits = section.first_of(*config.DIGIT_KEYS)
    if for_digits and (for_pixels := section.first_of(*config.PICTURE_KEYS)):
        section.refuse(for_pixels, f"this is for a matrix, and {for_digits} for digits")
    return section


def guess_digits(chain: Chain, section: Section) -> bool:
    """For a chain without a section. Where the other kind is as likely, it says what it assumed."""
    for_digits = chain.rows < font.REGULAR.height
    if for_digits:
        # Two modules of digits side by side, or eight digits in a line, are still usual.
        doubtful = chain.rows >= font.SMALL.height or chain.columns > (16 if chain.rows > 1 else 64)
    else:
        doubtful = chain.rows <= 8 and chain.columns <= 16
    if doubtful:
        assumed, other = ("seven-segment digits", "if it is a matrix, 'ledchain layout --find' "
                          "finds its section") if for_digits else \
            (f"a matrix of {chain.columns}x{chain.rows}",
             f"if it is digits, give --digits 0-{chain.rows - 1}, or that key")
        command.say(f"ledchain: {section.path} has no [{chain.label}], so it is taken for "
                    f"{assumed}; {other}")
    return for_digits


def load(chain: Chain, path: Optional[Path]) -> Optional[Display]:
    """None for a chain that the file says nothing of."""
    section = section_of(chain, path)
    if not section.keys:
        return None
    if section.first_of(*config.DIGIT_KEYS):
        return digits_of(section, chain)
    return sign_of(section, chain)


def place(chain: Chain, display: Optional[Display], output: int) -> dict[str, object]:
    """Chain.place(), with the place on the display under "sign" if the output has one."""
    found = display.place(output) if display else None
    return {**chain.place(output), **({"sign": found} if found else {})}


def describe(chain: Chain, display: Optional[Display], output: int) -> str:
    """Chain.describe(), followed by such as ", at x 5 y 3 (red)" or ", at digit 2 segment b"."""
    words = [f"({value})" if name == "color" else f"{name} {value}"
             for name, value in (display.place(output) if display else {}).items()]
    return chain.describe(output) + (", at " + " ".join(words) if words else "")


def add_orientation(parser: argparse._ActionsContainer) -> None:
    for name, text in (("mirror", "column 0 is on the right"), ("flip", "row 0 is at the bottom")):
        parser.add_argument(f"--{name}", action=argparse.BooleanOptionalAction, help=text)
