# SPDX-License-Identifier: GPL-2.0
"""What to tell somebody whose kernel has no headers that can be used."""

import re

from .. import bootconfig
from .kernels import Kernel, System

# For each processor that has both: the 32-bit kernel that the firmware loads, and its flavour
KERNELS_32_BIT = {"brcm,bcm2711": ("kernel7l.img", "v7l"),
                  "brcm,bcm2837": ("kernel7.img", "v7"),
                  "brcm,bcm2710": ("kernel7.img", "v7")}


def is_too_wide(system: System, kernel: Kernel) -> bool:
    """Whether this is a 64-bit kernel below 32-bit programs."""
    return (system.machine == "aarch64" and system.bits == 32
            and kernel.flavour == system.kernel(system.release).flavour)


def boots_in_32_bits(system: System, config: bootconfig.Config) -> bool:
    """Whether the board would still start with arm_64bit=0. In doubt, it would not."""
    compatible = system.root / "sys/firmware/devicetree/base/compatible"
    if not compatible.exists() or config.setting("kernel"):
        return False
    for processor in compatible.read_text().split("\0"):
        if processor in KERNELS_32_BIT:
            image, flavour = KERNELS_32_BIT[processor]
            # An upgrade that drops a flavour can leave its image behind, without its modules.
            return (config.boot / (config.setting("os_prefix").lstrip("/") + image)).is_file() \
                and any(kernel.is_installed and kernel.flavour in (f"rpi-{flavour}", f"{flavour}+")
                        for kernel in system.kernels())
    return False


def about_word_size(system: System, kernel: Kernel) -> str:
    text = (f"This is a 32-bit system on a 64-bit kernel ({kernel.release}), for which it has\n"
            "no compiler or headers. ")
    config = bootconfig.find(system.root)
    if config and boots_in_32_bits(system, config):
        return text + ("Either install a 64-bit system, or switch to the 32-bit kernel:\n"
                       f"add arm_64bit=0 at the end of {config.file}, below a line [all],\n"
                       "reboot, and install again.")
    return text + ("No 32-bit kernel is set up for this board, so it would not\n"
                   "start in 32-bit mode. Install a 64-bit system.")


def came_in_the_old_package(system: System, kernel: Kernel) -> bool:
    """Until 2023, Raspberry Pi OS packaged kernels under the names that rpi-update still uses."""
    files = system.root / "var/lib/dpkg/info/raspberrypi-kernel.list"
    return files.exists() and f"/lib/modules/{kernel.release}\n" in files.read_text()


def advice(system: System, kernel: Kernel) -> str:
    if is_too_wide(system, kernel):
        return about_word_size(system, kernel)

    if came_in_the_old_package(system, kernel):
        package = "raspberrypi-kernel-headers"
    elif re.fullmatch(r"[\d.]+(-rc\d+)?(-v\d.*)?\+", kernel.release):
        return (f"The kernel {kernel.release} came from rpi-update or was built by hand, so no\n"
                "package has its headers. Either go back to the packaged kernel and reboot:\n"
                "    sudo apt install --reinstall raspi-firmware\n"
                "or put its configured source, which the tool rpi-source fetches, at\n"
                f"/lib/modules/{kernel.release}/build. Then install again.")
    elif kernel.flavour.startswith(("rpi-", "raspi")):
        # The package without a version follows kernel upgrades.
        package = f"linux-headers-{kernel.flavour}"
    else:
        package = f"linux-headers-{kernel.release}"
    return (f"The headers of the kernel {kernel.release} are missing. Install them:\n"
            f"    sudo apt install {package}\n"
            "If that brings a newer kernel, reboot.")
