# SPDX-License-Identifier: GPL-2.0
"""Shows test pictures by the driver's lamp test, under which levels and triggers go on unseen."""

import contextlib
import threading
from typing import Mapping

from ... import sysfs
from ...command import undisturbed
from .chain import Chain

# A test is asked for briefly and renewed, so it soon ends if this process is stopped or killed.
LEASE_MS, RENEW_EVERY_S = 2000, 0.25


class LampTest:
    """Lasts from the first show() to the end of its `with` block.

    A chain has one lamp test. If another program shows a picture there, this one comes back when
    that has ended.
    """

    def __init__(self, chain: Chain):
        self.chain = chain
        self._frame_file, self._time_file = (chain.path / f"lamp_test_{name}"
                                             for name in ("frame", "ms"))
        self._frame = b""
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._renewer = threading.Thread(target=self._renew, daemon=True)

    def __enter__(self) -> "LampTest":
        # The thread keeps this mask, so signals reach only the main thread.
        with undisturbed():
            self._renewer.start()
        return self

    def __exit__(self, *_: object) -> None:
        with undisturbed():
            self._ended.set()
            self._renewer.join()
            if self._frame and not self._is_displaced():
                sysfs.write(self._time_file, 0)

    def show(self, levels: Mapping[int, int]) -> None:
        """Every other LED is dark."""
        frame = bytes(levels.get(output, 0) for output in range(self.chain.outputs))
        with undisturbed(), self._lock:
            self._write(frame)
            self._frame = frame

    def _write(self, frame: bytes) -> None:
        sysfs.write(self._frame_file, frame)
        sysfs.write(self._time_file, LEASE_MS)

    def _is_displaced(self) -> bool:
        return self._frame_file.read_bytes() != self._frame and sysfs.read(self._time_file) != "0"

    def _renew(self) -> None:
        while not self._ended.wait(RENEW_EVERY_S):
            # The main thread meets the same error at its next write, and reports it.
            with self._lock, contextlib.suppress(OSError):
                if self._frame and not self._is_displaced():
                    self._write(self._frame)
