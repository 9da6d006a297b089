# SPDX-License-Identifier: GPL-2.0
"""The verdicts of make coverage."""

import pytest

from rig.host.coverage import Line, judge


def lines(leds, dac):
    return ({Line("drivers/leds/stp16/core.c", number) for number in range(leds)}
            | {Line("drivers/iio/dac/stvm100-core.c", number) for number in range(dac)})


@pytest.mark.parametrize("by_all, by_kunit, failed", [
    ((850, 100), (675, 75), []),
    ((849, 100), (675, 75), ["coverage by all tests"]),
    ((900, 100), (900, 74), ["coverage of stvm100 by KUnit alone"]),
    ((900, 100), (674, 100), ["coverage of leds-stp16 by KUnit alone"])])
def test_each_goal_is_judged_by_itself(by_all, by_kunit, failed):
    results = judge(lines(900, 100), lines(*by_all), lines(*by_kunit)).results
    assert [name for name, outcome in results.items() if outcome == "failed"] == failed


def test_a_driver_that_was_not_counted_fails():
    results = judge(lines(900, 0), lines(900, 0), lines(900, 0)).results
    assert results["coverage of stvm100 by KUnit alone"] == "failed"
