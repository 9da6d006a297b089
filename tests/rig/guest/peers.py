# SPDX-License-Identifier: GPL-2.0
"""What people use on such a chain without our driver. Both wire LE to the chip select."""

from ..fdt import Node
from ..overlay import Overlay

SPEED_HZ = 10_000_000


def on_bus(tree: Overlay, bit_banged: bool, props: dict[str, object]) -> Node:
    """Adds a device on the first chip select of the SPI controller, or of spi-gpio."""
    if bit_banged:
        bus = tree.fragment("/").child("peer-spi").set({
            "compatible": "spi-gpio", "sck-gpios": ["gpio", 11, 0], "mosi-gpios": ["gpio", 10, 0],
            "miso-gpios": ["gpio", 9, 0], "cs-gpios": ["gpio", 8, 1], "num-chipselects": 1})
    else:
        bus = tree.fragment("spi0").set({"status": "okay"})
        tree.fragment("spidev0").set({"status": "disabled"})

    bus.set({"#address-cells": 1, "#size-cells": 0})
    return bus.child("peer@0").set({"reg": 0, "spi-max-frequency": SPEED_HZ, **props})


def shift_register_leds(outputs: int, bit_banged: bool, leds: range) -> Overlay:
    """Mainline's gpio-74x164, with leds-gpio on some outputs, named peer<output>."""
    tree = Overlay()
    parent = tree.fragment("/").child("peer-leds").set({"compatible": "gpio-leds"})
    register = on_bus(tree, bit_banged, {
        "compatible": "fairchild,74hc595", "gpio-controller": True, "#gpio-cells": 2,
        "registers-number": outputs // 8})
    parent.children = [Node(f"led-{i}").set({"label": f"peer{i}", "gpios": [register, i, 0]})
                       for i in leds]
    return tree


def spidev(bit_banged: bool) -> Overlay:
    tree = Overlay()
    on_bus(tree, bit_banged, {"compatible": "rohm,dh2228fv"})
    return tree


def pwm_steps(levels: bytes) -> list[bytes]:
    """One period of counting PWM: in step n of 255, light what is above n."""
    return [sum(1 << i for i, level in enumerate(levels) if level > step)
            .to_bytes(len(levels) // 8, "big") for step in range(255)]


def send(device: str, steps: list[bytes]) -> None:
    """As fast as the bus goes"""
    with open(device, "wb", buffering=0) as bus:
        for step in steps:
            bus.write(step)
