# SPDX-License-Identifier: GPL-2.0
"""vcom report: prints the figures of a line's records."""

import argparse
import math
import re
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from ... import Failure
from ...command import Parser, report
from ..records.rows import moment, tidy
from ..records.summary import Attempt, attempts_in, figures_of
from ..records.table import Table


def bound(option: str, text: str, whole_day: bool) -> float:
    match = re.fullmatch(r"(?:19[7-9]|[2-8]\d\d)\d-\d\d?-\d\d?([T ].+)?", text.strip())
    time = moment(match[0] + " 00:00" * (not match[1])) if match else None
    if not match or time is None:
        raise Failure(f"{option}: {text.strip()[:60]!r} is not a time such as 2026-12-01 or "
                      "'2026-12-01 06:00'")
    if whole_day and not match[1]:
        return (datetime.fromtimestamp(time) + timedelta(days=1)).timestamp()
    return time


def chosen(args: argparse.Namespace, attempts: list[Attempt]) -> list[Attempt]:
    if args.station is not None:
        known = sorted({attempt.station.casefold(): attempt.station
                        for attempt in reversed(attempts) if attempt.station}.values())
        name = tidy(args.station).casefold()
        attempts = [attempt for attempt in attempts if attempt.station.casefold() == name]
        if not attempts:
            raise Failure(f"{args.csv} has no record of the station {args.station!r}; it has: "
                          + (", ".join(known) or "none"))
    if args.since is None and args.until is None:
        return attempts
    since = -math.inf if args.since is None else bound("--since", args.since, False)
    until = math.inf if args.until is None else bound("--until", args.until, True)
    if since >= until:
        raise Failure("--since must be before --until")
    if not all(attempt.time for attempt in attempts):
        raise Failure(f"{args.csv} has times that are missing, or could be read in two ways. "
                      "Write them as 2026-12-25 13:10:00.")
    return [attempt for attempt in attempts if attempt.time and since <= attempt.time < until]


def as_text(figures: dict[str, Any]) -> str:
    if not figures["panels"]:
        unfinished = figures["interrupted"] + figures["stopped"]
        return "No panels." + " Only interrupted ones." * bool(unfinished)
    retested = bool(figures["retests"])
    lines = [
        ("Panels", "{panels}"),
        ("Passed", "{passed} ({yield_percent} %); {verified} verified"
         + "; {not_stored} not stored" * bool(figures["not_stored"])),
        ("First time", "{passed_first_time}"
         + " of {new_panels} new" * (figures["new_panels"] != figures["panels"])
         + " ({first_pass_yield_percent} %)" * bool(figures["new_panels"])),
        ("Retests", "{retests}" + ", on {retested_panels} of the panels" * retested),
        *[("Interrupted", "{interrupted}")] * bool(figures["interrupted"]),
        *[("Stopped", "{stopped}, by the meter")] * bool(figures["stopped"])]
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
    table = Table(args.csv)
    attempts = chosen(args, attempts_in(table))
    stations = defaultdict(list)
    for attempt in attempts:
        stations[attempt.station.casefold()].append(attempt)
    figures = figures_of(attempts)
    figures["stations"] = {each[0].station: figures_of(each)
                           for _, each in sorted(stations.items())}
    figures["warnings"] = table.warnings.texts()
    table.warnings.show()
    report(args, figures, as_text(figures))
    return 0


def add_to(parser: Parser) -> None:
    sub = parser.add_command("report", run, "yield, causes of failure and drift of a line")
    sub.add_argument("--csv", type=Path, metavar="FILE", required=True, help="the records")
    sub.add_argument("--station", metavar="NAME", help="count only this station's records")
    sub.add_argument("--since", metavar="TIME", help="such as 2026-12-01, or '2026-12-01 06:00'")
    sub.add_argument("--until", metavar="TIME", help="a date alone includes that day")
