# SPDX-License-Identifier: GPL-2.0
"""make test-upstream: the drivers inside a copy of the newest kernel's tree."""

import os
import re
import shutil
import sys

import pytest

from rig import TOP
from rig.host import chroot, cross, kernel
from rig.host.programs import JOBS, locked, run
from rig.overlay import Overlay

SCHEMAS = "st,stp16dpp05.yaml:st,stvm100.yaml"
OPTIONS = ("LEDS_STP16_GPIO", "LEDS_STP16_SPI", "STVM100")


@pytest.fixture(scope="module")
def work():
    with locked("upstream") as folder:
        for old in folder.iterdir():
            shutil.rmtree(old)
        run("cp", "-al", f"{kernel.source('newest')}/.", folder / "linux")
        for _ in range(2):
            run(TOP / "scripts/export-to-kernel", folder / "linux")
        yield folder


def test_exporting_twice_adds_each_line_once(work):
    for name, word in (("drivers/leds/Kconfig", "stp16"), ("drivers/leds/Makefile", "stp16/"),
                       ("drivers/iio/dac/Kconfig", "config STVM100"), ("MAINTAINERS", "ST STP16"),
                       ("drivers/iio/dac/Makefile", "stvm100.o")):
        assert (work / "linux" / name).read_text().count(word) == 1
        assert word not in (kernel.source("newest") / name).read_text()


def test_built_in_and_kunit_passes(work):
    extra = ["VIRTIO_UML=y", "UML_PCI_OVER_VIRTIO=y", "SPI=y", "I2C=y", "IIO=y",
             "LEDS_STP16_SPI=y", "STVM100=y"]
    said = run(sys.executable, "tools/testing/kunit/kunit.py", "run", f"--build_dir={work}/kunit",
               "--kunitconfig=drivers/leds/stp16",
               *(f"--kconfig_add=CONFIG_{option}" for option in extra), cwd=work / "linux")
    assert "[PASSED] stp16-plan" in said and "[PASSED] stp16-rext" in said
    symbols = (work / "kunit/System.map").read_text()
    assert all(f" {name}_probe\n" in symbols for name in ("stp16_gpio", "stp16_spi", "stvm100"))


def test_builds_as_modules(work):
    build = work / "modules"
    build.mkdir()
    (build / "wanted").write_text("".join(
        [*(f"CONFIG_{name}=y\n" for name in cross.NEEDED),
         *(f"CONFIG_{name}=m\n" for name in (*OPTIONS, "KUNIT", "LEDS_STP16_KUNIT_TEST"))]))
    make = ["make", "-s", JOBS, f"O={build}", "ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-"]
    run(*make, f"KCONFIG_ALLCONFIG={build}/wanted", "allnoconfig", cwd=work / "linux")
    run(*make, "modules", cwd=work / "linux", env={"KBUILD_MODPOST_WARN": "1"})
    assert sorted(module.stem for folder in ("drivers/leds", "drivers/iio")
                  for module in (build / folder).rglob("*.ko")) == \
        ["leds-stp16-core", "leds-stp16-gpio", "leds-stp16-spi", "leds-stp16-test", "stvm100"]


def test_bindings_and_overlays(work):
    if os.geteuid():
        pytest.skip("a recent dt-schema needs a chroot, and that needs root")
    root = chroot.system("dt-schema", ("trixie", "trixie-backports"), [
        "dt-schema/trixie-backports", "yamllint", "make", "gcc", "libc6-dev", "flex", "bison"])
    # Two of TI's bindings disagree on a type, and dt-schema 2025.08 crashes as it says so.
    (work / "linux/Documentation/devicetree/bindings/interrupt-controller"
     / "ti,irq-crossbar.yaml").unlink(missing_ok=True)
    said = chroot.inside(root, f"make -s {JOBS} -C {work}/linux O={work}/dt dt_binding_check "
                               f"DT_SCHEMA_FILES={SCHEMAS}", [work])
    assert said == ""
    assert len(list((work / "dt").rglob("st,st*.example.dtb"))) == 2

    trees = work / "trees"
    trees.mkdir()
    run("make", "-s", "-C", TOP, "overlays", f"OVERLAY_OUT={trees}")
    run("dtc", "-@", "-o", trees / "board", TOP / "tests/emulator/board.dts")

    def complaints(line):
        name, _, parameters = line.partition(",")
        overlay = Overlay((trees / f"{name}.dtbo").read_bytes()).set(parameters)
        (trees / "applied").write_bytes(overlay.blob())
        run("fdtoverlay", "-i", trees / "board", "-o", trees / "merged.dtb", trees / "applied")
        return chroot.inside(root, f"dt-validate -l {SCHEMAS} -s {work}/dt/Documentation/devicetree"
                                   f"/bindings/processed-schema.json {trees}/merged.dtb", [work])

    every = "length=3,label=x,rext=1000,refresh=500,cie1931,global=9,max_on=4,interval=100"
    for line in ("stp16-example", "stp16-spi", "stp16-spi,no_le,no_oe,cs=1", f"stp16-spi,{every}",
                 f"stp16-gpio,clk=4,{every}", "stvm100,vcom0=-500000,vcom127=-3000000,no_wp",
                 "stvm100,avdd=10000000,rset=24900,r1=200000,r2=200000,min=9,removable,label=x"):
        assert complaints(line) == "", line
    assert re.search("st,chain-length.* 257", complaints("stp16-gpio,length=257"))
    assert "st,raw-range" in complaints("stvm100,max=128")
