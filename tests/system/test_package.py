# SPDX-License-Identifier: GPL-2.0
"""make test-package: both ways to install, in a copy of a minimal Debian 12."""

import os
import shutil

import pytest

from rig.host import chroot, debian, package
from rig.host.programs import run

OVERLAYS = ["stp16-example.dtbo", "stp16-gpio.dtbo", "stp16-spi.dtbo", "stvm100.dtbo"]
CONFIG = "dtparam=audio=on\n"


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    return package.build(tmp_path_factory.mktemp("deb"))


@pytest.fixture
def system(tmp_path):
    """With the headers of two kernels, neither of which is running."""
    if os.geteuid():
        pytest.skip("a chroot needs root")
    headers = [debian.Apt(debian.STABLE).latest(pattern) for pattern in (
        r"linux-headers-6\.1\.0-\d+-amd64", r"linux-headers-6\.12\.\d+\+deb12-amd64")]
    base = chroot.system("dkms", debian.STABLE,
                         ["dkms", "python3", "git", "device-tree-compiler", *headers])
    run("cp", "-a", base, tmp_path / "root")
    yield tmp_path / "root"
    shutil.rmtree(tmp_path / "root")


def pi_with(system, boot):
    (system / boot / "overlays").mkdir(parents=True)
    (system / boot / "config.txt").write_text(CONFIG)
    return system / boot


def ours(system):
    found = run("find", system, "-path", "*/root/src", "-prune", "-o", "-path", "*/linux-headers-*",
                "-prune", "-o", "(", "-name", "*st-led-vcom*", "-o", "-name", "*stp16*", "-o",
                "-name", "stvm100*", "-o", "-name", "vcom*", "-o", "-name", "ledchain*", ")",
                "-print")
    return [line for line in found.splitlines() if "/var/lib/dpkg/" not in line]


def check_installed(system, boot, said):
    assert f"/{boot.relative_to(system)}/config.txt" in said and "dtoverlay=stp16-spi" in said
    assert sorted(file.name for file in (boot / "overlays").iterdir()) == OVERLAYS
    assert (boot / "config.txt").read_text() == CONFIG

    kernels = os.listdir(system / "lib/modules")
    assert len(kernels) == 2
    for release in kernels:
        for alias, module in (("spi:stp16dpp05", "leds-stp16-spi"), ("i2c:stvm100", "stvm100"),
                              ("of:NledsT(null)Cst,stp08dp05", "leds-stp16-gpio")):
            found = chroot.inside(system, f"depmod {release}; modprobe -S {release} -R '{alias}'")
            assert module.replace("-", "_") in found.replace("-", "_").split()

    assert "RSET" in chroot.inside(system, "vcom design --avdd 10V --min 3V --max 5V")
    assert "walk" in chroot.inside(system, "ledchain --help")
    rules, = (path for path in ours(system) if path.endswith("60-st-led-vcom.rules"))
    helper = open(rules).read().split('RUN+="')[1].split('"')[0]
    chroot.inside(system, f"test -x {helper}; getent group gpio")

    # As after a kernel upgrade that renewed the boot partition
    (boot / "overlays/stvm100.dtbo").unlink()
    chroot.inside(system, "/etc/kernel/postinst.d/zz-st-led-vcom")
    assert (boot / "overlays/stvm100.dtbo").exists()


def test_lintian_finds_no_error(deb):
    assert "E: " not in run("lintian", "--fail-on", "error", deb)


def test_the_package(system, deb):
    boot = pi_with(system, "boot/firmware")
    shutil.copy(deb, system / "root/it.deb")
    check_installed(system, boot, chroot.inside(system, "dpkg -i /root/it.deb"))
    chroot.inside(system, "dpkg --purge st-led-vcom-dkms")
    assert ours(system) == []


def test_make_install_from_a_git_url_and_uninstall(system):
    boot = pi_with(system, "boot")
    package.copy_sources(system / "root/src")
    said = chroot.inside(system, """
        cd /root/src
        git init -q; git add -A; git -c user.name=t -c user.email=t@example.org commit -qm t
        rm Kbuild
        make install FROM=file:///root/src""")
    check_installed(system, boot, said)
    chroot.inside(system, "make -C /root/src uninstall")
    assert ours(system) == []
