# SPDX-License-Identifier: GPL-2.0
"""
make test-images: the examples for Yocto, Buildroot and OpenWrt, under imitations of those systems.

Each imitation reads the example's own files, and makes the calls that its system makes of them.
Each build leaves out another of the three options.
"""

import hashlib
import re
from pathlib import Path

import pytest

from rig import TOP
from rig.host import cross, kernel, package
from rig.host.programs import JOBS, environment, run

EXAMPLES = TOP / "scripts/packaging/examples"
RECIPES = EXAMPLES / "yocto/recipes-kernel/st-led-vcom"
MODULES = ["leds-stp16-core", "leds-stp16-gpio", "leds-stp16-spi", "stvm100"]

# A text that a module has only with that option
MARKS = {"dim": ("leds-stp16-core", b"dev_attr_refresh_hz"),
         "faults": ("leds-stp16-core", b"dev_attr_fault_detect"),
         "regulator": ("stvm100", b"devm_regulator_register")}

BUILDROOT = """\
include $(BR2_EXTERNAL_ST_LED_VCOM_PATH)/external.mk
source/stamp:
\tfor goal in modules modules_install; do \\
\t\t$(MAKE) -C $(LINUX_DIR) $(LINUX_MAKE_FLAGS) INSTALL_MOD_PATH=$(TARGET_DIR) DEPMOD=true \\
\t\t\t$(ST_LED_VCOM_MODULE_MAKE_OPTS) PWD=$(CURDIR)/source/. M=$(CURDIR)/source/. \\
\t\t\t$$goal || exit; \\
\tdone
\t$(ST_LED_VCOM_TOOLS_INSTALL_TARGET_CMDS)
\ttest $(ST_LED_VCOM_SITE) -ef $(TOP) && test $(ST_LED_VCOM_TOOLS_SITE) -ef $(TOP)
"""

OPENWRT = """\
CP := cp -fpR
KERNEL_MAKE = $(MAKE) -C $(LINUX_DIR) $(LINUX_MAKE_FLAGS)
define KernelPackage
$(KernelPackage/$(1))
ALL_FILES := $$(ALL_FILES) $$(FILES)
endef
image:
\tmkdir -p $(PKG_BUILD_DIR) $(IMAGE)/lib/modules
\t$(Build/Prepare)
\t+$(Build/Compile)
\t$(CP) $(ALL_FILES) $(IMAGE)/lib/modules/
\t$(call Package/st-led-vcom-tools/install,$(IMAGE))
"""


@pytest.fixture
def make(tmp_path):
    """Runs make where nothing can be installed or fetched, and there is no Python or dtc."""
    folder = tmp_path / "bin"
    folder.mkdir()
    for name in ("apt-get", "sudo", "git", "wget", "curl", "dkms", "dtc", "python3"):
        (folder / name).write_text(f"#!/bin/sh\necho {name} >>{folder}/called\nexit 1\n")
        (folder / name).chmod(0o755)

    # A kernel that is only prepared lists no symbols.
    def call(*words, **env):
        run("make", JOBS, *words, cwd=tmp_path,
            env={"PATH": f"{folder}:{environment()['PATH']}", "KBUILD_MODPOST_WARN": "1", **env})
        assert not (folder / "called").exists()
    return call


def check_image(image, without, machine):
    modules = {file.name.partition(".")[0]: file for file in image.glob("lib/modules/**/*.ko*")}
    assert sorted(modules) == MODULES
    assert [option for option, (module, text) in MARKS.items()
            if text not in modules[module].read_bytes()] == [without]
    assert all(machine in run("readelf", "-h", file) for file in modules.values())

    assert sorted(str(path.relative_to(image)) for path in image.glob("*/*")) == [
        "lib/modules", "usr/bin", "usr/share"]
    assert "usage" in run(image / "usr/bin/vcom", "--help", env={"PYTHONPATH": ""})
    assert "st,chain-length" in run(image / "usr/bin/ledchain", "overlay", "--dtsi",
                                    TOP / "dts-overlays/panel.csv", env={"PYTHONPATH": ""})


def test_yocto(tmp_path, make):
    """Its kernel's source and build folders are apart, and the module class names both."""
    text = "".join(file.read_text() for file in RECIPES.iterdir())
    assert f"md5={hashlib.md5((TOP / 'LICENSE').read_bytes()).hexdigest()}" in text
    source, image = tmp_path / "source", tmp_path / "image"
    source.mkdir()
    run("cp", "-r", *re.search(r'^PARTS = "(.*)"', text, re.M)[1].split(), source, cwd=TOP)
    switches = dict(re.findall(r'^PACKAGECONFIG\[(\w+)\] = ",(.*)"', text, re.M))
    assert switches == dict(zip(MARKS, (f"CONFIG_{name}=n" for name in cross.OPTIONS)))

    headers = cross.prepared("6.12", "mips")
    env = {"ARCH": "mips", "CROSS_COMPILE": "mips-linux-gnu-", "KBUILD_OUTPUT": str(headers.folder)}
    words = ["-C", source, f"KERNEL_SRC={kernel.source('6.12')}", switches["dim"]]
    tools = [f"O={headers.folder}", "CC=mips-linux-gnu-gcc -fuse-ld=bfd", "KBUILD_EXTRA_SYMBOLS="]
    make(*words, "clean", **env)
    make(*words, *tools, **env)
    make(*words, *tools, "DEPMOD=echo", f"MODLIB={image}/lib/modules/{headers.release}",
         "modules_install", **env)
    assert (source / "Module.symvers").exists()

    line = re.search(r"oe_runmake (.*)", text)[1]
    make("-C", source, *line.replace("${D}", str(image)).replace("${prefix}", "/usr").split())
    check_image(image, "dim", "MIPS")


def chosen(menu: Path, prefix: str, without: str) -> list[str]:
    """As make's variables: the options that a menu turns on by default, but for one."""
    names = re.findall(r"config (\w+)\n(?:\t.*\n)*?\tdefault y", menu.read_text())
    return [f"{prefix}{name}=y" for name in names if not name.endswith(without.upper())]


def test_buildroot(tmp_path, make):
    headers = cross.prepared("newest", "arm64")
    package.copy_sources(tmp_path / "source")
    (tmp_path / "Makefile").write_text(BUILDROOT)
    make(f"BR2_EXTERNAL_ST_LED_VCOM_PATH={EXAMPLES}/buildroot", f"LINUX_DIR={headers.folder}",
         f"LINUX_MAKE_FLAGS={' '.join(headers.make_words())}", f"TARGET_DIR={tmp_path}/image",
         f"TOP={TOP}", *chosen(EXAMPLES / "buildroot/Config.in", "", "faults"))
    check_image(tmp_path / "image", "faults", "AArch64")


def test_openwrt(tmp_path, make):
    headers, folder = cross.prepared("6.12", "mips"), EXAMPLES / "openwrt/st-led-vcom"
    for name, text in (("rules.mk", OPENWRT), ("kernel.mk", ""), ("package.mk", "")):
        (tmp_path / name).write_text(text)
    make("-C", folder, f"TOPDIR={tmp_path}", f"INCLUDE_DIR={tmp_path}", f"IMAGE={tmp_path}/image",
         f"PKG_BUILD_DIR={tmp_path}/source", f"LINUX_DIR={headers.folder}",
         f"LINUX_MAKE_FLAGS={' '.join(headers.make_words())}",
         *chosen(folder / "Makefile", "CONFIG_", "regulator"))
    check_image(tmp_path / "image", "regulator", "MIPS")
