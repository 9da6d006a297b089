# SPDX-License-Identifier: GPL-2.0
"""The times that the driver has measured on this board, and what would improve them."""

import os
from pathlib import Path
from typing import NamedTuple, Optional

from ... import sysfs
from ...bootconfig import Board
from ...devicetree import cells
from .chain import Chain

DEBUGFS = Path("/sys/kernel/debug/leds-stp16")

# What a load may take beside its bits: the SPI message, and the wake-up after a transfer that is
# not polled. A Pi 5 never polls, and is estimated at up to 45 us for both together.
MESSAGE_NS = 25_000
PI5_OVERHEAD_NS = 45_000

# A Pi rounds its clock's divider up, which costs a quarter at most and is not worth a warning.
FAR_SLOWER = 1.3

# The full rate in MHz of the core clock, on the models whose SPI slows down with it
CORE_MHZ = {"pi4": 500, "pi3": 400, "pi0": 400}

FLICKERS_BELOW_HZ = 100
MOST_CPU_PERCENT = 90
FASTEST_CHAIN_HZ = 20_000_000

# The most bits that GPIOs shift in 30 us, which lets the driver run a chain from its timer.
# The first model that fits counts, since a Zero 2 is a "pi0" too.
SHORT_BITS = {"pi02": 64, "pi0": 16, "pi1": 16, "pi2": 32, "pi3": 64, "pi4": 64, "pi5": 32}
SHORT_BITS_ELSEWHERE = 32


def clock_advice(models: list[str]) -> str:
    settings = [f"core_freq_min={mhz}" for model, mhz in CORE_MHZ.items() if model in models]
    if not models:
        settings = ["core_freq_min=500 (Pi 4) or core_freq_min=400 (Pi 3, Zero)"]
    if not settings:
        return "Look for other traffic on the bus, and move that device to another."
    return (f"Up to the Pi 4, SPI slows down with the core clock: add {settings[0]} to config.txt, "
            "and reboot. Other traffic on the bus has the same effect.")


class Timing(NamedTuple):
    load_ns: int
    late_ns: int
    late_max_ns: int
    planes: int
    planes_cut: int
    cpu_permille: int
    bus_hz: int
    oe: str
    runs_in: str
    result_timing: str

    def lines(self, chain: Chain) -> list[str]:
        bus = f"SPI at {self.bus_hz / 1e6:g} MHz" if self.bus_hz else "GPIOs"
        oe = {"none": "not wired", "gpio": "driven by a GPIO", "pwm": "driven by a PWM",
              "rows": "not wired, so the rows end the light"}[self.oe]
        if chain.has_gpio_lines and any((chain.node / prop).exists()
                                        for prop in ("oe-gpios", "pwms")):
            oe = "held on for the GPIO lines"
        wake_ups = (f"Wake-ups are {self.late_ns / 1000:.0f} us late, "
                    f"{self.late_max_ns / 1000:.0f} us at worst." if self.late_max_ns
                    else "No wake-up has been timed yet.")
        return [f"A load takes {self.load_ns / 1000:.1f} us on {bus}. /OE is {oe}. "
                f"CPU: {self.cpu_permille / 10:.1f} %.",
                f"{wake_ups} {self.planes_cut} of {self.planes} planes were cut short.",
                f"The chain runs from the {self.runs_in}."]

    def slow_bus(self, bits: int) -> Optional[str]:
        """Advice, if the bits alone take far longer than they should, and long enough to tell."""
        models = Board.running(Path("/")).models
        overhead_ns = max(MESSAGE_NS + self.late_ns, PI5_OVERHEAD_NS * ("pi5" in models))
        bits_ns = self.load_ns - overhead_ns
        if not self.bus_hz or bits_ns <= max(FAR_SLOWER * bits * 1e9 / self.bus_hz,
                                             overhead_ns / 2):
            return None
        return (f"The bus is set to {self.bus_hz / 1e6:g} MHz, but moves the bits at "
                f"{bits * 1e3 / bits_ns:.2g} MHz or less. {clock_advice(models)}")


def parse(text: str) -> Timing:
    values = dict(line.partition(" ")[::2] for line in text.splitlines())
    return Timing(**{name: kind(values[name]) for name, kind in Timing.__annotations__.items()})


def read(chain: Chain) -> Optional[Timing]:
    """None without debugfs, which as a rule only root may enter."""
    try:
        return parse(sysfs.read(DEBUGFS / chain.path.name / "timing"))
    except (FileNotFoundError, PermissionError):
        return None


def why_unread(chain: Chain) -> str:
    return "that needs root, and debugfs" if chain.dims else "it was built without dimming"


def suits_gpios(chain: Chain) -> bool:
    """Whether the driver would run this chain from its timer if it were on GPIOs."""
    models = Board.running(Path("/")).models
    most = next((bits for model, bits in SHORT_BITS.items() if model in models),
                SHORT_BITS_ELSEWHERE)
    return (chain.dims and chain.bits <= most and not (chain.node / "pwms").exists()
            and "PREEMPT_RT" not in os.uname().version)


def needs_thread(chain: Chain) -> bool:
    """As the driver says, or else by the wiring."""
    times = read(chain)
    return times.runs_in == "thread" if times else chain.on_spi or not suits_gpios(chain)


def flicker(chain: Chain) -> Optional[str]:
    """What would help, if the picture that is shown now repeats so slowly that it flickers."""
    rate = int(sysfs.read_optional(chain.path / "actual_refresh_hz") or 0)
    if not 0 < rate < FLICKERS_BELOW_HZ:
        return None
    asked, cpu = (int(sysfs.read(chain.path / name)) for name in ("refresh_hz", "max_cpu_percent"))
    helps = [f"a higher 'refresh' than {asked}"] * (asked < FLICKERS_BELOW_HZ)
    if rate < 0.9 * asked or not helps:
        if cpu < MOST_CPU_PERCENT:
            helps.append(f"more of the processor, such as 'cpu={min(2 * cpu, MOST_CPU_PERCENT)}' "
                         f"(it has {cpu} %; the shares of chains on one core add up"
                         + ", and more can cost a matrix a fifth of its light" * (chain.rows > 1)
                         + ")")
        if chain.on_spi == suits_gpios(chain):
            helps.append("GPIOs in place of SPI" if chain.on_spi else "SPI in place of GPIOs")
        if 0 < max(cells(chain.node / "spi-max-frequency"), default=0) < FASTEST_CHAIN_HZ * 0.8:
            helps.append("a higher 'speed', below 20 MHz")
        helps += ["a picture without greys", "fewer rows" if chain.rows > 1 else "a shorter chain"]
    return (f"{chain.label} runs at {rate} Hz, and under {FLICKERS_BELOW_HZ} Hz it flickers. "
            f"What would help: {'; '.join(helps)}.")
