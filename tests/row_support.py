# SPDX-License-Identifier: GPL-2.0
"""What the tests of matrices share."""

import os
import time

from rig.guest.board import EMULATOR, write

PERIOD_NS = 4_000_000

# Each of four rows of eight has another pattern, and so needs the bus.
DIAGONAL = [255 * (pixel % 9 == 0) for pixel in range(32)]


def lines(*pins):
    return [cell for pin in pins for cell in ("gpio", pin, 0)]


def hog_the_cpu():
    """Keeps the driver's thread from running for 5 ms, six times."""
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
    try:
        for _ in range(6):
            time.sleep(0.0047)
            write(EMULATOR / "spin", 5000)
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
