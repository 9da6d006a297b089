# SPDX-License-Identifier: GPL-2.0
"""The ledchain command: status, walk and set."""

import json
import os
import signal
import subprocess
import time

import pytest

from ledchain_support import as_nobody, ledchain, lit_pixels, named_leds, with_gpio_lines
from support import ever_lit, tool


@pytest.fixture
def sign(board):
    return named_leds(board)


def test_status(sign):
    assert "faults unknown (not tested yet)" in tool("ledchain", "status").stdout
    sign.show([0, 255, 7], settle=1)
    sign.pins.set(open="17,30")
    sign["fault_ignore"] = 18
    sign["fault_detect"] = 1
    time.sleep(3)
    lines = ledchain("status").splitlines()
    assert lines[0] == "sign: 2 x STP16DPP05, dimming at 250 Hz, 2 faulty"
    assert lines[2].split()[:6] == ["chip", "0", "-", "255", "7", "-"]
    assert lines[3].split()[2:5] == ["-", ".!", ".?"]
    assert "The LEDs were last tested 3 s ago." in lines
    assert lines[-2:] == ["! output 17: chip 1 OUT1, beacon",
                          "! output 30: chip 1 OUT14, rgb (red)"]
    found = json.loads(ledchain("status", "--json"))[0]
    assert found["levels"][:3] == [0, 255, 7] and found["leds"][-2:] == [
        {"name": "fader", "outputs": [18], "colors": None},
        {"name": "rgb", "outputs": [20, 21, 30], "colors": ["green", "blue", "red"]}]
    with as_nobody():
        assert "timing is not shown: that needs root" in ledchain("status")


@pytest.mark.parametrize("name, slow", [("quiet", False), ("idle-pi4", True)])
def test_status_notices_a_slow_bus(board, name, slow):
    board.use(name)
    board.chain("spi", 16).show(range(256), settle=0.5)
    found = json.loads(ledchain("status", "--json"))[0]
    assert found["timing"]["bus_hz"] == 10_000_000 and found["timing"]["planes"] > 100
    assert found["timing"]["load_ns"] > 25_600 * (2.5 if slow else 1)
    printed = ledchain("status")
    assert "us on SPI at 10 MHz" in printed
    assert ("core_freq_min" in printed) == bool(found["advice"]) == slow


def test_a_matrix_is_drawn_and_named_as_one(board):
    matrix = board.matrix("spi", rows=3, chips=2, width=8, parameters="label=m")
    matrix.pins.set(open=2 * 16 + 9)
    matrix.show([255, 200, 1, *bytes(14), 255])
    assert ledchain("check", status=2).splitlines()[1] == \
        "m pixel 41: row 2 column 9, chip 1 OUT1, m::out41"
    lines = ledchain("status").splitlines()
    assert lines[0].startswith("m: 3 rows of 16 on 2 x STP08DP05, ")
    assert lines[1:5] == ["column 0               8",
                          "row 0  # o + . . . . . . . . . . . . .",
                          "row 1  . # . . . . . . . . . . . . . .",
                          "row 2  . . . . . . . . . ! . . . . . ."]
    walked = list(map(json.loads, ledchain("walk", "--delay", 0, "--json").splitlines()))
    assert [(each["row"], each["column"]) for each in walked] == [divmod(n, 16) for n in range(48)]
    assert lit_pixels(matrix) == [0, 1, 2, 17]


@pytest.mark.parametrize("ending", [None, signal.SIGINT, signal.SIGQUIT])
def test_walk_lights_each_output_alone_for_as_long_as_it_takes(sign, ending):
    sign.led("beacon")["trigger"] = "timer"
    sign.led(2)["brightness"] = 255
    with subprocess.Popen(["ledchain", "walk", "--step", "--json"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True, bufsize=1) as walk:
        for output in [1, 2, 17, 18, 20, 21, 30][:3 if ending else None]:
            assert json.loads(walk.stdout.readline())["output"] == output
            time.sleep(0.01)
            reading = sign.pins.measure(70 if output == 1 and not ending else 0.6)
            assert ever_lit(reading) == [output] and reading.duty()[output] == 1
            print(file=walk.stdin)
        if ending:
            walk.stdout.readline()
            os.kill(walk.pid, ending)
        assert walk.wait() == (130 if ending else 0)
    time.sleep(0.02)
    assert ever_lit(sign.pins.measure(1.1)) == [2, 17]


def test_walk_by_time(board):
    chain = board.chain("gpio", 1, 8)
    assert len(ledchain("walk", "--delay", "0,1s").splitlines()) == 8
    assert chain.pins.read().all("light_ns") == pytest.approx([1e8] * 8, rel=0.05)
    chain["global_brightness"] = 0
    assert "global_brightness is 0" in ledchain("walk", status=1)


def test_gpio_lines_are_left_alone(board):
    chain = with_gpio_lines(board, leds=[0, 3], high=2)
    assert chain.lit() == [2]
    chain.pins.set("clear")
    assert [line.split()[2] for line in ledchain("walk").splitlines()] == ["0:", "3:"]
    ledchain("set", "all", "on")
    assert "output 1 is a GPIO line" in ledchain("set", "0-3", "off", status=1)
    assert chain.lit() == [0, 2, 3]
    reading = chain.pins.read()
    assert ever_lit(reading) == [0, 2, 3] and reading.duty()[2] == 1


def test_set(board, sign):
    sign.led("beacon")["trigger"] = sign.led("fader")["trigger"] = "heartbeat"
    sign.led(2)["brightness"] = 255
    assert tool("ledchain", "set", "1,", "17", "20-21", "25%").stdout == ""
    time.sleep(0.02)
    duty = sign.pins.measure(1.2).duty()
    assert [duty[n] for n in (1, 17, 20, 21, 30)] == pytest.approx([0.25] * 4 + [0], abs=0.01)
    assert duty[2] > 0.9 and "[heartbeat]" in sign.led("fader")["trigger"]

    assert "output 3 has no LED" in ledchain("set", "1-3", "off", status=1)
    assert "no output 32" in ledchain("set", "1,32", "off", status=1)
    assert sign.led('door "A"')["brightness"] == "64"
    board.bind(board.wire("gpio", index=1), 1)
    assert "choose one chain with --device: sign" in ledchain("set", "all", 0, status=1)
    ledchain("set", "-d", "sign", "ALL", "0")
    assert lit_pixels(sign) == []
