# SPDX-License-Identifier: GPL-2.0
"""The ledchain command."""

import json
import os
import signal
import subprocess
import time

import pytest

from rig.guest.board import LEDS, read
from support import add_led, add_rgb, ever_lit, tool, tool_json


@pytest.fixture
def sign(board):
    tree = board.wire("spi", 2, parameters="label=sign")
    add_led(tree.device(), 1, {"label": 'door "A"'})
    add_led(tree.device(), 2)
    add_led(tree.device(), 17, {"label": "beacon"})
    add_led(tree.device(), 18, {"label": "fader"})
    add_rgb(tree.device(), [30, 20, 21])
    return board.bind(tree)


def test_status(sign):
    assert "faults unknown (not tested yet)" in tool("ledchain", "status").stdout
    sign.show([0, 255, 7])
    sign.pins.set(open="17,30")
    sign["fault_ignore"] = 18
    sign["fault_detect"] = 1
    lines = tool("ledchain", "status").stdout.splitlines()
    assert lines[0] == "sign: 2 x STP16DPP05, dimming at 250 Hz, 2 faulty"
    assert lines[2].split()[:6] == ["chip", "0", "-", "255", "7", "-"]
    assert lines[3].split()[2:5] == ["-", ".!", ".?"]
    assert lines[-2:] == ["! output 17: chip 1 OUT1, beacon",
                          "! output 30: chip 1 OUT14, rgb (red)"]
    assert tool_json("ledchain", "status")[0]["levels"][:3] == [0, 255, 7]


def test_check_is_a_monitoring_plugin(sign):
    assert "UNKNOWN" in tool("ledchain", "check", "--cached", status=3).stdout
    assert tool("ledchain", "check").stdout == "LEDCHAIN OK - sign: no faults | faults=0;;0;0\n"

    sign.pins.set(open="1,2")
    assert tool_json("ledchain", "check", status=2)["chains"][0]["faults"][1] == \
        {"output": 2, "chip": 0, "pin": "OUT2", "led": "sign::out2"}
    metrics = tool("ledchain", "check", "--prometheus", status=2).stdout.splitlines()
    assert 'ledchain_faults{chain="sign",device="spi0.0"} 2' in metrics
    assert ('ledchain_output_faulty{chain="sign",device="spi0.0",output="1",chip="0",pin="OUT1",'
            'led="door \\"A\\""} 1') in metrics

    sign.pins.set(sdo_stuck=1)
    metrics = tool("ledchain", "check", "--prometheus", status=3).stdout
    assert 'detection_ok{chain="sign",device="spi0.0"} 0' in metrics
    assert "ledchain_faults{" not in metrics


def test_check_is_unknown_when_it_cannot_know(board):
    assert "there is no LED chain" in tool("ledchain", "check", status=3).stdout
    tool("ledchain", "check", "--nonsense", status=3)
    board.chain("three-wire")
    other = board.bind(board.wire("gpio", 1, 8, index=1), 1)
    assert "has no fault detection" in tool("ledchain", "check", status=3).stdout
    assert "stp16-gpio17" in tool("ledchain", "-d", "nobody", "check", status=3).stdout
    tool("ledchain", "check", "-d", "stp16-gpio17")
    other.pins.set(short=7)
    assert "chip 0 OUT7, stp16-gpio17::out7" in tool("ledchain", "check", status=2).stdout


@pytest.mark.parametrize("ending", [None, signal.SIGINT, signal.SIGTERM])
def test_walk_lights_each_output_and_restores_all(sign, ending):
    for name, value in (("brightness", 90), ("trigger", "timer"), ("delay_on", 70)):
        sign.led("beacon")[name] = value
    sign.led("fader")["trigger"] = "pattern"
    sign.led("fader")["pattern"] = "0 300 200 300"
    sign.led("rgb")["multi_intensity"] = "200 0 40"
    sign.led("rgb")["brightness"] = 100
    sign.led(2)["brightness"] = 33

    def settings():
        return {f"{led.name}/{file.name}": read(file) for led in LEDS.iterdir()
                for file in led.iterdir() if file.name in (
                    "trigger", "delay_on", "delay_off", "pattern", "multi_intensity")
                or (file.name == "brightness" and led.name not in ("beacon", "fader"))}
    before = settings()

    with subprocess.Popen(["ledchain", "walk", "--step", "--json"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True, bufsize=1) as walk:
        for output in [1, 2, 17, 18, 20, 21, 30][:3 if ending else None]:
            assert json.loads(walk.stdout.readline())["output"] == output
            time.sleep(0.01)
            assert ever_lit(sign.pins.measure(0.6)) == [output]
            print(file=walk.stdin)
        if ending:
            walk.stdout.readline()
            os.kill(walk.pid, ending)
        assert walk.wait() == (130 if ending else 0)

    assert settings() == before
    time.sleep(0.6)
    duty = sign.pins.measure(5.8).duty()
    assert duty[17] == pytest.approx(90 / 255 * 80 / 590, rel=0.2) and 0.2 < duty[18] < 0.6


def test_walk_by_time(board):
    chain = board.chain("gpio", 1, 8)
    assert len(tool("ledchain", "walk", "--delay", "0,1s").stdout.splitlines()) == 8
    assert chain.pins.read().all("light_ns") == pytest.approx([1e8] * 8, rel=0.05)


def test_walk_refuses_a_chain_that_is_dimmed_to_nothing(board):
    board.chain("gpio", 1, 8)["global_brightness"] = 0
    assert "global_brightness is 0" in tool("ledchain", "walk", status=1).stderr
