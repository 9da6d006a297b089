# SPDX-License-Identifier: GPL-2.0
"""make test: the tests, shared between machines that run side by side."""

import os
import re
import shlex
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Callable, Optional

from .. import PYTHONPATH, RESULT_MARK, TOP, options_off, seed
from . import uml
from .programs import CORES, environment
from .kernel import Kernel

MACHINES = min(CORES, 4)
NO_TESTS_RAN = 5
SLOW_S = 5
PYTEST = [sys.executable, "-B", "-m", "pytest", "-qq", "-p", "rig.plugin", "-p", "no:cacheprovider"]


@dataclass
class Tally:
    """Collects the output of one run of pytest."""

    results: dict[str, str] = field(default_factory=dict)
    other: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    partial: str = ""
    last_result: Optional[float] = None
    every_line: bool = bool(os.environ.get("T")) or not sys.stdout.isatty()

    def note_time(self, name: str) -> None:
        """On the host's clock, as a machine's is virtual. The first result includes the boot."""
        now = time.monotonic()
        if self.last_result is not None:
            self.seconds[name] = now - self.last_result
        self.last_result = now

    def feed(self, text: str) -> None:
        *lines, self.partial = (self.partial + text).split("\n")
        for line in lines:
            if line.startswith(f"{RESULT_MARK} "):
                _, outcome, name = line.split(" ", 2)
                self.results[name] = outcome
                self.note_time(name)
                if outcome != "passed" or self.every_line:
                    print(f"{outcome:<8}{name}", flush=True)
                else:
                    print(f"{name[:70]}\x1b[K", end="\r", flush=True)
            elif not re.fullmatch(r"[.sFE ]*(\[ *\d+%\])?", line):
                self.other.append(line)

    def finish(self, name: str, status: Optional[int], problems: list[str]) -> "Tally":
        """A failure that no test owns counts as one more."""
        failed = "failed" in self.results.values()
        if problems or (status not in (0, NO_TESTS_RAN) and not failed):
            self.results[name] = "failed"
        if "failed" in self.results.values():
            print("\n".join([f"\n--- {name} ---", *self.other, *problems]), flush=True)
        return self


def whole_name() -> str:
    """T, if it is a test's name with its parameters, which "pytest -k" cannot always parse."""
    picked = os.environ.get("T", "")
    return picked if "::" in picked and picked.endswith("]") else ""


def pytest_words(*words: str) -> list[str]:
    picked = os.environ.get("T", "").removeprefix("tests/").removeprefix("host/")
    picked = picked.removeprefix("system/")
    picked = picked.partition("[")[0] if whole_name() else picked
    return [*PYTEST, *words, "-k", picked.replace("::", " and ")]


def in_machine(kernel: Kernel, share: int, shares: int, coverage: bool) -> Tally:
    tally = Tally()
    words = pytest_words("tests", "--ignore=tests/host", "--ignore=tests/system",
                         *["--ignore=tests/test_kunit.py"] * coverage)
    outcome = uml.boot(kernel, words, show=tally.feed, core=share,
                       env={"RIG_SHARE": f"{share}/{shares}", "RIG_COVERAGE": "1" * coverage,
                            "RIG_ONLY": whole_name(), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"})
    tally.files = outcome.files
    return tally.finish(f"machine {share}", outcome.status, outcome.problems)


def kunit(kernel: Kernel, coverage: bool = False) -> Tally:
    """The KUnit suites alone, in a machine without the emulated board."""
    tally = Tally() if coverage else Tally(every_line=True)
    words = os.environ.get("T", "").replace(",", " ").split()
    outcome = uml.boot(kernel, uml.module("kunit", *words), show=tally.feed, board=False,
                       env={"RIG_COVERAGE": "1" * coverage})
    tally.files = outcome.files
    return tally.finish("KUnit", outcome.status, outcome.problems)


def on_host(kernel: Optional[Kernel], tests: str, *words: str) -> Tally:
    tally = Tally()
    folder = tests if (TOP / tests).is_dir() else os.path.dirname(tests)
    env = {"PYTHONPATH": PYTHONPATH, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
           "RIG_KERNEL": kernel.to_json() if kernel else "", "RIG_ONLY": whole_name()}
    with subprocess.Popen(pytest_words(tests, f"--confcutdir={folder}", *words), cwd=TOP,
                          env=environment(env), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True) as pytest:
        assert pytest.stdout
        for line in pytest.stdout:
            tally.feed(line)
    return tally.finish(tests, pytest.returncode, [])


def beside_machines(kernel: Kernel, coverage: bool,
                    meanwhile: Callable[[], list[Tally]]) -> list[Tally]:
    started = time.monotonic()
    pool = ThreadPoolExecutor(MACHINES)
    jobs = [pool.submit(in_machine, kernel, share, MACHINES, coverage) for share in range(MACHINES)]
    tallies = [*meanwhile(), *(job.result() for job in jobs)]
    print(f"Tested on Linux {kernel.build.name.partition('-')[0]} "
          f"in {time.monotonic() - started:.0f} s".ljust(70))
    seconds = Counter({name: round(took) for tally in tallies
                       for name, took in tally.seconds.items() if took >= SLOW_S})
    for name, took in seconds.most_common(5):
        print(f"Slow: {took} s for {name}")
    return tallies


def run(kernel: Kernel) -> list[Tally]:
    return beside_machines(kernel, False, lambda: [on_host(kernel, "tests/host")])


def run_for_coverage(kernel: Kernel) -> tuple[Tally, list[Tally]]:
    """KUnit's tally and the others. Host tests that boot no kernel are left to "make test"."""
    unrelated = [f"--ignore={file}" for file in (TOP / "tests/host").glob("test_*.py")
                 if "RIG_KERNEL" not in file.read_text()]
    first, *others = beside_machines(kernel, True, lambda: [
        kunit(kernel, coverage=True), on_host(kernel, "tests/host", *unrelated)])
    return first, others


def repeat_command(target: str, name: str) -> str:
    """A failure that no test owns, such as a leak, needs all the tests that were run."""
    given = {variable: os.environ.get(variable, "") for variable in ("KERNEL", "KSRC", "T")}
    if "::" in name or re.fullmatch(r"[\w-]+\.\w+", name):
        given["T"] = name
    words = [f"{variable}={shlex.quote(value.replace('$', '$$'))}" for variable, value
             in {"SEED": str(seed()), **options_off(), **given}.items() if value]
    return " ".join(["make", target, *words])


def conclude(tallies: list[Tally], target: str = "") -> int:
    """With make's `target`, it says how to repeat each failure."""
    commands = {repeat_command(target, name): None for tally in tallies
                for name, outcome in tally.results.items() if outcome == "failed"}
    if commands and target:
        print("\n    ".join(["To repeat what failed:", *commands]))

    outcomes = [outcome for tally in tallies for outcome in tally.results.values()]
    if not outcomes:
        print(f"No test matches T={os.environ.get('T', '')}"
              + "".join(f" with {variable}=n" for variable in options_off()))
    passed, failed, skipped = map(outcomes.count, ("passed", "failed", "skipped"))
    print(f"{passed} passed, {failed} failed" + (f", {skipped} skipped" if skipped else ""))
    return int(bool(failed) or not outcomes)
