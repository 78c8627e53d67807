"""The late jobs.

An order that will be late still has to be made, and its customer wants a date. Both come from one
question: how soon can this job be finished, if all that is promised stays on time?

`earliest` asks it of one late job. `run_late` asks it of each in turn, the one with the most weight
for its work first, and promises each its date before it asks about the next. All times on this page
are in steps.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import LARGEST, Mask, Ticks, total
from wu_sched._jobs import Job
from wu_sched._planner.model.plan import Date, Plan
from wu_sched._planner.model.ticks import Ticked
from wu_sched._planner.planning.gaps import into_gaps
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._planner.time.steps import in_steps, pieces_in_steps, real_end, running_piece
from wu_sched._solver.contract import Instance, Limits, Outcome, Solver
from wu_sched.lawler._edd import edd_schedule


# The new job is released at r and needs p. Up to r it changes nothing, so we let EDD run the others
# until then: no schedule leaves less work due by any date b. Call what it leaves W(b).
#
# With the due date D, the new job fits exactly if r + W(b) + p <= b for every b >= D. Intervals
# that begin after r do not hold it, and are as they were. So D must lie beyond the last due date b
# that breaks this rule. The work W(b) then goes first, and D = r + W(b) + p. That is no later than
# the next due date, since the rule holds there.
def free_date(jobs: Sequence[Job], release: int, processing: int) -> int:
    """The least due date with which one more job fits beside these, if all may be interrupted."""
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


# Then that date is a lower bound, and the first gap that takes the job is an upper one. Between the
# two we ask the solver. A later date never hurts, so halving would do. But the lower bound is often
# right, and so is the best date so far, which one refusal proves. So we try the first at once, and
# the second after each halving.
#
# A solver that cannot decide counts as a refusal. The date can then still be kept, but is not
# proved to be the earliest.
class Booked(NamedTuple):
    """An instance in which just the jobs with a promise are required, and a schedule of those."""

    instance: Instance
    pieces: Ticks

    def promising(self, job: int, date: int) -> Instance:
        """The instance with one more promise."""
        due, required = self.instance.due.copy(), self.instance.required.copy()
        due[job], required[job] = date, True
        return self.instance._replace(due=due, required=required)


def booked(ticked: Ticked, on_time: Mask, pieces: Ticks) -> Booked:
    """The promises of a plan with these on-time jobs."""
    instance = in_steps(ticked)
    required = on_time & (instance.processing > 0)
    nothing = np.zeros(len(required), np.int64)
    return Booked(instance._replace(weight=nothing, required=required), pieces)


def fitted(instance: Instance, solver: Solver, limits: Limits) -> Outcome:
    """The outcome of a search for a schedule of the required jobs and no others."""
    others_unfit = np.where(instance.required, instance.due, instance.release - 1)
    outcome = solver(instance._replace(due=others_unfit), limits)
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    return outcome


def end_of(job: int, pieces: Ticks) -> int | None:
    """When a job ends, if it runs."""
    ends = pieces[pieces[:, 0] == job, 2]
    return int(ends[-1]) if len(ends) else None


WORK_A_JOB, WORK_A_TRY = 300, 50_000  # for the plain Python of one pass, and around one try


class Soonest(NamedTuple):
    """The earliest date that was found for a job, and a schedule that keeps it."""

    date: int | None
    pieces: Ticks  # unchanged if every job may be interrupted, since EDD will then do
    is_proved: bool = True
    work: int = 0


def soonest(book: Booked, job: int, horizon: Any, solver: Solver, limits: Limits) -> Soonest:
    """How soon a job can be finished. One that cannot be interrupted must end by the `horizon`.

    Quick limits give the work for all the tries together.
    """
    instance, a_pass = book.instance, WORK_A_JOB * len(book.instance.due)
    jobs = instance.jobs_at(np.flatnonzero(instance.required))
    least = free_date(jobs, int(instance.release[job]), int(instance.processing[job]))
    if instance.kinds is None:
        return Soonest(least, book.pieces, work=a_pass)
    pieces = into_gaps(instance, book.pieces, [job], horizon)
    best = end_of(job, pieces)
    walls = [] if instance.walls is None else instance.walls.tolist()
    unit = math.gcd(*np.concatenate(instance.times).tolist(), *walls)
    beyond = horizon + unit if best is None else best  # the earliest date that needs no try
    if beyond > LARGEST:
        return Soonest(best, pieces, best == least, 2 * a_pass)
    date, tries, is_proved, work, budget = least, 0, True, 2 * a_pass, limits.quick
    while least < beyond:
        if budget and work >= budget:
            return Soonest(best, pieces, False, work)
        limits = limits._replace(quick=budget and budget - work)
        outcome = fitted(book.promising(job, date), solver, limits)
        tries, work = tries + 1, work + outcome.work + WORK_A_TRY
        if outcome.on_time[job]:
            pieces = outcome.pieces
            beyond = best = end_of(job, pieces)
        else:
            least, is_proved = date + unit, outcome.status == "infeasible"
        steps = (beyond - least) // unit
        date = beyond - unit if tries % 2 else least + steps // 2 * unit
    return Soonest(best, pieces, is_proved, work)


# Nights are listed only as far as they are needed, which is further if late jobs run. The last of
# them is the horizon: what follows is not really one endless shift.
def horizon_of(ticked: Ticked, instance: Instance) -> Any:
    """The step by which a job in one piece must end."""
    if instance.walls is None or not ticked.problem.calendar.has_nights:
        return math.inf
    return int(instance.walls[-1])


class Dates:
    """The earliest finish of each late job of a plan, taken alone."""

    def __init__(self, plan: Plan) -> None:
        problem = plan.ticked.problem
        self.ticked = plan.ticked if problem.run_late else in_ticks(problem._replace(run_late=True))
        pieces = np.empty((0, 3), np.int64)
        if plan.jobs.kinds is not None:
            pieces = plan.pieces[plan.on_time[plan.pieces[:, 0].astype(np.int64)]]
        self.book = booked(self.ticked, plan.on_time, pieces_in_steps(self.ticked, pieces))

    def of(self, job: int, solver: Solver, limits: Limits) -> Date:
        """The date for one of them."""
        ticked, instance = self.ticked, self.book.instance
        work, moment = int(ticked.working.processing[job]), ticked.time.moment
        if not work:
            release = int(ticked.real.release[job])
            return Date(job, moment(release if ticked.now is None else max(release, ticked.now)))
        if job == ticked.running:
            return Date(job, moment(real_end(ticked, int(running_piece(ticked)[0, 2]))))
        found = soonest(self.book, job, horizon_of(ticked, instance), solver, limits)
        is_proved = found.is_proved and not ticked.rounded
        if found.date is None:
            return Date(job, None, is_proved)
        surplus = int(instance.processing[job]) * ticked.step - work
        return Date(job, moment(real_end(ticked, found.date * ticked.step - surplus)), is_proved)


# A schedule must come soon, and be the same on every machine. So the solver's tries are quick, and
# there is one budget for all the work: that of the tries, and that of the plain Python around them.
# It lasts for some hundreds of late jobs if the tries are easy, and for a few if they are not. Any
# that remain go into the gaps.
BUDGET = 150_000_000  # work, which takes a little under a second


def by_worth(ticked: Ticked, jobs: Sequence[int]) -> list[int]:
    """The jobs with the most weight for their work first, and among equals by due date."""
    work, due, weight = (column.tolist() for column in ticked.real[1:4])
    scale = max(work, default=0) ** 2  # unequal ratios then differ by 1 at least
    return sorted(jobs, key=lambda job: (-(weight[job] * scale // work[job]), due[job]))


def tidy_pieces(outcome: Outcome) -> Ticks:
    """The pieces of an outcome, at their best."""
    return outcome.tidy() if outcome.tidy else outcome.pieces


def with_late_jobs(ticked: Ticked, outcome: Outcome, solver: Solver, budget: int) -> Ticks:
    """A schedule, in steps, of the outcome's on-time jobs and of the others."""
    book = booked(ticked, outcome.on_time, outcome.pieces)
    instance, horizon = book.instance, horizon_of(ticked, book.instance)
    late = by_worth(ticked, np.flatnonzero(~outcome.on_time & (instance.processing > 0)).tolist())
    count, left = 0, budget
    while count < len(late) and left >= WORK_A_JOB * len(instance.due):
        found = soonest(book, late[count], horizon, solver, Limits(quick=left))
        if found.date is not None:
            if found.date > LARGEST:
                break
            book = Booked(book.promising(late[count], found.date), found.pieces)
        count, left = count + 1, left - found.work
    if count:
        outcome = fitted(book.instance, solver, Limits(quick=budget))
    pieces = tidy_pieces(outcome) if outcome.status == "optimal" or not count else book.pieces
    return into_gaps(instance, pieces, late[count:], horizon)


# All this is done only when the schedule is asked for. But if it will pass the end of the calendar,
# `solve` should say so. No schedule ends before the one that takes the jobs in order of release.
def refuse_endless(ticked: Ticked) -> None:
    """Raise the error for a date that cannot be written, if running all the jobs needs one."""
    release, processing, _ = ticked.working.times
    if ticked.jobs.kind != "number" and total(processing):
        order = np.argsort(release)[::-1]
        ends = release[order] + np.cumsum(processing[order].astype(object))
        ticked.time.moment(real_end(ticked, int(ends.max())))
