# SPDX-License-Identifier: GPL-2.0
"""ledchain doctor and vcom doctor, each on a board that is broken in one way."""

import contextlib
import errno
import os
import re
import shutil
import time
from pathlib import Path

import pytest

from ledchain_support import become
from rig.guest.board import Chain, chain_paths, overlay, write
from rig.guest.init import insmod, libc, mount, rmmod
from rig.overlay import Overlay
from stledvcom.ledchain import diagnosis as chains
from stledvcom.vcom.chip import diagnosis as dacs
from support import (DATASHEET, add_led, add_rgb, add_supply, dac_tree, ever_lit, fails, tool,
                     tool_json)

PI3, PI5, ZERO, ZERO_2 = 0xa020d3, 0xd04170, 0x9000c1, 0x902120


@contextlib.contextmanager
def scratch_over(folder):
    mount("tmpfs", folder)
    try:
        yield Path(folder)
    finally:
        libc.umount(folder.encode())


@pytest.fixture
def config():
    """Writes config.txt, on a boot partition that has the overlays."""
    with scratch_over("/boot") as boot:
        (boot / "overlays").mkdir()
        for file in Path(os.environ["RIG_PRODUCTS"]).glob("*.dtbo"):
            shutil.copy(file, boot / "overlays")
        yield (boot / "config.txt").write_text


@pytest.fixture
def boot(board, config):
    """Loads an overlay, and has it on line 2 of config.txt."""
    def load(line, first="[all]"):
        config(f"{first}\ndtoverlay={line}\n")
        board.apply(line)
        time.sleep(0.05)  # for a probe that was deferred until its PWM came
    return load


def diagnosis(doctor):
    return "\n".join(f"{finding.cause}: {finding.text}" for finding in doctor.findings())


def test_all_is_well_and_nothing_is_written(board):
    chain = board.chain("gpio", parameters="no_sdo")
    board.vcom()
    chain.pins.set("clear")
    said = tool("ledchain", "doctor").stdout
    assert "ok: stp16-gpio17 is bound; no fault detection without sdo-gpios" in said
    assert "remove 'no_sdo'" in said
    assert tool_json("vcom", "doctor") == [
        {"node": "/i2c-1/dac@4f", "place": None, "cause": "ok", "text": "1-004f is bound"}]
    assert board.dac.read()["writes"] == chain.pins.read()["clocks"] == 0


def test_no_overlay(board, config):
    config("#dtoverlay=stvm100\n")
    assert "no overlay: the device tree has no such chip. Add 'dtoverlay=stvm100' to " \
        "/boot/config.txt" in diagnosis(dacs)


def test_a_mistake_is_named_although_the_chain_is_bound(board, config):
    config("dtoverlay=stp16-spi,lenght=2\n")
    board.apply("stp16-spi")
    first, second = tool("ledchain", "doctor", status=1).stdout.splitlines()[:2]
    assert first.startswith("/boot/config.txt:1: unknown parameter: 'lenght=2'")
    assert ": bound: " in second and "add 'detect'" in second


def test_no_module(board):
    rmmod("leds-stp16-spi")
    try:
        board.apply("stp16-spi")
        said = diagnosis(chains)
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
    assert diagnosis(chains).startswith("chip select taken: can@0 has spi0.0")


def test_probe_deferred(board):
    tree = overlay("stp16-gpio")
    add_supply(tree, "vdd", 3300000)
    tree.root.children[0].children[0].children[0].set({"compatible": "no-such-regulator"})
    board.apply(tree)
    assert diagnosis(chains).startswith("probe deferred")


@pytest.mark.parametrize("line, said", [
    ("stp16-gpio,length=0", "st,chain-length is 0"),
    ("stp16-gpio,refresh=9", ". See 'refresh=9' at /boot/config.txt:2."),
    ("stp16-spi,le=6", "pin taken: 'le=6' is /OE's pin. Choose another at /boot/config.txt:2."),
    ("stp16-spi,oe=25", "pin taken: 'oe=25' is LE's pin."),
    ("stp16-spi,le=7", "pin taken: 'le=7' is a pin of /spi"),
    ("stp16-spi,le=9", "pin taken: 'le=9' is a pin of /spi"),
    ("stp16-spi,rext=100", "probe warning: st,rext-ohms 100 gives"),
    ("stp16-spi,global=0", "global_brightness, and remove 'global=0' at /boot/config.txt:2."),
    ("stvm100,min=90,max=80", "See 'min=90' and 'max=80' at /boot/config.txt:2."),
    ("stvm100,avdd=10000000,r1=200000,r2=200000", "add 'rset'"),
    ("stvm100,avdd=25000000,vcom0=0,vcom127=900000", "See 'avdd=25000000' at"),
    ("stp16-spi,rows=4,row1=25", "pin taken: 'row1=25' is LE's pin."),
    ("stp16-spi,cpu=100", "See 'cpu=100' at")])
def test_the_drivers_words_become_the_parameters(boot, line, said):
    boot(line)
    found = diagnosis(dacs if line.startswith("stvm100") else chains)
    assert said in found and not found.startswith("ok") and "\n" not in found


@pytest.mark.parametrize("words, said", [
    ("vcom0=-500,vcom127=-3040000", "For -500 mV, write 'vcom0=-500000'. See /boot/config.txt:2."),
    ("vcom0=5,vcom127=3000000", "For 5 volts, write 'vcom0=5000000'"),
    ("vcom127=-3040000", "missing parameter: 'vcom127=-3040000' needs 'vcom0'"),
    ("vcom0=0,vcom127=-3040000", "ok: "), (f"{DATASHEET},regulator", "ok: "),
    ("avdd=10000000,rset=24900,r1=200,r2=200", "For 200 kilohms, write 'r1=200000'"),
    ("avdd=10000,rset=24900,r1=200000,r2=200000", "For 10000 mV, write 'avdd=10000000'"),
    ("wp=37", "Its pin 37 is GPIO 26: write 'wp=26'")])
def test_what_was_meant_of_the_dac_comes_first(boot, words, said):
    boot(f"stvm100,{words}")
    assert said in diagnosis(dacs).splitlines()[0]


def test_a_pin_of_another_device(board):
    board.vcom()
    board.apply("stp16-gpio,le=26")
    assert diagnosis(chains) == ("pin taken: GPIO 26, for LE, is a pin of /i2c-1/dac@4f. Choose "
                                 "another with 'le'.")


@pytest.mark.needs("dim")
@pytest.mark.parametrize("ours_first", [True, False])
def test_one_wire_beside_rows(board, ours_first):
    # The kernel has no 1-Wire, so a driver that it has holds the pin where the other comes first.
    other = Overlay()
    other.fragment("/").child("onewire").set(
        {"compatible": "w1-gpio", "gpios": ["gpio", 4, 0]} if ours_first else
        {"compatible": "regulator-fixed", "regulator-name": "w1", "gpios": ["gpio", 4, 0]})
    for tree in ["stp16-spi,rows=8", other][::1 if ours_first else -1]:
        board.apply(tree)
    assert bool(chain_paths()) == ours_first
    assert diagnosis(chains) == ("pin taken: GPIO 4, for a row, is a pin of /onewire. Choose "
                                 "another with 'row0'.")


def test_what_the_tree_has_in_vain_is_named_for_both_chips(board):
    tree = board.wire("spi")
    tree.device().set({"st,chain-lenght": 2})
    add_led(add_led(tree.device(), 3, {"lable": "door"}), 4)
    add_led(tree.device(), 5, {"lable": "spare", "status": "disabled"})
    add_rgb(tree.device(), [8, 9, 10]).children[0].set({"max-brightness": 9})
    board.bind(tree)
    assert diagnosis(chains).partition("; a chain this short")[0].splitlines() == [
        "unused property: the driver does not know 'st,chain-lenght'. Did you mean "
        "'st,chain-length'?",
        "unused property: the driver does not know 'led@3/lable'. Did you mean 'label'?",
        "ignored node: 'led@3/led@4' is ignored: only a node named 'multi-led' has a child for "
        "each colour.",
        "unused property: the driver does not know 'multi-led@8/led@8/max-brightness'.",
        "bound: spi0.0 is bound; its length and LEDs are not tested yet: run 'ledchain check'"]

    tree = dac_tree(DATASHEET, {"st,rset-ohm": 1})
    tree.device().child("VCOM").set({"regulator-name": "vcom"})
    tree.device().child("regulator").set({"regulator-name": "vcom", "regulator-allways-on": True})
    board.vcom(tree)
    said = diagnosis(dacs).splitlines()
    assert said[0].endswith("'st,rset-ohm'. Did you mean 'st,rset-ohms'?")
    assert said[1].startswith("ignored node: 'VCOM' is") and said[1].endswith("named 'regulator'.")
    assert said[2].endswith("Did you mean 'regulator-always-on'?")
    assert said[3:] == ["bound: 1-004f is bound"]


@pytest.mark.parametrize("props, said", [
    ({"linux,default-trigger": "hartbeat"}, "no such trigger: linux,default-trigger of a, b: "
     "unknown trigger 'hartbeat'; did you mean 'heartbeat'?"),
    ({"linux,default-trigger": "activity"}, "'sudo modprobe ledtrig-activity'"),
    ({"linux,default-trigger": "mmc0"}, "lacks the device"),
    ({"linux,default-trigger": "timer", "max-brightness": 2}, "ok: "),
    ({"max-brightness": 1}, "too faint: max-brightness of a, b is 1")])
def test_an_led_that_would_stay_dark_or_nearly(board, props, said):
    tree = board.wire("gpio")
    for output, label in enumerate("ab"):
        add_led(tree.device(), output, {"label": label, **props})
    board.bind(tree)
    found, = diagnosis(chains).splitlines()
    assert said in found


@pytest.mark.parametrize("written", [b"255\n", b"255 160 200\n"])
def test_a_dot_correction_that_was_written_as_text(board, written):
    chain = board.chain("gpio", 1, 8)
    chain["dot_correction"] = b"2" * 8
    assert diagnosis(chains).startswith("ok")
    chain["dot_correction"] = b"\xff" * 8
    chain["dot_correction"] = written
    said = diagnosis(chains)
    assert said.startswith("text for bytes: dot_correction begins with the characters '255")
    tool("sh", "-c", said.partition("To undo that: ")[2])
    assert (chain.path / "dot_correction").read_bytes() == b"\xff" * 8


@pytest.mark.parametrize("line, wires", [
    ("stp16-spi,length=2,detect,speed=4000000,refresh=500", {"chips": 2}),
    ("stp16-spi,cs=1,no_le,no_oe", {"le": 7, "oe": -1}),
    ("stp16-spi1,rows=5,row1=12,row_low,chip=stp16cpc26,label=a-sign-with-a-long-name",
     {"clk": 21, "sdi": 20, "sdo": 19, "le": 22, "oe": 5, "rows": 5, "row_low": 1,
      "row_pins": "4,12,16,24,23"})])
def test_the_line_for_gpios_runs_the_same_wires(board, boot, config, line, wires):
    def looks():
        chain = Chain(chain_paths()[0], board.chains[0])
        chain.led(chain.outputs - 1)["brightness"] = 255
        time.sleep(0.1)
        assert ever_lit(chain.pins.measure(0.1)) == [chain.outputs - 1]
        return chain.label, chain.outputs, chain["refresh_hz"], "faults" in chain

    board.wire("spi", **wires)
    boot(line)
    before = looks()
    advice, *lines = map(str.strip, diagnosis(chains).splitlines())
    assert advice.startswith("ok") and "in place of /boot/config.txt:2" in advice
    board.unload()
    config("\n".join(lines))
    board.apply(",".join(each.partition("=")[2] for each in lines))
    assert looks() == before and chain_paths()[0].name.startswith("stp16-gpio")
    assert diagnosis(chains).startswith("ok") and "steadier" not in diagnosis(chains)


@pytest.mark.parametrize("revision, words, advised", [
    (PI3, "length=4", True), (PI3, "length=5", False), (ZERO, "length=1", True),
    (ZERO, "length=2", False), (ZERO_2, "length=3", True), (PI5, "length=3", False),
    (PI3, "oe_pwm=12", False)])
def test_gpios_are_advised_only_where_they_are_better(board, boot, revision, words, advised):
    become(board, revision)
    boot(f"stp16-spi,{words}")
    assert ("steadier on GPIOs" in diagnosis(chains)) == advised


def test_two_chains_may_share_the_clock_of_their_bus(board):
    board.apply("stp16-spi,detect")
    board.apply("stp16-spi,detect,cs=1,le=24,oe=4")
    assert [finding.cause for finding in chains.findings()] == ["ok", "ok"]
    assert "steadier" not in diagnosis(chains)


def test_a_second_device_on_three_wires(board):
    board.chain("three-wire")
    assert diagnosis(chains).startswith("ok") and "/dev/spidev0.1" in diagnosis(chains)
    other = Overlay()
    other.fragment("spi0").child("can@1").set({"compatible": "microchip,mcp2515", "reg": 1})
    other.fragment("spidev1").set({"status": "disabled"})
    board.apply(other)
    assert diagnosis(chains).startswith("bus shared: LE is on the chip select, so spi0.1")


def test_a_wrong_length(board, boot):
    board.wire("spi", 2)
    boot("stp16-spi,length=3,detect")
    assert "not tested yet" in diagnosis(chains)
    with fails(errno.EIO):
        write(chain_paths()[0] / "fault_detect", 1)
    said = diagnosis(chains)
    assert said.startswith("detection failed: found 2 chips") and said.endswith("Give 'length=2'.")


@pytest.mark.parametrize("revision, audio, words, said", [
    (PI3, "on", "oe_pwm=12", "PWM shared with audio"), (PI3, "off", "oe_pwm=12", "ok"),
    (PI3, "on", "oe=12", "ok"), (ZERO, "on", "oe_pwm=18", "ok"),
    (PI5, "on", "oe_pwm=13", "ok"), (PI5, "on", "oe_pwm=18", "wrong PWM channel")])
def test_the_pwm(board, boot, revision, audio, words, said):
    board.pwm.set(pi=5 if revision == PI5 else 4)
    become(board, revision)
    boot(f"stp16-gpio,{words}", f"dtparam=audio={audio}")
    found = diagnosis(chains)
    assert found.startswith(f"{said}: ") and "\n" not in found


def test_two_chains_on_one_pwm_channel(board):
    board.pwm.set(pi=4)
    board.bind("stp16-spi,oe_pwm=12")
    board.apply("stp16-gpio,oe_pwm=18")
    time.sleep(0.05)
    assert "something else has it. Give 'oe_pwm' another pin" in diagnosis(chains)


@pytest.mark.parametrize("parameters", ["", "removable"])
def test_no_chip_answers(board, parameters):
    board.dac.set(present=0)
    board.apply(f"stvm100,{parameters}")
    assert diagnosis(dacs).startswith("no chip answering")
    board.dac.set(present=1)
    said = diagnosis(dacs)
    assert said.startswith("ok") == bool(parameters)
    if not parameters:
        assert "add 'removable'" in said
        name, file = re.search(r"'echo (\S+) \| sudo tee (\S+)'", said).groups()
        write(Path(file), name)
        assert diagnosis(dacs).startswith("ok")
    assert board.dac.read()["writes"] == 0


@pytest.mark.parametrize("always_on, said", [(None, "AVDD off"), (True, "ok")])
def test_avdd(board, always_on, said):
    tree = overlay("stvm100,rset=24900,r1=200000,r2=200000")
    add_supply(tree, "avdd", 10000000, pin=16)
    tree.root.children[0].children[0].children[0].set({"regulator-always-on": always_on})
    board.vcom(tree)
    assert diagnosis(dacs).startswith(said)


def test_a_pc_without_a_device_tree(board):
    bus = Overlay()
    bus.fragment("i2c1").set({"status": "okay"})
    board.apply(bus)
    adapter = dacs.I2C / "i2c-1"
    with scratch_over("/sys/firmware"):
        said = diagnosis(dacs)
        assert said.startswith("not attached") and "new_device" in said and "among i2c-1 (" in said
        for address, said in (("0x4e", "wrong address"), ("0x4f", "ok: 1-004f is bound")):
            write(adapter / "new_device", f"stvm100 {address}")
            assert diagnosis(dacs).startswith(said)
            board.dac.set(present=0)
            assert not diagnosis(dacs).startswith("ok")
            board.dac.set(present=1)
            write(adapter / "delete_device", address)
    assert board.dac.read()["writes"] == 0
