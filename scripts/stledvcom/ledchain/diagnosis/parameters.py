# SPDX-License-Identifier: GPL-2.0
"""The parameters of the chains' overlays, and which of them go together."""

import itertools
from typing import Iterator

from ... import dtbo
from ...bootconfig import Entry, Parameter
from ...doctor import Family, Finding
from ...doctor.config import mistake
from ..table.source import BASES

ROW_PINS = tuple(f"row{row}" for row in range(8))
CHAINS = Family(
    compatible="st,stp",
    overlays=(*BASES, "stp16-example"),
    parameters={
        "st,chain-length": ("length",), "st,rext-ohms": ("rext",), "st,refresh-hz": ("refresh",),
        "st,max-cpu-percent": ("cpu",), "st,global-brightness": ("global",),
        "st,fault-detect-max-on": ("max_on",), "st,fault-detect-interval-ms": ("interval",),
        "st,rows": ("addr_rows", "reg_rows"), "st,row-register-bits": ("reg_bits",),
        "st,row-blank-ns": ("row_blank",),
        "spi-max-frequency": ("speed",), "clk-gpios": ("clk",), "sdi-gpios": ("sdi",),
        "sdo-gpios": ("sdo",), "le-gpios": ("le",), "oe-gpios": ("oe", "oe_pwm"),
        "row-gpios": ROW_PINS, "row-address-gpios": ROW_PINS,
        "row-enable-gpios": ("row_enable",)},
    signals={"clk-gpios": "CLK", "sdi-gpios": "SDI", "sdo-gpios": "SDO", "le-gpios": "LE",
             "oe-gpios": "/OE", "row-gpios": "a row", "row-address-gpios": "the row address",
             "row-enable-gpios": "the decoder's enable"})

# Parameters that do nothing without one of some others, and pairs that contradict each other
REGISTER = ("reg_rows", "reg_bits")
NEEDS: dict[str, tuple[str, ...]] = {
    "pwm_channel": ("oe_pwm",), "row_low": ("rows", *REGISTER), "reg_first": REGISTER,
    "row_blank": ("rows", "addr_rows", *REGISTER), "row_enable": ("addr_rows",),
    **dict.fromkeys(ROW_PINS, ("rows", "addr_rows"))}
EXCLUDES = (("oe_pwm", "oe"), ("oe_pwm", "no_oe"), ("oe", "no_oe"), ("le", "no_le"),
            ("sdo", "no_sdo"), ("rows", "addr_rows"),
            *itertools.product(REGISTER, ("rows", "addr_rows", "no_oe", "no_le")))


def is_on(parameter: Parameter) -> bool:
    return parameter.value != "0" and dtbo.WORDS.get(parameter.value) != 0


def given(entry: Entry) -> dict[str, Parameter]:
    """The last parameter of each name, unless it is a flag that is switched off."""
    last = {parameter.name: parameter for parameter in entry.parameters}
    return {name: parameter for name, parameter in last.items()
            if is_on(parameter) or not name.startswith(("no_", "row_low", "reg_first"))}


def check_combinations(entry: Entry) -> Iterator[Finding]:
    words = given(entry)
    for name, needed in NEEDS.items():
        if name in words and words.keys().isdisjoint(needed):
            yield mistake(words[name].line, "unused parameter", f"'{words[name].word}' does "
                          f"nothing without {' or '.join(map(repr, needed))}.")
    for first, second in EXCLUDES:
        if first in words and second in words:
            yield mistake(words[second].line, "conflicting parameters", f"'{words[first].word}' "
                          f"and '{words[second].word}' do not go together.")
    if {"addr_rows", "no_oe"} <= words.keys() and "row_enable" not in words:
        yield mistake(words["no_oe"].line, "missing parameter", "with 'no_oe', nothing can darken "
                      "a decoder's rows. Wire its enable to a GPIO, and give that as 'row_enable'.")
