# SPDX-License-Identifier: GPL-2.0
"""Running programs and keeping the cache on the host."""

import contextlib
import fcntl
import os
import subprocess
from pathlib import Path
from typing import Iterator, Mapping, Optional, Union

from .. import CACHE, RigError

Word = Union[str, Path]

CORES = len(os.sched_getaffinity(0))
JOBS = f"-j{CORES}"

# What an outer make hands down would steer the kernel's own Makefile.
FROM_MAKE = ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "MAKEOVERRIDES", "ARCH", "CROSS_COMPILE")


def environment(extra: Optional[Mapping[str, str]] = None) -> dict[str, str]:
    env = {name: value for name, value in os.environ.items() if name not in FROM_MAKE}
    env["PATH"] = "/usr/sbin:/usr/bin:/sbin:/bin:" + env.get("PATH", "")
    return {**env, **(extra or {})}


def run(*command: Word, cwd: Optional[Path] = None,
        env: Optional[Mapping[str, str]] = None) -> str:
    """Returns all that a program printed, or raises with the end of it."""
    done = subprocess.run(command, cwd=cwd, env=environment(env), stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          errors="replace")
    if done.returncode:
        tail = "\n".join(done.stdout.splitlines()[-40:])
        raise RigError(f"{' '.join(map(str, command))} failed:\n{tail}")
    return done.stdout


@contextlib.contextmanager
def locked(name: str) -> Iterator[Path]:
    """Yields a folder of the cache, which no other run uses meanwhile."""
    folder = CACHE / name
    folder.mkdir(parents=True, exist_ok=True)
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield folder


def mirror(files: Mapping[Path, Path], into: Path) -> None:
    """Copies the files that differ, so that make rebuilds only those."""
    for name, source in files.items():
        copy, data = into / name, source.read_bytes()
        if not copy.exists() or copy.read_bytes() != data:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(data)
