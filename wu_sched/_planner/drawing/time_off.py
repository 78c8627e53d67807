"""Shrinking the time off.

A week has 168 hours, and a workshop uses 40 of them. Drawn to scale, the jobs are slivers between
the nights. So we give the axis a scale on which each break is a thin mark. The coordinates stay
what they were, so users can still add to the picture at a date of their choice.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wu_sched._common.arrays import Floats

# The scale is linear between the edges of the breaks, and leaves working time as it is.
Span = tuple[float, float]
NO_BREAKS = np.empty((0, 2))


class Scale(NamedTuple):
    """A map from time to the width of the picture."""

    breaks: Floats = NO_BREAKS
    marks: Floats = NO_BREAKS  # where they are drawn

    def forward(self, times: ArrayLike) -> Floats:
        """Where these times are drawn."""
        if not len(self.breaks):
            return np.asarray(times)
        shifts = (self.marks - self.breaks).ravel()
        return np.asarray(times + np.interp(np.asarray(times), self.breaks.ravel(), shifts))

    def inverse(self, places: ArrayLike) -> Floats:
        """The times that are drawn at these places."""
        return Scale(self.marks, self.breaks).forward(places)

    def padded(self, span: Span) -> Span:
        """The span with a small margin."""
        start, end = self.forward(span)
        margin = (end - start) / 80 or 1
        start, end = self.inverse([start - margin, end + margin])
        return start, end


# A mark grows with the square root of its break, so that lunch, a night and a weekend can be told
# apart. Measured against the working time in view, no mark is wider than 2.5%, and all together no
# wider than 20%.
def shrunk(breaks: Floats, view: Span) -> Scale:
    """The scale on which these merged breaks are thin in this view."""
    lengths, seen = np.diff(breaks).ravel(), np.diff(breaks.clip(*view)).ravel()
    work, roots = view[1] - view[0] - seen.sum(), np.sqrt(lengths)
    if not seen.any() or work < 1e-6 * seen.sum():
        return Scale()
    size = work * min(0.025 / roots[seen > 0].max(), 0.2 / roots[seen > 0].sum())
    lost = np.append(0, np.maximum(lengths - size * roots, 0).cumsum())
    return Scale(breaks, breaks - np.column_stack([lost[:-1], lost[1:]]))
