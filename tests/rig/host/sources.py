# SPDX-License-Identifier: GPL-2.0
"""Linux source trees: the user's own, Debian's, or that of a system made from Debian."""

import os
import re
import shutil
import tempfile
from pathlib import Path

from .. import RigError
from . import debian
from .programs import locked, run

# The oldest kernel that the emulated board runs on
OLDEST = (6, 12)

ADVICE = """\
Get a Linux source tree, 6.12 or later, and name it each time:
    git clone --depth 1 --branch linux-6.12.y \\
        https://git.kernel.org/pub/scm/linux/kernel/git/stable/linux.git ~/linux
    make demo KSRC=~/linux"""

# More than half of a tree, and nothing here builds it. Kconfig files and Makefiles stay.
UNUSED = ("drivers/gpu/drm/*/*.[ch]", "drivers/net/*/*.[ch]", "drivers/media/*.[ch]",
          "drivers/scsi/*.[ch]", "drivers/staging/*.[ch]", "drivers/accel/*.[ch]", "sound/*.[ch]")


def version(tree: Path) -> str:
    return ".".join(re.findall(r"^(?:VERSION|PATCHLEVEL|SUBLEVEL) = (\d+)",
                               (tree / "Makefile").read_text(), re.M))


def is_new_enough(name: str) -> bool:
    """Of a version, or of a package that is named after one."""
    return debian.numbers(name) >= OLDEST


def debian_suites(series: str) -> tuple[str, ...]:
    if series == "newest":
        return debian.NEWEST

    # Debian 12 has 6.12 in its security archive alone, and Debian 13 in the main one.
    if series == "6.1" or debian.archives("Debian-Security", f"Codename: {debian.STABLE[1]}"):
        return debian.STABLE
    return debian.NEXT


def from_debian(series: str) -> tuple[debian.Packages, str]:
    apt = debian.Apt(debian_suites(series))
    return apt, apt.latest(r"linux-source-[\d.]+" if series == "newest"
                           else re.escape(f"linux-source-{series}"))


def from_this_system(series: str) -> tuple[debian.Packages, str]:
    """Any kernel that is new enough stands in for 6.12 and for the newest."""
    if series == "6.1":
        raise RigError(f"Linux {series} comes from Debian's archive, which apt does not know here")
    if not shutil.which("apt-cache"):
        raise RigError(f"This system has no apt to fetch a kernel's source with.\n{ADVICE}")

    apt = debian.Packages()
    offered = apt.matching(r"linux-source-[\d.]+")
    if not offered:
        raise RigError("apt knows no kernel source. Its lists may be missing: run "
                       f"'sudo apt-get update' and try again. If that does not help:\n{ADVICE}")
    if not is_new_enough(offered[-1]):
        raise RigError(f"This system's {offered[-1]} is too old.\n{ADVICE}")
    return apt, offered[-1]


def unpack(apt: debian.Packages, package: str, tree: Path) -> None:
    """The tree appears whole or not at all."""
    with tempfile.TemporaryDirectory(dir=tree.parent) as name:
        folder = Path(name)
        try:
            apt.unpack([package], folder)
        except RigError as error:
            raise RigError(f"{error}\nIf apt's lists are old, 'sudo apt-get update' will help.")
        run("tar", "-xf", next(folder.glob(f"usr/src/**/{package}.tar.*")), "--no-same-owner",
            "--anchored", *(f"--exclude={package}/{files}" for files in UNUSED),
            cwd=folder, env={"XZ_OPT": "-T0"})
        (folder / package).rename(tree)


def source(series: str) -> Path:
    """The tree that KSRC names, or else the system's for "6.1", "6.12" or "newest"."""
    if os.environ.get("KSRC"):
        tree = Path(os.environ["KSRC"]).expanduser().resolve()
        if not (tree / "arch/um/Kconfig").exists():
            raise RigError(f"KSRC: {tree} is not a Linux source tree")
        return tree

    with locked(f"source/{series}") as folder:
        tree = folder / "linux"
        if not tree.exists():
            apt, package = (from_debian if debian.archives() else from_this_system)(series)
            print(f"Fetching {package} into {folder} (0.8 GB)", flush=True)
            unpack(apt, package, tree)
        return tree
