# SPDX-License-Identifier: GPL-2.0
"""Finds a family's devices, and says why one is not bound."""

import contextlib
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Iterable, Iterator, Optional

from .. import bootconfig, devicetree, sysfs
from ..bootconfig import Parameter
from ..devicetree import TREE, cells
from ..setup import headers, kernels
from . import OK, Family, Finding, log, pins, properties
from .config import Review

MODULES = {"spi": "leds-stp16-spi", "platform": "leds-stp16-gpio", "i2c": "stvm100"}


class System:
    """What is read once for all devices."""

    def __init__(self, family: Family):
        self.family = family
        self.config = bootconfig.find()
        self.review = Review(self.config, family) if self.config else None
        self.nodes = devicetree.compatible_nodes(family.compatible)
        self.devices = devicetree.devices()
        self.phandles = devicetree.phandles()

    def typed(self, prop: str, values: list[int]) -> list[Parameter]:
        """The words of config.txt that gave a property one of those values."""
        if not self.review:
            return []
        return self.review.typed(self.family.parameters.get(prop, ()), values)

    def why_no_node(self) -> Finding:
        if self.review:
            return self.review.why_no_node()
        if not TREE.is_dir():
            return Finding("no overlay", "this computer has no device tree to describe the chip.")
        return Finding("no overlay", "the device tree has no such chip. On a Raspberry Pi, add "
                       f"'dtoverlay={self.family.overlays[0]}' to config.txt, and reboot.")


@dataclass
class Patient:
    """One device. It has no node if it was attached by hand."""

    system: System
    device: Path
    node: Optional[Path]

    def __post_init__(self) -> None:
        self.log = log.about(self.device.name)

    def said(self) -> list[str]:
        return [message.text for message in self.log or []]

    def in_parameters(self, cause: str, message: str) -> Finding:
        """The driver's message, with the parameters behind the properties that it names."""
        numbers = list(map(int, re.findall(r" (\d+)", message)))
        typed = [parameter for prop in dict.fromkeys(re.findall(r"[\w,-]*\w", message))
                 if self.node and prop in self.system.family.parameters
                 for parameter in self.system.typed(prop, numbers + cells(self.node / prop))]
        if not typed:
            return Finding(cause, message)
        words = " and ".join(f"'{parameter.word}'" for parameter in typed)
        return Finding(cause, f"{message}. See {words} at {typed[0].line.place}.",
                       place=typed[0].line.place)

    def warnings(self) -> Iterator[Finding]:
        for text in dict.fromkeys(text for level, text in self.log or [] if level == log.WARNING):
            # The regulator core says this of each supply that the tree leaves out, as it may.
            if "using dummy regulator" not in text:
                yield self.in_parameters("probe warning", text)

    def ok(self, notes: Iterable[str] = ()) -> Finding:
        unread = ["use sudo to check the kernel's log too"] * (self.log is None)
        return Finding(OK, "; ".join([f"{self.device.name} is bound", *unread, *notes]))

    def pin_clashes(self) -> Iterator[Finding]:
        """Whichever of two devices is probed first gets the pin, so the other may be unbound."""
        if not self.node:
            return
        phandles = self.system.phandles
        ours = list(pins.gpios(self.node, phandles))
        bound = (self.device / "driver").exists()
        others = [claim for node, device in self.system.devices.items()
                  if node != self.node and (bound or (device / "driver").exists())
                  for claim in pins.claims(node, phandles)]
        for index, claim in enumerate(ours):
            for other in ours[index + 1:] + others:
                if pins.clash(claim, other):
                    yield self._clash(claim, other)
                    break

    def _clash(self, claim: pins.Claim, other: pins.Claim) -> Finding:
        family = self.system.family
        typed = self.system.typed(claim.prop, [claim.pin])
        if not typed and other.node == claim.node and \
                (typed := self.system.typed(other.prop, [other.pin])):
            claim, other = other, claim

        if other.node == claim.node:
            whose = f"{family.signals.get(other.prop, other.prop)}'s pin"
        else:
            whose = f"a pin of /{other.node.relative_to(TREE)}"
        if typed:
            return Finding("pin taken", f"'{typed[-1].word}' is {whose}. Choose another at "
                                        f"{typed[-1].line.place}.", place=typed[-1].line.place)
        # Of a list of pins, each has a parameter of its own.
        names = family.parameters.get(claim.prop, (claim.prop,))
        name = names[claim.place] if claim.place < len(names) else claim.prop
        return Finding("pin taken", f"GPIO {claim.pin}, for "
                       f"{family.signals.get(claim.prop, claim.prop)}, is {whose}. Choose another "
                       f"with '{name}'.")

    def why_unbound(self) -> Finding:
        module = MODULES[(self.device / "subsystem").resolve().name]
        if not Path("/sys/module", module.replace("-", "_")).exists():
            return why_no_module(module)

        deferred = ""
        with contextlib.suppress(OSError):
            deferred = sysfs.read(Path("/sys/kernel/debug/devices_deferred"))
        waiting = re.search(rf"^{re.escape(self.device.name)}(?:\t(.*))?$", deferred, re.M)
        if waiting or sysfs.read_optional(self.device / "waiting_for_supplier") == "1":
            return Finding("probe deferred", (waiting and waiting[1]) or
                           "a GPIO controller, PWM or supply that it names is missing")

        if clash := next(self.pin_clashes(), None):
            return clash
        if self.log is None:
            return Finding("probe failed", "it failed or was deferred; use sudo to see why.")
        errors = [text for text in self.said() if text.startswith("error ")] or self.said()
        return self.in_parameters("probe failed", errors[-1] if errors else
                                  "the log has no reason; it may have been unbound.")


def why_no_module(module: str) -> Finding:
    release = os.uname().release
    modules = Path("/lib/modules", release)
    if f"/{module}.ko" in (sysfs.read_optional(modules / "modules.dep") or ""):
        return Finding("module not loaded", f"run 'sudo modprobe {module}' and read its error.")
    advice = "Run 'sudo dkms autoinstall', which says why if it cannot be built."
    if not (modules / "build").exists():
        system = kernels.System()
        advice = headers.advice(system, system.kernel(release))
    return Finding("module not built", f"there is no {module} for kernel {release}. {advice}")


def why_no_device(node: Path, known: dict[Path, Path]) -> Finding:
    for other, device in known.items():
        if other.parent == node.parent and cells(node / "reg") and \
                cells(other / "reg")[:1] == cells(node / "reg")[:1]:
            on_spi = device.name.startswith("spi")
            return Finding("chip select taken" if on_spi else "address taken",
                           f"{other.name} has {device.name}. Remove its overlay"
                           + (", or give ours the other cs." if on_spi else "."))
    return Finding("no bus", f"its bus, {node.parent.name}, is disabled or has no driver.")


def examine(system: System, examine_device: Callable[[Patient], Iterable[Finding]],
            mistakes: Iterable[Finding] = ()) -> list[Finding]:
    """The mistakes in config.txt, with the tool's own, and then each node's state."""
    findings = [*(system.review.mistakes() if system.review else ()), *mistakes]
    clean = not findings
    if not system.nodes and not any(each.cause in ("bad line", "no overlay") for each in findings):
        findings.append(system.why_no_node())
    for node in system.nodes:
        device = system.devices.get(node)
        unused = [Finding(cause, text) for cause, text in properties.unused(node)]
        for finding in (*unused, *(examine_device(Patient(system, device, node)) if device
                                   else [why_no_device(node, system.devices)])):
            # A chain may be bound, and yet not be what a mistyped line asked for.
            cause = "bound" if finding.cause == OK and (unused or not clean) else finding.cause
            findings.append(replace(finding, cause=cause, node=f"/{node.relative_to(TREE)}"))
    return findings
