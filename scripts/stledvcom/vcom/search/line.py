# SPDX-License-Identifier: GPL-2.0
"""What earlier panels have taught, and how it lets the search of a later one start at the dip.

It only decides where to measure and how long to watch. The code comes from the panel's own
readings, by the same stages as without it.
"""

from collections import deque
from statistics import median
from typing import Iterator, NamedTuple, Optional

from . import curve, flanks
from .curve import Gauge
from .flanks import Dip
from .start import Result, Start
from .trial import SIDES, WHOLE_SEARCH, Trial
from .watch import FOLLOWING, STRICT, Care, Watch

# So many panels get the whole search at first, and then one in so many.
TEACHERS, AUDIT = 3, 25

# The line's mean, the meter's noise and whether panels move are taken from the last so many.
MEMORY = 7

# The short way takes about so many measurements, and a whole search must be possible after it.
SHORT_WAY = 30

# A panel's dip is sought with at most so many pairs of readings. A pair has found it if the dip
# is within this part of the way from their middle to either.
MOST_PAIRS, BETWEEN = 4, 0.75

# A panel fits if its slope and its noise are within these factors of the line's. So much noise,
# in codes, is never too much.
OTHER_SLOPE, MORE_NOISE, SLIGHT_NOISE = 1.6, 3, 0.45

# While no recent panel has moved, a dip is watched less closely.
TRUSTING = Care(least_wait=0.5, pace=0.5)
# A dip that was followed, but ended within so many codes of where it began, has not moved.
FALSE_ALARM = 0.5


class Lesson(NamedTuple):
    """What a whole search has found of the curve and the meter."""

    dip: Dip
    wide: Gauge  # as far out as the rounds go, to find a dip that is some codes away
    slowdowns: int


class Panel(NamedTuple):
    """What every search with a result adds."""

    centre: float
    noise: float
    differences: list[float]


def lesson_of(trial: Trial, dip: Dip) -> Optional[Lesson]:
    tame = curve.without_wild(trial.readings)
    # An exact meter got by with no rounds, and a poor one needed wider rounds than the first.
    span = flanks.within_reach(trial, dip.fold, max(dip.span, flanks.span_of(tame, dip.fold),
                                                    key=lambda each: each.outer))
    near, wide = (curve.gauge(tame, dip.fold, distance) for distance in (span.middle, span.outer))
    if not near or not wide:
        return None
    return Lesson(dip._replace(span=span, gauge=near, doubt=trial.unsure()), wide, trial.slowdowns)


def seek(trial: Trial, dip: Dip, wide: Gauge) -> Optional[Dip]:
    """Moves the learned dip to where this panel has its own."""
    for _ in range(MOST_PAIRS):
        codes = [trial.clamp(dip.fold.code_at(wide.distance, side)) for side in SIDES]
        offset = wide.offset(dip.fold, codes, [trial.take(code) for code in codes])
        dip = dip.moved_to(trial.inside(dip.fold.centre + offset))
        if abs(offset) <= BETWEEN * wide.distance:
            return dip
    return None


class Line:
    """Made once for a run of panels, and passed to the search of each."""

    def __init__(self) -> None:
        self.lesson: Optional[Lesson] = None
        self.panels: deque[Panel] = deque(maxlen=MEMORY)
        self.age = 0  # of the lesson, in panels
        self.resting = MEMORY  # the panels since the last one that moved

    def saw_restless_panel(self) -> None:
        self.resting = 0

    def learn(self, trial: Trial, result: Result) -> None:
        start, dip, watch = result
        self.panels.append(Panel(dip.fold.centre, dip.noise, watch.differences))
        went = abs(dip.fold.centre - start.dip.fold.centre)
        self.resting = 0 if watch.care is FOLLOWING and went > FALSE_ALARM else self.resting + 1
        if not start.short:
            self.lesson, self.age = lesson_of(trial, dip), 0
        self.age += 1

    def starts(self, trial: Trial) -> Iterator[Start]:
        """The start of the short way, or none if this panel is to get the whole search."""
        lesson, panels = self.lesson, self.panels
        if (not lesson or len(panels) < TEACHERS or self.age >= AUDIT
                or trial.limit < SHORT_WAY + WHOLE_SEARCH):
            return
        for _ in range(lesson.slowdowns):
            trial.give_more_time()
        dip = seek(trial, lesson.dip.moved_to(median(each.centre for each in panels)), lesson.wide)
        if not dip:
            return

        slope = dip.gauge.slope
        most_noise = max(MORE_NOISE * median(each.noise for each in panels), SLIGHT_NOISE * slope)

        def fits(found: Dip) -> bool:
            return (found.has_flanks and 1 / OTHER_SLOPE < found.gauge.slope / slope < OTHER_SLOPE
                    and found.noise < most_noise)

        care = TRUSTING if self.resting >= MEMORY else STRICT
        watch = Watch(trial, dip, care._replace(
            differences=[difference for each in panels for difference in each.differences]))
        dip = dip.moved_to(trial.inside(dip.fold.centre + watch.offset(dip, watch.first)))
        yield Start(dip, watch, fits, short=True)
