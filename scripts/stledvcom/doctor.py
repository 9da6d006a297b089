# SPDX-License-Identifier: GPL-2.0
"""Says why a device did not show up. It only reads, and never touches a bus itself."""

import argparse
import contextlib
import os
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Iterator, Optional

from . import sysfs
from .command import report
from .devicetree import cell, is_enabled

TREE = Path("/sys/firmware/devicetree/base")
BOOT = (Path("/boot/firmware"), Path("/boot"))
CONFIG_LINE_LIMIT = 98


@dataclass
class Finding:
    cause: str
    text: str


def kernel_log() -> Optional[list[str]]:
    try:
        fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return None
    lines: list[str] = []
    with open(fd, "rb", buffering=0) as log:
        while True:
            with contextlib.suppress(BrokenPipeError):
                if not (record := log.read(8192)):
                    return lines
                lines.append(record.decode(errors="replace").partition(";")[2].split("\n")[0])


def why_no_node(overlays: str) -> Finding:
    boot = next((folder for folder in BOOT if (folder / "overlays").is_dir()), BOOT[0])
    config = boot / "config.txt"
    lines = (sysfs.read_optional(config) or "").splitlines()
    ours = [(line, match[1]) for line in lines
            if (match := re.match(rf"\s*dtoverlay=({overlays})\b", line))]

    advice = f"Add 'dtoverlay={overlays.split('|')[0]}' to {config}, and reboot."
    for line, name in ours:
        if not (boot / "overlays" / f"{name}.dtbo").exists():
            advice = f"{boot}/overlays/{name}.dtbo is missing: install st-led-vcom again."
        elif len(line) > CONFIG_LINE_LIMIT:
            advice = f"Its line in {config} is cut at {CONFIG_LINE_LIMIT} characters: split it."
        else:
            advice = (f"{config} names it: reboot, see that the line is in a section for this "
                      "model, such as [all], and read 'sudo vclog -m'.")
    return Finding("no overlay", f"the device tree has no such chip. {advice}")


def why_no_module(module: str) -> Optional[Finding]:
    if Path("/sys/module", module.replace("-", "_")).exists():
        return None
    release = os.uname().release
    modules = Path("/lib/modules", release)
    if f"/{module}.ko" in (sysfs.read_optional(modules / "modules.dep") or ""):
        return Finding("module not loaded", f"run 'sudo modprobe {module}' and read its error.")
    advice = "run" if (modules / "build").exists() else f"install linux-headers-{release}, and run"
    return Finding("module not built",
                   f"there is no {module} for kernel {release}: {advice} 'sudo dkms autoinstall'.")


def devices() -> dict[Path, Path]:
    """Each node's device."""
    return {link.resolve(): link.parent.resolve() for bus in ("platform", "spi", "i2c")
            for link in Path("/sys/bus", bus, "devices").glob("*/of_node")}


def why_no_device(node: Path, known: dict[Path, Path]) -> Finding:
    for other in known:
        if other.parent == node.parent and (other / "reg").exists() and \
                (node / "reg").exists() and cell(other / "reg") == cell(node / "reg"):
            on_spi = known[other].name.startswith("spi")
            return Finding("chip select taken" if on_spi else "address taken",
                           f"{other.name} has {known[other].name}. Remove its overlay"
                           + (", or give ours the other cs." if on_spi else "."))
    return Finding("no bus", f"its bus, {node.parent.name}, is disabled or has no driver.")


def why_unbound(device: Path) -> Finding:
    deferred = ""
    with contextlib.suppress(OSError):
        deferred = sysfs.read(Path("/sys/kernel/debug/devices_deferred"))
    waiting = re.search(rf"^{re.escape(device.name)}(?:\t(.*))?$", deferred, re.M)
    if waiting or sysfs.read_optional(device / "waiting_for_supplier") == "1":
        reason = (waiting and waiting[1]) or "a GPIO controller or supply that it names is missing"
        return Finding("probe deferred", reason)

    log = kernel_log()
    if log is None:
        return Finding("probe failed", "it failed or was deferred; use sudo to see why.")
    said = [line.partition(f" {device.name}: ")[2] for line in log if f" {device.name}: " in line]
    errors = [line for line in said if line.startswith("error ")] or said
    if errors and "no chip answers" in errors[-1]:
        return no_answer()
    return Finding("probe failed", errors[-1] if errors else "the log has no reason; it may have "
                                                             "been unbound.")


def no_answer() -> Finding:
    return Finding("no chip answering", "check VDD, SDA, SCL and the overlay's bus. Do not use "
                                        "i2cdump or i2cget on 0x4f: they program the EEPROM.")


def examine_bound(device: Path) -> Finding:
    for raw in device.glob("iio:device*/out_voltage0_raw"):
        try:
            sysfs.read(raw)
        except OSError:
            return no_answer()
    missing = [line.partition(": ")[2] for line in kernel_log() or []
               if f" {device.name}: no fault detection" in line]
    note = f"; {missing[-1]}" if missing and not (device / "faults").exists() else ""
    return Finding("ok", f"{device.name} is bound{note}")


def examine(compatible: bytes, overlays: str) -> Iterator[tuple[str, Finding]]:
    nodes = [file.parent for file in sorted(TREE.rglob("compatible"))
             if file.read_bytes().startswith(compatible) and is_enabled(file.parent)]
    if not nodes:
        yield "", why_no_node(overlays)
    known = devices()
    for node in nodes:
        device = known.get(node)
        if not device:
            finding = why_no_device(node, known)
        elif (device / "driver").exists():
            finding = examine_bound(device)
        else:
            module = {"spi": "leds-stp16-spi", "platform": "leds-stp16-gpio", "i2c": "stvm100"}
            finding = (why_no_module(module[(device / "subsystem").resolve().name])
                       or why_unbound(device))
        yield f"/{node.relative_to(TREE)}", finding


def conclude(args: argparse.Namespace, findings: list[tuple[str, Finding]]) -> int:
    report(args, [{"node": node or None, **asdict(finding)} for node, finding in findings],
           "\n".join(f"{node + ': ' if node else ''}{finding.cause}: {finding.text}"
                     for node, finding in findings))
    return int(any(finding.cause != "ok" for _, finding in findings))


def for_chains(args: argparse.Namespace) -> int:
    return conclude(args, list(examine(b"st,stp", "stp16-spi|stp16-gpio|stp16-example")))


def for_dacs(args: argparse.Namespace) -> int:
    return conclude(args, list(examine(b"st,stvm100", "stvm100")))
