# SPDX-License-Identifier: GPL-2.0
"""What a user asks of an LED: a level, a colour, or a colour at a level."""

import contextlib
import re
from typing import NamedTuple, Optional, Sequence

from .. import Failure
from . import colors, values
from .device.chain import COLORS, FULL

# An LED's colours that no mixture gives
UNSEEN = set(COLORS) - set(colors.NAMES) - {"multicolor", "rgb"}


class Light(NamedTuple):
    level: int
    color: Optional[str] = None

    @classmethod
    def parse(cls, text: str) -> "Light":
        """Such as "on", "128", "40%", "orange" or "#ff8000 40%"."""
        words = re.sub(r"\s+%", "%", text.casefold()).split()
        named = [word for word in words if is_color(word)]
        rest = [word for word in words if word not in named]
        if len(named) < 2 and words:
            with contextlib.suppress(Failure):
                return cls(values.level(" ".join(rest)) if rest else FULL, *named)
        raise Failure(f"{text.strip()[:60]!r} is not a level or a colour: give 0 to 255, 0% to "
                      f"100%, on, off, '#rrggbb' or one of {', '.join(colors.NAMES)}")

    def mix(self, parts: Sequence[str]) -> Optional[list[int]]:
        """The intensity of each of an LED's colours. None if they are to stay as they are."""
        if self.color is None:
            return None
        if self.color in parts:
            return [FULL * (part == self.color) for part in parts]
        has = " and ".join(parts)
        if len(parts) < 2:
            raise Failure(f"it cannot be {self.color}, as it is {has or 'no multicolor LED'}")

        wanted = colors.parse(self.color) if self.color not in UNSEEN else None
        primaries = dict(zip(("red", "green", "blue"), wanted or ()))
        if not wanted or any(share and name not in parts for name, share in primaries.items()):
            raise Failure(f"it cannot be {self.color}, as it has only {has}")
        return [primaries.get(part, 0) for part in parts]


def is_color(word: str) -> bool:
    return word in colors.NAMES or word in UNSEEN or bool(re.fullmatch("#([0-9a-f]{3}){1,2}", word))
