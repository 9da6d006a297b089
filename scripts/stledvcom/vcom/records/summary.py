# SPDX-License-Identifier: GPL-2.0
"""A line's yield, its causes of failure, and where its codes lie."""

import itertools
import math
import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean, stdev
from typing import Any, Optional

from . import book as records
from ..causes import Cause
from .book import CHECKED, FAILED, SET, STORED, UNSURE, VERIFIED, Records, Row

# The causes with which a check of an earlier store fails
CHECK_FAILURES = (Cause.MISMATCH.value, Cause.POWER.value)
INTERRUPTED = Cause.INTERRUPTED.value


@dataclass
class Attempt:
    """One calibration of a panel, as its newest check left it."""

    panel: str
    time: Optional[datetime]
    station: str
    code: Optional[int]
    result: str
    cause: str

    @property
    def passed(self) -> bool:
        return not self.cause


def times_of(rows: list[Row]) -> Optional[list[datetime]]:
    """None unless every row has one, and 01/02/2026 can be read in only one way."""
    texts = [row.cells.get("time", "") for row in rows]
    orders = ["%d/%m", "%m/%d"] if any("/" in text for text in texts) else ["%d/%m"]
    readings = [list(filter(None, (records.moment(text, order) for text in texts)))
                for order in orders]
    whole = [times for times in readings if len(times) == len(rows)]
    likely = [times for times in whole if times == sorted(times)] or whole
    return likely[0] if likely and likely[0] == likely[-1] else None


def panel_of(row: Row, warnings: list[str]) -> str:
    """A spreadsheet drops leading zeros, and makes one number of many long ones."""
    serial = row.cells.get("serial", "")
    if re.fullmatch(r"|[0-9][.,][0-9]+E\+[0-9]+", serial, re.I):
        warnings.append("rows whose serial number is missing, or was rounded by a spreadsheet, "
                        "count as a panel each")
        return f"\n{row.line}"
    return re.sub(r"^'|^0+(?=[0-9]+$)", "", serial)


def result_of(row: Row) -> str:
    return row.cells.get("result", "").partition(":")[0].strip().lower()


def attempts_in(book: Records, warnings: list[str]) -> list[Attempt]:
    rows = []
    for row in itertools.filterfalse(records.is_cut, book.table.rows):
        if result_of(row) in (STORED, SET, UNSURE, FAILED, VERIFIED, CHECKED):
            rows.append(row)
        else:
            warnings.append(f"line {row.line} is left out, as {result_of(row)[:40]!r} is no result")
    times = times_of(rows)
    timed: list[tuple[Optional[datetime], Row]] = [(None, row) for row in rows]
    if times is None:
        warnings.append("some times are missing or could be read in two ways, so the rows are "
                        "taken in the file's order")
    else:
        timed = [*sorted(zip(times, rows), key=lambda pair: pair[0])]

    attempts, stores = [], dict[str, Attempt]()
    for time, row in timed:
        result, panel = result_of(row), panel_of(row, warnings)
        cause = records.cause_of_row(row) if result == FAILED else UNSURE * (result == UNSURE)
        if result in (VERIFIED, CHECKED) or cause in CHECK_FAILURES:
            # A look at the DAC alone does not undo what a power cycle has shown.
            if (store := stores.get(panel)) and result != CHECKED:
                store.result, store.cause = result, cause
            continue
        attempts.append(Attempt(panel, time, row.cells.get("station", "").removeprefix("'"),
                                records.whole_number(row.cells.get("code", "")), result, cause))
        if result in (STORED, UNSURE):
            stores[panel] = attempts[-1]
    return attempts


def code_figures(codes: list[int]) -> Optional[dict[str, Optional[float]]]:
    """The drift is the rise of a straight line through the codes, from the first to the last."""
    if not codes:
        return None
    count, mean, drift, error = len(codes), fmean(codes), None, None
    if count > 2:
        places = [at / (count - 1) - 0.5 for at in range(count)]
        squares = sum(place * place for place in places)
        drift = sum(place * code for place, code in zip(places, codes)) / squares
        error = math.sqrt(sum((code - mean - drift * place) ** 2
                              for place, code in zip(places, codes)) / (count - 2) / squares)
    figures = {"mean": mean, "deviation": stdev(codes) if count > 1 else None, "least": min(codes),
               "greatest": max(codes), "drift": drift, "drift_error": error}
    return {name: value and round(value, 2) for name, value in figures.items()}


def figures_of(attempts: list[Attempt]) -> dict[str, Any]:
    """An attempt that was interrupted says nothing of its panel."""
    whole = [attempt for attempt in attempts if attempt.cause != INTERRUPTED]
    first = {attempt.panel: attempt for attempt in reversed(whole)}
    last = {attempt.panel: attempt for attempt in whole}
    good = [attempt for attempt in whole if attempt.passed and last[attempt.panel] is attempt]
    at_once = sum(attempt.passed for attempt in first.values())
    return {
        "panels": len(last), "passed": len(good), "passed_first_time": at_once,
        "yield_percent": round(100 * len(good) / len(last), 1) if last else None,
        "first_pass_yield_percent": round(100 * at_once / len(last), 1) if last else None,
        "verified": sum(attempt.result == VERIFIED for attempt in good),
        "not_stored": sum(attempt.result == SET for attempt in good),
        "retests": len(whole) - len(last),
        "retested_panels": sum(first[panel] is not last[panel] for panel in last),
        "interrupted": len(attempts) - len(whole),
        "causes": dict(Counter(attempt.cause for attempt in whole if attempt.cause).most_common()),
        "code": code_figures([attempt.code for attempt in good if attempt.code is not None])}
