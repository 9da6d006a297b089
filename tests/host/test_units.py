# SPDX-License-Identifier: GPL-2.0
"""Voltages, resistances and a meter's readings, as people and instruments write them."""

import pytest

from stledvcom import Failure, units
from stledvcom.vcom.meters.readings import reading_in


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


@pytest.mark.parametrize("text, field, flicker", [
    (" 12\r\n", None, 12), ("JEITA: -45.2 dB", None, -45.2), ("3.1%", None, 3.1),
    ("3,1 %", None, 3.1), ("−45.2dB", None, -45.2), ("Flicker=- 45.2", None, -45.2),
    ("CA-310 P1: +3.1E-2", None, 0.031), ("5.", None, 5), (".5", None, 0.5), ("0,125", None, 0.125),
    ("30.0 Hz -45.2 dB", 2, -45.2), ("OK00,P1,-45.2,3.1", 1, -45.2), ("1,2,3", -1, 3),
    ("1,5;2,5", 2, 2.5), ("nan 7", 2, 7), ("errors: 0\nflicker: 4\n", -1, 4)])
def test_readings(text, field, flicker):
    assert reading_in(text, field) == flicker


@pytest.mark.parametrize("text, field, message", [
    ("", None, "no reading"), ("ERROR 5", None, "no reading"), ("ER10", None, "no reading"),
    ("FMA3.1", None, "no reading"), ("0x1F", None, "no reading"), ("-inf dB", None, "not one"),
    ("1e999", None, "not one"), ("1,234", None, "could mean"), ("1 2", 3, "no field 3"),
    ("30 Hz 3.1 %", None, "2 numbers: pick one with --field"), ("1,234.5", None, "2 numbers")])
def test_readings_that_are_refused(text, field, message):
    with pytest.raises(Failure, match=message):
        reading_in(text, field)
