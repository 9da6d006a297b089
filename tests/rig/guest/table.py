# SPDX-License-Identifier: GPL-2.0
"""make shell with a user's table: its chain on the board, and a drawing of its LEDs by name."""

import re
import time

from stledvcom.ledchain import colors
from stledvcom.ledchain.device import chain as tool

from .. import RigError
from ..trial import Trial
from .board import Board, Chain, KernelLog
from .view import WHITE, Color, View, light

# The outputs of one LED, each with its colour
Lamp = list[tuple[int, Color]]


def set_up(board: Board, trial: Trial) -> tuple[Chain, list[str]]:
    """With what did not work as the table says. The settings are written as udev would."""
    wiring = trial.wiring()
    if "pwms" in trial.tree.device().props:
        board.pull_up(int(str(wiring["oe"])))
    if "row-gpios" in trial.tree.device().props:
        board.hold([int(pin) for pin in str(wiring["row_pins"]).split(",")],
                   bool(wiring["row_low"]))
    board.chains[0].set("power", **wiring)
    log = KernelLog()
    try:
        chain = board.bind(trial.tree)
    except (LookupError, OSError):
        raise RigError("\n".join(["The driver refused the overlay:",
                                  *re.findall(r".*leds-stp16.*", log())])) from None
    finally:
        log.close()

    notes = []
    for led in trial.table.leds:
        files = chain.led(led.name)
        if led.trigger and f"[{led.trigger}]" not in files["trigger"]:
            notes.append(f"{led.name}: this kernel has no trigger {led.trigger}"
                         + "; KERNEL=6.12 has it" * (led.trigger == "netdev"))
            continue
        for name, value in led.settings.items():
            try:
                files[name] = value
            except OSError as error:
                notes.append(f"{led.name}: {name}={value}: {error.strerror}")
    return chain, notes


class Drawing:
    """LEDs that are numbered from 0, as those of a range are, stand together under their name."""

    def __init__(self, board: Board, chain: Chain, columns: int, lines: int, colored: bool):
        self.chain, self.view, self.lines = chain, View(board, colored), lines
        lamps: dict[str, Lamp] = {}
        for output, lamp in sorted(tool.Chain(chain.path).lamps.items()):
            color = lamp.color or "".join(tool.colors_of(chain.led(lamp.led).path))
            lamps.setdefault(lamp.led, []).append((output, colors.NAMES.get(color, WHITE)))
        groups: dict[str, list[Lamp]] = {}
        for name, parts in lamps.items():
            stem = name.rstrip("0123456789")
            groups.setdefault(stem if f"{stem}0" in lamps else name, []).append(parts)

        self.rows: list[list[tuple[str, list[Lamp]]]] = []
        room = 0
        for name, group in groups.items():
            name = name[:columns // 2]
            step = min(columns - len(name) - 1, chain.columns if chain.rows > 1 else len(group))
            for part in (group[first:first + step] for first in range(0, len(group), step)):
                if (width := len(name) + 1 + len(part)) > room or step < len(group):
                    self.rows.append([])
                    room = columns
                self.rows[-1].append((name, part))
                room -= width + 2

    def frame(self, seconds: float) -> list[str]:
        self.chain.pins.set("clear")
        time.sleep(seconds)
        duties = [duty * self.chain.rows for duty in light(self.chain.pins.read())]

        def draw(lamp: Lamp) -> str:
            return self.view.led(*((duties[output], color) for output, color in lamp))

        shown = self.rows if len(self.rows) <= self.lines else self.rows[:self.lines - 1]
        return ["  ".join(f"{name} {''.join(map(draw, part))}" for name, part in row)
                for row in shown] + ["(More LEDs need a larger terminal.)"] * (shown != self.rows)
