# SPDX-License-Identifier: GPL-2.0
"""The manual's recipes, typed as they stand, give the light that they promise."""

import signal
import socket
import subprocess
import time

import pytest

from ledchain_support import ledchain, recipe, set_link, type_in
from rig.overlay import Overlay
from support import tool

# It defines the function that the later recipes use.
TRIGGERS = recipe("Other triggers", "console").splitlines()[0]


def test_a_network_light(board):
    chain = board.chain("gpio", 1, 8, "label=bar")
    type_in(TRIGGERS, recipe("A network light", "console").replace("eth0", "lo"))
    with socket.socket(type=socket.SOCK_DGRAM) as wire:
        def link(up):
            set_link(up)
            return chain.lit(settle=0.5)

        assert link(True) == [5]
        assert chain.pins.measure(1).duty()[5] == 1
        wire.bind(("127.0.0.1", 0))
        chain.pins.set("clear")
        for _ in range(20):
            wire.sendto(b"", wire.getsockname())
            time.sleep(0.05)
        assert chain.pins.read().all("pulses")[5] >= 4
        assert link(False) == []


def test_a_light_that_goes_out_by_itself(board):
    chain = board.chain("gpio", 1, 8, "label=bar")
    type_in(TRIGGERS, recipe("A light that goes out by itself", "console"))
    assert chain.lit(settle=2.8) == [6] and chain.lit(settle=0.5) == []


def test_white_balance(board):
    board.wire("spi")
    panel = board.bind("stp16-example")
    type_in(recipe("White balance", "console"))
    panel.show([0, 0, 0, 0, 255, 255, 255], settle=0.3)
    red, green, blue = panel.pins.measure(0.4).duty()[4:7]
    assert [green / red, blue / red] == pytest.approx([160 / 255, 200 / 255], abs=0.03)


def test_a_relay_on_a_spare_output(board, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "panel.csv").write_text(recipe("A relay on a spare output", "text"))
    ledchain("overlay", "panel.csv")
    board.wire("spi")
    chain = board.bind(Overlay((tmp_path / "panel.dtbo").read_bytes()))

    def hold(value):
        """The light while the recipe's command runs. Ctrl-C then ends it."""
        commands = recipe("A relay on a spare output", "sh").splitlines()
        command = commands[" v1." not in tool("gpioset", "--version").stdout].partition("#")[0]
        command = command.replace("=1", f"={value}")
        with subprocess.Popen(["sh", "-c", f"exec {command}"]) as gpioset:
            time.sleep(0.5)
            assert f"output 2: GPIO line fan is {value}" in ledchain("status")
            duty = chain.pins.measure(0.2).duty()
            gpioset.send_signal(signal.SIGINT)
        return duty[:3]

    chain.led("power")["brightness"] = 40
    assert hold(1) == [pytest.approx(40 / 255, abs=0.01), 0, 1]
    assert "output 2: GPIO line fan is 1" in ledchain("status") and 2 in chain.lit()
    assert hold(0)[2] == 0
    assert "output 2: GPIO line fan is 0" in ledchain("status") and 2 not in chain.lit()
