# SPDX-License-Identifier: GPL-2.0
"""ledchain overlay: turns a table of LEDs into an overlay, and installs it."""

import argparse
import os
import re
from pathlib import Path

from ... import Failure, bootconfig, command, dtbo
from ...setup import overlays
from ..table import ledtable, rule
from ..table.source import (BASES, COMMENTS, SHIPPED, SUFFIX, chips_for, compiled, dtsi_of,
                            is_edited, sealed, source_of)

ROOT = Path("/")
RULES = "etc/udev/rules.d"


def overlay_name(path: Path) -> str:
    """The file's name, without what config.txt cannot hold."""
    stem = path.name.removesuffix(SUFFIX) if path.name.endswith(SUFFIX) else path.stem
    name = re.sub(r"[^A-Za-z0-9_-]+", "-", stem).strip("-")
    if not name or name.lower() in SHIPPED:
        raise Failure(f"{path}: rename the file, since an overlay cannot be called {stem!r}")
    return name


def boot_places(name: str) -> tuple[Path, list[Path]]:
    """config.txt, and the files to install."""
    config = bootconfig.find(ROOT)
    if not config or not config.overlay_places(name):
        raise Failure("there is no folder of overlays in /boot/firmware or /boot to install into")
    places = overlays.places(ROOT, config, name)
    for place in places:
        if place.exists() and b"st,stp" not in dtbo.read(place):
            raise Failure(f"{place} is another device's overlay: rename the table")
    if not os.access(config.boot, os.W_OK):
        raise Failure(f"{config.boot} cannot be written: use sudo")
    return config.file, [*places, ROOT / overlays.USERS_OVERLAYS / f"{name}.dtbo"]


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        command.say(f"ledchain: warning: {warning}")


def print_dtsi(args: argparse.Namespace) -> int:
    if args.base or args.install or args.file.suffix == ".dts":
        raise Failure("--dtsi only prints a table's nodes, so it takes no --base, no --install "
                      "and no source")
    table = ledtable.read(args.file)
    if names := [led.name for led in table.leds if led.settings]:
        table.warnings.append(f"{args.file}: a device tree cannot hold settings, such as those of "
                              f"{names[0]!r}: write them from a script at boot")
    warn(table.warnings)
    source = dtsi_of(table)
    command.report(args, {"source": source, "warnings": table.warnings}, source)
    return 0


def run(args: argparse.Namespace) -> int:
    if args.dtsi:
        return print_dtsi(args)
    name = overlay_name(args.file)
    source, binary = Path(name + SUFFIX), Path(f"{name}.dtbo")
    rules = Path(f"70-ledchain-{name}.rules")
    installed_rules = [ROOT / RULES / rules] * args.install
    line, warnings, outdated = f"dtoverlay={name}", [], []
    if args.file.suffix == ".dts":
        if args.base:
            raise Failure("--base is for a table; a source has its base in it")
        files = {binary: compiled(str(args.file))}
        beside = args.file.parent / rules
        settings = dtbo.read(beside) if beside.is_file() else b""
    else:
        table = ledtable.read(args.file)
        for file in filter(is_edited, (source, rules, *installed_rules)):
            raise Failure(f"{file} has been edited: give {source} in place of the table, or "
                          f"delete {file}")
        files = {source: source_of(table, name, args.base or BASES[0])}
        files[binary] = compiled("-", files[source])
        if settings := rule.text(name, table.leds).encode():
            files[rules] = settings = sealed(settings, COMMENTS[".rules"])
        else:
            outdated = [rules, *installed_rules]
        line, warnings = f"{line},length={chips_for(table)}", table.warnings

    config, places = boot_places(name) if args.install else (None, [])
    installs = dict.fromkeys(places, files[binary])
    if settings:
        installs |= dict.fromkeys(installed_rules, settings)
    with command.undisturbed():
        overlays.write_all(files | installs)
        for file in outdated:
            file.unlink(missing_ok=True)
    warn(warnings)
    shown = [*places[:1], *installed_rules * bool(settings)]
    next_step = (f"Installed {' and '.join(map(str, shown))}. Put this line in {config}, in place "
                 "of the chain's present one, and reboot:" if config else
                 "Run this again with sudo and --install, and put this line in config.txt:")
    command.report(args, {"written": list(map(str, files)), "installed": list(map(str, installs)),
                          "line": line, "warnings": warnings},
                   f"Wrote {' and '.join(map(str, files))}.\n{next_step}\n{line}")
    return 0


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("overlay", run, "make an overlay with named LEDs from a table")
    sub.add_argument("file", type=Path, metavar="FILE",
                     help=f"a CSV table with the columns {', '.join(ledtable.COLUMNS)}; "
                          "or an overlay's source (.dts), to compile it")
    sub.add_argument("--base", type=str.lower, choices=BASES,
                     help=f"the overlay whose wiring and parameters it takes (default {BASES[0]})")
    sub.add_argument("--dtsi", action="store_true",
                     help="only print the LEDs' nodes, for a chain's node in any board's tree")
    sub.add_argument("--install", action="store_true",
                     help="also put the overlay where the Pi's firmware looks, and the rule for "
                          "the table's settings where udev does")
