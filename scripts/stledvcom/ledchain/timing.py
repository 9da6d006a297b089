# SPDX-License-Identifier: GPL-2.0
"""The times that the driver has measured on this board, from debugfs."""

from pathlib import Path
from typing import NamedTuple, Optional

from .. import sysfs
from .chain import Chain

DEBUGFS = Path("/sys/kernel/debug/leds-stp16")

# The most that a load takes beside its bits: the SPI message's own cost, and the latch
OVERHEAD_NS = 25_000

# A Pi spends 9 clocks on a polled byte, and rounds its divider up. Neither is worth a warning.
FAR_SLOWER = 1.5


class Timing(NamedTuple):
    load_ns: int
    late_ns: int
    late_max_ns: int
    planes: int
    planes_cut: int
    cpu_permille: int
    bus_hz: int
    oe: str
    result_timing: str

    def lines(self) -> list[str]:
        bus = f"SPI at {self.bus_hz / 1e6:g} MHz" if self.bus_hz else "GPIOs"
        oe = {"none": "not wired", "gpio": "driven by a GPIO", "pwm": "driven by a PWM"}[self.oe]
        return [f"A load takes {self.load_ns / 1000:.1f} us on {bus}. /OE is {oe}. "
                f"CPU: {self.cpu_permille / 10:.1f} %.",
                f"Wake-ups are {self.late_ns / 1000:.0f} us late, {self.late_max_ns / 1000:.0f} us "
                f"at worst. {self.planes_cut} of {self.planes} planes were cut short."]

    def slow_bus(self, bits: int) -> Optional[str]:
        """Advice, if a load of so many bits is slower than any overhead can explain."""
        shifting_ns = self.load_ns - OVERHEAD_NS
        if not self.bus_hz or shifting_ns <= FAR_SLOWER * bits * 1e9 / self.bus_hz:
            return None
        return (f"The bus is set to {self.bus_hz / 1e6:g} MHz, but moves the bits at "
                f"{bits * 1e3 / shifting_ns:.2g} MHz or less. A Raspberry Pi slows SPI down with "
                "its core clock: add core_freq_min=500 (Pi 4) or core_freq_min=400 (Pi 3, Zero) "
                "to config.txt, and reboot. Other traffic on the bus has the same effect.")


def parse(text: str) -> Timing:
    values = dict(line.partition(" ")[::2] for line in text.splitlines())
    load, late, late_max, planes, cut, cpu, bus = (int(values[name]) for name in Timing._fields[:7])
    return Timing(load, late, late_max, planes, cut, cpu, bus, values["oe"],
                  values["result_timing"])


def read(chain: Chain) -> Optional[Timing]:
    """None without debugfs, which as a rule only root may enter."""
    try:
        return parse(sysfs.read(DEBUGFS / chain.path.name / "timing"))
    except (FileNotFoundError, PermissionError):
        return None
