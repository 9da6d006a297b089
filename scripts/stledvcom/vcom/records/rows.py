# SPDX-License-Identifier: GPL-2.0
"""What a row of the records means, also after a spreadsheet has spelt its cells anew."""

import contextlib
import math
import re
import unicodedata
from datetime import datetime
from typing import NamedTuple, Optional

from ... import Failure
from ..causes import cause_in

# A file needs only the seven columns of version 1. Version 2 has eight, version 3 fifteen.
COLUMNS = ["time", "serial", "label", "result", "code", "millivolts", "measurements", "flicker",
           "cause", "command", "station", "initial_code", "accept_min", "accept_max",
           "max_flicker", "duration"]
NEEDED = COLUMNS[:7]

# A record is on the disk as UNSURE before its store begins. The two are equally long, so
# correcting it needs no more space.
STORED, UNSURE = "stored", "unsure"
# A check has seen a power cycle bring the code back, or has only found it in the DAC.
VERIFIED, CHECKED = "verified", "checked"
SET, FAILED = "set", "failed"

# How a GS1 code's separator is written, as spreadsheets and keyboards have no such character
GROUP_SEPARATOR = "<GS>"

# The two ways to read 01/02/2026
DATE_ORDERS = ("%d/%m", "%m/%d")


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    broken: bool  # it ends inside quotes, or inside a letter

    def cell(self, column: str) -> str:
        return self.cells.get(column, "")

    @property
    def result(self) -> str:
        """Without a failure's reason."""
        return self.cell("result").partition(":")[0].strip().lower()

    @property
    def is_cut(self) -> bool:
        """Our rows have a time, and a count after the code. Typed ones may have neither."""
        return bool(self.broken or self.cell("time")) and not self.cell("measurements")

    @property
    def tells_of_store(self) -> bool:
        """A cut row does so too, unless what is left of its result says otherwise."""
        if self.is_cut:
            return STORED.startswith(self.result) or UNSURE.startswith(self.result)
        return self.result in (STORED, UNSURE)

    @property
    def cause(self) -> str:
        """Where a file has no column for it, the word follows the reason, or is told from that."""
        reason = self.cell("result").partition(":")[2].strip()
        tagged = re.search(r" \[([a-z]+)\]$", reason)
        return self.cell("cause").lower() or (tagged[1] if tagged else cause_in(reason).value)


def tidy(text: str) -> str:
    """An accented letter has two spellings in Unicode, and programs differ in which they write."""
    return unicodedata.normalize("NFC", text.strip())


def check_name(text: str, what: str) -> str:
    name = tidy(text).replace("\x1d", GROUP_SEPARATOR)
    if not 0 < len(name.replace(GROUP_SEPARATOR, " ")) <= 128 or not name.isprintable():
        raise Failure(f"{what} is 1 to 128 printable characters, and {name[:40]!r} is not")
    return name


def check_serial(text: str) -> str:
    return check_name(text, "a serial number")


def as_text(value: str) -> str:
    """Keeps a spreadsheet from taking it for a formula."""
    return "'" + value if value.startswith(("=", "+", "-", "@", "'")) else value


def without_zeros(serial: str) -> str:
    """What a spreadsheet makes of a serial number that is all digits."""
    return (serial.lstrip("0") or "0") if serial.isdecimal() else serial


def is_rounded(cell: str) -> bool:
    """Whether a spreadsheet has written a long serial number with an exponent."""
    return bool(re.fullmatch(r"[0-9]([.,][0-9]+)?E\+[0-9]+", cell, re.I))


def looks_rounded(cell: str, serial: str) -> bool:
    """Whether a spreadsheet that took `serial` for a number could have made `cell` of it."""
    with contextlib.suppress(ValueError):
        return cell != serial.zfill(len(cell)) and math.isclose(
            float(cell.replace(",", ".")), float(serial),
            rel_tol=0.005 if is_rounded(cell) else 1e-14)
    return False


def whole_number(cell: str) -> Optional[int]:
    match = re.fullmatch(r"([0-9]{1,20})([.,]0*)?", cell)
    return int(match[1]) if match else None


def moment(text: str, order: str = DATE_ORDERS[0]) -> Optional[float]:
    """The POSIX time of a cell, as we write it or as a spreadsheet does."""
    with contextlib.suppress(ValueError, OverflowError):
        return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()
    clock = ("%I" if text[-1:] in "Mm" else "%H") + ":%M" + ":%S" * (text.count(":") > 1) \
        + " %p" * (text[-1:] in "Mm")
    for date in ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", f"{order}/%Y", f"{order}/%y"):
        if date[2] in text:
            with contextlib.suppress(ValueError, OverflowError):
                return datetime.strptime(text, f"{date} {clock}").timestamp()
    return None
