# SPDX-License-Identifier: GPL-2.0
"""
What "ledchain doctor" and "vcom doctor" share. They only read, and never touch a bus themselves.

config.py checks what was typed, properties.py what the device tree has in vain, pins.py who else
has a pin, log.py what the driver said, and patient.py why a device is not bound. Each tool's
package has a module "diagnosis" for its own chip.
"""

import argparse
from dataclasses import dataclass

from ..command import report

OK = "ok"


@dataclass
class Finding:
    """`node` is a path in the device tree, and `place` a file and line of config.txt."""

    cause: str
    text: str
    node: str = ""
    place: str = ""

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.node or self.place, self.cause, self.text)))


@dataclass(frozen=True)
class Family:
    """The chips of one tool, and how their overlays name things."""

    compatible: str
    overlays: tuple[str, ...]
    # The parameters that set each property
    parameters: dict[str, tuple[str, ...]]
    # The chip's name for the pin in each property
    signals: dict[str, str]


def conclude(args: argparse.Namespace, findings: list[Finding]) -> int:
    report(args, [{"node": finding.node or None, "place": finding.place or None,
                   "cause": finding.cause, "text": finding.text} for finding in findings],
           "\n".join(map(str, findings)))
    return int(any(finding.cause != OK for finding in findings))
