# SPDX-License-Identifier: GPL-2.0
"""The running device tree, as sysfs shows it."""

import struct
from pathlib import Path

from . import sysfs


def cell(path: Path) -> int:
    return int(struct.unpack(">I", path.read_bytes()[:4])[0])


def is_enabled(node: Path) -> bool:
    return (sysfs.read_optional(node / "status") or "okay").startswith("ok")
