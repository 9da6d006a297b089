# SPDX-License-Identifier: GPL-2.0
"""The test rig: builds kernels, boots them, and steers the emulated board."""

import os
import re
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
PYTHONPATH = os.pathsep.join(str(TOP / folder) for folder in ("tests", "scripts"))
CACHE = Path(os.environ.get("ST_LED_VCOM_CACHE")
             or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "st-led-vcom"
             ).resolve()

# How the kernel reports its own bugs. Removing an overlay has a harmless "WARNING" of its own.
SPLAT = re.compile(r"WARNING: (?!memory leak will occur)|BUG:|Call Trace|Kernel panic|Oops"
                   r"|INFO: (task|trying|rcu)|ODEBUG|ERROR: memory leak|suspected memory leaks"
                   r"|RT throttling")

# Starts a line that tells the host how a test ended
RESULT_MARK = "RESULT"


class RigError(Exception):
    """A failure that is reported in a few lines, without a traceback."""
