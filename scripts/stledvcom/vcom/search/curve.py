# SPDX-License-Identifier: GPL-2.0
"""Where readings put the bottom of the flicker curve, and how sure that is. Pure arithmetic.

Meters bend the curve in ways that we cannot know: they take logarithms, bottom out, saturate.
But they bend both flanks alike. So if the curve is folded at the right code, and one flank is
stretched to make up for being steeper, the two lie on one smooth line, whatever its shape.
Each fold is scored by how well a Kalman filter that runs along that line predicts the readings.
"""

import heapq
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import fmean, median
from typing import NamedTuple, Optional, Sequence

# The grid of folds: codes, and the logarithm of the stretch
CODE_STEP, SKEW_STEP = 0.5, 0.04

# What the skew is likely to be. At 0.1, one flank is 1.2 times as steep as the other.
USUAL_SKEW = 0.1

# Folds that score this much below the best are not followed up, nor more than so many.
NEGLIGIBLE, MOST_FOLDS = 9, 160

# The noise is estimated from the same few readings, so scores count for less than they claim.
CAUTION = 0.85

# A reading is wild if it misses the median of so many around it by more than so many times their
# own spread, plus so many times the noise.
WINDOW, WILD_SPREADS, WILD_NOISES = 5, 3, 4

# The part of the readings, from the lowest up, that make the first guess
LOWEST = 1 / 6

# A fold is judged by the readings up to so many times as far out as the rounds go, plus so many
# codes, and by no fewer than so many readings.
REACH, EXTRA_REACH, LEAST_READINGS = 1.5, 4, 16

# The flanks are alike to within so many codes, plus this part of the distance from the dip.
BLUR, BLUR_GROWTH = 0.12, 0.015

# A slope is taken from the codes within this factor of a distance, or from the nearest so many.
GAUGE_BAND, GAUGE_CODES = 2, 8


class Reading(NamedTuple):
    turn: int
    code: int
    flicker: float


class Fold(NamedTuple):
    centre: float
    skew: float = 0.0

    def distance(self, code: float) -> float:
        offset = code - self.centre
        return abs(offset) * math.exp(self.skew if offset > 0 else -self.skew)

    def code_at(self, distance: float, side: int) -> float:
        return self.centre + side * distance * math.exp(-side * self.skew)


class Gauge(NamedTuple):
    """How much a reading changes for each code, at some distance from the dip."""

    distance: float
    slope: float
    rounding: float  # the meter's step, in codes

    def offset(self, near: Fold, codes: Sequence[int], flickers: Sequence[float]) -> float:
        """By how many codes a reading on each flank, the left one first, puts the dip higher."""
        left, right = (flicker / self.slope - near.distance(code)
                       for code, flicker in zip(codes, flickers))
        return (left - right) / 2


@dataclass(frozen=True)
class Habits:
    """How a meter behaves, in parts of the span of its readings."""

    log_noise: float = -3.5
    log_bending: float = -1.0
    noise_growth: float = 0.0  # the noise goes with this power of the distance from the bottom
    drift: float = 0.0  # from one reading to the next

    def noise(self, distance: float) -> float:
        return math.exp(self.log_noise + self.noise_growth * math.log((distance + 4) / 12))


class Estimate(NamedTuple):
    fold: Fold
    code: int
    risk: float  # the chance that the best code is more than one away
    habits: Habits
    noise: float  # of one reading at the foot of a flank


def resolution(readings: list[Reading]) -> float:
    values = sorted({reading.flicker for reading in readings})
    return min((high - low for low, high in zip(values, values[1:])), default=0.0)


def levels(readings: list[Reading]) -> list[tuple[int, float]]:
    """Each code with its median, in order. Repeats say nothing more about the curve's shape."""
    groups = defaultdict(list)
    for _, code, flicker in readings:
        groups[code].append(flicker)
    return [(code, median(groups[code])) for code in sorted(groups)]


def scatter(readings: list[Reading]) -> float:
    """A rough figure for the noise: how far codes read off the line between their neighbours."""
    row = levels(readings)
    misses = [abs(first + (code - left) / (right - left) * (last - first) - flicker)
              for (left, first), (code, flicker), (right, last) in zip(row, row[1:], row[2:])]
    return max(1.2 * median(misses or [0]), 0.3 * resolution(readings))


def without_wild(readings: list[Reading]) -> list[Reading]:
    """Sorted by code, less the readings that are far from those around them (a Hampel filter)."""
    row, noise, kept = levels(readings), scatter(readings), []
    for at, (code, _) in enumerate(row):
        own = [reading for reading in readings if reading.code == code]
        # Another code counts once, or its repeats would make a flank look level.
        around = sorted(range(len(row)), key=lambda other: abs(other - at))[1:]
        near = [*(reading.flicker for reading in own),
                *(row[other][1] for other in around[:max(WINDOW - len(own), 0)])]
        usual = median(near)
        spread = median(abs(flicker - usual) for flicker in near)
        kept += [reading for reading in own
                 if abs(reading.flicker - usual) <= WILD_SPREADS * spread + WILD_NOISES * noise]
    return kept


def gauge(tame: list[Reading], fold: Fold, distance: float) -> Optional[Gauge]:
    """None if the readings do not rise there.

    The slope is the median over all pairs of codes, which wild readings do not decide.
    """
    line = sorted((abs(math.log((fold.distance(code) + 0.5) / distance)), fold.distance(code),
                   flicker) for code, flicker in levels(tame))
    near = sorted(point[1:] for at, point in enumerate(line)
                  if at < GAUGE_CODES or point[0] < math.log(GAUGE_BAND))
    apart = (near[-1][0] - near[0][0]) / 4
    slope = median([(high - low) / (far - close) for (close, low), (far, high)
                    in itertools.combinations(near, 2) if far - close > apart] or [0])
    return Gauge(distance, slope, resolution(tame) / slope) if slope > 0 else None


class Folding:
    """Scores folds of some readings. `near` is a first guess, for the noise to grow from."""

    def __init__(self, readings: list[Reading], near: Fold, habits: Habits):
        low = min(reading.flicker for reading in readings)
        self.span = max(reading.flicker for reading in readings) - low or 1.0
        self.near = near
        # Rounding is the same at each reading of one code, so repeats do not average it out.
        self.rounding = (resolution(readings) / self.span) ** 2 / 12 + 1e-5
        self.groups: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for turn, code, flicker in readings:
            self.groups[code].append((turn, (flicker - low) / self.span))
        self._assume(habits)

    def _assume(self, habits: Habits) -> None:
        """Merges the readings of each code, and scores how they differ among themselves."""
        self.habits, self.points = habits, []
        self.base_score = -2 * habits.noise_growth ** 2
        for code, group in self.groups.items():
            variance = habits.noise(self.near.distance(code)) ** 2
            values = [value - habits.drift * turn for turn, value in group]
            mean = sum(values) / len(values)
            self.points.append((code, mean, variance / len(values) + self.rounding))
            if len(values) > 1:
                variance += self.rounding
                squares = sum((value - mean) ** 2 for value in values)
                self.base_score -= (squares / variance + (len(values) - 1) * math.log(variance)) / 2

    def score(self, fold: Fold) -> float:
        """The log likelihood. The filter follows level and slope from the outside inwards."""
        centre, right, left = fold.centre, math.exp(fold.skew), -math.exp(-fold.skew)
        line = sorted([((code - centre) * (right if code > centre else left), value, variance)
                       for code, value, variance in self.points], reverse=True)
        bending = math.exp(2 * self.habits.log_bending)
        before, level, level_var = line[0]
        slope, both_var, slope_var = 0.0, 0.0, 0.01
        widths = misses = 1.0
        for distance, value, variance in line[1:]:
            step, before = before - distance, distance
            bend = bending * step / (distance + step / 2 + 3) ** 2.5
            level += slope * step
            level_var += step * (2 * both_var + step * (slope_var + bend / 3))
            both_var += step * (slope_var + bend / 2)
            slope_var += bend

            # Neither the grid nor the likeness of the flanks is exact, least of all far out.
            blur = slope * (BLUR + BLUR_GROWTH * distance)
            total, miss = level_var + variance + blur * blur, value - level
            # Student's t with 7 degrees of freedom, so that one odd reading does not decide
            surprise = 1 + miss * miss / (7 * total)
            widths *= total ** 0.125
            misses *= surprise
            if surprise > 2:
                total *= surprise / 2
            gain, slope_gain = level_var / total, both_var / total
            level += gain * miss
            slope += slope_gain * miss
            slope_var -= slope_gain * both_var
            both_var -= gain * both_var
            level_var -= gain * level_var
        return (self.base_score - 4 * (math.log(widths) + math.log(misses))
                - abs(fold.skew) / USUAL_SKEW)

    def learn_habits(self, fold: Fold) -> Habits:
        """Climbs to the habits that explain the readings best, one at a time."""
        # Noise that is lost in the rounding changes no score, and would never be found again.
        quietest = math.log(self.rounding) / 2 - 1.5
        best, habits = self.score(fold), self.habits
        for name, step, least, most in (
                ("log_noise", 0.7, quietest, 0), ("log_bending", 0.7, -4, 2),
                ("noise_growth", 0.4, -1.3, 1.3),
                ("drift", math.exp(habits.log_noise) / 50, -0.02, 0.02),
                ("log_noise", 0.25, quietest, 0)):
            for move in (step, -step):
                start = habits
                while least <= (value := getattr(habits, name) + move) <= most:
                    self._assume(replace(habits, **{name: value}))
                    if (score := self.score(fold)) <= best:
                        break
                    best, habits = score, self.habits
                if habits is not start:
                    break
        self._assume(habits)
        return habits

    def chances(self, start: Fold, least: int, greatest: int) -> dict[Fold, float]:
        """Each likely fold with its probability."""
        scores: dict[tuple[int, int], float] = {}
        queue: list[tuple[float, int, int]] = []

        def visit(column: int, row: int) -> None:
            fold = Fold(column * CODE_STEP, row * SKEW_STEP)
            if (column, row) not in scores and least <= fold.centre <= greatest:
                scores[column, row] = CAUTION * self.score(fold)
                heapq.heappush(queue, (-scores[column, row], column, row))

        visit(round(start.centre / CODE_STEP), round(start.skew / SKEW_STEP))
        best = -math.inf
        while queue and len(scores) < MOST_FOLDS:
            cost, column, row = heapq.heappop(queue)
            best = max(best, -cost)
            if -cost < best - NEGLIGIBLE:
                break
            # Moving the centre up is made good by more skew, so ridges run along that diagonal.
            for across, up in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)):
                visit(column + across, row + up)

        best = max(scores.values())
        total = sum(math.exp(score - best) for score in scores.values())
        return {Fold(column * CODE_STEP, row * SKEW_STEP): math.exp(score - best) / total
                for (column, row), score in scores.items()}


def first_guess(tame: list[Reading]) -> Fold:
    """Amid the lowest readings."""
    values = sorted(reading.flicker for reading in tame)
    cut = min(values[max(int(len(tame) * LOWEST), 2)], (values[0] + values[-1]) / 2)
    return Fold(median(reading.code for reading in tame if reading.flicker <= cut))


def estimate(tame: list[Reading], guess: Fold, habits: Habits, inner: float, outer: float,
             least: int, greatest: int) -> Estimate:
    """Goes by the readings up to a little beyond `outer`, as flanks differ more farther out."""
    near = sorted(tame, key=lambda reading: guess.distance(reading.code))
    count = sum(guess.distance(reading.code) <= REACH * outer + EXTRA_REACH for reading in near)
    folding = Folding(near[:max(count, LEAST_READINGS)], guess, habits)
    habits = folding.learn_habits(guess)
    chances = folding.chances(guess, least, greatest)
    code = round(sum(fold.centre * chance for fold, chance in chances.items()))
    # A fold that is 1.5 codes away lies on the border, and counts by half.
    risk = sum(chance * min(max(2 * abs(fold.centre - code) - 2.5, 0), 1)
               for fold, chance in chances.items())
    return Estimate(max(chances, key=chances.__getitem__), code, risk, habits,
                    folding.span * math.hypot(habits.noise(inner), math.sqrt(folding.rounding)))


def rise(points: list[tuple[int, float]], fold: Fold, side: int, noise: float) -> float:
    """How clearly one flank rises: the most that its outer part exceeds the rest, in sigmas."""
    values = [flicker for code, flicker in points[::side] if side * (code - fold.centre) > -1]
    return max(((fmean(values[cut:]) - fmean(values[:cut]))
                / (noise * math.sqrt(1 / cut + 1 / (len(values) - cut)))
                for cut in range(1, len(values) - 1)), default=0.0)
