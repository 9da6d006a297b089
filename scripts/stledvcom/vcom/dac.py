# SPDX-License-Identifier: GPL-2.0
"""An STVM100 through its IIO files."""

import contextlib
import errno
import re
from pathlib import Path
from typing import Callable, Iterator, Optional

from .. import Failure, sysfs, units
from ..command import say, undisturbed

IIO = Path("/sys/bus/iio/devices")


class Dac:
    def __init__(self, path: Path):
        self.path = path
        self.address = path.resolve().parent.name
        self.label = sysfs.read_optional(path / "label") or self.address
        self.least, _, self.greatest = map(
            int, sysfs.read(path / "out_voltage0_raw_available").strip("[]").split())
        self.scale = float(sysfs.read_optional(path / "out_voltage0_scale") or 0)
        self.offset = float(sysfs.read_optional(path / "out_voltage0_offset") or 0)

    @contextlib.contextmanager
    def _explained(self, storing: bool = False) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if storing and sysfs.denied(error):
                raise Failure("only root may store: use sudo") from error
            if error.filename:
                raise
            reasons = {errno.EACCES: "the chip is write-protected: /WP is low"}
            if storing:
                reasons[errno.ETIMEDOUT] = "programming did not end; the EEPROM's value is unknown"
                reasons[errno.EINVAL] = f"the DAC is outside {self.least} to {self.greatest}"
            reason = reasons.get(error.errno or 0, f"the chip does not answer ({error.strerror})")
            raise Failure(f"{self.label}: {reason}") from error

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

    def check_may_store(self) -> None:
        with self._explained(storing=True):
            sysfs.write(self.path / "store_eeprom", 0)

    def clamp(self, code: int) -> int:
        return min(max(code, self.least), self.greatest)

    def restore(self, code: int) -> None:
        """Says so if it cannot: the error that led here is the one to raise."""
        try:
            with undisturbed():
                if self.poll() != code:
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

    @contextlib.contextmanager
    def settled(self, choose: Callable[[int], int], store: bool) -> Iterator[int]:
        """Tries codes with `choose`, which gets the present one, and yields the one it returns.

        A store cannot be taken back, so from then on signals wait for the block, which reports it.
        """
        with contextlib.ExitStack() as ending:
            with self.trial() as start:
                code = choose(start)
                ending.enter_context(undisturbed())
                self.set(code)
                if store:
                    self.store()
            yield code

    def millivolts(self, code: int) -> Optional[float]:
        return round((code + self.offset) * self.scale, 1) if self.scale else None

    def describe(self, code: int) -> str:
        mv = self.millivolts(code)
        return f"code {code}" + ("" if mv is None else f" ({units.show_volts(mv)})")

    def reach(self) -> str:
        return f"{self.describe(self.least)} to {self.describe(self.greatest)}"

    def code_for(self, text: str) -> int:
        """A whole number is a code; a voltage gives the nearest one."""
        if re.fullmatch(r"[-+]?[0-9]{1,20}", text.strip()):
            exact = float(text)
        else:
            mv = units.millivolts(text)
            if not self.scale:
                raise Failure("volts need the circuit: give the overlay avdd, rset, r1 and r2, "
                              "or vcom0 and vcom127. Codes work without.")
            exact = mv / self.scale - self.offset
        if not self.least - 0.5 <= exact <= self.greatest + 0.5:
            raise Failure(f"{text.strip()} is out of reach: the range is {self.reach()}")
        return self.clamp(round(exact))

    def facts(self, code: int) -> dict[str, object]:
        return {"label": self.label, "code": code, "millivolts": self.millivolts(code)}


def find(label: Optional[str]) -> list[Dac]:
    dacs = [Dac(path) for path in sorted(IIO.glob("iio:device*"))
            if sysfs.read_optional(path / "name") == "stvm100"]
    if not dacs:
        raise Failure("there is no STVM100; 'vcom doctor' says why")
    named = [dac for dac in dacs if label in (None, dac.label, dac.address, dac.path.name)]
    if not named:
        raise Failure(f"no device is labelled {label!r}; there is: "
                      + ", ".join(dac.label for dac in dacs))
    return named


def find_one(label: Optional[str]) -> Dac:
    dacs = find(label)
    if len(dacs) > 1:
        raise Failure("choose one with --device: "
                      + ", ".join(f"{dac.label} ({dac.address})" for dac in dacs))
    return dacs[0]
