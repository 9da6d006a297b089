# SPDX-License-Identifier: GPL-2.0
"""Lines as they arrive, in a pipe, a FIFO or a file."""

import collections
import contextlib
import os
import re
import select
import stat
import sys
import time
from typing import Iterator, Optional

from ... import files

MAX_LINE = 4 * files.KB
# More than the longest line with its line break
CHUNK = 4096

# For what cannot be waited on: a file, and a FIFO between two writers
LOOK_EVERY_S = 0.1
# A file that has not changed for so long is taken to be completely written.
SETTLES_S = 0.5


class Feed:
    """A feed without lines, and the base of the others. A line is cut off just past the limit."""

    ended = True

    def __init__(self, name: str = ""):
        self.name = name
        self.lines: collections.deque[bytes] = collections.deque()
        self.unfinished, self.after_cr = b"", False
        # What `unfinished` was when it was last handed out, so that no line comes twice
        self.handed_out: Optional[bytes] = b""

    def read(self, wait: float) -> None:
        """Adds to `lines` what comes next, and waits at most so many seconds for it."""
        time.sleep(wait)

    def cut(self, data: bytes) -> None:
        # The two bytes of a CRLF may come in two reads.
        data, self.after_cr = data.removeprefix(b"\n" * self.after_cr), data.endswith(b"\r")
        *whole, self.unfinished = (line[:MAX_LINE + 1]
                                   for line in re.split(rb"\r\n?|\n", self.unfinished + data))
        if whole:
            if self.handed_out and whole[0] == self.handed_out:
                del whole[0]
            self.lines += whole
            self.handed_out = b""
        if len(self.unfinished) > MAX_LINE:
            self.hand_out_unfinished()

    def hand_out_unfinished(self) -> None:
        if self.unfinished != self.handed_out:
            self.lines.append(self.unfinished)
            self.handed_out = self.unfinished


class Stream(Feed):
    """One that `outlives_writers` waits for the next when a writer has closed it."""

    def __init__(self, name: str, fd: int, outlives_writers: bool):
        super().__init__(name)
        self.fd, self.outlives_writers, self.ended = fd, outlives_writers, False

    def read(self, wait: float) -> None:
        if not select.select([] if self.ended else [self.fd], [], [], wait)[0]:
            return
        try:
            data = os.read(self.fd, CHUNK)
        except BlockingIOError:
            # A new writer has opened the FIFO since the last one closed it.
            return
        if data:
            self.cut(data)
            return
        self.hand_out_unfinished()
        self.unfinished = self.handed_out = b""
        self.ended = not self.outlives_writers
        if not (self.lines or self.ended):
            time.sleep(min(wait, LOOK_EVERY_S))


class File(Feed):
    """From its last line on. It is opened anew each time, since editors replace a file."""

    ended = False

    def __init__(self, name: str, fd: int):
        super().__init__(name)
        self.go_to_last_line(fd)

    def go_to(self, fd: int, offset: int) -> None:
        self.offset, self.unfinished, self.after_cr, self.handed_out = offset, b"", False, None
        # These two tell later whether the file has only grown, or was written anew.
        self.behind = os.pread(fd, min(offset, CHUNK), max(offset - CHUNK, 0))
        self.written = os.fstat(fd).st_mtime

    def go_to_last_line(self, fd: int) -> None:
        start = max(os.fstat(fd).st_size - CHUNK, 0)
        self.go_to(fd, start + sum(map(len, os.pread(fd, CHUNK, start).splitlines(True)[:-1])))

    def look(self, fd: int) -> bool:
        """Whether there was something to read."""
        if os.pread(fd, len(self.behind), self.offset - len(self.behind)) != self.behind:
            self.go_to(fd, 0)
        if data := os.pread(fd, CHUNK, self.offset):
            self.offset += len(data)
            self.behind = (self.behind + data)[-CHUNK:]
            self.written = os.fstat(fd).st_mtime
            self.cut(data)
        elif abs(time.time() - (written := os.fstat(fd).st_mtime)) > SETTLES_S:
            if written == self.written:
                self.hand_out_unfinished()
            else:
                # It was written again with the same text.
                self.go_to_last_line(fd)
        return bool(data)

    def read(self, wait: float) -> None:
        with contextlib.suppress(FileNotFoundError), open(self.name, "rb", buffering=0) as file:
            if self.look(file.fileno()):
                return
        time.sleep(min(wait, LOOK_EVERY_S))


@contextlib.contextmanager
def opened(name: Optional[str]) -> Iterator[Feed]:
    if name is None:
        yield Feed()
    elif name == "-":
        yield Stream("the input", sys.stdin.fileno(), outlives_writers=False)
    else:
        # A FIFO would not open until it has a writer.
        with open(name, "rb", buffering=0, opener=lambda path, flags: os.open(
                path, flags | os.O_NONBLOCK | os.O_NOCTTY)) as file:
            mode = os.fstat(fd := file.fileno()).st_mode
            yield File(name, fd) if stat.S_ISREG(mode) else Stream(name, fd, stat.S_ISFIFO(mode))
