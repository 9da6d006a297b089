# SPDX-License-Identifier: GPL-2.0
"""A chain's faults, each with its place on the display."""

from pathlib import Path
from typing import NamedTuple, Optional

from ... import Failure
from ...command import explain, say
from ..device.chain import Chain
from ..device.health import STATES, Health
from . import layout


class Report(NamedTuple):
    chain: Chain
    health: Health
    display: Optional[layout.Display]

    def named(self) -> list[str]:
        return [layout.describe(self.chain, self.display, output)
                for output in self.health.faults or []]

    def facts(self) -> dict[str, object]:
        chain, health, display = self
        places = [layout.place(chain, display, output) for output in health.faults or []]
        return {"label": chain.label, "device": chain.path.name, "state": STATES[health.state],
                "reason": health.reason or None, "age_seconds": health.age,
                "ignored": chain.ignored(), "faults": None if health.faults is None else places}


def on_display(health: Health, chain: Chain, config: Optional[Path]) -> Report:
    """A mistake in the layout must not hide a fault, so it is only a warning."""
    try:
        return Report(chain, health, layout.load(chain, config))
    except (Failure, OSError) as error:
        say(f"ledchain: warning: {chain.label} is shown without its layout: {explain(error)}")
        return Report(chain, health, None)
