# SPDX-License-Identifier: GPL-2.0
"""Cuts a stream into frames as its bytes arrive: raw ones, or pictures in the PNM formats."""

import re
import struct
from typing import Callable, Iterable, Iterator, NamedTuple, Optional

from ... import Failure, files
from .. import colors
from .layout import Sign
from .wiring import Size

# How files begin that people take for frames
PICTURES = {b"\x89PNG\r\n": "PNG", b"GIF87a": "GIF", b"GIF89a": "GIF", b"P5\n": "PGM",
            b"P6\n": "PPM", b"\xff\xd8\xff\xe0": "JPEG", b"YUV4MPEG2": "Y4M"}

# With its comments, and with its numbers written out
MAX_PICTURE = 250 * files.KB

# As in netpbm, a comment may stand wherever a space may, and ends the number before it.
SPACE = rb"(?:\s|#[^\r\n]*[\r\n])"
NUMBER = SPACE + rb"+(\d{1,9})"
HEADER = re.compile(rb"%s*P(?:([14])%s%s|([2356])%s%s%s)%s" % (SPACE, *[NUMBER] * 5, SPACE))
COMMENT = re.compile(rb"#[^\r\n]*")

# What may still become a header or a raster, once its comments are taken out
HEADER_SO_FAR = re.compile(rb"\s*(?:P(?:[1-6][\s\d]*)?)?")
BITS_SO_FAR = re.compile(rb"[\s01]*")
NUMBERS_SO_FAR = re.compile(rb"(?:\s|\d{1,9}(?!\d))*")


class Frame(NamedTuple):
    """Where it ends in the data, and a function that gives its picture, if that is wanted."""

    end: int
    picture: Callable[[], bytes]


def uncommented(text: bytes) -> bytes:
    return COMMENT.sub(b"", text)


def kind_of(data: bytes) -> Optional[str]:
    return next((kind for start, kind in PICTURES.items() if data.startswith(start)), None)


class Raw:
    def __init__(self, name: str, sign: Sign):
        self.name, self.sign, self.count = name, sign, 0
        width, height = sign.size
        self.length = width * height * len(sign.colors)
        each = f"{len(sign.colors)} ({', '.join(sign.channels)})" if sign.colors[1:] else "one"
        self.wanted = (f"a frame is {self.length} bytes, {each} for each of "
                       f"{width} x {height} pixels")

    def cut(self, data: bytes, at: int, ended: bool) -> Optional[Frame]:
        """The frame that starts there, or None if it is not yet whole."""
        if not self.count and (kind := kind_of(data[:self.length])):
            raise Failure(f"{self.name} is a {kind} file, not raw frames: "
                          + ("give --format pnm" if kind in ("PGM", "PPM") else
                             f"convert it to PGM or PPM, or so that {self.wanted}"))
        if len(data) - at >= self.length:
            return Frame(at + self.length, lambda: data[at:at + self.length])
        if ended and data[at:]:
            raise Failure(f"{self.name} ended {len(data) - at} bytes into a frame; {self.wanted}")
        return None

    def batches(self, chunks: Iterable[bytes]) -> Iterator[list[Frame]]:
        """The frames that each chunk completes. An empty chunk is the end."""
        data, self.count = b"", 0
        for chunk in chunks:
            data, at, batch = data + chunk, 0, []
            try:
                while frame := self.cut(data, at, not chunk):
                    batch.append(frame)
                    at, self.count = frame.end, self.count + 1
            except Failure:
                yield batch
                raise
            yield batch
            if len(data := data[at:]) > MAX_PICTURE:
                raise files.too_long(self.place(), MAX_PICTURE, "a picture")
        if not self.count:
            raise Failure(f"{self.name} is empty")

    def place(self) -> str:
        return f"picture {self.count + 1} of {self.name}" if self.count else self.name


class Pnm(Raw):
    """P1 to P3 have their samples as text, and P4 to P6 as bytes: bits, greys and colours."""

    def cut(self, data: bytes, at: int, ended: bool) -> Optional[Frame]:
        if not (header := HEADER.match(data, at)):
            if not HEADER_SO_FAR.fullmatch(uncommented(data[at:])):
                kind = kind_of(data[at:])
                raise Failure(f"{self.place()} is not a PGM or PPM picture"
                              + (f", but {kind}" if kind not in (None, "PGM", "PPM") else ""))
        elif frame := self.samples(header, data, ended):
            return frame
        if ended and uncommented(data[at:]).strip():
            raise Failure(f"{self.place()} is cut short")
        return None

    def samples(self, header: "re.Match[bytes]", data: bytes, ended: bool) -> Optional[Frame]:
        kind, width, height, most = [*map(int, filter(None, header.groups())), 1][:4]
        if (width, height) != self.sign.size:
            raise Failure(f"{self.place()} is {Size(width, height)}, and the sign is "
                          f"{self.sign.size}")
        if not 0 < most < 65536:
            raise Failure(f"{self.place()} has {most} for white, which must be 1 to 65535")
        start, count = header.end(), width * height * (3 if kind % 3 == 0 else 1)

        if kind > 3:
            stride = (width + 7) // 8
            end = start + (stride * height if kind == 4 else count * (1 + (most > 255)))
            if end > len(data):
                return None
        else:
            sample, so_far = (rb"[01]", BITS_SO_FAR) if kind == 1 \
                else (rb"\d{1,9}(?!\d)", NUMBERS_SO_FAR)
            text = re.compile(rb"(?:%s*%s){%d}" % (SPACE, sample, count)).match(data, start)
            if not text and not so_far.fullmatch(uncommented(data[start:])):
                raise Failure(f"{self.place()} has something other than its {count} numbers")
            # The last number may have more digits to come.
            if not text or (kind > 1 and text.end() == len(data) and not ended):
                return None
            end = text.end()

        def picture() -> bytes:
            body = data[start:end] if kind > 3 else uncommented(data[start:end])
            if kind == 4:
                body = "".join(f"{int.from_bytes(body[row:row + stride], 'big'):0{8 * stride}b}"
                               [:width] for row in range(0, len(body), stride)).encode()
            if kind % 3 == 1:
                levels = body.translate(bytes.maketrans(b"01", b"\xff\0"), b" \t\n\v\f\r")
            elif kind < 4:
                levels = scaled(map(int, body.split()), most)
            elif most == 65535:
                levels = body[::2]
            elif most > 255:
                levels = scaled(struct.unpack(f">{count}H", body), most)
            else:
                levels = body.translate(scaled(range(256), most))
            if kind % 3 == 0:
                return colors.separated(levels, self.sign.channels)
            return colors.tinted(levels, b"\xff" * len(self.sign.colors))

        return Frame(end, picture)


def scaled(samples: Iterable[int], most: int) -> bytes:
    return bytes(min((sample * 255 + most // 2) // most, 255) for sample in samples)
