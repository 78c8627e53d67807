"""Schedules.

`check` reads a schedule that we or another tool wrote. Like the breaks, it takes the road of the
jobs and ends on their axis. It must not be more lenient than it says: a job that it cannot identify
is an error, since a verdict on a misread schedule would be worthless.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from itertools import compress
from typing import Any

import numpy as np

from wu_sched._common.text import to_minute
from wu_sched._jobs import InputError, Piece
from wu_sched._planner.model.jobs import Origin, zone_of
from wu_sched._planner.model.source import DAY_RUN, FROM, TO
from wu_sched._planner.model.values import DAY
from wu_sched._planner.paths import is_file
from wu_sched._planner.reading.cells import CellError, Cells, Column, is_blank
from wu_sched._planner.reading.choosing.columns import choose_columns
from wu_sched._planner.reading.choosing.furniture import without_furniture
from wu_sched._planner.reading.companions.breaks import (
    SPAN,
    cells_of,
    on_axis_of,
    read_times,
    request_for,
)
from wu_sched._planner.reading.fields.table import Table
from wu_sched._planner.reading.formats.sources import load
from wu_sched._planner.reading.notation.headers import NAMES, Vocabulary, run_list
from wu_sched._planner.reading.notation.values import FLAGS, native, read_text

# Another tool may call a job by its name or by its position, and a name may itself be a number. A
# column headed `position` is beyond doubt. Under any other header, text is first tried as names,
# and the integers of Python and JSON as positions. One reading must fit the whole column.
SCHEDULE = Vocabulary(
    "piece",
    {"position": ("position",), "job": NAMES, **SPAN, "status": ("status|ontime",)},
    ("start", "end"),
    keys=("schedule", "pieces"),
    order=("job", "start", "end"),
)


def read_positions(column: Column, table: Table) -> list[int]:
    """The position of the job that each cell refers to."""
    count, by_name = len(table.jobs), dict[str, int | None]()  # None for a name that is shared
    for i, name in enumerate(table.jobs.names or ()):
        if name is not None:
            by_name[name.strip()] = None if name.strip() in by_name else i

    def is_position(text: str) -> bool:
        return bool(re.fullmatch(r"\d{1,9}(\.0)?", text)) and float(text) < count

    def numbered(text: str) -> int:
        if not is_position(text):
            raise CellError(f"is not the position of one of the {count} jobs, counted from 0.")
        return int(float(text))

    def named(text: str) -> int:
        name = text if text in by_name else text.removeprefix("'")
        if (position := by_name.get(name)) is None:
            several = "is the name of several jobs. Give a position column, counted from 0."
            raise CellError(several if name in by_name else "is not the name of a job.")
        return position

    texts = [(text or "").strip() for text in column.convert(read_text)]
    integers = column.origin.word == "piece" and all(type(native(c)) is int for c in column.cells)
    counted = all(map(is_position, texts)) and (integers or not by_name.keys() >= set(texts))
    by_position = column.field == "position" or not by_name or counted
    return column.convert(numbered if by_position else named, texts)


# Our workbook shows a run list, and hides the exact table beside it. Whoever moves a job by hand
# changes only what is shown, and that is what the operator will do. So where the two differ by more
# than rounding, what is shown counts.
def as_shown(exact: Any, shown: Any, table: Table) -> Any:
    """The cell that counts for one end of a piece."""
    if table.jobs.kind != "datetime" or not isinstance(shown, datetime):
        return shown
    with suppress(ValueError):
        if to_minute(datetime.fromisoformat(str(exact))).replace(tzinfo=None) == to_minute(shown):
            return exact
    return shown.replace(tzinfo=zone_of(table.jobs.release))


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


def shown_position(column: Column, table: Table) -> int:
    """The job that one cell of the run list names. One with no name shows as "job 3"."""
    label = re.fullmatch(r"job (\d+)( \(row \d+\))?", str(column.cells[0]))
    if label and column.cells[0] not in (table.jobs.names or ()):
        column = column._replace(field="position", cells=[label[1]])
    elif not any(table.jobs.names or ()):
        raise column.error(0, "is not the name of a job.")
    return read_positions(column, table)[0]


def with_edits(cells: Cells, table: Table) -> Cells:
    """Our exact table, with the changes that were made to its run list."""
    if not (shown := run_list(cells.headers)) or not len(cells):
        return cells
    known, origin = cells.columns, cells.origin
    at = {cells.headers[i]: i for i in reversed(shown)}
    position, name, status, start, end = (list(known[i]) for i in range(5))
    times = list(zip(known[at[FROM]], known[at[TO]], strict=True))
    if DAY_RUN in at:
        days = Column("", DAY_RUN, known[at[DAY_RUN]], origin)
        rows = ((day, *pair) for day, pair in zip(days.cells, times, strict=True))
        times = days.convert(on_their_day, rows)
    start = [as_shown(exact, pair[0], table) for exact, pair in zip(start, times, strict=True)]
    end = [as_shown(exact, pair[1], table) for exact, pair in zip(end, times, strict=True)]
    for i, cell in enumerate(known.get(at[TO] + 1, ())):
        if is_blank(cell) or cell == name[i]:
            continue
        place = origin._replace(numbers=origin.numbers[i : i + 1])
        job = shown_position(Column("job", cells.headers[at[TO] + 1], [cell], place), table)
        if job != position[i]:
            position[i], status[i] = job, None
    edited = dict(enumerate([position, name, status, start, end]))
    return replace(cells, columns={**cells.columns, **edited})


# A schedule may also say which jobs it takes to be on time, in a `status` column or, as our JSON
# does, in two lists. A row with no times only carries such a mark.
STATUSES = FLAGS | {"on time": True, "ontime": True}
STATUSES |= dict.fromkeys(["late", "tardy", "rejected"], False)


def read_status(cell: Any) -> bool | None:
    """Whether a cell says on time, late, or something else."""
    text = (read_text(cell) or "").strip().casefold().replace("_", " ").replace("-", " ")
    return STATUSES.get(text) if text else None


def listed_marks(value: Any, table: Table, name: str) -> dict[int, bool]:
    """The marks in the lists "on_time" and "late" beside a schedule."""
    marks: dict[int, bool] = {}
    if isinstance(value, Mapping) and "schedule" in value:
        for key in ("on_time", "late"):
            cells = value.get(key, ())
            if not isinstance(cells, list | tuple):
                raise Origin(name, "").error(f"{key} must be a list of jobs.")
            column = Column("job", key, cells, Origin(name, "piece", range(len(cells))))
            for position in read_positions(column, table):
                add_mark(marks, position, key == "on_time", table)
    return marks


def add_mark(marks: dict[int, bool], position: int, on_time: bool, table: Table) -> None:
    """Record what the schedule says of a job. It may not say both."""
    if marks.setdefault(position, on_time) != on_time:
        job = table.jobs.origin.at(position)
        raise InputError(f"The schedule calls {job} both on time and late.")


def read_schedule(source: Any, table: Table) -> tuple[list[Piece], dict[int, bool]]:
    """The pieces of a schedule, and for the jobs that it marks, whether they are on time."""
    request = request_for(SCHEDULE, table)
    cells = cells_of(load(source) if is_file(source) else source, request)
    marks = listed_marks(cells.document, table, cells.origin.source)
    chosen = without_furniture(choose_columns(with_edits(cells, table), request))
    if not len(chosen.cells):
        return [], marks
    if not chosen.has("position") and not chosen.has("job"):
        raise cells.origin.error("no column says which job runs. Head it 'job' or 'position'.")
    jobs = read_positions(chosen.column("position" if chosen.has("position") else "job"), table)
    if chosen.has("status"):
        for job, status in zip(jobs, chosen.column("status").convert(read_status), strict=True):
            if status is not None:
                add_mark(marks, job, status, table)
    spans = zip(*(chosen.column(field).convert(read_text) for field in SPAN), strict=True)
    runs = np.array([any(span) for span in spans])
    starts, ends = (on_axis_of(table, typed) for typed in read_times(chosen.take(runs), table))
    return list(map(Piece, compress(jobs, runs), starts, ends)), marks
