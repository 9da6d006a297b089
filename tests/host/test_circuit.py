# SPDX-License-Identifier: GPL-2.0
"""The resistors that vcom design chooses."""

import random

import pytest

from stledvcom import Failure
from stledvcom.vcom.chip import circuit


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
        made.check_ratings(low, high)
        assert made.vcom(127) <= low and made.vcom(0) >= high and made.warnings() == []
        assert made.vcom(0) - made.vcom(127) < 1.08 * (high - low)
        assert all(int(f"{ohms:.2e}"[:4].replace(".", "")) in circuit.E96
                   for ohms in (made.rset, made.r1, made.r2))
        assert len(made.config_line()) <= 98


@pytest.mark.parametrize("values, message", [
    ((4000, 1000, 2000), "AVDD must be 4.5 to 20 V, and is 4.000 V"),
    ((24000, 3000, 5000), "and is 24.000 V"), ((18000, 5000, 14000), "above 13 V"),
    ((10000, 800, 3000), "below 1.000 V"), ((10000, 3000, 5000, 1000), "and is 1 kOhm"),
    ((10000, 3000, 5000, 110000), "RSET must be 5 kOhm to 100 kOhm")])
def test_a_design_beyond_the_ratings_is_refused(values, message):
    with pytest.raises(Failure, match=message):
        circuit.design(*values).check_ratings(*values[1:3])


@pytest.mark.parametrize("values, warning", [
    ((20000, 5000, 9000), "needs a VDD of at least 2.6 V"), ((10000, 1000, 3000), "below 1.000 V")])
def test_a_design_at_the_ratings_draws_a_warning(values, warning):
    made = circuit.design(*values)
    made.check_ratings(*values[1:])
    assert [warning in text for text in made.warnings()] == [True]


@pytest.mark.parametrize("values", [(10000, 5000, 3000), (10000, -2000, -1000), (5000, 3000, 5000),
                                    (10000, 100, 9980), (1e12, 1, 2e6)])
def test_design_refuses(values):
    with pytest.raises(Failure):
        circuit.design(*values)


def test_the_range_that_every_board_reaches():
    least, greatest = circuit.design(10000, 3000, 5000).guaranteed(0.01)
    assert (round(least, -1), round(greatest, -1)) == (3180, 4960)


def test_a_guaranteed_design_holds_on_random_boards():
    rng = random.Random(4)
    made = circuit.design_guaranteed(10000, 3000, 5000, (), 0.01, 0.03)
    assert made.vcom(0) - made.vcom(127) < 2700
    for _ in range(500):
        board = circuit.Circuit(10000 * rng.choice((0.97, 1, 1.03)),
                                *(ohms * rng.choice((0.99, 1, 1.01))
                                  for ohms in (made.rset, made.r1, made.r2)))
        assert board.vcom(rng.choice((-2, 2))) >= 5000
        assert board.vcom(rng.choice((119, 135))) <= 3000
    with pytest.raises(Failure, match="no circuit guarantees"):
        circuit.design_guaranteed(10000, 100, 9000, (), 0.05)


@pytest.mark.parametrize("fitted", [
    {"r1": 150000}, {"r2": 68000}, {"r1": 200000, "r2": 205000}, {"rset": 22000, "r1": 182000},
    {"rset": 24300, "r2": 205000}], ids=str)
def test_fitted_resistors_are_kept(fitted):
    made = circuit.design(10000, 3000, 5000, **fitted)
    assert {name: getattr(made, name) for name in fitted} == fitted
    assert 2900 < made.vcom(127) <= 3000 and 5000 <= made.vcom(0) < 5100
