"""Questions about times: numbers that were dates, days saved as midnight, dates that cannot be."""

import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from itertools import chain, compress, islice
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, Option, doubt, note, option
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.values import instant
from wu_sched._planner.reading.cells import SAMPLE, Said, texts
from wu_sched._planner.reading.fields.result import Reading
from wu_sched._planner.reading.fields.time_axis import a_start, midnights
from wu_sched._planner.reading.notation.cell_reader import Typed
from wu_sched._planner.reading.notation.dates import named_zone
from wu_sched._planner.reading.notation.durations import UNITS, named_unit
from wu_sched._planner.reading.notation.numbers import DAY_AND_MONTH
from wu_sched._planner.reading.selecting.columns import Chosen
from wu_sched._planner.reading.selecting.row_filters import comparable

MONTH_DAY, HHMM = r"(0[1-9]|1[0-2])([0-2]\d|3[01])", r"(\d|[01]\d|2[0-4])[0-5]\d"


def all_match(pattern: str, cells: Sequence[str]) -> bool:
    """Whether each text has this form."""
    return all(re.fullmatch(pattern, cell) for cell in cells)


def counted_from(origin: str, unit: str, times: Sequence[Typed]) -> Option:
    """The formulas that count these columns in `unit` from a date."""
    terms = (f"{t.column.field}={origin} + [{t.column.header}] * 1 {unit}" for t in times)
    return option("set", *terms)


def known(typed: Typed) -> Any:
    """The values of a column that are not left open."""
    values = typed.values
    return values if isinstance(values, np.ndarray) else [v for v in values if v is not None]


def disguise(times: Sequence[Typed], reading: Reading) -> Note | None:
    """What these plain numbers may be, and how to read them as that.

    A date that has lost its format is a number in a telling range, or with telling digits. Every
    release and due date without a unit must have the same disguise. Where plain numbers could
    easily have it too, something more must speak for it: a leading zero, or the word "date" in the
    header.
    """
    values = [float(v) for typed in times for v in known(typed)[:SAMPLE]]
    ends = [float(end(c)) for c in map(known, times) if len(c) for end in (np.min, np.max)]
    if not values:
        return None
    low, high, unit = min(ends), max(ends), named_unit(reading.learnt.unit)
    says_date = all(re.search("(?i)date|дата|срок", typed.column.header) for typed in times)
    if not (reading.jobs.origin.source or unit or says_date or low > 40_000):
        return None  # a program's own numbers
    cells = [text for typed in times for text in texts(typed.column.cells[:SAMPLE])]
    facts: dict[str, Any] = {"place": times[0].column.place(0), "cell": times[0].column.cells[0]}
    whole = [f"{value:.0f}" if value % 1 == 0 else "" for value in values]
    padded = any(re.match(r"0\d", cell) for cell in cells)
    if low > 40_000 and high < 55_000 and (says_date or low < high or len(values) < 6):
        return doubt("lost date", counted_from("1899-12-30", "day", times), **facts)
    work = np.median([float(p) for p in reading.jobs.processing[:SAMPLE]])
    for word, scale in (("s", 1), ("ms", 10**3), ("µs", 10**6), ("ns", 10**9)):
        is_off = unit != UNITS.get(word) if unit else 30 * work < (high - low) / len(values)
        if 10**9 * scale < low <= high < 4 * 10**9 * scale and is_off:
            step = word if word in UNITS else f"s / {scale}"
            way = counted_from("1970-01-01T00:00Z", step, times)
            return doubt("time stamp", way, unit=word, **facts)
    is_office = unit and 600 <= low < high and all_match(r"\d+[05]", whole)
    is_quartered = unit and any(cell[-2:] in ("15", "30", "45") for cell in cells)
    is_varied = padded or len(set(cells)) > 5
    for kind, form, digits, found, is_likely in (
        ("lost date", "%Y%m%d", rf"20\d\d{MONTH_DAY}", whole, 2 * 10**7 < low <= high < 21 * 10**6),
        ("date", "%Y%m%d%H%M", rf"20\d\d{MONTH_DAY}{HHMM}", whole, True),
        ("date", "%Y%m%d%H%M%S", rf"20\d\d{MONTH_DAY}{HHMM}\d\d", whole, True),
        ("date", "%y%m%d", rf"[23]\d{MONTH_DAY}", whole, says_date or (unit and low < high)),
        ("clock time", "%H%M", rf"{HHMM}|0", whole, padded or is_office),
        ("clock time", "%H%M%S", rf"{HHMM}00", whole, padded or (is_office and low >= 60_000)),
        ("day and month", "", r"[0-3]?\d\.(0[1-9]|1[0-2])\.?", cells, is_varied or says_date),
        ("day and month", "", r"[0-3]?\d/[0-3]?\d", cells, True),
        ("clock time", "%H.%M", r"[0-2]?\d\.[0-5]\d", cells, is_varied or is_quartered),
    ):
        if is_likely and all_match(digits, found):
            return doubt(kind, *[option("date-format", form)] if form else [], **facts)
    return None


def disguised_times(times: Sequence[Typed], reading: Reading) -> Iterator[Note]:
    """Numbers that look like dates or clock times. To give such a date a unit is an error."""
    times = [t for t in times if not t.unit or "hhmm" in re.sub(r"\W", "", t.column.header.lower())]
    found = None
    with suppress(OverflowError):  # a number too large for a float is no date
        found = disguise(times, reading) if times else None
    if not found:
        return
    column, unit = times[0].column, reading.learnt.unit
    is_lost = found.kind == "lost date"
    if is_lost and unit and column.origin.source and not reading.given.unit:
        ways = note("if meant", found.options[0]), note("if not", option("unit", unit))
        raise column.all_wrong("may be a date that has lost its format.", *ways)
    if not (is_lost and reading.given.unit and "date" not in column.header.casefold()):
        yield found


def midnight_dues(due: Typed, reading: Reading) -> Iterator[Note]:
    """Due times that may stand for whole days.

    Many programs write a bare day as its first moment, and a job that is due then has lost a day.
    If all due times are 00:00, that is what happened. Otherwise midnight is believed only where the
    due times around it are as common.
    """
    if reading.given.midnight or not (rows := midnights(due, named_zone(reading.given.timezone))):
        return
    if len(rows) == sum(isinstance(v, datetime) and v.year < 9999 for v in due.values):
        raise Said(
            note("all midnight", option("midnight", "end"), other=option("midnight", "start"))
        )
    near = (v for v in due.values if isinstance(v, datetime) and not 2 <= v.hour < 22)
    if len(list(islice((v for v in near if v.time() != time()), len(rows)))) < len(rows):
        ways_out = option("midnight", "end"), option("midnight", "start")
        yield doubt("some midnight", *ways_out, rows=reading.jobs.origin.lines(rows), if_late=True)


def half_converted(times: Sequence[Typed]) -> Iterator[Note]:
    """Dates of which a spreadsheet has converted some, with day and month exchanged.

    A spreadsheet that is set to the other order of day and month turns the dates that it can,
    wrongly, and leaves the rest as text. So text with a day above 12, beside real dates that have
    none, shows that those are wrong.
    """
    if not times or times[0].column.origin.word != "row":
        return
    cells = list(chain.from_iterable(typed.column.cells for typed in times))
    real = [cell for cell in cells if isinstance(cell, date)]
    left = [m for cell in cells if isinstance(cell, str) and (m := DAY_AND_MONTH.match(cell))]
    has_high_part = all(max(int(m[1]), int(m[3])) > 12 for m in left)
    is_split = has_high_part and all(day.day <= 12 for day in real)
    if left and is_split and (odd := [day for day in real if day.day != day.month]):
        order = option("day-first" if int(left[0][1]) > 12 else "month-first")
        other = odd[0].replace(day=odd[0].month, month=odd[0].day)
        yield doubt("half converted", order=order, text=left[0].string, read=odd[0], other=other)


SHORT_DATE = re.compile(r"(\d\d)(-|/|\.)\d\d\2(\d\d)( \d+:\d\d)?")


def short_forms(times: Sequence[Typed], work: Typed) -> Iterator[Note]:
    """Dates that may begin with a short year, and lengths that may be minutes and seconds.

    In `26-05-11` and `26-05-13` the part that never changes is the likelier year. And beside
    `1:10:00`, as in a job log, `45:30` may be minutes and seconds.
    """
    cells = [text for typed in times for text in texts(typed.column.cells[:SAMPLE])]
    parts = list(filter(None, map(SHORT_DATE.fullmatch, cells)))
    firsts, lasts = ({m[k] for m in parts} for k in (1, 3))
    if len(firsts) == 1 < len(lasts) and len(parts) == len(cells):
        form = parts[0][2].join(["%y", "%m", "%d %H:%M" if parts[0][4] else "%d"])
        yield doubt("short year", option("date-format", form), text=cells[0])
    lengths = texts(work.column.cells[:SAMPLE])
    if not work.unit and {1, 2} <= {text.count(":") for text in lengths}:
        yield doubt("short length")


def no_dates(due: Typed, jobs: Jobs) -> Iterator[Note]:
    """Due dates that may stand for none: -1 or 0 among numbers, or a date long ago among dates."""
    if jobs.kind == "number":
        values, work = np.asarray(jobs.due), np.asarray(jobs.processing)
        is_odd = ((values < 0) & (np.min(jobs.release) >= 0)) | ((values == 0) & (work > 0))
        rows = np.flatnonzero(is_odd).tolist()
    else:
        rows = [i for i, d in enumerate(jobs.due) if isinstance(d, datetime) and d.year <= 1970]
    marks = {comparable(due.column.cells[i]) for i in rows}
    if len(marks) == 1 and len(rows) < len(jobs):
        way = option("fill", f"due:{(mark := marks.pop())}=never")
        yield doubt("no date", way, topic="backwards", cell=mark, rows=jobs.origin.lines(rows))


def backwards(chosen: Chosen, reading: Reading) -> Iterator[Note]:
    """Jobs that are due before their own release, and releases for which we had to guess a now."""
    jobs, given = reading.jobs, reading.given
    is_filled = chosen.filled("release")
    if jobs.kind == "datetime" and any(
        one.kind == "filled with now" for one in reading.source.notes
    ):
        rows = np.flatnonzero(is_filled).tolist()
        facts = {"start": jobs.release[rows[0]], "rows": jobs.origin.lines(rows)}
        yield doubt("late start", a_start(min(jobs.due, key=instant)), if_late=True, **facts)
    if jobs.kind != "number" and chosen.sources("release"):
        start = min(jobs.release, key=instant) if given.start is not None else None
        early = compress(range(len(jobs)), map(operator.lt, jobs.due, jobs.release))
        rows = [i for i in early if instant(jobs.due[i]) < instant(jobs.release[i])]
        if rows := [i for i in rows if not is_filled[i] and jobs.release[i] != start]:
            kind = "backwards clock" if jobs.kind == "timedelta" else "backwards"
            yield doubt(kind, topic="backwards", rows=jobs.origin.lines(rows))


def days_of_work(reading: Reading) -> Iterator[Note]:
    """The notes on work that is given in days, as long as the machine's hours are not known."""
    if reading.days == "days":
        yield note("days")
    elif reading.days:
        yield doubt(
            "working days", option("working-hours", "Mon-Fri 8-16"), option("day-length", "8h")
        )


def value_doubts(chosen: Chosen, fields: Mapping[str, Typed], reading: Reading) -> Iterator[Note]:
    """All the notes on the values of a table."""
    times = [fields[name] for name in ("release", "due") if name in chosen.fields]
    is_judged = bool(chosen.cells.judged)  # and so its midnights are meant, or else they are days
    if reading.jobs.kind == "number" and not is_judged:
        yield from disguised_times(times, reading)
    elif reading.jobs.kind == "datetime" and (not is_judged or reading.source.bare_dues):
        yield from midnight_dues(fields["due"], reading)
    if reading.jobs.kind != "number":
        yield from short_forms([] if reading.given.date_format else times, fields["processing"])
    if not is_judged:  # our own sheet has overdue jobs under the release that we gave them
        yield from no_dates(fields["due"], reading.jobs) if "due" in chosen.fields else ()
        yield from backwards(chosen, reading)
