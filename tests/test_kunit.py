# SPDX-License-Identifier: GPL-2.0
"""The KUnit suites, one test here for each of their cases."""

import re
from pathlib import Path

import pytest

from rig import TOP
from rig.guest.init import insmod, rmmod


def cases():
    for source in sorted((TOP / "kunit").glob("*-test.c")):
        text = source.read_text()
        suite = re.search(r'kunit_suite \w+ = {\s*\.name = "(.*)"', text)[1]
        for case in re.findall(r"KUNIT_CASE\w*\((\w+)", text):
            yield suite, case


@pytest.fixture(scope="module")
def results():
    insmod("leds-stp16-test")
    yield {file.parent.name: file.read_text()
           for file in Path("/sys/kernel/debug/kunit").glob("*/results")}
    rmmod("leds-stp16-test")


@pytest.mark.parametrize("suite, case", cases())
def test_kunit(results, suite, case):
    assert re.search(rf"^\s*ok \d+ {case}$", results[suite], re.M), results[suite]
