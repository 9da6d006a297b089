# SPDX-License-Identifier: GPL-2.0
"""Why a panel failed, in one word each, so that the records can be counted."""

import enum
import re

from .. import Failure


class Cause(enum.Enum):
    FLICKER = "flicker"
    ACCEPT = "accept"
    RANGE = "range"
    MOVING = "moving"
    FLAT = "flat"
    NOISY = "noisy"
    LAG = "lag"
    UNCONFIRMED = "unconfirmed"
    METER = "meter"
    CLIPPED = "clipped"
    REFRESH = "refresh"
    BACKLIGHT = "backlight"
    CHIP = "chip"
    PROTECTED = "protected"
    POWER = "power"
    MISMATCH = "mismatch"
    REMOVED = "removed"
    RECORDS = "records"
    INTERRUPTED = "interrupted"
    OTHER = "other"


# These would fail every panel, so they stop a loop and count against none.
STATION_CAUSES = (Cause.METER, Cause.RECORDS)


class Fault(Failure):
    """A failure whose cause the records name."""

    def __init__(self, cause: Cause, text: str):
        super().__init__(text)
        self.cause = cause


def cause_of(error: BaseException) -> Cause:
    if isinstance(error, KeyboardInterrupt):
        return Cause.INTERRUPTED
    return error.cause if isinstance(error, Fault) else Cause.OTHER


# Records in versions 1 and 2 have only a sentence. The first pattern that fits it decides.
SENTENCES = {
    "^measuring failed": Cause.METER,
    "^the least flicker is": Cause.FLICKER,
    "is outside the accepted": Cause.ACCEPT,
    "at the end of the range": Cause.RANGE,
    "^the curve is flat": Cause.FLAT,
    "^no code is certain": Cause.NOISY,
    "^the meter is too slow": Cause.LAG,
    "did not confirm it": Cause.UNCONFIRMED,
    "write-protected": Cause.PROTECTED,
    "does not answer|programming did not end": Cause.CHIP,
}


def cause_in(sentence: str) -> Cause:
    return next((cause for pattern, cause in SENTENCES.items() if re.search(pattern, sentence)),
                Cause.OTHER)
