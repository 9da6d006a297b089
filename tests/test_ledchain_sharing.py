# SPDX-License-Identifier: GPL-2.0
"""The tools beside triggers, each other and other programs: none undoes what another has set."""

import contextlib
import os
import signal
import subprocess
import time

import pytest

from ledchain_support import ledchain, lit_pixels
from support import ever_lit

ALL = [*range(8)]


@pytest.fixture
def bar(board):
    return board.chain("gpio", 1, 8)


@contextlib.contextmanager
def running(*words, status=0):
    with subprocess.Popen(["ledchain", *map(str, words)], stdin=subprocess.PIPE,
                          stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        except BaseException:
            process.kill()
            raise
    assert process.returncode == status


def until_lit(chain, outputs):
    deadline = time.monotonic() + 30
    while chain.lit() != outputs:
        assert time.monotonic() < deadline


def test_a_blink_has_the_level_that_set_gave_last(bar):
    bar.led(0)["brightness"] = 5
    ledchain("set", 0, "on")
    bar.led(0)["trigger"] = "timer"
    time.sleep(1)
    assert bar.pins.measure(2).duty()[0] == pytest.approx(0.5, abs=0.01)


def test_set_writes_no_byte_between_its_own(bar, monkeypatch):
    pwrite = os.pwrite

    def another_program_comes_first(*arguments):
        bar.led(3)["brightness"] = 255
        return pwrite(*arguments)

    monkeypatch.setattr(os, "pwrite", another_program_comes_first)
    ledchain("set", "1-2,5", "on")
    assert bar.lit() == [1, 2, 3, 5]


@pytest.mark.needs()
@pytest.mark.parametrize("words, shown", [(["lamptest", "--seconds", 20], ALL),
                                          (["walk", "--step"], [0])])
def test_what_changes_during_a_test_shows_when_it_ends(bar, words, shown):
    bar.led(1)["trigger"] = "timer"
    with running(*words):
        until_lit(bar, shown)
        bar.pins.set("clear")
        bar.led(1)["brightness"] = 0
        bar.led(2)["brightness"] = 255
        bar.led(3)["trigger"] = "default-on"
        ledchain("set", 4, "on")
        ledchain("set", 5, "blink")
        time.sleep(1)
        assert bar.pins.read().duty() == [output in shown for output in ALL]
    time.sleep(0.02)
    assert bar.pins.measure(2).duty() == pytest.approx([0, 0, 1, 1, 1, 0.5, 0, 0], abs=0.01)


def test_walk_while_lamptest_is_lit(bar):
    bar.show([0, 255])
    with running("lamptest", "--seconds", 20):
        until_lit(bar, ALL)
        with running("walk", "--step"):
            until_lit(bar, [0])
            assert ever_lit(bar.pins.measure(3)) == [0]
        assert bar.lit(settle=0.5) == ALL
    assert bar.lit() == [1]


def test_a_lamptest_that_ends_leaves_a_later_walk_alone(bar):
    with running("lamptest", "--seconds", 600, status=130) as lamptest:
        until_lit(bar, ALL)
        with running("walk", "--step"):
            until_lit(bar, [0])
            bar.pins.set("clear")
            lamptest.send_signal(signal.SIGINT)
            lamptest.wait()
            time.sleep(0.5)
            assert bar.pins.read().duty() == [1] + [0] * 7
    assert bar.lit() == []


def test_lamptest_during_a_scroll(board):
    matrix = board.matrix("spi", 1, 8, parameters="label=sign")
    with running("text", "--speed", 4, "Hello") as text:
        while not lit_pixels(matrix):
            assert text.poll() is None
        with running("lamptest", "--seconds", 3):
            while len(lit_pixels(matrix)) < 128:
                assert text.poll() is None
            assert min(matrix.pins.measure(1).duty()) > 0.1
        assert 0 < len(lit_pixels(matrix)) < 64
    assert lit_pixels(matrix) == []


@pytest.mark.parametrize("ending", [signal.SIGSTOP, signal.SIGKILL])
def test_a_lamptest_that_is_stopped_or_killed_runs_out(bar, ending):
    bar.led(1)["trigger"] = "timer"
    with running("lamptest", "--seconds", 600, status=-signal.SIGKILL) as lamptest:
        until_lit(bar, ALL)
        lamptest.send_signal(ending)
        ledchain("set", 2, "on")
        time.sleep(2.1)
        assert ever_lit(bar.pins.measure(1.1)) == [1, 2]
        lamptest.kill()
