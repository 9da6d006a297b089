# SPDX-License-Identifier: GPL-2.0
"""What a panic leaves of chains that have a PWM, which takes a machine of its own."""

import os
import sys

from rig.host import uml
from rig.host.kernel import Kernel

PROGRAM = """
from rig.guest.board import *
board = Board()
board.chain("spi", pwm=True).show([51, 0, 51])
board.bind(board.wire("gpio", parameters="oe_pwm=13", index=1), 1).show([255, 100])
write(EMULATOR / "bug", 3)
"""


def test_a_pwm_goes_on_and_a_pad_that_is_a_gpio_blanks():
    outcome = uml.boot(Kernel.from_json(os.environ["RIG_KERNEL"]), [sys.executable, "-c", PROGRAM],
                       show=lambda _: None, leaks=False)
    assert "at panic, chain0 has [0,2] lit" in outcome.console
    assert "at panic, chain1 has [] lit" in outcome.console
