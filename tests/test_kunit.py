# SPDX-License-Identifier: GPL-2.0
"""The KUnit suites, one test here for each of their cases."""

import pytest

from rig import SPLAT
from rig.guest import kunit
from rig.guest.board import KernelLog


@pytest.fixture
def board():
    """The suites bring their own fakes, so the emulated board needs no reset after each case."""


@pytest.fixture(scope="module")
def results():
    log = KernelLog()
    yield kunit.run()
    said = log()
    log.close()
    assert not SPLAT.search(said), said


@pytest.mark.parametrize("case", kunit.declared())
def test_kunit(results, case):
    result = results.get(case, kunit.NEVER_RAN)
    if result.outcome == "skipped":
        pytest.skip(result.reason)
    assert result.outcome == "passed", result.log


def test_no_case_ran_unseen(results):
    assert set(results) <= set(kunit.declared())
