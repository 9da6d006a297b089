# SPDX-License-Identifier: GPL-2.0
"""Takes flicker readings: from a command, from a file, or from a photodiode."""

import contextlib
import math
import os
import signal
import subprocess
import time
from pathlib import Path
from statistics import fmean
from typing import BinaryIO, Callable, Iterator, Optional, cast

from ... import Failure, files
from ...command import explain, say
from .. import search
from ..causes import Cause, Fault
from ..chip.dac import POLL_S, Dac

# Gives the flicker, once the DAC holds the code that it is passed.
Source = Callable[[int], float]

MOST_TEXT = 100 * files.KB


@contextlib.contextmanager
def within(seconds: float, complaint: str) -> Iterator[None]:
    """Only a signal ends the wait for a FIFO to open, or for a driver to answer."""
    def expire(number: int, frame: object) -> None:
        raise Failure(f"{complaint} within {seconds:g} s")

    before = signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, max(seconds, 0.01))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def run_shell(command: str, timeout: float, code: int) -> str:
    """Runs the user's command as it was typed. The code reaches it as $VCOM_CODE."""
    with subprocess.Popen(command, shell=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          env={**os.environ, "VCOM_CODE": str(code)},
                          start_new_session=True) as child:
        try:
            with within(timeout, "the command did not end"):
                output = files.read_from(cast(BinaryIO, child.stdout), "the command's output",
                                         MOST_TEXT, "a command")
                child.wait()
        except BaseException:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            raise
    if child.returncode:
        raise Failure(f"the command ended with status {child.returncode}")
    return output.decode("utf-8-sig", "replace")


def read_sensor(path: Path, timeout: float) -> str:
    with within(timeout, f"{path} gave no reading"):
        return files.read(path, MOST_TEXT, "a reading").decode("utf-8-sig", "replace")


class Meter:
    """For one panel: sets a code, lets the panel settle, and reads the flicker."""

    def __init__(self, dac: Dac, source: Source, settle: float, watch: float, quiet: bool):
        self.dac, self.source, self.settle, self.watch = dac, source, settle, watch
        self.quiet = quiet
        self.samples: list[tuple[int, float]] = []
        self.settled_from = 0

    def progress(self, text: str) -> None:
        if not self.quiet:
            say(text)

    def clock(self) -> float:
        """The time in watches."""
        return time.monotonic() / self.watch if self.watch else 0

    def stay(self, code: int, seconds: float) -> None:
        """Watches the chip meanwhile, since the next panel may start at this very code."""
        self.dac.set(code)
        polls = max(math.ceil(seconds / POLL_S), 1)
        for _ in range(polls):
            time.sleep(seconds / polls)
            self.dac.check_same_chip()

    def measure(self, code: int) -> float:
        self.stay(code, self.settle)
        try:
            flicker = self.source(code)
        except (Failure, OSError) as error:
            # An empty fixture is dark, which is not the meter's fault.
            self.dac.check_same_chip()
            raise Fault(error.cause if isinstance(error, Fault) else Cause.METER,
                        f"measuring failed at code {code}: {explain(error)}") from error
        self.dac.check_same_chip()
        self.samples.append((code, flicker))
        self.progress(f"{len(self.samples):2d}: {self.dac.describe(code):<22} flicker {flicker:g}")
        return flicker

    def hold(self, code: int, watches: float) -> None:
        seconds = watches * self.watch
        self.progress(f"Waiting {round(seconds, 1):g} s at {self.dac.describe(code)}, to see "
                      "whether the best code moves.")
        self.stay(code, seconds)

    def slow_down(self) -> None:
        self.settle = max(4 * self.settle, 0.2)
        self.settled_from = len(self.samples)
        # Before the first reading, the search only repeats what an earlier panel has shown.
        if self.samples:
            say(f"The meter lags, so the wait is now {self.settle:g} s. "
                f"--settle {self.settle:g} would save these measurements.")

    def draw(self, best: Optional[int]) -> None:
        samples = self.samples[self.settled_from:]
        codes = sorted({code for code, _ in samples})
        means = [fmean(y for c, y in samples if c == code) for code in codes]
        for code, mean in zip(codes, means):
            bar = "#" * (1 + round(44 * (mean - min(means)) / (max(means) - min(means) or 1)))
            self.progress(f"{self.dac.describe(code):<22} {bar}{' <- best' * (code == best)}")

    def find_best(self, limit: int, line: search.Line) -> search.Best:
        """Draws the curve, also when it has no best code."""
        best = None
        try:
            best = search.find_best(self.measure, self.dac.least, self.dac.greatest, limit,
                                    self.slow_down, self.hold, clock=self.clock, line=line)
        finally:
            self.draw(best.code if best else None)
        return best
