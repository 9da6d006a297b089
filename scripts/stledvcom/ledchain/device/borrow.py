# SPDX-License-Identifier: GPL-2.0
"""Borrows a chain's LEDs, and gives them back as they were."""

import contextlib
import os
import time
from pathlib import Path
from typing import Iterator

from ... import Failure, sysfs
from ...command import explain, say, undisturbed
from .chain import Chain
from .triggers import OWN_FILES, turn_of


def trigger_of(led: Path) -> str:
    return sysfs.chosen(sysfs.read_optional(led / "trigger") or "") or "none"


class SavedLed:
    def __init__(self, path: Path):
        self.path = path
        self.trigger = trigger_of(path)
        self.intensity = sysfs.read_optional(path / "multi_intensity")
        self.brightness = sysfs.read(path / "brightness")
        self.settings: dict[str, str] = {}
        if self.trigger == "none":
            return

        for file in sorted(path.iterdir(), key=lambda file: turn_of(file.name)):
            if file.name in OWN_FILES or not file.is_file() or file.stat().st_mode & 0o600 != 0o600:
                continue
            # The pattern trigger reads a count that was never set as 0, which it refuses.
            if (value := sysfs.read(file)) and (file.name, value) != ("repeat", "0"):
                self.settings[file.name] = value

    def check_writable(self) -> None:
        for name in ("trigger", *self.settings) if self.trigger != "none" else ():
            if not os.access(self.path / name, os.W_OK):
                raise Failure(f"no permission to restore {self.path / name}: use sudo")

    def restore(self) -> None:
        if self.intensity:
            sysfs.write(self.path / "multi_intensity", self.intensity)
        if self.intensity or self.trigger != "none":
            sysfs.write(self.path / "brightness", self.brightness)
        if self.trigger == "none":
            return

        sysfs.write(self.path / "trigger", self.trigger)
        for name, value in self.settings.items():
            write_when_allowed(self.path / name, value)
        if self.brightness != "0" and self.trigger in ("timer", "oneshot", "heartbeat",
                                                       "default-on"):
            sysfs.write(self.path / "brightness", self.brightness)


def write_when_allowed(path: Path, value: str) -> None:
    """A trigger's files are new, and udev takes a moment to open them to the group."""
    for _ in range(100):
        if os.access(path, os.W_OK):
            break
        time.sleep(0.02)
    if sysfs.read(path) != value:
        sysfs.write(path, value)


def catch_lit(saved: list[SavedLed]) -> None:
    """A blinking LED shows its brightness only while it is lit, so this waits a little for that."""
    dark = [led for led in saved if led.trigger in ("timer", "heartbeat") and led.brightness == "0"]
    deadline = time.monotonic() + 2
    while dark and time.monotonic() < deadline:
        time.sleep(0.01)
        for led in dark:
            led.brightness = sysfs.read(led.path / "brightness")
        dark = [led for led in dark if led.brightness == "0"]


@contextlib.contextmanager
def borrowed(chain: Chain) -> Iterator[None]:
    """Inside, no trigger runs on the chain."""
    # A multicolor LED would take its bytes for its colour, at full brightness. It gets zeros,
    # and stays dark until its own files have been restored.
    levels = bytes(0 if output in chain.lamps and chain.lamps[output].color else level
                   for output, level in enumerate(chain.levels()))
    saved = [SavedLed(path) for path in chain.leds()]
    os.close(os.open(chain.path / "frame", os.O_WRONLY))
    for led in saved:
        led.check_writable()
    catch_lit(saved)

    try:
        for led in saved:
            if led.trigger != "none":
                sysfs.write(led.path / "trigger", "none")
        yield
    finally:
        with undisturbed():
            sysfs.write(chain.path / "frame", levels)
            for led in saved:
                try:
                    led.restore()
                except OSError as error:
                    say(f"Could not restore {led.path.name}: {explain(error)}")
