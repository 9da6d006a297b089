# SPDX-License-Identifier: GPL-2.0
"""One boot of User-Mode Linux on the emulated board, seen from the host."""

import codecs
import contextlib
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Optional

from .. import PYTHONPATH, SPLAT, options_off, seed
from .programs import CORES, environment
from .kernel import Kernel

# More than the host has would spin on locks whose holders are not running.
CPUS = min(max(CORES, 2), 4)

FRAMEBUFFER = ("video=vfb:640x480-32", f"vfb.videomemorysize={4 << 20}")

# The date is fixed, at 2026. The tick never rests, or the kernel's own timers would decide when
# there is an interrupt, and those depend on all that has happened since the boot.
VIRTUAL_TIME = ["time-travel=inf-cpu", f"time-travel-start={1767225600 * 10 ** 9}", "nohz=off"]

running: set["subprocess.Popen[bytes]"] = set()


@dataclass
class Outcome:
    status: Optional[int]
    console: str
    problems: list[str]
    files: dict[str, bytes] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return self.status == 0 and not self.problems


def module(name: str, *arguments: str) -> list[str]:
    """The command that runs a module of the rig's guest half."""
    return [sys.executable, "-m", f"rig.guest.{name}", *arguments]


def stop(machine: "subprocess.Popen[bytes]") -> None:
    # UML is several processes, all in the group that was made for it.
    with contextlib.suppress(ProcessLookupError):
        os.killpg(machine.pid, signal.SIGKILL)


def stop_all() -> None:
    """For an interrupted run, whose other threads would wait for their machines."""
    for machine in list(running):
        stop(machine)


def echo(text: str) -> None:
    print(text, end="", flush=True)


def follow(machine: "subprocess.Popen[bytes]", output: Path, show: Callable[[str], None],
           patience: float) -> bool:
    """Passes the guest's output on until it powers off. False if it goes silent for too long."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    heard = time.monotonic()
    with open(output, "rb") as stream:
        while time.monotonic() - heard < patience:
            ended = machine.poll() is not None
            data = stream.read()
            if data:
                heard = time.monotonic()
                show(decoder.decode(data))
            if ended:
                return True
            time.sleep(0.02)
    return False


def judge(folder: Path, hung: bool) -> Outcome:
    console = (folder / "console").read_text(errors="replace")
    files = {str(file.relative_to(folder / "out")): file.read_bytes()
             for file in (folder / "out").rglob("*") if file.is_file()}
    status = int(files["status"]) if files.get("status") else None

    problems = []
    lines = console.splitlines()
    first = next((i for i, line in enumerate(lines) if SPLAT.search(line)), None)
    if first is not None:
        problems.append("the kernel complained:\n" + "\n".join(lines[first:first + 90]))
    if files.get("leaks"):
        problems.append("the kernel leaked memory:\n" + files["leaks"].decode()[:6000])
    if hung or status is None:
        problems.append(("the machine hung" if hung else "the machine did not finish")
                        + "; its console ended:\n" + "\n".join(lines[-20:]))
    return Outcome(status, console, problems, files)


def boot(kernel: Kernel, command: list[str], *, virtual_time: bool = True,
         show: Callable[[str], None] = echo, env: Optional[dict[str, str]] = None,
         leaks: bool = True, interactive: bool = False, board: bool = True,
         patience: float = 300, core: Optional[int] = None) -> Outcome:
    """
    Runs a program of the host inside a new machine, which sees the host's files read-only.
    A machine with one CPU is faster on one `core`, as its processes wake each other in turn.
    """
    virtual_time = virtual_time and kernel.has_virtual_time
    with tempfile.TemporaryDirectory(prefix="st-led-vcom-") as name:
        folder = Path(name)
        (folder / "out").mkdir()
        (folder / "out/output").touch()
        (folder / "job.json").write_text(json.dumps({
            "command": command, "products": str(kernel.products),
            "env": {"SEED": str(seed()), "PYTHONHASHSEED": "0", "RIG_TREE": str(kernel.tree),
                    **options_off(), **(env or {})},
            "virtual_time": virtual_time, "leaks": leaks, "interactive": interactive,
            "board": board}))
        (folder / "init").write_text(
            f"#!/bin/sh\nexport PYTHONPATH={shlex.quote(PYTHONPATH)}\n"
            f"exec {shlex.join(module('init', name))}\n")
        (folder / "init").chmod(0o755)

        with open(folder / "console", "wb") as console:
            words = [str(kernel.build / "linux"), "mem=1G", "rootfstype=hostfs", "ro",
                     f"init={folder / 'init'}", f"dtb={kernel.products / 'board.dtb'}",
                     f"uml_dir={folder}", "con=null", "con0=null,fd:2",
                     "loglevel=7", "kunit.enable=1", "kunit.autorun=1",
                     "printk.devkmsg=on", "no_console_suspend", *FRAMEBUFFER]
            words += VIRTUAL_TIME if virtual_time else []
            if kernel.has("SMP"):
                words += [f"ncpus={CPUS}", "seccomp=on", "rcupdate.rcu_expedited=1"]
            elif core is not None:
                words = ["taskset", "-c", str(sorted(os.sched_getaffinity(0))[core]), *words]
            words += ["con1=fd:0,fd:1"] if interactive else []
            machine = subprocess.Popen(
                words, env=environment(), stderr=console, start_new_session=True,
                stdin=None if interactive else subprocess.DEVNULL,
                stdout=None if interactive else console)
        running.add(machine)
        try:
            finished = follow(machine, folder / "out/output", show,
                              float("inf") if interactive else patience)
        finally:
            stop(machine)
            running.remove(machine)
            machine.wait()
        return judge(folder, not finished)
