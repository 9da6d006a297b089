# SPDX-License-Identifier: GPL-2.0
"""Finds the code of least flicker, or says why it cannot. It does no I/O of its own.

A Fibonacci search comes first, and is enough if its readings repeat exactly after a wait.
Otherwise the meter is tested for lag, and then both flanks are measured until they agree on a
bottom (see curve.py), which must also be seen to rest (see follow.py).
"""

import math
from statistics import median
from typing import Callable, Iterable, NamedTuple, Optional

from . import curve, follow
from ..causes import Cause, Fault
from .curve import Fold, Reading

DEFAULT_LIMIT, LEAST_LIMIT = 160, 14
DEFAULT_WATCH_S = 10

# Measuring the flanks and following the dip take about so many measurements in all.
CAREFUL = 50

# The chance, by the readings, that the best code is more than one away: what is aimed at, and
# what is accepted when the measurements run out
RISK, LAST_RISK = 0.003, 0.04

# A meter lags if, after a jump, its next reading still moves by this part of the jump.
LAG = 0.05
MOST_SLOWDOWNS = 2

# A flank must rise by this many standard errors.
CLEAR_RISE = 5

SIDES = (-1, 1)

# The measurements of one round on the flanks, and of one confirmation
ROUND, CONFIRMATION = 8, 5
MOST_DENIALS = 3


class Best(NamedTuple):
    code: int
    flicker: float


class Spent(Exception):
    """The limit of measurements is reached."""


class Restart(Exception):
    """The readings so far were taken too early."""


def flat() -> Fault:
    return Fault(Cause.FLAT, "the curve is flat: flicker does not follow VCOM. Check the sensor "
                 "and the test pattern.")


def at_end(code: int) -> Fault:
    return Fault(Cause.RANGE, f"flicker is least at the end of the range, code {code}: the best "
                 "VCOM may be out of the circuit's reach")


def middle_of_widest_gap(codes: Iterable[int]) -> float:
    row = sorted(codes)
    low, high = max(zip(row, row[1:]), key=lambda gap: gap[1] - gap[0])
    return (low + high) / 2


class Search:
    def __init__(self, measure: Callable[[int], float], least: int, greatest: int, limit: int,
                 slow_down: Callable[[], None], hold: Callable[[int, float], None]):
        self.measure, self.least, self.greatest, self.limit = measure, least, greatest, limit
        self.slow_down, self.hold = slow_down, hold
        self.taken = self.slowdowns = self.void_until = 0
        self.readings: list[Reading] = []
        # What to say if the measurements run out now
        self.doubt = self.unsure("the readings do not repeat well enough")

    def unsure(self, why: str) -> Fault:
        needs = f" to {CAREFUL} or more" * (self.limit < CAREFUL)
        return Fault(Cause.NOISY, f"no code is certain within {self.limit} measurements: {why}. "
                     f"Raise --max-measurements{needs}, or let the meter average for longer.")

    def clamp(self, code: float) -> int:
        return min(max(round(code), self.least), self.greatest)

    def take(self, code: float) -> float:
        if self.taken == self.limit:
            raise Spent
        self.taken += 1
        code = self.clamp(code)
        self.readings.append(Reading(self.taken, code, self.measure(code)))
        return self.readings[-1].flicker

    def narrow(self) -> int:
        """The Fibonacci search, which finds the bottom of any one dip if readings are exact."""
        seen: dict[int, float] = {}

        def at(code: int) -> float:
            if code <= self.greatest and code not in seen:
                seen[code] = self.take(code)
            return seen.get(code, math.inf)

        # The minimum lies strictly between low and low + short + long.
        low, short, long = self.least - 1, 1, 2
        while short + long < self.greatest - self.least + 2:
            short, long = long, short + long
        while short < long:
            if at(low + short) > at(low + long):
                low += short
            short, long = long - short, short
        return low + 1

    def rises_from(self, best: int, beyond: int) -> bool:
        """Whether each reading, from `beyond` codes out, exceeds all those nearer to `best`."""
        for side in SIDES:
            flank = sorted((side * (code - best), flicker) for _, code, flicker in self.readings
                           if side * (code - best) >= 0)
            if any(far > near and far >= beyond and outer <= inner
                   for at, (near, inner) in enumerate(flank) for far, outer in flank[at:]):
                return False
        return True

    def is_pinhole(self, best: int) -> bool:
        """Whether one code alone reads low, and the curve hardly rises beyond its neighbours."""
        near = [flicker for _, code, flicker in self.readings if abs(code - best) <= 1]
        far = [flicker for _, code, flicker in self.readings if abs(code - best) > 2]
        return bool(far) and max(far) - max(near) < (max(near) - min(near)) / 4

    def spread(self, code: int) -> float:
        values = [reading.flicker for reading in self.readings if reading.code == code]
        return max(values) - min(values)

    def repeats(self, code: int) -> bool:
        """Whether a code that was measured before reads exactly the same again."""
        code = self.clamp(code)
        self.take(code)
        return self.spread(code) == 0

    def sparing(self, best: int) -> Optional[Best]:
        """For a limit that is too low to follow the dip: a long wait makes up for a little noise.

        The dip must be deep beside all that noise and movement change, before and after the wait.
        """
        if not self.least + 2 <= best <= self.greatest - 2:
            return None
        shoulder = min(self.take(best - 2), self.take(best + 2))
        self.hold(best, follow.LONGEST_WAIT)
        for code in (best - 1, best + 1, best):
            flicker = self.take(code)
        change = max(*map(self.spread, range(best - 2, best + 3)),
                     curve.resolution(self.readings) / 2)
        steady = shoulder - flicker > 5 * change and self.rises_from(best, 2)
        return Best(best, flicker) if steady else None

    def quick(self) -> Optional[Best]:
        """The result, if meter and panel are so steady that the Fibonacci search can be trusted."""
        best, tight = self.narrow(), self.limit < CAREFUL
        codes = [reading.code for reading in self.readings]
        came_from = codes[max(codes.index(best) - 1, 0)]
        # One wild reading could pass for a whole flank.
        for side in SIDES:
            if sum(side * (code - best) > 0 for code in codes) == 1:
                self.take(best + 2 * side)
        if not self.rises_from(best, 2 if tight else 1) or self.is_pinhole(best):
            return None

        # A code that the search did not choose must fit in too. Coming back from there, and from
        # the other side than before, neither lag nor hysteresis lets a reading repeat.
        end = self.least - 1 if came_from > best else self.greatest + 1
        self.take(middle_of_widest_gap([end, best, *(code for code in codes
                                                     if (code - best) * (end - best) > 0)]))
        return self.exact(best) or (self.sparing(best) if tight else None)

    def exact(self, best: int) -> Optional[Best]:
        """The result, if the dip reads exactly as before, also after a wait."""
        if not self.repeats(best) or not self.rises_from(best, 1):
            return None
        flicker = self.readings[-1].flicker
        self.hold(best, 1)
        if not all(self.repeats(best + side) for side in SIDES):
            return None
        if best in (self.least, self.greatest):
            raise at_end(best)
        return Best(best, flicker)

    def lags(self, low: int, high: int) -> bool:
        """Whether, after each of four jumps, a second reading goes on the way of the first."""
        self.take(low)
        direction = 0.0
        for _ in range(2):
            up, top, down, end = [self.take(code) for code in (high, high, low, low)]
            # A late meter may have made us take the low code for the high one.
            direction = direction or math.copysign(1, top - end)
            jump, *creep = (direction * move for move in (top - end, top - up, down - end))
            if jump <= 0 or min(creep) < LAG / 4 * jump or sum(creep) < 2 * LAG * jump:
                return False
        return True

    def wait_out_lag(self, low: int) -> None:
        """Raises Restart if the meter had to be given more time."""
        high = max(curve.without_wild(self.readings), key=lambda reading: reading.flicker).code
        before = self.slowdowns
        while self.lags(low, high):
            self.doubt = Fault(Cause.LAG, "the meter is too slow: its readings still move after "
                               "the wait. Raise --settle.")
            if self.slowdowns == MOST_SLOWDOWNS:
                raise self.doubt
            self.slowdowns += 1
            self.slow_down()
        if self.slowdowns > before:
            raise Restart

    def fill_gaps(self, count: int) -> None:
        """Measures where least is known, in case the dip is somewhere else."""
        for _ in range(count):
            self.take(middle_of_widest_gap([self.least - 4, self.greatest + 4,
                                            *(reading.code for reading in self.readings)]))

    def find_slope(self) -> list[Reading]:
        """The readings to go by, once they vary by more than noise, and in several steps."""
        while True:
            tame = curve.without_wild(self.readings)
            values = sorted(flicker for _, flicker in curve.levels(tame))
            if len(set(values)) > 3 and values[-2] - values[1] > 6 * curve.scatter(self.readings):
                return tame
            self.doubt = flat()
            if len(self.readings) >= 48:
                raise self.doubt
            # A meter that saturates shows only a narrow dip, which may look like a wild reading.
            self.fill_gaps(6)
            lowest = min(self.readings, key=lambda reading: reading.flicker).code
            for side in SIDES:
                self.take(lowest + side * (1 + self.taken // 8 % 3))

    def flanks(self, tame: list[Reading], fold: Fold, reach: float) -> tuple[float, float]:
        """Between which distances to measure: clear of the floor, and short of any ceiling."""
        line = sorted((fold.distance(code), flicker) for _, code, flicker in tame)
        values = [flicker for _, flicker in line]
        smooth = [median(values[max(at - 1, 0):at + 2]) for at in range(len(values))]
        floor, ceiling = min(smooth), max(smooth)
        margin = min(2.5 * curve.scatter(tame), (ceiling - floor) / 4)
        inner = max([distance for (distance, _), value in zip(line, smooth)
                     if value <= floor + margin] + [1.5])
        outer = min(distance for (distance, _), value in zip(line, smooth)
                    if value >= ceiling - margin)
        room = min(fold.distance(self.least), fold.distance(self.greatest))
        outer = max(min(reach * (inner + 0.5), outer, room + 1), 2.5)
        return min(inner, 0.7 * outer), outer

    def measure_flanks(self, fold: Fold, inner: float, outer: float) -> None:
        """Pairs at equal distances, in an order that lets lag and drift favour neither side."""
        for part, sides in ((0.0, SIDES), (0.1, SIDES[::-1]), (0.3, SIDES[::-1]), (0.75, SIDES)):
            # Spread over many codes, they average a meter's rounding out.
            distance = inner * (outer / inner) ** (part + 0.25 * (self.taken * 0.618 % 1))
            for side in sides[::1 if self.taken // 8 % 2 else -1]:
                place = fold.code_at(distance, side)
                self.take(min(map(self.clamp, (place, place + side, place - side)),
                              key=[reading.code for reading in self.readings].count))

    def confirm(self, estimate: curve.Estimate, outer: float) -> Optional[Best]:
        """Fresh readings must show the dip again: the chosen code well below both flanks."""
        code = estimate.code
        left, right = (estimate.fold.code_at(outer, side) for side in SIDES)
        before, first, after, *rest = map(self.take, (left, code, right, code, code))
        flicker = median([first, *rest])
        less, more = sorted((before - flicker, after - flicker))
        return Best(code, flicker) if less > more / 4 and more > 3 * estimate.noise else None

    def check_shape(self, tame: list[Reading], fold: Fold, noise: float) -> Optional[Fault]:
        """What is wrong, unless the readings rise clearly on both sides of the fold."""
        # One low code makes no curve, however often it was read.
        pinhole = min(tame, key=lambda reading: reading.flicker).code
        others = [level for level in curve.levels(tame) if level[0] != pinhole]
        rough = max(noise, curve.scatter(tame))
        if max(curve.rise(others, fold, side, rough) for side in SIDES) < CLEAR_RISE:
            return flat()
        # Near an end of the range, the other flank has few codes, and repeats must show it.
        points = [(code, flicker) for _, code, flicker in tame]
        left, right = (curve.rise(points, fold, side, noise) for side in SIDES)
        if min(left, right) < CLEAR_RISE or not self.least + 1 <= fold.centre <= self.greatest - 1:
            return at_end(self.least if left < right else self.greatest)
        return None

    def is_certain(self, estimate: curve.Estimate, before: Fold) -> bool:
        last_round = self.taken + ROUND + CONFIRMATION > self.limit
        return (abs(estimate.fold.centre - before.centre) <= 1
                and estimate.risk <= (LAST_RISK if last_round else RISK))

    def follow(self, fold: Fold, flanks: follow.Flanks, outer: float) -> Optional[Fold]:
        """Where the dip came to rest, if it moved. The earlier readings near it are then void."""
        follower = follow.Follower(self.take, self.hold, self.clamp, fold, flanks)
        start = self.taken
        try:
            if not follower.until_rest():
                return None
        except Spent:
            if self.taken > start + 3 * follow.LOOK:
                self.doubt = follower.keeps_moving()
            raise
        # Those far out still tell the curve's height, if no longer where it is.
        rest, self.void_until = follower.fold, self.taken - 2 * follow.LOOK
        self.readings = [reading for reading in self.readings if reading.turn > self.void_until
                         or all(each.distance(reading.code) > 2 * outer for each in (fold, rest))]
        for offset in (-1, 1, 0):
            self.take(rest.centre + offset)
        return rest

    def careful(self) -> Best:
        tested: float = min(self.readings, key=lambda reading: reading.flicker).code
        self.wait_out_lag(self.clamp(tested))
        self.fill_gaps(4)
        fold, habits, reach, denials = Fold(-math.inf), curve.Habits(), 4.0, 0
        followed, rests_at = False, math.inf
        while True:
            tame = curve.without_wild(self.readings) if self.void_until else self.find_slope()
            before = curve.first_guess(tame, fold)
            # Lag can mislead the search so far that the test for it saw no jump.
            if abs(before.centre - tested) > 8:
                tested = before.centre
                self.wait_out_lag(self.clamp(tested))
            inner, outer = self.flanks(tame, before, reach)
            self.measure_flanks(before, inner, outer)
            # The longer the lever, the better the flanks' slopes are known.
            reach *= 1.3

            tame = curve.without_wild(self.readings)
            fresh = [reading for reading in tame if reading.turn > self.void_until]
            estimate = curve.estimate(fresh, before, habits, inner, outer, self.least,
                                      self.greatest)
            fold, habits = estimate.fold, estimate.habits
            if wrong := self.check_shape(tame, fold, estimate.noise):
                # A dip that was followed is known to be there, even if few readings are left.
                self.doubt = self.doubt if self.void_until else wrong
                continue
            self.doubt = self.unsure(f"the best is near code {estimate.code}, but the readings "
                                     "are too noisy or too coarse")
            certain = self.is_certain(estimate, before)
            # A dip that moves would never be certain, so the first time does not wait for that.
            if not followed or certain and abs(fold.centre - rests_at) > 1:
                flanks = follow.flanks_of(tame, fold, inner, outer)
                if flanks.slope <= 0:
                    continue
                followed = True
                if rest := self.follow(fold, flanks, outer):
                    fold, habits, reach = Fold(rest.centre), curve.Habits(), 4.0
                    rests_at = math.inf
                    continue
                rests_at = fold.centre
            if not certain:
                continue
            if best := self.confirm(estimate, outer):
                return best
            self.doubt = Fault(Cause.UNCONFIRMED, f"code {estimate.code} seemed best, but "
                               "measuring again did not confirm it. Check that the sensor and the "
                               "light are steady.")
            if (denials := denials + 1) == MOST_DENIALS:
                raise self.doubt

    def run(self) -> Best:
        while True:
            try:
                return self.quick() or self.careful()
            except Restart:
                self.readings.clear()
            except Spent:
                raise self.doubt from None


class Line:
    """Made once for a run of panels, and passed to the search of each."""


def find_best(measure: Callable[[int], float], least: int, greatest: int,
              limit: int = DEFAULT_LIMIT, slow_down: Callable[[], None] = lambda: None,
              hold: Callable[[int, float], None] = lambda code, watches: None,
              clock: Callable[[], float] = lambda: 0, line: Optional[Line] = None) -> Best:
    """`slow_down` is called if the meter lags, and should make `measure` wait longer.

    `hold` should set a code, and wait for so many watches (see follow.py).
    """
    return Search(measure, least, greatest, limit, slow_down, hold).run()
