# SPDX-License-Identifier: GPL-2.0
"""An LED chain through its sysfs files."""

import errno
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

from .. import Failure, sysfs
from ..command import explain
from ..devicetree import cell, is_enabled

DRIVERS = (Path("/sys/bus/platform/drivers/leds-stp16-gpio"),
           Path("/sys/bus/spi/drivers/leds-stp16-spi"))
COLORS = ("white", "red", "green", "blue", "amber", "violet", "yellow", "ir", "multicolor", "rgb",
          "purple", "orange", "pink", "cyan", "lime")


def parse_list(text: str) -> list[int]:
    """ "3,17-18" gives 3, 17 and 18."""
    return [output for first, last in re.findall(r"(\d+)(?:-(\d+))?", text)
            for output in range(int(first), int(last or first) + 1)]


@dataclass
class Health:
    """`faults` is None when they are not known, and `reason` then says why."""

    faults: Optional[list[int]] = None
    reason: str = ""


@dataclass
class Chain:
    path: Path
    label: str = field(init=False)
    chip: str = field(init=False)
    width: int = field(init=False)
    names: dict[int, str] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self.label = sysfs.read(self.path / "label")
        match = re.search(r"stp(08|16)[a-z]+\d+", sysfs.read(self.path / "modalias"))
        self.chip, self.width = (match[0], int(match[1])) if match else ("unknown", 16)
        for led in self.leds():
            self._name_outputs(led)

    def _name_outputs(self, led: Path) -> None:
        node = led / "of_node"
        if not node.exists():
            node = self._node_from_uevent(led)
        colors = [reg.parent for reg in node.glob("*/reg") if is_enabled(reg.parent)]
        if colors and (led / "multi_index").exists():
            for color in colors:
                index = cell(color / "color")
                name = COLORS[index] if index < len(COLORS) else index
                self.names[cell(color / "reg")] = f"{led.name} ({name})"
        elif (node / "reg").exists():
            self.names[cell(node / "reg")] = led.name
        elif match := re.search(r"::out(\d+)(_\d+)?$", led.name):
            self.names[int(match[1])] = led.name

    @staticmethod
    def _node_from_uevent(led: Path) -> Path:
        """The LED class sets a device's node too late for the of_node link."""
        match = re.search(r"^OF_FULLNAME=/(.*)$", sysfs.read(led / "uevent"), re.M)
        return Path("/sys/firmware/devicetree/base", match[1]) if match else led / "of_node"

    def leds(self) -> list[Path]:
        return sorted((self.path / "leds").glob("*"))

    def levels(self) -> bytes:
        return (self.path / "frame").read_bytes()

    def ignored(self) -> list[int]:
        return parse_list(sysfs.read_optional(self.path / "fault_ignore") or "")

    def place(self, output: int) -> dict[str, object]:
        return {"output": output, "chip": output // self.width, "pin": f"OUT{output % self.width}",
                "led": self.names.get(output)}

    def describe(self, output: int) -> str:
        return ("output {output}: chip {chip} {pin}, ".format(**self.place(output))
                + self.names.get(output, "no LED"))

    def health(self, detect: bool) -> Health:
        if not (self.path / "faults").exists():
            return Health(reason="this chip or wiring has no fault detection")
        try:
            if detect:
                sysfs.write(self.path / "fault_detect", 1)
            return Health(parse_list(sysfs.read(self.path / "faults")))
        except OSError as error:
            reasons = {errno.ENODATA: "not tested yet",
                       errno.EIO: "the chain is cut, stuck or of another length; see dmesg"}
            return Health(reason=reasons.get(error.errno or 0, explain(error)))


def find(label: Optional[str]) -> list[Chain]:
    paths = [frame.parent.resolve() for driver in DRIVERS for frame in driver.glob("*/label")]
    if not paths:
        raise Failure("there is no LED chain; 'ledchain doctor' says why")
    labels = {path: sysfs.read(path / "label") for path in paths}
    named = [path for path in paths if label in (None, labels[path], path.name)]
    if not named:
        raise Failure(f"no chain is labelled {label!r}; there is: "
                      + ", ".join(sorted(labels.values())))
    return [Chain(path) for path in sorted(named, key=lambda path: (labels[path], path))]
