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


@pytest.mark.parametrize("release, machine, bits, advice", [
    ("6.12.25+rpt-rpi-v8", "aarch64", 32, "arm_64bit=0"),
    ("6.18.1+rpt-rpi-2712", "aarch64", 64, "sudo apt install linux-headers-rpi-2712"),
    ("6.1.0-0-armmp", "armv7l", 32, "sudo apt install linux-headers-6.1.0-0-armmp")])
def test_missing_headers(tmp_path, release, machine, bits, advice):
    for name, body in (("uname", f'[ "$1" = -r ] && echo {release} || echo {machine}'),
                       ("getconf", f"echo {bits}")):
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    assert advice in said(["scripts/packaging/check-headers"],
                          PATH=f"{tmp_path}:{os.environ['PATH']}")


def test_another_distribution_is_told_which_packages_are_missing(tmp_path):
    (tmp_path / "os-release").write_text("ID=fedora\n")
    # A pytest that cannot be imported stands for a missing one.
    (tmp_path / "pytest.py").write_text("raise ImportError\n")
    assert said(["scripts/packaging/need", "test"], OS_RELEASE=str(tmp_path / "os-release"),
                PYTHONPATH=str(tmp_path)).endswith("Debian names: python3-pytest\n")


def test_ksrc_names_the_kernel_source(tmp_path, monkeypatch):
    monkeypatch.setenv("KSRC", str(tmp_path))
    with pytest.raises(RigError, match="is not a Linux source tree"):
        kernel.source("6.12")
    (tmp_path / "arch/um").mkdir(parents=True)
    (tmp_path / "arch/um/Kconfig").touch()
    assert kernel.source("6.12") == tmp_path.resolve()
