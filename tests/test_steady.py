# SPDX-License-Identifier: GPL-2.0
"""Steady light: what an eye would see on boards that wake late. All times are the cost model's."""

import time
from statistics import median

import pytest

from rig.guest.meters import levels_seen
from rig.guest.scenes import (FOREIGN_TRANSFERS, SPARSE, beside_a_fade, long_chain, noise,
                              own_figures, rising, watch)
from support import on_expander

RAMP = range(256)
PERIOD_MS = 4


@pytest.mark.parametrize("name, wiring, wobble", [
    ("quiet", "spi", 0.03), ("loaded", "spi", 0.05), ("loaded", "gpio", 0.05),
    ("idle-pi4", "spi", 0.05), ("loaded", "three-wire", 0.05)])
def test_a_ramp_is_steady(board, name, wiring, wobble):
    board.use(name)
    seen = watch(board, board.chain(wiring, 16), RAMP)
    assert seen.wobble <= wobble and seen.error <= 0.5 and rising(seen.steps) and seen.hz >= 248
    assert wiring == "gpio" or seen.cpu <= 0.105


def test_a_cie_ramp_is_steady(board):
    board.use("loaded")
    seen = watch(board, board.chain("spi", 16, parameters="cie1931"), RAMP)
    assert seen.wobble <= 0.07 and rising(seen.steps)


def test_a_short_chain_is_steady(board):
    board.use("loaded")
    seen = watch(board, board.chain(), SPARSE)
    assert seen.wobble <= 0.05 and seen.error <= 0.5


@pytest.mark.parametrize("name, wobble", [("quiet", 0.03), ("loaded", 0.05)])
def test_a_level_alone_is_steady(board, name, wobble):
    board.use(name)
    chain = board.chain("spi", 16)
    for level in (1, 2, 3, 8, 254):
        seen = watch(board, chain, [level], settle=0.05)
        assert seen.wobble <= wobble and 255 * seen.full == pytest.approx(level, abs=0.5), level


@pytest.mark.parametrize("name, knobs, stall_ms", [("harsh", {}, 0.3),
                                                   ("quiet", FOREIGN_TRANSFERS, 4.1)])
def test_no_led_goes_out_after_a_long_stall(board, name, knobs, stall_ms):
    chain = board.chain("spi", 16)
    board.use(name)
    board.part.set(**knobs)
    seen = watch(board, chain, RAMP)
    assert seen.dark_ms <= stall_ms + 3 * PERIOD_MS and seen.error <= 1
    assert int(own_figures(chain)["planes_cut"]) > 0


def test_a_full_led_does_not_show_its_neighbours_fading(board):
    chain = board.chain("spi", 36, parameters="speed=4000000")
    seen = beside_a_fade(chain)
    assert seen["wobble"] <= 0.03 and 0 < seen["starting"] <= 0.02 and 0 < seen["ending"] <= 0.02
    assert chain["actual_refresh_hz"] == "0" and chain.pins.measure(0.1).duty()[0] == 1


def test_4096_outputs(board):
    seen = watch(board, *long_chain(board))
    assert seen.hz >= 120 and seen.cpu <= 0.06 and seen.full >= 0.8 and seen.error <= 0.5


@pytest.mark.parametrize("cpu, least, full", [(25, 600, 0.9), (75, 1250, 0.74)])
def test_highest_refresh(board, cpu, least, full):
    chain = board.chain("spi", 16, parameters=f"refresh=5000,cpu={cpu}")
    seen = watch(board, chain, RAMP, 500 / least / 2)
    assert seen.hz >= least and seen.cpu <= cpu / 100 and seen.error <= 0.5 and rising(seen.steps)
    assert seen.full >= full


def test_a_lower_limit_takes_effect_on_a_running_chain(board):
    chain = board.chain("spi", 16)
    chain.show(RAMP, 0.1)
    chain["max_cpu_percent"] = 5
    seen = watch(board, chain, RAMP, 1)
    assert 0.04 < seen.cpu <= 0.05 and 100 < seen.hz < 250


@pytest.mark.parametrize("refresh", [250, 1000, 5000])
def test_light_rises_with_the_level_beside_a_led_on_another_chip(board, refresh):
    chain = board.chain("spi", 2, parameters=f"refresh={refresh},cie1931")
    light = []
    for level in range(8, 40):
        chain.show([255, *[0] * 15, level], 0.02)
        # Two levels can differ by 1 us a period, and the last wake-up is up to 5 us off.
        reading = chain.pins.measure(100 / int(chain["actual_refresh_hz"]))
        light.append(reading.all("light_ns")[16] / reading.all("pulses")[16])
    assert rising(light)


def test_a_fade_of_global_brightness_keeps_what_a_faint_led_is_owed(board):
    chain = board.chain("spi", 16, parameters="no_oe,speed=1000000,global=30")
    chain.show([255, 16], 0.1)
    chain.pins.set("clear")
    for _ in range(3):
        for level in range(30, 10, -1):
            chain["global_brightness"] = level
            time.sleep(1 / 60)
    assert levels_seen(chain.pins.read(), 0)[1] == pytest.approx(16, rel=0.1)


def test_a_change_does_not_wait_for_a_slow_period(board):
    board.part.set(expander_ns=1_000_000)
    chain = on_expander(board, "gpio", ["clk", "sdi"])
    time.sleep(0.5)
    chain.show(SPARSE, 0.2)
    assert chain["actual_refresh_hz"] in ("1", "2")
    chain.show([0, 255], 0.2)
    assert chain.pins.measure(0.1).duty()[:3] == [0, 1, 0]


def test_other_devices_wait_for_the_bus_for_at_most_a_period(board):
    chain = board.chain("spi", 16, parameters="cie1931")
    chain.show(RAMP, 0.1)
    board.part.set("clear", flood=1, flood_gap_us=300)
    time.sleep(0.3)
    assert 0 < board.part.read()["flood_wait_ns"] <= PERIOD_MS * 1e6


@pytest.mark.parametrize("name, load_us", [("quiet", 34), ("idle-pi4", 85)])
def test_the_driver_measures_the_board(board, name, load_us):
    board.use(name)
    chain = board.chain("spi", 16)
    seen = watch(board, chain, RAMP, 0.5)
    figures = own_figures(chain)

    # These two are running means, which each stall moves for a moment.
    later = []
    for _ in range(15):
        time.sleep(0.013)
        later.append(own_figures(chain))
    load, late = (median(int(each[key]) for each in later) for key in ("load_ns", "late_ns"))
    assert load == pytest.approx(1000 * load_us, rel=0.05)
    assert late == pytest.approx(15_000, rel=0.2)
    assert (int(figures["late_max_ns"]) > 100_000) == (int(figures["planes_cut"]) > 0) == \
        (name != "quiet")
    assert 0.98 * seen.cpu <= int(figures["cpu_permille"]) / 1000 <= 1.4 * seen.cpu
    assert int(figures["planes"]) > 1000
    assert (figures["bus_hz"], figures["oe"]) == ("10000000", "gpio")

    chain.show([255], 1)
    assert own_figures(chain)["cpu_permille"] == "0"


def test_8_rows_of_32_on_and_off(board):
    seen = watch(board, board.matrix("spi", 2, 8), [255, 0] * 128, 1)
    assert seen.hz == 250 and seen.cpu <= 0.07 and seen.full >= 0.11


def test_8_rows_of_32_with_every_level(board):
    board.use("loaded")
    seen = watch(board, board.matrix("spi", 2, 8), noise(256), 2.5)
    assert seen.hz >= 140 and seen.cpu <= 0.25 and seen.error <= 1 and seen.wobble <= 0.1


def test_16_rows_of_64_with_every_level(board):
    seen = watch(board, board.matrix("spi", 4, 16, True, "cpu=75"), noise(1024), 0.3)
    assert seen.hz >= 150 and seen.cpu <= 0.75
