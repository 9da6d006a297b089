# SPDX-License-Identifier: GPL-2.0
"""What ledchain hands to systemd and Prometheus, judged by their own programs."""

import json
import os
import shlex
import shutil
import subprocess

import pytest

from rig import TOP
from rig.host import debian
from stledvcom import Failure
from stledvcom.ledchain import cli
from stledvcom.ledchain.commands import check
from stledvcom.ledchain.device import chain, health

UNITS = TOP / "scripts/packaging/systemd"


def from_debian(program, package, with_libraries):
    """Unpacked in the cache, as installing these packages would start services."""
    if shutil.which(program):
        return [program]
    if not debian.archives():
        pytest.skip(f"{program} is not installed, and apt knows no Debian archive to fetch from")
    root = debian.unpacked(package, with_libraries=with_libraries)
    libraries = ":".join(f"{root}/{folder}/x86_64-linux-gnu/{more}" for folder in ("lib", "usr/lib")
                         for more in ("", "systemd"))
    return ["env", f"LD_LIBRARY_PATH={libraries}", root / "usr/bin" / program]


def complaints(command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    return done.stdout + done.stderr + (f"exit {done.returncode}" if done.returncode else "")


def test_systemd_accepts_the_units(tmp_path):
    verify = [*from_debian("systemd-analyze", "systemd", True), "verify", "--man=no"]
    for unit in [*UNITS.iterdir(), *UNITS.parent.glob("examples/*.[st]*")]:
        text = unit.read_text().replace("@SHARE@/examples", str(unit.parent))
        (tmp_path / unit.name).write_text(text.replace("@SHARE@", f"{TOP}/scripts"))
    units = sorted(tmp_path.iterdir())

    # Only this folder's units count, and not what the host has installed.
    for name in ("sysinit", "basic", "shutdown", "timers", "sockets"):
        (tmp_path / f"{name}.target").write_text("[Unit]\nDefaultDependencies=no\n")
    env = {**os.environ, "SYSTEMD_UNIT_PATH": str(tmp_path)}
    assert len(units) == 7 and complaints([*verify, *units], env=env) == ""

    timer = tmp_path / "ledchain-dim.timer"
    timer.write_text(timer.read_text().replace("OnBootSec", "OnBoot"))
    assert "OnBoot" in complaints([*verify, *units], env=env)


@pytest.fixture
def chains(tmp_path, monkeypatch):
    """The files of a faulty matrix, a healthy chain, and one that cannot detect."""
    result = {"fault_ignore": "", "fault_cause": "", "fault_age_ms": 93_600_000, "fault_detect": ""}
    for device, label, files in (("spi0.0", 'a "sign" \\ |', {"rows": 2, "faults": 17, **result}),
                                 ("spi0.1", "bar", {"rows": 1, "faults": "", **result}),
                                 ("spi1.0", "plain", {"rows": 1})):
        folder = tmp_path / "driver" / device
        (folder / "leds" / f"{label}::out17").mkdir(parents=True)
        (folder / "frame").write_bytes(bytes(32))
        for name, value in {"label": label, "modalias": "spi:stp16dpp05", **files}.items():
            (folder / name).write_text(f"{value}\n")
    monkeypatch.setattr(chain, "DRIVERS", [tmp_path / "driver"])


def run(*words):
    args = cli.make_parser().parse_args(words)
    return args.run(args)


def test_promtool_accepts_what_the_service_writes(chains, tmp_path):
    promtool = [*from_debian("promtool", "prometheus", False), "check", "metrics"]
    service = (UNITS / "ledchain-metrics.service").read_text().replace("\\\n", "")
    _, *words, path = shlex.split(service.partition("ExecStart=")[2].splitlines()[0])
    assert path.endswith(".prom") and run(*words, str(tmp_path / "ledchain.prom")) == 0

    metrics = (tmp_path / "ledchain.prom").read_text()
    assert complaints(promtool, input=metrics) == ""
    assert complaints(promtool, input=metrics.replace('\\"', '"')) != ""
    assert 'output="17",row="1",column="1",chip="0",pin="OUT1"' in metrics
    assert "ledchain_chains 3" in metrics
    assert [line for line in metrics.splitlines() if "plain" in line] == \
        ['ledchain_can_detect{chain="plain",device="spi1.0"} 0']


def test_every_format_has_the_age(chains, capsys, monkeypatch):
    monkeypatch.setattr(check.time, "time", lambda: 2e9)

    def printed(*words, status=health.OK):
        assert run("check", "-d", "bar", *words) == status
        return capsys.readouterr().out

    assert printed("--cached") == printed("--max-age", "2 days") == \
        "LEDCHAIN OK - bar: no faults, tested 26 h ago | faults=0;;0;0 age=93600s\n"
    assert json.loads(printed("--cached", "--json"))["chains"][0]["age_seconds"] == 93600
    stale = printed("--max-age", "1d", "--prometheus", status=health.UNKNOWN)
    for name, value in (("ok", 0), ("age_seconds", 93600.0), ("timestamp_seconds", 1999906400)):
        assert f'ledchain_detection_{name}{{chain="bar",device="spi0.1"}} {value}\n' in stale
    assert "ledchain_faults{" not in stale
    assert "ledchain_faults{" in printed("--cached", "--prometheus")


def test_the_file_is_replaced_in_one_step(tmp_path):
    path = tmp_path / "ledchain.prom"
    path.write_text("old")
    with open(path) as reader:
        check.replace_file(path, "new")
        assert (reader.read(), path.read_text()) == ("old", "new")
    assert list(tmp_path.iterdir()) == [path]

    os.mkfifo(tmp_path / "pipe")
    for name, message in (("pipe", "not a regular file"), ("none/x", "cannot write .*No such")):
        with pytest.raises(Failure, match=message):
            check.replace_file(tmp_path / name, "new")
