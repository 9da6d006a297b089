# SPDX-License-Identifier: GPL-2.0
"""What the commands doctor and selftest find wrong with the chains and their configuration."""

import os
import re
from pathlib import Path
from typing import Iterator

from ... import sysfs
from ...devicetree import cells
from ...doctor import Finding, pins
from ...doctor.patient import Patient, System, examine
from ..device import timing
from ..device.chain import Chain
from ..device.health import why_untestable
from . import leds, rewiring
from .parameters import CHAINS, check_combinations, is_on

# What to do about each thing that the driver finds missing for fault detection
REMEDIES = {"le-gpios": "wire LE to a GPIO and remove 'no_le'",
            "oe-gpios": "wire /OE and remove 'no_oe'", "sdo-gpios": "wire SDO and remove 'no_sdo'",
            "clk-gpios": "wire SDO to MISO and add 'detect'"}

PWM_CHANNELS = {12: 0, 13: 1, 18: 0, 19: 1}
PI5_PWM_CHANNELS = {12: 0, 13: 1, 18: 2, 19: 3}


def check_pwm(system: System, node: Path) -> Iterator[Finding]:
    if not system.config or not (pwm := cells(node / "pwms")):
        return
    models = system.config.board.models

    channels = PI5_PWM_CHANNELS if "pi5" in models else PWM_CHANNELS
    for claim in pins.gpios(node, system.phandles):
        if models and claim.prop == "oe-gpios" and channels.get(claim.pin, pwm[1]) != pwm[1]:
            yield Finding("wrong PWM channel", f"on this Pi, GPIO {claim.pin} is not on channel "
                          f"{pwm[1]}: give 'pwm_channel={channels[claim.pin]}'.")

    audio = [parameter for entry in system.config.entries() if not entry.line.excluded_by
             for parameter in entry.parameters
             if parameter.name == "audio" and parameter.line.key == "dtparam"][-1:]
    has_jack = not any(model.startswith(("pi5", "pi0", "pi400", "cm")) for model in models)
    if has_jack and audio and is_on(audio[0]):
        place = audio[0].line.place
        yield Finding("PWM shared with audio", "analog audio takes the PWM or its clock, so any "
                      f"sound upsets /OE. Write 'audio=off' at {place}, and reboot.", place=place)


def others_on_bus(device: Path) -> list[Path]:
    return [other for other in sorted(device.parent.glob("spi*.*")) if other != device]


def neighbours(patient: Patient) -> list[Path]:
    """The other devices whose clocks a chain without LE of its own would latch."""
    if not patient.node or (patient.node / "le-gpios").exists():
        return []
    return others_on_bus(patient.device)


def is_spidev(device: Path) -> bool:
    return "spidev" in ((device / "driver").resolve().name,
                        (device / "of_node").resolve().name.partition("@")[0])


def check_bound(patient: Patient, chain: Chain) -> Iterator[Finding]:
    device = patient.device
    yield from patient.pin_clashes()
    yield from patient.warnings()

    if sysfs.read_optional(device / "global_brightness") == "0":
        typed = patient.system.typed("st,global-brightness", [0])
        yield Finding("dark", "global_brightness is 0, so nothing lights. Write 255 to "
                      f"{device / 'global_brightness'}"
                      + (f", and remove '{typed[0].word}' at {typed[0].line.place}." if typed
                         else "."))

    yield from leds.check(chain)

    if advice := timing.flicker(chain):
        yield Finding("flicker", advice)

    for other in neighbours(patient):
        if not is_spidev(other):
            yield Finding("bus shared", f"LE is on the chip select, so {other.name}'s data would "
                          "light the LEDs. Wire LE to a GPIO and remove 'no_le', or move that "
                          "device to another bus.")

    bus = [text for text in patient.said() if text.startswith(("bus failed", "bus works"))]
    if bus and bus[-1].startswith("bus failed"):
        yield Finding("bus failing", bus[-1])

    if cause := sysfs.read_optional(device / "fault_cause"):
        finding = patient.in_parameters("detection failed", cause)
        if match := re.match(r"found (\d+) chips?", cause):
            finding.text = f"{finding.text.rstrip('.')}. Give 'length={match[1]}'."
        yield finding


def notes(patient: Patient, chain: Chain) -> Iterator[str]:
    """What is worth knowing about a chain that works."""
    missing = [text for text in patient.said() if text.startswith("no fault detection")]
    if chain.detects:
        try:
            sysfs.read(patient.device / "fault_count")
        except OSError:
            yield "its length and LEDs are not tested yet: run 'ledchain check'"
    elif missing:
        remedies = [remedy for prop, remedy in REMEDIES.items() if prop in missing[-1]]
        yield missing[-1] + (f" ({'; '.join(remedies)})" if remedies else "")
    else:
        yield f"no fault detection: {why_untestable(chain)}"
    if not chain.dims:
        yield "the driver was built without dimming"
    elif os.uname().machine.startswith("arm") and "PREEMPT" not in os.uname().version and \
            timing.needs_thread(chain):
        yield "this 32-bit kernel is not preemptible, so dimmed LEDs may blink under load"
    for other in neighbours(patient):
        yield f"with three wires, no program may use /dev/spidev{other.name.removeprefix('spi')}"
    if chain.on_spi and timing.suits_gpios(chain) and \
            all(map(is_spidev, others_on_bus(chain.path))):
        yield rewiring.to_gpios(patient.system, chain)


def examine_chain(patient: Patient) -> list[Finding]:
    pwm = list(check_pwm(patient.system, patient.node)) if patient.node else []
    if not (patient.device / "driver").exists():
        finding = patient.why_unbound()
        if "cannot get pwms" in finding.text and "something else has it" in finding.text:
            finding.text += (". Give 'oe_pwm' another pin. Up to the Pi 4, GPIO 12 and 18 are one "
                             "channel, and 13 and 19 the other.")
        return [finding, *pwm]
    chain = Chain(patient.device)
    return [*check_bound(patient, chain), *pwm] or [patient.ok(notes(patient, chain))]


def findings() -> list[Finding]:
    system = System(CHAINS)
    mistakes = [finding for entry in (system.review.active if system.review else [])
                for finding in check_combinations(entry)]
    return examine(system, examine_chain, mistakes)
