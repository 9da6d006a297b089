# SPDX-License-Identifier: GPL-2.0
"""ledchain.conf as sections of keys, each of which knows its line."""

import difflib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, NoReturn, Optional, TypeVar

from ... import Failure, files

DEFAULT = Path("/etc/ledchain.conf")
MAX_BYTES = 100 * files.KB

WIRING_KEYS = ("module", "order", "turn", "interleave")
PICTURE_KEYS = ("size", "colors", "map", *WIRING_KEYS, "rotate", "mirror", "flip", "font")
DIGIT_KEYS = ("digits", "segments", "colon", "scan")
SPELLINGS = {"colours": "colors", "color": "colors", "colour": "colors", "modules": "module"}

# Neither takes the "; 24" of a list for a comment.
COMMENT = re.compile(r"^[#;].*|\s#.*|\s;(?!\s*\d).*")

Value = TypeVar("Value")


@dataclass
class Section:
    """One that the file lacks has no line and no keys, but the labels of the `others`."""

    path: Path
    line: int = 0
    keys: dict[str, tuple[int, str]] = field(default_factory=dict)
    others: tuple[str, ...] = ()

    def first_of(self, *keys: str) -> Optional[str]:
        return next((key for key in self.keys if key in keys), None)

    def refuse(self, key: Optional[str], why: object) -> NoReturn:
        where = f"{self.keys[key][0]}: {key}" if key in self.keys else self.line
        raise Failure(f"{self.path}:{where}: {why}" if self.line else str(why))

    def get(self, key: str, parse: Callable[[str], Value]) -> Optional[Value]:
        try:
            return parse(self.keys[key][1]) if key in self.keys else None
        except Failure as error:
            self.refuse(key, error)

    def file(self, key: str) -> Optional[Path]:
        return self.get(key, self.path.parent.joinpath)


def yes_or_no(text: str) -> bool:
    for answer, words in ((True, "yes y true on 1"), (False, "no n false off 0")):
        if text.strip().casefold() in words.split():
            return answer
    raise Failure(f"{text.strip()[:60]!r} is neither yes nor no")


def add_key(section: Section, number: int, line: str) -> None:
    match = re.fullmatch(r"([\w-]+)\s*[=:]\s*(.*)", line)
    if not match or not line.replace("\t", " ").replace("\xa0", " ").isprintable():
        raise Failure(f"{line[:60]!r} is neither [label] nor key = value")
    key = SPELLINGS.get(match[1].casefold(), match[1].casefold())
    value = re.sub(r"""^["'“‘](.*)["'”’]$""", r"\1", match[2]).strip()
    if not section.line:
        raise Failure(f"{key[:60]} needs the chain's [label] above it")
    if key not in (known := PICTURE_KEYS + DIGIT_KEYS):
        raise Failure(f"there is no key {key[:60]!r}; use "
                      + ", ".join(difflib.get_close_matches(key[:60], known, 1) or known))
    if key in section.keys:
        raise Failure(f"{key} is already given on line {section.keys[key][0]}")
    if not value:
        raise Failure(f"{key} has no value")
    section.keys[key] = number, value


def parse(path: Path, text: str) -> dict[str, Section]:
    sections: dict[str, Section] = {}
    section = Section(path)
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        try:
            if match := re.fullmatch(r"\[(.+?)\]\s*(?:[#;].*)?", line.strip()):
                if (label := match[1].strip()) in sections:
                    raise Failure(f"[{label}] is already given on line {sections[label].line}")
                section = sections[label] = Section(path, number)
            elif bare := COMMENT.sub("", line.strip()).strip():
                add_key(section, number, bare)
        except Failure as error:
            raise Failure(f"{path}:{number}: {error}") from None
    return sections


def section_of(label: str, path: Optional[Path]) -> Section:
    """Only the default file may be missing."""
    if path is None and not DEFAULT.exists():
        return Section(DEFAULT)
    path = path or DEFAULT
    sections = parse(path, files.read_text(path, MAX_BYTES, "a configuration"))
    alike = (section for name, section in sections.items() if name.casefold() == label.casefold())
    missing = Section(path, others=tuple(sections))
    return sections[label] if label in sections else next(alike, missing)
