# SPDX-License-Identifier: GPL-2.0
"""Matrices and panic indicators at a machine's end. The tests of one ending share its boot."""

import os
import re
import sys
import textwrap

import pytest

from rig import SPLAT
from rig.host import uml
from rig.host.kernel import Kernel

# Direct rows on SPI0 as chain0, and a decoder on SPI1 as chain1, with all their pixels lit
MATRICES = """
        direct = board.matrix("spi", 1, 2, width=8, row_pins=[4, 13])
        board.chains[1].set("power", chips=1, clk=21, sdi=20, sdo=-1, le=26, oe=12, rows=2,
                            decoder=1, row_pins=16)
        addressed = board.bind("stp16-spi1,le=26,oe=12,addr_rows=2,row0=16", 1)
        for matrix in (direct, addressed):
            matrix.show([255] * matrix.outputs)
        while not (direct.lit(0.0001) and addressed.lit(0)):
            pass
"""

# A row register on SPI0, direct rows without /OE on GPIOs, and a decoder without /OE on SPI1
OTHER_KINDS = """
        register = board.bind(board.wire_register("spi", 8, 2, row_low=True))
        direct = board.matrix("gpio", 1, 2, False, "no_oe,clk=14", 1, width=8, clk=14)
        board.pull_up(12)
        board.chains[2].set("power", chips=1, clk=21, sdi=20, sdo=-1, le=26, oe=-1, rows=2,
                            decoder=1, row_pins=16, enable=12)
        addressed = board.bind("stp16-spi1,le=26,no_oe,addr_rows=2,row0=16,row_enable=12", 2)
        for matrix in (register, direct, addressed):
            matrix.show([255] * matrix.outputs)
        while not (register.lit(0.0001) and direct.lit(0) and addressed.lit(0)):
            pass
"""


def console_of(program):
    imports = "from rig.guest.board import *; from rig.guest.init import power_off; board = Board()"
    return uml.boot(Kernel.from_json(os.environ["RIG_KERNEL"]),
                    [sys.executable, "-c", imports + textwrap.dedent(program)],
                    show=print, leaks=False).console


def reports(console, when, chain, what=r"\[(.*)\] lit"):
    return re.findall(f"at {when}, chain{chain} has {what}", console)


@pytest.fixture(scope="module")
def panic():
    return console_of("""
        def with_indicator(wiring, index, **more):
            tree = board.wire(wiring, index=index, **more)
            add_led(tree.device(), 0, {"default-state": "on"})
            add_led(tree.device(), 5, {"panic-indicator": True})
            return board.bind(tree, index)

        with_indicator("spi", 0)
        board.unload()
        with_indicator("gpio", 2, parameters="clk=14", clk=14)
    """ + MATRICES + """
        write(EMULATOR / "bug", 3)
    """)


@pytest.mark.parametrize("chain", [0, 1], ids=["direct", "decoder"])
def test_a_panic_leaves_no_row_on(panic, chain):
    first, *_, last = reports(panic, "panic", chain)
    assert first and not last
    assert chain or reports(panic, "panic", chain, r"rows \[(.*)\] selected")[-1] == ""


def test_a_panic_lights_the_indicator_on_gpios(panic):
    first, *_, last = reports(panic, "panic", 2)
    assert (first, last) == ("0", "5")
    assert "sleeping function" not in panic and "scheduling while atomic" not in panic


def test_a_panic_indicator_on_spi_gets_a_warning(panic):
    warned = re.findall(r"(leds-stp16-\w+) .*: panic-indicator is ignored", panic)
    assert warned == ["leds-stp16-spi"]


def test_shutdown_leaves_no_row_on():
    console = console_of(MATRICES + """
        power_off()
    """)
    assert [reports(console, "shutdown", chain)[-1] for chain in (0, 1)] == ["", ""]
    assert "at shutdown, chain0 has rows [] selected" in console and not SPLAT.search(console)


@pytest.mark.parametrize("when, ending", [("panic", "write(EMULATOR / 'bug', 3)"),
                                          ("shutdown", "power_off()")], ids=["panic", "shutdown"])
def test_no_row_is_left_on_with_a_register_or_without_oe(when, ending):
    console = console_of(OTHER_KINDS + f"""
        {ending}
    """)
    for chain in range(3):
        lit = reports(console, when, chain)
        assert lit[-1] == "" and (lit[0] or when == "shutdown")
        # A panic cannot use SPI, so there the register keeps its row, behind /OE.
        if (when, chain) != ("panic", 0):
            assert reports(console, when, chain, r"rows \[(.*)\] selected")[-1] == ""
    assert "sleeping function" not in console and "scheduling while atomic" not in console
