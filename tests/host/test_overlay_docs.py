# SPDX-License-Identifier: GPL-2.0
"""What the documents say of the overlays, against their real parameters."""

import functools
import re
import subprocess

import pytest

from rig import TOP
from rig.overlay import Overlay
from stledvcom import dtbo

README = TOP / "dts-overlays/README"
NAMES = sorted(source.name.removesuffix("-overlay.dts") for source in README.parent.glob("*.dts"))


@functools.cache
def compiled(name):
    return subprocess.check_output(["dtc", "-q", README.with_name(f"{name}-overlay.dts")])


def load(name):
    return Overlay(compiled(name))


def pins(line):
    name, _, parameters = line.partition(",")
    return [pin for prop, value in load(name).set(parameters).device().props.items()
            if prop.endswith("-gpios") for pin in value.cells()[1::3]]


def test_the_readme_lists_each_overlay_with_exactly_its_parameters():
    entries = dict(re.findall(r"^Name:   (\S+)\nInfo:   .*?"
                              r"\nLoad:   dtoverlay=\1(?:,<param>=<val>)?"
                              r"\nParams: (.*?)(?:\n\n\n|\n\Z)", README.read_text(), re.M | re.S))
    shared = dict(re.findall(r"^Parameters of (.*)\n((?: .*\n)+)", README.read_text(), re.M))
    assert list(entries) == NAMES
    for name, text in entries.items():
        if name.startswith(("stp16-spi", "stp16-gpio")):
            text += "\n" + shared["every chain"] + shared["a chain on SPI"] * ("spi" in name)
        listed = re.findall(r"^(?:\A| {8})(\w+) +\S", text, re.M)
        assert sorted(listed) == sorted(load(name).parameters), name
    assert max(map(len, README.read_text().splitlines())) <= 80


def test_every_config_line_is_short_enough_and_applies():
    pages = [TOP / "README.md", README, TOP / "scripts/packaging/boot-overlays",
             *(TOP / "Documentation").rglob("*.rst")]
    count = 0
    for page in pages:
        for line, kind, words in re.findall(r"^\s+(dt(overlay|param)=(\S+))$", page.read_text(),
                                            re.M):
            if kind == "overlay":
                name, _, words = words.partition(",")
                tree = load(name)
            assert tree.set(words).blob() and len(line) <= 98, (page, line)
            count += 1
    assert count >= 12


@pytest.mark.parametrize("name", NAMES)
def test_only_labels_that_every_pi_has(name):
    """The firmware drops a whole overlay for one missing label, even in a dormant fragment."""
    assert set(dtbo.parse(compiled(name))["/__fixups__"]) <= {
        "gpio", "pwm", "spi0", "spi0_pins", "spidev0", "spidev1", "spi1", "i2c0if", "i2c0mux",
        "vdd_3v3_reg"}


@pytest.mark.parametrize("rows, count", [("rows=4", 4), ("rows=8", 8), ("addr_rows=16", 4)])
def test_the_default_rows_collide_with_nothing(rows, count):
    eeprom_i2c_spi0_uart = [0, 1, 2, 3, 7, 8, 9, 10, 11, 14, 15]
    taken = eeprom_i2c_spi0_uart + pins("stvm100")
    for lines, more in (((f"stp16-spi,{rows}", "stp16-gpio"), [12]),
                        (("stp16-spi", f"stp16-gpio,{rows}"), [12]),
                        ((f"stp16-spi1,{rows}",), [17, 18, 19, 20, 21, 25])):
        used = taken + more + [pin for line in lines for pin in pins(line)]
        assert len(used) == len(set(used)), lines
    assert len(pins(f"stp16-spi,{rows}")) == 2 + count


@pytest.mark.parametrize("rows", range(2, 17))
def test_a_decoder_gets_as_many_lines_as_it_needs(rows):
    assert len(pins(f"stp16-spi,no_le,addr_rows={rows}")) == 1 + (rows - 1).bit_length()


@pytest.mark.parametrize("words, pwm, pin", [
    ("oe_pwm=12", 0, 12), ("oe_pwm=13,oe=4", 1, 13), ("oe_pwm=18", 0, 18), ("oe_pwm=19", 1, 19),
    ("oe_pwm=18,pwm_channel=2", 2, 18), ("pwm_channel=3,oe_pwm=19", 3, 19)])
def test_the_pwm_channel_follows_the_pin_unless_it_is_given(words, pwm, pin):
    props = load("stp16-gpio").set(words).device().props
    assert (props["pwms"].cells()[1:], props["oe-gpios"].cells()[1]) == ([pwm, 50000, 1], pin)


def test_a_decoders_enable_is_active_low():
    props = load("stp16-gpio").set("row_enable=5,addr_rows=8,no_oe").device().props
    assert props["row-enable-gpios"].cells()[1:] == [5, 1] and "oe-gpios" not in props


@pytest.mark.parametrize("words, wanted", [
    ("reg_rows=7", {"st,rows": [7], "st,row-register-bits": [8]}),
    ("reg_bits=16,row_low=0,reg_first=off", {"st,row-register-bits": [16]}),
    ("row_low,reg_bits=24,reg_first,reg_rows=20",
     {"st,rows": [20], "st,row-register-bits": [24], "st,row-register-first": [],
      "st,row-register-active-low": []}),
    ("row_low", {})])
def test_a_row_register(words, wanted):
    props = load("stp16-spi").set(words).device().props
    assert {name: value.cells() for name, value in props.items() if "row" in name} == wanted


@pytest.mark.parametrize("word", ["rows=9", "rows=1", "addr_rows=17", "oe_pwm=6", "speed=10M"])
def test_values_that_the_firmware_refuses(word):
    with pytest.raises(ValueError):
        load("stp16-spi").set(word)


def test_the_manuals_panel_finds_the_regulator_under_its_label():
    page = (TOP / "Documentation/calibrating.rst").read_text()
    source = re.search(r"^   /dts-v1/;\n(?:   .*\n|\n)+", page, re.M)[0]
    panel = dtbo.parse(subprocess.check_output(["dtc", "-q"], input=source.encode()))
    [(label, path)] = dtbo.parse(compiled("stvm100"))["/__symbols__"].items()
    assert set(panel["/__fixups__"]) == {label, "dpi", "dpi_18bit_gpio0"}

    path = path.rstrip(b"\0").decode()
    assert path not in dtbo.parse(load("stvm100").blob())
    overlay = load("stvm100").set("regulator")
    assert dtbo.parse(overlay.blob())[path] == {"regulator-name": b"vcom\0"}
    assert f"{label}?".encode() in overlay.parameters["regulator"].data
