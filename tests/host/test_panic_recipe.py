# SPDX-License-Identifier: GPL-2.0
"""The manual's light for a kernel panic, which takes a machine of its own."""

import itertools
import os
import re
import sys

from ledchain_support import ledchain, recipe
from rig.host import uml
from rig.host.kernel import Kernel

PROGRAM = """
import sys
from rig.guest.board import *
board = Board()
board.wire("gpio")
assert board.bind(Overlay(Path(sys.argv[1]).read_bytes())).lit() == [0]
write(EMULATOR / "bug", 3)
"""


def test_only_the_indicator_is_lit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "panel.csv").write_text("output,name,default\n0,power,on\n")
    ledchain("overlay", "--base", "stp16-gpio", "panel.csv")
    source = tmp_path / "panel-overlay.dts"
    source.write_text(source.read_text().replace(
        "led@0 {", recipe("A light for a kernel panic", "dts") + "led@0 {"))
    ledchain("overlay", source)

    outcome = uml.boot(Kernel.from_json(os.environ["RIG_KERNEL"]),
                       [sys.executable, "-c", PROGRAM, str(tmp_path / "panel.dtbo")],
                       show=lambda _: None, leaks=False)
    seen = re.findall(r"at panic, chain0 has \[(.*)\] lit", outcome.console)

    # User-Mode Linux exits in a panic notifier, before the trigger would begin to blink.
    assert [lit for lit, _ in itertools.groupby(seen)] == ["0", "", "7"]
