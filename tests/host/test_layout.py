# SPDX-License-Identifier: GPL-2.0
"""ledchain.conf and maps: the place that each output gets, and the line of each mistake."""

import os
import random
import re

import pytest

from panels import PANELS, chain_of
from rig import TOP
from stledvcom import Failure
from stledvcom.ledchain import colors
from stledvcom.ledchain.display import config, layout, ledmap, stage


@pytest.fixture
def load(tmp_path):
    def load(keys, rows=2, columns=8, grid="", whole="[sign]\n{}\n"):
        (tmp_path / "conf").write_text(whole.format(keys.replace("|", "\n")))
        (tmp_path / "m.csv").write_text(grid)
        return layout.load(chain_of(rows, columns), tmp_path / "conf")
    return load


def drawn(sign):
    """Each pixel's first output, as a hexadecimal digit."""
    return " ".join("".join(f"{pixel[0]:x}" if pixel else "." for pixel in row)
                    for row in sign.grid)


@pytest.mark.parametrize("keys, expected", [
    ("size = 8x2", "01234567 89abcdef"),
    ("size = 4x4", "0123 4567 89ab cdef"),
    ("size = 6x2", "012345 89abcd"),
    ("size = 13x1", "0123456789abc"),
    ("size = 5x3", "01234 56789 abcde"),
    ("colors = red green", "0246 8ace"),
    ("mirror = yes", "76543210 fedcba98"),
    ("flip = yes|mirror = no", "89abcdef 01234567"),
    ("rotate = 180", "fedcba98 76543210"),
    ("rotate = 180 mirrored", "89abcdef 01234567"),
    ("rotate = 90", "80 91 a2 b3 c4 d5 e6 f7"),
    ("size = 4x4|module = 4x2", "0123 89ab 4567 cdef"),
    ("size = 4x4|module = 2x4|rotate = 270", "3b7f 2a6e 195d 084c"),
    ("size = 4x4|module = 4x2|order = right up", "4567 cdef 0123 89ab"),
    ("size = 4x4|module = 2x2|order = down", "0145 89cd 2367 abef"),
    ("size = 4x4|module = 2x2|order = snake", "0123 89ab 6745 efcd"),
    ("size = 4x4|module = 4x2|order = u-turn", "0123 89ab fedc 7654"),
    ("module = 2x2|order = left", "67452301 efcdab89"),
    ("module = 2x2|turn = 90", "80a2c4e6 91b3d5f7"),
    ("module = 4x2|turn = mirrored", "32107654 ba98fedc"),
    ("size = 4x4|interleave = 2", "0145 89cd 2367 abef"),
    ("size = 4x4|interleave = 2 up", "2367 abef 0145 89cd"),
    ("size = 4x4|interleave = 2 backwards", "1054 98dc 3276 bafe"),
    ("size = 4x4|interleave = 2 zigzag", "0145 89cd 3276 bafe"),
    ("size = 4x4|interleave = 2 adjacent", "0145 2367 89cd abef")])
def test_where_the_keys_put_each_output(load, keys, expected):
    assert drawn(load(keys)) == expected


def test_options_override_the_keys():
    section = config.parse(TOP, "[sign]\nmirror = yes\nflip = yes")["sign"]
    assert drawn(layout.sign_of(section, chain_of(2, 4), mirror=False, flip=False)) == "0123 4567"


@pytest.mark.parametrize("whole", [
    "\ufeff[sign]\r\nsize=4x4\r\nmodule=4x2\r\norder=u-turn",
    "# mine\n[other]\nsize = 99x9\n\n [ Sign ] ; hall\n  SIZE : 4 × 4  # wide\n"
    "\tModule = \"4 X 2\"\nOrder =\xa0Right, Down, U-Turn ; back again\n"])
def test_a_section_as_people_type_it(load, whole):
    assert drawn(load("", whole=whole)) == "0123 89ab fedc 7654"


@pytest.mark.parametrize("keys, message", [
    ("sise = 4x4", "conf:2: there is no key 'sise'; use size"),
    ("size 4x4", "conf:2: 'size 4x4' is neither"),
    ("size = 4x4||size = 4x4", "conf:4: size is already given on line 2"),
    ("[sign]", r"conf:2: \[sign\] is already given on line 1"),
    ("size =", "conf:2: size has no value"),
    ("size = 0x4", "conf:2: size: '0x4' is not a width and a height"),
    ("size = 99999x99999", "conf:2: size: .* over 4096 pixels"),
    ("colors = rg|size = 3x3", "conf:3: size: 3x3 needs 18 outputs, and the chain has 16"),
    ("colors = red grean", "conf:2: colors: 'grean' is not an LED's colour"),
    ("module = 3x2", "conf:2: module: 8x2 is not a whole number of modules of 3x2"),
    ("size = 4x3|module = 4x3", "conf:3: module: a height of 3 is no multiple of the 2 rows"),
    ("module = 4x1", "conf:2: module: modules of 1 rows need 16 columns, and the chain has 8"),
    ("interleave = 3", "conf:2: interleave: a width of 8 is not a whole number of runs"),
    ("order = left", "conf:2: order: .* give their size"),
    ("module = 2x2|order = left right", "conf:3: order: 'left right' is not one of"),
    ("rotate = 45", "conf:2: rotate: '45' is not one of 0, 90"),
    ("mirror = maybe", "conf:2: mirror: 'maybe' is neither yes nor no"),
    ("map = none.csv", "conf:2: map: .*none.csv: No such file"),
    ("map = a\0b", "conf:2: .* is neither"),
    ("map = m.csv|turn = 90", "conf:3: turn: the map already"),
    ("map = m.csv|size = 3x1", "conf:3: size: the map's LEDs span 2x1"),
    ("map = /dev/zero", "/dev/zero is longer than 1 MB"),
    ("digits = 0-1|size = 8x2", "conf:3: size: this is for a matrix, and digits for digits"),
    ("colon = 3|digits = 0-2", "conf:3: digits: there is no digit 2"),
    ("scan = rows", "conf:2: scan: 'rows' is neither digits nor segments"),
    ("scan = Segments", "conf:1: the segments abcdefg need 7 rows, and the chain has 2"),
    ("colon = 16", "conf:2: colon: there is no output 16")])
def test_a_mistake_is_reported_with_its_line(load, keys, message):
    with pytest.raises(Failure, match=message):
        load(keys, grid="0,1")


def test_the_manuals_table_has_the_chain_and_the_section_of_each_real_panel():
    listed = []
    for parameters, lines in re.findall(r"- ``(\S+)``\n +- (``.*)",
                                        (TOP / "Documentation/layouts.rst").read_text()):
        given = dict(word.split("=") for word in parameters.split(","))
        listed.append((int(given.get("rows", given.get("addr_rows", 1))),
                       int(given.get("length", 1)) * (8 if "chip" in given else 16),
                       "\n".join(re.findall("``(.*?)``", lines))))
    assert listed == [*((panel.rows, panel.columns, panel.section) for panel in PANELS.values()),
                      (8, 8, "digits = 0-7")]


def test_a_map_may_mark_a_hole_as_the_layout_command_draws_it(load):
    assert load("map = m.csv", grid="1,-,2\n–,0,\n").grid == [[(1,), (), (2,)], [(), (0,), ()]]


def test_a_chain_without_a_section_has_no_layout(load):
    assert load("size = 1x1", whole="[other]\n{}") is None
    with pytest.raises(Failure, match=r"conf:1: size needs the chain's \[label\]"):
        load("size = 1x1", whole="{}")


@pytest.mark.parametrize("grid", [
    "3,,1\n,,\n0,2\n", "\ufeff3;;1\r\n;;\r\n0;2;\r\n\r\n", "3\t\t1\n\t\t\n0\t2\t",
    ',,,,\n,"3", ,1.0,\n\n,,,,\n,0,02,,\n,,,,\n', "# the hall\n3,,1\n,\n0,2"])
def test_a_map_as_spreadsheets_save_it(load, grid):
    assert drawn(load("map = m.csv", grid=grid)) == "3.1 ... 02."


@pytest.mark.parametrize("keys, grid, message", [
    ("", "0,1\n2,x", "m.csv:2: cell 2: 'x' is not a number"),
    ("", "0,1\n\n16", "m.csv:3: cell 1: there is no output 16"),
    ("", "0,1\n2,1", "m.csv:2: cell 2: output 1 is already on line 1, in cell 2"),
    ("", '0,"1\n2,3', "m.csv:1: .* quote"),
    ("", "0 1 2", "m.csv:1: cell 1: '0 1 2' is 3 outputs, and a pixel has 1"),
    ("|colors = rg", "0 1,2", "m.csv:1: cell 2: '2' is 1 output, and a pixel has 2"),
    ("", ",,\n", "names no output"),
    ("", "0" + ",\n" * 300 + "," * 300 + "1", "301x301, and the limit")], ids=lambda text: text[:9])
def test_a_mistake_in_a_map(load, keys, grid, message):
    with pytest.raises(Failure, match=message):
        load("map = m.csv" + keys, grid=grid)


def test_any_map_takes_each_colour_of_each_pixel_to_its_output(load, tmp_path):
    rng = random.Random(1)
    for _ in range(20):
        spare = rng.sample(range(64), 64)
        grid = [[(spare.pop(), spare.pop(), spare.pop()) for _ in range(5)] for _ in range(3)]
        grid[1][rng.randrange(5)] = ()
        sign = load("map = m.csv|colors = GBR", 4, 16, ledmap.as_csv(grid))
        picture, before = rng.randbytes(45), rng.randbytes(64)
        expected = bytearray(before)
        for number, pixel in enumerate(sum(grid, [])):
            for output, channel in zip(pixel, (1, 2, 0)):
                expected[output] = picture[3 * number + channel]
        (tmp_path / "frame").write_bytes(before)
        # Open only for writing, so nothing can be read and written back.
        fd = os.open(tmp_path / "frame", os.O_WRONLY)
        stage.paint(sign, fd, picture)
        os.close(fd)
        assert (tmp_path / "frame").read_bytes() == expected


def test_an_outputs_place_in_words(load):
    chain = chain_of(2, 8)
    sign = load("size = 3x2|colors = green red")
    assert [layout.describe(chain, sign, output) for output in (11, 7)] == \
        ["11, at x 1 y 1 (red)", "7"]
    assert layout.place(chain, sign, 11) == {"sign": {"x": 1, "y": 1, "color": "red"}}
    clock = load("digits = 1-0|segments = gfedcbax|colon = 7; 15")
    assert [layout.describe(chain, clock, output) for output in (1, 15)] == \
        ["1, at digit 1 segment f", "15, at segment colon"]


@pytest.mark.parametrize("leds, expected", [
    (("",), [255, 90]), (("red", "green"), [255, 0, 30, 60]),
    (("red", "amber", "white"), [255, 0, 0, 30, 30, 30])])
def test_what_leds_show_of_a_colour(leds, expected):
    rgb = bytes(colors.parse(" Red ") + colors.parse("#1E3C5A"))
    assert list(colors.separated(rgb, leds)) == expected
