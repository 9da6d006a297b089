# SPDX-License-Identifier: GPL-2.0
"""A seeded family of modelled flicker meters, and how `vcom auto`'s search fares with them.

A meter's kind is fixed by how it is made, never by how the search did.
"""

import math
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from statistics import median
from typing import Callable, NamedTuple, Optional

from stledvcom import Failure
from stledvcom.vcom.search import find_best

RUNS = 5000


@dataclass
class Meter:
    """A panel whose flicker in percent is a V with a round tip, seen through a meter's flaws."""

    rng: random.Random
    best: float
    slope: float  # percent for each code
    tip: float  # in codes
    decibels: bool
    steeper: float = 1.0  # the upper flank over the lower
    floor: float = 0.0  # it reads the same within so many codes of the best
    ceiling: float = math.inf  # and beyond so many
    noise: float = 0.0  # in codes
    relative_noise: float = 0.0
    step: float = 0.0  # of the display
    lag: float = 0.0  # a time constant, in seconds
    drift: float = 0.0  # of the gain, for each reading
    wild: float = 0.0  # the part of the readings that are nonsense
    blind: Optional[Callable[[int], float]] = None  # what it reads in place of the panel
    settle: float = 0.2
    count: int = 0
    shown: Optional[float] = field(default=None, init=False)

    def display(self, codes: float) -> float:
        percent = self.slope * codes
        return 20 * math.log10(max(percent, 1e-3) / 100) if self.decibels else percent

    def read(self, code: int) -> float:
        self.count += 1
        offset = (code - self.best) * self.steeper ** (0.5 if code > self.best else -0.5)
        codes = math.hypot(offset, self.tip) * (1 + self.drift * self.count)
        codes = abs(self.rng.gauss(codes, math.hypot(self.noise, self.relative_noise * codes)))
        value = self.display(min(max(codes, self.floor), self.ceiling))
        if self.blind:
            value = self.blind(code)
        if self.lag and self.shown is not None:
            value += (self.shown - value) * math.exp(-self.settle / self.lag)
        self.shown = value
        if self.rng.random() < self.wild:
            value = self.display(self.rng.choice((0, 300, self.rng.uniform(0, 100))))
        return round(value / self.step) * self.step if self.step else value

    def slow_down(self) -> None:
        self.settle *= 4


def add_noise(meter: Meter) -> None:
    meter.noise, meter.relative_noise = meter.rng.uniform(0, 1), meter.rng.uniform(0, 0.04)


def add_floor(meter: Meter) -> None:
    meter.floor = meter.rng.uniform(2, 8)


def add_ceiling(meter: Meter) -> None:
    meter.ceiling = meter.floor + meter.rng.uniform(10, 50)


def add_skew(meter: Meter) -> None:
    meter.steeper = 2 ** meter.rng.uniform(-1, 1)


def add_rounding(meter: Meter) -> None:
    meter.step = meter.rng.choice((0.1, 0.5, 1)) if meter.decibels else \
        meter.slope * meter.rng.uniform(0.5, 4)


def add_lag(meter: Meter) -> None:
    meter.lag = meter.rng.uniform(0.05, 0.6)


def add_drift(meter: Meter) -> None:
    meter.drift = meter.rng.uniform(-0.003, 0.003)


def add_wild(meter: Meter) -> None:
    meter.wild = meter.rng.uniform(0.01, 0.08)


def add_three_flaws(meter: Meter) -> None:
    for add in meter.rng.sample([add_noise, add_floor, add_ceiling, add_skew, add_rounding,
                                 add_lag, add_drift, add_wild], 3):
        add(meter)


def make_poor(meter: Meter) -> None:
    add_three_flaws(meter)
    flaw = meter.rng.randrange(4)
    if flaw == 0:
        meter.noise = meter.rng.uniform(2, 8)
    elif flaw == 1:
        meter.decibels, meter.step = False, meter.slope * meter.rng.uniform(5, 25)
    elif flaw == 2:
        meter.floor, meter.ceiling = meter.rng.uniform(10, 30), math.inf
    else:
        meter.lag = meter.rng.uniform(1, 5)


def move_to_an_end(meter: Meter) -> None:
    add_three_flaws(meter)
    inside = meter.rng.uniform(-15, 15)
    meter.best = meter.rng.choice((inside, 127 - inside))


def make_dead(meter: Meter) -> None:
    rng, odd, walk = meter.rng, meter.rng.randrange(128), [500.0]
    size = rng.choice((0.2, 0.4, 1, 10))

    def wander(code: int) -> float:
        walk.append(walk[-1] + rng.gauss(0, size))
        return walk[-1]

    meter.step, meter.wild = rng.choice((0, 1)), rng.choice((0, 0, 0.05))
    meter.blind = rng.choice([
        lambda code: 500 - (code == odd), lambda code: rng.gauss(500, size), wander,
        lambda code: rng.gauss(500 + size * meter.count * (odd - 64) / 64, size / 2),
        lambda code: 500 + size * math.sin(meter.count * (odd + 1) / 40)])


USABLE: dict[str, Callable[[Meter], None]] = {
    "Clean": lambda meter: None, "Noisy": add_noise, "Bottoms out": add_floor,
    "Saturates": add_ceiling, "Unequal flanks": add_skew, "Coarse": add_rounding,
    "Slow": add_lag, "Drifts": add_drift, "Wild readings": add_wild,
    "Three of those flaws": add_three_flaws}
KINDS = {**USABLE, "Very noisy, coarse, slow or blunt": make_poor,
         "Best code near or past an end": move_to_an_end, "Dead": make_dead}

# Meters with several flaws and dead ones are the hard cases, so there are more of them.
TURNS = [*KINDS, "Three of those flaws", "Three of those flaws", "Dead"]


class Run(NamedTuple):
    kind: str
    stored: bool
    wrong: bool
    measurements: int


def make(seed: int) -> tuple[str, Meter]:
    rng, kind = random.Random(seed), TURNS[seed % len(TURNS)]
    meter = Meter(rng, best=rng.uniform(16, 111), slope=rng.uniform(0.05, 0.8),
                  tip=rng.uniform(0.1, 3), decibels=rng.random() < 0.5)
    # No real meter is free of noise, so half of the flawed ones have a little.
    if kind != "Clean" and rng.random() < 0.5:
        meter.noise, meter.relative_noise = rng.uniform(0, 0.3), rng.uniform(0, 0.01)
    KINDS[kind](meter)
    return kind, meter


def run(seed: int) -> Run:
    kind, meter = make(seed)
    try:
        code = find_best(meter.read, 0, 127, slow_down=meter.slow_down).code
    except Failure:
        return Run(kind, False, False, meter.count)
    return Run(kind, True, kind == "Dead" or abs(code - round(meter.best)) > 1, meter.count)


def table(runs: int = RUNS, first_seed: int = 0) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. A wrong store is more than one code from the best."""
    with ProcessPoolExecutor() as pool:
        done = list(pool.map(run, range(first_seed, first_seed + runs), chunksize=50))

    def row(title: str, *kinds: str) -> list[str]:
        some = [each for each in done if each.kind in kinds]
        right = sum(each.stored and not each.wrong for each in some)
        return [title, str(len(some)), f"{100 * right / len(some):.1f} %",
                str(sum(not each.stored for each in some)), str(sum(each.wrong for each in some)),
                f"{median(each.measurements for each in some):.0f}"]

    return (["Modelled meter", "Runs", "Right", "Refused", "Wrong", "Measurements (median)"],
            [*(row(kind, kind) for kind in USABLE), row("All of those, the usable ones", *USABLE),
             *(row(kind, kind) for kind in KINDS if kind not in USABLE), row("All", *KINDS)])


if __name__ == "__main__":
    header, rows = table(*map(int, sys.argv[1:]))
    for cells in (header, *rows):
        print(f"{cells[0]:<36}" + "".join(f"{cell:>9}" for cell in cells[1:-1]), "", cells[-1])
