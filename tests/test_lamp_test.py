# SPDX-License-Identifier: GPL-2.0
"""The driver's lamp test, and what max-brightness allows when nothing can dim."""

import errno
import time

import pytest

from rig import lacking
from rig.guest.board import LEDS, read_bytes, write
from support import add_led, add_rgb, ever_lit, fails

pytestmark = pytest.mark.needs()

ALL = list(range(16))
RETAINED = {"retain-state-suspended": True, "retain-state-shutdown": True}


def prepare(chain, levels, offset=0):
    write(chain.path / "lamp_test_frame", bytes(levels), offset)


def prepared(chain):
    return list(read_bytes(chain.path / "lamp_test_frame"))


def test_it_lasts_as_long_as_asked_and_counts_down(board):
    chain = board.chain()
    chain.pins.set("clear")
    assert chain["lamp_test_ms"] == "0"
    chain["lamp_test_ms"] = 2000
    assert chain.lit(0.5) == ALL and 1495 <= int(chain["lamp_test_ms"]) <= 1500
    assert chain.lit(2) == [] and chain["lamp_test_ms"] == "0"
    assert chain.pins.read().all("light_ns") == pytest.approx([2e9] * 16, abs=1e6)


def test_what_is_set_meanwhile_is_unseen_and_shows_at_its_end(board):
    chain = board.chain("gpio")
    chain.show([255, 255])
    chain.led(2)["trigger"] = "timer"
    chain["lamp_test_ms"] = 3000
    time.sleep(0.01)
    chain.pins.set("clear")
    chain.show([0, 255, 0, 255])
    chain.led(2)["trigger"] = "none"
    chain.led(4)["brightness"] = 255
    chain.led(5)["trigger"] = "timer"
    time.sleep(2)
    assert chain.pins.read().duty() == [1] * 16
    assert [bool(byte) for byte in read_bytes(chain.path / "frame")[:5]] == [0, 1, 0, 1, 1]
    time.sleep(1)
    assert chain.pins.measure(2).duty()[:7] == pytest.approx([0, 1, 0, 1, 1, 0.5, 0], abs=0.001)


@pytest.mark.parametrize("last_ms", [0, 10])
def test_its_frame_lasts_until_it_ends(board, last_ms):
    chain = board.chain()
    chain.show([255])
    assert prepared(chain) == [255] * 16
    prepare(chain, [0] * 15)
    assert chain.lit() == [0]
    chain["lamp_test_ms"] = 100
    assert chain.lit(0.08) == [15]
    chain["lamp_test_ms"] = 100
    prepare(chain, [255], 3)
    assert chain.lit(0.08) == [3, 15] and prepared(chain) == [0, 0, 0, 255] + [0] * 11 + [255]
    chain["lamp_test_ms"] = last_ms
    assert chain.lit(0.015) == [0] and prepared(chain) == [255] * 16


def test_bad_values_change_nothing(board):
    chain = board.chain()
    chain["lamp_test_ms"] = 60000
    for bad in (60001, -1, "2s", "1.5", "", 2**32, b"0\0" b"0"):
        with fails(errno.EINVAL):
            chain["lamp_test_ms"] = bad
    with fails(errno.EFBIG):
        prepare(chain, [0], 16)
    assert chain.lit() == ALL and int(chain["lamp_test_ms"]) > 59_000


@pytest.mark.needs("dim")
def test_it_keeps_to_the_limits_and_lights_every_colour(board):
    tree = board.wire("spi")
    add_led(tree.device(), 0, {"max-brightness": 20})
    add_led(tree.device(), 1, {"st,dot-correction": 128})
    add_rgb(tree.device(), [2, 3, 4], {"max-brightness": 100})
    chain = board.bind(tree)
    chain.led("rgb")["multi_intensity"] = "255 0 0"
    chain["lamp_test_ms"] = 2000
    time.sleep(0.1)
    assert [255 * duty for duty in chain.pins.measure(1).duty()] == \
        pytest.approx([20, 128, 100, 100, 100] + [0] * 11, rel=0.03)
    assert chain.led("rgb")["multi_intensity"] == "255 0 0"


@pytest.mark.needs("dim")
def test_it_lights_every_pixel_of_a_matrix(board):
    chain = board.matrix("spi", 1, 4)
    chain["lamp_test_ms"] = 200
    assert ever_lit(chain.pins.measure(0.25)) == list(range(64))
    assert ever_lit(chain.pins.measure(0.1)) == []


def test_it_never_touches_a_gpio_line(board):
    tree = board.wire("spi")
    tree.device().set({"gpio-controller": True, "#gpio-cells": 2})
    tree.device().child("relay-hog").set({"gpio-hog": True, "gpios": [9, 0], "output-high": True})
    add_led(tree.device(), 0)
    chain = board.bind(tree)
    chain.pins.set("clear")
    chain["lamp_test_ms"] = 100
    assert chain.lit() == [0, 9]
    prepare(chain, [0] * 16)
    assert chain.lit() == chain.lit(0.1) == [9]
    assert ever_lit(chain.pins.read()) == [0, 9] and chain.pins.read().duty()[9] == 1


def retained_under_a_test(board):
    """The test lights output 0 alone. Underneath, 1 is on, and 2 is in a blink's dark phase."""
    tree = board.wire("spi")
    for output in range(3):
        add_led(tree.device(), output, RETAINED)
    chain = board.bind(tree)
    chain.show([0, 255])
    for name, value in (("trigger", "timer"), ("delay_on", 1), ("delay_off", 2**30)):
        chain.led(2)[name] = value
    prepare(chain, [255, 0, 0])
    chain["lamp_test_ms"] = 10_000
    assert chain.lit() == [0]
    return chain


def test_in_suspend_retained_leds_show_their_own_levels_and_the_time_runs(board, log):
    chain = retained_under_a_test(board)
    before = time.clock_gettime(time.CLOCK_BOOTTIME)
    board.suspend()
    away_ms = 1000 * (time.clock_gettime(time.CLOCK_BOOTTIME) - before)
    assert "at suspend, chain0 has [1-2] lit" in log()
    assert chain.lit() == [0]
    assert int(chain["lamp_test_ms"]) == pytest.approx(10_000 - away_ms - 40, abs=10)
    assert chain.lit(10) == [1]


def test_after_unbind_retained_leds_show_their_own_levels(board):
    chain = retained_under_a_test(board)
    chain.unbind()
    assert chain.lit() == chain.lit(11) == [1, 2]


@pytest.mark.needs("dim")
def test_a_limited_led_is_not_retained(board, log):
    tree = board.wire("spi")
    for output, limit in enumerate((1, 20, 254, 255)):
        add_led(tree.device(), output, {**RETAINED, "max-brightness": limit, "default-state": "on"})
    add_rgb(tree.device(), [4, 5, 6], {**RETAINED, "max-brightness": 20, "default-state": "on"})
    chain = board.bind(tree)
    assert log().count("is ignored: the LED would be lit in full, above its max-brightness") == 8
    board.suspend()
    assert "at suspend, chain0 has [3] lit" in log()
    assert ever_lit(chain.pins.measure(0.1)) == list(range(7))
    chain.unbind()
    assert chain.lit() == [3]


def test_a_limit_holds_with_or_without_dimming(board, log):
    tree = board.wire("spi")
    add_led(tree.device(), 0, {"max-brightness": 20, "default-state": "on"})
    add_led(tree.device(), 1, {"max-brightness": 1, "default-state": "on"})
    chain = board.bind(tree)
    chain.show([255, 255])
    chain["lamp_test_ms"] = 500
    duties = chain.pins.measure(1).duty()[:2]
    if lacking(["dim"]):
        assert duties == [0, 1] and len(list(LEDS.iterdir())) == 1
        assert "led@0: is left dark, as max-brightness cannot be kept" in log()
    else:
        assert duties == pytest.approx([20 / 255, 1 / 255], rel=0.05)
