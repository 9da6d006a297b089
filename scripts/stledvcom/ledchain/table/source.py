# SPDX-License-Identifier: GPL-2.0
"""The device tree source that describes a table's LEDs."""

import os
import re
import subprocess
import zlib
from pathlib import Path

from ... import Failure, dtbo
from ..device.chain import COLORS, FULL
from .ledtable import Led, Table

BASES = ("stp16-spi", "stp16-spi1", "stp16-gpio")
SHIPPED = (*BASES, "stp16-example", "stvm100")
SUFFIX = "-overlay.dts"
OUTPUTS_PER_CHIP = 16
COMMENTS = {".dts": b"/* %s */", ".rules": b"# %s"}

HEADER = """\
// SPDX-License-Identifier: GPL-2.0
/*
 * The overlay {base}, with the LEDs of a table added at the end of this file.
 * After editing it, compile it with:
 *
 *	ledchain overlay {name}-overlay.dts
 */
"""

DTSI_HEADER = """\
/*
 * Made by "ledchain overlay --dtsi". Include this in a chain's node, after its
 * properties. That node needs #address-cells = <1>, #size-cells = <0>, and an
 * st,chain-length that gives it at least {outputs} outputs.
 */"""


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
    lines = [f"reg = <{led.output}>;"]
    if led.label:
        lines.append(f"label = {quoted(led.name)};")
    if led.function:
        lines.append(f"function = {quoted(led.function)};")
    if led.function and led.number is not None:
        lines.append(f"function-enumerator = <{led.number}>;")
    if led.limit < FULL:
        lines.append(f"max-brightness = <{led.limit}>;")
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
        *lines, color_line(led.color), "#address-cells = <1>;", "#size-cells = <0>;",
        *(node(f"led@{output:x}", [f"reg = <{output}>;", color_line(color), *share])
          for output, color, share in zip(led.outputs, led.colors, shares))])


def chips_for(table: Table) -> int:
    return table.last_output // OUTPUTS_PER_CHIP + 1


def children(table: Table) -> list[str]:
    """The table's part of a chain's node: what its GPIO lines need, and a node for each LED."""
    lines = []
    if gpios := {led.output: led.name for led in table.leds if led.is_gpio}:
        lines += ["", "/* Every output that has no LED below is a GPIO line. */",
                  "gpio-controller;", "#gpio-cells = <2>;", "gpio-line-names ="]
        lines += [f"\t/* {output} */ {quoted(gpios.get(output, ''))}"
                  + (";" if output == max(gpios) else ",") for output in range(max(gpios) + 1)]
    return [*lines, *(led_node(led) for led in table.leds if not led.is_gpio)]


def chain_node(table: Table) -> str:
    return node("&chain", [f"st,chain-length = <{chips_for(table)}>;\t"
                           '/* unless "length" is given */',
                           "#address-cells = <1>;", "#size-cells = <0>;", *children(table)]) + "\n"


def dtsi_of(table: Table) -> str:
    """In ASCII, so that it can be printed in any locale. dtc reads the escapes as bytes."""
    text = "\n".join([DTSI_HEADER.format(outputs=table.last_output + 1), *children(table)])
    return text.encode().decode("ascii", "backslashreplace")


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
        hint = "\ndtc cannot read #include: pass the source through cpp first, or write numbers"
        raise Failure(done.stderr.decode(errors="replace").strip()
                      + hint * bool(re.search(rb"(?m)^\s*#\s*include\b", text)))
    return done.stdout


def source_of(table: Table, name: str, base: str) -> bytes:
    text = HEADER.format(base=base, name=name) + base_source(base) + chain_node(table)
    return sealed(text.encode(), COMMENTS[".dts"])
