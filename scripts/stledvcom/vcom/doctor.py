# SPDX-License-Identifier: GPL-2.0
"""vcom doctor: why an STVM100 is missing, or bound and still not right."""

import argparse
import re
from pathlib import Path
from typing import Iterator

from .. import sysfs
from ..devicetree import TREE, cells
from ..doctor import Family, Finding, conclude
from ..doctor.patient import Patient, System, examine

I2C = Path("/sys/bus/i2c/devices")
ADDRESS = "004f"
DACS = Family(
    compatible="st,stvm100",
    overlays=("stvm100",),
    parameters={"st,rset-ohms": ("rset",), "st,r1-ohms": ("r1",), "st,r2-ohms": ("r2",),
                "st,vcom-range-microvolt": ("vcom0", "vcom127"), "st,raw-range": ("min", "max"),
                "avdd-supply": ("avdd",), "wp-gpios": ("wp",)},
    signals={"wp-gpios": "/WP"})


def no_answer(patient: Patient) -> Finding:
    bus = "the overlay's bus" if patient.node else "the adapter's number"
    return Finding("no chip answering", f"check VDD, SDA, SCL, /WP and {bus}. Do not use i2cdump "
                                        "or i2cget on 0x4f: they program the EEPROM.")


def check_avdd(system: System, node: Path) -> Iterator[Finding]:
    supplies = [system.phandles.get(phandle) for phandle in cells(node / "avdd-supply")]
    for regulator in Path("/sys/class/regulator").glob("*"):
        if (regulator / "of_node").resolve() in supplies and \
                sysfs.read_optional(regulator / "state") == "disabled":
            yield Finding("AVDD off", f"the supply '{sysfs.read(regulator / 'name')}' is off, so "
                          "there is no VCOM. The driver switches it on only for a store: switch "
                          "the panel on.")


def check_bound(patient: Patient) -> Iterator[Finding]:
    for raw in patient.device.glob("iio:device*/out_voltage0_raw"):
        try:
            sysfs.read(raw)
        except OSError:
            yield no_answer(patient)
    yield from patient.pin_clashes()
    for finding in patient.warnings():
        if match := re.match(r"no scale without .*?(avdd|rset|r1|r2)", finding.text):
            finding.text += f": add '{match[1]}'. It takes all of avdd, rset, r1 and r2."
        yield finding
    if patient.node:
        yield from check_avdd(patient.system, patient.node)


def examine_dac(patient: Patient) -> list[Finding]:
    if not patient.device.name.endswith(ADDRESS):
        return [Finding("wrong address", f"{patient.device.name} is not at 0x4f, the only address "
                                         "that an STVM100 has.")]
    if (patient.device / "driver").exists():
        return list(check_bound(patient)) or [patient.ok()]
    finding = patient.why_unbound()
    return [no_answer(patient) if "no chip answers" in finding.text else finding]


def why_not_attached() -> Finding:
    """For a computer without a device tree, where the chip is attached by hand."""
    adapters = []
    for adapter in sorted(I2C.glob("i2c-[0-9]*"), key=lambda path: (len(path.name), path.name)):
        holder = sysfs.read_optional(I2C / f"{adapter.name.removeprefix('i2c-')}-{ADDRESS}/name")
        adapters.append(f"{adapter.name} ({sysfs.read(adapter / 'name')}"
                        + (f"; {holder} has 0x4f there)" if holder else ")"))
    if not adapters:
        return Finding("no bus", "there is no I2C adapter. Plug one in that has a kernel driver.")
    return Finding("not attached", "there is no device tree, so attach the chip by hand: 'echo "
                   f"stvm100 0x4f | sudo tee {I2C}/i2c-N/new_device', where i2c-N is its adapter "
                   f"among {', '.join(adapters)}.")


def findings() -> list[Finding]:
    system = System(DACS)
    by_hand = [name.parent.resolve() for name in sorted(I2C.glob("*/name"))
               if sysfs.read(name) == "stvm100" and not (name.parent / "of_node").is_symlink()]
    found = [each for device in by_hand for each in examine_dac(Patient(system, device, None))]
    if system.nodes or TREE.is_dir() and not by_hand:
        return examine(system, examine_dac) + found
    return found or [why_not_attached()]


def run(args: argparse.Namespace) -> int:
    return conclude(args, findings())
