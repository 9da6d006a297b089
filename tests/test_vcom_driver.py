# SPDX-License-Identifier: GPL-2.0
"""The STVM100 driver: what needs a device tree, sysfs, the log or a clock. KUnit has the rest."""

import errno
import itertools
import os
import random
import re
import signal
import time
from pathlib import Path

import pytest

from rig.guest.board import TIED_HIGH, TIED_LOW, Device, Files, write
from rig.overlay import Overlay
from support import DATASHEET, I2C_BUS, add_supply, dac_tree, fails, in_child, tool

pytestmark = pytest.mark.needs()

RAW = "out_voltage0_raw"
NO_ANSWER = (errno.EREMOTEIO, errno.ENXIO)
READINGS = [dict(zip(("program_loads", "wp_refuses", "reads_when_busy"), values))
            for values in itertools.product((0, 1), repeat=3)]


def millivolts(dac):
    scale, offset = float(dac["out_voltage0_scale"]), float(dac["out_voltage0_offset"])
    return [(code + offset) * scale for code in range(128)]


def warnings_in(log):
    """The driver's own. The regulator core adds one for each supply that the tree leaves out."""
    return re.findall(r"stvm100 1-004f: (?!supply a?vdd not found)(.*)", log)


def client(dac):
    return Device(dac.path.resolve().parent)


def on_i2c_gpio(board):
    board.dac.set(sda=4, scl=5)
    tree = Overlay()
    bus = tree.fragment("/").child("i2c-gpio").set({
        "compatible": "i2c-gpio", "sda-gpios": ["gpio", 4, 6], "scl-gpios": ["gpio", 5, 6],
        "i2c-gpio,delay-us": 2, "#address-cells": 1, "#size-cells": 0})
    bus.child("dac@4f").set({"compatible": "st,stvm100", "reg": 0x4f, "wp-gpios": ["gpio", 26, 1]})
    return board.vcom(tree)


@pytest.mark.parametrize("adapter", ["i2c", "smbus-byte", "i2c-gpio"])
def test_a_stored_value_survives_a_power_cycle(board, adapter):
    board.part.set(smbus_only=int(adapter == "smbus-byte"))
    dac = on_i2c_gpio(board) if adapter == "i2c-gpio" else board.vcom()
    assert (dac["name"], dac[RAW], board.dac.read()["writes"]) == ("stvm100", "64", 0)
    for value, reading in zip((100, 0, 127, 127, 1, 64, 85, 42), READINGS):
        board.dac.set("clear", **reading)
        dac[RAW] = value
        dac["store_eeprom"] = 1
        dac[RAW] = 5
        board.dac.set("power")
        seen = board.dac.read()
        assert (dac[RAW], seen["even_bytes"], seen["writable"]) == (str(value), 1, 0)


def test_libiio(board):
    board.vcom(f"stvm100,{DATASHEET}")
    assert "stvm100" in tool("iio_info", "-u", "local:").stdout
    attribute = ("iio_attr", "-u", "local:", "-c", "stvm100", "voltage0", "raw")
    tool(*attribute, 99)
    assert board.dac.read()["code"] == 99 and tool(*attribute).stdout.split()[-1] == "99"
    assert board.dac.read()["even_bytes"] == 0
    tool("iio_attr", "-u", "local:", "-d", "stvm100", "store_eeprom", 1)
    assert board.dac.read()["eeprom"] == 99


def test_the_datasheets_example(board, log):
    dac = board.vcom(f"stvm100,{DATASHEET},label=left")
    assert dac["label"] == "left" and dac[f"{RAW}_available"] == "[0 1 127]"
    assert float(dac["out_voltage0_scale"]) == pytest.approx(-15.6878, abs=1e-4)
    assert float(dac["out_voltage0_offset"]) == pytest.approx(-317.72, abs=1e-6)
    assert warnings_in(log()) == []


def test_scale_from_two_ends_below_0(board):
    dac = board.vcom("stvm100,vcom0=-10000,vcom127=-3000000")
    exact = [-10 - 2990 * code / 127 for code in range(128)]
    assert millivolts(dac) == pytest.approx(exact, abs=0.001)


@pytest.mark.parametrize("parameters, warnings", [
    ("", []), ("avdd=10000000", []),
    ("rset=24900,r1=1000,r2=1000", ["no scale without a voltage from avdd-supply"]),
    ("avdd=10000000,rset=24900,r1=1000", ["no scale without st,r2-ohms"])])
def test_only_half_a_circuit_draws_a_warning(board, log, parameters, warnings):
    dac = board.vcom(f"stvm100,{parameters}")
    assert "out_voltage0_scale" not in dac and "out_voltage0_offset" not in dac
    assert warnings_in(log()) == warnings


@pytest.mark.parametrize("parameters, vdd, warning", [
    ("avdd=4000000", None, "avdd-supply is 4000000 uV"),
    ("avdd=21000000", None, "avdd-supply is 21000000 uV"),
    ("avdd=15000000", 2500000, "outside 4500000 to 13000000"),
    ("", 5000000, "vdd-supply is 5000000 uV"),
    (f"{DATASHEET},rset=4900,r1=40000,r2=40000", None, "st,rset-ohms is 4900, outside 5000 to"),
    (f"{DATASHEET},rset=101000", None, "st,rset-ohms is 101000"),
    (f"{DATASHEET},r2=40000", None, "OUT works from 1000000 uV"),
    (f"{DATASHEET},avdd=20000000,r2=900000", None, "to 13 V")])
def test_warnings(board, log, parameters, vdd, warning):
    tree = dac_tree(parameters)
    if vdd:
        add_supply(tree, "vdd", vdd)
    assert board.vcom(tree) and warning in log()


@pytest.mark.parametrize("parameters, props, message", [
    ("min=50,max=50", {}, "st,raw-range is <50 50>"), ("max=128", {}, "st,raw-range is <0 128>"),
    ("", {"st,raw-range": 5}, "st,raw-range must be 2 number"),
    ("r2=0", {}, "st,r2-ohms must not be 0"), ("", {"st,r1-ohms": "1k"}, "st,r1-ohms must be 1"),
    ("vcom0=5,vcom127=5", {}, "st,vcom-range-microvolt: 5 and 5"),
    ("vcom0=5", {}, "st,vcom-range-microvolt must be 2"),
    (f"{DATASHEET},rset=1", {}, "st,r1-ohms 200000 with st,rset-ohms 1 leaves no VCOM"),
    (f"{DATASHEET},rset=1000000,r1=1", {}, "st,r1-ohms 1 with st,rset-ohms 1000000 does not move"),
    (f"{DATASHEET},vcom127=1", {}, "not both"), ("wp=2", {}, "wp-gpios")])
def test_bad_tree_fails_probe_by_name(board, log, parameters, props, message):
    assert board.vcom(dac_tree(parameters, props)) is None and message in log()


def test_bad_values_do_not_touch_the_chip(board):
    dac = board.vcom("stvm100,min=10,max=100")
    assert dac[f"{RAW}_available"] == "[10 1 100]"
    board.dac.set("clear")
    for bad in (9, "", " ", "64.5", "64x", "6 4"):
        with fails(errno.EINVAL):
            dac[RAW] = bad
    with fails(errno.EINVAL, errno.ERANGE):
        dac[RAW] = 2**32 + 64
    assert (board.dac.read()["reads"], board.dac.read()["writes"]) == (0, 0)


@pytest.mark.parametrize("least, greatest, code", [(20, 45, 45), (80, 110, 80)])
def test_probe_moves_a_new_chip_into_the_range_and_says_so(board, log, least, greatest, code):
    assert board.vcom(f"stvm100,min={least},max={greatest}")[RAW] == str(code)
    assert warnings_in(log()) == [
        f"started at code 64, outside {least} to {greatest}, so the DAC was moved to {code}"]
    assert board.dac.read()["even_bytes"] == 0


def test_no_chip_fails_probe_with_advice(board, log):
    board.dac.set(present=0)
    assert board.vcom() is None and re.search("no chip answers at 0x4f.*/WP", log())


def test_new_device_binds_to_an_empty_fixture(board):
    board.dac.set(present=0, wp=TIED_HIGH)
    tree = Overlay()
    tree.fragment("i2c1").set({"status": "okay"})
    board.apply(tree)
    bus = Files(Path("/sys/bus/i2c/devices/i2c-1"))
    bus["new_device"] = "stvm100 0x4f"
    dac, = map(Files, (bus.path / "1-004f").glob("iio:device*"))
    with fails(*NO_ANSWER):
        dac[RAW]

    board.dac.set("fit=12", present=1)
    assert (dac[RAW], dac[f"{RAW}_available"]) == ("12", "[0 1 127]")
    dac[RAW] = 83
    dac["store_eeprom"] = 1
    bus["delete_device"] = "0x4f"
    assert board.dac.read()["eeprom"] == 83 and not dac.path.exists()


@pytest.mark.parametrize("program_us", [0, 1000, 37300, 100000])
def test_store_returns_soon_after_the_chip_has_finished(board, program_us):
    board.dac.set(program_us=program_us)
    board.vcom()["store_eeprom"] = 1
    now = board.part.read()["now_ns"]
    assert 0 <= now - board.dac.read()["done_ns"] <= 10_000_000


@pytest.mark.parametrize("event", ["signal", "unbind", "overlay", "suspend", "writer"])
def test_nothing_cuts_programming_short(board, event):
    board.dac.set(off_in_suspend=1)
    dac = board.vcom()
    dac[RAW] = 90
    stored = in_child(lambda: write(dac.path / "store_eeprom", 1))
    time.sleep(0.03)
    assert board.dac.read()["programming"]
    {"signal": lambda: os.kill(stored.pid, signal.SIGKILL), "unbind": client(dac).unbind,
     "overlay": board.unload, "suspend": board.suspend,
     "writer": lambda: write(dac.path / RAW, 10)}[event]()
    assert stored() == (-signal.SIGKILL if event == "signal" else 0)
    seen = board.dac.read()
    assert (seen["eeprom"], seen["programs"]) == (90, 1)
    assert seen["code"] == (10 if event == "writer" else 90)


def test_a_reader_waits_for_a_store(board):
    dac = board.vcom()
    dac[RAW] = 90
    stored = in_child(lambda: write(dac.path / "store_eeprom", 1))
    time.sleep(0.03)
    assert board.dac.read()["programming"]
    assert dac[RAW] == "90" and not board.dac.read()["programming"]
    assert stored() == 0


def test_a_switched_avdd_is_on_only_for_a_store(board):
    board.dac.set(vdd=20, avdd=21)
    tree = dac_tree("rset=24900,r1=200000,r2=200000")
    add_supply(tree, "vdd", 3300000, 20)
    add_supply(tree, "avdd", 10000000, 21)
    dac = board.vcom(tree)
    dac[RAW] = 33
    assert "out_voltage0_scale" in dac and not board.dac.read()["avdd_on"]
    dac["store_eeprom"] = 1
    assert (board.dac.read()["eeprom"], board.dac.read()["avdd_on"]) == (33, 0)

    board.dac.set("clear")
    client(dac).unbind()
    assert board.part.read().all("levels")[20] == 0 and board.dac.read()["writes"] == 0


def test_resume_puts_the_code_back(board):
    board.vcom()[RAW] = 90
    board.dac.set("clear", off_in_suspend=1)
    board.suspend()
    seen = board.dac.read()
    assert (seen["code"], seen["writes"], seen["eeprom"]) == (90, 1, 64)


def test_10000_mixed_operations_on_a_bad_bus(board):
    rng = random.Random(6)
    dac = board.vcom("stvm100,min=20,max=110")
    board.part.set(fail_buses=I2C_BUS, fail_permille=50, fail_late=2)
    board.dac.set(program_us=5000)
    raw, store, chip = (os.open(path, os.O_RDWR if path.name != "store_eeprom" else os.O_WRONLY)
                        for path in (dac.path / RAW, dac.path / "store_eeprom", board.dac.path))
    programs = stores = refusals = 0
    eeprom = 64

    for _ in range(10_000):
        kind = rng.choice("wwwwrrsssx")
        try:
            if kind == "w":
                os.write(raw, b"%d" % rng.randrange(-5, 135))
            elif kind == "r":
                os.pread(raw, 16, 0)
            elif kind == "s":
                os.write(store, b"1")
            else:
                board.dac.set(*rng.sample(["power", "", ""], 1), **rng.choice(READINGS),
                              wp=rng.choice([26, 26, 26, TIED_LOW]))
            worked = True
        except OSError:
            worked = False

        seen = dict(line.split() for line in os.pread(chip, 4096, 0).decode().splitlines())
        new, programs = int(seen["programs"]) - programs, int(seen["programs"])
        assert new in (([1] if worked else [0, 1]) if kind == "s" else [0])
        if new:
            eeprom = int(seen["code"])
        assert int(seen["eeprom"]) == eeprom and 20 <= eeprom <= 110
        assert seen["programming"] == seen["writable"] == "0"
        stores += kind == "s" and worked
        refusals += kind == "s" and not worked

    for fd in (raw, store, chip):
        os.close(fd)
    assert stores > 1000 and refusals > 500 and board.part.read()["failures"] > 1000
