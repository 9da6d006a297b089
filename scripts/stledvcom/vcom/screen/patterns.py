# SPDX-License-Identifier: GPL-2.0
"""The pictures that bring a panel's flicker out.

A panel drives half of its subpixels with each polarity, so that their flicker cancels. A pattern
lights only one half, in mid grey, where light depends most on voltage. Which half that is
depends on the panel's inversion scheme.
"""

import argparse
import contextlib
import struct
import zlib
from pathlib import Path
from typing import Callable, Iterator, NamedTuple

from ...command import undisturbed
from .framebuffer import Colour, Framebuffer, Tile

FIRST_SCREEN = Path("/dev/fb0")
SIGNATURE = b"\x89PNG\r\n\x1a\n"


class Pattern(NamedTuple):
    text: str
    # Of a pixel's column, its row, and red, green or blue as 0 to 2. Even values are lit.
    polarity: Callable[[int, int, int], int]


PATTERNS = {
    "dot": Pattern("subpixels in a chequerboard", lambda x, y, part: 3 * x + part + y),
    "column": Pattern("every other column of subpixels", lambda x, y, part: 3 * x + part),
    "line": Pattern("every other row", lambda x, y, part: y),
    "two-line": Pattern("every other pair of rows", lambda x, y, part: y // 2),
    "two-line-dot": Pattern("a chequerboard of subpixels, two rows high",
                            lambda x, y, part: 3 * x + part + y // 2),
    "two-line-dot-shifted": Pattern("the same, beginning with a single row",
                                    lambda x, y, part: 3 * x + part + (y + 1) // 2),
    "pixel-dot": Pattern("whole pixels in a chequerboard", lambda x, y, part: x + y),
    "pixel-column": Pattern("every other column of whole pixels", lambda x, y, part: x),
}


def tile(name: str, level: int) -> Tile:
    """Every pattern repeats after two columns and four rows."""
    def colour(x: int, y: int) -> Colour:
        red, green, blue = (0 if PATTERNS[name].polarity(x, y, part) % 2 else level
                            for part in range(3))
        return red, green, blue

    return [[colour(x, y) for x in range(2)] for y in range(4)]


def png(picture: Tile, width: int, height: int) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        body = kind + data
        return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))

    rows = [b"\0" + (b"".join(map(bytes, row)) * width)[:3 * width] for row in picture]
    packer = zlib.compressobj()
    data = b"".join(packer.compress(rows[y % len(rows)]) for y in range(height)) + packer.flush()
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)  # 8 bits each of R, G and B
    return SIGNATURE + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")


def name_of(text: str) -> str:
    return text.strip().lower()


@contextlib.contextmanager
def showing(args: argparse.Namespace) -> Iterator[None]:
    """Has `--pattern` on the screen for the length of the block."""
    path = args.framebuffer or FIRST_SCREEN
    with open(path, "r+b", buffering=0) as file:
        screen = Framebuffer(file.fileno(), path)
        before = screen.read()
        try:
            screen.fill(tile(args.pattern, args.level))
            yield
        finally:
            with undisturbed():
                screen.write(before)
