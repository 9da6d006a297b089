# SPDX-License-Identifier: GPL-2.0
"""The demo's board, and a drawing of it made from the emulator's pins alone."""

import time
from dataclasses import dataclass

from .board import Board, Reading

Color = tuple[int, int, int]

OVERLAYS = ("stp16-gpio,length=2,label=bar", "stp16-example",
            "stvm100,avdd=10000000,rset=24900,r1=200000,r2=200000")
SHADES = ".-:=+*%#@"
AMBER, GREEN, WHITE = (255, 176, 0), (40, 255, 60), (255, 255, 255)
UNLIT = 52


def set_up(board: Board) -> None:
    board.reset()
    board.wire("gpio", 2, index=0)
    board.wire("spi", 1, index=1)
    board.dac.set(noise_permille=20)
    for line in OVERLAYS:
        board.apply(line)


def light(reading: Reading) -> list[float]:
    broken = reading.all("broken")
    return [0 if output in broken else duty for output, duty in enumerate(reading.duty())]


@dataclass
class View:
    board: Board
    colored: bool

    def paint(self, text: str, color: Color) -> str:
        return "\x1b[38;2;{};{};{}m{}\x1b[0m".format(*color, text) if self.colored else text

    def led(self, *parts: tuple[float, Color]) -> str:
        """One lamp, from the duty and colour of each output in it."""
        if not self.colored:
            duty = max(duty for duty, _ in parts)
            return SHADES[0 if not duty else 1 + round(min(duty, 1) ** 0.5 * (len(SHADES) - 2))]
        red, green, blue = (
            min(255, UNLIT + round(sum(duty ** 0.45 * color[i] for duty, color in parts) * 0.8))
            for i in range(3))
        return self.paint("●", (red, green, blue))

    def frame(self, seconds: float) -> dict[str, str]:
        """The light of the next `seconds`, as a line for each part of the board."""
        for chain in self.board.chains:
            chain.set("clear")
        time.sleep(seconds)
        bar, panel = (light(chain.read()) for chain in self.board.chains)
        dac = self.board.dac.read()

        chips = ("".join(self.led((duty, AMBER)) + " " for duty in bar[first:first + 16])
                 for first in (0, 16))
        rgb = list(zip(panel[4:7], ((255, 0, 0), (0, 255, 0), (0, 0, 255))))
        place = round((dac["vcom_uv"] / 1e6 - 3) / 2 * 24)
        scale = ("-" * min(max(place, 0), 24) + "|").ljust(25, "-")
        return {
            "bar": "bar    " + " ".join(chips).rstrip(),
            "panel": f"panel  power {self.led((panel[0], GREEN))}  "
                     f"heartbeat {self.led((panel[1], AMBER))}  "
                     f"door {self.led((panel[2], WHITE))}  status {self.led(*rgb)}"
                     + "  (R{:4.0%} G{:4.0%} B{:4.0%})".format(*panel[4:7]),
            "vcom": f"VCOM   3 V [{scale}] 5 V  {dac['vcom_uv'] / 1e6:.3f} V, "
                    f"code {dac['code']}, EEPROM {dac['eeprom']}",
        }
