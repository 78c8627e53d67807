"""What the reader hands on: the `Jobs`, and the rest of their table as their `Source`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.arrays import Ints
from wu_sched._common.kinds import FREE, ONE_PIECE, kinds_column
from wu_sched._common.notes import Note, note, option
from wu_sched._common.text import written
from wu_sched._planner.model.jobs import FIELDS, Jobs, Kind
from wu_sched._planner.model.source import (
    FIELD_PREFIX,
    NO_SOURCE,
    PLANNED,
    Labelled,
    OwnColumn,
    Source,
    own_header,
)
from wu_sched._planner.model.values import as_list
from wu_sched._planner.options import DEFAULTS, Options
from wu_sched._planner.reading.cells import WORK, CellError, Column, missing
from wu_sched._planner.reading.fields.time_axis import (
    BARE_DUE,
    as_durations,
    as_moments,
    as_numbers,
    on_axis,
    zones_of,
)
from wu_sched._planner.reading.notation.cell_reader import (
    STANDARD,
    Typed,
    native,
    read_flag,
    read_kind,
    read_text,
)
from wu_sched._planner.reading.notation.durations import UNITS, named_unit, unit_name
from wu_sched._planner.reading.notation.formulas import Constant, Formula, Operation
from wu_sched._planner.reading.notation.headers import GUESS, IN_ONE_PIECE, JOBS, heading
from wu_sched._planner.reading.notation.numbers import Spelling
from wu_sched._planner.reading.request import several
from wu_sched._planner.reading.selecting.columns import Chosen, notes_on


class Reading(NamedTuple):
    """Jobs as they were read, with what it takes to read their breaks, work done or schedule."""

    jobs: Jobs
    source: Source = NO_SOURCE
    given: Options = DEFAULTS
    learnt: Options = DEFAULTS  # with what the cells revealed, for files that go with this one
    path: Path | None = None  # the file, which output must never replace
    days: str = ""  # "days" or "working days", if work was given in those and not their length
    work_unit: Fraction | None = None  # of the plain numbers among the processing times
    chosen: Chosen | None = None  # kept if it may be read again, for working days or `now`
    record: Any = None  # the saved plan in our own workbook, if the jobs are from one

    def noting(self, *notes: Note) -> "Reading":
        """The table with more notes."""
        return self._replace(source=self.source._replace(notes=self.source.notes + notes))


PLAIN_TYPES = {*STANDARD, float, Decimal, Labelled}


def plain_cell(cell: Any) -> Any:
    """A cell as a value that can be kept, pickled and written."""
    try:
        cell = native(cell)
    except (CellError, OverflowError):
        return str(cell)
    return cell if type(cell) in PLAIN_TYPES else str(cell)


def copied(cells: Any) -> Any:
    """A column that shares nothing with its source, as a frame may change after it is solved."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biufTU":
        return cells.copy()
    return tuple(map(plain_cell, cells))


def own_columns(chosen: Chosen) -> tuple[OwnColumn, ...]:
    """The columns with a header that are no field."""
    cells = chosen.cells
    read = {*chosen.fields.values(), *chosen.clocks.values(), *cells.derived}
    return tuple(
        OwnColumn(header, copied(cells.columns[i]) if i in cells.columns else None)
        for i, header in enumerate(cells.headers)
        if header and i not in read
    )


def own_headers(chosen: Chosen, kind: Kind, unit: str | None) -> dict[str, str]:
    """The headers that may stand over the values of the fields.

    A field keeps the user's header, unless that names another unit than the one in which we hold
    its values. Beside dates, work is shown in hours. If it took an option to say what a header
    means, the field's name goes before it, so that our sheet reads back without that option.
    """
    found = {}
    for field, i in chosen.fields.items():
        header, ours = own_header(chosen.cells.headers[i]), named_unit(unit)
        if kind != "number":
            ours = UNITS["h"] if field == "processing" else None
        is_time = field in ("release", "processing", "due")
        suits = not is_time or heading(header).unit in (None, ours)
        if field == "processing" and kind != "number" and header not in ("", field):
            suits &= not re.search("(?i)[:.]mm|[:.]мм", header)
            header += "" if heading(header).unit else " (h)"
        if suits and field not in ("done", "interruptible") and header not in ("", field, *PLANNED):
            meant, rank = JOBS.meaning(header)
            is_chosen = field in (*chosen.request.named, *chosen.request.formulas)
            is_chosen |= bool(FIELD_PREFIX.match(chosen.cells.headers[i]))
            is_clear = meant == field and (rank < GUESS or not is_chosen)
            found[field] = header if is_clear else f"{field.title()}: {header}"
    return found


def label_column(chosen: Chosen, name: str) -> Column | None:
    """The cells of the names or of the flags, if there are any."""
    origin, formula = chosen.cells.origin, chosen.request.formulas.get(name)
    if name in chosen.fields or not formula:
        return chosen.column(name) if name in chosen.fields else None
    if not isinstance(formula.tree, Constant):
        raise origin.error(f"{name} must be set to one [column] or to a constant.")
    return Column(name, name, [formula.tree.cell] * len(chosen.cells), origin)


def read_kinds(chosen: Chosen) -> tuple[Ints | None, list[Note]]:
    """How each job may be interrupted. Beside ticks alone, an empty cell is a no."""
    if (column := label_column(chosen, "interruptible")) is None:
        return None, []
    is_negated = re.fullmatch(IN_ONE_PIECE, heading(column.header).key)
    kinds = kinds_column(column.convert(partial(read_kind, yes=ONE_PIECE if is_negated else FREE)))
    is_empty = missing(column.cells)
    is_ticked = column.origin.word == "row" or any(column.texts())  # and not a program's default
    if kinds is None and not is_negated and is_ticked and 0 < is_empty.sum() < len(is_empty):
        rows = column.origin.lines(np.flatnonzero(is_empty).tolist())
        return is_empty * ONE_PIECE, [note("empty kinds", header=column.header, rows=rows)]
    return kinds, []


NOTATION = ("unit", "decimal", "day_first", "date_format", "day_length")


def lasting(chosen: Chosen) -> dict[str, Any]:
    """The options that our workbook must remember, in order to read the user's columns again."""
    request = chosen.request
    sets = request.formulas | {f: request.fill[f] for f in FIELDS if f"{f} for all" in request.said}
    formulas = {f: one.text for f, one in sets.items() if isinstance(one.tree, Operation)}
    fills = {
        f: one.text
        for f in FIELDS
        if f not in formulas and type(one := request.fill.get(f)) is Formula
    }
    labels = [name for name in several(request.options.accept or ()) if "=" in str(name)]
    options: dict[str, Any] = {
        "set": formulas,
        "fill": fills,
        "ignore": request.ignored,
        "accept": labels,
    }
    for name in NOTATION if formulas or fills else ():
        value = vars(request.options)[name]
        options[name] = value if isinstance(value, bool | None) else written(value)
    return {name: value for name, value in options.items() if value or value is False}


def to_reading(chosen: Chosen, fields: Mapping[str, Typed], spelling: Spelling) -> Reading:
    """The table of jobs with these values."""
    options, origin, count = spelling.options, chosen.cells.origin, len(chosen.cells)
    axis = on_axis({name: t for name, t in fields.items() if name != "weight"}, options)
    notes = [
        *notes_on(chosen),
        *chosen.cells.notes,
        *(r for typed in fields.values() for r in typed.notes),
    ]
    notes += axis.notes
    if count and "weight" not in fields:
        naming = option("columns", "weight=HEADER")
        notes.append(note("unnamed weight", naming) if chosen.unused() else note("no weight"))
    flags, names = label_column(chosen, "required"), origin.names
    if not names and (constant := label_column(chosen, "name")):
        names = tuple(constant.convert(read_text))
    kinds, on_kinds = read_kinds(chosen)
    notes += on_kinds
    jobs = Jobs(
        **axis.times,
        weight=fields["weight"].values if "weight" in fields else np.ones(count, np.int64),
        required=np.array(flags.convert(read_flag) if flags else np.zeros(count), np.bool_),
        names=names,
        origin=origin,
        kind=axis.kind,
        kinds=kinds,
    )
    unit = unit_name(axis.unit) if axis.unit else options.unit
    headers, term = own_headers(chosen, axis.kind, unit), chosen.term("processing")
    bare_dues = options.midnight == "end" or BARE_DUE in axis.notes
    source = Source(
        tuple(notes),
        headers,
        own_columns(chosen),
        unit,
        bare_dues,
        term,
        lasting(chosen),
        has_kinds=chosen.has("interruptible"),
        has_status=bool(chosen.statuses),
    )
    work = fields["processing"]
    days = work.days if axis.kind != "number" and options.day_length is None else ""
    kept = chosen if days or chosen.has("done") else None
    learnt = replace(options, unit=unit, day_first=spelling.learnt_order())
    return Reading(jobs, source, options, learnt, None, days, work.unit, kept)


def on_axis_of(reading: Reading, typed: Typed) -> Sequence[Any]:
    """A column of times or lengths, in the kind and unit of the jobs' times."""
    unit = named_unit(reading.learnt.unit)
    if reading.jobs.kind == "number":
        return as_list(as_numbers(typed, typed.unit, unit))
    if reading.jobs.kind == "timedelta" or typed.column.field in WORK:
        return as_durations(typed, typed.unit or unit)
    return as_moments(typed, reading.learnt, zones_of([reading.jobs.release, reading.jobs.due]))
