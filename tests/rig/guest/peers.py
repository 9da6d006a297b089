# SPDX-License-Identifier: GPL-2.0
"""What people use on such a chain without our driver. All wire LE to the chip select."""

from ..fdt import Node
from ..overlay import Overlay
from .board import PWM_PIN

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


def add_pwm_led(tree: Overlay, pin: int = PWM_PIN, channel: int = 0,
                period_ns: int = 50_000) -> Overlay:
    """Mainline's leds-pwm on /OE, named peer-oe. It dims all outputs together."""
    parent = tree.fragment("/").child("peer-pwm")
    tree.fragment("pwm").set({"status": "okay"})
    mux = tree.fragment("gpio").child("peer-oe").set({
        "brcm,pins": pin, "brcm,function": 4 if pin < 18 else 2})
    parent.set({"compatible": "pwm-leds", "pinctrl-names": "default", "pinctrl-0": [mux]})
    parent.child("led").set({
        "label": "peer-oe", "pwms": ["pwm", channel, period_ns, 1], "max-brightness": 255})
    return tree


def dimmed_shift_register_leds(outputs: int, bit_banged: bool, leds: range) -> Overlay:
    """Both of these. The chips' /OE must be on PWM_PIN."""
    return add_pwm_led(shift_register_leds(outputs, bit_banged, leds))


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
