# SPDX-License-Identifier: GPL-2.0
"""The udev rules, run by the real udev."""

import csv
import errno
import io
import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from ledchain_support import ledchain, recipe, set_link, type_in
from rig import TOP
from rig.guest.board import LEDS, write
from rig.guest.init import check, insmod, libc, rmmod
from rig.overlay import Overlay
from support import in_child, tool

GPIO_GID, NOBODY, BIND = 4242, 65534, 4096
DAEMON = next(path for path in ("/lib/systemd/systemd-udevd", "/usr/lib/systemd/systemd-udevd",
                                "/sbin/udevd", "") if not path or Path(path).exists())


@pytest.fixture
def udev(tmp_path):
    """Starts udev with only the given rules of ours, and a group "gpio"."""
    (tmp_path / "group").write_text(f"root:x:0:\ngpio:x:{GPIO_GID}:\n")
    (tmp_path / "rules").mkdir()
    system_rules = next(folder for folder in ("/lib/udev/rules.d", "/usr/lib/udev/rules.d")
                        if Path(folder).is_dir())
    mounts = {tmp_path / "group": b"/etc/group", tmp_path / "rules": system_rules.encode()}
    for source, target in mounts.items():
        check(libc.mount(bytes(source), target, None, BIND, None), str(source))
    daemons = []

    def start(*names):
        for name in names:
            text = (TOP / "scripts/packaging/udev" / name).read_text()
            text = text.replace("@SHARE@", str(TOP / "scripts/packaging/udev"))
            (tmp_path / "rules" / name).write_text(text)
        daemons.append(subprocess.Popen([DAEMON], stderr=subprocess.DEVNULL))
        time.sleep(1)

    yield start
    for daemon in daemons:
        daemon.terminate()
        daemon.wait()
    # udev does not see this test's devices go, and would take the next test's for them.
    if daemons:
        shutil.rmtree("/run/udev")
    for target in mounts.values():
        libc.umount2(target, 2)


def as_member(path, value):
    def attempt():
        os.setgroups([GPIO_GID])
        os.setuid(NOBODY)
        write(path, value)
    time.sleep(1)
    return in_child(attempt)()


def test_the_group_may_set_leds_and_the_dac_but_not_store(board, udev):
    dac = board.vcom()
    udev("60-st-led-vcom.rules")
    tool("udevadm", "trigger", "--action=add", "--subsystem-match=i2c")
    chain = board.chain("spi", 1, 8, "label=it's a $ign")
    led = chain.led(0).path
    for path, value in ((led / "brightness", 9), (chain.path / "frame", b"\1"),
                        (chain.path / "fault_detect", 1), (led / "trigger", "timer"),
                        (led / "delay_on", 30), (dac.path / "out_voltage0_raw", 70)):
        assert as_member(path, value) == 0, path
    for path in (dac.path / "store_eeprom", chain.path / "max_cpu_percent",
                 chain.path / "driver_override", led / "uevent"):
        assert as_member(path, 1) == errno.EACCES, path
    assert board.dac.read()["even_bytes"] == 0


def test_a_member_may_use_a_triggers_files_at_once(board, udev):
    udev("60-st-led-vcom.rules")
    chain = board.chain("gpio", 1, 8, "label=bar")
    time.sleep(1)

    def as_printed():
        os.setgroups([GPIO_GID])
        os.setuid(NOBODY)
        ledchain("set", "bar::out0", "blink=30,70")
        type_in(*(recipe(title, "console") for title in (
            "Other triggers", "A network light", "A light that goes out by itself")))

    assert in_child(as_printed)() == 0
    assert [chain.led(led)[file] for led, file in ((0, "delay_off"), (4, "pattern"), (5, "tx"),
                                                   (6, "duration"))] == \
        ["70", "0 1000 255 1000", "1", "3000"]


def test_the_examples(board, udev, log):
    udev("90-vcom-store.rules", "90-ledchain-faults.rules")
    assert as_member(board.vcom().path / "store_eeprom", 1) == 0
    chain = board.chain("gpio", 1, 8, "label=sign", open="2-3")
    chain["fault_detect"] = 1
    time.sleep(1)
    assert "ledchain sign: faults: 2 (outputs 2-3)" in log()


def test_the_example_that_sets_a_chains_files(board, udev):
    early = board.chain("spi", 2, parameters="label=sign")
    other = board.bind(board.wire("gpio", 2, index=1), 1)
    udev("90-ledchain-settings.rules")

    def settings(chain):
        time.sleep(1)
        return [chain[name] for name in ("global_brightness", "brightness_curve", "fault_ignore",
                                         "fault_detect_interval_ms")]

    wanted = ["128", "linear [cie1931]", "28-31", "60000"]
    for chain in (early, other):
        chain["uevent"] = "add"
    assert settings(early) == wanted and settings(other) == ["255", "[linear] cie1931", "", "0"]
    early.unbind()
    early.bind()
    assert settings(early) == wanted


def install_table(tmp_path, monkeypatch, text):
    """Returns the overlay. The rule goes where the fixture's udev reads."""
    monkeypatch.chdir(tmp_path)
    Path("panel.csv").write_text(text)
    ledchain("overlay", "panel.csv")
    Path("70-ledchain-panel.rules").rename("rules/70-ledchain-panel.rules")
    return Overlay(Path("panel.dtbo").read_bytes())


@pytest.mark.needs()
@pytest.mark.parametrize("udev_first", [True, False])
def test_a_tables_network_light_works_from_boot(board, udev, tmp_path, monkeypatch, udev_first):
    tree = install_table(tmp_path, monkeypatch,
                         (TOP / "dts-overlays/panel.csv").read_text().replace("eth0", "lo"))
    board.wire("spi", 5)
    if udev_first:
        udev("60-st-led-vcom.rules")
    chain = board.bind(tree)
    if not udev_first:
        udev("60-st-led-vcom.rules")
        tool("udevadm", "trigger", "--action=add", "--subsystem-match=leds")
    for up in (True, False):
        set_link(up)
        assert (1 in chain.lit(settle=1)) == up

    lan = chain.led("lan")
    lan["tx"] = 0
    tool("udevadm", "trigger", "--action=change", "--subsystem-match=leds")
    time.sleep(1)
    assert [lan[name] for name in ("device_name", "link", "rx", "tx")] == ["lo", "1", "1", "0"]


@pytest.fixture
def port():
    insmod("emulated-nic")
    yield Path("/sys/class/net/eth0")
    rmmod("emulated-nic")


@pytest.mark.needs()
def test_a_tables_link_speeds_wait_for_the_interface(board, udev, port, log, tmp_path, monkeypatch):
    tree = install_table(tmp_path, monkeypatch, "output,name,trigger,settings\n"
                         "0,slow,netdev,device_name=eth0 link_10=1\n"
                         "1,fast $x,netdev,device_name=eth0 link_1000=1 link_100=1\n"
                         "2,changed,netdev,device_name=eth0 link_100=1")
    udev("60-st-led-vcom.rules")
    board.wire("spi")
    chain = board.bind(tree)
    tool("udevadm", "settle", "--timeout=10")
    assert chain.lit(settle=30) == [] and not (LEDS / "slow/link_10").exists()
    chain.led("changed")["trigger"] = "none"
    set_link(True, "eth0")
    write(port / "carrier", 1)
    assert chain.lit(settle=6) == [1] and chain.led("slow")["link_10"] == "1"
    assert "ledchain fast $x: eth0 has no link_1000" in log()
    tool("pgrep", "-f", "link-speeds", status=1)


@pytest.mark.needs()
def test_names_and_values_stay_text_in_a_tables_rule(board, udev, tmp_path, monkeypatch):
    texts = ['a", RUN+="x', "b\\", "c*", "d?", "[e]", "f|g", "$kernel %k", "h!", "Tür ☃", "i\\x41"]
    values = ['a",b', "b\\", "$kernel", "%k", "$$", "%%", "\\n", "`id`", "ü", "#"]
    decoys = ["cc", "dd", "e", "f", "g", "fxg", "iA"]
    rows = [(name, f"link=1 device_name={value}") for name, value in zip(texts, values)]
    rows += [(name, "") for name in decoys]
    text = io.StringIO()
    csv.writer(text).writerows([("output", "trigger", "name", "settings"),
                                *((output, "netdev", *row) for output, row in enumerate(rows))])
    tree = install_table(tmp_path, monkeypatch, text.getvalue())
    udev()
    board.wire("spi", 2)
    chain = board.bind(tree)
    time.sleep(2)
    assert [chain.led(name)["device_name"] for name in texts + decoys] == \
        values + [""] * len(decoys)
