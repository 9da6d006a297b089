# SPDX-License-Identifier: GPL-2.0
"""LEDs on and off: wiring, names, triggers, probe and bad device trees."""

import errno
import os
import random
import time
from pathlib import Path

import pytest

from rig import lacking
from rig.guest.board import LEDS
from rig.guest.init import insmod, rmmod
from rig.guest.meters import thread_wakeups
from support import (ALL_WIRINGS, DETECTING, GREEN, add_led, add_rgb, add_spi_expander, add_supply,
                     ever_lit, fails, in_child, nothing_registered, on_expander)

pytestmark = pytest.mark.needs()


@pytest.mark.parametrize("width", [8, 16])
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_each_output_lights_alone(board, wiring, width):
    chain = board.chain(wiring, 3, width)
    assert len(list(LEDS.iterdir())) == 3 * width
    for output in range(3 * width):
        chain.pins.set("clear")
        chain.led(output)["brightness"] = 255
        assert chain.lit(0.001) == [output]
        chain.led(output)["brightness"] = 0
        assert chain.lit(0.001) == []
        assert ever_lit(chain.pins.read()) == [output]


@pytest.mark.parametrize("chip, width, detects", [
    ("stp16dp05", 16, True), ("stp16cp05", 16, False), ("stp16cpc26", 16, False),
    ("stp08cp05", 8, False)])
@pytest.mark.parametrize("wiring", DETECTING)
def test_siblings(board, log, wiring, chip, width, detects):
    tree = board.wire(wiring, 2, width, f"chip={chip},rext=1000")
    tree.device().set({"label": None})
    chain = board.bind(tree)
    chain.led(f"{chip}::out{2 * width - 1}")["brightness"] = 255
    assert chain.lit() == [2 * width - 1]
    assert ("faults" in chain) == (detects and not lacking(["faults"]))
    if chip == "stp16dp05":
        assert int(chain["output_current_microamp"]) == pytest.approx(20_000, rel=0.05)
    else:
        assert "output_current_microamp" not in chain and "currents are not known" in log()


@pytest.mark.needs("faults")
@pytest.mark.parametrize("wiring, signals", [
    ("gpio", ["clk", "sdi", "le", "oe", "sdo"]), ("spi", ["le", "oe"])])
def test_pins_that_sleep(board, wiring, signals):
    chain = on_expander(board, wiring, signals)
    chain.led(9)["brightness"] = 255
    chain.pins.set(open=4)
    chain["fault_detect"] = 1
    assert chain["faults"] == "4"
    assert chain.lit(0.1) == [9]


@pytest.mark.needs("dim", "faults")
@pytest.mark.parametrize("width", [8, 16])
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_timing_holds_on_the_fastest_host(board, wiring, width):
    """The fixture fails this on any breach; here pins take 1 ns and SPI is asked for 125 MHz."""
    board.part.set(gpio_ns=1)
    chain = board.chain(wiring, 2, width, "cie1931" + ",speed=125000000" * (wiring != "gpio"))
    chain["global_brightness"] = 3
    chain.show(range(1, 2 * width + 1))
    if wiring in DETECTING:
        chain.pins.set(open=2)
        chain["fault_detect"] = 1
        assert chain["faults"] == "2"
    assert len(ever_lit(chain.pins.measure(0.2))) == 2 * width


@pytest.mark.parametrize("persists", [0, 1])
@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_garbage_never_lights_at_probe_or_reload(board, wiring, persists):
    board.part.set(gpio_persists=persists)
    module = "leds-stp16-gpio" if wiring == "gpio" else "leds-stp16-spi"
    chain = board.chain(wiring, 3)
    for _ in range(3):
        assert chain.pins.read()["most_lit"] == 0
        rmmod(module)
        chain.pins.set("power")
        assert wiring == "three-wire" or chain.pins.read().all("latched")
        insmod(module)
        time.sleep(0.02)
    assert chain.pins.read()["most_lit"] == 0


@pytest.mark.needs("faults")
@pytest.mark.parametrize("late", [0, 1])
@pytest.mark.parametrize("wiring", DETECTING)
def test_probe_ends_a_detection_that_a_reboot_cut_short(board, wiring, late):
    tree = board.wire(wiring, 2, late=late)
    board.chains[0].set("interrupt")
    chain = board.bind(tree)
    reading = chain.pins.read()
    assert not reading["detecting"] and reading["most_lit"] == 0


@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_without_oe_probe_clears_the_garbage(board, wiring):
    chain = board.chain(wiring, 3, parameters="no_oe")
    assert chain.pins.read()["most_lit"] > 0
    assert chain.lit() == []


@pytest.mark.parametrize("flood", [1, 2], ids=["sync", "async"])
@pytest.mark.parametrize("slow_le", [False, True])
def test_a_flooded_bus_never_shows_a_wrong_output(board, flood, slow_le):
    chain = on_expander(board, "spi", ["le"], 3) if slow_le else board.chain("spi", 3)
    board.part.set(flood=flood, flood_gap_us=20, spi_sleeps=1)
    rng = random.Random(2)
    before = set()
    for _ in range(40):
        wanted = set(rng.sample(range(48), 5))
        chain.pins.set("clear")
        chain.show([255 * (i in wanted) for i in range(48)], 0.002)
        reading = chain.pins.read()
        assert set(reading.all("lit")) == wanted
        assert set(ever_lit(reading)) <= before | wanted
        before = wanted
    assert board.part.read()["flood_messages"] > 500


@pytest.mark.parametrize("wiring", ALL_WIRINGS)
def test_children_name_their_leds_and_nothing_else_lights(board, wiring):
    tree = board.wire(wiring, 2, parameters="label=sign")
    add_led(tree.device(), 1, {"label": "door", "default-state": "on"})
    add_led(tree.device(), 17, {"function": "status", "color": GREEN, "default-state": "keep"})
    add_led(tree.device(), 20, {"linux,default-trigger": "default-on"})
    add_led(tree.device(), 21, {"status": "disabled"})
    chain = board.bind(tree)
    assert {led.name for led in LEDS.iterdir()} == {"door", "green:status", "sign::out20"}
    assert chain.led("door")["max_brightness"] == ("1" if lacking(["dim"]) else "255")
    assert chain.lit() == [1, 20]
    chain.show([255] * 32)
    assert ever_lit(chain.pins.read()) == [1, 17, 20]
    assert [i for i, level in enumerate((chain.path / "frame").read_bytes()) if level] == \
        [1, 17, 20]


def test_disabled_children_do_not_declare_the_rest(board):
    tree = board.wire("gpio")
    add_led(tree.device(), 0, {"status": "disabled"})
    chain = board.bind(tree)
    chain.show([255] * 16)
    assert chain.lit() == [] and not list(LEDS.iterdir())


def test_timer_trigger(board):
    chain = board.chain()
    for name, value in (("trigger", "timer"), ("delay_on", 100), ("delay_off", 300)):
        chain.led(2)[name] = value
    time.sleep(0.4)
    reading = chain.pins.measure(8)
    assert reading.duty()[2] == pytest.approx(0.25, abs=0.001)
    assert reading.all("pulses")[2] == 20
    chain.led(2)["brightness"] = 0
    time.sleep(0.05)
    assert ever_lit(chain.pins.measure(1)) == []


def test_heartbeat_trigger(board):
    chain = board.chain("gpio")
    chain.led(5)["trigger"] = "heartbeat"
    reading = chain.pins.measure(5)
    assert ever_lit(reading) == [5] and 6 <= reading.all("pulses")[5] <= 14


def test_oneshot_trigger(board):
    chain = board.chain("three-wire")
    chain.led(0)["trigger"] = "oneshot"
    chain.led(0)["delay_on"] = 200
    chain.led(0)["delay_off"] = 100
    chain.led(0)["shot"] = 1
    reading = chain.pins.measure(1)
    assert reading.all("pulses")[0] == 1 and reading.duty()[0] == pytest.approx(0.2, abs=0.02)


def test_a_steady_pattern_costs_nothing_three_seconds_after_dimming(board):
    chain = board.chain("spi", 2)
    chain.show([128] * 32, 1)
    chain.show([255, 0] * 16, 3)
    wakeups = thread_wakeups()
    chain.pins.set("clear")
    chain.led(0)["brightness"] = 255
    time.sleep(5)
    assert chain.pins.read()["clocks"] == 0
    assert thread_wakeups() == wakeups
    assert lacking(["dim"]) or chain["actual_refresh_hz"] == "0"


@pytest.mark.needs("dim")
def test_a_stall_at_probe_does_not_slow_later_changes(board):
    board.part.set(spi_message_ns=1_000_000)
    chain = board.chain("spi", 2)
    board.part.set(spi_message_ns=5000)
    chain.pins.set("clear")
    for step in range(100):
        chain.show([255 * (step % 2)], 0.0005)
    assert chain.pins.read().all("pulses")[0] >= 45


def test_the_thread_is_real_time_only_where_its_time_is_limited(board):
    chain = board.chain("spi", 2)
    if "faults" in chain:
        chain["fault_detect"] = 1
    [thread] = [int(comm.parent.name) for comm in Path("/proc").glob("[0-9]*/comm")
                if comm.read_text().startswith("stp16/")]
    assert os.sched_getscheduler(thread) == (os.SCHED_OTHER if lacking(["dim"]) else os.SCHED_FIFO)


def test_supplies_are_on_while_bound(board):
    tree = board.wire("gpio")
    add_supply(tree, "vdd", 3300000, 20)
    add_supply(tree, "vled", 5000000, 21)
    chain = board.bind(tree)
    assert board.part.read().all("levels")[20:22] == [1, 1]
    chain.unbind()
    assert board.part.read().all("levels")[20:22] == [0, 0]


# KUnit has each bad value. These show that a real tree is refused in the same way.
BAD_TREES = {
    "oe is clk": (lambda node: node.set({"oe-gpios": ["gpio", 17, 1]}), "oe-gpios"),
    "reg past the end": (lambda node: add_led(node, 32), "led@20: reg is 32, must be 0 to 31"),
    "no color": (lambda node: add_led(add_rgb(node, [3, 4, 5]), 6), "color is missing"),
}


@pytest.mark.parametrize("name", BAD_TREES)
def test_bad_tree_fails_probe_by_name(board, log, name):
    spoil, message = BAD_TREES[name]
    tree = board.wire("gpio", 2)
    add_led(tree.device(), 0, {"default-state": "on", "retain-state-shutdown": True})
    spoil(tree.device())
    board.apply(tree)
    time.sleep(0.05)
    assert message in log()
    assert nothing_registered() and board.chains[0].read()["most_lit"] == 0


@pytest.mark.parametrize("props", [{"st,chain-length": 0}, {"st,rext-ohms": 0}])
def test_failed_probe_leaves_no_garbage_lit_even_without_oe(board, props):
    tree = board.wire("spi", 3, parameters="no_oe")
    tree.device().set(props)
    board.apply(tree)
    assert nothing_registered() and board.chains[0].read().all("lit") == []


@pytest.mark.parametrize("wiring, props, message", [
    ("three-wire", {"spi-cs-high": True}, "spi-cs-high needs le-gpios"),
    pytest.param("spi", {"clk-gpios": ["gpio", 25, 0]}, "clk-gpios",
                 marks=pytest.mark.needs("faults"))])
def test_bad_spi_tree(board, log, wiring, props, message):
    tree = board.wire(wiring)
    tree.device().set(props)
    board.apply(tree)
    assert message in log() and nothing_registered()
    assert board.part.read().all("functions")[11] == 2


def test_an_le_that_needs_the_same_bus_is_refused(board, log):
    tree = board.wire("spi")
    tree.device().set({"le-gpios": [add_spi_expander(tree), 0, 0]})
    board.apply(tree)
    time.sleep(0.05)
    assert "le-gpios must not be behind this SPI bus" in log() and nothing_registered()


def test_spi_mode_in_the_tree_is_overruled(board):
    tree = board.wire("spi")
    tree.device().set({"spi-cpha": True})
    chain = board.bind(tree)
    chain.show([0, 255])
    assert chain.lit() == [1]


@pytest.mark.parametrize("parameters, name", [
    ("rows=2", "row-gpios"), ("addr_rows=2", "row-address-gpios"), ("oe_pwm=12", "pwms")])
def test_what_needs_dimming_binds_or_is_refused_by_name(board, log, parameters, name):
    board.apply(board.wire("spi", parameters=parameters))
    time.sleep(0.05)
    refused = f"{name} cannot be used: this driver was built without CONFIG_LEDS_STP16_DIM" in log()
    assert refused == nothing_registered() == bool(lacking(["dim"]))


def test_each_option_brings_its_own_files(board):
    chain = board.chain()
    assert all(name in chain for name in ("label", "rows", "frame"))
    for option, names in (("dim", ["global_brightness", "refresh_hz", "dot_correction"]),
                          ("faults", ["faults", "fault_detect", "fault_ignore"])):
        assert [name in chain for name in names] == [not lacking([option])] * 3


@pytest.mark.needs("dim")
def test_only_root_may_hand_out_cpu_time(board):
    chain = board.chain(parameters="cpu=40")
    for name in ("max_cpu_percent", "refresh_hz"):
        (chain.path / name).chmod(0o666)

    def as_a_user(name):
        os.setuid(1000)
        chain[name] = 90

    assert in_child(lambda: as_a_user("refresh_hz"))() == 0
    assert in_child(lambda: as_a_user("max_cpu_percent"))() == errno.EPERM
    assert chain["max_cpu_percent"] == "40"


def test_every_text_file_takes_a_value_that_ends_with_a_nul(board):
    """That is how libiio writes."""
    chain = board.chain()
    values = {"lamp_test_ms": "0", "global_brightness": "9", "brightness_curve": "cie1931",
              "refresh_hz": "99", "max_cpu_percent": "19", "fault_ignore": "3-4",
              "fault_detect_interval_ms": "900", "fault_detect": "1"}
    binary = {"frame", "lamp_test_frame", "dot_correction"}
    names = {file.name for file in chain.path.iterdir()
             if file.is_file() and file.stat().st_mode & 0o200}
    for name in sorted(names - binary - {"uevent", "driver_override"}):
        for ending in ("\0", "\n\0"):
            chain[name] = (values[name] + ending).encode()
        assert name == "fault_detect" or values[name] in chain[name]
        with fails(errno.EINVAL):
            chain[name] = f"{values[name]}\0{values[name]}".encode()
