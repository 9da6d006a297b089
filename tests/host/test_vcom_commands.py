# SPDX-License-Identifier: GPL-2.0
"""vcom's options and rules, on plain files in place of the driver's."""

import csv
import io
import json
import math
import os
import sys
import time

import pytest

from stledvcom import command, sysfs
from stledvcom.vcom import auto, cli, dac

CIRCUIT = ("--avdd", "10V", "--rset", "24.9k", "--r1", "200k", "--r2", "200k")
METER = ("auto", "--settle", "0", "--command",
         'd=$((VCOM_CODE - 83)); echo "30 Hz, JEITA: $((${d#-} - 45)).0 dB"', "--field", "-1")


class Bench:
    """One chip with no circuit, as on a PC."""

    def __init__(self, folder, monkeypatch, capsys):
        self.monkeypatch, self.capsys, self.stores = monkeypatch, capsys, []
        self.device = folder / "iio:device0"
        self.device.mkdir()
        for name, text in {"name": "stvm100", "label": "pc", "out_voltage0_raw": "64",
                           "out_voltage0_raw_available": "[0 1 127]"}.items():
            (self.device / name).write_text(text)
        monkeypatch.chdir(folder)
        monkeypatch.setattr(dac, "IIO", folder)
        monkeypatch.setattr(sysfs, "write", self.write)
        monkeypatch.setattr(command, "ENDING_SIGNALS", ())

    @property
    def code(self):
        return int((self.device / "out_voltage0_raw").read_text())

    def write(self, path, value):
        if path.name != "store_eeprom":
            path.write_text(str(value))
        elif value:
            self.stores.append(self.code)

    def __call__(self, *words, status=0, typed=b""):
        self.monkeypatch.setattr(sys, "argv", ["vcom", *words])
        self.monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed)))
        assert cli.main() == status
        return "".join(self.capsys.readouterr()[::-1])

    def records(self, *columns):
        with open("log.csv", newline="") as file:
            return [tuple(row[name] for name in columns) for row in csv.DictReader(file)]


@pytest.fixture
def vcom(tmp_path, monkeypatch, capsys):
    return Bench(tmp_path, monkeypatch, capsys)


def test_stepping(vcom):
    for amount in ("+1", "-1"):
        assert f"'vcom step {amount}'" in vcom("set", amount, status=1) and vcom.code == 64
    for amount, code in (("+1", 65), ("-5", 60), ("+50mV", 57)):
        assert f"set to code {code}" in vcom("step", amount, *CIRCUIT) and vcom.code == code
    assert "out of reach" in vcom("step", "+71", status=1) and vcom.code == 57


def test_a_printed_voltage_is_stored_and_recorded(vcom):
    line = ("--vcom0", "-0.5V", "--vcom127", "-3.04V", "--csv", "log.csv")
    vcom("set", "-1.16V", "--store", *line, "--serial", "E1")
    vcom("set", "-2.5V", "--store", "--accept", "-1V", "-2V", *line, typed=b"E2\n", status=1)
    assert vcom.stores == [33] and vcom.code == 33
    assert vcom.records("serial", "result", "code", "millivolts") == [
        ("E1", "stored", "33", "-1160.0"),
        ("E2", "failed: code 100 (-2.500 V) is outside the accepted -1V to -2V", "100", "-2500.0")]
    assert "as expected" in vcom("verify", *line, "--serial", "E1")


@pytest.mark.parametrize("limits, result", [
    (("--max-flicker", "-45dB", "--accept", "83", "90"), "stored"),
    (("--max-flicker", "-50 dB"), "failed: the least flicker is -45, at code 83: that is above"),
    (("--accept", "20", "82"), "failed: code 83 is outside the accepted 20 to 82")])
def test_limits(vcom, limits, result):
    passes = result == "stored"
    vcom(*METER, *limits, "--store", "--csv", "log.csv", "--serial", "A", status=int(not passes))
    assert (vcom.stores, vcom.code) == (([83], 83) if passes else ([], 64))
    [(said, *facts)] = vcom.records("result", "code", "measurements", "flicker")
    assert said.startswith(result) and facts == ["83", "12", "-45.0"]


def test_a_loop_asks_again_after_a_double_or_a_bad_scan(vcom, monkeypatch):
    monkeypatch.setattr(auto, "wait_for", lambda *words: True)
    said = vcom(*METER, "--loop", "--store", "--csv", "log.csv",
                typed=b"A\nA\n01\x1d21\n\xff\nB\nA\nA\nA\n")
    assert vcom.records("serial") == [("A",), ("B",), ("A",), ("A",)]
    assert said.count("Not taken") == 2 and said.count("A was the last panel's") == 2
    assert "A was stored before, on line 2" in said


def test_a_meter_that_lags_gets_a_longer_wait(vcom, monkeypatch):
    shown = [0]

    def wait(seconds):
        shown[0] += (abs(vcom.code - 83) - shown[0]) * (1 - math.exp(-seconds / 0.2))

    monkeypatch.setattr(time, "sleep", wait)
    monkeypatch.setattr(auto, "read_sensor", lambda path, timeout: f"{shown[0]:.2f}%")
    assert "the wait is now 0.8 s" in vcom("auto", "--sensor", "meter", "--store")
    assert vcom.stores == [83]


def test_a_silent_fifo(vcom):
    os.mkfifo("fifo")
    assert "fifo gave no reading within 0.05 s" in \
        vcom("auto", "--settle", "0", "--sensor", "fifo", "--timeout", "0.05", status=1)
    assert vcom.code == 64


@pytest.mark.parametrize("text", [
    "avdd = 10V\nrset = 24.9k\nr1 = 200k\nr2 = 200k\nmin = 20\nmax = 110\n",
    "\ufeff# Line 2\r\nAVDD=10,0 V\r\n\r\n rset=24k9 # 1 %\r\nR1=\"0.2M\"\r\nr2=200000\r\n"
    "min-code=20\r\nmax_code=110",
    "dtoverlay=stvm100,removable,avdd=10000000,rset=24900,r1=200000,r2=200000,min=20,max=110\n"])
def test_the_circuit_and_the_limits_from_a_file(vcom, tmp_path, text):
    (tmp_path / "panel.conf").write_bytes(text.encode())
    [facts] = json.loads(vcom("show", "--config", "panel.conf", "--max-code", "100", "--json"))
    assert (facts["millivolts"], facts["least"], facts["greatest"]) == (3980.3, 20, 100)
    assert "out of reach" in vcom("set", "19", "--config", "panel.conf", status=1)


@pytest.mark.parametrize("text, message", [
    ("avdd=10", "line 1: '10' needs the unit"), ("\nmaximum=3", "line 2: 'maximum' is none of"),
    ("avdd=10V\nr1=1k", "lacks rset and r2"), ("r1=1k\nvcom0=1V", "not both"),
    ("max=128", "not a code"), ("max", "not a code"), ("min=9\nmax=8", "leave no range"),
    ("min=1\nmin=2", "given twice"), ("vcom0=1V\nvcom127=1V", "no usable range"),
    ("# nothing\n", "holds no settings")])
def test_settings_that_are_refused(vcom, tmp_path, text, message):
    (tmp_path / "panel.conf").write_text(text)
    assert message in vcom("set", "70", "--config", "panel.conf", status=1) and vcom.code == 64


def test_the_limits_hold_for_a_store_and_a_search(vcom):
    assert "outside 70 to 127" in vcom("store", "--min-code", "70", status=1)
    assert "end of the range, code 80" in vcom(*METER, "--store", "--max-code", "80", status=1)
    assert vcom.stores == []


def test_design_warns_of_tolerances(vcom):
    asked = ("design", "--avdd", "10V", "--min", "3V", "--max", "5V")
    said = vcom(*asked)
    assert "4.962 V to 3.179 V on every board" in said and "Warning: some boards" in said
    assert "Warning" not in vcom(*asked, "--guarantee")
