"""The sheet Orders, which can be read again as a list of jobs.

Each job has a row: its name, the user's own columns, what the plan does with it, and the values
that the plan rests on. The other sheets borrow its columns, so a due date looks the same on all.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta, timezone, tzinfo
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.kinds import AS_WORD
from wu_sched._common.text import as_day, series, shown, up_to_minute
from wu_sched._planner.model.jobs import FIELDS
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import Problem
from wu_sched._planner.model.source import MAX_COLUMNS, PLANNED, ZONE, own_header
from wu_sched._planner.model.values import as_list
from wu_sched._planner.writing.csv_and_frames import Columns
from wu_sched._planner.writing.workbook.formatting import is_too_long

Column = tuple[str, Sequence[Any]]
OURS = 30  # columns that are kept free for the plan


def on_the_wall(times: Iterable[Any], zone: tzinfo | None) -> list[Any]:
    """Times as the clock in the zone shows them, since a cell holds no zone."""
    return [t and t.astimezone(zone).replace(tzinfo=None) for t in times] if zone else list(times)


def plan_columns(plan: Plan) -> Iterator[Column]:
    """Each job's status, first start, last end and interruptions."""
    (job, start, _), time = plan.pieces.T, plan.ticked.time
    status = np.where(plan.on_time, "on time", "late")
    status[plan.finished] = "done"
    starts = dict(zip(job[::-1].tolist(), time.moments(start[::-1]), strict=True))
    ends, jobs = plan.finishes, range(len(status))
    cuts = [plan.interruptions[j].item() if j in ends else None for j in jobs]
    times = (on_the_wall(map(known.get, jobs), time.zone) for known in (starts, ends))
    rest = (list(map(up_to_minute, column)) for column in times)
    return zip(PLANNED, [status.tolist(), *rest, cuts], strict=True)


def header_of(problem: Problem, field: str) -> str:
    """The user's header for a field if it suits the values, or else ours with the unit."""
    if field in problem.source.headers:
        return problem.source.headers[field]
    unit = problem.source.unit if field in ("release", "processing", "due", "done") else None
    if problem.jobs.kind != "number":
        unit = "h" if field in ("processing", "done") else None
    return f"{field.title()} ({unit})" if unit else field.title()


def in_hours(work: Any) -> Any:
    """Work as a number, since a spreadsheet takes an 8 that is typed over 4:00 for eight days."""
    return work / timedelta(hours=1) if isinstance(work, timedelta) else work


def given_columns(plan: Plan) -> dict[str, Column]:
    """The values that the plan rests on, by field."""
    problem, jobs, given = plan.ticked.problem, plan.jobs, plan.jobs.given or plan.jobs
    release, due = (
        on_the_wall(as_list(t), plan.ticked.time.zone) for t in (given.release, given.due)
    )
    values: dict[str, Sequence[Any]] = {"release": release}
    values["processing"] = list(map(in_hours, as_list(given.processing)))
    if jobs.done is not None:
        values["done"] = [in_hours(work) or None for work in jobs.done]
    values["due"] = list(map(as_day, due)) if problem.source.bare_dues else due
    values["weight"] = as_list(jobs.weight)
    required = jobs.required.copy()
    required[[price.job for price in plan.promises]] = False  # to the next plan, a promise like any
    if required.any():
        values["required"] = ["yes" if flag else None for flag in required]
    if jobs.kinds is not None:
        values["interruptible"] = [AS_WORD[kind] for kind in jobs.kinds]
    return {field: (header_of(problem, field), column) for field, column in values.items()}


def name_columns(problem: Problem) -> Iterator[Column]:
    """The names, and the places of the jobs if some have none."""
    jobs = problem.jobs
    if not (jobs.names and all(jobs.names)):
        yield "Row" if jobs.origin.word in ("line", "row") else "Position", jobs.rows
    if jobs.names and any(jobs.names):
        yield header_of(problem, "name"), jobs.names


def users_columns(problem: Problem, remarks: list[str]) -> Iterator[Column]:
    """The columns that were not read. Those that are too large are named in the `remarks`."""
    lost = []
    for k, column in enumerate(problem.source.columns):
        values = None if column.cells is None or k > MAX_COLUMNS - OURS else column.values()
        if values is None or any(map(is_too_long, [column.header, *values])):
            lost.append(shown(column.header))
        else:
            yield column.header, values
    if lost:
        remarks.append(f"Left out of the workbook, for their size: the columns {series(lost)}.")


def side_by_side(
    theirs: Iterable[Column], ours: Iterable[Column], taken: Iterable[str] = ()
) -> Columns:
    """One table. If a header comes twice or is `taken`, the user's own column gets a number."""
    headers = set(taken)

    def unused(header: str) -> str:
        choices = chain([header], (f"{header} {k}" for k in count(2)))
        headers.add(free := next(choice for choice in choices if choice not in headers))
        return free

    right = {unused(header): values for header, values in ours}
    return {unused(header): values for header, values in theirs} | right


def rows_of(columns: Iterable[Column], jobs: Sequence[int]) -> list[Column]:
    """The cells of some jobs, under the user's headers."""
    return [(own_header(header), [values[j] for j in jobs]) for header, values in columns]


class Orders(NamedTuple):
    """The sheet, and the columns that other sheets show too."""

    table: Columns
    name: Column
    own: list[Column]
    given: list[Column]
    due: Column
    weight: Column


def orders_of(plan: Plan, remarks: list[str]) -> Orders:
    """A row for each job."""
    problem, jobs, given = plan.ticked.problem, plan.jobs, given_columns(plan)
    own = list(users_columns(problem, remarks))
    ours = [*plan_columns(plan), *given.values()]
    zone = plan.ticked.time.zone
    if name := str(zone) if isinstance(zone, timezone) else getattr(zone, "key", None):
        ours.append((ZONE, [name] * len(jobs)))
    carried = {header for header, _ in own}
    for k, (field, (header, values)) in enumerate(given.items(), len(PLANNED)):
        if header in carried and field in FIELDS:  # a formula must still find the user's column
            ours[k] = f"{field.title()}: {header}", values
    table = side_by_side([*name_columns(problem), *own], ours)
    names = [(jobs.names and jobs.names[j]) or jobs.label(j) for j in range(len(jobs))]
    name_column = header_of(problem, "name"), names
    return Orders(table, name_column, own, [*given.values()], given["due"], given["weight"])
