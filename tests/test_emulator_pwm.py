# SPDX-License-Identifier: GPL-2.0
"""The emulated PWM controller, proved with mainline's leds-pwm and the PWM class."""

import time
from pathlib import Path

import pytest

from rig.guest import meters, peers
from rig.guest.board import LEDS, PWM_PIN, SPI_PINS, Files, write
from rig.overlay import Overlay
from support import PWM_BUS, expect_breach, fails

PWM_CHIP = Path("/sys/class/pwm/pwmchip0")
PAD_OUTPUT, PAD_PWM = 1, 3


def dim(level):
    write(LEDS / "peer-oe/brightness", level)
    time.sleep(0.01)


@pytest.fixture
def chips(board, pins):
    """A chain with outputs 0 and 9 latched, to have its /OE moved to a PWM's pad."""
    def plug(pin=PWM_PIN, **knobs):
        pins.take_chain()
        board.wire("gpio", 1, parameters=f"oe_pwm={pin}", **knobs)
        pins.load(16, {0, 9})
        return board.chains[0]
    return plug


@pytest.fixture
def channel(board):
    """Channel 0 in sysfs, with GPIO 12 given to it."""
    def export(pi):
        board.pwm.set(pi=pi)
        tree = Overlay()
        controller = tree.fragment("pwm")
        mux = tree.fragment("gpio").child("oe").set({"brcm,pins": PWM_PIN, "brcm,function": 4})
        controller.set({"status": "okay", "pinctrl-names": "default", "pinctrl-0": [mux]})
        board.apply(tree)
        time.sleep(0.02)
        write(PWM_CHIP / "export", 0)
        files = Files(PWM_CHIP / "pwm0")
        for name, value in (("period", 1_000_000), ("polarity", "inversed"), ("enable", 1)):
            files[name] = value
        return files
    return export


@pytest.mark.parametrize("pi", [4, 5])
def test_74x164_with_leds_pwm_dims_exactly_and_for_free(board, pi):
    board.pwm.set(pi=pi)
    board.pull_up(PWM_PIN)
    chips = board.chains[0]
    chips.set("power", **{**SPI_PINS, "chips": 16, "le": 8, "oe": PWM_PIN})
    board.apply(peers.dimmed_shift_register_leds(256, False, range(3)))
    time.sleep(0.1)
    write(LEDS / "peer1/brightness", 1)
    for level, lit_ns in ((1, 200), (51, 10_000), (254, 49_800)):
        dim(level)
        seen = chips.measure(1)
        assert seen.duty()[:3] == [0, pytest.approx(lit_ns / 50_000, rel=1e-4), 0]
        assert seen.all("pulses")[1] == pytest.approx(seen["window_ns"] / 50_000, abs=1)
        assert seen.all("longest_lit_ns")[1] == seen["longest_row_ns"] == lit_ns
        assert seen.all("longest_dark_ns")[1] == 50_000 - lit_ns
        assert seen["blank_ns"] + seen.all("light_ns")[1] == seen["window_ns"]
        assert seen["clocks"] == 0
    assert meters.wobble(chips, 0.3) == [0.0] * 256
    assert board.cpu_share(1) < 0.001


@pytest.mark.parametrize("extra_tick, gaps", [(0, 0), (1, 100)])
def test_the_pi5s_extra_tick_leaves_a_gap_at_full_duty(board, chips, channel, extra_tick, gaps):
    board.pwm.set(extra_tick=extra_tick)
    chain, pwm = chips(), channel(5)
    pwm["duty_cycle"] = 1_000_000
    time.sleep(0.002)
    seen = chain.measure(0.1)
    assert seen["blank_ns"] == pytest.approx(20 * gaps, abs=20 * extra_tick)
    board.part.set("forgive")


def test_a_million_pulses_are_counted_exactly(board, chips):
    chain = chips()
    board.apply(peers.add_pwm_led(Overlay()))
    time.sleep(0.02)
    dim(102)
    chain.set(watch=1)
    seen = chain.measure(60)
    assert seen.all("light_ns")[9] == pytest.approx(0.4 * seen["window_ns"], abs=20_000)
    assert seen["longest_turn_ns"] == seen.all("light_ns")[9]


def test_a_slow_pwm_wobbles(board, chips):
    chain = chips()
    board.apply(peers.add_pwm_led(Overlay(), period_ns=40_000_000))
    time.sleep(0.02)
    dim(128)
    time.sleep(0.05)
    assert meters.wobble(chain)[9] == pytest.approx(0.333, abs=0.01)


@pytest.mark.parametrize("pi, pin, number, lights", [
    (4, 13, 1, True), (4, 18, 0, True), (4, 19, 1, True), (4, 19, 0, False),
    (5, 13, 1, True), (5, 18, 2, True), (5, 19, 3, True), (5, 18, 0, False)])
def test_each_pad_has_its_models_channel(board, chips, pi, pin, number, lights):
    board.pwm.set(pi=pi, disabled_level=1)
    chain = chips(pin)
    board.apply(peers.add_pwm_led(Overlay(), pin, number))
    time.sleep(0.02)
    dim(51)
    assert chain.measure(0.1).duty()[9] == pytest.approx(0.2 * lights, abs=0.001)


def test_a_duty_waits_for_the_end_of_the_period(chips, channel):
    chain, pwm = chips(), channel(5)
    chain.set("clear")
    for duty in (600_000, 100_000, 0, 900_010, 0):
        pwm["duty_cycle"] = duty
        time.sleep(0.0023)
    edges = chain.read().all("edges_ns")
    rises, falls = edges[::2], edges[1::2]
    assert {(rise - rises[0]) % 1_000_000 for rise in rises} == {0}
    assert {fall - rise for rise, fall in zip(rises, falls)} == {600_000, 100_000, 900_020}


@pytest.mark.parametrize("pi, lit", [(4, []), (5, [0, 9])])
def test_a_pi_5_forgets_the_inversion_and_any_disabled_channel_lights(board, chips, channel, pi,
                                                                      lit):
    chain, pwm = chips(), channel(pi)
    assert chain.read().all("lit") == []
    write(PWM_CHIP / "unexport", 0)
    board.pwm.set(disabled_level=1)
    write(PWM_CHIP / "export", 0)
    assert chain.read().all("lit") == lit
    board.pwm.set(disabled_level=0)
    pwm["enable"] = 0
    assert chain.read().all("lit") == [0, 9]


def test_too_short_a_pulse_is_a_breach(board, chips, channel):
    chips()
    pwm = channel(4)
    for duty in (100, 80):
        assert board.breaches() == []
        pwm["duty_cycle"] = duty
        time.sleep(0.01)
    pwm["duty_cycle"] = 0
    time.sleep(0.002)
    expect_breach(board, "an /OE pulse was 80 ns")


def test_a_setting_takes_3_us(board, channel):
    pwm = channel(5)
    before = board.part.read()["now_ns"]
    for duty in range(1, 101):
        pwm["duty_cycle"] = duty
    assert board.part.read()["now_ns"] - before == pytest.approx(100 * 3000, rel=0.1)


@pytest.mark.parametrize("late", [0, 1])
def test_a_setting_can_fail(board, chips, channel, late):
    chain, pwm = chips(), channel(5)
    board.part.set(fail_buses=PWM_BUS, fail_count=1, fail_late=late)
    with fails(70):
        pwm["duty_cycle"] = 1_000_000
    time.sleep(0.002)
    assert chain.read().all("lit") == [0, 9] * late


def test_the_pad_is_the_pwms_until_its_state_is_left(board, pins, chips):
    chain = chips()
    board.apply(peers.add_pwm_led(Overlay()))
    time.sleep(0.02)
    with fails(22, 16):
        pins.request(PWM_PIN, True)
    board.unload()
    assert chain.measure(0.01).all("light_ns")[9] == 0
    board.part.set(pull_up="")
    assert chain.read().all("lit") == [0, 9]


@pytest.mark.parametrize("pi", [4, 5])
def test_pin_states_on_the_chains_node_hand_the_pad_over(board, pi):
    board.pwm.set(pi=pi)
    chain = board.chain(pwm=True)
    for levels, function in (([128, 128], PAD_PWM), ([128, 30], PAD_OUTPUT), ([9], PAD_PWM)):
        chain.show(levels, 1.5)
        assert board.part.read().all("functions")[PWM_PIN] == function


def test_it_can_refuse_to_suspend_while_a_channel_is_enabled(board, channel):
    files = channel(4)
    board.pwm.set(refuses_suspend=1)
    board.suspend()
    # The PWM class disables an exported channel for the suspend. A freed one goes on running.
    assert files["enable"] == "1"
    write(PWM_CHIP / "unexport", 0)
    with fails(16):
        board.suspend()
