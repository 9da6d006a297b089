# SPDX-License-Identifier: GPL-2.0
"""The readers that both commands share."""

import io
import subprocess
import sys

import pytest

from stledvcom import Failure, files
from stledvcom.sheet import Sheet


def test_a_file_may_reach_the_limit_and_not_pass_it(tmp_path):
    path = tmp_path / "a"
    path.write_bytes(b"x" * 2000)
    assert len(files.read(path, 2000, "a table")) == 2000
    with pytest.raises(Failure, match="/a is longer than 1.999 kB, the limit for a table"):
        files.read(path, 1999, "a table")


def test_what_never_ends_is_refused(monkeypatch):
    with subprocess.Popen(["yes"], stdout=subprocess.PIPE) as endless:
        for path in ("/dev/zero", f"/dev/fd/{endless.stdout.fileno()}"):
            with pytest.raises(Failure, match=f"{path} is longer than 1 MB"):
                files.read(path, files.MB, "a table")
    with open("/dev/zero") as zeros, pytest.raises(Failure, match="longer than 4 kB"):
        monkeypatch.setattr(sys, "stdin", zeros)
        files.input_line()


def test_answers(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"\xef\xbb\xbfa\r\n\n")))
    assert [files.input_line() for _ in range(3)] == ["a\r\n", "\n", ""]
    monkeypatch.setattr(sys, "stdin", None)
    assert files.input_line() == ""


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_table(separator, ending):
    text = 'A|title\n\nA| B \n# note\n1| "x\ny"\n|\n2|"open\n3|z'
    table = Sheet("t", text.replace("|", separator).replace("\n", ending)).table(["a", "b", "c"])
    assert table == (separator, (3, ["A", "B"], False), [
        (5, ["1", f"x{ending}y"], False), (8, ["2", "open"], True), (9, ["3", "z"], False)])


def test_a_semicolon_in_a_cell_is_no_separator():
    assert Sheet("t", "a,note; or b,c\n1,x; c,2\n").table("ac").separator == ","


@pytest.mark.parametrize("text, cells", [
    ("0,1\t\n2,3\t\n", [["0", "1"], ["2", "3"]]), ("\t0\n1\t\n", [["", "0"], ["1", ""]]),
    ("0,1;\n;2,3\n", [["0,1", ""], ["", "2,3"]]), ("sep=;\n0,1\n", [["0,1"]])])
def test_a_grid_whose_separator_is_not_plain_to_see(text, cells):
    assert [row.cells for row in Sheet("t", text).grid()] == cells


def test_no_heading():
    assert Sheet("t", "1,2\n").table(["a"]) is None


@pytest.mark.parametrize("text", [
    '# a, b; c\n"0,1",,2\n\n,,\n,3,\n\n', "sep=;\r\n0,1;;2\r\n\r\n;;\r\n;3;",
    "# a\n0,1\t\t2\n\n\t\t\n\t3\t\n", '# a\n"0,1",\t,\t2\n\n,,\n,\t3,\n'])
def test_a_grid_keeps_its_empty_cells_and_rows(text):
    assert [row[:2] for row in Sheet("t", text).grid()] == [
        (2, ["0,1", "", "2"]), (3, []), (4, ["", "", ""]), (5, ["", "3", ""])]
