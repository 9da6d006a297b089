# SPDX-License-Identifier: GPL-2.0
"""Calibrating one panel by measuring its flicker, and proving what was stored."""

import contextlib
import os
import signal
import subprocess
import time
from pathlib import Path
from typing import Callable, Optional

from .. import Failure, sysfs, units
from . import search
from ..command import say
from .dac import Dac

POLL_S = 0.1


def run_shell(command: str, timeout: float, code: int) -> str:
    """Runs the user's command as it was typed. The code reaches it as $VCOM_CODE."""
    with subprocess.Popen(command, shell=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          env={**os.environ, "VCOM_CODE": str(code)},
                          start_new_session=True) as child:
        try:
            output = child.communicate(timeout=timeout)[0]
        except BaseException as error:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            if isinstance(error, subprocess.TimeoutExpired):
                raise Failure(f"the command did not end within {timeout:g} s") from error
            raise
    if child.returncode:
        raise Failure(f"the command ended with status {child.returncode}")
    return output.decode("utf-8-sig", "replace")


class Meter:
    """Sets a code, lets the panel settle, and reads the flicker."""

    def __init__(self, dac: Dac, command: Optional[str], sensor: Optional[Path], settle: float,
                 timeout: float):
        self.dac, self.command, self.sensor = dac, command, sensor
        self.settle, self.timeout = settle, timeout
        self.samples: list[search.Sample] = []

    def __call__(self, code: int) -> float:
        self.dac.set(code)
        time.sleep(self.settle)
        try:
            text = (sysfs.read(self.sensor) if self.sensor
                    else run_shell(self.command or "", self.timeout, code))
            flicker = units.number(text)
            if abs(flicker) > 1e100:
                raise Failure(f"{flicker:g} is no reading")
        except (Failure, OSError) as error:
            raise Failure(f"measuring failed at code {code}: {error}") from error
        self.samples.append((code, flicker))
        say(f"{len(self.samples):2d}: {self.dac.describe(code):<22} flicker {flicker:g}")
        return flicker

    def draw(self, best: Optional[int]) -> None:
        codes = sorted({code for code, _ in self.samples})
        readings = [[y for c, y in self.samples if c == code] for code in codes]
        means = [sum(group) / len(group) for group in readings]
        for code, mean in zip(codes, means):
            bar = "#" * (1 + round(44 * (mean - min(means)) / (max(means) - min(means) or 1)))
            say(f"{self.dac.describe(code):<22} {bar}{' <- best' * (code == best)}")

    def find_best(self) -> int:
        """Draws the curve, also when it has no best code."""
        best = None
        try:
            best = search.find_best(self, self.dac.least, self.dac.greatest)
        finally:
            self.draw(best)
        return best


def wait_for(dac: Dac, ready: Callable[[Optional[int]], bool], prompt: str,
             timeout: float = float("inf")) -> bool:
    """Waits until `ready` holds for five readings in a row, as a connector bounces."""
    deadline, streak = time.monotonic() + timeout, 0
    if not ready(dac.poll()):
        say(prompt)
    while (streak := streak + 1 if ready(dac.poll()) else 0) < 5:
        if not streak and time.monotonic() > deadline:
            return False
        time.sleep(POLL_S)
    return True


def code_after_power_cycle(dac: Dac, expected: int, command: Optional[str], timeout: float) -> int:
    """The EEPROM cannot be read, so this moves the DAC off and sees where power-up puts it."""
    decoy = expected + 1 if expected < dac.greatest else expected - 1
    with dac.trial():
        dac.set(decoy)
        if command:
            run_shell(command, timeout, decoy)
        if not wait_for(dac, lambda code: code not in (None, decoy),
                        "Switch the panel's logic supply off and on again.", timeout):
            raise Failure(f"no power cycle was seen in {timeout:g} s, or the EEPROM holds {decoy}")
    return dac.get()
