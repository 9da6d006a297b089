# SPDX-License-Identifier: GPL-2.0
"""ledchain check and selftest: nothing is called healthy that was not measured."""

import itertools
import json
import os
import signal
import time
from functools import partial
from types import SimpleNamespace

import pytest

from ledchain_support import as_nobody, ledchain, lit_pixels, named_leds
from rig.guest.board import as_list
from stledvcom.ledchain.device import chain as chains, health, lists
from support import add_led, tool, tool_json


@pytest.fixture
def sign(board):
    return named_leds(board)


def test_check_is_a_monitoring_plugin(sign):
    assert "UNKNOWN" in ledchain("check", "--cached", status=3)
    assert tool("ledchain", "check").stdout == "LEDCHAIN OK - sign: no faults | faults=0;;0;0\n"

    sign.pins.set(open="1,2")
    assert tool_json("ledchain", "check", status=2)["chains"][0]["faults"][1] == \
        {"output": 2, "chip": 0, "pin": "OUT2", "led": "sign::out2"}
    metrics = ledchain("check", "--prometheus", status=2).splitlines()
    assert 'ledchain_faults{chain="sign",device="spi0.0"} 2' in metrics
    assert ('ledchain_output_faulty{chain="sign",device="spi0.0",output="1",chip="0",pin="OUT1",'
            'led="door \\"A\\""} 1') in metrics

    sign.pins.set(sdo_stuck=1)
    metrics = ledchain("check", "--prometheus", status=3)
    assert 'detection_ok{chain="sign",device="spi0.0"} 0' in metrics
    assert "ledchain_faults{" not in metrics


def test_check_is_unknown_when_it_cannot_know(board):
    assert "there is no LED chain" in ledchain("check", status=3)
    tool("ledchain", "check", "--nonsense", status=3)
    board.chain("three-wire")
    assert "no chain has fault detection" in ledchain("check", "--skip-untestable", status=3)

    other = board.bind(board.wire("gpio", 1, 8, index=1), 1)
    assert "has no fault detection" in ledchain("check", status=3)
    assert "OK - stp16-gpio17: no faults; stp16-cs0: skipped" in \
        ledchain("check", "--skip-untestable")
    assert "stp16-gpio17" in ledchain("-d", "nobody", "check", status=3)
    ledchain("check", "-d", "stp16-gpio17")
    other.pins.set(short=7)
    assert "chip 0 OUT7, stp16-gpio17::out7" in ledchain("check", status=2)

    other.pins.set(sdo_stuck=0)
    assert "SDO is stuck" in ledchain("check", "--skip-untestable", status=3)


def test_an_old_result_is_not_passed_off_as_new(sign):
    ledchain("check")
    time.sleep(130)
    with as_nobody():
        assert "no faults, tested 2 min ago | faults=0;;0;0 age=130s" in \
            ledchain("check", "--cached")
        ledchain("check", "--max-age", "3 min")
        assert "last tested 2 min ago, and --max-age is 60 s" in \
            ledchain("check", "--max-age", "1min", status=3)
        assert "--cached needs neither" in ledchain("check", status=3)
    assert json.loads(ledchain("check", "--json"))["chains"][0]["age_seconds"] < 0.1


def test_a_chain_with_every_led_ignored_is_unknown(sign):
    sign["fault_ignore"] = "1-2,17-18,20-21"
    ledchain("check")
    sign["fault_ignore"] = "1-2,17-18,20-21,30"
    for words in (["check", "--cached"], ["check"]):
        assert "nothing was tested" in ledchain(*words, status=3)


def test_the_cause_is_named_without_root(board):
    board.chain("gpio", 2, parameters="length=3")
    assert "found 2 chips" in ledchain("check", status=3)
    with as_nobody():
        assert "found 2 chips" in ledchain("check", "--cached", status=3)
        assert "found 2 chips" in ledchain("check", status=3)


EVEN, ODD, FEW = list(range(0, 2048, 2)), list(range(1, 2048, 2)), [3, 5, 7]


def meddle(monkeypatch, deeds):
    """Does something after each read() of those numbers."""
    read, count = os.read, itertools.count()

    def read_and_meddle(fd, size):
        page = read(fd, size)
        deeds.get(next(count), lambda: None)()
        return page

    monkeypatch.setattr(lists, "os", SimpleNamespace(read=read_and_meddle))


@pytest.mark.needs("faults")
def test_a_list_is_never_a_mixture(board, monkeypatch):
    chain = board.chain("spi", 128)
    found = chains.find_one(None)

    def detect(broken):
        for start in range(0, len(broken), 512):
            chain.pins.set(**{"short" if start else "open": as_list(broken[start:start + 512])})
        if len(broken) <= 512:
            chain.pins.set(short="")
        chain["fault_detect"] = 1

    # In the last, both readings are the same mixture, which only the age gives away.
    for first, *changes, expected in (([3], FEW, [3]), (FEW, EVEN, FEW), (EVEN, ODD, ODD),
                                      (EVEN, FEW, FEW), (EVEN, ODD, EVEN, ODD, ODD)):
        detect(first)
        time.sleep(1)
        meddle(monkeypatch, {n: partial(detect, change) for n, change in enumerate(changes)})
        assert health.read_faults(found) == expected

    # The same without end, from a result so fresh that no later age is lower
    meddle(monkeypatch, {n: partial(detect, (ODD, EVEN)[n % 2]) for n in range(99)})
    assert health.examine(found, detect=True).faults is None


@pytest.mark.needs("faults")
def test_nor_is_the_list_of_ignored_outputs(board, monkeypatch):
    tree = board.wire("spi", 128)
    add_led(tree.device(), 0)
    tree.device().set({"st,fault-ignore": EVEN})
    chain = board.bind(tree)
    assert chains.find_one(None).ignored() == EVEN
    meddle(monkeypatch, {0: partial(chain.__setitem__, "fault_ignore", as_list(FEW))})
    assert chains.find_one(None).ignored() == FEW


def results(report):
    return {line[9:].partition(": ")[2].partition(": ")[0]: line[:8].strip()
            for line in report.read_text().splitlines() if line[9:].startswith("sign: ")}


def test_selftest_does_all_that_it_can_alone(sign, tmp_path):
    report = tmp_path / "report"
    sign.led("beacon")["trigger"] = "heartbeat"
    sign.led(2)["brightness"] = 33
    tool("ledchain", "selftest", "--report", report, input="")
    assert list(results(report).values()) == ["passed"] * 5 + ["skipped"] * 8
    for fact in ("board: st-led-vcom emulated board", f"kernel: {os.uname().release}",
                 "sign wiring: 2 x STP16DPP05, device spi0.0, clk=11, le=25, oe=6",
                 "sign result timing: B", "A load takes", "Wake-ups are", "250 Hz of the 250"):
        assert fact in report.read_text()
    assert sign.led(2)["brightness"] == "33" and "[heartbeat]" in sign.led("beacon")["trigger"]


@pytest.mark.parametrize("knobs, step, detail", [
    ({"open": 17}, "No LED is faulty", "output 17: chip 1 OUT1, beacon"),
    ({"sags_above": 3}, "No LED is faulty", "all 7 read as faulty"),
    ({"sdo_stuck": 1}, "The chain is whole, and as long as declared", "SDO is stuck")])
def test_selftest_finds_what_is_wrong(sign, tmp_path, knobs, step, detail):
    sign.pins.set(**knobs)
    ledchain("selftest", "--unattended", "--report", tmp_path / "report", status=1)
    assert results(tmp_path / "report")[step] == "FAILED"
    assert detail in (tmp_path / "report").read_text()


class Person:
    """Stands in for a terminal. Each answer is a line, or a deed that returns one."""

    def __init__(self, *answers):
        self.answers, self.buffer = iter(answers), self

    def isatty(self):
        return True

    def readline(self, limit):
        answer = next(self.answers)
        return f"{answer() if callable(answer) else answer}\n".encode()


def test_selftest_with_a_person(sign, tmp_path, monkeypatch):
    def does(answer, **knobs):
        return lambda: sign.pins.set(**knobs) or answer

    def interrupts():
        assert "[cie1931]" in sign["brightness_curve"]
        signal.raise_signal(signal.SIGQUIT)

    def sees_dark():
        return "n" if sign.lit() else "y"

    def watches():
        sign.pins.set("clear")
        return "y"

    def saw_each_led():
        light = sign.pins.read().all("light_ns")
        return "y" if [round(ns / 1e8) for ns in light if ns] == [3] * 7 else "n"

    def sees_faint():
        time.sleep(0.1)
        light = sign.pins.measure(1).duty()
        return "y" if 0 < light[1] < light[2] < light[17] < 0.02 else "n"

    report = tmp_path / "report"
    sign.led(2)["brightness"] = 33
    sign.led("fader")["brightness"] = 255
    monkeypatch.setattr("sys.stdin", Person(
        "y", "No", sees_dark, watches, saw_each_led, sees_faint, sees_faint,
        "first", does(" 1 ", open=1), does("", open=""), does(17, short=18), does("", short="")))
    ledchain("selftest", "--report", report, status=1)
    assert [step for step, result in results(report).items() if result != "passed"] == [
        "Nothing lights during boot", "A shorted LED is named",
        "Other devices on the bus still work"]
    assert "output 17 was broken; named: output 18" in report.read_text()

    monkeypatch.setattr("sys.stdin", Person("", "", "", "", "y", interrupts))
    ledchain("selftest", "--report", report, status=130)
    assert "interrupted" in report.read_text()
    assert "[linear]" in sign["brightness_curve"] and lit_pixels(sign) == [2, 18]
