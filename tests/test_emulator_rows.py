# SPDX-License-Identifier: GPL-2.0
"""The emulator's multiplexed rows, with pins moved one by one."""

import time

import pytest

from rig.guest.pins import LE, OE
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


@pytest.mark.parametrize("blank_ns, next_row, ghost", [
    (1000, 1, False), (900, 1, True), (900, 0, False)])
def test_without_oe_a_pattern_that_is_latched_too_soon_is_a_ghost(board, pins, blank_ns, next_row,
                                                                  ghost):
    pins.take_chain()
    board.wire_matrix("gpio", 1, 3, parameters="no_oe", width=8, row_pins=LINES)
    for pin in LINES:
        pins.request(pin, True)
    pins.load(8, {2})
    pins.set(LINES[0], 1)
    board.chains[0].set("clear")
    pins.clock()
    board.part.set(gpio_ns=blank_ns, timer_ns=0)
    for pin, level in ((LINES[0], 0), (LE, 1), (LE, 0), (LINES[next_row], 1)):
        pins.set(pin, level)
    assert board.chains[0].measure(0).all("lit") == [8 * next_row + 3]
    if ghost:
        expect_breach(board, "a ghost in row 0")


@pytest.mark.parametrize("row_low", [False, True])
def test_without_oe_resistors_keep_the_rows_off_until_they_are_driven(board, row_low):
    board.wire_matrix("gpio", 1, 4, parameters="no_oe", row_low=row_low)
    seen = board.chains[0].measure(0.001)
    assert seen.all("latched") and seen.all("selected") == [] == ever_lit(seen)


def test_a_decoders_enable_ends_the_light_slowly(board, pins):
    pins.take_chain()
    for pin in LINES:
        pins.request(pin, True, pin == LINES[1])
    board.wire_matrix("gpio", 1, 8, True, "no_oe", width=8, row_pins=LINES, enable=OE)
    pins.load(8, {5})
    assert board.chains[0].read().all("selected") == []
    board.part.set(gpio_ns=10_000, timer_ns=0)
    for level in (0, 1, 1):
        pins.set(OE, level)
    seen = board.chains[0].read()
    assert ever_lit(seen) == [2 * 8 + 5] and seen["longest_turn_ns"] == 11_000


@pytest.mark.parametrize("row_low", [False, True], ids=["high", "low"])
@pytest.mark.parametrize("first", [False, True], ids=["behind", "first"])
@pytest.mark.parametrize("columns, bits, inside", [(16, 8, False), (8, 32, False), (8, 8, True)])
def test_each_stage_of_a_register_feeds_its_row(board, pins, columns, bits, inside, first, row_low):
    pins.take_chain()
    rows, chips = bits - 1, board.chains[0]
    board.wire_register("gpio", columns, rows, bits, first=first, row_low=row_low, inside=inside)
    for row in (0, 3, rows - 1, rows):
        stages = {stage for stage in range(bits) if (stage == row) != row_low}
        pins.load(columns + bits, {*stages, bits + 5} if first
                  else {5, *(columns + stage for stage in stages)})
        assert chips.read().all("selected") == [row] * (row < rows)
        assert chips.read().all("latched") == [5] and chips.read().all("lit") == []
        pins.set(OE, 0)
        assert ever_lit(chips.measure(0.001)) == [row * columns + 5] * (row < rows)
        pins.set(OE, 1)


@pytest.mark.parametrize("reg_oe, edges, overlap", [
    (1, ((OE, 1), (LE, 1), (OE, 0)), False), (0, ((OE, 1), (LE, 1), (OE, 0)), True),
    (0, ((OE, 1), (LE, 1), (LE, 0), (OE, 0)), False), (1, ((LE, 1),), True)])
def test_a_registers_row_turns_off_from_oe_or_else_from_the_latch(board, pins, reg_oe, edges,
                                                                  overlap):
    """Row 0 is lit. One more clock has moved the register on to row 1."""
    pins.take_chain()
    board.wire_register("gpio", 8, 8, reg_oe=reg_oe)
    pins.load(16, {2, 8})
    time.sleep(1e-5)
    pins.clock(oe=0)
    board.part.set(gpio_ns=500, timer_ns=0)
    for pin, level in edges:
        pins.set(pin, level)
    if overlap:
        expect_breach(board, "rows 0-1 were lit at once")
    assert board.chains[0].read().all("selected") == [1]


def test_a_register_powers_up_with_garbage(board):
    seen = set()
    for _ in range(4):
        board.wire_register("gpio", 8, 8)
        seen.add(tuple(board.chains[0].read().all("selected")))
    assert len(seen) > 1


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
    {"rows": 2, "row_pins": "4,99"}, {"rows": 2, "row_pins": "4,13", "chips": 200},
    {"rows": 9, "reg_bits": 8, "chips": 1}, {"rows": 2, "reg_bits": 12, "chips": 1},
    {"rows": 2, "reg_bits": 16, "reg_inside": 1, "chips": 1},
    {"rows": 2, "reg_bits": 8, "row_pins": "4,13", "chips": 1},
    {"rows": 2, "row_pins": "4,13", "enable": 6}])
def test_rows_that_cannot_be_wired_are_refused(board, knobs):
    with fails(22):
        board.chains[0].set("power", **knobs)


@pytest.mark.parametrize("decoder", [False, True])
def test_a_matrix_is_wired_as_its_overlay_says(board, decoder):
    chain = board.matrix("spi", 2, 6, decoder)
    assert (chain.rows, chain.columns) == (6, 32)
    chain.show([0] * (5 * 32 + 7) + [255])
    assert ever_lit(chain.pins.measure(0.05)) == [5 * 32 + 7]
