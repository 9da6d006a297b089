# SPDX-License-Identifier: GPL-2.0
"""make test-qemu: the packaged modules on Debian's kernel and a Pi 3's own bus drivers.

QEMU has no model of our chips, so the evidence is trace events and the pin controller's state.
"""

import lzma
import re
import shutil
import subprocess
import threading
from pathlib import Path

import pytest

from rig import SPLAT
from rig.host import cross, debian, package
from rig.host.programs import JOBS, locked, run
from rig.overlay import Overlay

HERE = Path(__file__).parent
OVERLAYS = ("stp16-spi,length=2,detect", "stp16-gpio", "stvm100", "stvm100,bus=0,no_wp,removable")
DEBIANS_MODULES = ("spi-bcm2835", "i2c-bcm2835", "industrialio", "led-class-multicolor", "fixed")
KERNEL_WARNED = 1 << 9


def unpacked(name, fetch):
    with locked(f"qemu/{name}") as folder:
        if not (folder / "done").exists():
            fetch(folder)
            (folder / "done").touch()
    return folder


def qemu_command():
    def fetch(folder):
        apt = debian.Apt((*debian.STABLE, "bookworm-backports"), installed=True)
        apt.unpack(list({*apt.closure("bookworm-backports", "qemu-system-arm"),
                         "qemu-system-arm/bookworm-backports"}), folder)
    root = unpacked("qemu", fetch)
    return ["env", f"LD_LIBRARY_PATH={root}/usr/lib/x86_64-linux-gnu:{root}/lib/x86_64-linux-gnu",
            root / "usr/bin/qemu-system-aarch64"]


def device_tree(image, installed, work):
    pi = next(image.rglob("bcm2837-rpi-3-b.dtb"))
    (work / "pi.dts").write_text(run("dtc", "-q", "-I", "dtb", "-O", "dts", pi)
                                 + (HERE / "qemu-pi3.dtsi").read_text())
    run("dtc", "-q", "-@", "-o", work / "pi.dtb", work / "pi.dts")
    for line in OVERLAYS:
        name, _, parameters = line.partition(",")
        blob = (installed / f"usr/share/st-led-vcom/overlays/{name}.dtbo").read_bytes()
        (work / "applied").write_bytes(Overlay(blob).set(parameters).blob())
        run("fdtoverlay", "-i", work / "pi.dtb", "-o", work / "pi.dtb", work / "applied")
    return work / "pi.dtb"


def initramfs(image, headers, installed, work):
    source = next((installed / "usr/src").iterdir())
    run("make", JOBS, "-C", headers.folder, f"M={source}", *headers.make_words(), "modules")

    root = work / "root"
    modules = root / "lib/modules" / headers.release
    for folder in (modules, *(root / name for name in ("bin", "dev", "proc", "sys"))):
        folder.mkdir(parents=True)
    for module in source.rglob("*.ko"):
        shutil.copy(module, modules)
    for module in image.rglob("*.ko.xz"):
        if module.name.removesuffix(".ko.xz") in DEBIANS_MODULES:
            (modules / module.stem).write_bytes(lzma.decompress(module.read_bytes()))
    run("depmod", "-b", root, headers.release)

    shutil.copy(next(image.rglob("bin/busybox")), root / "bin")
    (root / "bin/sh").symlink_to("busybox")
    shutil.copy(HERE / "qemu-init", root / "init")
    run("sh", "-c", "find . | cpio -o -H newc > ../initramfs", cwd=root)
    return work / "initramfs"


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    return package.build(tmp_path_factory.mktemp("deb"))


@pytest.fixture(scope="module", params=["", "rt-"], ids=["stock", "PREEMPT_RT"])
def pi(request, deb, tmp_path_factory):
    """What the machine reported, and its whole console."""
    work = tmp_path_factory.mktemp("pi")
    headers = cross.packaged("6.12", "arm64", request.param)
    image = unpacked(headers.release, lambda folder: debian.Apt(debian.STABLE, "arm64").unpack(
        [f"linux-image-{headers.release}", "busybox-static"], folder))
    run("dpkg-deb", "-x", deb, work / "installed")

    # A temperature sensor at the DAC's address on bus 0 acknowledges, so writes can be seen.
    command = [*qemu_command(), "-M", "raspi3b", "-nic", "none", "-display", "none", "-monitor",
               "none", "-serial", "stdio", "-device", "tmp105,address=0x4f,bus=i2c-bus.0",
               "-kernel", next(image.glob("boot/vmlinuz-*")),
               "-dtb", device_tree(image, work / "installed", work),
               "-initrd", initramfs(image, headers, work / "installed", work),
               "-append", "console=ttyAMA0 loglevel=5"]
    console = ""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace") as qemu:
        deadline = threading.Timer(600, qemu.kill)
        deadline.start()
        for line in qemu.stdout:
            console += line
            if line.startswith("@end") or "end Kernel panic" in line:
                break
        deadline.cancel()
        qemu.kill()

    print(console)
    seen = dict(re.findall(r"^@(\w+) ?(.*)", console, re.M))
    assert "end" in seen and ("PREEMPT_RT" in seen["kernel"]) == bool(request.param)
    return {**seen, "console": console}


def test_modules_load_by_alias(pi):
    assert {"spi_bcm2835", "i2c_bcm2835", "leds_stp16_spi", "leds_stp16_gpio", "stvm100"} <= \
        set(pi["modules"].split())


def test_the_bytes_sent(pi):
    assert re.findall(r"tx=\[(.*?)\]", pi["bytes"]) == ["00-02-00-00"]
    assert set(re.findall(r"a=04f .*?\[(.*?)\]", pi["i2c"])) == {"c9"}
    assert "gpio_out in lo" in pi["oe"]


def test_no_plane_is_starved_however_the_host_stalls(pi):
    """Outputs 0 and 17 are in every plane. Output 1, at 64, and output 2, at 1, are in one each."""
    loads = re.findall(r"tx=\[(.*?)\]", pi["dimming"])
    planes = {"00-02-00-01", "00-02-00-03", "00-02-00-05"}
    assert len(loads) >= 15 and int(pi["rate"]) > 0, pi["console"]
    assert all(set(loads[i:i + 3]) == planes for i in range(len(loads) - 2)), pi["timing"]


def test_the_driver_measures_the_machine(pi):
    figures = dict(re.findall(r"(\w+) (\w+)", pi["timing"]))
    assert figures["oe"] == "gpio" and 0 < int(figures["cpu_permille"]) < 1000
    assert 0 < int(figures["late_ns"]) <= int(figures["late_max_ns"])
    assert int(figures["load_ns"]) > 0 and int(figures["planes"]) > 15


def test_the_timer_sets_no_pin_under_preempt_rt_unless_it_is_allowed_to(pi):
    realtime = "PREEMPT_RT" in pi["kernel"]
    assert int(pi["max_irq_us"]) == (0 if realtime else 30)
    assert not realtime or "runs_in thread" in pi["by_default"]
    assert "runs_in timer" in pi["given_time"] and "runs_in thread" in pi["timing"]
    assert int(re.search(r"planes (\d+)", pi["given_time"])[1]) > 15


def test_deep_idle_states_are_ruled_out_only_while_periods_run(pi):
    assert int(pi["latency_dimming"]) == 10
    assert int(pi["latency_dark"]) == int(pi["latency_unloaded"]) > 1_000_000


def test_sclk_is_back_with_spi_after_a_detection(pi):
    assert int(pi["detection"]) >= 3 and "SDO is stuck low" in pi["console"]
    assert pi["pads"].count("function alt0") == 3
    assert "tx=[00-02-00-01]" in pi["after"]


def test_an_absent_dac_fails_probe_cleanly(pi):
    assert re.search(r"1-004f: error \S+: no chip answers", pi["console"])
    assert pi["dacs"].count("dac@4f") == 1


def test_stress_upsets_nothing(pi):
    assert pi["rounds"].split() == ["12"] and "4 CPUs" in pi["kernel"]
    assert not int(pi["tainted"]) & KERNEL_WARNED and not SPLAT.search(pi["console"])
