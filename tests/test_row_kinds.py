# SPDX-License-Identifier: GPL-2.0
"""Matrices with a row register, or without /OE. A ghost or two lit rows is a breach."""

import random
import time

import pytest

from rig.guest import table
from rig.guest.board import EXPANDER_BASE, ROW_PINS, in_groups
from rig.guest.meters import look
from rig.guest.scenes import rising, watch
from rig.trial import Trial
from row_support import DIAGONAL, PERIOD_NS, expect_a_stall_to_leave_no_row_on, lines
from support import GPIO_BUS, SPI_BUS, add_led, ever_lit, nothing_registered

pytestmark = pytest.mark.needs("dim")

ENABLE_PIN = 12


def register(**how):
    return lambda board, wiring, columns, rows, **more: board.wire_register(
        wiring, columns, rows, **how, **more)


def on_gpios(needed, **how):
    def wire(board, wiring, columns, rows, parameters="", **more):
        width = 8 if columns % 16 else 16
        return board.wire_matrix(wiring, columns // width, rows, width=width,
                                 parameters=f"{needed},{parameters}", **how, **more)
    return wire


KINDS = {
    "register": register(),
    "register-first-low": register(first=True, row_low=True, reg_oe=0),
    "no-oe": on_gpios("no_oe"),
    "no-oe-low": on_gpios("no_oe", row_low=True),
    "enable": on_gpios("no_oe", decoder=True, enable=ENABLE_PIN),
    "enable-and-oe": on_gpios("", decoder=True, enable=ENABLE_PIN),
}
EACH_KIND = pytest.mark.parametrize("kind", KINDS)
MAIN_KINDS = pytest.mark.parametrize("kind", ["register", "no-oe", "enable"])
BOTH_BUSES = pytest.mark.parametrize("wiring", ["gpio", "spi"])
EACH_WIRING = pytest.mark.parametrize("kind, wiring", [
    *((kind, wiring) for kind in KINDS for wiring in ("gpio", "spi")),
    ("no-oe", "three-wire"), ("enable", "three-wire")])


def small(board, kind, wiring="spi", **more):
    return board.bind(KINDS[kind](board, wiring, 8, 4, **more))


def large(board, kind, wiring, **more):
    return board.bind(in_groups(KINDS[kind](board, wiring, 32, 8, **more), 256))


def is_off(chain):
    reading = chain.pins.measure(0.002)
    return ever_lit(reading) == [] == reading.all("selected")


def shows(chain, pixels, choices=(255,), settle=0.04):
    levels = [random.choice(choices) * (pixel in pixels) for pixel in range(chain.outputs)]
    chain.show(levels, settle)
    return ever_lit(chain.pins.measure(0.04)) == sorted(pixels)


@BOTH_BUSES
@pytest.mark.parametrize("columns, rows, how", [
    (80, 7, {"row_low": True}), (64, 8, {"first": True}),
    (8, 4, {"inside": True}), (8, 4, {"inside": True, "first": True}),
    (8, 16, {"bits": 16, "reg_oe": 0}), (16, 20, {"bits": 24, "first": True, "row_low": True}),
    (8, 32, {"bits": 32})],
    ids=["sign", "cube", "clock", "clock-digits-first", "16-stages", "24-stages", "32-stages"])
def test_displays_with_a_row_register(board, wiring, columns, rows, how):
    pixels = rows * columns
    chain = board.bind(in_groups(board.wire_register(wiring, columns, rows, **how), pixels))
    assert (chain.rows, chain.columns) == (rows, columns) and "fault_detect" not in chain
    board.use("loaded")
    # Each pixel is lit in another choice of these pictures, so no two can have changed places.
    for bit in range((pixels - 1).bit_length()):
        assert shows(chain, {pixel for pixel in range(pixels) if pixel >> bit & 1})
    # The timetable makes room for greys gradually.
    assert shows(chain, {0}) and shows(chain, {*range(0, pixels, 3)}, range(40, 256), 0.3)


def test_a_register_has_a_row_for_each_stage_by_default(board):
    tree = board.wire_register("spi", 8, 16, 16)
    tree.device().set({"st,rows": None})
    assert shows(board.bind(tree), {0, 127})


@EACH_WIRING
def test_a_dark_pixel_gets_no_light_at_all(board, kind, wiring):
    chain = small(board, kind, wiring)
    lit = [pixel for pixel in range(32) if (pixel // 8 + pixel) % 2]
    chain.pins.set("clear")
    for name in ("loaded", "harsh"):
        board.use(name)
        for choices in ([255], range(1, 256), [1, 255], [0, 0, 0, 7, 200], [0]):
            chain.show([random.choice(choices) * (pixel in lit) for pixel in range(32)], 0.03)
    assert ever_lit(chain.pins.read()) == lit


@BOTH_BUSES
@EACH_KIND
def test_the_blank_can_be_lengthened_for_slow_switches(board, kind, wiring):
    chain = small(board, kind, wiring, parameters="row_blank=20000", row_off_ns=20000)
    assert shows(chain, {0, 2, 4, 6, 9, 11, 13, 15, 31}, [255, 130, 77])


@pytest.mark.parametrize("wiring", ["gpio", "spi", "three-wire"])
def test_the_overlay_takes_rows_without_oe(board, wiring):
    board.hold(ROW_PINS[:4], False)
    chain = board.bind(board.wire(wiring, parameters="rows=4,no_oe", rows=4,
                                  row_pins="4,13,16,24"))
    assert shows(chain, {0, 17, 34, 51})


@EACH_WIRING
def test_probe_a_dark_picture_suspend_and_unbind_leave_no_row_selected(board, log, kind, wiring):
    chain = small(board, kind, wiring, off_in_suspend=1)
    assert is_off(chain)
    for _ in range(3):
        assert shows(chain, {1, 31})
        chain.unbind()
        assert is_off(chain)
        # The chips hold other garbage each time, and none of it may light.
        chain.pins.set("power")
        chain.bind()
        assert ever_lit(chain.pins.read()) == [] and is_off(chain)

    chain.show(DIAGONAL)
    chain.pins.set("clear")
    board.suspend()
    assert "at suspend, chain0 has [] lit" in log()
    assert "at suspend, chain0 has rows [] selected" in log()
    time.sleep(0.0213)
    reading = chain.pins.read()
    assert ever_lit(reading) == [0, 9, 18, 27] and reading["longest_turn_ns"] <= 2 * PERIOD_NS / 4

    chain.show([])
    assert is_off(chain) and chain.pins.measure(1)["clocks"] == 0
    board.suspend()
    time.sleep(0.02)
    assert is_off(chain)


@EACH_WIRING
def test_a_stalled_thread_leaves_no_row_on(board, kind, wiring):
    expect_a_stall_to_leave_no_row_on(small(board, kind, wiring), wiring)


@MAIN_KINDS
def test_a_bus_that_another_device_holds_leaves_no_row_on(board, kind):
    chain = small(board, kind)
    chain.show(DIAGONAL)
    board.part.set(flood=1, flood_bytes=4096)
    reading = chain.pins.measure(0.3)
    assert ever_lit(reading) == [0, 9, 18, 27] and min(reading.all("longest_dark_ns")) > 4e6
    assert reading["longest_turn_ns"] <= 2 * PERIOD_NS / 4


@pytest.mark.parametrize("kind, wiring", [
    *((kind, "spi") for kind in KINDS), ("no-oe", "three-wire"), ("enable", "three-wire")])
def test_a_failing_bus_leaves_no_row_on(board, kind, wiring):
    chain = small(board, kind, wiring)
    chain.show(DIAGONAL)
    chain.pins.set("clear")
    board.part.set(fail_buses=SPI_BUS, fail_permille=100, fail_late=2)
    time.sleep(0.3)
    board.part.set(fail_permille=0, fail_count=-1)
    time.sleep(0.1)
    reading = chain.pins.read()
    assert ever_lit(reading) == [0, 9, 18, 27] and reading.all("lit") == []
    assert reading["longest_turn_ns"] <= 2 * PERIOD_NS / 4
    board.part.set(fail_buses=0)
    time.sleep(1.1)
    assert ever_lit(chain.pins.measure(0.01)) == [0, 9, 18, 27]


@BOTH_BUSES
@MAIN_KINDS
def test_failing_gpios_leave_no_row_on(board, kind, wiring):
    chain = small(board, kind, wiring)
    chain.show(DIAGONAL)
    for skip in range(0, 280, 7) if wiring == "gpio" else range(40):
        board.part.set("clear", fail_buses=GPIO_BUS, fail_skip=skip, fail_count=1, fail_late=2)
        reading = chain.pins.measure(0.03)
        if not board.part.read()["failures"]:
            pytest.skip("setting a GPIO cannot fail in this kernel")
        assert ever_lit(reading) == [0, 9, 18, 27]
        assert reading["longest_turn_ns"] <= 2 * PERIOD_NS / 4


@pytest.mark.parametrize("wiring, row_off_ns", [("gpio", 2000), ("spi", 2000), ("gpio", 0)])
@MAIN_KINDS
def test_256_levels_rise_with_any_switch_that_the_blank_allows(board, kind, wiring, row_off_ns):
    chain = large(board, kind, wiring, row_off_ns=row_off_ns)
    seen = watch(board, chain, range(256), 1.5, 0.6)
    assert seen.steps[0] == 0 and rising(seen.steps)


@BOTH_BUSES
@MAIN_KINDS
def test_on_and_off_at_8_by_32_reaches_250_hz(board, kind, wiring):
    chain = large(board, kind, wiring)
    board.use("loaded")
    chain.show([255, *random.choices([0, 255], k=255)], 0.5)
    reading = look(chain.pins, 0.4)
    assert reading.all("pulses")[0] / 0.4 == pytest.approx(250, rel=0.02)
    light = [part for part in reading.mean() if part]
    assert 0.08 < min(light) and max(light) < 1 / 8 and max(light) / min(light) <= 1.02


@pytest.mark.parametrize("rows, levels", [(11, 256), (16, 128)])
def test_the_manuals_numbers_of_levels_without_oe(board, rows, levels):
    chain = board.bind(in_groups(KINDS["enable"](board, "gpio", 24, rows), 24 * rows))
    steps = watch(board, chain, range(256), 1, 0.6).steps[:256]
    assert 1 + sum(b - a > 0.1 for a, b in zip(steps, steps[1:])) == levels


@pytest.mark.parametrize("parameters", [
    "reg_rows=3,reg_first,row_low", "rows=3,no_oe,row_low", "addr_rows=3,no_oe,row_enable=12"])
def test_make_shell_wires_and_draws_them(board, tmp_path, parameters):
    (tmp_path / "t.csv").write_text("output,name,default\n3,a,off\n35,b,on")
    chain, _ = table.set_up(board, Trial.load(tmp_path / "t.csv", "stp16-gpio", parameters))
    assert table.Drawing(board, chain, 40, 9, colored=False).frame(0.1) == ["a .  b @"]


@pytest.mark.needs("faults")
@BOTH_BUSES
def test_detection_works_behind_a_decoders_enable(board, wiring):
    chain = small(board, "enable-and-oe", wiring, open="3,20")
    chain["fault_detect"] = 1
    assert chain["faults"] == "3,20" and is_off(chain)


SLEEPING_OE = {"oe-gpios": ["expander", 8, 1]}
CONTROLLER = {"gpio-controller": True, "#gpio-cells": 2}


@pytest.mark.parametrize("kind, wired, props, message", [
    ("register", {}, {"oe-gpios": None}, "st,row-register-bits needs oe-gpios"),
    ("register", {"oe": EXPANDER_BASE + 8}, SLEEPING_OE, "st,row-register-bits needs oe-gpios"),
    ("register", {"parameters": "oe_pwm=12"}, {"oe-gpios": None},
     "st,row-register-bits needs oe-gpios"),
    ("register", {"parameters": "no_le", "le": 8}, {}, "st,row-register-bits needs le-gpios"),
    ("register", {}, {"row-gpios": lines(4, 13)}, "st,row-register-bits"),
    ("register", {}, {"row-address-gpios": lines(4, 13)}, "st,row-register-bits"),
    ("register", {}, CONTROLLER, "st,row-register-bits cannot go with gpio-controller"),
    ("register", {}, {"st,row-register-bits": 0}, "st,row-register-bits is 0"),
    ("register", {}, {"st,row-register-bits": 12}, "st,row-register-bits is 12"),
    ("register", {}, {"st,row-register-bits": 40}, "st,row-register-bits is 40"),
    ("register", {}, {"st,rows": 9}, "st,rows is 9, must be 2 to 8"),
    ("register", {}, {"st,rows": 1}, "st,rows is 1, must be 2 to 8"),
    ("register", {}, {"st,chain-length": 129}, "4 rows of 1032 make 4128 pixels"),
    ("no-oe", {}, CONTROLLER, "row-gpios cannot go with gpio-controller"),
    ("no-oe", {"row_pins": [4, 13, EXPANDER_BASE, 16]}, {}, "row-gpios: line 2 sleeps"),
    ("enable", {}, {"row-enable-gpios": None},
     "row-address-gpios needs oe-gpios or row-enable-gpios"),
    ("enable", {}, {"row-enable-gpios": ["expander", 8, 1]}, "row-enable-gpios")])
def test_a_refusal_names_its_property(board, log, kind, wired, props, message):
    tree = KINDS[kind](board, "spi", 8, 4, **wired)
    tree.device().set(props)
    board.apply(tree)
    time.sleep(0.2)
    assert message in log() and nothing_registered() and board.chains[0].read().all("lit") == []


@pytest.mark.parametrize("first", [False, True], ids=["behind", "first"])
def test_a_refused_register_without_oe_is_left_dark(board, first):
    tree = board.wire_register("spi", 16, 8, parameters="no_oe", first=first)
    assert board.chains[0].read().all("latched")
    board.apply(tree)
    time.sleep(0.2)
    assert nothing_registered() and board.chains[0].read().all("latched") == []
    # The garbage of the power-up may have lit several rows. That is why this wiring is refused.
    board.part.set("forgive")


@MAIN_KINDS
def test_a_pixel_cannot_stay_lit_in_suspend(board, log, kind):
    tree = KINDS[kind](board, "spi", 8, 4)
    add_led(tree.device(), 20, {"retain-state-suspended": True})
    board.apply(tree)
    time.sleep(0.05)
    assert "retain-state-suspended would leave a row on" in log() and nothing_registered()


@pytest.mark.parametrize("name, value", [
    ("st,row-register-first", True), ("st,row-register-active-low", True),
    ("row-enable-gpios", lines(ENABLE_PIN))])
def test_a_property_of_another_wiring_gets_a_warning(board, log, name, value):
    tree = board.wire("spi")
    tree.device().set({name: value})
    assert board.bind(tree).rows == 1 and f"{name} is ignored" in log()
