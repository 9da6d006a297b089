# SPDX-License-Identifier: GPL-2.0
"""Triggers: their light beside leds-gpio's, what frames do to them, and blinking in step."""

import fcntl
import socket
import struct
import time

import pytest

from rig import lacking
from rig.guest import blinking, peers
from rig.guest.board import LEDS, Files, read_bytes
from support import add_led, ever_lit

pytestmark = pytest.mark.needs()

SIOCSIFFLAGS, IFF_UP = 0x8914, 1

# What each trigger's files are given. FULL stands for the LED's max_brightness.
SETTINGS = {
    "timer": {"delay_on": 100, "delay_off": 300},
    "oneshot": {"delay_on": 1000, "delay_off": 100},
    "transient": {"duration": 700, "state": 1},
    "heartbeat": {},
    "default-on": {},
    "pattern": {"pattern": "FULL 200 FULL 0 0 400 0 0"},
    "netdev": {"device_name": "lo", "link": 1, "rx": 1, "interval": 100},
    "panic": {},
}


def start(led, trigger, **settings):
    led["trigger"] = trigger
    for name, value in settings.items():
        led[name] = str(value).replace("FULL", led["max_brightness"])


def blink(led, on_ms, off_ms):
    start(led, "timer", delay_on=on_ms, delay_off=off_ms)


def frame_of(chain):
    return list(read_bytes(chain.path / "frame"))


def blink_level(chain, output):
    """The greatest byte that the output has in a second"""
    levels = set()
    for _ in range(20):
        time.sleep(0.05)
        levels.add(frame_of(chain)[output])
    assert len(levels) == 2 and 0 in levels
    return max(levels)


def assert_in_step(chain, outputs, period_s):
    """Each load changes them all, so they have the same light and no load is without an edge."""
    reading = chain.pins.measure(4 * period_s)
    assert len({reading.all("light_ns")[output] for output in outputs}) == 1
    assert reading["loads"] == 8 and reading["most_lit"] == len(outputs)


@pytest.fixture
def send_packet():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
        fcntl.ioctl(own, SIOCSIFFLAGS, struct.pack("16sH14x", b"lo", IFF_UP))
        own.bind(("127.0.0.1", 0))
        yield lambda: own.sendto(b"x", own.getsockname())
        fcntl.ioctl(own, SIOCSIFFLAGS, struct.pack("16sH14x", b"lo", 0))


@pytest.mark.parametrize("byte", [None, 0, 255], ids=["alone", "dark frames", "lit frames"])
def test_every_trigger_gives_the_light_that_it_gives_with_leds_gpio(board, send_packet, byte):
    chain = board.chain("gpio")
    board.wire("three-wire", parameters="no_oe", index=1)
    board.apply(peers.shift_register_leds(16, False, range(16)))
    time.sleep(0.1)
    assert set(chain.led(0)["trigger"].split()) == {"[none]", *SETTINGS}

    pairs = {trigger: (chain.led(output), Files(LEDS / f"peer{output}"))
             for output, trigger in enumerate(SETTINGS)}
    for trigger, pair in pairs.items():
        for led in pair:
            start(led, trigger, **SETTINGS[trigger])
    time.sleep(1)

    for pins in board.chains[:2]:
        pins.set("clear")
    for trigger, name in (("oneshot", "shot"), ("transient", "activate")):
        for led in pairs[trigger]:
            led[name] = 1
    for step in range(8 * 60):
        if step % 60 == 30:
            send_packet()
        if byte is not None:
            chain.show([byte] * 16, 0)
        time.sleep(1 / 60)
    ours, theirs = (pins.read() for pins in board.chains[:2])

    # The class's blinking is late by a jiffy or two at each edge, and the driver's is not.
    for output, trigger in enumerate(SETTINGS):
        assert ours.duty()[output] == pytest.approx(theirs.duty()[output], abs=0.02), trigger
        assert abs(ours.all("pulses")[output] - theirs.all("pulses")[output]) <= \
            2 * (trigger == "timer"), trigger
    assert ever_lit(theirs) == list(range(7)) and theirs.all("pulses")[6] >= 7
    assert ever_lit(ours) == [*range(7), *(range(8, 16) if byte else [])]


@pytest.mark.needs("dim")
@pytest.mark.parametrize("way", ["brightness", "frame"])
@pytest.mark.parametrize("level, blinks_at", [(255, 255), (40, 40), (0, 255)])
def test_a_blink_starts_from_the_last_write(board, way, level, blinks_at):
    chain = board.chain()
    chain.led(0)["brightness"] = 5
    if way == "frame":
        chain.show([level])
    else:
        chain.led(0)["brightness"] = level
    chain.led(0)["trigger"] = "timer"
    assert blink_level(chain, 0) == blinks_at


@pytest.mark.needs("dim")
def test_only_a_write_to_brightness_changes_the_level_of_a_blink(board):
    chain = board.chain()
    led = chain.led(0)
    led["trigger"] = "timer"
    for _ in range(4):
        chain.show([5], 0.3)
        assert led["brightness"] == "255"
    assert blink_level(chain, 0) == 255
    led["brightness"] = 70
    assert blink_level(chain, 0) == 70

    # As with the class's own blinking, the level outlasts a pause.
    led["delay_on"] = 0
    led["delay_on"] = 300
    assert blink_level(chain, 0) == 70


@pytest.mark.parametrize("on_ms, off_ms, duty", [(0, 100, 0), (100, 0, 1), (2**31, 100, 1)])
def test_delays_that_are_no_blink_give_steady_light(board, on_ms, off_ms, duty):
    chain = board.chain()
    blink(chain.led(0), 20, 20)
    time.sleep(0.1)
    chain.led(0)["brightness"] = 0
    blink(chain.led(0), on_ms, off_ms)
    time.sleep(1.2)
    reading = chain.pins.measure(2)
    assert reading.duty()[0] == duty and reading["loads"] == 0


def test_a_blink_lights_at_once_and_is_in_step_within_a_period(board):
    chain = board.chain()
    blink(chain.led(0), 100, 900)
    for output in range(1, 8):
        time.sleep(0.3)
        blink(chain.led(output), 100, 900)
        assert output in chain.lit(0.001) and output in chain.lit(0.09)
    time.sleep(0.91)
    assert_in_step(chain, range(8), 1)


def test_each_rhythm_keeps_its_own_time(board):
    chain = board.chain("gpio")
    rhythms = [(7, 13), (100, 300), (333, 667), (1900, 100)]
    for output, rhythm in enumerate(rhythms):
        blink(chain.led(output), *rhythm)
    time.sleep(2)
    assert chain.pins.measure(4).duty()[:4] == \
        pytest.approx([on / (on + off) for on, off in rhythms], abs=0.002)


def test_blinking_is_in_step_after_an_hour_and_after_a_suspend(board):
    """LEDs must change in the same load, so any drift shows. A day takes the machine 20 s."""
    chain = board.chain()
    blink(chain.led(0), 20_001, 39_999)
    time.sleep(3617.3)
    blink(chain.led(1), 20_001, 39_999)
    board.suspend()
    blink(chain.led(2), 20_001, 39_999)
    time.sleep(60)
    assert_in_step(chain, range(3), 60)


def test_a_default_trigger_blinks_within_the_limit(board):
    tree = board.wire("spi")
    add_led(tree.device(), 0, {"linux,default-trigger": "timer", "max-brightness": 1000,
                               "led-pattern": [100, 200]})
    chain = board.bind(tree)
    assert blink_level(chain, 0) == (1 if lacking(["dim"]) else 255)
    assert chain.pins.measure(3).duty()[0] == pytest.approx(1 / 3, abs=0.002)


def test_200_leds_that_blink_alike_cost_one_load_for_each_edge(board):
    seen = blinking.ours(board, "spi")
    assert seen["loads_an_edge"] == 1 and seen["most_lit"] == 200
