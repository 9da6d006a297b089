# SPDX-License-Identifier: GPL-2.0
"""Sees whether the dip rests, and follows it until it does.

A wrong VCOM charges a panel, which pulls the dip towards the codes that were just tried, and a
cold panel's dip moves as it warms. So the DAC stays around the dip, where the charge drains away,
and before and after a wait the same two codes are read, one on each flank. That is a "look". If
the dip moves towards one of them, that one falls and the other rises. A change of the light moves
both alike.

Time is counted in watches, whose length is the user's.
"""

import itertools
import math
from statistics import fmean, median
from typing import Callable, NamedTuple, Sequence

from ..causes import Cause, Fault
from .flanks import Dip
from .trial import LOOK, REPEATS, SIDES, Trial

# A dip has moved if it shifts by more than so many codes in each watch of the least wait, and by
# more than so many standard errors. At the default of 10 s, the first is about a code a minute.
REST, CLEAR = 0.15, 2.5

# When the measurements run out, the panel is blamed if its dip went so many standard errors.
BEYOND_DOUBT = 5

# The standard errors that are added to a shift, to rule a pace out
MARGIN = 1.5

LONGEST_WAIT = 4

# How many codes a look may put the dip from where the rounds put it, beyond its error
OFF_CENTRE = 0.6

# A watch begins again if the rounds put the dip more than so many codes from where it began: the
# looks need a code on each flank, and a wait beside the dip keeps the panel charged.
OFF_AIM = 1.5

# In a look, a reading counts as no more than so many standard deviations from its code's median.
CLIP = 2

# Noise puts two readings a median of so many standard deviations apart.
USUAL_DIFFERENCE = 0.95
# Rounding both codes' readings gives a look a standard error of this part of the meter's step.
ROUNDING_ERROR = math.sqrt(2 / 12) / 2


class Care(NamedTuple):
    """How closely a dip is watched."""

    least_wait: float
    pace: float = 0.1  # in codes a watch: the wait goes on until a faster dip is ruled out
    repeats: int = REPEATS
    differences: Sequence[float] = ()  # between readings of one code, on earlier panels


STRICT, FOLLOWING = Care(least_wait=1), Care(least_wait=LONGEST_WAIT)


class Look(NamedTuple):
    time: float
    sides: list[tuple[float, ...]]  # the readings on the left flank, and those on the right


class Watch:
    """Making one takes the first look."""

    def __init__(self, trial: Trial, dip: Dip, care: Care):
        self.trial, self.care = trial, care
        self.differences: list[float] = []
        self._begin(dip)

    def _begin(self, dip: Dip) -> None:
        trial = self.trial
        self.aim, self.began, self.held = dip.fold.centre, trial.taken, 0.0
        self.codes = [trial.clamp(dip.fold.code_at(dip.gauge.distance, side)) for side in SIDES]
        self.first = self.last = self._look(trial.reader(self.care.repeats))

    def _look(self, read: Callable[[float], float]) -> Look:
        """Taking the two codes in turns cancels hysteresis."""
        time = self.trial.clock()
        sides = list(zip(*([read(code) for code in self.codes] for _ in range(self.care.repeats))))
        self.differences += [abs(one - other) for side in sides
                             for one, other in itertools.combinations(side, 2)]
        return Look(time, sides)

    def _since_first(self, time: float) -> float:
        return max(time - self.first.time, self.held)

    @property
    def noise(self) -> float:
        return median([*self.differences, *self.care.differences] or [0]) / USUAL_DIFFERENCE

    def levels(self, look: Look) -> list[float]:
        """The mean on each flank. Clipping keeps a wild reading from pulling it far."""
        most = CLIP * self.noise
        return [fmean(min(max(flicker, median(side) - most), median(side) + most)
                      for flicker in side) for side in look.sides]

    def offset(self, dip: Dip, look: Look) -> float:
        """By how many codes a look puts the dip above `dip.fold`."""
        return dip.gauge.offset(dip.fold, self.codes, self.levels(look))

    def scatter(self, dip: Dip) -> float:
        """The standard error that noise gives the shift between two looks, in codes."""
        return self.noise / math.sqrt(self.care.repeats) / dip.gauge.slope

    def error(self, dip: Dip) -> float:
        """The same with the meter's rounding, which can hide a shift but not make one."""
        return math.hypot(self.scatter(dip), ROUNDING_ERROR * dip.gauge.rounding)

    def rests(self, dip: Dip) -> bool:
        """Waits and looks again, until the dip has been seen to move, or to rest at `dip.fold`."""
        if abs(dip.fold.centre - self.aim) > OFF_AIM:
            self._begin(dip)
        # A poor meter needs longer to rule out the same pace.
        trial, care = self.trial, self.care
        wait = max(2 * MARGIN * self.error(dip) / care.pace, care.least_wait)
        while True:
            wait = min(wait, LONGEST_WAIT)
            if (remains := wait - self._since_first(trial.clock())) > 0:
                trial.hold(dip.code, remains)
                self.held = wait
            self.last = self._look(trial.take)
            waited, error = self._since_first(self.last.time), self.error(dip)
            offset = self.offset(dip, self.last)
            if abs(offset) > OFF_CENTRE + error:
                return False
            shift = abs(offset - self.offset(dip, self.first))
            still = shift <= max(REST * care.least_wait, CLEAR * self.scatter(dip))
            if waited >= LONGEST_WAIT or still and shift + MARGIN * error <= care.pace * waited:
                return still
            wait = 2 * waited


def follow(watch: Watch, dip: Dip) -> tuple[Watch, Dip]:
    """Goes with a dip that moves, until it rests. It must then be placed anew."""
    trial, start, step = watch.trial, dip.fold.centre, 0.0
    unsure = trial.unsure("the best code seems to have moved")
    while True:
        offset = watch.offset(dip, watch.last)
        # Turning back means that the slope was taken too low, and the last step went too far.
        step = offset / 2 if offset * step < 0 else offset
        dip = dip.moved_to(trial.inside(dip.fold.centre + step))
        if trial.left < 2 * LOOK:
            break
        watch = Watch(trial, dip, FOLLOWING)
        if watch.rests(dip):
            trial.forget(watch.began)
            return watch, dip._replace(doubt=unsure)
    if abs(dip.fold.centre - start) < BEYOND_DOUBT * watch.error(dip):
        raise unsure
    raise Fault(Cause.MOVING, f"the best code keeps moving: it was near {start:.0f}, and is now "
                f"near {dip.code}. Let the panel warm up first.")
