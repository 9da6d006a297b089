# SPDX-License-Identifier: GPL-2.0
"""The installer's decisions, on made-up systems and with a stand-in for DKMS."""

import os
import re
import shutil
import subprocess

import pytest

from rig import TOP
from stledvcom import Failure
from stledvcom.setup import headers, modules, overlays
from stledvcom.setup.kernels import System

ALL = "GPIOLIB LEDS_CLASS LEDS_CLASS_MULTICOLOR PWM SPI_MASTER I2C IIO REGULATOR"
V8 = "6.12.25+rpt-rpi-v8"
UBUNTU = "[all]\nos_prefix=current/\n[tryboot]\nos_prefix=new/\n[all]\nkernel=vmlinuz\n"

# It fails for a kernel with "broken" in its headers.
DKMS = """#!/bin/sh
if [ -e "$ROOT/lib/modules/$4/build/broken" ]; then
    mkdir -p "$8/$2/build"
    echo "core.c:1: error: no such function" >"$8/$2/build/make.log"
    exit 10
fi
echo "$4" >>"$ROOT/built"
"""


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def files_in(folder):
    return {str(file.relative_to(folder)): file.read_bytes().decode()
            for file in folder.rglob("*") if file.is_file()}


def add_kernel(root, release, options=ALL, installed=True, broken=False):
    """`options` is None for a kernel without headers."""
    files = {"modules.order": ""} if installed else {}
    if options is not None:
        files["build/Makefile"] = ""
        files["build/.config"] = "".join(f"CONFIG_{name}=m\n" for name in options.split())
    write(root / "lib/modules" / release, {**files, **({"build/broken": ""} if broken else {})})


@pytest.fixture(autouse=True)
def no_chosen_kernel(monkeypatch):
    monkeypatch.delenv("KVER", raising=False)


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Returns the kernels that were built for."""
    write(tmp_path, {"bin/dkms": DKMS, "built": ""})
    (tmp_path / "bin/dkms").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}/bin:{os.environ['PATH']}")
    monkeypatch.setenv("ROOT", str(tmp_path))

    def run(running=V8, bits=64, **more):
        modules.build(System(tmp_path, running, "aarch64", bits), modules.Source(TOP),
                      tmp_path / "tree", **more)
        return (tmp_path / "built").read_text().split()
    return run


@pytest.mark.parametrize("running, others, will_boot", [
    (V8, "6.12.25+rpt-rpi-2712 6.12.9+rpt-rpi-v8 6.18.1+rpt-rpi-2712 6.12.40-v8+", V8),
    (V8, "6.12.100+rpt-rpi-v8 6.12.100+rpt-rpi-v8-rt", "6.12.100+rpt-rpi-v8"),
    ("6.1.0-rpi7-rpi-v8", "6.1.0-rpi8-rpi-v8 6.1.21-v8+", "6.1.0-rpi8-rpi-v8"),
    ("6.1.0-rpi7-rpi-v8", V8, V8),
    ("6.12.40-v8+", "6.18.1+rpt-rpi-v8 6.12.41-v8-16k+", "6.12.40-v8+"),
    ("6.8.0-1009-raspi", "6.8.0-1010-raspi", "6.8.0-1010-raspi"),
    ("6.1.0-18-arm64", "6.12.43+deb13-arm64 6.18.1+deb13-cloud-arm64", "6.12.43+deb13-arm64")])
def test_the_newest_of_the_running_flavour_will_boot(tmp_path, running, others, will_boot):
    for release in (running, *others.split()):
        add_kernel(tmp_path, release)
    add_kernel(tmp_path, "7.0.0+rpt-rpi-v8", installed=False)
    assert [kernel.release for kernel in System(tmp_path, running).will_boot()] == [will_boot]


def test_an_image_needs_modules_for_one_flavour_of_its_newest_kernel(tmp_path, build):
    add_kernel(tmp_path, V8, None)
    add_kernel(tmp_path, "6.6.20+rpt-rpi-v7")
    with pytest.raises(Failure, match="no modules for 6.12.25"):
        build("6.1.0-9-amd64")
    add_kernel(tmp_path, "6.12.25+rpt-rpi-v7")
    assert build("6.1.0-9-amd64") == ["6.12.25+rpt-rpi-v7", "6.6.20+rpt-rpi-v7"]


def test_other_kernels_are_passed_over_with_a_line_each(tmp_path, build, capsys):
    add_kernel(tmp_path, V8)
    add_kernel(tmp_path, "6.12.25+rpt-rpi-2712")
    add_kernel(tmp_path, "6.6.20+rpt-rpi-v8", broken=True)
    add_kernel(tmp_path, "6.1.21-v8+", None)
    add_kernel(tmp_path, "6.1.0-9-cloud-arm64", "I2C")
    add_kernel(tmp_path, "5.10.103-v8+", installed=False)
    assert build() == [V8, "6.12.25+rpt-rpi-2712"]
    assert re.findall("Passed over (.*)", capsys.readouterr().out) == [
        "6.6.20+rpt-rpi-v8: the build failed.",
        "6.1.21-v8+: it has no headers.",
        "6.1.0-9-cloud-arm64: it lacks CONFIG_GPIOLIB, CONFIG_IIO, CONFIG_LEDS_CLASS, "
        "CONFIG_SPI_MASTER.",
        "5.10.103-v8+: it is older than Linux 6.1."]


@pytest.mark.parametrize("kernel, cause", [
    ({"broken": True}, "error: no such function"), ({"options": "I2C"}, "CONFIG_IIO"),
    ({"options": None}, "sudo apt install linux-headers-rpi-v8")])
def test_the_kernel_that_will_boot_must_get_modules(tmp_path, build, capsys, monkeypatch,
                                                    kernel, cause):
    add_kernel(tmp_path, V8)
    add_kernel(tmp_path, "6.18.1+rpt-rpi-v8", **kernel)
    with pytest.raises(Failure, match="no modules for 6.18.1") as failure:
        build()
    assert cause in capsys.readouterr().out + str(failure.value)

    monkeypatch.setenv("KVER", V8)
    assert build() == [V8]


def test_the_package_waits_for_headers_but_for_nothing_else(tmp_path, build, capsys):
    add_kernel(tmp_path, V8, None)
    assert build(headers_may_follow=True) == []
    assert "sudo apt install linux-headers-rpi-v8" in capsys.readouterr().out
    add_kernel(tmp_path, V8, "")
    with pytest.raises(Failure):
        build(headers_may_follow=True)


@pytest.mark.parametrize("option, lost", [
    ("LEDS_CLASS_MULTICOLOR", ["multicolor LEDs"]), ("IIO", ["stvm100"]),
    ("SPI_MASTER", ["leds-stp16-spi"]),
    ("GPIOLIB", ["leds-stp16-core", "leds-stp16-gpio", "leds-stp16-spi"])])
def test_what_a_kernel_lacks_is_named_and_the_rest_is_built(tmp_path, build, capsys, option, lost):
    add_kernel(tmp_path, V8, ALL.replace(option, ""))
    assert build() == [V8]
    assert re.findall("no (.*): the kernel lacks (.*)", capsys.readouterr().out) == \
        [(what, f"CONFIG_{option}") for what in lost]

    listed = subprocess.check_output(
        ["bash", "-c", '. ./dkms.conf; echo "${BUILT_MODULE_NAME[@]}"'], cwd=TOP, text=True,
        env={**os.environ, "kernel_source_dir": f"{tmp_path}/lib/modules/{V8}/build"})
    assert listed.split() == [name for name in modules.Source(TOP).needs if name not in lost]


def test_kbuild_and_dkms_ask_for_the_same_options():
    asked = dict(re.findall(r"call need,([a-z0-9-]+),(.*)\)", (TOP / "Kbuild").read_text()))
    asked["leds-stp16-core"] = asked["leds-stp16-gpio"]
    assert {name: options.split() for name, options in asked.items()} == modules.Source(TOP).needs


@pytest.mark.parametrize("processor, image, flavour, config, offered", [
    ("bcm2711", "kernel7l.img", "v7l", "", True),
    ("bcm2837", "kernel7.img", "v7", "arm_64bit=1", True),
    ("bcm2711", "kernel7l.img", "v7l", "[none]\nkernel=kernel8.img", True),
    ("bcm2711", "kernel7.img", "v7", "", False),
    ("bcm2711", "kernel7.img", "v7l", "", False),
    ("bcm2711", "kernel7l.img", "v7", "", False),
    ("bcm2711", "kernel7l.img", "v7l", "kernel=kernel8.img", False),
    ("bcm2711", "kernel7l.img", "v7l", "os_prefix=other/", False),
    ("bcm2712", "kernel7l.img", "v7l", "", False)])
def test_32_bit_mode_is_offered_only_where_it_boots(tmp_path, build, processor, image, flavour,
                                                    config, offered):
    add_kernel(tmp_path, V8, None)
    add_kernel(tmp_path, f"6.12.25+rpt-rpi-{flavour}")
    write(tmp_path, {
        "boot/firmware/config.txt": config, f"boot/firmware/{image}": "",
        "sys/firmware/devicetree/base/compatible": f"raspberrypi,board\0brcm,{processor}\0"})
    with pytest.raises(Failure, match="nstall a 64-bit system") as failure:
        build(bits=32)
    assert ("arm_64bit" in str(failure.value)) == offered


@pytest.mark.parametrize("release, command", [
    ("6.18.1+rpt-rpi-2712", "linux-headers-rpi-2712"),
    ("6.1.0-rpi7-rpi-v8", "linux-headers-rpi-v8"),
    ("6.8.0-1010-raspi", "linux-headers-raspi"),
    ("6.1.0-9-armmp", "linux-headers-6.1.0-9-armmp"),
    ("6.1.21-v8+", "raspberrypi-kernel-headers"),
    *((release, "--reinstall raspi-firmware")
      for release in ("6.12.40-v8+", "6.12.40-v8-16k+", "6.12.40+", "6.18.0-rc3-v7l+"))])
def test_missing_headers(tmp_path, release, command):
    write(tmp_path, {"var/lib/dpkg/info/raspberrypi-kernel.list": "/lib/modules/6.1.21-v8+\n"})
    system = System(tmp_path, release, "aarch64", 64)
    advice = headers.advice(system, system.kernel(release))
    assert re.findall("sudo apt install (.*)", advice) == [command]
    assert ("rpi-update" in advice) == ("raspi-firmware" in command)


@pytest.fixture
def ours(tmp_path):
    write(tmp_path, {"share/stvm100.dtbo": "dac", "share/stp16-spi.dtbo": "spi"})
    return tmp_path / "share"


@pytest.mark.parametrize("before, prefixes", [
    ({"boot/config.txt": "", "boot/overlays/README": ""}, ["boot/overlays/"]),
    ({"boot/firmware/config.txt": "", "boot/config.txt": ""}, ["boot/firmware/overlays/"]),
    ({"boot/config.txt": "include more.txt\r\n", "boot/more.txt": "overlay_prefix=dt/my-\r\n"},
     ["boot/dt/my-"]),
    ({"boot/firmware/config.txt": UBUNTU, "boot/firmware/current/overlays/README": "",
      "boot/firmware/new/overlays/README": "", "etc/flash-kernel/db": ""},
     ["boot/firmware/current/overlays/", "boot/firmware/new/overlays/",
      "etc/flash-kernel/dtbs/overlays/"]),
    ({"boot/extlinux.conf": "", "etc/flash-kernel/db": ""}, [])])
def test_overlays_go_where_the_firmware_looks(tmp_path, ours, before, prefixes):
    system = System(tmp_path / "root")
    write(system.root, before)
    overlays.install(system, ours)
    assert files_in(system.root) == {**before, **{
        prefix + name: text for prefix in prefixes for name, text in files_in(ours).items()}}
    overlays.remove(system, ours)
    assert files_in(system.root) == before


def test_a_users_overlay_comes_back_after_an_upgrade_and_is_never_removed(tmp_path, ours):
    boot = tmp_path / "boot/firmware"
    write(tmp_path, {"var/lib/st-led-vcom/overlays/panel.dtbo": "mine"})
    write(boot, {"config.txt": UBUNTU, "current/overlays/README": "", "new/overlays/README": ""})
    overlays.install(System(tmp_path), ours)
    shutil.rmtree(boot / "current")
    (boot / "new").rename(boot / "current")
    assert len(list(boot.glob("current/overlays/*.dtbo"))) == 3
    overlays.remove(System(tmp_path), ours)
    assert files_in(boot / "current/overlays") == {"README": "", "panel.dtbo": "mine"}


@pytest.mark.parametrize("name", ["stvm100", "stp16-spi"])
def test_a_full_boot_partition_keeps_its_overlays(tmp_path, ours, name):
    folder, before = tmp_path / "boot/overlays", {"stvm100.dtbo": "old", "stp16-spi.dtbo": "old"}
    write(folder, before)
    (folder / f"{name}.new").symlink_to("/dev/full")
    with pytest.raises(Failure, match=f"{name}.dtbo: No space left"):
        overlays.install(System(tmp_path), ours)
    assert files_in(folder) == before


@pytest.mark.parametrize("built, config, advice", [
    ("", "", []), ("stvm100.ko.xz", "", ["stvm100"]),
    ("stvm100.ko leds-stp16-gpio.ko", "[none]\ndtoverlay=stvm100",
     ["stp16-gpio,length=1", "stvm100"]),
    ("leds-stp16-spi.ko", "dtoverlay=stp16-spi", ["stp16-spi. Reboot to use the new modules."])])
def test_only_lines_that_will_work_are_advised(tmp_path, ours, capsys, built, config, advice):
    add_kernel(tmp_path, V8)
    write(tmp_path, {"boot/config.txt": config,
                     **{f"lib/modules/{V8}/updates/dkms/{name}": "" for name in built.split()}})
    overlays.advise(System(tmp_path, V8), ours)
    said = capsys.readouterr().out
    assert re.findall("dtoverlay=(.*)", said) == advice and bool(said) == bool(advice)
