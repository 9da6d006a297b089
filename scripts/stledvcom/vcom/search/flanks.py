# SPDX-License-Identifier: GPL-2.0
"""Places the dip, by measuring both flanks in rounds until they agree on one bottom."""

import math
from statistics import median
from typing import NamedTuple, Optional

from . import curve
from ..causes import Cause, Fault
from .curve import Fold, Gauge, Reading
from .trial import ENDING, LOOK, ROUND, SIDES, Trial

# The chance, by the readings, that the best code is more than one away: what is aimed at, and
# what is accepted when the measurements run out
RISK, LAST_RISK = 0.003, 0.04

# A flank must rise by so many standard errors.
CLEAR_RISE = 5

# To be confirmed, a code must read so many standard deviations below both flanks.
CLEAR_DIP = 1.5

# A round's pairs of readings: where each lies between the inner and the outer distance, on a
# logarithmic scale, and which side it reads first. In this order, lag and drift favour no side.
PAIRS = ((0.0, -1), (0.1, 1), (0.3, 1), (0.75, -1))
# Each pair is moved outwards by up to this much, in steps of the golden ratio, which never
# repeat. Many codes average a meter's rounding out.
DITHER, GOLDEN = 0.25, 0.618

# The first round reaches so many times as far as the flanks' foot, and each later one farther:
# the longer the lever, the better the flanks' slopes are known.
FIRST_REACH, WIDENING = 4, 1.3

# In codes: the nearest that a round comes to the dip, and the least that it reaches out
LEAST_INNER, LEAST_OUTER = 1.5, 2.5

# Readings within so many standard deviations of the lowest or highest are floor or ceiling.
PLATEAU = 2.5


class Span(NamedTuple):
    """The distances from the dip at which a meter shows the flanks, in codes."""

    inner: float  # clear of the floor
    outer: float  # as far as the next round goes
    ceiling: float  # where it saturates, or the farthest that was measured

    @property
    def middle(self) -> float:
        return math.sqrt(self.inner * self.outer)

    def widened(self, times: int = 1) -> "Span":
        return self._replace(outer=self.outer * WIDENING ** times)


class Dip(NamedTuple):
    """What is known of the dip so far."""

    fold: Fold
    code: int
    doubt: Optional[Fault]  # why `code` is not yet certain
    span: Span
    gauge: Gauge  # where the dip is watched
    noise: float = 0.0  # of one reading at the foot of a flank
    habits: curve.Habits = curve.Habits()
    flicker: float = math.nan  # at `code`, once that is confirmed

    @property
    def has_flanks(self) -> bool:
        return not self.doubt or self.doubt.cause not in (Cause.FLAT, Cause.RANGE)

    def moved_to(self, centre: float) -> "Dip":
        return self._replace(fold=self.fold._replace(centre=centre), code=round(centre))


def flat() -> Fault:
    return Fault(Cause.FLAT, "the curve is flat: flicker does not follow VCOM. Check the sensor "
                 "and the test pattern.")


def at_end(code: int) -> Fault:
    return Fault(Cause.RANGE, f"flicker is least at the end of the range, code {code}: the best "
                 "VCOM may be out of the circuit's reach")


def span_of(tame: list[Reading], fold: Fold) -> Span:
    """From readings all over the range."""
    line = sorted((fold.distance(code), flicker) for _, code, flicker in tame)
    values = [flicker for _, flicker in line]
    smooth = [(distance, median(values[max(at - 1, 0):at + 2]))
              for at, (distance, _) in enumerate(line)]
    low, high = min(value for _, value in smooth), max(value for _, value in smooth)
    margin = min(PLATEAU * curve.scatter(tame), (high - low) / 4)
    inner = max(LEAST_INNER, *(distance for distance, value in smooth if value <= low + margin))
    ceiling = min(distance for distance, value in smooth if value >= high - margin)
    return Span(inner, FIRST_REACH * (inner + 0.5), ceiling)


def within_reach(trial: Trial, fold: Fold, span: Span) -> Span:
    """Short of the ceiling, and no farther than both flanks go."""
    room = min(fold.distance(trial.least), fold.distance(trial.greatest))
    outer = max(min(span.outer, span.ceiling, room + 1), LEAST_OUTER)
    return span._replace(inner=min(span.inner, outer / WIDENING), outer=outer)


def measure_round(trial: Trial, fold: Fold, span: Span) -> None:
    """Of the three codes around each aim, it takes the one that has been read least."""
    turn = 1 if trial.taken // ROUND % 2 else -1
    for part, first in PAIRS:
        part += DITHER * (trial.taken * GOLDEN % 1)
        distance = span.inner * (span.outer / span.inner) ** part
        for side in (turn * first, -turn * first):
            aim = fold.code_at(distance, side)
            trial.take(min(map(trial.clamp, (aim, aim + side, aim - side)),
                           key=lambda code: len(trial.at(code))))


def flaw_in_shape(trial: Trial, tame: list[Reading], fold: Fold, noise: float) -> Optional[Fault]:
    """None if the readings rise clearly on both sides of the fold."""
    # One low code makes no curve, however often it was read.
    pinhole = min(tame, key=lambda reading: reading.flicker).code
    others = [level for level in curve.levels(tame) if level[0] != pinhole]
    if max(curve.rise(others, fold, side, noise) for side in SIDES) < CLEAR_RISE:
        return flat()
    # Near an end of the range, the other flank has few codes, and repeats must show it.
    points = [(code, flicker) for _, code, flicker in tame]
    left, right = (curve.rise(points, fold, side, noise) for side in SIDES)
    if min(left, right) < CLEAR_RISE:
        return at_end(trial.least if left < right else trial.greatest)
    return None


def one_round(trial: Trial, guess: Fold, span: Span,
              habits: curve.Habits) -> tuple[curve.Estimate, Optional[Fault]]:
    """Gives the estimate, and why that is not certain."""
    measure_round(trial, guess, span)
    tame = curve.without_wild(trial.readings)
    found = curve.estimate(tame, guess, habits, span.inner, span.outer, trial.least, trial.greatest)
    doubt = flaw_in_shape(trial, tame, found.fold, found.noise)
    risk = RISK if trial.left >= LOOK + ROUND + ENDING else LAST_RISK
    if not doubt and found.risk > risk:
        doubt = trial.unsure(f"the best is near code {found.code}, but the readings are too noisy "
                             "or too coarse")
    return found, doubt


def place(trial: Trial, dip: Dip, rounds: int) -> Dip:
    """Measures at most so many rounds, and none if the code is certain already."""
    for _ in range(rounds):
        if not dip.doubt:
            break
        if trial.left < ROUND + ENDING:
            raise dip.doubt
        span = within_reach(trial, dip.fold, dip.span)
        found, doubt = one_round(trial, dip.fold, span, dip.habits)
        gauge = curve.gauge(curve.without_wild(trial.readings), found.fold, dip.gauge.distance)
        dip = Dip(found.fold, found.code, doubt, span.widened() if doubt else span,
                  gauge or dip.gauge, found.noise, found.habits)
    return dip


def confirm(trial: Trial, dip: Dip, repeats: int) -> Dip:
    """A code that seems certain must show as a dip again. That also gives its flicker."""
    if dip.doubt:
        return dip
    high = min(trial.reader(repeats)(dip.fold.code_at(dip.span.outer, side)) for side in SIDES)
    flicker = median(trial.take(dip.code) for _ in range(repeats))
    if high - flicker > CLEAR_DIP * dip.noise:
        return dip._replace(flicker=flicker)
    return dip._replace(doubt=Fault(
        Cause.UNCONFIRMED, f"code {dip.code} seemed best, but measuring again did not confirm it. "
        "Check that the sensor and the light are steady."))
