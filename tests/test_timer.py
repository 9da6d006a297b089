# SPDX-License-Identifier: GPL-2.0
"""Short chains on GPIOs, which run in the timer's interrupt. All times are the cost model's."""

import contextlib
import re
import time
from pathlib import Path

import pytest

from rig.guest.board import read
from rig.guest.meters import thread_wakeups
from rig.guest.pins import Pins
from rig.guest.scenes import beside_lines, every_plane, noise, own_figures, rising, watch
from support import ever_lit, frame_only, on_expander

pytestmark = pytest.mark.needs("dim")

IN_ORDER = [1, 2, 3, 4, 7, 8, 15, 16, 31, 32, 63, 64, 127, 128, 254, 255]


def timer_hangs():
    """How often the kernel has held all timers up, as their handlers would not let it leave"""
    return int(re.search(r"nr_hangs +: (\d+)", read(Path("/proc/timer_list")))[1])


@pytest.mark.parametrize("name, chips, way", [
    ("loaded", 4, "timer"), ("pi5", 2, "timer"), ("zero", 1, "timer"),
    ("loaded", 8, "thread"), ("pi5", 4, "thread"), ("zero", 2, "thread")])
def test_the_time_of_a_load_chooses_the_way(board, name, chips, way):
    board.use(name)
    chain = frame_only(board, "gpio", chips, 1)
    chain.show(every_plane(chain.outputs), 0.3)
    before = thread_wakeups()
    board.part.set("clear")
    time.sleep(0.3)
    assert own_figures(chain)["runs_in"] == way and (thread_wakeups() == before) == (way == "timer")
    assert 0 < board.part.read()["handler_ns"] <= 30_000


@pytest.mark.parametrize("wiring, signals", [("spi", []), ("gpio", ["le"]), ("gpio", ["oe"])])
def test_a_pin_that_sleeps_needs_the_thread(board, wiring, signals):
    chain = on_expander(board, wiring, signals)
    chain.show(IN_ORDER, 0.3)
    assert own_figures(chain)["runs_in"] == "thread" and len(ever_lit(chain.pins.read())) == 16


@pytest.mark.parametrize("lines", [False, True], ids=["no-oe", "lines"])
@pytest.mark.parametrize("chips", [1, 2])
@pytest.mark.parametrize("name", ["loaded", "pi5"])
def test_faint_leds_are_steady_with_nothing_to_end_a_plane(board, name, chips, lines):
    board.use(name)
    chain = beside_lines(board, chips) if lines else board.chain("gpio", chips, parameters="no_oe")
    seen = watch(board, chain, every_plane(chain.outputs)[:-1], 1)
    assert seen.wobble <= 0.05 and seen.hz == 250 and seen.error <= 0.5


@pytest.mark.parametrize("name", ["loaded", "pi5", "zero"])
def test_16_outputs_with_oe(board, name):
    board.use(name)
    seen = watch(board, board.chain("gpio"), every_plane(16))
    assert seen.wobble <= 0.02 and seen.error <= 0.5 and seen.hz >= 245
    assert name != "loaded" or seen.cpu <= 0.03


@pytest.mark.parametrize("refresh, least", [(1000, 990), (2000, 1980), (5000, 3000)])
def test_high_rates_keep_the_levels_in_order(board, refresh, least):
    board.use("loaded")
    seen = watch(board, board.chain("gpio", parameters=f"refresh={refresh}"), IN_ORDER, 0.1, 0.1)
    assert seen.hz >= least and seen.cpu <= 0.25 and seen.error <= 0.5 and rising(seen.steps)


@pytest.mark.parametrize("name, least", [("loaded", 180), ("pi5", 135)])
def test_8_rows_of_32_greys(board, name, least):
    board.use(name)
    chain = frame_only(board, "gpio", 2, 8)
    hangs = timer_hangs()
    board.part.set("clear")
    seen = watch(board, chain, noise(256))
    assert seen.hz >= least and seen.wobble <= 0.03 and seen.cpu <= 0.25 and seen.error <= 1
    assert board.part.read()["handler_ns"] <= 30_000 and timer_hangs() == hangs


@pytest.mark.parametrize("chips, rows, parameters", [
    (1, 1, "cie1931,refresh=5000,cpu=90"), (4, 1, "no_oe"), (2, 8, "no_oe,cie1931"),
    (1, 4, "row_blank=100000")])
def test_no_wiring_or_film_makes_the_interrupt_long(board, chips, rows, parameters):
    board.use("loaded")
    chain = frame_only(board, "gpio", chips, rows, parameters=parameters)
    levels = noise(chain.outputs)
    board.part.set("clear")
    for frame in range(12):
        chain.show([*levels[frame:], *levels[:frame]], 1 / 60)
    assert 0 < board.part.read()["handler_ns"] <= 30_000


def test_a_line_is_set_between_two_steps_of_the_timer(board):
    board.use("loaded")
    chain = beside_lines(board, 1)
    chain.show(IN_ORDER[1:], 0.1)
    with contextlib.closing(Pins(chain.path)) as pins:
        pins.request(15, True, 0)
        chain.pins.set("clear")
        for step in range(200):
            pins.set(15, 1 - step % 2)
            assert (15 in chain.pins.read().all("lit")) == (step % 2 == 0)
            time.sleep(0.00237)
    reading = chain.pins.read()
    light = reading.all("light_ns")
    assert reading.all("pulses")[15] == 100
    assert [255 * ns / light[14] for ns in light[:15]] == pytest.approx(IN_ORDER[1:], abs=1)


@pytest.mark.needs("faults")
def test_detection_and_suspend_take_the_wire_from_the_timer(board, log):
    chain = board.chain("gpio", open=3)
    chain.show(IN_ORDER, 0.1)
    chain["fault_detect"] = 1
    board.suspend()
    assert chain["faults"] == "3" and "at suspend, chain0 has [] lit" in log()
    seen = watch(board, chain, IN_ORDER, 0.3, 0.1)
    assert seen.error <= 0.5 and seen.wake_ups < 1


def test_dimming_by_oe_alone_needs_no_thread_on_any_bus(board):
    chain = board.chain("spi", 16, parameters="global=51")
    seen = watch(board, chain, [255, 0] * 128, 0.5)
    assert seen.full == pytest.approx(0.2, rel=0.01) and seen.wake_ups < 1 and seen.loads == 0
