# SPDX-License-Identifier: GPL-2.0
"""The running device tree, as sysfs shows it."""

import os
import struct
from pathlib import Path

from . import sysfs

TREE = Path("/sys/firmware/devicetree/base")


def cell(path: Path) -> int:
    return int(struct.unpack(">I", path.read_bytes()[:4])[0])


def cells(path: Path) -> list[int]:
    """Empty if the property is absent."""
    data = path.read_bytes() if path.is_file() else b""
    return list(struct.unpack_from(f">{len(data) // 4}I", data))


def strings(path: Path) -> list[str]:
    """Empty if the property is absent."""
    return (sysfs.read_optional(path) or "").split("\0")[:-1]


def is_enabled(node: Path) -> bool:
    return (sysfs.read_optional(node / "status") or "okay").startswith("ok")


def nodes_with(prop: str) -> list[Path]:
    return sorted(Path(node) for node, _, props in os.walk(TREE) if prop in props)


def compatible_nodes(prefix: str) -> list[Path]:
    return [node for node in nodes_with("compatible")
            if (node / "compatible").read_bytes().startswith(prefix.encode()) and is_enabled(node)]


def phandles() -> dict[int, Path]:
    return {cell(node / "phandle"): node for node in nodes_with("phandle")}


def devices() -> dict[Path, Path]:
    """Each node's device, on the buses that our chips can be on."""
    return {link.resolve(): link.parent.resolve() for bus in ("platform", "spi", "i2c")
            for link in Path("/sys/bus", bus, "devices").glob("*/of_node")}
