"""Schedules that we or another tool wrote, for `check`.

A job that cannot be identified is an error, since to check a misread schedule would be worthless.
"""

import re
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np

from wu_sched._jobs import InputError, Piece
from wu_sched._planner.model.jobs import Jobs, Origin
from wu_sched._planner.paths import is_file
from wu_sched._planner.reading.breaks_and_overtime import (
    SPAN,
    cells_of,
    read_times,
    request_for,
)
from wu_sched._planner.reading.cells import CellError, Column
from wu_sched._planner.reading.fields.result import Reading, on_axis_of
from wu_sched._planner.reading.formats.files import load
from wu_sched._planner.reading.notation.cell_reader import FLAGS, native, read_text
from wu_sched._planner.reading.notation.headers import NAMES, Vocabulary
from wu_sched._planner.reading.own_workbook import as_schedule
from wu_sched._planner.reading.selecting.columns import choose_columns
from wu_sched._planner.reading.selecting.headings_and_totals import only_data_rows

SCHEDULE = Vocabulary(
    "piece",
    {"position": ("position",), "job": NAMES, **SPAN, "status": ("status|ontime",)},
    ("start", "end"),
    keys=("schedule", "pieces"),
    order=("job", "start", "end"),
)


def read_positions(column: Column, jobs: Jobs) -> list[int]:
    """The position of the job that each cell refers to.

    A column headed `position` is beyond doubt. Under any other header, text is first tried as
    names, and the integers of Python and JSON as positions. One reading must fit the whole column.
    """
    count, by_name = len(jobs), dict[str, int | None]()  # None for a name that is shared
    for i, name in enumerate(jobs.names or ()):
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


STATUSES = FLAGS | {"on time": True, "ontime": True}
STATUSES |= dict.fromkeys(["late", "tardy", "rejected"], False)


def read_status(cell: Any) -> bool | None:
    """Whether a cell says on time, late, or something else."""
    text = (read_text(cell) or "").strip().casefold().replace("_", " ").replace("-", " ")
    return STATUSES.get(text) if text else None


def listed_marks(value: Any, reading: Reading, name: str) -> dict[int, bool]:
    """The marks in the lists "on_time" and "late" beside a schedule."""
    marks: dict[int, bool] = {}
    if isinstance(value, Mapping) and "schedule" in value:
        for key in ("on_time", "late"):
            cells = value.get(key, ())
            if not isinstance(cells, list | tuple):
                raise Origin(name, "").error(f"{key} must be a list of jobs.")
            column = Column("job", key, cells, Origin(name, "piece", range(len(cells))))
            for position in read_positions(column, reading.jobs):
                add_mark(marks, position, key == "on_time", reading)
    return marks


def add_mark(marks: dict[int, bool], position: int, on_time: bool, reading: Reading) -> None:
    """Record what the schedule says of a job. It may not say both."""
    if marks.setdefault(position, on_time) != on_time:
        job = reading.jobs.origin.at(position)
        raise InputError(f"The schedule calls {job} both on time and late.")


def read_schedule(source: Any, reading: Reading) -> tuple[list[Piece], dict[int, bool]]:
    """The pieces of a schedule, and for the jobs that it marks, whether they are on time."""
    request = request_for(SCHEDULE, reading)
    cells = cells_of(load(source) if is_file(source) else source, request)
    marks = listed_marks(cells.document, reading, cells.origin.source)
    cells = as_schedule(cells, reading.jobs, read_positions)
    chosen = only_data_rows(choose_columns(cells, request))
    if not len(chosen.cells):
        return [], marks
    if not chosen.has("position") and not chosen.has("job"):
        raise cells.origin.error("no column says which job runs. Head it 'job' or 'position'.")
    column = chosen.column("position" if chosen.has("position") else "job")
    jobs = read_positions(column, reading.jobs)
    if chosen.has("status"):
        for job, status in zip(jobs, chosen.column("status").convert(read_status), strict=True):
            if status is not None:
                add_mark(marks, job, status, reading)
    spans = zip(*(chosen.column(field).convert(read_text) for field in SPAN), strict=True)
    runs = np.array([any(span) for span in spans])  # a row with no times only carries a mark
    starts, ends = (on_axis_of(reading, typed) for typed in read_times(chosen.take(runs), reading))
    return list(map(Piece, compress(jobs, runs), starts, ends)), marks
