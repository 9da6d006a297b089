# SPDX-License-Identifier: GPL-2.0
"""The parts of ledchain that need no chain: typed values, digits and timing."""

import pytest

from stledvcom import Failure
from stledvcom.ledchain import values
from stledvcom.ledchain.device import timing
from stledvcom.ledchain.display import stage
from stledvcom.ledchain.text import digits


@pytest.mark.parametrize("typed", ["0-2,7", " 0 - 2 ; 7\r\n", "0 1 2 7", "0–2,\t07,", "0..2\xa07"])
def test_lists_of_outputs(typed):
    assert values.outputs(typed, 8) == [0, 1, 2, 7]


@pytest.mark.parametrize("parse, spellings", [
    (values.level, {"255": 255, " ON\r\n": 255, "100%": 255, "Off": 0, "0 %": 0, "50%": 128,
                    "12,5 %": 32, "0.01%": 1, "007": 7}),
    (values.rate, {"25": 25, "29,97 fps": 29.97, "30000/1001": 29.97, "0.5Hz": 0.5, "20/s": 20}),
    (values.duration, {"90": 90, "90 S": 90, "15m": 900, "15 min": 900, "1,5h": 5400,
                       "2 days": 172800, "500ms": 0.5}),
    (digits.segment_order, {"A,B,C,D,E,F,G,DP": "abcdefgp", "dp g f e d c b a": "pgfedcba",
                            "gfedcba.": "gfedcbap", "abcefgdp": "abcefgdp",
                            "x-abcdefg": "xxabcdefg"})])
def test_values_as_people_type_them(parse, spellings):
    assert {typed: parse(typed) for typed in spellings} == pytest.approx(spellings, abs=0.001)


@pytest.mark.parametrize("parse, messages", [
    (lambda typed: values.outputs(typed, 8),
     {"8": "no output 8", "0-999999999": "no output 999999999", "": "names no", "-1": "'-1' is not",
      "1.5": "'1.5' is not", "1-2-3": "is not a number"}),
    (values.level, dict.fromkeys(["256", "-1", "101%", "-1%", "0.5", "half", ""], "not a level")),
    (values.rate, {"0": "not a rate", "1001": "not a rate", "25/0": "not a rate",
                   "nan": "not a rate", "5ms": "not a rate", "1,000": "could mean"}),
    (values.duration, dict.fromkeys(["-1", "1 week", "inf", "1h30m"], "not a duration")),
    (digits.segment_order, {"abcdef": "lacks segment g", "aabcdefg": "a is given twice",
                            "abcdefgz": "'z' is no segment"})])
def test_values_that_are_refused(parse, messages):
    for typed, message in messages.items():
        with pytest.raises(Failure, match=message):
            parse(typed)


def as_bytes(shown, rows=1, columns=32, segments=None, halves=2, leds=None, **options):
    """Each eight outputs as one number, as datasheets of seven-segment decoders table them."""
    size = rows * columns
    display = digits.arrange(rows, columns, set(leds or range(size)), segments, **options)
    return sum(1 << output for output in display.lit(shown, halves)).to_bytes(size // 8, "little")


@pytest.mark.parametrize("shown, options, expected", [
    ("0123456789abCdEF", {"columns": 128}, "3f065b4f666d7d077f6f777c395e7971"),
    ("12:34", {}, "06db4f66"),
    ("-1,5", {}, "0040866d"),
    (".1..", {}, "00808680"),
    ("7", {"halves": 0}, "07000000"),
    ("77", {"halves": 1}, "00070700"),
    ("12 34", {}, "065b4f66"),
    ("21 45", {"columns": 40}, "5b0600666d"),
    ("10 20 30", {"columns": 64}, "063f005b3f004f3f"),
    (" 2 34", {"halves": 0}, "005b4f66"),
    ("9 05", {}, "006f3f6d"),
    ("9:05", {}, "00ef3f6d"),
    ("9 05", {"columns": 40}, "006f003f6d"),
    ("1 11 11 11", {"columns": 88, "colon": [87]}, "0006000606000606000606"),
    ("Fr 9\u200805", {"columns": 48}, "7150006f3f6d"),
    ("12 34 56", {"columns": 64, "colon": [63]}, "0000065b4f666d7d"),
    ("12 74", {"columns": 40}, "065b000766"),
    ("11 11", {"columns": 40, "segments": "abcdefgx"}, "0606000606"),
    ("", {}, "00000000"),
    ("12", {"digits": "3-0"}, "5b060000"),
    ("12", {"digits": "2,0"}, "5b000600"),
    ("1.", {"columns": 8, "segments": "pgfedcba"}, "61"),
    ("11", {"columns": 16, "segments": "abcdefg"}, "0603"),
    ("1:1", {"columns": 16, "segments": "abcdefgx", "colon": [7, 15]}, "8686"),
    ("1:1", {"columns": 24, "colon": [16, 17]}, "060603"),
    ("12", {"leds": range(16)}, "065b0000"),
    ("1234", {"rows": 4, "columns": 8}, "065b4f66"),
    ("12", {"rows": 2, "columns": 16}, "06005b00"),
    ("1234", {"rows": 2, "columns": 16, "digits": "0-3"}, "064f5b66"),
    ("7.1", {"rows": 8, "columns": 8, "rows_are_segments": True}, "40c0c00000000040"),
    ("71", {"rows": 8, "columns": 8, "rows_are_segments": True, "segments": "xgfedcba",
            "digits": "1-0"}, "0000000000030302")])
def test_digits(shown, options, expected):
    assert as_bytes(shown, **options).hex() == expected


@pytest.mark.parametrize("shown, options, message", [
    ("12345", {}, "needs 5 digits, and the display has 4"),
    ("1:2", {"segments": "abcdefg"}, "':' cannot be shown, as --segments has no point"),
    ("1", {"digits": "4"}, "no digit 4"),
    ("1", {"digits": "0,1,1"}, "digit 1 is given twice"),
    ("1", {"columns": 8, "segments": "xxabcdefg"}, "need 9 outputs, and the chain has 8"),
    ("1", {"rows": 4, "rows_are_segments": True}, "need 7 rows, and the chain has 4"),
    ("1", {"rows": 7, "rows_are_segments": True, "segments": "abcdefgp"}, "need 8 rows"),
    ("1", {"leds": [0, 1, 2]}, "no digit has an LED")])
def test_digits_that_are_refused(shown, options, message):
    with pytest.raises(Failure, match=message):
        as_bytes(shown, **options)


def test_text_scrolls_over_digits_with_its_points():
    display = digits.arrange(1, 24, set(range(24)), "abcdefgp", colon=[16])
    strip, lit = display.scrolling("1:7.2", 1)

    def steps(*more):
        return [sum(level << output for output, level in enumerate(picture))
                .to_bytes(2, "little").hex() for picture in strip.pictures(*more)]

    assert steps() == ["0086", "8687", "875b", "5b00", "0000"]
    assert steps(iter([True, False]).__next__, 0)[2:] == \
        ["875b", "5b86", "8687", "875b", "5b00", "0000"]
    assert lit == set(range(16)) - {5, 13}


def test_frames_keep_their_rate_and_do_not_rush_after_a_stall(monkeypatch):
    now = [0.0]

    def sleep(seconds):
        now[0] += seconds + 0.01 * (seconds > 0)

    def source():
        for frame in range(6):
            now[0] += 1 if frame == 3 else 0
            yield frame

    monkeypatch.setattr(stage.time, "monotonic", lambda: now[0])
    monkeypatch.setattr(stage.time, "sleep", sleep)
    assert [now[0] for _ in stage.paced(source(), 10)] == \
        pytest.approx([0, 0.11, 0.21, 1.21, 1.32, 1.42])


@pytest.mark.parametrize("bits, real_hz, slow", [
    (16, 10e6, False), (256, 10e6, False), (4096, 10e6, False),
    (256, 4e6, True), (1024, 6.25e6, True), (4096, 4e6, True)])
@pytest.mark.parametrize("overhead_ns", [5000, 25000])
def test_a_slow_bus_is_told_from_overhead(bits, real_hz, slow, overhead_ns):
    load_ns = round(bits * 9 / 8 / real_hz * 1e9) + overhead_ns
    times = timing.Timing(load_ns, 0, 0, 0, 0, 0, 10_000_000, "gpio", "thread", "B")
    assert ("core_freq_min" in (times.slow_bus(bits) or "")) == slow
    assert times._replace(bus_hz=0).slow_bus(bits) is None
