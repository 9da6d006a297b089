# SPDX-License-Identifier: GPL-2.0
"""
make test-kernels: one source, and no warning from W=1 on any kernel or architecture.

With KSRC, the tests of the newest kernel take that tree, whatever its age.
"""

import dataclasses
import re
from pathlib import Path

import pytest

from rig.host import cross, package
from rig.host.programs import JOBS, run

MODULES = ["leds-stp16-core", "leds-stp16-gpio", "leds-stp16-spi", "stvm100"]

# What Linux 6.6.6 lacks and Debian's 6.1 has gained since, and what hides each in a header
BACKPORTS = {"devm_mutex_init": "hidden_mutex_init",
             "device_for_each_child_node_scoped": "hidden_loop",
             "DEFINE_FREE(fwnode_handle, struct fwnode_handle *, fwnode_handle_put(_T))": "",
             "linux/array_size.h": "linux/hidden_size.h"}


def check_build(folder, headers, link, without=()):
    """Returns the symbols that the modules need from the kernel."""
    package.copy_sources(folder)
    run("find", folder, "-name", "*.o", "-delete")
    goals = ["modules"] if link else ["drivers/leds/stp16/", "drivers/iio/dac/"]
    assert run("make", "-s", JOBS, "W=1", "-C", headers.folder, f"M={folder}",
               *headers.make_words(), *(f"CONFIG_{name}=n" for name in without), *goals) == ""
    assert {name for name, objects in cross.OPTIONS.items()
            if not list(folder.glob(f"drivers/{objects}"))} == set(without)

    modules = [next(folder.rglob(name + (".ko" if link else ".o"))) for name in MODULES]
    nm = cross.ARCHITECTURES[headers.arch][1] + "nm"
    needed, given = (set(run(nm, "--format=just-symbols", which, *modules).split())
                     for which in ("--undefined-only", "--defined-only"))
    return needed - given - {"__this_module"}


@pytest.mark.parametrize("arch", cross.PACKAGED)
@pytest.mark.parametrize("series", ["6.1", "6.12"])
def test_debians_kernels(tmp_path, series, arch):
    headers = cross.packaged(series, arch)
    # amd64's modpost cannot read armhf's device tables, so its check of symbols is made here.
    needed = check_build(tmp_path / "source", headers, link=arch != "armhf")
    exported = re.findall(r"^\w+\t(\S+)", (headers.folder / "Module.symvers").read_text(), re.M)
    assert needed and needed - set(exported) == set()


@pytest.mark.parametrize("without", [["LEDS_STP16_DIM"], ["LEDS_STP16_FAULTS"], [*cross.OPTIONS]],
                         ids=["dim", "faults", "all"])
def test_with_options_left_out(tmp_path, without):
    check_build(tmp_path / "source", cross.packaged("6.12", "arm64"), link=True, without=without)


@pytest.mark.parametrize("arch", cross.PACKAGED)
def test_the_newest_kernel(tmp_path, arch):
    """Its packaged tools need a newer libc, and a tree that is only prepared lists no symbols."""
    needed = check_build(tmp_path / "source", cross.prepared("newest", arch), link=False)
    assert needed and not any("ldivmod" in name for name in needed)


def test_big_endian_mips(tmp_path):
    headers = cross.prepared("6.12", "mips")
    needed = check_build(tmp_path / "source", headers, link=False)
    assert needed and not any(re.fullmatch(r"__u?(div|mod)di3", name) for name in needed)
    assert run("make", "-s", JOBS, "W=1", "-C", headers.folder, f"M={tmp_path}/source",
               *headers.make_words(), "CONFIG_LEDS_STP16_KUNIT_TEST=m",
               "CONFIG_STVM100_KUNIT_TEST=m", "kunit/") == ""
    described = run("mips-linux-gnu-readelf", "-h", next(tmp_path.rglob("leds-stp16-core.o")))
    assert "ELF32" in described and "big endian" in described


def test_a_stable_kernel_before_its_backports(tmp_path):
    """Debian keeps no early 6.6, so a copy of its 6.1 has what that lacks hidden."""
    late = cross.packaged("6.1", "arm64")
    root = late.folder.parents[2]
    run("cp", "-a", root, tmp_path / "early")
    early = dataclasses.replace(late, folder=tmp_path / "early" / late.folder.relative_to(root))
    makefile = early.folder / "Makefile"
    makefile.write_text(makefile.read_text().replace(str(root), str(tmp_path / "early")))

    linux, = early.folder.parent.glob("*-common/include/linux")
    (linux / "array_size.h").rename(linux / "hidden_size.h")
    for backport, hidden in BACKPORTS.items():
        for header in map(Path, run("grep", "-rlF", backport, linux.parent).splitlines()):
            header.write_text(header.read_text().replace(backport, hidden))
    check_build(tmp_path / "source", early, link=True)
