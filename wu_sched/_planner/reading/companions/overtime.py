"""Overtime.

Overtime is the opposite of a break: a stretch in which the machine runs, whatever the working hours
and the breaks say. It can be given as breaks are, in pairs or in a file. But it is mostly a passing
thought, so one short text will do too.

| Text | Meaning |
|---|---|
| `2026-05-11 16:30-20:30` | These hours of that day |
| `2026-05-11 4h` | So long after that day's work ends. On a weekend or a holiday, from the time at
which work usually begins |
| `2026-05-16 08:00 to 2026-05-17 12:00`, `10 to 14` | From one time to another |
"""

import os
import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from numbers import Number
from statistics import mode
from typing import Any

from wu_sched._common.notes import Note, doubt
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import zone_of
from wu_sched._planner.model.problem import Calendar, Spans
from wu_sched._planner.model.values import DAY, instant
from wu_sched._planner.paths import resolve
from wu_sched._planner.reading.companions.breaks import read_breaks, read_value, titled
from wu_sched._planner.reading.companions.hours import read_hours
from wu_sched._planner.reading.fields.table import Table


# Dates have many spellings, some with spaces in them. So we try each place at which the text could
# be parted into a date and a rest. The rest is a length, or hours as the working hours spell them.
def after_work(usual: Calendar, midnight: datetime) -> datetime:
    """When overtime begins that is given as a length, on the day that starts at `midnight`."""
    shifts = (shift for shift in usual.week if shift.weekday == midnight.weekday())
    breaks = sorted(usual.breaks, reverse=True)
    for _, start, end in sorted(shifts, reverse=True):
        last = midnight + end
        for pause, resume in breaks:
            last = pause if pause < last <= resume else last
        if last > midnight + start:
            return last
    return midnight + mode({day: start for day, start, _ in reversed(usual.week)}.values())


def on_a_date(day: str, rest: str, table: Table, usual: Calendar) -> tuple[Spans, list[Note]]:
    """The overtime, if `day` is a bare date and `rest` a length or some hours."""
    moment = read_value("overtime", day, "release", table)
    if not isinstance(moment, datetime) or moment.time() != time() or ":" in day:
        raise InputError(day)
    midnight = datetime.combine(moment.date(), time(), zone_of(table.jobs.release))
    with suppress(InputError):
        shifts, notes = read_hours(f"Mon {rest}")
        if {shift.weekday for shift in shifts} == {0} and re.match(r"\d", rest):
            return [(midnight + start, midnight + end) for _, start, end in shifts], notes[1:]
    length = read_value("overtime", rest, "processing", table)
    if not (usual.week and re.search(r"[^\W\d]", rest) and timedelta() < length <= DAY):
        raise InputError(rest)
    start = after_work(usual, midnight)
    end = instant(start) + length  # in elapsed time, should the clocks change
    return [(start, end.astimezone(start.tzinfo) if start.tzinfo else end)], []


# A bare date stands for all 24 hours in a break. As overtime that is seldom meant, so it gets a
# warning.
def as_breaks(source: Any, table: Table) -> tuple[Spans, list[Note]]:
    """Overtime in pairs or in a file."""
    try:
        spans, notes = read_breaks(source, table)
    except InputError as error:
        raise InputError(f"overtime (--overtime) is read like a break: {error}") from None
    others = [one for one in notes if one.kind not in ("holidays", "bare end")]
    told = titled("on overtime", others)
    return spans, told if len(others) == len(notes) else [*told, doubt("all day")]


def from_text(text: str, table: Table, usual: Calendar) -> tuple[Spans, list[Note]]:
    """Overtime in one of the forms at the top of this page."""
    for gap in re.finditer(r"[\s,=+]+|(?<=\d)T(?=\d)", text[:100]):
        with suppress(InputError, OverflowError):
            return on_a_date(text[: gap.start()], text[gap.end() :], table, usual)
    for gap in re.finditer(r"\s+to\s+|\.\.|[-–/,]", text[:100]):
        with suppress(InputError):
            return as_breaks([(text[: gap.start()], text[gap.end() :])], table)
    forms = "'10 to 14'"
    if table.jobs.kind == "datetime":
        forms = "'2026-05-11 16:30-20:30', or with working hours '2026-05-11 4h'"
    raise InputError(
        f"overtime (--overtime): {shown(text)} is no file, and cannot be read as a stretch of "
        f"time. Write it like {forms}."
    )


def items_of(source: Any) -> list[Any]:
    """The option `overtime` as a list of texts and of tables."""
    if not isinstance(source, list | tuple):
        return [] if source is None else [source]
    if len(source) == 2 and all(isinstance(edge, datetime | Number) for edge in source):
        return [[source]]
    texts = [item for item in source if isinstance(item, str | os.PathLike)]
    rows = [item for item in source if not isinstance(item, str | os.PathLike)]
    return [*texts, rows] if rows else [*texts]


def read_overtime(source: Any, table: Table, usual: Calendar) -> tuple[Spans, list[Note]]:
    """The stretches of overtime, and the notes on them."""
    spans, notes = list[tuple[Any, Any]](), list[Note]()
    for item in items_of(source):
        is_spelt = isinstance(item, str) and item != "-" and not os.path.exists(resolve(item))
        more, told = from_text(item.strip(), table, usual) if is_spelt else as_breaks(item, table)
        spans += more
        notes += told
    return spans, notes
