# SPDX-License-Identifier: GPL-2.0
"""Dot correction, the hue of multicolor LEDs, and limits on brightness."""

import errno
import time

import pytest

from rig.guest.board import add_led, write
from rig.guest.meters import levels_seen, look
from support import add_rgb, ever_lit, fails

pytestmark = pytest.mark.needs("dim")

ORANGE = "255 80 0"
WHITE = 3


def rgb_chain(board, props=None, parameters=""):
    """A multicolor LED on outputs 0 to 2, and a plain one on output 3."""
    tree = board.wire("spi", parameters=parameters)
    add_rgb(tree.device(), [0, 1, 2], props)
    add_led(tree.device(), WHITE)
    chain = board.bind(tree)
    return chain, chain.led("rgb")


def frame_of(chain):
    return list((chain.path / "frame").read_bytes()[:4])


def steps(chain, count=3):
    """The light of the first outputs, in steps of 255 of the time."""
    time.sleep(0.05)
    return [255 * duty for duty in look(chain.pins, 0.35).mean()[:count]]


def about(light):
    """Within half a step, or the little that a short chain loses to its pulses"""
    return pytest.approx(light, abs=0.5, rel=0.02)


@pytest.mark.parametrize("wiring", ["spi", "gpio"])
def test_each_output_is_within_half_a_step_of_level_times_correction(board, wiring):
    chain = board.chain(wiring, 4)
    pairs = [(level, correction) for level in (255, 254, 200, 128, 77, 9, 2, 1)
             for correction in (255, 254, 180, 128, 33, 2, 1, 0)]
    levels, corrections = zip(*pairs)
    write(chain.path / "dot_correction", bytes(corrections))
    chain.show(levels, 0.3)
    seen = levels_seen(chain.pins.measure(1), 0)
    assert seen == pytest.approx([level * correction / 255 for level, correction in pairs], abs=0.5)
    assert [light > 0 for light in seen] == [correction > 0 for correction in corrections]


def test_the_faintest_corrected_led_is_lit_on_the_cie_curve(board):
    chain = board.chain(parameters="cie1931")
    write(chain.path / "dot_correction", bytes([1, 0, 128]))
    chain.show([1, 255, 128, 255], 0.1)
    seen = chain.pins.measure(0.5)
    assert ever_lit(seen) == [0, 2, 3]
    assert levels_seen(seen, 3)[2] == pytest.approx(128 * 0.1858, abs=0.2)


def test_correction_outlasts_frames_and_triggers(board):
    chain = board.chain()
    path = chain.path / "dot_correction"
    assert path.read_bytes() == b"\xff" * 16
    write(path, b"\x33", offset=1)
    with fails(errno.EFBIG):
        write(path, b"\x33", offset=16)
    chain.show([0, 255])
    assert steps(chain) == about([0, 51, 0])
    chain.show([])
    chain.led(1)["trigger"] = "default-on"
    assert steps(chain) == about([0, 51, 0])
    assert path.read_bytes() == b"\xff\x33" + b"\xff" * 14
    assert frame_of(chain)[1] == 255 and chain.led(1)["brightness"] == "255"


def test_correction_and_intensity_from_the_tree(board):
    tree = board.wire("spi")
    rgb = add_rgb(tree.device(), [0, 1, 2], {"st,dot-correction": 200, "default-state": "on"})
    rgb.child("led@1").set({"st,dot-correction": 100})
    rgb.child("led@2").set({"default-intensity": 51})
    add_led(tree.device(), WHITE, {"st,dot-correction": 0, "default-state": "on"})
    chain = board.bind(tree)
    assert list((chain.path / "dot_correction").read_bytes()[:5]) == [200, 100, 200, 0, 255]
    assert chain.led("rgb")["multi_intensity"] == "255 255 51"
    assert steps(chain, 4) == about([200, 100, 40, 0])


def test_orange_stays_orange_on_the_cie_curve(board):
    chain, led = rgb_chain(board, parameters="cie1931")
    led["multi_intensity"] = ORANGE
    ratios = {}
    for brightness in (255, 128, 64, 32, 19, 15, 13, 11, 9, 8):
        led["brightness"] = brightness
        red, green, blue = steps(chain)
        assert blue == 0
        ratios[brightness] = green / red
    assert ratios == pytest.approx(dict.fromkeys(ratios, 0.0681), rel=0.1)


@pytest.mark.parametrize("parameters", ["", "cie1931"])
def test_a_dark_frame_keeps_the_colour(board, parameters):
    chain, led = rgb_chain(board, parameters=parameters)
    led["multi_intensity"] = ORANGE
    led["brightness"] = 200
    chain.show([])
    assert chain.lit() == [] and (led["brightness"], led["multi_intensity"]) == ("0", ORANGE)
    led["brightness"] = 255
    assert frame_of(chain) == [255, 80, 0, 0]

    chain.show([])
    led["trigger"] = "heartbeat"
    for _ in range(2):
        assert ever_lit(chain.pins.measure(1.5)) == [0, 1]
        chain.show([])


@pytest.mark.parametrize("parameters", ["", "cie1931"])
def test_writing_the_frame_back_changes_nothing(board, parameters):
    chain, led = rgb_chain(board, parameters=parameters)
    led["multi_intensity"] = ORANGE
    for brightness in (255, 100, 7, 1, 0):
        led["brightness"] = brightness
        chain.show([*frame_of(chain)[:3], 255 - brightness], 0)
        assert (led["brightness"], led["multi_intensity"]) == (str(brightness), ORANGE)


def test_stale_frames_do_not_wear_a_fading_colour_down(board):
    chain, led = rgb_chain(board)
    led["multi_intensity"] = ORANGE
    led["trigger"] = "pattern"
    led["pattern"] = "255 500 0 500"
    reds = []
    for _ in range(30):
        frame = frame_of(chain)
        time.sleep(0.07)
        chain.show(frame, 0.03)
        reds.append(frame[0])
    assert led["multi_intensity"] == ORANGE and max(reds[-10:]) > 200 and min(reds) < 50


def test_a_blinking_led_takes_a_new_colour_but_no_frame(board):
    chain, led = rgb_chain(board)
    for name, value in (("trigger", "timer"), ("delay_on", 100), ("delay_off", 300)):
        led[name] = value
    time.sleep(0.4)
    while any(frame_of(chain)):
        time.sleep(0.01)
    assert led["brightness"] == "255"
    led["multi_intensity"] = ORANGE
    chain.show([0, 0, 102])
    light = [255 * duty for duty in chain.pins.measure(4).duty()[:3]]
    assert light == pytest.approx([255 / 4, 80 / 4, 0], rel=0.05)


@pytest.mark.parametrize("parameters", ["", "cie1931"])
def test_a_frame_becomes_the_colour(board, parameters):
    chain, led = rgb_chain(board, parameters=parameters)
    chain.show([10, 200, 1])
    assert (led["brightness"], led["multi_intensity"]) == ("255", "10 200 1")
    led["brightness"] = 0
    led["brightness"] = 255
    assert frame_of(chain) == [10, 200, 1, 0]


def test_max_brightness_is_a_limit_and_not_a_scale(board):
    tree = board.wire("spi")
    for output, limit in enumerate((100, 255, 1000)):
        add_led(tree.device(), output, {"max-brightness": limit})
    chain = board.bind(tree)
    assert [chain.led(i)["max_brightness"] for i in range(3)] == ["100", "255", "255"]
    chain.led(0)["brightness"] = 50
    assert steps(chain)[0] == about(50)
    chain.led(0)["trigger"] = "default-on"
    assert steps(chain)[0] == about(100)
    chain.show([255, 128, 128])
    assert frame_of(chain) == [100, 128, 128, 0]
    assert steps(chain) == about([100, 128, 128])


def test_max_brightness_limits_each_colour(board):
    chain, led = rgb_chain(board, {"max-brightness": 100})
    led["multi_intensity"] = "255 51 0"
    led["brightness"] = 255
    assert frame_of(chain) == [100, 20, 0, 0]
    chain.show([0, 255, 50])
    assert frame_of(chain) == [0, 100, 50, 0] and led["brightness"] == "100"
    led["brightness"] = 50
    assert frame_of(chain) == [0, 50, 25, 0]


def test_default_brightness(board):
    tree = board.wire("spi")
    on = {"default-state": "on"}
    for output, props in enumerate([
            {**on, "default-brightness": 127}, {**on, "max-brightness": 40},
            {**on, "default-brightness": 127, "max-brightness": 40}, {"default-brightness": 127}]):
        add_led(tree.device(), output, props)
    chain = board.bind(tree)
    assert [chain.led(i)["brightness"] for i in range(4)] == ["127", "40", "40", "0"]
    assert steps(chain, 4) == about([127, 40, 40, 0])
