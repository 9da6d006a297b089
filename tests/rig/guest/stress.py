# SPDX-License-Identifier: GPL-2.0
"""make stress, inside the machine: everything that users and the kernel can do, all at once.

The seed fixes what each worker does, but not how they interleave on several CPUs.
"""

import collections
import contextlib
import mmap
import os
import random
import select
import signal
import struct
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator, Sequence

from ..overlay import Overlay
from .board import (IIO, LEDS, PWM_PIN, Board, Chain, Device, Files, add_led, chain_paths, overlay,
                    read, read_bytes, write)
from .init import DRIVERS, insmod, rmmod
from .pins import Pins
from .scenes import own_figures

Work = Callable[[Board, random.Random], None]
TRIGGERS = ("none", "timer", "heartbeat", "pattern", "oneshot", "default-on")
BROKEN = "2,9"
STUCK_S = 120
PWM_CHAIN = Path("/sys/devices/platform/stp16-gpio17")
LINES_CHAIN = Path("/sys/devices/platform/stp16-gpio19")
LINES = range(12, 16)
PWM_FUNCTION = 3
# This kernel's checks make pins so slow that no load would otherwise fit the timer's interrupt.
PARAMETERS = {"leds-stp16-core": "max_irq_us=2000"}
# The part of its row's slot for which a full pixel is lit
PIXEL_DUTY = 0.89


@dataclass
class Scene:
    """Overlays for chips that are plugged in, and the work that only they allow."""

    overlays: list[Overlay]
    labels: list[str]  # of the emulator's chains, in their order
    works: list[Work]

    def load(self, board: Board) -> None:
        for tree in self.overlays:
            board.apply(tree)

    def reload_overlays(self, board: Board, rng: random.Random) -> None:
        time.sleep(rng.uniform(1, 3))
        board.unload()
        self.load(board)


class Scores:
    """Counters that forked workers share."""

    def __init__(self) -> None:
        self.memory = mmap.mmap(-1, 4096)

    def __getitem__(self, index: int) -> int:
        return int(struct.unpack_from("Q", self.memory, 8 * index)[0])

    def __setitem__(self, index: int, value: int) -> None:
        struct.pack_into("Q", self.memory, 8 * index, value)


STOP, LAST_CALL = 500, 501


@contextlib.contextmanager
def workers(board: Board, works: list[Work], seed: int) -> Iterator[Scores]:
    """Runs each work over and over in a process of its own. Devices vanish under them."""
    scores = Scores()
    pids = []
    for index, work in enumerate(works):
        pids.append(os.fork())
        if pids[-1]:
            continue
        rng = random.Random(f"{seed}/{index}")
        errors: collections.Counter[str] = collections.Counter()
        try:
            while not scores[STOP] and not (scores[LAST_CALL] and scores[index]):
                try:
                    work(board, rng)
                    scores[index] += 1
                except (OSError, IndexError, StopIteration) as error:
                    errors[repr(error)] += 1
                time.sleep(rng.random() / 500)
            if not scores[index]:
                print(f"{work.__name__} met only {dict(errors)}", flush=True)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    try:
        yield scores
    finally:
        scores[STOP] = 1
        signal.alarm(STUCK_S)
        statuses = [os.waitpid(pid, 0)[1] for pid in pids]
        signal.alarm(0)
    assert not any(statuses), "a worker failed"


def some_led(rng: random.Random) -> Files:
    return Files(LEDS / rng.choice(os.listdir(LEDS)))


def some_chain(rng: random.Random) -> Files:
    return Files(rng.choice(chain_paths()))


def set_brightness(board: Board, rng: random.Random) -> None:
    led = some_led(rng)
    led["brightness"] = rng.choice([0, 255, rng.randrange(256)])
    led["brightness"]


def mix_color(board: Board, rng: random.Random) -> None:
    write(LEDS / "rgb:status/multi_intensity", " ".join(map(str, rng.randbytes(3))))


def write_frame(board: Board, rng: random.Random) -> None:
    chain = some_chain(rng)
    levels = rng.randbytes(rng.randint(1, 16))
    write(chain.path / "frame", rng.choice([levels, bytes(255 * (n & 1) for n in levels)]),
          rng.randrange(8))
    read_bytes(chain.path / "frame")


def change_trigger(board: Board, rng: random.Random) -> None:
    led, trigger = some_led(rng), rng.choice(TRIGGERS)
    led["trigger"] = trigger
    if trigger == "timer":
        led["delay_on"] = led["delay_off"] = rng.randint(1, 30)
    elif trigger == "pattern":
        led["pattern"] = "0 100 255 100"
    elif trigger == "oneshot":
        led["shot"] = 1


def test_lamps(board: Board, rng: random.Random) -> None:
    chain = some_chain(rng)
    chain["lamp_test_frame"] = rng.randbytes(8)
    chain["lamp_test_ms"] = rng.randrange(10)
    time.sleep(0.05)


def detect(board: Board, rng: random.Random) -> None:
    chain = some_chain(rng)
    chain["fault_detect"] = 1
    found = chain["faults"]
    assert found in ("2", "2,9"), f"{chain.path.name} reports the faults {found!r}"


def change_settings(board: Board, rng: random.Random) -> None:
    settings: list[tuple[str, Sequence[object]]] = [
        ("refresh_hz", ["50", "250", "5000"]), ("global_brightness", ["0", "9", "255"]),
        ("brightness_curve", ["linear", "cie1931"]), ("fault_ignore", ["", "9", "0-1"]),
        ("fault_detect_interval_ms", ["0", "100"]), ("max_cpu_percent", ["5", "25"]),
        ("dot_correction", [bytes(8), b"\x80" * 8, b"\xff" * 16])]
    name, values = rng.choice(settings)
    some_chain(rng)[name] = rng.choice(values)


def wait_for_faults(board: Board, rng: random.Random) -> None:
    """Holds files open, whatever becomes of their device."""
    chain = some_chain(rng)
    with open(chain.path / "fault_count", "rb", 0) as count, \
            open(chain.path / "frame", "r+b", 0) as frame, \
            open(some_led(rng).path / "brightness", "r+b", 0) as brightness:
        with contextlib.suppress(OSError):
            count.read()
        poller = select.poll()
        poller.register(count, select.POLLPRI)
        poller.poll(200)
        for file in (count, frame, brightness):
            with contextlib.suppress(OSError):
                os.pread(file.fileno(), 16, 0)
                os.pwrite(file.fileno(), b"7", 0)


def reach_the_pwm(board: Board, rng: random.Random) -> None:
    """Gives all LEDs one level. It counts only if the PWM then has the pad."""
    for led in (PWM_CHAIN / "leds").iterdir():
        write(led / "trigger", "none")
    for name, value in (("global_brightness", 255), ("dot_correction", b"\xff" * 16),
                        ("frame", bytes(16)), ("frame", bytes([rng.randrange(1, 255)]) * 16)):
        write(PWM_CHAIN / name, value)
        time.sleep(0.01)
    time.sleep(0.05)
    if board.part.read().all("functions")[PWM_PIN] != PWM_FUNCTION:
        raise BlockingIOError("another worker has spoilt the picture")


def expect_periods_in(way: str, rng: random.Random) -> None:
    """It counts only if some chain is running that way."""
    time.sleep(0.05)
    chain = some_chain(rng)
    if chain["actual_refresh_hz"] == "0" or own_figures(chain)["runs_in"] != way:
        raise BlockingIOError(f"no periods in the {way}")


def meet_the_timer(board: Board, rng: random.Random) -> None:
    expect_periods_in("timer", rng)


def meet_the_thread(board: Board, rng: random.Random) -> None:
    expect_periods_in("thread", rng)


def set_lines(board: Board, rng: random.Random) -> None:
    """A line is latched when setting it returns, whatever the LEDs beside it do."""
    line = rng.choice(LINES)
    with contextlib.closing(Pins(LINES_CHAIN)) as pins:
        pins.request(line, True)
        for value in (1, 0, rng.randrange(2)):
            pins.set(line, value)
            lit = line in board.chains[2].read().all("lit")
            # Reading it fails if the chain has gone meanwhile.
            assert pins.get(line) == lit == value, f"line {line} is not {value}"
    time.sleep(0.02)


def use_dac(board: Board, rng: random.Random) -> None:
    dac = Files(next(IIO.iterdir()))
    dac["out_voltage0_raw"] = rng.randrange(128)
    if rng.random() < 0.2:
        dac["store_eeprom"] = 1


def suspend(board: Board, rng: random.Random) -> None:
    time.sleep(rng.uniform(0.2, 1.5))
    board.suspend(1)


def unbind(board: Board, rng: random.Random) -> None:
    time.sleep(rng.uniform(0.1, 0.8))
    device = Device(rng.choice([*chain_paths(), *(dac.resolve().parent for dac in IIO.iterdir())]))
    device.unbind()
    # Another worker may have removed it, or bound it by loading the module.
    with contextlib.suppress(OSError):
        device.bind()


def load_modules() -> None:
    for name in DRIVERS:
        with contextlib.suppress(FileExistsError):
            insmod(name, PARAMETERS.get(name, ""))


def reload_modules(board: Board, rng: random.Random) -> None:
    time.sleep(rng.uniform(1, 3))
    try:
        for name in reversed(DRIVERS):
            rmmod(name)
    finally:
        load_modules()


def check_quiet(board: Board, scene: Scene) -> None:
    """With the workers gone, the pins must show what sysfs says."""
    for path in chain_paths():
        chain = Chain(path, board.chains[scene.labels.index(read(path / "label"))])
        for led in (path / "leds").iterdir():
            if "[none]" not in read(led / "trigger"):
                write(led / "trigger", "none")
        for name, value in (("global_brightness", 255), ("brightness_curve", "linear"),
                            ("refresh_hz", 50), ("max_cpu_percent", 25),
                            ("dot_correction", b"\xff" * chain.outputs)):
            chain[name] = value
        if path == LINES_CHAIN:
            with contextlib.closing(Pins(path)) as pins:
                for line in LINES:
                    pins.request(line, True, 0)
        else:
            chain["fault_detect_interval_ms"] = 0
        time.sleep(0.7)

        # The host's timers are coarse, so this judges a level only to within a tenth.
        full = PIXEL_DUTY / chain.rows if chain.rows > 1 else 1
        for _ in range(4):
            levels, duty = read_bytes(path / "frame"), chain.pins.measure(1).duty()
            if all(abs(255 * seen / full - level) < 25 and bool(seen) == bool(level)
                   for seen, level in zip(duty, levels)):
                break
        else:
            raise AssertionError(f"{path.name}: frame {list(levels)}, but the light is {duty}")
    assert not board.breaches(), board.breaches()


def rebind(board: Board, rounds: int, seed: int) -> None:
    """Binds and unbinds two chains in turn, in the middle of dimming and detection."""
    rng = random.Random(seed)
    chains = [board.bind(board.wire(wiring, 1, 8, "max_on=2,interval=100", index, open=2), index)
              for index, wiring in enumerate(("spi", "gpio"))]
    with workers(board, [wait_for_faults, detect], seed) as scores:
        for _ in range(rounds):
            chain = rng.choice(chains)
            chain.show(rng.randbytes(8), rng.random() / 100)
            chain.unbind()
            assert chain.lit(0) == [] and not chain.pins.read()["detecting"]
            chain.bind()
    assert scores[0], "nobody held the files open"
    assert sum(chain.pins.read()["detections"] for chain in chains) > rounds / 10, "few detections"
    assert not board.breaches(), board.breaches()


def rival_frames(board: Board, rounds: int) -> None:
    """Of two frames that are written at once, one stays whole, on multicolor LEDs too."""
    tree = board.wire("spi", 16)
    add_led(tree.device(), 0)
    for reg in range(1, 256):
        add_led(add_led(tree.device(), reg, name="multi-led"), reg, {"color": 1})
    frame = board.bind(tree).path / "frame"

    with ThreadPoolExecutor(2) as pool:
        for _ in range(rounds):
            list(pool.map(write, [frame, frame], [bytes(256), b"\xff" * 256]))
            assert len(set(read_bytes(frame))) == 1, "two frames were mixed"


def plain_chains_and_a_dac(board: Board) -> Scene:
    board.wire("spi", 1, open=BROKEN)
    gpio = board.wire("gpio", 2, 8, "max_on=4,label=gpio", 1, open=BROKEN, late=0)
    board.dac.set(program_us=5000)
    return Scene([overlay("stp16-example"), gpio, overlay("stvm100")], ["panel", "gpio"],
                 [mix_color, use_dac, use_dac])


def rows_a_pwm_and_lines(board: Board) -> Scene:
    matrix = board.wire_matrix("spi", 1, 3, parameters="label=matrix", width=8, open=BROKEN)
    pwm = board.wire("gpio", 1, 16, "label=pwm", 1, pwm=True, open=BROKEN)
    pins = {"clk": 19, "sdi": 20, "le": 21, "oe": 26}
    words = "".join(f"{name}={pin}," for name, pin in pins.items())
    board.chains[2].set("power", chips=1, sdo=-1, **pins)
    lines = overlay(f"stp16-gpio,{words}no_sdo,label=lines")
    lines.device().set({"gpio-controller": True, "#gpio-cells": 2})
    for tree in (pwm, lines):
        for output in (2, 5, 9):
            add_led(tree.device(), output)
    return Scene([matrix, pwm, lines], ["matrix", "pwm", "lines"], [reach_the_pwm, set_lines])


def mayhem(board: Board, scene: Scene, seconds: float, seed: int) -> None:
    board.part.set(flood=1 + seed % 2, flood_gap_us=500, spi_sleeps=1)
    scene.load(board)

    works: list[Work] = [
        set_brightness, set_brightness, write_frame, write_frame, change_trigger, change_trigger,
        detect, detect, change_settings, wait_for_faults, suspend, unbind, scene.reload_overlays,
        reload_modules, meet_the_timer, meet_the_thread, test_lamps, *scene.works]
    for _ in range(max(1, round(seconds / 20))):
        with workers(board, works, seed := seed + 1) as scores:
            time.sleep(min(seconds, 20))
            # On a slow host, the devices are mostly away. Those that have had no turn go on.
            scores[LAST_CALL] = 1
            deadline = time.monotonic() + STUCK_S
            while not all(map(scores.__getitem__, range(len(works)))) and \
                    time.monotonic() < deadline:
                time.sleep(1)
        done: collections.Counter[str] = collections.Counter()
        for index, work in enumerate(works):
            done[work.__name__] += scores[index]
        print(", ".join(f"{name} {count}" for name, count in done.items()))
        assert all(done.values()), "a worker never got its work done"

        load_modules()
        if len(chain_paths()) < len(scene.labels):
            board.unload()
            scene.load(board)
            time.sleep(0.5)
            for path in chain_paths():
                write(path / "frame", random.Random(seed).randbytes(16))
        assert len(chain_paths()) == len(scene.labels)
        check_quiet(board, scene)


def main(seconds: float, seed: int) -> None:
    board = Board()
    cpus = len(os.sched_getaffinity(0))
    print(f"Seed {seed}, {seconds:g} s, {cpus} CPU(s), {os.uname().version}")
    for name in reversed(DRIVERS):
        rmmod(name)
    load_modules()
    for plug_in in (plain_chains_and_a_dac, rows_a_pwm_and_lines):
        board.reset(seed)
        mayhem(board, plug_in(board), seconds / 2, seed)
    board.reset(seed)
    rival_frames(board, 200)
    print("200 pairs of rival frames")
    board.reset(seed)
    for _ in range(5):
        rebind(board, 200, seed := seed + 1)
        board.reset(seed)
        print("200 rounds of unbind and bind")


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]))
