# SPDX-License-Identifier: GPL-2.0
"""The emulator's files form layers, and know nothing of the drivers."""

import graphlib
import re

from rig import TOP

FOLDER = TOP / "tests/emulator"


def test_no_files_call_each_other_in_a_circle():
    sources = {file.name: file.read_text() for file in FOLDER.glob("*.c")}
    homes = {name: file for file, text in sources.items()
             for name in re.findall(r"^(?!static)\w[\w *]*\b(emu_\w+)(?:\(|;| =)", text, re.M)}
    uses = {file: {homes[name] for name in re.findall(r"\bemu_\w+", text) if name in homes} - {file}
            for file, text in sources.items()}
    assert "pads.c" in uses["chain.c"] and "pwm.c" in uses["board.c"]
    graphlib.TopologicalSorter(uses).prepare()


def test_only_its_own_headers_are_included():
    included = {name for file in FOLDER.glob("*.[ch]")
                for name in re.findall(r'#include "(.*)"', file.read_text())}
    assert included == {file.name for file in FOLDER.glob("*.h")}
