# SPDX-License-Identifier: GPL-2.0
"""Finds the code of least flicker, or says why it cannot. It does no I/O of its own.

Every code goes through the same stages, in settle():

    start     roughly where the dip is, and a first look at it    start.py, line.py
    place     rounds on both flanks, until the code is certain    flanks.py, curve.py
    confirm   the code reads lower than both flanks               flanks.py
    rest      after a wait, the dip is still there                watch.py

A start may assume something: that the panel is like the line's others, or that the meter is
exact. That saves the later stages readings. If the assumption does not hold, the next start
assumes less, and the last one nothing.
"""

import itertools
from typing import Callable, NamedTuple, Optional

from . import flanks
from ..causes import Cause, Fault
from .line import Line
from .start import Result, Start, from_nothing
from .trial import Trial
from .watch import follow

__all__ = ["DEFAULT_LIMIT", "DEFAULT_WATCH_S", "LEAST_LIMIT", "Best", "Line", "find_best"]

DEFAULT_LIMIT, LEAST_LIMIT = 160, 14
DEFAULT_WATCH_S = 10


class Best(NamedTuple):
    code: int
    flicker: float


def settle(trial: Trial, start: Start) -> Optional[Result]:
    """None if what the start assumed does not hold."""
    dip, watch = start.dip, start.watch
    # A dip that moves would never be certain, so the first wait comes after one round.
    for rounds in itertools.chain([1], itertools.repeat(trial.limit)):
        dip = flanks.place(trial, dip, rounds)
        dip = flanks.confirm(trial, dip, watch.care.repeats)
        if not start.holds(dip):
            break
        rests = watch.rests(dip)
        if not start.holds(dip):
            break
        if not rests:
            watch, dip = follow(watch, dip)
        elif dip.code in (trial.least, trial.greatest):
            raise flanks.at_end(dip.code)
        elif not dip.doubt:
            return Result(start, dip, watch)
    return None


def find_best(measure: Callable[[int], float], least: int, greatest: int,
              limit: int = DEFAULT_LIMIT, slow_down: Callable[[], None] = lambda: None,
              hold: Callable[[int, float], None] = lambda code, watches: None,
              clock: Callable[[], float] = lambda: 0, line: Optional[Line] = None) -> Best:
    """`slow_down` is called if the meter lags, and should make `measure` wait longer.

    `hold` should set a code, and wait for so many watches (see watch.py). `clock` tells the time
    in watches, so that the time spent on measuring counts as waiting.
    """
    trial, line = Trial(measure, least, greatest, limit, slow_down, hold, clock), line or Line()
    starts = itertools.chain(line.starts(trial), from_nothing(trial))
    try:
        result = next(filter(None, (settle(trial, start) for start in starts)))
    except Fault as fault:
        if fault.cause is Cause.MOVING:
            line.saw_restless_panel()
        raise
    line.learn(trial, result)
    return Best(result.dip.code, result.dip.flicker)
