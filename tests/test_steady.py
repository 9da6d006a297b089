# SPDX-License-Identifier: GPL-2.0
"""Steady light: what an eye would see on boards that wake late. All times are the cost model's."""

import time
from statistics import median

import pytest

from rig.guest.board import BOARDS, EXPANDER_BASE
from rig.guest.films import held_wobble
from rig.guest.meters import levels_seen, look, thread_wakeups
from rig.guest.scenes import (EVERY_BIT, FOREIGN_TRANSFERS, SPARSE, beside_passing_greys,
                              fastest_change, long_chain, noise, own_figures, rising, watch)
from support import ever_lit, frame_only, on_expander

pytestmark = pytest.mark.needs("dim")

RAMP = range(256)
PERIOD_MS = 4

# The most that the manual lets a held LED of a plain chain wobble
PLAIN = [("quiet", "spi", 0.04), ("loaded", "spi", 0.05), ("loaded", "gpio", 0.05),
         ("idle-pi4", "spi", 0.05)]


@pytest.mark.parametrize("name, wiring, wobble", [*PLAIN, ("loaded", "three-wire", 0.05)])
def test_a_ramp_is_steady(board, name, wiring, wobble):
    board.use(name)
    seen = watch(board, board.chain(wiring, 16), RAMP)
    assert seen.wobble <= wobble and seen.error <= 0.5 and rising(seen.steps) and seen.hz >= 245
    assert wiring == "gpio" or seen.cpu <= 0.11


@pytest.mark.parametrize("film", ["a film with cuts", "blinking and breathing"])
@pytest.mark.parametrize("name, wiring, wobble", PLAIN)
def test_held_leds_do_not_show_what_others_do(board, name, wiring, wobble, film):
    board.use(name)
    assert held_wobble(board.chain(wiring, 16), film) <= wobble


@pytest.mark.parametrize("chips, parameters, film, wobble", [
    (2, "cie1931", "a film with cuts", 0.05), (1, "cie1931", "a fading pixel", 0.05),
    (2, "cie1931", "a grey that comes and goes", 0.03), (2, "", "a film after still text", 0.03)])
def test_held_pixels_do_not_show_what_others_do(board, chips, parameters, film, wobble):
    assert held_wobble(board.matrix("spi", chips, 8, parameters=parameters), film) <= wobble


@pytest.mark.parametrize("name", ["pi5", "zero", "dozing"])
def test_levels_keep_their_order_on_other_boards(board, name):
    board.use(name)
    seen = watch(board, board.chain("spi", 16), RAMP, settle=1)
    assert seen.error <= 0.5 and rising(seen.steps)


def test_a_cie_ramp_is_steady(board):
    board.use("loaded")
    seen = watch(board, board.chain("spi", 16, parameters="cie1931"), RAMP)
    assert seen.wobble <= 0.07 and rising(seen.steps)


def test_a_short_chain_is_steady(board):
    board.use("loaded")
    seen = watch(board, board.chain(), SPARSE)
    assert seen.wobble <= 0.05 and seen.error <= 0.5


@pytest.mark.parametrize("name, wobble", [("quiet", 0.04), ("loaded", 0.05)])
def test_a_level_alone_is_steady(board, name, wobble):
    board.use(name)
    chain = board.chain("spi", 16)
    for level in (1, 2, 3, 8, 254):
        chain.show([])
        seen = watch(board, chain, [level], settle=0.05)
        assert seen.wobble <= wobble and 0.95 * level <= 255 * seen.full <= level + 0.5, level


@pytest.mark.parametrize("name, knobs, stall_ms", [("harsh", {}, 0.3),
                                                   ("quiet", FOREIGN_TRANSFERS, 4.1)])
def test_no_led_goes_out_after_a_long_stall(board, name, knobs, stall_ms):
    chain = board.chain("spi", 16)
    board.use(name)
    board.part.set(**knobs)
    seen = watch(board, chain, RAMP)
    assert seen.dark_ms <= stall_ms + 3 * PERIOD_MS and seen.error <= 1
    assert int(own_figures(chain)["planes_cut"]) > 0


@pytest.mark.parametrize("wiring", ["spi", "three-wire"])
def test_a_stall_after_a_transfer_gives_no_plane_the_light_of_another(board, wiring):
    chain = board.chain(wiring, 16)
    board.part.set(spi_late_return_ns=300_000)
    seen = watch(board, chain, RAMP)
    assert seen.error <= 0.5 and rising(seen.steps)
    assert seen.dark_ms >= PERIOD_MS + 0.1


@pytest.mark.parametrize("rows, wiring, parameters", [
    (8, "spi", "cie1931,global=10"), (8, "spi", "cie1931,global=1"), (8, "gpio", "global=1"),
    (1, "spi", "cie1931,global=1"), (1, "gpio", "cie1931,global=2,refresh=100")])
def test_the_faintest_light_does_not_blink(board, rows, wiring, parameters):
    chain = (board.matrix(wiring, 2, rows, parameters=parameters) if rows > 1
             else board.chain(wiring, 16, parameters=parameters))
    seen = watch(board, chain, RAMP, 0.4)
    assert seen.dark_ms <= 25
    # Levels that share their planes may differ by where each chip is as it wakes.
    assert all(brighter > 0.98 * fainter for fainter, brighter in zip(seen.steps, seen.steps[1:]))


def test_dimming_begins_and_ends_smoothly_and_then_costs_nothing(board):
    """On so long and slow a chain, pulses take much of the light."""
    chain = board.chain("spi", 36, parameters="speed=4000000")
    light = beside_passing_greys(chain)
    assert min(light) < 0.99 and light[0] == light[-1] == 1
    assert fastest_change(light, 0.02) <= 0.02

    before = thread_wakeups()
    assert chain.pins.measure(5).duty()[0] == 1 and thread_wakeups() == before
    assert chain["actual_refresh_hz"] == "0"


@pytest.mark.parametrize("parameters", ["", "cie1931", "speed=4000000"])
def test_a_newly_lit_faint_led_has_its_light_within_a_second(board, parameters):
    chain = board.chain("spi", 16, parameters=parameters)
    chain.show([255], 0.1)
    chain.show([255, 1], 1)
    soon = look(chain.pins, 0.15).mean()[1]
    time.sleep(2)
    assert soon == pytest.approx(look(chain.pins, 0.3).mean()[1], rel=0.05) and soon > 0


def test_4096_outputs(board):
    seen = watch(board, *long_chain(board), 0.5)
    assert seen.hz >= 115 and seen.cpu <= 0.06 and seen.error <= 0.5
    assert seen.full >= 0.98 * 4 / 5


@pytest.mark.parametrize("cpu, least, full", [(25, 550, 0.8), (75, 1250, 0.75)])
def test_highest_refresh(board, cpu, least, full):
    """The driver gives up a fifth of the light for speed, or a third of the CPU's limit."""
    chain = board.chain("spi", 16, parameters=f"refresh=5000,cpu={cpu}")
    seen = watch(board, chain, RAMP, 250 / least)
    assert seen.hz >= least and seen.cpu <= cpu / 100 and seen.error <= 0.5 and rising(seen.steps)
    assert seen.full >= 0.98 * full


@pytest.mark.parametrize("wiring", ["spi", "gpio"])
@pytest.mark.parametrize("name", BOARDS)
def test_the_cpu_is_within_a_quarter_of_its_limit_on_every_board(board, name, wiring):
    board.use(name)
    chain = board.chain(wiring, 16, parameters="refresh=5000")
    chain.show(RAMP, 0.6)
    assert 0 < board.cpu_share(0.4) <= 1.25 * 0.25


@pytest.mark.parametrize("percent", [5, 10, 25])
def test_a_busy_picture_is_within_a_quarter_of_the_limit_at_once(board, percent):
    chain = frame_only(board, "spi", 2, 8, parameters=f"cpu={percent}")
    chain.show([128], 2)
    chain.show(noise(256), 0)
    assert max(board.cpu_share(0.5) for _ in range(2)) <= 1.25 * percent / 100


def test_a_grey_pixel_does_not_make_text_flicker_where_loads_are_slow(board):
    board.use("pi5")
    chain = board.matrix("spi", 2, 8, parameters="cie1931")
    assert held_wobble(chain, "a grey that comes and goes") <= 0.05


def test_a_matrix_with_le_on_an_expander(board):
    tree = board.wire_matrix("spi", 1, 4, le=EXPANDER_BASE + 2)
    tree.device().set({"le-gpios": ["expander", 2, 0]})
    chain = board.bind(tree)
    simple, rich = (watch(board, chain, levels, 0.5, 1) for levels in ([255, 128], EVERY_BIT))
    assert simple.hz >= rich.hz >= 79 and max(simple.error, rich.error) <= 0.5


@pytest.mark.parametrize("wiring, rows", [("spi", 8), ("three-wire", 8), ("spi", 1)])
def test_light_never_falls_as_the_level_rises_on_a_slow_waking_board(board, wiring, rows):
    board.use("slow-waking")
    chain = frame_only(board, wiring, 1, rows)
    for levels in ([64, 127, 128], [31, 32, 255], [63, 64, 200], [15, 16, 17], [3, 191, 192]):
        chain.show([])
        assert rising(watch(board, chain, levels, 0.5).steps[:3]), levels


def test_the_spi_controller_is_kept_awake_while_periods_run(board):
    board.part.set(spi_runtime_pm=1)
    chain = board.chain("three-wire")
    chain.show(SPARSE, 0.1)
    before = board.part.read()["spi_suspends"]
    time.sleep(0.2)
    assert board.part.read()["spi_suspends"] == before
    chain.show([], 0.1)
    assert board.part.read()["spi_suspends"] == before + 1


def test_a_lower_limit_takes_effect_on_a_running_chain(board):
    chain = board.chain("spi", 16)
    chain.show(RAMP, 0.1)
    chain["max_cpu_percent"] = 5
    seen = watch(board, chain, RAMP, 1)
    assert seen.cpu == pytest.approx(0.05, rel=0.25) and seen.hz < 250


@pytest.mark.parametrize("refresh", [250, 1000, 5000])
def test_light_rises_with_the_level_beside_a_led_on_another_chip(board, refresh):
    chain = board.chain("spi", 2, parameters=f"refresh={refresh},cie1931")
    light = []
    for level in range(8, 40):
        chain.show([255, *[0] * 15, level], 0.02)
        light.append(look(chain.pins, 0.06 + 50 / int(chain["actual_refresh_hz"])).mean()[16])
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
    assert ever_lit(chain.pins.measure(0.3)) == [1]
    time.sleep(2.5)
    assert chain.pins.measure(0.1).duty()[:3] == [0, 1, 0]


def test_other_devices_wait_for_the_bus_for_at_most_a_period(board):
    chain = board.chain("spi", 16, parameters="cie1931")
    chain.show(RAMP, 0.1)
    board.part.set("clear", flood=1, flood_gap_us=300)
    time.sleep(0.3)
    assert 0 < board.part.read()["flood_wait_ns"] <= PERIOD_MS * 1e6


@pytest.mark.parametrize("name, load_us", [("quiet", 34), ("idle-pi4", 85)])
def test_the_driver_measures_the_board(board, name, load_us):
    """A load is a message, its bytes, and on the slower bus a wake-up."""
    board.use(name)
    chain = board.chain("spi", 16)
    seen = watch(board, chain, RAMP, 0.5)
    figures = own_figures(chain)

    # These two are running means, which each stall moves. The file shows them anew every 250 ms.
    later = []
    for _ in range(9):
        time.sleep(0.26)
        later.append(own_figures(chain))
    load, late = (median(int(each[key]) for each in later) for key in ("load_ns", "late_ns"))
    assert load == pytest.approx(1000 * load_us, rel=0.15)
    assert late == pytest.approx(15_000, rel=0.2)
    assert (int(figures["late_max_ns"]) > 100_000) == (int(figures["planes_cut"]) > 0) == \
        (name != "quiet")
    assert int(figures["cpu_permille"]) / 1000 == pytest.approx(seen.cpu, rel=0.4)
    assert int(figures["planes"]) > 1000
    assert (figures["bus_hz"], figures["oe"]) == ("10000000", "gpio")

    chain.show([255], 3)
    assert own_figures(chain)["cpu_permille"] == "0"


def test_8_rows_of_32_on_and_off(board):
    seen = watch(board, board.matrix("spi", 2, 8), [255, 0] * 128, 1)
    assert seen.hz == 250 and seen.cpu <= 0.07 and seen.full >= 0.1


def test_8_rows_of_32_with_every_level(board):
    board.use("loaded")
    seen = watch(board, board.matrix("spi", 2, 8), noise(256))
    assert seen.hz >= 140 and seen.cpu <= 0.25 and seen.error <= 1 and seen.wobble <= 0.1


def test_16_rows_of_64_with_every_level(board):
    chain = frame_only(board, "spi", 4, 16, True, parameters="cpu=75")
    seen = watch(board, chain, noise(1024), 0.3)
    assert seen.hz >= 150 and seen.cpu <= 0.75 and seen.error <= 1
