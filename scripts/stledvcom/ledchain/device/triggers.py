# SPDX-License-Identifier: GPL-2.0
"""The kernel's LED triggers, and their settings as a table gives them."""

import difflib
import os
import re
import time
from pathlib import Path
from typing import Iterable, Iterator

from ... import Failure, sysfs

# netdev's files for single link speeds. They may appear only once the interface is up.
LINK_SPEEDS = tuple(f"link_{speed}" for speed in (10, 100, 1000, 2500, 5000, 10_000, 25_000,
                                                  40_000, 50_000, 100_000))

# The files of each trigger that has some. Its module is ledtrig-<name>.
FILES = {name: files.split() for name, files in {
    "activity": "invert", "backlight": "inverted", "gpio": "desired_brightness gpio inverted",
    "heartbeat": "invert",
    "netdev": "device_name full_duplex half_duplex interval link rx rx_err tx tx_err "
              + " ".join(LINK_SPEEDS),
    "oneshot": "delay_off delay_on invert shot", "pattern": "hr_pattern pattern repeat",
    "timer": "delay_off delay_on", "transient": "activate duration state",
    "tty": "cts dcd dsr rng rx ttyname tx"}.items()}
TEXT_FILES = ("device_name", "hr_pattern", "pattern", "ttyname")

NAMES = (*FILES, "actpwr", "audio-micmute", "audio-mute", "bluetooth-power", "cpu", "default-on",
         "disk-activity", "disk-read", "disk-write", "flash", "input", "input-events",
         "kbd-capslock", "kbd-numlock", "kbd-scrolllock", "mtd", "nand-disk", "panic",
         "rc-feedback", "rfkill-any", "rfkill-none", "torch", "usb-gadget", "usb-host", "usbport")
NUMBERED = r"(cpu|mmc|rfkill)\d+|hci\d+-power|phy\d+(tx|rx|assoc|radio|tpt)"

# Not a trigger's settings: the LED's own files
OWN_FILES = {"brightness", "multi_intensity", "trigger", "uevent"}

# Writing one of these undoes another, or means nothing before it, so they go first.
FIRST = ("device_name", "pattern", "hr_pattern", "hw_pattern")

# The transient trigger's timer starts only once it has a duration.
LAST = ("activate",)

# udev cuts a value at 511 bytes.
MAX_SETTINGS_BYTES = 500

UDEV_PATIENCE_S = 10

FILE = r"(?:ports/[\w.-]*)?\w+"
SETTING = re.compile(rf"""({FILE})\s*=\s*(?:["“]([^"”]*)["”]|'([^']*)'|(.*?))"""
                     rf"(?:[\s,;]+(?={FILE}\s*=)|[\s,;]*\Z)", re.ASCII)


def is_known(name: str) -> bool:
    return name in NAMES or bool(re.fullmatch(NUMBERED, name))


def turn_of(file: str) -> tuple[bool, bool]:
    """Sorts a trigger's files into an order in which they can be written."""
    return file not in FIRST, file in LAST


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(word[:60].lower(), list(known), 1)
    return f"unknown {kind} {word[:60]!r}" + (f"; did you mean {near[0]!r}?" if near else "")


def offered(led: Path) -> list[str]:
    """Empty in a kernel without triggers."""
    return [word.strip("[]") for word in (sysfs.read_optional(led / "trigger") or "").split()]


def selected(led: Path) -> str:
    return sysfs.chosen(sysfs.read_optional(led / "trigger") or "") or "none"


def why_lacking(trigger: str, present: list[str]) -> str:
    if trigger in (*FILES, "default-on"):
        return (f"this kernel has no trigger {trigger!r}; try 'sudo modprobe ledtrig-{trigger}', "
                "and list that module in /etc/modules")
    if is_known(trigger):
        return f"this kernel has no trigger {trigger!r}, or lacks the device that brings it"
    return unknown("trigger", trigger, (*present, *NAMES))


def parse_settings(text: str, trigger: str) -> dict[str, str]:
    """ "link=1 pattern=0 10 255 10" gives two files. A value ends where the next name begins."""
    if len(text.encode()) > MAX_SETTINGS_BYTES:
        raise Failure(f"the settings are longer than {MAX_SETTINGS_BYTES} bytes")
    text, settings = " ".join(text.split()), {}
    while text:
        if not (match := SETTING.match(text)) or not text.isprintable():
            raise Failure(f"the setting {text!r} is not a file and its value, such as link=1")
        name, value = match[1].lower(), match[2] or match[3] or match[4]
        if name in OWN_FILES:
            raise Failure(f"{name} is no setting of a trigger; use the columns trigger and default")
        if name in settings:
            raise Failure(f"the setting {name} is there twice")
        if not value:
            raise Failure(f"the setting {name} has no value")
        if name in FILES.get(trigger, ()) and name not in TEXT_FILES and \
                not re.fullmatch("-?[0-9]+", value):
            raise Failure(f"the setting {name} takes a whole number, not {value!r}")
        if name == "device_name" and " " in value:
            raise Failure(f"device_name {value!r} has a space; give each setting a value, as in "
                          "link=1")
        settings[name], text = value, text[match.end():]
    if settings and not trigger:
        raise Failure("settings are a trigger's, and the row has none")
    modes = [name for name in ("link", *LINK_SPEEDS)
             if trigger == "netdev" and int(settings.get(name, 0))]
    if "link" in modes and modes[1:]:
        raise Failure(f"link is for every speed, so the kernel refuses it beside {modes[1]}")
    return {name: settings[name] for name in sorted(settings, key=turn_of)}


def doubts(trigger: str, settings: dict[str, str]) -> Iterator[str]:
    """What may be right on a kernel that has more than these lists know."""
    if trigger and not is_known(trigger):
        yield unknown("trigger", trigger, NAMES)
    elif trigger != "usbport":
        files = FILES.get(trigger, [])
        yield from (unknown(f"{trigger} setting", name, files)
                    for name in settings if name not in files)
    if trigger == "netdev" and not ("device_name" in settings
                                    and settings.keys() - {"device_name", "interval"}):
        yield ("a netdev LED stays dark until it knows what to show: give it settings such as "
               "device_name=eth0 link=1 rx=1")


def write_setting(file: Path, value: int) -> None:
    """A trigger's files are new, and only root may write them until udev has seen them."""
    deadline = time.monotonic() + UDEV_PATIENCE_S
    while not os.access(file, os.W_OK) and time.monotonic() < deadline:
        time.sleep(0.02)
    sysfs.write(file, value)
