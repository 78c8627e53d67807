"""Why a job is late.

An optimum is easier to trust when each late job comes with a reason that can be checked by hand. A
set is infeasible exactly when some interval has to hold more work than its length. The on-time jobs
are feasible, so if a late job cannot join them, such an interval contains its window. We find the
one that lacks the most time. That amount is what the job would have to lose in order to fit.

The reason is about the set of on-time jobs, and holds whatever schedule a solver has given them.
EDD serves here only as a way to find the interval.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import Ints, Mask
from wu_sched._common.kinds import WHOLE
from wu_sched._common.notes import Note, note
from wu_sched._planner.model.plan import Why
from wu_sched._planner.model.ticks import Ticked
from wu_sched._planner.time.steps import in_steps
from wu_sched._solver.contract import Blame, longest_clear
from wu_sched.lawler._edd import edd_schedule, overloaded_interval


# Trying every interval for every late job would take cubic time. The EDD schedule of the on-time
# jobs gives a short cut. In it, the jobs due by b run as if the others did not exist. So the time
# that a late job j could get before b, without making one of them late, is
#
# $textfree(b) = b - r_j - (textwork that jobs due by b text do after r_j).$
#
# The least of these over b >= d_j is all the time that j can have, and the b that attains it ends
# our interval. For its start we go back from r_j for as long as the machine is busy with jobs due
# by b.
#
# We replay the schedule once, and stop at the release of each late job. The work that is left is
# kept in a tree like that of admission, but with integers of any size, so each question takes O(log
# n) steps.
class WorkLeft:
    """The work that jobs in due-date order have left. Node 1 is the root of the tree."""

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


# An interval may hold nearly all the jobs, and so may that of the next late job. To list them all
# each time would take quadratic time and space. We count them, and keep a hundred at most.
MOST_LISTED = 100


class Crowd(NamedTuple):
    """The on-time jobs that leave a late job too little time, from `start` to `end`."""

    missing: int
    start: int
    end: int
    size: int = 0
    some: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()  # jobs that reach both ends, if `some` may not


class Load:
    """The on-time jobs, and the crowd that each late job meets among them."""

    def __init__(self, ticked: Ticked, on_time: Mask) -> None:
        self.working, real = ticked.working, ticked.real
        chosen = np.flatnonzero(on_time & (self.working.processing > 0))
        self.by_release = chosen[np.argsort(real.release[chosen], kind="stable")]
        self.by_due = chosen[np.argsort(real.due[chosen], kind="stable")]
        self.releases = self.working.release[self.by_release].tolist()
        late = np.flatnonzero(~on_time)
        self.crowds = dict(self._replay(late[np.argsort(real.release[late], kind="stable")]))

    def _replay(self, late: Ints) -> Iterator[tuple[int, Crowd]]:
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
                yield position, Crowd(max(alone, 0), job.release, job.due)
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
            yield position, Crowd(missing, start, end, size, tuple(some), edges)

    def inside(self, crowd: Crowd) -> list[int]:
        """All the jobs of a crowd."""
        if crowd.size == len(crowd.some):
            return list(crowd.some)
        first, last = (bisect_left(self.releases, time) for time in (crowd.start, crowd.end))
        released = self.by_release[first:last]
        return list(np.sort(released[self.working.due[released] <= crowd.end]).tolist())


# Two kinds of late job have another reason. One cannot be on time even alone. The other would fit:
# that happens only if the search was stopped or the times were rounded, and we say so.
def _room(ticked: Ticked, jobs: Sequence[int], ticks: int) -> Note:
    """That the window of some jobs has so much working time."""
    start, end = ticked.window(jobs)
    kind = "room between breaks" if ticked.has_breaks else "room"
    return note(kind, start=start, end=end, room=ticked.time.amount(ticks))


def _cause(ticked: Ticked, job: int, crowd: Crowd) -> Note:
    name, given, amount = ticked.jobs.label(job), ticked.jobs[job], ticked.time.amount
    if ticked.is_overdue(job):
        return note("overdue", job=name, due=given.due)
    if ticked.real.due[job] < ticked.real.release[job]:
        start, end = ticked.window([job])
        return note("due first", job=name, start=start, end=end)
    if not crowd.missing:
        return note("rounded out" if ticked.rounded else "stopped short", job=name)
    need, length = int(ticked.working.processing[job]), crowd.end - crowd.start
    room = _room(ticked, [*crowd.some, *crowd.edges, job], length)
    facts: dict[str, Any] = {
        "job": name,
        "room": room,
        "need": amount(need),
        "missing": amount(crowd.missing),
    }
    if not crowd.some:
        return note("too long", **facts)
    taken, others = length - need + crowd.missing, ticked.jobs.labels(crowd.some, of=crowd.size)
    return note(
        "full" if taken == length else "crowded", taken=amount(taken), others=others, **facts
    )


# Where jobs cannot be interrupted, a job may be late although no interval is overloaded. Either no
# stretch between two breaks is long enough for it, or no order has room. The second is proved only
# if the plan is optimal and the job has some weight, since adding it would then give a better plan.
def _why_not_whole(ticked: Ticked, job: int, crowd: Crowd | None, is_proved: bool) -> Why | None:
    """The reason for a job that is late only because jobs cannot be interrupted, if it is one."""
    working, real, amount = ticked.working, ticked.real, ticked.time.amount
    if working.kinds is None:
        return None
    release, need, due = (int(column[job]) for column in working.times)
    if release + need > due or real.due[job] < real.release[job]:
        return None
    name, (start, end) = ticked.jobs.label(job), ticked.window([job])
    if working.walls is not None and working.kinds[job] == WHOLE:
        longest = int(longest_clear(working.release[[job]], working.due[[job]], working.walls)[0])
        if longest < need:
            told = note(
                "no stretch",
                job=name,
                need=amount(need),
                start=start,
                end=end,
                longest=amount(longest),
            )
            return Why(job, start, end, [], amount(need - longest), told, 0)
    if crowd is None or crowd.missing:
        return None
    kind = "no order" if is_proved and working.weight[job] > 0 else "no order found"
    return Why(job, start, end, [], amount(0), note(kind, job=name), 0)


def why_late(ticked: Ticked, job: int, crowd: Crowd | None = None, is_proved: bool = False) -> Why:
    """The reason for one late job. One that cannot be on time even alone needs no crowd."""
    if why := _why_not_whole(ticked, job, crowd, is_proved):
        return why
    real, working = ticked.real, ticked.working
    is_backwards = real.due[job] < real.release[job]
    if crowd is None or is_backwards:  # so much short, even if a break lies between the two
        release, processing, due = (int(c[job]) for c in (real if is_backwards else working).times)
        crowd = Crowd(processing + release - due, release, due)
    start, end = ticked.window([*crowd.some, *crowd.edges, job])
    missing, cause = ticked.time.amount(crowd.missing), _cause(ticked, job, crowd)
    return Why(job, start, end, list(crowd.some), missing, cause, crowd.size)


# When a solver has proved that the required jobs cannot all be on time, an overloaded interval is
# the reason again. We look for it in exact ticks first, so that the jobs are not blamed for what
# rounding did.
def conflict(ticked: Ticked, status: str, blame: Blame | None) -> Note:
    """Why the required jobs are not all on time, after a search that ended with this status."""
    jobs, amount, (required,) = ticked.jobs, ticked.time.amount, ticked.real.required.nonzero()
    if overload := overloaded_interval(ticked.working.jobs_at(required)):
        first, *_ = crowd = required[overload.jobs].tolist()
        if overload.end < overload.start:
            return note("required due first", place=jobs.origin.at(first))
        if ticked.is_overdue(first):
            return note("required overdue", place=jobs.origin.at(first), due=jobs[first].due)
        room = _room(ticked, crowd, overload.end - overload.start)
        return note("overload", room=room, work=amount(overload.work), jobs=jobs.labels(crowd, 50))
    if status in ("time_limit", "memory_limit"):
        return note("undecided", limit=status.removesuffix("_limit"))
    if len(hopeless := required[ticked.working.lacking()[required] > 0]):
        return note("required too long", cause=why_late(ticked, int(hopeless[0])).note)
    if blame is not None:
        running = [] if ticked.running is None else [ticked.running]
        names = jobs.labels(sorted({*blame().tolist(), *running}), 50)
        if status == "rounded":
            return note("rounded apart", step=amount(ticked.step), jobs=names)
        return note("not all whole", jobs=names)
    overload = overloaded_interval(in_steps(ticked).jobs_at(required))
    crowd = (required[overload.jobs] if overload else required).tolist()
    return note("rounded overload", step=amount(ticked.step), jobs=jobs.labels(crowd))
