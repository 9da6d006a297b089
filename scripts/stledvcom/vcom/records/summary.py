# SPDX-License-Identifier: GPL-2.0
"""A line's yield, its causes of failure, and where its codes lie."""

import itertools
import math
import sys
from array import array
from collections import Counter
from operator import attrgetter
from statistics import fmean, stdev
from typing import Any, Iterable, Iterator, Optional

from ..causes import STATION_CAUSES, Cause
from .rows import (CHECKED, DATE_ORDERS, FAILED, SET, STORED, UNSURE, VERIFIED, Row, is_rounded,
                   moment, whole_number, without_zeros)
from .table import Table

# The causes with which a check of an earlier store fails
CHECK_FAILURES = (Cause.MISMATCH.value, Cause.POWER.value)
# And those that say nothing of the panel
INTERRUPTED = Cause.INTERRUPTED.value
STOPPED = tuple(cause.value for cause in STATION_CAUSES)


class Attempt:
    """One calibration of a panel, as its newest check left it. A file may hold a million."""

    __slots__ = ("panel", "time", "station", "code", "result", "cause", "is_first")

    def __init__(self, panel: str, row: Row):
        self.panel = panel
        self.time: Optional[float] = None
        self.station = sys.intern(row.cell("station").removeprefix("'"))
        self.code = whole_number(row.cell("code"))
        self.result = sys.intern(row.result)
        self.cause = sys.intern(row.cause if self.result == FAILED
                                else UNSURE * (self.result == UNSURE))
        self.is_first = False

    @property
    def passed(self) -> bool:
        return self.result in (STORED, VERIFIED, SET)

    @property
    def is_check(self) -> bool:
        return self.result in (VERIFIED, CHECKED) or self.cause in CHECK_FAILURES

    @property
    def counts(self) -> bool:
        return self.cause != INTERRUPTED and self.cause not in STOPPED


def panel_of(row: Row, table: Table) -> str:
    """A spreadsheet drops leading zeros, and makes one number of many long ones."""
    serial = row.cell("serial")
    if not serial or is_rounded(serial):
        table.warnings.add("rows whose serial number is missing, or was rounded by a spreadsheet, "
                           "count as a panel each")
        return f"\n{row.line}"
    return without_zeros(serial).removeprefix("'")


def the_reading(readings: list["array[float]"]) -> Optional["array[float]"]:
    """None unless every row has a time, and 01/02/2026 can be read in only one way."""
    whole = [times for times in readings if not any(map(math.isnan, times))]
    rising = [times for times in whole
              if all(old <= new for old, new in zip(times, itertools.islice(times, 1, None)))]
    likely = rising or whole
    return likely[0] if likely and likely[0] == likely[-1] else None


def rows_by_time(table: Table) -> list[Attempt]:
    """The checks are still among them."""
    found, readings = [], [array("d") for _ in DATE_ORDERS]
    for row in table.rows():
        if row.is_cut:
            continue
        if row.result not in (STORED, SET, UNSURE, FAILED, VERIFIED, CHECKED):
            table.warnings.add(f"line {row.line} is left out, as {row.result[:40]!r} is no result")
            continue
        found.append(Attempt(panel_of(row, table), row))
        for order, times in zip(DATE_ORDERS, readings):
            times.append(moment(row.cell("time"), order) or math.nan)

    chosen = the_reading(readings)
    if chosen is None:
        table.warnings.add("some times are missing or could be read in two ways, so the rows are "
                           "taken in the file's order")
        return found
    readings.clear()
    for attempt, time in zip(found, chosen):
        attempt.time = time
    found.sort(key=attrgetter("time"))
    return found


def by_panel(attempts: Iterable[Attempt]) -> Iterator[list[Attempt]]:
    """Each panel's attempts, in the order that they had."""
    panel = attrgetter("panel")
    return (list(group) for _, group in itertools.groupby(sorted(attempts, key=panel), panel))


def enter_checks(history: list[Attempt]) -> None:
    """Enters one panel's checks into the stores before them."""
    store = None
    for each in history:
        # A look at the DAC alone does not undo what a power cycle has shown.
        if store and each.is_check and each.result != CHECKED:
            store.result, store.cause = each.result, each.cause
        elif each.result in (STORED, UNSURE):
            store = each


def attempts_in(table: Table) -> list[Attempt]:
    """By time. What an attempt means depends on the whole file, whichever part is reported."""
    rows = rows_by_time(table)
    attempts = [each for each in rows if not each.is_check]
    for history in by_panel(rows):
        counted = [each for each in history if each.counts and not each.is_check]
        enter_checks(history)
        if counted:
            counted[0].is_first = True
        for before, after in zip(counted, counted[1:]):
            # A code that is only set is lost with the power, so it repairs nothing.
            if after.result == SET and not before.passed:
                after.result = FAILED
    return attempts


def code_figures(codes: list[int]) -> Optional[dict[str, Optional[float]]]:
    """The drift is the rise of a straight line through the codes, from the first to the last."""
    if not codes:
        return None
    count, mean, drift, error = len(codes), fmean(codes), None, None
    if count > 2:
        places = array("d", (at / (count - 1) - 0.5 for at in range(count)))
        squares = sum(place * place for place in places)
        drift = sum(place * code for place, code in zip(places, codes)) / squares
        error = math.sqrt(sum((code - mean - drift * place) ** 2
                              for place, code in zip(places, codes)) / (count - 2) / squares)
    figures = {"mean": mean, "deviation": stdev(codes) if count > 1 else None, "least": min(codes),
               "greatest": max(codes), "drift": drift, "drift_error": error}
    return {name: value and round(value, 2) for name, value in figures.items()}


def percent(part: int, whole: int) -> Optional[float]:
    return round(100 * part / whole, 1) if whole else None


def figures_of(attempts: list[Attempt]) -> dict[str, Any]:
    panels = retested = 0
    superseded = set[Attempt]()
    for history in by_panel(each for each in attempts if each.counts):
        panels += 1
        retested += not history[-1].is_first
        superseded.update(history[:-1])
    good = [each for each in attempts if each.passed and each not in superseded]
    new = sum(each.is_first for each in attempts)
    at_once = sum(each.is_first and each.passed for each in attempts)
    causes = Counter(each.cause for each in attempts if each.cause)
    interrupted, stopped = causes.pop(INTERRUPTED, 0), sum(causes.pop(each, 0) for each in STOPPED)
    return {
        "panels": panels, "passed": len(good), "yield_percent": percent(len(good), panels),
        "new_panels": new, "passed_first_time": at_once,
        "first_pass_yield_percent": percent(at_once, new),
        "verified": sum(each.result == VERIFIED for each in good),
        "not_stored": sum(each.result == SET for each in good),
        "retests": len(attempts) - interrupted - stopped - new, "retested_panels": retested,
        "interrupted": interrupted, "stopped": stopped, "causes": dict(causes.most_common()),
        "code": code_figures([each.code for each in good if each.code is not None])}
