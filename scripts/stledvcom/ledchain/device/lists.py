# SPDX-License-Identifier: GPL-2.0
"""The driver's lists of outputs, which can be longer than a page and change between two."""

import os
import time
from pathlib import Path
from typing import Optional

from ... import Failure, sysfs

# A list changes at most once in a detection, which takes far longer than a read.
ATTEMPTS = 5


def read_pages(path: Path) -> list[bytes]:
    """Stops at the newline: a read beyond it could bring the tail of a newer, longer list."""
    pages: list[bytes] = []
    with open(path, "rb", buffering=0) as file:
        while not pages or pages[-1] and not pages[-1].endswith(b"\n"):
            pages.append(os.read(file.fileno(), 65536))
    return pages


def read_if_steady(path: Path, age: Optional[Path]) -> Optional[bytes]:
    """
    None if the list may have changed between two of its pages.

    A detection resets the age, which then has grown by less than the time that the reading took.
    A write to fault_ignore leaves the age alone, so the list is also read twice and compared.
    """
    before_ms = int(sysfs.read(age)) if age else 0
    started = time.monotonic()
    pages = read_pages(path)
    if len(pages) > 1:
        if read_pages(path) != pages:
            return None
        passed_ms = int((time.monotonic() - started) * 1000)
        if age and int(sysfs.read(age)) < before_ms + passed_ms:
            return None
    return b"".join(pages)


def read_whole(path: Path, age: Optional[Path] = None) -> str:
    """Never a mixture of two lists. `age` is the file with the list's age, if it has one."""
    for _ in range(ATTEMPTS):
        if (text := read_if_steady(path, age)) is not None:
            return text.decode()
    raise Failure(f"{path} changed during each of {ATTEMPTS} readings")
