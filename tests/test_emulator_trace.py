# SPDX-License-Identifier: GPL-2.0
"""The emulator's capture of its pins, read by sigrok's decoders."""

import time

from rig.guest import peers
from rig.guest.board import EMULATOR, LEDS, PWM_PIN, read, write
from rig.overlay import Overlay
from support import tool


def decode(path, *decoders):
    """For each decoder, as "name:options" and the kinds wanted, its annotations in order."""
    words = [word for decoder, _ in decoders for word in ("-P", decoder)]
    kinds = ",".join(f"{decoder.partition(':')[0]}={kinds}" for decoder, kinds in decoders)
    found = {}
    done = tool("sigrok-cli", "-I", "vcd:compress=10000", "-i", path, *words, "-A", kinds)
    for line in done.stdout.splitlines():
        name, _, text = line.partition("-1: ")
        found.setdefault(name, []).append(text)
    return found


def test_sigrok_decodes_what_the_drivers_sent(board, tmp_path):
    chain = board.chain("spi", 2)
    dac = board.vcom()
    chain.show([255, 0, 255])

    board.trace.set(start="2,3,8-11,25")
    chain.show([0] * 9 + [255] + [0] * 21 + [255], settle=0.0003)
    dac["out_voltage0_raw"] = 100
    (tmp_path / "pins.vcd").write_text(read(EMULATOR / "trace.vcd") + "\n")

    found = decode(tmp_path / "pins.vcd",
                   ("spi:clk=gpio11:mosi=gpio10:miso=gpio9:cs=gpio8",
                    "mosi-transfer:miso-transfer"),
                   ("i2c:sda=gpio2:scl=gpio3", "addr-data"))
    assert found["spi"] == ["00 00 00 05", "80 00 02 00"]
    said = ", ".join(found["i2c"])
    assert "Start, Write, Address write: 4F, ACK, Data write: C9, ACK, Stop" in said
    assert "Start, Read, Address read: 4F, ACK, Data read: C" in said
    assert said.endswith("NACK, Stop")


def test_a_capture_has_each_of_a_pwms_edges(board):
    board.apply(peers.add_pwm_led(Overlay()))
    time.sleep(0.02)
    write(LEDS / "peer-oe/brightness", 51)
    time.sleep(0.01)
    board.trace.set(start=PWM_PIN)
    time.sleep(0.01)
    lines = read(EMULATOR / "trace.vcd").splitlines()
    times = [int(line[1:]) for line in lines if line.startswith("#")][1:-1]
    assert len(times) >= 400
    assert {after - before for before, after in zip(times, times[1:])} == {10_000, 40_000}
    assert not board.trace.read()["recording"]
