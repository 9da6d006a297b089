# SPDX-License-Identifier: GPL-2.0
"""What the tests of matrices share."""

import os
import time

PERIOD_NS = 4_000_000
SPARE_PIN = 26

# Each of four rows of eight has another pattern, and so needs the bus.
DIAGONAL = [255 * (pixel % 9 == 0) for pixel in range(32)]


def lines(*pins):
    return [cell for pin in pins for cell in ("gpio", pin, 0)]


def hog_the_cpu(board, pins):
    """Keeps the driver's thread from running for 5 ms, six times."""
    pins.request(SPARE_PIN, False)
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
    try:
        for _ in range(6):
            time.sleep(0.0047)
            # Only the emulator's operations take time.
            board.part.set(gpio_read_ns=1_000_000)
            for _ in range(5):
                pins.get(SPARE_PIN)
            board.part.set(gpio_read_ns=100)
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
