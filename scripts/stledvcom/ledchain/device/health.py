# SPDX-License-Identifier: GPL-2.0
"""What is known of a chain's faults, how old that is, and why it may not be known."""

import errno
from dataclasses import dataclass
from typing import Optional

from ... import Failure, sysfs
from ...command import explain
from .chain import Chain, parse_list
from .lists import read_whole

# The exit codes of a monitoring plugin
OK, CRITICAL, UNKNOWN = 0, 2, 3
STATES = {OK: "OK", CRITICAL: "CRITICAL", UNKNOWN: "UNKNOWN"}

DETECTING_CHIPS = ("stp16dpp05", "stp08dp05", "stp16dp05")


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


def show_duration(seconds: float) -> str:
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{int(seconds // size)} {unit}"
    return f"{seconds:.2g} s" if 0.1 <= seconds < 10 else f"{seconds:.0f} s"


def read_faults(chain: Chain) -> list[int]:
    return parse_list(read_whole(chain.path / "faults", chain.path / "fault_age_ms"))


def why_untestable(chain: Chain) -> str:
    on_spi = chain.on_spi
    needs = {"le-gpios": "LE on a GPIO", "oe-gpios": "/OE on a GPIO",
             **({"clk-gpios": "the parameter 'detect'"} if on_spi else {"sdo-gpios": "SDO"})}
    if chain.has_gpio_lines:
        cause = "it has GPIO lines, which a detection would switch"
    elif chain.register_bits:
        cause = "it has a row register"
    elif chain.chip not in DETECTING_CHIPS:
        cause = f"the {chain.chip.upper()} has none"
    elif missing := [need for prop, need in needs.items() if not (chain.node / prop).exists()]:
        cause = f"it needs {' and '.join(missing)}"
    else:
        cause = ("the driver was built without it"
                 + ", or the bus cannot lend its clock; see 'ledchain doctor'" * on_spi)
    return cause


def why_unknown(chain: Chain, error: OSError) -> str:
    if error.errno == errno.ENODATA:
        return "not tested yet"
    cause = sysfs.read_optional(chain.path / "fault_cause")
    if sysfs.denied(error):
        return explain(error) + (f"; the last detection failed: {cause}" if cause
                                 else "; --cached needs neither")
    return cause or explain(error)


def examine(chain: Chain, detect: bool, max_age: Optional[float] = None) -> Health:
    if not chain.detects:
        return Health(reason=f"this chain has no fault detection: {why_untestable(chain)}")
    try:
        if detect:
            sysfs.write(chain.path / "fault_detect", 1)
        # The age comes first, so that a detection in between cannot make a result look younger.
        age = int(sysfs.read(chain.path / "fault_age_ms")) / 1000
        faults = read_faults(chain)
    except OSError as error:
        return Health(reason=why_unknown(chain, error))
    except Failure as error:
        return Health(reason=str(error))

    if not faults and set(chain.lamps) <= set(chain.ignored()):
        return Health(reason="nothing was tested: "
                      + ("every LED is in fault_ignore" if chain.lamps else "it has no LED"))
    if max_age is not None and age > max_age:
        return Health(age=age, reason=f"last tested {show_duration(age)} ago, and --max-age is "
                                      f"{show_duration(max_age)}")
    return Health(faults, age=age)
