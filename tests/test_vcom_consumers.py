# SPDX-License-Identifier: GPL-2.0
"""Mainline's drivers as users of the STVM100's IIO channel and of its regulator."""

import errno
import re
import time
from pathlib import Path

import pytest

from rig import built_with
from rig.guest.board import TIED_LOW, Device, Files, write
from support import DATASHEET, add_supply, dac_tree, fails, in_child

pytestmark = pytest.mark.needs()
needs_regulator = pytest.mark.needs("regulator")

RAW = "out_voltage0_raw"
PLATFORM = Path("/sys/bus/platform/devices")

# -0.5 V at code 0, and 20 mV less for each code
E_PAPER = "vcom0=-500000,vcom127=-3040000"


def add_regulator(tree, least=None, greatest=None):
    return tree.device().child("regulator").set({
        "regulator-name": "vcom", "regulator-min-microvolt": least,
        "regulator-max-microvolt": greatest})


def add_panel(tree, compatible, **props):
    """The kernel removes an overlay's nodes in reverse, so the last one goes before its supply."""
    fragment = tree.fragment("/")
    tree.root.children.append(tree.root.children.pop(0))
    fragment.child("panel").set({"compatible": compatible, **props})


def regulator_of(dac):
    return Files(next(dac.path.resolve().parent.glob("regulator/regulator.*")))


@pytest.mark.parametrize("parameters, first, step, off_by", [
    (DATASHEET, 4984.3, -15.6878, 0.72), (E_PAPER, -500, -20, 0)], ids=["tft", "e-paper"])
def test_iio_hwmon_reads_vcom_without_the_offsets_fraction(board, parameters, first, step, off_by):
    tree = dac_tree(parameters, {"#io-channel-cells": 1})
    add_panel(tree, "iio-hwmon", **{"io-channels": [tree.device(), 0]})
    dac = board.vcom(tree)
    hwmon = Files(next((PLATFORM / "panel").glob("hwmon/hwmon*")))
    for code in (0, 64, 127):
        dac[RAW] = code
        assert int(hwmon["in1_input"]) == pytest.approx(first + (code + off_by) * step, abs=2)


@needs_regulator
def test_a_consumer_sets_vcom_within_the_range_and_stores_nothing(board, log):
    tree = dac_tree(f"{E_PAPER},min=20,max=110")
    vcom = add_regulator(tree, 1, 5000000)
    add_panel(tree, "regulator-virtual-consumer", **{"default-supply": [vcom]})
    dac = board.vcom(tree)
    regulator, panel = regulator_of(dac), Files(PLATFORM / "panel")
    assert [regulator[name] for name in ("name", "microvolts", "min_microvolts", "max_microvolts")
            ] == ["vcom", "1780000", "900000", "2700000"]
    assert board.dac.read()["writes"] == 0

    panel["max_microvolts"] = 5000000
    for asked, code in ((1250000, 38), (1, 20), (2700000, 110)):
        panel["min_microvolts"] = asked
        assert (board.dac.read()["code"], dac[RAW]) == (code, str(code))
    panel["min_microvolts"] = 2700001
    assert "regulator_set_voltage() failed: -22" in log()

    dac[RAW] = 25
    assert regulator["microvolts"] == "1000000"
    seen = board.dac.read()
    assert (seen["least"], seen["greatest"], seen["even_bytes"]) == (20, 110, 0)


@needs_regulator
def test_the_limits_narrow_the_range_of_the_files(board):
    tree = dac_tree(DATASHEET)
    add_regulator(tree, 3800000, 4200000)
    dac = board.vcom(tree)
    assert dac[f"{RAW}_available"] == "[50 1 75]"
    for code in (49, 76):
        with fails(errno.EINVAL):
            dac[RAW] = code


@needs_regulator
@pytest.mark.parametrize("removable, code", [(None, 35), (True, 64)], ids=["fixed", "removable"])
def test_an_always_on_regulator_does_not_change_what_probe_does(board, removable, code):
    tree = dac_tree(E_PAPER, {"st,removable": removable})
    add_regulator(tree, 1000000, 1200000).set({"regulator-always-on": True})
    assert board.vcom(tree)[RAW] == str(code)


@needs_regulator
def test_an_always_on_regulator_binds_although_the_code_cannot_be_moved(board, log):
    board.dac.set(wp=TIED_LOW)
    tree = dac_tree(f"{E_PAPER},no_wp")
    add_regulator(tree, 1000000, 1200000).set({"regulator-always-on": True})
    assert board.vcom(tree)[RAW] == "64" and log().count("cannot be changed") == 1


@needs_regulator
def test_a_repeated_request_holds_after_a_power_cycle(board):
    tree = dac_tree(E_PAPER)
    vcom = add_regulator(tree, 1000000, 2500000)
    add_panel(tree, "regulator-virtual-consumer", **{"default-supply": [vcom]})
    regulator, panel = regulator_of(board.vcom(tree)), Files(PLATFORM / "panel")
    panel["max_microvolts"] = 1270000
    for _ in range(2):
        # This consumer enables VCOM while it has both limits.
        panel["min_microvolts"] = 1250000
        assert (regulator["state"], regulator["microvolts"]) == ("enabled", "1260000")
        panel["min_microvolts"] = 0
        board.dac.set("power")
        assert (regulator["state"], regulator["microvolts"]) == ("disabled", "1780000")


@needs_regulator
def test_the_voltage_printed_on_a_panel_gets_the_nearest_code(board):
    tree = dac_tree(E_PAPER)
    add_regulator(tree, 1255000, 1255000)
    dac = board.vcom(tree)
    assert (dac[RAW], regulator_of(dac)["microvolts"]) == ("38", "1260000")
    assert board.dac.read()["eeprom"] == 64


@needs_regulator
def test_a_consumer_switches_avdd_also_in_the_middle_of_a_store(board):
    board.dac.set(avdd=21)
    tree = dac_tree("rset=24900,r1=200000,r2=200000")
    add_supply(tree, "avdd", 10000000, 21)
    add_panel(tree, "regulator-output", **{"vout-supply": [add_regulator(tree)]})
    dac = board.vcom(tree)
    panel = Files(PLATFORM / "panel")
    assert (panel["state"], board.dac.read()["avdd_on"]) == ("disabled", 0)
    panel["state"] = "enabled"
    assert board.dac.read()["avdd_on"]

    dac[RAW] = 127
    stored = in_child(lambda: write(dac.path / "store_eeprom", 1))
    time.sleep(0.03)
    panel["state"] = "disabled"
    assert board.dac.read()["programming"] and board.dac.read()["avdd_on"]
    assert regulator_of(dac)["microvolts"] == "2991968" and stored() == 0
    assert (board.dac.read()["eeprom"], board.dac.read()["avdd_on"]) == (127, 0)


@needs_regulator
def test_unbinding_takes_the_consumer_away_first(board):
    tree = dac_tree(E_PAPER)
    add_panel(tree, "regulator-output", **{"vout-supply": [add_regulator(tree)]})
    dac = Device(board.vcom(tree).path.resolve().parent)
    panel = Files(PLATFORM / "panel")
    assert "driver" in panel
    dac.unbind()
    assert "driver" not in panel


@needs_regulator
@pytest.mark.parametrize("parameters, limits, message", [
    ("", (), "regulator needs a scale"),
    ("vcom0=1000000,vcom127=-1540000", (), "one side of 0 V.* 1000000 to -1540000 uV"),
    (E_PAPER, (-2000000, -1000000), "regulator-min-microvolt -2000000 .* 500000 to 3040000")])
def test_a_regulator_that_cannot_be_fails_probe_by_name(board, log, parameters, limits, message):
    tree = dac_tree(parameters)
    add_regulator(tree, *limits)
    assert board.vcom(tree) is None and re.search(message, log())


def test_without_the_option_the_node_draws_a_warning_and_the_dac_works(board, log):
    tree = dac_tree(E_PAPER)
    add_regulator(tree)
    dac = board.vcom(tree)
    dac[RAW] = 25
    assert board.dac.read()["code"] == 25
    assert (dac.path.resolve().parent / "regulator").exists() == built_with("regulator")
    assert ("regulator is ignored" in log()) != built_with("regulator")


def test_a_disabled_regulator_is_none(board):
    tree = dac_tree()
    add_regulator(tree).set({"status": "disabled"})
    assert not (board.vcom(tree).path.resolve().parent / "regulator").exists()
