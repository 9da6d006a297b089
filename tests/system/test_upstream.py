# SPDX-License-Identifier: GPL-2.0
"""make test-upstream: the drivers inside a copy of the newest kernel's tree."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from rig import TOP
from rig.host import cross, dtschema, kernel, package, series
from rig.host.programs import JOBS, locked, run
from rig.overlay import Overlay

SCHEMAS = "st,stp16dpp05.yaml:st,stvm100.yaml"
OPTIONS = ("LEDS_STP16_GPIO", "LEDS_STP16_SPI", "STVM100", "LEDS_STP16_KUNIT_TEST",
           "STVM100_KUNIT_TEST")
PATCHES = [(name, number) for name in series.NAMES for number in range(1, len(series.mails(name)))]
MODULES = ["leds-stp16-core", "leds-stp16-gpio", "leds-stp16-spi", "leds-stp16-test", "stvm100",
           "stvm100-test"]

# What a kernel has unless it is told otherwise, and which only lengthens KUnit's build
UNUSED = ("BLOCK", "IO_URING", "INPUT", "AIO", "DNOTIFY", "INOTIFY_USER", "COREDUMP")


@pytest.fixture(scope="module")
def untouched():
    """Its tree is made of hard links, so files are replaced and never written to."""
    with locked("upstream") as folder:
        run("rm", "-rf", *folder.iterdir())
        run("cp", "-al", f"{kernel.source('newest')}/.", folder / "linux")
        dtschema.keep_related(folder / "linux/Documentation/devicetree/bindings",
                              list(TOP.glob("Documentation/devicetree/**/*.yaml")))
        yield folder


@pytest.fixture(scope="module")
def work(untouched):
    for _ in range(2):
        run(TOP / "scripts/export-to-kernel", untouched / "linux")
    return untouched


@pytest.fixture(scope="module")
def apply_up_to(untouched):
    """Applies the patches that are still missing, one series on top of the other."""
    run("cp", "-al", untouched / "linux", untouched / "exported")
    files = {name: series.write(name, untouched / "series" / name) for name in series.NAMES}
    applied = []

    def apply(last):
        for name, number in PATCHES[len(applied):PATCHES.index(last) + 1]:
            run("git", "apply", "--whitespace=error", files[name][number], cwd=untouched / "linux",
                env={**series.GIT_ENV, "GIT_CEILING_DIRECTORIES": str(untouched)})
            applied.append(files[name][number])
        return applied[-1]

    return apply


def dt_env():
    return {"PATH": f"{dtschema.tools()}:/usr/bin:{os.environ['PATH']}"}


def check_bindings(work, schemas):
    assert run("make", "-s", "-C", work / "linux", f"O={work}/dt", "dt_binding_check",
               f"DT_SCHEMA_FILES={schemas}", env=dt_env()) == ""
    for schema in schemas.split(":"):
        assert list((work / "dt").rglob(schema.replace(".yaml", ".example.dtb")))


def make(work, *words):
    return run("make", "-s", JOBS, "W=1", f"O={work}/arm64", "ARCH=arm64",
               "CROSS_COMPILE=aarch64-linux-gnu-", *words, cwd=work / "linux",
               env={"KBUILD_MODPOST_WARN": "1"})


def configure(work, **options):
    """Kconfig takes only options that a menu shows."""
    options = {**dict.fromkeys((*cross.NEEDED, *cross.OPTIONS, "LEDS_TRIGGER_DEFAULT_ON"), "y"),
               **dict.fromkeys((*OPTIONS, "KUNIT"), "m"), **options}
    (work / "wanted").write_text("".join(f"CONFIG_{name}={options[name]}\n" for name in options))
    make(work, f"KCONFIG_ALLCONFIG={work}/wanted", "allnoconfig")


def modules_of(work):
    names = re.findall(r"([^/]*)\.k?o$", (work / "arm64/modules.order").read_text(), re.M)
    return sorted(name for name in names if "stp16" in name or "stvm100" in name)


def test_as_a_folder_of_the_tree(untouched):
    """This comes before the export, which has the same options. The two lines are the manual's."""
    work, ours = untouched, "drivers/misc/st-led-vcom"
    package.copy_sources(work / "linux" / ours)
    manual = (TOP / "Documentation/other-boards.rst").read_text()
    lines = dict(re.findall(r"^ +(drivers/misc/\w+): +(.*)", manual, re.M))
    assert len(lines) == 2
    try:
        for name, line in lines.items():
            run("sed", "-i", f"$a {line}", work / "linux" / name)
        configure(work, STVM100="y", LEDS_STP16_SPI="n", LEDS_STP16_KUNIT_TEST="n")
        assert "# ST LED sink chains and VCOM" in (work / "arm64/.config").read_text()
        make(work, "modules")
        assert modules_of(work) == ["leds-stp16-core", "leds-stp16-gpio", "stvm100-test"]
        make(work, "drivers/misc/")
        assert "stvm100_probe" in run("aarch64-linux-gnu-nm", "drivers/misc/built-in.a",
                                      cwd=work / "arm64")
    finally:
        run("sed", "-i", "/st-led-vcom/d", *lines, cwd=work / "linux")
        shutil.rmtree(work / "linux" / ours)


def check_build(work, folder):
    """Each source is compiled without a warning, and calls nothing that a later patch brings."""
    assert make(work, f"{folder}/") == ""
    sources = [file for file in (work / "linux" / folder).rglob("*.[ch]")
               if re.search("stp16|stvm100", str(file.relative_to(work)))]
    # W=1 reads the comments of no header.
    assert run("tools/docs/kernel-doc", "-none", *(file for file in sources if file.suffix == ".h"),
               cwd=work / "linux") == ""

    objects = [source.relative_to(work / "linux").with_suffix(".o")
               for source in sources if source.suffix == ".c"]
    needed, given = (set(run("aarch64-linux-gnu-nm", "--format=just-symbols", which, *objects,
                             cwd=work / "arm64").split())
                     for which in ("--undefined-only", "--defined-only"))
    assert objects and [name for name in needed - given if re.search("stp16|stvm100", name)] == []


def suites_in(files):
    return {name for file in files for name in re.findall(
        r'struct kunit_suite \w+ = {\s+\.name = "(.*)"', file.read_text())}


def check_kunit(work):
    """Returns the suites that passed. kunit.py fails if any other did not."""
    if not (work / "kunit").exists():
        (work / "kunit").mkdir()
        kernel.quicken(work / "kunit")
    said = run(sys.executable, "tools/testing/kunit/kunit.py", "run", f"--build_dir={work}/kunit",
               "--kunitconfig=drivers/leds/stp16/tests",
               "--kunitconfig=drivers/iio/dac/stvm100.kunitconfig", "--kconfig_add=CONFIG_EXPERT=y",
               *(f"--kconfig_add=CONFIG_{name}=n" for name in UNUSED), cwd=work / "linux",
               env={"MAKEFILES": f"{work}/kunit/quick.mk"})
    return set(re.findall(r"= \[PASSED\] ((?:stp16|stvm100)-\S+) =", said))


@pytest.mark.parametrize("name, number", PATCHES)
def test_after_each_patch(untouched, apply_up_to, name, number):
    patch = apply_up_to((name, number))
    touched = re.findall(r"^\+\+\+ b/(.*)", patch.read_text(), re.M)
    if any(file.endswith("Kconfig") for file in touched) or not (untouched / "arm64").exists():
        configure(untouched)

    said = subprocess.run(["scripts/checkpatch.pl", "--strict", "--terse", "--no-summary",
                           "--show-types", patch], cwd=untouched / "linux", text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    # checkpatch learns the kernel's own mixed-case names from its headers, but misses bit fields.
    findings = [line for line in said.splitlines() if not line.endswith("<apply_uV>")]
    assert [line.split(": ")[1:2] for line in findings] == [["ERROR:MISSING_SIGN_OFF"]], said

    for file in touched:
        if file.endswith(".yaml"):
            check_bindings(untouched, os.path.basename(file))
    if any(file.startswith("drivers/") for file in touched):
        check_build(untouched, {"iio": "drivers/iio/dac", "leds": "drivers/leds/stp16"}[name])


def test_all_patches_give_what_the_export_gives(untouched, apply_up_to):
    apply_up_to(PATCHES[-1])
    run(TOP / "scripts/export-to-kernel", untouched / "exported")
    run("diff", "-r", "--no-dereference", "-x", ".checkpatch-camelcase.*", "-x", "__pycache__",
        untouched / "linux", untouched / "exported")


def test_exporting_twice_adds_each_line_once(work):
    for name, word in (("drivers/leds/Kconfig", "stp16"), ("drivers/leds/Makefile", "stp16/"),
                       ("drivers/iio/dac/Kconfig", "config STVM100\n"),
                       ("drivers/iio/dac/Kconfig", "config STVM100_KUNIT_TEST\n"),
                       ("drivers/iio/dac/Makefile", " stvm100.o"), ("MAINTAINERS", "ST STP16"),
                       ("MAINTAINERS", "ST STVM100")):
        assert (work / "linux" / name).read_text().count(word) == 1
        assert word not in (kernel.source("newest") / name).read_text()


def test_exporting_takes_no_line_away(work):
    for name in series.SHARED:
        exported = iter((work / "linux" / name).read_text().splitlines())
        assert all(line in exported
                   for line in (kernel.source("newest") / name).read_text().splitlines())


def test_builds_as_modules(work):
    configure(work)
    make(work, "modules")
    assert modules_of(work) == MODULES


def test_built_in_and_kunit_passes(work):
    assert check_kunit(work) == suites_in(TOP.glob("kunit/**/*.c"))
    symbols = (work / "kunit/System.map").read_text()
    assert all(f" {name}_probe\n" in symbols for name in ("stp16_gpio", "stp16_spi", "stvm100"))


def test_bindings_and_overlays(work):
    check_bindings(work, SCHEMAS)

    trees = work / "trees"
    trees.mkdir()
    run("make", "-s", "-C", TOP, "overlays", f"OVERLAY_OUT={trees}")
    run("dtc", "-@", "-o", trees / "board", TOP / "tests/emulator/board.dts")

    def complaints(line):
        name, _, parameters = line.partition(",")
        overlay = Overlay((trees / f"{name}.dtbo").read_bytes()).set(parameters)
        (trees / "applied").write_bytes(overlay.blob())
        run("fdtoverlay", "-i", trees / "board", "-o", trees / "merged.dtb", trees / "applied")
        return run("dt-validate", "-l", SCHEMAS, "-s",
                   work / "dt/Documentation/devicetree/bindings/processed-schema.json",
                   trees / "merged.dtb", env=dt_env())

    every = "length=3,label=x,rext=1000,refresh=500,cie1931,global=9,max_on=4,interval=100"
    for line in ("stp16-example", "stp16-spi", "stp16-spi,no_le,no_oe,cs=1", f"stp16-spi,{every}",
                 f"stp16-gpio,clk=4,{every}", "stvm100,vcom0=-500000,vcom127=-3000000,no_wp",
                 "stvm100,avdd=10000000,rset=24900,r1=200000,r2=200000,min=9,removable,label=x",
                 "stp16-spi1,detect,cpu=50,rows=8,row_low,row_blank=3000", "stvm100,bus=10",
                 "stp16-gpio,oe_pwm=18,pwm_channel=2", "stp16-spi,addr_rows=16"):
        assert complaints(line) == "", line
    assert re.search("st,chain-length.* 257", complaints("stp16-gpio,length=257"))
    assert "st,raw-range" in complaints("stvm100,max=128")
