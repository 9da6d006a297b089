# SPDX-License-Identifier: GPL-2.0
"""The search behind ledchain layout --find."""

import random
from pathlib import Path

import pytest

from panels import PANELS, chain_of
from stledvcom.ledchain.display import config, finder, layout
from stledvcom.ledchain.display.wiring import Interleave, Size, Wiring

# Of 25, the size takes one, the colours up to four, and the test picture one.
MOST_PLACES = 19


def search(size, rows, columns, depth, places):
    """The keys that are found, and the place that they give each pixel's first output."""
    asked = []
    wiring = finder.find(Size(*size), rows, columns, depth,
                         lambda output: asked.append(output) or places.get(output))
    assert len(set(asked)) == len(asked) <= MOST_PLACES
    if not wiring:
        return None, None
    keys = {"size": Size(*size), "colors": "rgb"[:depth], **finder.keys(wiring)}
    section = config.parse(Path(), "[sign]\n" + "".join(f"{k} = {v}\n" for k, v in keys.items()))
    grid = layout.sign_of(section["sign"], chain_of(rows, columns)).grid
    return finder.keys(wiring), {pixel[0]: (x, y) for y, row in enumerate(grid)
                                 for x, pixel in enumerate(row)}


@pytest.mark.parametrize("name", PANELS)
def test_each_real_panel_is_found_with_few_keys(name):
    panel = PANELS[name]
    depth = {"red-green": 2, "rgb-strip": 3}.get(name, 1)
    places = {output: place[:2] for output in range(0, panel.rows * panel.columns, depth)
              if (place := panel.at(output))}
    keys, found = search(panel.size, panel.rows, panel.columns, depth, places)
    assert found == places and len(keys) <= 2
    assert name != "folded" or keys == {"module": "96x8"}


@pytest.mark.parametrize("seed", range(25))
def test_any_wiring_that_the_keys_describe_is_found(seed):
    rng = random.Random(seed)
    upright, turn = Size(rng.choice((8, 16)), rng.choice((8, 16))), rng.choice(finder.TURNS)
    module, rows, depth = turn.size(upright), rng.choice((1, 2, 4, 8)), rng.randint(1, 2)
    size = Size(module.width * rng.randint(1, 3), module.height * rng.randint(1, 2))
    weave = Interleave(rng.choice((1, 4, 8)), *(rng.random() < 0.3 for _ in range(4)))
    columns = size.width * size.height * depth // rows + rng.choice((0, 16))
    wiring = Wiring(size, module, rng.choice(finder.ORDERS), turn, weave, rows, columns, depth)
    places = {wiring.output(x, y): (x, y) for x in range(size.width) for y in range(size.height)}
    assert search(size, rows, columns, depth, places)[1] == places


def test_a_panel_with_no_rule_is_not_found():
    rows = [0, 5, 3, 6, 1, 7, 2, 4]
    assert search((32, 8), 8, 32, 1, {n: (n % 32, rows[n // 32]) for n in range(256)})[0] is None
    assert search((32, 8), 8, 32, 1, {})[0] is None
