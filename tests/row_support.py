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


def expect_a_stall_to_leave_no_row_on(chain, wiring):
    """For four rows of eight"""
    chain.show([255] * 31)
    chain.pins.set("clear")
    hog_the_cpu()
    reading = chain.pins.read()
    darkest_ns, turn_ns = min(reading.all("longest_dark_ns")), reading["longest_turn_ns"]
    # A short chain on GPIOs needs no thread, and goes on.
    assert wiring == "gpio" or darkest_ns > 5e6, darkest_ns
    assert 0 < turn_ns <= 2 * PERIOD_NS / 4, turn_ns
