# SPDX-License-Identifier: GPL-2.0
"""Takes flicker readings: from a command, from a file, or from a photodiode."""

import contextlib
import os
import re
import signal
import subprocess
import time
from pathlib import Path
from statistics import fmean
from typing import Callable, Iterator, Optional

from .. import Failure, units
from . import search
from ..command import explain, say
from .dac import Dac

# Gives the flicker, once the DAC holds the code that it is passed.
Source = Callable[[int], float]

MOST_TEXT = 65536

# Words come first, so that the digits of "P1" and "CA-310" are no numbers.
TOKEN = re.compile(r"""(?P<nothing>[-+]?\b(?:nan|inf|infinity)\b)
                     | 0x\w+ | [^\W\d]\w*(?:[-.]?[0-9]\w*)*
                     | (?P<number>[-+]?(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:e[-+]?[0-9]+)?)""",
                   re.X | re.I)
COMPLAINT = re.compile(r"\b(err(or)?|fail(ed|ure)?|time ?out|(over|under) ?(load|flow|range))\b",
                       re.I)


def numbers_in(text: str) -> list[str]:
    # Instruments pad between a sign and its digits.
    text = re.sub(r"(^|[:=])\s*([-+]) +(?=[0-9])", r"\1\2", re.sub("[−–]", "-", text), flags=re.M)
    # Beside a decimal point or another comma, a comma parts two numbers.
    text = re.sub(r"[0-9.,]+", lambda run: run[0].replace(",", " ")
                  if re.search(r"[.,][0-9]+[.,][0-9]", run[0]) else run[0], text)
    return [token[0] for token in TOKEN.finditer(text) if token.lastgroup]


def reading_in(text: str, field: Optional[int] = None) -> float:
    """The number in a meter's output. `field` counts from 1, or from -1 for the last."""
    found, quoted = numbers_in(text), repr(text.strip()[:60])
    if not found or not field and COMPLAINT.search(text):
        raise Failure(f"{quoted} holds no reading")
    if not field and len(found) > 1:
        raise Failure(f"{quoted} holds {len(found)} numbers: pick one with --field")
    if field and abs(field) > len(found):
        raise Failure(f"{quoted} has no field {field}: its numbers are {' '.join(found)}")
    flicker = units.number(found[field - (field > 0) if field else 0])
    if abs(flicker) > 1e100:
        raise Failure(f"{flicker:g} is no reading")
    return flicker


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


@contextlib.contextmanager
def answering(path: Path, timeout: float) -> Iterator[None]:
    """Only a signal ends the wait for a FIFO to open, or for a driver to answer."""
    def expire(number: int, frame: object) -> None:
        raise Failure(f"{path} gave no reading within {timeout:g} s")

    before = signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, max(timeout, 0.01))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def read_sensor(path: Path, timeout: float) -> str:
    with answering(path, timeout), open(path, encoding="utf-8-sig", errors="replace") as file:
        return file.read(MOST_TEXT)


class Meter:
    """For one panel: sets a code, lets the panel settle, and reads the flicker."""

    def __init__(self, dac: Dac, source: Source, settle: float):
        self.dac, self.source, self.settle = dac, source, settle
        self.samples: list[tuple[int, float]] = []
        self.settled_from = 0

    def measure(self, code: int) -> float:
        self.dac.set(code)
        time.sleep(self.settle)
        try:
            flicker = self.source(code)
        except (Failure, OSError) as error:
            raise Failure(f"measuring failed at code {code}: {explain(error)}") from error
        self.samples.append((code, flicker))
        say(f"{len(self.samples):2d}: {self.dac.describe(code):<22} flicker {flicker:g}")
        return flicker

    def slow_down(self) -> None:
        self.settle = max(4 * self.settle, 0.2)
        self.settled_from = len(self.samples)
        say(f"The meter lags, so the wait is now {self.settle:g} s. "
            f"--settle {self.settle:g} would save these measurements.")

    def draw(self, best: Optional[int]) -> None:
        samples = self.samples[self.settled_from:]
        codes = sorted({code for code, _ in samples})
        means = [fmean(y for c, y in samples if c == code) for code in codes]
        for code, mean in zip(codes, means):
            bar = "#" * (1 + round(44 * (mean - min(means)) / (max(means) - min(means) or 1)))
            say(f"{self.dac.describe(code):<22} {bar}{' <- best' * (code == best)}")

    def find_best(self, limit: int) -> search.Best:
        """Draws the curve, also when it has no best code."""
        best = None
        try:
            best = search.find_best(self.measure, self.dac.least, self.dac.greatest, limit,
                                    self.slow_down)
        finally:
            self.draw(best.code if best else None)
        return best
