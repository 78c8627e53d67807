"""The sheet Schedule: the run list, with a row for each piece of work in time order.

Programs want the exact table, and the operator wants the day, the hour and the order. So the exact
columns come first and are hidden, and the run list stands beside them. If someone changes it by
hand, `check` reads what is shown.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import groupby, pairwise
from typing import Any

from openpyxl.styles import Border, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from wu_sched._common.spelling import to_give
from wu_sched._common.text import as_day, printable, series, shown, spoken, to_minute, up_to_minute
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.source import DAY_RUN, FROM, TO, own_header
from wu_sched._planner.writing.csv_and_frames import Columns
from wu_sched._planner.writing.workbook.formatting import (
    BOLD,
    MARGIN,
    SIDEWAYS,
    cell_of,
    for_people,
    make_room,
    new_table,
    widths_of,
)
from wu_sched._planner.writing.workbook.orders import (
    Column,
    Orders,
    on_the_wall,
    rows_of,
    side_by_side,
)

NEW_DAY, SHADE = Border(top=Side("medium")), PatternFill("solid", fgColor="EDF1F5")
# Excel takes 255 characters in a header, and 1,026 breaks.
LONGEST_TITLE, MOST_PAGE_BREAKS = 70, 1000


def time_columns(plan: Plan, exact: Columns) -> Columns:
    """When each piece runs, to the minute. An end has a date only if it is on another day."""
    count, zone = len(plan.pieces), plan.ticked.time.zone
    starts, ends = (
        list(map(up_to_minute, on_the_wall(exact[key][:count], zone))) for key in ("start", "end")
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


def columns_to_show(
    plan: Plan, orders: Orders, jobs: Sequence[int], room: int, remarks: list[str]
) -> list[Column]:
    """The user's columns in the run list: those that were chosen, or else all that have `room`.

    An operator reads the customer and the notes before the figures, so words get their room first.
    """
    if chosen := plan.ticked.problem.handout.get("run_list"):
        columns = dict(rows_of([*orders.given, *orders.own], jobs))
        anyway = own_header(orders.name[0]), own_header(orders.due[0])
        return [(h, columns[h]) for h in dict.fromkeys(chosen) if h in columns and h not in anyway]
    own, left_out = rows_of(orders.own, jobs), []
    for k in sorted(range(len(own)), key=lambda k: not any(map(has_words, own[k][1]))):
        if (width := widths_of(dict([own[k]]))[0]) <= room:
            room -= width
        else:
            left_out.append(k)
    if left_out:
        names = series([shown(own[k][0]) for k in sorted(left_out)])
        way = to_give("run_list")
        remarks.append(f"The run list has no room for {names}. Choose its columns with {way}.")
    return [column for k, column in enumerate(own) if k not in left_out]


def has_words(cell: Any) -> bool:
    """Whether a cell holds any letter."""
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def lay_out_pages(sheet: Any, plan: Plan, days: Sequence[date]) -> None:
    """Give each page the title and the time of the plan, and each day its own page."""
    problem, header = plan.ticked.problem, sheet.oddHeader
    title = printable(problem.handout.get("title") or "Run list")[:LONGEST_TITLE]
    header.left.text = title.replace("&", "&&")
    header.left.size, header.left.font = 14, "Calibri,Bold"
    header.right.text = f"Plan made {datetime.now(plan.ticked.time.zone):%Y-%m-%d %H:%M}"
    if (now := problem.calendar.now) is not None:
        [now] = on_the_wall([now], plan.ticked.time.zone)
        header.right.text += f", for the time from {spoken(now)[:30]}"
    sheet.page_margins.top, sheet.page_margins.header = 2 * MARGIN, MARGIN
    if days and problem.handout.get("day_pages", True):
        sheet.page_setup.orientation = "landscape"  # a day is short, and its type can be larger
        last_rows = [row for row, (day, after) in enumerate(pairwise(days), 2) if day != after]
        for row in last_rows[:MOST_PAGE_BREAKS]:
            sheet.row_breaks.append(Break(row))


def add_schedule(book: Any, plan: Plan, exact: Columns, orders: Orders, remarks: list[str]) -> None:
    """Add the sheet. Jobs that do not run have only hidden cells, below the printed part."""
    jobs, times = exact["position"][: len(plan.pieces)], time_columns(plan, exact)
    if plan.ticked.problem.source.bare_dues and not plan.ticked.time.zone:
        exact = {**exact, "due": list(map(as_day, exact["due"]))}
    [(header, dues)] = rows_of([orders.due], jobs)
    ours = [(header, list(map(to_minute, dues))), ("Remark", remarks_on(plan, jobs))]
    name = rows_of([orders.name], jobs)
    room = SIDEWAYS - sum(widths_of({**times, **side_by_side(name, ours)}))
    theirs = name + columns_to_show(plan, orders, jobs, room, remarks)
    table = {**times, **side_by_side(theirs, ours, taken=[*exact, *times])}
    sheet, widths = new_table(book, "Schedule", {**exact, **table}, len(exact))
    lay_out_pages(sheet, plan, times.get(DAY_RUN, ()))
    first, last = map(get_column_letter, (len(exact) + 1, len(exact) + len(table)))
    sheet.print_area = f"{first}1:{last}{len(jobs) + 1}"
    looks, runs = looks_of(times.get(DAY_RUN, ())), zip(*table.values(), strict=True)
    for k, row in enumerate(zip(*exact.values(), strict=True)):
        run, look = next(runs, ()), next(looks, {})
        make_room(sheet, k + 2, run, widths)
        cells = [for_people(sheet, value, **look) for value in run]
        if "border" in look:
            cells[0].font = BOLD
        sheet.append([*(cell_of(sheet, value) for value in row), *cells])
