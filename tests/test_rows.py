# SPDX-License-Identifier: GPL-2.0
"""Multiplexed matrices. Their rates, CPU share and wobble are tested with the other dimming."""

import random
import time

import pytest

from rig.guest.board import EXPANDER_BASE, as_list, write
from rig.guest.meters import look, thread_wakeups
from row_support import DIAGONAL, PERIOD_NS, expect_a_stall_to_leave_no_row_on, lines
from stledvcom.ledchain.device.chain import parse_list
from support import (ALL_WIRINGS, DETECTING, GPIO_BUS, SPI_BUS, add_led, add_rgb, ever_lit,
                     frame_only, nothing_registered)

pytestmark = pytest.mark.needs("dim")

KINDS = pytest.mark.parametrize("decoder", [False, True], ids=["direct", "decoder"])


def small(board, wiring="spi", decoder=False, rows=4, **more):
    """Eight columns. Each pixel is an LED class device, which takes long to register."""
    return board.matrix(wiring, 1, rows, decoder, width=8, **more)


def is_off(chain, decoder):
    reading = chain.pins.measure(0.002)
    return not ever_lit(reading) and (decoder or not reading.all("selected"))


@pytest.mark.parametrize("row_low", [False, True], ids=["high", "low"])
@KINDS
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_every_pixel_lights_alone_in_its_place(board, wiring, decoder, row_low):
    chain = small(board, wiring, decoder, 3, row_low=row_low)
    assert (chain.rows, chain.columns) == (3, 8)
    for pixel in range(24):
        chain.show([0] * pixel + [255], 0.009)
        assert ever_lit(chain.pins.measure(0.009)) == [pixel]


@pytest.mark.parametrize("name", ["loaded", "harsh"])
@KINDS
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_a_dark_pixel_gets_no_light_at_all(board, wiring, decoder, name):
    chain = small(board, wiring, decoder, 6)
    board.use(name)
    rng = random.Random(1)
    lit = [pixel for pixel in range(48) if (pixel // 8 + pixel) % 2]
    chain.pins.set("clear")
    for choices in ([255], range(1, 256), [1, 255], [0, 0, 0, 7, 200]):
        chain.show([rng.choice(choices) * (pixel in lit) for pixel in range(48)], 0.03)
    assert ever_lit(chain.pins.read()) == lit


def test_the_blank_can_be_lengthened_for_slow_switches(board):
    chain = small(board, parameters="row_blank=20000", row_off_ns=20000)
    chain.show([255, 0] * 4 + [0, 255] * 4)
    assert ever_lit(chain.pins.measure(0.05)) == [0, 2, 4, 6, 9, 11, 13, 15]


@pytest.mark.parametrize("wiring, decoder", [("gpio", False), ("spi", True), ("three-wire", False)])
def test_a_row_is_as_bright_as_any_other_whatever_they_show(board, wiring, decoder):
    """Column 0 is full in every row but the last, which is dark or full."""
    chain = frame_only(board, wiring, 2, 8, decoder)
    rng = random.Random(2)
    dark, full = [0] * 31, [255] * 31
    for rests in ([dark] * 4 + [full] * 3,
                  [dark, full, [1] * 31, [128] * 31, range(1, 32), rng.randbytes(31), dark],
                  [rng.randbytes(31) for _ in range(6)] + [dark]):
        chain.show([level for rest in rests for level in (255, *rest)], 0.1)
        light = look(chain.pins, 0.3).mean()[:7 * 32:32]
        assert min(light) > 0.08 and max(light) / min(light) <= 1.02


@pytest.mark.parametrize("chips, rows, parameters", [(2, 8, ""), (1, 16, "row_blank=100000")])
def test_a_row_keeps_its_light_while_the_others_change(board, chips, rows, parameters):
    chain = frame_only(board, "spi", chips, rows, rows > 8, parameters=parameters)
    rng = random.Random(3)
    light = []
    for others in (b"", b"\xff" * 255, b"\x80" * 255, rng.randbytes(255)):
        chain.show(b"\xff" + others, 0.6)
        light.append(look(chain.pins, 0.2).mean()[0])
    assert max(light) / min(light) <= 1.02


def test_one_grey_pixel_takes_no_light_from_the_others(board):
    chain = frame_only(board, "spi", 4, 16, True, parameters="cpu=75")
    light = []
    for level in (0, 128):
        chain.show([255, 0] * 511 + [255, level], 1)
        light.append(look(chain.pins, 0.15).mean()[::2])
    assert light[1] == pytest.approx(light[0], rel=0.03) and min(light[0]) > 0.04


@pytest.mark.parametrize("level", [255, 100])
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_a_frame_never_tears(board, wiring, level):
    """Frames of one column each come at any moment. Each is shown equally often in all rows."""
    chain = small(board, wiring)
    rng = random.Random(4)
    for _ in range(4):
        chain.pins.set("clear")
        for column in range(8):
            chain.show([level * (pixel % 8 == column) for pixel in range(32)],
                       rng.uniform(0.001, 0.009))
        chain.show([])
        pulses = chain.pins.read().all("pulses")
        assert pulses == pulses[:8] * 4 and sum(pulses[:8]) >= 6


def test_triggers_and_colors_on_pixels(board):
    tree = board.wire_matrix("spi", 1, 4, width=8)
    add_led(tree.device(), 9, {"label": "steady", "default-state": "on"})
    add_led(tree.device(), 31, {"label": "blink", "linux,default-trigger": "timer"})
    add_rgb(tree.device(), [2, 10, 18])
    chain = board.bind(tree)
    chain.led("blink")["delay_on"], chain.led("blink")["delay_off"] = 100, 300
    chain.led("rgb")["multi_intensity"] = "255 128 32"
    chain.led("rgb")["brightness"] = 128
    time.sleep(0.1)
    reading = chain.pins.measure(0.8)
    seen = [255 * ns / reading.all("light_ns")[9] for ns in reading.all("light_ns")]
    assert ever_lit(reading) == [2, 9, 10, 18, 31]
    assert [seen[2], seen[10], seen[18]] == pytest.approx([128, 64.25, 16.06], abs=1)
    # Alone in its row, the blinking pixel has one pulse in each period for which it is on.
    periods = 0.8 * int(chain["actual_refresh_hz"])
    assert seen[31] == pytest.approx(255 * reading.all("pulses")[31] / periods, rel=0.05)
    assert reading.all("longest_dark_ns")[31] == pytest.approx(300e6, rel=0.1)


def test_the_curve_global_brightness_and_dot_correction_on_pixels(board):
    chain = small(board)
    chain.show([255] + [0] * 12 + [128] + [0] * 16 + [255])

    def light():
        time.sleep(0.05)
        duty = look(chain.pins, 0.3).mean()
        return duty[0], duty[13] / duty[0], duty[30] / duty[0]

    full, *parts = light()
    assert full > 0.2 and parts == pytest.approx([128 / 255, 1], rel=0.02)
    write(chain.path / "dot_correction", bytes([51]), 30)
    assert light() == pytest.approx((full, 128 / 255, 0.2), rel=0.02)
    chain["brightness_curve"] = "cie1931"
    assert light() == pytest.approx((full, 0.186, 0.2), rel=0.02)
    chain["global_brightness"] = 64
    assert light() == pytest.approx((full * 64 / 255, 0.186, 0.2), rel=0.02)


@KINDS
@pytest.mark.parametrize("name, zero", [("frame", bytes(32)), ("global_brightness", 0)],
                         ids=["frame", "global"])
def test_a_dark_picture_costs_nothing(board, name, zero, decoder):
    chain = small(board, "spi", decoder)
    chain.show(range(32))
    chain[name] = zero
    time.sleep(0.02)
    before = thread_wakeups()
    assert chain.pins.measure(5)["clocks"] == 0 and thread_wakeups() == before
    assert is_off(chain, decoder) and chain["actual_refresh_hz"] == "0"


@pytest.mark.needs("faults")
@pytest.mark.parametrize("late", [0, 1], ids=["timing-a", "timing-b"])
@KINDS
@pytest.mark.parametrize("wiring", DETECTING)
def test_detection_by_pixel_on_a_running_display(board, wiring, decoder, late):
    chain = small(board, wiring, decoder, 3, late=late, sense_ns=10000, result_waits_ns=500)
    levels = [255, 0, 0, 90, 0] * 4 + [0, 255, 0, 0]
    chain.show(levels)
    chain["fault_detect"] = 1
    for broken in ([], *([pixel] for pixel in range(24)), list(range(8, 16)), [1, 9, 17]):
        chain.pins.set("clear", open=as_list(broken[::2]), short=as_list(broken[1::2]))
        chain["fault_detect"] = 1
        assert parse_list(chain["faults"]) == broken
        light = chain.pins.read().all("light_ns")
        assert max(ns for ns, level in zip(light, levels) if not level) <= 15_000
    assert [chain.led(pixel)["fault"] for pixel in (8, 9)] == ["0", "1"]
    assert ever_lit(chain.pins.measure(0.01)) == [n for n, level in enumerate(levels) if level]


@pytest.mark.needs("faults")
@KINDS
def test_detection_keeps_to_max_on_and_leaves_ignored_pixels_dark(board, decoder):
    chain = small(board, "spi", decoder, parameters="max_on=3", open="0,12,31")
    chain["fault_ignore"] = "8-15,20"
    chain["fault_detect"] = 1
    reading = chain.pins.read()
    assert chain["faults"] == "0,31" and reading["most_lit"] == 3
    assert ever_lit(reading) == parse_list("0-7,16-19,21-31") and is_off(chain, decoder)


@pytest.mark.parametrize("wiring, decoder", [("gpio", True), ("spi", False), ("three-wire", False)])
def test_no_row_is_lit_for_twice_its_slot_on_the_loaded_board(board, wiring, decoder):
    chain = frame_only(board, wiring, 2, 8, decoder)
    board.use("loaded")
    for levels in ([255] * 256, [255] * 64, range(256), [255] * 32):
        chain.show(levels, 0.4)
        # The only lit row stays selected from one scan to the next, and /OE ends its turns.
        turn = chain.pins.measure(0.7)["longest_turn_ns" if len(levels) > 32 else "longest_row_ns"]
        slot = 1e9 / int(chain["actual_refresh_hz"]) / 8
        assert slot / 2 < turn <= 2 * slot


@KINDS
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_a_stalled_thread_leaves_no_row_on(board, wiring, decoder):
    expect_a_stall_to_leave_no_row_on(small(board, wiring, decoder), wiring)


@KINDS
def test_a_bus_that_another_device_holds_leaves_no_row_on(board, decoder):
    chain = small(board, "spi", decoder)
    chain.show(DIAGONAL)
    board.part.set(flood=1, flood_bytes=4096)
    reading = chain.pins.measure(0.3)
    assert min(reading.all("longest_dark_ns")[::9]) > 4e6
    assert 0 < reading["longest_turn_ns"] <= 2 * PERIOD_NS / 4


@KINDS
@pytest.mark.parametrize("wiring", ["spi", "three-wire"])
def test_a_failing_bus_leaves_no_row_on(board, wiring, decoder):
    chain = small(board, wiring, decoder)
    chain.show(DIAGONAL)
    board.part.set(fail_buses=SPI_BUS, fail_count=-1)
    assert chain.pins.measure(0.1)["longest_turn_ns"] <= 2 * PERIOD_NS / 4
    assert is_off(chain, decoder)
    board.part.set(fail_buses=0)
    time.sleep(0.6)
    assert ever_lit(chain.pins.measure(0.01)) == [0, 9, 18, 27]


@KINDS
def test_each_gpio_operation_of_a_scan_fails_in_turn(board, decoder):
    chain = small(board, "spi", decoder)
    chain.show(DIAGONAL)
    for skip in range(40):
        board.part.set("clear", fail_buses=GPIO_BUS, fail_skip=skip, fail_count=1, fail_late=2)
        reading = chain.pins.measure(0.03)
        if not board.part.read()["failures"]:
            pytest.skip("setting a GPIO cannot fail in this kernel")
        assert ever_lit(reading) == [0, 9, 18, 27]
        assert reading["longest_turn_ns"] <= 2 * PERIOD_NS / 4


@pytest.mark.parametrize("row_low", [False, True], ids=["high", "low"])
@KINDS
def test_suspend_and_unbind_leave_no_row_on(board, log, decoder, row_low):
    chain = small(board, "spi", decoder, row_low=row_low, off_in_suspend=1)
    chain.show([255, 0] * 16)
    chain.pins.set("clear")
    board.suspend()
    assert "at suspend, chain0 has [] lit" in log()
    assert decoder or "at suspend, chain0 has rows [] selected" in log()
    time.sleep(0.0213)
    assert chain.pins.read()["longest_turn_ns"] <= 2 * PERIOD_NS / 4
    assert ever_lit(chain.pins.measure(0.01)) == list(range(0, 32, 2))
    chain.unbind()
    assert chain.pins.read()["longest_turn_ns"] <= 2 * PERIOD_NS / 4
    assert ever_lit(chain.pins.measure(0.1)) == [] == chain.pins.read().all("latched")


@pytest.mark.parametrize("wired, props, message", [
    ({"parameters": "no_oe", "decoder": True}, {}, "row-address-gpios needs oe-gpios"),
    ({"pwm": True}, {"oe-gpios": None}, "row-gpios needs oe-gpios"),
    ({"oe": EXPANDER_BASE + 8}, {"oe-gpios": ["expander", 8, 1]}, "row-gpios needs oe-gpios"),
    ({"row_pins": [4, 13, EXPANDER_BASE, 16]}, {}, "row-gpios: line 2 sleeps"),
    ({"row_pins": [EXPANDER_BASE, 4], "decoder": True}, {}, "row-address-gpios: line 0 sleeps"),
    ({}, {"row-address-gpios": lines(20, 21)}, "row-gpios or row-address-gpios, not both"),
    ({}, {"st,chain-length": 65}, "row-gpios: 4 rows of 1040 make 4160 pixels"),
    ({}, {"row-gpios": lines(4)}, "row-gpios has 1 lines, must have 2 to 32"),
    ({}, {"row-gpios": lines(4, 4)}, "cannot get row-gpios"),
    ({"decoder": True}, {"row-address-gpios": lines(4, 13, 16, 24, 20, 21)},
     "row-address-gpios has 6 lines, must have 1 to 5"),
    ({"decoder": True}, {"st,rows": 5}, "st,rows is 5, must be 2 to 4"),
    ({"decoder": True}, {"st,rows": 1}, "st,rows is 1, must be 2 to 4"),
    ({}, {"st,row-blank-ns": 100001}, "st,row-blank-ns is 100001"),
    ({}, {"gpio-controller": True, "#gpio-cells": 2}, "row-gpios cannot go with gpio-controller")])
def test_a_refusal_names_its_property(board, log, wired, props, message):
    tree = board.wire_matrix("spi", 1, 4, **wired)
    tree.device().set(props)
    board.apply(tree)
    time.sleep(0.2)
    assert message in log() and nothing_registered() and board.chains[0].read().all("lit") == []


@pytest.mark.parametrize("pixel, props, message", [
    (20, {"retain-state-suspended": True}, "retain-state-suspended would leave a row on"),
    (20, {"retain-state-shutdown": True}, "retain-state-shutdown would leave a row on"),
    (64, {}, "reg is 64, must be 0 to 63")])
def test_a_pixel_is_refused_by_name(board, log, pixel, props, message):
    tree = board.wire_matrix("spi", 1, 4)
    add_led(tree.device(), pixel, props)
    board.apply(tree)
    time.sleep(0.05)
    assert message in log() and nothing_registered()


@pytest.mark.needs("faults")
def test_the_last_of_4096_pixels(board):
    tree = board.wire_matrix("spi", 8, 32, True, open=4095)
    for pixel in (0, 4095):
        add_led(tree.device(), pixel, {"default-state": "on"})
    chain = board.bind(tree)
    chain["fault_detect"] = 1
    assert chain["faults"] == "4095" and ever_lit(chain.pins.measure(0.05)) == [0, 4095]
