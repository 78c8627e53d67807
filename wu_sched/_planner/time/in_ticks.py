"""From the user's problem to one in ticks, with no breaks and no integer beyond 2^61 steps."""

import sys
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from wu_sched._common.arrays import LARGEST, Ticks, largest, narrow, scaled, total
from wu_sched._common.kinds import FREE, ONE_PIECE
from wu_sched._common.spelling import called, to_give
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.problem import Calendar, Problem, working_time
from wu_sched._planner.model.ticks import Grid, ProblemInTicks, WorkingAxis
from wu_sched._planner.model.values import DAY, MICROSECOND
from wu_sched._planner.time.breaks import merged, nights, time_for, without
from wu_sched._planner.time.grid import clock_grid, number_grid
from wu_sched._solver.contract import Instance, keeps_kinds

NO_BREAKS = np.empty((0, 2), np.int64)


def _fitting_step(grid: Grid, release: Ticks, processing: Ticks, due: Ticks) -> Fraction:
    """The step, in ticks, with which times of any size come within half of LARGEST.

    It is the finest power of ten that fits. A due date after the last release plus all the work
    cannot be missed, so one of 1e30 for "whenever" does not force a coarse step.
    """
    surely_done = int(release.max()) + total(processing)
    dues = np.minimum(due.astype(object), surely_done)
    finest = Fraction(2 * max(map(largest, (release, processing, dues))), LARGEST)
    if finest <= 1:
        return Fraction(1)
    step = Fraction(grid.per_unit)
    while step < finest:
        step *= 10
    while step >= 10 * finest:
        step /= 10
    return step


def _refuse_large(jobs: Jobs, columns: Sequence[Ticks], step: int) -> None:
    """Raise an error for times that are too large. Integers and clocks are not rounded unasked."""
    for field, ticks in zip(("release", "processing", "due"), columns, strict=False):
        for j in np.flatnonzero(np.abs(ticks) > LARGEST * step)[:1].tolist():
            raise InputError(
                f"{jobs.origin.at(j)}: {field} is too large to be exact, as it is more than 2**61 "
                f"steps. Use a larger unit, or a coarser step with {to_give('resolution')}."
            )


def _time_grid(jobs: Jobs, edges: Sequence[Any], resolution: Any) -> tuple[Grid, list[Ticks], int]:
    """The grid, the ticks of release, processing, due and any other `edges`, and the step."""
    own, others = [jobs.release, jobs.processing, jobs.due], [edges] if edges else []
    if resolution is not None:
        others.append([resolution])
    is_clock = jobs.kind != "number"
    grid, columns = clock_grid([*own, *others]) if is_clock else number_grid(own, others)
    step = 1 if resolution is None else int(columns.pop()[0])
    times = columns[: len(own)]
    if not any(column.dtype.hasobject for column in times):
        return grid, columns, step
    if is_clock or grid.kind is int:
        _refuse_large(jobs, columns, step)
    elif (fitting := _fitting_step(grid, *times)) > step:
        if resolution is not None:
            raise InputError(f"{called('resolution')} is too fine for times as large as these.")
        step, finer = fitting.as_integer_ratio()
        grid = grid._replace(per_unit=grid.per_unit * finer)
        columns = [scaled(column, finer) for column in columns]
    return grid, columns, step


def _weight_grid(jobs: Jobs) -> tuple[Grid, Ticks]:
    """The grid of the weights, whose sum must fit. Too many decimals are left to the search."""
    grid, (weight,) = number_grid([jobs.weight])
    if grid.kind is float and total(weight) // grid.per_unit > sys.float_info.max:
        raise InputError("The weights add up to more than a float can hold. Use a larger unit.")
    if grid.kind is int and total(weight) > LARGEST:
        raise InputError(
            f"{jobs.origin.at(int(weight.argmax()))}: weight is too large to be exact, as the "
            f"weights add up to more than {LARGEST:,}. Use a larger unit."
        )
    return grid, weight


def _length(spans: Ticks) -> int:
    return total(np.diff(spans).ravel())


def _nights(problem: Problem, grid: Grid, real: Instance, begin: int, more: int) -> Ticks:
    """Enough nights for all the work and `more` ticks, if it could only `begin` so late."""
    week = problem.calendar.week
    if real.kinds is not None:  # a job may wait a week for a shift that is long enough
        more += int(np.count_nonzero(real.kinds == ONE_PIECE)) * (working_time(week) // MICROSECOND)
    all_done = begin + time_for(total(real.processing) + more, week)
    until = min(int(real.due.max()), all_done + grid.ticks(366 * DAY))
    return nights(week, grid, max(until, all_done) if problem.run_late else until)


def _time_off(
    problem: Problem, grid: Grid, real: Instance, step: int, spans: Ticks, now: int | None
) -> tuple[Ticks, list[int]]:
    """The merged breaks, and the time that each overtime adds. `spans` has the rows of both.

    Overtime is taken out of the breaks, and the time before `now` is one more of them.
    """
    count, added = len(problem.calendar.breaks), []
    breaks, overtime = merged(spans[:count]), spans[count:]
    if problem.calendar.week:
        begin, more = max(int(real.release.max()), now or 0), step * len(real.due) + _length(breaks)
        breaks = merged(np.concatenate([breaks, _nights(problem, grid, real, begin, more)]))
    first = int(real.release.min())
    past = narrow([[first, first if now is None else max(first, now)]])
    for span in np.maximum(overtime, past[:, 1]):
        before, breaks = breaks, without(breaks, span[None])
        added.append(_length(before) - _length(breaks))
    return merged(np.concatenate([breaks, past])), added


def _cut(real: Instance, breaks: Ticks) -> tuple[WorkingAxis | None, Instance]:
    """The working axis, and the jobs on it.

    A job of length zero is on time unless it is due before its release. Cutting out a break could
    move both dates to one point and hide that, so they are parted again.
    """
    ahead = merged(np.maximum(breaks, real.release.min(keepdims=True)))
    if not len(ahead):
        return None, real
    axis = WorkingAxis(ahead)
    start, end = axis.cut(real.release), axis.cut(real.due)
    end = np.where(real.release > real.due, np.minimum(end, start - 1), end)
    return axis, real._replace(release=start, due=end)


def _with_walls(working: Instance, axis: WorkingAxis | None, calendar: Calendar) -> Instance:
    """The jobs with a wall at each break, which a job in one piece may not span.

    Such a job must not take the time beyond the last night that is listed for one long shift.
    """
    if axis is None or working.kinds is None or not (working.kinds == ONE_PIECE).any():
        return working
    due, walls = working.due, narrow(np.unique(axis.point))
    if calendar.has_nights:
        beyond = (working.kinds == ONE_PIECE) & (due - walls[-1] > 7 * DAY // MICROSECOND)
        due = np.where(beyond, np.maximum(walls[-1], working.release), due)
    return working._replace(due=due, walls=walls)


def half_done(instance: Instance) -> list[int]:
    """The jobs that are begun, are not finished, and cannot be interrupted."""
    if instance.kinds is None or instance.begun is None:
        return []
    is_half_done = instance.begun & (instance.processing > 0) & (instance.kinds != FREE)
    return list(is_half_done.nonzero()[0].tolist())


def _running(working: Instance, real: Instance, now: int | None) -> int | None:
    """The non-preemptive job that is begun, and so goes on now even if it will be late.

    There is none if several are begun, or if the rest does not fit before a break.
    """
    jobs = half_done(working)
    if now is None or len(jobs) != 1 or real.release[jobs[0]] > now:
        return None
    start, length = int(working.release[jobs[0]]), int(working.processing[jobs[0]])
    rest = np.array([[jobs[0], start, start + length]], object)
    return jobs[0] if keeps_kinds(working, rest) else None


def in_ticks(problem: Problem) -> ProblemInTicks:
    """The problem in exact ticks."""
    jobs, calendar = problem.jobs, problem.calendar
    edges = [*chain(*calendar.breaks, *calendar.overtime)]
    count = len(edges)
    if calendar.now is not None:
        edges.append(calendar.now)
    grid, (release, processing, due, *others), step = _time_grid(jobs, edges, problem.resolution)
    worth, weight = _weight_grid(jobs)
    begun = None if jobs.done is None else np.array(list(map(bool, jobs.done)))
    working = real = Instance(release, processing, due, weight, jobs.required, begun, jobs.kinds)
    now = None if calendar.now is None else int(others[0][count])
    breaks, added, axis = NO_BREAKS, list[int](), None
    if edges or calendar.week:
        spans = others[0][:count].reshape(-1, 2) if edges else NO_BREAKS
        breaks, added = _time_off(problem, grid, real, step, spans, now)
        axis, working = _cut(real, breaks)
        working = _with_walls(working, axis, calendar)
    times = working.times if working.walls is None else (*working.times, working.walls)
    rounded = step > 1 and any(np.any(ticks % narrow([step])) for ticks in times)
    running = _running(working, real, now)
    return ProblemInTicks(
        problem, grid, worth, real, working, step, rounded, breaks, axis, now, added, running
    )
