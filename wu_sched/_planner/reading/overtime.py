"""Overtime, given as breaks are or as a short text.

The text is a day and its hours (`2026-05-11 16:30-20:30`), a day and a length (`2026-05-11 4h`), or
two times (`10 to 14`).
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
from wu_sched._planner.reading.breaks import read_breaks, read_value, titled
from wu_sched._planner.reading.fields.result import Reading
from wu_sched._planner.reading.notation.working_hours import read_hours


def after_work(usual: Calendar, midnight: datetime) -> datetime:
    """When overtime begins that is given as a length, on the day that starts at `midnight`.

    That is when the day's work ends or, on a day off, when work usually begins.
    """
    shifts = (shift for shift in usual.week if shift.weekday == midnight.weekday())
    breaks = sorted(usual.breaks, reverse=True)
    for _, start, end in sorted(shifts, reverse=True):
        last = midnight + end
        for pause, resume in breaks:
            last = pause if pause < last <= resume else last
        if last > midnight + start:
            return last
    return midnight + mode({day: start for day, start, _ in reversed(usual.week)}.values())


def on_a_date(day: str, rest: str, reading: Reading, usual: Calendar) -> tuple[Spans, list[Note]]:
    """The overtime, if `day` is a bare date and `rest` a length or some hours."""
    moment = read_value("overtime", day, "release", reading)
    if not isinstance(moment, datetime) or moment.time() != time() or ":" in day:
        raise InputError(day)
    midnight = datetime.combine(moment.date(), time(), zone_of(reading.jobs.release))
    with suppress(InputError):
        shifts, notes = read_hours(f"Mon {rest}")
        if {shift.weekday for shift in shifts} == {0} and re.match(r"\d", rest):
            return [(midnight + start, midnight + end) for _, start, end in shifts], notes[1:]
    length = read_value("overtime", rest, "processing", reading)
    if not (usual.week and re.search(r"[^\W\d]", rest) and timedelta() < length <= DAY):
        raise InputError(rest)
    start = after_work(usual, midnight)
    end = instant(start) + length  # in elapsed time, should the clocks change
    return [(start, end.astimezone(start.tzinfo) if start.tzinfo else end)], []


def as_breaks(source: Any, reading: Reading) -> tuple[Spans, list[Note]]:
    """Overtime in pairs or in a file. A bare date is 24 hours, which is seldom meant."""
    try:
        spans, notes = read_breaks(source, reading)
    except InputError as error:
        raise InputError(f"overtime (--overtime) is read like a break: {error}") from None
    others = [one for one in notes if one.kind not in ("holidays", "bare end")]
    told = titled("on overtime", others)
    return spans, told if len(others) == len(notes) else [*told, doubt("all day")]


def from_text(text: str, reading: Reading, usual: Calendar) -> tuple[Spans, list[Note]]:
    """Overtime in a short text. Dates may hold spaces, so each place to part it is tried."""
    for gap in re.finditer(r"[\s,=+]+|(?<=\d)T(?=\d)", text[:100]):
        with suppress(InputError, OverflowError):
            return on_a_date(text[: gap.start()], text[gap.end() :], reading, usual)
    for gap in re.finditer(r"\s+to\s+|\.\.|[-–/,]", text[:100]):
        with suppress(InputError):
            return as_breaks([(text[: gap.start()], text[gap.end() :])], reading)
    forms = "'10 to 14'"
    if reading.jobs.kind == "datetime":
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


def read_overtime(source: Any, reading: Reading, usual: Calendar) -> tuple[Spans, list[Note]]:
    """The stretches of overtime, and the notes on them."""
    spans, notes = list[tuple[Any, Any]](), list[Note]()
    for item in items_of(source):
        is_spelt = isinstance(item, str) and item != "-" and not os.path.exists(resolve(item))
        more, told = (
            from_text(item.strip(), reading, usual) if is_spelt else as_breaks(item, reading)
        )
        spans += more
        notes += told
    return spans, notes
