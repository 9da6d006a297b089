# SPDX-License-Identifier: GPL-2.0
"""An STVM100 through its IIO files."""

import contextlib
import errno
import re
from pathlib import Path
from typing import Iterator, Optional

from ... import Failure, sysfs, units
from ...command import say, undisturbed
from ..causes import Cause, Fault, cause_of
from .settings import GREATEST_CODE, Setup

IIO = Path("/sys/bus/iio/devices")

# Nobody swaps a panel faster.
POLL_S = 0.1


def is_whole(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[0-9]{1,20}", text.strip()))


def named_code(text: str) -> Optional[int]:
    """A whole number is a code, and so is "code 4", which cannot be taken for volts."""
    number = re.sub(r"^\s*code\s*(?=[0-9])", "", text, flags=re.I)
    return int(number) if is_whole(number) else None


class Dac:
    def __init__(self, path: Path, setup: Setup):
        self.path = path
        self.address = path.resolve().parent.name
        self.label = sysfs.read_optional(path / "label") or self.address
        least, _, greatest = map(
            int, sysfs.read(path / "out_voltage0_raw_available").strip("[]").split())
        # The options can narrow the device tree's limits, but not widen them.
        self.least, self.greatest = max(least, setup.least), min(greatest, setup.greatest)
        # Only the driver's own range may be a single code, from a regulator's one voltage.
        if self.greatest - self.least < min(greatest - least, 1):
            raise Failure(f"{self.label}: the limits {setup.least} to {setup.greatest} leave no "
                          f"range within its codes {least} to {greatest}")
        self.scale = float(sysfs.read_optional(path / "out_voltage0_scale") or 0)
        self.offset = float(sysfs.read_optional(path / "out_voltage0_offset") or 0)
        if setup.ends:
            self.scale = (setup.ends[1] - setup.ends[0]) / GREATEST_CODE
            self.offset = setup.ends[0] / self.scale
        self.last_set: Optional[int] = None

    @contextlib.contextmanager
    def _explained(self, storing: bool = False) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if storing and sysfs.denied(error):
                raise Failure("only root may store: use sudo") from error
            if error.filename:
                raise
            if error.errno == errno.EACCES:
                raise Fault(Cause.PROTECTED,
                            f"{self.label}: the chip is write-protected: /WP is low") from error
            reasons = {}
            if storing:
                reasons[errno.ETIMEDOUT] = "programming did not end; the EEPROM's value is unknown"
                reasons[errno.EINVAL] = f"the DAC is outside {self.least} to {self.greatest}"
            reason = reasons.get(error.errno or 0, f"the chip does not answer ({error.strerror})")
            raise Fault(Cause.CHIP, f"{self.label}: {reason}") from error

    def get(self) -> int:
        with self._explained():
            return int(sysfs.read(self.path / "out_voltage0_raw"))

    def poll(self) -> Optional[int]:
        """The code, or None while there is no chip."""
        with contextlib.suppress(Failure):
            return self.get()
        return None

    def set(self, code: int) -> None:
        with self._explained():
            sysfs.write(self.path / "out_voltage0_raw", code)
        self.last_set = code

    def check_same_chip(self) -> None:
        """Another panel starts at its own code. One bad read is passed over, as a bus's glitch."""
        if self.last_set is not None and all(self.poll() != self.last_set for _ in range(2)):
            raise Fault(Cause.REMOVED, f"the chip lost code {self.last_set}: the panel was removed "
                        "or swapped, or lost power")

    def store(self) -> None:
        with self._explained(storing=True):
            sysfs.write(self.path / "store_eeprom", 1)

    def check_may_store(self) -> None:
        with self._explained(storing=True):
            sysfs.write(self.path / "store_eeprom", 0)

    def clamp(self, code: int) -> int:
        return min(max(code, self.least), self.greatest)

    def check_may_move(self) -> None:
        if self.least == self.greatest:
            raise Failure(f"{self.label}: the limits allow only {self.describe(self.least)}, and "
                          "this needs another code too")

    def other_than(self, code: int) -> int:
        """The nearest code that may be set."""
        self.check_may_move()
        return self.clamp(code + 1 if code < self.greatest else code - 1)

    def restore(self, code: int) -> None:
        """Says so if it cannot: the error that led here is the one to raise."""
        try:
            with undisturbed():
                if self.poll() == code:
                    return
                self.set(self.clamp(code))
            say(f"Restored {self.describe(self.clamp(code))}"
                + ("" if code == self.clamp(code) else f", as {code} is out of range") + ".")
        except (Failure, OSError) as error:
            say(f"Could not restore code {code}: {error}")

    @contextlib.contextmanager
    def trial(self) -> Iterator[int]:
        """Yields the present code, and puts it back if the block ends in an exception."""
        code, self.last_set = self.get(), None
        try:
            yield code
        except BaseException as error:
            # Another panel must not get this one's code.
            if cause_of(error) is not Cause.REMOVED or self.poll() == self.last_set:
                self.restore(code)
            raise

    def millivolts(self, code: int) -> Optional[float]:
        return round((code + self.offset) * self.scale, 1) if self.scale else None

    def describe(self, code: int) -> str:
        mv = self.millivolts(code)
        return f"code {code}" + ("" if mv is None else f" ({units.show_volts(mv)})")

    def reach(self) -> str:
        return f"{self.describe(self.least)} to {self.describe(self.greatest)}"

    def remark(self, code: int) -> str:
        """Only the EEPROM can put the DAC outside the range."""
        return f", which is outside {self.least} to {self.greatest}" * (code != self.clamp(code))

    def codes_in(self, text: str) -> float:
        """A voltage, in steps."""
        mv = units.millivolts(text)
        if not self.scale:
            raise Failure("volts need the circuit: give the overlay avdd, rset, r1 and r2, or "
                          "vcom0 and vcom127, or give them as options. Codes work without.")
        return mv / self.scale

    def exact_code(self, text: str) -> float:
        """A voltage may lie between two codes."""
        code = named_code(text)
        return self.codes_in(text) - self.offset if code is None else code

    def refuse_if_ambiguous(self, text: str) -> None:
        """Refuses a bare number that is also, in whole volts, a VCOM of this circuit."""
        if not is_whole(text) or not self.scale:
            return
        number = int(text)
        low, high = sorted((end + self.offset) * self.scale / 1000 for end in (0, GREATEST_CODE))
        # An e-paper panel's VCOM is often given without its sign.
        for volts in (number, -number):
            if low - 0.5 < volts < high + 0.5:
                raise Failure(f"{number} could mean {self.describe(number)} or {volts} V: write "
                              f"'code {number}' or '{volts}V'")

    def code_for(self, text: str) -> int:
        exact = self.exact_code(text)
        if not self.least - 0.5 <= exact <= self.greatest + 0.5:
            raise Failure(f"{text.strip()} is out of reach: the range is {self.reach()}")
        return self.clamp(round(exact))

    def facts(self, code: int) -> dict[str, object]:
        return {"label": self.label, "code": code, "millivolts": self.millivolts(code)}


def find(label: Optional[str], setup: Setup) -> list[Dac]:
    dacs = [Dac(path, Setup()) for path in sorted(IIO.glob("iio:device*"))
            if sysfs.read_optional(path / "name") == "stvm100"]
    if not dacs:
        raise Failure("there is no STVM100; 'vcom doctor' says why")
    named = [Dac(dac.path, setup) for dac in dacs
             if label in (None, dac.label, dac.address, dac.path.name)]
    if not named:
        raise Failure(f"no device is labelled {label!r}; there is: "
                      + ", ".join(dac.label for dac in dacs))
    return named


def find_one(label: Optional[str], setup: Setup) -> Dac:
    dacs = find(label, setup)
    if len(dacs) > 1:
        raise Failure("choose one with --device: "
                      + ", ".join(f"{dac.label} ({dac.address})" for dac in dacs))
    return dacs[0]
