# SPDX-License-Identifier: GPL-2.0
"""vcom show: the present VCOM of each chip, and its range."""

import argparse

from ... import Failure
from ...command import Parser, report
from ..chip import settings
from ..chip.dac import find


def run(args: argparse.Namespace) -> int:
    dacs, lines, status = find(args.device, settings.from_options(args)), [], 0
    facts: list[dict[str, object]] = []
    for dac in dacs:
        limits: dict[str, object] = {"least": dac.least, "greatest": dac.greatest,
                                     "step_millivolts": dac.scale or None}
        try:
            code = dac.get()
        except Failure as failure:
            if len(dacs) == 1:
                raise
            facts.append({"label": dac.label, "code": None, "millivolts": None, **limits,
                          "error": str(failure)})
            lines.append(str(failure))
            status = 1
            continue
        facts.append({**dac.facts(code), **limits})
        step = f", {abs(dac.scale):.1f} mV a step" if dac.scale else ""
        lines.append(f"{dac.label}: {dac.describe(code)}{dac.remark(code)}; "
                     f"range {dac.reach()}{step}")
    report(args, facts, "\n".join(lines))
    return status


def add_to(parser: Parser) -> None:
    settings.add_options(parser.add_command("show", run, "print the present VCOM and its range"))
