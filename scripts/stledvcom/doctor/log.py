# SPDX-License-Identifier: GPL-2.0
"""What the kernel has said about a device."""

import contextlib
import os
from typing import NamedTuple, Optional

WARNING = 4


class Message(NamedTuple):
    level: int
    text: str


def about(device: str) -> Optional[list[Message]]:
    """Since the boot or "dmesg -C". None if this user may not read the log."""
    try:
        fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return None
    os.lseek(fd, 0, os.SEEK_DATA)
    messages: list[Message] = []
    with open(fd, "rb", buffering=0) as log:
        while True:
            # The log may overwrite the next record while we read.
            with contextlib.suppress(BrokenPipeError):
                if not (record := log.read(8192)):
                    return messages
                fields, _, text = record.decode(errors="replace").split("\n")[0].partition(";")
                if said := text.partition(f" {device}: ")[2]:
                    messages.append(Message(int(fields.split(",")[0]) & 7, said))
