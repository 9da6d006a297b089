# SPDX-License-Identifier: GPL-2.0
"""A user's table with its parameters, and the emulated chips that it describes."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from stledvcom import Failure, command
from stledvcom.ledchain.table import ledtable
from stledvcom.ledchain.table.source import BASES, compiled, source_of

from . import RigError, dts
from .fdt import Value
from .overlay import Overlay

HEADER_PINS, TIED_LOW, ACTIVE_LOW = 28, -1, 1
# The pins of each SPI bus, and those of its chip selects
BUSES = {"spi0": ({"clk": 11, "sdi": 10, "sdo": 9}, (8, 7)),
         "spi1": ({"clk": 21, "sdi": 20, "sdo": 19}, (18, 17))}


def is_source(path: Path) -> bool:
    return path.suffix.lower() in (".dts", ".dtsi", ".dtso")


@dataclass
class Trial:
    """`table` is empty if a source was given in its place. That needs a kernel in $RIG_TREE."""

    tree: Overlay
    table: ledtable.Table

    @classmethod
    def load(cls, path: Path, base: str, parameters: str) -> "Trial":
        base, table = base.strip().lower() or BASES[0], ledtable.Table()
        if base not in BASES:
            raise RigError(f"BASE is {base!r}, must be one of {', '.join(BASES)}")
        try:
            if is_source(path):
                tree = dts.load(path, Path(os.environ["RIG_TREE"]))
            else:
                table = ledtable.read(path)
                tree = Overlay(compiled("-", source_of(table, "trial", base)))
        except (Failure, OSError) as error:
            raise RigError(command.explain(error)) from None
        for word in map(str.strip, parameters.split(",")):
            try:
                tree.set(word)
            except ValueError as error:
                raise RigError(f"PARAMS has {word!r}: {error}") from None
        return cls(tree, table)

    def wiring(self) -> dict[str, object]:
        """The knobs of one of the emulator's chains."""
        device = self.tree.device()

        def cells(name: str) -> list[int]:
            return device.props.get(name, Value()).cells()

        pins = {"le": TIED_LOW, "oe": TIED_LOW, "sdo": TIED_LOW}
        if cells("reg"):
            fragment = next(each for each in self.tree.root.children
                            if device in each.children[0].children)
            bus, selects = BUSES[str(fragment.props["target"].refs[0])]
            pins |= {**bus, "le": selects[cells("reg")[0]]}
        if cells("pwms"):
            pins["oe"] = dts.PWM_PIN
        pins |= {name: line[1] for name in ("clk", "sdi", "le", "oe", "sdo")
                 if (line := cells(f"{name}-gpios"))}
        row_lines = cells("row-gpios") or cells("row-address-gpios")
        if (highest := max(*pins.values(), *row_lines[1::3])) >= HEADER_PINS:
            raise RigError(f"The board has GPIO 0 to {HEADER_PINS - 1}, and no GPIO {highest}")

        chip = device.props["compatible"].strings()[0].removeprefix("st,")
        width, chips = int(re.findall(r"\d+", chip)[0]), [*cells("st,chain-length"), 1][0]
        register = [*cells("st,row-register-bits"), 0][0]
        lines, decoder = len(row_lines) // 3, "row-address-gpios" in device.props
        rows = [*cells("st,rows"), 2 ** lines if decoder else lines or register or 1][0]
        if not 0 < chips * width * rows <= ledtable.MAX_OUTPUTS:
            raise RigError(f"That makes {chips * width * rows} outputs, and a chain has 1 to "
                           f"{ledtable.MAX_OUTPUTS}")
        return {**pins, "chip": chip, "width": width, "chips": chips, "rows": rows,
                "decoder": int(decoder),
                "enable": [*cells("row-enable-gpios")[1:2], TIED_LOW][0],
                "reg_bits": register, "reg_first": int("st,row-register-first" in device.props),
                "row_low": int(any(flags & ACTIVE_LOW for flags in row_lines[2::3])
                               or "st,row-register-active-low" in device.props),
                "row_pins": ",".join(map(str, row_lines[1::3]))}
