# SPDX-License-Identifier: GPL-2.0
"""Runs the KUnit suites, and says how each case ended. Arguments pick cases by part of a name."""

import re
import sys
from pathlib import Path
from typing import Iterator, NamedTuple

from .. import OPTIONS, RESULT_MARK, TOP, lacking
from .init import insmod, rmmod

MODULES = ("leds-stp16-test", "stvm100-test")
FILTER = Path("/sys/module/kunit/parameters/filter_glob")


class Result(NamedTuple):
    outcome: str
    reason: str = ""
    log: str = ""


NEVER_RAN = Result("failed", log="The case did not run: its suite is not built, or did not start.")


def declared() -> dict[str, Path]:
    """The cases that the sources hold, as "suite.case", and their files."""
    cases = {}
    for source in sorted((TOP / "kunit").rglob("*-test.c")):
        text = source.read_text()
        tables = dict(re.findall(r"struct kunit_case (\w+)\[\] = {(.*?)^};", text, re.M | re.S))
        for suite in re.findall(r"struct kunit_suite \w+ = {(.*?)^};", text, re.M | re.S):
            members = dict(re.findall(r'\.(\w+)\s*= "?([\w-]+)', suite))
            for case in re.findall(r"KUNIT_CASE\w*\((\w+)", tables[members["test_cases"]]):
                cases[f"{members['name']}.{case}"] = source.relative_to(TOP)
    return cases


def left_out() -> set[str]:
    """A file's cases need the options that are words of its path, such as "faults"."""
    return {case for case, source in declared().items()
            if lacking(word for word in re.split(r"\W", str(source)) if word in OPTIONS)}


def parse(suite: str, ktap: str) -> Iterator[tuple[str, Result]]:
    start = 0
    for line in re.finditer(r"^ {4}(ok|not ok) \d+ (\w+)( # SKIP *(.*))?$", ktap, re.M):
        outcome = "failed" if line[1] != "ok" else "skipped" if line[3] else "passed"
        yield f"{suite}.{line[2]}", Result(outcome, line[4] or "", ktap[start:line.end()])
        start = line.end()


def run(glob: str = "*") -> dict[str, Result]:
    """The suites run as their modules load."""
    results: dict[str, Result] = {}
    FILTER.write_text(glob)
    for module in MODULES:
        insmod(module)
        for file in Path("/sys/kernel/debug/kunit").glob("*/results"):
            results.update(parse(file.parent.name, file.read_text(errors="replace")))
        rmmod(module)
    return results


def report(name: str, result: Result) -> None:
    print(f"{RESULT_MARK} {result.outcome} {name}" + f" ({result.reason})" * bool(result.reason))
    if result.outcome == "failed":
        print(re.sub(r"^ +ok \d+ .*\n", "", result.log, flags=re.M))


def main(words: list[str]) -> None:
    cases, unwanted = list(declared()), left_out()
    picked = [case for case in cases if any(word in case for word in words or [""])]

    # KUnit takes one pattern at a time, so it runs a whole suite or one case.
    globs: dict[str, list[str]] = {}
    for case in picked:
        suite = case.partition(".")[0]
        whole = all(other in picked for other in cases if other.startswith(f"{suite}."))
        globs.setdefault("*" if not words else suite if whole else case, []).append(case)

    for glob, expected in globs.items():
        for name, result in (dict.fromkeys(expected, NEVER_RAN) | run(glob)).items():
            if name not in unwanted:
                report(name, result)


if __name__ == "__main__":
    main(sys.argv[1:])
