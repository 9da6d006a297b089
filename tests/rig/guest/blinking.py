# SPDX-License-Identifier: GPL-2.0
"""A part of make bench: what 200 LEDs cost that blink alike."""

import time
from typing import Any

from . import peers
from .board import LEDS, Board, Files

OUTPUTS = 256
BLINKING = range(200)
DELAY_MS = 250
SECONDS = 5


def blink_alike(board: Board, prefix: str) -> dict[str, float]:
    """Starts the LEDs one after the other, and measures once they have had time to settle."""
    for output in BLINKING:
        led = Files(LEDS / f"{prefix}{output}")
        led["trigger"] = "timer"
        led["delay_on"] = led["delay_off"] = DELAY_MS
        time.sleep(0.003)
    time.sleep(1)

    pins = board.chains[0]
    pins.set("clear")
    before = board.part.read()
    time.sleep(SECONDS)
    after, reading = board.part.read(), pins.read()
    assert not board.breaches(), board.breaches()

    edges = 2 * sum(reading.all("pulses")) / len(BLINKING)
    return {"loads_an_edge": reading["loads"] / edges, "cpu": after.cpu_share_since(before),
            "most_lit": reading["most_lit"]}


def ours(board: Board, bus: str) -> dict[str, float]:
    board.reset()
    return blink_alike(board, f"{board.chain(bus, OUTPUTS // 16).label}::out")


def peer(board: Board, bus: str) -> dict[str, float]:
    board.reset()
    board.wire("three-wire", OUTPUTS // 16, parameters="no_oe")
    board.apply(peers.shift_register_leds(OUTPUTS, bus == "gpio", BLINKING))
    time.sleep(1)
    return blink_alike(board, "peer")


def compare(board: Board, figures: dict[str, Any]) -> None:
    print("Blinking")
    figures["blinking"] = [{"bus": bus.upper(), "method": method, **measure(board, bus)}
                           for bus in ("spi", "gpio")
                           for method, measure in (("ours", ours), ("gpio-74x164", peer))]
