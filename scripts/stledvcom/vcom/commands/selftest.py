# SPDX-License-Identifier: GPL-2.0
"""vcom selftest: the STVM100's part of the checklist for a first board."""

import argparse
import time
from statistics import median
from typing import Callable

from ... import Failure, files, selftest, sysfs, units
from ...command import Parser, say, undisturbed
from ...selftest import Selftest, Skip
from .. import options
from ..causes import Cause, cause_of
from ..chip import circuit, diagnosis, settings
from ..chip.dac import Dac, find_one
from ..station.fixture import code_after_power_cycle

READS = 20

# What the resistors, the supply and the voltmeter may add to the chip's own error
VOLTAGE_TOLERANCE = 0.04


def milliseconds(action: Callable[[], object]) -> float:
    start = time.monotonic()
    action()
    return 1000 * (time.monotonic() - start)


class Checklist:
    def __init__(self, test: Selftest, dac: Dac):
        self.test, self.dac, self.args = test, dac, test.args
        self.voltages: list[float] = []
        node = dac.path / "of_node"
        self.has_wp_gpio = (node / "wp-gpios").exists()
        adapter = sysfs.read_optional(dac.path.resolve().parents[1] / "name")
        test.facts.update({
            "device": f"{dac.label} at {dac.address}", "adapter": adapter,
            "wiring": ("/WP on a GPIO" if self.has_wp_gpio else "/WP set by the board")
            + (", AVDD described" if (node / "avdd-supply").exists() else ""),
            "range": dac.reach()})

    def need_two_codes(self) -> None:
        if self.dac.least == self.dac.greatest:
            raise Skip("the limits allow only one code")

    def reads(self) -> str:
        codes: set[int] = set()
        times = [milliseconds(lambda: codes.add(self.dac.get())) for _ in range(READS)]
        self.test.facts["read time"] = f"{median(times):.2f} ms"
        if len(codes) > 1:
            raise Failure(f"{READS} reads gave the codes {sorted(codes)}: check SDA and SCL")
        return self.dac.describe(codes.pop())

    def writes(self) -> str:
        times = []
        for code in range(self.dac.least, self.dac.greatest + 1):
            times.append(milliseconds(lambda: self.dac.set(code)))
            if (found := self.dac.get()) != code:
                raise Failure(f"code {code} reads back as {found}")
        self.test.facts["write time"] = f"{median(times):.2f} ms"
        return f"{len(times)} codes"

    def voltage(self, code: int) -> str:
        self.test.need_person()
        self.dac.set(code)
        while True:
            answer = self.test.ask(f"At {self.dac.describe(code)}, what does a voltmeter read "
                                   "on VCOM?")
            try:
                found = units.millivolts(answer if answer[-1].isalpha() else answer + "V")
                break
            except Failure as failure:
                say(f"Not taken: {failure}.")
        self.voltages.append(found)
        nominal = self.dac.millivolts(code)
        if nominal is None:
            raise Skip(f"it reads {units.show_volts(found)}, but no circuit is described")
        allowed = (circuit.chip_error(code) * abs(self.dac.scale)
                   + VOLTAGE_TOLERANCE * abs(nominal))
        text = f"{units.show_volts(found)}, for a nominal {units.show_volts(nominal)}"
        if abs(found - nominal) > allowed:
            raise Failure(f"{text}: check AVDD and the resistors")
        return text

    def movement(self) -> str:
        """Over a narrow range, one voltage is within the tolerance of both ends."""
        self.need_two_codes()
        if len(self.voltages) < 2:
            raise Skip("it needs both voltages")
        dac, moved = self.dac, self.voltages[1] - self.voltages[0]
        nominal = (dac.greatest - dac.least) * dac.scale
        text = f"by {moved:+.0f} mV" + (f", for a nominal {nominal:+.0f} mV" if nominal else "")
        if abs(moved) <= abs(nominal) / 4:
            raise Failure(f"VCOM did not move ({text}): check AVDD, RSET, and that OUT reaches "
                          "the divider")
        gain_error = (circuit.chip_error(0) + circuit.chip_error(127)) / 127 + 2 * VOLTAGE_TOLERANCE
        if nominal and abs(moved - nominal) > gain_error * abs(nominal) + abs(dac.scale):
            raise Failure(f"{text}: check RSET and R1")
        return text

    def protection(self) -> str:
        """Tries a write, not a store: /WP guards both, and a store that passed would do harm."""
        self.need_two_codes()
        other = self.dac.other_than(self.dac.get())
        how = "Move /WP from its GPIO to ground" if self.has_wp_gpio else "Hold /WP low"
        if not self.test.agrees(f"{how}. Is it low?"):
            raise Skip("/WP was not held low")
        try:
            self.dac.set(other)
        except Failure as failure:
            return "refused" if cause_of(failure) is Cause.PROTECTED else "the chip does not answer"
        else:
            raise Failure("the chip took the write")
        finally:
            say("Connect /WP as it was, and press Enter. ", end="")
            files.input_line()

    def after_power_cycle(self, expected: int) -> int:
        return code_after_power_cycle(self.dac, expected, self.args.command, self.args.timeout)

    def store(self) -> str:
        if not self.args.store:
            raise Skip("it programs the EEPROM twice, so it needs --store")
        self.need_two_codes()
        if not self.args.command:
            self.test.need_person()
        self.dac.check_may_store()
        # Only a power cycle shows what the EEPROM holds, and so what to put back.
        original = self.after_power_cycle(self.dac.clamp(self.dac.get()))
        if original != self.dac.clamp(original):
            raise Skip(f"the EEPROM's code {original} is out of range, and could not be put back")

        # Two away, as the next power cycle is awaited at one away.
        trial = self.dac.clamp(original - 2 if original - 2 >= self.dac.least else original + 2)
        self.dac.set(trial)
        try:
            self.test.facts["store time"] = f"{milliseconds(self.dac.store):.0f} ms"
            found = self.after_power_cycle(trial)
        finally:
            self.store_again(original)
        if found != trial:
            raise Failure(f"code {trial} was stored, but the chip came up with {found}")
        if (found := self.after_power_cycle(original)) != original:
            raise Failure(f"code {original} was stored again, but the chip came up with {found}")
        return f"code {trial}, and then code {original} again"

    def store_again(self, original: int) -> None:
        try:
            with undisturbed():
                self.dac.set(original)
                self.dac.store()
        except Failure as failure:
            raise Failure(f"{failure}; to put the EEPROM back, run "
                          f"'vcom set code {original} --store'") from failure

    def put_back(self, start: int) -> str:
        """A new chip's code may be outside the limits, where only a power cycle can put it."""
        code = self.dac.clamp(start)
        with undisturbed():
            if self.dac.poll() not in (start, code):
                self.dac.set(code)
            found = self.dac.get()
        return self.dac.describe(found) + f", as {start} is out of range" * (found != start)

    def run(self) -> None:
        step, dac = self.test.step, self.dac
        if not step("The chip answers, and always the same", self.reads):
            return
        start = dac.get()
        try:
            if step("Each code can be written and read back", self.writes):
                for code in (dac.least, dac.greatest):
                    step(f"VCOM is right at code {code}", lambda: self.voltage(code))
                step("VCOM moves from the one to the other", self.movement)
                self.put_back(start)
                step("With /WP low, a write fails", self.protection)
                step("A stored code survives a power cycle", self.store)
        finally:
            step("The DAC is put back", lambda: self.put_back(start))


def ask_doctor() -> str:
    findings = diagnosis.findings()
    text = "; ".join(map(str, findings))
    # A new chip is no fault of the board.
    if any(finding.cause not in ("ok", diagnosis.UNCALIBRATED) for finding in findings):
        raise Failure(text)
    return text


def run(args: argparse.Namespace) -> int:
    setup, found = settings.from_options(args), []

    def find() -> str:
        found.append(find_one(args.device, setup))
        return found[0].path.name

    with Selftest("vcom", args) as test:
        test.step("vcom doctor finds nothing wrong", ask_doctor)
        if test.step("The driver has a device", find):
            Checklist(test, found[0]).run()
    return test.status


def add_to(parser: Parser) -> None:
    sub = parser.add_command("selftest", run, "test a first board, and write a report")
    selftest.add_options(sub, "vcom")
    sub.add_argument("--store", action="store_true",
                     help="also test the EEPROM, and then store its old code again")
    options.add_power_cycle_options(sub, ", for --store")
    settings.add_options(sub)
