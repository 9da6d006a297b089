# SPDX-License-Identifier: GPL-2.0
"""What the tests of the ledchain command share."""

import contextlib
import fcntl
import io
import os
import re
import signal
import socket
import struct
import textwrap
import time
from unittest import mock

from rig import TOP
from rig.guest.board import LEDS
from rig.overlay import Overlay
from stledvcom import command
from stledvcom.ledchain import cli
from support import add_led, add_rgb, ever_lit, tool

NOBODY = 65534
SIOCSIFFLAGS = 0x8914


def ledchain(*words, status=0):
    """All that it prints. It runs in this process, since Python is slow to start here."""
    handlers = {number: signal.getsignal(number) for number in command.ENDING_SIGNALS}
    said = io.StringIO()
    try:
        with mock.patch("sys.argv", ["ledchain", *map(str, words)]), \
                contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            ended = cli.main()
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    assert ended == status, said.getvalue()
    return said.getvalue()


@contextlib.contextmanager
def as_nobody():
    os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(0)


def set_link(up, interface="lo"):
    with socket.socket(type=socket.SOCK_DGRAM) as wire:
        fcntl.ioctl(wire, SIOCSIFFLAGS, struct.pack("16sH22x", interface.encode(), up))


def become(board, revision):
    model = Overlay()
    model.fragment("/").child("system").set({"linux,revision": revision})
    board.apply(model)


def lit_pixels(chain):
    time.sleep(0.02)
    return ever_lit(chain.pins.measure(0.05))


def named_leds(board):
    tree = board.wire("spi", 2, parameters="label=sign")
    add_led(tree.device(), 1, {"label": 'door "A"'})
    add_led(tree.device(), 2)
    add_led(tree.device(), 17, {"label": "beacon"})
    add_led(tree.device(), 18, {"label": "fader"})
    add_rgb(tree.device(), [30, 20, 21])
    return board.bind(tree)


def with_gpio_lines(board, leds, high):
    """A chain whose other outputs are GPIO lines, of which a hog holds one high."""
    tree = board.wire("gpio", 1, 8)
    tree.device().set({"gpio-controller": True, "#gpio-cells": 2})
    tree.device().child("fan-hog").set({"gpio-hog": True, "gpios": [high, 0], "output-high": True})
    for output in leds:
        add_led(tree.device(), output)
    return board.bind(tree)


def recipe(title, language):
    """The first block in that language under a title of the page of recipes."""
    section = (TOP / "Documentation/recipes.rst").read_text().partition(f"\n{title}\n---")[2]
    block = re.search(rf"^\.\. code-block:: {language}\n\n((?:   .*\n)+)", section, re.M)
    return textwrap.dedent(block[1])


def type_in(*blocks):
    lines = [line[2:] for block in blocks for line in block.splitlines() if line.startswith("$")]
    tool("sh", "-ec", "\n".join(lines), cwd=LEDS)
