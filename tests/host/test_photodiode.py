# SPDX-License-Identifier: GPL-2.0
"""Flicker from a light sensor's samples, on light whose flicker is known."""

import math
import random
from pathlib import Path

import pytest

from stledvcom import Failure
from stledvcom.vcom.photodiode import Photodiode, Sample


def flicker(percent, rate=800, refresh=60, mains=None, hum_hz=50, hum=0, stalls=0, held=0, off=1):
    """As polling gives them: unevenly, and with gaps where the program did not run."""
    rng, diode = random.Random(1), Photodiode(Path("adc"), refresh, mains, 1)
    samples, seconds = [], 0
    while seconds < diode.window:
        phase = 2 * math.pi * (seconds // held * held if held else seconds)
        light = 1000 * (1 + percent / 200 * math.sin(phase * refresh * off / 2 + 1)) + hum * (
            math.sin(phase * hum_hz) + math.cos(2 * phase * hum_hz)
            + 0.2 * math.cos(4 * phase * hum_hz))
        samples.append(Sample(seconds, round(light + 5 * seconds * (not held))))
        seconds += rng.uniform(0.9, 1.1) / rate + 0.015 * (rng.random() < stalls)
    return diode.flicker(samples)


@pytest.mark.parametrize("options", [
    {}, {"rate": 300}, {"off": 59.94 / 60}, {"off": 1.01}, {"stalls": 0.01}, {"refresh": 90},
    {"refresh": 144}, {"refresh": 30}])
@pytest.mark.parametrize("hum_hz", [50, 50.2, 59.9])
def test_hum_of_50_times_the_flicker_is_rejected(options, hum_hz):
    assert flicker(0.4, hum=100, hum_hz=hum_hz, **options) == pytest.approx(0.4, abs=0.15)
    assert flicker(20, hum=100, hum_hz=hum_hz, **options) == pytest.approx(20, rel=0.02)


def test_flicker_at_the_frequency_of_the_mains():
    with pytest.raises(Failure, match="60 Hz: give your mains frequency with --mains"):
        flicker(3, refresh=120)
    assert flicker(3, refresh=120, mains=50, hum=100) == pytest.approx(3, abs=0.1)
    with pytest.raises(Failure, match="use another refresh rate"):
        flicker(3, refresh=120, mains=60)


@pytest.mark.parametrize("options, rate", [({"rate": 128}, "12."), ({"held": 0.04}, "2.")])
def test_slow_sampling_is_named(options, rate):
    with pytest.raises(Failure, match=f"too slow: adc gives {rate} samples a second, and 252"):
        flicker(10, **options)


def test_darkness_is_named():
    diode = Photodiode(Path("adc"), 60, None, 1)
    with pytest.raises(Failure, match="sees no light"):
        diode.flicker([Sample(n / 1000, 0) for n in range(333)])
