# SPDX-License-Identifier: GPL-2.0
"""The emulator's multiplexed rows, with pins moved one by one."""

import time

import pytest

from rig.guest.pins import OE
from support import ever_lit, expect_breach, fails

LINES = [13, 16, 24]


@pytest.fixture
def matrix(board, pins):
    """Eight columns, of which 2 and 5 are latched. All row lines are deasserted."""
    def plug(rows=3, decoder=False, row_low=False):
        pins.take_chain()
        for pin in LINES:
            pins.request(pin, True, row_low)
        board.wire_matrix("gpio", 1, rows, decoder, width=8, row_pins=LINES, row_low=row_low,
                          first_reads=-1)
        pins.load(8, {2, 5})
        return board.chains[0]
    return plug


@pytest.mark.parametrize("row_low", [False, True])
def test_each_line_feeds_its_row(matrix, pins, row_low):
    chips = matrix(row_low=row_low)
    pins.set(OE, 0)
    assert chips.read().all("lit") == []
    for row, pin in enumerate(LINES):
        pins.set(pin, not row_low)
        assert ever_lit(chips.measure(0.001)) == [8 * row + 2, 8 * row + 5]
        pins.set(pin, row_low)
        time.sleep(1e-5)


def test_a_decoder_selects_one_row_or_none(matrix, pins):
    chips = matrix(6, decoder=True)
    for row in range(8):
        for bit, pin in enumerate(LINES):
            pins.set(pin, row >> bit & 1)
        time.sleep(1e-5)
        pins.set(OE, 0)
        assert ever_lit(chips.measure(0.001)) == [8 * row + 2, 8 * row + 5] * (row < 6)
        pins.set(OE, 1)


@pytest.mark.parametrize("blank_ns, ghost_ns", [(1000, 0), (900, 100)])
def test_a_switch_takes_a_microsecond_to_turn_off(board, matrix, pins, blank_ns, ghost_ns):
    chips = matrix()
    pins.set(LINES[0], 1)
    chips.set("clear")
    board.part.set(gpio_ns=blank_ns // 2, timer_ns=0)
    pins.set(LINES[0], 0)
    pins.set(LINES[1], 1)
    pins.set(OE, 0)
    time.sleep(0.001)
    assert chips.read().all("light_ns")[2] == ghost_ns
    if ghost_ns:
        expect_breach(board, "rows 0-1 were lit at once")


def test_the_time_that_a_row_is_lit(board, matrix, pins):
    chips = matrix()
    board.part.set(gpio_ns=10_000, timer_ns=0)
    for pin, level in ((LINES[1], 1), (OE, 0), (OE, 1), (OE, 0), (OE, 0), (LINES[1], 0),
                       (LINES[1], 1), (OE, 1)):
        pins.set(pin, level)
    seen = chips.read()
    assert (seen["longest_row_ns"], seen["longest_turn_ns"]) == (21_000, 31_000)
    pins.set(OE, 0)
    assert chips.measure(0.01)["longest_row_ns"] > 10e6


@pytest.mark.parametrize("row, faulty", [(0, []), (1, [3, 6]), (2, [0]), (None, range(8))])
def test_detection_judges_the_selected_row(matrix, pins, row, faulty):
    matrix().set(open="11,16", short=14)
    if row is not None:
        pins.set(LINES[row], 1)
    pins.switch_mode(detect=True)
    pins.load(8, range(8))
    pins.sense()
    seen = [pins.clock() for _ in range(9)][:0:-1]
    assert seen == [int(column not in faulty) for column in range(8)]


def test_the_suspend_report_names_pixels_and_rows(board, matrix, pins, log):
    matrix()
    pins.set(LINES[2], 1)
    pins.set(OE, 0)
    board.suspend()
    assert "at suspend, chain0 has [18,21] lit" in log()
    assert "at suspend, chain0 has rows [2] selected" in log()


@pytest.mark.parametrize("knobs", [
    {"rows": 3, "row_pins": "4,13"}, {"rows": 5, "decoder": 1, "row_pins": "4,13"},
    {"rows": 2, "row_pins": "4,99"}, {"rows": 2, "row_pins": "4,13", "chips": 200}])
def test_rows_that_cannot_be_wired_are_refused(board, knobs):
    with fails(22):
        board.chains[0].set("power", **knobs)


@pytest.mark.parametrize("decoder", [False, True])
def test_a_matrix_is_wired_as_its_overlay_says(board, decoder):
    chain = board.matrix("spi", 2, 6, decoder)
    assert (chain.rows, chain.columns) == (6, 32)
    chain.show([0] * (5 * 32 + 7) + [255])
    assert ever_lit(chain.pins.measure(0.05)) == [5 * 32 + 7]
