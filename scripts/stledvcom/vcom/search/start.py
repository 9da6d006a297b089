# SPDX-License-Identifier: GPL-2.0
"""What the stages start from, and the starts for a panel of which nothing is known."""

import math
from statistics import fmean
from typing import Callable, Iterator, NamedTuple

from . import curve, flanks
from ..causes import Cause, Fault
from .curve import Fold, Gauge
from .flanks import Dip, Span
from .trial import ENDING, ROUND, SIDES, Trial
from .watch import LONGEST_WAIT, STRICT, Care, Watch

# A meter lags if, after a jump, its next reading still moves by this part of the jump: on average,
# and at each jump.
LAG, LEAST_CREEP = 0.05, 0.0125
MOST_SLOWDOWNS = 2

# Without its lowest and its highest code, a curve spans so many standard deviations. One that does
# not after so many readings is flat.
LEAST_DEPTH, FLAT_AFTER = 6, 48

# The readings that are spread over the range at a time, and how far past its ends they aim
GAPS, OVERHANG = 4, 4


class Start(NamedTuple):
    """What the later stages begin with. The more is known, the less they have to measure."""

    dip: Dip
    watch: Watch
    # Whether the readings still bear out what was assumed
    holds: Callable[[Dip], bool] = lambda dip: True
    short: bool = False  # whether it comes from what a line has taught


class Result(NamedTuple):
    start: Start
    dip: Dip
    watch: Watch


class Steadiness(NamedTuple):
    """What makes the order of the readings enough to place the dip."""

    distance: int  # from the lowest code to its "shoulders", one on each side
    change: float  # what repeated readings may differ by, as a part of the shoulders' height
    wait: float


EXACT = Steadiness(distance=1, change=0, wait=1)
# For a limit that is too tight for rounds: a long wait makes up for a little noise.
NEARLY_EXACT = Steadiness(distance=2, change=0.2, wait=LONGEST_WAIT)


def fibonacci(trial: Trial) -> int:
    """Finds the bottom of any one dip, if readings are exact. Earlier ones are forgotten."""
    def at(code: int) -> float:
        return math.inf if code > trial.greatest else trial.recall(code)

    trial.forget(trial.taken)
    # The minimum lies strictly between low and low + short + long.
    low, short, long = trial.least - 1, 1, 2
    while short + long < trial.greatest - trial.least + 2:
        short, long = long, short + long
    while short < long:
        if at(low + short) > at(low + long):
            low += short
        short, long = long - short, short
    return low + 1


def rises_from(trial: Trial, best: int, beyond: int) -> bool:
    """Whether each reading, from `beyond` codes out, exceeds all those nearer to `best`."""
    for side in SIDES:
        flank = sorted((side * (code - best), flicker) for _, code, flicker in trial.readings
                       if side * (code - best) >= 0)
        if any(far > near and far >= beyond and outer <= inner
               for at, (near, inner) in enumerate(flank) for far, outer in flank[at:]):
            return False
    return True


def steady(trial: Trial, best: int, steadiness: Steadiness) -> Start:
    """Assumes that meter and panel are so steady that the Fibonacci search was right."""
    distance, change, wait = steadiness
    # The slope is filled in below, once the shoulders have been read.
    dip = Dip(Fold(best), best, None, Span(distance, distance, distance), Gauge(distance, 0, 0))
    watch = Watch(trial, dip, Care(wait, repeats=1))
    low, high = sorted(shoulder - trial.at(best)[0] for shoulder in watch.levels(watch.first))

    def holds(_: Dip) -> bool:
        near = filter(None, map(trial.at, range(best - distance, best + distance + 1)))
        return (high > 0 and rises_from(trial, best, distance)
                and all(max(each) - min(each) <= change * low for each in near))

    return Start(dip._replace(gauge=Gauge(distance, high / distance, 0)), watch, holds)


def lags(trial: Trial, low: int, high: int) -> bool:
    """Whether, after each of four jumps, a second reading goes on the way of the first."""
    trial.take(low)
    for _ in range(2):
        up, top, down, end = [trial.take(code) for code in (high, high, low, low)]
        jump, creep = top - end, (top - up, down - end)
        if jump <= 0 or min(creep) < LEAST_CREEP * jump or fmean(creep) < LAG * jump:
            return False
    return True


def wait_out_lag(trial: Trial, low: int) -> bool:
    """Whether the meter had to be given more time, which makes the readings so far useless."""
    high = max(trial.least, trial.greatest, key=lambda end: abs(end - low))
    before = trial.slowdowns
    while lags(trial, low, high):
        if trial.slowdowns == MOST_SLOWDOWNS:
            raise Fault(Cause.LAG, "the meter is too slow: its readings still move after the "
                        "wait. Raise --settle.")
        trial.give_more_time()
    return trial.slowdowns > before


def fill_gaps(trial: Trial) -> None:
    """Measures where least is known, in case the dip is somewhere else."""
    for _ in range(GAPS):
        row = sorted([trial.least - OVERHANG, trial.greatest + OVERHANG,
                      *(reading.code for reading in trial.readings)])
        low, high = max(zip(row, row[1:]), key=lambda gap: gap[1] - gap[0])
        trial.take((low + high) / 2)


def find_slope(trial: Trial) -> list[curve.Reading]:
    """The readings to go by, once they vary by more than noise."""
    while True:
        tame = curve.without_wild(trial.readings)
        values = sorted(flicker for _, flicker in curve.levels(tame))[1:-1]
        if values and values[-1] - values[0] > LEAST_DEPTH * curve.scatter(trial.readings):
            return tame
        if len(trial.readings) >= FLAT_AFTER or trial.left < GAPS:
            raise flanks.flat()
        fill_gaps(trial)


def survey(trial: Trial, low: int) -> Start:
    """Assumes nothing: tests the meter for lag, and measures until both flanks have shown."""
    if wait_out_lag(trial, low):
        fibonacci(trial)
    fill_gaps(trial)
    habits, rounds = curve.Habits(), 0
    while True:
        tame = find_slope(trial)
        fold = curve.first_guess(tame)
        span = flanks.within_reach(trial, fold, flanks.span_of(tame, fold).widened(rounds))
        found, doubt = flanks.one_round(trial, fold, span, habits)
        fold, habits, tame = found.fold, found.habits, curve.without_wild(trial.readings)
        span = flanks.within_reach(trial, fold, flanks.span_of(tame, fold).widened(rounds))
        if gauge := curve.gauge(tame, fold, span.middle):
            dip = Dip(fold, found.code, doubt, span, gauge, found.noise, habits)
            if dip.has_flanks:
                return Start(dip, Watch(trial, dip, STRICT))
        if trial.left < ROUND + ENDING:
            raise doubt or flanks.flat()
        rounds += 1


def from_nothing(trial: Trial) -> Iterator[Start]:
    """Each start is for the case that the one before did not hold. The last always does."""
    if trial.least == trial.greatest:
        raise flanks.at_end(trial.least)
    best = fibonacci(trial)
    for steadiness in (EXACT, NEARLY_EXACT) if trial.is_tight else (EXACT,):
        if rises_from(trial, best, steadiness.distance):
            yield steady(trial, best, steadiness)
    yield survey(trial, best)
