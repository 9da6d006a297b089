# SPDX-License-Identifier: GPL-2.0
"""ledchain selftest: the checklist for a first board."""

import argparse
import contextlib
import itertools
import struct
import time
from typing import Callable, Iterator, Optional

from ... import Failure, command, files, selftest, sysfs
from ...selftest import Selftest, Skip
from .. import diagnosis, values
from ..device import timing
from ..device.chain import FULL, Chain, find
from ..device.health import examine, why_untestable
from ..device.lamptest import LampTest

# Few LEDs of a row are lit, since nobody knows yet what the supply can give.
RAMP = (1, 3, 7, 20, 45, 90, 170, 254)
DETECTIONS = 10
WALK_SECONDS = 0.3


def wiring(chain: Chain) -> str:
    parts = [chain.hardware(), f"device {chain.path.name}"]
    for file in sorted(chain.node.glob("*-gpios")):
        # On a Pi, each line is three cells: the controller, the pin and its flags.
        if (cells := file.read_bytes()) and len(cells) % 12 == 0:
            pins = ",".join(str(pin) for _, pin, _ in struct.iter_unpack(">3I", cells))
            parts.append(f"{file.name.removesuffix('-gpios')}={pins}")
        elif cells:
            parts.append(f"{file.name}=<{cells.hex(' ', 4)}>")
    return ", ".join(parts + ["a PWM on /OE"] * (chain.node / "pwms").exists())


def name_some(chain: Chain, outputs: list[int]) -> str:
    more = f"; and {len(outputs) - 8} more" if len(outputs) > 8 else ""
    return "; ".join(map(chain.describe, outputs[:8])) + more or "nothing"


class Checklist:
    """The steps for one chain. Its pictures are those of a lamp test."""

    def __init__(self, test: Selftest, lamps: LampTest):
        chain = lamps.chain
        self.test, self.chain, self.show = test, chain, lamps.show
        self.leds = sorted(chain.lamps)
        rows = itertools.groupby(self.leds, lambda output: output // chain.columns)
        self.ramp = {output: level for _, row in rows for output, level in zip(row, RAMP)}
        self.untimed = f"unknown: {timing.why_unread(chain)}"
        self.baseline: Optional[list[int]] = None

    def run(self) -> None:
        steps: dict[str, Callable[[], str]] = {
            "Dimming is fast enough": self.dimming,
            "The bus runs at its set speed": self.bus_speed,
            "The chain is whole, and as long as declared": self.whole,
            "No LED is faulty": self.healthy,
            "Detections agree, with LEDs dark and dimmed": self.repeatable,
            "VDD is 3.3 V": lambda: self.seen("Does a meter show 3.0 to 3.6 V at VDD?"),
            "Nothing lights during boot": lambda: self.seen(
                "Did all LEDs stay dark from power-up until the driver loaded?"),
            "Dark is dark": lambda: self.seen("Are all its LEDs dark now?"),
            "The LEDs light in order": self.order,
            "The faintest levels are steady": self.faint,
            "An open LED is named": lambda: self.fault("Lift one leg of an LED"),
            "A shorted LED is named": lambda: self.fault("Join the two legs of another LED"),
            "Other devices on the bus still work": self.neighbours,
        }
        for title, check in steps.items():
            self.show({})
            self.test.step(f"{self.chain.label}: {title}", check)

    def note(self, name: str, value: object) -> None:
        self.test.facts[f"{self.chain.label} {name}"] = value

    def seen(self, question: str) -> str:
        if not self.test.agrees(question):
            raise Failure(f"the answer was no: {question}")
        return "the user says so"

    def need_lit(self) -> None:
        if not self.leds:
            raise Skip("no output has an LED")
        self.chain.need_light()

    def need_dimming(self) -> None:
        if not self.chain.dims:
            raise Skip("the driver was built without dimming")
        self.need_lit()

    def dimming(self) -> str:
        self.need_dimming()
        self.show(self.ramp)
        time.sleep(2)
        asked, actual = (int(sysfs.read(self.chain.path / name))
                         for name in ("refresh_hz", "actual_refresh_hz"))
        times = timing.read(self.chain)
        self.note("timing", " ".join(times.lines(self.chain)) if times else self.untimed)
        if times and times.oe == "pwm":
            return "the PWM dims this picture"
        if actual < min(timing.FLICKERS_BELOW_HZ, 0.9 * asked):
            raise Failure(f"{actual} Hz of the {asked} Hz asked for. "
                          + (timing.flicker(self.chain) or ""))
        return f"{actual} Hz of the {asked} Hz asked for"

    def bus_speed(self) -> str:
        times = timing.read(self.chain)
        if not times:
            raise Skip(f"the driver's timing is {self.untimed}")
        if not times.bus_hz:
            raise Skip("GPIOs have no set speed")
        if advice := times.slow_bus(self.chain.bits):
            raise Failure(advice)
        return f"{self.chain.bits} bits take {times.load_ns / 1000:.1f} us with all overhead"

    def detect(self) -> list[int]:
        health = examine(self.chain, detect=True)
        if health.faults is None:
            raise Failure(health.reason)
        return health.faults

    def whole(self) -> str:
        if not self.chain.detects:
            raise Skip(f"there is no fault detection: {why_untestable(self.chain)}")
        self.baseline = self.detect()
        times = timing.read(self.chain)
        self.note("result timing", times.result_timing if times else self.untimed)
        return self.chain.hardware()

    def first_result(self) -> list[int]:
        if self.baseline is None:
            raise Skip("no detection has succeeded")
        return self.baseline

    def healthy(self) -> str:
        faults = self.first_result()
        tested = len(set(self.leds) - set(self.chain.ignored()))
        if len(faults) == tested:
            raise Failure(f"all {tested} read as faulty. The LEDs' supply may be off, too high or "
                          "too weak (try max_on=1), LE or /OE loose, or the chips may need 5 V "
                          "to sense")
        if faults:
            raise Failure(name_some(self.chain, faults))
        return f"{tested} tested"

    def repeatable(self) -> str:
        first = self.first_result()
        for count in range(DETECTIONS):
            self.show(self.ramp if count % 2 else {})
            if changed := sorted(set(self.detect()) ^ set(first)):
                raise Failure(f"detection {count + 2} differs in {name_some(self.chain, changed)}")
        return f"{DETECTIONS + 1} gave one result"

    def order(self) -> str:
        self.test.need_person()
        self.need_lit()
        columns = self.chain.columns
        groups, what = [[output] for output in self.leds], "the LEDs light one by one"
        if self.chain.rows > 1:
            groups = [[output for output in self.leds if divmod(output, columns)[axis] == line]
                      for axis, lines in enumerate((self.chain.rows, columns))
                      for line in range(lines)]
            what = "the rows light one by one, and then the columns"
        if not self.test.agrees(f"Next, {what}. Are you watching?"):
            raise Skip("the user was not watching")
        for group in groups:
            self.show(dict.fromkeys(group, FULL))
            time.sleep(WALK_SECONDS)
        self.show({})
        return self.seen("Did each light alone, and in order?")

    def faint(self) -> str:
        self.test.need_person()
        self.need_dimming()
        self.show(dict(zip(self.leds, (1, 2, 3))))
        with self.curve_kept():
            for curve in ("linear", "cie1931"):
                sysfs.write(self.chain.path / "brightness_curve", curve)
                self.seen(f"The first LEDs are at levels 1, 2 and 3 of the {curve} curve. "
                          "Are they steady, and each brighter than the one before?")
        return "the user says so, on both curves"

    @contextlib.contextmanager
    def curve_kept(self) -> Iterator[None]:
        before = sysfs.chosen(sysfs.read(self.chain.path / "brightness_curve"))
        try:
            yield
        finally:
            with command.undisturbed():
                sysfs.write(self.chain.path / "brightness_curve", before)

    def ask_output(self, question: str) -> int:
        while True:
            try:
                output, *more = values.outputs(self.test.ask(question), self.chain.outputs)
                if not more:
                    return output
            except Failure as error:
                command.say(str(error))

    def fault(self, deed: str) -> str:
        before = self.first_result()
        output = self.ask_output(f"{deed}, best the first or the last. Which output is it on?")
        named = sorted(set(self.detect()) - set(before))
        command.say("Put that LED right again, and press Enter. ", end="")
        files.input_line()
        after = self.detect()
        if named != [output]:
            raise Failure(f"output {output} was broken; named: {name_some(self.chain, named)}")
        if after != before:
            raise Failure(f"once it was mended, still named: {name_some(self.chain, after)}")
        return self.chain.describe(output)

    def neighbours(self) -> str:
        self.first_result()
        others = sorted(driver.parent.name for driver in self.chain.path.parent.glob("spi*/driver")
                        if driver.parent != self.chain.path and driver.resolve().name != "spidev")
        if not self.chain.path.name.startswith("spi") or not others:
            raise Skip("no other driver shares an SPI bus with it")
        return self.seen(f"Detections have borrowed the bus's clock. Does {others[0]} still work?")


def ask_doctor() -> str:
    findings = diagnosis.findings()
    said = " | ".join(map(str, findings))
    if any(finding.cause != "ok" for finding in findings):
        raise Failure(said)
    return said


def run(args: argparse.Namespace) -> int:
    with Selftest("ledchain", args) as test:
        test.step("ledchain doctor finds nothing wrong", ask_doctor)
        for chain in find(args.device):
            test.facts[f"{chain.label} wiring"] = wiring(chain)
            with LampTest(chain) as lamps:
                Checklist(test, lamps).run()
    return test.status


def add_command(parser: command.Parser) -> None:
    sub = parser.add_command("selftest", run,
                             "go through the checklist for a first board, and write a report")
    selftest.add_options(sub, "ledchain")
