# SPDX-License-Identifier: GPL-2.0
"""make bench, inside the machine: measures, and leaves the figures as JSON."""

import contextlib
import itertools
import json
import re
import sys
import time
from pathlib import Path
from typing import Any, Callable

from . import meters, peers
from .board import LEDS, SPI_PINS, TIED_LOW, Board, Chain, Device, KernelLog, read, write
from ..fdt import Node
from .init import OUT
from ..overlay import Overlay

Row = dict[str, Any]

SIZES = (16, 256, 4096)
BUSES = ("spi", "gpio")


def ramp(outputs: int) -> list[int]:
    """As many distinct levels as fit, with 1 and 255 among them."""
    if outputs == 16:
        return [0, 1, 2, 3, 7, 16, 33, 64, 100, 127, 128, 170, 201, 253, 254, 255]
    return list(range(256)) * (outputs // 256)


def wire_like_a_74hc595(board: Board, outputs: int, peer: Overlay) -> None:
    board.reset()
    board.chains[0].set("power", **{**SPI_PINS, "chips": outputs // 16, "le": 8, "oe": TIED_LOW})
    board.apply(peer)
    time.sleep(0.1)


def dimming(board: Board, levels: list[int], work: Callable[[], None]) -> Row:
    board.chains[0].set("clear")
    before = board.part.read()
    work()
    after, reading = board.part.read(), board.chains[0].read()
    seconds, periods = reading["window_ns"] / 1e9, reading.all("pulses")[levels.index(64)]
    return {"seconds": seconds, "cpu": after.cpu_share_since(before), "hz": periods / seconds,
            "loads": reading["loads"] / periods, "error": meters.worst_error(reading, levels),
            "seen": meters.levels_seen(reading, levels.index(255))[:256]}


def ours(board: Board, chain: Chain) -> Row:
    levels = ramp(chain.outputs)
    chain.show(levels, 1)
    wakeups = meters.thread_wakeups()
    row = dimming(board, levels, lambda: time.sleep(1 if chain.outputs < 4096 else 4))
    return {**row, "wakeups": (meters.thread_wakeups() - wakeups) / row["seconds"]}


def counting_pwm(board: Board, outputs: int, bus: str) -> Row:
    levels = ramp(outputs)
    periods = {16: 200 if bus == "spi" else 100, 256: 50 if bus == "spi" else 20, 4096: 2}[outputs]
    device = str(next(Path("/dev").glob("spidev*.0")))
    steps = peers.pwm_steps(bytes(levels))
    peers.send(device, steps[-1:])
    return dimming(board, levels, lambda: peers.send(device, steps * periods))


def burst(board: Board, prefix: str, outputs: range) -> Row:
    """Sets dark LEDs one after the other, and sees when the last one lights."""
    for value in (0, 255):
        board.chains[0].set("clear", watch=outputs[-1])
        for output in outputs:
            write(LEDS / f"{prefix}{output}" / "brightness", value)
        time.sleep(1)
    reading = board.chains[0].read()
    assert reading.all("lit") == list(outputs)
    return {"loads": reading["loads"],
            "ms": (reading.all("edges_ns")[0] - reading["start_ns"]) / 1e6}


def compare_on(board: Board, figures: Row, bus: str, outputs: int) -> None:
    def both_boards(kind: str, method: str, measure: Callable[[], Row]) -> None:
        for busy in (0, 1):
            board.part.set(busy=busy)
            figures.setdefault(kind, []).append(
                {"bus": bus, "outputs": outputs, "busy": busy, "method": method, **measure()})
        board.part.set(busy=0)
        assert not board.breaches(), board.breaches()

    # gpio-74x164 reaches only the last 2048 outputs of a chain.
    last = range(outputs)[-256:]

    board.reset()
    chain = board.chain(bus, outputs // 16)
    both_boards("burst", "ours", lambda: burst(board, f"{chain.label}::out", last))
    both_boards("dimming", "ours", lambda: ours(board, chain))
    away, stray = meters.detection_cost_ns(chain)
    figures.setdefault("detection", []).append(
        {"bus": bus, "outputs": outputs, "away_us": away / 1e3, "stray_us": stray / 1e3})

    wire_like_a_74hc595(board, outputs, peers.spidev(bus == "gpio"))
    both_boards("dimming", "counting PWM", lambda: counting_pwm(board, outputs, bus))

    wire_like_a_74hc595(board, outputs, peers.shift_register_leds(outputs, bus == "gpio", last))
    both_boards("burst", "gpio-74x164", lambda: burst(board, "peer", last))


def compare(board: Board, figures: Row) -> None:
    for bus, outputs in itertools.product(BUSES, SIZES):
        print(f"{outputs} outputs on {bus.upper()}")
        compare_on(board, figures, bus, outputs)


def details(board: Board, figures: Row) -> None:
    """The figures that are not comparisons: 256 outputs on SPI, unless they say otherwise."""
    print("Details")
    found = figures["details"] = {}
    board.reset()
    chain = board.chain("spi", 16)

    found["From a write to the light, on/off"] = \
        f"{meters.write_to_light_ns(board, chain, 0, 255) / 1e3:.0f} µs"
    delays = []
    for phase in range(16):
        chain.show([0, *range(1, 256)], 0.02 + phase / 4000)
        delays.append(meters.write_to_light_ns(board, chain, 0, 1))
    found["From a write to the light, dimming, worst of 16"] = f"{max(delays) / 4e6:.2f} periods"

    chain.show([255, 100], 0.1)
    found["Loads per period, one dimmed LED beside a lit one"] = \
        f"{chain.pins.measure(1)['loads'] / 250:.1f}"
    found["Stepping between 127 and 128: worst window of one period"] = \
        f"{meters.step_error(chain, list(range(1, 256))):.1%} of full light off"

    for curve in ("cie1931", "linear"):
        chain["brightness_curve"] = curve
        chain.show(range(256), 0.5)
        reading = chain.pins.measure(1)
        figures[curve] = meters.levels_seen(reading)
        found[f"Light that a full LED loses in a ramp, {curve}"] = f"{1 - reading.duty()[255]:.2%}"

    board.part.set("clear", irq_probe=1)
    chain["brightness_curve"] = "cie1931"
    time.sleep(0.05)
    found["Interrupts off, at most"] = f"{board.part.read()['irq_latency_ns'] / 1e3:.0f} µs"

    for wiring, outputs in (("spi", 256), ("spi", 16), ("gpio", 256)):
        board.reset()
        chain = board.chain(wiring, outputs // 16, parameters="refresh=5000")
        row = ours(board, chain)
        found[f"Highest refresh, {outputs} outputs on {wiring.upper()}"] = \
            f"{row['hz']:.0f} Hz, at {row['cpu']:.1%} CPU"
    for wiring, parameters, name in (("spi", "no_oe", "without /OE"),
                                     ("three-wire", "", "three wires")):
        board.reset()
        found[f"Worst level error, {name}"] = \
            f"{ours(board, board.chain(wiring, 16, parameters=parameters))['error']:.2f} steps"


def slab_kib() -> int:
    """Shrinking a cache also empties KASAN's quarantine of it."""
    time.sleep(1)
    for shrink in Path("/sys/kernel/slab").glob("*/shrink"):
        write(shrink, 1)
    match = re.search(r"Slab:\s*(\d+)", read(Path("/proc/meminfo")))
    assert match
    return int(match[1])


def managed_kib(device: Device) -> float:
    """All that the driver keeps is a managed resource, and the kernel can log each one's size."""
    switch = Path("/sys/module/devres/parameters/log")
    device.unbind()
    with contextlib.closing(KernelLog()) as log:
        write(switch, 1)
        device.bind()
        write(switch, 0)
        sizes = re.findall(r"DEVRES ADD .*\((\d+) bytes\)", log())
    assert sizes
    return sum(map(int, sizes)) / 1024


def probing(board: Board, figures: Row) -> None:
    """On the host's clock, with every debugging check of the test kernel on"""
    def cycle(device: Device) -> Row:
        rows = []
        for _ in range(3):
            started = time.monotonic()
            device.unbind()
            unbound = time.monotonic()
            device.bind()
            rows.append((time.monotonic() - unbound, unbound - started))
        return {"probe_ms": 1e3 * min(row[0] for row in rows),
                "unbind_ms": 1e3 * min(row[1] for row in rows)}

    figures["probing"] = []
    for what, outputs in itertools.product(("none", "all"), (256, 4096)):
        board.reset()
        tree = board.wire("spi", outputs // 16)
        if what == "none":
            tree.device().children.append(Node("led").set({"status": "disabled"}))
        before = slab_kib()
        chain = board.bind(tree)
        figures["probing"].append({"outputs": outputs, "leds": what, "slab": slab_kib() - before,
                                   **cycle(chain), "own": managed_kib(chain)})


if __name__ == "__main__":
    results: Row = {}
    for part in {"model": (compare, details), "host": (probing,)}[sys.argv[1]]:
        part(Board(), results)
    (OUT / "figures.json").write_text(json.dumps(results))
