"""How soon can one late job be finished, if all that is promised stays on time?

All times here are in steps.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import LARGEST, Ints, Mask, Ticks
from wu_sched._jobs import Job
from wu_sched._planner.model.plan import as_they_end
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.planning.gaps import into_gaps
from wu_sched._planner.time.steps import in_steps
from wu_sched._solver.contract import Instance, Limits, Outcome, Solver
from wu_sched.lawler._edd import edd_schedule

WORK_A_JOB, WORK_A_TRY = 300, 50_000  # for the plain Python of one pass, and around one try


def free_date(jobs: Sequence[Job], release: int, processing: int) -> int:
    """The least due date with which one more job fits beside these, if all may be interrupted.

    The new job is released at r and needs p. Up to r we let EDD run the others, since no schedule
    leaves less work W(b) due by any date b. With the due date D, the new job fits exactly if r +
    W(b) + p <= b for every b >= D. So D = r + W(b) + p for the last b that breaks this rule.
    """
    left = [job.processing for job in jobs]
    for j, start, end in edd_schedule(jobs):
        if start >= release:
            break
        left[j] -= min(end, release) - start
    date = end = release + processing
    for due, work in sorted(zip((job.due for job in jobs), left, strict=True)):
        end += work
        if end > due:
            date = end
    return date


class Booked(NamedTuple):
    """An instance in which just the jobs with a promise are required, and a schedule of those."""

    instance: Instance
    pieces: Ticks

    def promising(self, job: int, date: int) -> Instance:
        """The instance with one more promise, or with another date for one."""
        due, required = self.instance.due.copy(), self.instance.required.copy()
        due[job], required[job] = date, True
        return self.instance._replace(due=due, required=required)

    def beside(self, job: int) -> Mask:
        """The other jobs with a promise."""
        others = self.instance.required.copy()
        others[job] = False
        return others


def booked(ticked: ProblemInTicks, on_time: Mask, pieces: Ticks) -> Booked:
    """The promises of a plan with these on-time jobs."""
    instance = in_steps(ticked)
    required = on_time & (instance.processing > 0)
    nothing = np.zeros(len(required), np.int64)
    return Booked(instance._replace(weight=nothing, required=required), pieces)


def fitted(instance: Instance, start: Ints, solver: Solver, limits: Limits) -> Outcome:
    """The outcome of a search for a schedule of the required jobs and no others."""
    others_unfit = np.where(instance.required, instance.due, instance.release - 1)
    outcome = solver(instance._replace(due=others_unfit, start=start), limits)
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    return outcome


def end_of(job: int, pieces: Ticks) -> int | None:
    """When a job ends, if it runs."""
    ends = pieces[pieces[:, 0] == job, 2]
    return int(ends[-1]) if len(ends) else None


class Soonest(NamedTuple):
    """The earliest date that was found for a job, and a schedule that keeps it."""

    date: int | None
    pieces: Ticks  # unchanged if every job may be interrupted, since EDD will then do
    is_proved: bool = True
    work: int = 0


def soonest(
    book: Booked, job: int, horizon: Any, solver: Solver, limits: Limits, held: Any = -math.inf
) -> Soonest:
    """How soon a job can be finished, unless the date `held`, which is soon enough, can be kept.

    The date with free preemption is a lower bound, and the first gap that takes the job an upper
    one. Between them we ask the solver, by bisection. The lower bound is often right, and so is the
    best date so far, so we try the first at once and the second after each halving. If the solver
    cannot decide, the date is not proved. Quick limits give the work for all the tries. A job that
    cannot be interrupted must end by the `horizon`.
    """
    instance, a_pass = book.instance, WORK_A_JOB * len(book.instance.due)
    others = book.beside(job)
    jobs = instance.jobs_at(np.flatnonzero(others))
    least = free_date(jobs, int(instance.release[job]), int(instance.processing[job]))
    if instance.kinds is None:
        return Soonest(max(least, held), book.pieces, work=a_pass)
    pieces = into_gaps(instance, book.pieces, [] if instance.required[job] else [job], horizon)
    best, start = end_of(job, pieces), as_they_end(others, book.pieces)
    walls = [] if instance.walls is None else instance.walls.tolist()
    unit = math.gcd(*np.concatenate(instance.times).tolist(), *walls)
    if held > least:
        least = held = min(held, horizon) // unit * unit
    beyond = horizon + unit if best is None else best  # the earliest date that needs no try
    date, tries, is_proved, work, budget = least, 0, True, 2 * a_pass, limits.quick
    while least < beyond:
        if beyond > LARGEST or (budget and work >= budget):
            is_proved = False
            break
        limits = limits._replace(quick=budget and budget - work)
        outcome = fitted(book.promising(job, date), start, solver, limits)
        tries, work = tries + 1, work + outcome.work + a_pass + WORK_A_TRY
        if outcome.on_time[job]:
            pieces = outcome.pieces
            beyond = best = end_of(job, pieces)
        else:
            least, is_proved = date + unit, outcome.status == "infeasible"
        steps = (beyond - least) // unit
        date = beyond - unit if tries % 2 else least + steps // 2 * unit
    return Soonest(None if best is None else max(best, held), pieces, is_proved, work)


def horizon_of(ticked: ProblemInTicks, instance: Instance) -> Any:
    """The step by which a job in one piece must end: that of the last night that is listed."""
    if instance.walls is None or not ticked.problem.calendar.has_nights:
        return math.inf
    return int(instance.walls[-1])
