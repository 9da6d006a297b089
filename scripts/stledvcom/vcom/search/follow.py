# SPDX-License-Identifier: GPL-2.0
"""Stays close to the dip, and follows it from both sides until it rests.

A wrong VCOM charges a panel, which pulls the dip towards the codes that were just tried, and a
cold panel's dip moves as it warms. So the DAC is held at the dip, where the charge drains away,
and before and after each wait the same two codes are read, one on each flank. If the dip moves
towards one of them, that one falls and the other rises. A change of the light moves both alike.
"""

import itertools
import math
from statistics import median
from typing import Callable, NamedTuple, Optional

from ..causes import Cause, Fault
from .curve import Fold, Reading, levels, resolution

# Waits are counted in watches, whose length is the user's. A dip rests if it moves by less than
# this many codes in each: about a code a minute, at the default of 10 s.
REST = 0.15
LONGEST_WAIT, MOST_WAITS = 4, 10

# The readings of each flank in one look. The median of three survives a wild one.
PAIRS = 3
LOOK = 2 * PAIRS

# A movement counts if it is so many standard errors.
CLEAR = 2.5


class Flanks(NamedTuple):
    """Where to look, and how much a reading changes there for each code."""

    distance: float
    slope: float
    rounding: float  # the meter's step, in codes


def flanks_of(readings: list[Reading], fold: Fold, inner: float, outer: float) -> Flanks:
    """The slope is the median over all pairs of codes, which wild readings do not decide."""
    distance = math.sqrt(inner * outer)
    line = sorted(((fold.distance(code), flicker) for code, flicker in levels(readings)),
                  key=lambda point: abs(math.log((point[0] + 0.5) / distance)))[:8]
    apart = (max(line)[0] - min(line)[0]) / 4
    slopes = [(high - low) / (far - near) for (near, low), (far, high)
              in itertools.combinations(sorted(line), 2) if far - near > apart]
    slope = median(slopes or [0])
    return Flanks(distance, slope, resolution(readings) / slope if slope > 0 else math.inf)


class Follower:
    def __init__(self, take: Callable[[float], float], hold: Callable[[int, float], None],
                 clamp: Callable[[float], int], fold: Fold, flanks: Flanks):
        self.take, self.hold, self.clamp, self.fold, self.flanks = take, hold, clamp, fold, flanks
        self.start = fold.centre
        self.repeats: list[float] = []

    def look(self) -> float:
        """By how many codes the dip lies above the fold. Taking turns cancels hysteresis."""
        fold, (distance, slope, _) = self.fold, self.flanks
        codes = [self.clamp(fold.code_at(distance, side)) for side in (-1, 1)]
        pairs = [[self.take(code) / slope - fold.distance(code) for code in codes]
                 for _ in range(PAIRS)]
        left, right = zip(*pairs)
        self.repeats += [abs(first - second) for side in (left, right)
                         for first, second in itertools.combinations(side, 2)]
        return float(median(left) - median(right)) / 2

    @property
    def error(self) -> float:
        """The standard error of the difference between two looks, in codes."""
        # Noise puts two readings a median of 0.95 sigma apart, and leaves 0.67 in a median of 3.
        return 0.67 * median(self.repeats) / 0.95

    def keeps_moving(self) -> Fault:
        return Fault(Cause.MOVING, f"the best code keeps moving: it was near {self.start:.0f}, and "
                     f"is now near {self.fold.centre:.0f}. Let the panel warm up first.")

    def steepen(self, factor: float) -> float:
        """A step that went past the dip shows by how much the slope was taken too low."""
        distance, slope, rounding = self.flanks
        self.flanks = Flanks(distance, slope * factor, rounding / factor)
        self.repeats = [repeat / factor for repeat in self.repeats]
        return factor

    def is_centred(self, offset: float) -> bool:
        return abs(offset) <= 0.6 + self.error + min(self.flanks.rounding / 2, 1)

    def until_rest(self) -> bool:
        """Whether the dip had moved. Either way, the last two looks saw it rest at the fold."""
        before: Optional[float] = self.look()
        step = 0.0
        for turn in range(MOST_WAITS):
            # A poor meter needs longer to show the same pace, and so does a dip that slows down.
            blur = max(2 * CLEAR * self.error, self.flanks.rounding)
            wait = min(max(blur / REST, 1 + turn), LONGEST_WAIT)
            self.hold(self.clamp(self.fold.centre), wait)
            now = self.look()
            if before is None and now * step < 0:
                now /= self.steepen(1 - now / step)
            if not self.is_centred(now):
                step = min(max(now, -self.flanks.distance), self.flanks.distance)
                self.fold, before = self.fold._replace(centre=self.fold.centre + step), None
                continue
            # The first wait may show no more than one watch allows, or the search is out of date.
            allowed = max(REST * (wait if turn else 1), CLEAR * self.error)
            if before is not None and abs(now - before) <= allowed:
                self.fold = self.fold._replace(centre=self.fold.centre + now)
                return turn > 0
            before = now
        raise self.keeps_moving()
