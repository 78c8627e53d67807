"""The problem in ticks, and what the ticks mean.

A proof cannot rest on arithmetic in which 0.1 + 0.2 > 0.3. So every value is put on a grid, as an
integer number of ticks, and all planning is done in those.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import Ints, Ticks, narrow
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.problem import Problem
from wu_sched._planner.model.values import MICROSECOND
from wu_sched._solver.contract import Instance


class Grid(NamedTuple):
    """What a tick means: 1 / `per_unit` of a number, or a microsecond.

    The origin has a fixed offset, because Python subtracts two times of one zone by the wall clock,
    and would miss the hour of a clock change.
    """

    kind: type = int  # int, Decimal, Fraction, float, timedelta or datetime
    per_unit: int = 1
    origin: datetime = datetime.min
    zone: tzinfo | None = None

    def amount(self, ticks: int) -> Any:
        """A length of time, or a weight, in the user's units."""
        if self.kind is int:
            return ticks
        if self.kind is float:
            return ticks / self.per_unit
        if self.kind is Fraction:
            return Fraction(ticks, self.per_unit)
        if self.kind is Decimal:
            digits = ticks.bit_length() + self.per_unit.bit_length()
            return Context(digits).divide(ticks, self.per_unit)
        return ticks * MICROSECOND

    def moment(self, ticks: int) -> Any:
        """A point in time, in the user's units."""
        if self.kind is not datetime:
            return self.amount(ticks)
        try:
            moment = self.origin + ticks * MICROSECOND
            return moment.astimezone(self.zone) if self.zone else moment
        except OverflowError:
            raise InputError("The schedule needs a time outside the years 1 to 9999.") from None

    def moments(self, ticks: Ticks) -> list[Any]:
        """A column of points in time."""
        values: list[int] = ticks.tolist()
        return values if self.kind is int else [self.moment(value) for value in values]

    def ticks(self, value: Any) -> int:
        """The tick nearest to a value in the user's units."""
        if isinstance(value, datetime):
            value -= self.origin
        if isinstance(value, timedelta):
            return value // MICROSECOND
        return round(Fraction(value) * self.per_unit)


class WorkingAxis:
    """The time axis without its breaks, which must be merged.

    Let f(t) be t less the time spent in breaks before t. The working time in [a, b] is f(b) - f(a),
    so a job fits within [r, d] exactly when it fits within [f(r), f(d)] on this axis. The two
    problems have the same feasible sets, and so the same optimum.
    """

    def __init__(self, breaks: Ticks) -> None:
        self.start, self.end = breaks.T
        self.lost = np.concatenate([[0], np.cumsum(self.end - self.start)])  # before each break
        self.point = self.start - self.lost[:-1]

    def cut(self, times: Ticks) -> Ticks:
        """Real times as working times. A time within a break goes to the break's point."""
        begun = np.searchsorted(self.start, times, "right")
        to_come = np.where(begun > 0, np.maximum(self.end[begun - 1] - times, 0), 0)
        return narrow(times - self.lost[begun] + to_come)

    def put_back(self, pieces: Ticks) -> Ticks:
        """Rows (job, start, end) in working time as rows in real time, split at the breaks."""
        first = np.searchsorted(self.point, pieces[:, 1], "right")
        last = np.searchsorted(self.point, pieces[:, 2], "left")
        count = last - first + 1
        row = np.repeat(np.arange(len(pieces)), count)
        behind = np.arange(len(row)) - (np.cumsum(count) - count - first)[row]  # breaks passed
        job, start, end = pieces[row].T
        start = np.where(behind == first[row], start + self.lost[behind], self.end[behind - 1])
        stop = self.start.take(behind, mode="clip")
        end = np.where(behind == last[row], end + self.lost[behind], stop)
        return narrow(np.column_stack([job, start, end]))


class ProblemInTicks(NamedTuple):
    """A problem in exact ticks. The jobs are held in real time, and on the working axis."""

    problem: Problem
    time: Grid
    worth: Grid  # of the weights
    real: Instance
    working: Instance
    step: int  # the number of ticks that a solver counts as one
    rounded: bool  # whether any time is not a multiple of the step
    breaks: Ticks  # merged rows (start, end), with the nights and the time before now
    axis: WorkingAxis | None
    now: int | None
    added: Sequence[int]  # the working time that each stretch of overtime adds
    running: int | None = None  # the job that cannot be interrupted and goes on now

    @property
    def jobs(self) -> Jobs:
        """The jobs in the user's units."""
        return self.problem.jobs

    @property
    def has_breaks(self) -> bool:
        """Whether the machine is ever off, other than before now."""
        return bool(self.axis and (self.now is None or self.breaks[-1, 1] > self.now))

    def time_off(self) -> list[tuple[Any, Any]]:
        """The breaks in the user's units."""
        return list(zip(*map(self.time.moments, self.breaks.T), strict=True))

    def is_overdue(self, job: int) -> bool:
        """Whether a job was due by now."""
        return self.now is not None and bool(self.real.due[job] <= self.now)

    def window(self, jobs: Sequence[int] | Ints) -> tuple[Any, Any]:
        """The first release, or now if that is later, and the last due date of some jobs."""
        rows = np.asarray(jobs)
        first, last = rows[self.real.release[rows].argmin()], rows[self.real.due[rows].argmax()]
        is_past = self.now is not None and self.real.release[first] < self.now
        start = self.problem.calendar.now if is_past else self.jobs[int(first)].release
        return start, self.jobs[int(last)].due
