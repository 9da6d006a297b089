# SPDX-License-Identifier: GPL-2.0
"""Seeded shifts of `vcom auto --loop` on a modelled line, in which something changes on the way."""

import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import median
from typing import Callable, Iterator, NamedTuple

from stledvcom.vcom.search import Line

from . import flicker_meters as meters
from .flicker_meters import Meter, Run

SHIFTS, PANELS = 220, 40
MEAN, DEVIATION = 78, 4
# The pace is taken from the sixth panel on.
WARMED_UP = 5
# A change begins at one of these panels, and lasts for so many.
BEGINS, LASTS = range(6, 20), 16

# Makes the change to one panel. The second argument draws alike for all panels of a shift.
Change = Callable[[Meter, random.Random], None]


def charge(panel: Meter, lot: random.Random) -> None:
    panel.charge, panel.charge_s = lot.uniform(0.1, 0.4), lot.uniform(3, 20)
    panel.stay(meters.FACTORY_CODE, panel.rng.uniform(0, 30))


def other_curve(panel: Meter, lot: random.Random) -> None:
    panel.slope *= 3 ** lot.uniform(-1, 1)
    panel.steeper = 2 ** lot.uniform(-1, 1)


def far_off(panel: Meter, lot: random.Random) -> None:
    panel.best += lot.choice((lot.uniform(-50, -12), lot.uniform(12, 30)))


def sometimes_cold(panel: Meter, lot: random.Random) -> None:
    if panel.rng.random() < 0.2:
        meters.add_warm_up(panel)


def noisy(panel: Meter, lot: random.Random) -> None:
    panel.noise, panel.wild = lot.uniform(0.2, 2), lot.choice((0, 0.05))


def slow(panel: Meter, lot: random.Random) -> None:
    panel.lag = lot.uniform(0.05, 1)


CHANGES: dict[str, Change] = {
    "Nothing changes": lambda panel, lot: None,
    "A lot charges up": charge,
    "A lot has another slope": other_curve,
    "A lot is far from the mean": far_off,
    "A lot is cold": lambda panel, lot: meters.add_warm_up(panel),
    "One panel in five is cold": sometimes_cold,
    "A lot never rests": lambda panel, lot: meters.make_restless(panel),
    "The meter turns noisy": noisy,
    "The meter turns slow": slow,
    "The meter dies": lambda panel, lot: meters.make_dead(panel)}
FLAWED = "Any of those, with a flawed meter"
KINDS = [*CHANGES, FLAWED]


class Turn(NamedTuple):
    number: int
    changed: bool
    run: Run


def panels(seed: int) -> Iterator[tuple[Meter, bool]]:
    """Each with whether the change is upon it. A reading takes 0.25 s, and has 2 % of noise."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    usual = Meter(rng, MEAN, slope=rng.uniform(0.05, 0.8), tip=rng.uniform(0.5, 5),
                  decibels=rng.random() < 0.5, relative_noise=0.02, reading_s=0.25)
    if kind == FLAWED:
        rng.choice(meters.FLAWS)(usual)
    change = CHANGES.get(kind) or rng.choice(list(CHANGES.values()))
    begins, lot = rng.choice(BEGINS), rng.random()
    for number in range(PANELS):
        panel = replace(usual, best=rng.gauss(MEAN, DEVIATION),
                        slope=usual.slope * rng.uniform(0.9, 1.1),
                        tip=usual.tip * rng.uniform(0.8, 1.2))
        if changed := begins <= number < begins + LASTS:
            change(panel, random.Random(lot))
        yield panel, changed


def shift(seed: int) -> list[Turn]:
    kind, line = KINDS[seed % len(KINDS)], Line()
    return [Turn(number, changed, meters.search(kind, panel, line))
            for number, (panel, changed) in enumerate(panels(seed))]


def table(shifts: int = SHIFTS,
          first_seed: int = meters.FIRST_SEED) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. A wrong store is more than one code from the best."""
    with ProcessPoolExecutor() as pool:
        done = [turn for turns in pool.map(shift, range(first_seed, first_seed + shifts))
                for turn in turns]

    def row(title: str, *kinds: str) -> list[str]:
        some = [turn for turn in done if turn.run.kind in kinds]
        stored, wrong = sum(turn.run.stored for turn in some), sum(turn.run.wrong for turn in some)
        seconds = [median(turn.run.seconds for turn in some
                          if turn.number >= WARMED_UP and turn.changed == changed)
                   for changed in (False, True)]
        return [title, str(len(some)), str(len(some) - stored),
                f"{wrong} ({100 * wrong / stored:.2f} %)", *(f"{each:.1f}" for each in seconds)]

    return (["Modelled shift", "Panels", "Refused", "Wrong stores", "Seconds (median)",
             "During the change"], [*(row(kind, kind) for kind in KINDS), row("All", *KINDS)])


if __name__ == "__main__":
    meters.show(*table(*map(int, sys.argv[1:])))
