# SPDX-License-Identifier: GPL-2.0
"""The demo's board, and a drawing of it made from the emulator's pins alone."""

import time
from dataclasses import dataclass

from .board import Board, Reading

Color = tuple[int, int, int]

SIGN_PINS = {"clk": 20, "sdi": 21, "le": 18, "oe": 4, "sdo": 19}
SIGN_ROWS, SIGN_COLUMNS = 8, 32

# Each entry is a dtoverlay line of config.txt, and the dtparam lines that continue it.
OVERLAYS = (("stp16-gpio,length=2,label=bar",), ("stp16-example",),
            (f"stp16-gpio,length=2,label=sign,addr_rows={SIGN_ROWS}",
             ",".join(f"{name}={pin}" for name, pin in SIGN_PINS.items()) + ",row0=24"),
            ("stvm100,avdd=10000000,rset=24900,r1=200000,r2=200000",))

# Light shows in the shape too, for those who cannot tell the colours apart.
SHADES = ".-:=+*%#@"
OFF, FAINT, BRIGHT = "·", "•", "●"
FAINT_BELOW = 0.2

AMBER, GREEN, RED, WHITE = (255, 176, 0), (40, 255, 60), (255, 40, 20), (255, 255, 255)
UNLIT = 72


def set_up(board: Board) -> None:
    board.reset()
    board.wire("gpio", 2, index=0)
    board.wire("spi", 1, index=1)
    board.wire_matrix("gpio", 2, SIGN_ROWS, decoder=True, index=2, row_pins=[24, 13, 16])
    board.chains[2].set("power", **SIGN_PINS)
    board.dac.set(noise_permille=20)
    for lines in OVERLAYS:
        board.apply(",".join(lines))
    # The drivers may still be probing.
    time.sleep(0.05)
    board.fit_photodiode()


def light(reading: Reading) -> list[float]:
    broken = reading.all("broken")
    return [0 if output in broken else duty for output, duty in enumerate(reading.duty())]


@dataclass
class View:
    """With `compact`, the matrix takes half as many lines."""

    board: Board
    colored: bool
    compact: bool = False

    def paint(self, text: str, color: Color) -> str:
        return "\x1b[38;2;{};{};{}m{}\x1b[0m".format(*color, text) if self.colored else text

    def glow(self, text: str, *parts: tuple[float, Color]) -> str:
        red, green, blue = (
            min(255, UNLIT + round(sum(duty ** 0.45 * color[i] for duty, color in parts) * 0.8))
            for i in range(3))
        return self.paint(text, (red, green, blue))

    def led(self, *parts: tuple[float, Color]) -> str:
        """One lamp, from the duty and colour of each output in it."""
        duty = max(duty for duty, _ in parts)
        if not self.colored:
            return SHADES[0 if not duty else 1 + round(min(duty, 1) ** 0.5 * (len(SHADES) - 2))]
        return self.glow(OFF if not duty else FAINT if duty < FAINT_BELOW else BRIGHT, *parts)

    def two_pixels(self, upper: float, lower: float) -> str:
        shape = (OFF + "▀▄█")[bool(upper) + 2 * bool(lower)]
        return self.glow(shape, (max(upper, lower), RED))

    def matrix(self, duties: list[float]) -> list[str]:
        # A pixel is at its brightest when it is lit for its row's whole share of the time.
        rows = [[duty * SIGN_ROWS for duty in duties[first:first + SIGN_COLUMNS]]
                for first in range(0, len(duties), SIGN_COLUMNS)]
        if self.compact:
            lines = ["".join(map(self.two_pixels, *pair)) for pair in zip(rows[::2], rows[1::2])]
        else:
            lines = [" ".join(self.led((duty, RED)) for duty in row) for row in rows]
        return [f"{'' if number else 'sign':<7}{line}" for number, line in enumerate(lines)]

    def frame(self, seconds: float) -> dict[str, list[str]]:
        """The light of the next `seconds`, as lines for each part of the board."""
        for chain in self.board.chains:
            chain.set("clear")
        time.sleep(seconds)
        bar, panel, sign = map(light, [chain.read() for chain in self.board.chains])
        dac = self.board.dac.read()

        chips = ("".join(self.led((duty, AMBER)) + " " for duty in bar[first:first + 16])
                 for first in (0, 16))
        rgb = list(zip(panel[4:7], ((255, 0, 0), (0, 255, 0), (0, 0, 255))))
        place = round((dac["vcom_uv"] / 1e6 - 3) / 2 * 24)
        scale = ("-" * min(max(place, 0), 24) + "|").ljust(25, "-")
        return {
            "bar": ["bar    " + " ".join(chips).rstrip()],
            "panel": [f"panel  power {self.led((panel[0], GREEN))}  "
                      f"heartbeat {self.led((panel[1], AMBER))}  "
                      f"door {self.led((panel[2], WHITE))}  status {self.led(*rgb)}"
                      + "  (R{:4.0%} G{:4.0%} B{:4.0%})".format(*panel[4:7])],
            "sign": self.matrix(sign),
            "vcom": [f"VCOM   3 V [{scale}] 5 V  {dac['vcom_uv'] / 1e6:.3f} V, "
                     f"code {dac['code']}, EEPROM {dac['eeprom']}"],
        }
