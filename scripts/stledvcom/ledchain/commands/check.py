# SPDX-License-Identifier: GPL-2.0
"""ledchain check: the chains' health for a monitoring system."""

import argparse
import json
import os
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from ... import Failure, command
from .. import values
from ..device.chain import Chain, find
from ..device.health import CRITICAL, STATES, UNKNOWN, examine, show_duration, why_untestable
from ..display.faults import Report, on_display


@dataclass
class Survey:
    """`trouble` is why there is no chain to report on."""

    found: list[Report] = field(default_factory=list)
    skipped: list[Chain] = field(default_factory=list)
    trouble: str = ""

    @property
    def state(self) -> int:
        # A known fault outranks a chain that could not be tested.
        states = {health.state for _, health, _ in self.found} or {UNKNOWN}
        return CRITICAL if CRITICAL in states else max(states)


def survey(args: argparse.Namespace) -> Survey:
    try:
        chains = find(args.device)
        skipped = [chain for chain in chains if args.skip_untestable and not chain.detects]
        found = [on_display(examine(chain, not args.cached, args.max_age), chain, args.config)
                 for chain in chains if chain not in skipped]
    except (Failure, OSError) as error:
        return Survey(trouble=command.explain(error))
    return Survey(found, skipped, "" if found else "no chain has fault detection ("
                  + "; ".join(f"{chain.label}: {why_untestable(chain)}" for chain in skipped) + ")")


def as_json(result: Survey) -> str:
    return json.dumps({"state": STATES[result.state], "error": result.trouble or None,
                       "chains": [report.facts() for report in result.found],
                       "skipped": [chain.label for chain in result.skipped]})


def as_plugin(result: Survey, cached: bool) -> str:
    """A result that was measured just now needs no age."""
    ages = {chain: health.age for chain, health, _ in result.found
            if cached and health.faults is not None and health.age is not None}
    parts = [f"{chain.label}: {health.summary()}"
             + (f", tested {show_duration(ages[chain])} ago" if chain in ages else "")
             for chain, health, _ in result.found]
    parts += [f"{chain.label}: skipped" for chain in result.skipped]
    lines = [f"LEDCHAIN {STATES[result.state]} - " + (result.trouble or "; ".join(parts))]
    faults = [f"{report.chain.label} {fault}"
              for report in result.found for fault in report.named()]

    # In a plugin's output, "|" opens the performance data.
    lines = [line.replace("|", "/") for line in lines + faults]
    if result.state != UNKNOWN:
        lines[0] += f" | faults={len(faults)};;0;0"
        lines[0] += f" age={max(ages.values()):.0f}s" if ages else ""
    return "\n".join(lines)


def as_prometheus(result: Survey) -> str:
    def sample(chain: Chain, value: float, **more: object) -> str:
        labels = dict(chain=chain.label, device=chain.path.name, **more)
        escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})
        pairs = ",".join(f'{name}="{str(text).translate(escapes)}"'
                         for name, text in labels.items())
        return f"{{{pairs}}} {value}"

    found = result.found
    ages = [(chain, health.age) for chain, health, _ in found if health.age is not None]
    metrics = (
        ("ledchain_chains", "Chains found.", [f" {len(found) + len(result.skipped)}"]),
        ("ledchain_check_timestamp_seconds", "When this was written.", [f" {round(time.time())}"]),
        ("ledchain_can_detect", "1 if the chain's chips, wiring and driver have fault detection.",
         [sample(chain, int(chain.detects))
          for chain in (*(report.chain for report in found), *result.skipped)]),
        ("ledchain_detection_ok", "1 if the chain's faults are known.",
         [sample(chain, int(health.faults is not None)) for chain, health, _ in found]),
        ("ledchain_detection_age_seconds", "Age of the last result when this was written.",
         [sample(chain, age) for chain, age in ages]),
        ("ledchain_detection_timestamp_seconds", "When the last result was measured.",
         [sample(chain, round(time.time() - age)) for chain, age in ages]),
        ("ledchain_faults", "Faulty outputs; absent while they are not known.",
         [sample(chain, len(health.faults)) for chain, health, _ in found
          if health.faults is not None]),
        ("ledchain_output_faulty", "1 for each faulty output.",
         [sample(chain, 1, **chain.place(output),
                 **(display.place(output) if display else {}))
          for chain, health, display in found for output in health.faults or []]))
    return "\n".join(line for name, text, samples in metrics
                     for line in (f"# HELP {name} {text}", f"# TYPE {name} gauge",
                                  *(name + each for each in samples)))


def replace_file(path: Path, text: str) -> None:
    """A reader sees the old file or the new one, never a part."""
    if path.exists() and not path.is_file():
        raise Failure(f"{path} is not a regular file, so --output does not replace it")
    path = path.resolve()
    try:
        with tempfile.TemporaryDirectory(prefix=".ledchain-", dir=path.parent) as folder:
            Path(folder, "new").write_text(text, encoding="utf-8")
            os.replace(Path(folder, "new"), path)
    except OSError as error:
        raise Failure(f"cannot write {path}: {error.strerror}") from None


def check(args: argparse.Namespace) -> int:
    if args.json and args.prometheus:
        raise Failure("give --json or --prometheus, not both")
    args.cached = args.cached or args.max_age is not None
    result = survey(args)
    text = (as_json(result) if args.json else as_prometheus(result) if args.prometheus
            else as_plugin(result, args.cached))
    if args.output:
        replace_file(args.output, text + "\n")
        return 0
    command.emit(text)
    return result.state


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("check", check,
                             "look for faulty LEDs; exit 0 if healthy, 2 if faulty, 3 if unknown")
    sub.add_argument("--prometheus", action="store_true", help="print Prometheus's text format")
    sub.add_argument("--cached", action="store_true",
                     help="report the last detection and its age, rather than run one")
    sub.add_argument("--max-age", type=values.option(values.duration), metavar="DURATION",
                     help="as --cached, but a result older than this, such as 2h, is unknown")
    sub.add_argument("--skip-untestable", action="store_true",
                     help="pass over chains whose chip or wiring has no fault detection")
    sub.add_argument("--output", type=Path, metavar="FILE",
                     help="replace this file in one step, and exit 0 if that worked")
