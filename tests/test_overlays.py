# SPDX-License-Identifier: GPL-2.0
"""The overlays that users install, each parameter judged by what it does on the board."""

import time
from pathlib import Path

import pytest

from rig.guest.board import LEDS, WIRINGS, Chain, chain_paths
from rig.guest.meters import write_to_light_ns
from support import ever_lit


def works(chain):
    chain.show([0] * (chain.outputs - 1) + [255])
    return chain.lit() == [chain.outputs - 1]


def test_the_defaults_of_all_three_work_together(board):
    board.wire("spi")
    board.wire("gpio", index=1)
    chains = board.bind("stp16-spi"), board.bind("stp16-gpio", 1)
    dac = board.vcom("stvm100")
    dac["out_voltage0_raw"] = 3
    assert all(map(works, chains)) and board.dac.read()["code"] == 3
    assert [chain.label for chain in chains] == ["stp16-cs0", "stp16-gpio17"]
    assert ["faults" in chain for chain in chains] == [False, True]
    assert [node.name for node in Path("/dev").glob("spidev*")] == ["spidev0.1"]


def test_two_chains_on_spi(board):
    board.wire("spi", 2)
    board.wire("spi", 1, 8, index=1, le=24, oe=4, sdo=-1)
    first = board.bind("stp16-spi,length=2,detect")
    second = board.bind("stp16-spi,cs=1,chip=stp08dp05,le=24,oe=4", 1)
    assert (first.label, second.label) == ("stp16-cs0", "stp16-cs1")
    first.show([0, 100, 3])
    second.show([200, 0, 0, 1])
    second.pins.set("clear")
    first.pins.set(open=31)
    first["fault_detect"] = 1
    assert first["faults"] == "31" and ever_lit(first.pins.measure(0.2)) == [1, 2]
    assert ever_lit(second.pins.read()) == [0, 3]


def test_two_chains_on_gpio(board):
    board.wire("gpio")
    pins = {"clk": 12, "sdi": 13, "le": 16, "oe": 4, "sdo": 19}
    board.wire("gpio", index=1, **pins)
    first = board.bind("stp16-gpio")
    second = board.bind("stp16-gpio," + ",".join(f"{name}={pin}" for name, pin in pins.items()), 1)
    second["fault_detect"] = 1
    assert second.label == "stp16-gpio12" and works(first) and works(second)


@pytest.mark.parametrize("line", ["stp16-spi,label=a b,cs=1", "stp16-spi,cs=1,label=a b",
                                  "stp16-gpio,label=a b,clk=4"])
def test_label_wins_in_any_order(board, line):
    assert board.bind(line).label == "a b"


@pytest.mark.parametrize("name, wiring", [("stp16-spi", "spi"), ("stp16-gpio", "gpio")])
def test_starting_values(board, name, wiring):
    board.wire(wiring)
    chain = board.bind(f"{name},rext=1000,refresh=400,cie1931,global=9,max_on=3,interval=500")
    time.sleep(0.2)
    assert [chain[file] for file in (
        "output_current_microamp", "refresh_hz", "brightness_curve", "global_brightness",
        "fault_detect_interval_ms", "fault_count")] == \
        ["20000", "400", "linear [cie1931]", "9", "500", "0"]
    assert chain.pins.read()["most_lit"] == 3


def test_speed(board):
    board.wire("spi", 16)
    chain = board.bind("stp16-spi,length=16,speed=0x40000")
    assert write_to_light_ns(board, chain, 0, 255) == pytest.approx(1e9 * 256 / 0x40000, rel=0.1)


@pytest.mark.parametrize("wiring, words, pins", [
    ("spi", "no_oe=0,no_le=off", {}), ("spi", "oe=4,no_oe=0", {"oe": 4}),
    ("gpio", "no_sdo=0,no_oe=no,oe=4", {"oe": 4})])
def test_a_flag_that_is_switched_off_keeps_its_pin(board, wiring, words, pins):
    chain = board.bind(board.wire(wiring, open=3, **pins).set(words))
    chain["fault_detect"] = 1
    assert chain["faults"] == "3"


def test_the_example(board):
    board.chains[0].set("power", chips=1, open=5, **WIRINGS["spi"][2])
    board.apply("stp16-example")
    chain = Chain(chain_paths()[0], board.chains[0])
    assert {led.name for led in LEDS.iterdir()} == \
        {"green:power", "amber:heartbeat", "door", "rgb:status"}
    assert ever_lit(chain.pins.measure(2)) == [0, 1]
    chain["fault_detect"] = 1
    assert chain.led("rgb:status")["fault"] == "1"


def test_the_dac_on_bus_0_with_another_wp(board):
    board.dac.set(bus=0, wp=16)
    board.vcom("stvm100,bus=0,wp=16")["out_voltage0_raw"] = 5
    assert board.dac.read()["code"] == 5
    status = Path("/sys/firmware/devicetree/base/i2c0mux/status")
    assert status.read_bytes() == b"okay\0"
