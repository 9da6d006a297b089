# SPDX-License-Identifier: GPL-2.0
"""The emulated light sensor, through the kernel's IIO interface."""

import array
import cmath
import statistics
import time

import pytest

from support import fails


def amplitude(samples, hertz):
    """Of one tone, in samples that are pairs of a time and a value."""
    mean = statistics.fmean(value for _, value in samples)
    return 2 / len(samples) * abs(sum((value - mean) * cmath.exp(2j * cmath.pi * hertz * when)
                                      for when, value in samples))


def one_second(sensor, hertz=1000):
    for name, value in (("sampling_frequency", hertz), ("scan_elements/in_voltage0_en", 1),
                        ("buffer/length", 2 * hertz), ("buffer/enable", 1)):
        sensor[name] = value
    time.sleep(1.0005)
    with fails(16):
        sensor["in_voltage0_raw"]
    with open(f"/dev/{sensor.path.name}", "rb", buffering=0) as buffer:
        values = array.array("H", buffer.read(4 * hertz))
    sensor["buffer/enable"] = 0
    assert len(values) == hertz
    return [(i / hertz, value) for i, value in enumerate(values)]


@pytest.mark.parametrize("code, depth", [(83, 0.005), (63, 0.025), (93, 0.015)])
def test_flicker_follows_the_distance_from_the_best_code(board, code, depth):
    board.dac.set(f"fit={code}")
    samples = one_second(board.fit_photodiode())
    assert statistics.fmean(value for _, value in samples) == pytest.approx(2000, abs=0.3)
    assert [amplitude(samples, hertz) for hertz in (30, 50, 100, 150, 60)] == pytest.approx(
        [2000 * depth, 20, 60, 10, 0], abs=0.4)


def test_the_frame_rate_the_mains_and_the_noise_are_knobs(board):
    sensor = board.fit_photodiode(frame_millihz=90_000, mains_millihz=60_000, noise=0)
    samples = one_second(sensor, 800)
    assert [amplitude(samples, hertz) for hertz in (45, 60, 120, 30, 50)] == pytest.approx(
        [48, 20, 60, 0, 0], abs=0.2)

    board.photodiode.set(frame_millihz=0, mains_millihz=0, noise=30)
    assert statistics.stdev(value for _, value in one_second(sensor)) == pytest.approx(30, rel=0.1)


def test_a_single_reading_takes_a_conversion_and_saturates(board):
    sensor = board.fit_photodiode(conversion_us=2000)
    start = time.monotonic()
    samples = []
    while time.monotonic() < start + 1:
        value = int(sensor["in_voltage0_raw"])
        samples.append((time.monotonic(), value))
    assert len(samples) == pytest.approx(500, rel=0.02)
    assert amplitude(samples, 30) == pytest.approx(48, abs=1)

    board.photodiode.set(mean=5000)
    assert sensor["in_voltage0_raw"] == "4095"
