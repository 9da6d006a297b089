# SPDX-License-Identifier: GPL-2.0
"""LED nodes in the manner of mainline's boards, moved onto a chain with all their properties."""

import re

import pytest

from rig import lacking
from rig.guest.board import LEDS, add_led
from support import BLUE, GREEN, RED, RGB, add_rgb

pytestmark = pytest.mark.needs()

WHITE = 0
PIN = {"gpios": ["gpio", 21, 0]}


def ignored(log):
    """Each warning, as "<node>: <property>"; the chain's own node has no name here."""
    found = re.findall(r"(\S+): (\S+) is ignored", log())
    return sorted(f"{node}: {name}" if re.match("(multi-)?led@", node) else name
                  for node, name in found)


def beaglebone(chain):
    chain.set({"pinctrl-names": "default", "pinctrl-0": []})
    for output, (name, trigger) in enumerate([("heartbeat", "heartbeat"), ("mmc0", "mmc0")]):
        add_led(chain, output, {"label": f"bone:green:{name}", "linux,default-trigger": trigger,
                                "default-state": "off"})


def raspberry_pi_4(chain):
    add_led(chain, 0, {"label": "PWR", "default-state": "keep",
                       "linux,default-trigger": "default-on", **PIN})


def pinephone(chain):
    for output, color in enumerate((BLUE, GREEN, RED)):
        add_led(chain, output, {"function": "indicator", "color": color,
                                "retain-state-suspended": True})


def librem_5(chain):
    status = add_led(chain, 0, {"color": RGB, "function": "status", "max-brightness": 248},
                     "multi-led")
    for output, color in enumerate((BLUE, GREEN, RED)):
        add_led(status, output, {"color": color})
    status.child("led@0").set({"pwms": ["pwm", 0, 50000, 0]})


def turris_omnia(chain):
    for number in (1, 2):
        add_rgb(chain, range(3 * number, 3 * number + 3), {
            "label": None, "function": "indicator", "function-enumerator": number})


def linksys_router(chain):
    add_led(chain, 0, {"label": "router:green:usb2", "trigger-sources": ["expander", "gpio"],
                       "linux,default-trigger": "usbport"})
    add_led(chain, 1, {"function": "power", "color": WHITE, "default-state": "on",
                       "panic-indicator": True, "active-low": True})


def nokia_n900(chain):
    chain.set({"clock-mode": b"\0", "enable-gpios": ["gpio", 21, 0]})
    add_led(chain, 0, {"color": WHITE, "function": "kbd_backlight", "led-cur": b"\x32",
                       "max-cur": b"\x64", "led-max-microamp": 10000})


# The LEDs that each board gets, the outputs that then are lit, and the driver's warnings.
# It is for "ledchain doctor" to name properties that the driver does not know.
BOARDS = {
    beaglebone: (["bone:green:heartbeat", "bone:green:mmc0"], None, []),
    raspberry_pi_4: (["PWR"], [0], ["led@0: default-state"]),
    pinephone: (["blue:indicator", "green:indicator", "red:indicator"], [], []),
    librem_5: ([] if lacking(["dim"]) else ["rgb:status"], [], []),
    turris_omnia: (["rgb:indicator-1", "rgb:indicator-2"], [], []),
    linksys_router: (["router:green:usb2", "white:power"], [1], ["led@1: panic-indicator"]),
    nokia_n900: (["white:kbd_backlight"], [], ["led@0: led-max-microamp"]),
}


@pytest.mark.parametrize("describe", BOARDS, ids=lambda describe: describe.__name__)
def test_a_boards_leds(board, log, describe):
    names, lit, warnings = BOARDS[describe]
    tree = board.wire("spi")
    describe(tree.device())
    chain = board.bind(tree)
    assert sorted(led.name for led in LEDS.iterdir()) == names
    assert lit is None or chain.lit() == lit
    assert ignored(log) == warnings


@pytest.mark.parametrize("wiring, props", [
    ("gpio", {"oe-gpios": ["gpio", 5, 1, "gpio", 21, 1], "st,rows": 4,
              "st,row-blank-ns": 100, "gpio-line-names": "relay", "#gpio-cells": 2,
              "#daisy-chained-devices": 2, "spi-max-frequency": 1000000}),
    ("spi", {"sdi-gpios": ["gpio", 20, 0], "sdo-gpios": ["gpio", 21, 0], "spi-cpha": True}),
    ("three-wire", {"st,fault-detect-interval-ms": 1000, "st,fault-ignore": 1,
                    "st,fault-detect-max-on": 4})])
def test_each_unused_property_of_the_chain_is_named_once(board, log, wiring, props):
    tree = board.wire(wiring)
    tree.device().set(props)
    chain = board.bind(tree)
    chain.show([0, 255])
    assert chain.lit() == [1] and ignored(log) == sorted(props)


def test_each_unused_property_of_an_led_is_named_once(board, log):
    tree = board.wire("gpio")
    props = {"default-state": "On", "default-brightness": 9, "max-brightness": 4095,
             "led-max-microamp": 5000}
    add_rgb(tree.device(), [4, 5, 6], {**props, "panic-indicator": True})
    chain = board.bind(tree)
    assert chain.lit() == []
    assert ignored(log) == sorted(f"multi-led@4: {name}" for name in props)


@pytest.mark.needs("dim", "faults")
@pytest.mark.parametrize("wiring, parameters", [
    ("gpio", "oe_pwm=12,cpu=40,refresh=100,cie1931,global=9,rext=1000,max_on=4,interval=100"),
    ("spi", "rows=2,row_blank=100"), ("spi", "addr_rows=3"), ("three-wire", "no_oe")])
def test_our_own_overlays_get_no_such_warning(board, log, wiring, parameters):
    board.chain(wiring, parameters=parameters)
    assert ignored(log) == []
