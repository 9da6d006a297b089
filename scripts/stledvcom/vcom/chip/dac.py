# SPDX-License-Identifier: GPL-2.0
"""An STVM100 through its IIO files."""

import contextlib
import errno
import re
from pathlib import Path
from typing import Iterator, Optional

from ... import Failure, sysfs, units
from ...command import say, undisturbed
from ..causes import Cause, Fault
from .settings import GREATEST_CODE, Setup

IIO = Path("/sys/bus/iio/devices")


def is_whole(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[0-9]{1,20}", text.strip()))


class Dac:
    def __init__(self, path: Path, setup: Setup):
        self.path = path
        self.address = path.resolve().parent.name
        self.label = sysfs.read_optional(path / "label") or self.address
        least, _, greatest = map(
            int, sysfs.read(path / "out_voltage0_raw_available").strip("[]").split())
        # The options can narrow the device tree's limits, but not widen them.
        self.least, self.greatest = max(least, setup.least), min(greatest, setup.greatest)
        if self.least >= self.greatest:
            raise Failure(f"{self.label}: the limits {setup.least} to {setup.greatest} leave no "
                          f"range within its codes {least} to {greatest}")
        self.scale = float(sysfs.read_optional(path / "out_voltage0_scale") or 0)
        self.offset = float(sysfs.read_optional(path / "out_voltage0_offset") or 0)
        if setup.ends:
            self.scale = (setup.ends[1] - setup.ends[0]) / GREATEST_CODE
            self.offset = setup.ends[0] / self.scale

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

    def store(self) -> None:
        with self._explained(storing=True):
            sysfs.write(self.path / "store_eeprom", 1)

    def overridden(self, code: int) -> Optional[str]:
        """How the limits of the board's VCOM regulator undo a stored code, if they do."""
        for regulator in self.path.resolve().parent.glob("regulator/regulator.*"):
            texts = [sysfs.read_optional(regulator / f"{end}_microvolts") or ""
                     for end in ("min", "max")]
            if not all(map(is_whole, texts)) or not int(texts[1]):
                continue
            # The kernel goes by the device tree's circuit and range, whatever the options say.
            board, (low, high) = Dac(self.path, Setup()), (int(text) / 1000 for text in texts)

            def beyond(each: int) -> float:
                magnitude = abs((each + board.offset) * board.scale)
                return max(low - magnitude, magnitude - high, 0.01)

            nearest = min(range(board.least, board.greatest + 1),
                          key=lambda each: (beyond(each), abs(each - code)))
            if nearest != code:
                mover = ("the panel's driver may move" if (self.path / "of_node/st,removable")
                         .exists() else "each boot moves")
                return (f"{self.describe(code)} is outside the limits of the board's VCOM "
                        f"regulator, {units.show_volts(low)} to {units.show_volts(high)}, so "
                        f"{mover} the DAC to code {nearest}")
        return None

    def warn_if_overridden(self, code: int) -> None:
        if why := self.overridden(code):
            say(f"Warning: {why}. Widen the limits in the device tree.")

    def check_may_store(self) -> None:
        with self._explained(storing=True):
            sysfs.write(self.path / "store_eeprom", 0)

    def clamp(self, code: int) -> int:
        return min(max(code, self.least), self.greatest)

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
        code = self.get()
        try:
            yield code
        except BaseException:
            self.restore(code)
            raise

    def millivolts(self, code: int) -> Optional[float]:
        return round((code + self.offset) * self.scale, 1) if self.scale else None

    def describe(self, code: int) -> str:
        mv = self.millivolts(code)
        return f"code {code}" + ("" if mv is None else f" ({units.show_volts(mv)})")

    def reach(self) -> str:
        return f"{self.describe(self.least)} to {self.describe(self.greatest)}"

    def codes_in(self, text: str) -> float:
        """A voltage, in steps."""
        mv = units.millivolts(text)
        if not self.scale:
            raise Failure("volts need the circuit: give the overlay avdd, rset, r1 and r2, or "
                          "vcom0 and vcom127, or give them as options. Codes work without.")
        return mv / self.scale

    def exact_code(self, text: str) -> float:
        """A whole number is a code; a voltage may lie between two."""
        return float(text) if is_whole(text) else self.codes_in(text) - self.offset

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
