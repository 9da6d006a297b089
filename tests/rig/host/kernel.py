# SPDX-License-Identifier: GPL-2.0
"""Kernel sources, the test kernels, and the project's modules built for them."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from .. import TOP, RigError
from . import debian, patches
from .programs import JOBS, Word, environment, locked, mirror, run

# Name: its series and its configuration files
KERNELS = {
    "6.12": ("6.12", ["uml.config"]),
    "newest": ("newest", ["uml.config"]),
    "smp": ("newest", ["uml.config", "smp.config"]),
}

KCONFIG = TOP / "tests/kernel/Kconfig"

# About how many files a test kernel has, for the progress line
OBJECTS = 950


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]


def source(series: str) -> Path:
    """The tree that KSRC names, or else Debian's for "6.1", "6.12" or "newest"."""
    if os.environ.get("KSRC"):
        tree = Path(os.environ["KSRC"]).expanduser().resolve()
        if not (tree / "arch/um/Kconfig").exists():
            raise RigError(f"KSRC: {tree} is not a Linux source tree")
        return tree

    with locked(f"source/{series}") as folder:
        tree = folder / "linux"
        if not tree.exists():
            apt = debian.Apt(debian.NEWEST if series == "newest" else debian.STABLE)
            package = apt.latest(r"linux-source-[\d.]+" if series == "newest"
                                 else re.escape(f"linux-source-{series}"))
            print(f"Fetching Debian's {package} into {folder} (1.7 GB)", flush=True)
            apt.unpack([package], folder)
            run("tar", "-xf", f"usr/src/{package}.tar.xz", cwd=folder)
            shutil.rmtree(folder / "usr")
            (folder / package).rename(tree)
        return tree


def version(tree: Path) -> str:
    return ".".join(re.findall(r"^(?:VERSION|PATCHLEVEL|SUBLEVEL) = (\d+)",
                               (tree / "Makefile").read_text(), re.M))


def make_with_progress(title: str, folder: Path, *words: Word) -> None:
    started, count, shown = time.monotonic(), 0, -1
    live = sys.stdout.isatty()
    with open(folder / "build.log", "w") as log, subprocess.Popen(
            ["make", JOBS, *words], env=environment(), stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as make:
        assert make.stdout
        for line in make.stdout:
            log.write(line)
            count += line.startswith("  CC ")
            percent = min(99, 100 * count // OBJECTS)
            if (percent if live else percent // 10 * 10) > shown:
                shown = percent
                print(f"{title}: {percent:2d} %, {time.monotonic() - started:.0f} s",
                      end="\r" if live else "\n", flush=True)
    if make.returncode:
        tail = "\n".join((folder / "build.log").read_text().splitlines()[-25:])
        raise RigError(f"{title} failed; the whole log is {folder / 'build.log'}\n{tail}")
    print(f"{title}: done in {time.monotonic() - started:.0f} s", flush=True)


def module_sources(top: Path = TOP) -> dict[Path, Path]:
    """All that Kbuild reads, by its place in the project."""
    files = [top / "Kbuild"]
    for pattern in ("*.c", "*.h", "*.mk", "Makefile"):
        for folder in ("drivers", "kunit", "tests/emulator"):
            files += (top / folder).rglob(pattern)
    return {file.relative_to(top): file for file in files if not file.name.endswith(".mod.c")}


@dataclass(frozen=True)
class Kernel:
    """A User-Mode Linux kernel, with the modules and device trees to go with it."""

    name: str
    tree: Path
    build: Path
    products: Path

    def to_json(self) -> str:
        return json.dumps([self.name, *map(str, (self.tree, self.build, self.products))])

    @staticmethod
    def from_json(text: str) -> "Kernel":
        name, *paths = json.loads(text)
        return Kernel(name, *map(Path, paths))

    @property
    def has_virtual_time(self) -> bool:
        return "CONFIG_UML_TIME_TRAVEL_SUPPORT=y" in (self.build / ".config").read_text()

    @property
    def has_smp(self) -> bool:
        return "CONFIG_SMP=y" in (self.build / ".config").read_text()


def build_uml(name: str) -> tuple[Path, Path]:
    if name not in KERNELS:
        raise RigError(f"KERNEL is {name}, must be one of: {', '.join(KERNELS)}")
    series, fragments = KERNELS[name]
    tree = source(series)
    config = "".join((TOP / "tests/kernel" / file).read_text() for file in fragments)
    options = dict(re.findall(r"^(?:# )?(CONFIG_\w+)(=.*| is not set)$", config, re.M))
    needed = patches.needed(tree)
    key = digest(str(tree), sorted(options.items()), [patch.changes for patch in needed],
                 run("gcc", "-dumpfullversion"))

    with locked(f"uml/{version(tree)}-{key}") as build:
        if not (build / "done").exists():
            (build / "wanted.config").write_text(config)
            (build / "top.kconfig").write_text((tree / "Kconfig").read_text() + KCONFIG.read_text())
            kconfig = f"KBUILD_KCONFIG={build / 'top.kconfig'}"
            run("make", "-C", tree, "ARCH=um", f"O={build}", kconfig,
                f"KCONFIG_ALLCONFIG={build / 'wanted.config'}", "allnoconfig")
            got = (build / ".config").read_text().splitlines()
            lost = [option for option, value in options.items()
                    if value.startswith("=") and option + value not in got]
            if lost:
                raise RigError(f"Linux {version(tree)} does not offer {', '.join(lost)}")
            for patch in needed:
                patch.apply(tree, build)
                print(f"Applied {patch.path.name} to Linux {version(tree)}")
            make_with_progress(f"Building User-Mode Linux {version(tree)}, once", build,
                               "-C", build, "ARCH=um", kconfig, "linux", "modules")
            (build / "done").touch()
    return tree, build


def prepare(name: str, coverage: bool = False) -> Kernel:
    """Builds what is missing or out of date. Nothing is written in the checkout."""
    tree, build = build_uml(name)
    with locked(f"modules/{build.name}-{digest(str(TOP), coverage)}") as products:
        sources = module_sources()
        mirror(sources, products)
        for gone in module_sources(products).keys() - sources.keys():
            (products / gone).unlink()
        flags = ["GCOV_PROFILE=y"] if coverage else []
        said = run("make", "-s", JOBS, "-C", build, "ARCH=um", f"M={products}",
                   "ST_LED_VCOM_TESTS=1", *flags, "modules")
        print(said, end="")
        run("dtc", "-@", "-o", products / "board.dtb", TOP / "tests/emulator/board.dts")
        run("make", "-s", "-B", "-C", TOP, "overlays", f"OVERLAY_OUT={products}")
    return Kernel(name, tree, build, products)
