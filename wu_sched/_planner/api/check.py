"""`check`, which reads the jobs as `solve` does and hands any schedule to the checker."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from wu_sched._common.notes import mattering
from wu_sched._jobs import InputError
from wu_sched._planner.api.arguments import takes
from wu_sched._planner.api.problem import earlier_plans, problem_of
from wu_sched._planner.api.read_jobs import as_read, keys_for
from wu_sched._planner.api.read_solution import restored
from wu_sched._planner.api.solution import Solution
from wu_sched._planner.checker import Verdict, audited, judge
from wu_sched._planner.model.source import FORMAT
from wu_sched._planner.options import CheckOptions, Options
from wu_sched._planner.paths import file_behind
from wu_sched._planner.reading.breaks_and_overtime import read_breaks
from wu_sched._planner.reading.own_workbook import saved_plan
from wu_sched._planner.reading.schedules import read_schedule
from wu_sched._planner.wording.sentences import ask, sentences


def _saved(schedule: Any) -> Mapping[str, Any]:
    """The document of one of our own files, or nothing."""
    path = file_behind(schedule)
    if path and path.suffix.lower() in (".json", ".xlsx"):
        with suppress(InputError):  # reading it as a schedule will tell what is wrong
            saved = saved_plan(path)[0]
            return saved if isinstance(saved, dict) and saved.get("format") == FORMAT else {}
    return {}


def _claims(schedule: Any, saved: Mapping[str, Any]) -> Mapping[str, Any]:
    """What one of our own solutions says of its `now` and its weights. It is held to that."""
    if isinstance(schedule, Solution):
        keys = "now", "late", "late_weight", "on_time_weight"
        return {key: getattr(schedule, key) for key in keys}
    return {"now": saved["now"]} if "orders" in saved else saved  # a workbook may be edited


@takes(CheckOptions, keys_for)
def check(jobs: Any, schedule: Any, options: Options) -> Verdict:
    """Verify a schedule. This says whether it is valid and what it is worth, not if it is optimal.

    Args:
        jobs: The jobs, in any form that `solve` takes.
        schedule: A `Solution`, a list of (job, start, end), a data frame or a file.
        (options)

    With `run_late`, jobs may run past their due dates even if they are not marked late. A
    `Solution` brings its own breaks, and it or its file its own `now`. Our workbook brings its
    calendar and kinds too, as if it were `previous`.

    Returns:
        A verdict that is true if the schedule is valid. It has `valid`, the first `violation` or
        None, and `on_time`, `late`, `on_time_weight` and `late_weight` as worked out afresh.
        Its `warnings` are the questions that `strict=False` passed over.
    """
    return verdict_on(jobs, schedule, options)


def verdict_on(jobs: Any, schedule: Any, options: Options) -> Verdict:
    """What `check` and the command of that name do."""
    saved = _saved(schedule)
    claims = _claims(schedule, saved)
    if options.now is None:
        options = replace(options, now=claims.get("now"))
    read = as_read(jobs, options)
    is_own = "orders" in saved and options.previous is None
    earlier = earlier_plans(read, options)
    earlier += [restored(dict(saved), str(schedule))] if is_own else []
    problem = problem_of(read, options, earlier)
    if read.is_strict(options):
        ask(mattering(problem.all_notes, any_late=False))
    calendar, table, count = problem.calendar, read.for_reader(), len(read.jobs)
    if not isinstance(schedule, Solution):
        pieces, marks = read_schedule(schedule, table)
    elif len(schedule.jobs) == count:
        calendar = calendar._replace(
            breaks=[*calendar.breaks, *read_breaks(schedule.breaks, table)[0]]
        )
        pieces, _ = read_schedule(schedule.schedule, table)
        marks = dict.fromkeys(schedule.on_time, True) | dict.fromkeys(schedule.late, False)
    else:
        raise InputError(f"The solution is for {len(schedule.jobs)} jobs, not {count}.")
    verdict = audited(judge(problem.jobs, pieces, marks, calendar, bool(options.run_late)), claims)
    questions = mattering(problem.all_notes, any_late=bool(verdict.late))
    if read.is_strict(options):
        ask(questions)
    return replace(verdict, warnings=sentences(questions))
