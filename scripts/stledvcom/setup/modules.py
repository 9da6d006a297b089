# SPDX-License-Identifier: GPL-2.0
"""
The modules, by DKMS, in two steps. They are built in a tree of their own, and only then
take the place of the installed ones, so a build that fails changes nothing.
"""

import argparse
import re
import shutil
import subprocess
from pathlib import Path

from .. import Failure
from . import conclude, headers
from .kernels import Kernel, System

NAME = "st-led-vcom"
OLDEST = (6, 1)

# What a module does without where the kernel lacks an option
FEATURES = {"LEDS_CLASS_MULTICOLOR": ("leds-stp16-core", "multicolor LEDs"),
            "PWM": ("leds-stp16-core", "dimming by a PWM"),
            "REGULATOR": ("stvm100", "VCOM regulator")}


class Source:
    """A folder that holds dkms.conf and the drivers, and is named as DKMS wants it."""

    def __init__(self, folder: Path):
        self.folder = folder
        self.version = folder.name.removeprefix(f"{NAME}-")
        rows = re.findall(r"^add_module (\S+) +\S+ +(.*)", (folder / "dkms.conf").read_text(), re.M)
        self.needs = {module: options.split() for module, options in rows}

    def lacking(self, kernel: Kernel) -> dict[str, list[str]]:
        """For each module that cannot be built, the options that it would need."""
        options = kernel.options()
        return {module: lacks for module, needs in self.needs.items()
                if (lacks := [f"CONFIG_{need}" for need in needs if need not in options])}

    def gaps(self, kernel: Kernel) -> list[str]:
        lacking, options = self.lacking(kernel), kernel.options()
        return [*(f"no {module}: the kernel lacks {' and '.join(lacks)}"
                  for module, lacks in lacking.items()),
                *(f"no {feature}: the kernel lacks CONFIG_{option}"
                  for option, (module, feature) in FEATURES.items()
                  if option not in options and module not in lacking)]

    def obstacle(self, kernel: Kernel) -> str:
        """Why no module can be built for that kernel, if that is so."""
        if kernel.numbers < OLDEST:
            return "it is older than Linux {}.{}".format(*OLDEST)
        if not kernel.has_headers:
            return "it has no headers"
        if not (kernel.folder / "build/.config").exists():
            return "its headers have no .config"
        lacking = self.lacking(kernel)
        if len(lacking) == len(self.needs):
            return "it lacks " + ", ".join(sorted(set().union(*lacking.values())))
        return ""


def dkms(*words: "str | Path") -> None:
    done = subprocess.run(["dkms", *words], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace")
    if done.returncode:
        raise Failure(f"{done.stdout}dkms {words[0]} failed.")


def build_for(kernel: Kernel, source: Source, tree: Path) -> str:
    """Returns what went wrong, in the compiler's words if it has any."""
    print(f"Building the modules for {kernel.release}", flush=True)
    log = tree / NAME / source.version / "build/make.log"
    log.unlink(missing_ok=True)
    try:
        dkms("build", f"{NAME}/{source.version}", "-k", kernel.release,
             "--sourcetree", source.folder.parent, "--dkmstree", tree)
    except Failure as failure:
        return log.read_text(errors="replace") if log.exists() else str(failure)
    for gap in source.gaps(kernel):
        print(f"    {gap}", flush=True)
    return ""


def build(system: System, source: Source, tree: Path, headers_may_follow: bool = False) -> None:
    """Builds for every kernel that allows it, but fails only for the one that will boot."""
    will_boot = system.will_boot()
    first, built, reason = will_boot[0], False, ""
    for kernel in will_boot:
        if obstacle := source.obstacle(kernel):
            print(f"Passed over {kernel.release}: {obstacle}.", flush=True)
        elif errors := build_for(kernel, source, tree):
            print("\n".join(errors.splitlines()[-30:]), flush=True)
            print(f"Passed over {kernel.release}: the build failed.", flush=True)
        else:
            built = True

    if not built:
        reason = f"There are no modules for {first.release}, the kernel that will boot."
        lacks_headers = first.numbers >= OLDEST and not first.has_headers
        if lacks_headers or headers.is_too_wide(system, first):
            reason += "\n" + headers.advice(system, first)
        if not (lacks_headers and headers_may_follow):
            raise Failure(reason)

    for kernel in system.kernels():
        if kernel not in will_boot:
            obstacle = source.obstacle(kernel)
            if obstacle or build_for(kernel, source, tree):
                print(f"Passed over {kernel.release}: {obstacle or 'the build failed'}.",
                      flush=True)
    if reason:
        print(reason)


def install(system: System, source: Source, tree: Path) -> None:
    """Hands what build() made to the system's DKMS, which must have no version of ours."""
    dkms("add", f"{NAME}/{source.version}")
    for kernel in system.kernels():
        built = tree / NAME / source.version / kernel.release
        if any(built.glob("*/module/*.ko*")):
            shutil.copytree(built, system.root / "var/lib/dkms" / built.relative_to(tree))
            dkms("install", f"{NAME}/{source.version}", "-k", kernel.release, "--force")


def explain(system: System) -> None:
    raise Failure(headers.advice(system, system.kernel(system.release)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    steps = parser.add_subparsers(dest="step", required=True)
    steps.add_parser("explain", help="say how to get the running kernel's headers")
    for name, text in (("build", "build the modules in TREE"), ("install", "install them")):
        step = steps.add_parser(name, help=text)
        step.add_argument("source", type=Path, metavar="SOURCE")
        step.add_argument("tree", type=Path, metavar="TREE")
    steps.choices["build"].add_argument(
        "--headers-may-follow", action="store_true",
        help="only warn of missing headers, as DKMS builds when they are installed")
    args, system = parser.parse_args(), System()
    return conclude({
        "explain": lambda: explain(system),
        "build": lambda: build(system, Source(args.source), args.tree, args.headers_may_follow),
        "install": lambda: install(system, Source(args.source), args.tree),
    }[args.step])
