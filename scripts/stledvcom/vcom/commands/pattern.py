# SPDX-License-Identifier: GPL-2.0
"""vcom pattern: draws a test pattern on the screen, or into a file."""

import argparse
import re
import sys
from pathlib import Path

from ... import Failure
from ...command import Parser, report, say, undisturbed
from .. import options
from ..screen import keys
from ..screen.framebuffer import Framebuffer
from ..screen.patterns import FIRST_SCREEN, PATTERNS, name_of, png, tile

LARGEST_SIDE = 16384


def size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*[x×*]\s*([0-9]{1,9})\s*", text.lower())
    if not match or not all(1 <= int(side) <= LARGEST_SIDE for side in match.groups()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1920x1080, of at most "
                                         f"{LARGEST_SIDE} each way")
    return int(match[1]), int(match[2])


def step_through(screen: Framebuffer, level: int) -> str:
    """Returns the pattern that was kept with Enter; Esc puts the old picture back."""
    if not sys.stdin.isatty():
        raise Failure(f"stepping needs a terminal; in a script, name one of {', '.join(PATTERNS)}")
    names, at, before = list(PATTERNS), 0, screen.read()
    try:
        with keys.single_keys() as next_move:
            say("Arrows step through the patterns. Enter keeps one, Esc restores the screen.")
            while True:
                name = names[at % len(names)]
                say(f"\r{name}: {PATTERNS[name].text}\x1b[K", end="")
                screen.fill(tile(name, level))
                if (move := next_move()) is None:
                    return name
                at += move
    except BaseException:
        with undisturbed():
            screen.write(before)
        raise


def run(args: argparse.Namespace) -> int:
    name = args.name
    if bool(args.png) != bool(args.size):
        raise Failure("--png and --size go together: give the panel's own resolution")
    if args.png:
        if not name:
            raise Failure(f"--png needs one of the patterns {', '.join(PATTERNS)}")
        path, (width, height) = args.png, args.size
        path.write_bytes(png(tile(name, args.level), width, height))
    else:
        path = args.framebuffer or FIRST_SCREEN
        with open(path, "r+b", buffering=0) as file:
            screen = Framebuffer(file.fileno(), path)
            width, height = screen.width, screen.height
            name = name or step_through(screen, args.level)
            # Also after stepping, as the console may have printed over it.
            screen.fill(tile(name, args.level))
    report(args, {"pattern": name, "file": str(path), "width": width, "height": height},
           f"{path}: {name}, {width}x{height}")
    return 0


def add_to(parser: Parser) -> None:
    sub = parser.add_command("pattern", run, "draw a picture that brings flicker out")
    sub.add_argument("name", nargs="?", type=name_of, metavar="NAME",
                     choices=list(PATTERNS),
                     help="%(choices)s (default: step through them with the arrow keys)")
    options.add_level(sub)
    target = sub.add_mutually_exclusive_group()
    target.add_argument("--framebuffer", type=Path, metavar="DEVICE",
                        help="draw on this one (default /dev/fb0)")
    target.add_argument("--png", type=Path, metavar="FILE", help="write a PNG file instead")
    sub.add_argument("--size", type=size, metavar="WxH", help="the PNG's size in pixels")
