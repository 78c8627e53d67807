"""Our own workbook as input. This is its layout; `orders_sheet.py` reads its jobs.

The sheet Orders is a list of jobs: the name, the user's other columns, the plan, and then the
values that the plan rested on. The sheet Schedule is an exact table of pieces, which is hidden,
beside the run list that the operator sees. Both are known by their headers, also if saved as CSV.
Hidden in the sheet Summary is a record of the whole plan, which older workbooks lack.
"""

import io
import re
from base64 import b64decode
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from wu_sched._common.notes import Note, doubt, option
from wu_sched._common.text import to_minute, up_to_minute
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Jobs, Origin, zone_of
from wu_sched._planner.model.source import (
    DAY_RUN,
    FIELD_PREFIX,
    FROM,
    PIECES,
    PLANNED,
    SUMMARY,
    TO,
    ZONE,
)
from wu_sched._planner.model.values import DAY
from wu_sched._planner.options import DEFAULTS
from wu_sched._planner.reading.cells import CellError, Cells, Column, is_blank, widened
from wu_sched._planner.reading.formats.files import File, Readable, decode, load, load_json
from wu_sched._planner.reading.formats.json_text import parse_json
from wu_sched._planner.reading.formats.workbooks import rows_of_sheet
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.request import Request, columns_named

SHEETS_WITHOUT_JOBS = ("Schedule", "Prices")
GZIP = "H4sI"  # how a packed record begins


def plan_columns(headers: Sequence[str]) -> range:
    """The columns that hold the plan, if this is the sheet Orders."""
    for i in (i for i, header in enumerate(headers) if header == PLANNED[0]):
        if tuple(headers[i : i + len(PLANNED)]) == PLANNED:
            return range(i, i + len(PLANNED))
    return range(0)


def run_list_columns(headers: Sequence[str]) -> range:
    """The columns of the run list, if this is the sheet Schedule."""
    first = len(PIECES) + ("row" in headers[len(PIECES) :][:1])
    is_ours = tuple(headers[: len(PIECES)]) == PIECES and {FROM, TO} <= set(headers[first:])
    return range(first, len(headers)) if is_ours else range(0)


def derived_columns(headers: Sequence[str]) -> Sequence[int]:
    """The columns of either sheet that hold no field, as the `Start` of an old plan does not."""
    if plan := plan_columns(headers):
        return [*plan, *(i for i in range(plan.stop, len(headers)) if headers[i] == ZONE)]
    return run_list_columns(headers)


class AdaptingRequest(Request):
    """A request that knows our sheets by their headers, and takes other tables as they are."""

    def meanings(self, headers: Sequence[str]) -> dict[int, tuple[str | None, int]]:
        derived, found = derived_columns(headers), super().meanings(headers)
        for i in found if self.vocabulary is JOBS and plan_columns(headers) else ():
            if prefix := FIELD_PREFIX.match(headers[i]):
                found[i] = prefix[1].lower(), 0
        return {i: meaning for i, meaning in found.items() if i not in derived}

    def candidates(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """In Orders, a carried column is no rival of ours, though it may look like a field."""
        found, plan = super().candidates(headers), plan_columns(headers)
        if plan and self.vocabulary is JOBS and self.options is not DEFAULTS:
            # The options may be for the table that this one was made from.
            ours = AdaptingRequest(JOBS, DEFAULTS).candidates(headers)
            found = {field: ours[field] for field in JOBS.needed if field in ours} | found
        for field, positions in found.items() if self.vocabulary is JOBS and plan else ():
            right = [i for i in positions if i >= plan.stop]
            found[field] = [min(positions)] if field == "name" else right or positions
        return found

    def wanted(self, headers: Sequence[str]) -> list[int]:
        return list(range(len(headers))) if derived_columns(headers) else super().wanted(headers)

    def part(
        self, word: str, titles: list[str], fitting: Callable[[], list[str]], at: Origin
    ) -> str:
        """Settings may name the sheet of the workbook that ours was made from."""
        is_ours = {"Schedule", "Orders"} <= set(titles)
        if is_ours and not columns_named(str(self.options.sheet), titles):
            return Request(self.vocabulary, DEFAULTS).part(word, titles, fitting, at)
        return super().part(word, titles, fitting, at)

    def surest(self, tables: Mapping[str, Sequence[str]]) -> list[str]:
        """Jobs are in Orders and pieces in Schedule, unless the user has added a sheet."""
        if orders := [title for title, headers in tables.items() if plan_columns(headers)]:
            added = [title for title in tables if title not in (*orders, *SHEETS_WITHOUT_JOBS)]
            ours = orders if self.vocabulary is JOBS else ["Schedule"]
            tables = {title: tables[title] for title in added or ours if title in tables} or tables
        return super().surest(tables)


def summary_of(file: File) -> tuple[list[str], Any]:
    """The lines of the sheet Summary, and the record beside them or None."""
    rows = rows_of_sheet(file.workbook, file.name, SUMMARY) if file.workbook else []
    lines, parts = ([str(widened(cells, 2)[k] or "") for _, cells in rows] for k in (0, 1))
    if not (packed := "".join(parts)).startswith(GZIP):
        return lines, None
    try:
        return lines, load_json(io.BytesIO(b64decode(packed)))
    except ValueError:
        raise InputError(
            f"{file.name}: the hidden column of the sheet {SUMMARY} is damaged. Delete that sheet, "
            "and give the working hours and the breaks again."
        ) from None


def saved_plan(source: Readable) -> tuple[Any, str]:
    """The document in a JSON file or in our workbook, and what to call the file."""
    if not (file := load(source)).workbook:
        return parse_json(decode(file)[0], file.name), file.name
    if (record := summary_of(file)[1]) is None:
        raise InputError(f"{file.name} has no record of a plan.")
    return record, file.name


def lost_calendar(lines: Iterable[str]) -> Note:
    """The question for a plan that has not kept its calendar, but may have these lines on it."""
    weeks = filter(None, (re.match(r"Working hours: (.*) \(", line) for line in lines))
    return doubt("no hours", *(option("working-hours", week[1]) for week in weeks))


def shown_time(exact: Any, shown: Any, jobs: Jobs) -> Any:
    """The cell that counts for one end of a piece: the one shown, unless it is only rounded."""
    if jobs.kind != "datetime" or not isinstance(shown, datetime):
        return shown
    with suppress(ValueError):
        planned = datetime.fromisoformat(str(exact)).replace(tzinfo=None)
        if to_minute(shown) in (up_to_minute(planned), to_minute(planned)):  # as in older workbooks
            return exact
    return shown.replace(tzinfo=zone_of(jobs.release))


def on_their_day(row: tuple[Any, Any, Any]) -> tuple[Any, Any]:
    """The start and the end in a row (day, from, to). An earlier end is on the next day."""
    day, start, end = row
    if not (isinstance(start, time) or isinstance(end, time)):
        return start, end
    if not isinstance(day, date):
        raise CellError("is not a date.")
    if isinstance(start, time):
        start = datetime.combine(day, start)
    if isinstance(end, time):
        end = datetime.combine(day, end)
        end += DAY if isinstance(start, datetime) and end < start else 0 * DAY
    return start, end


def shown_job(column: Column, jobs: Jobs) -> Column:
    """One cell of the run list as a name or a position. A job with no name shows as "job 3"."""
    label = re.fullmatch(r"job (\d+)( \(row \d+\))?", str(column.cells[0]))
    if label and column.cells[0] not in (jobs.names or ()):
        return column._replace(field="position", cells=[label[1]])
    if not any(jobs.names or ()):
        raise column.error(0, "is not the name of a job.")
    return column


def as_schedule(cells: Cells, jobs: Jobs, positions: Callable[[Column, Jobs], list[int]]) -> Cells:
    """The cells with any changes to our run list carried into its exact table.

    Whoever moves a job by hand changes only what is shown, and the operator will do that.
    """
    if not (shown := run_list_columns(cells.headers)) or not len(cells):
        return cells
    known, origin = cells.columns, cells.origin
    at = {cells.headers[i]: i for i in reversed(shown)}
    position, name, status, start, end = (list(known[i]) for i in range(5))
    times = list(zip(known[at[FROM]], known[at[TO]], strict=True))
    if DAY_RUN in at:
        days = Column("", DAY_RUN, known[at[DAY_RUN]], origin)
        rows = ((day, *pair) for day, pair in zip(days.cells, times, strict=True))
        times = days.convert(on_their_day, rows)
    start = [shown_time(exact, pair[0], jobs) for exact, pair in zip(start, times, strict=True)]
    end = [shown_time(exact, pair[1], jobs) for exact, pair in zip(end, times, strict=True)]
    for i, cell in enumerate(known.get(at[TO] + 1, ())):
        if is_blank(cell) or cell == name[i]:
            continue
        place = origin._replace(numbers=origin.numbers[i : i + 1])
        column = shown_job(Column("job", cells.headers[at[TO] + 1], [cell], place), jobs)
        if (job := positions(column, jobs)[0]) != position[i]:
            position[i], status[i] = job, None
    return cells.with_columns(dict(enumerate([position, name, status, start, end])))
