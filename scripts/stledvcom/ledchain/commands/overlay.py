# SPDX-License-Identifier: GPL-2.0
"""ledchain overlay: turns a table of LEDs into an overlay, and installs it."""

import argparse
import os
import re
import subprocess
import zlib
from pathlib import Path

from ... import Failure, bootconfig, command, dtbo
from ...setup import overlays
from ..device.chain import COLORS, FULL
from ..table import ledtable, rule
from ..table.ledtable import Led, Table

BASES = ("stp16-spi", "stp16-spi1", "stp16-gpio")
SHIPPED = (*BASES, "stp16-example", "stvm100")
SUFFIX = "-overlay.dts"
OUTPUTS_PER_CHIP = 16
COMMENTS = {".dts": b"/* %s */", ".rules": b"# %s"}
ROOT = Path("/")
RULES = "etc/udev/rules.d"

HEADER = """\
// SPDX-License-Identifier: GPL-2.0
/*
 * The overlay {base}, with the LEDs of a table added at the end of this file.
 * After editing it, compile it with:
 *
 *	ledchain overlay {name}-overlay.dts
 */
"""


def base_source(base: str) -> str:
    """A shipped overlay with its includes filled in, so that the result stands alone."""
    installed = Path(__file__).resolve().parents[3] / "overlays"
    folder = installed if installed.is_dir() else installed.parents[1] / "dts-overlays"

    def body(name: str) -> str:
        return (folder / name).read_text().partition("\n")[2]

    return re.sub(r'/include/ "(.*)"', lambda match: body(match[1]), body(base + SUFFIX))


def quoted(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def node(name: str, lines: list[str]) -> str:
    text = "\n".join(lines)
    return f"\n{name} {{\n" + re.sub(r"(?m)^(?=.)", "\t", text) + "\n};"


def color_line(color: str) -> str:
    return f"color = <{COLORS.index(color)}>;\t/* {color} */"


def led_node(led: Led) -> str:
    lines = [f"reg = <{led.output}>;", f"label = {quoted(led.name)};"]
    if led.trigger:
        lines.append(f"linux,default-trigger = {quoted(led.trigger)};")
    if led.level:
        lines.append('default-state = "on";')
    if 0 < led.level < FULL:
        lines.append(f"default-brightness = <{led.level}>;")
    if len(led.colors) < 2:
        return node(f"led@{led.output:x}", [*lines, *map(color_line, led.colors)])

    shares = [[f"default-intensity = <{share}>;"] * (share != FULL)
              for share in led.intensities or [FULL] * len(led.colors)]
    return node(f"multi-led@{led.output:x}", [
        *lines, color_line("rgb" if {"red", "green", "blue"} <= set(led.colors) else "multicolor"),
        "#address-cells = <1>;", "#size-cells = <0>;",
        *(node(f"led@{output:x}", [f"reg = <{output}>;", color_line(color), *share])
          for output, color, share in zip(led.outputs, led.colors, shares))])


def chips_for(table: Table) -> int:
    return table.last_output // OUTPUTS_PER_CHIP + 1


def chain_node(table: Table) -> str:
    leds = table.leds
    lines = [f"st,chain-length = <{chips_for(table)}>;\t/* unless \"length\" is given */",
             "#address-cells = <1>;", "#size-cells = <0>;"]
    if gpios := {led.output: led.name for led in leds if led.is_gpio}:
        lines += ["", "/* Every output that has no LED below is a GPIO line. */",
                  "gpio-controller;", "#gpio-cells = <2>;", "gpio-line-names ="]
        lines += [f"\t/* {output} */ {quoted(gpios.get(output, ''))}"
                  + (";" if output == max(gpios) else ",") for output in range(max(gpios) + 1)]
    return node("&chain", [*lines, *(led_node(led) for led in leds if not led.is_gpio)]) + "\n"


def sealed(text: bytes, comment: bytes) -> bytes:
    """Adds a last line, by which a file that somebody has edited is known and spared."""
    return text + b"\n" + comment % (b"Checksum as generated: %08x" % zlib.crc32(text)) + b"\n"


def is_edited(file: Path) -> bool:
    """A file that is not there is not."""
    if not file.exists():
        return False
    text = dtbo.read(file) if file.is_file() else b""
    return sealed(text[:-1].rpartition(b"\n")[0], COMMENTS[file.suffix]) != text


def compiled(source: str, text: bytes = b"") -> bytes:
    """Of a file, or of `text` if `source` is "-"."""
    if source != "-":
        # dtc gets no more than the limit, and still names the file in its messages.
        text = os.fsencode(f"# 1 {quoted(source)}\n") + dtbo.read(Path(source))
    try:
        done = subprocess.run(["dtc", "-q", "-I", "dts", "-O", "dtb"], input=text,
                              cwd=Path(source).parent, capture_output=True)
    except FileNotFoundError as error:
        raise Failure("dtc is missing: sudo apt install device-tree-compiler") from error
    if done.returncode:
        raise Failure(done.stderr.decode(errors="replace").strip())
    return done.stdout


def source_of(table: Table, name: str, base: str) -> bytes:
    text = HEADER.format(base=base, name=name) + base_source(base) + chain_node(table)
    return sealed(text.encode(), COMMENTS[".dts"])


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


def run(args: argparse.Namespace) -> int:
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
    for warning in warnings:
        command.say(f"ledchain: warning: {warning}")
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
    sub.add_argument("--install", action="store_true",
                     help="also put the overlay where the Pi's firmware looks, and the rule for "
                          "the table's settings where udev does")
