"""The schedule that is handed out, in which the late jobs may run too.

They take turns. Each gets the earliest date that harms no job before it, and is promised that date
before the next one is asked about. So all their dates hold together.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from wu_sched._common.arrays import LARGEST, Ticks, total
from wu_sched._planner.model.plan import as_they_end
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.planning.earliest_date import (
    WORK_A_JOB,
    Booked,
    booked,
    fitted,
    horizon_of,
    soonest,
)
from wu_sched._planner.planning.gaps import into_gaps
from wu_sched._planner.time.steps import real_end, real_pieces, step_at
from wu_sched._solver.contract import Limits, Outcome, Solver

# A schedule must come soon, and be the same on every machine. So its work is counted, not timed.
BUDGET = 150_000_000  # for all the late jobs, which takes a little under a second
SHARES = 10  # no turn takes more than a tenth of what is left while ten others wait


def by_worth(ticked: ProblemInTicks, jobs: Sequence[int]) -> list[int]:
    """The jobs with the most weight for their work first, and among equals by due date."""
    work, due, weight = (column.tolist() for column in ticked.real[1:4])
    scale = max(work, default=0) ** 2  # unequal ratios then differ by 1 at least
    return sorted(jobs, key=lambda job: (-(weight[job] * scale // work[job]), due[job]))


def turns_of(ticked: ProblemInTicks, late: Sequence[int]) -> list[tuple[int, Any]]:
    """The late jobs in turn, each with a date in steps that is early enough for it.

    The customers of the jobs that the previous plan scheduled may have been told their dates. So
    those jobs first hold their dates as far as they can, in the old order. They then have a second
    turn, in which to gain time, before any other job has its first.
    """
    previous = ticked.problem.previous
    told = previous.finishes if previous and ticked.problem.keep is not False else {}
    dates = {job: step_at(ticked, told[job]) for job in late if job in told}
    old = sorted(dates, key=lambda job: ticked.time.ticks(told[job]))
    new = by_worth(ticked, [job for job in late if job not in dates])
    return [(job, dates[job]) for job in old] + [(job, -math.inf) for job in old + new]


def tidy_pieces(outcome: Outcome) -> Ticks:
    """The pieces of an outcome, rearranged for fewer interruptions if the solver offers that."""
    return outcome.tidy() if outcome.tidy else outcome.pieces


def with_late_jobs(ticked: ProblemInTicks, outcome: Outcome, solver: Solver, budget: int) -> Ticks:
    """A schedule, in steps, of the outcome's on-time jobs and of the others.

    The late jobs that remain when the `budget` is spent go into the gaps.
    """
    book = booked(ticked, outcome.on_time, outcome.pieces)
    instance, horizon = book.instance, horizon_of(ticked, book.instance)
    turns = turns_of(ticked, np.flatnonzero(~outcome.on_time & (instance.processing > 0)).tolist())
    left = budget
    for taken, (job, held) in enumerate(turns):
        if left < WORK_A_JOB * len(instance.due):
            break
        share = Limits(quick=max(left // min(len(turns) - taken, SHARES), 1))
        found = soonest(book, job, horizon, solver, share, held)
        if found.date is not None:
            if found.date > LARGEST:
                break
            book = Booked(book.promising(job, found.date), found.pieces)
        left -= found.work
    has_date = book.instance.required
    if left < budget:
        start = as_they_end(has_date, book.pieces)
        outcome = fitted(book.instance, start, solver, Limits(quick=budget))
    pieces, old = tidy_pieces(outcome), {job for job, held in turns if held > -math.inf}
    rest = list(dict.fromkeys(job for job, _ in turns if not has_date[job]))
    for _, jobs in groupby(rest, old.__contains__):  # the old ones fill the gaps first
        pieces = into_gaps(instance, pieces, list(jobs), horizon)
    return pieces


def laid_out(ticked: ProblemInTicks, outcome: Outcome, solver: Solver, budget: int) -> Ticks:
    """The schedule in real time: tidied, and with the late jobs if they run."""
    if ticked.problem.run_late:
        return real_pieces(ticked, outcome.on_time, with_late_jobs(ticked, outcome, solver, budget))
    return real_pieces(ticked, outcome.on_time, tidy_pieces(outcome))


def refuse_endless(ticked: ProblemInTicks) -> None:
    """Raise the error for a date that cannot be written, if running all the jobs needs one.

    The schedule is made only when it is asked for, but `solve` should raise this. No schedule ends
    before the one that takes the jobs in order of release.
    """
    release, processing, _ = ticked.working.times
    if ticked.jobs.kind != "number" and total(processing):
        order = np.argsort(release)[::-1]
        ends = release[order] + np.cumsum(processing[order].astype(object))
        ticked.time.moment(real_end(ticked, int(ends.max())))
