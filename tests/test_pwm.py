# SPDX-License-Identifier: GPL-2.0
"""A hardware PWM on /OE. All times are the cost model's."""

import contextlib
import itertools
import time
from pathlib import Path

import pytest

from rig.guest import meters, peers
from rig.guest.board import PWM_PIN, add_led, chain_paths, read, write
from rig.guest.scenes import TAKE_OVER_S, hand_over, pulses_darkness
from rig.overlay import Overlay
from support import DETECTING, PINMUX_BUS, PWM_BUS, ever_lit, failing_allocation, nothing_registered

pytestmark = pytest.mark.needs("dim")

PERIOD_NS = 50_000
LONGEST_DARK_NS = 25_000_000

PWM_FUNCTION = 3

# Each wiring and each Pi, with and without oe-gpios
SETUPS = [("spi", 5, True), ("gpio", 4, True), ("spi", 4, False), ("gpio", 5, False)]
on_each_setup = pytest.mark.parametrize("wiring, pi, oe_gpios", SETUPS)


def wire(board, wiring="spi", pi=5, oe_gpios=True, chips=2, parameters="", **knobs):
    board.pwm.set(pi=pi)
    tree = board.wire(wiring, chips, parameters=parameters, pwm=True, **knobs)
    if not oe_gpios:
        tree.device().set({"oe-gpios": None})
    return tree


def bind(board, *words, **more):
    return board.bind(wire(board, *words, **more))


def pwm_has_pad(board):
    return board.part.read().all("functions")[PWM_PIN] == PWM_FUNCTION


def light_asked(curve, level, global_brightness=255):
    lightness = 100 * level / 255
    light = lightness / 903.3 if lightness <= 8 else ((lightness + 16) / 116) ** 3
    return (light if curve == "cie1931" else level / 255) * global_brightness / 255


@pytest.mark.parametrize("wiring, pi, oe_gpios", [*SETUPS, ("three-wire", 5, True)])
def test_one_duty_takes_no_wake_up_and_no_clock(board, wiring, pi, oe_gpios):
    chain = bind(board, wiring, pi, oe_gpios)
    chain["global_brightness"] = 51
    chain.show([255, 0] * 16, TAKE_OVER_S)
    wakeups = meters.thread_wakeups()
    seen = chain.pins.measure(2)
    assert seen.duty() == pytest.approx([0.2, 0] * 16, rel=1e-3)
    assert seen.all("pulses")[0] == pytest.approx(seen["window_ns"] / PERIOD_NS, abs=1)
    assert seen["clocks"] == 0 and meters.thread_wakeups() == wakeups
    assert chain["actual_refresh_hz"] == "0"
    assert "oe pwm" in read(Path("/sys/kernel/debug/leds-stp16", chain.path.name, "timing"))


@pytest.mark.parametrize("pi, parameters", [
    (4, "oe_pwm=13"), (4, "oe_pwm=18"), (5, "oe_pwm=19,pwm_channel=3")])
def test_other_pads(board, pi, parameters):
    board.pwm.set(pi=pi)
    chain = board.chain("gpio", parameters=parameters)
    chain.show([51], TAKE_OVER_S)
    seen = chain.pins.measure(0.1)
    assert seen.duty()[0] == pytest.approx(0.2, rel=0.01) and seen["clocks"] == 0


@on_each_setup
def test_one_led_fades_without_a_clock(board, wiring, pi, oe_gpios):
    chain = bind(board, wiring, pi, oe_gpios)
    chain.show([0, 1], TAKE_OVER_S)
    chain.pins.set("clear")
    for level in [*range(1, 256, 16), 255, *range(254, 0, -16)]:
        chain.led(1)["brightness"] = level
        time.sleep(0.002)
    seen = chain.pins.read()
    assert seen["clocks"] == 0 and ever_lit(seen) == [1]


@pytest.mark.parametrize("curve", ["linear", "cie1931"])
@pytest.mark.parametrize("pi, width, shortest_ns", [(5, 16, 100), (4, 8, 200)])
def test_light_is_within_a_percent(board, pi, width, shortest_ns, curve):
    chain = bind(board, pi=pi, width=width)
    chain["brightness_curve"] = curve
    errors = {}
    for dimmed in (255, 254, 100, 7):
        chain["global_brightness"] = dimmed
        for level in (1, 2, 3, 5, 10, 11, 19, 20, 21, 50, 127, 200, 253, 254, 255):
            # The chips' shortest pulse, 80 times a second, is the faintest light.
            asked = max(light_asked(curve, level, dimmed), 80 * shortest_ns / 1e9)
            # So many pulses that the ends of the window hardly count
            seconds = 400 * max(PERIOD_NS, shortest_ns / asked) / 1e9
            chain.show([level], TAKE_OVER_S)
            errors[dimmed, level] = chain.pins.measure(seconds).duty()[0] / asked - 1
    assert {case: error for case, error in errors.items() if abs(error) > 0.01} == {}


def test_corrected_light_is_within_a_percent(board):
    chain = bind(board)
    errors = {}
    for correction in range(20, 44):
        write(chain.path / "dot_correction", bytes([correction]))
        chain.show([100], TAKE_OVER_S)
        errors[correction] = chain.pins.measure(0.1).duty()[0] * 255 ** 2 / 100 / correction - 1
    assert {case: error for case, error in errors.items() if abs(error) > 0.01} == {}


@pytest.mark.parametrize("correction", [255, 1])
@on_each_setup
def test_the_faintest_light_neither_blinks_nor_delays_a_change(board, wiring, pi, oe_gpios,
                                                               correction):
    chain = bind(board, wiring, pi, oe_gpios, parameters="cie1931,global=1")
    write(chain.path / "dot_correction", bytes([correction]))
    for phase in range(4):
        chain.show([1], 0.1 + phase / 200)
        assert 0 < chain.pins.measure(0.2).all("longest_dark_ns")[0] <= LONGEST_DARK_NS
        chain.pins.set("clear", watch=1)
        chain.show([0, 255], 0.1)
        seen = chain.pins.read()
        # The old period ends, and the new pattern's first one begins.
        assert seen.all("edges_ns")[0] - seen["start_ns"] <= 2 * LONGEST_DARK_NS


@pytest.mark.needs("faults")
@pytest.mark.parametrize("period_ns", [100, 200, 5_000_000, 1_000_000_000])
def test_a_period_that_would_not_work_is_replaced(board, log, period_ns):
    tree = wire(board)
    tree.device().set({"pwms": ["pwm", 0, period_ns, 1]})
    chain = board.bind(tree)
    assert f"pwms: the period is {period_ns} ns" in log()
    # The first detection takes several passes, to learn the chips' timing.
    for level, wobble in ((20, 0.1), (20, 0.03), (200, 0.03)):
        chain.show([level], TAKE_OVER_S)
        assert 255 * meters.look(chain.pins, 0.1).mean()[0] == pytest.approx(level, rel=0.01)
        chain.pins.set("clear", wobble=1)
        time.sleep(0.1)
        chain["fault_detect"] = 1
        time.sleep(0.1)
        assert chain.pins.read().wobble()[0] <= wobble


@pytest.mark.parametrize("wiring", ["spi", "gpio"])
def test_full_light_has_no_gaps_on_a_pi5(board, wiring):
    board.use("pi5")
    chain = bind(board, wiring)
    for before in ([], [100], [100, 30]):
        chain.show(before, TAKE_OVER_S)
        chain.show([255], 3)
        assert chain.pins.measure(0.01)["blank_ns"] == 0 and not pwm_has_pad(board)


def test_the_period_grows_only_for_a_pulse_that_the_chips_would_miss(board):
    chain = bind(board)
    periods = {}
    for dimmed in (255, 128, 25):
        chain["global_brightness"] = dimmed
        chain.show([1], TAKE_OVER_S)
        periods[dimmed] = board.pwm.read().all("channel0")[2:]
    assert periods == {255: [45_900, 180], 128: [50_800, 100], 25: [260_100, 100]}


@pytest.mark.parametrize("wiring, pi, oe_gpios, chips, parameters", [
    *((*setup, 2, "") for setup in SETUPS),
    ("spi", 5, True, 16, ""), ("spi", 5, True, 2, "global=40"), ("spi", 5, True, 2, "global=10"),
    ("spi", 4, True, 2, "cie1931"), ("spi", 4, True, 16, "cie1931"),
    ("gpio", 5, True, 16, "cie1931"), ("spi", 5, True, 16, "cie1931,global=40")])
def test_a_hand_over_is_a_small_step_and_no_flash(board, wiring, pi, oe_gpios, chips, parameters):
    """From level 8 up, the light keeps within the planes' darkness and 5 %.

    Levels 1 to 7 are a few rounded pulses. They may dip by a quarter, but must not flash.
    """
    chain = bind(board, wiring, pi, oe_gpios, chips, parameters)
    darkness = pulses_darkness(board, chain)
    for levels, dip, rise in (((8, 16, 128, 255), darkness + 0.05, 0.05), ((1, 2, 3), 0.25, 0.1)):
        seen = {level: hand_over(chain, level) for level in levels}
        assert all(1 - dip <= least and most <= 1 + rise for least, most in seen.values()), seen


def test_no_plane_is_dimmed_by_a_pwm_that_keeps_the_pad(board):
    chain = bind(board, oe_gpios=False)
    for step in range(5):
        chain.show([], 0.01)
        chain.show([4, 4, 0], TAKE_OVER_S + 1e-5 * step)
        chain.pins.set("clear", watch=2)
        chain.show([4, 4, 255], 0.001)
        rise, fall = [*chain.pins.read().all("edges_ns"), float("inf")][:2]
        assert fall - rise > PERIOD_NS
        time.sleep(0.004)
        assert chain.pins.read().all("longest_lit_ns")[0] > 10_000


def test_the_pad_does_not_change_hands_for_every_frame(board):
    chain = bind(board)
    chain.show([100, 50])
    before = board.pwm.read()["settings"]
    for step in range(20):
        chain.show([100, 50 + 50 * (step % 2)], 0.017)
    assert board.pwm.read()["settings"] == before


@on_each_setup
def test_a_new_pattern_never_gets_the_old_ones_duty(board, wiring, pi, oe_gpios):
    chain = bind(board, wiring, pi, oe_gpios)
    chain.show([250, 0], TAKE_OVER_S)
    for step in range(10):
        chain.show([250, 0], 0.002 + 7e-6 * step)
        chain.pins.set("clear")
        chain.show([0, 51], 0.002)
        assert chain.pins.read().all("longest_lit_ns")[1] == PERIOD_NS / 5
        chain.pins.set("clear")
        chain.show([0, 51], 0)
        chain.show([250, 0], 0.002)
        assert chain.pins.read().all("longest_lit_ns")[1] <= PERIOD_NS / 5


@pytest.mark.parametrize("persists", [0, 1])
@on_each_setup
def test_no_garbage_at_probe_unbind_or_rebind(board, wiring, pi, oe_gpios, persists):
    board.part.set(gpio_persists=persists)
    chain = bind(board, wiring, pi, oe_gpios)
    assert chain.pins.read()["most_lit"] == 0
    for levels in ([], [100], [255], [100, 30]):
        chain.show(levels, TAKE_OVER_S)
        chain.pins.set("clear")
        chain.unbind()
        assert chain.lit() == [] and set(ever_lit(chain.pins.read())) <= {0, 1}
        chain.pins.set("power")
        assert chain.pins.read().all("latched")
        chain.bind()
        assert chain.lit() == [] and chain.pins.read()["most_lit"] == 0


@on_each_setup
def test_suspend_and_resume(board, log, wiring, pi, oe_gpios):
    tree = wire(board, wiring, pi, oe_gpios)
    add_led(tree.device(), 0)
    add_led(tree.device(), 1, {"retain-state-suspended": True})
    chain = board.bind(tree)
    for levels, loses_power in (([51, 51], 0), ([51, 0], 1)):
        chain.show(levels, 0.2)
        chain.pins.set("clear", off_in_suspend=loses_power)
        before = len(log())
        board.suspend()
        time.sleep(TAKE_OVER_S)
        assert f"chain0 has [{'1' * bool(levels[1])}] lit" in log()[before:]
        assert set(ever_lit(chain.pins.read())) <= {0, 1}
        seen = chain.pins.measure(0.1)
        assert seen.duty()[:2] == pytest.approx([level / 255 for level in levels], rel=0.01)
        assert seen["clocks"] == 0


@pytest.mark.parametrize("levels", [[], [51], [51, 204]], ids=["dark", "pwm", "planes"])
@on_each_setup
def test_suspend_with_a_pwm_that_must_be_disabled(board, log, wiring, pi, oe_gpios, levels):
    """As an STM32's must. The chips lose power, and the disabled channel's level would light."""
    board.pwm.set(refuses_suspend=1)
    chain = bind(board, wiring, pi, oe_gpios, off_in_suspend=1)
    chain.show(levels, 0.2)
    chain.pins.set("clear")
    board.suspend()
    time.sleep(0.2)
    assert "at suspend, chain0 has [] lit" in log()
    assert ever_lit(chain.pins.read()) == list(range(len(levels)))
    assert meters.look(chain.pins, 0.1).mean()[0] == pytest.approx(0.2 * bool(levels), rel=0.03)


@pytest.mark.needs("faults")
@pytest.mark.parametrize("pi", [4, 5])
@pytest.mark.parametrize("wiring", DETECTING)
def test_detection_borrows_the_pad(board, wiring, pi):
    chain = bind(board, wiring, pi, open="3,20")
    chain.show([51] * 8, TAKE_OVER_S)
    chain["fault_detect"] = 1
    assert chain["faults"] == "3,20"
    time.sleep(0.02)
    seen = chain.pins.measure(0.1)
    assert seen.duty()[:9] == pytest.approx([0.2] * 8 + [0], rel=0.01) and seen["clocks"] == 0


@pytest.mark.needs("faults")
def test_no_detection_where_the_pad_cannot_be_a_gpio(board, log):
    assert "faults" not in bind(board, oe_gpios=False)
    assert "no fault detection without" in log() and "oe-gpios" in log()


def test_a_pad_that_is_always_the_pwms_needs_no_pin_states(board):
    tree = wire(board, oe_gpios=False)
    pad = tree.fragment("gpio").child("oe").set({"brcm,pins": PWM_PIN, "brcm,function": 4})
    tree.fragment("pwm").set({"pinctrl-names": "default", "pinctrl-0": [pad]})
    tree.device().set(dict.fromkeys(["pinctrl-names", "pinctrl-0", "pinctrl-1"]))
    chain = board.bind(tree)
    chain.show([51], TAKE_OVER_S)
    assert chain.pins.measure(0.1).duty()[:2] == pytest.approx([0.2, 0], rel=0.01)


@pytest.mark.parametrize("props, message", [
    ({"pwms": ["pwm", 9, PERIOD_NS, 1]}, "cannot get pwms, channel 9 of pwm"),
    ({"pwms": ["gpio", 0, PERIOD_NS, 1]}, "cannot get pwms: it names no PWM controller"),
    ({"pinctrl-names": None}, 'pwms with oe-gpios needs pinctrl-names "pwm" and "gpio"')])
def test_a_bad_pwm_is_named(board, log, props, message):
    tree = wire(board)
    tree.device().set(props)
    board.apply(tree)
    time.sleep(0.05)
    assert message in log()
    assert nothing_registered() and board.chains[0].read()["most_lit"] == 0


def test_a_disabled_pwm_is_named(board, log):
    tree = board.wire("gpio")
    tree.device().set({"pwms": ["pwm", 0, PERIOD_NS, 1], "oe-gpios": None})
    board.apply(tree)
    time.sleep(0.05)
    assert "cannot get pwms, channel 0 of pwm: its controller is disabled" in log()
    assert nothing_registered()


def test_a_busy_pwm_is_named(board, log):
    board.pwm.set(pi=4)
    board.apply(peers.add_pwm_led(Overlay(), pin=18))
    time.sleep(0.05)
    board.apply(wire(board, pi=4))
    time.sleep(0.05)
    assert "cannot get pwms, channel 0 of pwm: something else has it" in log()
    assert board.chains[0].read()["most_lit"] == 0


def test_a_pwm_that_fails_at_probe_is_named(board, log):
    tree = wire(board)
    board.part.set(fail_buses=PWM_BUS, fail_count=-1)
    board.apply(tree)
    time.sleep(0.05)
    assert "pwms: cannot set the PWM on /OE" in log()
    assert nothing_registered() and board.chains[0].read()["most_lit"] == 0


@pytest.mark.parametrize("oe_gpios", [True, False])
def test_a_chain_that_binds_despite_a_lack_of_memory_lights(board, oe_gpios):
    tree = wire(board, "gpio", oe_gpios=oe_gpios, chips=1, parameters="global=51")
    add_led(tree.device(), 0, {"default-state": "on"})
    chain = board.bind(tree)
    refused, dark = 0, []
    with open(chain.driver / "bind", "wb", buffering=0) as bind_file:
        for nth in itertools.count(1):
            if chain_paths():
                chain.unbind()
            with contextlib.suppress(OSError), failing_allocation(nth) as reached:
                bind_file.write(chain.path.name.encode())
            if chain_paths():
                time.sleep(0.1)
                dark += [nth] * (ever_lit(chain.pins.measure(0.01)) != [0])
            else:
                refused += 1
            if not reached:
                break
    assert dark == [] and refused > 20


@pytest.mark.parametrize("late", [0, 1])
@on_each_setup
def test_a_pwm_that_fails_is_named_once_and_tried_again(board, log, wiring, pi, oe_gpios, late):
    chain = bind(board, wiring, pi, oe_gpios)
    chain.show([51], TAKE_OVER_S)
    board.part.set(fail_buses=PWM_BUS, fail_count=-1, fail_late=late)
    chain.show([204], 3)
    chain.show([51], 1)
    assert log().count("pwms: cannot set the PWM on /OE") == 1
    board.part.set(fail_buses=0)
    time.sleep(1)
    assert chain.pins.measure(0.1).duty()[:2] == pytest.approx([0.2, 0], rel=0.01)


@pytest.mark.parametrize("late", [0, 1])
@pytest.mark.parametrize("bus", [PWM_BUS, PINMUX_BUS], ids=["pwm", "pin mux"])
def test_any_step_of_a_hand_over_may_fail(board, bus, late):
    chain = bind(board)
    for skip in range(4):
        chain.pins.set("clear")
        board.part.set(fail_buses=bus, fail_skip=skip, fail_count=1, fail_late=late)
        for levels in ([51, 0], [51, 204], [102, 0]):
            chain.show(levels, 0.15)
        assert ever_lit(chain.pins.read()) == [0, 1]
        seen = chain.pins.measure(0.1)
        assert seen.duty()[:2] == pytest.approx([0.4, 0], rel=0.01) and seen["clocks"] == 0
