# SPDX-License-Identifier: GPL-2.0
"""Waits for what happens at the fixture: a panel comes, goes, is scanned, or loses power."""

import os
import select
import sys
import termios
import time
from typing import Callable, Optional

from ... import Failure, files
from ...command import say
from ..causes import Cause, Fault
from ..chip.dac import POLL_S, Dac
from ..meters.meter import run_shell
from ..records.rows import check_serial


def wait_for(dac: Dac, ready: Callable[[Optional[int]], bool], prompt: str,
             timeout: float = float("inf")) -> bool:
    """Waits until `ready` holds for five readings in a row, as a connector bounces."""
    deadline, streak = time.monotonic() + timeout, 0
    if not ready(dac.poll()):
        say(prompt)
    while (streak := streak + 1 if ready(dac.poll()) else 0) < 5:
        if not streak and time.monotonic() > deadline:
            return False
        time.sleep(POLL_S)
    return True


def code_after_power_cycle(dac: Dac, expected: int, command: Optional[str], timeout: float) -> int:
    """The EEPROM cannot be read, so this moves the DAC off and sees where power-up puts it."""
    decoy = dac.other_than(expected)
    try:
        with dac.trial():
            dac.set(decoy)
            if command:
                run_shell(command, timeout, decoy)
            if not wait_for(dac, lambda code: code not in (None, decoy),
                            "Waiting for the power cycle." if command else
                            "Switch the panel's logic supply off and on again.", timeout):
                raise Failure(f"no power cycle was seen in {timeout:g} s, or the EEPROM holds "
                              f"{decoy}")
        return dac.get()
    except Failure as failure:
        raise Fault(Cause.POWER, str(failure)) from failure


def drop_early_scans() -> None:
    """What was scanned before the question belongs to no panel that we know of."""
    early = b""
    while select.select([sys.stdin], [], [], 0)[0] and (line := os.read(sys.stdin.fileno(), 4096)):
        early = line.strip() or early
    termios.tcflush(sys.stdin, termios.TCIFLUSH)
    if early:
        say(f"Not taken: {early.decode(errors='replace')[:40]!r} came before the question. "
            "Seat the panel first, and scan it now.")


def ask_serial(patient: bool, last: Optional[str] = None) -> Optional[str]:
    """None at the end of the input. `last` is the serial number of the panel that just passed."""
    while True:
        if sys.stdin.isatty():
            drop_early_scans()
        say("Serial number: ", end="")
        while (line := files.input_line()).isspace():
            pass
        if not line:
            return None
        try:
            if "\N{REPLACEMENT CHARACTER}" in line:
                raise Failure(f"{line.strip()[:40]!r} is not UTF-8")
            serial = check_serial(line)
        except Failure as failure:
            if not patient and not sys.stdin.isatty():
                raise
            say(f"Not taken: {failure}.")
            continue
        if serial != last:
            return serial
        say(f"Warning: {serial} was the last panel's. Scan this one's, or that again to repeat it.")
        last = None
