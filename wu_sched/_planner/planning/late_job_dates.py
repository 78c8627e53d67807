"""The dates of late jobs: how soon can one be finished, if all that is promised stays on time?

`earliest` asks that of one late job. `run_late` asks it of each in turn, and promises each its date
before it asks about the next. All times here are in steps.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import LARGEST, Mask, Ticks, narrow, total
from wu_sched._common.kinds import FREE, ONE_PIECE
from wu_sched._jobs import Job
from wu_sched._planner.model.plan import EarliestDate, Plan
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._planner.time.steps import in_steps, pieces_in_steps, real_end, running_piece
from wu_sched._solver.contract import Instance, Limits, Outcome, Solver
from wu_sched.lawler._edd import edd_schedule

# A schedule must come soon, and be the same on every machine. So its work is counted, not timed.
BUDGET = 150_000_000  # for all the late jobs, which takes a little under a second
WORK_A_JOB, WORK_A_TRY = 300, 50_000  # for the plain Python of one pass, and around one try
LOOK_AHEAD = 50  # waiting jobs that are tried in a gap, or each small gap would try them all


class _Queue:
    """Jobs that wait for the machine, known by their ranks in an `order`."""

    def __init__(self, instance: Instance, order: Sequence[int], horizon: Any) -> None:
        self.order, self.horizon = list(order), horizon
        self.left = instance.processing[self.order].tolist()
        kinds = instance.kinds
        self.kinds = [FREE] * len(order) if kinds is None else kinds[self.order].tolist()
        self.walls = [] if instance.walls is None else instance.walls.tolist()
        stretches = [end - start for start, end in pairwise([-math.inf, *self.walls, horizon])]
        self.longest = list(accumulate(reversed(stretches), max))[::-1]  # from each stretch on
        releases = instance.release[self.order].tolist()
        self.to_come = sorted(zip(releases, range(len(order)), strict=True), reverse=True)
        self.ready: list[int] = []

    def next_wall(self, now: Any) -> Any:
        """The first wall after now."""
        k = bisect_right(self.walls, now)
        return self.walls[k] if k < len(self.walls) else math.inf

    def can_run(self, rank: int, now: int, until: Any) -> bool:
        """Whether a job can start now, in a gap that lasts until then."""
        if self.kinds[rank] == ONE_PIECE:
            until = min(until, self.next_wall(now), self.horizon)
        return bool(self.kinds[rank] == FREE or now + self.left[rank] <= until)

    def take(self, now: int, until: Any) -> int | None:
        """Take the first job that can run out of the queue."""
        passed, found = list[int](), None
        longest = self.longest[bisect_right(self.walls, now)]
        while self.ready and found is None and len(passed) < LOOK_AHEAD:
            if self.can_run(rank := heappop(self.ready), now, until):
                found = rank
            elif self.kinds[rank] != ONE_PIECE or self.left[rank] <= longest:
                passed.append(rank)
        for rank in passed:
            heappush(self.ready, rank)
        return found

    def fill(self, now: Any, until: Any) -> Iterator[tuple[int, int, int]]:
        """The rows (job, start, end) that go into one gap."""
        while now < until and (self.ready or self.to_come):
            while self.to_come and self.to_come[-1][0] <= now:
                heappush(self.ready, self.to_come.pop()[1])
            if (rank := self.take(now, until)) is None:
                now = min(self.to_come[-1][0] if self.to_come else math.inf, self.next_wall(now))
                continue
            end = min(now + self.left[rank], until)
            yield self.order[rank], now, end
            self.left[rank] -= end - now
            if self.left[rank]:
                heappush(self.ready, rank)
            now = end


def into_gaps(instance: Instance, pieces: Ticks, order: Sequence[int], horizon: Any) -> Ticks:
    """The rows (job, start, end) with these jobs added. Those in one piece end by the `horizon`.

    Nothing moves. Whenever the machine is idle, the first of the waiting jobs that can run does so,
    until it is done or the gap ends. A job that no stretch to come has room for is not scheduled.
    """
    if not order:
        return pieces
    queue, rows, now = _Queue(instance, order, horizon), list[Any](), -math.inf
    for piece in pieces.tolist():
        rows += [*queue.fill(now, piece[1]), piece]
        now = piece[2]
    return narrow([*rows, *queue.fill(now, math.inf)]).reshape(-1, 3)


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
        """The instance with one more promise."""
        due, required = self.instance.due.copy(), self.instance.required.copy()
        due[job], required[job] = date, True
        return self.instance._replace(due=due, required=required)


def booked(ticked: ProblemInTicks, on_time: Mask, pieces: Ticks) -> Booked:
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


class Soonest(NamedTuple):
    """The earliest date that was found for a job, and a schedule that keeps it."""

    date: int | None
    pieces: Ticks  # unchanged if every job may be interrupted, since EDD will then do
    is_proved: bool = True
    work: int = 0


def soonest(book: Booked, job: int, horizon: Any, solver: Solver, limits: Limits) -> Soonest:
    """How soon a job can be finished. One that cannot be interrupted must end by the `horizon`.

    The date with free preemption is a lower bound, and the first gap that takes the job an upper
    one. Between them we ask the solver, by bisection. The lower bound is often right, and so is the
    best date so far, so we try the first at once and the second after each halving. If the solver
    cannot decide, the date is not proved. Quick limits give the work for all the tries.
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


def horizon_of(ticked: ProblemInTicks, instance: Instance) -> Any:
    """The step by which a job in one piece must end: that of the last night that is listed."""
    if instance.walls is None or not ticked.problem.calendar.has_nights:
        return math.inf
    return int(instance.walls[-1])


class EarliestDates:
    """The earliest finish of each late job of a plan, taken alone."""

    def __init__(self, plan: Plan) -> None:
        problem = plan.ticked.problem
        self.ticked = plan.ticked if problem.run_late else in_ticks(problem._replace(run_late=True))
        pieces = np.empty((0, 3), np.int64)
        if plan.jobs.kinds is not None:
            pieces = plan.pieces[plan.on_time[plan.pieces[:, 0].astype(np.int64)]]
        self.book = booked(self.ticked, plan.on_time, pieces_in_steps(self.ticked, pieces))

    def of(self, job: int, solver: Solver, limits: Limits) -> EarliestDate:
        """The date for one of them."""
        ticked, instance = self.ticked, self.book.instance
        work, moment = int(ticked.working.processing[job]), ticked.time.moment
        if not work:
            release = int(ticked.real.release[job])
            return EarliestDate(moment(release if ticked.now is None else max(release, ticked.now)))
        if job == ticked.running:
            return EarliestDate(moment(real_end(ticked, int(running_piece(ticked, job)[0, 2]))))
        found = soonest(self.book, job, horizon_of(ticked, instance), solver, limits)
        is_proved = found.is_proved and not ticked.rounded
        if found.date is None:
            return EarliestDate(None, is_proved)
        surplus = int(instance.processing[job]) * ticked.step - work
        return EarliestDate(moment(real_end(ticked, found.date * ticked.step - surplus)), is_proved)


def by_worth(ticked: ProblemInTicks, jobs: Sequence[int]) -> list[int]:
    """The jobs with the most weight for their work first, and among equals by due date."""
    work, due, weight = (column.tolist() for column in ticked.real[1:4])
    scale = max(work, default=0) ** 2  # unequal ratios then differ by 1 at least
    return sorted(jobs, key=lambda job: (-(weight[job] * scale // work[job]), due[job]))


def tidy_pieces(outcome: Outcome) -> Ticks:
    """The pieces of an outcome, rearranged for fewer interruptions if the solver offers that."""
    return outcome.tidy() if outcome.tidy else outcome.pieces


def with_late_jobs(ticked: ProblemInTicks, outcome: Outcome, solver: Solver, budget: int) -> Ticks:
    """A schedule, in steps, of the outcome's on-time jobs and of the others.

    The late jobs that remain when the `budget` is spent go into the gaps.
    """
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
