# SPDX-License-Identifier: GPL-2.0
"""The udev rule that gives a table's triggers their settings."""

from ..device import triggers
from .ledtable import Led

OURS = 'DRIVERS=="leds-stp16-gpio|leds-stp16-spi"'
TEMPLATE = """\
# SPDX-License-Identifier: GPL-2.0
# The settings of the triggers of the overlay {name}, written by "ledchain overlay".
SUBSYSTEM!="leds", GOTO="ledchain_end"
ACTION!="add|change", GOTO="ledchain_end"

# Each LED gets them once, so that they do not undo what is set later.
IMPORT{{db}}="LEDCHAIN_SETTINGS"
ENV{{LEDCHAIN_SETTINGS}}=="done", GOTO="ledchain_end"

{modules}
# A new LED has no trigger yet, and a "change" follows. An "add" that udev itself has asked for is
# of an LED that was there before udev started.
ACTION=="add", ENV{{SYNTH_UUID}}=="", GOTO="ledchain_end"

{leds}
LABEL="ledchain_end"
"""

# What udev would take for a pattern, or for the "|" between two. It has no escape for the latter,
# which is therefore given as what no other character is. It reads a name's "!" as "/".
LITERALS = str.maketrans({"*": "[*]", "?": "[?]", "[": "[[]", "\\": "[\\\\]", "|": "[! -{}~]",
                          "!": "/"})


def quoted(text: str) -> str:
    """Only a string with an "e" in front can have a backslash in every place."""
    return "e" * ("\\" in text) + '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def line_for(led: Led) -> str:
    """The script link-speeds, which the package's own rule runs, writes the files that are late."""
    speeds = {name: value for name, value in led.settings.items()
              if led.trigger == "netdev" and name in triggers.LINK_SPEEDS}
    settings = {name: value for name, value in led.settings.items() if name not in speeds}
    # The trigger is there once one of its files is, and that must not be a misspelt one.
    files = triggers.FILES.get(led.trigger, [])
    proof = "device_name" if speeds else min(settings, key=lambda name: name not in files)
    writes = "".join(f"ATTR{{{name}}}={quoted(value.replace('$', '$$').replace('%', '%%'))}, "
                     for name, value in settings.items())
    if wanted := [name for name, value in speeds.items() if int(value)]:
        writes += f'ENV{{LEDCHAIN_SPEEDS}}="{" ".join(wanted)}", '
    return (f'KERNEL=={quoted(led.name.translate(LITERALS))}, {OURS}, TEST=="{proof}", \\\n'
            f'  {writes}ENV{{LEDCHAIN_SETTINGS}}="done"\n')


def text(name: str, leds: list[Led]) -> str:
    """Empty if no LED has settings."""
    leds = [led for led in leds if led.settings]
    # The kernel does not load every trigger's module by itself.
    modules = "".join(f'ACTION=="add", {OURS}, RUN{{builtin}}+="kmod load ledtrig-{trigger}"\n'
                      for trigger in sorted({led.trigger for led in leds})
                      if trigger in (*triggers.FILES, "usbport"))
    return TEMPLATE.format(name=name, modules=modules,
                           leds="".join(map(line_for, leds))) if leds else ""
