"""The earlier plan.

A new plan means telephone calls: to the customers whose orders were promised and are now late, and
to those whose orders fit after all. This page finds out what an earlier plan said of today's jobs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wu_sched._common.kinds import FREE
from wu_sched._common.notes import Note, doubt
from wu_sched._jobs import Job
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import Earlier, Problem, Terms
from wu_sched._planner.model.source import own_header
from wu_sched._planner.model.values import exact, instant
from wu_sched._planner.planning.doubts import NO_PROGRESS

# Between two plans, rows are added, deleted and sorted, and dates move. So positions say nothing.
# We pair the jobs in rounds, each of which asks for less to be equal: everything, then the name
# alone, then the name and two of the three values. That last round serves jobs with no name, or
# with the same one. The processing time is left out, as it shrinks with the work done.
#
# Jobs that are alike in everything are paired in order. In the later rounds a pair must be the only
# one possible.
ROUNDS = ("release due weight", "", "release due", "release weight", "due weight")


def counterparts(old: Sequence[Job], new: Sequence[Job]) -> dict[int, int]:
    """For the positions in `new` of jobs that are in `old`, their positions there."""
    pairs: dict[int, int] = {}
    for fields in map(str.split, ROUNDS):
        groups: dict[Any, tuple[list[int], list[int]]] = {}
        for side, (jobs, paired) in enumerate([(new, set(pairs)), (old, set(pairs.values()))]):
            for j, job in enumerate(jobs):
                if j not in paired and (fields or job.name):
                    key = job.name, *(exact(getattr(job, field)) for field in fields)
                    groups.setdefault(key, ([], []))[side].append(j)
        for news, olds in groups.values():
            if len(fields) == 3 or len(news) == len(olds) == 1:
                pairs.update(zip(news, olds, strict=False))
        if len(pairs) == min(len(old), len(new)):
            break
    return pairs


# The names may come from another column than they did, if those in the first have begun to repeat.
# The earlier plan has carried that column along, so we call its jobs by it.
def renamed(old: Plan, problem: Problem) -> list[Job]:
    """The earlier plan's jobs, under the header that names today's."""
    header = own_header(problem.source.headers.get("name", ""))
    for column in old.ticked.problem.source.columns:
        if column.header == header and column.cells is not None:
            names = (None if cell is None else str(cell).strip() for cell in column.values())
            return [replace(job, name=name) for job, name in zip(old.jobs, names, strict=True)]
    return list(old.jobs)


# A plan without the shop's hours starts at midnight, and is still optimal. So we warn of each limit
# on the machine that the earlier plan had, and about which today's run says nothing. Overtime is
# missed in the same way. What is over no longer matters.
def is_before(a: Any, b: Any) -> bool:
    """Whether one time is before another. It is not if the plans count time in different ways."""
    try:
        return bool(instant(a) < instant(b))
    except TypeError:
        return False


def forgotten(old: Plan, problem: Problem, terms: Terms, paired: list[int]) -> Iterator[Note]:
    """The warnings. `paired` has the positions of the old jobs that are still listed."""
    before, today = old.ticked.problem.calendar, problem.calendar
    begin = min(job.release for job in problem.jobs) if today.now is None else today.now
    if (before.has_nights or before.lists_nights) and terms.working_hours is None:
        yield doubt("no hours", hours=next((one for one in old.notes if one.kind == "hours"), ""))
    to_come = [span for span in before.breaks if is_before(begin, span[1])]
    if to_come and terms.breaks is None and not before.lists_nights:
        yield doubt("no breaks", spans=to_come)
    if terms.overtime is None and (
        to_come := [s for s in before.overtime if is_before(begin, s[1])]
    ):
        yield doubt("no overtime", spans=to_come)
    kinds = old.jobs.kinds
    whole = [] if kinds is None else [j for j in paired if kinds[j] != FREE]
    if whole and problem.jobs.kinds is None and terms.interruptible is None:
        yield doubt("no kinds", jobs=old.jobs.labels(whole, 3))


# The earlier plan says what was promised. It does not say what was done, since plans are not always
# followed. If it had work before now and the sheet reports none, the column has most likely been
# forgotten.
def _has_begun(old: Plan, now: Any) -> bool:
    return any(is_before(piece.start, now) for piece in old.schedule()[:1])


def after(old: Plan, problem: Problem, terms: Terms) -> Problem:
    """The problem as one that follows an earlier plan."""
    jobs, now, notes = problem.jobs, problem.calendar.now, problem.notes
    pairs = counterparts(renamed(old, problem), list(jobs))
    promised, known = np.zeros((2, len(jobs)), np.bool_)
    known[list(pairs)], promised[list(pairs)] = True, old.on_time[list(pairs.values())]
    gone = sorted(set(range(len(old.jobs))) - set(pairs.values()))
    if jobs and not pairs:
        notes += (doubt("strangers"),)
    elif now is not None and jobs.given is None and _has_begun(old, now):
        notes += (NO_PROGRESS,)
    if pairs:
        notes += tuple(forgotten(old, problem, terms, sorted(pairs.values())))
    order = None
    if jobs.kinds is not None:
        today = {there: here for here, there in pairs.items() if promised[here]}
        runs = dict.fromkeys(today[j] for j in old.pieces[:, 0].tolist() if j in today)
        order = np.array([*runs], np.int64)
    earlier = Earlier(promised, known, [*map(old.jobs.label, gone)], order)
    return problem._replace(earlier=earlier, notes=notes)
