# SPDX-License-Identifier: GPL-2.0
"""What the emulator logs at a panic, which takes a machine of its own."""

import os
import sys

from rig.host import uml
from rig.host.kernel import Kernel

PROGRAM = """
from rig.guest.board import *
from rig.guest import peers, pins
board, header = Board(), pins.Pins()
header.take_chain()
header.request(13, True, 0)
header.request(16, True, 1)
board.wire_matrix("gpio", 1, 2, pwm=True, row_pins=[13, 16])
header.load(16, {3})
board.apply(peers.add_pwm_led(Overlay(), period_ns=10**9))
time.sleep(0.02)
write(LEDS / "peer-oe/brightness", 1)
time.sleep(1.5)
assert board.chains[0].read().all("lit") == []
write(EMULATOR / "bug", 3)
"""


def test_a_pixel_that_a_pwm_will_light_again_counts_as_lit():
    outcome = uml.boot(Kernel.from_json(os.environ["RIG_KERNEL"]), [sys.executable, "-c", PROGRAM],
                       show=lambda _: None, leaks=False)
    assert "at panic, chain0 has [19] lit" in outcome.console
    assert "at panic, chain0 has rows [1] selected" in outcome.console
