# SPDX-License-Identifier: GPL-2.0
"""make deb: builds the package from a copy, so that the checkout stays clean."""

import shutil
import tempfile
from pathlib import Path
from typing import Callable

from .. import TOP
from .programs import run

PARTS = ("Kbuild", "Kconfig", "Makefile", "dkms.conf", "debian", "Documentation", "drivers",
         "dts-overlays", "kunit", "scripts")


def copy_sources(into: Path) -> None:
    into.mkdir(parents=True)
    run("cp", "-r", *PARTS, into, cwd=TOP)


def build(into: Path, fill: Callable[[Path], None] = copy_sources) -> Path:
    with tempfile.TemporaryDirectory() as folder:
        fill(Path(folder, "source"))
        run("dpkg-buildpackage", "--no-sign", "--build=binary", "--no-check-builddeps",
            cwd=Path(folder, "source"), env={"FROM": ""})
        into.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(next(Path(folder).glob("*.deb")), into))
