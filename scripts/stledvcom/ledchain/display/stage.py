# SPDX-License-Identifier: GPL-2.0
"""Puts pictures on a chain: in time, through its layout, and from one command at a time.

Commands agree on who has a chain by locks on its file "frame", which end with their process. The
one that has the chain locks the bytes from 0 to its process ID, and one that wants it locks the
byte at WANTED plus its own. So each can name the other, and none needs leave to send a signal.
"""

import contextlib
import errno
import fcntl
import itertools
import os
import signal
import struct
import time
from pathlib import Path
from typing import Iterable, Iterator, Optional, TypeVar

from ... import Failure
from ..device.chain import Chain
from .layout import Sign

Picture = TypeVar("Picture")

WANTED = 1 << 32
LOOK_EVERY_S, PATIENCE_S = 0.1, 2
FLOCK = struct.Struct("hhqqi4x")


class Lost(Exception):
    """The chain is no longer ours. It is no Failure, so code that passes those over lets it by."""


def lock(fd: int, kind: int, start: int, length: int) -> bool:
    try:
        fcntl.fcntl(fd, fcntl.F_OFD_SETLK, FLOCK.pack(kind, os.SEEK_SET, start, length, 0))
    except BlockingIOError:
        return False
    return True


def locker(fd: int, start: int, length: int) -> Optional[str]:
    """The process that has a lock there."""
    kind, _, start, length, _ = FLOCK.unpack(fcntl.fcntl(
        fd, fcntl.F_OFD_GETLK, FLOCK.pack(fcntl.F_RDLCK, os.SEEK_SET, start, length, 0)))
    if kind == fcntl.F_UNLCK:
        return None
    pid = start - WANTED if start else length
    with contextlib.suppress(OSError):
        words = Path(f"/proc/{pid}/cmdline").read_text(errors="replace").replace("\0", " ")
        return f"process {pid} ({words[max(words.find('ledchain '), 0):][:60].strip()!r})"
    return f"process {pid}"


@contextlib.contextmanager
def taken(chain: Chain) -> Iterator[int]:
    """Takes the chain over from the command that has it, and keeps others waiting."""
    with open(chain.path / "frame", "r+b", buffering=0) as frame:
        fd, deadline = frame.fileno(), time.monotonic() + PATIENCE_S
        while not lock(fd, fcntl.F_WRLCK, 0, os.getpid()):
            lock(fd, fcntl.F_WRLCK, WANTED + os.getpid(), 1)
            if time.monotonic() > deadline:
                raise Failure(f"{locker(fd, 0, 1) or 'another program'} has {chain.label}, "
                              "and does not give it up")
            time.sleep(LOOK_EVERY_S / 5)
        lock(fd, fcntl.F_UNLCK, WANTED, 0)
        yield fd


@contextlib.contextmanager
def while_bound(chain: Chain) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno != errno.ENODEV:
            raise
        raise Lost(f"{chain.label} has gone, as its driver was unbound") from None


@contextlib.contextmanager
def until_lost(chain: Chain, fd: int) -> Iterator[None]:
    """Ends what is inside, even in a wait for its input, when the chain is wanted or has gone."""
    def look(*_: object) -> None:
        if other := locker(fd, WANTED, 0):
            raise Lost(f"{other} has taken {chain.label} over")
        with while_bound(chain):
            os.pread(fd, 1, 0)
        signal.setitimer(signal.ITIMER_REAL, LOOK_EVERY_S)

    before = signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, LOOK_EVERY_S)
    try:
        yield
    finally:
        # A look that is already due would set the timer again, so the handler goes first.
        signal.signal(signal.SIGALRM, lambda *_: None)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def paint(sign: Sign, fd: int, picture: bytes) -> None:
    """Writes only the sign's own outputs, so it cannot undo what others write to the rest."""
    frame = sign.frame(picture)
    for run in sign.runs:
        os.pwrite(fd, frame[run], run.start)


def show(chain: Chain, sign: Sign, pictures: Iterable[bytes], dark_if_cut: bool = False) -> int:
    """Returns the number shown. Until the first is there, the chain stays with whoever has it.

    With `dark_if_cut`, an interruption or an error leaves the sign dark.
    """
    # A missing permission is found before any input is waited for, or used up.
    open(chain.path / "frame", "r+b").close()
    rest, count = iter(pictures), 0
    try:
        for first in rest:
            with taken(chain) as fd, while_bound(chain):
                try:
                    with until_lost(chain, fd):
                        for count, picture in enumerate(itertools.chain([first], rest), 1):
                            paint(sign, fd, picture)
                except (KeyboardInterrupt, Failure, OSError):
                    if dark_if_cut:
                        paint(sign, fd, sign.dark)
                    raise
    except Lost as error:
        raise Failure(str(error)) from None
    return count


def paced(pictures: Iterable[Picture], rate: float) -> Iterator[Picture]:
    """Yields each picture when it is due, and ends when the last one has had its time."""
    due = time.monotonic()
    for picture in pictures:
        # After a source has stalled, the pictures that follow keep their rate and do not rush.
        if time.monotonic() > due + 0.5 / rate:
            due = time.monotonic()
        time.sleep(max(0, due - time.monotonic()))
        yield picture
        due += 1 / rate
    time.sleep(max(0, due - time.monotonic()))
