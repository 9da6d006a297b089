# SPDX-License-Identifier: GPL-2.0
"""ledchain doctor and vcom doctor, each on a board that is broken in one way."""

import contextlib
import os
from pathlib import Path

import pytest

from rig.guest.board import overlay
from rig.guest.init import insmod, libc, mount, rmmod
from rig.overlay import Overlay
from stledvcom import doctor
from support import add_supply, tool, tool_json


@contextlib.contextmanager
def scratch_over(folder):
    mount("tmpfs", folder)
    try:
        yield Path(folder)
    finally:
        libc.umount(folder.encode())


def diagnosis(command, status=1):
    finding, = tool_json(command, "doctor", status=status)
    return f"{finding['cause']}: {finding['text']}"


def test_all_is_well_and_nothing_is_written(board):
    board.chain("gpio", parameters="no_sdo")
    board.vcom()
    assert "ok: stp16-gpio17 is bound; no fault detection without sdo-gpios" in \
        tool("ledchain", "doctor").stdout
    assert diagnosis("vcom", 0) == "ok: 1-004f is bound"
    assert board.dac.read()["writes"] == 0


def test_no_overlay(board):
    assert diagnosis("vcom").startswith("no overlay")
    with scratch_over("/boot") as boot:
        def advice(config):
            (boot / "config.txt").write_text(config)
            return doctor.why_no_node("stp16-spi|stp16-gpio").text

        (boot / "overlays").mkdir()
        assert "Add 'dtoverlay=stp16-spi' to /boot/config.txt" in advice("#dtoverlay=stp16-spi\n")
        assert "stp16-gpio.dtbo is missing" in advice("dtoverlay=stp16-gpio\r\n")
        (boot / "overlays/stp16-gpio.dtbo").touch()
        assert "cut at 98" in advice("dtoverlay=stp16-gpio" + ",length=1" * 9)
        assert "reboot" in advice("dtoverlay=stp16-gpio,length=1")


def test_no_module(board):
    rmmod("leds-stp16-spi")
    try:
        board.apply("stp16-spi")
        said = diagnosis("ledchain")
        assert said.startswith(f"module not built: there is no leds-stp16-spi for kernel "
                               f"{os.uname().release}") and "linux-headers" in said
    finally:
        board.unload()
        insmod("leds-stp16-spi")


def test_chip_select_taken(board):
    # As at boot: the tree is whole before the bus comes up, and its first device wins.
    ours, other, bus = overlay("stp16-spi"), Overlay(), Overlay()
    ours.root.child("fragment@3").children[0].set({"status": None})
    other.fragment("spi0").child("can@0").set({"compatible": "microchip,mcp2515", "reg": 0})
    bus.fragment("spi0").set({"status": "okay"})
    for tree in (ours, other, bus):
        board.apply(tree)
    assert diagnosis("ledchain").startswith("chip select taken: can@0 has spi0.0")


def test_probe_deferred(board):
    tree = overlay("stp16-gpio")
    add_supply(tree, "vdd", 3300000)
    tree.root.children[0].children[0].children[0].set({"compatible": "no-such-regulator"})
    board.apply(tree)
    assert diagnosis("ledchain").startswith("probe deferred")


def test_probe_failed(board):
    board.apply("stp16-gpio,length=0")
    said = diagnosis("ledchain")
    assert said.startswith("probe failed") and "st,chain-length is 0" in said


@pytest.mark.parametrize("parameters", ["", "removable"])
def test_no_chip_answers(board, parameters):
    board.dac.set(present=0)
    board.apply(f"stvm100,{parameters}")
    assert diagnosis("vcom").startswith("no chip answering")
    board.dac.set(present=1)
    tool("vcom", "doctor", status=int(not parameters))
    assert board.dac.read()["writes"] == 0
