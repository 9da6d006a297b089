# SPDX-License-Identifier: GPL-2.0
"""ledchain set by name, lamptest, and a user's table on the emulated board."""

import json
import os
import signal
import threading
import time

import pytest

from ledchain_support import ledchain, named_leds, with_gpio_lines
from rig import TOP, RigError
from rig.guest import table
from rig.trial import Trial
from support import ever_lit, tool

pytestmark = pytest.mark.needs()
PANEL = TOP / "dts-overlays/panel.csv"


@pytest.fixture
def panel(board):
    return table.set_up(board, Trial.load(PANEL, "", ""))[0]


def lit(chain):
    time.sleep(0.05)
    return ever_lit(chain.pins.measure(0.1))


def test_set_by_name(panel):
    tool("ledchain", "set", "alarm", "on")
    ledchain("set", "STATUS,power", "off")
    assert lit(panel) == [2]
    assert json.loads(ledchain("set", "pixel1?", "red", "--json"))["outputs"] == [*range(46, 76)]
    assert lit(panel) == [2, *range(47, 76, 3)]
    ledchain("set", "pixel*", "alarm", "off")
    ledchain("set", "pixel10", "status", "on")
    assert lit(panel) == [6, 47]


@pytest.mark.needs("dim")
@pytest.mark.parametrize("words, duties", [
    (["orange"], [1, 0.5, 0]), (["#0080ff", "50%"], [0, 0.25, 0.5]), (["Cyan 51"], [0, 0.2, 0.2]),
    (["50%"], [0, 0, 0.5]), ([], [0, 0, 0.2])])
def test_a_colour(panel, words, duties):
    if words:
        panel.led("status")["trigger"] = "heartbeat"
        ledchain("set", "status", *words)
    time.sleep(0.3)
    assert panel.pins.measure(0.4).duty()[4:7] == pytest.approx(duties, abs=0.04)


@pytest.mark.parametrize("words, said", [
    (["alarm", "alram", "on"], "did you mean 'alarm'?"), (["x*", "on"], "no LED's name"),
    (["pixel0", "power", "red"], "power: it cannot be red, as it is green"),
    (["lan", "0%", "blink"], "cannot blink at level 0"),
    (["status", "ir"], "it has only red and green and blue")])
def test_a_refusal_changes_nothing(panel, words, said):
    before = lit(panel)
    assert said in ledchain("set", *words, status=1)
    assert lit(panel) == before and "[netdev]" in panel.led("lan")["trigger"]


def test_a_name_needs_no_device_and_is_text_before_it_is_a_glob(board, tmp_path):
    other = board.bind(board.wire("gpio", index=1), 1)
    (tmp_path / "t.csv").write_text("output,name\n0,a1\n1,a[1]\n2,disk 2\n3,red")
    chain, _ = table.set_up(board, Trial.load(tmp_path / "t.csv", "", ""))
    for words in (["a[1]"], ["disk", "2"], ["stp16-gpio17::out7", "red"]):
        ledchain("set", *words, "on")
    assert lit(chain) == [1, 2, 3] and lit(other) == [7]


@pytest.mark.parametrize("ending", [None, signal.SIGQUIT])
def test_lamptest_lights_all_and_then_the_picture_is_back(panel, ending):
    seen = []
    threading.Timer(2.5, lambda: seen.extend(panel.lit())).start()
    if ending:
        threading.Timer(2.7, os.kill, (os.getpid(), ending)).start()
    ledchain("lamptest", "--seconds", 3, status=130 if ending else 0)
    assert seen == [0, 1, 2, 4, 5, 6, *range(16, 76)]
    assert lit(panel) == [0, 6] and "[netdev]" in panel.led("lan")["trigger"]


@pytest.mark.needs("dim")
@pytest.mark.parametrize("words, duties", [
    (["blink"], [0, 0, 0.5]), (["Blink=100,300"], [0, 0, 0.25]),
    (["red", "blink=0.3s, 100ms"], [0.75, 0, 0]), (["red", "blink", "51"], [0.1, 0, 0]),
    (["green", "50%", "blink"], [0, 0.25, 0])])
def test_set_blink(panel, words, duties):
    panel.led("status")["trigger"] = "heartbeat"
    ledchain("set", "status", *words)
    time.sleep(1)
    assert panel.pins.measure(2).duty()[4:7] == pytest.approx(duties, abs=0.03)


def test_blinks_agree_and_saying_it_again_disturbs_none(panel):
    for name in ("alarm", "power"):
        ledchain("set", name, "blink=200,200")
        time.sleep(0.3)
    time.sleep(0.4)
    seen = set()
    for _ in range(12):
        ledchain("set", "alarm", "blink=200,200")
        seen.add(tuple(output for output in panel.lit(settle=0.05) if output < 3))
    assert seen == {(), (0, 2)}
    ledchain("set", "alarm", "on")
    time.sleep(0.02)
    assert panel.pins.measure(1).duty()[2] > 0.9


@pytest.mark.needs("faults")
def test_lamptest_spares_a_weak_supply(board):
    chain = board.chain("spi", 1, 8, "max_on=3")
    seen = []
    for turn in range(3):
        threading.Timer(0.5 + turn, lambda: seen.append(chain.lit())).start()
    ledchain("lamptest", "--seconds", 1)
    assert seen == [[0, 1, 2], [3, 4, 5], [6, 7]]


def test_lamptest_takes_every_chain_and_no_gpio_line(board):
    chain = with_gpio_lines(board, leds=[0, 3], high=2)
    other = board.bind(board.wire("spi", 1, 8, index=1), 1)
    for each in (chain, other):
        each.pins.set("clear")
    ledchain("lamptest")
    assert ever_lit(chain.pins.read()) == [0, 2, 3] and ever_lit(other.pins.read()) == [*range(8)]
    assert chain.lit() == [2] and other.lit() == []


def test_without_dimming_a_level_is_on(board):
    sign = named_leds(board)
    dims = sign.led("beacon")["max_brightness"] != "1"
    assert ("built without dimming" in ledchain("set", "beacon", "rgb", "40%")) != dims
    assert lit(sign) == [17, 20, 21, 30]
    assert ("on and off only" in ledchain("status")) != dims


@pytest.mark.parametrize("base, parameters, outputs", [
    ("", "", 16), ("stp16-spi", "cs=1,no_le,no_oe,length=2", 32), ("STP16-SPI1", "no_le", 16),
    ("stp16-gpio", "chip=stp08dp05, length=3, clk=20, le=21", 24),
    pytest.param("", "oe_pwm=18", 16, marks=pytest.mark.needs("dim")),
    pytest.param("", "rows=2,row1=20,row_low", 32, marks=pytest.mark.needs("dim")),
    pytest.param("stp16-gpio", "addr_rows=4", 64, marks=pytest.mark.needs("dim"))])
def test_the_board_is_wired_as_the_parameters_say(board, tmp_path, base, parameters, outputs):
    (tmp_path / "t.csv").write_text("output,name,default\n3,a,on\n9,b")
    chain, notes = table.set_up(board, Trial.load(tmp_path / "t.csv", base, parameters))
    assert chain.outputs == outputs and lit(chain) == [3] and notes == []


@pytest.mark.needs("dim")
def test_the_kernel_names_a_tables_functions_as_the_tool_does(board, tmp_path):
    (tmp_path / "t.csv").write_text("output,color,function,max-brightness,default\n"
                                    "0,green,power,20%,on\n2-3,,lan\n4-9,grb,status\n"
                                    "10-11,red blue,fault")
    trial = Trial.load(tmp_path / "t.csv", "", "")
    chain, _ = table.set_up(board, trial)
    assert {led.name for led in trial.table.leds} == set(os.listdir(chain.path / "leds"))
    assert chain.led("green:power")["brightness"] == "51"


@pytest.mark.needs("dim", "faults")
def test_trying_the_manuals_table(board):
    chain, notes = table.set_up(board, Trial.load(PANEL, "", "detect,label=rack"))
    assert notes == [] and chain.led("lan")["device_name"] == "eth0"
    ledchain("set", "pixel2", "red")
    time.sleep(0.3)
    assert table.Drawing(board, chain, 40, 9, colored=False).frame(0.1) == [
        "power @  lan .  alarm .  status +", "pixel ..@................."]
    chain.pins.set(open=2)
    assert "rack output 2: chip 0 OUT2, alarm" in ledchain("check", status=2)


@pytest.mark.parametrize("parameters, said", [
    ("lenght=2", "no parameter named lenght"), ("speed=1M", "a plain number"),
    ("length=1", "The driver refused"), ("le=99", "GPIO 0 to 27"), ("length=999", "1 to 4096")])
def test_parameters_that_cannot_be_tried(board, parameters, said):
    with pytest.raises(RigError, match=said):
        table.set_up(board, Trial.load(PANEL, "", parameters))
