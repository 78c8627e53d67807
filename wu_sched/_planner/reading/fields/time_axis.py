"""Bringing release, processing and due to one kind: numbers, dates or durations.

Where that takes a unit or a zone that nobody has named, it is an error and not a guess.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.notes import Note, Option, note, option
from wu_sched._planner.model.jobs import Kind, Origin
from wu_sched._planner.model.values import (
    DAY,
    MICROSECOND,
    Number,
    Values,
    as_list,
    exact,
    instant,
    packed,
    simplest,
)
from wu_sched._planner.options import Options
from wu_sched._planner.reading.cells import SAMPLE, CellError, Refusal
from wu_sched._planner.reading.fields.arithmetic import A_UNIT
from wu_sched._planner.reading.notation.cell_reader import Typed, holds, types_in
from wu_sched._planner.reading.notation.dates import A_ZONE, in_zone, named_zone
from wu_sched._planner.reading.notation.durations import (
    in_units,
    named_unit,
    to_timedelta,
    unit_name,
)


def converted(typed: Typed, convert: Callable[[Any], Any]) -> list[Any]:
    """Each value converted. One that is still open stays so."""
    values, types = as_list(typed.values), types_in(typed.values)
    if type(None) in types:
        return typed.column.convert(lambda v: v if v is None else convert(v), values)
    are_alike = types <= {int, Decimal, date}  # if they are equal, which moments in zones are not
    return typed.column.convert(lru_cache(4096)(convert) if are_alike else convert, values)


def as_numbers(typed: Typed, own: Fraction | None, unit: Fraction | None) -> Values:
    """The values as numbers of `unit`, where plain numbers are in the unit `own`."""

    def convert(value: Any) -> Number:
        if isinstance(value, date):
            raise CellError("is a date, but the jobs' times are plain numbers.")
        if isinstance(value, timedelta):
            if unit is None:
                raise CellError("has a unit, but the jobs' times have none.", A_UNIT)
            return simplest(in_units(value, unit))
        return simplest(Fraction(exact(value)) * ratio)

    ratio = own / unit if own and unit else 1
    if ratio == 1 and not holds(typed.values, timedelta) and not holds(typed.values, date):
        return typed.values
    return packed(converted(typed, convert))


def as_durations(typed: Typed, own: Fraction | None) -> tuple[timedelta, ...]:
    """The values as durations, where plain numbers are in the unit `own`."""

    def convert(value: Any) -> timedelta:
        if isinstance(value, timedelta):
            return value
        if isinstance(value, date):
            raise CellError("is a date, but the jobs' times have no dates.")
        if value and own is None:
            raise CellError("has no unit of time, but other times have.", A_UNIT)
        if type(value) is Fraction and own:  # rounded down, so that jobs which fit still do
            return value * own * 10**6 // 1 * MICROSECOND
        return to_timedelta(value, own or Fraction(1))

    return tuple(converted(typed, convert))


# Databases write "no deadline" as the last day of the year 9999. That day has no end, and its
# evening does not exist in every zone, so it is read as its first moment.
NEVER, LAST_DAY = datetime.combine(date.max, time()), date.max.toordinal()


def zones_of(columns: Iterable[Values]) -> list[tzinfo]:
    """The zones of the moments in these columns: none, the only one, or two that differ."""
    moments = (value for values in columns if isinstance(values, tuple) for value in values)
    zones = (value.tzinfo for value in moments if isinstance(value, datetime) and value.tzinfo)
    named = filter(None, (named_zone(zone) for zone, _ in groupby(zones)))
    return [zone for zone, _ in islice(groupby(named), 2)]


def midnights(typed: Typed, zone: tzinfo | None) -> list[int]:
    """The rows whose time is midnight, as written or in `zone`, unless it was written as 24:00."""
    if not holds(typed.values, datetime):
        return []
    return [
        i
        for i, v in enumerate(typed.values)
        if isinstance(v, datetime) and (zone or not v.hour) and not v.second and v.year < 9999
        if time() in (v.time(), (v.astimezone(zone) if zone and v.tzinfo else v).time())
        if "24:00" not in str(typed.column.cells[i])
    ]


def as_moments(typed: Typed, options: Options, zones: Sequence[tzinfo]) -> tuple[datetime, ...]:
    """The values as datetimes, to be compared with others that are in `zones`.

    Moments either all have an offset or all lack one, since the two sorts cannot be compared. A
    bare date is the start of its day, except that a due date, or the end of anything, lasts until
    the day is over. Among moments with offsets, a bare date takes their zone if they agree on one.
    Times under a header that says UTC are in UTC, whatever zone the user names.
    """
    chosen, ends = named_zone(options.timezone), typed.column.field in ("due", "end")
    is_utc = re.search(r"(?i)(?<![a-z])(utc|gmt)(?![a-z]|\s*[-+])", typed.column.header)
    common = chosen or (zones[0] if len(zones) == 1 else None)

    def convert(value: object) -> datetime:
        if not isinstance(value, date):
            raise CellError("is not a date, as the other times are.")
        if value.toordinal() == LAST_DAY and (zones or chosen or type(value) is date):
            return NEVER.replace(tzinfo=chosen or (zones[0] if zones else None))
        if not isinstance(value, datetime):
            value = datetime.combine(value + timedelta(days=ends), time(), common)
        elif chosen and is_utc and not value.tzinfo:
            value = value.replace(tzinfo=UTC)
        if chosen:
            return in_zone(value, chosen)
        if zones and not value.tzinfo:
            raise CellError("has no UTC offset, but other times have.", A_ZONE)
        if value.tzinfo and not zones:
            raise CellError("has a UTC offset, but the jobs' times have none.", A_ZONE)
        return value

    if options.midnight == "end" and typed.column.field == "due":
        values = list(typed.values)
        for i in midnights(typed, chosen):
            values[i] += timedelta(days=1)
        typed = typed._replace(values=tuple(values))
    return tuple(converted(typed, convert))


BARE_DUE = note("bare due")


class Axis(NamedTuple):
    """The time columns in one kind."""

    kind: Kind
    times: dict[str, Values]
    unit: Fraction | None  # of the numbers
    notes: tuple[Note, ...]


def in_one_unit(times: Mapping[str, Typed], given: Fraction | None) -> Axis:
    """The time columns as numbers of one unit: that of the due dates, if they have one."""
    units = {field: typed.unit or given for field, typed in times.items()}
    unit, notes = units["due"] or units.get("release") or units["processing"], []
    if unit and not all(units.values()):
        other = option("unit", "h" if unit_name(unit) != "hours" else "days")
        notes.append(note("shared unit", other, unit=unit_name(unit)))
    elif unit and (len(set(units.values())) > 1 or holds(times["processing"].values, timedelta)):
        notes.append(note("one unit", unit=unit_name(unit)))
    values = {field: as_numbers(typed, units[field], unit) for field, typed in times.items()}
    return Axis("number", values, unit, tuple(notes))


def overnight(release: Values, due: Values, origin: Origin) -> tuple[Values, tuple[Note, ...]]:
    """The due times. One in the morning is on the next day, if its job comes from 16:00 on."""
    rows = {
        i
        for i, (r, d) in enumerate(zip(release, due, strict=True))
        if None not in (r, d) and 0 * DAY <= d <= DAY / 2 and timedelta(hours=16) <= r < DAY
    }
    if not (rows and origin.source):  # a program's durations are not times of day
        return due, ()
    told = note("overnight", rows=origin.lines(sorted(rows)))
    return tuple(d + DAY if i in rows else d for i, d in enumerate(due)), (told,)


def one_axis(times: Mapping[str, Typed], options: Options) -> Axis:
    """The time columns in one kind. Where dates and others are mixed, the fewer are to blame."""
    moments = [typed.values for field, typed in times.items() if field != "processing"]
    firsts = [isinstance(v, date) for values in moments for v in values[:SAMPLE] if v is not None]
    dated = 2 * sum(firsts) >= len(firsts) and any(holds(values, date) for values in moments)
    given = named_unit(options.unit)
    if not dated and not any(holds(values, timedelta) for values in moments):
        return in_one_unit(times, given)
    zones, due = zones_of(moments), times["due"].values
    values = {
        field: as_moments(typed, options, zones)
        if dated and field != "processing"
        else as_durations(typed, typed.unit or given)
        for field, typed in times.items()
    }
    notes: tuple[Note, ...] = (BARE_DUE,) if date in types_in(due) else ()
    if not dated and "release" in values:
        values["due"], notes = overnight(
            values["release"], values["due"], times["due"].column.origin
        )
    return Axis("datetime" if dated else "timedelta", values, None, notes)


def a_start(first: datetime) -> Option:
    """An example of the option `start`: the Monday before the first due date."""
    day = max(first.toordinal() - 1, 8)
    return option("start", f"{date.fromordinal(day - (day - 1) % 7)} 08:00")


def now_on(axis: Axis, due: Typed) -> Any:
    """The release of jobs that have none.

    Dates have no natural zero, and the clock would give another answer tomorrow. So there it is the
    earliest release in the table.
    """
    known = [value for value in as_list(axis.times.get("release", ())) if value is not None]
    if axis.kind != "datetime":
        return min([0 if axis.kind == "number" else timedelta(), *known])
    if not known:
        reason = due.column.origin.error("the due dates are dates, but there is no release column.")
        first = min((d for d in axis.times["due"] if d is not None), key=instant, default=NEVER)
        way = note("give the start", a_start(first))
        raise Refusal(reason, way, field="release")
    return min(known, key=instant)


def never_on(axis: Axis) -> Any:
    """The due date of jobs that have none: a time by which everything is long done."""
    release, work = (as_list(axis.times[field]) for field in ("release", "processing"))
    if axis.kind != "number":
        far = NEVER.replace(tzinfo=release[0].tzinfo) if axis.kind == "datetime" else None
        return far or timedelta(days=99_999)
    reach = int(max(map(abs, release))) + sum(int(length) + 1 for length in work) + 1
    return int("9" * max(len(str(reach)), min(len(str(reach)) + 3, 18)))


def closed(axis: Axis, field: str, value: Any, kind: str, origin: Origin) -> Axis:
    """The axis with `value` wherever a field is still open, and a note that says so."""
    known = axis.times[field]
    rows = origin.lines(i for i, old in enumerate(known) if old is None)
    told = note(kind, topic=f"fill {field}", value=value, rows=rows)
    values = packed([value if old is None else old for old in known])
    return axis._replace(times=axis.times | {field: values}, notes=(*axis.notes, told))


def on_axis(times: Mapping[str, Typed], options: Options) -> Axis:
    """The releases, processing times and due dates, all present and in one kind."""
    axis, due = one_axis(times, options), times["due"]
    origin, count = due.column.origin, len(due.values)
    if named_zone(options.timezone) and axis.kind != "datetime" and count:
        raise origin.error("a time zone was given, but the jobs' times are not dates.")
    if "release" not in times:
        now = now_on(axis, due)
        release = np.zeros(count, np.int64) if axis.kind == "number" else (now,) * count
        notes = (*axis.notes, note("no release", start=0)) if count else axis.notes
        axis = axis._replace(times=axis.times | {"release": release}, notes=notes)
    elif holds(axis.times["release"], type(None)):
        axis = closed(axis, "release", now_on(axis, due), "filled with now", origin)
    if "start" in times:
        pairs = zip(*map(as_list, (axis.times["release"], axis.times.pop("start"))), strict=True)
        axis.times["release"] = packed([max(pair, key=instant) for pair in pairs])
    if holds(axis.times["due"], type(None)):
        axis = closed(axis, "due", never_on(axis), "filled with never", origin)
    return axis
