# SPDX-License-Identifier: GPL-2.0
"""What "make install", the package and the kernel hook do to a system."""

import sys
from typing import Callable

from .. import Failure, command


def conclude(step: Callable[[], None]) -> int:
    """Runs a script's work, and gives its exit status."""
    try:
        step()
    except (Failure, OSError) as error:
        print(command.explain(error), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return command.INTERRUPTED
    return 0
