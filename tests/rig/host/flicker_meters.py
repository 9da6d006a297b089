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
from stledvcom.vcom.search import DEFAULT_WATCH_S, Line, find_best

RUNS = 5000
# The benchmark's seeds are for measuring. Tune the search, and test it, with lower ones.
FIRST_SEED = 1_000_000
FACTORY_CODE = 64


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
    charge: float = 0.0  # the part of a lasting offset of VCOM by which the dip follows it
    charge_s: float = 10.0  # the time constant of that
    hysteresis: float = 0.0  # the codes by which the panel stays behind each move
    cold: float = 0.0  # how far the dip still is from where warming will take it
    warming_s: float = 60.0  # the time constant of that
    creep: float = 0.0  # codes a second, for ever
    settle: float = 0.2
    reading_s: float = 0.5
    count: int = 0
    seconds: float = field(default=0.0, init=False)
    charged: float = field(default=0.0, init=False)
    felt: float = field(default=FACTORY_CODE, init=False)
    shown: Optional[float] = field(default=None, init=False)

    def display(self, codes: float) -> float:
        percent = self.slope * codes
        return 20 * math.log10(max(percent, 1e-3) / 100) if self.decibels else percent

    def stay(self, code: int, seconds: float) -> None:
        self.seconds += seconds
        self.felt = min(max(self.felt, code - self.hysteresis), code + self.hysteresis)
        self.best += self.creep * seconds
        self.cold *= math.exp(-seconds / self.warming_s)
        full = self.charge * (code - self.best - self.cold)
        self.charged = full + (self.charged - full) * math.exp(-seconds / self.charge_s)

    def hold(self, code: int, watches: float) -> None:
        self.stay(code, seconds := watches * DEFAULT_WATCH_S)
        if self.lag and self.shown is not None and not self.blind:
            value = self.display(min(max(self.codes_off(), self.floor), self.ceiling))
            self.shown = value + (self.shown - value) * math.exp(-seconds / self.lag)

    def codes_off(self) -> float:
        offset = self.felt - (self.best + self.cold + self.charged)
        offset *= self.steeper ** (0.5 if offset > 0 else -0.5)
        return math.hypot(offset, self.tip) * (1 + self.drift * self.count)

    def read(self, code: int) -> float:
        self.count += 1
        self.stay(code, self.settle + self.reading_s)
        codes = self.codes_off()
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

    def clock(self) -> float:
        return self.seconds / DEFAULT_WATCH_S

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


FLAWS = [add_noise, add_floor, add_ceiling, add_skew, add_rounding, add_lag, add_drift, add_wild]


def add_three_flaws(meter: Meter) -> None:
    for add in meter.rng.sample(FLAWS, 3):
        add(meter)


def add_charge(meter: Meter) -> None:
    meter.charge, meter.charge_s = meter.rng.uniform(0.1, 0.4), meter.rng.uniform(3, 20)
    # Half of the panels have been on for a while, at the code that they came with.
    meter.stay(FACTORY_CODE, meter.rng.choice((0, meter.rng.uniform(0, 30))))


def add_hysteresis(meter: Meter) -> None:
    meter.hysteresis = meter.rng.uniform(0.3, 2)


def add_warm_up(meter: Meter) -> None:
    meter.cold, meter.warming_s = meter.rng.uniform(-10, 10), meter.rng.uniform(15, 60)


def add_one_of_each(meter: Meter) -> None:
    meter.rng.choice((add_charge, add_hysteresis, add_warm_up))(meter)
    meter.rng.choice(FLAWS)(meter)


def make_restless(meter: Meter) -> None:
    meter.creep = math.copysign(meter.rng.uniform(2, 8) / 60, FACTORY_CODE - meter.best)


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
    "Three of those flaws": add_three_flaws, "Panel charges": add_charge,
    "Panel has hysteresis": add_hysteresis, "Panel warms up": add_warm_up,
    "Such a panel and a flawed meter": add_one_of_each}
KINDS = {**USABLE, "Very noisy, coarse, slow or blunt": make_poor,
         "Best code near or past an end": move_to_an_end, "Panel never rests": make_restless,
         "Dead": make_dead}

# Meters with several flaws and dead ones are the hard cases, so there are more of them.
TURNS = [*KINDS, "Three of those flaws", "Three of those flaws", "Dead"]


class Run(NamedTuple):
    kind: str
    stored: bool
    wrong: bool
    measurements: int
    seconds: float


def make(seed: int) -> tuple[str, Meter]:
    rng, kind = random.Random(seed), TURNS[seed % len(TURNS)]
    meter = Meter(rng, best=rng.uniform(16, 111), slope=rng.uniform(0.05, 0.8),
                  tip=rng.uniform(0.1, 3), decibels=rng.random() < 0.5,
                  reading_s=rng.uniform(0, 1))
    # No real meter is free of noise, so half of the flawed ones have a little.
    if kind != "Clean" and rng.random() < 0.5:
        meter.noise, meter.relative_noise = rng.uniform(0, 0.3), rng.uniform(0, 0.01)
    KINDS[kind](meter)
    return kind, meter


def search(kind: str, meter: Meter, line: Optional[Line] = None) -> Run:
    """The best code is that of the warm panel without charge. A restless panel has none."""
    start = meter.seconds
    try:
        code = find_best(meter.read, 0, 127, slow_down=meter.slow_down, hold=meter.hold,
                         clock=meter.clock, line=line).code
    except Failure:
        return Run(kind, False, False, meter.count, meter.seconds - start)
    wrong = bool(meter.blind or meter.creep) or abs(code - round(meter.best)) > 1
    return Run(kind, True, wrong, meter.count, meter.seconds - start)


def run(seed: int) -> Run:
    return search(*make(seed))


def table(runs: int = RUNS, first_seed: int = FIRST_SEED) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. A wrong store is more than one code from the best."""
    with ProcessPoolExecutor() as pool:
        done = list(pool.map(run, range(first_seed, first_seed + runs), chunksize=50))

    def row(title: str, *kinds: str) -> list[str]:
        some = [each for each in done if each.kind in kinds]
        right = sum(each.stored and not each.wrong for each in some)
        return [title, str(len(some)), f"{100 * right / len(some):.1f} %",
                str(sum(not each.stored for each in some)), str(sum(each.wrong for each in some)),
                f"{median(each.measurements for each in some):.0f}",
                f"{median(each.seconds for each in some):.0f}"]

    return (["Modelled meter", "Runs", "Right", "Refused", "Wrong", "Measurements (median)",
             "Seconds (median)"],
            [*(row(kind, kind) for kind in USABLE), row("All of those, the usable ones", *USABLE),
             *(row(kind, kind) for kind in KINDS if kind not in USABLE), row("All", *KINDS)])


def show(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, *rows):
        print(f"{cells[0]:<36}" + "".join(f"{cell[:12]:>13}" for cell in cells[1:]))


if __name__ == "__main__":
    show(*table(*map(int, sys.argv[1:])))
