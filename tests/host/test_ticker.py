# SPDX-License-Identifier: GPL-2.0
"""text --follow and --clock without a chain: which lines arrive, and what is shown when."""

import contextlib
import itertools
import os
import time
import tracemalloc

import pytest

from stledvcom import Failure
from stledvcom.ledchain.display.ticker import Clock, Motion, Ticker
from stledvcom.ledchain.text import feed
from stledvcom.ledchain.text.strip import Strip

NOON = 12 * 3600


def arrived(source):
    for _ in range(5):
        source.read(0)
    return [source.lines.popleft() for _ in list(source.lines)]


def test_a_fifo_takes_one_writer_after_another(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    with feed.opened(str(fifo)) as source:
        assert arrived(source) == []
        for data, lines in ((b"a\n\nb", [b"a", b"", b"b"]), (b"b", [b"b"]), (b"", [])):
            fifo.write_bytes(data)
            assert arrived(source) == lines and not source.ended
        with open(fifo, "wb", buffering=0) as writer:
            for data, lines in ((b"Hel", []), (b"lo\nx", [b"Hello"]),
                                (b"x" * 9000, [b"x" * 4001]), (b"x\nnext\r", [b"next"]),
                                (b"\n", []), (b"\na\rb\r\n", [b"", b"a", b"b"])):
                writer.write(data)
                assert arrived(source) == lines


@pytest.mark.parametrize("how", ["in place", "by an editor"])
@pytest.mark.parametrize("steps", [
    [("old\nlast\n", ["last"]), ("old\nlast\na\n\nb\n", ["a", "", "b"])],
    [("one\n", ["one"]), ("two\n", ["two"]), ("a longer one\n", ["a longer one"]), ("x\n", ["x"])],
    [("same\n", ["same"]), ("same\n", ["same"]), ("", [""]), ("back\n", ["back"])],
    [("Open", ["Open"]), ("Open today", ["Open today"]), ("Open today\r\nSale", ["Sale"])],
    [("x\r\n" * 9000 + "end\r\n", ["end"]), (None, []), ("new\n", ["new"])]],
    ids=["appended", "written anew", "emptied", "no line break", "rotated"])
def test_a_file_as_people_change_it(tmp_path, how, steps):
    path, sources = tmp_path / "news", []
    with contextlib.ExitStack() as stack:
        for long_ago, (text, lines) in enumerate(steps):
            if text is None:
                path.unlink()
            else:
                saved = path if how == "in place" else tmp_path / "draft"
                saved.write_bytes(text.encode())
                os.utime(saved, (long_ago, long_ago))
                saved.rename(path)
            sources = sources or [stack.enter_context(feed.opened(str(path)))]
            assert arrived(*sources) == [line.encode() for line in lines]


def test_half_a_line_waits_while_its_file_is_being_written(tmp_path, monkeypatch):
    (tmp_path / "news").write_text("Hel")
    monkeypatch.setattr(time, "time", lambda: (tmp_path / "news").stat().st_mtime + 0.1)
    with feed.opened(str(tmp_path / "news")) as source:
        assert arrived(source) == []
        (tmp_path / "news").write_text("Hello\n")
        assert arrived(source) == [b"Hello"]


class Timetable(feed.Feed):
    """Gives data at its time, on a clock that moves only when something waits."""

    ended = False

    def __init__(self, monkeypatch, data):
        super().__init__("news")
        self.now, self.data = 0, data
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        monkeypatch.setattr(time, "time", lambda: NOON + self.now)
        monkeypatch.setattr(time, "sleep", self.sleep)

    def sleep(self, seconds):
        self.now += seconds

    def read(self, wait):
        at = min(self.data, default=99)
        self.now = max(self.now, min(at, self.now + wait))
        if at <= self.now:
            self.cut(self.data.pop(at))


def stand(text):
    if "?" in text or text == "5":
        raise Failure("no such shape")
    return text.encode()


def scroll(text):
    """Over one place, with "_" for a dark one."""
    shapes = stand(text)
    return Strip(len(shapes), 1, lambda starts: b"".join(
        shapes[-start:][:1] for start in starts) or b"_")


@pytest.fixture
def shown(monkeypatch):
    """What the sign shows in the first seconds, each picture with its time."""
    def shown(data, lay_out, form="%S", blinks=False, seconds=6, **motion):
        source = Timetable(monkeypatch, data)
        clock = form and Clock(form, blinks, stand, b"dark")
        pictures = Ticker(source, lay_out, Motion(2, **motion), clock, b"dark").pictures()
        return " ".join(f"{source.now:g}={picture.decode()}" for picture
                        in itertools.takewhile(lambda _: source.now < seconds, pictures))
    return shown


def test_each_line_scrolls_in_its_turn_and_then_the_clock_is_back(shown):
    assert shown({1.25: b"ab\n", 1.5: b"c\n"}, scroll) == \
        "0=00 1=01 1.25=a 1.75=b 2.25=_ 2.75=c 3.25=_ 3.75=03 4=04 5=05"


def test_a_line_that_stands_hides_the_clock_until_an_empty_one(shown):
    assert shown({0.5: b"a\n", 2.5: b"b\r\n", 4.5: b" \r\n"}, stand) == \
        "0=00 0.5=a 2.5=b 4.5=04 5=05"
    assert shown({0.5: b"a\n", 2: b"\n", 9: b"z\n"}, stand, form=None) == "0.5=a 2=dark"


def test_a_line_that_loops_ends_its_pass_for_the_next_that_can_be_shown(shown):
    assert shown({0: b"ab\n", 0.1: b"?\n", 1.1: b"c\n", 2.9: b"\n"}, scroll, loop=True, gap=0) == \
        "0=a 0.5=b 1=a 1.5=b 2=_ 2.5=c 3=c 3.5=_ 4=04 5=05"


def test_a_line_that_cannot_be_shown_is_reported_and_passed_over(shown, capsys):
    longest = "é" * 2000
    data = f"\ufeffa\nb?\n{longest}x\n{longest}\r\n".encode() + b"caf\xe9\n"
    assert shown({0: data, 9: b"z\n"}, stand) == f"0=a 0={longest}"
    assert capsys.readouterr().err.splitlines() == [
        f"ledchain: news: passed over {line!r}: {why}" for line, why in (
            ("b?", "no such shape"), ("é" * 20, "it is longer than 4 kB, the limit for a line"),
            ("caf\ufffd", "it is not UTF-8"))]


def test_a_clock_blinks_and_is_dark_when_it_cannot_be_shown(shown, capsys):
    assert shown({}, stand, ":%S", blinks=True, seconds=2) == \
        "0=:00 0.5=\u200800 1=:01 1.5=\u200801"
    assert shown({}, stand, "%-S", blinks=True, seconds=6.5).endswith("4.5=4 5=dark 5.5=dark 6=6")
    assert capsys.readouterr().err == "ledchain: the clock is dark for now: no such shape\n"
    with pytest.raises(Failure, match="--clock: no such shape"):
        shown({}, stand, "?")


def test_memory_does_not_grow_with_the_lines(tmp_path):
    (tmp_path / "news").write_text("".join(f"{number}.\n" for number in range(20_000))
                                   + "x" * 2_000_000)
    with open(tmp_path / "news") as file:
        source = feed.Stream("news", file.fileno(), outlives_writers=False)
        tracemalloc.start()
        count = sum(1 for _ in Ticker(source, stand, Motion(1), None, b"").pictures())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    # To keep anything of each line would take a pointer for it.
    assert count == 20_000 and peak < 8 * count
