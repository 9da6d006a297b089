# SPDX-License-Identifier: GPL-2.0
"""The arrow keys, Enter and Esc, from the terminal on standard input."""

import contextlib
import os
import re
import select
import sys
import termios
import tty
from typing import Callable, Iterator, Optional

from ...command import say

MOVES = {b"C": 1, b"A": 1, b"D": -1, b"B": -1, b"5~": 8, b"6~": -8}
ESCAPE = b"\x1b"


def read_key(fd: int) -> bytes:
    """One byte, or a whole escape sequence. Esc itself is the one that nothing follows."""
    key = os.read(fd, 1)
    while re.fullmatch(rb"\x1b(O|\[[0-9;]*)?", key) and select.select([fd], [], [], 0.1)[0]:
        key += os.read(fd, 1) or b"?"
    return key


@contextlib.contextmanager
def single_keys() -> Iterator[Callable[[], Optional[int]]]:
    """Yields a function that gives the next key's move, or None for Enter. Esc interrupts."""
    fd = sys.stdin.fileno()

    def next_move() -> Optional[int]:
        key = read_key(fd)
        if key in (b"", b"q", b"\x03", b"\x04") or not key.strip(ESCAPE):
            raise KeyboardInterrupt
        return None if key in (b"\r", b"\n") else MOVES.get(key[2:], 0)

    before = termios.tcgetattr(fd)
    tty.setcbreak(fd)
    try:
        yield next_move
    finally:
        with contextlib.suppress(termios.error):
            termios.tcsetattr(fd, termios.TCSAFLUSH, before)
        say("")
