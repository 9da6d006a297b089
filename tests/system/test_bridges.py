# SPDX-License-Identifier: GPL-2.0
"""make test-bridges, inside the machine: from Debian's OLA and luma.core to the LEDs."""

import contextlib
import os
import re
import runpy
import shlex
import socket
import struct
import subprocess
import time
from pathlib import Path

import pytest
from luma.core.render import canvas

from ledchain_support import NOBODY, lit_pixels, set_link
from panels import PANELS
from rig import TOP
from rig.guest.init import check, libc
from support import ever_lit, tool

EXAMPLES = TOP / "scripts/packaging/examples"
OLA = Path("/run/ola")
BIND = 4096


def art_dmx(universe, levels):
    return b"Art-Net\0\0\x50\0\x0e\0\0" + struct.pack("<H", universe) \
        + struct.pack(">H", len(levels)) + levels, ("127.0.0.1", 6454)


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            time.sleep(2)
            yield process
        finally:
            process.terminate()


@pytest.fixture
def olad(monkeypatch):
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    set_link(up=True)

    # olad refuses to run as root, and others may not be let into the cache.
    for folder in ("settings", "root"):
        (OLA / folder).mkdir(parents=True, exist_ok=True)
    check(libc.mount(os.environb[b"RIG_OLA"], bytes(OLA / "root"), None, BIND, None), "OLA")
    usr = OLA / "root/usr"
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{usr}/lib:{usr}/lib/x86_64-linux-gnu")
    monkeypatch.setenv("PYTHONPATH", f"{usr}/lib/python3/dist-packages")
    monkeypatch.setenv("PATH", f"{usr}/bin", prepend=":")

    os.chown(OLA / "settings", NOBODY, NOBODY)
    (OLA / "settings/ola-artnet.conf").write_text("use_loopback = true\nip = 127.0.0.1\n")
    with running("olad", "--no-http", "--no-register-with-dns-sd", "-c", OLA / "settings",
                 user=NOBODY, cwd="/", stderr=subprocess.DEVNULL) as daemon:
        yield daemon


def test_art_net_reaches_the_leds_through_ola(board, olad, tmp_path):
    chain = board.chain("spi", 34, parameters="label=sign")
    (tmp_path / "conf").write_text("[sign]\nsize = 180x1\ncolors = green red blue\n")
    unit = (EXAMPLES / "ola-to-ledchain.service").read_text()
    command = shlex.split(unit.partition("ExecStart=")[2].splitlines()[0]
                          .replace("@SHARE@", str(EXAMPLES.parent)))
    art_net = re.search(r"Device (\d+): ArtNet", tool("ola_dev_info").stdout)[1]
    with running(*command, "--config", tmp_path / "conf") as bridge, \
            socket.socket(type=socket.SOCK_DGRAM) as desk:
        for port in (0, 1):
            tool("ola_patch", "-d", art_net, "--input", "--port", port, "--universe", port + 1)
        desk.sendto(*art_dmx(1, b"\xff" + bytes(508) + b"\xff\xff\xff"))
        assert chain.lit(settle=0.5) == [1, 509]
        desk.sendto(*art_dmx(2, b"\0\xff".ljust(512, b"\0")))
        assert chain.lit(settle=0.5) == [1, 509, 510]

        olad.terminate()
        assert bridge.wait(5) == 1
    assert "olad" in tool(*command, status=1).stderr


def test_the_bridge_says_which_pixels_ola_cannot_reach(board, olad):
    board.matrix("spi", 17, 8)
    art_net = re.search(r"ArtNet.*\n((?: +port.*\n)*)", tool("ola_dev_info").stdout)[1]
    assert art_net.count(", IN") == 4
    assert "input_ports = 5\n" in (OLA / "settings/ola-e131.conf").read_text()
    with running(EXAMPLES / "ola-to-ledchain", stderr=subprocess.PIPE, text=True) as bridge:
        assert "needs 5 universes. OLA has 4 inputs for Art-Net, which leaves all but 2048" in \
            bridge.stderr.readline()


def test_luma_draws_on_a_folded_sign(board, tmp_path):
    panel = PANELS["folded"]
    chain = board.matrix("spi", 24, 8, decoder=True, width=8, parameters="label=sign")
    (tmp_path / "conf").write_text(f"[sign]\n{panel.section}\n")
    device = runpy.run_path(EXAMPLES / "luma_ledchain.py")["LedChain"](
        "--config", str(tmp_path / "conf"))

    def light():
        time.sleep(1)
        return sorted(map(panel.at, lit_pixels(chain)))

    with canvas(device) as draw:
        draw.line((90, 6, 93, 9), fill="red")
    assert device.size == (96, 16) and light() == [(90, 6), (91, 7), (92, 8), (93, 9)]
    device.hide()
    assert light() == []
    device.show()
    device.contrast(128)
    assert len(light()) == 4 and max((chain.path / "frame").read_bytes()) == 128
    device.cleanup()
    assert light() == []


def test_the_luma_example_runs_by_itself(board):
    chain = board.matrix("spi", 1, 8, width=8)
    tool(EXAMPLES / "luma_ledchain.py")
    assert len(ever_lit(chain.pins.read())) == 7 * 8 and lit_pixels(chain) == []
