# SPDX-License-Identifier: GPL-2.0
"""ledchain overlay, from the table to the compiled overlay. test_overlays.py binds its output."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from rig import TOP
from rig.overlay import Overlay
from stledvcom import command
from stledvcom.ledchain import cli
from stledvcom.ledchain.commands import overlay
from stledvcom.ledchain.table import ledtable
from stledvcom.ledchain.table.source import BASES, compiled
from stledvcom.setup.overlays import USERS_OVERLAYS

TABLE = (TOP / "dts-overlays/panel.csv").read_text()
DATA = Path(__file__).with_name("data")
RULES = Path("70-ledchain-panel.rules")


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


def contents_of(node):
    return {name: value.data for name, value in node.props.items()}


def leds():
    return {node.props["label"].strings()[0]: [
        (part.props["reg"].cells()[0], *(part.props["color"].cells() if "color" in part.props
                                         else ())) for part in node.children or [node]]
            for node in chain().children}


def test_the_table_of_the_manual(make):
    assert make(TABLE) == (0, {"written": ["panel-overlay.dts", "panel.dtbo", RULES.name],
                               "installed": [], "line": "dtoverlay=panel,length=5", "warnings": []})
    assert leds() == {"power": [(0, 2)], "lan": [(1, 4)], "alarm": [(2, 1)],
                      "status": [(4, 1), (5, 2), (6, 3)],
                      **{f"pixel{n}": [(16 + 3 * n, 2), (17 + 3 * n, 1), (18 + 3 * n, 3)]
                         for n in range(20)}}
    assert "gpio-controller" not in chain().props


def test_a_table_and_a_source_of_version_1(make):
    shutil.copy(DATA / "table-v1-overlay.dts", ".")
    assert make(None, name="table-v1-overlay.dts")[0] == 0

    def contents():
        return [(path, contents_of(node)) for path, node in chain("table-v1").walk()]

    released = contents()
    assert make((DATA / "table-v1.csv").read_bytes(), name="table-v1.csv")[0] == 0
    assert contents() == released and len(released) > 10


def test_other_columns_are_passed_over_with_a_line_each(make):
    assert make("Part number,output,name,triger\nL-53GD,0,a,timer")[1]["warnings"] == [
        "panel.csv:1: the column 'Part number' is passed over",
        "panel.csv:1: the column 'triger' is passed over; did you mean 'trigger'?"]
    assert set(chain().children[0].props) == {"reg", "label"}


@pytest.mark.parametrize("rows, expected, length", [
    ("0,a\n1,,\n31,,", {"a": [(0,)]}, 2),
    ("7-0,bar", {f"bar{n}": [(7 - n,)] for n in range(8)}, 1),
    ('"0,16,32",s,rgb', {"s": [(0, 1), (16, 2), (32, 3)]}, 3),
    ("32 0 16,s,rgb", {"s": [(32, 1), (0, 2), (16, 3)]}, 3),
    ("2-0,s,rgb", {"s": [(2, 1), (1, 2), (0, 3)]}, 1),
    ("0-1 16-17 32-33,s,rgb", {f"s{n}": [(n, 1), (16 + n, 2), (32 + n, 3)] for n in (0, 1)}, 3)])
def test_outputs(make, rows, expected, length):
    assert make(f"output,name,color\n{rows}")[1]["line"] == f"dtoverlay=panel,length={length}"
    assert leds() == expected


@pytest.mark.parametrize("color, default, level, shares", [
    ("", "0", 0, []), ("", "1", 255, []), ("", "128", 128, []), ("", "128.0", 128, []),
    ("", "40 %", 102, []), ("", "40.00%", 102, []), ("", "0.1%", 1, []), ("red", "Red", 255, []),
    ("grb", "orange", 255, [128, 255, 0]), ("rgb", "#0080FF 20%", 51, [0, 128, 255]),
    ("rgbw", "white", 255, [0, 0, 0, 255]), ("red green", "yellow", 255, [255, 255])])
def test_defaults(make, color, default, level, shares):
    def cell(node, name):
        return node.props[name].cells()[0] if name in node.props else 255

    make(f"output,name,color,default\n0-{max(len(shares) - 1, 0)},a,{color},{default}")
    node, = chain().children
    assert cell(node, "default-brightness") * ("default-state" in node.props) == level
    assert [cell(part, "default-intensity") for part in node.children] == shares


@pytest.mark.parametrize("heading", ["max-brightness", "Max Brightness", "max_brightness"])
def test_functions_and_limits(make, heading):
    assert make(f"output,name,color,Function,{heading}\n0,door,red,Alarm,20.0\n1,,green,power,40 %"
                "\n2-3,,,lan\n4-6,,rgb,status,255")[1]["warnings"] == []
    assert [led.name for led in ledtable.read(Path("panel.csv")).leds] == \
        ["door", "green:power", ":lan-0", ":lan-1", "rgb:status"]
    assert [tuple(contents_of(node).get(name) for name in (
        "label", "function", "function-enumerator", "max-brightness"))
            for node in chain().children] == [
        (b"door\0", b"alarm\0", None, b"\0\0\0\x14"), (None, b"power\0", None, b"\0\0\0\x66"),
        (None, b"lan\0", bytes(4), None), (None, b"lan\0", b"\0\0\0\1", None),
        (None, b"status\0", None, None)]


@pytest.mark.parametrize("row, said", [
    ("0,a,,,1", "0.4 % of the light"), ("0,a,,50%,20", "starts at 20"),
    ("0,a,Door open / closed", "passed over"), ("0,a\n1,,not used yet", "passed over")])
def test_functions_and_limits_that_are_doubted(make, row, said):
    warning, = make(f"output,name,function,default,max-brightness\n{row}")[1]["warnings"]
    assert said in warning and "function" not in chain().children[0].props


@pytest.mark.parametrize("rows, said", [
    ("0,a,,,0", "is not 1 to 255"), ("0,a,,,256", "is not 1 to 255"),
    ("0,a,gpio,,9", "no max-brightness"), ("0,,gpio,fan", "the name is missing"),
    ("0,,red,lan\n1,,red,LAN", "'red:lan' is used twice")])
def test_functions_and_limits_that_are_refused(make, rows, said):
    assert said in make(f"output,name,color,function,max-brightness\n{rows}")[1]["error"]


def test_the_dtsi_gives_any_tree_what_the_overlay_has(make):
    text = TABLE + '7,"a ""*fän*""",gpio\n'
    status, result = make(text, "--dtsi")
    assert status == 0 and list(Path().iterdir()) == [Path("panel.csv")]
    assert result["source"].isascii()
    assert "at least 76 outputs" in result["source"] and "of 'lan'" in result["warnings"][-1]
    Path("board.dts").write_text(
        '/dts-v1/; / { chain { compatible = "st,stp16dpp05"; #address-cells = <1>;\n'
        '#size-cells = <0>;\n/include/ "leds.dtsi"\n}; };')
    Path("leds.dtsi").write_text(result["source"])
    plain = Overlay(compiled("board.dts")).root.children[0]
    make(text)
    added = chain()
    assert [contents_of(node) for _, node in plain.walk()][1:] == \
        [contents_of(node) for _, node in added.walk()][1:] != []
    assert plain.props["gpio-line-names"].strings()[7] == 'a "*fän*"'
    assert "takes no --base" in make(text, "--dtsi", "--install")[1]["error"]


def test_a_gpio_row_is_warned_of_once(make):
    warning, = make("output,name,color\n0,a\n2,fan,gpio\n3,pump,gpio")[1]["warnings"]
    assert warning.startswith("panel.csv:3: a gpio row costs the whole chain its fault detection")
    assert warning.endswith("Use a pin of the Pi for 'fan', or a second chain.")
    assert chain().props["gpio-line-names"].strings() == ["", "", "fan", "pump"]


@pytest.mark.parametrize("cells, expected", [
    ("netdev,link=1 device_name=eth0", {"device_name": "eth0", "link": "1"}),
    ('NetDev,"Device_Name = eth0, RX=1;\ntx=1"', {"device_name": "eth0", "rx": "1", "tx": "1"}),
    ("netdev,link=0 link_10=1 device_name=a", {"device_name": "a", "link": "0", "link_10": "1"}),
    ("pattern,repeat=-1 pattern=0 9 255 9", {"pattern": "0 9 255 9", "repeat": "-1"}),
    ("transient,activate=1 duration=5", {"duration": "5", "activate": "1"})])
def test_settings_are_in_the_order_in_which_they_can_be_written(make, cells, expected):
    assert make(f"output,name,trigger,settings\n0,a,{cells}")[1]["warnings"] == []
    assert list(ledtable.read(Path("panel.csv")).leds[0].settings.items()) == list(expected.items())


@pytest.mark.parametrize("cells, said", [
    ("netdev,", "stays dark"), ("netdev,device_name=eth0", "stays dark"),
    ("timer,delay_of=9", "unknown timer setting 'delay_of'; did you mean 'delay_off'?")])
def test_settings_that_are_doubted(make, cells, said):
    warning, = make(f"output,name,trigger,settings\n0,a,{cells}")[1]["warnings"]
    assert said in warning


def test_the_rule_follows_the_table_and_is_never_overwritten(make, tmp_path):
    (tmp_path / "boot/overlays").mkdir(parents=True)
    installed = tmp_path / overlay.RULES / RULES
    assert str(installed) in make(TABLE, "--install")[1]["installed"]
    installed.unlink()
    make(None, "--install", name="panel-overlay.dts")
    assert installed.read_text() == RULES.read_text() and '="eth0"' in RULES.read_text()

    make("output,name\n0,a", "--install")
    assert not installed.exists() and not RULES.exists()
    installed.write_text("# mine\n")
    assert f"{installed} has been edited" in make(TABLE, "--install")[1]["error"]
    assert installed.read_text() == "# mine\n" and list(leds()) == ["a"]


@pytest.mark.parametrize("text", [
    "\ufeff" + TABLE.replace(",", ";").replace("\n", "\r\n"),
    "Name,Front panel\n\n" + TABLE.replace("\n", "\n,,,,\n"),
    "sep=;\n" + TABLE.replace(",", " ; ").replace("\n", "\r"),
    TABLE.replace("settings", "settings,Comment").replace(",on,", ",on,,by the door"),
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
    assert RULES.read_text().splitlines()[2:-1] == \
        Path("70-ledchain-clean.rules").read_text().splitlines()[2:-1]


@pytest.mark.parametrize("row, said", [
    ("5,x", "output 5 is used twice, first on line 5"),
    ("8,pixel3", "the name 'pixel3' is used twice, first on line 6"),
    ("8,x,gren", "unknown color 'gren'; did you mean 'green'?"),
    ("8-11,x,red green blue", "4 outputs cannot be divided among LEDs of 3 colors"),
    ("8-9,x,red red", "red twice"), ("8-9,x,red gpio", "gpio cannot"),
    ("8,a/b", "cannot be a file's name"), ("8,..", "cannot be a file's name"),
    ('8,"a\nb"', "cannot be a file's name"), ("8," + "é" * 25, "longer than 48 bytes"),
    ("80-90," + "x" * 47, "longer than 48 bytes"), ("8,,red", "the name is missing"),
    ("5,,", "used twice"), ("80-999999999,x", "they are 0 to 4095"), ("-1,x", "not a number"),
    ("06-Apr,x", "made a date"), ("4/6/2026,x", "made a date"),
    ("8,9,10,x,rgb", "a list of outputs needs quotes"), ("8 8,x", "used twice"),
    ('"1,024",x', "one number or two"), ("80-82 90-92 100-102,x,rgb", "give each LED a row"),
    ("8,x,red,,blue", "cannot be blue, as it is red"), ("8,x,,,256", "not a level"),
    ("8-9,x,red green,,cyan", "only red and green"), ("8,x,,,0.4", "not a level"),
    ("8,x,,,,link=1", "the row has none"), ("8,x,,timer,,fast", "not a file and its value"),
    ("8,x,,timer,,../a=1", "not a file"), ("8,x,,timer,,brightness=1", "no setting"),
    ("8,x,,timer,,delay_on=1s", "a whole number"), ('8,"x', "not closed"),
    ("8,x,,netdev,,device_name=eth0 link", "give each setting a value"),
    ("8,x,,netdev,,link=1 link_100=1", "the kernel refuses it beside link_100"),
    ("8,x,,,dim", "not a level or a colour"), ("8,x,gpio,,on", "starts off"),
    ("8,x,,,ff8000", "'#rrggbb'"), ("8,x,,,255 128 0", "'#rrggbb'"),
    ("8,x,,,,,y", "under no column"), ("8,9,10,x,rgb,,on", "put quotes around")])
def test_a_mistake_is_named_with_its_line_and_nothing_is_written(make, row, said):
    status, result = make(f"{TABLE}\n{row}\n")
    assert status == 1 and result["error"].startswith("panel.csv:8: ") and said in result["error"]
    assert list(Path().iterdir()) == [Path("panel.csv")]


@pytest.mark.parametrize("text, said", [
    ("Panel\noutput,nmae\n0,a", "panel.csv:2: the column name is missing; is it 'nmae'?"),
    ("output,color\n0,red", "panel.csv:1: the column name is missing"),
    ("output,name,Name\n0,a,b", "twice"), ("0,power\n", "no heading"), ("", "no heading"),
    ("output,name\n", "no LED"), ("output,name\n0,é".encode("cp1252"), "UTF-8"),
    ("output,name\n0,a/\n1,b/", "or only dots\npanel.csv:3: ")])
def test_tables_that_are_refused(make, text, said):
    assert said in make(text)[1]["error"]


def test_limits(make):
    errors = make("output,name\n" + "0-4095,a\n" * 3000)[1]["error"].splitlines()
    assert len(errors) == 21 and errors[-1] == "panel.csv:23: there are more mistakes from here on"
    assert "more than 20000 lines" in make("output,name\n0,a" + "\n" * 20001)[1]["error"]
    assert "longer than 2 MB" in make(None, name="/dev/zero")[1]["error"]
    Path("zero.dts").symlink_to("/dev/zero")
    assert "longer than 4 MB" in make(None, name="zero.dts")[1]["error"]
    with subprocess.Popen(["yes", "0,a"], stdout=subprocess.PIPE) as endless:
        assert "longer than 2 MB" in \
            make(None, name=f"/dev/fd/{endless.stdout.fileno()}")[1]["error"]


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


@pytest.mark.parametrize("base", BASES)
def test_it_takes_the_parameters_of_its_base(make, base):
    make("output,name\n0,a", "--base", base)
    shipped = Overlay(compiled(str(TOP / f"dts-overlays/{base}-overlay.dts")))
    made = Overlay(Path("panel.dtbo").read_bytes())
    assert list(made.parameters) == list(shipped.parameters)
    assert made.set("length=3").device().props["st,chain-length"].cells() == [3]


def test_an_edited_source_is_compiled_and_never_overwritten(make):
    assert make("output,name\n0,a")[0] == make("output,name\n0,b")[0] == 0
    source = Path("panel-overlay.dts")
    source.write_text(source.read_text().replace('"b"', '"mine"'))
    assert "has been edited" in make("output,name\n0,c")[1]["error"]
    assert make(None, name=source.name)[0] == 0 and list(leds()) == ["mine"]
    assert "panel-overlay.dts:2." in make("/dts-v1/;\n{", name=source.name)[1]["error"]
    assert "cannot read #include" in make("#include <a.h>\n", name=source.name)[1]["error"]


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
