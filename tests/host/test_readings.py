# SPDX-License-Identifier: GPL-2.0
"""A meter that now and then prints something other than a reading."""

import random

import pytest

from stledvcom import Failure
from stledvcom.vcom.meters.readings import Lines
from stledvcom.vcom.search import find_best


def lines(*texts, field=-1):
    left = list(texts)
    return Lines(lambda code: left.pop(0) if len(left) > 1 else left[0], field)


@pytest.mark.parametrize("junk", [
    "ERROR 1", "BUSY 1", "1", "E 0 1", "30 Hz 1 dB", "", "30 Hz -99999999 %", "30 Hz -99.9 %",
    "30 Hz 9.9E37 %", "30 Hz -9.91E+37 %", "30 Hz 999999 %", "30 Hz -32768 %", "30 Hz nan %"])
def test_junk_is_no_reading_wherever_it_comes(junk):
    good = "30 Hz 5.2 %"
    for before in range(4):
        meter = lines(*[good] * before, junk, good)
        assert [meter(0) for _ in range(5)] == [5.2] * 5
    meter = lines(good, good, junk)
    assert meter(0) == 5.2
    with pytest.raises(Failure):
        meter(0)


@pytest.mark.parametrize("texts, values", [
    (("OK00,P1 PASS 1.5", "OK00,P1 PASS 1.5", "OK02,P1 FAIL 99.9", "OK00,P1 NG -9"),
     [1.5, 99.9, -9]),
    (("start\n4\n", "start\n4\n", "start\nwaited 2 s\n5.5\r\n"), [4, 5.5]),
    (("12:00:09 err=0 7", "12:00:09 err=0 7", "12:00:10 err=0 1e-1"), [7, 0.1])])
def test_lines_may_differ_in_what_is_not_their_shape(texts, values):
    meter = lines(*texts)
    assert [meter(0) for _ in values] == values


@pytest.mark.parametrize("junk", ["ERROR 1", "-99999999", "9.9E37"])
def test_a_panel_at_5_percent_never_reads_lower(junk):
    for seed in range(10):
        rng = random.Random(seed)
        meter = Lines(lambda code: junk if rng.random() < 0.1 else
                      f"{rng.gauss(5 + 0.3 * abs(code - 37), 0.02):.2f}", 1)
        assert find_best(meter, 0, 127) == (37, pytest.approx(5, abs=0.1))
