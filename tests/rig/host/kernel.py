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
from . import debian
from .programs import JOBS, Word, environment, locked, mirror, run

# Name: its series and its configuration files
KERNELS = {
    "6.12": ("6.12", ["uml.config"]),
    "newest": ("newest", ["uml.config"]),
    "smp": ("newest", ["uml.config", "smp.config"]),
}

KCONFIG = TOP / "tests/kernel/Kconfig"

# Changes to the test kernels' own files, made where the text is found
MENDS = {
    # It frees memory on a CPU that is not yet online, which KASAN and kmemleak do not survive.
    "arch/um/os-Linux/smp.c": {
        "data = uml_kmalloc(sizeof(*data), UM_GFP_ATOMIC);":
            "static typeof(*data) all[64]; data = &all[cpu];",
        "kfree(data);": ""},
    # Without frame pointers, it scans the stack at each allocation and keeps nothing of it.
    "arch/um/kernel/stacktrace.c": {
        "dump_trace(tsk, &dump_ops, trace);":
            "if (IS_ENABLED(CONFIG_FRAME_POINTER)) dump_trace(tsk, &dump_ops, trace);"},
    # It leaks this text when a driver registers while any device is being added.
    "drivers/base/dd.c": {
        'dev_err_probe(dev, -EPROBE_DEFER, "Device not ready to probe\\n")': "-EPROBE_DEFER"},
    # It keeps a pin claimed, and leaks its owner, when there is no memory for the GPIO's label.
    "drivers/gpio/gpiolib.c": {
        '"?");\n\tif (ret)\n\t\tgoto out_clear_bit;':
            '"?");\nif (ret && guard.gc->free) guard.gc->free(guard.gc, offset);\n'
            "if (ret) goto out_clear_bit;"},
    # It crashes on an overlay with an empty "status", before any driver sees the node.
    "drivers/of/dynamic.c": {
        "status_state = !strcmp(prop->value,":
            "status_state = !prop->length ? 0 : !strcmp(prop->value,"},
    # Counts virtual time spent idle, which newer kernels only sample while the tick runs.
    "arch/um/kernel/time.c": {
        "void time_travel_sleep(void)": "u64 time_travel_idle; void time_travel_sleep(void)",
        "time_travel_update_time(next, true);":
            "time_travel_idle -= time_travel_time; time_travel_update_time(next, true); "
            "time_travel_idle += time_travel_time;"},
}

# About how many files a test kernel has, for the progress line
OBJECTS = 910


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


def module_sources() -> dict[Path, Path]:
    """All that Kbuild reads, by its place in the project."""
    files = [TOP / "Kbuild"]
    for pattern in ("*.c", "*.h", "*.mk", "Makefile"):
        for folder in ("drivers", "kunit", "tests/emulator"):
            files += (TOP / folder).rglob(pattern)
    return {file.relative_to(TOP): file for file in files if not file.name.endswith(".mod.c")}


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


def mend(tree: Path, build: Path) -> None:
    """Kbuild prefers a source file in the build folder, so the tree itself stays as it is."""
    for name, changes in MENDS.items():
        text = (tree / name).read_text() if (tree / name).exists() else ""
        if all(old in text for old in changes):
            for old, new in changes.items():
                text = text.replace(old, new)
            (build / name).parent.mkdir(parents=True, exist_ok=True)
            text = text.replace('#include "', f'#include "{(tree / name).parent}/')
            (build / name).write_text(text)


def build_uml(name: str) -> tuple[Path, Path]:
    if name not in KERNELS:
        raise RigError(f"KERNEL is {name}, must be one of: {', '.join(KERNELS)}")
    series, fragments = KERNELS[name]
    tree = source(series)
    config = "".join((TOP / "tests/kernel" / file).read_text() for file in fragments)
    options = dict(re.findall(r"^(?:# )?(CONFIG_\w+)(=.*| is not set)$", config, re.M))
    key = digest(str(tree), options, MENDS, run("gcc", "-dumpfullversion"))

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
            mend(tree, build)
            make_with_progress(f"Building User-Mode Linux {version(tree)}, once", build,
                               "-C", build, "ARCH=um", kconfig, "linux", "modules")
            (build / "done").touch()
    return tree, build


def prepare(name: str, coverage: bool = False) -> Kernel:
    """Builds what is missing or out of date. Nothing is written in the checkout."""
    tree, build = build_uml(name)
    with locked(f"modules/{build.name}-{digest(str(TOP), coverage)}") as products:
        mirror(module_sources(), products)
        flags = ["GCOV_PROFILE=y"] if coverage else []
        said = run("make", "-s", JOBS, "-C", build, "ARCH=um", f"M={products}",
                   "ST_LED_VCOM_TESTS=1", *flags, "modules")
        print(said, end="")
        run("dtc", "-@", "-o", products / "board.dtb", TOP / "tests/emulator/board.dts")
        run("make", "-s", "-B", "-C", TOP, "overlays", f"OVERLAY_OUT={products}")
    return Kernel(name, tree, build, products)
