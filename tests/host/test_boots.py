# SPDX-License-Identifier: GPL-2.0
"""What needs a machine of its own: its end and its failures."""

import os
import re
import sys
import textwrap

import pytest

from rig import SPLAT
from rig.host import uml
from rig.host.kernel import Kernel

KERNEL = Kernel.from_json(os.environ["RIG_KERNEL"])
PRELUDE = """
import errno
from rig.guest.board import *
from rig.guest.init import power_off
board = Board()
"""


def boot(program, **options):
    return uml.boot(KERNEL, [sys.executable, "-c", PRELUDE + textwrap.dedent(program)],
                    show=lambda _: None, **{"leaks": False, **options})


def test_a_panic_blanks_the_leds_and_fails_the_run():
    outcome = boot("""
        board.chain().show([255, 128])
        board.bind(board.wire("gpio", parameters="no_oe", index=1), 1).show([255])
        write(EMULATOR / "bug", 3)
    """)
    first, *_, last = re.findall(r"at panic, chain0 has \[(.*)\] lit", outcome.console)
    assert first.startswith("0") and last == ""
    assert "at panic, chain1 has [0] lit" in outcome.console
    assert not outcome.ok and "did not finish" in outcome.problems[-1]


def test_shutdown_keeps_retained_leds_and_waits_for_a_store():
    outcome = boot("""
        board.wire("spi")
        panel = board.bind("stp16-example")
        panel.show([255, 0, 7, 0, 100])
        board.bind(board.wire("gpio", parameters="no_oe,interval=100", index=1), 1).show([255, 9])
        dac = board.vcom()
        dac["out_voltage0_raw"] = 99
        if not os.fork():
            dac["store_eeprom"] = 1
            time.sleep(100)
        for name in ("out_voltage0_raw", "store_eeprom"):
            if not os.fork():
                time.sleep(0.04)
                try:
                    dac[name] = 1
                except OSError as error:
                    write(Path("/dev/kmsg"), f"{name} gives {errno.errorcode[error.errno]}")
                time.sleep(100)
        time.sleep(0.02)
        assert board.dac.read()["programming"]
        power_off()
    """)
    assert "at shutdown, chain0 has [2] lit" in outcome.console
    assert "at shutdown, chain1 has [] lit" in outcome.console
    assert "at shutdown, dac has eeprom=99 programming=0" in outcome.console
    assert "out_voltage0_raw gives ESHUTDOWN" in outcome.console
    assert "store_eeprom gives ESHUTDOWN" in outcome.console
    assert not SPLAT.search(outcome.console)


@pytest.mark.parametrize("program, options, problem", [
    ("write(EMULATOR / 'bug', 1)", {}, "the kernel complained"),
    ("write(EMULATOR / 'bug', 2)", {"leaks": True}, "the kernel leaked"),
    ("while True: pass", {"patience": 2}, "the machine hung")], ids=["warning", "leak", "hang"])
def test_the_rig_notices(program, options, problem):
    outcome = boot(program, **options)
    assert not outcome.ok and any(problem in text for text in outcome.problems)
