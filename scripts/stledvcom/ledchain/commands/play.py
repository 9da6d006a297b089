# SPDX-License-Identifier: GPL-2.0
"""ledchain play: shows raw frames or PNM pictures, at a steady rate or as they come."""

import argparse
import json
import os
import stat
import sys
import time
from pathlib import Path
from typing import Iterable, Iterator

from ... import Failure, command
from .. import values
from ..device import timing
from ..device.chain import FULL, Chain, find_one
from ..display import config, film, layout, stage

FORMATS = {"raw": film.Raw, **dict.fromkeys(("pnm", "pbm", "pgm", "ppm"), film.Pnm)}
RATE = 25

# All that a pipe holds
CHUNK = 65536

# The driver's figure for its refresh is a quarter of a second old, and follows a picture slowly.
REFRESH_SETTLES_S = 1

# For a driver without dimming, which would show the darkest grey at full light
ON_OR_OFF = bytes(FULL * (level > FULL // 2) for level in range(256))


def chunks(fd: int) -> Iterator[bytes]:
    while chunk := os.read(fd, CHUNK):
        yield chunk
    yield b""


def check_file(fd: int, reader: film.Raw) -> None:
    """A file with a mistake is refused before its first frame, and a pipe when that comes."""
    status = os.fstat(fd)
    if not stat.S_ISREG(status.st_mode):
        return
    start = os.lseek(fd, 0, os.SEEK_CUR)
    if isinstance(reader, film.Pnm):
        for _ in reader.batches(chunks(fd)):
            pass
        os.lseek(fd, start, os.SEEK_SET)
    elif status.st_size % reader.length:
        reader.cut(os.pread(fd, reader.length, start), 0, False)
        raise Failure(f"{reader.name} has {status.st_size} bytes, but {reader.wanted}")


def pictures(fd: int, reader: film.Raw, live: bool = False, loop: bool = False) -> Iterator[bytes]:
    while True:
        for batch in reader.batches(chunks(fd)):
            yield from (frame.picture() for frame in (batch[-1:] if live else batch))
        if not loop:
            return
        os.lseek(fd, 0, os.SEEK_SET)


def watching_refresh(chain: Chain, shown: Iterable[bytes]) -> Iterator[bytes]:
    """Says once that the chain flickers. Only a person is kept waiting after a short film."""
    def said() -> bool:
        if advice := timing.flicker(chain):
            command.say(f"ledchain: {advice}")
        return bool(advice)

    rest, first, due = iter(shown), 0.0, 0.0
    for picture in rest:
        yield picture
        if not first:
            first = time.monotonic()
            due = first + REFRESH_SETTLES_S
        elif time.monotonic() > due:
            if said():
                yield from rest
                return
            due = time.monotonic() + REFRESH_SETTLES_S
    if sys.stderr.isatty() and chain.rows > 1:
        time.sleep(max(0, first + REFRESH_SETTLES_S - time.monotonic()))
    if time.monotonic() >= first + REFRESH_SETTLES_S:
        said()


def play(args: argparse.Namespace) -> int:
    if args.live and (args.loop or args.rate):
        raise Failure("--live shows frames as they come, so it takes neither --loop nor --rate")
    chain = find_one(args.device)
    kind = FORMATS.get(args.format or Path(args.file).suffix[1:].casefold(), film.Raw)
    section = layout.section_of(chain, args.config)
    if key := section.first_of(*config.DIGIT_KEYS):
        if kind is film.Pnm:
            section.refuse(key, f"{chain.label} has digits, which cannot show a picture")
        section = config.Section(section.path)
    sign = layout.sign_of(section, chain, args.mirror, args.flip)

    reader = kind("the input" if args.file == "-" else args.file, sign)
    with open(sys.stdin.fileno() if args.file == "-" else args.file, "rb", buffering=0) as source:
        if source.isatty():
            raise Failure("give a file of frames, or pipe them in")
        if args.loop and not source.seekable():
            raise Failure("--loop needs a file, as a pipe cannot be read again")
        check_file(source.fileno(), reader)
        shown = pictures(source.fileno(), reader, args.live, args.loop)
        if kind is film.Pnm and not chain.dims:
            shown = (picture.translate(ON_OR_OFF) for picture in shown)
        if not args.live:
            shown = stage.paced(shown, args.rate or RATE)
        count = stage.show(chain, sign, watching_refresh(chain, shown))
    if args.json:
        command.emit(json.dumps({"label": chain.label, "frames": count}))
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("play", play, "show PGM or PPM pictures, or raw frames")
    sub.add_argument("file", nargs="?", default="-", metavar="FILE",
                     help="the frames (default: standard input)")
    sub.add_argument("--format", type=str.casefold, choices=FORMATS, metavar="raw|pnm",
                     help="pnm is PBM, PGM or PPM (default: by the file's ending, or else raw)")
    sub.add_argument("--rate", type=values.option(values.rate), metavar="HZ",
                     help=f"frames in a second (default {RATE})")
    sub.add_argument("--loop", action="store_true", help="repeat the file until interrupted")
    sub.add_argument("--live", action="store_true",
                     help="show the newest frame at once, and drop those that it has overtaken")
    layout.add_orientation(sub)
