# SPDX-License-Identifier: GPL-2.0
"""Calls between the LED driver's object files go one way."""

import graphlib
import os
import re

import pytest

from rig import TOP
from rig.host.kernel import Kernel
from rig.host.programs import run

pytestmark = pytest.mark.needs()

FOLDER = "drivers/leds/stp16"


@pytest.fixture(scope="module")
def uses():
    """For each source file that was built, those whose symbols it needs"""
    folder = Kernel.from_json(os.environ["RIG_KERNEL"]).products / FOLDER
    homes, needs = {}, {}
    for source in (TOP / FOLDER).rglob("*.c"):
        name = str(source.relative_to(TOP / FOLDER))
        if (built := (folder / name).with_suffix(".o")).exists():
            symbols = re.findall(r"^(stp\w+) ([A-Z])", run("nm", "--portability", built), re.M)
            needs[name] = {symbol for symbol, kind in symbols if kind == "U"}
            homes |= {symbol: name for symbol, kind in symbols if kind != "U"}
    return {name: {homes[symbol] for symbol in symbols} for name, symbols in needs.items()}


def test_no_object_file_calls_one_that_calls_it_back(uses):
    assert "worker.c" in uses["core.c"] and "rows.c" in uses["wire.c"]
    graphlib.TopologicalSorter(uses).prepare()


def test_the_worker_knows_an_engine_only_by_its_operations(uses):
    assert uses["worker.c"] == {"levels.c", "stopwatch.c", "wire.c"}
    assert [name for name in uses if "worker.c" in uses[name]
            and (name.startswith("dim/") or name == "onoff.c")] == []


@pytest.mark.parametrize("one, other", [("dim", "faults"), ("faults", "dim")])
def test_dimming_and_detection_do_not_know_each_other(uses, one, other):
    called = {name for caller in uses if caller.startswith(one) for name in uses[caller]}
    text = "".join(file.read_text() for file in (TOP / FOLDER / one).glob("*.[ch]"))
    assert not any(name.startswith(other) for name in called)
    assert not re.search(rf'#include ".*{other}/|->{other}\b|STP16_{other.upper()}\b', text)
