# SPDX-License-Identifier: GPL-2.0
"""The values of a chain's GPIO lines, read without changing one."""

import contextlib
import fcntl
import os
import re
import struct
from pathlib import Path
from typing import NamedTuple, Optional

from ... import sysfs
from .chain import Chain

HELD_LINES = Path("/sys/kernel/debug/gpio")

# From linux/gpio.h: struct gpio_v2_line_request and gpio_v2_line_values, and their ioctls
REQUEST, GET_LINE = struct.Struct("I252x32s272xI24xi"), 0xc250b407
VALUES, GET_VALUES = struct.Struct("QQ"), 0xc010b40e


class Line(NamedTuple):
    """`value` is None if it may not be read, as for a line that another holds, without root."""

    output: int
    name: Optional[str]
    value: Optional[int]

    def __str__(self) -> str:
        return (f"output {self.output}: GPIO line {self.name} "
                + ("is not shown: that needs root" if self.value is None else f"is {self.value}"))


def free_value(chip: str, output: int) -> Optional[int]:
    """A request that names no direction leaves the line as it is."""
    with contextlib.suppress(OSError), open(f"/dev/{chip}", "rb", buffering=0) as device:
        request = bytearray(REQUEST.pack(output, b"ledchain", 1, 0))
        fcntl.ioctl(device, GET_LINE, request)
        line = REQUEST.unpack(request)[-1]
        try:
            return int(VALUES.unpack(fcntl.ioctl(line, GET_VALUES, VALUES.pack(0, 1)))[0])
        finally:
            os.close(line)
    return None


def held_values(listing: str, chip: str) -> dict[int, int]:
    """From debugfs, where older kernels number the lines of all chips in one series."""
    section = re.search(rf"^{chip}: (?:GPIOs (\d+)-)?.*\n((?: .*\n?)*)", listing, re.M)
    if not section:
        return {}
    return {int(number) - int(section[1] or 0): int(level == "hi") for number, level
            in re.findall(r"^ gpio-(\d+) .*\) out (hi|lo)", section[2], re.M)}


def read_lines(chain: Chain) -> dict[int, Line]:
    if not chain.has_gpio_lines:
        return {}
    chip = next((path.name for path in chain.path.glob("gpiochip*")), "")
    held = {}
    with contextlib.suppress(OSError):
        held = held_values(sysfs.read(HELD_LINES), chip)
    names = dict(enumerate(chain.line_names))
    return {output: Line(output, names.get(output) or None,
                         held[output] if output in held else free_value(chip, output))
            for output in range(chain.outputs) if output not in chain.lamps}
