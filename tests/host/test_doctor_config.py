# SPDX-License-Identifier: GPL-2.0
"""What doctor finds in config.txt, with the real overlays on a made-up boot partition."""

import itertools

import pytest

from rig import TOP
from stledvcom import Failure, bootconfig
from stledvcom.doctor import config
from stledvcom.ledchain.diagnosis.parameters import CHAINS, EXCLUDES, NEEDS, check_combinations
from stledvcom.ledchain.table import source
from stledvcom.vcom.chip.diagnosis import DACS

PI4 = bootconfig.Board(0x11)
STOCK = """\
dtparam=audio=on
camera_auto_detect=1
dtoverlay=vc4-kms-v3d
dtparam=speed=3
[cm5]
dtoverlay=dwc2,dr_mode=host # not ours
[all]
"""


@pytest.fixture(scope="module")
def overlays():
    files = {name: source.compiled(str(TOP / f"dts-overlays/{name}-overlay.dts"))
             for name in source.SHIPPED}
    other = b'/dts-v1/; / { __overrides__ { speed = <0>, "+1"; }; };'
    return files | {"vc4-kms-v3d": source.compiled("-", other)}


@pytest.fixture
def review(tmp_path, overlays, monkeypatch):
    (tmp_path / "overlays").mkdir()
    for name, blob in overlays.items():
        (tmp_path / f"overlays/{name}.dtbo").write_bytes(blob)
    monkeypatch.setattr(config, "BASE_PARAMETERS", tmp_path / "base")
    config.BASE_PARAMETERS.mkdir()
    for name in ("audio", "spi"):
        (config.BASE_PARAMETERS / name).touch()

    def read(text, family=CHAINS):
        (tmp_path / "config.txt").write_text(STOCK + "include leds.txt\n")
        (tmp_path / "leds.txt").write_text(f"# LEDs\r\n{text}\r\n")
        return config.Review(bootconfig.Config(tmp_path, PI4), family)
    return read


def mistakes(review):
    found = [*review.mistakes(), *(each for entry in review.active
                                   for each in check_combinations(entry))]
    return [str(finding).replace(f"{review.config.boot}/", "") for finding in found]


@pytest.mark.parametrize("text", [
    "dtoverlay=stp16-spi,length=2,detect,speed=0x400000,label=a#1,no_oe=0,oe=04",
    "dtoverlay=STP16-GPIO:rows=8\ndtparam=row_low,row7=12\ndtparam=spi=on",
    "dtoverlay=stp16-gpio,rows=4,no_oe,chip=stp16cpc05",
    "dtoverlay=stp16-gpio,addr_rows=8,no_oe,row_enable=12",
    "dtoverlay=stp16-spi,reg_rows=7,reg_bits=16,reg_first,row_low,row_blank=900",
    "#dtoverlay=stp16-spi,lenght=2", "[pi5]\ndtoverlay=stp16-spi,lenght=2",
    "device_tree_overlay=stp16-spi\ndevice_tree_param=length=2", "dtoverlay=stp16-spi,label=Tür",
    "dtoverlay=w1–gpio", "dtoverlay=stvm100,lenght=2", "dtoverlay=spi1-1cs\ndtoverlay=stp16-spi1"])
def test_good_lines_and_those_of_others(review, text):
    assert mistakes(review(text)) == []


@pytest.mark.parametrize("text, start, end", [
    ("dtoverlay=stp16-spi,lenght=2", "2: unknown parameter: 'lenght=2'", "Did you mean 'length'?"),
    ("dtoverlay=stp16-spi\ndtparam=Length=2", "3: unknown parameter", "Did you mean 'length'?"),
    ("dtoverlay=stp16-spi, length=2", "2: unknown parameter", "may hold no spaces."),
    ("dtoverlay=stp16-example,length=2", "2: unknown parameter", "It has: none."),
    ("dtoverlay=stp16-spi,speed=10M", "2: bad value: 'speed=10M'", "Write 'speed=10000000'."),
    ("dtoverlay=stp16-spi,length=010", "2: bad value: 'length=010' means 8", "octal."),
    ("dtoverlay=stp16-spi,length=08", "2: bad value", "separator."),
    ("dtoverlay=stp16-spi,oe_pwm=6", "2: bad value", "one of 12, 13, 18, 19."),
    ("dtoverlay=stp16-spi,chip=STP08DP05", "2: bad value", "stp08cp05."),
    ("dtoverlay=stp16-spi.length=2", "2: bad line", "'dtoverlay=stp16-spi,length=2'?"),
    ("stp16-spi.length=2", "2: bad line", "'dtoverlay=stp16-spi,length=2'?"),
    ("dtparam=stp16-spi.length=2", "2: bad line", "'dtoverlay=stp16-spi,length=2'?"),
    ("dtoverlay=stp16-spi\ndtparam=stp16-spi.length=2", "3: unknown", "Did you mean 'length'?"),
    ("dtoverlay=stp16-spi length=2 detect", "2: bad line", "=stp16-spi,length=2,detect'?"),
    ("dtoverlay = stp16_spi", "2: bad line", "'dtoverlay=stp16-spi'?"),
    ("dtoverlay=spt16-gpio", "2: bad line", "'dtoverlay=stp16-gpio'?"),
    ("dtoverlay=stp16–spi", "2: bad line: 'dtoverlay=stp16–spi' has U+2013 (EN DASH) as its "
     "character 16,", "Type a plain '-' in its place."),
    ("device_tree_overlay=stp16−spi,length=2", "2: bad line", "plain '-' in its place."),
    ("dtoverlay=stp16-spi，length=2", "2: bad line", "plain ',' in its place."),
    ("dtoverlay=stp16-spi\ndtparam=length=2\xa0", "3: bad line", "Type the line anew."),
    ("\u200bdtoverlay=stp16-spi", "2: bad line", "Type the line anew."),
    ("device_tree_overlay=stp16-spi,lenght=2", "2: unknown parameter", "Did you mean 'length'?"),
    ("dtoverlay=stp16-spi\ndevice_tree_param=speed=1M", "3: bad value", "'speed=1000000'."),
    ("dtoverly=stp16-spi", "2: bad line", "'dtoverlay=stp16-spi'?"),
    ("dtoverlay=stp16-spi,length=2 # two, or so", "2: trailing comment: '# two, or so'", "own."),
    ("dtoverlay=stp16-spi # LEDs", "2: trailing comment", "own."),
    ("dtoverlay=stp16-spi\ndtparam=detect#x", "3: trailing comment", "own."),
    ("dtoverlay=stp16-gpio" + ",length=1" * 9, "2: line too long", "below it."),
    ("dtparam=length=2\ndtoverlay=stp16-spi", "2: stray parameter: 'length=2' goes to vc4",
     "txt:3."),
    ("dtoverlay=stp16-spi,pwm_channel=1", "2: unused parameter", "without 'oe_pwm'."),
    ("dtoverlay=stp16-spi,rows=4,row_enable=12", "2: unused parameter", "without 'addr_rows'."),
    ("dtoverlay=stp16-spi,reg_rows=7,no_le", "2: conflicting parameters", "together."),
    ("dtoverlay=stp16-spi,reg_first", "2: unused parameter", "'reg_rows' or 'reg_bits'."),
    ("dtoverlay=stp16-spi,reg_rows=7,row0=5", "2: unused parameter", "'rows' or 'addr_rows'."),
    ("dtoverlay=stp16-spi,reg_bits=8,no_oe", "2: conflicting parameters", "together."),
    ("dtoverlay=stp16-spi,reg_rows=4,rows=4", "2: conflicting parameters", "together."),
    ("dtoverlay=stp16-spi,addr_rows=4\ndtparam=no_oe", "3: missing parameter", "'row_enable'.")])
def test_each_mistake_is_named_once_with_its_file_and_line(review, text, start, end):
    said, = mistakes(review(text))
    assert said.startswith(f"leds.txt:{start}") and said.endswith(end)


def test_limits(review, tmp_path):
    with pytest.raises(Failure, match="leds.txt is longer than 1 MB"):
        review("#" * 1000_000)
    with pytest.raises(Failure, match="more than 10000 settings"):
        review("a=1\n" * 10_001)
    with open(tmp_path / "overlays/stp16-spi.dtbo", "ab") as overlay_file:
        overlay_file.truncate(100_000_000)
    assert "stp16-spi.dtbo is damaged" in mistakes(review("dtoverlay=stp16-spi"))[0]


def test_the_dac(review):
    said = mistakes(review("dtoverlay=stvm100,avdd=10V,rset=24.9k,vcom0=-500000,bus=10", DACS))
    assert [text.split("Write ")[1] for text in said] == ["'avdd=10000000'.", "'rset=24900'."]


def test_a_users_own_overlay_is_known(review, overlays, tmp_path):
    assert "Add 'dtoverlay=stp16-spi' to " in review("").why_no_node().text
    (tmp_path / "overlays/panel.dtbo").write_bytes(overlays["stp16-spi"])
    assert "Add 'dtoverlay=panel' to " in review("").why_no_node().text
    assert "This line names panel: reboot" in review("dtoverlay=panel").why_no_node().text
    assert "is under [pi5]" in review("[pi5]\ndtoverlay=panel").why_no_node().text
    assert "Did you mean 'length'" in mistakes(review("dtoverlay=panel,lenght=2"))[0]


def test_a_missing_or_damaged_overlay(review, tmp_path):
    (tmp_path / "overlays/stp16-spi.dtbo").write_bytes(b"\xd0\x0d\xfe\xed")
    assert "stp16-spi.dtbo is damaged" in mistakes(review("dtoverlay=stp16-spi"))[0]
    (tmp_path / "current/overlays").mkdir(parents=True)
    (tmp_path / "current/overlays/README").touch()
    assert "current/overlays/stp16-gpio.dtbo is missing" in \
        mistakes(review("os_prefix=current/\ndtoverlay=stp16-gpio"))[0]


@pytest.mark.parametrize("family", [CHAINS, DACS])
def test_every_parameter_that_advice_names_exists(review, family):
    found = review("".join(f"dtoverlay={name}\n" for name in family.overlays), family)
    real = {name for entry in found.active for name in found.parameters(entry)}
    assert {name for names in family.parameters.values() for name in names} <= real
    if family is CHAINS:
        assert set(itertools.chain(NEEDS, *NEEDS.values(), *EXCLUDES)) <= real
