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
ENTER = (b"\r", b"\n")

# A barcode scanner types faster than this, from one character to the next.
SCAN_GAP_S = 0.2
CHECK_EVERY_S = 0.1


def read_key(fd: int) -> bytes:
    """One byte, or a whole escape sequence. Esc itself is the one that nothing follows."""
    key = os.read(fd, 1)
    while re.fullmatch(rb"\x1b(O|\[[0-9;]*)?", key) and select.select([fd], [], [], 0.1)[0]:
        key += os.read(fd, 1) or b"?"
    return key


def drop_rest_of_scan(fd: int) -> None:
    while select.select([fd], [], [], SCAN_GAP_S)[0] and os.read(fd, 4096):
        pass


@contextlib.contextmanager
def single_keys(check: Callable[[], None] = lambda: None) -> Iterator[Callable[[], Optional[int]]]:
    """Yields a function that gives the next key's move, or None for Enter. Esc interrupts.

    It calls `check` as it waits, and after each key.

    A scanner types text and then Enter, so an Enter that follows text is dropped.
    """
    fd, after_text = sys.stdin.fileno(), False

    def next_move() -> Optional[int]:
        nonlocal after_text
        while not select.select([fd], [], [], CHECK_EVERY_S)[0]:
            check()
        key = read_key(fd)
        if key in (b"", b"\x03", b"\x04") or not key.strip(ESCAPE):
            raise KeyboardInterrupt
        check()
        if key not in ENTER:
            after_text = not key.startswith(ESCAPE)
            return MOVES.get(key[2:], 0)
        if not after_text:
            return None
        after_text = False
        drop_rest_of_scan(fd)
        say("\nNot taken: a scan, or text before Enter. Press Enter alone to go on.")
        return 0

    before = termios.tcgetattr(fd)
    tty.setcbreak(fd)
    try:
        drop_rest_of_scan(fd)
        yield next_move
    finally:
        with contextlib.suppress(termios.error):
            termios.tcsetattr(fd, termios.TCSAFLUSH, before)
        say("")
