# SPDX-License-Identifier: GPL-2.0
"""The emulator, proved with mainline's drivers and with pins moved by hand."""

import fcntl
import time
from pathlib import Path

import pytest

from rig.guest.board import LEDS, SPI_PINS, overlay, write
from rig.overlay import Overlay
from rig.guest.peers import shift_register_leds
from rig.guest.pins import CLK, LE, OE
from support import DATASHEET, expect_breach, fails, tool


@pytest.fixture
def by_hand(board, pins):
    pins.take_chain()
    board.wire("gpio", 1, 8, first_reads=-1)
    return pins.clock


@pytest.mark.parametrize("bus", ["spi0", "spi-gpio"])
def test_mainline_74x164_and_leds_gpio_light_the_right_outputs(board, bus):
    chips = board.chains[0]
    chips.set("power", **{**SPI_PINS, "chips": 3, "width": 8, "le": 8, "oe": -1})
    board.apply(shift_register_leds(24, bus == "spi-gpio", range(24)))
    time.sleep(0.1)
    for output in range(24):
        write(LEDS / f"peer{output}/brightness", 1)
        time.sleep(0.01)
        assert chips.read().all("lit") == [output]
        write(LEDS / f"peer{output}/brightness", 0)


def test_chips_start_with_garbage(board):
    seen = set()
    for _ in range(4):
        board.wire("gpio", 3)
        seen.add(tuple(board.chains[0].read().all("latched")))
    assert len(seen) == 4 and all(8 < len(latched) < 40 for latched in seen)


def test_latch_is_transparent_and_oe_blanks(board, pins, by_hand):
    for bit in (1, 0, 0, 0, 0, 0, 1, 0):
        by_hand(bit)
    pins.pulse(LE)
    assert board.chains[0].read().all("lit") == []
    pins.set(OE, 0)
    assert board.chains[0].read().all("lit") == [1, 7]
    assert by_hand(0, oe=0) == 1
    assert board.chains[0].read().all("lit") == [1, 7]
    by_hand(1, oe=0, le=1)
    assert board.chains[0].read().all("lit") == [0, 3]
    expect_breach(board, "LE was high on a clock")


@pytest.mark.parametrize("pin, first, breach", [
    (CLK, 1, "a clock pulse"), (LE, 1, "an LE pulse"), (OE, 0, "an /OE pulse")])
def test_short_pulses_are_breaches(board, pins, by_hand, pin, first, breach):
    board.part.set(gpio_ns=5)
    pins.set(pin, first)
    pins.set(pin, 1 - first)
    expect_breach(board, breach)


@pytest.mark.parametrize("chip, width, shortest_ns", [
    ("stp16dpp05", 16, 100), ("stp08dp05", 8, 200), ("stp16dp05", 16, 100),
    ("stp16cpc26", 16, 150), ("stp16cpc05", 16, 200)])
def test_each_chip_has_its_shortest_oe_pulse(board, pins, chip, width, shortest_ns):
    pins.take_chain()
    board.wire("gpio", 1, width, f"chip={chip}")
    for ns in (shortest_ns, shortest_ns - 1):
        assert board.breaches() == []
        board.part.set(gpio_ns=ns, timer_ns=0)
        pins.set(OE, 0)
        pins.set(OE, 1)
    expect_breach(board, f"an /OE pulse was {shortest_ns - 1} ns")


def test_strict_pin_control_keeps_sclk_and_lax_gives_it_away(board, pins):
    tree = Overlay()
    tree.fragment("spi0").set({"status": "okay"})
    board.apply(tree)
    with fails(22, 16):
        pins.request(11, True)
    board.part.set(strict=0)
    pins.request(11, True)
    write(Path("/dev/spidev0.0"), b"x")
    expect_breach(board, "SCLK is not the controller's")


def test_spi_takes_only_bytes(board):
    board.apply("stp16-spi")
    with open("/dev/spidev0.1", "wb") as spidev, fails(22):
        fcntl.ioctl(spidev, 0x40016b03, bytes([5]))


def test_i2cget_with_a_register_programs_an_unprotected_eeprom(board):
    tree = overlay(f"stvm100,{DATASHEET}")
    tree.device().set({"status": "disabled"})
    board.apply(tree)
    assert int(tool("i2cget", "-y", 1, "0x4f").stdout, 16) >> 1 == 64
    tool("i2cget", "-y", 1, "0x4f", "0x10")
    time.sleep(0.2)
    assert board.dac.read()["eeprom"] == 64

    board.dac.set(wp=-2)
    tool("i2cget", "-y", 1, "0x4f", "0x10")
    tool("i2cset", "-y", 1, "0x4f", "0x11", status=1)
    time.sleep(0.2)
    board.dac.set("power")
    assert board.dac.read()["code"] == 8


@pytest.mark.parametrize("code, microvolt", [(0, 4984300), (64, 3980300), (127, 2992000)])
def test_vcom_is_the_datasheets(board, code, microvolt):
    board.dac.set(f"fit={code}")
    assert board.dac.read()["vcom_uv"] == pytest.approx(microvolt, abs=60)
