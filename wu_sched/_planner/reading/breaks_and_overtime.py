"""Breaks, holidays and overtime, in any format and notation that jobs may have.

The unit and the time zone of the jobs hold here too. Their order of day and month and their decimal
mark are only a last resort, since this file may come from another program. Either may also be a
short text, such as `2026-05-11 16:30-20:30` or `10 to 14`, and overtime one like `2026-05-11 4h`.
"""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from statistics import mode
from typing import Any

from wu_sched._common.notes import Note, doubt, note
from wu_sched._common.spelling import called
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import zone_of
from wu_sched._planner.model.problem import Calendar, Spans
from wu_sched._planner.model.values import DAY, Number, as_list, instant
from wu_sched._planner.options import Options
from wu_sched._planner.paths import is_file, resolve
from wu_sched._planner.reading.cells import CellError, Cells, count_values, missing
from wu_sched._planner.reading.fields.arithmetic import start_of
from wu_sched._planner.reading.fields.field_values import read_option, spelling_of, with_time_of_day
from wu_sched._planner.reading.fields.result import Reading, on_axis_of
from wu_sched._planner.reading.formats.files import File, cells_from_file, load
from wu_sched._planner.reading.formats.json_text import cells_from_json
from wu_sched._planner.reading.notation.cell_reader import Typed, glance, sort_of
from wu_sched._planner.reading.notation.dates import A_ZONE
from wu_sched._planner.reading.notation.headers import Vocabulary, timed
from wu_sched._planner.reading.notation.numbers import Spelling
from wu_sched._planner.reading.notation.working_hours import read_hours
from wu_sched._planner.reading.own_workbook import AdaptingRequest
from wu_sched._planner.reading.request import Request
from wu_sched._planner.reading.selecting.columns import Chosen, choose_columns, notes_on
from wu_sched._planner.reading.selecting.headings_and_totals import only_data_rows
from wu_sched._planner.wording.sentences import sentences

SPAN = {
    "start": (timed("(break)?(start|begin|from)|von|с|от|начал[оа]"),),
    "end": (timed("(break)?(end|finish|stop|to|until)|completion|bis|до|по|конец|окончани[ея]"),),
}


def request_for(vocabulary: Vocabulary, reading: Reading) -> Request:
    """The request for a table that goes with the jobs."""
    known = reading.learnt
    options = Options(unit=known.unit, timezone=known.timezone, date_format=known.date_format)
    return AdaptingRequest(vocabulary, options)


def read_times(chosen: Chosen, reading: Reading) -> list[Typed]:
    """The values of the columns of times in a table that goes with the jobs."""
    spelling, names = spelling_of(chosen, reading.learnt), ["day"] if chosen.has("day") else SPAN
    return [with_time_of_day(chosen, name, spelling) for name in names]


def read_value(what: str, value: Any, field: str, reading: Reading) -> Any:
    """The value of the option `what`, as a time or a length on the jobs' axis."""
    options = Options(date_format=reading.learnt.date_format)
    typed = read_option(what, value, field, Spelling([], options, habits=reading.learnt))
    return on_axis_of(reading, typed)[0]


BREAKS = Vocabulary("break", SPAN, ("start", "end"), keys=("breaks",), order=("start", "end"))
DAYS = Vocabulary(
    "break", {"day": ("date|day|дата|день",)}, ("day",), ("breaks", "holidays"), ("day",)
)


def cells_of(source: Any, request: Request) -> Cells:
    """The table in a file or in Python objects."""
    if isinstance(source, File):
        return cells_from_file(source, request)
    return cells_from_json(source, "", request)


def holidays(cells: Cells, request: Request) -> Chosen | None:
    """The column of holidays, if just one column holds times at all, and those are whole days."""
    sorts = {i: sort_of(glance(cells, i, request.options)) for i in range(len(cells.headers))}
    timed_columns = [i for i, sort in sorts.items() if sort and (i or sort != "number")]
    if [sorts[i] for i in timed_columns] != ["day"] or count_values(cells.headers):
        return None
    [i] = timed_columns
    return only_data_rows(Chosen(cells, request, {"day": i}, {}, {}))


def as_holidays(
    source: Any, cells: Cells | None, request: Request, reading: Reading
) -> Chosen | None:
    """The holidays in `cells`, or else in the source as one column, as dates may hold commas."""
    if cells is not None and (days := holidays(cells, request)):
        return days
    is_calendar = isinstance(source, Mapping) and all(isinstance(key, date) for key in source)
    request = request_for(DAYS, reading)
    try:
        cells = cells_of(list(source) if is_calendar else source, request)
    except InputError:
        return None
    return holidays(cells, request)


def whole_days(days: Typed) -> tuple[Typed, Typed]:
    """The starts and ends of breaks that each cover one day."""
    bare = tuple(days.column.convert(holiday, as_list(days.values)))
    start, end = (days._replace(column=days.column._replace(field=f), values=bare) for f in SPAN)
    return start, end


def holiday(value: Any) -> date:
    """The day of a holiday."""
    if sort_of([value]) != "day":
        raise CellError("is not a whole day. Give such breaks a start and an end.")
    return start_of(value).date()


def with_open_ends(chosen: Chosen) -> Chosen:
    """The table in which a bare date with no end ends on the same day."""
    start, end = (chosen.cells.columns[chosen.fields[name]] for name in SPAN)
    gaps = missing(end)
    if not gaps.any() or sort_of(glance(chosen.cells, chosen.fields["start"], Options())) != "day":
        return chosen
    ends = [first if gap else last for first, last, gap in zip(start, end, gaps, strict=True)]
    return replace(chosen, cells=chosen.cells.with_columns({chosen.fields["end"]: ends}))


def on_one_day(chosen: Chosen) -> Chosen | None:
    """The columns of a table such as date, start, end, whose times of day share one date."""
    sorts = {i: sort_of(glance(chosen.cells, i, Options())) for i in chosen.cells.columns}
    days = [i for i in chosen.unused() if sorts.get(i) == "day"]
    if len(days) != 1 or any(sorts[i] != "clock" for i in chosen.fields.values()):
        return None
    return replace(chosen, fields=dict.fromkeys(SPAN, days[0]), clocks=chosen.fields)


def choose_breaks(source: Any, reading: Reading) -> Chosen:
    """The columns of a table of breaks, or else of holidays."""
    request, cells, is_dated = request_for(BREAKS, reading), None, reading.jobs.kind == "datetime"
    try:
        cells = cells_of(source, request)
        chosen = choose_columns(cells, request)
    except InputError:
        if is_dated and (days := as_holidays(source, cells, request, reading)):
            return days
        raise
    if is_dated and (beside := on_one_day(chosen)):
        return only_data_rows(beside)
    may_be_days = is_dated and not any(cells.headers)
    days = as_holidays(source, cells, request, reading) if may_be_days else None
    return days or with_open_ends(only_data_rows(chosen))


def read_breaks(source: Any, reading: Reading) -> tuple[list[tuple[Any, Any]], list[Note]]:
    """The breaks in a file or in Python objects, and the notes on them."""
    if not reading.jobs:
        return [], []  # there is no axis to bring them to, and nothing to interrupt
    if is_file(source):
        source = load(source)
    elif isinstance(source, Iterator):
        source = list(source)  # since it may be cut twice
    chosen = choose_breaks(source, reading)
    times = read_times(chosen, reading)
    unused = () if chosen.has("day") else notes_on(chosen)  # the names of holidays go unsaid
    notes = [
        *unused,
        *chosen.cells.notes,
        *(told for typed in times for told in typed.notes),
    ]
    if len(times) == 1:
        notes.append(note("holidays"))
    elif date in map(type, times[1].values):
        notes.append(note("bare end"))
        is_untitled = chosen.cells.page and not any(chosen.cells.headers)
        pairs = zip(times[0].values, times[1].values, strict=True)
        if is_untitled and any(type(a) is type(b) is date and b - a > DAY for a, b in pairs):
            notes.append(doubt("two days"))
    start, end = whole_days(times[0]) if len(times) == 1 else times
    spans = list(zip(on_axis_of(reading, start), on_axis_of(reading, end), strict=True))
    for i, (first, last) in enumerate(spans):
        if instant(last) < instant(first):
            raise end.column.error(i, f"is before the start of the break, {first}.")
    empty = [i for i, (first, last) in enumerate(spans) if instant(first) == instant(last)]
    if empty and chosen.cells.origin.source:  # a program's own pairs are taken at their word
        kind = "empty day" if reading.jobs.kind == "datetime" else "empty break"
        notes.append(doubt(kind, rows=chosen.cells.origin.lines(empty)))
    return spans, [told for told in notes if told.kind != "used"]


def titled(title: str, notes: Iterable[Note]) -> list[Note]:
    """Notes that say which table they are about, as they are told beside those on the jobs."""
    return [Note(title, {"note": r}, r.options, r.warns, f"{title} {r.topic}") for r in notes]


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
    """The stretches, if `day` is a bare date, and `rest` some hours or a length after work."""
    moment = read_value("overtime", day, "release", reading)
    if not isinstance(moment, datetime) or moment.time() != time() or ":" in day:
        raise InputError(day)
    midnight = datetime.combine(moment.date(), time(), zone_of(reading.jobs.release))
    with suppress(InputError):
        shifts, notes = read_hours(f"Mon {rest}")
        if {shift.weekday for shift in shifts} == {0} and re.match(r"\d", rest):
            notes = [told._replace(options=told.options[-1:]) for told in notes[1:]]
            return [(midnight + start, midnight + end) for _, start, end in shifts], notes
    length = read_value("overtime", rest, "processing", reading)
    if not (usual.week and re.search(r"[^\W\d]", rest) and timedelta() < length <= DAY):
        raise InputError(rest)
    start = after_work(usual, midnight)
    end = instant(start) + length  # in elapsed time, should the clocks change
    return [(start, end.astimezone(start.tzinfo) if start.tzinfo else end)], []


def from_table(name: str, source: Any, reading: Reading) -> tuple[Spans, list[Note]]:
    """The stretches in pairs or in a file. As overtime, a bare date's 24 hours are seldom meant."""
    try:
        spans, notes = read_breaks(source, reading)
    except InputError as error:
        if name == "breaks":
            raise
        raise InputError(f"{called(name)} is read like a break: {error}") from None
    others = [one for one in notes if name == "breaks" or one.kind not in ("holidays", "bare end")]
    told = titled("on breaks" if name == "breaks" else "on overtime", others)
    return spans, told if len(others) == len(notes) else [*told, doubt("all day")]


def from_text(name: str, text: str, reading: Reading, usual: Calendar) -> tuple[Spans, list[Note]]:
    """The stretches in a short text. Dates may hold spaces, so each place to part it is tried."""
    if name == "breaks" and reading.jobs.kind == "datetime" and "," in text:
        with suppress(InputError):  # several holidays
            return from_table(name, [day.strip() for day in text.split(",")], reading)
    for gap in re.finditer(r"[\s,=+]+|(?<=\d)T(?=\d)", text[:100]):
        with suppress(InputError, OverflowError):
            return on_a_date(text[: gap.start()], text[gap.end() :], reading, usual)
    gaps = re.finditer(r"\s+to\s+|\.\.|[-–/,]", text[:100])
    pairs: list[Any] = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    for row in [*pairs, text] if name == "breaks" else pairs:
        with suppress(InputError):
            return from_table(name, [row], reading)
    forms = "'2026-05-11 16:30-20:30'" if reading.jobs.kind == "datetime" else "'10 to 14'"
    if reading.jobs.kind == "datetime" and name == "overtime":
        forms += ", or with working hours '2026-05-11 4h'"
    fault = f"{shown(text)} is no file, and cannot be read as a stretch of time."
    has_offsets = reading.jobs.kind == "datetime" and zone_of(reading.jobs.release)
    ways = [note("offsets", *A_ZONE.options)] if has_offsets and not reading.learnt.timezone else []
    raise InputError(
        " ".join([f"{called(name)}: {fault} Write it like {forms}.", *sentences(ways)])
    )


class Several(list[Any]):
    """Texts and tables, as opposed to a list that holds the rows of one table."""


def items_of(source: Any) -> list[Any]:
    """The option `breaks` or `overtime` as a list of texts and of tables."""
    if isinstance(source, Several):
        return source
    if not isinstance(source, list | tuple):
        return [] if source is None else [source]
    if len(source) == 2 and all(isinstance(edge, datetime | Number) for edge in source):
        return [[source]]
    rows = [item for item in source if not is_file(item)]
    return [*filter(is_file, source), *([rows] if rows else [])]


def starts_afresh(source: Any) -> bool:
    """Whether the option `breaks` takes back those that were given before: one of it is empty."""
    items = items_of(source)
    return source is not None and (not items or any(type(i) is str and not i for i in items))


def read_stretches(
    name: str, source: Any, reading: Reading, usual: Calendar
) -> tuple[Spans, list[Note]]:
    """All that the option `breaks` or `overtime` gives, and the notes on it."""
    spans, notes = list[tuple[Any, Any]](), list[Note]()
    for item in items_of(source):
        if isinstance(item, str) and item != "-" and not (item and os.path.exists(resolve(item))):
            if re.search(r"(?i)\.[a-z]{3,4}$", item):
                load(item)  # for the error about a file that is not there
            more, told = from_text(name, item.strip(), reading, usual) if item else ((), [])
        else:
            more, told = from_table(name, item, reading)
        spans += more
        notes += told
    return spans, notes
