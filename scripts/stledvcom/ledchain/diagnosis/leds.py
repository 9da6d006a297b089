# SPDX-License-Identifier: GPL-2.0
"""Settings of single LEDs that the kernel accepts, but that are hardly what was meant."""

import re
from typing import Iterator

from ...devicetree import cells, strings
from ...doctor import Finding
from ..device import triggers
from ..device.chain import FULL, Chain, node_of

# What echo writes for "255" or "255 160 200". The file's end may cut the second kind short.
DECIMAL_TEXT = re.compile(rb"[0-9][0-9 ,.%]*\r?\n|[0-9]{1,3}( [0-9]{1,3})+ ?\Z")


def some_of(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")


def check_nodes(chain: Chain) -> Iterator[Finding]:
    lacking: dict[str, list[str]] = {}
    faint, offered = [], []
    for led in chain.leds():
        node = node_of(led)
        for trigger in strings(node / "linux,default-trigger")[:1]:
            if trigger not in ("none", *(offered := triggers.offered(led))):
                lacking.setdefault(trigger, []).append(led.name)
        if chain.dims and cells(node / "max-brightness") == [1]:
            faint.append(led.name)

    for trigger, names in lacking.items():
        yield Finding("no such trigger", f"linux,default-trigger of {some_of(names)}: "
                                         f"{triggers.why_lacking(trigger, offered)}")
    if faint:
        yield Finding("too faint", f"max-brightness of {some_of(faint)} is 1, which gives at most "
                      "0.4 % of the light. For an LED that is only on or off, leave it out.")


def check_correction(chain: Chain) -> Iterator[Finding]:
    file = chain.path / "dot_correction"
    if chain.dims and (text := DECIMAL_TEXT.match(file.read_bytes())):
        undo = f"\\{FULL:o}" * text.end()
        yield Finding("text for bytes", f"dot_correction begins with the characters "
                      f"{text[0].decode()!r}, which dim outputs 0 to {text.end() - 1}. It takes a "
                      f"byte for each output. To undo that: printf '{undo}' > {file}")


def check(chain: Chain) -> Iterator[Finding]:
    if chain.has_led_nodes:
        yield from check_nodes(chain)
    yield from check_correction(chain)
