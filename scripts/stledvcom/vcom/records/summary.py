# SPDX-License-Identifier: GPL-2.0
"""vcom report: a line's yield, its causes of failure, and where its codes lie."""

import argparse
import itertools
import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from statistics import fmean, stdev
from typing import Any, Optional

from ... import Failure
from . import book as records
from ...command import report, say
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


def bound(option: str, text: str, whole_day: bool) -> datetime:
    match = re.fullmatch(r"\d{4}-\d\d?-\d\d?([T ].+)?", text.strip())
    time = match and records.moment(match[0] + " 00:00" * (not match[1]), "%d/%m")
    if not match or not time or not 1970 <= time.year < 9999:
        raise Failure(f"{option}: {text.strip()[:60]!r} is not a time such as 2026-12-01 or "
                      "'2026-12-01 06:00'")
    if whole_day and not match[1]:
        return (time.replace(tzinfo=None) + timedelta(days=1)).astimezone()
    return time


def chosen(args: argparse.Namespace, attempts: list[Attempt]) -> list[Attempt]:
    if args.station is not None:
        known = sorted({attempt.station.casefold(): attempt.station
                        for attempt in reversed(attempts) if attempt.station}.values())
        name = records.tidy(args.station).casefold()
        attempts = [attempt for attempt in attempts if attempt.station.casefold() == name]
        if not attempts:
            raise Failure(f"{args.csv} has no record of the station {args.station!r}; it has: "
                          + (", ".join(known) or "none"))
    if args.since is None and args.until is None:
        return attempts
    since = None if args.since is None else bound("--since", args.since, False)
    until = None if args.until is None else bound("--until", args.until, True)
    if since and until and since >= until:
        raise Failure("--since must be before --until")
    if not all(attempt.time for attempt in attempts):
        raise Failure(f"{args.csv} has times that are missing, or could be read in two ways. "
                      "Write them as 2026-12-25 13:10:00.")
    return [attempt for attempt in attempts if (time := attempt.time)
            and (since or time) <= time and (not until or time < until)]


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


def as_text(figures: dict[str, Any]) -> str:
    if not figures["panels"]:
        return "No panels." + " Only interrupted ones." * bool(figures["interrupted"])
    retested = bool(figures["retests"])
    lines = [
        ("Panels", "{panels}"),
        ("Passed", "{passed} ({yield_percent} %); {verified} verified"
         + "; {not_stored} not stored" * bool(figures["not_stored"])),
        ("First time", "{passed_first_time} ({first_pass_yield_percent} %)"),
        ("Retests", "{retests}" + ", on {retested_panels} of the panels" * retested),
        *[("Interrupted", "{interrupted}")] * bool(figures["interrupted"])]
    lines = [(title, text.format(**figures)) for title, text in lines]
    lines.append(("Failures", ", ".join(f"{cause} {count}" for cause, count
                                        in figures["causes"].items()) or "none"))
    if code := figures["code"]:
        spread = "" if code["deviation"] is None else f", deviation {code['deviation']:.1f}"
        lines.append(("Code", f"mean {code['mean']:.1f}{spread}, from {code['least']} to "
                              f"{code['greatest']}"))
        if code["drift"] is not None:
            lines.append(("Drift", f"{code['drift']:+.1f} codes from the first panel to the last, "
                                   f"give or take {code['drift_error']:.1f}"))
    for name, each in figures["stations"].items() if len(figures["stations"]) > 1 else ():
        lines.append(("Station", f"{name or '(none)'}: {each['passed']} of {each['panels']} passed"
                      + (f", mean code {each['code']['mean']:.1f}" if each["code"] else "")))
    return "\n".join(f"{title:<12} {text}" for title, text in lines)


def run(args: argparse.Namespace) -> int:
    book = Records(args.csv, writing=False)
    warnings = book.warnings()
    attempts = chosen(args, attempts_in(book, warnings))
    stations = defaultdict(list)
    for attempt in attempts:
        stations[attempt.station.casefold()].append(attempt)
    figures = figures_of(attempts)
    figures["stations"] = {each[0].station: figures_of(each)
                           for _, each in sorted(stations.items())}
    figures["warnings"] = records.abridged(list(dict.fromkeys(warnings)))
    for warning in figures["warnings"]:
        say(f"Warning: {warning}.")
    report(args, figures, as_text(figures))
    return 0
