"""What the headers say of the times and the weights, and what they leave open.

Each question names a column and the option that settles it. A field whose source the user has
named is not doubted in favour of another column, and `ignore` silences any column. A new check is
added to `column_doubts`, or to `follow_headers` if the header leaves no doubt.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from math import inf
from typing import Any

from wu_sched._common.notes import Note, Option, doubt, note, option
from wu_sched._planner.model.jobs import FIELDS
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.reading.cells import Said
from wu_sched._planner.reading.fields.arithmetic import start_of
from wu_sched._planner.reading.notation.cell_reader import (
    Typed,
    numbers_among,
    sort_of,
)
from wu_sched._planner.reading.notation.durations import UNITS
from wu_sched._planner.reading.notation.headers import (
    GUESS,
    JOBS,
    MASSES,
    PIECE_WORDS,
    heading,
)
from wu_sched._planner.reading.notation.numbers import currency, readings
from wu_sched._planner.reading.questions.about_times import half_converted
from wu_sched._planner.reading.questions.about_work import (
    follow_remaining,
    follow_units,
    follow_work,
)
from wu_sched._planner.reading.questions.samples import ColumnSamples
from wu_sched._planner.reading.selecting.columns import (
    DATES,
    ENERGY,
    clock_columns,
    counts_for,
    from_release,
    stem,
)
from wu_sched._planner.reading.selecting.row_filters import comparable


def worths(s: ColumnSamples) -> Iterator[Note]:
    """Weights that are in several currencies or may be masses, and prices for one piece."""
    for i in s.hinted("currency") if s.chosen.has("weight") else ():
        if len({currency(f"1 {name}") or name for name in s.distinct(i)}) > 1:
            yield s.doubt("currency", i, labels=s.distinct(i), if_late=True)
    if s.is_guessed("weight") and s.header("weight"):
        labels = [
            cell.label for cell in s.chosen.column("weight").cells[:1] if type(cell) is Labelled
        ]
        labels += s.distinct(i) if (i := s.chosen.fields["weight"] + 1) in s.hinted("unit") else []
        if MASSES.intersection(labels):
            yield doubt(
                "mass", s.request.naming({"weight": ""}), header=s.header("weight"), if_late=True
            )
    counts = (
        counts_for("", s.headers) if s.is_guessed("weight") and not s.chosen.has("weight") else []
    )
    for i in s.unused if counts and not s.hinted("money") else ():
        if re.fullmatch("unitprice|price(each|per.*)", heading(s.headers[i]).key):
            way = option("set", f"weight=[{s.headers[i]}] * [{counts[0]}]")
            yield s.doubt("unit price", i, way, if_late=True)


def stops(s: ColumnSamples) -> Iterator[Note]:
    """A column of yes and no that may say which jobs can be interrupted."""
    for i in [] if s.chosen.has("interruptible") else s.hinted("stops"):
        if s.is_flags(i):
            yield s.doubt("stops", i, option("columns", f"interruptible={s.headers[i]}"))


def joining(s: ColumnSamples, name: str, i: int) -> Option:
    """The option that makes column `i` the time of day of a field."""
    numbers = numbers_among(s.values(i))
    if any(value > 24 for value in numbers):
        return option("date-format", "%H%M%S" if max(numbers) > 2400 else "%H%M")
    if {0} < {0, *(round(value % 1 * 100) for value in numbers)} <= {0, 15, 30, 45}:
        return option("date-format", "%H.%M")
    unit = ""
    if numbers and not heading(s.headers[i]).unit:
        unit = " * 1 day" if max(numbers) < 1 else " * 1 h"
    return option("set", f"{name}={s.chosen.term(name)} + [{s.headers[i]}]{unit}")


HANDOVER = re.compile(
    "pick|collect|deliver|ship|spatch|truck|courier|leave|depart|cut|slot|due|dead|need|until|^by|uhrzeit"
)


def times_of_day(s: ColumnSamples) -> Iterator[Note]:
    """Bare dates beside an unused column that may hold their time of day."""
    cells = s.chosen.cells
    for name in (n for n in ("due", "release") if s.sort(n) == "day" and n not in s.chosen.clocks):
        near = clock_columns(cells, s.chosen.fields[name], s.request)
        for i in s.unused:
            header, sort = s.headers[i], sort_of(s.values(i))
            is_clock = sort == "clock" and re.search(r"(?i):|[ap]\.?m", str(cells.sample(i)[0]))
            is_due = name == "due" and (HANDOVER.search(heading(header).key) or not stem(header))
            fits = (is_due or JOBS.meaning(header)[0] == name) and not heading(header).unit
            if (sort == "number" and i in near and stem(header)) or (is_clock and fits):
                way = joining(s, name, i)
                yield s.doubt("time of day", i, way, date=s.header(name))


def days_of(s: ColumnSamples, i: int) -> set[Any]:
    """The days that a column names, by their dates or else in any way."""
    if re.fullmatch("(week)?day|день(недели)?", heading(s.headers[i]).key):
        return set(map(str, s.chosen.cells.sample(i)))
    return {start_of(value).date() for value in s.values(i) if isinstance(value, date)}


def lost_days(s: ColumnSamples) -> Iterator[Note]:
    """Times of day beside unused columns of days."""
    fields = {name: s.chosen.fields[name] for name in ("release", "due") if name in s.chosen.fields}
    values = [value for i in fields.values() for value in s.values(i)]
    hours = (v / timedelta(hours=1) if isinstance(v, timedelta) else v for v in values)
    if not values or any(isinstance(hour, date) or not 0 <= hour <= 24 for hour in hours):
        return
    days = {
        i: found
        for i in s.unused
        if "birth" not in s.headers[i].lower() and (found := days_of(s, i))
    }
    if len(set().union(*days.values())) < 2:
        return
    moments = [s.headers[i] for i in days if sort_of(s.values(i)) == "moment"]
    meant = {JOBS.meaning(header)[0]: header for header in moments}
    terms = []
    for name, at in fields.items():  # each takes the nearest column of days, from the left
        day = min(days, key=lambda i: (i > at, abs(i - at)))
        is_count = sort_of(s.values(day)) == "number" and not heading(s.headers[day]).unit
        unit = " * 1 day" if is_count else ""
        hour = " * 1 h" if s.sort(name) == "number" else ""
        terms.append(f"{name}=[{s.headers[day]}]{unit} + {s.chosen.term(name)}{hour}")
    ways = [option("set", *terms)]
    if meant.keys() >= fields.keys():
        ways = [s.request.naming({name: meant[name] for name in fields})]
    elif s.sort("due") != "clock" and not re.search("(?i)time|hour", s.header("due")):
        return
    elif not all(map(s.values, days)):  # such as Mon and Tue, which no formula can add
        ways = []
    yield s.doubt("lost days", min(days), *ways, times=s.header([*fields][-1]))


ELAPSED = ("duration", "length", "time")


def is_better(s: ColumnSamples, i: int, name: str) -> bool:
    """Whether an unused column has a better claim to a field than the one that holds it."""
    header, own = s.headers[i], s.header(name)
    meant, rank = JOBS.meaning(header)
    is_letter = len(heading(own).key) == 1  # which may be a size
    if is_letter and name == "due" and not meant and s.sort("due") not in DATES:
        return sort_of(s.values(i)) in DATES
    if is_letter and meant == name:
        return not heading(header).other
    if s.hint(i) == "revised":
        rest = re.sub(r"^\W*[^\W_]+?(?=[\W_A-Z])", "", header)
        return (name if rest.strip() == "to" and name == "due" else JOBS.meaning(rest)[0]) == name
    if name == "weight":
        is_money = meant == name or s.hint(i) == "money"
        is_weak = heading(own).key in ("", "w", "weight", "вес", "price", "цена")
        return is_money and is_weak and not heading(header).other
    if name == "processing":  # a duration may be the time that passes, and not the work
        is_work = re.search("work|effort|est|charg|labo|трудо", heading(header).key)
        is_lead_time = (heading(own).unit or 0) >= UNITS["day"] > (heading(header).unit or inf)
        return meant == name and (is_lead_time or (bool(is_work) and heading(own).key in ELAPSED))
    return meant == name and rank == GUESS and JOBS.meaning(own)[1] == 1


def begins_at_a_number(s: ColumnSamples) -> bool:
    """Whether the releases, `start` or `now` are plain numbers, beside which no date can stand."""
    given = map(str, (s.request.options.start, s.request.options.now))
    return s.sort("release") == "number" or any(map(readings, given))


def rivals(s: ColumnSamples) -> Iterator[Note]:
    """Unused columns that may be a field rather than the one that was chosen."""
    for name in filter(s.is_guessed, FIELDS):
        for i in s.unused:
            if not (s.chosen.has(name) or name == "weight") or not is_better(s, i, name):
                continue
            own = s.values(s.chosen.fields[name]) if name in s.chosen.fields else None
            if any(s.values(i)) and s.values(i) != own:
                kind, way = "rival" if own else "candidate", s.request.naming({name: s.headers[i]})
                fits = sort_of(s.values(i)) not in DATES or not begins_at_a_number(s)
                yield s.doubt(
                    kind,
                    i,
                    *[way] if fits else [],
                    field=name,
                    chosen=s.header(name),
                    if_late=name == "weight",
                )


def follow_headers(s: ColumnSamples) -> None:
    """Raise `Said` for the first thing that the headers say and that is not yet taken in."""
    if s.chosen.cells.judged or s.request.vocabulary is not JOBS:
        return
    for name in (name for name in FIELDS if s.is_guessed(name) and s.header(name)):
        for i in s.hinted("revised"):
            if is_better(s, i, name) and s.values(i) and name not in s.request.fill:
                ways = (
                    option("set", f"{name}=[{s.headers[i]}]"),
                    option("fill", f"{name}=[{s.header(name)}]"),
                )
                raise Said(
                    note(
                        "revised",
                        *ways,
                        option("ignore", s.headers[i]),
                        topic=name,
                        header=s.headers[i],
                        old=s.header(name),
                    )
                )
    if s.header("due") and s.sort("due") not in DATES:
        formulas = from_release(s.header("due"), s.chosen.fields, s.headers)
        if s.sort("release") in DATES and heading(s.header("due")).unit:
            formulas.append(after_release(s))
        if formulas:
            raise Said(note("worked out", formulas[0], topic="due", field="due"))
    is_unit_price = heading(s.header("weight")).each in PIECE_WORDS and s.is_guessed("weight")
    if is_unit_price and len(counts := counts_for("", s.headers)) == 1:
        way = option("set", f"weight={s.chosen.term('weight')} * [{counts[0]}]")
        raise Said(note("worked out", way, topic="weight", field="weight"))
    follow_units(s)
    follow_work(s)
    follow_remaining(s)


def after_release(s: ColumnSamples) -> Option:
    """The option that counts the due dates from the releases."""
    return option("set", f"due={s.chosen.term('release')} + {s.chosen.term('due')}")


TIMES = ("release", "processing", "due")


def remarks(s: ColumnSamples) -> Iterator[Note]:
    """Due dates that come before many releases, and remarks over plain numbers that may be units.

    A unit that we do not know does no harm if the other times share it.
    """
    if s.header("release") and s.header("due") and s.sort("due") not in DATES:
        starts, ends = (numbers_among(s.values(s.chosen.fields[n])) for n in ("release", "due"))
        if sum(0 <= end < start for start, end in zip(starts, ends, strict=False)) >= max(
            2, len(ends) / 3
        ):
            yield doubt("relative", after_release(s), topic="due", header=s.header("due"))
    said = {name: heading(s.header(name)) for name in TIMES if s.header(name)}
    for name, own in said.items() if s.request.options.unit is None else ():
        is_word = (
            not own.unit and s.sort(name) == "number" and re.fullmatch(r"\w{4,}|[^\0-~]+", own.rest)
        )
        if is_word and any(
            o.unit or (len(o.rest) > 3 and o.rest != own.rest) for o in said.values()
        ):
            units = (option("unit", unit) for unit in ("h", "min", "days"))
            yield doubt(
                "remark", *units, topic=f"remark {name}", header=s.header(name), words=own.rest
            )


def foreign_units(s: ColumnSamples, units: Mapping[str, str]) -> Iterator[Note]:
    """Fields in these `units`, which are not of time. Months do no harm if all times share them."""
    other, header = units.get("processing", ""), s.header("processing")
    if other and header and other != units.get("due"):
        ways = s.other_work()
        if other not in ENERGY:
            ways.append(option("set", f"processing=[{header}] * 2 min"))
        yield doubt("no time", *ways, topic="processing", header=header, unit=other)
    for name in ("release", "due"):
        if s.header(name) and units.get(name) and units[name] != other:
            way_out = option("set", f"{name}={s.chosen.term(name)} * 30 days")
            yield doubt("other unit", way_out, topic=name, header=s.header(name), unit=units[name])


def column_order(s: ColumnSamples) -> Iterator[Note]:
    """An order under which no job is released at 0, and the processing times look like releases.

    With release and processing exchanged, every job still fits its window. The signs are that
    releases often begin at 0, come in order and reach further than any job is long.
    """
    order, fields = s.request.choice, s.chosen.fields
    if not isinstance(order, list) or any(s.headers) or not {"release", "processing"} <= {*fields}:
        return
    r, p = (numbers_among(s.values(fields[name])) for name in ("release", "processing"))
    is_in_order = p == sorted(p) and p[:1] < p[-1:] and r != sorted(r)
    is_like = len(p) > 3 and (is_in_order or max(p) > 2 * max(r, default=max(p)))
    if (0 in p or is_like) and "0" not in map(comparable, s.distinct(fields["release"])):
        swap = {"release": "p", "processing": "r", "due": "d", "weight": "w", None: "-"}
        yield doubt("order", option("columns", ",".join(swap.get(n, str(n)) for n in order)))


def spilt_thousands(s: ColumnSamples) -> Iterator[Note]:
    """A column of remarks that holds the rest of a number such as 1,200."""
    cells = s.chosen.cells
    for i in s.unused if cells.english == ".," else ():
        is_prose = re.match("(?i)note|comment|remark|desc|memo|прим|комм", s.headers[i])
        groups = [cell for cell in cells.sample(i) if re.fullmatch(r"\d{3}(\.\d\d)?", cell)]
        if is_prose and groups and i - 1 in s.chosen.fields.values() and s.values(i - 1):
            yield s.doubt("spilt", i, cell=groups[0])


def format_doubts(s: ColumnSamples, fields: Mapping[str, Typed]) -> Iterator[Note]:
    """The questions that a cell's unit or shape raises, whatever its header.

    One whose topic is a field may explain an error in that field.
    """
    if not s.chosen.cells.judged:
        yield from foreign_units(s, {name: typed.other for name, typed in fields.items()})
    for name in ("processing", "weight"):
        if s.chosen.fields.get(name) in s.chosen.cells.merged:
            yield doubt("merged", header=s.header(name), if_late=name == "weight")
    yield from half_converted([fields[n] for n in ("release", "due") if n in s.chosen.fields])


def column_doubts(s: ColumnSamples) -> list[Note]:
    """The questions about the columns."""
    found = [] if s.chosen.cells.judged else [*column_order(s), *remarks(s)]
    for check in (worths, stops, times_of_day, lost_days, rivals, spilt_thousands):
        found += check(s)
    return found
