# SPDX-License-Identifier: GPL-2.0
"""What vcom reads from people: voltages, resistances, circuits and CSV files."""

import random

import pytest

from stledvcom import Failure, units
from stledvcom.vcom import circuit
from stledvcom.vcom.records import Records, check_serial


@pytest.mark.parametrize("text, millivolts", [
    ("3.98V", 3980), ("3980mV", 3980), ("3,98 V", 3980), ("3980 mv", 3980), ("-1.15V", -1150),
    ("−1,15\u00a0v\r\n", -1150), (" +4 Volts", 4000), (".5V", 500), ("3,980 V", 3980),
    ("3980000 µV", 3980), ("3980,5mV", 3980.5)])
def test_voltages(text, millivolts):
    assert units.millivolts(text) == pytest.approx(millivolts)


@pytest.mark.parametrize("text, message", [
    ("3.98", "needs the unit"), ("3.98A", "needs the unit"), ("3,980 mV", "could mean 3980 or"),
    ("", "not a voltage"), ("V", "not a voltage"), ("1.2.3V", "not a voltage"),
    ("nanV", "not a voltage"), ("1e999V", "not a voltage"), ("3 980 mV", "not a voltage")])
def test_voltages_that_are_refused(text, message):
    with pytest.raises(Failure, match=message):
        units.millivolts(text)


@pytest.mark.parametrize("text", ["24900", "24.9k", "24,9 kΩ", "24k9", "24.9 KOhm", "0.0249M"])
def test_resistances(text):
    assert units.ohms(text) == pytest.approx(24900)


def test_e96_is_the_standard_series():
    assert circuit.E96[:8] + circuit.E96[-3:] == \
        [100, 102, 105, 107, 110, 113, 115, 118, 931, 953, 976]
    assert {249, 499, 200, 332} <= set(circuit.E96)


def test_the_datasheets_circuit():
    made = circuit.Circuit(10000, 24900, 200000, 200000)
    assert [round(made.vcom(code), 1) for code in (0, 64, 127)] == [4984.3, 3980.3, 2992.0]
    assert round(made.microamp, 2) == 20.08


def test_designs_cover_their_range_closely():
    rng = random.Random(3)
    for _ in range(100):
        avdd = rng.uniform(4500, 13000)
        low = rng.uniform(0.2, 0.4) * avdd
        high = low + rng.uniform(0.1, 0.4) * avdd
        made = circuit.design(avdd, low, high)
        assert made.vcom(127) <= low and made.vcom(0) >= high and made.warnings() == []
        assert made.vcom(0) - made.vcom(127) < 1.08 * (high - low)
        assert all(int(f"{ohms:.2e}"[:4].replace(".", "")) in circuit.E96
                   for ohms in (made.rset, made.r1, made.r2))
        assert len(made.config_line()) <= 98


@pytest.mark.parametrize("values, warning", [
    ((4000, 1000, 2000), "AVDD is outside"), ((18000, 5000, 14000), "above 13 V"),
    ((10000, 800, 3000), "below 1.000 V"), ((10000, 3000, 5000, 4000), "120 uA"),
    ((10000, 3000, 5000, 110000), "RSET is outside 5 kOhm to 100 kOhm")])
def test_design_warns(values, warning):
    assert any(warning in text for text in circuit.design(*values).warnings())


@pytest.mark.parametrize("values", [(10000, 5000, 3000), (10000, -2000, -1000), (5000, 3000, 5000),
                                    (10000, 100, 9980), (1e12, 1, 2e6)])
def test_design_refuses(values):
    with pytest.raises(Failure):
        circuit.design(*values)


@pytest.mark.parametrize("text", [
    "time,serial,label,result,code,millivolts,measurements\nnow,007,a,stored,83,3682.3,12",
    "\ufeffTime;Serial;Label;Result;Code;Millivolts;Measurements\r\nnow;007;a;stored;83;1,5;12\r\n",
    "Line 2\n\ncode,serial,note,result,time,label,millivolts,measurements\n83, 007 ,,stored\n\n"])
def test_records_saved_again_by_a_spreadsheet(tmp_path, text):
    path = tmp_path / "panels.csv"
    path.write_text(text, encoding="utf-8", newline="")
    Records(path, writing=True).append("-5;,", "a", "stored", 12, None, 12)
    again = Records(path, writing=False)
    assert (again.stored_code("007"), again.stored_code("-5;,")) == ("83", "12")
    assert path.read_bytes().startswith(text.encode())
    with pytest.raises(Failure, match="no stored value"):
        again.stored_code("7")


def test_records_whose_cells_were_spelt_anew(tmp_path):
    path = tmp_path / "panels.csv"
    path.write_text("time;serial;label;result;code;millivolts;measurements\n"
                    ";Be\u0301;;stored;83,0\n;B;;stored;83.5\n;C;;stored;\n", encoding="utf-8")
    book = Records(path, writing=False)
    assert [book.stored_code(check_serial(text)) for text in ("B\xe9", "Be\u0301")] == ["83"] * 2
    for serial in "BC":
        with pytest.raises(Failure, match=f"the code of '{serial}' is .*not a whole number"):
            book.stored_code(serial)
