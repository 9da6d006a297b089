# SPDX-License-Identifier: GPL-2.0
"""The line's CSV file: as released, as spreadsheets save it, and as power cuts leave it."""

import contextlib
import csv
import os
import resource
import tracemalloc
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from stledvcom import Failure
from stledvcom.vcom.causes import Cause, Fault
from stledvcom.vcom.records import lookup, summary
from stledvcom.vcom.records.book import Book, Record
from stledvcom.vcom.records.rows import check_serial
from stledvcom.vcom.records.table import Table

# Written by the first release's own code
RELEASED = (Path(__file__).parent / "data/records-v1.csv").read_bytes()
# And by the second and third release's vcom, which was killed during the last store
SECOND = (Path(__file__).parent / "data/records-v2.csv").read_bytes()
THIRD = (Path(__file__).parent / "data/records-v3.csv").read_bytes()
CODES = {"000002": "83", "A-1": "77", 'B "2", é': "90", "-7": "5"}
HEADER = "time,serial,label,result,code,millivolts,measurements\n"
NEW = Record("new", "left", 77, 3776.4, 12, -45.25)


class Records(Book):
    """A station's book, and what a reader finds in its file."""

    def stored_code(self, serial):
        return str(lookup.stored_code(Table(self.path), serial))

    def read(self):
        return list(Table(self.path).rows())

    def warnings(self):
        return self.table.warnings.texts()


@pytest.fixture
def book(tmp_path):
    def opened(content):
        path = tmp_path / "panels.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Records(path)
    return opened


def rows(records):
    with open(records.path, newline="", errors="replace") as file:
        return list(csv.DictReader(file))


def test_a_released_file_opens_whole_and_keeps_its_columns(book):
    records = book(RELEASED)
    assert len(records.read()) == 7 and records.warnings() == []
    records.append(NEW, "stored")
    assert {serial: records.stored_code(serial) for serial in CODES} == CODES
    assert records.path.read_bytes().startswith(RELEASED)
    assert records.path.read_bytes().endswith(b",new,left,stored,77,3776.4,12\r\n")


@pytest.mark.parametrize("start", ["", HEADER.replace("\n", ",Flicker\n")])
def test_the_flicker_is_recorded(book, start):
    records = book(start)
    records.append(NEW, "set")
    assert ",new,left,set,77,3776.4,12,-45.25" in records.path.read_text()


def test_a_file_of_the_second_release_opens_whole_and_keeps_its_columns(book):
    records = book(SECOND)
    assert len(records.read()) == 11 and records.warnings() == []
    records.append(replace(NEW, station="lost"), "stored")
    records.append(NEW, Fault(Cause.MOVING, "it moves"))
    assert {serial: records.stored_code(serial) for serial in CODES} == CODES
    assert records.path.read_bytes().startswith(SECOND)
    assert [line.partition(",")[2] for line in records.path.read_text().splitlines()[-2:]] == [
        "new,left,stored,77,3776.4,12,-45.25",
        "new,left,failed: it moves [moving],77,3776.4,12,-45.25"]
    assert records.read()[-1].cause == "moving"


def test_a_file_of_the_third_release_opens_whole_and_keeps_its_columns(book):
    records = book(THIRD)
    assert len(records.read()) == 14 and records.warnings() == []
    assert records.missing_columns == ["duration"]
    records.append(replace(NEW, station="Köln 2"), "stored")
    assert {serial: records.stored_code(serial) for serial in CODES} == CODES
    assert records.path.read_bytes().startswith(THIRD)
    assert records.path.read_text().endswith(",stored,77,3776.4,12,-45.25,,,Köln 2,,,,\n")


@pytest.mark.parametrize("old", [RELEASED, SECOND], ids=["1", "2"])
def test_columns_that_are_added_to_an_old_header_are_filled(book, old):
    records = book(old.replace(b"\r\n", b",Station,cause\r\n", 1))
    records.append(replace(NEW, station="=2"), Fault(Cause.FLAT, "flat"))
    assert [rows(records)[-1][name] for name in ("Station", "cause", "result")] == \
        ["'=2", "flat", "failed: flat"]
    assert {serial: records.stored_code(serial) for serial in CODES} == CODES


def test_a_cut_at_any_byte_gives_no_wrong_code_and_hides_no_later_row(book, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda fd: None)
    start = RELEASED.index(b"\n") + 1
    for end in range(start, len(RELEASED)):
        whole = book(RELEASED[:RELEASED.rindex(b"\n", 0, end) + 1])
        before = {serial: whole.stored_code(serial)
                  for serial in filter(whole.line_of_store, CODES)}
        records = book(RELEASED[:end])
        records.append(NEW, "stored")
        assert records.stored_code("new") == "77" and rows(records)[-1]["serial"] == "new"

        line = RELEASED[:end].count(b"\n") + 1
        cut = RELEASED[end - 1] != ord("\n") and not RELEASED[end:].lstrip(b"0123456789") \
            .startswith((b"\r", b"\n")) or RELEASED[end - 1] == ord(",")
        assert records.warnings() == [f"line {line} of {records.path} is cut short"] * cut
        for serial in filter(records.line_of_store, CODES):
            try:
                found = records.stored_code(serial)
            except Failure as failure:
                assert cut and f"line {line}, the newest record" in str(failure)
            else:
                # A-1 is stored twice, and its second record is the sixth row; the last is ours.
                newest = "40" if serial == "A-1" and len(records.read()) < 7 else CODES[serial]
                assert found == (before[serial] if cut else newest)


@pytest.mark.parametrize("cut", ["A,a,stored,8", "A,a,stored,8,,", '"A, ', 'A,a,"failed: a, b'])
def test_a_cut_row_in_the_middle(book, cut):
    records = book(f"{HEADER}2026-01-01T10:00:00+00:00,{cut}\r\n"
                   '2026-01-01T10:01:00+00:00,"B,",a,stored,40,,12\r\n'
                   "2026-01-01T10:02:00+00:00,A,a,stored,83,,12\r\n")
    assert (records.stored_code("B,"), records.stored_code("A")) == ("40", "83")
    assert "line 2 of" in "".join(records.warnings())


def test_a_note_of_several_lines_is_no_cut_row(book):
    records = book(f'note,{HEADER}"seen by\nQA",2026-01-01 10:00,A,a,stored,83,,12\n')
    assert records.stored_code("A") == "83" and records.warnings() == []


@pytest.mark.parametrize("newer, older", [
    ("2026-12-25T13:00:00+00:00", "2026-12-25T13:30:00+01:00"),
    ("2026-12-25 13:00", "2026-12-25 9:00"), ("01.12.2026 08:00", "30.11.2026 09:00"),
    ("12/25/2026 1:00 PM", "12/25/2026 11:00 AM"), ("01/12/2026 08:00", "30/11/2026 09:00")])
@pytest.mark.parametrize("order", [1, -1])
def test_time_decides(book, newer, older, order):
    lines = [f"{older},A,a,stored,40,,12\n", f"{newer},A,a,stored,83,,12\n"]
    assert book(HEADER + "".join(lines[::order])).stored_code("A") == "83"


@pytest.mark.parametrize("times", [
    ("01/02/2026 08:00", "02/01/2026 08:00"), ("noon", "later"),
    ("2026-01-01 10:00", "2026-01-01 10:00", "2026-01-01 09:00")])
def test_times_that_do_not_decide(book, times):
    records = book(HEADER + "".join(f"{time},A,a,stored,{code},,12\n"
                                    for code, time in enumerate(times)))
    with pytest.raises(Failure, match="do not tell which is the newest"):
        records.stored_code("A")


def test_serials_that_a_spreadsheet_took_for_numbers(book):
    records = book(HEADER + "".join(f"2026-01-01 10:00,{serial},a,stored,{code},,12\n" for serial,
                                    code in (("2", 83), ("3", 1), ("003", 2), ("1.23457E+15", 3))))
    assert list(map(records.stored_code, ("000002", "3", "003"))) == ["83", "1", "2"]
    with pytest.raises(Failure, match="line 5 has .* a spreadsheet has rounded"):
        records.stored_code("1234567890123456")


@pytest.mark.parametrize("old, new", [("3682,2", "3776,4"), ("3682.2", "3776.4"), ("", "3776,4")])
def test_appends_follow_the_decimal_mark(book, old, new):
    records = book(HEADER.replace(",", ";") + f"2026-01-01 10:00;A;a;stored;83;{old};12\n")
    records.append(NEW, "stored")
    assert records.path.read_text().endswith(f";stored;77;{new};12\n")


def test_the_record_is_on_the_disk_before_the_store(book, monkeypatch):
    records, events = book(RELEASED), []
    monkeypatch.setattr(os, "fsync", lambda fd: events.append(
        [(row["result"], row["code"]) for row in rows(records)[7:]]))
    records.append_around(NEW, lambda: events.append("store"))
    assert events == [[("unsure", "77")], "store", [("stored", "77")]]


def test_a_missing_column_is_named(book):
    with pytest.raises(Failure, match="header on line 1 lacks the column code$"):
        book(HEADER.replace("code,", ""))


def test_a_store_that_fails_is_recorded_once(book):
    def store():
        raise Failure("/WP is low")

    records = book("")
    with pytest.raises(Failure, match="/WP"):
        records.append_around(NEW, store)
    assert [row["result"] for row in rows(records)] == ["failed: /WP is low"]


def test_room_for_half_a_row_stores_nothing_and_leaves_nothing(book):
    records, stores = book(RELEASED), []
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(RELEASED) + 30, limits[1]))
    try:
        with pytest.raises(Failure, match="nothing was stored: cannot write to"):
            records.append_around(NEW, lambda: stores.append(1))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert stores == [] and records.path.read_bytes() == RELEASED


def test_too_many_lines_are_refused(book):
    with pytest.raises(Failure, match="longer than 2,000,000 lines"):
        book(HEADER + "\n" * 2_000_000)


def test_another_encoding_is_named(book):
    [warning] = book(RELEASED.decode().encode("cp1252")).warnings()
    assert "line 5 of" in warning and "is not UTF-8" in warning
    with pytest.raises(Failure, match="has no header .* in UTF-8"):
        book(f"Title\r\n{RELEASED.decode()}".encode("utf-16"))


@pytest.mark.parametrize("end", [b"", b"2026-12-31T10:00:00+00:00,Z,a,sto"], ids=["row", "cut"])
def test_zeros_at_the_end_hide_no_later_row(book, end):
    records = book(RELEASED + end + bytes(200_000))
    records.append(NEW, "stored")
    assert records.stored_code("new") == "77" and len(records.warnings()) == bool(end)


def as_saved_by_a_spreadsheet(text):
    """With semicolons, the day first, no seconds, and numbers in place of serial numbers."""
    def respelt(cell):
        with contextlib.suppress(ValueError):
            return f"{float(cell):.6G}".replace(".", ",")
        with contextlib.suppress(ValueError):
            return datetime.fromisoformat(cell).strftime("%d/%m/%Y %H:%M")
        return cell

    return "".join(";".join(map(respelt, row)) + "\r\n" for row in csv.reader(text.splitlines()))


@pytest.mark.parametrize("saved", [str, as_saved_by_a_spreadsheet])
@pytest.mark.parametrize("serials", [
    ("A", "B", "C"), ("007", "008", "009"), ("A", "A", "A"),
    ("4006381333931", "4006381333932", "4006381333933")], ids=lambda serials: serials[1])
def test_rows_that_were_saved_over_are_put_back_once(book, capsys, saved, serials):
    # An earlier run's row is not taken for a lost one of this run.
    records = book(f"{HEADER}2020-01-01T10:00:00+00:00,{serials[1]},a,stored,77,,12\n")
    records.append_around(replace(NEW, serial=serials[0]), lambda: None)
    copy = saved(records.path.read_text())
    records.append_around(replace(NEW, serial=serials[1]), lambda: None)
    records.append(replace(NEW, serial=serials[2]), Fault(Cause.FLAT, "flat"))
    lost = [row.cell("time") for row in records.read()[2:]]

    records.path.write_text(copy)
    records.catch_up()
    records.catch_up()
    assert [(row.cell("time"), row.cell("serial"), row.cell("result")) for row in records.read()[2:]
            ] == [(lost[0], serials[1], "stored"), (lost[1], serials[2], "failed: flat [flat]")]
    assert capsys.readouterr().err.count("Put back 2 of this station's rows") == 1


def test_a_file_that_was_moved_away_keeps_its_rows(book, capsys):
    records = book("")
    records.append(NEW, "stored")
    records.path.rename(records.path.with_name("monday.csv"))
    records.append(replace(NEW, serial="next"), "stored")
    assert [row["serial"] for row in rows(records)] == ["next"]
    assert "a new one begins" in capsys.readouterr().err


def test_a_panel_costs_only_the_rows_that_are_new(book, monkeypatch):
    ours = book(RELEASED + RELEASED.partition(b"\n")[2] * 100)
    theirs, parsed, parse = Book(ours.path), [], Table._with_names
    monkeypatch.setattr(Table, "_with_names",
                        lambda table, row: parsed.append(row.line) or parse(table, row))
    theirs.append(replace(NEW, serial="theirs"), "stored")
    ours.check_room()
    ours.append_around(NEW, lambda: None)
    assert parsed == [709, 709, 710] and ours.line_of_store("theirs") == 709


def test_a_file_at_its_limit_has_no_room(book, monkeypatch):
    monkeypatch.setattr("stledvcom.vcom.records.book.MAX_BYTES", len(RELEASED) + 100)
    with pytest.raises(Fault, match="start a new file"):
        book(RELEASED).check_room()


def test_a_report_keeps_under_250_bytes_for_each_row(book):
    """So 55 MB of the shortest rows, which are 930,000, fit into 250 MB."""
    path = book(HEADER + "".join(f"2026-01-01T10:00:00+00:00,{serial:06d},left,stored,83,,12\n"
                                 for serial in range(10_000))).path
    tracemalloc.start()
    try:
        assert summary.figures_of(summary.attempts_in(Table(path)))["passed"] == 10_000
        assert tracemalloc.get_traced_memory()[1] < 250 * 10_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("text", [
    "time,serial,label,result,code,millivolts,measurements\nnow,007,a,stored,83,3682.3,12",
    "\ufeffTime;Serial;Label;Result;Code;Millivolts;Measurements\r\nnow;007;a;stored;83;1,5;12\r\n",
    "Line 2\n\ncode,serial,note,result,time,label,millivolts,measurements\n83, 007 ,,stored\n\n"])
def test_records_saved_again_by_a_spreadsheet(tmp_path, text):
    path = tmp_path / "panels.csv"
    path.write_text(text, encoding="utf-8", newline="")
    Records(path).append(Record("-5;,", "a", 12), "stored")
    again = Records(path)
    assert (again.stored_code("007"), again.stored_code("-5;,")) == ("83", "12")
    assert path.read_bytes().startswith(text.encode())
    with pytest.raises(Failure, match="no stored value"):
        again.stored_code("7")


def test_records_whose_cells_were_spelt_anew(tmp_path):
    path = tmp_path / "panels.csv"
    path.write_text("time;serial;label;result;code;millivolts;measurements\n"
                    ";Be\u0301;;stored;83,0\n;B;;stored;83.5\n;C;;stored;\n", encoding="utf-8")
    book = Records(path)
    assert [book.stored_code(check_serial(text)) for text in ("B\xe9", "Be\u0301")] == ["83"] * 2
    for serial in "BC":
        with pytest.raises(Failure, match=f"the code of '{serial}' is .*not a whole number"):
            book.stored_code(serial)
