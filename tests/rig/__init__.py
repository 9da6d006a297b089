# SPDX-License-Identifier: GPL-2.0
"""The test rig: builds kernels, boots them, and steers the emulated board."""

import os
import re
from pathlib import Path
from typing import Iterable

TOP = Path(__file__).resolve().parents[2]
PYTHONPATH = os.pathsep.join(str(TOP / folder) for folder in ("tests", "scripts"))
CACHE = Path(os.environ.get("ST_LED_VCOM_CACHE")
             or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "st-led-vcom"
             ).resolve()

# How the kernel reports its own bugs. Removing an overlay has a harmless "WARNING" of its own.
SPLAT = re.compile(r"WARNING: (?!memory leak will occur)|BUG:|Call Trace|Kernel panic|Oops"
                   r"|INFO: (task|trying|rcu)|ODEBUG|ERROR: memory leak|suspected memory leaks"
                   r"|RT throttling")

# Starts a line that tells the host how a test ended
RESULT_MARK = "RESULT"

# The drivers' options, by the names that tests know them by
OPTIONS = {"dim": "CONFIG_LEDS_STP16_DIM", "faults": "CONFIG_LEDS_STP16_FAULTS",
           "regulator": "CONFIG_STVM100_REGULATOR"}


class RigError(Exception):
    """A failure that is reported in a few lines, without a traceback."""


def whole_number(name: str, default: int) -> int:
    """One of make's variables."""
    text = os.environ.get(name, "").strip() or str(default)
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise RigError(f"{name} is {text!r}, must be a whole number of up to nine digits")
    return int(text)


def seed() -> int:
    """Decides all that the emulated board leaves to chance."""
    return whole_number("SEED", 1)


def built_with(option: str) -> bool:
    """Whether one of OPTIONS is on."""
    text = os.environ.get(OPTIONS[option], "").strip() or "y"
    if text not in ("y", "n"):
        raise RigError(f"{OPTIONS[option]} is {text!r}, must be y or n")
    return text == "y"


def options_off() -> dict[str, str]:
    """As variables for make."""
    return {variable: "n" for option, variable in OPTIONS.items() if not built_with(option)}


def lacking(options: Iterable[str]) -> bool:
    """Whether any of these OPTIONS is off."""
    return not all(map(built_with, options))


def planner_instructions(leds: int) -> int:
    """What the cost model charges for a new picture. "make bench" holds it to a fresh count."""
    return 100 + 75 * leds
