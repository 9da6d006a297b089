# SPDX-License-Identifier: GPL-2.0
"""Every test gets a bare board, and fails if it breaches a datasheet or upsets the kernel."""

import pytest

from rig.guest.board import Board, KernelLog
from rig.guest.pins import Pins
from rig import SPLAT


@pytest.fixture
def log():
    kernel_log = KernelLog()
    yield kernel_log
    kernel_log.close()


@pytest.fixture
def pins(board):
    header = Pins()
    yield header
    header.close()


@pytest.fixture
def no_slack():
    """A program's timers may otherwise come 50 µs late."""
    with open("/proc/self/timerslack_ns", "r+b", buffering=0) as slack:
        slack.write(b"1")
        yield
        slack.write(b"0")


@pytest.fixture(scope="session")
def the_board():
    board = Board()
    board.reset()
    return board


@pytest.fixture(autouse=True)
def board(the_board, log):
    yield the_board
    try:
        the_board.part.set(flood=0, fail_buses=0)
        the_board.unload()
        breaches = the_board.breaches()
    finally:
        the_board.reset()
    assert breaches == []
    assert not SPLAT.search(log()), log()
