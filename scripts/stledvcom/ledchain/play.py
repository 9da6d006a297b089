# SPDX-License-Identifier: GPL-2.0
"""ledchain play: shows raw frames at a steady rate."""

import argparse
import json
import os
import stat
import sys
import time
from typing import BinaryIO, Iterable, Iterator

from .. import Failure, command
from . import values
from .chain import Chain, find_one

# How files begin that people take for raw frames
PICTURES = {b"\x89PNG\r\n": "PNG", b"GIF87a": "GIF", b"GIF89a": "GIF", b"P5\n": "PGM",
            b"P6\n": "PPM", b"\xff\xd8\xff\xe0": "JPEG", b"YUV4MPEG2": "Y4M"}


def paced(frames: Iterable[bytes], rate: float) -> Iterator[bytes]:
    """Yields each frame when it is due, and ends when the last one has had its time."""
    due = time.monotonic()
    for frame in frames:
        # After a source has stalled, the frames that follow keep their rate and do not rush.
        if time.monotonic() > due + 0.5 / rate:
            due = time.monotonic()
        time.sleep(max(0, due - time.monotonic()))
        yield frame
        due += 1 / rate
    time.sleep(max(0, due - time.monotonic()))


def turned(frame: bytes, columns: int, mirror: bool, flip: bool) -> bytes:
    rows = [frame[first:first + columns] for first in range(0, len(frame), columns)]
    return b"".join(row[::-1] if mirror else row for row in (rows[::-1] if flip else rows))


def add_orientation(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--mirror", action="store_true", help="column 0 is on the right")
    parser.add_argument("--flip", action="store_true", help="row 0 is at the bottom")


def show(chain: Chain, frames: Iterable[bytes], args: argparse.Namespace) -> int:
    """Returns the number of frames shown."""
    count = 0
    with chain.screen() as put:
        for count, frame in enumerate(frames, 1):
            put(turned(frame, chain.columns, args.mirror, args.flip))
    return count


def read_frames(source: BinaryIO, name: str, columns: int, rows: int) -> Iterator[bytes]:
    """A file that is not whole frames is refused before its first, and a pipe at its end."""
    size = columns * rows
    wanted = f"a frame is {size} bytes, one for each of {columns} x {rows} pixels"
    status = os.fstat(source.fileno())
    frame = source.read(size)
    for start, kind in PICTURES.items():
        if frame.startswith(start):
            raise Failure(f"{name} is a {kind} file, not raw frames: convert it so that {wanted}")
    if not frame:
        raise Failure(f"{name} is empty")
    if stat.S_ISREG(status.st_mode) and status.st_size % size:
        raise Failure(f"{name} has {status.st_size} bytes, but {wanted}")
    while len(frame) == size:
        yield frame
        frame = source.read(size)
    if frame:
        raise Failure(f"{name} ended {len(frame)} bytes into a frame; {wanted}")


def play(args: argparse.Namespace) -> int:
    chain = find_one(args.device)
    name = "the input" if args.file == "-" else args.file
    with open(sys.stdin.fileno() if args.file == "-" else args.file, "rb") as source:
        if source.isatty():
            raise Failure("give a file of frames, or pipe them in")
        if args.loop and not source.seekable():
            raise Failure("--loop needs a file, as a pipe cannot be read again")

        def frames() -> Iterator[bytes]:
            yield from read_frames(source, name, chain.columns, chain.rows)
            while args.loop:
                source.seek(0)
                yield from read_frames(source, name, chain.columns, chain.rows)

        count = show(chain, paced(frames(), args.rate), args)
    if args.json:
        print(json.dumps({"label": chain.label, "frames": count}))
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("play", play, "show raw frames, one byte for each output or pixel")
    sub.add_argument("file", nargs="?", default="-", metavar="FILE",
                     help="the frames (default: standard input)")
    sub.add_argument("--rate", type=values.option(values.rate), default=25.0, metavar="HZ",
                     help="frames in a second (default 25)")
    sub.add_argument("--loop", action="store_true", help="repeat the file until interrupted")
    add_orientation(sub)
