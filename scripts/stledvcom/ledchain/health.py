# SPDX-License-Identifier: GPL-2.0
"""What is known of a chain's faults, how old that is, and why it may not be known."""

import errno
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from .. import sysfs
from ..command import explain
from .chain import Chain, parse_list

# The exit codes of a monitoring plugin
OK, CRITICAL, UNKNOWN = 0, 2, 3
STATES = {OK: "OK", CRITICAL: "CRITICAL", UNKNOWN: "UNKNOWN"}

# A result changes at most once in a detection, which takes far longer than a read.
READS = 5


@dataclass
class Health:
    """`faults` is None when they are not known, and `reason` then says why."""

    faults: Optional[list[int]] = None
    reason: str = ""
    age: Optional[float] = None

    @property
    def state(self) -> int:
        return UNKNOWN if self.faults is None else CRITICAL if self.faults else OK

    def summary(self) -> str:
        if self.faults is None:
            return f"faults unknown ({self.reason})"
        return f"{len(self.faults)} faulty" if self.faults else "no faults"

    def facts(self, chain: Chain) -> dict[str, object]:
        return {"label": chain.label, "device": chain.path.name, "state": STATES[self.state],
                "reason": self.reason or None, "age_seconds": self.age, "ignored": chain.ignored(),
                "faults": None if self.faults is None else list(map(chain.place, self.faults))}


def show_duration(seconds: float) -> str:
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{int(seconds // size)} {unit}"
    return f"{seconds:.2g} s" if 0.1 <= seconds < 10 else f"{seconds:.0f} s"


def read_line(path: Path) -> str:
    """Stops at the newline: a read beyond it could bring the tail of a newer, longer list."""
    with open(path, "rb", buffering=0) as file:
        text = b""
        while not text.endswith(b"\n") and (page := os.read(file.fileno(), 65536)):
            text += page
    return text.decode()


def read_faults(chain: Chain) -> list[int]:
    """One whole result. The driver gives ESTALE if it changes between two pages."""
    for _ in range(READS - 1):
        try:
            return parse_list(read_line(chain.path / "faults"))
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
    return parse_list(read_line(chain.path / "faults"))


def why_unknown(chain: Chain, error: OSError) -> str:
    if error.errno == errno.ENODATA:
        return "not tested yet"
    cause = sysfs.read_optional(chain.path / "fault_cause")
    if sysfs.denied(error):
        return explain(error) + (f"; the last detection failed: {cause}" if cause
                                 else "; --cached needs neither")
    if error.errno == errno.EIO and not cause:
        return "the chain is cut, stuck or of another length; see dmesg"
    return cause or explain(error)


def examine(chain: Chain, detect: bool, max_age: Optional[float] = None) -> Health:
    if not chain.detects:
        return Health(reason="this chip or wiring has no fault detection")
    try:
        if detect:
            sysfs.write(chain.path / "fault_detect", 1)
        # The age comes first, so that a detection in between cannot make a result look younger.
        age_ms = sysfs.read_optional(chain.path / "fault_age_ms")
        faults = read_faults(chain)
    except OSError as error:
        return Health(reason=why_unknown(chain, error))

    age = int(age_ms) / 1000 if age_ms else None
    if not faults and set(chain.lamps) <= set(chain.ignored()):
        return Health(reason="nothing was tested: "
                      + ("every LED is in fault_ignore" if chain.lamps else "it has no LED"))
    if max_age is not None and age is None:
        return Health(reason="the module that is loaded gives no age; reboot to load the new one")
    if max_age is not None and age is not None and age > max_age:
        return Health(age=age, reason=f"last tested {show_duration(age)} ago, and --max-age is "
                                      f"{show_duration(max_age)}")
    return Health(faults, age=age)
