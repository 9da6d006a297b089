# SPDX-License-Identifier: GPL-2.0
"""The lines of config.txt that move a chain from SPI to GPIOs, with every wire left in place."""

from pathlib import Path
from typing import NamedTuple, Optional

from ...bootconfig import LINE_LIMIT, Entry
from ...doctor import pins
from ...doctor.patient import System
from ..device.chain import Chain
from ..table.source import BASES
from .parameters import ROW_PINS, given


class Bus(NamedTuple):
    """One of a Pi's SPI buses, by the GPIO of each signal."""

    clk: int
    sdi: int
    sdo: int
    selects: tuple[int, int]


BUSES = {"spi0": Bus(11, 10, 9, (8, 7)), "spi1": Bus(21, 20, 19, (18, 17))}
SPI_ONLY = ("cs", "speed", "detect", "no_le")


def as_lines(overlay: str, words: list[str]) -> list[str]:
    lines = [f"dtoverlay={overlay}"]
    for word in words:
        if len(f"{lines[-1]},{word}") <= LINE_LIMIT:
            lines[-1] += f",{word}"
        else:
            lines.append(f"dtparam={word}")
    return lines


def entry_on(system: System, bus: str) -> Optional[Entry]:
    """The one whose overlay puts a chain on that bus."""
    review = system.review
    return next((entry for entry in review.active if bus in review.targets(entry)
                 and review.parameters(entry)), None) if review else None


def pin_words(node: Path, phandles: dict[int, Path], bus: Bus, select: int) -> dict[str, str]:
    """Every pin is named, since the overlays' default pins differ."""
    wired = {"clk": bus.clk, "sdi": bus.sdi, "le": bus.selects[select]}
    for claim in pins.gpios(node, phandles):
        if claim.prop == "clk-gpios":
            wired["sdo"] = bus.sdo
        elif claim.prop in ("row-gpios", "row-address-gpios"):
            wired[f"row{claim.place}"] = claim.pin
        else:
            wired[claim.prop.removesuffix("-gpios").replace("-", "_")] = claim.pin
    return {name: f"{name}={pin}" for name, pin in wired.items()} | \
        ({} if "sdo" in wired else {"no_sdo": "no_sdo"})


def to_gpios(system: System, chain: Chain) -> str:
    advice = "a chain this short is steadier on GPIOs than on SPI, and takes less of the processor"
    name, _, select = chain.path.name.partition(".")
    if name not in BUSES or not system.review or not (entry := entry_on(system, name)):
        return advice

    own = system.review.parameters(entry) or {}
    words = {word: parameter.word for word, parameter in given(entry).items()
             if word in own and word not in (*SPI_ONLY, *ROW_PINS)}
    words |= pin_words(chain.node, system.phandles, BUSES[name], int(select))
    # The label is a part of the LEDs' names, and its default depends on the wiring.
    words["label"] = f"label={chain.label}"

    shipped = entry.name.lower() in BASES
    steps = [f"make {entry.name} anew with 'ledchain overlay --base stp16-gpio'"] * (not shipped)
    steps += ["remove any 'dtparam=spi=on'"] * (name == "spi0")
    steps += [f"put this in place of {entry.line.place} and its dtparam lines"]
    lines = as_lines("stp16-gpio" if shipped else entry.name, list(words.values()))
    return "\n    ".join([f"{advice}. To move it with the same pins, {', and '.join(steps)}:",
                         *lines])
