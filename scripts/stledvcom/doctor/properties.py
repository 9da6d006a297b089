# SPDX-License-Identifier: GPL-2.0
"""
Properties and child nodes of the running device tree that nothing reads, such as misspelt ones.
A property that a driver knows and cannot honour is not among them: the driver warns of that.
"""

import difflib
import os
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Iterator, Optional

from ..devicetree import is_enabled, strings

# What the kernel or the boot loader acts on, on any node and on that of any device
ANY_NODE = "#address-cells #size-cells bootph-* linux,phandle name phandle reg status".split()
ANY_DEVICE = "assigned-clock* compatible pinctrl-* power-domain*".split()
SPI_DEVICE = """rx-sample-delay-ns spi-cpha spi-cpol spi-cs-high spi-cs-hold-delay-ns
    spi-cs-inactive-delay-ns spi-cs-setup-delay-ns spi-lsb-first spi-max-frequency
    spi-rx-bus-width spi-rx-delay-us spi-tx-bus-width spi-tx-delay-us""".split()


@dataclass(frozen=True)
class Kind:
    """A kind of node. Names are globs, and a child is of the first kind whose name fits."""

    properties: list[str]
    children: dict[str, "Kind"] = field(default_factory=dict)
    # What to say of any other child
    advice: str = "its parent takes no child nodes"


HOG = Kind("gpio-hog gpios input line-name output-high output-low".split())
COLOR = Kind("color default-intensity led-max-microamp st,dot-correction".split())
LED = Kind("""color default-brightness default-state function function-enumerator label
    led-max-microamp led-pattern linux,default-trigger max-brightness panic-indicator
    retain-state-shutdown retain-state-suspended st,dot-correction trigger-sources""".split(),
           advice="only a node named 'multi-led' has a child for each colour")
MULTI_LED = Kind(LED.properties, {"*": COLOR})
CHAIN = Kind(ANY_DEVICE + SPI_DEVICE + """#daisy-chained-devices #gpio-cells clk-gpios
    gpio-controller gpio-line-names gpio-reserved-ranges label le-gpios oe-gpios pwm-names pwms
    row-address-gpios row-enable-gpios row-gpios sdi-gpios sdo-gpios st,chain-length st,cie1931
    st,fault-detect-interval-ms st,fault-detect-max-on st,fault-ignore st,global-brightness
    st,max-cpu-percent st,refresh-hz st,rext-ohms st,row-blank-ns st,row-register-active-low
    st,row-register-bits st,row-register-first st,rows vdd-supply vled-supply""".split(),
             {"multi-led*": MULTI_LED, "*": LED})

REGULATOR = Kind(["*-supply", "system-critical-regulator", *(f"regulator-{name}" for name in """
    active-discharge allow-bypass allow-set-load allowed-modes always-on boot-on
    coupled-max-spread coupled-with enable-ramp-delay initial-mode input-current-limit-microamp
    max-microamp max-microvolt max-step-microvolt microvolt-offset min-microamp min-microvolt
    name oc-*-microamp ov-*-microvolt over-current-protection power-budget-milliwatt pull-down
    ramp-delay settling-time-down-us settling-time-up-us settling-time-us soft-start system-load
    temp-*-kelvin uv-*-microvolt uv-less-critical-window-ms""".split())],
                 {f"regulator-state-{state}": Kind(["regulator-*"])
                  for state in ("standby", "mem", "disk")},
                 "a regulator's children are regulator-state-standby, -mem and -disk")
DAC = Kind(ANY_DEVICE + """#io-channel-cells avdd-supply label st,r1-ohms st,r2-ohms st,raw-range
    st,removable st,rset-ohms st,vcom-range-microvolt vdd-supply wp-gpios""".split(),
           {"regulator": REGULATOR}, "the only child that the driver reads is named 'regulator'")

DEVICES = {"st,stp*": CHAIN, "st,stvm100": DAC}


def kind_of(name: str, kinds: dict[str, Kind]) -> Optional[Kind]:
    return next((kind for glob, kind in kinds.items() if fnmatchcase(name, glob)), None)


def is_known(name: str, kind: Kind) -> bool:
    return name in kind.properties or any(fnmatchcase(name, glob)
                                          for glob in ANY_NODE + kind.properties)


def walk(node: Path, kind: Kind, path: str) -> Iterator[tuple[str, str]]:
    _, children, properties = next(os.walk(node))
    for name in sorted(properties):
        if not is_known(name, kind):
            plain = [known for known in ANY_NODE + kind.properties if "*" not in known]
            near = difflib.get_close_matches(name.lower(), plain, 1, 0.7)
            yield "unused property", (f"the driver does not know '{path}{name}'."
                                      + (f" Did you mean '{near[0]}'?" if near else ""))
    for name in sorted(children):
        if not is_enabled(child := node / name):
            continue
        is_hog = "gpio-controller" in properties and (child / "gpio-hog").exists()
        if its := HOG if is_hog else kind_of(name.partition("@")[0], kind.children):
            yield from walk(child, its, f"{path}{name}/")
        else:
            yield "ignored node", f"'{path}{name}' is ignored: {kind.advice}."


def unused(node: Path) -> list[tuple[str, str]]:
    """A cause and a text for each, at or below a device's node."""
    kind = kind_of(strings(node / "compatible")[0], DEVICES)
    return list(walk(node, kind, "")) if kind else []
