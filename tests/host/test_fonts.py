# SPDX-License-Identifier: GPL-2.0
"""Text as pixels: the built-in fonts, Debian's, and how lines are laid out."""

import gzip
import io
import random
import string
import struct
import subprocess
import unicodedata

import pytest
from PIL import BdfFontFile

from rig.host import debian
from stledvcom import Failure
from stledvcom.ledchain.display.wiring import Size
from stledvcom.ledchain.text import digits, font, fontfile, lettering, spelling

BDF = """STARTFONT 2.1
FONTBOUNDINGBOX 3 4 0 -1
CHARSET_REGISTRY "KOI8"
CHARSET_ENCODING "R"
STARTCHAR ghe
ENCODING 199
DWIDTH 4 0
BBX 2 2 1 -1
BITMAP
C0
80
ENDCHAR
ENDFONT
"""


def bands(*lines, size=(32, 8), chosen=None, to_fit=True):
    return [lettering.Band(rows, b"#") for rows in lettering.set_lines(
        list(map(spelling.plain, lines)), Size(*size), chosen, to_fit, None)]


def rows_of(picture, columns):
    return [picture[first:first + columns].replace(b"\0", b".").decode()
            for first in range(0, len(picture), columns)]


def still(*lines, size=(32, 8), align="center", chosen=None):
    return rows_of(b"".join(lettering.standing(band, size[0], align)
                            for band in bands(*lines, size=size, chosen=chosen)), size[0])


def spelled(text, has=font.REGULAR.has, stand_in=None):
    return spelling.spell(spelling.plain(text), has, stand_in, "no {}".format)


@pytest.mark.parametrize("name", font.BUILT_IN)
def test_a_built_in_font_has_a_shape_of_its_own_for_all_of_latin_1(name):
    chosen, alike = font.BUILT_IN[name], {}
    for character in [*map(chr, range(32, 127)), *map(chr, range(161, 256)), "€"]:
        if character != "\xad":
            shape = chosen.shape(character)
            assert len(shape) == chosen.height and len(set(map(len, shape))) == 1, character
            alike.setdefault(shape, set()).add(character.upper() if name == "small" else character)
    assert [characters for characters in alike.values() if len(characters) > 1] == []
    assert len({len(chosen.shape(digit)[0]) for digit in string.digits}) == 1


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("text, expected", [
    ("café Malmö Straße", "café Malmö Straße"), ("Wait… 21℃ 5 µg 5 μg", "Wait... 21°C 5 µg 5 µg"),
    ("Łódź Œuvre İı đħ Nguyễn Țș ŋ", "Lódz OEuvre Ii dh Nguyen Ts n"), ("ẹ́ q̃ ﬁ", "e q fi"),
    ("\ufeff−5\xa0ºC „it’s“ a\xadb\u200d\r\n", "-5 °C \"it's\" ab")])
def test_what_the_font_lacks_is_spelled_more_simply(form, text, expected):
    assert spelled(unicodedata.normalize(form, text)) == expected


def test_every_latin_letter_of_europe_and_vietnam_is_shown():
    for code in (*range(0x100, 0x180), *range(0x218, 0x21c), *range(0x1e00, 0x1e9f),
                 *range(0x1ea0, 0x1efa)):
        assert spelled(chr(code))


def test_what_cannot_be_shown_is_refused_by_name_or_has_a_stand_in():
    for text, name in (("й", "CYRILLIC SMALL LETTER SHORT I"), ("10⁴", "SUPERSCRIPT FOUR"),
                       ("1\u0338", "SOLIDUS OVERLAY"),
                       ("⅓", "ONE THIRD"), ("a\udcff", r"U\+DCFF"), ("\x1b", r"U\+001B")):
        with pytest.raises(Failure, match=f"no .*{name}.*--stand-in"):
            spelled(text)
    assert spelled("a❤\ufe0fж", stand_in="?") == "a??" and spelled("aж", stand_in="") == "a"
    assert spelled("Café ß 21℃ W", digits.can_show, "_") == "Cafe ss 21°C _"
    with pytest.raises(Failure, match="'ж' .* cannot stand in"):
        spelled("a", stand_in="ж")


def test_text_is_aligned_and_is_as_large_as_fits():
    assert still("L!", size=(8, 9)) == ["........", *[".#....#."] * 5, ".#......", ".####.#.",
                                        "........"]
    assert still(".", size=(4, 16), align="right") == ["...."] * 13 + ["..##"] * 2 + ["...."]
    assert still("..", size=(4, 16), align="left") == ["...."] * 10 + ["#.#."] + ["...."] * 5
    assert still("l", size=(3, 6)) == ["#.."] * 4 + ["###", "..."]
    with pytest.raises(Failure, match="11 columns wide, and the matrix 8"):
        still("LLL", size=(8, 8))
    with pytest.raises(Failure, match="needs 10 rows for 2 lines, and the sign has 8"):
        still("a", "b")
    with pytest.raises(Failure, match="needs 9 rows for 9 lines"):
        still(*[""] * 9)


@pytest.mark.parametrize("align", lettering.ALIGNMENTS)
@pytest.mark.parametrize("size", [(32, 8), (32, 5), (96, 16)])
@pytest.mark.parametrize("form", ["{}:34", "{}:34:56"])
def test_a_clock_stands_still(size, align, form):
    def lit(text):
        return {(x, y) for y, row in enumerate(still(text, size=size, align=align))
                for x, dot in enumerate(row) if dot == "#"}

    whole = lit(form.format(12))
    assert lit(form.format(12).replace(":", " ")) < whole and lit(form.format(" 2")) < whole
    assert lit(form.format(" 2").replace(":", " ")) < lit(form.format(" 2"))


@pytest.mark.parametrize("blank", [" ", spelling.BLANK_COLON])
@pytest.mark.parametrize("text", ["9:05", "Mo 1:11", "Mo  1:11", "31 9:05:59", "(9:05)", "9:05am",
                                  " 9:05", "T12:34"])
def test_a_time_anywhere_in_a_text_keeps_its_place_without_its_colons(text, blank):
    def rows(text):
        return lettering.set_lines([text], (96, 7), None, True, None)[0]

    with_colons, without = b"".join(rows(text)), b"".join(rows(text.replace(":", blank)))
    assert [(old, new) for old, new in zip(with_colons, without) if old != new] == \
        [(255, 0)] * 2 * text.count(":") and len(with_colons) == len(without)


def test_a_time_with_seconds_fits_32_columns_at_full_height():
    assert [bool(row.strip(".")) for row in still("12:34:56")] == [True] * 7 + [False]


def test_scrolling_passes_every_column_over_every_place():
    rng = random.Random(1)
    for _ in range(30):
        rows, columns = rng.randint(5, 32), rng.choice((8, 16, 64))
        band, = bands("".join(rng.choices(font.LATIN_1, k=rng.randrange(5))), size=(columns, rows),
                      to_fit=False)
        frames = list(lettering.scrolling([band], columns, "center").pictures())
        row, place = rng.randrange(rows), rng.randrange(columns)
        assert bytes(frame[row * columns + place] for frame in frames) == \
            bytes(columns - 1 - place) + band.rows[row].replace(b"\xff", b"#") + bytes(place + 1)


@pytest.mark.parametrize("gap", [None, 0, 1, 5, 30])
def test_a_text_follows_itself_after_the_gap(gap):
    band, = bands("L.", size=(16, 7))
    frames = list(lettering.scrolling([band], 16, "left").pictures(
        iter([True, True, False]).__next__, gap))
    tape = ("." * (16 if gap is None else gap)).join(["####.#"] * 3)
    for place in (0, 15):
        assert "".join(rows_of(frame, 16)[6][place] for frame in frames).rstrip(".") == \
            "." * (15 - place) + tape
    assert not any(frames[-1])


def test_of_two_lines_the_one_that_fits_stands():
    frames = [rows_of(frame, 8) for frame in lettering.scrolling(
        bands(".", "___", size=(8, 16), to_fit=False), 8, "right").pictures()]
    assert {frame[6] for frame in frames} == {".......#"}
    assert [frame[14] for frame in frames[:2]] == [".......#", "......##"] and len(frames) == 22


@pytest.fixture(scope="module")
def debians():
    if not debian.archives():
        pytest.skip("apt knows no Debian archive to fetch fonts from")
    return debian.unpacked("console-setup-linux", "xfonts-base", "pcf2bdf") / "usr"


def test_debians_console_fonts(debians, monkeypatch):
    monkeypatch.setattr(fontfile, "CONSOLE_FONTS", debians / "share/consolefonts")
    paths = list(fontfile.CONSOLE_FONTS.glob("*.psf.gz"))
    assert len(paths) > 400
    for path in paths:
        loaded = fontfile.load(str(path))
        assert "#" in "".join(loaded.shape("A")) and "#" not in "".join(loaded.shape(" ")), path

    # One of each version of the format. Ш is three posts on a bar, and П two under one.
    for name in ("Uni2-VGA16", "Uni2-Terminus12x6", "Uni2-Terminus20x10.psf.gz"):
        for letter, posts, bar in (("Ш", 3, -1), ("П", 2, 0)):
            rows = [row.replace(".", " ").split() for row in still(
                letter, size=(12, 20), chosen=fontfile.load(name)) if "#" in row]
            assert (len(rows[len(rows) // 2]), len(rows[bar])) == (posts, 1), name


@pytest.mark.parametrize("name", ["5x7", "6x13", "10x20"])
def test_debians_x_fonts_look_as_they_do_to_pillow(debians, tmp_path, name):
    data = subprocess.check_output([debians / "bin/pcf2bdf",
                                    debians / f"share/fonts/X11/misc/{name}.pcf.gz"])
    (tmp_path / "font").write_bytes(gzip.compress(data.replace(b"\n", b"\r\n")))
    loaded, pillows = fontfile.load("font", tmp_path), BdfFontFile.BdfFontFile(io.BytesIO(data))
    for character in font.LATIN_1:
        assert b"".join(loaded.render(character)) == \
            pillows.glyph[ord(character)][3].convert("L").tobytes()
    assert loaded.has("Ж") and loaded.has("Ω") and not loaded.has("漢")


def test_a_shape_takes_its_place_by_its_box_and_its_code_by_the_charset(tmp_path):
    (tmp_path / "font").write_text(BDF)
    loaded = fontfile.load("font", tmp_path)
    assert loaded.shape("г") == ("....", "....", ".##.", ".#..") and not loaded.has("Ç")
    (tmp_path / "font").write_text(BDF.replace("DWIDTH 4", "DWIDTH 0"))
    assert not fontfile.load("font", tmp_path).has("г")


@pytest.mark.parametrize("data", [
    fontfile.PSF1 + b"\2\1" + b"\x81" * 256 + "é\ufffee\u0301\uffff".encode("utf-16-le"),
    fontfile.PSF2 + struct.pack("<7I", 0, 32, 1, 1, 1, 1, 8) + b"\x81\xc3\xa9\xfee\xcc\x81\xff"],
    ids=["PSF1", "PSF2"])
def test_the_letters_of_a_sequence_do_not_get_its_shape(tmp_path, data):
    (tmp_path / "font").write_bytes(data)
    loaded = fontfile.load("font", tmp_path)
    assert loaded.shape("é") == ("#......#",) and not loaded.has("e")


def font_of(tmp_path, ascent, descent, **shapes):
    """Each shape is 3 wide, and is given as the place of its bottom and its rows."""
    (tmp_path / "font").write_text(
        f"STARTFONT 2.1\nFONTBOUNDINGBOX 3 4 0 0\nFONT_ASCENT {ascent}\nFONT_DESCENT {descent}\n"
        + "".join(f"STARTCHAR x\nENCODING {ord(character)}\nDWIDTH 3 0\n"
                  f"BBX 3 {len(rows.split())} 0 {bottom}\nBITMAP\n{rows}\nENDCHAR\n"
                  for character, (bottom, rows) in shapes.items()) + "ENDFONT\n")
    return fontfile.load("font", tmp_path)


def test_what_sticks_out_of_a_fonts_height_is_shown_or_refused(tmp_path):
    chosen = font_of(tmp_path, 4, 0, O=(0, "E0 A0 A0 E0"), Ö=(0, "A0 00 E0 A0 A0 E0"),
                     j=(-2, "20 20 20 C0"))

    def shown(text, rows):
        return " ".join(still(text, size=(6, rows), chosen=chosen))

    assert shown("OO", 8) == "...... ...... ###### #.##.# #.##.# ###### ...... ......"
    assert shown("ÖO", 8) == "#.#... ...... ###### #.##.# #.##.# ###### ...... ......"
    assert shown("Öj", 8) == "#.#... ...... ###... #.#... #.#..# ###..# .....# ...##."
    assert shown("ÖO", 6) == "#.#... ...... ###### #.##.# #.##.# ######"
    with pytest.raises(Failure, match="font, this text needs 8 rows, and the sign has 7"):
        shown("Öj", 7)


def test_a_font_that_is_higher_than_the_sign_shows_a_text_that_is_not(tmp_path):
    chosen = font_of(tmp_path, 8, 2, o=(0, "E0 A0 A0 E0"), n=(0, "E0 A0"), g=(-2, "E0 20 C0"))
    assert [" ".join(still(text, size=(3, 8), chosen=chosen)) for text in "ong"] == [
        "... ... ... ### #.# #.# ### ...", "... ... ... ... ... ### #.# ...",
        "... ... ... ... ... ### ..# ##."]


@pytest.mark.parametrize("data, message", [
    (b"", "neither a PSF nor a BDF"), (b"\x36\x04\0\x08" + bytes(99), "damaged or cut short"),
    (b"\x72\xb5\x4a\x86" + b"\xff" * 28, "over 256 pixels"), (b"\x1f\x8b\x08", "cut short"),
    (BDF[:-9].encode(), "cut short"), (BDF.replace("C0", "X0").encode(), "font:6: .* damaged"),
    (BDF.replace("BBX 2", "BBX 99999999").encode(), "over 256 pixels"),
    (gzip.compress(bytes(1 << 20)) * 40, "longer than 32 MB")], ids=range(8))
def test_a_bad_font_is_refused(tmp_path, data, message):
    (tmp_path / "font").write_bytes(data)
    with pytest.raises(Failure, match=message):
        fontfile.load("font", tmp_path).has("г")


def test_no_damage_to_a_font_ends_in_a_traceback(tmp_path):
    rng = random.Random(1)
    psf = fontfile.PSF2 + b"".join(n.to_bytes(4, "little") for n in (0, 32, 1, 1, 2, 2, 8)) \
        + b"\x81\x18" + "г".encode() + b"\xff"
    shown = 0
    for data in map(bytearray, [BDF.encode(), psf] * 300):
        data[rng.randrange(len(data))] = rng.choice(b"\0\xff -09\n")
        (tmp_path / "font").write_bytes(data)
        try:
            shown += bool(still("г", chosen=fontfile.load("font", tmp_path)))
        except Failure:
            pass
    assert 50 < shown < 550
