# SPDX-License-Identifier: GPL-2.0
"""make bench, inside the machine: measures, and leaves the figures as JSON."""

import contextlib
import dataclasses
import itertools
import json
import re
import sys
import time
from pathlib import Path
from typing import Any, Callable

from ..fdt import Node
from ..overlay import Overlay
from . import blinking, films, meters, peers, scenes
from .board import (BOARDS, LEDS, PWM_PIN, SPI_PINS, TIED_LOW, Board, Chain, Device, KernelLog,
                    read, write)
from .init import OUT

Row = dict[str, Any]

SIZES = (16, 256, 4096)
BUSES = ("spi", "gpio")

# What is shown, the board, the wiring, and the overlay's parameters
STEADY = [
    ("Quiet board", "quiet", "spi", ""),
    ("Loaded board", "loaded", "spi", ""),
    ("Idle Pi 4", "idle-pi4", "spi", ""),
    ("Pi 5", "pi5", "spi", ""),
    ("Zero board", "zero", "spi", ""),
    ("Dozing board", "dozing", "spi", ""),
    ("Harsh board", "harsh", "spi", ""),
    ("Foreign 4 KiB transfers", "foreign", "spi", ""),
    ("GPIO, loaded", "loaded", "gpio", ""),
    ("Three wires, loaded", "loaded", "three-wire", ""),
    ("No /OE, quiet", "quiet", "spi", "no_oe"),
    ("No /OE, loaded", "loaded", "spi", "no_oe"),
    ("CIE curve, quiet", "quiet", "spi", "cie1931"),
    ("CIE curve, loaded", "loaded", "spi", "cie1931"),
    ("Highest rate", "quiet", "spi", "refresh=5000"),
    ("1250 Hz, 75 % CPU allowed", "quiet", "spi", "refresh=1250,cpu=75"),
    ("Highest rate, 75 % allowed", "quiet", "spi", "refresh=5000,cpu=75"),
    ("Highest rate, GPIO", "quiet", "gpio", "refresh=5000"),
]

# What is shown, the board, chips and rows, whether it has every level, and the parameters
MATRICES = [
    ("8 rows of 32, on and off, quiet", "quiet", 2, 8, False, ""),
    ("8 rows of 32, 256 levels, loaded", "loaded", 2, 8, True, ""),
    ("8 rows of 32, 256 levels, Pi 5", "pi5", 2, 8, True, ""),
    ("8 rows of 32, on and off, Zero", "zero", 2, 8, False, ""),
    ("8 rows of 32, 256 levels, Zero", "zero", 2, 8, True, ""),
    ("8 rows of 32, 256 levels, dozing", "dozing", 2, 8, True, ""),
    ("16 rows of 64, 256 levels, 75 % allowed", "quiet", 4, 16, True, "cpu=75"),
]

# What is shown, the board, chips and rows, and the parameters; all on GPIOs
SHORT = [
    ("16 outputs, no /OE", "loaded", 1, 1, "no_oe"), ("16 outputs, no /OE", "pi5", 1, 1, "no_oe"),
    ("16 outputs, no /OE", "zero", 1, 1, "no_oe"), ("32 outputs, no /OE", "loaded", 2, 1, "no_oe"),
    ("32 outputs, no /OE", "pi5", 2, 1, "no_oe"),
    ("31 LEDs and a GPIO line", "loaded", 2, 1, "lines"),
    ("31 LEDs and a GPIO line", "pi5", 2, 1, "lines"), ("16 outputs", "loaded", 1, 1, ""),
    ("16 outputs", "pi5", 1, 1, ""), ("16 outputs", "zero", 1, 1, ""),
    ("16 outputs, highest rate", "loaded", 1, 1, "refresh=5000"),
    ("64 outputs", "loaded", 4, 1, ""), ("64 outputs", "pi5", 4, 1, ""),
    ("8 rows of 32", "loaded", 2, 8, ""), ("8 rows of 32", "pi5", 2, 8, ""),
    ("8 rows of 16", "zero", 1, 8, ""),
]

# How the rows are wired, and the overlay for that
ROW_KINDS: list[tuple[str, Callable[[Board], Overlay]]] = [
    ("7 rows of 80, register, SPI", lambda board: board.wire_register("spi", 80, 7)),
    ("8 rows of 64, register, SPI", lambda board: board.wire_register("spi", 64, 8, first=True)),
    ("8 rows of 32, register, GPIO", lambda board: board.wire_register("gpio", 32, 8)),
    ("4 digits on one STP16, GPIO", lambda board: board.wire_register("gpio", 8, 4, inside=True)),
    ("8 rows of 32, no /OE, SPI", lambda board: board.wire_matrix("spi", 2, 8, False, "no_oe")),
    ("8 rows of 32, no /OE, GPIO", lambda board: board.wire_matrix("gpio", 2, 8, False, "no_oe")),
]

# What is held, the wiring, chips and rows, the parameters, and what plays beside it
HELD = [
    ("256 outputs", "spi", 16, 1, "", "a film with cuts"),
    ("256 outputs", "spi", 16, 1, "", "blinking and breathing"),
    ("256 outputs, GPIO", "gpio", 16, 1, "", "a film with cuts"),
    ("8 rows of 32, CIE", "spi", 2, 8, "cie1931", "a film with cuts"),
    ("8 rows of 16, CIE", "spi", 1, 8, "cie1931", "a fading pixel"),
    ("Text, 8 rows of 32, CIE", "spi", 2, 8, "cie1931", "a grey that comes and goes"),
    ("Text, 8 rows of 32", "spi", 2, 8, "", "a film after still text"),
]
HELD_ON = ("quiet", "loaded", "idle-pi4", "pi5", "zero", "dozing")

# Chips, whether the pad is also a GPIO, and the parameters
HAND_OVERS = [
    ("32 outputs", 2, True, ""),
    ("256 outputs", 16, True, ""),
    ("256 outputs, CIE", 16, True, "cie1931"),
    ("256 outputs, CIE, global 40", 16, True, "cie1931,global=40"),
    ("32 outputs, no oe-gpios", 2, False, ""),
]


def record(board: Board, figures: Row, kind: str, seen: scenes.Seen, **where: object) -> None:
    assert not board.breaches(), board.breaches()
    figures.setdefault(kind, []).append({**where, **dataclasses.asdict(seen)})


def steady_light(board: Board, figures: Row) -> None:
    for name, kind, wiring, parameters in STEADY:
        print(name)
        board.reset()
        chain = board.chain(wiring, 16, parameters=parameters)
        if kind == "foreign":
            board.part.set(**scenes.FOREIGN_TRANSFERS)
        else:
            board.use(kind)
        wanted = list(map(scenes.cie1931, range(256))) if "cie" in parameters else None
        record(board, figures, "steady", scenes.watch(board, chain, range(256), 3, 1, wanted),
               name=name)
    board.reset()
    record(board, figures, "steady", scenes.watch(board, *scenes.long_chain(board)),
           name="4096 outputs")


def matrices(board: Board, figures: Row) -> None:
    for name, kind, chips, rows, dimmed, parameters in MATRICES:
        print(name)
        board.reset()
        board.use(kind)
        chain = board.matrix("spi", chips, rows, rows > 8, parameters)
        levels = scenes.noise(chain.outputs) if dimmed else [255, 0] * (chain.outputs // 2)
        record(board, figures, "matrices", scenes.watch(board, chain, levels, 3, 1), name=name)


def short_chain(board: Board, chips: int, rows: int, parameters: str) -> tuple[Chain, list[int]]:
    if parameters == "lines":
        return scenes.beside_lines(board, chips), scenes.every_plane(16 * chips - 1)
    if rows > 1:
        return board.matrix("gpio", chips, rows), scenes.noise(16 * chips * rows)
    return board.chain("gpio", chips, parameters=parameters), scenes.every_plane(16 * chips)


def short_chains(board: Board, figures: Row) -> None:
    for name, kind, chips, rows, parameters in SHORT:
        print(f"{name}, {kind}")
        board.reset()
        board.use(kind)
        chain, levels = short_chain(board, chips, rows, parameters)
        board.part.set("clear")
        seen = scenes.watch(board, chain, levels, 2.5, 0.5)
        record(board, figures, "short", seen, name=name, on=kind,
               way=scenes.own_figures(chain)["runs_in"],
               handler_us=board.part.read()["handler_ns"] / 1e3)

    for outputs in (16, 32):
        wire_like_a_74hc595(board, outputs, peers.spidev(True))
        board.use("loaded")
        figures["short"].append({"name": f"{outputs} outputs, counting PWM", "on": "loaded",
                                 "way": "a script", "handler_us": 0,
                                 **counting_pwm(board, scenes.every_plane(outputs))})


def row_kinds(board: Board, figures: Row) -> None:
    for name, wire in ROW_KINDS:
        print(name)
        board.reset()
        board.use("loaded")
        chain = board.bind(wire(board))
        plain = scenes.watch(board, chain, [255, 0] * (chain.outputs // 2), 0.5)
        seen = scenes.watch(board, chain, scenes.noise(chain.outputs), 2, 1)
        record(board, figures, "rows", seen, name=name, plain_hz=plain.hz)


def held_leds(board: Board, figures: Row) -> None:
    for name, wiring, chips, rows, parameters, film in HELD:
        print(f"{name}, beside {film}")
        row: Row = {"held": name, "beside": film}
        for kind in HELD_ON:
            board.reset()
            board.use(kind)
            chain = (board.matrix(wiring, chips, rows, parameters=parameters) if rows > 1
                     else board.chain(wiring, chips, parameters=parameters))
            row[kind] = films.held_wobble(chain, film)
            assert not board.breaches(), board.breaches()
        figures.setdefault("held", []).append(row)


def cpu_limit(board: Board, figures: Row) -> None:
    for kind in BOARDS:
        board.reset()
        board.use(kind)
        chain = board.chain("spi", 16, parameters="refresh=5000")
        seen = scenes.watch(board, chain, range(256), 1, 1)
        record(board, figures, "limit", seen, on=kind,
               estimate=int(scenes.own_figures(chain)["cpu_permille"]) / 1000)


def hand_overs(board: Board, figures: Row) -> None:
    for name, chips, oe_gpios, parameters in HAND_OVERS:
        board.reset()
        tree = board.wire("spi", chips, parameters=parameters, pwm=True)
        if not oe_gpios:
            tree.device().set({"oe-gpios": None})
        chain = board.bind(tree)
        row = {"name": name, "darkness": scenes.pulses_darkness(board, chain)}
        for key, levels in (("faint", range(1, 8)), ("bright", (8, 16, 64, 128, 254, 255))):
            least, most = zip(*(scenes.hand_over(chain, level) for level in levels))
            row[key] = f"{min(least) - 1:+.1%} to {max(most) - 1:+.1%}"
        figures.setdefault("hand_overs", []).append(row)


def wire_like_a_74hc595(board: Board, outputs: int, peer: Overlay, oe: int = TIED_LOW) -> None:
    board.reset()
    board.pull_up(PWM_PIN)
    board.chains[0].set("power", **{**SPI_PINS, "chips": outputs // 16, "le": 8, "oe": oe})
    board.apply(peer)
    time.sleep(0.1)


def counting_pwm(board: Board, levels: list[int]) -> Row:
    """As many whole periods as make about a second and a half"""
    device = str(next(Path("/dev").glob("spidev*.0")))
    steps = peers.pwm_steps(bytes(levels))
    started = time.monotonic()
    peers.send(device, steps)
    periods = max(round(1.5 / (time.monotonic() - started)), 2)

    board.chains[0].set("clear", wobble=1)
    before = board.part.read()
    peers.send(device, steps * periods)
    after, reading = board.part.read(), board.chains[0].read()
    return {"hz": periods * 1e9 / reading["window_ns"], "cpu": after.cpu_share_since(before),
            "loads": reading["loads"] / periods, "error": meters.worst_error(reading, levels),
            "wobble": max(reading.wobble()),
            "steps": meters.levels_seen(reading, levels.index(255))}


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
    def add(kind: str, method: str, row: Row) -> None:
        assert not board.breaches(), board.breaches()
        figures.setdefault(kind, []).append(
            {"bus": bus.upper(), "outputs": outputs, "method": method, **row})

    board.reset()
    chain = board.chain(bus, outputs // 16)
    ns = scenes.frame_to_light_ns(board, chain)
    add("switching", "ours, frame", {"loads": chain.pins.read()["loads"], "ms": ns / 1e6})
    away, stray = meters.detection_cost_ns(chain)
    add("detection", "", {"away_us": away / 1e3, "stray_us": stray / 1e3})
    board.use("loaded")
    chain.show([])
    add("dimming", "ours", dataclasses.asdict(scenes.watch(board, chain, scenes.ramp(outputs), 3)))

    wire_like_a_74hc595(board, outputs, peers.spidev(bus == "gpio"))
    board.use("loaded")
    add("dimming", "counting PWM", counting_pwm(board, scenes.ramp(outputs)))

    # gpio-74x164 reaches only the last 2048 outputs of a chain.
    if outputs <= 2048:
        leds = range(outputs)
        wire_like_a_74hc595(board, outputs, peers.shift_register_leds(outputs, bus == "gpio", leds))
        add("switching", "gpio-74x164", burst(board, "peer", leds))


def compare(board: Board, figures: Row) -> None:
    for bus, outputs in itertools.product(BUSES, SIZES):
        print(f"{outputs} outputs on {bus.upper()}")
        compare_on(board, figures, bus, outputs)


def night_dimming(board: Board, figures: Row) -> None:
    """An on/off picture of 256 outputs at a fifth of full light"""
    def add(method: str) -> None:
        time.sleep(0.2)
        pins = board.chains[0]
        pins.set("clear", wobble=1)
        before = board.part.read()
        time.sleep(2)
        after, reading = board.part.read(), pins.read()
        figures.setdefault("night", []).append({
            "method": method, "hz": reading.all("pulses")[0] / 2,
            "loads_a_second": reading["loads"] / 2, "cpu": after.cpu_share_since(before),
            "light": reading.duty()[0], "wobble": reading.wobble()[0]})

    for method, pwm in (("ours, /OE on a GPIO", False), ("ours, /OE on a PWM", True)):
        board.reset()
        board.use("loaded")
        board.chain("spi", 16, parameters="global=51", pwm=pwm).show([255, 0] * 128)
        add(method)

    leds = range(0, 256, 2)
    wire_like_a_74hc595(board, 256, peers.dimmed_shift_register_leds(256, False, leds), PWM_PIN)
    board.use("loaded")
    for name, level in (*((f"peer{i}", 255) for i in leds), ("peer-oe", 51)):
        write(LEDS / name / "brightness", level)
    add("gpio-74x164 with leds-pwm")


def details(board: Board, figures: Row) -> None:
    """The figures that are not comparisons: 256 outputs on SPI, unless they say otherwise."""
    print("Details")
    found = figures["details"] = {}
    board.reset()
    chain = board.chain("spi", 16)

    found["From a write to brightness until the light, on/off"] = \
        f"{meters.write_to_light_ns(board, chain, 0, 255) / 1e3:.0f} µs"
    delays = []
    for phase in range(16):
        chain.show([0, *range(1, 256)], 0.02 + phase / 4000)
        delays.append(meters.write_to_light_ns(board, chain, 0, 64))
    found["The same while dimming, worst of 16 tries"] = f"{max(delays) / 4e6:.2f} periods"
    found["Stepping between 127 and 128: error of the worst 4 ms"] = \
        f"{meters.step_error(chain, list(range(1, 256))):.1%} of full light"

    for name in ("quiet", "loaded"):
        board.use(name)
        worst = max(scenes.watch(board, chain, [level], settle=0.1).wobble
                    for level in (*range(1, 9), 16, 32, 64, 128, 254))
        found[f"Wobble of one LED alone, worst of 13 levels, {name} board"] = f"{worst:.1%}"

    board.use("quiet")
    chain["brightness_curve"] = "cie1931"
    chain.show(range(256), 0.1)
    board.part.set("clear", irq_probe=1)
    time.sleep(0.1)
    found["Interrupts off, at most"] = f"{board.part.read()['irq_latency_ns'] / 1e3:.0f} µs"
    board.part.set("clear", irq_probe=0, flood=1, flood_gap_us=300)
    time.sleep(0.5)
    found["Another device's spi_sync(), at most"] = \
        f"{board.part.read()['flood_wait_ns'] / 1e3:.0f} µs"

    board.reset()
    light = scenes.beside_passing_greys(board.chain("spi", 36, parameters="speed=4000000"))
    found["576 outputs at 4 MHz: light that a full LED loses to greys"] = f"{1 - min(light):.1%}"
    found["Its greatest change in 0.1 s as they come and go"] = \
        f"{scenes.fastest_change(light, 0.1):.1%}"

    board.reset()
    chain = board.matrix("spi", 2, 8, parameters="cie1931,global=10")
    found["8 rows of 32, CIE, global 10: longest darkness of a lit LED"] = \
        f"{scenes.watch(board, chain, range(256), 0.5).dark_ms:.1f} ms"

    board.reset()
    chain = board.chain("spi", 16, parameters="max_on=1")
    chain.show([255] * 256)
    chain.pins.set("clear", wobble=1)
    time.sleep(0.5)
    chain["fault_detect"] = 1
    time.sleep(0.5)
    found["Wobble of lit LEDs in a detection with max_on=1"] = \
        f"{max(chain.pins.read().wobble()):.1%}"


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


PARTS = {"light": (steady_light, matrices, cpu_limit, night_dimming, hand_overs, details),
         "held": (held_leds,), "short": (short_chains, row_kinds),
         "peers": (compare, blinking.compare), "host": (probing,)}

if __name__ == "__main__":
    results: Row = {}
    for part in PARTS[sys.argv[1]]:
        part(Board(), results)
    (OUT / "figures.json").write_text(json.dumps(results))
