# SPDX-License-Identifier: GPL-2.0
"""What the shell scripts say when a machine lacks something."""

import os
import subprocess

import pytest

from rig import TOP, RigError
from rig.host import kernel


def said(command, **env):
    done = subprocess.run(command, cwd=TOP, env={**os.environ, **env}, capture_output=True,
                          text=True)
    assert done.returncode == 1
    return done.stderr


def stand_in(folder, name, body):
    (folder / name).write_text(f"#!/bin/sh\n{body}\n")
    (folder / name).chmod(0o755)


def test_make_says_which_headers_to_install(tmp_path):
    stand_in(tmp_path, "uname", "echo 6.1.0-0-none")
    advice = said(["scripts/packaging/check-headers"], PATH=f"{tmp_path}:{os.environ['PATH']}")
    assert "sudo apt install" in advice and "make KDIR=" in advice
    assert "not a kernel's build directory" in said(["scripts/packaging/check-headers", "/tmp"])


@pytest.mark.parametrize("release, installs", [
    ("ID=debian", True), ("ID=raspbian\nID_LIKE=debian", True), ("ID=ubuntu\nID_LIKE=debian", True),
    ('ID=linuxmint\nID_LIKE="ubuntu debian"', True), ('ID="debian"', True),
    ('ID=fedora\nNAME="not debian"', False)])
def test_missing_packages_are_installed_on_all_that_is_like_debian(tmp_path, release, installs):
    (tmp_path / "os-release").write_text(f"{release}\n")
    # A module that cannot be imported stands for a missing one.
    (tmp_path / "sphinx.py").write_text("raise ImportError\n")
    stand_in(tmp_path, "apt-get", f'echo "$@" >>{tmp_path}/asked')
    stand_in(tmp_path, "id", "echo 0")
    done = subprocess.run(
        [TOP / "scripts/packaging/need", "docs"], capture_output=True, text=True,
        env={"PATH": f"{tmp_path}:/usr/bin:/bin", "OS_RELEASE": tmp_path / "os-release",
             "PYTHONPATH": tmp_path})
    if installs:
        assert done.returncode == 0
        assert (tmp_path / "asked").read_text().endswith(" install python3-sphinx\n")
    else:
        assert done.returncode == 1 and not (tmp_path / "asked").exists()
        assert done.stderr.endswith("Debian names: python3-sphinx\n")


def test_the_laid_out_files_work_and_uninstall_takes_them_all(tmp_path):
    def script(step):
        subprocess.run([TOP / "scripts/install", step], check=True, cwd=tmp_path,
                       env={"PATH": os.environ["PATH"], "DESTDIR": "an image", "PREFIX": "/opt/x"})
        return [file for file in tmp_path.rglob("*") if not file.is_dir()]

    assert not any(b"@SHARE@" in file.read_bytes() for file in script("install"))
    prefix = tmp_path / "an image/opt/x"
    for program in ("bin/vcom", "bin/ledchain", "share/st-led-vcom/boot-overlays"):
        assert b"usage" in subprocess.check_output([prefix / program, "--help"], env={})
    assert (prefix / "share/doc/st-led-vcom/installing.rst").exists()
    for folder, pattern, place in (("stledvcom", "**/*.py", "stledvcom"),
                                   ("packaging/examples", "*", "examples")):
        ours, installed = ({file.relative_to(top) for file in top.glob(pattern) if file.is_file()}
                           for top in (TOP / "scripts" / folder,
                                       prefix / "share/st-led-vcom" / place))
        assert ours and ours <= installed
    assert script("uninstall") == []


@pytest.mark.parametrize("prefix", ["opt", "/my tools", "/a&b"])
def test_a_prefix_that_would_break_the_udev_rules_is_refused(tmp_path, prefix):
    assert f"PREFIX is '{prefix}'" in said(["scripts/install", "install"], PREFIX=prefix,
                                           DESTDIR=str(tmp_path))
    assert not any(tmp_path.iterdir())


def test_ksrc_names_the_kernel_source(tmp_path, monkeypatch):
    monkeypatch.setenv("KSRC", str(tmp_path))
    with pytest.raises(RigError, match="is not a Linux source tree"):
        kernel.source("6.12")
    (tmp_path / "arch/um").mkdir(parents=True)
    (tmp_path / "arch/um/Kconfig").touch()
    assert kernel.source("6.12") == tmp_path.resolve()
