# SPDX-License-Identifier: GPL-2.0
"""What several test files share."""

import contextlib
import errno
import json
import os
import socket
import subprocess
import time
from pathlib import Path

import pytest

from rig.guest.board import (EXPANDER_BASE, LEDS, Chain, add_led, chain_paths, in_groups, overlay,
                             write)

ALL_WIRINGS = ["gpio", "spi", "three-wire"]
DETECTING = ["gpio", "spi"]
RED, GREEN, BLUE, RGB = 1, 2, 3, 9
SPI_BUS, GPIO_BUS, PINMUX_BUS, I2C_BUS, PWM_BUS = 1, 2, 4, 8, 16
DATASHEET = "avdd=10000000,rset=24900,r1=200000,r2=200000"


@contextlib.contextmanager
def fails(*codes):
    with pytest.raises(OSError) as caught:
        yield
    assert errno.errorcode[caught.value.errno] in map(errno.errorcode.get, codes)


def expect_breach(board, text):
    assert any(text in breach for breach in board.breaches()), board.breaches()
    board.part.set("forgive")


def add_rgb(parent, outputs, props=None):
    node = add_led(parent, min(outputs), {"color": RGB, "label": "rgb", **(props or {})},
                   "multi-led")
    for output, color in zip(outputs, (RED, GREEN, BLUE)):
        add_led(node, output, {"color": color})
    return node


def frame_only(board, wiring, chips, rows, decoder=False, **more):
    """A chain of which `frame` reaches every output through few class devices, eight to each."""
    tree = (board.wire_matrix(wiring, chips, rows, decoder, **more) if rows > 1
            else board.wire(wiring, chips, **more))
    return board.bind(in_groups(tree, 16 * chips * rows))


def add_supply(tree, name, microvolt, pin=None):
    """A fixed regulator, which the given pin switches."""
    node = tree.fragment("/").child(f"regulator-{name}").set({
        "compatible": "regulator-fixed", "regulator-name": name,
        "regulator-min-microvolt": microvolt, "regulator-max-microvolt": microvolt})
    if pin is not None:
        node.set({"gpio": ["gpio", pin, 0], "enable-active-high": True})
    tree.device().set({f"{name}-supply": [node]})


def wire_to_expander(board, wiring, signals, chips=1, parameters=""):
    """The overlay of a chain of which these signals are on GPIOs that sleep."""
    lines = {name: {"clk": 0, "sdi": 1, "le": 2, "sdo": 3, "oe": 8}[name] for name in signals}
    tree = board.wire(wiring, chips, parameters=parameters,
                      **{name: EXPANDER_BASE + n for name, n in lines.items()})
    tree.device().set({f"{name}-gpios": ["expander", n, int(name == "oe")]
                       for name, n in lines.items()})
    return tree


def on_expander(board, wiring, signals, chips=1):
    board.apply(wire_to_expander(board, wiring, signals, chips))
    time.sleep(0.2)
    return Chain(chain_paths()[0], board.chains[0])


def add_spi_expander(tree):
    """GPIOs that are reached over the SPI bus, on its second chip select."""
    tree.fragment("spidev1").set({"status": "disabled"})
    bus = tree.fragment("spi0").set({"#address-cells": 1, "#size-cells": 0})
    return bus.child("expander@1").set({
        "compatible": "fairchild,74hc595", "reg": 1, "spi-max-frequency": 1000000,
        "gpio-controller": True, "#gpio-cells": 2, "registers-number": 1})


def dac_tree(parameters="", props=None):
    tree = overlay(f"stvm100,{parameters}")
    tree.device().set(props or {})
    return tree


def nothing_registered():
    return not chain_paths() and not list(LEDS.iterdir())


def ever_lit(reading):
    return [output for output, ns in enumerate(reading.all("light_ns")) if ns]


def in_child(work):
    """Forks; returns a function that waits for the child and gives its errno, or 0."""
    pid = os.fork()
    if not pid:
        status = 255
        try:
            work()
            status = 0
        except OSError as error:
            status = error.errno
        finally:
            os._exit(status)

    def wait():
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    wait.pid = pid
    return wait


@contextlib.contextmanager
def failing_allocation(nth):
    """Yields a list, which is not empty afterwards if this process reached that allocation."""
    for name, value in (("verbose", 0), ("ignore-gfp-wait", "N")):
        write(Path("/sys/kernel/debug/failslab", name), value)
    reached = []
    fd = os.open("/proc/thread-self/fail-nth", os.O_RDWR)
    try:
        os.write(fd, b"%d" % nth)
        yield reached
    finally:
        if os.pread(fd, 16, 0) == b"0\n":
            reached.append(nth)
        os.write(fd, b"0")
        os.close(fd)


@contextlib.contextmanager
def uevents():
    """Yields a function that returns the chains' change events since it was last called."""
    with socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, 15) as listener:
        listener.bind((0, 1))
        listener.setblocking(False)

        def fetch():
            events = []
            with contextlib.suppress(BlockingIOError):
                while True:
                    fields = listener.recv(8192).decode().split("\0")[1:-1]
                    event = dict(field.split("=", 1) for field in fields)
                    if event["ACTION"] == "change" and "FAULT_COUNT" in event:
                        events.append((event["LABEL"], event["FAULT_COUNT"]))
            return events
        yield fetch


def tool(*words, status=0, **options):
    """Runs an installed command as a user would."""
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def tool_json(*words, **options):
    return json.loads(tool(*words, "--json", **options).stdout)
