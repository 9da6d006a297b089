# SPDX-License-Identifier: GPL-2.0
"""vcom tune: moves VCOM with the arrow keys."""

import argparse
import contextlib
import shutil
import sys
from pathlib import Path

from ... import Failure
from ...command import Parser, report, say
from .. import options
from ..chip.dac import Dac
from ..screen import keys, patterns
from ..station.panel import Station


def draw(dac: Dac, code: int, rising: int) -> None:
    width = max(10, min(48, shutil.get_terminal_size().columns - 28))
    place = round((code - dac.least) / (dac.greatest - dac.least) * (width - 1))
    scale = ("-" * place + "#").ljust(width, "-")[::rising]
    say(f"\r[{scale}] {dac.describe(code)}\x1b[K", end="")


def choose(dac: Dac, recorded: bool) -> int:
    """Returns the code that was chosen with Enter; Esc raises KeyboardInterrupt."""
    code = dac.clamp(dac.get())
    rising = -1 if dac.scale < 0 else 1

    # The result must not be recorded under the serial number of a panel that has gone.
    with keys.single_keys(dac.check_same_chip if recorded else lambda: None) as next_move:
        say("Arrows move VCOM by a step, Page Up and Down by 8. Enter stores, Esc restores.")
        while True:
            dac.set(code)
            draw(dac, code, rising)
            if (move := next_move()) is None:
                return code
            code = dac.clamp(code + rising * move)


def run(args: argparse.Namespace, dac: Dac) -> int:
    if not sys.stdin.isatty():
        raise Failure("tune needs a terminal; in a script, use set and store")
    if args.framebuffer and not args.pattern:
        raise Failure("--framebuffer goes with --pattern")
    dac.check_may_move()
    station = Station(args, dac, "tune")
    serial = station.next_serial()
    with patterns.showing(args) if args.pattern else contextlib.nullcontext(), \
            station.settled(serial, lambda record: choose(dac, bool(serial))) as (facts, text):
        report(args, facts | ({"serial": serial} if serial else {}), text)
    return 0


def add_to(parser: Parser) -> None:
    sub = options.add_panel_command(parser, "tune", run,
                                    "move VCOM with the arrow keys; Enter stores it")
    sub.set_defaults(store=True)
    sub.add_argument("--pattern", type=patterns.name_of, choices=list(patterns.PATTERNS),
                     metavar="NAME", help="show this test pattern meanwhile: %(choices)s")
    options.add_level(sub)
    sub.add_argument("--framebuffer", type=Path, metavar="DEVICE",
                     help="draw the pattern on this one (default /dev/fb0)")
    options.add_record_options(sub)
    options.add_cycle_timeout(sub)
