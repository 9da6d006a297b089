# SPDX-License-Identifier: GPL-2.0
"""Moves VCOM with the arrow keys."""

import contextlib
import os
import re
import select
import shutil
import sys
import termios
import tty
from typing import Iterator

from .. import Failure
from ..command import say
from .dac import Dac

# Steps towards a higher VCOM
MOVES = {b"C": 1, b"A": 1, b"D": -1, b"B": -1, b"5~": 8, b"6~": -8}
ESCAPE = b"\x1b"


@contextlib.contextmanager
def single_keys(fd: int) -> Iterator[None]:
    before = termios.tcgetattr(fd)
    tty.setcbreak(fd)
    try:
        yield
    finally:
        with contextlib.suppress(termios.error):
            termios.tcsetattr(fd, termios.TCSAFLUSH, before)
        say("")


def read_key(fd: int) -> bytes:
    """One byte, or a whole escape sequence. Esc itself is the one that nothing follows."""
    key = os.read(fd, 1)
    while re.fullmatch(rb"\x1b(O|\[[0-9;]*)?", key) and select.select([fd], [], [], 0.1)[0]:
        key += os.read(fd, 1) or b"?"
    return key


def draw(dac: Dac, code: int, rising: int) -> None:
    width = max(10, min(48, shutil.get_terminal_size().columns - 28))
    place = round((code - dac.least) / (dac.greatest - dac.least) * (width - 1))
    scale = ("-" * place + "#").ljust(width, "-")[::rising]
    say(f"\r[{scale}] {dac.describe(code)}\x1b[K", end="")


def tune(dac: Dac, start: int) -> int:
    """Returns the code that was chosen with Enter; Esc raises KeyboardInterrupt."""
    if not sys.stdin.isatty():
        raise Failure("tune needs a terminal; in a script, use set and store")
    fd, code = sys.stdin.fileno(), dac.clamp(start)
    rising = -1 if dac.scale < 0 else 1

    with single_keys(fd):
        say("Arrows move VCOM by a step, Page Up and Down by 8. Enter stores, Esc restores.")
        while True:
            dac.set(code)
            draw(dac, code, rising)
            key = read_key(fd)
            if key in (b"\r", b"\n"):
                return code
            if key in (b"", b"q", b"\x03", b"\x04") or not key.strip(ESCAPE):
                raise KeyboardInterrupt
            code = dac.clamp(code + rising * MOVES.get(key[2:], 0))
