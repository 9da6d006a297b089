# SPDX-License-Identifier: GPL-2.0
"""Fault detection."""

import errno
import itertools
import os
import random
import select
import signal
import time

import pytest

from rig.guest.board import as_list, write
from stledvcom.ledchain.device.chain import parse_list
from support import (DETECTING, add_led, add_rgb, add_spi_expander, ever_lit, fails, in_child,
                     uevents, wire_to_expander)

pytestmark = pytest.mark.needs("faults")

# Every reading of every open point, but for the timing, which the driver remembers
SWITCHES = [dict(zip(("off_reads", "scrambles", "first_reads", "wake_ns"), values))
            for values in itertools.product((0, 1, 2), (0, 1), (-1, 0, 1, 2), (0, 2000))]
# Chips that sense as slowly as ST's capture allows, and hold a result for no longer than it shows
IMPATIENT = {"sense_ns": 10000, "result_waits_ns": 500}
PATIENT = {"sense_ns": 1000, "result_waits_ns": -1}


def detect(chain, **faults):
    if faults:
        chain.pins.set(**{kind: as_list(outputs) for kind, outputs in faults.items()})
    chain["fault_detect"] = 1
    return parse_list(chain["faults"])


def forget_timing(chain):
    chain.pins.set(sdo_stuck=0)
    with fails(errno.EIO):
        chain["fault_detect"] = 1
    chain.pins.set(sdo_stuck=-1)


@pytest.mark.parametrize("late", [0, 1], ids=["timing-a", "timing-b"])
@pytest.mark.parametrize("width", [8, 16])
@pytest.mark.parametrize("wiring", DETECTING)
def test_every_single_fault_under_every_switch(board, wiring, width, late):
    chain = board.chain(wiring, 3, width, late=late, **IMPATIENT)
    everything = list(range(3 * width))
    cases = [[], everything, everything[::2], everything[1::2], *([n] for n in everything)]
    files = [os.open(path, flags) for path, flags in (
        (chain.pins.path, os.O_WRONLY), (chain.path / "fault_detect", os.O_WRONLY),
        (chain.path / "faults", os.O_RDONLY))]

    for switches in SWITCHES:
        if not switches["wake_ns"]:
            forget_timing(chain)
        chain.pins.set(**switches)
        for number, broken in enumerate(cases):
            kind, other = ("open", "short") if number % 2 else ("short", "open")
            # The chips also lose power unseen, so that each result is a first one.
            os.write(files[0], f"{kind}={as_list(broken)} {other}= power".encode())
            os.write(files[1], b"1")
            assert parse_list(os.pread(files[2], 4096, 0).decode()) == broken, switches
    for fd in files:
        os.close(fd)


@pytest.mark.parametrize("late", [0, 1], ids=["timing-a", "timing-b"])
def test_every_switch_where_pin_control_is_not_strict(board, late):
    board.part.set(strict=0)
    chain = board.chain("spi", 3, late=late)
    for output, switches in enumerate(SWITCHES):
        chain.pins.set("power", **switches, **IMPATIENT if output % 3 else PATIENT)
        assert detect(chain, open=[output]) == [output], switches


@pytest.mark.parametrize("wiring", DETECTING)
def test_4096_outputs(board, wiring):
    chain = board.chain(wiring, 256)
    rng = random.Random(4)
    for late in (0, 1):
        forget_timing(chain)
        chain.pins.set(late=late)
        for broken in ([0], [4095], range(4096), range(0, 4096, 2),
                       sorted(rng.sample(range(4096), 1500))):
            assert detect(chain, open=broken) == list(broken)
            assert chain["fault_count"] == str(len(broken))
        for switches in SWITCHES[late::2]:
            chain.pins.set("power", **switches)
            broken = sorted(rng.sample(range(4096), rng.randrange(1, 200)))
            assert detect(chain, open=broken) == broken
    assert chain.led(broken[-1])["fault"] == "1"

    detect(chain, open=range(0, 4096, 2))
    assert len(chain["faults"]) > 2 * 4096
    with fails(errno.E2BIG):
        chain["fault_ignore"] = chain["faults"]
    chain["fault_ignore"] = "0-4095:1/2"
    assert chain["faults"] == "" and parse_list(chain["fault_ignore"]) == list(range(0, 4096, 2))


def test_nothing_is_claimed_before_it_is_measured(board):
    chain = board.chain()
    chain["fault_detect"] = 0
    assert (chain.path / "fault_cause").read_bytes() == b"\n"
    for files, name in ((chain, "faults"), (chain, "fault_count"), (chain, "fault_age_ms"),
                        (chain.led(0), "fault")):
        with fails(errno.ENODATA):
            files[name]
    for bad in (2, "yes please", "", "10"):
        with fails(errno.EINVAL):
            chain["fault_detect"] = bad
    detect(chain, open=[])
    assert (chain.path / "faults").read_bytes() == b"\n"
    detect(chain, open=[3, 11, 12])
    assert (chain.path / "faults").read_bytes() == b"3,11-12\n"
    assert [chain.led(output)["fault"] for output in (2, 3)] == ["0", "1"]


def test_the_age_of_a_result_counts_suspend_too(board):
    chain = board.chain()
    detect(chain)
    assert int(chain["fault_age_ms"]) <= 5
    time.sleep(3)
    assert 3000 <= int(chain["fault_age_ms"]) <= 3010
    before = time.clock_gettime(time.CLOCK_BOOTTIME)
    board.suspend()
    away_ms = 1000 * (time.clock_gettime(time.CLOCK_BOOTTIME) - before)
    assert 2999 <= int(chain["fault_age_ms"]) - away_ms <= 3020
    detect(chain)
    assert int(chain["fault_age_ms"]) <= 5


@pytest.mark.parametrize("name", ["faults", "fault_ignore"])
def test_each_read_of_a_list_is_of_that_moment(board, name):
    chain = board.chain()

    def change(outputs):
        if name == "faults":
            detect(chain, open=outputs)
        else:
            chain["fault_ignore"] = as_list(outputs)

    change([1, 3, 5])
    with open(chain.path / name, "rb", 0) as file:
        assert file.read(100) == b"1,3,5\n"
        change([2, 4, 6, 8])
        file.seek(0)
        assert file.read(100) == b"2,4,6,8\n"


def test_a_reader_may_begin_in_the_middle_of_a_list(board):
    chain = board.chain()
    for broken in range(20):
        detect(chain, open=[broken % 2, 5, 7])
    with open(chain.path / "faults", "rb", 0) as file:
        assert os.pread(file.fileno(), 100, 2) == b"5,7\n"


def test_unbind_wakes_a_poller(board):
    chain = board.chain()
    detect(chain)

    def wait():
        with open(chain.path / "fault_count", "rb", 0) as count:
            count.read()
            poller = select.poll()
            poller.register(count, select.POLLPRI)
            assert poller.poll(60_000)
            os.pread(count.fileno(), 16, 0)

    finished = in_child(wait)
    time.sleep(1)
    before = time.monotonic()
    chain.unbind()
    assert finished() == errno.ENODEV and time.monotonic() - before < 1


@pytest.mark.parametrize("wiring, parameters, missing", [
    ("gpio", "no_sdo", "without sdo-gpios"), ("gpio", "no_oe", "without oe-gpios"),
    ("spi", "no_oe", "without oe-gpios"), ("spi", "detect=off", "without clk-gpios"),
    ("three-wire", "", "without le-gpios clk-gpios"), ("spi", "chip=stp16cp05", "has none")])
def test_no_files_without_the_wiring(board, log, wiring, parameters, missing):
    chain = board.chain(wiring, parameters=parameters)
    assert not list(chain.path.glob("fault*")) and "fault" not in chain.led(0)
    assert log().count("no fault detection") == 1 and missing in log()


def test_the_pad_is_left_alone_without_a_gpio_state(board, log):
    board.part.set(strict=0)
    tree = board.wire("spi", parameters="detect=off")
    tree.device().set({"clk-gpios": ["gpio", 11, 0]})
    chain = board.bind(tree)
    assert 'without a "gpio" pin state' in log() and "faults" not in chain
    chain.show([255])
    assert chain.lit() == [0]


@pytest.mark.parametrize("wiring", DETECTING)
def test_undeclared_and_ignored_outputs_stay_dark_and_unreported(board, wiring):
    tree = board.wire(wiring, 2)
    for output in (0, 5, 6):
        add_led(tree.device(), output, {"label": f"led{output}"})
    add_rgb(tree.device(), [20, 21, 31])
    tree.device().set({"st,fault-ignore": [6, 21]})
    chain = board.bind(tree)
    assert chain["fault_ignore"] == "6,21"

    assert detect(chain, open=[1, 5, 6, 21]) == [5]
    assert ever_lit(chain.pins.read()) == [0, 5, 20, 31]
    assert chain.led("rgb")["fault"] == "0"
    with fails(errno.ENODATA):
        chain.led("led6")["fault"]
    assert detect(chain, open=[31]) == [31] and chain.led("rgb")["fault"] == "1"


@pytest.mark.needs("dim")
@pytest.mark.parametrize("wiring", DETECTING)
def test_an_ignored_output_stays_dark_between_passes_that_no_plane_separates(board, wiring):
    chain = board.chain(wiring, 2, parameters="max_on=1,refresh=1000,global=1")
    chain["fault_ignore"] = "16-31"
    chain.show([1])
    chain.pins.set("clear")
    assert detect(chain, open=[3]) == [3]
    assert ever_lit(chain.pins.read()) == list(range(16))


def test_changing_what_is_ignored(board):
    chain = board.chain()
    detect(chain, open=[3, 4])
    with uevents() as events:
        write(chain.path / "fault_ignore", b" 4, 8-9\r\n12\r\n")
        assert (chain["fault_ignore"], chain["faults"]) == ("4,8-9,12", "3")
        for bad in ("16", "3-2", "x", "1;2", "-1", "1\0" + "2"):
            with fails(errno.EINVAL):
                chain["fault_ignore"] = bad
        assert chain["fault_ignore"] == "4,8-9,12"

        chain["fault_ignore"] = ""
        with fails(errno.ENODATA):
            chain["fault_count"]
        assert [count for _, count in events()] == ["1", "unknown"]

    chain["fault_ignore"] = "0-15"
    assert detect(chain) == []


@pytest.mark.parametrize("wiring", DETECTING)
def test_max_on_keeps_a_supply_from_sagging(board, wiring):
    chain = board.chain(wiring, 3, sags_above=5)
    assert len(detect(chain, open=[7])) == 48
    board.unload()
    chain = board.chain(wiring, 3, parameters="max_on=5", sags_above=5)
    assert detect(chain, open=[0, 7, 47]) == [0, 7, 47]
    assert chain.pins.read()["most_lit"] == 5


def test_the_display_comes_back_with_writes_made_meanwhile(board):
    chain = board.chain("gpio", 4, parameters="max_on=1")
    chain.show([255, 0, 255])
    chain.led(9)["trigger"] = "timer"
    finished = in_child(lambda: detect(chain))
    time.sleep(0.01)
    chain.led(0)["brightness"] = 0
    chain.led(40)["brightness"] = 255
    with fails(errno.ENODATA):
        chain["faults"]
    assert finished() == 0
    time.sleep(0.01)
    reading = chain.pins.measure(2)
    assert ever_lit(reading) == [2, 9, 40] and reading.duty()[2] == 1 and reading.duty()[9] < 0.6


def test_a_signal_ends_a_long_detection_and_claims_nothing(board):
    chain = board.chain("gpio", 16, parameters="max_on=1")
    finished = in_child(lambda: detect(chain))
    time.sleep(0.2)
    os.kill(finished.pid, signal.SIGTERM)
    assert finished() == -signal.SIGTERM
    assert 32 < chain.pins.read()["detections"] < 256 and not chain.pins.read()["detecting"]
    with fails(errno.ENODATA):
        chain["faults"]


def test_unbind_ends_a_long_detection(board):
    chain = board.chain("gpio", 16, parameters="max_on=1")
    finished = in_child(lambda: write(chain.path / "fault_detect", 1))
    time.sleep(0.2)
    before = chain.pins.read()["detections"]
    chain.unbind()
    assert finished() == errno.ECANCELED
    assert chain.pins.read()["detections"] <= before + 1 and not chain.pins.read()["detecting"]


def test_a_controller_that_rests_its_pins_waits_until_the_pad_is_back(board):
    # With LE this slow, the pad is lent for longer than the controller stays awake.
    board.part.set(expander_ns=1_000_000)
    tree = wire_to_expander(board, "spi", ["le"])
    resting = tree.fragment("gpio").child("resting").set({"brcm,pins": 11, "brcm,function": 4})
    controller = next(node for _, node in tree.root.walk() if "pinctrl-1" in node.props)
    controller.set({"pinctrl-names": b"default\0gpio\0sleep\0", "pinctrl-2": [resting]})
    chain = board.bind(tree)
    assert detect(chain, open=[5]) == [5]
    time.sleep(0.05)
    assert (chain.path / "../../../power/runtime_status").read_text() == "suspended\n"


def test_no_detection_with_an_oe_that_needs_the_same_bus(board, log):
    tree = board.wire("spi", 1, oe=-1)
    tree.device().set({"oe-gpios": [add_spi_expander(tree), 0, 1]})
    chain = board.bind(tree)
    assert "without an /OE that needs no SPI transfer" in log() and "faults" not in chain
    chain.show([0, 255])
    assert chain.lit() == [1]


BROKEN = {
    "stuck low": ({"sdo_stuck": 0}, "SDO is stuck low"),
    "stuck high": ({"sdo_stuck": 1}, "SDO is stuck high"),
    "loose": ({"sdo_stuck": 2}, "SDO gives noise"),
    "cut before the first": ({"cut_after": 0}, "the chain is cut"),
    "cut after one": ({"cut_after": 1}, "the chain is cut"),
    "cut after two, high": ({"cut_after": 2, "cut_reads": 1}, "the chain is cut"),
    "cut and floating": ({"cut_after": 1, "cut_reads": 2}, "an SDI is loose"),
    "too short": ({"chips": 2}, "found 2 chips, but st,chain-length is 3"),
    "too long": ({"chips": 4}, "found 4 chips, but st,chain-length is 3"),
    "far too long": ({"chips": 270}, "found 270 chips"),
    "other chips": ({"width": 8}, "found 24 outputs, not 48"),
}


@pytest.mark.parametrize("late", [0, 1])
@pytest.mark.parametrize("wiring", DETECTING)
def test_a_broken_chain_is_told_apart(board, log, wiring, late):
    chain = board.chain(wiring, 3, late=late)
    for knobs, message in BROKEN.values():
        assert detect(chain, open=[46]) == [46] and chain["fault_cause"] == ""
        chain.pins.set("power", **knobs)
        said = len(log())
        for attempt in (lambda: detect(chain), lambda: chain["faults"],
                        lambda: chain["fault_count"], lambda: chain["fault_age_ms"],
                        lambda: chain.led(0)["fault"]):
            with fails(errno.EIO):
                attempt()
        assert message in chain["fault_cause"]
        assert f"failed: {chain['fault_cause']}\n" in log()[said:]
        chain.pins.set("power", sdo_stuck=-1, cut_after=-1, cut_reads=0, chips=3, width=16)


@pytest.mark.parametrize("wiring", DETECTING)
def test_chips_that_miss_the_entry_are_not_called_healthy(board, wiring):
    chain = board.chain(wiring, 2, deaf=1)
    assert detect(chain) == list(range(32))


def test_background_detection_tells_once_of_each_change(board, log):
    with uevents() as events:
        chain = board.chain(parameters="interval=100,label=sign")
        time.sleep(0.5)
        assert events() == [("sign", "0")]

        with open(chain.path / "fault_count") as count:
            poller = select.poll()
            poller.register(count, select.POLLPRI)
            assert count.read() == "0\n" and not poller.poll(500)
            chain.pins.set(open=2)
            assert poller.poll(200)
            count.seek(0)
            assert count.read() == "1\n"
            chain.pins.set(open=3)
            assert poller.poll(200)

        chain.pins.set(cut_after=0, cut_reads=2)
        time.sleep(2)
        assert log().count("fault detection failed") == 1
        chain.pins.set(cut_after=-1)
        time.sleep(0.5)
        assert chain["faults"] == "3" and log().count("works again") == 1
        assert [count for _, count in events()] == ["1", "1", "unknown", "1"]

    chain["fault_detect_interval_ms"] = 0
    time.sleep(0.05)
    assert chain.pins.measure(1)["clocks"] == 0


@pytest.mark.parametrize("flood", [1, 2], ids=["sync", "async"])
@pytest.mark.parametrize("strict", [0, 1])
def test_detection_on_a_flooded_bus(board, strict, flood):
    board.part.set(strict=strict)
    chain = board.chain("spi", 3)
    board.part.set(flood=flood, flood_gap_us=10, spi_sleeps=1)
    for output in range(48):
        assert detect(chain, open=[output]) == [output]
    board.part.set("clear")
    time.sleep(0.01)
    assert board.part.read()["flood_messages"] > 50


def test_the_pad_is_not_taken_from_under_a_queued_message(board):
    # While the driver has the pad and waits for this LE, the controller has the CPU.
    chain = board.bind(wire_to_expander(board, "spi", ["le"], parameters="max_on=1"))
    board.part.set(flood=2, flood_gap_us=10, spi_sleeps=1)
    for output in range(16):
        assert detect(chain, open=[output]) == [output]
    assert board.part.read()["flood_messages"] > 16


@pytest.mark.needs("dim")
def test_dimming_never_enters_detection(board):
    chain = board.chain("spi", 4, parameters="cie1931,refresh=2000")
    board.part.set(flood=2, flood_gap_us=5, spi_sleeps=1, busy=1)
    chain.show(range(1, 65))
    reading = chain.pins.measure(0.3)
    assert reading["entries"] == 0 and reading["loads"] > 300
