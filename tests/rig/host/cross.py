# SPDX-License-Identifier: GPL-2.0
"""Kernels to build against: for the Raspberry Pi, and for 32-bit, big-endian MIPS."""

import re
from dataclasses import dataclass
from pathlib import Path

from . import debian, kernel
from .programs import JOBS, locked, run

# Debian's name: the kernel's, the compiler's, and Debian's kernel flavour
ARCHITECTURES = {"arm64": ("arm64", "aarch64-linux-gnu-", "arm64"),
                 "armhf": ("arm", "arm-linux-gnueabihf-", "armmp"),
                 "mips": ("mips", "mips-linux-gnu-", "")}
# Those for which Debian has kernels
PACKAGED = ("arm64", "armhf")

NEEDED = ("MMU", "ARCH_MULTIPLATFORM", "ARCH_MULTI_V7", "SMP", "MODULES", "MODULE_UNLOAD", "OF",
          "SUSPEND", "DEBUG_FS", "PWM", "GPIOLIB", "PINCTRL", "REGULATOR", "SPI", "I2C", "IIO",
          "NEW_LEDS", "LEDS_CLASS", "LEDS_CLASS_MULTICOLOR", "LEDS_TRIGGERS", "HIGH_RES_TIMERS")
# The machine of many routers. The KUnit suites are built for it too.
MIPS = ("ATH79", "CPU_BIG_ENDIAN", "KUNIT")

# The drivers' own options, and the objects below drivers/ that each one adds
OPTIONS = {"LEDS_STP16_DIM": "leds/stp16/dim/*.o", "LEDS_STP16_FAULTS": "leds/stp16/faults/*.o",
           "STVM100_REGULATOR": "iio/dac/stvm100-regulator.o"}


@dataclass(frozen=True)
class Headers:
    folder: Path
    arch: str
    release: str

    def make_words(self) -> list[str]:
        name, compiler, _ = ARCHITECTURES[self.arch]
        # Debugging information only costs time, and its BTF needs the whole kernel and pahole.
        return [f"ARCH={name}", f"CROSS_COMPILE={compiler}", "CONFIG_DEBUG_INFO=",
                "CONFIG_DEBUG_INFO_BTF_MODULES="]


def packaged(series: str, arch: str, variant: str = "") -> Headers:
    """The headers of Debian 12's own kernel. `variant` is "rt-" for PREEMPT_RT."""
    flavour = variant + ARCHITECTURES[arch][2]
    with locked(f"headers/{series}-{flavour}") as root:
        if not (root / "release").exists():
            target, host = debian.Apt(debian.STABLE, arch), debian.Apt(debian.STABLE)
            package = target.latest(rf"linux-headers-{re.escape(series)}\.\d+(-\d+|\+deb\d+)-"
                                    + flavour)
            needs = run("apt-cache", "depends", package, env=target.env)
            target.unpack([package], root)
            host.unpack(re.findall(r"Depends: (linux-(?:kbuild|headers)\S+)", needs), root)

            # The packages expect to be unpacked at the top.
            for makefile in (root / "usr/src").glob(f"{package}/Makefile"):
                makefile.write_text(makefile.read_text().replace("/usr/src", f"{root}/usr/src"))
            (root / "release").write_text(package.removeprefix("linux-headers-"))
        release = (root / "release").read_text()
    return Headers(root / f"usr/src/linux-headers-{release}", arch, release)


def prepared(series: str, arch: str) -> Headers:
    """From source: for where Debian's packaged build tools do not work across machines."""
    tree = kernel.source(series)
    options = NEEDED + MIPS * (arch == "mips")
    key = kernel.digest(str(tree), options)
    with locked(f"headers/{kernel.version(tree)}-{arch}-{key}") as build:
        headers = Headers(build, arch, kernel.version(tree))
        if not (build / "done").exists():
            (build / "wanted").write_text("".join(f"CONFIG_{name}=y\n" for name in options))
            make = ["make", JOBS, "-C", str(tree), f"O={build}", *headers.make_words()]
            run(*make, f"KCONFIG_ALLCONFIG={build / 'wanted'}", "allnoconfig")
            run(*make, "modules_prepare")
            (build / "done").touch()
    return headers
