# SPDX-License-Identifier: GPL-2.0
"""What a sign shows, and when: texts that stand or scroll, lines as they arrive, and a clock."""

import contextlib
import locale
import time
from typing import Callable, Iterator, NamedTuple, Optional, Union

from ... import Failure, command, files
from ..text import feed, spelling
from ..text.strip import Strip
from . import stage

# A text that is ready to be shown: the picture in which it stands, or one that scrolls
Message = Union[bytes, Strip]


class Motion(NamedTuple):
    rate: float
    loop: bool = False
    gap: Optional[int] = None

    def pictures(self, message: Message,
                 superseded: Callable[[], bool] = lambda: False) -> Iterator[bytes]:
        if isinstance(message, bytes):
            return iter([message])
        return stage.paced(message.pictures(lambda: self.loop and not superseded(), self.gap),
                           self.rate)


class Clock:
    """`stand` gives a text's picture. A time that cannot be shown now is refused at once."""

    def __init__(self, form: str, blinks: bool, stand: Callable[[str], bytes], dark: bytes):
        self.form, self.stand, self.dark = form, stand, dark
        self.tick_s = 0.5 if blinks else 1
        self.failing = False
        # A locale that is not installed leaves the names of days and months in English.
        with contextlib.suppress(locale.Error):
            locale.setlocale(locale.LC_TIME, "")
        try:
            stand(self.text(int(time.time())))
        except (Failure, ValueError) as error:
            raise Failure(f"--clock: {error}") from None

    def text(self, now: float) -> str:
        # The time zone may have been changed since the start.
        time.tzset()
        text = spelling.plain(time.strftime(self.form, time.localtime(now)))
        return text.replace(":", spelling.BLANK_COLON) if now % 1 >= self.tick_s else text

    def read(self) -> tuple[bytes, float]:
        """The picture, and the time of the next by time.monotonic().

        A time that cannot be shown is dark, since the one before it would be wrong.
        """
        now = time.time()
        due = time.monotonic() + self.tick_s - now % self.tick_s
        try:
            picture, self.failing = self.stand(self.text(now)), False
        except Failure as error:
            if not self.failing:
                command.say(f"ledchain: the clock is dark for now: {error}")
            picture, self.failing = self.dark, True
        return picture, due


class Ticker:
    """Shows each line of a feed in turn, and the clock whenever no line is on the sign."""

    def __init__(self, source: feed.Feed, lay_out: Callable[[str], Message], motion: Motion,
                 clock: Optional[Clock], dark: bytes):
        self.source, self.lay_out, self.motion = source, lay_out, motion
        self.clock, self.dark = clock, dark
        self.count = 0
        # The next line, once it is known that it can be shown. An empty line is b"".
        self.waiting: Optional[Message] = None

    def message(self, line: bytes) -> Optional[Message]:
        """Reports a line that cannot be shown, and gives None for it."""
        try:
            if len(line) > feed.MAX_LINE:
                raise files.too_long("it", feed.MAX_LINE, "a line")
            text = spelling.plain(line.decode("utf-8-sig"))
            return self.lay_out(text) if text.strip() else b""
        except (Failure, UnicodeDecodeError) as error:
            command.say(f"ledchain: {self.source.name}: passed over "
                        f"{line[:40].decode(errors='replace')!r}: "
                        f"{error if isinstance(error, Failure) else 'it is not UTF-8'}")
            return None

    def look(self, wait: float = 0) -> bool:
        """Whether a line is waiting, after one read at most."""
        if self.waiting is None and not self.source.lines:
            self.source.read(wait)
        while self.waiting is None and self.source.lines:
            self.waiting = self.message(self.source.lines.popleft())
        return self.waiting is not None

    def pictures(self) -> Iterator[bytes]:
        """They end when nothing can change any more."""
        stands, due = False, 0.0
        while True:
            clock = None if stands else self.clock
            if self.source.ended and not (clock or self.look()):
                return
            self.look(max(due - time.monotonic(), 0) if clock else 1)
            if (message := self.waiting) is not None:
                self.waiting, self.count = None, self.count + 1
                stands, due = isinstance(message, bytes) and bool(message), 0
                if message:
                    yield from self.motion.pictures(message, self.look)
                elif not self.clock:
                    yield self.dark
            elif clock and time.monotonic() >= due:
                picture, due = clock.read()
                yield picture
