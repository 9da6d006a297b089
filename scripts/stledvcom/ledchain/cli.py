# SPDX-License-Identifier: GPL-2.0
"""Look at, test and verify chains of STP16DPP05 and similar LED sinks."""

import argparse
import sys
import time

from .. import Failure, command, doctor, sysfs
from .chain import Chain, Health, find
from ..command import report, say
from .walk import borrowed

Args = argparse.Namespace

# The exit codes of a monitoring plugin
OK, CRITICAL, UNKNOWN = 0, 2, 3
STATES = {OK: "OK", CRITICAL: "CRITICAL", UNKNOWN: "UNKNOWN"}


def state(health: Health) -> int:
    return UNKNOWN if health.faults is None else CRITICAL if health.faults else OK


def facts(chain: Chain, health: Health) -> dict[str, object]:
    return {"label": chain.label, "device": chain.path.name, "state": STATES[state(health)],
            "reason": health.reason or None, "ignored": chain.ignored(),
            "faults": None if health.faults is None else list(map(chain.place, health.faults))}


def summary(health: Health) -> str:
    if health.faults is None:
        return f"faults unknown ({health.reason})"
    return f"{len(health.faults)} faulty" if health.faults else "no faults"


def draw(chain: Chain, health: Health) -> list[str]:
    levels = chain.levels()
    marks = {**dict.fromkeys(chain.ignored(), "?"), **dict.fromkeys(health.faults or [], "!")}
    rate = sysfs.read(chain.path / "actual_refresh_hz")
    lines = [f"{chain.label}: {len(levels) // chain.width} x {chain.chip.upper()}, "
             + ("nothing dimmed" if rate == "0" else f"dimming at {rate} Hz")
             + f", {summary(health)}",
             "     OUT " + "".join(f"{pin:>3} " for pin in range(chain.width))]
    for first in range(0, len(levels), chain.width):
        lines.append(f"chip {first // chain.width:<3} " + "".join(
            f"{(levels[output] or '.') if output in chain.names else '-':>3}"
            f"{marks.get(output, ' ')}" for output in range(first, first + chain.width)))
    lines.append("(. off   - no LED   ! faulty   ? ignored)")
    return [*map(str.rstrip, lines),
            *(f"! {chain.describe(output)}" for output in health.faults or [])]


def status(args: Args) -> int:
    found = [(chain, chain.health(detect=False)) for chain in find(args.device)]
    report(args, [dict(facts(chain, health), chip=chain.chip, levels=list(chain.levels()))
                  for chain, health in found],
           "\n\n".join("\n".join(draw(chain, health)) for chain, health in found))
    return 0


def prometheus(found: list[tuple[Chain, Health]]) -> str:
    def sample(chain: Chain, value: int, **more: object) -> str:
        labels = dict(chain=chain.label, device=chain.path.name, **more)
        escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})
        pairs = ",".join(f'{name}="{str(text).translate(escapes)}"'
                         for name, text in labels.items())
        return f"{{{pairs}}} {value}"

    metrics = (
        ("ledchain_chains", "Chains found.", [f" {len(found)}"]),
        ("ledchain_detection_ok", "1 if the chain's faults are known.",
         [sample(chain, int(health.faults is not None)) for chain, health in found]),
        ("ledchain_faults", "Faulty outputs; absent while they are not known.",
         [sample(chain, len(health.faults)) for chain, health in found
          if health.faults is not None]),
        ("ledchain_output_faulty", "1 for each faulty output.",
         [sample(chain, 1, **chain.place(output)) for chain, health in found
          for output in health.faults or []]))
    return "\n".join(line for name, text, samples in metrics
                     for line in (f"# HELP {name} {text}", f"# TYPE {name} gauge",
                                  *(name + each for each in samples)))


def check(args: Args) -> int:
    if args.json and args.prometheus:
        raise Failure("give --json or --prometheus, not both")
    found, trouble = [], ""
    try:
        found = [(chain, chain.health(not args.cached)) for chain in find(args.device)]
    except (Failure, OSError) as error:
        trouble = command.explain(error)

    # A known fault outranks a chain that could not be tested.
    states = {state(health) for _, health in found} or {UNKNOWN}
    worst = CRITICAL if CRITICAL in states else max(states)

    # In a plugin's output, "|" opens the performance data.
    lines = [f"LEDCHAIN {STATES[worst]} - " + (trouble or "; ".join(
        f"{chain.label}: {summary(health)}" for chain, health in found))]
    lines += [f"{chain.label} {chain.describe(output)}"
              for chain, health in found for output in health.faults or []]
    lines = [line.replace("|", "/") for line in lines]
    if worst != UNKNOWN:
        lines[0] += f" | faults={sum(len(health.faults or []) for _, health in found)};;0;0"

    report(args, {"state": STATES[worst], "error": trouble or None,
                  "chains": [facts(chain, health) for chain, health in found]},
           prometheus(found) if args.prometheus else "\n".join(lines))
    return worst


def walk(args: Args) -> int:
    chains = find(args.device)
    for chain in chains:
        if sysfs.read(chain.path / "global_brightness") == "0":
            raise Failure(f"{chain.label}: global_brightness is 0, so nothing would light")
    if args.step:
        say("Press Enter for the next output.")
    for chain in chains:
        size = len(chain.levels())
        with borrowed(chain):
            for output in sorted(chain.names):
                sysfs.write(chain.path / "frame", (bytes(output) + b"\xff").ljust(size, b"\0"))
                report(args, dict(label=chain.label, **chain.place(output)),
                       f"{chain.label} {chain.describe(output)}")
                if not args.step:
                    time.sleep(args.delay)
                elif not sys.stdin.readline():
                    return 0
    return 0


def make_parser() -> command.Parser:
    parser = command.Parser(prog="ledchain", description=__doc__, allow_abbrev=False)
    parser.add_commands()
    parser.add_command("status", status, "draw each chain with its levels and last known faults")

    sub = parser.add_command("check", check,
                             "look for faulty LEDs; exit 0 if healthy, 2 if faulty, 3 if unknown")
    sub.add_argument("--prometheus", action="store_true", help="print Prometheus's text format")
    sub.add_argument("--cached", action="store_true",
                     help="report the last detection, rather than run one")

    sub = parser.add_command("walk", walk, "light the outputs one by one, to verify the wiring")
    sub.add_argument("--delay", type=command.seconds, default=0.5, metavar="SECONDS",
                     help="how long each is lit (default 0.5)")
    sub.add_argument("--step", action="store_true", help="wait for Enter instead")

    parser.add_command("doctor", doctor.for_chains, "say why no chain showed up")
    return parser


def main() -> int:
    # To a monitoring system, 2 would mean a faulty LED.
    command.Parser.usage_status = UNKNOWN
    args = make_parser().parse_args()
    return command.execute("ledchain", args, UNKNOWN if args.run is check else 1)
