# SPDX-License-Identifier: GPL-2.0
"""Why an STVM100 is missing, or bound and still not right."""

import re
from pathlib import Path
from typing import Iterator

from ... import sysfs
from ...bootconfig import Parameter
from ...devicetree import TREE, cells, strings
from ...doctor import Family, Finding
from ...doctor.patient import Patient, System, examine
from .circuit import MOST_VOLTS
from .settings import LEAST_OHMS

I2C = Path("/sys/bus/i2c/devices")
ADDRESS = "004f"
DACS = Family(
    compatible="st,stvm100",
    overlays=("stvm100",),
    parameters={"st,rset-ohms": ("rset",), "st,r1-ohms": ("r1",), "st,r2-ohms": ("r2",),
                "st,vcom-range-microvolt": ("vcom0", "vcom127"), "st,raw-range": ("min", "max"),
                "avdd-supply": ("avdd",), "wp-gpios": ("wp",)},
    signals={"wp-gpios": "/WP"})

UNCALIBRATED = "code out of range"

# The GPIO on those pins of the header whose own number is no GPIO of the header
HEADER_PINS = {28: 1, 29: 5, 31: 6, 32: 12, 33: 13, 35: 19, 36: 16, 37: 26, 38: 20, 40: 21}

# A number of microvolts up to this was meant in millivolts, or in volts.
MOST_MILLIVOLTS = 1000 * MOST_VOLTS


def no_answer(patient: Patient) -> Finding:
    bus = "the overlay's bus" if patient.node else "the adapter's number"
    late = "" if (patient.device / "driver").exists() else (
        " The driver asked only once, as it started. If the panel is powered later, add "
        "'removable' to the overlay's line. To ask again now, run 'echo "
        f"{patient.device.name} | sudo tee {I2C.with_name('drivers')}/stvm100/bind'.")
    return Finding("no chip answering", f"check VDD, SDA, SCL, /WP and {bus}.{late} Do not use "
                                        "i2cdump or i2cget on 0x4f: they program the EEPROM.")


def slip(cause: str, text: str, typed: list[Parameter]) -> Finding:
    place = typed[-1].line.place if typed else ""
    return Finding(cause, text + f" See {place}." * bool(place), place=place)


def check_units(system: System, node: Path) -> Iterator[Finding]:
    """Values that the driver takes, and that nobody can have meant."""
    rails = [system.phandles.get(phandle) for phandle in cells(node / "avdd-supply")]
    for prop, names in DACS.parameters.items():
        values = cells(node / prop)
        if prop == "avdd-supply":
            values = [each for rail in rails if rail
                      for each in cells(rail / "regulator-min-microvolt")]
        for name, cell in zip(names, values):
            value = cell - (cell >> 31 << 32)
            if prop.endswith("-ohms") and 0 < value < LEAST_OHMS:
                unit, meant, factor = "ohms", "kilohms", 1000
            elif prop.endswith(("-microvolt", "-supply")) and 0 < abs(value) <= MOST_MILLIVOLTS:
                unit = "microvolts"
                meant, factor = ("volts", 10**6) if abs(value) <= MOST_VOLTS else ("mV", 1000)
            else:
                continue
            yield slip("wrong unit", f"'{name}={value}' is in {unit}. For {value} {meant}, write "
                       f"'{name}={value * factor}'.", system.typed(prop, [cell]))


def check_ends(system: System, node: Path) -> Iterator[Finding]:
    """The firmware fills a missing first cell with 0, which the driver cannot tell from 0 V."""
    prop = "st,vcom-range-microvolt"
    typed = system.typed(prop, cells(node / prop))
    for name, other in (("vcom127", "vcom0"), ("vcom0", "vcom127")):
        if {parameter.name for parameter in typed} == {name}:
            yield slip("missing parameter", f"'{typed[-1].word}' needs '{other}' too, in "
                       f"microvolts. If that end is 0 V, write '{other}=0'.", typed)


def check_wp(system: System, node: Path) -> Iterator[Finding]:
    # A Compute Module brings out GPIOs above 27 too.
    if "Compute Module" in "".join(strings(TREE / "model")):
        return
    for pin in cells(node / "wp-gpios")[1:2]:
        if 28 <= pin <= 40 and (typed := system.typed("wp-gpios", [pin])):
            advice = (f"Its pin {pin} is GPIO {HEADER_PINS[pin]}: write 'wp={HEADER_PINS[pin]}'."
                      if pin in HEADER_PINS else f"Its pin {pin} is ground.")
            yield slip("header pin", f"'wp={pin}' means GPIO {pin}, which is not on the header. "
                       + advice, typed)


def check_avdd(system: System, node: Path) -> Iterator[Finding]:
    supplies = [system.phandles.get(phandle) for phandle in cells(node / "avdd-supply")]
    for regulator in Path("/sys/class/regulator").glob("*"):
        if (regulator / "of_node").resolve() in supplies and \
                sysfs.read_optional(regulator / "state") == "disabled":
            yield Finding("AVDD off", f"the supply '{sysfs.read(regulator / 'name')}' is off, so "
                          "there is no VCOM. The driver switches it on only for a store: switch "
                          "the panel on.")


def check_code(patient: Patient, raw: Path) -> Iterator[Finding]:
    least, _, greatest = map(int, sysfs.read(Path(f"{raw}_available")).strip("[]").split())
    try:
        code = int(sysfs.read(raw))
    except OSError:
        yield no_answer(patient)
        return
    if not least <= code <= greatest:
        yield Finding(UNCALIBRATED, f"the DAC holds code {code}, outside {least} to {greatest}. "
                      "Calibrate the panel, and store its code. That needs /WP to be high.")


def check_bound(patient: Patient) -> Iterator[Finding]:
    for raw in patient.device.glob("iio:device*/out_voltage0_raw"):
        yield from check_code(patient, raw)
    yield from patient.pin_clashes()
    for finding in patient.warnings():
        if match := re.match(r"no scale without .*?(avdd|rset|r1|r2)", finding.text):
            finding.text += f": add '{match[1]}'. It takes all of avdd, rset, r1 and r2."
        elif finding.text.startswith("started at code"):
            finding = Finding(UNCALIBRATED, f"the chip {finding.text}. Calibrate the panel and "
                              "store its code, unless you have done so since.")
        yield finding
    if patient.node:
        yield from check_avdd(patient.system, patient.node)


def examine_dac(patient: Patient) -> list[Finding]:
    if not patient.device.name.endswith(ADDRESS):
        return [Finding("wrong address", f"{patient.device.name} is not at 0x4f, the only address "
                                         "that an STVM100 has.")]
    slips = [finding for check in (check_units, check_ends, check_wp) if patient.node
             for finding in check(patient.system, patient.node)]
    if (patient.device / "driver").exists():
        return [*slips, *check_bound(patient)] or [patient.ok()]
    finding = patient.why_unbound()
    return [*slips, no_answer(patient) if "no chip answers" in finding.text else finding]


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
