"""What the previous plan said of today's jobs: which are promised, and of what kind they are."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wu_sched._common.kinds import kinds_column
from wu_sched._common.notes import Note, acceptance, doubt, note, option
from wu_sched._jobs import Job
from wu_sched._planner.model.plan import Plan, as_they_end
from wu_sched._planner.model.problem import PreviousPlan, Problem
from wu_sched._planner.model.source import own_header
from wu_sched._planner.model.values import as_list, exact, instant, to_compare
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


class Succession:
    """A previous plan beside today's problem."""

    def __init__(self, old: Plan, problem: Problem) -> None:
        self.old, self.problem, self.jobs = old, problem, problem.jobs
        self.pairs = counterparts(renamed(old, problem), list(problem.jobs))
        self.today = np.full(len(old.jobs), -1)  # the position of each of its jobs
        self.today[list(self.pairs.values())] = list(self.pairs)

    @cached_property
    def counts_alike(self) -> bool:
        """Whether the times of the plan can be compared with today's."""
        before, jobs = self.old.ticked.problem, self.jobs
        if not self.pairs or jobs.kind != before.jobs.kind:
            return False
        if jobs.kind == "datetime":
            return bool(jobs[0].due.tzinfo) == bool(before.jobs[0].due.tzinfo)
        units = {self.problem.source.unit, before.source.unit} - {None}
        return jobs.kind != "number" or len(units) < 2

    def grown(self, before: Sequence[Any], today: Sequence[Any]) -> list[int]:
        """The jobs whose time in a column is greater today than it was."""
        pairs = sorted(self.pairs.items()) if self.counts_alike else []
        return [j for j, k in pairs if to_compare(today[j]) > to_compare(before[k])]

    def has_begun(self) -> bool:
        """Whether the plan had work on any of today's jobs before now."""
        with suppress(TypeError):  # the plans count time in different ways
            now = instant(self.problem.calendar.now)
            pieces = self.old.schedule()
            return any(self.today[job] >= 0 and instant(start) < now for job, start, _ in pieces)
        return False

    def doubts(self, is_own_workbook: bool, is_now_given: bool) -> Iterator[Note]:
        """Questions about what may have been forgotten since the plan was made."""
        old, jobs = self.old.jobs, self.jobs
        if jobs and not self.pairs:
            yield doubt("strangers")
        elif lacks_progress(self.problem):
            yield from [NO_PROGRESS] if self.has_begun() else []
        elif is_own_workbook and jobs.done:
            nothing = [0 * jobs.done[0]] * len(old)
            has_progress = self.grown(old.done or nothing, jobs.done)
            if has_progress and jobs.kind == "datetime" and not is_now_given:
                yield doubt("no now")
            elif not has_progress and len(self.pairs) == len(old) and self.has_begun():
                yield doubt("no new progress")
        if not is_own_workbook:
            yield from self.lost_columns()

    def lost_columns(self) -> Iterator[Note]:
        """A question for each column that the plan used, and that is not understood today."""
        source = self.problem.source
        unused = [h for one in source.notes if one.kind == "ignored" for h in one.values["headers"]]
        for field, header in self.old.ticked.problem.source.headers.items():
            is_lacking = field not in source.headers or (field == "name" and not self.pairs)
            if is_lacking and (header := own_header(header)) in unused:
                ways = option("columns", f"{field}={header}"), acceptance("lost column")
                yield doubt("lost column", *ways, topic=f"lost {field}", field=field, header=header)

    def previous(self, solver: Solver) -> PreviousPlan:
        """What the plan says of today's jobs.

        The jobs that it had on time are promised. So is a late one whose due date has since been
        moved to the date that it offered, or beyond: the customer has accepted that date.
        """
        old, jobs, pairs, today = self.old, self.jobs, self.pairs, self.today
        promised, known = np.zeros((2, len(jobs)), np.bool_)
        known[list(pairs)], promised[list(pairs)] = True, old.on_time[list(pairs.values())]
        moved = [j for j in self.grown(as_list(old.jobs.due), as_list(jobs.due)) if not promised[j]]
        dates = LateDates(old, solver)
        for job in moved:
            offered = dates.to_offer(pairs[job])
            promised[job] = offered is not None and to_compare(offered) <= to_compare(jobs[job].due)
        order = None
        if jobs.kinds is not None:
            pieces = (dates.with_all_jobs if moved else old).pieces
            order = today[as_they_end(np.isin(today, np.flatnonzero(promised)), pieces)]
        ends = old.finishes if self.counts_alike and self.problem.run_late else {}
        is_same = len(pairs) == len(jobs) == len(old.jobs)
        is_same &= self.problem.calendar.now == old.ticked.problem.calendar.now
        return PreviousPlan(
            promised,
            known,
            removed=list(map(old.jobs.label, np.flatnonzero(today < 0).tolist())),
            order=order,
            given_up=today[abandoned(old.ticked, old.on_time)].tolist(),
            finishes={j: ends[k] for j, k in sorted(pairs.items()) if k in ends},
            moved=moved,
            priced={int(today[job]): today[plan] for job, plan in old.priced.items() if is_same},
        )
