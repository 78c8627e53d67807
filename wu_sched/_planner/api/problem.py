"""The jobs, the options and any earlier plan as one problem, for `solve`, `check` and `read`."""

from dataclasses import replace
from typing import Any

from wu_sched._common.kinds import kind_given
from wu_sched._common.notes import option
from wu_sched._common.spelling import AS_FLAGS, called, to_give
from wu_sched._common.text import listed, shown
from wu_sched._jobs import InputError
from wu_sched._planner.api.read_jobs import Read, settings_used
from wu_sched._planner.api.settings_file import load_settings
from wu_sched._planner.api.solution import Solution, plan_of
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import Problem
from wu_sched._planner.model.source import own_header
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.options import Handout, Options, names_in
from wu_sched._planner.paths import file_behind, is_file
from wu_sched._planner.planning.previous_plan import Succession, with_earlier_kinds
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._solver.choice import solve_instance

HANDOUT = names_in(Handout)


def previous_plan(source: Any) -> Plan:
    """The plan that the option `previous` names."""
    if isinstance(source, Solution):
        return plan_of(source)
    from wu_sched._planner.api.read_solution import restored
    from wu_sched._planner.reading.own_workbook import saved_plan

    writer = "--out" if AS_FLAGS.get() else "the method save"
    way_out = f"It takes a solution's .xlsx or .json file, which {writer} wrote."
    if not is_file(source):
        raise InputError(f"{called('previous')} cannot be {shown(source)}. {way_out}")
    try:
        return restored(*saved_plan(source))
    except InputError as error:
        path = file_behind(source)
        is_table = path and path.suffix.lower() == ".csv"
        fault = f"{shown(str(source))} is a table." if is_table else error
        raise InputError(f"{called('previous')}: {fault} {way_out}") from None


def earlier_plans(read: Read, options: Options) -> list[Plan]:
    """The plan in the workbook that the jobs come from, and the one that is named, if any."""
    named = [] if options.previous is None else [previous_plan(options.previous)]
    if not (read.table and read.table.record):
        return named
    from wu_sched._planner.api.read_solution import restored

    return [restored(read.table.record, read.jobs.origin.source), *named]


def problem_of(read: Read, options: Options, earlier: list[Plan]) -> Problem:
    """The jobs with their calendar and kinds. Plain jobs with no calendar need no reader."""
    said = options.breaks, options.working_hours, options.overtime, options.now, options.resolution
    calendars = (plan.ticked.problem.calendar for plan in earlier)
    has_calendar = any(one.breaks or one.week or one.overtime for one in calendars)
    if read.table is None and not has_calendar and all(one is None for one in said):
        problem = Problem(read.jobs, read.source)
    else:
        from wu_sched._planner.reading.problem import read_problem

        problem = read_problem(read.for_reader(), options, earlier)
    ran_late = bool(earlier) and earlier[0].ticked.problem.run_late
    problem = problem._replace(run_late=ran_late if options.run_late is None else options.run_late)
    is_own = bool(read.table and read.table.record)
    if options.interruptible is None:
        return with_earlier_kinds(earlier[0], problem, is_own) if earlier else problem
    jobs, limit = problem.jobs, kind_given(options.interruptible)
    if is_own and jobs.kinds is not None and (jobs.kinds == earlier[0].ticked.problem.limit).all():
        jobs = replace(jobs, kinds=None)  # our column shows only the limit that is now replaced
    return problem._replace(jobs=jobs.at_least(limit), limit=limit)


def _columns_to_show(given: Any, problem: Problem) -> list[str]:
    """The headers that the option `run_list` names. Commas part them, unless one is in a header."""
    headers = [column.header for column in problem.source.columns]
    headers += map(own_header, problem.source.headers.values())
    known, chosen = {header.casefold(): header for header in reversed(headers)}, []
    for text in map(str, given if isinstance(given, list | tuple) else [given]):
        for name in map(str.strip, [text] if text.casefold() in known else text.split(",")):
            if name and name.casefold() not in known:
                others = f" They have {listed(headers, 30)}." if headers else ""
                raise InputError(
                    f"{called('run_list')}: the jobs have no column {shown(name)}.{others}"
                )
            chosen += [name if name in headers else known[name.casefold()]] if name else []
    return chosen


def with_handout(problem: Problem, options: Options, earlier: list[Plan]) -> Problem:
    """The problem with the options of the run list: today's, over those of the earlier plan."""
    said = {name: vars(options)[name] for name in HANDOUT if vars(options)[name] is not None}
    if "run_list" in said and problem.jobs:
        said["run_list"] = _columns_to_show(said["run_list"], problem)
    before = earlier[0].ticked.problem.handout if earlier else {}
    return problem._replace(handout={**before, **said}) if said or before else problem


def full_problem(read: Read, options: Options) -> ProblemInTicks:
    """The problem with any previous plan, in ticks. A calendar is read only if there are jobs."""
    earlier = earlier_plans(read, options)
    problem = problem_of(read, options, earlier) if read.jobs else Problem(read.jobs, read.source)
    problem, keep = with_handout(problem, options, earlier), options.keep
    if earlier:
        since = Succession(earlier[-1], problem)
        doubts = since.doubts(options.previous is None, is_now_given=options.now is not None)
        problem = problem._replace(
            previous=since.previous(solve_instance), notes=(*problem.notes, *doubts)
        )
        if keep is None and options.previous is None:  # a workbook that kept promises goes on so
            keep = earlier[-1].ticked.problem.keep or None
    elif keep and not (options.settings and load_settings(options.settings).get("keep")):
        raise InputError(
            f"{option('keep')} needs the plan whose promises it keeps. "
            f"Give that with {to_give('previous')}."
        )
    elif keep:  # settings serve the first day too, on which there are no promises
        keep = None
    if options.settings is not None or keep is not None:
        problem = problem._replace(notes=(*problem.notes, *settings_used(options)), keep=keep)
    return in_ticks(problem)
