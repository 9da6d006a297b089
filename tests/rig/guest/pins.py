# SPDX-License-Identifier: GPL-2.0
"""The header's pins, moved one by one through the GPIO character device."""

import fcntl
import os
import struct
import time
from pathlib import Path
from typing import Container

from .board import WIRINGS

CLK, SDI, LE, OE, SDO = WIRINGS["gpio"][2].values()
GET_HANDLE, GET_VALUES, SET_VALUES = 0xc16cb403, 0xc040b408, 0xc040b409


class Pins:
    def __init__(self, controller: Path = Path("/sys/devices/platform/gpio")) -> None:
        self.chip = next(controller.glob("gpiochip*")).name
        self.fds: dict[int, int] = {}

    def request(self, pin: int, output: bool, value: int = 0) -> None:
        data = bytearray(struct.pack("64II64B32sIi", pin, *[0] * 63, 2 if output else 1,
                                     value, *[0] * 63, b"test", 1, 0))
        with open(f"/dev/{self.chip}", "rb") as chip:
            fcntl.ioctl(chip, GET_HANDLE, data)
        self.fds[pin] = struct.unpack_from("i", data, 360)[0]

    def set(self, pin: int, value: int) -> None:
        fcntl.ioctl(self.fds[pin], SET_VALUES, bytes([value]).ljust(64, b"\0"))

    def get(self, pin: int) -> int:
        return fcntl.ioctl(self.fds[pin], GET_VALUES, bytes(64))[0]

    def pulse(self, pin: int) -> None:
        self.set(pin, 1)
        self.set(pin, 0)

    def close(self) -> None:
        while self.fds:
            os.close(self.fds.popitem()[1])

    def take_chain(self) -> None:
        """Requests the pins of the "gpio" wiring, with /OE high."""
        for pin in (CLK, SDI, LE, OE):
            self.request(pin, True, int(pin == OE))
        self.request(SDO, False)

    def clock(self, sdi: int = 0, oe: int = 1, le: int = 0) -> int:
        """Gives one clock, and returns SDO as it was before it."""
        for pin, value in ((SDI, sdi), (OE, oe), (LE, le)):
            self.set(pin, value)
        sdo = self.get(SDO)
        self.pulse(CLK)
        return sdo

    def switch_mode(self, detect: bool) -> None:
        """The five clocks that enter detection, or resume."""
        for oe, le in ((1, 0), (0, 0), (1, 0), (1, detect), (1, 0)):
            self.clock(1, oe, le)

    def sense(self, seconds: float = 20e-6) -> None:
        """Three clocks with /OE low, the last one after a wait. /OE is left low."""
        self.clock(oe=0)
        self.clock(oe=0)
        time.sleep(seconds)
        self.clock(oe=0)

    def load(self, outputs: int, lit: Container[int]) -> None:
        """Shifts a pattern in and latches it. /OE stays as it is."""
        for output in reversed(range(outputs)):
            self.set(SDI, output in lit)
            self.pulse(CLK)
        self.pulse(LE)
