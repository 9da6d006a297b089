# SPDX-License-Identifier: GPL-2.0
"""One panel on the meter: the readings that were taken of it, and how many more it may get."""

from dataclasses import dataclass, field
from typing import Callable

from ..causes import Cause, Fault
from .curve import Reading

# The flanks: below the dip, and above it
SIDES = (-1, 1)

# How often a code is read, unless the meter is steady. The median of three survives a wild one.
REPEATS = 3

# The measurements of a round on the flanks, and of a look at the dip
ROUND, LOOK = 8, 2 * REPEATS
# Those that follow the last round: the confirmation, and a look
ENDING = len(SIDES) + REPEATS + LOOK
# About those of a search that assumes nothing. A lower limit is "tight".
WHOLE_SEARCH = 50


@dataclass
class Trial:
    """The callbacks are those of find_best()."""

    measure: Callable[[int], float]
    least: int
    greatest: int
    limit: int
    slow_down: Callable[[], None]
    hold: Callable[[int, float], None]
    clock: Callable[[], float]
    readings: list[Reading] = field(default_factory=list)
    taken: int = 0
    slowdowns: int = 0

    @property
    def left(self) -> int:
        return self.limit - self.taken

    @property
    def is_tight(self) -> bool:
        return self.limit < WHOLE_SEARCH

    def inside(self, place: float) -> float:
        return min(max(place, self.least), self.greatest)

    def clamp(self, place: float) -> int:
        return round(self.inside(place))

    def take(self, place: float) -> float:
        if not self.left:
            raise self.unsure()
        self.taken += 1
        code = self.clamp(place)
        self.readings.append(Reading(self.taken, code, self.measure(code)))
        return self.readings[-1].flicker

    def at(self, code: int) -> list[float]:
        return [reading.flicker for reading in self.readings if reading.code == code]

    def recall(self, place: float) -> float:
        """The first reading of a code, which is taken now if there is none."""
        return (self.at(self.clamp(place)) or [self.take(place)])[0]

    def reader(self, repeats: int) -> Callable[[float], float]:
        """With a meter so steady that a code needs no repeats, an earlier reading will do."""
        return self.take if repeats > 1 else self.recall

    def forget(self, count: int) -> None:
        """The first so many readings that were taken are out of date."""
        self.readings = [reading for reading in self.readings if reading.turn > count]

    def give_more_time(self) -> None:
        self.slowdowns += 1
        self.slow_down()

    def unsure(self, why: str = "the readings do not repeat well enough") -> Fault:
        needs = f" to {WHOLE_SEARCH} or more" * self.is_tight
        return Fault(Cause.NOISY, f"no code is certain within {self.limit} measurements: {why}. "
                     f"Raise --max-measurements{needs}, or let the meter average for longer.")
