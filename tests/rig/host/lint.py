# SPDX-License-Identifier: GPL-2.0
"""make lint: every checker must be silent."""

import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable

from .. import TOP, RigError
from . import suite
from .programs import CORES, JOBS, mirror, run as run_program
from .kernel import Kernel, module_sources


def c_files(*folders: str) -> list[Path]:
    return sorted(name for name in module_sources()
                  if name.suffix in (".c", ".h") and str(name).startswith(folders))


def scripts_with(interpreter: str) -> list[Path]:
    places = [file for folder in ("scripts", ".ci", "debian", "tests/system")
              for file in (TOP / folder).rglob("*")]
    return sorted(file for file in places if file.is_file()
                  and re.match(rf"#!.*\b{interpreter}\b", file.read_text(errors="replace")))


def exemptions(file: Path) -> str:
    """The rules of checkpatch that a file cannot follow."""
    text = (TOP / file).read_text()
    rules = []

    # Stand-ins for the kernel's own macros cannot follow all the rules for new ones.
    if file.is_relative_to("drivers/compat"):
        rules += ["MACRO_ARG_REUSE", "MACRO_ARG_UNUSED", "MACRO_ARG_PRECEDENCE", "CONST_STRUCT",
                  "EXPORT_SYMBOL"]

    # Each chain's binary files have their own sizes, which const ones can have only since 6.13.
    if re.search(r"^\tstruct bin_attribute \w+(\[\w*\])?;", text, re.M):
        rules += ["CONST_STRUCT"]

    # Outside a kernel tree, checkpatch does not know that "min_uV" is the kernel's own name.
    if "struct regulation_constraints" in text:
        rules += ["CAMELCASE"]
    return ",".join(rules)


def checkpatch(kernel: Kernel) -> str:
    def check(file: Path) -> str:
        try:
            return run_program(kernel.tree / "scripts/checkpatch.pl", "--no-tree", "--strict", "-q",
                               "--terse", "--no-summary", "--show-types", "--ignore",
                               exemptions(file), "-f", file, cwd=TOP)
        except RigError as error:
            return f"{error}\n"

    with ThreadPoolExecutor(CORES) as pool:
        return "".join(pool.map(check, c_files("drivers", "kunit", "tests")))


def build_with(kernel: Kernel, *words: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        mirror(module_sources(), Path(folder))
        return run_program("make", "-s", JOBS, "-C", kernel.build, "ARCH=um", f"M={folder}", *words,
                           "modules")


def sparse(kernel: Kernel) -> str:
    said = build_with(kernel, "C=2", "W=1")
    return "\n".join(line for line in said.splitlines() if "drivers/" in line)


def coccinelle(kernel: Kernel) -> str:
    def check(rule: Path) -> str:
        text = rule.read_text()
        if "virtual report" not in text:
            return ""
        options = re.search(r"^// Options:(.*)", text, re.M)
        return "".join(run_program(
            "spatch", "--very-quiet", "-D", "report", "--no-show-diff", "--cocci-file", rule,
            *(options[1].split() if options else []), "--no-includes", "--dir", folder, cwd=TOP)
            for folder in ("drivers/leds", "drivers/iio"))

    rules = sorted((kernel.tree / "scripts/coccinelle").rglob("*.cocci"))
    with ThreadPoolExecutor(CORES) as pool:
        said = "".join(pool.map(check, rules))

    # spatch also comments on the kernel's own rules.
    return re.sub(r"^warning: line \d+: should \w+ be a metavariable\?\n", "", said, flags=re.M)


def kernel_doc(kernel: Kernel) -> str:
    tool = next(path for name in ("tools/docs/kernel-doc", "scripts/kernel-doc")
                if (path := kernel.tree / name).exists())
    return run_program(tool, "-none", "-Wall", *c_files("drivers", "kunit", "tests"), cwd=TOP)


def python(*words: "str | Path") -> str:
    return run_program(sys.executable, "-B", "-m", *words, cwd=TOP)


def mypy(kernel: Kernel) -> str:
    return "".join(python("mypy", "--no-error-summary", *files) for files in (
        ["tests/rig", "scripts/stledvcom", "scripts/vcom"], ["scripts/ledchain"]))


CHECKS: dict[str, Callable[[Kernel], str]] = {
    "checkpatch --strict": checkpatch,
    "W=1": lambda kernel: build_with(kernel, "W=1", "ST_LED_VCOM_TESTS=1"),
    "sparse": sparse,
    "coccinelle": coccinelle,
    "kernel-doc": kernel_doc,
    "flake8": lambda _: python("flake8", "scripts", "tests", "Documentation/conf.py",
                               *scripts_with("python3")),
    "mypy --strict": mypy,
    "shellcheck": lambda _: run_program("shellcheck", *scripts_with("(ba)?sh")),
}


def run(kernel: Kernel) -> int:
    tally = suite.Tally()
    for name, check in CHECKS.items():
        if os.environ.get("T", "") not in name:
            continue
        try:
            said = check(kernel).strip()
        except RigError as error:
            said = str(error)
        tally.results[name] = "failed" if said else "passed"
        print(f"{tally.results[name]:<8}{name}\n{said}".strip(), flush=True)
    return suite.conclude([tally])
