# SPDX-License-Identifier: GPL-2.0
"""Both tools with their standard streams closed, full or broken."""

import os
import shlex
import subprocess
import sys

import pytest

from rig import TOP

FULL = "cannot write to standard output: No space left on device"
ASKS = """
import argparse, sys
from stledvcom import command
def run(args):
    command.say("well?")
    print(repr(sys.stdin.readline()), sys.stdin.isatty(), open(sys.executable).fileno() > 2)
    return 0
sys.exit(command.execute("asks", argparse.Namespace(run=run, json=False)))
"""


def shell(line, **options):
    env = {"PATH": f"{TOP / 'scripts'}:{os.defpath}", "PYTHONPATH": str(TOP / "scripts"),
           "PYTHONDONTWRITEBYTECODE": "1", "ASKS": ASKS, "PYTHON": sys.executable}
    done = subprocess.run(["sh", "-c", line], env=env, stderr=subprocess.PIPE, text=True,
                          **{"stdout": subprocess.PIPE, **options})
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("line, status, said", [
    ("ledchain check -d none --json", 3, f"ledchain: {FULL}"),
    ("ledchain status -d none --json", 1, "ledchain: "),
    ("ledchain --help", 3, f"ledchain: {FULL}"),
    ("vcom design --avdd 10V --min 3V --max 5V --json", 1, f"vcom: {FULL}"),
    (f"vcom report --csv {TOP}/tests/host/data/records-v2.csv", 1, f"vcom: {FULL}"),
    ("vcom auto --help", 2, f"vcom auto: {FULL}"),
    ('$PYTHON -c "$ASKS" </dev/null', 1, f"well?\nasks: {FULL}")])
def test_a_full_output_is_one_plain_error(line, status, said):
    ended, _, errors = shell(f"{line} >/dev/full")
    assert ended == status and errors.startswith(said)
    assert errors.count("\n") == said.count("\n") + 1


@pytest.mark.parametrize("streams", ["<&-", "<&- 2>&-", "</dev/null 2>/dev/full"])
def test_a_closed_input_is_empty_and_questions_need_no_listener(streams):
    assert shell(f'$PYTHON -c "$ASKS" {streams}')[:2] == (0, "'' False True\n")


def test_a_letter_that_the_locale_lacks_is_escaped():
    program = ASKS.replace("repr(sys.stdin.readline())", "chr(246)")
    assert shell(f"PYTHONIOENCODING=ascii $PYTHON -c {shlex.quote(program)} <&-")[:2] == \
        (0, "\\xf6 False True\n")


def test_a_reader_that_has_left_is_no_cause_for_a_message():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        assert shell("ledchain check -d none", stdout=pipe) == (3, None, "")
