# SPDX-License-Identifier: GPL-2.0
"""The kernels of a system, and which of them will boot."""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Kernel:
    """A folder of /lib/modules. It may hold a kernel's modules, its headers, both or neither."""

    folder: Path

    @property
    def release(self) -> str:
        return self.folder.name

    @property
    def numbers(self) -> tuple[int, ...]:
        """The release's numbers, without those of its flavour."""
        text = self.release.removesuffix(self.flavour)
        return tuple(int(number) for number in re.findall(r"\d+", text))

    @property
    def flavour(self) -> str:
        """What an upgrade keeps of the release, such as "rpi-v8" of 6.12.25+rpt-rpi-v8."""
        return re.sub(r"^[^-]*(-(\d|rpi\d|rc\d)[^-]*)*-?", "", self.release)

    @property
    def is_installed(self) -> bool:
        return (self.folder / "modules.order").exists() or (self.folder / "kernel").is_dir()

    @property
    def has_headers(self) -> bool:
        return (self.folder / "build/Makefile").exists()

    def options(self) -> set[str]:
        """Those that are on, without their CONFIG_."""
        config = (self.folder / "build/.config").read_text(errors="replace")
        return set(re.findall(r"^CONFIG_(\w+)=[ym]", config, re.M))


@dataclass(frozen=True)
class System:
    """`release` and `machine` are the running kernel's, and `bits` is the programs' word size."""

    root: Path = Path("/")
    release: str = os.uname().release
    machine: str = os.uname().machine
    bits: int = sys.maxsize.bit_length() + 1

    def kernel(self, release: str) -> Kernel:
        return Kernel(self.root / "lib/modules" / release)

    def kernels(self) -> list[Kernel]:
        """Newest first."""
        found = map(Kernel, sorted(self.root.glob("lib/modules/*")))
        return sorted((kernel for kernel in found if kernel.is_installed or kernel.has_headers),
                      key=lambda kernel: kernel.numbers, reverse=True)

    def will_boot(self) -> list[Kernel]:
        """
        The kernel that KVER names, or else the newest of the running kernel's flavour. An image
        in a chroot has no such kernel, and may boot any flavour of its newest.
        """
        if release := os.environ.get("KVER", "").strip():
            return [self.kernel(release)]
        running, kernels = self.kernel(self.release), self.kernels()
        kernels = [kernel for kernel in kernels if kernel.is_installed] or kernels
        if running in kernels:
            return [next(kernel for kernel in kernels if kernel.flavour == running.flavour)]
        return [kernel for kernel in kernels if kernel.numbers == kernels[0].numbers] or [running]
