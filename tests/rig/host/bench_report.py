# SPDX-License-Identifier: GPL-2.0
"""make bench, on the host: runs the measurements, and writes the manual's tables and plots."""

import json
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .. import TOP, RigError, planner_instructions
from . import flicker_meters, flicker_shifts, mapping, uml
from .programs import run as run_program
from .kernel import Kernel, version

Figures = dict[str, Any]

DOCS = TOP / "Documentation"

# The heading and the format of each figure
COLUMNS = {
    "name": ("Case", ""), "bus": ("Bus", ""), "outputs": ("Outputs", "d"), "method": ("Method", ""),
    "hz": ("Rate, Hz", ".0f"), "cpu": ("CPU", ".1%"), "wobble": ("Wobble", ".1%"),
    "error": ("Error, steps", ".2f"), "full": ("Full LED", ".1%"),
    "dark_ms": ("Longest dark, ms", ".1f"), "loads": ("Loads", ".0f"),
    "loads_a_second": ("Loads a second", ".0f"), "light": ("Light", ".2%"),
    "ms": ("Until all are lit, ms", ".2f"), "away_us": ("Display interrupted, µs", ".0f"),
    "stray_us": ("A dark LED lit, µs", ".1f"), "held": ("Held", ""), "beside": ("Beside", ""),
    "quiet": ("Quiet", ".1%"), "loaded": ("Loaded", ".1%"), "idle-pi4": ("Idle Pi 4", ".1%"),
    "pi5": ("Pi 5", ".1%"), "zero": ("Zero", ".1%"), "dozing": ("Dozing", ".1%"),
    "on": ("Board", ""), "estimate": ("The driver's estimate", ".1%"),
    "darkness": ("Lost to pulses", ".1%"), "faint": ("Levels 1 to 7", ""),
    "bright": ("Levels 8 to 255", ""), "way": ("Runs in", ""),
    "handler_us": ("Longest interrupt, µs", ".0f"), "plain_hz": ("On and off, Hz", ".0f"),
    "loads_an_edge": ("Loads for each edge", ".0f"), "most_lit": ("Most lit at once", "d"),
}


def table(title: str, header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = "  ".join("=" * width for width in widths)
    head, *lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows))
    return "\n".join([title, "-" * len(title), "", rule, head, rule, *lines, rule, ""])


def count_planner() -> list[list[str]]:
    driver = TOP / "drivers/leds/stp16/dim"
    sources = "".join(file.read_text() for file in driver.parent.rglob("*.[ch]"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for header in re.findall(r"#include <(.*)>", sources):
            (folder / header).parent.mkdir(parents=True, exist_ok=True)
            (folder / header).touch()
        run_program("gcc", "-O2", "-fPIC", "-rdynamic", "-I", folder, "-I", driver, "-o",
                    folder / "plan", Path(__file__).with_name("planner-count.c"))

        def count(outputs: int, curve: int) -> int:
            said = run_program("valgrind", "--tool=callgrind", "--toggle-collect=stp16_plan",
                               "--toggle-collect=stp16_calc_duties", "./plan", str(outputs),
                               str(curve), cwd=folder)
            return int(re.findall(r"Collected : ([0-9]+)", said)[0])

        rows = [(outputs, count(outputs, 0), count(outputs, 1), planner_instructions(outputs))
                for outputs in (16, 256, 4096)]

    # Compilers differ by less than this.
    for outputs, _, counted, charged in rows:
        if not 2 / 3 < charged / counted < 3 / 2:
            raise RigError(f"the planner takes {counted} instructions for {outputs} outputs, but "
                           f"planner_instructions() in tests/rig/__init__.py charges {charged}")
    return [[str(outputs), *(f"{count:,}" for count in counts)] for outputs, *counts in rows]


def listing(title: str, rows: list[Figures], *keys: str) -> str:
    return table(title, [COLUMNS[key][0] for key in keys],
                 [[format(row[key], COLUMNS[key][1]) for key in keys] for row in rows])


def tables(figures: Figures) -> str:
    where, seen = ("bus", "outputs", "method"), ("hz", "cpu", "wobble", "error")
    return "\n".join([
        listing("Short chains on GPIOs, with every plane in use (modelled)", figures["short"],
                "name", "on", "way", *seen, "handler_us"),
        listing("Steady light: a ramp (modelled)", figures["steady"],
                "name", *seen, "full", "dark_ms"),
        listing("Matrices (modelled)", figures["matrices"], "name", *seen, "full"),
        listing("Other kinds of row, with 256 levels (modelled, loaded board)", figures["rows"],
                "name", *seen, "full", "plain_hz"),
        listing("Wobble of held LEDs while others change (modelled)", figures["held"],
                *figures["held"][0]),
        listing("The highest rate that 25 % of a core allows (modelled)", figures["limit"],
                "on", "hz", "cpu", "estimate"),
        listing("A held LED's light as the PWM hands over and back (modelled)",
                figures["hand_overs"], "name", "darkness", "faint", "bright"),
        listing("An on/off picture at a fifth of full light (modelled, loaded board)",
                figures["night"], "method", "hz", "cpu", "wobble", "loads_a_second", "light"),
        listing("A ramp, against counting PWM (modelled, loaded board)", figures["dimming"],
                *where, *seen, "loads"),
        listing("Switching all LEDs on (modelled, quiet board)", figures["switching"],
                *where, "loads", "ms"),
        listing("200 LEDs that blink alike at 2 Hz (modelled, quiet board)", figures["blinking"],
                "bus", "method", "loads_an_edge", "cpu", "most_lit"),
        table("Details (modelled)", ["What", "Figure"],
              [list(item) for item in figures["details"].items()]),
        listing("One fault detection after the first (modelled, quiet board)",
                figures["detection"], "bus", "outputs", "away_us", "stray_us"),
        table("vcom auto on 5,000 modelled meters", *flicker_meters.table()),
        table("vcom auto --loop in 220 modelled shifts of 40 panels", *flicker_shifts.table()),
        table("ledchain play, mapping 4096 outputs (the host's clock)", *mapping.table()),
        table("Instructions from levels to planes (counted by callgrind, x86-64)",
              ["Outputs", "linear", "cie1931", "The model charges"], figures["instructions"]),
        table("Probe and unbind (the host's clock, in the test kernel)",
              ["Outputs", "LED class devices", "Probe, ms", "Unbind, ms", "Driver, KiB",
               "All slab, MiB"],
              [[str(row["outputs"]), row["leds"], f"{row['probe_ms']:.1f}",
                f"{row['unbind_ms']:.1f}", f"{row['own']:.1f}",
                f"{row['slab'] / 1024:.1f}" if row["leds"] == "all" else "n/a"]
               for row in figures["probing"]])])


def draw_plots(figures: Figures) -> None:
    # Only this target installs it.
    import matplotlib
    from matplotlib.figure import Figure

    def draw(name: str, lines: dict[str, tuple[list[float], list[float]]], **looks: Any) -> None:
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.add_subplot(**looks)
        for (label, points), style in zip(lines.items(), ("-", "--", "-.", ":")):
            axes.plot(*points, linestyle=style, label=label)
        axes.grid(alpha=0.3)
        axes.legend()
        # The same figures then give the same file.
        with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
            figure.savefig(DOCS / f"images/{name}.svg", metadata={"Date": None, "Creator": None})

    steady = {row["name"]: row["steps"] for row in figures["steady"]}
    light = {"ours, linear": steady["Loaded board"], "ours, cie1931": steady["CIE curve, loaded"],
             "gpio-74x164": [0] + [255] * 255}
    draw("light", {name: (list(range(256)), [step / 2.55 for step in steps])
                   for name, steps in light.items()},
         title="Light against level (modelled; 256 outputs on SPI, loaded board)",
         xlabel="brightness", ylabel="light, % of full")

    cpu: dict[str, tuple[list[float], list[float]]] = {}
    for row in figures["dimming"]:
        outputs, percent = cpu.setdefault(f"{row['method']}, {row['bus']}", ([], []))
        outputs.append(row["outputs"])
        percent.append(100 * row["cpu"])
    draw("cpu", cpu, title="CPU against chain length (modelled; a ramp, loaded board)",
         xlabel="outputs", ylabel="CPU, %", xscale="log")


def measure(kernel: Kernel, part: str) -> Figures:
    outcome = uml.boot(kernel, uml.module("bench", part), virtual_time=part != "host",
                       leaks=False, patience=900)
    if not outcome.ok:
        raise RigError("\n".join(["the benchmark failed", *outcome.problems]))
    figures: Figures = json.loads(outcome.files["figures.json"])
    return figures


def run(kernel: Kernel) -> int:
    if not kernel.has_virtual_time:
        raise RigError("the cost model needs virtual time, which this kernel lacks")
    instructions = count_planner()
    with ThreadPoolExecutor(2) as pool:
        parts = list(pool.map(lambda part: measure(kernel, part),
                              ("held", "light", "peers", "short")))
    figures: Figures = {"instructions": instructions}
    for part in (*parts, measure(kernel, "host")):
        figures |= part

    text = f"From ``make bench`` on User-Mode Linux {version(kernel.tree)}.\n\n{tables(figures)}"
    (DOCS / "figures.inc").write_text(text)
    draw_plots(figures)
    print(f"\n{text}\nWrote Documentation/figures.inc, images/light.svg and images/cpu.svg")
    return 0
