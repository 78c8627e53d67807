"""Why a job is late, or why the required jobs do not fit.

A set is infeasible exactly when some interval has to hold more work than its length. The on-time
jobs are feasible, so if a late job cannot join them, such an interval contains its window. We find
the one that lacks the most time, which is what the job would have to lose in order to fit.

The EDD schedule of the on-time jobs serves to find it. There the jobs due by b run as if the others
did not exist. So the time that a late job j could get before b is

    free(b) = b - r_j - (the work that jobs due by b do after r_j).

The b >= d_j with the least free(b) ends the interval. For its start we go back from r_j for as long
as the machine is busy with jobs due by b.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import Ints, Mask
from wu_sched._common.kinds import ONE_PIECE
from wu_sched._common.notes import Note, note
from wu_sched._common.spelling import to_give
from wu_sched._planner.model.plan import LateReason
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.time.steps import in_steps
from wu_sched._solver.contract import Blame, longest_clear
from wu_sched.lawler._edd import edd_schedule, overloaded_interval

MOST_LISTED = 100  # jobs of an interval; to list all for each late job would take quadratic time


class WorkLeft:
    """The work that jobs in due-date order have left, in a tree with node 1 as its root."""

    def __init__(self, dues: list[int], work: list[int]) -> None:
        self.dues, self.size = dues, 1 << len(dues).bit_length()
        spare = self.size - len(dues)
        self.work = [0] * self.size + work + [0] * spare
        # The latest time at which a node's work could start, and the due date that decides it.
        self.latest: list[Any] = [None] * self.size
        self.latest += [(d - p, d) for d, p in zip(dues, work, strict=True)]
        self.latest += [(max(dues, default=0) + 1,) * 2] * spare
        for i in range(self.size - 1, 0, -1):
            self._join(i)

    def _join(self, i: int) -> None:
        work, (start, due) = self.work[2 * i], self.latest[2 * i + 1]
        self.work[i] = work + self.work[2 * i + 1]
        self.latest[i] = min(self.latest[2 * i], (start - work, due))

    def run(self, k: int, length: int) -> bool:
        """Do some of job `k`, and say whether that finishes it."""
        i = leaf = self.size + k
        self.work[i] -= length
        self.latest[i] = self.dues[k] - self.work[i], self.dues[k]
        while i := i // 2:
            self._join(i)
        return not self.work[leaf]

    def tightest(self, due: int) -> tuple[int, int]:
        """The least b - (work due by b) over all b from `due` on, and the first b that gives it."""
        if (k := bisect_right(self.dues, due)) == len(self.dues):
            return due - self.work[1], due
        i = self.size + k
        work, before, best = self.work[i], 0, self.latest[i]
        while i > 1:
            if i % 2:
                before += self.work[i - 1]
            else:
                start, end = self.latest[i + 1]
                best, work = min(best, (start - work, end)), work + self.work[i + 1]
            i //= 2
        return min((due - before, due), (best[0] - before, best[1]))


class Shortage(NamedTuple):
    """The on-time jobs that leave a late job too little time, from `start` to `end`."""

    missing: int
    start: int
    end: int
    size: int = 0
    some: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()  # jobs that reach both ends, if `some` may not


class Shortages:
    """The shortage that each late job meets among the on-time jobs, in O(log n) steps for each."""

    def __init__(self, ticked: ProblemInTicks, on_time: Mask) -> None:
        self.working, real = ticked.working, ticked.real
        chosen = np.flatnonzero(on_time & (self.working.processing > 0))
        self.by_release = chosen[np.argsort(real.release[chosen], kind="stable")]
        self.by_due = chosen[np.argsort(real.due[chosen], kind="stable")]
        self.releases = self.working.release[self.by_release].tolist()
        late = np.flatnonzero(~on_time)
        self.by_job = dict(self._replay(late[np.argsort(real.release[late], kind="stable")]))

    def _replay(self, late: Ints) -> Iterator[tuple[int, Shortage]]:
        """Run the EDD schedule once, and stop at the release of each late job."""
        jobs, positions = self.working.jobs_at(self.by_due), self.by_due.tolist()
        dues = [job.due for job in jobs]
        left, pieces = WorkLeft(dues, [job.processing for job in jobs]), edd_schedule(jobs)[::-1]
        waiting = list(range(1 - len(jobs), 1))  # the unfinished jobs, as -k, most urgent last
        done, done_at = [], []
        # Pairs (-d, when a job due at d or later last ran). Idling counts as due last of all.
        calm: list[tuple[Any, Any]] = [(-math.inf, -math.inf)]
        for position, job in zip(late.tolist(), self.working.jobs_at(late), strict=True):
            while pieces and pieces[-1].start < job.release:
                k, start, end = piece = pieces.pop()
                if end > job.release:
                    end = job.release
                    pieces.append(piece._replace(start=end))
                if calm[-1][1] < start:
                    calm = [(-math.inf, start)]
                while calm[-1][0] >= -dues[k]:
                    calm.pop()
                calm.append((-dues[k], end))
                if left.run(k, end - start):
                    del waiting[bisect_left(waiting, -k)]
                    done.append(positions[k])
                    done_at.append(end)
            if calm[-1][1] < job.release:
                calm = [(-math.inf, job.release)]
            latest, end = left.tightest(job.due)
            alone = job.release + job.processing - job.due
            missing = job.release + job.processing - latest
            if alone > 0 or missing <= 0:
                yield position, Shortage(max(alone, 0), job.release, job.due)
                continue
            start, due_by = calm[bisect_left(calm, (-end,)) - 1][1], bisect_right(dues, end)
            first, ahead = bisect_right(done_at, start), bisect_right(waiting, -due_by)
            some = done[first : first + MOST_LISTED]
            urgent = waiting[max(ahead, len(waiting) - MOST_LISTED + len(some)) :]
            some = sorted(some + [positions[-k] for k in urgent])
            size = len(done) - first + len(waiting) - ahead
            edges: tuple[int, ...] = ()
            if size > len(some):
                opener = int(self.by_release[bisect_left(self.releases, start)])
                edges = opener, positions[due_by - 1]
            yield position, Shortage(missing, start, end, size, tuple(some), edges)

    def inside(self, shortage: Shortage) -> list[int]:
        """All the jobs of a shortage."""
        if shortage.size == len(shortage.some):
            return list(shortage.some)
        first, last = (bisect_left(self.releases, time) for time in (shortage.start, shortage.end))
        released = self.by_release[first:last]
        return list(np.sort(released[self.working.due[released] <= shortage.end]).tolist())


def _room(ticked: ProblemInTicks, jobs: Sequence[int], ticks: int) -> Note:
    """That the window of some jobs has so much working time."""
    start, end = ticked.window(jobs)
    kind = "room between breaks" if ticked.has_breaks else "room"
    return note(kind, start=start, end=end, room=ticked.time.amount(ticks))


def _cause(ticked: ProblemInTicks, job: int, shortage: Shortage) -> Note:
    name, given, amount = ticked.jobs.label(job), ticked.jobs[job], ticked.time.amount
    if ticked.is_overdue(job):
        return note("overdue", job=name, due=given.due)
    if ticked.real.due[job] < ticked.real.release[job]:
        start, end = ticked.window([job])
        return note("due first", job=name, start=start, end=end)
    if not shortage.missing:
        return note("rounded out" if ticked.rounded else "stopped short", job=name)
    need, length = int(ticked.working.processing[job]), shortage.end - shortage.start
    room = _room(ticked, [*shortage.some, *shortage.edges, job], length)
    facts = {"job": name, "room": room, "need": amount(need), "missing": amount(shortage.missing)}
    if not shortage.some:
        return note("too long", **facts)
    taken = length - need + shortage.missing
    others = ticked.jobs.labels(shortage.some, of=shortage.size)
    kind = "full" if taken == length else "crowded"
    return note(kind, taken=amount(taken), others=others, **facts)


def _why_nonpreemptive(
    ticked: ProblemInTicks, job: int, shortage: Shortage | None, is_proved: bool
) -> LateReason | None:
    """The reason for a job that is late only because jobs cannot be interrupted, if it is one.

    Either no stretch between two breaks is long enough for it, or no order has room. The second is
    proved only if the plan is optimal and the job has weight, since adding it would then be better.
    """
    working, real, amount = ticked.working, ticked.real, ticked.time.amount
    if working.kinds is None:
        return None
    release, need, due = (int(column[job]) for column in working.times)
    if release + need > due or real.due[job] < real.release[job]:
        return None
    name, (start, end) = ticked.jobs.label(job), ticked.window([job])
    if working.walls is not None and working.kinds[job] == ONE_PIECE:
        longest = int(longest_clear(working.release[[job]], working.due[[job]], working.walls)[0])
        if longest < need:
            lengths = {"need": amount(need), "longest": amount(longest)}
            told = note("no stretch", job=name, start=start, end=end, **lengths)
            return LateReason(job, start, end, [], amount(need - longest), told)
    if shortage is None or shortage.missing:
        return None
    kind = "no order" if is_proved and working.weight[job] > 0 else "no order found"
    return LateReason(job, start, end, [], amount(0), note(kind, job=name))


def why_late(
    ticked: ProblemInTicks, job: int, shortage: Shortage | None = None, is_proved: bool = False
) -> LateReason:
    """The reason for one late job. One that cannot be on time even alone needs no shortage."""
    if why := _why_nonpreemptive(ticked, job, shortage, is_proved):
        return why
    real, working = ticked.real, ticked.working
    is_backwards = real.due[job] < real.release[job]
    if shortage is None or is_backwards:  # then in real time, since a break may lie between
        release, processing, due = (int(c[job]) for c in (real if is_backwards else working).times)
        shortage = Shortage(processing + release - due, release, due)
    start, end = ticked.window([*shortage.some, *shortage.edges, job])
    missing, cause = ticked.time.amount(shortage.missing), _cause(ticked, job, shortage)
    return LateReason(job, start, end, list(shortage.some), missing, cause, shortage.size)


def conflict(ticked: ProblemInTicks, status: str, blame: Blame | None) -> Note:
    """Why the required jobs are not all on time, after a search that ended with this status.

    An overload is sought in exact ticks first, so that no job is blamed for what rounding did.
    """
    jobs, amount, (required,) = ticked.jobs, ticked.time.amount, ticked.real.required.nonzero()
    if overload := overloaded_interval(ticked.working.jobs_at(required)):
        first, *_ = inside = required[overload.jobs].tolist()
        if overload.end < overload.start:
            return note("required due first", place=jobs.origin.at(first))
        if ticked.is_overdue(first):
            return note("required overdue", place=jobs.origin.at(first), due=jobs[first].due)
        room = _room(ticked, inside, overload.end - overload.start)
        return note("overload", room=room, work=amount(overload.work), jobs=jobs.labels(inside, 50))
    if status in ("time_limit", "memory_limit"):
        return note("undecided", limit=status.removesuffix("_limit"), option=to_give(status))
    if len(hopeless := required[ticked.working.lacking()[required] > 0]):
        return note("required too long", cause=why_late(ticked, int(hopeless[0])).note)
    if blame is not None:
        running = [] if ticked.running is None else [ticked.running]
        names = jobs.labels(sorted({*blame().tolist(), *running}), 50)
        if status == "rounded":
            return note("rounded apart", step=amount(ticked.step), jobs=names)
        return note("not all whole", jobs=names)
    overload = overloaded_interval(in_steps(ticked).jobs_at(required))
    inside = (required[overload.jobs] if overload else required).tolist()
    return note("rounded overload", step=amount(ticked.step), jobs=jobs.labels(inside))
