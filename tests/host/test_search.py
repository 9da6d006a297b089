# SPDX-License-Identifier: GPL-2.0
"""The search for least flicker, on curves whose minimum is known."""

import itertools
import math
import random

import pytest

from rig.host import flicker_meters
from stledvcom import Failure
from stledvcom.vcom.search import curve, find_best, flanks, trial, watch

SHAPES = {
    "V": lambda d: 5 + abs(d),
    "lopsided": lambda d: 5 + (1.6 * d if d > 0 else -d),
    "round": lambda d: math.hypot(5, d),
    "saturating": lambda d: 2 + 40 * math.tanh(abs(d) / 40),
}


def search(flicker, least=0, greatest=127, **options):
    codes = []

    def measure(code):
        assert least <= code <= greatest
        codes.append(code)
        return flicker(code)
    best = find_best(measure, least, greatest, **options)
    assert codes.count(best.code) > 1, "a second measurement confirms the result"
    return best.code, len(codes)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_clean_curve_takes_13_at_most_and_is_exact(shape):
    for least, greatest in ((0, 127), (40, 100), (7, 9), (0, 88), (0, 87)):
        for best in range(least + 1, greatest):
            found, count = search(lambda code: SHAPES[shape](code - best), least, greatest)
            assert found == best and count <= 13


@pytest.mark.parametrize("shape", SHAPES)
def test_with_2_percent_noise_it_is_within_one_code(shape):
    for seed in range(20):
        rng = random.Random(seed)
        best = (1, 2, 125, 126)[seed] if seed < 4 and shape == "V" else rng.randint(8, 119)
        assert abs(search(lambda code: SHAPES[shape](code - best) * rng.gauss(1, 0.02))[0]
                   - best) <= 1


@pytest.mark.parametrize("meter", [
    lambda d: -40 + max(abs(d) - 6, 0), lambda d: 20 * math.log10(max(abs(d), 6) / 600),
    lambda d: max(6, 2 * d, -d), lambda d: round(1 + 0.03 * abs(d), 1), lambda d: min(abs(d), 9)],
    ids=["floor", "floor in dB", "floor and unequal flanks", "coarse", "saturates"])
@pytest.mark.parametrize("best", [30, 83])
def test_the_flanks_give_the_code(meter, best):
    assert search(lambda code: meter(code - best))[0] == best


@pytest.mark.parametrize("depth, noise", [(1, 0), (1, 0.4), (100, 1)])
def test_a_dead_meter_with_one_low_code_is_flat(depth, noise):
    for odd in range(128):
        rng = random.Random(odd)
        with pytest.raises(Failure, match="the curve is flat"):
            search(lambda code: round(rng.gauss(500 - depth * (code == odd), noise)))


def test_a_slow_meter_is_given_time_or_named():
    def slow():
        return flicker_meters.Meter(random.Random(), 83, 0.5, 1, decibels=False, lag=0.2)

    meter = slow()
    assert search(meter.read, slow_down=meter.slow_down)[0] == 83 and meter.settle == 0.8
    with pytest.raises(Failure, match="the meter is too slow"):
        search(slow().read)


def test_a_meter_in_whole_percents():
    for best in (35, 47, 60, 83):
        assert search(lambda code: round(math.sqrt(0.3 + (code - best) ** 2 / 20)))[0] == best


@pytest.mark.parametrize("stuck_at", [0, 6, 50])
def test_a_meter_that_dies_before_the_confirmation_gives_no_code(stuck_at):
    def floored(code):
        return max(abs(code - 83), 6)

    alive, turns = search(floored)[1] - trial.ENDING, itertools.count()
    with pytest.raises(Failure):
        search(lambda code: floored(code) if next(turns) < alive else stuck_at)


def test_a_code_that_does_not_read_low_is_not_confirmed():
    with pytest.raises(Failure, match="code 83 seemed best, but measuring again did not confirm"):
        search(lambda code: 100 if code == 83 else max(abs(code - 83), 6))


@pytest.mark.parametrize("shift, rests", [(0, True), (0.05, True), (0.4, False), (-2, False)])
def test_a_shift_during_the_wait_is_movement(shift, rests):
    bests = [60]
    panel = trial.Trial(lambda code: abs(code - bests[-1]), 0, 127, 160, None,
                        lambda code, watches: bests.append(60 + shift), lambda: 0)
    dip = flanks.Dip(curve.Fold(60), 60, None, flanks.Span(2, 8, 50), curve.Gauge(4, 1, 0))
    assert watch.Watch(panel, dip, watch.STRICT).rests(dip) == rests


@pytest.mark.parametrize("greatest", [7, 8])
def test_a_range_with_no_room_for_a_dip(greatest):
    with pytest.raises(Failure, match="end of the range|flat"):
        search(lambda code: code, 7, greatest)


@pytest.mark.parametrize("limit", [14, 30, 60])
def test_the_limit_is_kept(limit):
    rng, turns = random.Random(1), itertools.count(1)
    with pytest.raises(Failure, match=f"no code is certain within {limit} "):
        search(lambda code: next(turns) and rng.gauss(abs(code - 60), 4), limit=limit)
    assert next(turns) <= limit + 1


@pytest.mark.parametrize("limit", [20, 40])
def test_a_tight_limit_does_for_a_little_noise_but_not_for_a_dip_that_moves(limit):
    def run(seed, **flaws):
        rng = random.Random(seed)
        panel = flicker_meters.Meter(rng, rng.randint(20, 107), 0.3, 1, False, **flaws)
        return find_best(panel.read, 0, 127, limit, hold=panel.hold).code - panel.best

    for seed in range(10):
        assert run(seed, noise=0.03) == 0
        for physics in ({"cold": 2.5}, {"creep": 0.03}):
            with pytest.raises(Failure, match="Raise --max-measurements to 50 or more"):
                run(seed, noise=0.03, **physics)


@pytest.mark.parametrize("physics", [{"charge": 0.3}, {"charge": 0.15}, {"cold": 8}, {"cold": -3},
                                     {"hysteresis": 2}], ids=str)
def test_a_panel_that_remembers_gets_the_code_at_which_it_rests(physics):
    for seed in range(12):
        rng = random.Random(seed)
        panel = flicker_meters.Meter(rng, rng.uniform(20, 107), 0.3, 1, seed % 2, **physics)
        run = flicker_meters.search("", panel)
        assert run.stored and not run.wrong, seed


def test_a_search_that_is_too_quick_to_see_the_dip_move_still_waits():
    panel = flicker_meters.Meter(random.Random(), 83, 0.3, 1, False, cold=-8, settle=0, reading_s=0)
    assert find_best(panel.read, 0, 127, hold=panel.hold).code in (82, 83)


@pytest.mark.parametrize("limit", [60, 160])
def test_a_dip_that_keeps_moving_is_named(limit):
    panel = flicker_meters.Meter(random.Random(1), 40, 0.3, 1, False, creep=0.1)
    with pytest.raises(Failure, match="keeps moving: it was near 4., and is now near"):
        find_best(panel.read, 0, 127, limit, hold=panel.hold)


def test_the_family_of_meters():
    runs = [flicker_meters.run(seed) for seed in range(15 * len(flicker_meters.TURNS))]
    usable = [run.stored and not run.wrong for run in runs if run.kind in flicker_meters.USABLE]
    assert sum(run.wrong for run in runs) <= 0.005 * len(runs)
    assert not any(run.stored for run in runs if run.kind in ("Dead", "Panel never rests"))
    assert sum(usable) >= 0.95 * len(usable)


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize("curve, message", [
    (lambda code: 50, "flat"), (lambda code: 20 + code, "end of the range, code 0"),
    (lambda code: 150 - code, "end of the range, code 127")])
def test_no_dip_is_no_result(curve, message, noise):
    for seed in range(10):
        rng = random.Random(seed)
        with pytest.raises(Failure, match=message):
            search(lambda code: curve(code) * rng.gauss(1, noise))
