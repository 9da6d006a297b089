# SPDX-License-Identifier: GPL-2.0
"""A table of LEDs, as a person types it or a spreadsheet saves it."""

import csv
import difflib
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterable

from .. import Failure
from .chain import COLORS

COLUMNS = ("output", "name", "color", "trigger", "default", "comment")
SPELLINGS = {"outputs": "output", "colour": "color", "colors": "color", "colours": "color"}
GPIO = "gpio"
PLAIN_COLORS = tuple(color for color in COLORS if color not in ("multicolor", "rgb"))
INITIALS = {"r": "red", "g": "green", "b": "blue", "w": "white"}
STATES = {**dict.fromkeys(("on", "yes", "true", "1"), True),
          **dict.fromkeys(("off", "no", "false", "0", ""), False)}
TRIGGERS = ("activity", "actpwr", "audio-micmute", "audio-mute", "backlight", "bluetooth-power",
            "cpu", "default-on", "disk-activity", "disk-read", "disk-write", "flash", "gpio",
            "heartbeat", "input", "input-events", "kbd-capslock", "kbd-numlock", "kbd-scrolllock",
            "mtd", "nand-disk", "netdev", "oneshot", "panic", "pattern", "rc-feedback",
            "rfkill-any", "rfkill-none", "timer", "torch", "transient", "tty", "usb-gadget",
            "usb-host", "usbport")
NUMBERED_TRIGGER = r"(cpu|mmc|rfkill)\d+|hci\d+-power|phy\d+(tx|rx|assoc|radio|tpt)"

# The driver's limits
MAX_OUTPUTS, MAX_NAME_BYTES = 4096, 48

# The line that a row starts on, and its cells
Row = tuple[int, list[str]]


class Mistake(Exception):
    """What is wrong with one line."""


@dataclass
class Led:
    """One LED, with a colour for each of its outputs or with none. Or else a GPIO line."""

    output: int
    name: str
    colors: list[str]
    trigger: str
    on: bool

    @property
    def outputs(self) -> range:
        return range(self.output, self.output + max(len(self.colors), 1))

    @property
    def is_gpio(self) -> bool:
        return self.colors == [GPIO]


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(word.lower(), list(known), 1)
    return f"unknown {kind} {word!r}" + (f"; did you mean {near[0]!r}?" if near else "")


def read_outputs(text: str) -> range:
    match = re.fullmatch(r"([0-9]{1,9})(?:[.,]0+|\s*(?:[-–—]|\.\.|…|to)\s*([0-9]{1,9}))?",
                         text.lower())
    if not match:
        dated = re.fullmatch(r"\d+[-/. ]+\w+[-/. ]\d+.*|\d+[-/. ]+[^\W\d]+\.?|[^\W\d]{3}-\d+", text)
        raise Mistake(f"output {text!r} is not a number or a range such as 4-6" + (
            "; if a spreadsheet made a date of it, write the range as 4..6" if dated else ""))
    first, last = int(match[1]), int(match[2] or match[1])
    if last < first:
        raise Mistake(f"the range {text} must rise")
    if last >= MAX_OUTPUTS:
        raise Mistake(f"output {last} is past the last that a chain can have, {MAX_OUTPUTS - 1}")
    return range(first, last + 1)


def read_colors(text: str) -> list[str]:
    colors = re.findall(r"[^\s,;/+]+", text.lower())
    if len(colors) == 1 and re.fullmatch(r"[rgbw]{3,4}", colors[0]):
        colors = [INITIALS[letter] for letter in colors[0]]
    for color in colors:
        if color not in (*PLAIN_COLORS, GPIO):
            raise Mistake(unknown("color", color, (*PLAIN_COLORS, GPIO))
                          + f" (there are {', '.join(PLAIN_COLORS)} and {GPIO})")
        if colors.count(color) > 1:
            raise Mistake(f"one LED cannot have {color} twice")
    if GPIO in colors and len(colors) > 1:
        raise Mistake("gpio cannot be one of an LED's colors")
    return colors


def check_name(name: str) -> None:
    if re.search(r"[/\x00-\x1f\x7f]", name) or not name.strip("."):
        raise Mistake(f"the name {name!r} cannot be a file's name: it has a slash, a control "
                      "character or only dots")
    if len(name.encode()) > MAX_NAME_BYTES:
        raise Mistake(f"the name {name!r} is longer than {MAX_NAME_BYTES} bytes")


def read_row(cells: dict[str, str]) -> list[Led]:
    for column in ("output", "name"):
        if not cells[column]:
            raise Mistake(f"the {column} is missing")
    outputs, colors = read_outputs(cells["output"]), read_colors(cells["color"])
    step = max(len(colors), 1)
    if len(outputs) % step:
        raise Mistake(f"{len(outputs)} output{'s' * (len(outputs) > 1)} cannot be divided among "
                      f"LEDs of {step} colors; one such LED takes "
                      f"{outputs[0]}-{outputs[0] + step - 1}")

    if cells["default"].lower() not in STATES:
        raise Mistake(f"default {cells['default']!r} is not on or off")
    on = STATES[cells["default"].lower()]
    trigger = "" if cells["trigger"].lower() == "none" else cells["trigger"]
    if not trigger.isprintable():
        raise Mistake(f"the trigger {trigger!r} has a control character")
    if is_known_trigger(trigger.lower()):
        trigger = trigger.lower()
    if colors == [GPIO] and (on or trigger):
        raise Mistake("a gpio line has no trigger, and starts off")

    firsts = outputs[::step]
    leds = [Led(first, cells["name"] + (str(index) if len(firsts) > 1 else ""), colors, trigger, on)
            for index, first in enumerate(firsts)]
    check_name(leds[-1].name)
    return leds


def is_known_trigger(name: str) -> bool:
    return name in TRIGGERS or bool(re.fullmatch(NUMBERED_TRIGGER, name))


def column_name(cell: str) -> str:
    return SPELLINGS.get(cell.lower(), cell.lower())


def split(text: str, separator: str) -> list[Row]:
    """The rows that are neither empty nor a comment."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells[1:]) or any(cells) and not cells[0].startswith("#"):
            rows.append((line, cells))
        line = reader.line_num + 1
    return rows


def from_heading(text: str) -> list[Row]:
    """The heading is the first of the rows that name the most columns, by any separator."""
    best: list[Row] = []
    most = 0
    for rows in (split(text, separator) for separator in ",;\t"):
        for index, (_, cells) in enumerate(rows):
            if (count := len(set(map(column_name, cells)) & set(COLUMNS))) > most:
                best, most = rows[index:], count
    return best


def read_heading(cells: list[str]) -> list[str]:
    columns = list(map(column_name, cells))
    for cell, column in zip(cells, columns):
        if column and column not in COLUMNS:
            raise Mistake(unknown("column", cell, COLUMNS) + f" (there are {', '.join(COLUMNS)})")
        if column and columns.count(column) > 1:
            raise Mistake(f"the column {column} is there twice")
    for column in ("output", "name"):
        if column not in columns:
            raise Mistake(f"the column {column} is missing")
    return columns


@dataclass
class Table:
    """`leds` is in the order of the outputs."""

    leds: list[Led] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The line that has taken each output and each name
    taken: dict[str, int] = field(default_factory=dict)

    def add(self, line: int, columns: list[str], cells: list[str]) -> list[Led]:
        for index, cell in enumerate(cells):
            if cell and not any(columns[index:index + 1]):
                raise Mistake(f"{cell!r} is under no column's heading")
        leds = read_row(dict.fromkeys(COLUMNS, "") | dict(zip(columns, cells)))
        claims = [*(f"output {output}" for led in leds for output in led.outputs),
                  *(f"the name {led.name!r}" for led in leds)]
        for claim in claims:
            if claim in self.taken:
                raise Mistake(f"{claim} is used twice, first on line {self.taken[claim]}")
        self.taken.update(dict.fromkeys(claims, line))
        self.leds += leds
        return leds


def read(path: Path) -> Table:
    """Fails with every mistake of the table, each on a line that says where it is."""
    try:
        rows = from_heading(path.read_bytes().decode("utf-8-sig"))
    except (UnicodeDecodeError, csv.Error) as error:
        raise Failure(f"{path}: save the table as CSV in UTF-8 ({error})") from error
    if not rows:
        raise Failure(f"{path}: there is no heading, such as {','.join(COLUMNS)}")
    try:
        columns = read_heading(rows[0][1])
    except Mistake as mistake:
        raise Failure(f"{path}:{rows[0][0]}: {mistake}") from mistake

    table, mistakes = Table(), []
    for line, cells in rows[1:]:
        try:
            trigger = table.add(line, columns, cells)[0].trigger
        except Mistake as mistake:
            mistakes.append(f"{path}:{line}: {mistake}")
            continue
        if trigger and not is_known_trigger(trigger):
            table.warnings.append(f"{path}:{line}: {unknown('trigger', trigger, TRIGGERS)}")
    if mistakes or not table.leds:
        raise Failure("\n".join(mistakes) or f"{path}: there is no LED below the heading")
    table.leds.sort(key=lambda led: led.output)
    return table
