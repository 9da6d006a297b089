# SPDX-License-Identifier: GPL-2.0
"""Fonts in files: the console's PSF, and X's BDF. A shape is decoded when it is asked for."""

import functools
import gzip
import io
import re
import struct
import zlib
from pathlib import Path
from typing import Optional

from ... import Failure, files
from .font import BUILT_IN, Font, Shape

CONSOLE_FONTS = Path("/usr/share/consolefonts")
# Unifont, which has all of Unicode's first plane, takes 10 MB as BDF.
MAX_BYTES = 32 * files.MB
MAX_SIDE = 256
CACHED_SHAPES = 1024

PSF1, PSF2 = b"\x36\x04", b"\x72\xb5\x4a\x86"


def dots(row: bytes, width: int) -> str:
    bits = "".join(f"{byte:08b}" for byte in row)
    return bits[:width].ljust(width, "0").replace("0", ".").replace("1", "#")


def check_sides(name: str, *sides: int) -> None:
    if any(abs(side) > MAX_SIDE for side in sides):
        raise Failure(f"{name} has characters of over {MAX_SIDE} pixels a side, the limit")


def psf(name: str, data: bytes) -> Font:
    """After the shapes may come a table, with the characters of each and then its sequences."""
    if data.startswith(PSF1):
        mode, height = struct.unpack_from("BB", data, 2)
        start, count, size, width, has_table = 4, 512 if mode & 1 else 256, height, 8, mode & 6
        table = data[start + count * size:].decode("utf-16-le", "replace")
        entries = [entry.partition("\ufffe")[0] for entry in table.split("\uffff")]
    else:
        start, flags, count, size, height, width = struct.unpack_from("<6I", data, 8)
        has_table = flags & 1
        entries = [entry.partition(b"\xfe")[0].decode("utf-8", "ignore")
                   for entry in data[start + count * size:].split(b"\xff", count)]
    check_sides(name, width, height)
    stride = (width + 7) // 8
    if not size or size != stride * height or len(data) < start + count * size:
        raise ValueError

    # Without a table, only ASCII is sure to be in its place.
    numbers = {character: number for number, entry
               in enumerate((entries if has_table else list(map(chr, range(127))))[:count])
               for character in entry if character >= " "}

    def find(character: str) -> Optional[Shape]:
        if character not in numbers:
            return None
        first = start + numbers[character] * size
        return tuple(dots(data[row:row + stride], width)
                     for row in range(first, first + size, stride))

    return Font(name, height, find)


def bdf(name: str, data: bytes) -> Font:
    text = data.decode("latin-1").replace("\r", "")
    head = text.partition("\nSTARTCHAR")[0]

    def field(key: str, within: str) -> list[str]:
        match = re.search(rf"^{key}[ \t]+(.*)", within, re.M)
        return match[1].replace('"', "").split() if match else []

    _, height, _, bottom = map(int, field("FONTBOUNDINGBOX", head))
    ascent = int("".join(field("FONT_ASCENT", head)) or height + bottom)
    height = ascent + int("".join(field("FONT_DESCENT", head)) or -bottom)
    check_sides(name, height, ascent)
    charset = "-".join(field("CHARSET_REGISTRY", head) + field("CHARSET_ENCODING", head))
    starts = {int(match[1]): match.end() for match in re.finditer(r"\nENCODING +(\d{1,9})", text)}
    if height < 1 or "\nENDFONT" not in text:
        raise ValueError

    def code(character: str) -> Optional[int]:
        if not charset or charset.upper().startswith("ISO10646") or character.isascii():
            return ord(character)
        try:
            return int.from_bytes(character.encode(charset), "big")
        except (LookupError, ValueError):
            return None

    def decode(entry: str) -> Optional[Shape]:
        advance = int((field("DWIDTH", entry) or field("DWIDTH", head))[0])
        width, rows, left, bottom = map(int, field("BBX", entry))
        check_sides(name, advance, width, rows, left, bottom)
        top = ascent - bottom - rows
        lines = dict(enumerate(entry.partition("BITMAP")[2].split(), top))
        if width and len(lines) != rows:
            raise ValueError
        # What sticks out makes the character larger. One with no advance is an accent.
        beyond = max(0, -top, top + rows - height)
        return tuple(("." * left + dots(bytes.fromhex(lines.get(row, "")), width))
                     .ljust(advance, ".") for row in range(-beyond, height + beyond)) \
            if advance > 0 else None

    @functools.lru_cache(CACHED_SHAPES)
    def find(character: str) -> Optional[Shape]:
        if (number := code(character)) is None or number not in starts:
            return None
        try:
            return decode(text[starts[number]:text.index("ENDCHAR", starts[number])])
        except (ValueError, IndexError):
            line = text.count("\n", 0, starts[number]) + 1
            raise Failure(f"{name}:{line}: the shape of {character!r} is damaged") from None

    return Font(name, height, find)


def load(name: str, folder: Path = Path()) -> Font:
    """A built-in font, a file with its path from that folder, or one of the console's fonts."""
    if name.strip().casefold() in BUILT_IN:
        return BUILT_IN[name.strip().casefold()]
    places = [folder / name, *(CONSOLE_FONTS / (name + end) for end in ("", ".psf.gz", ".psf"))]
    path = next(filter(Path.exists, places), None)
    if not path:
        raise Failure(f"the font {name[:200]!r} is neither a file, nor in {CONSOLE_FONTS}, "
                      "nor one of " + ", ".join(BUILT_IN))

    data = files.read(path, MAX_BYTES, "a font")
    try:
        if data.startswith(b"\x1f\x8b"):
            with io.BufferedReader(gzip.open(io.BytesIO(data))) as packed:  # type: ignore[arg-type]
                data = files.read_from(packed, path, MAX_BYTES, "a font")
        if data.startswith((PSF1, PSF2)):
            return psf(str(path), data)
        if b"STARTFONT" in data[:1000]:
            return bdf(str(path), data)
    except (ValueError, EOFError, struct.error, zlib.error, gzip.BadGzipFile):
        raise Failure(f"the font {path} is damaged or cut short") from None
    raise Failure(f"{path} is neither a PSF nor a BDF font; pcf2bdf and otf2bdf convert others")
