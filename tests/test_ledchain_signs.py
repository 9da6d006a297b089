# SPDX-License-Identifier: GPL-2.0
"""ledchain text, play and layout, judged by the emulator's light."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time

import pytest
from PIL import Image

from ledchain_support import ledchain, lit_pixels
from panels import PANELS
from stledvcom import files
from support import ever_lit

L_7 = ["#..."] * 6 + ["####"]


@pytest.fixture
def conf(tmp_path):
    def write(keys):
        (tmp_path / "conf").write_text(f"[sign]\n{keys}\n")
        return "--config", tmp_path / "conf"
    return write


def plug_in(board, panel):
    if panel.rows == 1:
        return board.chain("spi", panel.columns // 16, parameters="label=sign")
    return board.matrix("spi", panel.columns // 8, panel.rows, decoder=True, width=8,
                        parameters="label=sign")


def start(*words):
    return subprocess.Popen(["ledchain", *map(str, words)], stdin=subprocess.PIPE, bufsize=0,
                            stderr=subprocess.PIPE)


def wait_for_light(chain):
    assert any(lit_pixels(chain) for _ in range(200))


def test_text_on_digits(board):
    chain = board.chain("gpio", 3, 8)
    chain.led(23)["brightness"] = 255
    ledchain("text", "--digits", "1-0", "7:1")
    assert chain.lit() == [1, 2, 8, 9, 10, 15, 23]
    for words, message in ((["1234"], "needs 4 digits"), (["OK"], "LETTER K) cannot be shown"),
                           (["--still", "--loop", "1"], "--still does not scroll")):
        assert message in ledchain("text", *words, status=1)
    assert chain.lit() == [1, 2, 8, 9, 10, 15, 23]


def test_text_on_multiplexed_digits(board):
    matrix = board.matrix("spi", 1, 4)
    ledchain("text", "1.7")
    assert [divmod(pixel, 16) for pixel in lit_pixels(matrix)] == \
        [(2, 1), (2, 2), (2, 7), (3, 0), (3, 1), (3, 2)]


def test_text_on_digits_whose_rows_are_the_segments(board, conf):
    matrix = board.matrix("spi", 1, 7, width=8, parameters="label=sign")
    assert ledchain(*conf("scan = segments\ndigits = 0-3"), "text", "1111") == ""
    assert lit_pixels(matrix) == [8, 9, 10, 11, 16, 17, 18, 19]


def test_text_on_a_matrix(board):
    matrix = board.matrix("spi", 1, 8, width=8)
    ledchain("text", "--still", "--mirror", "L  \r\n")
    still = [8 * row + 5 for row in range(6)] + [50, 51, 52, 53]
    assert lit_pixels(matrix) == still
    assert "no 'ж'" in ledchain("text", "ж", status=1) and lit_pixels(matrix) == still

    # A full stop passes each pixel of its row for one step.
    matrix.show([])
    matrix.pins.set("clear")
    started = time.monotonic()
    ledchain("text", "--speed", 10, ".")
    assert time.monotonic() - started == pytest.approx(0.9, abs=0.02)
    reading = matrix.pins.read()
    assert ever_lit(reading) == list(range(48, 56)) and lit_pixels(matrix) == []
    assert reading.all("light_ns")[48:56] == pytest.approx([0.115e8] * 8, rel=0.12)

    threading.Timer(2.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    ledchain("text", "--loop", "WWWW", status=130)
    assert lit_pixels(matrix) == []


def test_play(board, tmp_path):
    chain = board.chain("spi", 1, 8)
    film = b"".join(bytes(255 * (output == lit) for output in range(8)) for lit in (0, 1, 1, 2))
    (tmp_path / "film").write_bytes(film)
    assert json.loads(ledchain("play", "--rate", 10, "--json", tmp_path / "film"))["frames"] == 4
    assert chain.pins.read().all("light_ns")[:4] == pytest.approx([1e8, 2e8, 1e8, 0], rel=0.02)
    assert chain.lit() == [2]

    done = subprocess.run(["ledchain", "play", "--mirror"], input=film[:11], capture_output=True)
    assert done.returncode == 1 and b"ended 3 bytes into a frame" in done.stderr
    assert chain.lit() == [7]

    chain.pins.set("clear")
    threading.Timer(1.15, os.kill, (os.getpid(), signal.SIGINT)).start()
    ledchain("play", "--rate", 10, "--loop", tmp_path / "film", status=130)
    assert chain.pins.read().all("pulses")[:3] == [3, 3, 3]


@pytest.mark.parametrize("name", PANELS)
def test_a_real_panel_shows_pictures_and_text(board, conf, tmp_path, name):
    panel = PANELS[name]
    chain, config = plug_in(board, panel), conf(panel.section)
    (width, height), colors = panel.size, {"red-green": "rg", "rgb-strip": "rgb"}.get(name)

    # Each pixel is lit in the pictures that spell its number, so no two can change places.
    for bit in range((width * height).bit_length()):
        dots = [(colors[(number + bit) % len(colors)] if colors else "#")
                if number + 1 >> bit & 1 else "." for number in range(width * height)]
        Image.frombytes("RGB", panel.size, bytes(
            255 * (dot.replace("#", "r") == part) for dot in dots for part in "rgb")
        ).save(tmp_path / "picture.PPM")
        ledchain(*config, "play", tmp_path / "picture.PPM")
        assert "".join(panel.drawing(lit_pixels(chain))) == "".join(dots)

    if height > 1:
        words = ["--color", "green"] * bool(colors) + ["L"] * (1 + (height == 16))
        assert ledchain(*config, "text", "--still", "--lines", "--left", *words) == ""
        letter = ["#.."] * 4 + ["###"] if height == 5 else [*L_7, ""] * (height // 8)
        assert panel.drawing(lit_pixels(chain)) == \
            [row.replace("#", "g" if colors else "#").ljust(width, ".") for row in letter]


def test_a_strip_takes_frames_of_its_own_size_and_leaves_spare_outputs(board, conf, tmp_path):
    chain, config = plug_in(board, PANELS["rgb-strip"]), conf(PANELS["rgb-strip"].section)
    chain.led(191)["brightness"] = 255
    (tmp_path / "film").write_bytes((bytes(177) + b"\xff\0\0") * 16)
    assert json.loads(ledchain(*config, "play", "--json", tmp_path / "film"))["frames"] == 16
    assert chain.lit() == [178, 191]

    Image.new("L", (64, 1)).save(tmp_path / "wide.pgm")
    assert "is 64x1, and the sign is 60x1" in ledchain(*config, "play", tmp_path / "wide.pgm",
                                                       status=1)
    (tmp_path / "map.csv").write_text("0 1 2;3 4 5\r\n6 7 8;9 10 1\r\n")
    assert "map.csv:2: cell 2: output 1 is already on line 1" in ledchain(
        *conf("map = map.csv\ncolors = rgb"), "play", tmp_path / "film", status=1)
    assert chain.lit() == [178, 191]


@pytest.mark.needs()
def test_a_picture_through_a_map_with_or_without_dimming(board, conf, tmp_path):
    chain = board.chain("gpio", 1, 8, "label=sign")
    (tmp_path / "map.csv").write_text("7,,2\n0,5,1\n")
    Image.frombytes("L", (3, 2), bytes([255, 255, 0, 0, 200, 9])).save(tmp_path / "picture.pgm")
    ledchain(*conf("map = map.csv"), "play", tmp_path / "picture.pgm")
    assert lit_pixels(chain) == ([1, 5, 7] if "global_brightness" in chain else [5, 7])


def test_a_clock_of_eight_digits(board, conf):
    chain = board.matrix("spi", 1, 8, width=8, parameters="label=sign")
    assert "taken for a matrix of 8x8; if it is digits" in ledchain("text", "--speed", 1000, "1")
    config = conf("digits = 7-0")
    ones = [(row, segment) for row in range(6) for segment in (1, 2)]
    for text, expected in (("11:11:11", sorted([*ones, (2, 7), (4, 7)])), ("11 11 11", ones),
                           (" 1 11 11", ones[:-2])):
        assert ledchain(*config, "text", text) == ""
        assert [divmod(pixel, 8) for pixel in lit_pixels(chain)] == expected
    assert "--flip is for a matrix, and digits in" in ledchain(*config, "text", "--flip", "1",
                                                               status=1)
    assert "should show 01234567" in ledchain(*config, "layout")
    assert [pixel for pixel in lit_pixels(chain) if pixel >= 48] == [49, 50, *range(56, 62)]

    chain.show([])
    chain.pins.set("clear")
    ledchain(*config, "text", "--scroll", "-")
    assert ever_lit(chain.pins.read()) == list(range(6, 64, 8)) and lit_pixels(chain) == []


@pytest.mark.parametrize("rows, chips, doubtful", [(4, 8, True), (5, 1, True), (4, 1, False)])
def test_a_doubtful_guess_is_told(board, rows, chips, doubtful):
    board.matrix("spi", chips, rows)
    assert ("taken for seven-segment digits" in ledchain("text", "12:34")) == doubtful
    assert ledchain("text", "--digits", "0-3", "12:34") == ""


def test_a_misspelt_section_is_named_and_another_chains_is_not(board, tmp_path):
    board.chain("spi", 2, parameters="label=sign")
    other = board.bind(board.wire("gpio", index=1), 1)
    words = ("--config", tmp_path / "conf", "--device", "sign", "text", "1")
    (tmp_path / "conf").write_text(f"[{other['label']}]\nsize = 4x4\n")
    assert ledchain(*words) == ""
    (tmp_path / "conf").write_text("[sing]\ndigits = 3-0\n")
    assert "has [sing], which is no chain's label, and no [sign]" in ledchain(*words)


def test_a_departure_board(board, conf):
    panel = PANELS["red-green"]
    chain, config = plug_in(board, panel), conf("colors = red green\nsize = 16x16\nmodule = 16x8")
    chain.pins.set("clear")
    ledchain(*config, "text", "--color", "red", "--color", "#00ff00", "--left", "--speed", 20,
             "L\r\n____")
    seen = panel.drawing(ever_lit(chain.pins.read()))
    assert [row[:16] for row in seen[:7]] == [row.replace("#", "r").ljust(16, ".") for row in L_7]
    assert [row[16:] for row in seen[5:7]] == ["." * 16, "g" * 16]
    assert "would be dark" in ledchain(*config, "text", "--color", "blue", "L", status=1)


@pytest.mark.parametrize("words", [["text", "--loop", "WWW"], ["play", "--live"]], ids=min)
def test_a_second_command_takes_over_or_says_who_has_the_chain(board, words):
    chain = board.matrix("spi", 1, 8, width=8)
    with start(*words) as first:
        try:
            first.stdin.write(b"\xff" * 64)
            wait_for_light(chain)
            ledchain("text", "--still", "ж", status=1)
            time.sleep(0.3)
            first.send_signal(signal.SIGSTOP)
            assert f"process {first.pid} ('ledchain {' '.join(words)}') has" in \
                ledchain("text", "--still", ".", status=1)
            first.send_signal(signal.SIGCONT)
            ledchain("text", "--still", ".")
            assert first.wait(5) == 1 and b"has taken" in first.stderr.read()
        finally:
            first.kill()
    assert lit_pixels(chain) == [51]


@pytest.mark.parametrize("keys, words", [
    ("size = 16x1", ["play", "--rate", 1000, "--loop", "film"]),
    ("digits = 0,3", ["text", "--speed", 1000, "--loop", "88"])], ids=["play", "text"])
def test_other_programs_keep_the_outputs_that_are_not_the_signs(board, conf, tmp_path, monkeypatch,
                                                                keys, words):
    chain = board.chain("spi", 2, parameters="label=sign")
    (tmp_path / "film").write_bytes(b"\xff" * 16 + bytes(16))
    monkeypatch.chdir(tmp_path)
    pwrite, wanted, found = os.pwrite, [0], []

    def after_another_program(*arguments):
        """It writes at the worst moment, which is just before each of ours."""
        found.append(int(chain.led(20)["brightness"]))
        wanted.append(len(wanted) % 256)
        chain.led(20)["brightness"] = wanted[-1]
        if len(found) == 1500:
            raise KeyboardInterrupt
        return pwrite(*arguments)

    monkeypatch.setattr(os, "pwrite", after_another_program)
    ledchain(*conf(keys), *words, status=130)
    assert len(found) >= 1500 and found == wanted[:-1]


@pytest.mark.parametrize("words", [["text", "--loop", "--speed", 1000, "88"], ["play", "--live"]],
                         ids=["writing", "waiting"])
def test_a_rebind_ends_the_command_with_the_chains_name(board, words):
    chain = board.chain("spi", 1, parameters="label=hall")
    with start(*words) as process:
        process.stdin.write(b"\xff" * 16)
        wait_for_light(chain)
        driver = (chain.path / "driver").resolve()
        for file in ("unbind", "bind"):
            (driver / file).write_text(chain.path.name)
        assert process.wait(5) == 1
        assert process.stderr.read() == b"ledchain: hall has gone, as its driver was unbound\n"


def test_live_frames_are_less_than_two_behind(board):
    chain = board.chain("spi", 16)
    with start("play", "--live", "--format", "pnm") as player:
        def send(*numbers):
            player.stdin.write(b"".join(b"P5 256 1 255\n" + bytes(number) + b"\xff"
                                        + bytes(255 - number) for number in numbers))
        send(0)
        wait_for_light(chain)
        for number in range(1, 200):
            send(number)
            assert chain.lit(settle=1 / 40) == [number]
        chain.pins.set("clear")
        send(*range(200, 210))
        time.sleep(0.2)
        assert ever_lit(chain.pins.read()) == [199, 209]


def test_play_says_once_that_the_refresh_is_low(board, tmp_path):
    chain = board.matrix("spi", 1, 8, width=8)
    (tmp_path / "film").write_bytes(bytes(range(64)) * 4)
    assert ledchain("play", "--rate", 1, tmp_path / "film") == ""
    chain.show([])
    chain["refresh_hz"] = 60
    said = ledchain("play", "--rate", 1, tmp_path / "film")
    assert said.count("under 100 Hz") == 1 and "'refresh'" in said


@pytest.mark.parametrize("name, confirmed", [("quarter-scan", True), ("red-green", True),
                                             ("five-rows", False)])
def test_find_asks_a_person_who_looks_at_the_panel(board, conf, monkeypatch, name, confirmed):
    panel, asked, seen = PANELS[name], [], []
    chain, config = plug_in(board, panel), conf("size = nonsense")
    chain.led(3)["brightness"] = 255

    def answer():
        said = sys.stderr.getvalue()
        asked.append(question := said.splitlines()[-1].split("? ")[-2])
        lit = lit_pixels(chain)
        if len(asked) == 1:
            return "big\n"
        if "wide" in question:
            return "{} × {}\r\n".format(*panel.size)
        if "Does it" in question:
            seen[:] = panel.drawing(lit)
            assert re.sub("[rg]", "#", "\n".join(seen)) in said
            return "Y\n" if confirmed else "no\n"
        x, y, *color = panel.at(*lit)
        return f"{color[0]}\n" if "colour" in question else f"{x}, {y}\n"

    monkeypatch.setattr(files, "input_line", answer)
    said = ledchain(*config, "layout", "--find", status=0 if confirmed else 1)
    assert len(asked) <= 25 and seen and lit_pixels(chain) == [3]
    if confirmed:
        section = said.partition("[sign]\n")[2]
        assert set(panel.section.splitlines()) <= set(section.splitlines())
        ledchain(*conf(section), "layout")
        assert panel.drawing(lit_pixels(chain)) == seen
    else:
        assert "map = sign.csv" in said and "walk --step" in said


@pytest.mark.parametrize("line, message", [("", "the answers ended"), ("y\n", "none of 10")])
def test_find_with_an_input_that_has_ended_or_never_does(board, monkeypatch, line, message):
    board.chain("gpio", 1, 8)
    monkeypatch.setattr(files, "input_line", lambda: line)
    assert message in ledchain("layout", "--find", status=1)
