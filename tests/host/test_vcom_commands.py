# SPDX-License-Identifier: GPL-2.0
"""vcom's options and rules, on plain files in place of the driver's."""

import csv
import io
import json
import math
import os
import random
import re
import resource
import shutil
import sys
import time
from pathlib import Path

import pytest

from rig import TOP
from rig.host import flicker_meters
from stledvcom import command, sysfs
from stledvcom.vcom import cli
from stledvcom.vcom.chip import dac
from stledvcom.vcom.commands import auto
from stledvcom.vcom.records.book import Book, Record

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
        monkeypatch.setattr(time, "sleep", lambda seconds: None)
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
    assert "the DAC holds code 33" in vcom("verify", *line, "--serial", "E1")


def test_verify_without_a_power_cycle_claims_nothing_of_the_eeprom(vcom):
    assert vcom("verify", "64") == \
        "pc: the DAC holds code 64. The EEPROM was not checked: --cycle does that.\n"


@pytest.mark.parametrize("circuit, number, volts", [
    (CIRCUIT, "4", "4V"), (CIRCUIT, "5", "5V"),
    (("--vcom0", "-0.5V", "--vcom127", "-3.04V"), "2", "-2V")])
def test_a_number_that_could_be_volts_is_not_stored(vcom, circuit, number, volts):
    assert f"write 'code {number}' or '{volts}'" in \
        vcom("set", number, "--store", *circuit, status=1)
    assert (vcom.code, vcom.stores) == (64, [])
    for value in (("code", number), (f"Code{number}",), ("0",), ("6",)):
        vcom("set", *value, "--store", *circuit)
    assert vcom.stores == [int(number), int(number), 0, 6]


def test_a_range_of_one_code(vcom):
    (vcom.device / "out_voltage0_raw_available").write_text("[64 1 64]")
    assert "stored code 64" in vcom("store")
    for words in (METER, ("verify",), ("set", "64", "--store", "--cycle-command", "true")):
        assert "the limits allow only code 64" in vcom(*words, status=1)
    assert vcom.stores == [64]


@pytest.mark.parametrize("limits, result", [
    (("--max-flicker", "-45dB", "--accept", "83", "90"), "stored"),
    (("--max-flicker", "-50 dB"), "failed: the least flicker is -45, at code 83: that is above"),
    (("--accept", "20", "82"), "failed: code 83 is outside the accepted 20 to 82")])
def test_limits(vcom, limits, result):
    passes = result == "stored"
    printed = vcom(*METER, *limits, "--store", "--csv", "log.csv", "--serial", "A",
                   status=int(not passes))
    assert (vcom.stores, vcom.code) == (([83], 83) if passes else ([], 64))
    [(said, *facts)] = vcom.records("result", "code", "measurements", "flicker")
    measurements = len(re.findall(r"\d: code ", printed))
    assert said.startswith(result) and facts == ["83", str(measurements), "-45.0"]


def test_a_loop_asks_again_after_a_double_or_a_bad_scan(vcom, monkeypatch):
    monkeypatch.setattr(auto, "wait_for", lambda *words: True)
    said = vcom(*METER, "--loop", "--store", "--csv", "log.csv",
                typed=b"A\nA\n01\x0721\n\xff\nB\nA\nA\nA\n")
    assert vcom.records("serial") == [("A",), ("B",), ("A",), ("A",)]
    assert said.count("Not taken") == 2 and said.count("A was the last panel's") == 2
    assert "A was stored before, on line 2" in said


def test_a_loop_gives_one_verdict_for_each_panel(vcom, monkeypatch):
    monkeypatch.setattr(auto, "wait_for", lambda *words: True)
    loop = (*METER, "--loop", "--store", "--csv", "log.csv")
    said = vcom(*loop, typed=b"0109506000134352109A\x1d21S7\r\n")
    assert "\nPASS 0109506000134352109A<GS>21S7 - pc: stored code 83\n" in said
    assert "flicker" not in said and "flicker -45" in vcom(*loop, "--verbose", typed=b"V\n")
    for serial in ("0109506000134352109A\x1d21S7", "0109506000134352109A<GS>21S7"):
        assert "holds code 83" in vcom("verify", "--csv", "log.csv", "--serial", serial)

    said = vcom(*loop, "--max-flicker", "-50", "--json", typed=b"B\n", status=1)
    assert "\nFAIL B - the least" in said and said.endswith('"cause": "flicker"}\n')


LOOP = ("auto", "--sensor", "meter", "--loop", "--store", "--csv", "log.csv")


@pytest.fixture
def removals(vcom, monkeypatch, tmp_path):
    """For LOOP: a list of functions, of which the next is called as each panel is taken off."""
    events = []

    def wait_for(dac, ready, prompt):
        if "Remove" in prompt and events:
            events.pop(0)()

    (tmp_path / "meter").touch()
    monkeypatch.setattr(auto, "wait_for", wait_for)
    monkeypatch.setattr(auto, "read_sensor",
                        lambda path, timeout: path.read_text() or str(5 + abs(vcom.code - 83)))
    return events


def test_a_loop_that_stores_nothing_shows_no_pass(vcom, removals):
    said = vcom(*(word for word in LOOP if word != "--store"), typed=b"A\n")
    assert "\nNOT STORED A - " in said and "PASS" not in said


def test_a_loop_puts_rows_back_as_it_ends(vcom, removals, tmp_path):
    removals += [lambda: shutil.copy("log.csv", "copy.csv"), lambda: None,
                 lambda: shutil.copy("copy.csv", "log.csv")]
    assert "Put back 2 of this station's rows: B, C." in vcom(*LOOP, typed=b"A\nB\nC\n")
    assert vcom.records("serial", "result") == [(serial, "stored") for serial in "ABC"]


def test_another_stations_store_draws_a_warning(vcom, removals):
    removals.append(lambda: Book(Path("log.csv")).append(Record("B", "other", 70), "stored"))
    said = vcom(*LOOP, typed=b"A\nB\n")
    assert said.count("B was stored before, on line 3") == 1
    assert said.index("B was stored before") < said.rindex("Measuring.")


def fill_the_disk():
    hard = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
    resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize("log.csv") + 20, hard))


@pytest.mark.parametrize("mishap, message, measured", [
    (lambda: os.remove("meter"), "the meter is missing: meter: No such file", 1),
    (lambda: Path("meter").write_text("no signal"), "'no signal' holds no reading", 2),
    (fill_the_disk, "cannot write to log.csv", 1)], ids=["unplugged", "silent", "full"])
def test_the_stations_own_fault_stops_it_and_fails_no_panel(vcom, removals, mishap, message,
                                                            measured):
    removals.append(mishap)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        said = vcom(*LOOP, typed=b"A\nB\nC\n", status=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "STOP - " in said and message in said and "FAIL" not in said
    assert said.count("Measuring.") == measured and vcom.stores == [83]
    figures = json.loads(vcom("report", "--csv", "log.csv", "--json"))
    assert (figures["panels"], figures["yield_percent"], figures["causes"]) == (1, 100, {})


@pytest.mark.parametrize("after", [0.5, 5, 9])
def test_a_panel_that_is_swapped_during_the_search_fails(vcom, removals, monkeypatch, after):
    slept = [0]

    def sleep(seconds):
        if slept[0] < after <= slept[0] + seconds:
            (vcom.device / "out_voltage0_raw").write_text("3")
        slept[0] += seconds

    monkeypatch.setattr(time, "sleep", sleep)
    assert "FAIL A - the chip lost code" in vcom(*LOOP, typed=b"A\n", status=1)
    assert (vcom.stores, vcom.code, vcom.records("cause")) == ([], 3, [("removed",)])


def test_a_record_has_the_duration(vcom, removals, monkeypatch):
    now = [1000.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: now.append(now.pop() + seconds))
    removals.append(lambda: time.sleep(500))
    vcom(*LOOP, typed=b"A\nB\n")
    first, second = (float(cell) for cell, in vcom.records("duration"))
    assert min(first, second) > 1 and first + second == pytest.approx(now[0] - 1500, abs=0.1)


def test_a_record_has_the_cause_the_station_the_limits_and_the_first_code(vcom):
    vcom(*METER, *CIRCUIT, "--accept", "4.2V", "3.8V", "--max-flicker", "-40.5", "--csv", "log.csv",
         "--serial", "A", "--station", " Line 2 ", status=1)
    assert vcom.records("cause", "command", "station", "initial_code", "accept_min", "accept_max",
                        "max_flicker") == [("accept", "auto", "Line 2", "64", "50", "75", "-40.5")]


@pytest.mark.parametrize("words, message", [
    (("--accept", "3400", "4200"), "write 3400mV"), (("--accept", "3400", "4.2V"), "write 3400mV"),
    (("--accept", "3", "4"), "write 'code 3' or '3V'"),
    (("--accept", "6V", "7V"), "would fail every panel"),
    (("--accept", "10", "19", "--min-code", "20"), "would fail every panel"),
    (("--accept", "3.985V", "3.99V"), "would fail every panel"),
    (("--cycle-command", "true"), "needs a command and --store"),
    (("--station", "A"), "needs --csv")])
def test_options_that_no_panel_could_meet_are_refused_at_the_start(vcom, words, message):
    assert message in vcom("auto", "--command", "touch measured", *CIRCUIT, *words, status=1)
    assert not os.path.exists("measured")


@pytest.mark.parametrize("words, typed, limit", [
    (("auto", "--sensor", "/dev/zero"), b"", "100 kB"),
    (("auto", "--command", "yes"), b"", "100 kB"),
    (("show", "--config", "/dev/zero"), b"", "100 kB"),
    (("report", "--csv", "/dev/zero"), b"", "64 MB"),
    (("verify", "--csv", "/dev/zero", "--serial", "A"), b"", "64 MB"),
    (("set", "70", "--csv", "log.csv"), b"A" * 5000, "4 kB")], ids=lambda value: str(value)[:40])
def test_endless_input_is_refused(vcom, words, typed, limit):
    assert f"is longer than {limit}, the limit" in vcom(*words, typed=typed, status=1)
    assert vcom.code == 64


@pytest.mark.parametrize("version, expected", [
    (1, {"panels": 5, "passed": 4, "retests": 2, "causes": {"range": 1}}),
    (2, {"panels": 7, "passed": 4, "passed_first_time": 3, "retests": 3, "retested_panels": 2,
         "not_stored": 1, "yield_percent": 57.1, "first_pass_yield_percent": 42.9, "stopped": 1,
         "causes": {"range": 1, "flicker": 1, "accept": 1, "unsure": 1}}),
    (3, {"panels": 7, "passed": 4, "passed_first_time": 2, "verified": 1, "interrupted": 1,
         "stopped": 1,
         "causes": {"mismatch": 1, "range": 1, "flicker": 1, "accept": 1, "unsure": 1}})])
def test_a_released_file_is_reported_on_checked_and_appended_to(vcom, tmp_path, version, expected):
    old = shutil.copy(TOP / f"tests/host/data/records-v{version}.csv", tmp_path / "log.csv")
    before, book = old.read_bytes(), ("--csv", "log.csv")
    assert expected.items() <= json.loads(vcom("report", *book, "--json")).items()

    vcom("verify", *book, "--serial", "000002", status=1)
    assert old.read_bytes() == before
    assert "duration" in vcom("verify", *book, "--serial", "000002", "--record", status=1)
    vcom(*METER, "--store", *book, "--serial", "new")
    vcom("verify", *book, "--serial", "new", "--record")
    assert old.read_bytes().startswith(before) and vcom.records("result")[-3:] == [
        ("failed: the DAC holds code 64, NOT code 83" + " [mismatch]" * (version < 3),),
        ("stored",), ("checked",)]
    figures = json.loads(vcom("report", *book, "--json"))
    assert (figures["passed"], figures["causes"]["mismatch"]) == (4, 1 + (version == 3))


LINE = """time,serial,label,result,code,millivolts,measurements,flicker,cause,station
2026-03-01 08:00,A,x,stored,60,,14,,,one
2026-03-01 08:01,A,x,verified,60,,0,,,one
2026-03-01 09:00,B,x,failed: too much,70,,14,,flicker,one
2026-03-01 23:59,C,x,stored,62,,14,,,two
2026-03-02 00:00,B,x,stored,64,,14,,,TWO
2026-03-02 09:00,D,x,stored,99,,14,,,two
2026-03-02 09:01,D,x,failed: not taken,64,,0,,mismatch,two
2026-03-02 10:00,E,x,failed: interrupted,,,3,,interrupted,two
2026-03-02 11:00,F,x,unsure,66,,14,,,one
2026-03-13 11:00,F,x,verified,66,,0,,,two
"""


@pytest.mark.parametrize("saved", [
    str, lambda text: "\ufeffLine 2\r\n" + text.replace(",", ";").replace("\n", "\r\n").upper(),
    lambda text: "\n".join([text.split("\n")[0], *text.split("\n")[:0:-1]]),
    lambda text: re.sub(r"2026-03-(..)", r"3/\1/2026", text)],
    ids=["plain", "semicolons", "newest first", "month first"])
def test_the_report(vcom, tmp_path, saved):
    (tmp_path / "log.csv").write_bytes(saved(LINE).encode())
    assert vcom("report", "--csv", "log.csv").lower().splitlines() == [
        "panels       5", "passed       4 (80.0 %); 2 verified", "first time   3 (60.0 %)",
        "retests      1, on 1 of the panels", "interrupted  1",
        "failures     flicker 1, mismatch 1",
        "code         mean 63.0, deviation 2.6, from 60 to 66",
        "drift        +6.0 codes from the first panel to the last, give or take 0.0",
        "station      one: 2 of 3 passed, mean code 63.0",
        "station      two: 2 of 3 passed, mean code 63.0"]
    for words, counts in ((("--until", "2026-03-01"), (3, 2)), (("--since", "2026-03-02"), (3, 2)),
                          (("--since", "2026-03-01 08:30", "--station", "One"), (2, 1)),
                          (("--since", "2027-01-01"), (0, 0))):
        figures = json.loads(vcom("report", "--csv", "log.csv", "--json", *words))
        assert (figures["panels"], figures["passed"]) == counts


def test_a_retest_is_one_in_any_part_of_the_records(vcom, tmp_path):
    (tmp_path / "log.csv").write_text(LINE)
    said = vcom("report", "--csv", "log.csv", "--since", "2026-03-02", "--until", "2026-03-02 1:00")
    assert "Passed       1 (100.0 %); 0 verified\nFirst time   0 of 0 new\nRetests      1," in said
    figures = json.loads(vcom("report", "--csv", "log.csv", "--json", "--station", "two"))
    assert (figures["new_panels"], figures["passed_first_time"], figures["retests"]) == (2, 1, 1)


def test_a_code_that_is_only_set_repairs_no_panel(vcom, tmp_path):
    (tmp_path / "log.csv").write_text(LINE + "2026-03-14 08:00,D,x,set,99,,0,,,two\n" * 2)
    figures = json.loads(vcom("report", "--csv", "log.csv", "--json"))
    assert (figures["panels"], figures["passed"], figures["not_stored"]) == (5, 4, 0)


def test_a_row_that_ends_inside_a_letter_is_a_warning(vcom, tmp_path):
    whole = (TOP / "tests/host/data/records-v3.csv").read_bytes()
    (tmp_path / "log.csv").write_bytes(whole[:whole.rindex("ö".encode()) + 1])
    said = vcom("report", "--csv", "log.csv").encode()
    assert said.startswith(b"Warning: line 15 of log.csv is cut short.\nPanels       7\n")


@pytest.mark.parametrize("words, message", [
    (("--station", "three"), "it has: ONE, two"), (("--since", "1/2/2026"), "is not a time"),
    (("--since", "2026-03-02", "--until", "2026-03-01"), "must be before"),
    (("--since", "2026-03-01"), "could be read in two ways")])
def test_reports_that_are_refused(vcom, tmp_path, words, message):
    (tmp_path / "log.csv").write_text(re.sub(r"2026-03-.(.)", r"3/\1/2026", LINE)
                                      .replace(",one", ",ONE", 1))
    assert message in vcom("report", "--csv", "log.csv", *words, status=1)


def test_a_meter_that_lags_gets_a_longer_wait(vcom, monkeypatch):
    shown = [0]

    def wait(seconds):
        shown[0] += (abs(vcom.code - 83) - shown[0]) * (1 - math.exp(-seconds / 0.2))

    monkeypatch.setattr(time, "sleep", wait)
    monkeypatch.setattr(auto, "read_sensor", lambda path, timeout: f"{shown[0]:.2f}%")
    assert "the wait is now 0.8 s" in vcom("auto", "--sensor", "meter", "--store")
    assert vcom.stores == [83]


def test_a_panel_that_warms_up_is_waited_for(vcom, monkeypatch):
    panel = flicker_meters.Meter(random.Random(1), 83, 0.3, 1, decibels=False, cold=-8)
    monkeypatch.setattr(time, "sleep", lambda seconds: panel.stay(vcom.code, seconds))
    monkeypatch.setattr(auto, "read_sensor", lambda path, timeout: f"{panel.read(vcom.code):.3f}")
    assert "Waiting 40 s at code" in vcom("auto", "--sensor", "meter", "--store")
    assert vcom.stores in ([82], [83]) and abs(panel.cold) < 1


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
    assert "an exact AVDD" in said
    exact, loose = (json.loads(vcom(*asked, "--json", "--avdd-tolerance", percent))
                    for percent in ("0", "3%"))
    for end, factor in (("min", 1.03), ("max", 0.97)):
        key = f"guaranteed_{end}_millivolts"
        assert loose[key] == pytest.approx(factor * exact[key])
    for typed in ("±3 %", "+/-3%"):
        assert json.loads(vcom(*asked, "--json", "--avdd-tolerance", typed)) == loose
    assert "does not cover 3.000 V" in vcom(*asked, "--r1", "200k", "--r2", "100k")


@pytest.mark.parametrize("words", [("--avdd", "24V"), ("--avdd", "10V", "--rset", "1k"),
                                   ("--avdd", "20V", "--avdd-tolerance", "3")])
def test_design_gives_no_line_beyond_the_ratings(vcom, words):
    said = vcom("design", "--min", "3V", "--max", "5V", *words, status=1)
    assert "beyond the chip's ratings" in said and "dtoverlay" not in said


def test_a_resistor_without_its_k_is_named(vcom):
    assert "r1 is 200 ohms. For kilohms, write 200k" in vcom("show", *CIRCUIT, "--r1", "200")


def test_a_loop_keeps_a_lines_pace(vcom, removals, monkeypatch):
    rng, now, bests = random.Random(0), [0.0], [78]

    def wait(seconds):
        now[0] += seconds

    def read(path, timeout):
        wait(0.25)
        return f"{(5 + abs(vcom.code - bests[-1])) * rng.gauss(1, 0.02):.2f}"

    monkeypatch.setattr(time, "sleep", wait)
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(auto, "read_sensor", read)
    removals += [lambda: bests.append(round(rng.gauss(78, 4)))] * 9
    vcom(*LOOP, typed=b"".join(b"P%d\n" % number for number in range(10)))
    assert len(vcom.stores) == 10
    assert all(abs(code - best) <= 1 for code, best in zip(vcom.stores, bests))
    assert sorted(float(seconds) for seconds, in vcom.records("duration")[5:10])[2] <= 15
