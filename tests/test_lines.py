# SPDX-License-Identifier: GPL-2.0
"""Outputs as GPIO lines. A line that is on counts as lit in the emulator."""

import contextlib
import itertools
import shutil
import subprocess
import time

import pytest

from rig import lacking
from rig.guest.board import LEDS, add_led, overlay, write
from rig.guest.meters import worst_error
from rig.guest.pins import Pins
from support import (ALL_WIRINGS, GPIO_BUS, PINMUX_BUS, SPI_BUS, ever_lit, nothing_registered,
                     tool)

pytestmark = pytest.mark.needs()

LEVELS = [255, 1, 100, 200]
RELAY, SPARE = 9, 20


def wire(board, wiring="spi", parameters="", leds=range(4), **more):
    tree = board.wire(wiring, 2, parameters=parameters, **more)
    tree.device().set({"gpio-controller": True, "#gpio-cells": 2})
    for output in leds:
        add_led(tree.device(), output)
    return tree


def add_hog(tree, line=RELAY):
    tree.device().child("relay-hog").set({
        "gpio-hog": True, "gpios": [line, 0], "output-high": True})
    return tree


def chip_of(chain):
    return next(chain.path.glob("gpiochip*")).name


@pytest.fixture
def lines_of(board):
    """The lines of a chain, through the character device."""
    lines = Pins()

    def use(chain):
        lines.chip = chip_of(chain)
        return lines
    yield use
    lines.close()


def never_dropped(chain, line=RELAY):
    seen = chain.pins.read()
    return seen.all("light_ns")[line] == seen["window_ns"] > 0


@pytest.mark.needs("dim")
@pytest.mark.parametrize("wiring, parameters", [
    *((wiring, "") for wiring in ALL_WIRINGS), ("spi", "no_oe"), ("gpio", "oe_pwm=12")])
def test_a_line_never_drops_out_while_leds_dim(board, lines_of, wiring, parameters):
    chain = board.bind(wire(board, wiring, parameters))
    lines = lines_of(chain)
    lines.request(RELAY, True, 1)
    lines.request(SPARE, True, 0)
    chain.pins.set("clear")
    board.use("loaded")
    for name, value in (("global_brightness", 0), ("global_brightness", 30),
                        ("brightness_curve", "cie1931"), ("refresh_hz", 1000)):
        for levels in ([], [255] * 32, LEVELS):
            chain.show(levels, 0.01)
            lines.pulse(SPARE)
        chain[name] = value
    write(chain.path / "dot_correction", bytes(32))
    time.sleep(0.02)
    assert never_dropped(chain) and chain.pins.read().all("pulses")[SPARE] == 12
    assert ever_lit(chain.pins.read()) == [0, 1, 2, 3, RELAY, SPARE]


@pytest.mark.needs("dim")
def test_leds_keep_their_levels_beside_a_busy_line(board, lines_of):
    chain = board.bind(wire(board))
    lines = lines_of(chain)
    lines.request(RELAY, True, 0)
    chain.show(LEVELS, 0.1)
    chain.pins.set("clear")
    for step in range(100):
        lines.set(RELAY, step % 2)
        time.sleep(0.0097)
    assert worst_error(chain.pins.read(), LEVELS) <= 1


@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_setting_a_line_returns_when_it_is_latched(board, lines_of, wiring):
    chain = board.bind(wire(board, wiring))
    lines = lines_of(chain)
    lines.request(RELAY, True, 0)
    chain.show(LEVELS)
    for value in (1, 0, 1, 0):
        lines.set(RELAY, value)
        assert (RELAY in chain.pins.read().all("lit")) == lines.get(RELAY) == value


@pytest.mark.needs("dim")
@pytest.mark.parametrize("late", [0, 1])
@pytest.mark.parametrize("parameters", ["", "no_oe"])
def test_a_line_holds_through_a_bus_failure(board, log, parameters, late):
    chain = board.bind(add_hog(wire(board, "spi", parameters)))
    chain.show(LEVELS)
    chain.pins.set("clear")
    for skip in range(6):
        board.part.set(fail_buses=SPI_BUS, fail_skip=skip, fail_count=2, fail_late=late)
        time.sleep(0.1)
    board.part.set(fail_buses=0)
    time.sleep(0.1)
    assert "bus failed" in log() and "bus works again" in log()
    assert never_dropped(chain) and ever_lit(chain.pins.read()) == [0, 1, 2, 3, RELAY]


@pytest.mark.parametrize("late", [0, 1])
@pytest.mark.parametrize("wiring", ["spi", "three-wire"])
def test_a_line_that_cannot_be_set_leaves_all_as_they_were(board, log, lines_of, wiring, late):
    chain = board.bind(add_hog(wire(board, wiring)))
    lines = lines_of(chain)
    board.part.set(fail_buses=SPI_BUS, fail_count=2, fail_late=late)
    with pytest.raises(OSError):
        lines.request(SPARE, True, 1)
    assert "cannot set a GPIO line" in log() and chain.lit() == [RELAY]


@pytest.mark.parametrize("late", [0, 1], ids=["lost", "broken off"])
@pytest.mark.parametrize("wiring", ["spi", "three-wire"])
def test_the_chips_come_to_hold_what_the_lines_read_as(board, lines_of, wiring, late):
    chain = board.bind(wire(board, wiring))
    lines = lines_of(chain)
    wanted = {RELAY: 1, SPARE: 0}
    for line, value in wanted.items():
        lines.request(line, True, value)
    chain.show([255])

    for failures, line in itertools.product([1, 2, 3, 5, 8], [SPARE, RELAY]):
        wanted[line] ^= 1
        board.part.set(fail_buses=SPI_BUS, fail_count=failures, fail_late=late)
        # Newer kernels pass the error on.
        with contextlib.suppress(OSError):
            lines.set(line, wanted[line])
        time.sleep(0.5)
        assert {line: lines.get(line) for line in wanted} == wanted
        assert chain.lit() == [0, *(line for line in wanted if wanted[line])], failures


def test_each_gpio_operation_of_the_first_line_fails_in_turn(board, lines_of):
    chain = board.bind(wire(board))
    lines = lines_of(chain)
    lines.request(RELAY, True, 0)
    for skip in range(8):
        board.part.set("clear", fail_buses=GPIO_BUS, fail_skip=skip, fail_count=1)
        lines.set(RELAY, 1)
        if not skip and not board.part.read()["failures"]:
            pytest.skip("setting a GPIO cannot fail in this kernel")
        board.part.set(fail_buses=0)
        assert chain.lit(0) == [RELAY], skip
        lines.set(RELAY, 0)


def test_one_failed_transfer_does_not_delay_a_line(board, lines_of):
    chain = board.bind(wire(board))
    lines = lines_of(chain)
    lines.request(RELAY, True, 1)
    board.part.set(fail_buses=SPI_BUS, fail_count=1)
    lines.set(RELAY, 0)
    assert chain.pins.read().all("lit") == [] and board.part.read()["failures"] == 1


@pytest.mark.needs("faults")
@pytest.mark.parametrize("failures", [1, 2, 3, 6])
def test_no_chain_latches_while_another_keeps_the_clock(board, lines_of, failures):
    detecting = board.chain("spi")
    board.wire("spi", 2, index=1, le=24, oe=4, sdo=-1)
    tree = overlay("stp16-spi,cs=1,length=2,le=24,oe=4")
    tree.device().set({"gpio-controller": True, "#gpio-cells": 2})
    chain = board.bind(tree, 1)
    lines = lines_of(chain)
    lines.request(RELAY, True, 1)
    lines.request(SPARE, True, 0)
    chain.pins.set("clear")

    # Pin control fails from each step of lending SCLK and of giving it back in turn.
    for step in range(6):
        board.part.set(fail_buses=PINMUX_BUS, fail_skip=step, fail_count=failures)
        with contextlib.suppress(OSError):
            detecting["fault_detect"] = 1
        with contextlib.suppress(OSError):
            lines.set(SPARE, 1 - step % 2)
        board.part.set(fail_buses=0)
        time.sleep(0.6)
        board.part.set("forgive")
        assert chain.lit() == [RELAY, SPARE][:2 - step % 2]
    assert never_dropped(chain) and ever_lit(chain.pins.read()) == [RELAY, SPARE]


@pytest.mark.parametrize("wiring, parameters", [("spi", ""), ("gpio", "no_oe")])
def test_a_line_holds_through_suspend(board, log, wiring, parameters):
    chain = board.bind(add_hog(wire(board, wiring, parameters)))
    chain.show(LEVELS)
    chain.pins.set("clear")
    board.suspend()
    time.sleep(0.05)
    assert never_dropped(chain) and f"chain0 has [{RELAY}] lit" in log()

    chain.pins.set(off_in_suspend=1)
    board.suspend()
    time.sleep(0.05)
    assert ever_lit(chain.pins.measure(0.2)) == [0, 1, 2, 3, RELAY] and never_dropped(chain)


@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_lines_that_are_off_stay_off_when_the_chips_lose_power(board, lines_of, wiring):
    chain = board.bind(wire(board, wiring, off_in_suspend=1))
    lines = lines_of(chain)
    lines.request(RELAY, True, 1)
    lines.set(RELAY, 0)
    chain.show(LEVELS)
    chain.pins.set("clear")
    board.suspend()
    time.sleep(0.05)
    assert ever_lit(chain.pins.read()) == [0, 1, 2, 3]
    lines.set(RELAY, 1)
    assert RELAY in chain.lit(0)


@pytest.mark.needs("dim")
def test_a_line_does_not_light_the_plane_that_a_bus_failure_left(board, lines_of):
    chain = board.bind(wire(board))
    lines = lines_of(chain)
    lines.request(RELAY, True, 0)
    chain.show([254, 127, 1])
    board.part.set(fail_buses=SPI_BUS, fail_count=-1)
    time.sleep(1.1)
    board.part.set(fail_buses=0)
    lines.set(RELAY, 1)
    assert ever_lit(chain.pins.measure(0.01)) == [RELAY]


def test_frame_leaves_lines_alone(board):
    chain = board.bind(add_hog(wire(board)))
    chain.pins.set("clear")
    chain.show([255] * 32)
    assert chain.lit() == [0, 1, 2, 3, RELAY]
    full = 1 if lacking(["dim"]) else 255
    assert (chain.path / "frame").read_bytes() == bytes([full] * 4 + [0] * 28)
    chain.show([])
    assert never_dropped(chain)


def test_gpioset(board):
    tree = wire(board)
    tree.device().set({"gpio-line-names": b"\0" * RELAY + b"relay\0"})
    chain = board.bind(tree)
    chip = chip_of(chain)
    if shutil.which("gpiofind"):
        assert tool("gpiofind", "relay").stdout.split() == [chip, str(RELAY)]
        gpioset, relay = ["gpioset", chip], RELAY
    else:
        # libgpiod 2 finds names itself, and holds the lines unless it is told to toggle no more.
        gpioset, relay = ["gpioset", "--toggle=0", "--chip", chip], "relay"
    tool(*gpioset, f"{relay}=1", f"{SPARE}=1", "31=1")
    assert chain.lit(0) == [RELAY, SPARE, 31]
    assert subprocess.run([*gpioset, "0=1"], capture_output=True).returncode
    assert chain.lit() == [RELAY, SPARE, 31]


def test_gpio_leds_and_a_fixed_regulator(board):
    tree = wire(board, leds=[])
    chips = tree.device()
    root = tree.fragment("/")
    root.child("more-leds").set({"compatible": "gpio-leds"}).child("led-0").set({
        "label": "lamp", "gpios": [chips, 0, 0], "default-state": "on"})
    root.child("regulator-usb").set({
        "compatible": "regulator-fixed", "regulator-name": "usb", "gpio": [chips, RELAY, 0],
        "regulator-min-microvolt": 5000000, "regulator-max-microvolt": 5000000,
        "enable-active-high": True, "regulator-always-on": True})
    chain = board.bind(tree)
    assert chain.lit(0.1) == [0, RELAY] and [led.name for led in LEDS.iterdir()] == ["lamp"]
    chain.pins.set("clear")
    write(LEDS / "lamp/brightness", 0)
    assert chain.lit() == [RELAY] and never_dropped(chain)


@pytest.mark.parametrize("persists", [0, 1])
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_probe_and_unbind(board, log, wiring, persists):
    board.part.set(gpio_persists=persists)
    chain = board.bind(add_hog(wire(board, wiring)))
    assert ever_lit(chain.pins.read()) == [RELAY] and chain.pins.read().all("pulses")[RELAY] == 1
    assert "faults" not in chain
    assert lacking(["faults"]) or "no fault detection" in log() and "gpio-controller" in log()
    chain.show(LEVELS)
    chain.unbind()
    assert chain.pins.read().all("latched") == [RELAY] and chain.lit() == [RELAY] * persists
    chain.pins.set("clear")
    chain.bind()
    assert chain.lit() == ever_lit(chain.pins.read()) == [RELAY]


def test_a_line_that_is_held_outlives_the_chain(board, lines_of):
    chain = board.bind(wire(board))
    lines = lines_of(chain)
    lines.request(RELAY, True, 1)
    chain.unbind()
    with pytest.raises(OSError):
        lines.set(RELAY, 0)


@pytest.mark.needs("dim")
@pytest.mark.parametrize("oe_gpios", [True, False])
def test_a_pwm_only_keeps_oe_asserted(board, log, oe_gpios):
    tree = add_hog(wire(board, pwm=True))
    if not oe_gpios:
        tree.device().set({"oe-gpios": None})
    chain = board.bind(tree)
    assert ever_lit(chain.pins.read()) == [RELAY]
    chain.pins.set("clear")
    chain.show([51] * 4, 0.1)
    assert never_dropped(chain)
    assert chain.pins.measure(0.4).duty()[0] == pytest.approx(0.2, abs=0.005)
    assert log().count("pwms is ignored") == oe_gpios


@pytest.mark.needs("dim")
def test_rows_cannot_go_with_lines(board, log):
    tree = board.wire_matrix("spi", 1, 2)
    tree.device().set({"gpio-controller": True, "#gpio-cells": 2})
    board.apply(tree)
    assert "row-gpios cannot go with gpio-controller" in log() and nothing_registered()
