# SPDX-License-Identifier: GPL-2.0
"""What the Makefile's targets run. Their variables come through the environment."""

import os
import shutil
import signal
import sys
from pathlib import Path
from typing import Callable

from . import TOP, RigError, options_off, seed, whole_number
from .host import (bench_report, bridges, coverage, kernel, lint, options, package, picture, series,
                   suite, uml)
from .trial import Trial, is_source


def kernel_name(default: str) -> str:
    name = os.environ.get("KERNEL", "").strip().lower() or default
    if name == "demo" and default != "demo":
        raise RigError("KERNEL=demo has none of the checks; it serves 'make demo' and 'make shell'")
    return name


def chosen_kernel(default: str = "6.12", with_coverage: bool = False) -> kernel.Kernel:
    return kernel.prepare(kernel_name(default), with_coverage)


def status_of(outcome: uml.Outcome) -> int:
    for problem in outcome.problems:
        print(problem, file=sys.stderr)
    return int(not outcome.ok)


def demo() -> int:
    watched = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    look = "live" if watched else "plain"
    return status_of(uml.boot(chosen_kernel("demo"), uml.module("demo", look), leaks=False,
                              virtual_time=not watched))


def table_words() -> list[str]:
    """A table is checked before anything is built."""
    table, base, parameters = (os.environ.get(name, "") for name in ("TABLE", "BASE", "PARAMS"))
    if not table:
        if parameters:
            raise RigError("PARAMS are those of a table: give TABLE=file.csv too")
        return []
    path = Path(table).expanduser()
    if is_source(path):
        os.environ["RIG_TREE"] = str(kernel.source("6.12"))
    Trial.load(path, base, parameters).wiring()
    return [str(path.resolve()), base, parameters]


def shell() -> int:
    table = table_words()
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise RigError("make shell needs a terminal")
    size = shutil.get_terminal_size()
    return status_of(uml.boot(
        chosen_kernel("demo"), uml.module("shell", str(size.lines), str(size.columns), *table),
        leaks=False, virtual_time=False, interactive=True,
        env={"TERM": os.environ.get("TERM", "xterm")}))


def stress() -> int:
    words = str(whole_number("DURATION", 20)), str(seed())
    failed = status_of(uml.boot(chosen_kernel("smp"), uml.module("stress", *words)))
    print(f"{1 - failed} passed, {failed} failed")
    return failed


def build_kernel() -> int:
    print(kernel.prepare(os.environ.get("KERNEL") or "6.12").build)
    return 0


def deb() -> int:
    print(f"Built {package.build(TOP / 'dist').relative_to(TOP)}")
    return 0


COMMANDS: dict[str, Callable[..., int]] = {
    "demo": demo,
    "shell": shell,
    "stress": stress,
    "deb": deb,
    "kernel": build_kernel,
    "test": lambda: suite.conclude(suite.run(chosen_kernel()), "test"),
    "kunit": lambda: suite.conclude([suite.kunit(chosen_kernel())], "kunit"),
    "check": lambda name: suite.conclude([suite.on_host(None, f"tests/system/test_{name}.py")],
                                         f"test-{name}"),
    "bridges": lambda: bridges.run(chosen_kernel()),
    "options": lambda: options.run(kernel_name("6.12")),
    "coverage": lambda: coverage.run(chosen_kernel("newest", with_coverage=True)),
    "bench": lambda: bench_report.run(chosen_kernel()),
    "picture": lambda: picture.run(chosen_kernel("demo")),
    "lint": lint.run,
    "series": series.write_all,
}

if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        # Bad values are refused before anything is built.
        seed()
        options_off()
        sys.exit(COMMANDS[sys.argv[1]](*sys.argv[2:]))
    except RigError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        uml.stop_all()
        sys.exit(130)
