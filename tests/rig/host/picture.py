# SPDX-License-Identifier: GPL-2.0
"""make picture: runs the demo, and draws a part of what it printed as a terminal would."""

import re

from .. import TOP, RigError
from . import svg, uml
from .kernel import Kernel

SECTIONS = ("One LED", "A colour wheel", "A whole chain", "Finding", "VCOM,")
CELL, LINE, MARGIN, COLUMNS = 8.4, 18, 16, 80


def draw(lines: list[str]) -> str:
    body = []
    for row, line in enumerate(lines):
        column, color, y = 0, "#ddd", MARGIN + LINE * row + 13
        for code, words in re.findall(r"\x1b\[([\d;]*)m|([^\x1b]+)", line):
            if not words:
                color = f"rgb({code[5:].replace(';', ',')})" if code != "0" else "#ddd"
            elif words == "●":
                body.append(f'<circle cx="{MARGIN + CELL * (column + 0.5):.1f}" cy="{y - 4}" '
                            f'r="6" fill="{color}"/>')
            elif words.strip():
                start = column + len(words) - len(words.lstrip())
                body.append(svg.text(
                    MARGIN + CELL * start, y, words.strip(),
                    f'fill="{color}" font-family="monospace" font-size="14" xml:space="preserve" '
                    f'textLength="{CELL * len(words.strip()):.1f}"'))
            column += len(words)
    return svg.document(2 * MARGIN + CELL * COLUMNS, 2 * MARGIN + LINE * len(lines),
                        "#16181d", body)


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
