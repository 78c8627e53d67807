"""The steps of reading jobs, joined."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from wu_sched._common.notes import Note, Option, note
from wu_sched._jobs import InputError
from wu_sched._planner.options import Options
from wu_sched._planner.paths import is_file
from wu_sched._planner.reading.cells import Cells, Refusal, Said
from wu_sched._planner.reading.fields.field_values import read_fields, spelling_of
from wu_sched._planner.reading.fields.result import Reading, to_reading
from wu_sched._planner.reading.formats.files import File, cells_from_file, load
from wu_sched._planner.reading.formats.python_objects import cells_from_objects
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.orders_sheet import as_job_list
from wu_sched._planner.reading.own_workbook import AdaptingRequest
from wu_sched._planner.reading.questions.about_contents import content_doubts
from wu_sched._planner.reading.questions.about_headers import (
    column_doubts,
    follow_headers,
    format_doubts,
)
from wu_sched._planner.reading.questions.about_times import days_of_work, value_doubts
from wu_sched._planner.reading.questions.samples import ColumnSamples
from wu_sched._planner.reading.request import Request, several
from wu_sched._planner.reading.selecting.columns import Chosen, choose_columns, could_hold
from wu_sched._planner.reading.selecting.open_rows import choose_rows
from wu_sched._planner.reading.selecting.row_filters import without_bad_rows
from wu_sched._planner.reading.work_done import what_is_left, with_done
from wu_sched._planner.wording.sentences import questions, sentences

OWN_HEADER = re.compile(
    r"(?i:name|release|processing|due|weight|required|interruptible|done|[rpdw](_?j)?)|job|id|j|index"
)
MOST_TRIES, MOST_ROWS = 5, 20_000  # for looking behind a question


def is_literal(chosen: Chosen) -> bool:
    """Whether a table has just our own column names, or is an array. It is taken at its word."""
    headers = chosen.cells.headers
    is_array = not any(headers) and not chosen.cells.origin.source
    return is_array or all(map(OWN_HEADER.fullmatch, headers))


def jobs_from(chosen: Chosen, **changes: Any) -> Reading:
    """The jobs in the chosen columns and rows, with their doubts, under any `changes` of options.

    The doubts about the columns come before the jobs are made, because they may explain an error
    there: kilowatt-hours lack a power, not a unit.
    """
    samples, is_doubted = ColumnSamples(chosen), len(chosen.cells) and not is_literal(chosen)
    spelling = spelling_of(chosen)
    spelling = replace(spelling, options=replace(spelling.options, **changes))
    fields = read_fields(chosen, spelling)
    doubts = [*format_doubts(samples, fields)] if len(chosen.cells) else []
    doubts += column_doubts(samples) if is_doubted else []
    try:
        reading = to_reading(chosen, fields, spelling)
    except Refusal as error:
        for cause in (told for told in doubts if told.topic == error.field):
            raise Refusal(error.reason, cause._replace(options=tuple(cause.ways))) from None
        if error.field == "release" and not chosen.has("release"):
            free = could_hold("release", chosen.cells, samples.unused, chosen.request)
            way = note("may be release", *(chosen.request.naming({"release": h}) for h in free))
            raise Refusal(error.reason, way, *error.ways) from None
        raise
    if is_doubted:
        doubts += [*content_doubts(samples, reading.jobs), *value_doubts(chosen, fields, reading)]
        reading = reading._replace(source=reading.source._replace(is_literal=False))
    doubts += days_of_work(reading)
    return what_is_left(chosen, reading.noting(*doubts))


def read_cells(cells: Cells, request: Request) -> Reading:
    """The jobs in a table, under the user's options and those that the table itself supplies."""
    while True:
        try:
            chosen = choose_columns(cells, request)
            follow_headers(ColumnSamples(chosen))
            return without_bad_rows(with_done(choose_rows(chosen)), jobs_from)
        except Said as said:
            request = request.answered(said.note.ways, said.note.topic)
            cells = cells.noting(said.note) if said.note.kind else cells


def first_answers(notes: Iterable[Note]) -> list[Option]:
    """The first way out that each of these notes has, if the reader takes it."""
    ways = (way for told in notes for way in told.ways[:1] if told.kind != "may be release")
    return [way for way in ways if way.name != "working-hours" and "=VALUE" not in str(way.values)]


def behind(error: Refusal, cells: Cells, request: Request) -> list[Note]:
    """The questions that an error hides. We try its first way out, and those of further errors."""
    found, reasons = list[Note](), {error.reason}
    while (
        len(cells) <= MOST_ROWS and len(found) < MOST_TRIES and (ways := first_answers(error.ways))
    ):
        try:
            request = request.answered(ways)
            notes = read_cells(cells, request).source.notes
        except Refusal as further:
            if (error := further).reason in reasons:
                break
            reasons.add(further.reason)
            found.append(Note("fault", {}, warns=True, topic=further.reason, text=str(further)))
        except InputError:
            break
        else:  # what depends on the values may come only from an answer that we made up
            return found + [told for told in notes if told.kind not in ("backwards", "late start")]
    return found


def with_sequel(told: Note, cells: Cells, request: Request, known: set[str]) -> Note:
    """A question, with the error or the new kinds of question that its first answer leads to."""
    if not (told.warns and len(cells) <= MOST_ROWS and (ways := first_answers([told]))):
        return told
    try:
        notes = read_cells(cells, request.answered(ways)).source.notes
        then = " ".join(sentences(one for one in notes if one.warns and one.kind not in known))
    except InputError as error:
        then = str(error)
    return told._replace(values={**told.values, "then": then})


def from_content(source: Any, request: Request) -> Reading:
    """The jobs in a `File`, or in Python objects."""
    if isinstance(source, File):
        cells = cells_from_file(source, request)
    elif request.options.sheet is None:
        cells = cells_from_objects(source, request)
    else:
        raise InputError("a sheet was named, but these jobs are not in a workbook.")
    cells, request, record = as_job_list(cells, request, source, read_cells)
    accepted = {str(name).replace("-", " ") for name in several(request.options.accept)}
    try:
        reading = read_cells(cells, request)
    except Refusal as error:
        hidden = [told for told in behind(error, cells, request) if told.kind not in accepted]
        lines = questions(hidden) if request.options.strict is not False else []
        raise InputError("\n".join([f"{error} Also:" if lines else str(error), *lines])) from None
    known = {told.kind for told in reading.source.notes} | accepted
    notes = tuple(with_sequel(told, cells, request, known) for told in reading.source.notes)
    return reading._replace(source=reading.source._replace(notes=notes), record=record)


def read_table(source: Any, options: Options) -> Reading:
    """The jobs in Python objects, or in a file."""
    request, file = AdaptingRequest(JOBS, options), load(source) if is_file(source) else None
    try:
        reading = from_content(file or source, request)
    except Refusal as error:  # whose details are of use only within the reader
        raise InputError(str(error)) from None
    return reading._replace(given=options, path=file and file.path)


def read_again(reading: Reading, **changes: Any) -> Reading:
    """The jobs once more, now that the length of a working day or `now` is known."""
    if reading.chosen is None:
        return reading
    known = {"day_length": reading.learnt.day_length, "now": reading.learnt.now}
    again = jobs_from(reading.chosen, **known | changes)
    jobs = replace(again.jobs, required=reading.jobs.required, kinds=reading.jobs.kinds)
    lasting = (told for told in reading.source.notes if told.kind in ("accepted", "settings"))
    source = again.noting(*lasting).source
    return reading._replace(jobs=jobs, source=source, learnt=again.learnt, days=again.days)
