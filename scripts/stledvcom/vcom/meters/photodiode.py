# SPDX-License-Identifier: GPL-2.0
"""Works flicker out from a plain light sensor's raw samples.

A panel swaps polarity with each frame, so a wrong VCOM makes its light pulse at half the refresh
rate. That tone is fitted by least squares, together with the hum of the mains. Unlike a Fourier
transform, a fit needs no even spacing of the samples, which a program that polls cannot keep.

Light that would make a bad panel read well is refused: clipped, pulsed, or of another rate.
"""

import cmath
import math
import os
import time
from collections import Counter
from operator import mul
from pathlib import Path
from statistics import median
from typing import NamedTuple, Optional

from ... import Failure
from ..causes import Cause, Fault
from .meter import within
from .readings import reading_in

# A measurement lasts for this many periods of the tone, and of its beat with the nearest hum.
PERIODS, BEATS = 10, 3
LONGEST_S = 3

# More samples than one in this time would cost more to fit than they are worth.
SHORTEST_STEP_S = 0.0005

# A panel's first measurements lie far apart. They are searched for flicker at these refresh rates.
SURVEY, REFRESH_RATES = 3, range(20, 251)


class Sample(NamedTuple):
    seconds: float
    light: float


def dot(first: list[float], second: list[float]) -> float:
    return float(sum(map(mul, first, second)))


def least_squares(columns: list[list[float]], values: list[float]) -> list[float]:
    """Solves the normal equations by Gauss-Jordan elimination."""
    rows = [[dot(column, other) for other in (*columns, values)] for column in columns]
    for at in range(len(rows)):
        if rows[at][at] < 1e-3 * len(values):
            raise Failure("sampling is too uneven to tell flicker from hum")
        pivot = [cell / rows[at][at] for cell in rows[at]]
        rows = [pivot if index == at else [a - row[at] * b for a, b in zip(row, pivot)]
                for index, row in enumerate(rows)]
    return [row[-1] for row in rows]


def clipped_at(lights: list[float]) -> Optional[float]:
    """The value at which samples pile up. Noise makes the extremes of real light its rarest."""
    counts = Counter(lights)
    low, *inner, high = sorted(counts) * (1 if len(counts) > 1 else 2)
    for end, other in ((high, low), (low, high)):
        rivals = [counts[value] for value in inner] or [counts[other] * (other != end)]
        # Very steady light has few values too, but not those at the end of a converter's range.
        full_scale = end >= 255 and math.log2(end + 1).is_integer()
        if counts[end] > max(len(lights) / 20, 3 * max(rivals)) and (len(inner) > 2 or full_scale):
            return end
    return None


class Photodiode:
    """For one panel."""

    def __init__(self, path: Path, refresh_hz: float, mains_hz: Optional[float], timeout: float):
        self.path, self.timeout, self.tone = path, timeout, refresh_hz / 2
        # Wires pick up the mains itself, and lamps pulse at twice its frequency.
        self.hum = [mains * times for mains in ([mains_hz] if mains_hz else [50, 60])
                    for times in (1, 2)]
        nearest = min(self.hum, key=lambda hum: abs(hum - self.tone))
        if abs(nearest - self.tone) < BEATS / LONGEST_S:
            raise Failure(f"flicker at {self.tone:g} Hz cannot be told from mains hum at "
                          f"{nearest:g} Hz: " + ("use another refresh rate" if mains_hz else
                                                 "give your mains frequency with --mains"))
        self.window = max(PERIODS / min(self.tone, 30), BEATS / abs(nearest - self.tone))
        self.least_rate = 2.1 * max(self.tone, *self.hum)
        self.keeps_up = False
        self.spectra: list[dict[float, float]] = []

    def __call__(self, code: int) -> float:
        with within(self.window + self.timeout, f"{self.path} gave no reading"):
            samples = self.sample()
        return self.flicker(samples)

    def sample(self) -> list[Sample]:
        if not self.path.is_file() and self.path.exists():
            raise Failure(f"{self.path} is not a file that reads as one sample, such as an ADC's "
                          "in_voltage0_raw")
        texts = []
        with open(self.path, "rb", buffering=0) as file:
            start = time.monotonic()
            while (before := time.monotonic()) < start + self.window:
                text = os.pread(file.fileno(), 64, 0)
                after = time.monotonic()
                texts.append(((before + after) / 2 - start, after - before, text))
                time.sleep(max(before + SHORTEST_STEP_S - after, 0))

        # If we were preempted during a read, there is no telling when its sample was taken.
        usual = sorted(took for _, took, _ in texts)[len(texts) // 2]
        values = {text: reading_in(text.decode("utf-8-sig", "replace"))
                  for text in {text for _, _, text in texts}}
        return [Sample(seconds, values[text]) for seconds, took, text in texts
                if took < 2 * usual + SHORTEST_STEP_S]

    def check_rate(self, samples: list[Sample]) -> None:
        rate = len(samples) / self.window
        # A slow sensor may answer at once, with its last result.
        changes = [new.seconds for old, new in zip(samples, samples[1:]) if new.light != old.light]
        if len(changes) > 2 and not self.keeps_up:
            held = min(later - earlier for earlier, later in zip(changes, changes[1:]))
            self.keeps_up = held < 0.75 / self.tone
            rate = rate if self.keeps_up else min(rate, 1 / held)
        if rate < self.least_rate:
            raise Failure(f"sampling is too slow: {self.path} gives {rate:.0f} samples a second, "
                          f"and {self.least_rate:.0f} are needed. Raise its sampling frequency.")

    def check_light(self, lights: list[float], unexplained: float) -> None:
        """`unexplained` is the RMS of what the fit leaves, as a part of the mean light."""
        row = sorted(abs(light) for light in lights)
        dark, bright = row[len(row) // 50], row[-1]
        if unexplained > 0.1 and dark < 0.6 * bright:
            raise Fault(Cause.BACKLIGHT, f"the backlight is pulsed: {self.path} swings between "
                        f"{dark:g} and {bright:g}. Turn the backlight up fully, or give the "
                        "photodiode a low-pass filter.")
        if (end := clipped_at(lights)) is not None:
            raise Fault(Cause.CLIPPED, f"the ADC clips: {lights.count(end) / len(lights):.0%} of "
                        f"the samples of {self.path} are {end:g}, which hides flicker. Set the "
                        "gain so that the light gives about half of the ADC's range.")

    def spectrum(self, samples: list[Sample], weights: list[float]) -> dict[float, float]:
        """The swing at each frequency that flicker may have, from samples less hum and mean."""
        highest = len(samples) / self.window / 2
        tones = [rate / 2 for rate in REFRESH_RATES if rate / 2 < highest
                 and all(abs(rate / 2 - hum) * self.window > 2 for hum in self.hum)]
        return {hertz: 400 / sum(weights) * abs(sum(
                    cmath.rect(weight * light, 2 * math.pi * hertz * seconds)
                    for weight, (seconds, light) in zip(weights, samples)))
                for hertz in (*tones, self.tone)}

    def check_refresh(self) -> None:
        """Light has many tones. The flicker is the one that changes most from code to code."""
        swings = {hertz: [spectrum[hertz] for spectrum in self.spectra]
                  for hertz in self.spectra[0] if all(hertz in each for each in self.spectra)}
        change = {hertz: max(each) - min(each) for hertz, each in swings.items()}
        found = max(change, key=change.__getitem__)
        if change[found] > max(1.1 * change[self.tone], 8 * median(change.values())) and \
                max(swings[found]) > 1.1 * max(swings[self.tone]):
            raise Fault(Cause.REFRESH, f"the flicker is at about {found:g} Hz, not at "
                        f"{self.tone:g} Hz. If the panel's refresh rate is {2 * found:g} Hz, give "
                        f"--refresh {2 * found:g}.")

    def flicker(self, samples: list[Sample]) -> float:
        """The tone's swing from peak to peak, in percent of the mean light."""
        self.check_rate(samples)
        # Tapering the ends keeps out what is not fitted: harmonics, and a backlight's PWM.
        taper = [math.sin(math.pi * seconds / self.window) for seconds, _ in samples]
        columns = [[wave(2 * math.pi * hertz * seconds) for seconds, _ in samples]
                   for hertz in (self.tone, *self.hum) for wave in (math.cos, math.sin)]
        columns += [[2 * seconds / self.window - 1 for seconds, _ in samples], [1.0] * len(samples)]
        lights = [light for _, light in samples]
        fit = least_squares([list(map(mul, column, taper)) for column in columns],
                            list(map(mul, taper, lights)))
        swing, mean = 2 * math.hypot(*fit[:2]), abs(fit[-1])
        if mean <= swing / 4:
            raise Failure(f"{self.path} sees no light")

        def without(first: int) -> list[float]:
            return [(light - dot(row, fit[first:])) / mean
                    for light, *row in zip(lights, *columns[first:])]

        self.check_light(lights, math.hypot(*without(0)) / math.sqrt(len(lights)))
        if len(self.spectra) < SURVEY:
            self.spectra.append(self.spectrum(
                [Sample(seconds, rest) for (seconds, _), rest in zip(samples, without(2))],
                list(map(mul, taper, taper))))
            if len(self.spectra) == SURVEY:
                self.check_refresh()
        return round(100 * swing / mean, 4)
