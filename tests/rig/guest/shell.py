# SPDX-License-Identifier: GPL-2.0
"""make shell, inside the machine: a prompt that scrolls below a live view of the board."""

import fcntl
import itertools
import os
import struct
import subprocess
import sys
import termios
from pathlib import Path

from . import view
from .board import Board

# On a lower terminal, the matrix is drawn at half its height to leave room for the prompt.
TALL = 32
ORIGIN_ON, ORIGIN_OFF = "\x1b[?6h", "\x1b[?6l"
WELCOME = """\
The host's files are here, read-only. Ctrl-D leaves. Try:
  echo 40 > bar::out3/brightness          echo heartbeat > bar::out9/trigger
  echo 255 > rgb:status/brightness        vcom tune
  echo open=5 > $EMULATOR/chain0          ledchain check
  ledchain text -d sign Hello             ledchain status -d sign
"""


def main(lines: int, columns: int) -> None:
    board = Board()
    view.set_up(board)
    drawing = view.View(board, colored=True, compact=lines < TALL)

    def picture() -> list[str]:
        return [*itertools.chain(*drawing.frame(0.04).values()), "─" * min(columns, 74)]

    below = len(picture()) + 1

    fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))

    # In origin mode, "clear" puts the cursor at the top of the part that scrolls, below the view.
    print(f"\x1b[2J\x1b[{below};{lines}r{ORIGIN_ON}{WELCOME}", end="", flush=True)
    shell = ["bash", "--norc"] if Path("/bin/bash").exists() else ["sh"]
    with subprocess.Popen([*shell, "-i"], cwd="/sys/class/leds", env={
            **os.environ, "PS1": "board# ", "EMULATOR": "/sys/kernel/debug/emulator"}) as prompt:
        while prompt.poll() is None:
            rows = "".join(f"\x1b[{row}H{text}\x1b[K" for row, text in enumerate(picture(), 1))
            os.write(1, f"\x1b7{ORIGIN_OFF}{rows}\x1b8".encode())
    print(f"{ORIGIN_OFF}\x1b[r\x1b[{lines}H", flush=True)
    termios.tcdrain(1)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
