# SPDX-License-Identifier: GPL-2.0
"""A sign that runs by itself: text --follow and --clock, dim, and the example units' commands."""

import configparser
import json
import os
import shlex
import signal
import subprocess
import threading
import time

import pytest

from ledchain_support import as_nobody, ledchain
from rig import TOP
from support import ever_lit

SHAPES = dict(zip("0123456789", bytes.fromhex("3f065b4f666d7d077f6f")))


def segments(time_of_day):
    """The outputs that show such as "12:34" on four digits."""
    return sorted([15, *(8 * place + segment for segment in range(7) for place, digit
                         in enumerate(time_of_day.replace(":", ""))
                         if SHAPES[digit] >> segment & 1)])


def unit(name):
    """Its commands as systemd would split them, and its environment."""
    parser = configparser.ConfigParser()
    parser.read_string((TOP / "scripts/packaging/examples" / name).read_text()
                       .replace("\\\n", " ").replace("@SHARE@", f"{TOP}/scripts"))
    return {key: shlex.split(value.replace("$CHAIN", "").replace("$$", "$"))
            for key, value in parser["Service"].items()}


def test_the_example_sign_shows_a_clock_and_messages_and_is_dark_when_it_has_died(board):
    chain, sign = board.chain("spi", 2), unit("ledchain-sign.service")
    with subprocess.Popen(sign["execstart"], stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                          bufsize=0) as service:
        try:
            time.sleep(60 - time.time() % 60)
            assert chain.lit(settle=0.05) == segments(time.strftime("%H:%M"))
            service.stdin.write("ж\n-\n".encode())
            time.sleep(0.05)
            chain.pins.set("clear")
            time.sleep(1.1)
            assert ever_lit(chain.pins.read()) == [6, 14, 22, 30]
            assert chain.lit(settle=0.2) == segments(time.strftime("%H:%M"))
        finally:
            service.kill()
        assert "passed over 'ж': 'ж' (CYRILLIC" in service.stderr.read().decode()
    assert chain.lit()
    subprocess.run(sign["execstoppost"], check=True)
    assert chain.lit() == []


def test_a_clock_blinks_in_place_and_is_dark_once_it_is_ended(board):
    chain, seen = board.chain("spi", 2), []

    def watch():
        time.sleep(2.25 - time.time() % 1)
        for _ in range(4):
            seen.append((time.strftime("%M:%S"), chain.lit()))
            time.sleep(0.5)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch).start()
    ledchain("text", "--clock", "%M:%S", "--blink", status=130)
    assert [lit for _, lit in seen] == [
        [output for output in segments(text) if output != 15 or half % 2 == 0]
        for half, (text, _) in enumerate(seen)]
    assert len(seen) == 4 and chain.lit() == []


def test_following_ends_with_its_input_and_leaves_the_last_line(board):
    chain = board.chain("gpio", 1, 8)
    done = subprocess.run(["ledchain", "text", "--json", "--follow", "-"], input=b"8\r\n88\r\n1",
                          capture_output=True, check=True)
    assert json.loads(done.stdout)["lines"] == 2 and b"--scroll lets it pass" in done.stderr
    assert chain.lit() == [1, 2]

    for words, message in (("--follow /none", "/none: No such file"), ("--follow /", "directory"),
                           ("--follow - 1", "but not both"), ("--gap 2 1", "--gap needs --loop"),
                           ("--follow - --stand-in W", "cannot stand in"),
                           ("--clock %H:%M", "needs 4 digits"), ("--blink 1", "needs --clock"),
                           ("--clock 1 --loop", "the clock stands")):
        assert message in ledchain("text", *words.split(), status=1)
    with as_nobody():
        assert "no permission" in ledchain("text", "--follow", "/dev/null", status=1)
    assert chain.lit() == [1, 2]


def test_a_gap_is_counted_in_steps(board):
    chain = board.chain("gpio", 1, 8)
    threading.Timer(1.15, os.kill, (os.getpid(), signal.SIGINT)).start()
    ledchain("text", "--loop", "--gap", 2, "--speed", 10, "-", status=130)
    assert chain.pins.read().all("pulses")[6] == 4


def test_dim_shows_sets_and_fades(board):
    chain = board.chain("spi", 1, parameters="label=sign")
    other = board.bind(board.wire("gpio", index=1), 1)
    assert ledchain("dim", "20 %") == "" and other["global_brightness"] == "51"
    assert ledchain("dim", "-d", "sign") == "sign: 51 (20.0%)\n"
    assert "needs a level" in ledchain("dim", "--fade", 1, status=1)

    # Of two chains, the one that may be written does not change either.
    (chain.path / "global_brightness").chmod(0o666)
    with as_nobody():
        assert "no permission" in ledchain("dim", 0, status=1)
    assert chain["global_brightness"] == "51"

    seen = []

    def watch():
        for _ in range(3):
            time.sleep(0.5)
            seen.append(int(chain["global_brightness"]))
        other["global_brightness"] = 7

    threading.Thread(target=watch).start()
    said = ledchain("dim", 251, "--fade", "2s")
    assert seen == pytest.approx([101, 151, 201], abs=3) and "its fade ends" in said
    assert (chain["global_brightness"], other["global_brightness"]) == ("251", "7")


@pytest.mark.needs()
def test_dim_says_if_the_driver_cannot(board):
    if "global_brightness" in board.chain("gpio", 1, 8):
        assert json.loads(ledchain("dim", "--json", "off"))["level"] == 0
    else:
        assert "built without dimming" in ledchain("dim", "off", status=1)


@pytest.mark.parametrize("hour, level", [(6, "26"), (8, "255"), (22, "26")])
def test_the_example_dims_at_night(board, hour, level):
    chain, dim = board.chain("gpio", 1, 8), unit("ledchain-dim.service")
    chain["global_brightness"] = 100
    # A zone in which this hour has just begun
    zone = "XXX{}:{}".format(*divmod(int(time.time() / 60 - 60 * hour) % 1440, 60))
    subprocess.run(["env", f"TZ={zone}", *dim["environment"], *dim["execstart"]], check=True)
    assert chain["global_brightness"] == level
