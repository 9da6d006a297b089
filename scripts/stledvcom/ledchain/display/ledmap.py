# SPDX-License-Identifier: GPL-2.0
"""A map: a spreadsheet's grid in which each cell has the outputs of the pixel in that place."""

import re
from pathlib import Path

from ... import Failure, files, sheet
from .. import values

MAX_BYTES = files.MB
# With the places that have no LED
MAX_PLACES = 65536

# Rows of pixels, each with an output for each colour, or none
Grid = list[list[tuple[int, ...]]]


def outputs_in(cell: str, outputs: int, colors: int) -> tuple[int, ...]:
    if cell in ("", "-", "–"):
        return ()
    # A spreadsheet may save a whole number as 12.0.
    found = values.outputs(re.sub(r"^(\d+)\.0+$", r"\1", cell[:200]).replace("/", " "), outputs)
    if len(found) != colors:
        raise Failure(f"{cell[:60]!r} is {len(found)} output{'s' * (len(found) > 1)}, and a pixel "
                      f"has {colors}" + (", one for each of colors" if colors > 1
                                         else "; part cells with commas, or give colors"))
    return tuple(found)


def read(path: Path, outputs: int, colors: int) -> Grid:
    """Empty rows and columns around the LEDs are left out."""
    rows = sheet.read(path, MAX_BYTES, "a map").grid()
    # A spreadsheet saves an empty row with its separators, so a line without any is no row.
    if any(row.cells[1:] for row in rows):
        rows = [row for row in rows if row.cells[1:] or any(row.cells)]

    pixels: dict[tuple[int, int], tuple[int, ...]] = {}
    taken: dict[int, str] = {}
    for y, row in enumerate(rows):
        for x, cell in enumerate(row.cells):
            try:
                if row.unclosed:
                    raise Failure("a quote on this line is never closed")
                for output in (found := outputs_in(cell, outputs, colors)):
                    if output in taken:
                        raise Failure(f"output {output} is already {taken[output]}")
                    pixels[x, y], taken[output] = found, f"on line {row.line}, in cell {x + 1}"
            except Failure as error:
                raise Failure(f"{path}:{row.line}: cell {x + 1}: {error}") from None
    if not pixels:
        raise Failure(f"{path} names no output")

    across, down = (range(min(axis), max(axis) + 1) for axis in zip(*pixels))
    if len(across) * len(down) > MAX_PLACES:
        raise Failure(f"{path} is {len(across)}x{len(down)}, and the limit for a map is "
                      f"{MAX_PLACES} places")
    return [[pixels.get((x, y), ()) for x in across] for y in down]


def as_csv(grid: Grid) -> str:
    return "\n".join(",".join(" ".join(map(str, pixel)) for pixel in row) for row in grid)
