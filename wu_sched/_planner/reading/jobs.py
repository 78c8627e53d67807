"""Reading jobs.

`read_table` puts the steps together, for `read_jobs` and for any table that is given to `solve`.
Formats and reading options are its manual.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import Any

from wu_sched._common.notes import DISMISSING, Note, doubt, note, option
from wu_sched._jobs import InputError, Job
from wu_sched._planner.model.jobs import FIELDS, Origin
from wu_sched._planner.model.source import ZONE, Options
from wu_sched._planner.model.values import as_list, exact
from wu_sched._planner.paths import is_file
from wu_sched._planner.reading.cells import Cells, Refusal
from wu_sched._planner.reading.choosing.columns import Chosen, choose_columns, could_hold
from wu_sched._planner.reading.choosing.rows import choose_rows, without_bad_rows
from wu_sched._planner.reading.doubts.advice import with_tried_advice
from wu_sched._planner.reading.doubts.columns import Suspects, column_doubts
from wu_sched._planner.reading.doubts.shapes import shape_doubts
from wu_sched._planner.reading.doubts.values import value_doubts
from wu_sched._planner.reading.fields.table import Table, to_table
from wu_sched._planner.reading.fields.values import read_fields, spelling_of
from wu_sched._planner.reading.formats.json_tables import JSON_START, cells_from_json, parse_json
from wu_sched._planner.reading.formats.objects import cells_from_objects
from wu_sched._planner.reading.formats.sources import File, decode, load
from wu_sched._planner.reading.formats.text_tables import cells_from_text
from wu_sched._planner.reading.formats.workbooks import cells_from_workbook
from wu_sched._planner.reading.notation.headers import JOBS, planned
from wu_sched._planner.reading.request import Request, called

# The first bytes tell the format.
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip archive, and Excel's older format


def cells_from_file(file: File, request: Request) -> Cells:
    """The table in a file of any format."""
    if isinstance(file.content, bytes) and file.content.startswith(WORKBOOKS):
        return cells_from_workbook(file.content, file.name, request)
    text, guess = decode(file, request.options.encoding)
    if JSON_START.match(text) or file.name.lower().endswith(".json"):
        cells = cells_from_json(parse_json(text, file.name), file.name, request)
    elif request.options.sheet is not None:
        raise Origin(file.name, "line").error("a sheet was named, but this is not a workbook.")
    else:
        cells = cells_from_text(text, file.name, request)
    return cells.noting(guess) if guess else cells


# The doubts about the columns come before the jobs are made, because they may explain an error
# there: kilowatt-hours lack a power, not a unit. `Job` objects say just what they mean, and are not
# doubted.
def jobs_from(chosen: Chosen, options: Options, *, literal: bool = False) -> Table:
    """The jobs in the chosen columns and rows, with the doubts about them."""
    spelling = replace(spelling_of(chosen), options=options)
    fields = read_fields(chosen, spelling)
    if literal or not len(chosen.cells):
        return to_table(chosen, fields, spelling)
    suspects = Suspects(chosen)
    doubts = column_doubts(suspects, {name: typed.other for name, typed in fields.items()})
    try:
        table = to_table(chosen, fields, spelling)
    except Refusal as error:
        for cause in (told for told in doubts if told.topic == error.field):
            ways = tuple(way for way in cause.options if way.name not in DISMISSING)
            raise Refusal(error.reason, cause._replace(options=ways)) from None
        if error.field == "release" and not chosen.has("release"):
            free = could_hold("release", chosen.cells, suspects.unused, chosen.request)
            way = note("may be release", *(chosen.request.naming({"release": h}) for h in free))
            raise Refusal(error.reason, way, *error.ways) from None
        raise
    doubts += shape_doubts(suspects, table.jobs)
    return table.noting(*doubts, *value_doubts(chosen, fields, table))


# Our own sheet Orders has headers and names its zone, whatever the settings say of the list that it
# came from. Their formulas do apply, since the user may have changed a quantity. But the user may
# as well have changed the value that we worked out, so where the two differ we warn.
def for_orders(cells: Cells, request: Request) -> Request:
    """The request as it applies to that sheet."""
    options, zones = request.options, called(ZONE, cells.headers)[-1:]
    if isinstance(request.choice, list):
        options = replace(options, columns=None)
    if options.timezone is None and zones and zones[0] >= planned(cells.headers).stop:
        options = replace(options, timezone=next(iter(cells.sample(zones[0])), None))
    return Request(JOBS, options)


def overruled(chosen: Chosen, table: Table) -> Iterator[Note]:
    """Warnings about our columns from which a formula differs."""
    request, headers = chosen.request, chosen.cells.headers
    found, first = request.candidates(headers), planned(headers).stop
    for field in (f for f in FIELDS if f in request.formulas and f in found):
        if (i := found[field][0]) < first or i in chosen.operands.values():
            continue
        with suppress(InputError):  # a new row may leave it to the formula
            shown = jobs_from(replace(chosen, fields={**chosen.fields, field: i}), request.options)
            pairs = zip(*(as_list(getattr(t.jobs, field)) for t in (shown, table)), strict=True)
            if rows := [k for k, (a, b) in enumerate(pairs) if exact(a) != exact(b)]:
                ways_out = option("set", f"{field}=[{headers[i]}]"), option("ignore", headers[i])
                lines = chosen.cells.origin.lines(rows)
                yield doubt("overruled", *ways_out, topic=field, header=headers[i], rows=lines)


def from_cells(cells: Cells, options: Options, *, literal: bool = False) -> Table:
    """The jobs in a table, with advice that has not been tried yet."""
    request = Request(JOBS, options)
    if is_ours := bool(planned(cells.headers)):
        request = for_orders(cells, request)

    def read(chosen: Chosen) -> Table:
        table = jobs_from(chosen, request.options, literal=literal)
        return table.noting(*overruled(chosen, table)) if is_ours else table

    return without_bad_rows(choose_rows(choose_columns(cells, request)), read)


def from_content(source: Any, request: Request) -> Table:
    """The jobs in a `File`, or in Python objects."""
    options = request.options
    if isinstance(source, File):
        cells = cells_from_file(source, request)
    elif options.sheet is None:
        cells = cells_from_objects(source, request)
    else:
        raise InputError("a sheet was named, but these jobs are not in a workbook.")
    literal = isinstance(source, Sequence) and Job in map(type, islice(source, 1))
    whole = partial(from_cells, cells, options, literal=literal)
    return with_tried_advice(whole, partial(from_cells, cells.head()), options)


def read_table(source: Any, options: Options) -> Table:
    """The jobs in Python objects, or in a file."""
    request, file = Request(JOBS, options), load(source) if is_file(source) else None
    return from_content(file or source, request)._replace(given=options, path=file and file.path)


def with_working_day(table: Table, length: timedelta) -> Table:
    """The jobs once more, now that the length of a working day is known."""
    if table.chosen is None:
        return table
    again = jobs_from(table.chosen, replace(table.chosen.request.options, day_length=length))
    jobs = replace(again.jobs, required=table.jobs.required, kinds=table.jobs.kinds)
    accepted = (told for told in table.source.notes if told.kind == "accepted")
    return again.noting(*accepted)._replace(jobs=jobs, given=table.given, path=table.path)
