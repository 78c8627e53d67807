"""What the previous plan said of today's jobs, and what today's run may have forgotten of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wu_sched._common.kinds import FREE
from wu_sched._common.notes import Note, doubt
from wu_sched._jobs import Job
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import PreviousPlan, Problem
from wu_sched._planner.model.source import own_header
from wu_sched._planner.model.values import exact, instant
from wu_sched._planner.options import Options
from wu_sched._planner.planning.warnings import NO_PROGRESS

# What must be equal beside the name, in each round of pairing. The processing time is left out, as
# it shrinks with the work done.
ROUNDS = ("release due weight", "", "release due", "release weight", "due weight")


def counterparts(old: Sequence[Job], new: Sequence[Job]) -> dict[int, int]:
    """For the positions in `new` of jobs that are in `old`, their positions there.

    Rows are added, deleted and sorted between two plans, so positions say nothing. Jobs that are
    alike in everything are paired in order. In the later rounds a pair must be the only one
    possible.
    """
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


def renamed(old: Plan, problem: Problem) -> list[Job]:
    """The previous plan's jobs, under the header that names today's.

    That may be another column than it was, if the names in the first have begun to repeat.
    """
    header = own_header(problem.source.headers.get("name", ""))
    for column in old.ticked.problem.source.columns:
        if column.header == header and column.cells is not None:
            names = (None if cell is None else str(cell).strip() for cell in column.values())
            return [replace(job, name=name) for job, name in zip(old.jobs, names, strict=True)]
    return list(old.jobs)


def is_before(a: Any, b: Any) -> bool:
    """Whether one time is before another. It is not if the plans count time in different ways."""
    try:
        return bool(instant(a) < instant(b))
    except TypeError:
        return False


def forgotten(old: Plan, problem: Problem, options: Options, paired: list[int]) -> Iterator[Note]:
    """Warnings about terms that the previous plan had, and of which today's run says nothing.

    `paired` has the positions of the old jobs that are still listed.
    """
    before, today = old.ticked.problem.calendar, problem.calendar
    begin = min(job.release for job in problem.jobs) if today.now is None else today.now
    if (before.has_nights or before.lists_nights) and options.working_hours is None:
        yield doubt("no hours", hours=next((one for one in old.notes if one.kind == "hours"), ""))
    to_come = [span for span in before.breaks if is_before(begin, span[1])]
    if to_come and options.breaks is None and not before.lists_nights:
        yield doubt("no breaks", spans=to_come)
    to_come = [span for span in before.overtime if is_before(begin, span[1])]
    if to_come and options.overtime is None:
        yield doubt("no overtime", spans=to_come)
    kinds = old.jobs.kinds
    nonpreemptive = [] if kinds is None else [j for j in paired if kinds[j] != FREE]
    if nonpreemptive and problem.jobs.kinds is None and options.interruptible is None:
        yield doubt("no kinds", jobs=old.jobs.labels(nonpreemptive, 3))


def _has_begun(old: Plan, now: Any) -> bool:
    """Whether a plan had work before now. A list with none done has then likely lost a column."""
    return any(is_before(piece.start, now) for piece in old.schedule()[:1])


def with_previous(old: Plan, problem: Problem, options: Options) -> Problem:
    """The problem as one that follows a previous plan."""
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
        notes += tuple(forgotten(old, problem, options, sorted(pairs.values())))
    order = None
    if jobs.kinds is not None:
        today = {there: here for here, there in pairs.items() if promised[here]}
        runs = dict.fromkeys(today[j] for j in old.pieces[:, 0].tolist() if j in today)
        order = np.array([*runs], np.int64)
    previous = PreviousPlan(promised, known, [*map(old.jobs.label, gone)], order)
    return problem._replace(previous=previous, notes=notes)
