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
from . import kernel, suite
from .programs import CORES, JOBS, Word, mirror, run as run_program
from .kernel import module_sources

# Debian 12's sparse lacks one keyword of the newest kernel's, and folds no strlen() of a literal.
SPARSE = "sparse -D__typeof_unqual__=typeof '-D__builtin_strlen(s)=(sizeof(s)-1)'"


def c_files(*folders: str) -> list[Path]:
    return sorted(name for name in module_sources()
                  if name.suffix in (".c", ".h") and str(name).startswith(folders))


def scripts_with(interpreter: str) -> list[Path]:
    places = [file for folder in ("scripts", ".ci", "debian", "tests")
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


def checkpatch() -> str:
    tool = kernel.source("newest") / "scripts/checkpatch.pl"

    def check(file: Path) -> str:
        try:
            return run_program(tool, "--no-tree", "--strict", "-q", "--terse", "--no-summary",
                               "--show-types", "--ignore", exemptions(file), "-f", file, cwd=TOP)
        except RigError as error:
            return f"{error}\n"

    with ThreadPoolExecutor(CORES) as pool:
        return "".join(pool.map(check, c_files("drivers", "kunit", "tests")))


def warnings_and_sparse() -> str:
    _, build = kernel.build_uml(os.environ.get("KERNEL") or "newest")
    with tempfile.TemporaryDirectory() as folder:
        mirror(module_sources(), Path(folder))
        said = run_program("make", JOBS, "-C", build, "ARCH=um", f"M={folder}", "W=1", "C=1",
                           f"CHECK={SPARSE}", "ST_LED_VCOM_TESTS=1", "modules")

    # Kbuild goes on without a sparse that it finds too old.
    unchecked = [f"sparse did not check {file}" for file in c_files("drivers", "kunit", "tests")
                 if file.suffix == ".c" and not re.search(rf"^  CHECK .*{file}$", said, re.M)]
    progress = re.compile(r"  (CC|LD|AR|CHECK|MODPOST) |make.*: (Entering|Leaving) ")
    return "\n".join([*(line for line in said.splitlines() if not progress.match(line)),
                      *unchecked])


def coccinelle() -> str:
    def check(rule: Path) -> str:
        text = rule.read_text()
        if "virtual report" not in text:
            return ""
        options = re.search(r"^// Options:(.*)", text, re.M)
        return run_program(
            "spatch", "--very-quiet", "-D", "report", "--no-show-diff", "--cocci-file", rule,
            *(options[1].split() if options else []), "--no-includes", "--dir", "drivers",
            "--ignore", "drivers/compat", cwd=TOP)

    rules = sorted((kernel.source("newest") / "scripts/coccinelle").rglob("*.cocci"))
    with ThreadPoolExecutor(CORES) as pool:
        said = "".join(pool.map(check, rules))

    # spatch also comments on the kernel's own rules.
    return re.sub(r"^warning: line \d+: should \w+ be a metavariable\?\n", "", said, flags=re.M)


def kernel_doc() -> str:
    tool = next(path for name in ("tools/docs/kernel-doc", "scripts/kernel-doc")
                if (path := kernel.source("newest") / name).exists())
    return run_program(tool, "-none", "-Wall", *c_files("drivers", "kunit", "tests"), cwd=TOP)


def python(*words: Word) -> str:
    return run_program(sys.executable, "-B", "-m", *words, cwd=TOP)


def mypy() -> str:
    packages = [marker.parent for folder in ("scripts", "tests")
                for marker in sorted((TOP / folder).glob("*/__init__.py"))]
    return python("mypy", "--no-error-summary", "--scripts-are-modules", *packages,
                  *scripts_with("python3"))


CHECKS: dict[str, Callable[[], str]] = {
    "checkpatch --strict": checkpatch,
    "W=1 and sparse": warnings_and_sparse,
    "coccinelle": coccinelle,
    "kernel-doc": kernel_doc,
    "flake8": lambda: python("flake8", "scripts", "tests", "Documentation",
                             *scripts_with("python3")),
    "mypy --strict": mypy,
    "shellcheck": lambda: run_program("shellcheck", *scripts_with("(ba)?sh")),
}


def run() -> int:
    tally = suite.Tally()
    for name, check in CHECKS.items():
        if os.environ.get("T", "") not in name:
            continue
        try:
            said = check().strip()
        except RigError as error:
            said = str(error)
        tally.results[name] = "failed" if said else "passed"
        print(f"{tally.results[name]:<8}{name}\n{said}".strip(), flush=True)
    return suite.conclude([tally])
