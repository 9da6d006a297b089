# SPDX-License-Identifier: GPL-2.0
"""ledchain overlay, from the table to the compiled overlay. test_overlays.py binds its output."""

import json
from pathlib import Path

import pytest

from rig import TOP
from rig.overlay import Overlay
from stledvcom import command
from stledvcom.ledchain import cli, overlay
from stledvcom.setup.overlays import USERS_OVERLAYS

TABLE = (TOP / "dts-overlays/panel.csv").read_text()


@pytest.fixture
def make(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder, and returns its status and JSON."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(overlay, "ROOT", tmp_path)
    monkeypatch.setattr(command.signal, "signal", lambda *_: None)

    def run(text, *options, name="panel.csv"):
        if text is not None:
            Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        args = cli.make_parser().parse_args(["overlay", name, "--json", *options])
        return command.execute("ledchain", args), json.loads(capsys.readouterr().out)
    return run


def chain(name="panel"):
    return Overlay(Path(f"{name}.dtbo").read_bytes()).device()


def leds():
    return {node.props["label"].strings()[0]: [
        (part.props["reg"].cells()[0], *(part.props["color"].cells() if "color" in part.props
                                         else ())) for part in node.children or [node]]
            for node in chain().children}


def test_the_table_of_the_manual(make):
    assert make(TABLE) == (0, {"written": ["panel-overlay.dts", "panel.dtbo"], "installed": [],
                               "line": "dtoverlay=panel,length=5", "warnings": []})
    assert leds() == {"power": [(0, 2)], "lan": [(1, 4)], "status": [(4, 1), (5, 2), (6, 3)],
                      **{f"pixel{n}": [(16 + 3 * n, 2), (17 + 3 * n, 1), (18 + 3 * n, 3)]
                         for n in range(20)}}
    assert chain().props["gpio-line-names"].strings() == ["", "", "fan-relay"]


@pytest.mark.parametrize("text", [
    "\ufeff" + TABLE.replace(",", ";").replace("\n", "\r\n"),
    "Name,Front panel\n\n" + TABLE.replace("\n", "\n,,,,\n"),
    "sep=;\n" + TABLE.replace(",", " ; ").replace("\n", "\r"),
    TABLE.replace("default", "default,Comment").replace(",on", ",on,by the door"),
    "".join(f"\t{line}\t\n" for line in TABLE.replace(",", "\t").splitlines()),
    TABLE.replace("output,name,color", "Output,NAME,Colour").replace("green,,on", "GREEN,None,ON")
         .replace("netdev", "NetDev").replace("red green blue", '"Red, Green, Blue"'),
    TABLE.replace("4-6", "4..6").replace("16-75", "16 – 75").replace("green red blue", "GRB")
         .replace("1,lan", "# the switch\n1.0,lan"),
    "\n".join(TABLE.splitlines()[:1] + TABLE.splitlines()[:0:-1])])
def test_as_spreadsheets_save_it(make, text):
    make(TABLE, name="clean.csv")
    assert make(text)[0] == 0
    assert Path("panel.dtbo").read_bytes() == Path("clean.dtbo").read_bytes()


@pytest.mark.parametrize("row, said", [
    ("5,x", "output 5 is used twice, first on line 5"),
    ("8,pixel3", "the name 'pixel3' is used twice, first on line 6"),
    ("8,x,gren", "unknown color 'gren'; did you mean 'green'?"),
    ("8-11,x,red green blue", "4 outputs cannot be divided among LEDs of 3 colors"),
    ("8-9,x,red red", "red twice"), ("8-9,x,red gpio", "gpio cannot"),
    ("8,a/b", "cannot be a file's name"), ("8,..", "cannot be a file's name"),
    ('8,"a\nb"', "cannot be a file's name"), ("8," + "é" * 25, "longer than 48 bytes"),
    ("80-90," + "x" * 47, "longer than 48 bytes"), ("8,", "the name is missing"),
    ("9-8,x", "must rise"), ("80-999999999,x", "past the last"), ("-1,x", "not a number"),
    ("06-Apr,x", "made a date"), ("4/6/2026,x", "made a date"),
    ("8,x,,,dim", "not on or off"), ("8,x,gpio,,on", "starts off"),
    ("8,x,,,,y", "under no column")])
def test_a_mistake_is_named_with_its_line_and_nothing_is_written(make, row, said):
    status, result = make(f"{TABLE}\n{row}\n")
    assert status == 1 and result["error"].startswith("panel.csv:8: ") and said in result["error"]
    assert list(Path().iterdir()) == [Path("panel.csv")]


@pytest.mark.parametrize("text, said", [
    ("Panel\noutput,name,triger\n0,a", "panel.csv:2: unknown column 'triger'; did you mean"),
    ("output,color\n0,red", "panel.csv:1: the column name is missing"),
    ("output,name,Name\n0,a,b", "twice"), ("0,power\n", "no heading"), ("", "no heading"),
    ("output,name\n", "no LED"), ("output,name\n0,é".encode("cp1252"), "UTF-8"),
    ("output,name\n0,a/\n1,b/", "or only dots\npanel.csv:3: ")])
def test_tables_that_are_refused(make, text, said):
    assert said in make(text)[1]["error"]


def test_an_unknown_trigger_is_kept_with_a_warning(make):
    assert make("output,name,trigger\n0,a,hartbeat\n1,b,MMC0")[1]["warnings"] == [
        "panel.csv:2: unknown trigger 'hartbeat'; did you mean 'heartbeat'?"]
    assert [node.props["linux,default-trigger"].strings() for node in chain().children] == \
        [["hartbeat"], ["mmc0"]]


def test_names_stay_text(make):
    names = ['"; status = "x', "a\\", "\\x41\\n", "*{base}$(id)", "Tür ☃", "a\u2028b", "007", "=A1"]
    rows = [f'{n},"{name}"'.replace(name, name.replace('"', '""')) for n, name in enumerate(names)]
    assert make("\n".join(["output,name", *rows]))[0] == 0
    assert list(leds()) == names


@pytest.mark.parametrize("base", overlay.BASES)
def test_it_takes_the_parameters_of_its_base(make, base):
    make("output,name\n0,a", "--base", base)
    shipped = Overlay(overlay.compiled(str(TOP / f"dts-overlays/{base}-overlay.dts")))
    made = Overlay(Path("panel.dtbo").read_bytes())
    assert list(made.parameters) == list(shipped.parameters)
    assert made.set("length=3").device().props["st,chain-length"].cells() == [3]


def test_an_edited_source_is_compiled_and_never_overwritten(make):
    assert make("output,name\n0,a")[0] == make("output,name\n0,b")[0] == 0
    source = Path("panel-overlay.dts")
    source.write_text(source.read_text().replace('"b"', '"mine"'))
    assert "has been edited" in make("output,name\n0,c")[1]["error"]
    assert make(None, name=source.name)[0] == 0 and list(leds()) == ["mine"]
    assert "syntax error" in make("/dts-v1/; {", name=source.name)[1]["error"]


def test_install(make, tmp_path):
    assert "no folder of overlays" in make(TABLE, "--install")[1]["error"]
    folder = tmp_path / "boot/firmware/current/overlays"
    folder.mkdir(parents=True)
    (folder / "README").touch()
    (folder / "pwm.dtbo").write_bytes(b"the Pi's own")
    (folder.parents[1] / "config.txt").write_text("os_prefix=current/\n")
    assert "another device's" in make(TABLE, "--install", name="pwm.csv")[1]["error"]
    assert "rename" in make(TABLE, "--install", name="stp16-spi.csv")[1]["error"]
    assert not list(Path().glob("*.dt*"))

    for text in (TABLE, "output,name\n0,a"):
        assert make(text, "--install", name="My panel (2).csv")[0] == 0
        for place in (folder, tmp_path / USERS_OVERLAYS):
            assert (place / "My-panel-2.dtbo").read_bytes() == Path("My-panel-2.dtbo").read_bytes()


def test_a_file_that_cannot_be_written_leaves_the_others_as_they_were(make):
    make("output,name\n0,a")
    before = Path("panel-overlay.dts").read_bytes()
    Path("panel.new").mkdir()
    assert "Cannot write panel.dtbo" in make(TABLE)[1]["error"]
    assert Path("panel-overlay.dts").read_bytes() == before
