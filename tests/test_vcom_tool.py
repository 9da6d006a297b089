# SPDX-License-Identifier: GPL-2.0
"""The vcom command, on the emulated panel."""

import csv
import os
import pty
import signal
import subprocess
import time

import pytest

from rig.guest.board import EMULATOR, TIED_LOW
from support import DATASHEET, tool, tool_json

AUTO = ("vcom", "auto", "--settle", 0, "--sensor", EMULATOR / "flicker")


@pytest.fixture
def dac(board):
    return board.vcom(f"stvm100,{DATASHEET},label=left,removable")


def chip(board):
    seen = board.dac.read()
    return seen["code"], seen["eeprom"]


def test_show_set_store(board, dac):
    assert tool("vcom", "show").stdout.startswith("left: code 64 (3.980 V); range code 0 (4.984 V)")
    assert "set to code 95 (3.494 V)" in tool("vcom", "set", "3,5", "V").stdout
    assert chip(board) == (95, 64)
    said = tool("vcom", "set", "5.5V", status=1).stderr
    assert "out of reach" in said and "4.984 V" in said and "2.992 V" in said
    assert tool_json("vcom", "store") == \
        {"label": "left", "code": 95, "millivolts": 3494.0, "stored": True}
    assert chip(board) == (95, 95)


def test_negative_vcom_and_choice_of_device(board, dac):
    board.dac.set(bus=0, wp=24)
    board.vcom("stvm100,bus=0,wp=24,label=paper,vcom0=-500000,vcom127=-3040000")
    assert "choose one with --device" in tool("vcom", "set", 3, status=1).stderr
    assert tool_json("vcom", "set", "-1.15V", "-d", "paper")["millivolts"] in (-1140, -1160)
    assert "does not answer" in tool_json("vcom", "-d", "left", "show", status=1)["error"]


def test_causes_are_named(board):
    assert "vcom doctor" in tool("vcom", "show", status=1).stderr
    board.vcom("stvm100,no_wp")
    board.dac.set(wp=TIED_LOW)
    assert "volts need the circuit" in tool("vcom", "set", "4V", status=1).stderr
    assert "/WP is low" in tool("vcom", "store", status=1).stderr


@pytest.mark.parametrize("ending, result", [
    (b"\r", (55, 55)), (b"\x1b", (64, 64)), (b"\x03", (64, 64))], ids=["enter", "esc", "ctrl-c"])
def test_tune(board, dac, ending, result):
    pid, terminal = pty.fork()
    if not pid:
        os.execvp("vcom", ["vcom", "tune"])
    screen = b""
    while b"code 64" not in screen:
        screen += os.read(terminal, 4096)
    os.write(terminal, b"\x1b[C\x1bOA\x1b[Dx\x1b[5~")
    while b"code 55 (4.12" not in screen:
        screen += os.read(terminal, 4096)
    assert chip(board) == (55, 64)

    os.write(terminal, ending)
    assert os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == (0 if ending == b"\r" else 130)
    os.close(terminal)
    assert chip(board) == result


def test_auto_stores_only_when_told(board, dac):
    done = tool(*AUTO)
    assert chip(board) == (83, 64) and "<- best" in done.stderr

    board.dac.set(best=30, noise_permille=20)
    result = tool_json("vcom", "auto", "--store", "--settle", 0, "--command",
                       f'read -r n < {EMULATOR}/flicker; printf " %s\\r\\n" "$n"')
    assert 12 < len(result["samples"]) <= 24 and chip(board) == (30, 30)


@pytest.mark.parametrize("knobs, words, message", [
    ({"slope": 0}, AUTO, "the curve is flat"),
    ({"best": 140}, AUTO, "the end of the range, code 127"),
    ({}, ("vcom", "auto", "--command", '[ "$VCOM_CODE" -lt 80 ] && echo 1'), "status 1"),
    ({}, ("vcom", "auto", "--command", "echo nan"), "'nan' is not one number"),
    ({}, ("vcom", "auto", "--command", "sleep 99", "--timeout", 1), "did not end within 1 s")])
def test_a_failed_auto_restores_and_stores_nothing(board, dac, knobs, words, message):
    board.dac.set(**knobs)
    dac["out_voltage0_raw"] = 70
    assert message in tool(*words, "--store", status=1).stderr
    assert chip(board) == (70, 64) and board.dac.read()["even_bytes"] == 0


def test_ctrl_c_during_auto_restores(board, dac):
    with subprocess.Popen([*map(str, AUTO), "--settle", "1", "--store"],
                          stderr=subprocess.PIPE) as auto:
        auto.stderr.readline()
        auto.send_signal(signal.SIGINT)
        assert auto.wait() == 130
    assert chip(board) == (64, 64)


@pytest.mark.parametrize("command, code", [("auto", 83), ("store", 70)])
def test_ctrl_c_during_a_store_does_not_hide_it(board, dac, tmp_path, command, code):
    book = tmp_path / "panels.csv"
    words = (*AUTO, "--store", "--csv", book, "--serial", "A") if command == "auto" else \
        ("vcom", "store")
    dac["out_voltage0_raw"] = 70
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, text=True) as vcom:
        while not board.dac.read()["programming"]:
            assert vcom.poll() is None
            time.sleep(0.03)
        vcom.send_signal(signal.SIGINT)
        assert f"stored code {code}" in vcom.stdout.read() and vcom.wait() == 130
    assert chip(board) == (code, code)
    assert command != "auto" or ",A,left,stored,83," in book.read_text()


def test_a_production_line(board, dac, tmp_path):
    book = tmp_path / "panels.csv"
    board.dac.set(present=0)
    panels = [("A-1", 40, "stored"), ("=SUM(1,2)", 200, "failed"), ('B "2", x', 90, "stored")]
    with subprocess.Popen([*map(str, AUTO), "--loop", "--store", "--csv", book], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as line:
        line.stdin.write("".join(f"{serial}\r\n" for serial, _, _ in panels))
        line.stdin.close()
        for _, best, result in panels:
            time.sleep(2)
            board.dac.set("fit=64", present=1, best=best)
            assert result in line.stdout.readline().lower()
            time.sleep(2)
            assert board.dac.read()["programs"] == (result == "stored")
            board.dac.set(present=0)
        time.sleep(2)
        board.dac.set("power", present=1)
        assert line.wait() == 1

    with open(book, newline="") as file:
        rows = [(row["serial"], row["code"], row["result"][:6]) for row in csv.DictReader(file)]
    assert rows == [("A-1", "40", "stored"), ("'=SUM(1,2)", "", "failed"),
                    ('B "2", x', "90", "stored")]
    tool("vcom", "verify", "--csv", book, "--serial", 'B "2", x')
    assert "NOT code 40" in tool("vcom", "verify", "--csv", book, "--serial", "A-1",
                                 status=1).stdout


def test_a_foreign_csv_file_is_refused_before_anything_is_stored(board, dac, tmp_path):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    said = tool(*AUTO, "--store", "--csv", tmp_path / "other.csv", "--serial", 1, status=1).stderr
    assert "has no header" in said and board.dac.read()["writes"] == 0


def test_verify_needs_to_see_the_power_cycle(board, dac):
    cycle = ("--command", f"echo power > {EMULATOR}/dac")
    dac["out_voltage0_raw"] = 100
    assert "no power cycle was seen" in tool("vcom", "verify", "--timeout", 1, status=1).stderr
    assert chip(board) == (100, 64)
    assert "EEPROM holds code 64" in tool("vcom", "verify", *cycle, status=1).stdout
    dac["out_voltage0_raw"] = 100
    dac["store_eeprom"] = 1
    assert tool_json("vcom", "verify", *cycle)["ok"] and board.dac.read()["programs"] == 1


def test_the_line_that_design_prints_gives_the_range_that_it_promises(board, log):
    design = tool_json("vcom", "design", "--avdd", "12V", "--min", "4000mV", "--max", "6,5 V")
    board.vcom(design["config_txt"][0].removeprefix("dtoverlay="))
    assert tool_json("vcom", "set", "0")["millivolts"] == \
        pytest.approx(design["max_millivolts"], abs=0.1)
    assert tool_json("vcom", "set", "127")["millivolts"] == \
        pytest.approx(design["min_millivolts"], abs=0.1)
    assert design["warnings"] == [] and "stvm100 1-004f" not in log()
