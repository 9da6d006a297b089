# SPDX-License-Identifier: GPL-2.0
"""Finds the code of least flicker in few measurements. It does no I/O of its own.

A Fibonacci search finds the bottom of any curve with one dip, if readings repeat
exactly. If they do not, the remaining measurements go to the two flanks, and a V
is fitted to all of them.
"""

import math
from dataclasses import dataclass
from typing import Callable, Iterable

from .. import Failure

Sample = tuple[int, float]

BUDGET = 24

# A V must explain this much more than a level line does (an F statistic).
DIP_EVIDENCE = 12

# Its corner must fit this much better than one at the range's end (in -2 log likelihood).
INSIDE_EVIDENCE = 5


@dataclass
class Fit:
    corner: float
    slope: float
    misfit: float


def narrow(take: Callable[[int], float], least: int, greatest: int) -> int:
    seen: dict[int, float] = {}

    def at(code: int) -> float:
        if code <= greatest and code not in seen:
            seen[code] = take(code)
        return seen.get(code, math.inf)

    # The minimum lies strictly between low and low + short + long.
    low, short, long = least - 1, 1, 2
    while short + long < greatest - least + 2:
        short, long = long, short + long
    while short < long:
        if at(low + short) > at(low + long):
            low += short
        short, long = long - short, short
    return low + 1


def fit_at(corner: float, samples: list[Sample], weights: list[float]) -> Fit:
    """Weighted least squares for flicker = floor + slope * |code - corner|, slope >= 0."""
    total = sum(weights)
    mean_x = sum(w * abs(code - corner) for w, (code, _) in zip(weights, samples)) / total
    mean_y = sum(w * y for w, (_, y) in zip(weights, samples)) / total
    xx = xy = yy = 0.0
    for w, (code, y) in zip(weights, samples):
        dx, dy = abs(code - corner) - mean_x, y - mean_y
        xx, xy, yy = xx + w * dx * dx, xy + w * dx * dy, yy + w * dy * dy
    slope = max(xy / xx, 0.0) if xx > 1e-12 * total else 0.0
    return Fit(corner, slope, max(yy - slope * xy, 1e-12 * yy, 1e-300))


def fit(samples: list[Sample], weights: list[float], least: int, greatest: int) -> Fit:
    def best(corners: Iterable[float]) -> Fit:
        return min((fit_at(corner, samples, weights) for corner in corners),
                   key=lambda candidate: candidate.misfit)

    rough = best(range(least, greatest + 1)).corner
    return best(rough + step / 8 for step in range(-7, 8) if least <= rough + step / 8 <= greatest)


def local_fit(samples: list[Sample], least: int, greatest: int) -> tuple[Fit, list[float], int]:
    """The V near the dip, its weights, and how far from it readings stand out of the noise."""
    even = [1.0] * len(samples)
    found = fit(samples, even, least, greatest)

    # Readings at one code differ by noise alone, whatever the curve's shape.
    groups = [[y for c, y in samples if c == code] for code in {code for code, _ in samples}]
    squares = sum((y - sum(group) / len(group)) ** 2 for group in groups for y in group)
    noise = math.sqrt(squares / max(len(samples) - len(groups), 1))
    reach = round(min(max(4 * noise / found.slope, 2), 16)) if found.slope else 16

    # Real flanks bend and differ, so readings count for less the farther out they are.
    centre = min(samples, key=lambda sample: sample[1])[0] if reach == 2 else found.corner
    weights = [(1 + ((code - centre) / (3 * reach)) ** 2) ** -2 for code, _ in samples]
    return fit(samples, weights, least, greatest), weights, reach


def at_end(code: int) -> Failure:
    return Failure(f"flicker is least at the end of the range, code {code}: the best VCOM may "
                   "be out of the circuit's reach")


def find_best(measure: Callable[[int], float], least: int, greatest: int) -> int:
    """Takes at most 12 measurements if readings repeat exactly, and BUDGET if not."""
    samples: list[Sample] = []

    def take(code: int) -> float:
        samples.append((code, measure(code)))
        return samples[-1][1]

    flat = Failure("the curve is flat: flicker does not follow VCOM. Check the sensor and the "
                   "test pattern.")
    best = narrow(take, least, greatest)
    first = dict(samples)
    if all([take(code) == first[code] for code in (best, samples[0][0])]):
        if len(set(first.values())) == 1:
            raise flat
        for end in (least, greatest):
            if first.get(end) == first[best]:
                raise at_end(end)
        return best

    while len(samples) < BUDGET - 1:
        found, _, reach = local_fit(samples, least, greatest)
        take(max(round(found.corner) - reach, least))
        take(min(round(found.corner) + reach, greatest))

    whole = fit(samples, [1.0] * len(samples), least, greatest)
    mean = sum(y for _, y in samples) / len(samples)
    level = sum((y - mean) ** 2 for _, y in samples)
    if (level / whole.misfit - 1) * (len(samples) - 3) / 2 < DIP_EVIDENCE:
        raise flat

    found, weights, _ = local_fit(samples, least, greatest)
    for end in (least, greatest):
        worse = len(samples) * math.log(fit_at(end, samples, weights).misfit / found.misfit)
        if round(found.corner) == end or worse < INSIDE_EVIDENCE:
            raise at_end(end)
    return round(found.corner)
