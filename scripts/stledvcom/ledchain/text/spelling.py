# SPDX-License-Identifier: GPL-2.0
"""Spells a text with the characters that a display has."""

import re
import unicodedata
from typing import Callable, Optional

from ... import Failure

# Unicode's figure space and punctuation space, which are as wide as a digit and as a colon
BLANK_DIGIT, BLANK_COLON = "\u2007", "\u2008"

TYPOGRAPHY = str.maketrans("−–—‐‑‘’‚“”„º", "-----'''\"\"\"°")

# What neither a character's decomposition nor its name tells
OTHERWISE = {"ß": "ss", "ẞ": "SS", "ŋ": "n", "Ŋ": "N", "ĸ": "k", "ə": "e", "Ə": "E", "ð": "d",
             "Ð": "D", "þ": "th", "Þ": "TH", "ŉ": "'n", "μ": "µ", "µ": "μ", "•": "·", "ʼ": "'",
             "ʻ": "'", "ʾ": "'"}

# 12:34, 2:34, " 2:34" or 12:34:56, perhaps with blanks for its colons
CLOCK = re.compile(r"(?:(?<![^ ]) |(?<![0-9])[0-9]?)[0-9]"
                   rf"(?:[: {BLANK_COLON}][0-5][0-9](?![0-9]))+")


class TooLong(Failure):
    """A text cannot stand, but could scroll."""


def plain(text: str) -> str:
    """Undoes what editors and other programs do to text. Each line break becomes "\\n"."""
    text = unicodedata.normalize("NFC", text).removeprefix("\ufeff").rstrip("\r\n")
    return re.sub(r"[^\S\n]", " ", re.sub(r"\r\n?", "\n", text)).translate(TYPOGRAPHY)


def steady(text: str) -> str:
    """Gives the spaces in a time the width of what they stand for."""
    return CLOCK.sub(lambda time: re.sub("^ ", BLANK_DIGIT, time[0]).replace(" ", BLANK_COLON),
                     text)


def simpler(character: str) -> Optional[str]:
    """What is read in the same way. A raised or lowered digit is not: 10⁴ is no 104."""
    if character in OTHERWISE:
        return OTHERWISE[character]
    if unicodedata.category(character) == "Cf" or "\ufe00" <= character <= "\ufe0f":
        return ""
    if character.isnumeric() and unicodedata.decomposition(character).startswith("<su"):
        return None
    if (compatible := unicodedata.normalize("NFKC", character)) != character:
        return compatible
    if match := re.fullmatch(r"LATIN (SMALL|CAPITAL) (?:LETTER|LIGATURE) (?:[A-Z-]+ )*?"
                             r"([A-Z]|AE|OE)(?: WITH .*| BAR)?", unicodedata.name(character, "")):
        letters = match[2] if match[1] == "CAPITAL" else match[2].lower()
        return letters if letters != character else None
    return None


def spell(text: str, has: Callable[[str], bool], stand_in: Optional[str],
          refusal: Callable[[str], str]) -> str:
    """`refusal` words the error, given a character with its name."""
    def spelled(character: str) -> Optional[str]:
        if has(character):
            return character
        other = simpler(character)
        if other is None or OTHERWISE.get(other) == character:
            return other if other and has(other) else None
        parts = list(map(spelled, other))
        return None if None in parts else "".join(filter(None, parts))

    def refuse(character: str, advice: str) -> Failure:
        name = unicodedata.name(character, f"U+{ord(character):04X}")
        return Failure(refusal(f"{character!r} ({name})") + advice)

    for character in stand_in or "":
        if not has(character):
            raise refuse(character, ", so it cannot stand in")

    shown, latin = [], False
    for character in text:
        # An accent that Unicode could not join to its letter
        if latin and unicodedata.combining(character):
            continue
        latin = unicodedata.name(character, "").startswith("LATIN")
        if (found := spelled(character)) is None and (found := stand_in) is None:
            raise refuse(character, "; --stand-in '?' would show that in its place")
        shown.append(found)
    return "".join(shown)
