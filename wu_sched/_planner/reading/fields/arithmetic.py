"""Working out a formula for every row, in exact fractions and with units.

A unit is a power of seconds times a power of watts, and a scale: a kilowatt-hour is 3,600,000 s·W.
That is enough for durations, for rates such as pieces an hour, and for charging. Any other unit,
such as pieces or metres, counts as a plain number.
"""

import operator
import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from wu_sched._common.notes import note, option
from wu_sched._planner.model.values import (
    MICROSECOND,
    as_list,
    decimal_if_possible,
    exact,
    instant,
    packed,
)
from wu_sched._planner.options import Options
from wu_sched._planner.reading.cells import TIME_FIELDS, CellError, Column
from wu_sched._planner.reading.notation.cell_reader import Typed, holds
from wu_sched._planner.reading.notation.dates import A_ZONE, in_zone, named_zone
from wu_sched._planner.reading.notation.durations import UNIT_WORDS, UNITS, named_unit
from wu_sched._planner.reading.notation.formulas import Operation, Tree

A_UNIT = note("give the unit", *(option("unit", unit) for unit in ("h", "min", "s", "days")))
TICK = Fraction(1, 10**6)  # the scale of durations that were not numbers
WATTS = {"w": 1, "kw": 10**3, "квт": 10**3, "mw": 10**6}


class Quantity(NamedTuple):
    """Exact numbers in a unit, or else dates."""

    values: Sequence[Any]
    seconds: int = 0
    watts: int = 0
    scale: Fraction = Fraction(1)
    days: str = ""  # as in Typed
    is_date: bool = False
    ends: bool = False  # whether a bare date lasts until its day is over

    def is_like(self, other: "Quantity") -> bool:
        """Whether the two measure the same thing, on whatever scale."""
        own = self.seconds, self.watts, self.is_date
        return own == (other.seconds, other.watts, other.is_date)

    def rescaled(self, scale: Fraction) -> "Quantity":
        """The same amounts in a larger or smaller unit."""
        ratio = self.scale / scale
        values = self.values if ratio == 1 else [value * ratio for value in self.values]
        return self._replace(values=values, scale=scale)


def quantity(typed: Typed, per: Fraction | None, options: Options) -> Quantity:
    """The values of a column or a constant, which is a rate if it is `per` some time."""
    values, unit = as_list(typed.values), None if typed.other else typed.unit
    zone = named_zone(options.timezone)

    def moment(value: Any) -> Any:
        if not isinstance(value, date):
            raise CellError("is not a date, as the others are.")
        return in_zone(value, zone) if zone and isinstance(value, datetime) else value

    def ticks(value: Any) -> Any:
        if isinstance(value, timedelta):
            return value // MICROSECOND
        if (own := unit or named_unit(options.unit)) is None and value:
            raise CellError("has no unit, but others have.", A_UNIT)
        return Fraction(exact(value)) * (own or 0) / TICK

    if holds(typed.values, date):
        dates = typed.column.convert(moment, values)
        return Quantity(dates, is_date=True, ends=typed.column.field == "due")
    if holds(typed.values, timedelta):
        return Quantity(typed.column.convert(ticks, values), 1, 0, TICK, typed.days)
    numbers = [value if type(value) is int else Fraction(exact(value)) for value in values]
    if watts := WATTS.get(power := re.sub("[hч]$", "", typed.other)):
        is_energy = power != typed.other
        return Quantity(numbers, int(is_energy), 1, watts * UNITS["h" if is_energy else "s"])
    if per:
        return Quantity(numbers, -1, 0, 1 / per)
    return Quantity(numbers, 1, 0, unit, typed.days) if unit else Quantity(numbers)


def start_of(day: date) -> datetime:
    """A moment, or the first one of a bare date."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def later(moment: date, ticks: Any, by_days: bool, ends: bool) -> date:
    """The moment so many microseconds on.

    Hours are added as time that passes, and days by the calendar, which differs where the clocks
    change. A bare date plus whole days is still a bare date, so that as a due date it lasts until
    the day is over, and two hours before that is 22:00.
    """
    length: timedelta = round(ticks) * MICROSECOND
    if by_days and not length % timedelta(days=1):
        return moment + length
    if ends and length.days < 0 and not isinstance(moment, datetime):
        moment += timedelta(days=1)
    if (begun := start_of(moment)).tzinfo:
        return (begun.astimezone(UTC) + length).astimezone(begun.tzinfo)
    return begun + length


def between(end: date, start: date) -> int:
    """The microseconds from `start` to `end`."""
    one, other = start_of(end), start_of(start)
    if bool(one.tzinfo) != bool(other.tzinfo):
        raise CellError("has times with and without an offset.", A_ZONE)
    return int((instant(one) - instant(other)) // MICROSECOND)


def divide(a: Any, b: Any) -> Fraction:
    """An exact quotient."""
    if not b:
        raise CellError("divides by zero.")
    return Fraction(a, b)


class Calculator(NamedTuple):
    """Works out one formula, whose text stands in each cell of `column`."""

    column: Column
    leaf: Callable[[Any], Quantity]
    unit: Fraction | None  # of plain numbers

    def each(self, work_out: Callable[[Any, Any], Any], a: Quantity, b: Quantity) -> list[Any]:
        """The result for each row."""
        pairs = zip(a.values, b.values, strict=True)
        return self.column.convert(lambda pair: work_out(*pair), pairs)

    def value(self, tree: Tree) -> Quantity:
        """The value of a formula, or of a part of it."""
        if not isinstance(tree, Operation):
            return self.leaf(tree)
        a, b = self.value(tree.left), self.value(tree.right)
        if tree.sign in "+-":
            return self.sum(a, b, 1 if tree.sign == "+" else -1)
        if a.is_date or b.is_date:
            raise self.column.all_wrong("multiplies or divides a date.")
        if (a.watts, a.seconds, b.watts) == (1, 1, 0) and b.seconds:  # so many minutes a kWh
            a = Quantity(a.values)
        if (b.watts, b.seconds, a.watts) == (1, 1, 0) and a.seconds:
            b = Quantity(b.values)
        power = 1 if tree.sign == "*" else -1
        values = self.each(operator.mul if power == 1 else divide, a, b)
        seconds, watts = a.seconds + power * b.seconds, a.watts + power * b.watts
        return Quantity(values, seconds, watts, a.scale * b.scale**power, max(a.days, b.days))

    def as_time(self, q: Quantity) -> Quantity:
        """The quantity as a length of time."""
        if (q.seconds, q.watts, q.is_date) == (1, 0, False):
            return q
        if q.is_date or (q.seconds and not q.watts):
            raise self.column.all_wrong("joins values that are not of one kind.")
        if self.unit is None and any(q.values):
            way = note("unit in formula", *A_UNIT.options)
            raise self.column.all_wrong("joins a time with a plain number.", way)
        return Quantity(plain(q), 1, 0, self.unit or TICK)

    def sum(self, a: Quantity, b: Quantity, sign: int) -> Quantity:
        """The sum or the difference."""
        if a.is_date and b.is_date and sign < 0:
            return Quantity(self.each(between, a, b), 1, 0, TICK)
        if a.is_date or (b.is_date and sign > 0):
            dates, lengths = (a, self.as_time(b)) if a.is_date else (b, self.as_time(a))
            if lengths.days == "working days":
                raise self.column.all_wrong("adds working days to a date. Give calendar days.")
            by_days = bool(lengths.days) or lengths.scale >= UNITS["day"]
            move = partial(later, by_days=by_days, ends=dates.ends)
            return dates._replace(values=self.each(move, dates, lengths.rescaled(sign * TICK)))
        if not a.is_like(b):
            a, b = (Quantity(plain(q)) if q.watts else q for q in (a, b))
        if not a.is_like(b):
            a, b = self.as_time(a), self.as_time(b)
        scale = a.scale if a.scale != TICK else b.scale
        values = self.each(lambda x, y: x + sign * y, a.rescaled(scale), b.rescaled(scale))
        return a._replace(values=values, scale=scale, days=max(a.days, b.days))


def plain(q: Quantity) -> Sequence[Any]:
    """The numbers of a quantity in the units that the user wrote. Durations count as hours."""
    if not q.seconds and not q.watts:
        return q.rescaled(Fraction(1)).values
    return q.rescaled(UNITS["h"] ** q.seconds).values if q.scale == TICK**q.seconds else q.values


def result(q: Quantity, column: Column) -> Typed:
    """A quantity as the values of the column's field."""
    is_time = column.field != "weight" and q.seconds and not q.watts
    if (q.is_date and column.field not in TIME_FIELDS) or (is_time and q.seconds != 1):
        raise column.all_wrong(f"does not give a {'time' if is_time else 'number'}.")
    if q.is_date:
        return Typed(column, tuple(q.values))
    if is_time and q.scale == TICK:
        lengths = column.convert(lambda ticks: ticks // 1 * MICROSECOND, q.values)
        return Typed(column, tuple(lengths), days=q.days)
    unit = None if not is_time else q.scale if q.scale in UNIT_WORDS else UNITS["h"]
    values = q.rescaled(unit).values if unit else plain(q)
    numbers = [value if type(value) is int else decimal_if_possible(value) for value in values]
    return Typed(column, packed(numbers), unit, days=q.days)
