# SPDX-License-Identifier: GPL-2.0
"""make picture: runs the demo, and draws a part of what it printed as a terminal would."""

import re
from html import escape

from .. import TOP, RigError
from ..guest.view import BRIGHT, FAINT, OFF
from . import uml
from .kernel import Kernel

SECTIONS = ("One LED", "A whole chain", "A word", "Finding a dead pixel", "VCOM,")
RADIUS = {OFF: 1.5, FAINT: 4, BRIGHT: 6.5}
CELL, LINE, MARGIN, COLUMNS = 8.4, 18, 16, 80


def draw(lines: list[str]) -> str:
    body = []
    for row, line in enumerate(lines):
        column, color, y = 0, "#ddd", MARGIN + LINE * row + 13
        for code, words in re.findall(r"\x1b\[([\d;]*)m|([^\x1b]+)", line):
            if not words:
                color = f"rgb({code[5:].replace(';', ',')})" if code != "0" else "#ddd"
            elif words in RADIUS:
                body.append(f'<circle cx="{MARGIN + CELL * (column + 0.5):.1f}" cy="{y - 4}" '
                            f'r="{RADIUS[words]}" fill="{color}"/>')
            elif words.strip():
                start = column + len(words) - len(words.lstrip())
                body.append(f'<text x="{MARGIN + CELL * start:.1f}" y="{y}" fill="{color}" '
                            f'textLength="{CELL * len(words.strip()):.1f}" xml:space="preserve">'
                            f'{escape(words.strip())}</text>')
            column += len(words)

    width, height = 2 * MARGIN + CELL * COLUMNS, 2 * MARGIN + LINE * len(lines)
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="monospace" font-size="14">',
        '<rect width="100%" height="100%" rx="6" fill="#16181d"/>', *body, "</svg>\n"])


def run(kernel: Kernel) -> int:
    outcome = uml.boot(kernel, uml.module("demo", "still"), show=lambda _: None, leaks=False)
    printed = outcome.files["output"].decode()
    if not outcome.ok:
        raise RigError("\n".join([printed, *outcome.problems]))

    sections = [section for section in printed.split("\n\n")
                if any(f"== {title}" in section for title in SECTIONS)]
    path = TOP / "Documentation/images/demo.svg"
    path.write_text(draw("\n\n".join(sections).splitlines()))
    print(f"Wrote {path.relative_to(TOP)}")
    return 0
