# SPDX-License-Identifier: GPL-2.0
"""The emulated board and the drivers' files, seen from inside the test machine."""

import ctypes
import os
import time
from pathlib import Path
from typing import Any, Iterable, Optional, Union

from .. import planner_instructions, seed
from ..fdt import Node
from ..overlay import Overlay

EMULATOR = Path("/sys/kernel/debug/emulator")
LEDS = Path("/sys/class/leds")
IIO = Path("/sys/bus/iio/devices")

# Name: the overlay and parameters that describe it, and the pins that the chips are on
SPI_PINS = {"clk": 11, "sdi": 10, "le": 25, "oe": 6, "sdo": 9}
WIRINGS = {
    "gpio": ("stp16-gpio", "", {"clk": 17, "sdi": 27, "le": 22, "oe": 5, "sdo": 23}),
    "spi": ("stp16-spi", "detect", SPI_PINS),
    "three-wire": ("stp16-spi", "no_le", {**SPI_PINS, "le": 8, "sdo": -1}),
}
# The boards of the cost model: the quiet one's knobs, and those in which each differs from it
QUIET = {"loaded": 0, "busy": 0, "long_stalls": 0, "gpio_ns": 100, "gpio_read_ns": 100,
         "spi_percent": 100, "spi_poll_ns": 30_000, "spi_message_ns": 5000, "timer_ns": 3000,
         "wake_up_min_ns": 7000, "wake_up_max_ns": 17_000, "doze_min_ns": 0, "doze_max_ns": 0,
         "instruction_ns": 1}
BOARDS: dict[str, dict[str, int]] = {
    "quiet": {},
    "loaded": {"loaded": 1},
    "harsh": {"busy": 1},
    "idle-pi4": {"loaded": 1, "spi_percent": 40},
    "pi5": {"loaded": 1, "gpio_ns": 200, "gpio_read_ns": 1500, "spi_poll_ns": 0,
            "spi_message_ns": 20_000},
    "zero": {"loaded": 1, "long_stalls": 1, "gpio_ns": 400, "gpio_read_ns": 400,
             "spi_message_ns": 20_000, "timer_ns": 12_000, "wake_up_min_ns": 28_000,
             "wake_up_max_ns": 68_000, "instruction_ns": 4},
    "dozing": {"doze_min_ns": 150_000, "doze_max_ns": 250_000},
    "slow-waking": {"wake_up_min_ns": 150_000, "wake_up_max_ns": 250_000},
}
# The pins that rows get, in this order, unless the chain has them
ROW_PINS = [4, 13, 16, 24, 18, 19, 20, 21, 14, 15, 17, 27, 22, 23, 25, 9, 10, 11, 0, 1]
PWM_PIN = 12
EXPANDER_BASE = 32
TIED_LOW, TIED_HIGH = -1, -2
SYSLOG_ACTION_CLEAR = 5


def write(path: Path, value: object, offset: int = 0) -> None:
    """One write(), as echo makes it."""
    fd = os.open(path, os.O_WRONLY)
    try:
        if offset:
            os.lseek(fd, offset, os.SEEK_SET)
        os.write(fd, value if isinstance(value, bytes) else f"{value}\n".encode())
    finally:
        os.close(fd)


def read_bytes(path: Path) -> bytes:
    fd = os.open(path, os.O_RDONLY)
    try:
        return b"".join(iter(lambda: os.read(fd, 65536), b""))
    finally:
        os.close(fd)


def read(path: Path) -> str:
    return read_bytes(path).decode().strip()


def as_list(outputs: Iterable[int]) -> str:
    return ",".join(map(str, outputs))


class KernelLog:
    def __init__(self) -> None:
        self.fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
        os.lseek(self.fd, 0, os.SEEK_END)
        self.text = ""

    def __call__(self) -> str:
        """All that the kernel has said since this was made."""
        while True:
            try:
                self.text += os.read(self.fd, 8192).decode(errors="replace").partition(";")[2]
            except BlockingIOError:
                return self.text

    def close(self) -> None:
        os.close(self.fd)


class Files:
    """A folder of sysfs: files["name"] is cat, and assigning to it is echo."""

    def __init__(self, path: Path):
        self.path = path

    def __getitem__(self, name: str) -> str:
        return read(self.path / name)

    def __setitem__(self, name: str, value: object) -> None:
        write(self.path / name, value)

    def __contains__(self, name: str) -> bool:
        return (self.path / name).exists()


class Device(Files):
    """A device that can be unbound from its driver and bound again."""

    def __init__(self, path: Path):
        super().__init__(path.resolve())
        self.driver = (self.path / "driver").resolve()

    def unbind(self) -> None:
        write(self.driver / "unbind", self.path.name)

    def bind(self) -> None:
        write(self.driver / "bind", self.path.name)


class Reading:
    """What one part of the emulator said at one moment."""

    def __init__(self, text: str):
        self.lines = [line.partition(" ")[::2] for line in text.splitlines()]
        self.values = dict(self.lines)

    def __getitem__(self, name: str) -> int:
        return int(self.values[name])

    def all(self, name: str) -> list[int]:
        return list(map(int, self.values[name].split()))

    def duty(self) -> list[float]:
        """For each output, the part of the time since "clear" for which it was lit."""
        window = max(self["window_ns"], 1)
        return [ns / window for ns in self.all("light_ns")]

    def through_eye(self, name: str, whole: float) -> list[float]:
        if name not in self.values:
            raise LookupError('the wobble meter needs wobble=1 before "clear", and then 60 ms')
        return [value / whole for value in self.all(name)]

    def wobble(self) -> list[float]:
        """For each output, its wobble since "clear"; 0.0 if it stayed dark."""
        return self.through_eye("wobble_ppm", 1e6)

    def mean(self) -> list[float]:
        """As duty(), but with soft ends, so that it does not matter where they cut a period."""
        return self.through_eye("mean_ppb", 1e9)

    def filtered(self) -> list[float]:
        """The watched output's light as an eye sees it: each 100 µs, from 30 ms after "clear"."""
        return self.through_eye("filtered_ppb", 1e9)

    def cpu_share_since(self, before: "Reading") -> float:
        """Of two readings of the board: the time neither idle nor taken by its own stalls."""
        elapsed, idle, busy = (self[key] - before[key] for key in ("now_ns", "idle_ns", "busy_ns"))
        return 1 - (idle + busy) / elapsed


class Part:
    def __init__(self, name: str):
        self.path = EMULATOR / name

    def set(self, *actions: str, **knobs: object) -> None:
        """Sets the knobs, and then carries out the actions."""
        words = [f"{name}={value}" for name, value in knobs.items()]
        write(self.path, " ".join([*words, *actions]))

    def read(self) -> Reading:
        return Reading(read(self.path))

    def measure(self, seconds: float) -> Reading:
        self.set("clear")
        time.sleep(seconds)
        return self.read()


class Chain(Device):
    """A bound chain: its files, and as `pins` its chips in the emulator."""

    def __init__(self, path: Path, pins: Part):
        super().__init__(path)
        self.pins = pins
        self.label = self["label"]
        self.outputs = (self.path / "frame").stat().st_size
        self.rows = int(self["rows"])
        self.columns = self.outputs // self.rows

    def led(self, which: Union[int, str]) -> Files:
        return Files(LEDS / (f"{self.label}::out{which}" if isinstance(which, int) else which))

    def show(self, levels: Iterable[int], settle: float = 0.02) -> None:
        """Writes a whole frame, dark beyond the levels given."""
        write(self.path / "frame", bytes(levels).ljust(self.outputs, b"\0"))
        time.sleep(settle)

    def lit(self, settle: float = 0.02) -> list[int]:
        time.sleep(settle)
        return self.pins.read().all("lit")


def overlay(line: str) -> Overlay:
    """What "dtoverlay=<line>" would load."""
    name, _, parameters = line.partition(",")
    return Overlay(read_bytes(Path(os.environ["RIG_PRODUCTS"]) / f"{name}.dtbo")).set(parameters)


def add_led(parent: Node, reg: int, props: Optional[dict[str, object]] = None,
            name: str = "led") -> Node:
    parent.set({"#address-cells": 1, "#size-cells": 0})
    node = Node(f"{name}@{reg:x}").set({"reg": reg, **(props or {})})
    parent.children.append(node)
    return node


def in_groups(tree: Overlay, outputs: int) -> Overlay:
    """Gives each eight outputs one class device, since those take long to register."""
    for first in range(0, outputs, 8):
        led = add_led(tree.device(), first, name="multi-led")
        for color in range(8):
            add_led(led, first + color, {"color": color})
    return tree


def gpio_of(pin: int) -> tuple[str, int]:
    """The label of a pin's controller, and its number there."""
    return ("expander", pin - EXPANDER_BASE) if pin >= EXPANDER_BASE else ("gpio", pin)


def chain_paths() -> list[Path]:
    drivers = ("/sys/bus/platform/drivers/leds-stp16-gpio", "/sys/bus/spi/drivers/leds-stp16-spi")
    return [Path(os.path.normpath(f"{driver}/{os.readlink(entry)}"))
            for driver in drivers if os.path.exists(driver) for entry in list(os.scandir(driver))
            if entry.is_symlink() and entry.name != "module"]


class Board:
    def __init__(self) -> None:
        self.part = Part("board")
        self.chains = [Part(f"chain{index}") for index in range(3)]
        self.dac = Part("dac")
        self.pwm = Part("pwm")
        self.photodiode = Part("photodiode")
        self.trace = Part("trace")

    def apply(self, what: Union[str, Overlay]) -> None:
        write(EMULATOR / "apply", (overlay(what) if isinstance(what, str) else what).blob())

    def unload(self) -> None:
        write(EMULATOR / "overlays", 0)

    def reset(self, dice: Optional[int] = None) -> None:
        """A bare board, with its chips unplugged or as they leave the factory.

        What follows depends on the seed, by default the run's, and on nothing that came before.
        """
        self.part.set("defaults")
        self.unload()
        write(EMULATOR / "restart", seed() if dice is None else dice)
        for chain in self.chains:
            chain.set("defaults", "open=", "short=", "power")
        self.dac.set("defaults", "fit=64")
        for part in (self.pwm, self.photodiode, self.trace):
            part.set("defaults")
        self.part.set("inputs", "pull_up=", "pull_down=", "clear", "forgive")
        # As "dmesg -C" does, so that the doctors see no warning from before
        ctypes.CDLL(None).klogctl(SYSLOG_ACTION_CLEAR, None, 0)

    def use(self, name: str) -> None:
        """Becomes one of BOARDS."""
        self.part.set(**(QUIET | BOARDS[name]))
        self.pwm.set(extra_tick=int(name == "pi5"))

    def breaches(self) -> list[str]:
        return [text for name, text in self.part.read().lines if name == "breach"]

    def pull_up(self, pin: int) -> None:
        self.hold([pin], True)

    def hold(self, pins: list[int], high: bool) -> None:
        """Fits resistors that hold pins at a level while nothing drives them."""
        name = "pull_up" if high else "pull_down"
        self.part.set(**{name: as_list([*self.part.read().all(name), *pins])})

    def wire(self, wiring: str = "spi", chips: int = 1, width: int = 16, parameters: str = "",
             index: int = 0, pwm: bool = False, **knobs: object) -> Overlay:
        """Plugs a chain in and returns its overlay, which is not yet applied.

        The chips and their /OE follow the parameters chip, no_oe and oe_pwm.
        """
        name, needed, pins = WIRINGS[wiring]
        chip = "stp16dpp05" if width == 16 else "stp08dp05"
        if pwm:
            parameters = f"oe_pwm={PWM_PIN},{parameters}"
        tree = overlay(f"{name},chip={chip},length={chips},{needed},{parameters}")

        given = dict(word.partition("=")[::2] for word in parameters.split(","))
        fitted = {**pins, "chip": given.get("chip", "by-width"), "chips": chips, "width": width}
        if "oe_pwm" in given:
            fitted["oe"] = given["oe_pwm"]
            self.pull_up(int(given["oe_pwm"]))
        elif "no_oe" in given:
            fitted["oe"] = TIED_LOW
        self.chains[index].set("power", **(fitted | knobs))
        leds = self.chains[index].read()["columns"] * int(str(knobs.get("rows", 1)))
        self.part.set(plan_instructions=planner_instructions(leds))
        return tree

    def wire_matrix(self, wiring: str, chips: int, rows: int, decoder: bool = False,
                    parameters: str = "", *, width: int = 16, index: int = 0, pwm: bool = False,
                    row_pins: Optional[list[int]] = None, row_low: bool = False,
                    enable: int = TIED_LOW, **knobs: object) -> Overlay:
        """The same for a matrix whose rows are on GPIOs, directly or through a decoder."""
        if row_pins is None:
            free = [pin for pin in ROW_PINS if pin not in WIRINGS[wiring][2].values()]
            row_pins = free[:(rows - 1).bit_length() if decoder else rows]
        if "no_oe" in parameters and not decoder:
            self.hold(row_pins, row_low)
        if enable != TIED_LOW:
            self.pull_up(enable)
        tree = self.wire(wiring, chips, width, parameters, index, pwm, rows=rows,
                         decoder=int(decoder), row_pins=as_list(row_pins), row_low=int(row_low),
                         enable=enable, **knobs)
        lines = [cell for pin in row_pins for cell in (*gpio_of(pin), int(row_low))]
        tree.device().set({"row-address-gpios": lines, "st,rows": rows} if decoder
                          else {"row-gpios": lines})
        if enable != TIED_LOW:
            tree.device().set({"row-enable-gpios": [*gpio_of(enable), 1]})
        return tree

    def wire_register(self, wiring: str, columns: int, rows: int, bits: int = 8,
                      parameters: str = "", *, first: bool = False, row_low: bool = False,
                      inside: bool = False, index: int = 0, **knobs: object) -> Overlay:
        """The same for rows on a row register. `inside` makes it of outputs of STP16DPP05s."""
        outputs = columns + bits * inside
        width = 8 if outputs % 16 else 16
        tree = self.wire(wiring, outputs // width, width, parameters, index, False, rows=rows,
                         reg_bits=bits, reg_first=int(first), reg_inside=int(inside),
                         row_low=int(row_low), **knobs)
        if inside:
            tree.set(f"chip=stp08cp05,length={columns // 8}")
        return tree.set(f"reg_bits={bits},reg_rows={rows},reg_first={first:d},row_low={row_low:d}")

    def bind(self, what: Union[str, Overlay], index: int = 0) -> Chain:
        """Applies an overlay and returns the chain that it brings."""
        before = chain_paths()
        self.apply(what)
        time.sleep(0.02)
        new = [path for path in chain_paths() if path not in before]
        if len(new) != 1:
            raise LookupError(f"the overlay brought {len(new)} chains")
        return Chain(new[0], self.chains[index])

    def chain(self, wiring: str = "spi", chips: int = 1, width: int = 16, parameters: str = "",
              pwm: bool = False, **knobs: object) -> Chain:
        return self.bind(self.wire(wiring, chips, width, parameters, 0, pwm, **knobs))

    def matrix(self, wiring: str, chips: int, rows: int, decoder: bool = False,
               parameters: str = "", index: int = 0, **more: Any) -> Chain:
        return self.bind(self.wire_matrix(wiring, chips, rows, decoder, parameters, index=index,
                                          **more), index)

    def vcom(self, what: Union[str, Overlay] = "stvm100") -> Optional[Files]:
        """Applies an overlay and returns the IIO device that it brings, if probe succeeds."""
        before = set(IIO.iterdir())
        self.apply(what)
        time.sleep(0.02)
        return next(map(Files, set(IIO.iterdir()) - before), None)

    def fit_photodiode(self, **knobs: object) -> Files:
        """Puts a light sensor in front of the panel, and returns its IIO device."""
        self.photodiode.set(**knobs)
        tree = Overlay()
        tree.fragment("photodiode").set({"status": "okay"})
        self.apply(tree)
        return next(Files(path) for path in IIO.iterdir() if read(path / "name") == "photodiode")

    def cpu_share(self, seconds: float) -> float:
        before = self.part.read()
        time.sleep(seconds)
        return self.part.read().cpu_share_since(before)

    def suspend(self, seconds: int = 2) -> None:
        if not Path("/sys/class/rtc/rtc0").exists():
            write(EMULATOR / "sleep", 20)
            return
        write(Path("/sys/class/rtc/rtc0/wakealarm"), 0)
        write(Path("/sys/class/rtc/rtc0/wakealarm"), f"+{seconds}")
        write(Path("/sys/power/state"), "mem")
