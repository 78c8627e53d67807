"""The values of each field, from a column, a date and its time of day, a constant or a formula."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, doubt, note
from wu_sched._common.text import shown
from wu_sched._planner.model.jobs import FIELDS, Origin
from wu_sched._planner.model.values import DIGITS, as_list, decimal_if_possible, exact, packed
from wu_sched._planner.options import Options
from wu_sched._planner.reading.cells import (
    MEASURES,
    SAMPLE,
    TIME_FIELDS,
    WORK,
    CellError,
    Column,
    is_missing,
)
from wu_sched._planner.reading.fields.arithmetic import (
    Calculator,
    Quantity,
    quantity,
    result,
    start_of,
)
from wu_sched._planner.reading.fields.time_axis import as_numbers
from wu_sched._planner.reading.notation.cell_reader import (
    CellReader,
    Typed,
    glance,
    holds,
    read_column,
    sort_of,
)
from wu_sched._planner.reading.notation.durations import (
    UNIT_WORDS,
    UNITS,
    days_in,
    named_unit,
    unit_name,
    units_of_work,
)
from wu_sched._planner.reading.notation.formulas import (
    Constant,
    Formula,
    Operation,
    Reference,
    leaves,
)
from wu_sched._planner.reading.notation.headers import heading
from wu_sched._planner.reading.notation.numbers import Spelling, are_printed_floats
from wu_sched._planner.reading.selecting.columns import DATES, Chosen
from wu_sched._planner.reading.selecting.row_filters import OPEN


def spelling_of(chosen: Chosen, habits: Options | None = None) -> Spelling:
    """The evidence in all the columns that hold numbers or times."""
    columns = [chosen.column(name, i) for name in (*MEASURES, "done") for i in chosen.sources(name)]
    options, cells = chosen.request.options, chosen.cells
    columns += (chosen.column("", i) for i in chosen.operands.values() if cells.judged)
    columns.append(Column("release", "start", [options.start], cells.origin))
    dated = (i for i in chosen.unused()[:SAMPLE] if sort_of(glance(cells, i, options)) in DATES)
    others = (Column("", "", cells.sample(i), cells.origin) for i in dated)
    return Spelling(columns, options, cells.english, habits, cells.headers, list(others))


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
    typed = typed if name == "weight" else with_unit(typed, value, formula, has_units, options)
    return typed._replace(notes=(*notes, *typed.notes))


CONVERSIONS = {"24", "60", "1000", "1440", "3600", "60000", "86400"}


def with_unit(
    typed: Typed, value: Quantity, formula: Formula, has_units: bool, options: Options
) -> Typed:
    """The times from a formula, in the unit that its author means.

    People who expect no units convert by hand, so `[Seconds] / 3600` is hours. And kilowatt-hours
    divided by a plain number are hours, since that number is kilowatts, unless it is very small.
    """
    text, tree, constants = formula.text, formula.tree, {str(p[0]) for p in leaves(formula.tree)}
    divisor = str(tree.right[0]) if isinstance(tree, Operation) and tree.sign == "/" else ""
    if (value.seconds, value.watts) == (1, 1) and not constants & {"60", "3600"}:
        if named_unit(options.unit) in (None, UNITS["h"]) or re.match("[1-9]", divisor):
            return typed._replace(
                unit=UNITS["h"], notes=(note("in unit", formula=text, unit="hours"),)
            )
        return typed._replace(notes=(doubt("energy unit", formula=text, unit=options.unit),))
    if (value.seconds, value.watts) == (1, 0) and has_units and constants & CONVERSIONS:
        unit = typed.unit * int(divisor) if typed.unit and divisor in CONVERSIONS else None
        if unit in UNIT_WORDS:
            told = note("in unit", formula=text, unit=unit_name(unit))
            return typed._replace(unit=unit, notes=(told,))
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


def fillers(chosen: Chosen, key: str, like: Typed, spelling: Spelling) -> Typed:
    """The values that `fill` gives to some rows. `now` and `never` stay None for the axis."""
    (name, _, text), given, options = key.partition(":"), chosen.request.fill[key], spelling.options
    origin, said = chosen.cells.origin, given.text if type(given) is Formula else given
    if name == "release" and str(given).casefold() == "now":
        said = given = next(t for t in (options.start, options.now, given) if t is not None)
    if type(given) is Formula:
        typed = from_formula(chosen, name, given, spelling)
    elif str(given).casefold() == OPEN.get(name):
        return Typed(
            Column(name, name, [given] * len(chosen.cells), origin), (None,) * len(chosen.cells)
        )
    else:
        typed = repeated(read_option("fill", given, name, spelling, name in WORK), name, origin)
        if name in WORK:
            typed = in_working_days(typed, options, like.unit or named_unit(options.unit))
    if typed.unit and like.unit and typed.unit != like.unit:
        typed = typed._replace(values=as_numbers(typed, typed.unit, like.unit))
    if text:
        kind = "replaced"
    else:
        kind = "worked again" if f"{name} for all" in chosen.request.said else "filled"
    rows = origin.lines(range(len(chosen.cells)))
    told = note(kind, topic=f"fill {key}", field=name, text=text, value=said, rows=rows)
    return typed._replace(notes=(*typed.notes, told))


def read_field(chosen: Chosen, name: str, spelling: Spelling) -> Typed:
    """The values of a field, with its gaps filled."""
    gaps = {key: mask for key, mask in chosen.gaps.items() if key.partition(":")[0] == name}
    if not gaps:
        return from_source(chosen, name, spelling)
    rest = ~chosen.filled(name)
    typed = from_source(chosen.take(rest), name, spelling)
    parts = [(rest, typed)]
    parts += [(m, fillers(chosen.take(m), key, typed, spelling)) for key, m in gaps.items()]
    cells, values = ([None] * len(rest) for _ in range(2))
    for mask, part in parts:
        rows = np.flatnonzero(mask).tolist()
        for row, cell, value in zip(rows, part.column.cells, as_list(part.values), strict=True):
            cells[row], values[row] = cell, value
    return typed._replace(
        column=typed.column._replace(cells=cells, origin=chosen.cells.origin),
        values=packed(values),
        days=max(part.days for _, part in parts),
        notes=tuple(told for _, part in parts for told in part.notes),
    )


def refuse_negative(typed: Typed) -> None:
    """Processing times and weights cannot be negative."""
    if isinstance(values := typed.values, tuple):
        negative = np.array([v.days < 0 if isinstance(v, timedelta) else v < 0 for v in values])
    else:
        negative = values < 0
    if rows := np.flatnonzero(negative).tolist():
        raise typed.column.error(rows[0], "is negative.", more=rows[1:])


def read_fields(chosen: Chosen, spelling: Spelling) -> dict[str, Typed]:
    """The times and weights of the jobs, and any `start` that their releases must not precede."""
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
    like = fields.get("release", fields["due"])
    one = read_option(what, start, "release", spelling)._replace(unit=like.unit)
    name = "start" if "release" in fields else "release"
    one = one._replace(
        notes=(note("not before" if name == "start" else "no release", start=start),)
    )
    return {name: repeated(one, "start", chosen.cells.origin)} | fields
