# SPDX-License-Identifier: GPL-2.0
"""A pytest plugin: runs one share of the tests, and says how each ended on a line of its own."""

import os

import pytest

from . import OPTIONS, RESULT_MARK, lacking


def applies(item: pytest.Item) -> bool:
    """A test that does not say which options it needs is taken to need them all."""
    marks = list(item.iter_markers("needs"))
    return not lacking([name for mark in marks for name in mark.args] if marks else OPTIONS)


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    items[:] = [item for item in items
                if item.nodeid.endswith(os.environ.get("RIG_ONLY", "")) and applies(item)]


def pytest_collection_finish(session: pytest.Session) -> None:
    items = session.items
    share, shares = map(int, os.environ.get("RIG_SHARE", "0/1").split("/"))

    # The KUnit suites run all at once, so one machine takes them, first.
    kunit = [item for item in items if item.nodeid.startswith("tests/test_kunit.py")]
    others = [item for item in items if not item.nodeid.startswith("tests/test_kunit.py")]
    items[:] = (kunit if share == shares - 1 else []) + others[share::shares]


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if report.when == "call" or not report.passed:
        reason = f" ({report.longrepr[2]})" if isinstance(report.longrepr, tuple) else ""
        print(f"\n{RESULT_MARK} {report.outcome} {report.nodeid}{reason}", flush=True)
