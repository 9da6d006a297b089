# SPDX-License-Identifier: GPL-2.0
"""The manual's page for other boards, in a root folder that has only BusyBox and the modules."""

import os
import re
import shutil
import subprocess
import textwrap
import time
from pathlib import Path

import pytest

from rig import TOP
from rig.guest import table
from rig.guest.board import LEDS, Chain, Files
from rig.guest.init import insmod, rmmod
from rig.trial import Trial
from support import ever_lit

PAGE = (TOP / "Documentation/other-boards.rst").read_text()
BLOCKS = {kind: textwrap.dedent(text).strip() for kind, text
          in re.findall(r"^\.\. code-block:: (\S+)\n\n((?:   .*\n|\n)+)", PAGE, re.M)}
MOUNTS = ("proc", "sys")


@pytest.fixture
def busybox(tmp_path):
    root, program = tmp_path / "root", shutil.which("busybox")
    libraries = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
    modules = f"lib/modules/{os.uname().release}"
    for folder in (*MOUNTS, "bin", modules):
        (root / folder).mkdir(parents=True)
    for library in re.findall(r" ?/(\S+) \(", libraries):
        (root / library).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(f"/{library}", root / library)
    shutil.copy(program, root / "bin")
    for module in Path(os.environ["RIG_PRODUCTS"]).glob("drivers/leds/**/*.ko"):
        shutil.copy(module, root / modules)

    def run(script):
        done = subprocess.run([shutil.which("chroot"), root, "/bin/busybox", "sh", "-ec", script],
                              env={"PATH": "/bin"}, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    run("/bin/busybox --install -s /bin\nmount -t proc proc /proc\nmount -t sysfs sys /sys\ndepmod")
    yield run
    run("umount /sys /proc")
    if not Path("/sys/module/leds_stp16_gpio").exists():
        insmod("leds-stp16-gpio")


def test_from_the_node_to_lit_leds(board, busybox, tmp_path):
    (tmp_path / "board.dts").write_text(BLOCKS["devicetree"])
    chain, _ = table.set_up(board, Trial.load(tmp_path / "board.dts", "", ""))
    rmmod("leds-stp16-gpio")
    assert not (LEDS / "power").exists()

    busybox(BLOCKS["sh"])
    chain, lan = Chain(chain.path, chain.pins), Files(LEDS / "lan")
    assert [lan[name] for name in ("device_name", "link", "rx", "tx")] == ["eth0", "1", "1", "1"]
    assert ever_lit(chain.pins.measure(0.1)) == [0]

    for line, duty in zip(BLOCKS["text"].splitlines(), (20 / 255, 1), strict=True):
        busybox(line.split(None, 5)[5])
        time.sleep(0.1)
        assert chain.pins.measure(0.2).duty()[0] == pytest.approx(duty, rel=0.1)

    chain.pins.set(open=16)
    *commands, printed = BLOCKS["shell-session"].splitlines()
    assert busybox("\n".join(line.removeprefix("# ") for line in commands)) == f"{printed}\n"
    assert min(chain.pins.measure(0.5).duty()[output] for output in (0, 1, 16)) > 0.9
    time.sleep(2)
    duty = chain.pins.measure(2).duty()
    assert [duty[0], duty[1], duty[16]] == pytest.approx([1, 0, 0.5], abs=0.05)
