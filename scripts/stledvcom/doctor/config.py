# SPDX-License-Identifier: GPL-2.0
"""The lines of config.txt that concern a family's overlays, and the mistakes in them."""

import contextlib
import difflib
import re
import unicodedata
from dataclasses import replace
from typing import Iterator, Optional

from .. import Failure, dtbo
from ..bootconfig import LINE_LIMIT, Config, Entry, Line, Parameter
from ..devicetree import TREE
from . import Family, Finding

# The parameters of the Pi's own tree, which a dtparam line may set after any overlay
BASE_PARAMETERS = TREE / "__overrides__"
SCALES = {"k": 10**3, "K": 10**3, "M": 10**6, "V": 10**6, "mV": 10**3}


def mistake(line: Line, cause: str, text: str) -> Finding:
    return Finding(cause, text, place=line.place)


def lines(entry: Entry) -> list[Line]:
    return list(dict.fromkeys([entry.line, *(parameter.line for parameter in entry.parameters)]))


def comment(line: Line) -> str:
    """What was meant as a comment. A label may have a # of its own."""
    match = re.search(r"\s#.*" if "label=" in line.text else r"\s*#.*", line.text)
    return match[0] if match else ""


def odd_characters(line: Line) -> list[re.Match[str]]:
    """Those that a web page or a word processor brings. A label and a comment may have any."""
    text = re.sub(r"(?<=label=)[^,]*", lambda label: "x" * len(label[0]),
                  line.text.removesuffix(comment(line)))
    return list(re.finditer(r"[^\t -~]", text))


def look_alike(character: str) -> str:
    if unicodedata.category(character) == "Pd" or character == "\N{MINUS SIGN}":
        return "-"
    return re.sub("[^!-~]", "", unicodedata.normalize("NFKD", character))


def retyped(line: Line) -> Line:
    letters = list(line.text)
    for odd in odd_characters(line):
        letters[odd.start()] = look_alike(odd[0])
    return replace(line, text="".join(letters))


def plain_number(text: str) -> str:
    """What to write for "10M", "24.9k" or "9V"; empty if that is not clear."""
    match = re.fullmatch(r"(-?\d+(?:\.\d+)?) ?(k|K|M|V|mV)(?:Hz|Ω|ohms?)?", text, re.ASCII)
    return str(round(float(match[1]) * SCALES[match[2]])) if match else ""


def check_value(parameter: Parameter, data: bytes) -> Iterator[Finding]:
    for rule in dtbo.rules(data):
        if rule.switches_fragments:
            continue
        try:
            value = rule.translate(parameter.value)
            if rule.is_flag or rule.offset is not None:
                number = dtbo.number(value)
                if re.fullmatch(r"0\d+", value) and number != int(value):
                    yield mistake(parameter.line, "bad value", f"'{parameter.word}' means "
                                  f"{number}, as a leading 0 makes a number octal.")
                    return
        except ValueError as error:
            better = plain_number(parameter.value)
            yield mistake(parameter.line, "bad value", f"'{parameter.word}' is ignored: {error}."
                          + (f" Write '{parameter.name}={better}'." if better else ""))
            return


class Review:
    """`ours` are the entries of the family's overlays, a user's own included, in any section."""

    def __init__(self, config: Config, family: Family):
        self.config, self.family = config, family
        self.entries = config.entries()
        # The boot partition is FAT, where letter case does not matter.
        pattern = config.overlay_file("*")
        self.files = {file.name[len(pattern.name) - len("*.dtbo"):-len(".dtbo")].lower(): file
                      for file in pattern.parent.glob(pattern.name)}
        self.names = [*family.overlays,
                      *(name for name, file in sorted(self.files.items()) if name not in
                        family.overlays and family.compatible.encode() in self._read(name))]
        self.ours = [entry for entry in self.entries if self._name(entry) in self.names]
        self.active = [entry for entry in self.ours if not entry.line.excluded_by]

    def _read(self, name: str) -> bytes:
        """Empty if it is missing, or cannot be an overlay."""
        with contextlib.suppress(KeyError, Failure):
            if self.files[name].is_file():
                return dtbo.read(self.files[name])
        return b""

    @staticmethod
    def _name(entry: Entry) -> str:
        return re.split(r"\s*#", entry.name)[0].lower().removesuffix(".dtbo")

    def parameters(self, entry: Entry) -> Optional[dict[str, bytes]]:
        """Those that the entry's overlay has; None if it cannot be read."""
        with contextlib.suppress(ValueError):
            return dtbo.parse(self._read(self._name(entry))).get("/__overrides__", {})
        return None

    def targets(self, entry: Entry) -> list[str]:
        """The labels of the Pi's tree that the entry's overlay refers to, such as "spi0"."""
        with contextlib.suppress(ValueError):
            return list(dtbo.parse(self._read(self._name(entry))).get("/__fixups__", {}))
        return []

    def typed(self, names: tuple[str, ...], values: list[int]) -> list[Parameter]:
        """The parameters of those names that were given one of those values."""
        found = []
        for entry in self.active:
            for parameter in {each.name: each for each in entry.parameters}.values():
                with contextlib.suppress(ValueError):
                    if parameter.name in names and dtbo.number(parameter.value) % 2**32 in values:
                        found.append(parameter)
        return found

    def mistakes(self) -> Iterator[Finding]:
        understood = {line for entry in self.ours for line in lines(entry)}
        pasted = set()
        for line in self.config.lines:
            if line.excluded_by:
                continue
            if odd_characters(line) and (line in understood or self._meant(retyped(line))):
                pasted.add(line.place)
                yield self._pasted(line)
            elif line not in understood and not self._loads(line) and (meant := self._meant(line)):
                yield mistake(line, "bad line", f"'{line.text}' is ignored. Did you mean "
                                                f"'{meant}'?")
        for entry in self.entries:
            if not entry.line.excluded_by:
                check = self._check_entry if entry in self.active else self._check_strays
                # A character that is no letter spoils its word, which needs no second report.
                yield from (each for each in check(entry) if each.place not in pasted)

    def _loads(self, line: Line) -> bool:
        return line.key == "dtoverlay" and line.value.split(",")[0].lower() in self.files

    def _meant(self, line: Line) -> str:
        """The line as it should be, if it was meant to load one of our overlays."""
        match = re.fullmatch(r"(?:(?:dt|device_tree)\w+\s*[=:\s]\s*)?([\w-]+)[.,:\s]*(.*)",
                             line.text, re.I)
        # Only a dtoverlay line is surely about an overlay, so only there is a near miss enough.
        cutoff = 0.85 if line.key == "dtoverlay" and not self._loads(line) else 1
        if not match or not (near := difflib.get_close_matches(match[1].lower().replace("_", "-"),
                                                               self.names, 1, cutoff)):
            return ""
        return "dtoverlay=" + ",".join(filter(None, (*near, *match[2].split("#")[0].split())))

    def _pasted(self, line: Line) -> Finding:
        odd = odd_characters(line)[0]
        plain, name = look_alike(odd[0]), unicodedata.name(odd[0], "a control character")
        remedy = f"Type a plain '{plain}' in its place." if plain else "Type the line anew."
        return mistake(line, "bad line", f"'{line.text}' has U+{ord(odd[0]):04X} ({name}) as its "
                       f"character {odd.start() + 1}, which the firmware does not understand. "
                       + remedy)

    def _check_entry(self, entry: Entry) -> Iterator[Finding]:
        for line in lines(entry):
            if comment(line):
                yield mistake(line, "trailing comment", f"'{comment(line).strip()}' is read as a "
                              "part of the line. Put it on a line of its own.")
            elif line.lost:
                yield mistake(line, "line too long", f"it is cut at {LINE_LIMIT} characters, "
                              f"before '{line.lost}'. Move the rest to a dtparam= line below it.")

        known = self.parameters(entry)
        if known is None:
            name = self._name(entry)
            state = "damaged" if name in self.files else "missing"
            what = "st-led-vcom" if name in self.family.overlays else "it"
            yield mistake(entry.line, "no overlay",
                          f"{self.config.overlay_file(name)} is {state}: install {what} again.")
            return
        for parameter in entry.parameters:
            line = parameter.line
            # The word that a comment or the cut spoils has been reported with its line.
            if (comment(line) or line.lost) and parameter.word not in \
                    line.value.removesuffix(comment(line)).split(",")[:-1]:
                continue
            if parameter.name in known:
                yield from check_value(parameter, known[parameter.name])
            elif not (BASE_PARAMETERS / parameter.name).is_file():
                yield from self._unknown(entry, parameter, list(known))

    def _unknown(self, entry: Entry, parameter: Parameter, known: list[str]) -> Iterator[Finding]:
        meant = parameter.name.rpartition(".")[2].strip().lower()
        near = difflib.get_close_matches(meant, known, 1, 0.7)
        # Without the list of the base tree's parameters, a dtparam line may well be one of them.
        if parameter.line.key == "dtparam" and not near and not BASE_PARAMETERS.is_dir():
            return
        advice = f"Did you mean '{near[0]}'?" if near else f"It has: {', '.join(known) or 'none'}."
        if parameter.name != parameter.name.strip():
            advice += " A line may hold no spaces."
        yield mistake(parameter.line, "unknown parameter", f"'{parameter.word}' is ignored, as "
                      f"{self._name(entry)} has no '{parameter.name}'. {advice}")

    def _check_strays(self, entry: Entry) -> Iterator[Finding]:
        """Finds our parameters on a dtparam line that continues something else."""
        theirs = self.parameters(entry) if entry.name else {}
        for parameter in entry.parameters:
            if theirs is None or parameter.line.key != "dtparam" or parameter.name in theirs or \
                    (BASE_PARAMETERS / parameter.name).is_file():
                continue
            for ours in self.active:
                if parameter.name in (self.parameters(ours) or {}):
                    yield mistake(parameter.line, "stray parameter", f"'{parameter.word}' goes to "
                                  f"{entry.name or 'the Pi itself'}. Move it directly below "
                                  f"{ours.line.place}.")
                    break

    def why_no_node(self) -> Finding:
        lead = "the device tree has no such chip."
        if self.active:
            entry = self.active[0]
            return mistake(entry.line, "no overlay", f"{lead} This line names {entry.name}: "
                           "reboot, and if that does not help, read 'sudo vclog -m'.")
        if self.ours:
            line = self.ours[0].line
            return mistake(line, "no overlay", f"{lead} This line is under {line.excluded_by}, "
                           "which does not apply to this Pi: put [all] above it, and reboot.")
        name = (self.names[len(self.family.overlays):] or self.names)[0]
        return Finding("no overlay", f"{lead} Add 'dtoverlay={name}' to {self.config.file}, under "
                                     "[all], and reboot.")
