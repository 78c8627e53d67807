"""`solve`, and the one path that it shares with the command: read, problem, ticks, plan."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from wu_sched._common.kinds import kind_given
from wu_sched._common.notes import Note, option
from wu_sched._common.spelling import AS_FLAGS, called, to_give
from wu_sched._common.text import shown, spoken
from wu_sched._jobs import InputError, Job
from wu_sched._planner.api.arguments import takes
from wu_sched._planner.api.read_jobs import Read, as_read, keys_for, settings_used
from wu_sched._planner.api.solution import Call, Solution, plan_of
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import Problem
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.options import Options, SolveOptions
from wu_sched._planner.paths import file_behind, is_file
from wu_sched._planner.planning.best_plan import best_plan
from wu_sched._planner.planning.previous_plan import with_previous
from wu_sched._planner.planning.warnings import warnings_of
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._planner.wording.sentences import refuse_warnings, sentence
from wu_sched._solver.choice import solve_instance
from wu_sched._solver.contract import Limits, Progress
from wu_sched._solver.limits import GivenLimits


def previous_plan(source: Any) -> Plan:
    """The plan that the option `previous` names."""
    if isinstance(source, Solution):
        return plan_of(source)
    from wu_sched._planner.api.read_solution import read_solution

    name, way_out = (
        called("previous"),
        "It takes a solution, or the .json file that its method save wrote.",
    )
    if AS_FLAGS.get():
        way_out = "It takes the .json file that --out wrote."
    if not is_file(source):
        raise InputError(f"{name} cannot be {shown(source)}. {way_out}")
    try:
        return plan_of(read_solution(source))
    except InputError as error:
        path = file_behind(source)
        is_table = path and path.suffix.lower() in (".csv", ".xlsx")
        fault = f"{shown(str(source))} is a table." if is_table else error
        raise InputError(f"{name}: {fault} {way_out}") from None


def problem_of(read: Read, options: Options) -> Problem:
    """The jobs with their calendar and kinds. Plain jobs with no calendar need no reader."""
    calendar = options.breaks, options.working_hours, options.overtime, options.now
    if read.table is None and all(one is None for one in (*calendar, options.resolution)):
        problem = Problem(read.jobs, read.source, run_late=options.run_late)
    else:
        from wu_sched._planner.reading.problem import read_problem

        problem = read_problem(read.for_reader(), options)
    if options.interruptible is None or options.interruptible is True:
        return problem
    return problem._replace(jobs=problem.jobs.at_least(kind_given(options.interruptible)))


def full_problem(read: Read, options: Options) -> ProblemInTicks:
    """The problem with any previous plan, in ticks. A calendar is read only if there are jobs."""
    problem = problem_of(read, options) if read.jobs else Problem(read.jobs, read.source)
    if options.settings is not None or options.keep is not None:
        notes = *problem.notes, *settings_used(options)
        problem = problem._replace(notes=notes, keep=options.keep)
    if options.previous is not None:
        problem = with_previous(previous_plan(options.previous), problem, options)
    elif problem.keep:
        raise InputError(
            f"{option('keep')} needs the plan whose promises it keeps. "
            f"Give that with {to_give('previous')}."
        )
    return in_ticks(problem)


def inputs_of(read: Read, options: Options) -> tuple[Path | None, ...]:
    """The files that were read, which `save` must not write over."""
    overtime = options.overtime
    several = overtime if isinstance(overtime, list | tuple) else [overtime]
    others = map(file_behind, [options.breaks, options.previous, *several])
    return read.table and read.table.path, *others


class ProgressLine:
    """Shows the best late weight, the bound, the gap and the time, on one line that it rewrites."""

    def __init__(self, weight: Callable[[int], Any]) -> None:
        self.weight, self.started, self.width = weight, time.monotonic(), 0

    def __call__(self, progress: Progress) -> None:
        best, bound = progress.late_weight, progress.lower_bound
        line = (
            f"best {spoken(self.weight(best))}, bound {spoken(self.weight(bound))}, "
            f"gap {100 * (best - bound) / max(best, 1):.3g} %, "
            f"{time.monotonic() - self.started:.1f} s"
        )
        print(f"\r{line:<{self.width}}", end="", file=sys.stderr, flush=True)
        self.width = len(line)

    def close(self) -> None:
        """End the line, if one was begun."""
        if self.width:
            print(file=sys.stderr)


def _job_called(text: str, jobs: Sequence[Job]) -> int | str:
    """The job that a value of `promise` means: a name, or the position of a job that has none."""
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


def given_limits(options: Options) -> GivenLimits:
    """The limits among the options."""
    return GivenLimits(options.time_limit, options.memory_limit, options.threads)


def best_solution(read: Read, options: Options, limits: Limits) -> Solution:
    """Search until the optimum is proved, a limit is reached or the user interrupts.

    The command wants the best schedule so far after Ctrl-C, so only `solve` raises it again.
    """
    ticked = full_problem(read, options)
    if options.strict:
        refuse_warnings(warnings_of(ticked))
    with closing(ProgressLine(ticked.worth.amount)) as line:
        limits = limits._replace(report=line) if options.progress else limits
        plan = best_plan(ticked, partial(solve_instance, method=options.method), limits)
    if isinstance(plan, Note):
        raise InputError(sentence(plan))
    call = Call(given_limits(options), inputs_of(read, options), read.table)
    solution = _promised(Solution(plan, call), options.promise)
    if options.strict and solution.status != "interrupted":
        refuse_warnings(plan_of(solution).warnings)  # only now, as a promise may have mended one
    return solution


@takes(SolveOptions, lambda jobs, names: keys_for(jobs, names) | {"promise"})
def solve(jobs: Any, options: Options) -> Solution:
    """Choose and schedule the on-time jobs so that the weight of the late ones is least.

    Args:
        jobs: A list of `Job` or of dicts, a dict of columns, a pandas or Polars frame, a
            file, or the result of `read_jobs`.
        (options)

    In Python, `breaks` and `overtime` may also be pairs (start, end), and `columns`, `set`,
    `where` and `fill` dicts.

    Raises:
        InputError: If the input cannot be used, if the required jobs cannot all be on time, or
            if a limit came before that was decided.
    """
    limits = given_limits(options).from_now()  # reading the jobs counts too
    solution = best_solution(as_read(jobs, options), options, limits)
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution
