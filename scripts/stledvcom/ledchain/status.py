# SPDX-License-Identifier: GPL-2.0
"""ledchain status: a drawing of each chain, with its faults and the driver's own timing."""

import argparse
import textwrap
from typing import Optional

from .. import command, sysfs
from . import timing
from .chain import FULL, Chain, find
from .health import Health, examine, show_duration
from .timing import Timing


def draw_chips(chain: Chain, levels: bytes, marks: dict[int, str]) -> list[str]:
    other, meaning = ("io", "GPIO line") if chain.has_gpio_lines else ("-", "no LED")
    lines = ["     OUT " + "".join(f"{pin:>3} " for pin in range(chain.width))]
    for first in range(0, chain.outputs, chain.width):
        lines.append(f"chip {first // chain.width:<3} " + "".join(
            f"{(levels[output] or '.') if output in chain.lamps else other:>3}"
            f"{marks.get(output, ' ')}" for output in range(first, first + chain.width)))
    return [*lines, f"(. off   {other} {meaning}   ! faulty   ? ignored)"]


def draw_matrix(chain: Chain, levels: bytes, marks: dict[int, str]) -> list[str]:
    def pixel(output: int) -> str:
        level = levels[output]
        return marks.get(output) or ("-" if output not in chain.lamps else "#" if level == FULL
                                     else "o" if level > FULL // 2 else "+" if level else ".")

    # A gap makes the pixels square, where a terminal of 80 columns has the room.
    gap = " " * (chain.columns <= 32)
    lines = ["column " + "".join(f"{column:<{8 * (1 + len(gap))}}"
                                 for column in range(0, chain.columns, 8))]
    for row in range(chain.rows):
        lines.append(f"row {row:<3}" + gap.join(pixel(row * chain.columns + column)
                                                for column in range(chain.columns)))
    return [*lines, "(. off   + to 127   o to 254   # full   - no LED   ! faulty   ? ignored)"]


def activity(chain: Chain, times: Optional[Timing]) -> str:
    rate = sysfs.read(chain.path / "actual_refresh_hz")
    if times and times.oe == "pwm":
        return "the PWM sets the light"
    if chain.rows > 1:
        return "not scanning" if rate == "0" else f"scanning at {rate} Hz"
    return "nothing dimmed" if rate == "0" else f"dimming at {rate} Hz"


def draw(chain: Chain, health: Health, levels: bytes, times: Optional[Timing]) -> str:
    marks = {**dict.fromkeys(chain.ignored(), "?"), **dict.fromkeys(health.faults or [], "!")}
    lines = [f"{chain.label}: {chain.hardware()}, {activity(chain, times)}, {health.summary()}",
             *(draw_matrix if chain.rows > 1 else draw_chips)(chain, levels, marks)]
    if health.age is not None:
        lines.append(f"The LEDs were last tested {show_duration(health.age)} ago.")
    if times:
        lines += [*times.lines(), *textwrap.wrap(times.slow_bus(chain.columns) or "", 80)]
    else:
        lines.append("The driver's timing is not shown: that needs root, and debugfs.")
    lines += [f"! {chain.describe(output)}" for output in health.faults or []]
    return "\n".join(map(str.rstrip, lines))


def status(args: argparse.Namespace) -> int:
    data, drawings = [], []
    for chain in find(args.device):
        health, levels, times = examine(chain, detect=False), chain.levels(), timing.read(chain)
        data.append(dict(health.facts(chain), chip=chain.chip, levels=list(levels),
                         rows=chain.rows, columns=chain.columns, timing=times and times._asdict(),
                         advice=times and times.slow_bus(chain.columns)))
        drawings.append(draw(chain, health, levels, times))
    command.report(args, data, "\n\n".join(drawings))
    return 0


def add_command(parser: command.Parser) -> None:
    parser.add_command("status", status,
                       "draw each chain with its levels, last known faults and timing")
