# SPDX-License-Identifier: GPL-2.0
"""ledchain status: a drawing of each chain, with its faults and the driver's own timing."""

import argparse
import textwrap
from typing import Optional

from ... import command, sysfs
from ..device import timing
from ..device.chain import FULL, Chain, find
from ..device.health import examine, show_duration
from ..device.lines import Line, read_lines
from ..device.timing import Timing
from ..display.faults import Report, on_display
from ..display.layout import Sign
from ..display.ledmap import Grid


def draw_chips(chain: Chain, levels: bytes, marks: dict[int, str],
               gpios: dict[int, Line]) -> list[str]:
    def cell(output: int) -> object:
        if output in gpios:
            return "io" if gpios[output].value is None else f"io{gpios[output].value}"
        return (levels[output] or ".") if output in chain.lamps else "-"

    rows = ["     OUT " + "".join(f"{pin:>3} " for pin in range(chain.width))]
    for first in range(0, chain.outputs, chain.width):
        rows.append(f"chip {first // chain.width:<3} " + "".join(
            f"{cell(output):>3}{marks.get(output, ' ')}"
            for output in range(first, first + chain.width)))
    return [*rows, "(. off   io GPIO line, and its value)" if gpios
            else "(. off   - no LED   ! faulty   ? ignored)"]


def draw_grid(chain: Chain, grid: Grid, axes: tuple[str, str], levels: bytes,
              marks: dict[int, str]) -> list[str]:
    """A pixel of several colours is drawn as its brightest."""
    def pixel(outputs: tuple[int, ...]) -> str:
        lit = [levels[output] * (1 if chain.dims else FULL)
               for output in outputs if output in chain.lamps]
        level = max(lit, default=0)
        return min((marks[output] for output in outputs if output in marks), default="") or (
            "-" if not lit else "#" if level == FULL else "o" if level > FULL // 2
            else "+" if level else ".")

    # A gap makes the pixels square, where a terminal of 80 columns has the room.
    width = len(grid[0])
    gap = " " * (width <= 32)
    lines = [f"{axes[0]:<7}" + "".join(f"{column:<{8 * (1 + len(gap))}}"
                                       for column in range(0, width, 8))]
    lines += [f"{axes[1]} {number}".ljust(7) + gap.join(map(pixel, row))
              for number, row in enumerate(grid)]
    return [*lines, "(. off   + to 127   o to 254   # full   - no LED   ! faulty   ? ignored)"]


def draw_outputs(report: Report, levels: bytes, gpios: dict[int, Line]) -> list[str]:
    chain, health, display = report
    marks = {**dict.fromkeys(chain.ignored(), "?"), **dict.fromkeys(health.faults or [], "!")}
    if isinstance(display, Sign):
        return draw_grid(chain, display.grid, ("x", "y"), levels, marks)
    if chain.rows == 1:
        return draw_chips(chain, levels, marks, gpios)
    grid: Grid = [[(output,) for output in range(first, first + chain.columns)]
                  for first in range(0, chain.outputs, chain.columns)]
    return draw_grid(chain, grid, ("column", "row"), levels, marks)


def activity(chain: Chain, times: Optional[Timing]) -> str:
    if not chain.dims:
        return "on and off only"
    rate = sysfs.read(chain.path / "actual_refresh_hz")
    if times and times.oe == "pwm":
        return "the PWM sets the light"
    if chain.rows > 1:
        return "not scanning" if rate == "0" else f"scanning at {rate} Hz"
    return "nothing dimmed" if rate == "0" else f"dimming at {rate} Hz"


def draw(report: Report, levels: bytes, gpios: dict[int, Line], times: Optional[Timing]) -> str:
    chain, health, _ = report
    lines = [f"{chain.label}: {chain.hardware()}, {activity(chain, times)}, {health.summary()}",
             *draw_outputs(report, levels, gpios),
             *(str(line) for line in gpios.values() if line.name)]
    if health.age is not None:
        lines.append(f"The LEDs were last tested {show_duration(health.age)} ago.")
    lines += times.lines(chain) if times else [
        f"The driver's timing is not shown: {timing.why_unread(chain)}."]
    lines += textwrap.wrap(advice(chain, times) or "", 80)
    lines += [f"! {fault}" for fault in report.named()]
    return "\n".join(map(str.rstrip, lines))


def advice(chain: Chain, times: Optional[Timing]) -> Optional[str]:
    parts = (times.slow_bus(chain.bits) if times else None, timing.flicker(chain))
    return " ".join(filter(None, parts)) or None


def leds_of(chain: Chain) -> list[dict[str, object]]:
    """Each LED's name, with its bytes of the frame. Those of a multicolor LED have `colors`."""
    outputs: dict[str, list[int]] = {}
    for output, lamp in sorted(chain.lamps.items()):
        outputs.setdefault(lamp.led, []).append(output)
    return [{"name": name, "outputs": its,
             "colors": [color for output in its if (color := chain.lamps[output].color)] or None}
            for name, its in outputs.items()]


def status(args: argparse.Namespace) -> int:
    data, drawings = [], []
    for chain in find(args.device):
        report = on_display(examine(chain, detect=False), chain, args.config)
        levels, gpios, times = chain.levels(), read_lines(chain), timing.read(chain)
        data.append(dict(report.facts(), chip=chain.chip, levels=list(levels),
                         rows=chain.rows, columns=chain.columns, timing=times and times._asdict(),
                         advice=advice(chain, times), dimming=chain.dims,
                         leds=leds_of(chain),
                         lines=[line._asdict() for line in gpios.values()]))
        drawings.append(draw(report, levels, gpios, times))
    command.report(args, data, "\n\n".join(drawings))
    return 0


def add_command(parser: command.Parser) -> None:
    parser.add_command("status", status,
                       "draw each chain with its levels, last known faults and timing")
