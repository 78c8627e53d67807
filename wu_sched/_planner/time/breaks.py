"""Breaks and working hours as rows (start, end) in ticks."""

from collections.abc import Sequence
from datetime import datetime, time

import numpy as np

from wu_sched._common.arrays import Ticks, narrow
from wu_sched._jobs import InputError
from wu_sched._planner.model.problem import Shift, working_time
from wu_sched._planner.model.ticks import Grid
from wu_sched._planner.model.values import DAY, MICROSECOND

MOST_YEARS = 1000


def merged(spans: Ticks) -> Ticks:
    """Rows (start, end) that cover the same time as `spans`, in order and apart from each other."""
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not len(spans):
        return spans
    start, end = spans[np.argsort(spans[:, 0])].T
    reach = np.maximum.accumulate(end)
    gap = start[1:] > reach[:-1]
    return np.column_stack([start[np.r_[True, gap]], reach[np.r_[gap, True]]])


def without(spans: Ticks, holes: Ticks) -> Ticks:
    """What is left of merged spans outside the holes."""
    if not len(spans):
        return spans
    first, last = spans[:1, 0], spans[-1:, 1]
    holes = np.minimum(np.maximum(holes, first), last)
    gaps = merged(np.concatenate([spans.ravel()[1:-1].reshape(-1, 2), holes]))
    return merged(np.concatenate([first, gaps.ravel(), last]).reshape(-1, 2))


def time_for(work: int, week: Sequence[Shift]) -> int:
    """A number of ticks that surely holds `work` ticks of working time, wherever it begins."""
    weeks = work // (working_time(week) // MICROSECOND)
    return (weeks + weeks // 8 + 3) * (7 * DAY // MICROSECOND)  # with room for clock changes


def nights(week: Sequence[Shift], grid: Grid, until: int) -> Ticks:
    """The time outside the shifts, as rows (start, end), from tick 0 to `until` at least.

    Each shift is placed by the wall clock, so a night with a clock change gets its true length.
    """
    first, days = grid.moment(0).date(), max(until, 0) // (DAY // MICROSECOND) + 2
    if first.year == 1 or days > min(366 * MOST_YEARS, (datetime.max.date() - first).days - 3):
        raise InputError(
            f"Working hours cannot run over {MOST_YEARS} years, or to the year 1 or 9999."
        )
    midnights = [datetime.combine(first + k * DAY, time(), grid.zone) for k in range(-1, days + 1)]
    shifts = [
        (grid.ticks(midnight + start), grid.ticks(midnight + end))
        for midnight in midnights[:-1]
        for weekday, start, end in week
        if weekday == midnight.weekday()
    ]
    edges = np.r_[0, merged(narrow(shifts).reshape(-1, 2)).ravel(), grid.ticks(midnights[-1])]
    return merged(np.maximum(edges, 0).reshape(-1, 2))
