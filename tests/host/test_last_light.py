# SPDX-License-Identifier: GPL-2.0
"""What stays lit when the machine ends during a lamp test, which takes a machine of its own."""

import os
import re
import sys

import pytest

from rig.host import uml
from rig.host.kernel import Kernel

# Outputs 0 and 1 are on, and 2 is off. All ask to stay lit, but 1 has a limit. 3 is a plain LED.
PROGRAM = """
from rig.guest.board import *
from rig.guest.init import power_off
board = Board()
tree = board.wire("gpio", parameters="{parameters}")
for output, limit in enumerate((255, 250, 255)):
    add_led(tree.device(), output, {{"retain-state-shutdown": True, "max-brightness": limit,
                                    "panic-indicator": {indicators} or None}})
add_led(tree.device(), 3)
chain = board.bind(tree)
chain.show([255, 255])
chain["lamp_test_ms"] = 60000
while chain.lit(0.0003) != [0, 1, 2, 3]:
    pass
{end}
"""
PANIC = 'write(EMULATOR / "bug", 3)'


@pytest.mark.parametrize("end, parameters, indicators, lit", [
    ("power_off()", "", False, "0"), (PANIC, "", True, "0,2"), (PANIC, "no_oe", False, "")],
    ids=["shutdown", "panic", "panic without /OE"])
def test_neither_the_test_nor_a_limited_led_stays_lit(end, parameters, indicators, lit):
    program = PROGRAM.format(end=end, parameters=parameters, indicators=indicators)
    outcome = uml.boot(Kernel.from_json(os.environ["RIG_KERNEL"]), [sys.executable, "-c", program],
                       show=lambda _: None, leaks=False)
    assert re.findall(r"at (?:shutdown|panic), chain0 has \[(.*)\] lit", outcome.console)[-1] == lit
