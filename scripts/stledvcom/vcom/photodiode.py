# SPDX-License-Identifier: GPL-2.0
"""Works flicker out from a plain light sensor's raw samples.

A panel swaps polarity with each frame, so a wrong VCOM makes its light pulse at half the refresh
rate. That tone is fitted by least squares, together with the hum of the mains. Unlike a Fourier
transform, a fit needs no even spacing of the samples, which a program that polls cannot keep.
"""

import math
import os
import time
from operator import mul
from pathlib import Path
from typing import NamedTuple, Optional

from .. import Failure
from .meter import answering, reading_in

# A measurement lasts for this many periods of the tone, and of its beat with the nearest hum.
PERIODS, BEATS = 10, 3
LONGEST_S = 3

# More samples than one in this time would cost more to fit than they are worth.
SHORTEST_STEP_S = 0.0005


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


class Photodiode:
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

    def __call__(self, code: int) -> float:
        with answering(self.path, self.window + self.timeout):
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

    def flicker(self, samples: list[Sample]) -> float:
        """The tone's swing from peak to peak, in percent of the mean light."""
        self.check_rate(samples)
        # Tapering the ends keeps out what is not fitted: harmonics, and a backlight's PWM.
        taper = [math.sin(math.pi * seconds / self.window) for seconds, _ in samples]
        columns = [[wave(2 * math.pi * hertz * seconds) for seconds, _ in samples]
                   for hertz in (self.tone, *self.hum) for wave in (math.cos, math.sin)]
        columns += [[2 * seconds / self.window - 1 for seconds, _ in samples], [1.0] * len(samples)]
        cosine, sine, *_, mean = least_squares(
            [list(map(mul, column, taper)) for column in columns],
            [weight * light for weight, (_, light) in zip(taper, samples)])
        swing = 2 * math.hypot(cosine, sine)
        if abs(mean) <= swing / 4:
            raise Failure(f"{self.path} sees no light")
        return round(100 * swing / abs(mean), 4)
