"""The values of each field, from a column, a date and its time of day, a constant or a formula."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.spelling import called
from wu_sched._common.text import shown
from wu_sched._planner.model.jobs import FIELDS, Origin
from wu_sched._planner.model.values import DIGITS, as_list, decimal_if_possible, exact, packed
from wu_sched._planner.options import Options
from wu_sched._planner.reading.cells import (
    MEASURES,
    TIME_FIELDS,
    WORK,
    CellError,
    Column,
    Refusal,
    is_missing,
)
from wu_sched._planner.reading.fields.arithmetic import (
    Calculator,
    Quantity,
    quantity,
    result,
    start_of,
)
from wu_sched._planner.reading.notation.cell_reader import CellReader, Typed, holds, read_column
from wu_sched._planner.reading.notation.durations import (
    UNITS,
    days_in,
    named_unit,
    unit_name,
    units_of_work,
)
from wu_sched._planner.reading.notation.formulas import Constant, Formula, Reference, leaves
from wu_sched._planner.reading.notation.headers import heading
from wu_sched._planner.reading.notation.numbers import Spelling, are_printed_floats
from wu_sched._planner.reading.selecting.columns import Chosen
from wu_sched._planner.reading.selecting.row_filters import OPEN, WAYS_TO_FILL


def spelling_of(chosen: Chosen, habits: Options | None = None) -> Spelling:
    """The evidence in all the columns that hold numbers or times."""
    columns = [chosen.column(name, i) for name in MEASURES for i in chosen.sources(name)]
    options, cells = chosen.request.options, chosen.cells
    columns.append(Column("release", "start", [options.start], cells.origin))
    return Spelling(columns, options, cells.english, habits, cells.headers)


def read_option(what: str, value: Any, name: str, spelling: Spelling, work: bool = False) -> Typed:
    """The value of the option `what`, read as a cell of the field `name` would be."""
    column, options = Column(name, name, [value], Origin("", "", [0]), what), spelling.options
    if not options.decimal and "." in str(value) and "," not in str(value):
        options = replace(options, decimal=".")
    spelling = Spelling([column, *spelling.columns], options, ".", spelling.habits)
    return read_column(column, spelling, work)


def repeated(one: Typed, header: str, origin: Origin) -> Typed:
    """One value for every row."""
    count = len(origin.numbers)
    column = Column(one.column.field, header, [one.column.cells[0]] * count, origin)
    values = one.values * count if isinstance(one.values, tuple) else one.values.repeat(count)
    return one._replace(column=column, values=values)


def as_written(typed: Typed) -> Typed:
    """The column as floats, if that is what the program that wrote it held."""
    if not (isinstance(typed.values, tuple) and are_printed_floats(typed.values)):
        return typed
    if not (typed.column.origin.source or any(typed.column.texts())):  # a program's own Decimals
        return typed
    values = np.array(typed.values, np.float64)
    return typed._replace(values=values, notes=(*typed.notes, note("floats", digits=DIGITS)))


def with_time_of_day(chosen: Chosen, name: str, spelling: Spelling) -> Typed:
    """The values of a field that has a column, and perhaps another for its time of day."""
    typed = read_column(chosen.column(name), spelling, work=name in WORK)
    if name not in chosen.clocks:
        return typed
    clocks = chosen.column(name, chosen.clocks[name])
    read = CellReader(spelling, clocks._replace(header=name)).value  # whatever its header's unit

    def join(pair: tuple[Any, Any]) -> Any:
        day, cell = pair
        if is_missing(cell):  # the date stays bare
            return day
        has_time = isinstance(day, datetime) and day.time() != time()
        if not isinstance(clock := read(cell), timedelta) or not isinstance(day, date) or has_time:
            raise CellError(f"is not a time of day that goes with {shown(day)}.")
        if name in ("due", "end") and clock == timedelta(days=1):
            return start_of(day).date()  # a bare date, as 24:00 leaves no doubt which day ends
        return start_of(day) + clock

    pairs = zip(as_list(typed.values), clocks.cells, strict=True)
    return typed._replace(values=tuple(clocks.convert(join, pairs)))


POWER = re.compile(r"(?i)(.*\d)\s*([km]?wh?|квт(?:ч)?)")


def operand(chosen: Chosen, i: int, spelling: Spelling, work: bool) -> tuple[Typed, Any]:
    """The values of a column in a formula, and the time that they are per, if they are rates.

    A header such as `Pieces per hour` is a rate, but `Duration / h` is in hours. A date brings its
    time of day along, unless the formula adds that itself.
    """
    column, options = chosen.column("", i), spelling.options
    for name, clock in chosen.clocks.items():
        if chosen.fields[name] == i and clock not in chosen.operands.values():
            return with_time_of_day(chosen, name, spelling), None
    meant, per = chosen.request.vocabulary.meaning(column.header)[0], heading(column.header).per
    column = column._replace(field=meant) if meant in TIME_FIELDS else column
    typed = as_written(read_column(column, spelling, work))
    if per and meant not in (*TIME_FIELDS, "processing"):
        return typed, work_unit(per, options) if work else per
    return in_working_days(typed, options) if work else typed, None


def from_formula(chosen: Chosen, name: str, formula: Formula, spelling: Spelling) -> Typed:
    """The values of a field that has a formula."""
    origin, options, work = chosen.cells.origin, spelling.options, name in WORK
    notes: list[Note] = []
    operands: list[Quantity] = []

    def leaf(part: Reference | Constant) -> Quantity:
        if isinstance(part, Reference):
            typed, per = operand(chosen, chosen.operands[part.name], spelling, work)
            notes.extend(typed.notes)
            operands.append(quantity(typed, per, options))
            return operands[-1]
        power = POWER.fullmatch(str(part.cell))
        typed = read_option("set", power[1] if power else part.cell, "", spelling, work)
        q = quantity(typed._replace(other=power[2].casefold() if power else ""), None, options)
        return q._replace(values=[*q.values] * len(origin.numbers))

    column = Column(name, name, [formula.text] * len(origin.numbers), origin)
    if not column.cells:
        return Typed(column, ())
    unit = named_unit(options.unit)
    unit = work_unit(unit, options) if unit and work else unit
    value = Calculator(column, leaf, unit).value(formula.tree)
    has_units = any(q.seconds > 0 or q.is_date for q in operands)
    typed = result(value, column)
    typed = typed if name == "weight" else with_doubts(typed, value, formula, has_units, options)
    return typed._replace(notes=(*notes, *typed.notes))


CONVERSIONS = {"24", "60", "1000", "1440", "3600", "60000", "86400"}


def with_doubts(
    typed: Typed, value: Quantity, formula: Formula, has_units: bool, options: Options
) -> Typed:
    """The times from a formula, with the notes on their unit.

    People who expect no units convert by hand, as in `[Seconds] / 3600`, which here gives very few
    seconds. That earns a warning. And kilowatt-hours divided by a plain number are hours, since
    that number is nearly always kilowatts.
    """
    text, constants = formula.text, {str(part[0]) for part in leaves(formula.tree)}
    if (value.seconds, value.watts) == (1, 1) and not constants & {"60", "3600"}:
        if options.unit is None:
            return typed._replace(unit=UNITS["h"], notes=(note("energy", formula=text),))
        if named_unit(options.unit) != UNITS["h"]:
            return typed._replace(notes=(doubt("energy unit", formula=text, unit=options.unit),))
    if (value.seconds, value.watts) == (1, 0) and has_units and constants & CONVERSIONS:
        return typed._replace(notes=(doubt("converted", formula=text),))
    return typed


def work_unit(unit: Fraction, options: Options) -> Fraction:
    """The seconds of work in a unit."""
    return units_of_work(options.day_length)[unit_name(unit)]


def in_working_days(typed: Typed, options: Options, unit: Fraction | None = None) -> Typed:
    """The processing times with days of the right length. Plain numbers may be in `unit`.

    Durations that spell out their unit were read so already.
    """
    if (unit := typed.unit or unit) is None or unit < UNITS["day"]:
        return typed
    typed = typed._replace(days=typed.days or days_in(str(options.unit)))
    share = work_unit(unit, options) / unit
    if share == 1:
        return typed
    scaled = (
        v if isinstance(v, date | timedelta) else decimal_if_possible(Fraction(exact(v)) * share)
        for v in as_list(typed.values)
    )
    return typed._replace(values=packed(list(scaled)))


def from_source(chosen: Chosen, name: str, spelling: Spelling) -> Typed:
    """The values of a field that has no gaps."""
    options, work = spelling.options, name in WORK
    if name in chosen.fields:
        typed = as_written(with_time_of_day(chosen, name, spelling))
    elif isinstance((formula := chosen.request.formulas[name]).tree, Constant):
        one = read_option("set", formula.tree.cell, name, spelling, work)
        typed = repeated(one, name, chosen.cells.origin)
    elif (typed := from_formula(chosen, name, formula, spelling)).unit:
        return typed
    return in_working_days(typed, options, named_unit(options.unit)) if work else typed


def read_field(chosen: Chosen, name: str, spelling: Spelling) -> Typed:
    """The values of a field, with its gaps filled. `now` and `never` stay None for the axis."""
    if name not in chosen.gaps:
        return from_source(chosen, name, spelling)
    gaps, given, options = chosen.gaps[name], chosen.request.fill[name], spelling.options
    typed, filler = from_source(chosen.take(~gaps), name, spelling), None
    if name == "release" and str(given).casefold() == "now":
        given = next(time for time in (options.start, options.now, given) if time is not None)
    if str(given).casefold() != OPEN.get(name):
        one = read_option("fill", given, name, spelling, work=name == "processing")
        if name == "processing":
            one = in_working_days(one, options, typed.unit or named_unit(options.unit))
        [filler] = as_list(one.values)
        rows = chosen.cells.origin.lines(np.flatnonzero(gaps).tolist())
        told = note("filled", topic=f"fill {name}", field=name, value=given, rows=rows)
        typed = typed._replace(notes=(*typed.notes, told), days=max(typed.days, one.days))
    values, cells = iter(as_list(typed.values)), iter(typed.column.cells)
    written = [given if gap else next(cells) for gap in gaps]
    filled = packed([filler if gap else next(values) for gap in gaps])
    column = typed.column._replace(cells=written, origin=chosen.cells.origin)
    return typed._replace(column=column, values=filled)


def refuse_negative(typed: Typed) -> None:
    """Processing times and weights cannot be negative."""
    if isinstance(values := typed.values, tuple):
        negative = np.array([v.days < 0 if isinstance(v, timedelta) else v < 0 for v in values])
    else:
        negative = values < 0
    if rows := np.flatnonzero(negative).tolist():
        raise typed.column.error(rows[0], "is negative.", more=rows[1:])


def read_fields(chosen: Chosen, spelling: Spelling) -> dict[str, Typed]:
    """The times and weights of the jobs."""
    names = [name for name in FIELDS if chosen.has(name)]
    fields = {name: read_field(chosen, name, spelling) for name in names}
    for name in names:
        if name not in TIME_FIELDS:
            refuse_negative(fields[name])
    what, start = "start", spelling.options.start
    if start is None and "release" not in fields and holds(fields["due"].values, date):
        what, start = "now", spelling.options.now
    if start is None:
        return fields
    if "release" not in fields:
        one = read_option(what, start, "release", spelling)._replace(unit=fields["due"].unit)
        one = one._replace(notes=(note("no release", start=start),))
        return {"release": repeated(one, "start", chosen.cells.origin)} | fields
    if "release" not in chosen.request.fill:
        reason = f"{called('start')} is for jobs with no release column, and these have one."
        ways = note("pass over", option("columns", "release=")), WAYS_TO_FILL["release"]
        raise Refusal(chosen.cells.origin.error(reason), *ways)
    return fields
