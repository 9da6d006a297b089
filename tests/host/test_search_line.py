# SPDX-License-Identifier: GPL-2.0
"""What a line of panels teaches the search, and what happens when that stops being true."""

import math
import random
from statistics import median

import pytest

from rig.host import flicker_meters, flicker_shifts
from stledvcom.vcom.search import Line, find_best

# The measurements of the short way
SHORT = range(35)


class Shift:
    """Panels around code 78, and a meter with 2 % of noise that takes 0.25 s."""

    def __init__(self, seed=0, taught=3, **habits):
        self.rng, self.line, self.habits = random.Random(seed), Line(), habits
        self.teachers = [self.right() for _ in range(taught)]

    def panel(self, **change):
        usual = dict(best=self.rng.gauss(78, 4), slope=0.3, tip=2, decibels=False,
                     relative_noise=0.02, reading_s=0.25)
        return flicker_meters.Meter(self.rng, **{**usual, **self.habits, **change})

    def run(self, **change):
        return flicker_meters.search("", self.panel(**change), self.line)

    def right(self, **change):
        run = self.run(**change)
        assert run.stored and not run.wrong
        return run


@pytest.mark.parametrize("habits", [
    {}, {"decibels": True}, {"tip": 4}, {"steeper": 1.6}, {"relative_noise": 0.002},
    {"relative_noise": 0}], ids=str)
def test_from_the_sixth_panel_the_median_is_15_s_at_most(habits):
    shift = Shift(taught=5, **habits)
    assert median(shift.right().seconds for _ in range(15)) <= 15


def test_the_first_panels_get_the_whole_search_and_so_does_one_now_and_then():
    shift = Shift(taught=0, relative_noise=0.005)
    runs = [shift.right(best=78 + number % 5) for number in range(30)]
    assert [at for at, run in enumerate(runs) if run.measurements not in SHORT] == [0, 1, 2, 27]


@pytest.mark.parametrize("change", [{"slope": 0.9}, {"slope": 0.1}, {"noise": 1}], ids=str)
def test_a_panel_that_does_not_fit_gets_the_whole_search(change):
    shift, codes = Shift(), []
    panel = shift.panel(best=78, **change)
    best = find_best(lambda code: codes.append(code) or panel.read(code), 0, 127, line=shift.line)
    assert abs(best.code - 78) <= 1 and min(codes[:10]) > 60 and 0 in codes


@pytest.mark.parametrize("change", [{"slope": 0.9}, {"best": 30}], ids=str)
def test_another_lot_is_learned(change):
    shift = Shift()
    assert median([shift.right(**change).measurements for _ in range(9)][4:]) in SHORT


@pytest.mark.parametrize("cold", [-8, -3, 3, 8])
def test_the_short_way_waits_for_a_cold_panel(cold):
    for seed in range(3):
        assert Shift(seed).right(cold=cold).seconds > 60


@pytest.mark.parametrize("physics", [{"cold": 6}, {"creep": 0.1}], ids=str)
def test_after_a_panel_that_moved_the_next_are_watched_more_closely(physics):
    shift = Shift()
    shift.run(**physics)
    seconds = [shift.right().seconds for _ in range(14)]
    assert min(seconds[:7]) > 15 > median(seconds[7:])


def test_a_slow_meter_is_given_its_time_from_the_first_reading():
    shift = Shift(lag=0.2)
    panel = shift.panel()
    run = flicker_meters.search("", panel, shift.line)
    assert run.stored and not run.wrong and run.measurements in SHORT and panel.settle == 0.8


def test_a_dead_meter_stores_nothing_and_spoils_no_lesson():
    shift = Shift()
    for blind in (lambda code: 1, lambda code: shift.rng.gauss(1, 0.5),
                  lambda code: math.sin(shift.rng.random())):
        assert not shift.run(blind=blind).stored
    assert shift.right().measurements in SHORT


def test_the_short_way_keeps_within_the_range():
    shift = Shift()
    for best in (68, 78, 88):
        panel = shift.panel(best=best)

        def measure(code):
            assert 64 <= code <= 92
            return panel.read(code)
        assert abs(find_best(measure, 64, 92, line=shift.line).code - best) <= 1


def test_a_limit_that_leaves_no_room_for_both_ways_gets_the_whole_search():
    shift = Shift()
    panel = shift.panel(slope=0.9, best=78)
    assert find_best(panel.read, 0, 127, 55, line=shift.line).code == 78


def test_whole_shifts():
    turns = [turn for seed in range(len(flicker_shifts.KINDS))
             for turn in flicker_shifts.shift(seed)]
    stores = [turn.run for turn in turns if turn.run.stored]
    assert sum(run.wrong for run in stores) <= 0.005 * len(stores)
    assert all(turn.run.stored for turn in turns if not turn.changed)
