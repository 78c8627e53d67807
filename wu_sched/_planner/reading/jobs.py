"""The steps of reading jobs, joined."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import Any

from wu_sched._common.notes import DISMISSING, note
from wu_sched._jobs import InputError, Job
from wu_sched._planner.options import Options
from wu_sched._planner.paths import is_file
from wu_sched._planner.reading.cells import Refusal
from wu_sched._planner.reading.fields.field_values import read_fields, spelling_of
from wu_sched._planner.reading.fields.result import Reading, to_reading
from wu_sched._planner.reading.formats.files import File, cells_from_file, load
from wu_sched._planner.reading.formats.python_objects import cells_from_objects
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.own_workbook import AdaptingRequest, as_job_list, read_orders
from wu_sched._planner.reading.request import Request
from wu_sched._planner.reading.selecting.columns import Chosen, choose_columns, could_hold
from wu_sched._planner.reading.selecting.row_filters import choose_rows, without_bad_rows
from wu_sched._planner.reading.warnings.about_contents import shape_doubts
from wu_sched._planner.reading.warnings.about_headers import ColumnSamples, column_doubts
from wu_sched._planner.reading.warnings.about_times import value_doubts


def jobs_from(chosen: Chosen, *, literal: bool = False, **changes: Any) -> Reading:
    """The jobs in the chosen columns and rows, with their doubts, under any `changes` of options.

    The doubts about the columns come before the jobs are made, because they may explain an error
    there: kilowatt-hours lack a power, not a unit. `Job` objects are `literal`: they say just what
    they mean, and are not doubted.
    """
    spelling = spelling_of(chosen)
    spelling = replace(spelling, options=replace(spelling.options, **changes))
    fields = read_fields(chosen, spelling)
    if literal or not len(chosen.cells):
        return to_reading(chosen, fields, spelling)
    samples = ColumnSamples(chosen)
    doubts = column_doubts(samples, {name: typed.other for name, typed in fields.items()})
    try:
        reading = to_reading(chosen, fields, spelling)
    except Refusal as error:
        for cause in (told for told in doubts if told.topic == error.field):
            ways = tuple(way for way in cause.options if way.name not in DISMISSING)
            raise Refusal(error.reason, cause._replace(options=ways)) from None
        if error.field == "release" and not chosen.has("release"):
            free = could_hold("release", chosen.cells, samples.unused, chosen.request)
            way = note("may be release", *(chosen.request.naming({"release": h}) for h in free))
            raise Refusal(error.reason, way, *error.ways) from None
        raise
    doubts += shape_doubts(samples, reading.jobs)
    return reading.noting(*doubts, *value_doubts(chosen, fields, reading))


def from_content(source: Any, request: Request) -> Reading:
    """The jobs in a `File`, or in Python objects."""
    if isinstance(source, File):
        cells = cells_from_file(source, request)
    elif request.options.sheet is None:
        cells = cells_from_objects(source, request)
    else:
        raise InputError("a sheet was named, but these jobs are not in a workbook.")
    cells, request = as_job_list(cells, request)
    literal = isinstance(source, Sequence) and Job in map(type, islice(source, 1))
    read = partial(jobs_from, literal=literal)
    chosen = choose_rows(choose_columns(cells, request))
    return without_bad_rows(chosen, partial(read_orders, read=read) if cells.judged else read)


def read_table(source: Any, options: Options) -> Reading:
    """The jobs in Python objects, or in a file."""
    request, file = AdaptingRequest(JOBS, options), load(source) if is_file(source) else None
    try:
        reading = from_content(file or source, request)
    except Refusal as error:  # whose details are of use only within the reader
        raise InputError(str(error)) from None
    return reading._replace(given=options, path=file and file.path)


def with_working_day(reading: Reading, length: timedelta) -> Reading:
    """The jobs once more, now that the length of a working day is known."""
    if reading.chosen is None:
        return reading
    again = jobs_from(reading.chosen, day_length=length)
    jobs = replace(again.jobs, required=reading.jobs.required, kinds=reading.jobs.kinds)
    accepted = (told for told in reading.source.notes if told.kind == "accepted")
    source = again.noting(*accepted).source
    return reading._replace(jobs=jobs, source=source, learnt=again.learnt, days=again.days)
