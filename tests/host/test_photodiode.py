# SPDX-License-Identifier: GPL-2.0
"""Flicker from a light sensor's samples, on light whose flicker is known."""

import math
import random
from pathlib import Path

import pytest

from stledvcom import Failure
from stledvcom.vcom.meters.photodiode import Photodiode, Sample


def light_of(diode, percent, refresh, rate=800, hum_hz=50, hum=0, stalls=0, held=0,
             seen=lambda light, seconds: light, seed=1):
    """As polling gives them: unevenly, and with gaps where the program did not run."""
    rng, samples, seconds = random.Random(seed), [], 0
    while seconds < diode.window:
        phase = 2 * math.pi * (seconds // held * held if held else seconds)
        light = 1000 * (1 + percent / 200 * math.sin(phase * refresh / 2 + seed)) + hum * (
            math.sin(phase * hum_hz) + math.cos(2 * phase * hum_hz)
            + 0.2 * math.cos(4 * phase * hum_hz))
        samples.append(Sample(seconds, round(seen(light + 5 * seconds * (not held), seconds))))
        seconds += rng.uniform(0.9, 1.1) / rate + 0.015 * (rng.random() < stalls)
    return samples


def flicker(percent, refresh=60, mains=None, off=1, **options):
    diode = Photodiode(Path("adc"), refresh, mains, 1)
    return diode.flicker(light_of(diode, percent, refresh * off, **options))


def survey(real, given=60, percents=(11.2, 6.4, 10.6), **options):
    """A panel's first measurements."""
    diode = Photodiode(Path("adc"), given, None, 1)
    return [diode.flicker(light_of(diode, percent, real, seed=seed, **options))
            for seed, percent in enumerate(percents)]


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


@pytest.mark.parametrize("rail, seen", [
    (1023, lambda light, _: min(light + 45, 1023)), (1023, lambda light, _: 1023),
    (990, lambda light, _: min(light, 990)), (1015, lambda light, _: min(light, 1015)),
    (995, lambda light, _: max(light, 995))])
def test_clipping_is_named(rail, seen):
    with pytest.raises(Failure, match=f"the ADC clips: .*% of the samples of adc are {rail},"):
        flicker(5.4, seen=seen)


@pytest.mark.parametrize("noise", [0, 0.3, 1, 5])
def test_steady_light_is_not_taken_for_clipped(noise):
    rng = random.Random(2)
    for percent in (0, 0.1, 0.3, 0.6, 1, 3) * 4:
        offset = rng.random()
        assert flicker(percent, seen=lambda light, _: rng.gauss(light + offset, noise)) == \
            pytest.approx(percent, abs=0.15 + noise / 10)


@pytest.mark.parametrize("real, given", [(50, 60), (56, 60), (75, 60), (60, 50), (144, 60),
                                         (30, 60), (60, 90)])
def test_another_refresh_rate_is_named(real, given):
    with pytest.raises(Failure, match=f"about {real / 2:g} Hz, .* give --refresh {real}\\."):
        survey(real, given, hum=30)


@pytest.mark.parametrize("real", [60, 59.94, 60.6])
@pytest.mark.parametrize("percents", [(11.2, 6.4, 10.6), (0.5, 0.3, 0.4), (0, 0, 0)])
def test_a_tone_that_does_not_follow_vcom_is_no_other_refresh_rate(real, percents):
    def with_ripple(light, seconds):
        return light + 40 * math.sin(2 * math.pi * 83 * seconds)

    assert survey(real, percents=percents, hum=100, hum_hz=50.2, seen=with_ripple) == \
        pytest.approx(percents, abs=0.2)


@pytest.mark.parametrize("hertz", [120, 200, 240, 1000, 25000])
@pytest.mark.parametrize("duty", [0.1, 0.5, 0.9])
def test_a_pulsed_backlight_is_named(hertz, duty):
    with pytest.raises(Failure, match="the backlight is pulsed"):
        flicker(5, seen=lambda light, seconds: 20 + light * (seconds * hertz % 1 < duty))
