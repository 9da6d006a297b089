# SPDX-License-Identifier: GPL-2.0
"""The vcom command, on the emulated panel."""

import csv
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import time
from pathlib import Path

import pytest

from rig.guest.board import EMULATOR, TIED_HIGH, TIED_LOW, overlay
from rig.overlay import Overlay
from support import DATASHEET, expect_breach, tool, tool_json

AUTO = ("vcom", "auto", "--settle", 0, "--sensor", EMULATOR / "flicker")
FBIOGET_VSCREENINFO, FBIOPUT_VSCREENINFO = 0x4600, 0x4601


class Terminal:
    """A command on a terminal of its own."""

    def __init__(self, *words):
        self.screen = b""
        self.pid, self.fd = pty.fork()
        if not self.pid:
            os.execvp(words[0], list(map(str, words)))

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if self.pid:
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        os.close(self.fd)

    def type(self, text):
        os.write(self.fd, text.encode())

    def expect(self, *texts):
        for text in map(str.encode, texts):
            while text not in self.screen:
                assert select.select([self.fd], [], [], 60)[0], self.screen
                self.screen += os.read(self.fd, 4096)
            self.screen = self.screen.partition(text)[2]

    def end(self, text):
        self.type(text)
        status, self.pid = os.waitpid(self.pid, 0)[1], 0
        return os.waitstatus_to_exitcode(status)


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
    both = tool("vcom", "show", status=1).stdout
    assert "left: the chip does not answer" in both and "paper: code 3" in both


def test_causes_are_named(board):
    assert "vcom doctor" in tool("vcom", "show", status=1).stderr
    board.vcom("stvm100,no_wp")
    board.dac.set(wp=TIED_LOW)
    assert "volts need the circuit" in tool("vcom", "set", "4V", status=1).stderr
    assert "/WP is low" in tool("vcom", "store", status=1).stderr


@pytest.mark.parametrize("ending, result", [
    ("\r", (55, 55)), ("\x1b", (64, 64)), ("\x03", (64, 64))], ids=["enter", "esc", "ctrl-c"])
def test_tune(board, dac, ending, result):
    with Terminal("vcom", "tune") as tune:
        tune.expect("code 64")
        tune.type("\x1b[C\x1bOA\x1b[Dx\x1b[5~")
        tune.expect("code 55 (4.12")
        assert chip(board) == (55, 64)
        assert tune.end(ending) == (0 if ending == "\r" else 130)
    assert chip(board) == result


def test_auto_stores_only_when_told(board, dac):
    done = tool(*AUTO)
    assert chip(board) == (83, 64) and "<- best" in done.stderr

    board.dac.set(best=30, noise_permille=20)
    result = tool_json("vcom", "auto", "--store", "--settle", 0, "--command",
                       f'read -r n < {EMULATOR}/flicker; printf " %s\\r\\n" "$n"')
    assert len(result["samples"]) > 12 and chip(board) == (30, 30)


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


def results(book):
    with open(book, newline="") as file:
        return [(row["result"].partition(":")[0], row["cause"]) for row in csv.DictReader(file)]


def test_ctrl_c_during_auto_restores_and_leaves_a_row(board, dac, tmp_path):
    with subprocess.Popen([*map(str, AUTO), "--settle", "1", "--store", "--serial", "A", "--csv",
                           tmp_path / "log.csv"], stderr=subprocess.PIPE) as auto:
        auto.stderr.readline()
        auto.send_signal(signal.SIGINT)
        assert auto.wait() == 130
    assert chip(board) == (64, 64) and results(tmp_path / "log.csv") == [("failed", "interrupted")]


def test_a_loop_proves_each_store(board, dac, tmp_path):
    book = tmp_path / "log.csv"
    with Terminal(*AUTO, "--loop", "--store", "--csv", book, "--cycle-command",
                  f"echo power > {EMULATOR}/dac") as line:
        line.expect("Serial number: ")
        line.type("A\x1d1\r")
        line.expect("  PASS  ", "A<GS>1 - left: stored code 83 (3.682 V), and verified", "Remove")
        board.dac.set(present=0)
        line.expect("Waiting for a panel")
        # The next one's AVDD is off, and its chip needs that to program.
        board.dac.set("fit=64", present=1, best=30, avdd=TIED_LOW)
        line.expect("Serial number: ")
        line.type("B\r")
        line.expect("  FAIL  ", "Remove")
        assert line.end("\x03") == 130
    expect_breach(board, "AVDD was off")
    assert results(book) == [("stored", ""), ("verified", ""), ("stored", ""),
                             ("failed", "mismatch")]
    assert tool_json("vcom", "report", "--csv", book)["yield_percent"] == 50


@pytest.mark.parametrize("cycle, status", [("true", 1), ("false", 1),
                                           ("kill -INT $PPID; sleep 9", 130)])
def test_a_proof_that_is_not_seen_is_no_pass(board, dac, tmp_path, cycle, status):
    book = ("--csv", tmp_path / "log.csv", "--serial", "A")
    said = tool("vcom", "set", 70, "--store", *book, "--cycle-command", cycle, "--timeout", 1,
                status=status).stderr
    assert "code 70 (3.886 V) was stored, but" in said
    assert chip(board) == (70, 70)
    tool("vcom", "verify", *book, "--record", "--command", f"echo power > {EMULATOR}/dac")
    assert results(book[1]) == [("stored", ""), ("failed", "power"), ("verified", "")]


def test_a_repair_is_recorded_and_has_its_pattern(board, dac, tmp_path):
    with open("/dev/fb0", "r+b", buffering=0) as screen:
        screen.write(b"old picture!")
        with Terminal("vcom", "tune", "--pattern", "line", "--csv", tmp_path / "log.csv",
                      "--serial", "R") as tune:
            tune.expect("code 64")
            assert os.pread(screen.fileno(), 12, 0) == b"\x80\x80\x80\xff" * 3
            assert tune.end("\x1b[D\r") == 0
        assert os.pread(screen.fileno(), 12, 0) == b"old picture!"
    assert ",R,left,stored,65,3964.6,0,,,tune,,64," in (tmp_path / "log.csv").read_text()


def test_a_second_scan_does_not_end_tune(board, dac, tmp_path):
    with Terminal("vcom", "tune", "--csv", tmp_path / "log.csv") as tune:
        tune.expect("Serial number: ")
        tune.type("q17\r\n")
        tune.expect("code 64")
        tune.type("q17\r\n")
        tune.expect("Not taken: a scan", "code 64")
        assert tune.end("\x1b[D\r") == 0
    assert chip(board) == (65, 65) and results(tmp_path / "log.csv") == [("stored", "")]


@pytest.mark.parametrize("words, waiting", [((*AUTO, "--store"), "Waiting "),
                                            (("vcom", "tune"), "code 64")], ids=["auto", "tune"])
def test_a_panel_that_is_swapped_for_one_at_the_same_code_fails(board, dac, tmp_path, words,
                                                                waiting):
    with Terminal(*words, "--csv", tmp_path / "log.csv", "--serial", "A") as vcom:
        vcom.expect(waiting)
        time.sleep(0.3)
        code = chip(board)[0]
        board.dac.set(present=0)
        time.sleep(0.5)
        board.dac.set(f"fit={code}", present=1)
        assert vcom.end("\r") == 1
    assert results(tmp_path / "log.csv") == [("failed", "removed")]
    assert board.dac.read()["programs"] == 0


def test_the_regulators_limits_bind_the_tool(board):
    tree = overlay(f"stvm100,{DATASHEET},regulator")
    tree.device().child("regulator").set({"regulator-min-microvolt": 3800000,
                                          "regulator-max-microvolt": 4200000})
    board.vcom(tree)
    assert "out of reach" in tool("vcom", "set", 76, "--store", status=1).stderr
    assert "end of the range, code 75" in tool(*AUTO, "--store", status=1).stderr
    seen = board.dac.read()
    assert seen["least"] >= 50 and seen["greatest"] <= 75 and seen["programs"] == 0


@pytest.mark.parametrize("limits, inside", [((20, 45), 45), ((80, 110), 80)])
def test_a_new_chip_outside_the_range_is_named(board, limits, inside):
    board.vcom("stvm100,min={},max={}".format(*limits))
    outside = "outside {} to {}".format(*limits)
    assert f"started at code 64, {outside}, so the DAC was moved to {inside}. Calibrate" in \
        tool("vcom", "doctor", status=1).stdout
    # The second time, the DAC starts outside too.
    for _ in range(2):
        assert f"the EEPROM holds code 64, which is {outside}" in \
            tool("vcom", "verify", "--command", f"echo power > {EMULATOR}/dac", status=1).stdout
    assert f"code 64, which is {outside}" in tool("vcom", "show").stdout
    assert f"the DAC holds code 64, {outside}" in tool("vcom", "doctor", status=1).stdout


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
    design = tool_json("vcom", "design", "--avdd", "12V", "--min", "4000mV", "--max", "6,5 V",
                       "--guarantee")
    board.vcom(design["config_txt"][0].removeprefix("dtoverlay="))
    assert tool_json("vcom", "set", "0")["millivolts"] == \
        pytest.approx(design["max_millivolts"], abs=0.1)
    assert tool_json("vcom", "set", "127")["millivolts"] == \
        pytest.approx(design["min_millivolts"], abs=0.1)
    assert design["warnings"] == []
    assert not re.search("stvm100 1-004f: (?!supply vdd not found)", log())


def test_a_photodiode_under_humming_lamps(board, dac):
    sensor = board.fit_photodiode(hum=100, hum2=400, mains_millihz=59950).path / "in_voltage0_raw"
    words = ("vcom", "auto", "--store", "--photodiode", sensor)
    result = tool_json(*words)
    # The emulator's flicker is an amplitude of 0.5 % at its best code.
    assert chip(board) == (83, 83) and result["flicker"] == pytest.approx(1, abs=0.1)

    for knobs, said in (({"frame_millihz": 50000}, "give --refresh 50"),
                        ({"mean": 4400}, "the ADC clips"),
                        ({"mean": 2000, "backlight_percent": 60}, "the backlight is pulsed"),
                        ({"conversion_us": 8000}, "sampling is too slow")):
        board.photodiode.set(**knobs)
        assert said in tool(*words, status=1).stderr
    assert board.dac.read()["programs"] == 1


def test_a_full_disk_is_found_before_the_chip_is_touched(board, dac, tmp_path):
    tool("mount", "-t", "tmpfs", "-o", "size=4k", "none", tmp_path)
    try:
        (tmp_path / "ballast").write_bytes(bytes(4096))
        said = tool("vcom", "set", 70, "--store", "--csv", tmp_path / "log.csv", "--serial", "A",
                    status=1).stderr
    finally:
        tool("umount", tmp_path)
    assert "log.csv: No space left" in said and board.dac.read()["writes"] == 0


def test_sigkill_during_a_store_leaves_a_record_to_verify_by(board, dac, tmp_path):
    record = ("--csv", tmp_path / "log.csv", "--serial", "A")
    with subprocess.Popen(["vcom", "set", "70", "--store", *record]) as vcom:
        while not board.dac.read()["programming"]:
            assert vcom.poll() is None
            time.sleep(0.03)
        vcom.kill()
    assert ",A,left,unsure,70," in record[1].read_text()
    board.dac.set("power")
    done = tool("vcom", "verify", *record)
    assert "code 70" in done.stdout and "whether its store was finished" in done.stderr


def test_a_pc_starts_with_an_empty_fixture_and_drops_what_was_typed_ahead(board, tmp_path):
    adapter, book = Path("/sys/bus/i2c/devices/i2c-1"), tmp_path / "log.csv"
    board.dac.set(present=0, wp=TIED_HIGH)
    bus = Overlay()
    bus.fragment("i2c1").set({"status": "okay"})
    board.apply(bus)
    (adapter / "new_device").write_text("stvm100 0x4f")
    try:
        with Terminal(*AUTO, "--loop", "--store", "--csv", book, "--vcom0", "5V",
                      "--vcom127", "2.46V") as line:
            line.expect("Waiting for a panel")
            line.type("early\r")
            board.dac.set("fit=64", present=1)
            line.expect("Not taken: 'early' came before the question", "Serial number: ")
            line.type("A\rtwice\r")
            line.expect("stored code 83 (3.340 V)", "Remove the panel")
            board.dac.set(present=0)
            line.expect("Waiting for a panel")
            board.dac.set("fit=64", present=1, best=50)
            line.expect("Serial number: ")
            line.type("B\r")
            line.expect("Remove the panel")
            assert line.end("\x03") == 130
    finally:
        (adapter / "delete_device").write_text("0x4f")
    with open(book, newline="") as file:
        assert [(row["serial"], row["code"]) for row in csv.DictReader(file)] == \
            [("A", "83"), ("B", "50")]


@pytest.mark.parametrize("bits, magenta, green", [
    (16, "1080", "0004"), (24, "800080", "008000"), (32, "800080ff", "008000ff")])
def test_a_pattern_on_the_framebuffer(bits, magenta, green):
    magenta, green = bytes.fromhex(magenta), bytes.fromhex(green)
    with open("/dev/fb0", "r+b", buffering=0) as screen:
        before = fcntl.ioctl(screen, FBIOGET_VSCREENINFO, bytes(160))
        # Nine pixels by eight, inside a wider and higher buffer
        fcntl.ioctl(screen, FBIOPUT_VSCREENINFO,
                    struct.pack("7I", 9, 8, 12, 9, 0, 0, bits) + bytes(132))
        try:
            screen.write(bytes(108 * len(green)))
            assert tool("vcom", "pattern", "dot").stdout == "/dev/fb0: dot, 9x8\n"
            drawn = os.pread(screen.fileno(), 108 * len(green), 0)
        finally:
            fcntl.ioctl(screen, FBIOPUT_VSCREENINFO, before)
    colours = {"M": magenta, "G": green, ".": bytes(len(green))}
    assert drawn == b"".join(map(colours.get, 4 * "MGMGMGMGM...GMGMGMGMG..." + 12 * "."))


def test_stepping_through_patterns():
    with open("/dev/fb0", "r+b", buffering=0) as screen:
        screen.write(b"old picture!")
        with Terminal("vcom", "pattern") as stepper:
            stepper.expect("dot: ")
            stepper.type("\x1b[C\x1b[C")
            stepper.expect("column: ", "line: ")
            time.sleep(0.1)
            assert os.pread(screen.fileno(), 12, 0) == b"\x80\x80\x80\xff" * 3
            assert stepper.end("\x1b") == 130
        assert os.pread(screen.fileno(), 12, 0) == b"old picture!"


def test_selftest_by_itself_puts_everything_back(board, dac, tmp_path):
    dac["out_voltage0_raw"] = 70
    report = tmp_path / "report.txt"
    tool("vcom", "selftest", "--report", report, stdin=subprocess.DEVNULL)
    assert chip(board) == (70, 64) and board.dac.read()["even_bytes"] == 0
    for part in (os.uname().release, "wiring: /WP on a GPIO", "write time: ", "128 codes",
                 "5 passed, 0 failed, 5 skipped"):
        assert part in report.read_text()

    done = tool("vcom", "selftest", "--report", report, "--unattended", "--store", "--command",
                f"echo power > {EMULATOR}/dac")
    assert "code 62, and then code 64 again" in done.stderr
    assert chip(board) == (70, 64) and board.dac.read()["programs"] == 2


def test_selftest_with_a_person(board, dac, tmp_path):
    wp = board.dac.read()["wp"]
    with Terminal("vcom", "selftest", "--report", tmp_path / "report.txt") as test:
        test.expect("voltmeter")
        assert chip(board) == (0, 64)
        test.type("4,97\r")
        test.expect("passed   VCOM is right at code 0", "voltmeter")
        test.type("3.5 V\r")
        test.expect("FAILED   VCOM is right at code 127", "Is it low?")
        board.dac.set(wp=TIED_LOW)
        test.type("y\r")
        test.expect("press Enter")
        board.dac.set(wp=wp)
        assert test.end("\r") == 1
    assert "passed   With /WP low, a write fails: refused" in (tmp_path / "report.txt").read_text()
    assert chip(board) == (64, 64)


@pytest.mark.parametrize("first, second, said", [
    ("3.69", "3.69", "FAILED   VCOM moves from the one to the other: VCOM did not move"),
    ("3.80", "3.56", "passed   VCOM moves")])
def test_selftest_on_a_new_chip_outside_a_narrow_range(board, tmp_path, first, second, said):
    board.vcom(f"stvm100,{DATASHEET},min=75,max=91,removable")
    with Terminal("vcom", "selftest", "--report", tmp_path / "report.txt") as test:
        test.expect("read back: 17 codes", "voltmeter")
        test.type(f"{first}\r")
        test.expect("passed   VCOM is right at code 75", "voltmeter")
        test.type(f"{second}\r")
        test.expect("passed   VCOM is right at code 91", said, "Is it low?")
        assert test.end("\r") == (first == second)
    assert "as 64 is out of range" in (tmp_path / "report.txt").read_text()
    assert chip(board) == (75, 64)


def test_closed_and_full_streams(board, dac, tmp_path):
    for line, said in ((f"vcom set 70 --csv {tmp_path}/log.csv <&-", "no serial number"),
                       ("vcom tune <&-", "needs a terminal"),
                       ("vcom show --json >/dev/full", "No space left")):
        assert said in tool("sh", "-c", line, status=1).stderr
    tool("sh", "-c", f"{' '.join(map(str, AUTO))} --loop --csv {tmp_path}/log.csv <&- >&- 2>&-")
    assert chip(board) == (64, 64)
