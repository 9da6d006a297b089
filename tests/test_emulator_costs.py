# SPDX-License-Identifier: GPL-2.0
"""The emulator's cost model and its boards."""

import fcntl
import os
import struct
import time
from statistics import median

import pytest

from rig import planner_instructions
from rig.guest.board import BOARDS, LEDS, QUIET, write
from rig.guest.pins import CLK, SDO
from rig.overlay import Overlay

SPI_SET_SPEED = 0x40046b04


def during(board, work):
    """How much each of the board's counters grows."""
    before = board.part.read()
    work()
    after = board.part.read()
    grown = {key: after[key] - before[key]
             for key in ("now_ns", "idle_ns", "busy_ns", "timer_irqs", "wake_ups")}
    return grown | {"cpu_ns": grown["now_ns"] - grown["idle_ns"]}


def lateness_us(naps):
    found = []
    for _ in range(naps):
        start = time.monotonic_ns()
        time.sleep(0.0005)
        found.append((time.monotonic_ns() - start) / 1000 - 500)
    return found


@pytest.fixture
def spidev(board):
    tree = Overlay()
    tree.fragment("spi0").set({"status": "okay"})
    board.apply(tree)
    time.sleep(0.1)
    with open("/dev/spidev0.0", "wb", buffering=0) as bus:
        fcntl.ioctl(bus, SPI_SET_SPEED, struct.pack("I", 10_000_000))
        yield bus


def test_a_gpio_takes_100_ns(board, pins):
    pins.take_chain()
    cost = during(board, lambda: [pins.pulse(CLK) for _ in range(100)])
    assert cost["now_ns"] == pytest.approx(200 * 100 + 3000 * cost["timer_irqs"], abs=600)


def test_a_sleep_costs_an_interrupt_and_a_wake_up(board, no_slack):
    late = sorted(lateness_us(300))
    # From 3 + 7 to 3 + 17 µs. The very ends are moved by ticks, and by the clock's steps.
    assert [late[30], late[150], late[270]] == pytest.approx([11, 15, 19], abs=1.25)
    cost = during(board, lambda: [time.sleep(0.0005) for _ in range(300)])
    assert cost["wake_ups"] == pytest.approx(300, abs=15)
    assert cost["cpu_ns"] / 300 == pytest.approx(3000 + 12000, rel=0.1)


@pytest.mark.parametrize("percent, size, wire_ns, asleep", [
    (100, 32, 28_800, False), (100, 33, 29_700, False), (100, 34, 27_200, True),
    (100, 512, 409_600, True), (40, 12, 27_000, False), (40, 32, 64_000, True)])
def test_short_spi_transfers_are_polled_and_long_ones_sleep(board, spidev, percent, size, wire_ns,
                                                            asleep):
    board.part.set(spi_percent=percent, wake_up_min_ns=12000, wake_up_max_ns=12000)
    cost = during(board, lambda: [spidev.write(bytes(size)) for _ in range(100)])
    assert cost["wake_ups"] == pytest.approx(100 * asleep, abs=5)
    assert cost["now_ns"] / 100 == pytest.approx(5000 + wire_ns + 15_000 * asleep, abs=1000)
    assert cost["idle_ns"] / 100 == pytest.approx(wire_ns * asleep, abs=1000)


@pytest.mark.parametrize("name, stalled, irqs_off_us, thread_late_us", [
    ("quiet", 0, (0, 18), (0, 45)),
    ("loaded", 163 / 3000 + 9 / 1000, (7, 30), (200, 360)),
    ("idle-pi4", 163 / 3000 + 9 / 1000, (7, 30), (200, 360)),
    ("pi5", 163 / 3000 + 9 / 1000, (7, 30), (200, 360)),
    ("harsh", 163 / 3000, (250, 320), (200, 360))])
def test_the_boards_stall_as_described(board, no_slack, name, stalled, irqs_off_us, thread_late_us):
    board.use(name)
    cost = during(board, lambda: time.sleep(2))
    assert cost["busy_ns"] / cost["now_ns"] == pytest.approx(stalled, rel=0.1)
    assert board.cpu_share(1) == pytest.approx(0, abs=0.001)
    assert thread_late_us[0] < max(lateness_us(600)) < thread_late_us[1]

    board.part.set("clear", irq_probe=1)
    time.sleep(0.15)
    assert irqs_off_us[0] < board.part.read()["irq_latency_ns"] / 1000 < irqs_off_us[1]


def test_the_quiet_board_is_the_one_that_a_test_starts_on(board):
    knobs = board.part.read()
    assert {name: knobs[name] for name in QUIET} == QUIET
    assert all(changes.keys() <= QUIET.keys() for changes in BOARDS.values())


@pytest.mark.parametrize("name, late_us, cpu_us", [
    ("quiet", 15, 15), ("dozing", 215, 15), ("slow-waking", 203, 203)])
def test_lateness_and_cpu_time_can_differ(board, no_slack, name, late_us, cpu_us):
    board.use(name)
    late = []
    cost = during(board, lambda: late.extend(lateness_us(400)))
    assert median(late) == pytest.approx(late_us, rel=0.1)
    assert cost["cpu_ns"] / 400 == pytest.approx(1000 * cpu_us, rel=0.1)


@pytest.mark.parametrize("runtime_pm", [0, 1])
def test_runtime_pm_without_a_delay_suspends_after_each_message(board, request, runtime_pm):
    board.part.set(spi_runtime_pm=runtime_pm)
    bus = request.getfixturevalue("spidev")
    before = board.part.read()["spi_suspends"]
    cost = during(board, lambda: [(bus.write(bytes(2)), time.sleep(0.001)) for _ in range(50)])
    assert board.part.read()["spi_suspends"] - before == 50 * runtime_pm
    assert cost["wake_ups"] == pytest.approx(50 + 50 * runtime_pm, abs=5)


def test_a_zero_has_long_stalls(board, no_slack):
    board.use("zero")
    late = []
    for _ in range(10):
        late += lateness_us(1500)
    assert median(late) == pytest.approx(60, rel=0.15)
    assert 3000 < max(late) < 11_000 and 3 <= sum(us > 1000 for us in late) <= 18


def test_a_pi5_sleeps_in_every_transfer_and_reads_its_gpios_slowly(board, spidev, pins):
    board.use("pi5")
    board.part.set(loaded=0)
    cost = during(board, lambda: [spidev.write(bytes(2)) for _ in range(100)])
    assert cost["wake_ups"] == 100 and cost["cpu_ns"] / 100 == pytest.approx(35_000, rel=0.1)
    pins.request(SDO, False)
    assert during(board, lambda: [pins.get(SDO) for _ in range(100)])["now_ns"] == \
        pytest.approx(150_000, rel=0.05)


@pytest.mark.parametrize("name, ns", [("quiet", 1), ("zero", 4)])
def test_each_new_picture_is_charged_for(board, name, ns):
    chain = board.chain()
    assert board.part.read()["plan_instructions"] == planner_instructions(16)
    board.use(name)
    chain.show([100, 50], 2)
    plans, spent = board.part.read()["plans"], []
    for instructions in (0, 2_000_000):
        board.part.set(plan_instructions=instructions, loaded=0, long_stalls=0)
        spent.append(during(board, lambda: chain.show([100, 60 + len(spent)], 0.02))["cpu_ns"])
    assert board.part.read()["plans"] == plans + 2
    assert spent[1] - spent[0] == pytest.approx(2_000_000 * ns, rel=0.25)


def test_the_probe_finds_how_long_interrupts_are_off(board):
    """A wake-up is such a stretch, and its length is a knob."""
    board.part.set(wake_up_min_ns=40_000, wake_up_max_ns=40_000, irq_probe=1)
    board.part.set("clear")
    lateness_us(100)
    assert board.part.read()["irq_latency_ns"] == pytest.approx(40_000, abs=2500)


def test_a_timers_handler_is_timed_without_its_entry_or_a_stall(board):
    """The pattern trigger sets its LED in a timer's handler."""
    tree = Overlay()
    tree.fragment("/").child("leds").set({"compatible": "gpio-leds"}).child("led").set({
        "label": "lamp", "gpios": ["gpio", 26, 0], "linux,default-trigger": "pattern"})
    board.apply(tree)
    time.sleep(0.02)
    write(LEDS / "lamp/hr_pattern", "1 1 1 0 0 1 0 0")
    board.use("harsh")
    board.part.set("clear", gpio_ns=7000)
    time.sleep(0.3)
    assert board.part.read()["handler_ns"] == 7000
    write(LEDS / "lamp/trigger", "none")
    board.part.set("clear")
    assert board.part.read()["handler_ns"] == 0


def test_the_other_device_can_send_4_kib(board, spidev):
    board.wire("spi")
    board.part.set("clear", flood=1, flood_bytes=4096)
    time.sleep(0.02)
    board.part.set(flood=0)
    seen = board.part.read()
    assert board.chains[0].read()["clocks"] == seen["flood_messages"] * 4096 * 8 > 0
    assert seen["flood_wait_ns"] == pytest.approx(4096 * 1000, rel=0.02)


def test_spi1_works_beside_spi0(board, spidev):
    tree = Overlay()
    mux = tree.fragment("gpio").child("spi1-pins").set({
        "brcm,pins": [19, 20, 21], "brcm,function": 3})
    tree.fragment("spi1").set({
        "status": "okay", "pinctrl-names": "default", "pinctrl-0": [mux],
        "cs-gpios": ["gpio", 18, 1], "#address-cells": 1, "#size-cells": 0,
    }).child("spidev@0").set({
        "compatible": "rohm,dh2228fv", "reg": 0, "spi-max-frequency": 1_000_000})
    board.apply(tree)
    time.sleep(0.02)
    board.chains[0].set("power", chips=1, clk=21, sdi=20, le=18, oe=-1, sdo=19)
    fd = os.open("/dev/spidev1.0", os.O_WRONLY)
    os.write(fd, b"\x80\x05")
    os.close(fd)
    spidev.write(b"\xff\xff")
    assert board.chains[0].read().all("latched") == [0, 2, 15]
