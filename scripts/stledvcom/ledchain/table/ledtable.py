# SPDX-License-Identifier: GPL-2.0
"""A table of LEDs, as a person types it or a spreadsheet saves it."""

import difflib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Optional

from ... import Failure, files, sheet
from .. import values
from ..device import triggers
from ..device.chain import COLORS, FULL
from ..device.triggers import unknown
from ..light import Light

COLUMNS = ("output", "name", "color", "function", "trigger", "default", "max-brightness",
           "settings", "comment")
SPELLINGS = {"outputs": "output", "colour": "color", "colors": "color", "colours": "color",
             "setting": "settings", "max brightness": "max-brightness",
             "max_brightness": "max-brightness"}
GPIO = "gpio"
PLAIN_COLORS = tuple(color for color in COLORS if color not in ("multicolor", "rgb"))
INITIALS = {"r": "red", "g": "green", "b": "blue", "w": "white"}
STATES = {**dict.fromkeys(("yes", "true", "1"), FULL), **dict.fromkeys(("no", "false", ""), 0)}

# The driver's limits
MAX_OUTPUTS, MAX_NAME_BYTES = 4096, 48

MAX_BYTES, MAX_LINES, MAX_COLUMNS = 2 * files.MB, 20_000, 100
# Reading stops at so many mistakes, and no more warnings than that are shown.
MAX_MESSAGES = 20

# As the kernel's own are, such as "status" and "wlan-2ghz"
FUNCTION = r"[a-z][a-z0-9_-]{0,31}"
DATE = r"\d+([-/.]) ?\w+\1 ?\d+.*|\d+[-/. ]+[^\W\d]+\.?(?:[-/ ]\d+)?|[^\W\d]{3}-\d+"


@dataclass
class Led:
    """One LED, with a colour for each of its outputs or with none. Or else a GPIO line."""

    outputs: list[int]
    label: str
    colors: list[str]
    function: str
    # Its place among the LEDs of its row, if that has several
    number: Optional[int]
    trigger: str
    settings: dict[str, str]
    level: int
    intensities: Optional[list[int]]
    limit: int

    @property
    def color(self) -> str:
        """Of the LED as a whole."""
        if len(self.colors) < 2:
            return "".join(self.colors)
        return "rgb" if {"red", "green", "blue"} <= set(self.colors) else "multicolor"

    @property
    def name(self) -> str:
        """Without a label, it is the one that the LED class composes."""
        number = "" if self.number is None else str(self.number)
        if self.label:
            return self.label + number
        return f"{self.color}:{self.function}" + (number and f"-{number}")

    @property
    def output(self) -> int:
        return min(self.outputs)

    @property
    def is_gpio(self) -> bool:
        return self.colors == [GPIO]


def read_ranges(text: str, colors: int) -> list[range]:
    # A spreadsheet may show a number with decimals, or with a comma in its thousands.
    if number := re.fullmatch(r"([0-9]+)\.0+" if colors > 1 else r"([0-9]+)[.,]0+", text):
        text = number[1]
    elif re.fullmatch(r"[1-4],[0-9]{3}", text):
        raise Failure(f"output {text!r} could be one number or two: write "
                      f"{text.replace(',', '')} or {text.replace(',', ', ')}")
    try:
        return values.ranges(re.sub(r"(?i)to|—|…", "-", text), MAX_OUTPUTS)
    except Failure:
        if re.fullmatch(DATE, text):
            raise Failure(f"output {text!r} is not a number or a range; if a spreadsheet made a "
                          "date of it, write the range as 4..6") from None
        raise


def read_outputs(text: str, colors: int) -> list[list[int]]:
    """Those of each LED. They follow each other, unless each colour has a range of its own."""
    ranges = read_ranges(text, colors)
    if len(ranges) == colors > 1 and len(set(map(len, ranges))) == 1:
        if len(ranges[0]) % colors == 0:
            raise Failure(f"in {text!r}, each range could hold whole LEDs or one color of them "
                          "all: give each LED a row")
        return list(map(list, zip(*ranges)))
    outputs = [output for each in ranges for output in each]
    if len(outputs) % colors:
        raise Failure(f"{len(outputs)} output{'s' * (len(outputs) > 1)} cannot be divided among "
                      f"LEDs of {colors} colors; one such LED takes "
                      f"{outputs[0]}-{outputs[0] + colors - 1}")
    return [outputs[first:first + colors] for first in range(0, len(outputs), colors)]


def read_colors(text: str) -> list[str]:
    colors = re.findall(r"[^\s,;/+]+", text.lower())
    if len(colors) == 1 and re.fullmatch(r"[rgbw]{3,4}", colors[0]):
        colors = [INITIALS[letter] for letter in colors[0]]
    for color in colors:
        if color.isdigit():
            raise Failure(f"unknown color {color[:60]!r}; a list of outputs needs quotes around "
                          "it, or spaces in place of its commas")
        if color not in (*PLAIN_COLORS, GPIO):
            raise Failure(unknown("color", color, (*PLAIN_COLORS, GPIO))
                          + f" (there are {', '.join(PLAIN_COLORS)} and {GPIO})")
        if colors.count(color) > 1:
            raise Failure(f"one LED cannot have {color} twice")
    if GPIO in colors and len(colors) > 1:
        raise Failure("gpio cannot be one of an LED's colors")
    return colors


def without_decimals(text: str) -> str:
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", text)


def read_limit(text: str) -> int:
    try:
        limit = values.level(without_decimals(text)) if text else FULL
    except Failure:
        limit = 0
    if not limit:
        raise Failure(f"max-brightness {text[:60]!r} is not 1 to 255, or a percentage above 0")
    return limit


def read_default(text: str, colors: list[str]) -> tuple[int, Optional[list[int]]]:
    word = without_decimals(text.lower())
    try:
        light = Light(STATES[word]) if word in STATES else Light.parse(word)
        return light.level, light.mix(colors)
    except Failure as error:
        raise Failure(f"default: {error}") from None


def check_name(name: str) -> None:
    if len(name.encode()) > MAX_NAME_BYTES:
        raise Failure(f"the name {name[:60]!r} is longer than {MAX_NAME_BYTES} bytes")
    if re.search(r"[/\x00-\x1f\x7f]", name) or not name.strip("."):
        raise Failure(f"the name {name!r} cannot be a file's name: it has a slash, a control "
                      "character or only dots")


def read_row(cells: dict[str, str]) -> list[Led]:
    if not cells["output"]:
        raise Failure("the output is missing")
    colors = read_colors(cells["color"])
    if not cells["name"] and (not cells["function"] or colors == [GPIO]):
        raise Failure("the name is missing")
    groups = read_outputs(cells["output"], max(len(colors), 1))
    level, intensities = read_default(cells["default"], colors)
    trigger = "" if cells["trigger"].lower() == "none" else cells["trigger"]
    if not trigger.isprintable() or len(trigger) > MAX_NAME_BYTES:
        raise Failure(f"the trigger {trigger[:60]!r} is too long, or has a control character")
    if triggers.is_known(trigger.lower()):
        trigger = trigger.lower()
    limit = read_limit(cells["max-brightness"])
    if colors == [GPIO] and (level or trigger or limit < FULL):
        raise Failure("a gpio line has no trigger and no max-brightness, and starts off")
    settings = triggers.parse_settings(cells["settings"], trigger)

    leds = [Led(outputs, cells["name"], colors, cells["function"].lower(),
                index if groups[1:] else None, trigger, settings, level, intensities, limit)
            for index, outputs in enumerate(groups)]
    check_name(leds[-1].name)
    return leds


def doubts_about(led: Led) -> Iterator[str]:
    yield from triggers.doubts(led.trigger, led.settings)
    if led.limit == 1:
        yield ("a max-brightness of 1 gives at most 0.4 % of the light; leave it empty for an LED "
               "that is only on or off")
    elif led.limit < led.level < FULL:
        yield f"the default {led.level} is above max-brightness, so the LED starts at {led.limit}"


def column_name(cell: str) -> str:
    return SPELLINGS.get(cell.lower(), cell.lower())


@dataclass
class Table:
    """`leds` is in the order of the outputs. `last_output` may be a spare one."""

    columns: list[str] = field(default_factory=list)
    leds: list[Led] = field(default_factory=list)
    last_output: int = 0
    warnings: list[str] = field(default_factory=list)
    # The line that has taken each output and each name
    taken: dict[str, int] = field(default_factory=dict)

    def add_heading(self, cells: list[str]) -> list[str]:
        """Returns what to warn of, as add() does."""
        self.columns = list(map(column_name, cells))
        if sum(map(bool, cells)) > MAX_COLUMNS:
            raise Failure(f"there are more than {MAX_COLUMNS} columns")
        for column in COLUMNS:
            if self.columns.count(column) > 1:
                raise Failure(f"the column {column} is there twice")
        absent = [column for column in COLUMNS if column not in self.columns]
        others = {cell: difflib.get_close_matches(column[:60], absent, 1, 0.7)
                  for cell, column in zip(cells, self.columns) if column and column not in COLUMNS}
        for column in ("output", "name") if "function" in absent else ("output",):
            if column in absent:
                raise Failure(f"the column {column} is missing" + "".join(
                    f"; is it {cell!r}?" for cell, near in others.items() if column in near))
        return [f"the column {cell[:60]!r} is passed over"
                + (f"; did you mean {near[0]!r}?" if near else "") for cell, near in others.items()]

    def claim(self, line: int, outputs: list[int], names: list[str]) -> None:
        claims = [*(f"output {output}" for output in outputs),
                  *(f"the name {name!r}" for name in names)]
        own = set()
        for claim in claims:
            if claim in self.taken or claim in own:
                raise Failure(f"{claim} is used twice, first on line {self.taken.get(claim, line)}")
            own.add(claim)
        self.taken.update(dict.fromkeys(claims, line))
        self.last_output = max(self.last_output, *outputs)

    def add(self, row: sheet.Row) -> list[str]:
        if row.unclosed:
            raise Failure("a quotation mark is not closed")
        for index, cell in enumerate(row.cells):
            if cell and not any(self.columns[index:index + 1]):
                raise Failure(f"{cell[:60]!r} is under no column's heading; put quotes around a "
                              "cell that has a comma or a semicolon in it")
        cells = dict.fromkeys(COLUMNS, "") | dict(zip(self.columns, row.cells))
        warnings = []
        # Tables from before this column was read may have notes in it.
        if cells["function"] and not re.fullmatch(FUNCTION, cells["function"].lower()):
            warnings.append(f"the function {cells['function'][:60]!r} is passed over, as it is "
                            "not one word such as 'status'")
            cells["function"] = ""
        filled = [column for column in COLUMNS if cells[column] and column != "comment"]
        if filled == ["output"]:
            self.claim(row.line, [spare for spare, in read_outputs(cells["output"], 1)], [])
        if filled in ([], ["output"]):
            return warnings

        leds = read_row(cells)
        self.claim(row.line, [output for led in leds for output in led.outputs],
                   [led.name for led in leds])
        first_line = leds[0].is_gpio and not any(led.is_gpio for led in self.leds)
        self.leds += leds
        if first_line:
            warnings.append("a gpio row costs the whole chain its fault detection, and can make "
                            "its dimmed LEDs less steady. Use a pin of the Pi for "
                            f"{cells['name']!r}, or a second chain.")
        return [*warnings, *doubts_about(leds[0])]


def read(path: Path) -> Table:
    """Fails with the mistakes of the table, each on a line that says where it is."""
    lines = sheet.read(path, MAX_BYTES, "a table")
    if len(lines.lines) > MAX_LINES + 1:
        raise Failure(f"{path} has more than {MAX_LINES} lines, the limit for a table")
    if not (found := lines.table(COLUMNS, column_name)):
        raise Failure(f"{path}: there is no heading, such as {','.join(COLUMNS)}")

    table = Table()
    mistakes: list[str] = []
    for row in (found.heading, *found.rows):
        try:
            doubts = table.add_heading(row.cells) if row is found.heading else table.add(row)
            table.warnings += [f"{path}:{row.line}: {doubt}" for doubt in doubts]
        except Failure as mistake:
            if len(mistakes) == MAX_MESSAGES:
                mistakes.append(f"{path}:{row.line}: there are more mistakes from here on")
                break
            mistakes.append(f"{path}:{row.line}: {mistake}")
            if row is found.heading:
                break
    if mistakes or not table.leds:
        raise Failure("\n".join(mistakes) or f"{path}: there is no LED below the heading")
    if more := table.warnings[MAX_MESSAGES:]:
        table.warnings[MAX_MESSAGES:] = [f"{path}: and {len(more)} more warnings"]
    table.leds.sort(key=lambda led: led.output)
    return table
