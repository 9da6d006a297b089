# SPDX-License-Identifier: GPL-2.0
"""The search for least flicker, on curves whose minimum is known."""

import math
import random

import pytest

from stledvcom import Failure
from stledvcom.vcom.search import find_best

SHAPES = {
    "V": lambda d: 5 + abs(d),
    "lopsided": lambda d: 5 + (1.6 * d if d > 0 else -d),
    "round": lambda d: math.hypot(5, d),
    "saturating": lambda d: 2 + 40 * math.tanh(abs(d) / 40),
}


def search(flicker, least=0, greatest=127):
    codes = []

    def measure(code):
        assert least <= code <= greatest
        codes.append(code)
        return flicker(code)
    return find_best(measure, least, greatest), len(codes)


@pytest.mark.parametrize("shape", SHAPES)
def test_without_noise_it_is_exact_in_12(shape):
    for least, greatest in ((0, 127), (40, 100), (7, 9), (0, 88), (0, 87)):
        for best in range(least + 1, greatest):
            found, count = search(lambda code: SHAPES[shape](code - best), least, greatest)
            assert found == best and count <= 12


@pytest.mark.parametrize("shape, noise_of", [
    ("V", "reading"), ("V", "full scale"), ("lopsided", "reading"), ("round", "reading")])
def test_with_2_percent_noise_it_is_within_one_code_in_24(shape, noise_of):
    hits, runs, curve = 0, 200 if shape == "V" else 40, SHAPES[shape]
    for seed in range(runs):
        rng = random.Random(seed)
        best = rng.randint(1, 126)
        top = max(curve(-best), curve(127 - best))
        try:
            found, count = search(lambda code: rng.gauss(
                curve(code - best), 0.02 * (curve(code - best) if noise_of == "reading" else top)))
        except Failure:
            continue
        assert count <= 24
        hits += abs(found - best) <= 1
    print(f"{hits} of {runs}")
    assert hits >= 0.95 * runs


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize("curve, message", [
    (lambda code: 50, "flat"), (lambda code: 20 + code, "end of the range, code 0"),
    (lambda code: 150 - code, "end of the range, code 127")])
def test_no_dip_is_no_result(curve, message, noise):
    for seed in range(20):
        rng = random.Random(seed)
        with pytest.raises(Failure, match=message):
            search(lambda code: curve(code) * rng.gauss(1, noise))
