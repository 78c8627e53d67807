"""What the previous plan said of today's jobs: which are promised, and of what kind they are."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from wu_sched._common.kinds import kinds_column
from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._jobs import Job
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.plan import Plan, as_they_end
from wu_sched._planner.model.problem import PreviousPlan, Problem
from wu_sched._planner.model.source import own_header
from wu_sched._planner.model.values import as_list, exact, instant
from wu_sched._planner.planning.late_job_dates import LateDates
from wu_sched._planner.planning.questions import NO_PROGRESS, abandoned, lacks_progress
from wu_sched._solver.contract import Solver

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


def with_earlier_kinds(old: Plan, problem: Problem, is_own_workbook: bool) -> Problem:
    """The problem in which jobs are as hard to interrupt as they were, unless it says otherwise.

    With no column of kinds, a new job is taken to be like the freest of the earlier ones.
    """
    jobs, kinds, limit = problem.jobs, old.jobs.kinds, old.ticked.problem.limit
    if kinds is None or is_own_workbook:  # whose column has the limit in it, and may be edited
        return problem._replace(limit=limit)
    if jobs.kinds is None and not problem.source.has_kinds:
        pairs = counterparts(renamed(old, problem), list(jobs))
        own = [kinds[pairs[j]] if j in pairs else kinds.min() for j in range(len(jobs))]
        jobs = replace(jobs, kinds=kinds_column(own))
    jobs = jobs.at_least(limit)
    told = () if jobs is problem.jobs else (note("earlier kinds", option("interruptible", "yes")),)
    return problem._replace(jobs=jobs, limit=limit, notes=problem.notes + told)


def _has_begun(old: Plan, jobs: Collection[int], now: Any) -> bool:
    """Whether a plan had work on any of these jobs before now."""
    with suppress(TypeError):  # the plans count time in different ways
        return any(
            job in jobs and instant(start) < instant(now) for job, start, _ in old.schedule()
        )
    return False


def _counts_alike(old: Plan, problem: Problem) -> bool:
    """Whether the times of a plan can be compared with today's."""
    before, jobs = old.ticked.problem, problem.jobs
    if not (jobs and before.jobs) or jobs.kind != before.jobs.kind:
        return False
    if jobs.kind == "datetime":
        return bool(jobs[0].due.tzinfo) == bool(before.jobs[0].due.tzinfo)
    return jobs.kind != "number" or len({problem.source.unit, before.source.unit} - {None}) < 2


def _moved(old: Plan, jobs: Jobs, pairs: Mapping[int, int]) -> list[int]:
    """The jobs that a plan had late, and that are due later now."""
    before, today = as_list(old.jobs.due), as_list(jobs.due)
    return sorted(
        here
        for here, there in pairs.items()
        if not old.on_time[there] and instant(today[here]) > instant(before[there])
    )


def _is_as_it_was(old: Plan, jobs: Jobs, pairs: Mapping[int, int]) -> bool:
    """Whether all the jobs of a plan are still listed, and none has less work left."""
    before, today = as_list(old.jobs.processing), as_list(jobs.processing)
    return len(pairs) == len(before) and all(today[j] >= before[k] for j, k in pairs.items())


def _doubts(
    old: Plan, problem: Problem, pairs: Mapping[int, int], is_own_workbook: bool
) -> list[Note]:
    """A question if a plan is for other jobs, or if nothing says what was done since."""
    if problem.jobs and not pairs:
        return [doubt("strangers")]
    if lacks_progress(problem):
        question = NO_PROGRESS
    elif (
        is_own_workbook and _counts_alike(old, problem) and _is_as_it_was(old, problem.jobs, pairs)
    ):
        question = doubt("no new progress")
    else:
        return []
    return [question] if _has_begun(old, set(pairs.values()), problem.calendar.now) else []


def with_previous(old: Plan, problem: Problem, solver: Solver, is_own_workbook: bool) -> Problem:
    """The problem as one that follows a previous plan.

    The jobs that it had on time are promised. So is a late one whose due date has since been moved
    to the date that it offered, or beyond: the customer has accepted that date.
    """
    jobs, now = problem.jobs, problem.calendar.now
    pairs = counterparts(renamed(old, problem), list(jobs))
    promised, known = np.zeros((2, len(jobs)), np.bool_)
    known[list(pairs)], promised[list(pairs)] = True, old.on_time[list(pairs.values())]
    gone = sorted(set(range(len(old.jobs))) - set(pairs.values()))
    is_alike, finishes, order = _counts_alike(old, problem), {}, None
    moved = _moved(old, jobs, pairs) if is_alike else []
    in_full = LateDates(old, solver).with_all_jobs if moved else old
    for job in moved:
        offered = in_full.finishes.get(pairs[job])
        promised[job] = offered is not None and instant(offered) <= instant(jobs[job].due)
    if is_alike and problem.run_late:
        finishes = {j: old.finishes[k] for j, k in sorted(pairs.items()) if k in old.finishes}
    today = np.full(len(old.jobs), -1)  # the position of each of its jobs
    today[list(pairs.values())] = list(pairs)
    if jobs.kinds is not None:
        order = today[as_they_end(np.isin(today, np.flatnonzero(promised)), in_full.pieces)]
    is_same = len(pairs) == len(jobs) == len(old.jobs) and now == old.ticked.problem.calendar.now
    priced = {int(today[job]): today[plan] for job, plan in old.priced.items() if is_same}
    left = set(abandoned(old.ticked, old.on_time))
    given_up = [here for here, there in pairs.items() if there in left]
    removed = [*map(old.jobs.label, gone)]
    previous = PreviousPlan(promised, known, removed, order, given_up, finishes, moved, priced)
    notes = (*problem.notes, *_doubts(old, problem, pairs, is_own_workbook))
    return problem._replace(previous=previous, notes=notes)
