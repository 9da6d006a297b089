# SPDX-License-Identifier: GPL-2.0
"""Where a text is at each step as it scrolls. A place is a matrix's column, or a digit."""

import itertools
from typing import Callable, Iterator, NamedTuple, Optional, Sequence


class Strip(NamedTuple):
    """A text that is `width` places wide, on a display that has `places`.

    `seen` gives the picture in which a copy of the text starts at each of some places, which may be
    off the left edge.
    """

    width: int
    places: int
    seen: Callable[[Sequence[int]], bytes]

    def pictures(self, again: Callable[[], bool] = lambda: False,
                 gap: Optional[int] = None) -> Iterator[bytes]:
        """From the right until the text has left, a place in each picture.

        Whenever a gap has passed, `again` says whether another copy comes in. By default that is
        when the text has just left.
        """
        period = max(self.width + (self.places if gap is None else gap), 1)
        starts: list[int] = []
        more = True
        for step in itertools.count():
            starts = [start - 1 for start in starts if start > -self.width]
            if more and step % period == 0 and (more := step == 0 or again()):
                starts.append(self.places - 1)
            if not (starts or more):
                return
            yield self.seen(starts)
