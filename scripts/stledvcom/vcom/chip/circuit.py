# SPDX-License-Identifier: GPL-2.0
"""Resistors for the STVM100's circuit, by the datasheet's equation. Voltages are in mV.

    VCOM = R2 / (R1 + R2) * AVDD * (1 - (code + 1) / 128 * R1 / (20 * RSET))
"""

import itertools
import math
from dataclasses import dataclass
from typing import Optional, Sequence

from ... import Failure
from ...units import show_ohms, show_volts

E96 = [round(100 * 10 ** (i / 96)) for i in range(96)]

# No VCOM or AVDD is above this.
MOST_VOLTS = 20

# A full-scale sink current in the middle of what the chip allows
AIM_MICROAMP = 20


def chip_error(code: int) -> float:
    """By how many codes the chip may be off: the datasheet gives 2 at code 0, and 8 at code 127."""
    return 2 + 6 * code / 127


def near_e96(ohms: float, each_side: int) -> list[float]:
    """The values around `ohms`, nearest first."""
    decade = math.floor(math.log10(ohms)) - 2
    values = [round(digits * 10.0 ** power, 6)
              for power in (decade - 1, decade, decade + 1) for digits in E96]
    return sorted(values, key=lambda value: abs(math.log(value / ohms)))[:2 * each_side + 1]


@dataclass
class Circuit:
    avdd: float
    rset: float
    r1: float
    r2: float

    def vcom(self, code: float) -> float:
        midpoint = self.r2 / (self.r1 + self.r2) * self.avdd
        return midpoint * (1 - (code + 1) / 128 * self.r1 / (20 * self.rset))

    def guaranteed(self, tolerance: float, avdd_tolerance: float = 0) -> tuple[float, float]:
        """The least and the greatest VCOM that every board reaches."""
        corners = [Circuit(self.avdd * supply, self.rset * a, self.r1 * b, self.r2 * c)
                   for supply in (1 - avdd_tolerance, 1 + avdd_tolerance)
                   for a, b, c in itertools.product((1 - tolerance, 1 + tolerance), repeat=3)]
        return (max(corner.vcom(127 - chip_error(127)) for corner in corners),
                min(corner.vcom(chip_error(0)) for corner in corners))

    @property
    def microamp(self) -> float:
        """The sink current at code 127."""
        return 1000 * self.avdd / (20 * self.rset)

    def beyond_out(self, low: float, high: float) -> list[tuple[bool, str]]:
        floor = self.avdd / 20 + 500
        return [(low < floor, f"OUT does not work below {show_volts(floor)} at this AVDD"),
                (high > 13000, "OUT does not work above 13 V")]

    def check_ratings(self, low: float, high: float, avdd_tolerance: float = 0) -> None:
        """`low` to `high` is the VCOM that the panel needs."""
        least, greatest = (self.avdd * (1 + sign * avdd_tolerance) for sign in (-1, 1))
        checks = [
            (least < 4500 or greatest > 20000,
             f"AVDD must be 4.5 to 20 V, and is {show_volts(least if least < 4500 else greatest)}"
             + " at the end of its tolerance" * bool(avdd_tolerance)),
            (not self.avdd / 2 <= self.rset <= self.avdd * 10,
             f"RSET must be {show_ohms(self.avdd / 2)} to {show_ohms(self.avdd * 10)} at this "
             f"AVDD, and is {show_ohms(self.rset)}"),
            *self.beyond_out(low, high)]
        if broken := [text for failed, text in checks if failed]:
            raise Failure(f"that is beyond the chip's ratings: {'; '.join(broken)}")

    def warnings(self) -> list[str]:
        checks = [(self.avdd > 13000, "AVDD above 13 V needs a VDD of at least 2.6 V"),
                  *((failed, f"the last codes are of no use, as {text}")
                    for failed, text in self.beyond_out(self.vcom(127), self.vcom(0)))]
        return [text for failed, text in checks if failed]

    def config_line(self) -> str:
        return (f"dtoverlay=stvm100,avdd={self.avdd * 1000:.0f},rset={self.rset:.0f},"
                f"r1={self.r1:.0f},r2={self.r2:.0f}")


def design(avdd: float, low: float, high: float, rset: Optional[float] = None,
           r1: Optional[float] = None, r2: Optional[float] = None) -> Circuit:
    """The E96 circuit whose range covers `low` to `high` most tightly, with the resistors given."""
    if not 0 < low < high < avdd:
        raise Failure("this circuit needs 0 < --min < --max < --avdd. For a negative VCOM, follow "
                      "it with an inverting amplifier, and give the overlay vcom0 and vcom127.")
    if avdd > 100000 or high - low < 10 or avdd - high < 10 or \
            not all(1 <= (ohms or 1) <= 1e7 for ohms in (rset, r1, r2)):
        raise Failure("no circuit fits: AVDD must be at most 100 V, the voltages at least 10 mV "
                      "apart, and each resistor 1 Ohm to 10 MOhm")

    # Code 0 already sinks one step, so the undisturbed midpoint lies a step above --max.
    midpoint = high + (high - low) / 127
    if midpoint >= avdd:
        raise Failure("--max is too close to --avdd: code 0 is a step below the divider's midpoint")

    def shortfall(circuit: Circuit) -> tuple[bool, float]:
        over, under = circuit.vcom(0) - high, low - circuit.vcom(127)
        return min(over, under) < 0, abs(over) + abs(under)

    def choices(fitted: Optional[float], ideal: float, each_side: int) -> list[float]:
        return [fitted] if fitted else near_e96(ideal, each_side)

    def rset_for(upper: float, lower: float) -> float:
        return upper / (20 * max(1 - low / avdd * (upper + lower) / lower, 1e-3))

    ratio = midpoint / (avdd - midpoint)
    if r1 or r2:
        # R1 sets the top of the range with R2, and its width with RSET.
        uppers = choices(r1, (r2 or 0) / ratio, 48 if rset else 3)
        candidates = [Circuit(avdd, each, upper, lower) for upper in uppers
                      for lower in choices(r2, upper * ratio, 3)
                      for each in choices(rset, rset_for(upper, lower), 2)]
    else:
        candidates = [Circuit(avdd, each, upper, lower)
                      for each in choices(rset, 1000 * avdd / (20 * AIM_MICROAMP), 6)
                      for upper in near_e96(20 * each * (1 - low / midpoint), 3)
                      for lower in near_e96(upper * ratio, 2)]
    return min(candidates, key=shortfall)


def design_guaranteed(avdd: float, low: float, high: float, fitted: Sequence[Optional[float]],
                      tolerance: float, avdd_tolerance: float = 0) -> Circuit:
    """Widens the nominal range until every board covers `low` to `high`."""
    made, aim_low, aim_high = design(avdd, low, high, *fitted), low, high
    while True:
        least, greatest = made.guaranteed(tolerance, avdd_tolerance)
        if least <= low and greatest >= high:
            return made
        nudge = (high - low) / 200
        aim_low -= (least > low) * max((least - low) / 2, nudge)
        aim_high += (greatest < high) * max((high - greatest) / 2, nudge)
        try:
            made = design(avdd, aim_low, aim_high, *fitted)
        except Failure:
            raise Failure("no circuit guarantees that range: it is too close to 0 V or to AVDD "
                          "for these tolerances" + ", or the fitted resistors rule it out"
                          * any(fitted)) from None
