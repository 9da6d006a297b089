# SPDX-License-Identifier: GPL-2.0
"""The visible part of a Linux framebuffer, in the pixel format that it has."""

import fcntl
import os
import struct
import sys
from pathlib import Path

from ... import Failure

Colour = tuple[int, int, int]
Tile = list[list[Colour]]

# From linux/fb.h
FBIOGET_VSCREENINFO, FBIOGET_FSCREENINFO = 0x4600, 0x4602
FB_VISUAL_TRUECOLOR = 2
VAR_SCREENINFO, FIX_SCREENINFO = struct.Struct("20I"), struct.Struct("16sL4I3HI")


class Framebuffer:
    def __init__(self, fd: int, path: Path):
        self.fd = fd
        try:
            var = VAR_SCREENINFO.unpack_from(fcntl.ioctl(fd, FBIOGET_VSCREENINFO, bytes(256)))
            fix = FIX_SCREENINFO.unpack_from(fcntl.ioctl(fd, FBIOGET_FSCREENINFO, bytes(256)))
        except OSError as error:
            raise Failure(f"{path} is not a framebuffer") from error
        self.width, self.height, _, _, left, top, bits, _ = var[:8]
        # The offset and the length of red, green, blue and alpha
        self.fields = [var[at:at + 2] for at in range(8, 20, 3)]
        visual, self.stride = fix[5], fix[9]
        if visual != FB_VISUAL_TRUECOLOR or bits not in (16, 24, 32):
            raise Failure(f"{path} is not in true colour of 16, 24 or 32 bits: use --png")
        self.pixel_size = bits // 8
        self.start = top * self.stride + left * self.pixel_size

    def _pixel(self, colour: Colour) -> bytes:
        value: int = sum(round(part * ((1 << length) - 1) / 255) << offset
                         for part, (offset, length) in zip((*colour, 255), self.fields))
        return value.to_bytes(self.pixel_size, sys.byteorder)

    def read(self) -> list[bytes]:
        return [os.pread(self.fd, self.width * self.pixel_size, self.start + y * self.stride)
                for y in range(self.height)]

    def write(self, rows: list[bytes]) -> None:
        for y, row in enumerate(rows):
            os.pwrite(self.fd, row, self.start + y * self.stride)

    def fill(self, tile: Tile) -> None:
        rows = [(b"".join(map(self._pixel, row)) * self.width)[:self.width * self.pixel_size]
                for row in tile]
        self.write([rows[y % len(rows)] for y in range(self.height)])
