# SPDX-License-Identifier: GPL-2.0
"""make bench, on the host: runs the measurements, and writes the manual's tables and plots."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

from .. import TOP, RigError
from . import svg, uml
from .programs import run as run_program
from .kernel import Kernel, version

Figures = dict[str, Any]

DOCS = TOP / "Documentation"


def table(title: str, header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = "  ".join("=" * width for width in widths)
    head, *lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows))
    return "\n".join([title, "-" * len(title), "", rule, head, rule, *lines, rule, ""])


def planner_instructions() -> list[list[str]]:
    plan = TOP / "drivers/leds/stp16/plan.c"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for header in re.findall(r"#include <(.*)>", plan.read_text()) + ["linux/types.h"]:
            (folder / header).parent.mkdir(exist_ok=True)
            (folder / header).touch()
        run_program("gcc", "-O2", "-fPIC", "-rdynamic", "-I", folder, "-I", plan.parent, "-o",
                    folder / "plan", Path(__file__).with_name("planner-count.c"))

        def count(outputs: int, curve: int) -> str:
            said = run_program("valgrind", "--tool=callgrind", "--toggle-collect=stp16_plan",
                               "--toggle-collect=stp16_plan_render", "./plan", str(outputs),
                               str(curve), cwd=folder)
            return f"{int(re.findall(r'Collected : ([0-9]+)', said)[0]):,}"

        return [[str(outputs), count(outputs, 0), count(outputs, 1)] for outputs in (16, 256, 4096)]


def paired(rows: list[Figures], *columns: tuple[str, str]) -> list[list[str]]:
    """One line for a quiet and a busy run, with both values in each cell."""
    return [[quiet["bus"].upper(), str(quiet["outputs"]), quiet["method"],
             *(f"{quiet[key]:{form}} / {busy[key]:{form}}" if key in quiet else "none"
               for key, form in columns)]
            for quiet, busy in zip(rows[::2], rows[1::2])]


def tables(figures: Figures) -> str:
    where = ["Bus", "Outputs", "Method"]
    return "\n".join([
        table("Dimming a ramp (modelled; quiet / busy board)",
              [*where, "Rate, Hz", "Loads a period", "CPU", "Worst error, steps",
               "Wake-ups a second"],
              paired(figures["dimming"], ("hz", ".0f"), ("loads", ".1f"), ("cpu", ".1%"),
                     ("error", ".2f"), ("wakeups", ".0f"))),
        table("Switching on up to 256 LEDs, one write each (modelled; quiet / busy board)",
              [*where, "Loads", "Until the last is lit, ms"],
              paired(figures["burst"], ("loads", "d"), ("ms", ".2f"))),
        table("Details (modelled; 256 outputs on SPI, quiet board)", ["What", "Figure"],
              [list(item) for item in figures["details"].items()]),
        table("One fault detection after the first (modelled)",
              ["Bus", "Outputs", "Display interrupted, µs", "A dark LED lit, µs"],
              [[row["bus"].upper(), str(row["outputs"]), f"{row['away_us']:.0f}",
                f"{row['stray_us']:.1f}"] for row in figures["detection"]]),
        table("Instructions for one plan (counted by callgrind, x86-64)",
              ["Outputs", "linear", "cie1931"], planner_instructions()),
        table("Probe and unbind (the host's clock, in the test kernel)",
              ["Outputs", "LED class devices", "Probe, ms", "Unbind, ms", "Driver, KiB",
               "All slab, MiB"],
              [[str(row["outputs"]), row["leds"], f"{row['probe_ms']:.1f}",
                f"{row['unbind_ms']:.1f}", f"{row['own']:.1f}",
                f"{row['slab'] / 1024:.1f}" if row["leds"] == "all" else "n/a"]
               for row in figures["probing"]])])


def draw_plots(figures: Figures) -> None:
    quiet = [row for row in figures["dimming"] if not row["busy"]]
    counted = next(row["seen"] for row in figures["dimming"] if row["busy"]
                   and (row["bus"], row["outputs"], row["method"]) == ("spi", 256, "counting PWM"))
    light = {"ours, linear": figures["linear"], "counting PWM, busy board": counted,
             "ours, cie1931": figures["cie1931"], "gpio-74x164": [0] + [255] * 255}
    (DOCS / "images/light.svg").write_text(svg.plot(
        "Light against level (modelled; 256 outputs on SPI)",
        svg.Axis("brightness", [0, 64, 128, 192, 255]),
        svg.Axis("light, % of full", [0, 25, 50, 75, 100]),
        {name: [(level, seen / 2.55) for level, seen in enumerate(values)]
         for name, values in light.items()}))
    (DOCS / "images/cpu.svg").write_text(svg.plot(
        "CPU against chain length (modelled; a ramp, 250 Hz asked for)",
        svg.Axis("outputs", [16, 256, 4096], True), svg.Axis("CPU, %", [0, 25, 50, 75, 100]),
        {f"{method}, {bus.upper()}": [(row["outputs"], 100 * row["cpu"]) for row in quiet
                                      if (row["bus"], row["method"]) == (bus, method)]
         for method in ("ours", "counting PWM") for bus in ("spi", "gpio")}))


def run(kernel: Kernel) -> int:
    if not kernel.has_virtual_time:
        raise RigError("the cost model needs virtual time, which this kernel lacks")
    figures: Figures = {}
    for clock in ("model", "host"):
        outcome = uml.boot(kernel, uml.module("bench", clock), virtual_time=clock == "model",
                           leaks=False, patience=900)
        if not outcome.ok:
            raise RigError("\n".join(["the benchmark failed", *outcome.problems]))
        figures.update(json.loads(outcome.files["figures.json"]))

    text = f"From ``make bench`` on User-Mode Linux {version(kernel.tree)}.\n\n{tables(figures)}"
    (DOCS / "figures.inc").write_text(text)
    draw_plots(figures)
    print(f"\n{text}\nWrote Documentation/figures.inc, images/light.svg and images/cpu.svg")
    return 0
