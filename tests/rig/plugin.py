# SPDX-License-Identifier: GPL-2.0
"""A pytest plugin: runs one share of the tests, and says how each ended on a line of its own."""

import os

import pytest

MARK = "RESULT"


def pytest_collection_finish(session: pytest.Session) -> None:
    items = session.items
    share, shares = map(int, os.environ.get("RIG_SHARE", "0/1").split("/"))
    items.sort(key=lambda item: not item.nodeid.startswith("tests/test_kunit"))
    items[:] = items[share::shares]


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if report.when == "call" or not report.passed:
        reason = f" ({report.longrepr[2]})" if isinstance(report.longrepr, tuple) else ""
        print(f"\n{MARK} {report.outcome} {report.nodeid}{reason}", flush=True)
