# SPDX-License-Identifier: GPL-2.0
"""Lists of outputs, levels, rates and durations as people type them."""

import argparse
import re
from typing import Callable, TypeVar

from .. import Failure, units
from .device.chain import FULL

Value = TypeVar("Value")

SECONDS = {name: size for size, names in (
    (0.001, "ms"), (1, " s sec secs second seconds"), (60, "m min mins minute minutes"),
    (3600, "h hr hour hours"), (86400, "d day days")) for name in names.split(" ")}
MAX_RATE = 1000
# Each output of the longest chain, several times over
MAX_LISTED = 20_000


def option(parse: Callable[[str], Value]) -> Callable[[str], Value]:
    """Makes one of the functions below a type for argparse."""
    def convert(text: str) -> Value:
        try:
            return parse(text)
        except Failure as error:
            raise argparse.ArgumentTypeError(str(error)) from None
    return convert


def ranges(text: str, count: int, what: str = "output") -> list[range]:
    """ "0-2, 7" gives two, and "2-0" counts down. All their numbers are below `count`."""
    found, total = [], 0
    for item in re.findall(r"[^\s,;]+", re.sub(r" ?(-|–|\.\.) ?", "-", " ".join(text.split()))):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", item)
        if not match:
            raise Failure(f"{item[:60]!r} is not a number or a range, as in 0-7,12")
        first, last = int(match[1]), int(match[2] or match[1])
        if max(first, last) >= count:
            raise Failure(f"there is no {what} {max(first, last)}: they are 0 to {count - 1}")
        found.append(range(first, last + 1) if first <= last else range(first, last - 1, -1))
        if (total := total + len(found[-1])) > MAX_LISTED:
            raise Failure(f"{text[:60]!r} lists more than {MAX_LISTED} numbers")
    if not found:
        raise Failure(f"{text[:60]!r} names no {what}")
    return found


def outputs(text: str, count: int, what: str = "output") -> list[int]:
    return [output for each in ranges(text, count, what) for output in each]


def level(text: str) -> int:
    """A percentage above 0 never rounds to dark."""
    word = text.strip().casefold()
    if word in ("on", "off"):
        return FULL * (word == "on")
    if re.fullmatch(r"\+?[0-9]{1,9}", word) and int(word) <= FULL:
        return int(word)
    if match := re.fullmatch(rf"({units.NUMBER})\s*%", word):
        percent = float(match[1].replace(",", "."))
        if 0 <= percent <= 100:
            return max(int(percent * FULL / 100 + 0.5), int(percent > 0))
    raise Failure(f"{text.strip()[:60]!r} is not a level: give 0 to 255, 0% to 100%, on or off")


def rate(text: str) -> float:
    """Steps in a second. A fraction is how ffprobe gives a video's rate."""
    wanted = f"a rate of 0.001 to {MAX_RATE} a second"
    steps, slash, seconds = text.strip().casefold().removesuffix("/s").partition("/")
    value, unit = units.split(steps, wanted, ("", "hz", "fps"))
    if slash:
        value /= units.number(seconds) or float("inf")
    if unit not in ("", "hz", "fps") or not 0.001 <= value <= MAX_RATE:
        raise Failure(f"{text.strip()[:60]!r} is not {wanted}")
    return value


def duration(text: str) -> float:
    """In seconds."""
    wanted = "a duration, such as 90s, 15min, 2h or 1d"
    value, unit = units.split(text, wanted, tuple(SECONDS))
    if unit not in SECONDS or value < 0:
        raise Failure(f"{text.strip()[:60]!r} is not {wanted}")
    return value * SECONDS[unit]
