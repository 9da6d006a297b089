# SPDX-License-Identifier: GPL-2.0
"""Dimmed pictures, and what a person would see of them. The tests and the benchmark share these."""

import random
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from .board import Board, Chain, Files, add_led, read

SPARSE = [255, 0, 1, 2, 3, 7, 16, 33, 64, 100, 127, 128, 170, 201, 253, 254]
EVERY_BIT = [255, 1, 2, 4, 8, 16, 33, 64, 127, 128]

# The PWM takes over once there has been one duty for 50 ms.
TAKE_OVER_S = 0.08

FOREIGN_TRANSFERS = {"flood": 1, "flood_bytes": 4096, "flood_gap_us": 100_000}


@dataclass
class Seen:
    """`error` is the worst of any output in steps, and `full` the light of one at 255."""

    hz: int
    cpu: float
    wake_ups: float
    loads: float
    full: float
    error: float
    wobble: float
    dark_ms: float
    steps: list[float]


def ramp(outputs: int) -> list[int]:
    """As many distinct levels as fit, with 1 and 255 among them."""
    return SPARSE if outputs == 16 else list(range(256)) * (outputs // 256)


def every_plane(outputs: int) -> list[int]:
    return (SPARSE * outputs)[:outputs]


def noise(pixels: int) -> list[int]:
    """A picture that needs every plane in every row."""
    rng = random.Random(13)
    return [255, 1, 2, 4, 8, *(rng.randrange(256) for _ in range(pixels - 5))]


def rising(values: Sequence[float]) -> bool:
    return all(a < b for a, b in zip(values, values[1:]))


def long_chain(board: Board, wiring: str = "spi") -> tuple[Chain, list[int]]:
    """4096 outputs, and a ramp with one LED on each chip. More would only slow the probe."""
    tree = board.wire(wiring, 256)
    levels = [0] * 4096
    for level in range(256):
        add_led(tree.device(), 16 * level + level % 16)
        levels[16 * level + level % 16] = level
    return board.bind(tree), levels


def beside_lines(board: Board, chips: int) -> Chain:
    """A chain on GPIOs whose last output is a GPIO line"""
    tree = board.wire("gpio", chips)
    tree.device().set({"gpio-controller": True, "#gpio-cells": 2})
    for output in range(16 * chips - 1):
        add_led(tree.device(), output)
    return board.bind(tree)


def watch(board: Board, chain: Chain, levels: Sequence[int], seconds: float = 1.5,
          settle: float = 0.3, wanted: Optional[Sequence[float]] = None) -> Seen:
    """Shows a picture and measures it. `wanted` is its light in steps, if not its levels."""
    chain.show(levels, settle)
    chain.pins.set("clear", wobble=1)
    before = board.part.read()
    time.sleep(seconds)
    after, reading = board.part.read(), chain.pins.read()
    chain.pins.set(wobble=0)

    brightest = max(range(len(levels)), key=levels.__getitem__)
    light = reading.mean()
    steps = [levels[brightest] * part / light[brightest] for part in light]
    hz = int(chain["actual_refresh_hz"])
    return Seen(
        hz=hz, cpu=after.cpu_share_since(before),
        wake_ups=(after["wake_ups"] - before["wake_ups"] - 1) / seconds,
        loads=reading["loads"] / seconds / max(hz, 1), full=light[brightest],
        error=max(abs(step - level) for step, level in zip(steps, wanted or levels)),
        wobble=max(reading.wobble()), steps=steps,
        dark_ms=max(ns for ns, level in zip(reading.all("longest_dark_ns"), levels) if level) / 1e6)


def cie1931(level: int) -> float:
    """The light of a level on the CIE curve, in steps."""
    lightness = 100 * level / 255
    return 255 * (lightness / 903.3 if lightness <= 8 else ((lightness + 16) / 116) ** 3)


def beside_passing_greys(chain: Chain) -> list[float]:
    """An LED at 255 as an eye sees it, while faint ones come for a second and are gone for three"""
    chain.show([255], 0.1)
    chain.pins.set("clear", wobble=1, watch=0)
    time.sleep(0.1)
    chain.show([255, 1, 2, 4], 1)
    chain.show([255], 3)
    light = chain.pins.read().filtered()
    chain.pins.set(wobble=0)
    return light


def fastest_change(filtered: Sequence[float], seconds: float) -> float:
    return max(abs(a - b) for a, b in zip(filtered, filtered[round(seconds / 100e-6):]))


def pulses_darkness(board: Board, chain: Chain) -> float:
    """The part of its light that an LED at 255 loses beside EVERY_BIT"""
    chain.show([])
    full = watch(board, chain, EVERY_BIT, 0.1).full
    return max(1 - 255 * full / int(chain["global_brightness"]), 0)


def hand_over(chain: Chain, level: int) -> tuple[float, float]:
    """Output 0 is held under the PWM, beside EVERY_BIT, and under the PWM again.

    Returns its least and its greatest light, as parts of the PWM's.
    """
    chain.show([], 0.01)
    chain.show([level, level], TAKE_OVER_S)
    chain.pins.set("clear", wobble=1, watch=0)
    time.sleep(0.07)
    assert chain.pins.read()["clocks"] == 0
    chain.show([level, *EVERY_BIT], 0.2 + level / 1e5)
    assert chain["actual_refresh_hz"] != "0"
    chain.show([level, level], TAKE_OVER_S + 0.07)
    assert level == 255 or chain["actual_refresh_hz"] == "0"
    light = chain.pins.read().filtered()
    chain.pins.set(wobble=0)
    return min(light) / light[0], max(light) / light[0]


def frame_to_light_ns(board: Board, chain: Chain) -> int:
    """From just before a frame switches all LEDs of a dark chain on, until they are."""
    chain.show([], 0.1)
    chain.pins.set("clear", watch=chain.outputs - 1)
    before = board.part.read()["now_ns"]
    chain.show([255] * chain.outputs, 0.1)
    return chain.pins.read().all("edges_ns")[0] - before


def own_figures(chain: Files) -> dict[str, str]:
    """What the driver has measured for itself."""
    text = read(Path("/sys/kernel/debug/leds-stp16", chain.path.name, "timing"))
    return {name: value for name, value in map(str.split, text.splitlines())}
