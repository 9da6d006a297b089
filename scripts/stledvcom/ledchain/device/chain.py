# SPDX-License-Identifier: GPL-2.0
"""An LED chain through its sysfs files. On a matrix, "output" means a pixel, as it does there."""

import itertools
import os
import re
from functools import cached_property
from pathlib import Path
from typing import Iterable, Iterator, NamedTuple, Optional

from ... import Failure, sysfs
from ...devicetree import cell, cells, is_enabled, strings
from .lists import read_whole

DRIVERS = (Path("/sys/bus/platform/drivers/leds-stp16-gpio"),
           Path("/sys/bus/spi/drivers/leds-stp16-spi"))
COLORS = ("white", "red", "green", "blue", "amber", "violet", "yellow", "ir", "multicolor", "rgb",
          "purple", "orange", "pink", "cyan", "lime")
FULL = 255


class Lamp(NamedTuple):
    """What an output lights: an LED class device, or one colour of it."""

    led: str
    color: str = ""

    def __str__(self) -> str:
        return f"{self.led} ({self.color})" if self.color else self.led


def parse_list(text: str) -> list[int]:
    """ "3,17-18" gives 3, 17 and 18."""
    return [output for first, last in re.findall(r"(\d+)(?:-(\d+))?", text)
            for output in range(int(first), int(last or first) + 1)]


def runs_of(outputs: Iterable[int]) -> list[slice]:
    """The parts of a frame that hold these outputs and no others."""
    groups = (list(pairs) for _, pairs in itertools.groupby(enumerate(sorted(outputs)),
                                                            lambda pair: pair[1] - pair[0]))
    return [slice(pairs[0][1], pairs[-1][1] + 1) for pairs in groups]


def node_of(led: Path) -> Path:
    """The LED class sets a device's node too late for the of_node link."""
    match = re.search(r"^OF_FULLNAME=/(.*)$", sysfs.read(led / "uevent"), re.M)
    return Path("/sys/firmware/devicetree/base", match[1]) if match else led / "of_node"


def color_name(index: int) -> str:
    return COLORS[index] if index < len(COLORS) else str(index)


def colors_of(led: Path) -> list[str]:
    """In the order of multi_intensity. A plain LED has one, or none that the tree names."""
    if mixed := sysfs.read_optional(led / "multi_index"):
        return mixed.split()
    return list(map(color_name, cells(node_of(led) / "color")))


def lamps_from_node(led: Path) -> Iterator[tuple[int, Lamp]]:
    node = node_of(led)
    if not (led / "multi_index").exists():
        yield cell(node / "reg"), Lamp(led.name)
        return
    for color in filter(is_enabled, (reg.parent for reg in node.glob("*/reg"))):
        yield cell(color / "reg"), Lamp(led.name, color_name(cell(color / "color")))


class Chain:
    def __init__(self, path: Path):
        self.path = path
        self.node = path / "of_node"
        self.label = sysfs.read(path / "label")
        match = re.search(r"stp(08|16)[a-z]+\d+", sysfs.read(path / "modalias"))
        self.chip, self.width = (match[0], int(match[1])) if match else ("unknown", 16)
        self.outputs = (path / "frame").stat().st_size
        self.rows = int(sysfs.read(path / "rows"))
        self.columns = self.outputs // self.rows

    def leds(self) -> list[Path]:
        return sorted((self.path / "leds").glob("*"))

    @cached_property
    def lamps(self) -> dict[int, Lamp]:
        """Only the outputs that have an LED, so never a GPIO line."""
        if self.has_led_nodes:
            return dict(lamp for led in self.leds() for lamp in lamps_from_node(led))

        # The names say it all, which spares a large matrix thousands of reads.
        return {int(match[1]): Lamp(led.name) for led in self.leds()
                if (match := re.search(r"::out(\d+)(_\d+)?$", led.name))}

    @property
    def has_led_nodes(self) -> bool:
        return any(self.node.glob("*/reg"))

    @property
    def on_spi(self) -> bool:
        return (self.node / "reg").exists()

    @property
    def register_bits(self) -> int:
        """The stages of its row register, which are no outputs. 0 if it has none."""
        return max(cells(self.node / "st,row-register-bits"), default=0)

    @property
    def bits(self) -> int:
        """How many are shifted in each load."""
        return self.columns + self.register_bits

    @cached_property
    def has_gpio_lines(self) -> bool:
        return (self.node / "gpio-controller").exists()

    @property
    def line_names(self) -> list[str]:
        return strings(self.node / "gpio-line-names")

    @property
    def detects(self) -> bool:
        return (self.path / "faults").exists()

    @property
    def dims(self) -> bool:
        """A driver that was built without dimming has only the levels 0 and 1."""
        return (self.path / "global_brightness").exists()

    def ignored(self) -> list[int]:
        return parse_list(read_whole(self.path / "fault_ignore")) if self.detects else []

    def hardware(self) -> str:
        chips = f"{self.columns // self.width} x {self.chip.upper()}"
        if self.register_bits:
            chips += f" and a row register of {self.register_bits}"
        return f"{self.rows} rows of {self.columns} on {chips}" if self.rows > 1 else chips

    def place(self, output: int) -> dict[str, object]:
        row, column = divmod(output, self.columns)
        return {"output": output, **({"row": row, "column": column} if self.rows > 1 else {}),
                "chip": column // self.width, "pin": f"OUT{column % self.width}",
                "led": str(self.lamps[output]) if output in self.lamps else None}

    def describe(self, output: int) -> str:
        form = ("pixel {output}: row {row} column {column}, " if self.rows > 1
                else "output {output}: ") + "chip {chip} {pin}, "
        return form.format(**self.place(output)) + str(self.lamps.get(output, "no LED"))

    def levels(self) -> bytes:
        return (self.path / "frame").read_bytes()

    def set_outputs(self, outputs: list[int], level: int) -> None:
        """Writes no other byte of the frame. Adjacent outputs change at the same moment."""
        with open(self.path / "frame", "r+b", buffering=0) as frame:
            for run in runs_of(outputs):
                os.pwrite(frame.fileno(), bytes([level]) * (run.stop - run.start), run.start)

    def need_leds(self, outputs: list[int]) -> None:
        for output in outputs:
            if output not in self.lamps:
                raise Failure(f"{self.label}: output {output} "
                              + ("is a GPIO line, which gpioset sets" if self.has_gpio_lines
                                 else "has no LED in the device tree"))

    def need_light(self) -> None:
        if sysfs.read_optional(self.path / "global_brightness") == "0":
            raise Failure(f"{self.label}: global_brightness is 0, so nothing would light")


def all_labels() -> dict[Path, str]:
    return {file.parent.resolve(): sysfs.read(file)
            for driver in DRIVERS for file in driver.glob("*/label")}


def find(label: Optional[str]) -> list[Chain]:
    if not (labels := all_labels()):
        raise Failure("there is no LED chain; 'ledchain doctor' says why")
    named = [path for path in labels if label in (None, labels[path], path.name)]
    if not named:
        raise Failure(f"no chain is labelled {label!r}; there is: "
                      + ", ".join(sorted(labels.values())))
    return [Chain(path) for path in sorted(named, key=lambda path: (labels[path], path))]


def find_one(label: Optional[str]) -> Chain:
    chains = find(label)
    if len(chains) > 1:
        raise Failure("choose one chain with --device: "
                      + ", ".join(f"{chain.label} ({chain.path.name})" for chain in chains))
    return chains[0]
