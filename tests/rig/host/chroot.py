# SPDX-License-Identifier: GPL-2.0
"""Minimal Debian systems in the cache, for what must not or cannot run on the host's."""

import contextlib
import shutil
import tempfile
from pathlib import Path
from typing import Iterator

from . import debian
from .kernel import digest
from .programs import locked, run

# In a mount namespace of its own, so that nothing stays mounted
ENTER = """
root=$1 script=$2
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
exec chroot "$root" /usr/bin/env -i HOME=/root LANG=C.UTF-8 \\
    PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \\
    DEBIAN_FRONTEND=noninteractive sh -ec "$script"
"""


def inside(root: Path, script: str) -> str:
    """Runs shell commands there."""
    return run("unshare", "--mount", "sh", "-ec", ENTER, "sh", root, script)


def system(name: str, suites: tuple[str, ...], packages: list[str]) -> Path:
    """The first suite is the system's; the others are more sources for the packages."""
    with locked(f"roots/{name}-{digest(suites, packages)}") as folder:
        root = folder / "root"
        if not (folder / "done").exists():
            shutil.rmtree(root, ignore_errors=True)
            # It is made anew after a crash, so dpkg need not wait for the disk.
            (root / "etc/dpkg/dpkg.cfg.d").mkdir(parents=True)
            (root / "etc/dpkg/dpkg.cfg.d/unsafe-io").write_text("force-unsafe-io\n")
            run("debootstrap", "--variant=minbase", f"--keyring={debian.KEYRING}", suites[0], root,
                debian.archive())
            (root / "etc/apt/sources.list").write_text(debian.sources(suites))
            for setting in ("/etc/hosts", "/etc/resolv.conf"):
                shutil.copy(setting, root / "etc")
            inside(root, "apt-get update; apt-get -y --no-install-recommends install "
                   + " ".join(packages) + "; apt-get clean")
            (folder / "done").touch()
    return root


@contextlib.contextmanager
def copy_of(root: Path) -> Iterator[Path]:
    """Its /usr is made of hard links: replace files there, as dpkg does, and never write to one."""
    with tempfile.TemporaryDirectory(dir=root.parent) as folder:
        copy = Path(folder)
        copy.chmod(0o755)
        run("cp", "-a", *(entry for entry in root.iterdir() if entry.name != "usr"), copy)
        run("cp", "-al", root / "usr", copy)
        yield copy
