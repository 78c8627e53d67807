"""The sheet Schedule: the run list, with a row for each piece of work in time order.

Programs want the exact table, and the operator wants the day, the hour and the order. So the exact
columns come first and are hidden, and the run list stands beside them. If someone changes it by
hand, `check` reads what is shown.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import groupby
from typing import Any

from openpyxl.styles import Border, PatternFill, Side
from openpyxl.utils import get_column_letter

from wu_sched._common.text import as_day, to_minute
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.source import DAY_RUN, FROM, TO
from wu_sched._planner.writing.csv_and_frames import Columns
from wu_sched._planner.writing.workbook.formatting import (
    BOLD,
    cell_of,
    for_people,
    make_room,
    new_table,
)
from wu_sched._planner.writing.workbook.orders import Orders, on_the_wall, rows_of, side_by_side

NEW_DAY, SHADE = Border(top=Side("medium")), PatternFill("solid", fgColor="EDF1F5")


def time_columns(plan: Plan, exact: Columns) -> Columns:
    """When each piece runs, to the minute. An end has a date only if it is on another day."""
    count, zone = len(plan.pieces), plan.ticked.time.zone
    starts, ends = (
        list(map(to_minute, on_the_wall(exact[key][:count], zone))) for key in ("start", "end")
    )
    if plan.ticked.time.kind is not datetime:
        return {FROM: starts, TO: ends}
    days = [start.date() for start in starts]
    ends = [end.time() if end.date() == day else end for day, end in zip(days, ends, strict=True)]
    return {DAY_RUN: days, FROM: [start.time() for start in starts], TO: ends}


def remarks_on(plan: Plan, jobs: Sequence[int]) -> list[str | None]:
    """For each piece, which of its job's it is, and whether the job is late."""
    pieces, seen, remarks = Counter(jobs), Counter[int](), []
    for job in jobs:
        seen[job] += 1
        words = [f"{seen[job]} of {pieces[job]}"] if pieces[job] > 1 else []
        remarks.append(", ".join(words if plan.on_time[job] else [*words, "late"]) or None)
    return remarks


def looks_of(days: Sequence[date]) -> Iterator[dict[str, Any]]:
    """The style of each row: a rule above each day, and every other day shaded."""
    for k, (_, same) in enumerate(groupby(days)):
        shade = {"fill": SHADE} if k % 2 else {}
        yield shade | {"border": NEW_DAY}
        yield from (shade for _ in list(same)[1:])


def add_schedule(book: Any, plan: Plan, exact: Columns, orders: Orders) -> None:
    """Add the sheet. Jobs that do not run have only hidden cells, below the printed part."""
    jobs, times = exact["position"][: len(plan.pieces)], time_columns(plan, exact)
    if plan.ticked.problem.source.bare_dues and not plan.ticked.time.zone:
        exact = {**exact, "due": list(map(as_day, exact["due"]))}
    [(header, dues)] = rows_of([orders.due], jobs)
    ours = [(header, list(map(to_minute, dues))), ("Remark", remarks_on(plan, jobs))]
    theirs = rows_of([orders.name, *orders.own], jobs)
    shown = {**times, **side_by_side(theirs, ours, taken=[*exact, *times])}
    sheet, widths = new_table(
        book, "Schedule", {**exact, **shown}, len(exact), repeated=len(times) + 1
    )
    first, last = map(get_column_letter, (len(exact) + 1, len(exact) + len(shown)))
    sheet.print_area = f"{first}1:{last}{len(jobs) + 1}"
    looks, runs = looks_of(times.get(DAY_RUN, ())), zip(*shown.values(), strict=True)
    for k, row in enumerate(zip(*exact.values(), strict=True)):
        run, look = next(runs, ()), next(looks, {})
        make_room(sheet, k + 2, run, widths)
        cells = [for_people(sheet, value, **look) for value in run]
        if "border" in look:
            cells[0].font = BOLD
        sheet.append([*(cell_of(sheet, value) for value in row), *cells])
