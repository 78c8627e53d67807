"""The problem: all that the user has said, in the user's own units.

A variation, such as the same week without its overtime, is a copy with one field replaced.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import Ints, Mask
from wu_sched._common.kinds import FREE
from wu_sched._common.notes import Note
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.source import NO_SOURCE, Source
from wu_sched._planner.model.values import DAY, MINUTE


class Shift(NamedTuple):
    """A weekly stretch of work, by the wall clock from the midnight that begins its day."""

    weekday: int  # Monday is 0
    start: timedelta
    end: timedelta


def working_time(week: Iterable[Shift]) -> timedelta:
    """The working time in a week. Shifts that overlap count once."""
    minutes = {
        minute % (7 * DAY // MINUTE)
        for day, start, end in week
        for minute in range((day * DAY + start) // MINUTE, (day * DAY + end) // MINUTE)
    }
    return len(minutes) * MINUTE


Spans = Sequence[tuple[Any, Any]]


class Calendar(NamedTuple):
    """When the machine can work."""

    breaks: Spans = ()
    week: Sequence[Shift] = ()  # a rule, and not a list of nights, since it goes on for ever
    overtime: Spans = ()  # overrules those two
    now: Any = None  # nothing runs before it
    lists_nights: bool = False  # the breaks hold the nights of a week that a file did not keep

    @property
    def has_nights(self) -> bool:
        """Whether the machine stops in every week."""
        return bool(self.week) and working_time(self.week) < 7 * DAY


class Moves(NamedTuple):
    """The positions of the jobs that a plan treats otherwise than a previous one."""

    dropped: list[int]
    added: list[int]
    new_on_time: list[int]
    new_late: list[int]
    finished: list[int]  # though they were late or not listed


class PreviousPlan(NamedTuple):
    """What a previous plan said of today's jobs."""

    promised: Mask
    known: Mask
    removed: Sequence[str] = ()  # its jobs that are no longer listed
    order: Ints | None = None  # the promised jobs as they ended, if that may matter
    given_up: Sequence[int] = ()  # begun jobs that it had left unfinished already
    finishes: Mapping[int, Any] = {}  # when it finished each job, if late jobs are to run
    moved: Sequence[int] = ()  # its late jobs that have a later due date now
    priced: Mapping[int, Ints] = {}  # for a late job, the order of the plan that has its price

    @property
    def start(self) -> Ints:
        """The promised jobs, for a search to begin with."""
        return np.flatnonzero(self.promised) if self.order is None else self.order

    def moves(self, on_time: Mask, finished: Mask | np.bool_ = np.False_) -> Moves:
        """What changes if these jobs are on time, of which some are `finished` already."""
        was_late, is_new, will_be = self.known & ~self.promised, ~self.known, on_time & ~finished
        masks = (
            self.promised & ~on_time,
            was_late & will_be,
            is_new & will_be,
            is_new & ~on_time,
            finished & ~self.promised,
        )
        return Moves(*(np.flatnonzero(mask).tolist() for mask in masks))


class Problem(NamedTuple):
    """Jobs, and the terms on which they are to be planned."""

    jobs: Jobs
    source: Source = NO_SOURCE
    calendar: Calendar = Calendar()
    resolution: Any = None  # a step to which times are rounded
    run_late: bool = False
    previous: PreviousPlan | None = None
    notes: tuple[Note, ...] = ()  # on these terms; those on the jobs are the source's
    keep: bool | None = None  # the previous plan's promises; None if the user has not said
    limit: int = FREE  # the kind that the option `interruptible` set for all jobs
    handout: Mapping[str, Any] = {}  # the options of the run list that were given

    @property
    def all_notes(self) -> tuple[Note, ...]:
        """The notes and warnings on how all this was read."""
        return self.source.notes + self.notes
