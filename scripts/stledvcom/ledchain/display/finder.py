# SPDX-License-Identifier: GPL-2.0
"""Finds a panel's wiring from where some of its LEDs are. This is arithmetic alone.

A few LEDs along the chain leave few of the wirings that the keys can describe. Each further one
is picked where the simplest of those disagrees with most of the others, until all agree.
"""

import itertools
import random
from typing import Callable, Iterator, Optional

from .wiring import ANGLES, BENDS, DIRECTIONS, Interleave, Order, Size, Turn, Wiring

Place = tuple[int, int]
# Where an output's LED is, or None if it has none
Answers = dict[int, Optional[Place]]

MAX_QUESTIONS = 18
# Asked when one wiring is left, as the panel may have one that the keys cannot describe
CHECKS = 2
# Wirings that differ do so in whole runs or modules, all over the sign, so a sample tells.
SAMPLE = 64
MOST_RIVALS = 100

TURNS = [Turn(angle, mirrored) for mirrored in (False, True) for angle in ANGLES]
ORDERS = [Order(along, then, bend) for bend in ("", *BENDS)
          for along, then in itertools.permutations(DIRECTIONS, 2)
          if abs(DIRECTIONS[along][0]) != abs(DIRECTIONS[then][0])]


def divisors(number: int) -> list[int]:
    return [each for each in range(number, 0, -1) if number % each == 0]


def keys(wiring: Wiring) -> dict[str, str]:
    """Those that a section needs beside size and colors."""
    given = {"module": wiring.module != wiring.size and wiring.module,
             "order": wiring.order != Order() and wiring.order,
             "turn": wiring.turn != Turn() and wiring.turn, "interleave": wiring.interleave}
    return {key: str(value) for key, value in given.items() if value}


def intricacy(wiring: Wiring) -> tuple[int, bool, int]:
    """Of sections that say the same, people read the one with the least of this most easily."""
    given = keys(wiring)
    return len(given), "interleave" in given, len(" ".join(given.values()).split())


def fits(wiring: Wiring, answers: Answers) -> bool:
    return all(wiring.output(*place) == output if place else not wiring.uses(output)
               for output, place in answers.items())


def orders(wiring: Wiring, answers: Answers) -> Iterator[Order]:
    """Those that put the answers into the right modules, leaving out any that repeat another."""
    width, height = wiring.module
    grid = Size(wiring.size.width // width, wiring.size.height // height)
    columns = width * height * wiring.colors \
        // min(wiring.rows, wiring.turn.size(wiring.module).height)
    seen = set()
    for order in ORDERS:
        if all(order.module_at(place[0] // width, place[1] // height, grid)[0]
               == output % wiring.columns // columns for output, place in answers.items() if place):
            corner = tuple(order.module_at(x, y, grid) for x in range(min(grid.width, 2))
                           for y in range(min(grid.height, 2)))
            if corner not in seen:
                seen.add(corner)
                yield order


def interleaves(wiring: Wiring) -> Iterator[Optional[Interleave]]:
    yield None
    upright = wiring.turn.size(wiring.module)
    for run, flags in itertools.product(divisors(upright.width),
                                        itertools.product((False, True), repeat=4)):
        weave = Interleave(run, *flags)
        # The others repeat one of these.
        if (run > 1 or not (weave.backwards or weave.zigzag)) \
                and (wiring.rows > 1 or not weave.adjacent) \
                and (upright.height > wiring.rows or weave == Interleave(run, backwards=True)):
            yield weave


def candidates(plain: Wiring, answers: Answers) -> Iterator[Wiring]:
    """`plain` has only a size. If that does not lie along the scanned rows, it runs on."""
    if plain.mistake():
        yield plain._replace(rows=1, columns=plain.rows * plain.columns)
    for width, height, turn in itertools.product(*map(divisors, plain.size), TURNS):
        turned = plain._replace(module=Size(width, height), turn=turn)
        if not turned.mistake():
            for order in orders(turned, answers):
                for interleave in interleaves(turned):
                    yield turned._replace(order=order, interleave=interleave)


def find(size: Size, rows: int, columns: int, colors: int,
         ask: Callable[[int], Optional[Place]]) -> Optional[Wiring]:
    """`ask` lights an output and tells where it is. None if no wiring fits."""
    answers: Answers = {}
    # Every wiring uses these first columns of row 0.
    pixels = max(size.width * size.height // rows, 1)
    for output in sorted({int((pixels - 1) * part) * colors for part in (0, 0.38, 0.71, 1)}):
        answers[output] = ask(output)
    if None in answers.values():
        return None

    plain = Wiring(size, size, Order(), Turn(), None, rows, columns, colors)
    left = sorted((wiring for wiring in candidates(plain, answers) if fits(wiring, answers)),
                  key=intricacy)
    places = list(itertools.product(range(size.width), range(size.height)))
    sample = random.Random(0).sample(places, min(SAMPLE, len(places)))
    checks = 0
    while left and len(answers) < MAX_QUESTIONS:
        best = left[0]
        unasked = {place: output for place in sample
                   if (output := best.output(*place)) not in answers}
        # Many wirings only say the same as the best in other words.
        rivals = list(itertools.islice((other for other in left if any(
            other.output(*place) != output for place, output in unasked.items())), MOST_RIVALS))
        checks += not rivals
        if checks > CHECKS or not unasked:
            return best
        output = unasked[max(unasked, key=lambda place: sum(
            rival.output(*place) != unasked[place] for rival in rivals))]
        answers[output] = ask(output)
        left = [wiring for wiring in left if fits(wiring, {output: answers[output]})]
    return None
