"""The conductor.

`solve` and the command line are two doors to one path: read → problem → ticks → plan. Each step is
a function of another part, and this page only calls them in order. So whatever works in Python
works in the same way at the terminal.
"""

import os
from collections.abc import Sequence
from contextlib import closing
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from wu_sched._common.kinds import Interruptible, kind_given
from wu_sched._common.notes import Note
from wu_sched._common.text import shown
from wu_sched._jobs import InputError, Job
from wu_sched._planner.api.job_table import Read, as_read, given_to, with_options
from wu_sched._planner.api.solution import Call, Solution, plan_of
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import Problem, Terms, keep_given
from wu_sched._planner.model.ticks import Ticked
from wu_sched._planner.paths import file_behind, is_file
from wu_sched._planner.planning.doubts import warnings_of
from wu_sched._planner.planning.earlier import after
from wu_sched._planner.planning.plans import best_plan
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._planner.wording.sentences import refuse_warnings, sentence
from wu_sched._solver.choice import solve_instance
from wu_sched._solver.contract import Limits
from wu_sched._solver.effort import Effort, ProgressLine


# Plain jobs with no calendar are a problem as they stand, and the reader stays unloaded.
def earlier_plan(source: Any) -> Plan:
    """The option `previous`."""
    if isinstance(source, Solution):
        return plan_of(source)
    from wu_sched._planner.api.saved import read_solution

    way_out = "It takes a solution, or the .json file that save (--out) wrote."
    if not is_file(source):
        raise InputError(f"previous (--previous) cannot be {shown(source)}. {way_out}")
    try:
        return plan_of(read_solution(source))
    except InputError as error:
        path = file_behind(source)
        is_table = path and path.suffix.lower() in (".csv", ".xlsx")
        fault = f"{shown(str(source))} is a table." if is_table else error
        raise InputError(f"previous (--previous): {fault} {way_out}") from None


def problem_of(read: Read, terms: Terms) -> Problem:
    """The problem that some jobs pose on these terms, but for an earlier plan."""
    to_read = terms.breaks, terms.working_hours, terms.overtime, terms.now, terms.resolution
    if read.table is None and all(option is None for option in to_read):
        problem = Problem(read.jobs, read.source, run_late=terms.run_late)
    else:
        from wu_sched._planner.reading.problem import read_problem

        problem = read_problem(read.for_reader(), terms)
    if terms.interruptible is None or terms.interruptible is True:
        return problem
    return problem._replace(jobs=problem.jobs.at_least(kind_given(terms.interruptible)))


def pose(read: Read, terms: Terms) -> Ticked:
    """The whole problem, in ticks. Without jobs there are no units in which to read the terms."""
    problem = problem_of(read, terms) if read.jobs else Problem(read.jobs, read.source)
    if terms.settings is not None:
        problem = problem._replace(notes=(*problem.notes, terms.settings))
    if terms.keep is not None:
        problem = problem._replace(keep=keep_given(terms.keep))
    if terms.previous is not None:
        problem = after(earlier_plan(terms.previous), problem, terms)
    elif problem.keep:
        raise InputError(
            "keep (--keep) needs the plan whose promises it keeps. Give that with previous= "
            "(--previous)."
        )
    return in_ticks(problem)


def inputs_of(read: Read, terms: Terms) -> tuple[Path | None, ...]:
    """The files that were read."""
    overtime = terms.overtime if isinstance(terms.overtime, list | tuple) else [terms.overtime]
    return read.table and read.table.path, *map(
        file_behind, [terms.breaks, terms.previous, *overtime]
    )


# The command line wants the best schedule so far after Ctrl-C, while Python code wants the
# `KeyboardInterrupt`. So `conduct` returns a solution in any case, and only `solve` raises. A
# promise may mend what a warning is about, so `strict` judges the plan after the last one.
def _job_called(text: str, jobs: Sequence[Job]) -> int | str:
    """A name, or else the position of a job that has none."""
    if any(job.name == text for job in jobs):
        return text
    return next((j for j, job in enumerate(jobs) if not job.name and str(j) == text), text)


def _promised(solution: Solution, names: Sequence[str]) -> Solution:
    """The solution after these jobs are promised in turn."""
    for name in names:
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        promise = solution.promise(_job_called(name, solution.jobs))
        if promise.solution is None:
            raise InputError(promise.sentence)
        solution = promise.solution
    return solution


def conduct(
    read: Read,
    terms: Terms,
    effort: Effort,
    limits: Limits,
    *,
    method: str,
    progress: bool,
    strict: bool,
    promises: Sequence[str],
) -> Solution:
    """Search until the optimum is proved, a limit is reached or the user interrupts."""
    ticked = pose(read, terms)
    if strict:
        refuse_warnings(warnings_of(ticked))
    with closing(ProgressLine(ticked.worth.amount)) as line:
        limits = limits._replace(report=line) if progress else limits
        plan = best_plan(ticked, partial(solve_instance, method=method), limits)
    if isinstance(plan, Note):
        raise InputError(sentence(plan))
    solution = _promised(Solution(plan, Call(effort, inputs_of(read, terms), read.table)), promises)
    if strict and solution.status != "interrupted":
        refuse_warnings(plan_of(solution).warnings)
    return solution


@with_options
def solve(
    jobs: Any,
    *,
    method: str = "auto",
    time_limit: float | timedelta | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: bool = False,
    interruptible: Interruptible | None = None,
    breaks: Any = None,
    working_hours: str | None = None,
    overtime: Any = None,
    now: Any = None,
    previous: Solution | str | os.PathLike[str] | None = None,
    keep: bool | None = None,
    resolution: Any = None,
    run_late: bool = False,
    settings: Any = None,
    strict: bool = False,
    **options: Any,
) -> Solution:
    """Choose and schedule the on-time jobs so that the weight of the late ones is least.

    Args:
        jobs: A list of `Job` or of dicts, a dict of columns, a pandas or Polars frame, a
            file, or the result of `read_jobs`.
        method: "auto", "blocks", "tables", "agreeable", "lawler-moore" or "brute-force".
        time_limit: Seconds, after which the best schedule so far is returned with a bound.
        memory_limit: Bytes, or a size such as "2G". The default is a safe share of what is free.
        threads: How many cores to use. The answer is the same for any.
        progress: Show the best late weight, bound, gap and time during a long search.
        interruptible: A limit for all jobs: "breaks" lets a job stop only for a break, and False
            has it run in one piece. A job's own `interruptible` may be stricter.
        breaks: Pairs (start, end), or a file of them, during which the machine is off.
        working_hours: Such as "Mon-Fri 08:00-12:00,13:00-17:00; Sat 09:00-13:00".
        overtime: When the machine runs in spite of those two: "2026-05-11 16:30-20:30",
            "2026-05-11 4h" for after that day's work, a list of such texts, or as `breaks`.
        now: Plan only from this time on. A column `done` then gives the work that is done.
        previous: An earlier solution, or its JSON file. Among equally good plans, the one that
            keeps the most of its on-time jobs is chosen, and `changes` compares the two.
        keep: True keeps its on-time jobs on time, or breaks the least weight of them. False
            accepts a plan that drops some, or abandons a begun job. Otherwise that is a warning.
        resolution: A step, such as 0.5 or "15 min", to which times are safely rounded.
        run_late: Also schedule the late jobs, in the time that the others can spare.
        settings: A TOML file that holds any of these options. Those that are given here win.
        strict: Raise `InputError` in place of a warning that the input may have been misread.

    The options from `columns` on say how to read the jobs, as they do for `read_jobs`.

    Raises:
        InputError: If the input cannot be used, if the required jobs cannot all be on time, or
            if a limit came before that was decided.
    """
    effort = Effort(time_limit, memory_limit, threads)
    limits = effort.from_now()
    read = as_read(jobs, now, **given_to("solve", options))
    terms = Terms(
        breaks, working_hours, overtime, now, resolution, previous, run_late, interruptible, keep
    )
    promises = ()
    if settings is not None:
        terms, promises = terms._replace(settings=settings.note), settings.values.get("promise", ())
    solution = conduct(
        read,
        terms,
        effort,
        limits,
        method=method,
        progress=progress,
        strict=strict,
        promises=promises,
    )
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution
