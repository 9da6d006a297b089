# SPDX-License-Identifier: GPL-2.0
"""make test-kernels: one source, and no warning from W=1 on any kernel or architecture."""

import re

import pytest

from rig.host import cross, package
from rig.host.programs import JOBS, run

MODULES = ["leds-stp16-core.ko", "leds-stp16-gpio.ko", "leds-stp16-spi.ko", "stvm100.ko"]


@pytest.mark.parametrize("arch", cross.ARCHITECTURES)
@pytest.mark.parametrize("series", ["6.1", "6.12", "newest"])
def test_builds_without_a_warning(tmp_path, series, arch):
    # The newest package's modpost needs a newer libc, and none reads armhf's tables on amd64.
    from_source = series == "newest" or arch == "armhf"
    headers = (cross.prepared if from_source else cross.packaged)(series, arch)
    source = tmp_path / "source"
    package.copy_sources(source)
    said = run("make", "-s", JOBS, "W=1", f"KDIR={headers.folder}", *headers.make_words(),
               cwd=source, env={"KBUILD_MODPOST_WARN": "1"} if from_source else None)

    # A tree that was only prepared has no list of symbols for the linker to check against.
    if from_source:
        said = re.sub(r"WARNING: \S*Module.symvers is missing.*\n( {9}.*\n)*"
                      r"|WARNING: modpost: .*(undefined|unresolved).*\n", "", said)
    assert said == ""

    modules = sorted(source.rglob("*.ko"), key=lambda module: module.name)
    assert [module.name for module in modules] == MODULES
    needed = run(cross.ARCHITECTURES[arch][1] + "nm", "--undefined-only", *modules)
    assert "ldivmod" not in needed
