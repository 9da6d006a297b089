# SPDX-License-Identifier: GPL-2.0
"""vcom tune: moves VCOM with the arrow keys."""

import argparse
import contextlib
import shutil
import sys

from ... import Failure
from ..screen import keys, patterns as pattern
from ...command import report, say
from ..chip.dac import Dac
from ..station.panel import Station


def draw(dac: Dac, code: int, rising: int) -> None:
    width = max(10, min(48, shutil.get_terminal_size().columns - 28))
    place = round((code - dac.least) / (dac.greatest - dac.least) * (width - 1))
    scale = ("-" * place + "#").ljust(width, "-")[::rising]
    say(f"\r[{scale}] {dac.describe(code)}\x1b[K", end="")


def choose(dac: Dac, start: int) -> int:
    """Returns the code that was chosen with Enter; Esc raises KeyboardInterrupt."""
    code = dac.clamp(start)
    rising = -1 if dac.scale < 0 else 1

    with keys.single_keys() as next_move:
        say("Arrows move VCOM by a step, Page Up and Down by 8. Enter stores, Esc restores.")
        while True:
            dac.set(code)
            draw(dac, code, rising)
            if (move := next_move()) is None:
                return code
            code = dac.clamp(code + rising * move)


def tune(args: argparse.Namespace, dac: Dac) -> int:
    if not sys.stdin.isatty():
        raise Failure("tune needs a terminal; in a script, use set and store")
    if args.framebuffer and not args.pattern:
        raise Failure("--framebuffer goes with --pattern")
    station = Station(args, dac, "tune")
    serial = station.next_serial()
    with pattern.showing(args) if args.pattern else contextlib.nullcontext(), \
            station.settled(serial, lambda record: choose(dac, dac.get())) as (facts, text):
        report(args, facts | ({"serial": serial} if serial else {}), text)
    return 0
