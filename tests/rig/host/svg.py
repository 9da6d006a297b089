# SPDX-License-Identifier: GPL-2.0
"""Just enough SVG for the manual's plots and the README's picture."""

import math
from dataclasses import dataclass
from html import escape

Point = tuple[float, float]

COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555")


def document(width: float, height: float, background: str, body: list[str]) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="sans-serif" font-size="13">',
        f'<rect width="100%" height="100%" rx="6" fill="{background}"/>', *body, "</svg>\n"])


def text(x: float, y: float, words: str, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {more}>{escape(words)}</text>'


@dataclass
class Axis:
    title: str
    ticks: list[float]
    logarithmic: bool = False

    def fraction(self, value: float) -> float:
        low, high, at = (math.log(n) if self.logarithmic else n
                         for n in (self.ticks[0], self.ticks[-1], value))
        return (at - low) / (high - low)


def plot(title: str, across: Axis, up: Axis, series: dict[str, list[Point]]) -> str:
    left, top, width, height = 64, 40, 440, 270

    def place(x: float, y: float) -> Point:
        return left + width * across.fraction(x), top + height * (1 - up.fraction(y))

    middle = 'text-anchor="middle"'
    body = [text(left, 22, title, 'font-weight="bold"'),
            text(left + width / 2, top + height + 40, across.title, middle),
            text(-top - height / 2, 20, up.title, f'transform="rotate(-90)" {middle}')]
    for tick in across.ticks:
        x, _ = place(tick, up.ticks[0])
        body += [f'<path d="M{x:.1f} {top}v{height}" stroke="#ddd"/>',
                 text(x, top + height + 18, f"{tick:g}", middle)]
    for tick in up.ticks:
        _, y = place(across.ticks[0], tick)
        body += [f'<path d="M{left} {y:.1f}h{width}" stroke="#ddd"/>',
                 text(left - 8, y + 4, f"{tick:g}", 'text-anchor="end"')]

    for index, (name, points) in enumerate(series.items()):
        pen = (f'fill="none" stroke="{COLORS[index]}" stroke-width="2"'
               + ' stroke-dasharray="6 5"' * (index % 2))
        path = " ".join("{:.1f},{:.1f}".format(*place(*point)) for point in points)
        body += [f'<polyline points="{path}" {pen}/>',
                 f'<path d="M{left + width + 16} {top + 8 + 22 * index}h28" {pen}/>',
                 text(left + width + 50, top + 12 + 22 * index, name)]
    return document(left + width + 230, top + height + 56, "white", body)
