"""Warnings that go by the headers, as for times that are per piece, or weights in kilograms.

Each names a column and the option that settles it. A field whose source the user has named is not
doubted in favour of another column, and `ignore` silences any column. A new check is added to
`column_doubts`.
"""

import operator
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, partial
from itertools import filterfalse
from statistics import correlation, median
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, Option, doubt, option
from wu_sched._planner.model.jobs import FIELDS
from wu_sched._planner.model.values import as_list
from wu_sched._planner.reading.cells import is_missing
from wu_sched._planner.reading.fields.arithmetic import start_of
from wu_sched._planner.reading.notation.cell_reader import (
    FLAGS,
    FOR_BREAKS,
    glance_by_row,
    numbers_among,
    sort_of,
)
from wu_sched._planner.reading.notation.durations import named_unit, unit_of
from wu_sched._planner.reading.notation.headers import (
    GUESS,
    HINTS,
    JOBS,
    MASSES,
    RELATIVE,
    heading,
    plain_header,
)
from wu_sched._planner.reading.notation.numbers import readings
from wu_sched._planner.reading.selecting.columns import (
    DATES,
    ENERGY,
    READY,
    Chosen,
    by_power,
    clock_columns,
    could_hold,
    stem,
)
from wu_sched._planner.reading.selecting.row_filters import comparable

MOST_JUDGED = 300  # columns; further right, only those whose headers we know


class ColumnSamples:
    """The columns of a table, with what a glance at each shows."""

    def __init__(self, chosen: Chosen) -> None:
        self.chosen, self.request, self.headers = chosen, chosen.request, chosen.cells.headers
        known = set(self.request.wanted(self.headers))
        fresh = (i for i in chosen.unused() if i not in chosen.cells.judged)
        unused = (i for i in fresh if i < MOST_JUDGED or i in known)
        self.unused = [i for i in unused if self.headers[i] and chosen.cells.sample(i)]
        self.by_row = cache(partial(glance_by_row, chosen.cells, options=self.request.options))

    def values(self, i: int) -> list[Any]:
        """The first numbers or times in a column."""
        return list(self.by_row(i).values())

    def sort(self, name: str) -> str:
        """What the column of a field holds."""
        return sort_of(self.values(self.chosen.fields[name])) if name in self.chosen.fields else ""

    def header(self, name: str) -> str:
        """The header of a field's column, or nothing."""
        return self.headers[self.chosen.fields[name]] if name in self.chosen.fields else ""

    def is_guessed(self, name: str) -> bool:
        """Whether the user has left it to us where a field comes from."""
        request = self.request
        return isinstance(request.choice, dict) and name not in (*request.named, *request.formulas)

    def hint(self, i: int) -> str | None:
        """What the header of a column hints at."""
        return HINTS.meaning(self.headers[i])[0]

    def hinted(self, hint: str) -> list[int]:
        """The unused columns whose headers give this hint."""
        return [i for i in self.unused if self.hint(i) == hint]

    def distinct(self, i: int) -> list[str]:
        """The different texts in a column."""
        cells = dict.fromkeys(map(str, as_list(self.chosen.cells.most(i))))
        found = filterfalse(is_missing, map(str.strip, cells))
        return list({comparable(text): text for text in found}.values())

    def other_work(self) -> list[Option]:
        """The options that take the work from another column of times, or from energy."""
        free = could_hold("processing", self.chosen.cells, self.unused, self.request)
        named = [self.request.naming({"processing": h}) for h in free if heading(h).unit]
        return [*by_power(self.headers), *named]

    def doubt(self, kind: str, i: int, *ways: Option, topic: str = "", **values: Any) -> Note:
        """A warning about a column, which `ignore` settles if the column is unused."""
        header = self.headers[i]
        ways += (option("ignore", header),) if i in self.unused else ()
        return doubt(kind, *ways, topic=topic or f"{kind} {i}", header=header, **values)


def currencies(s: ColumnSamples) -> Iterator[Note]:
    """Weights in several currencies."""
    for i in s.hinted("currency"):
        if len(names := s.distinct(i)) > 1 and s.chosen.has("weight"):
            yield s.doubt("currency", i, labels=names)


def stops(s: ColumnSamples) -> Iterator[Note]:
    """A column of yes and no that may say which jobs can be interrupted."""
    for i in [] if s.chosen.has("interruptible") else s.hinted("stops"):
        if set(map(comparable, s.distinct(i))) <= FLAGS.keys() | FOR_BREAKS:
            yield s.doubt("stops", i, option("columns", f"interruptible={s.headers[i]}"))


def covers_quantity(s: ColumnSamples, quantity: int) -> bool:
    """Whether the processing times seem to cover the whole quantity already."""
    header = s.header("processing")
    totals = r"(?i)total|\best(?!.*run)|required|needed|quoted|всего|общ"
    if re.search(totals, header):
        return True
    counts, lengths = s.values(quantity), s.values(s.chosen.fields["processing"])
    if min(len(set(counts)), len(set(lengths))) < 3 or len(counts) != len(lengths):
        return False
    with suppress(TypeError):
        ranks = [np.unique(np.array(v, object), return_inverse=True)[1] for v in (counts, lengths)]
        return bool(correlation(*(rank.tolist() for rank in ranks)) > 0.8)
    return False


def holds_units(s: ColumnSamples, i: int) -> bool:
    """Whether a column names units of time, other than the one that was given."""
    words = {text.strip().casefold() for text in s.distinct(i)} - {"m", "м"}
    units = set(map(unit_of, words))
    return None not in units and bool(units - {named_unit(s.request.options.unit)})


def work(s: ColumnSamples) -> Iterator[Note]:
    """Processing times that lack their unit, their quantity or their set-up."""
    if "processing" in s.request.formulas:
        return
    header = s.header("processing")
    said, amounts = heading(header), s.hinted("quantity")
    units = [i for i in s.hinted("unit") + amounts if not said.unit and holds_units(s, i)]
    counts = [
        i for i in amounts if set(s.values(i)) - {1} and (said.each or not covers_quantity(s, i))
    ]
    setups = [i for i in s.hinted("setup") if any(s.values(i)) and "total" not in said.key]
    parts = [
        *((i, "*", "units") for i in units[:1]),
        *((i, "*", "pieces") for i in counts[:1]),
        *((i, "+", "setup") for i in setups[:1]),
    ]
    # All the parts are advised as one formula, since any formula ends the doubt.
    formula = f"processing={s.chosen.term('processing')}"
    whole = formula + "".join(f" {sign} [{s.headers[i]}]" for i, sign, _ in parts)
    if counts and said.per and JOBS.meaning(header)[0] != "processing":  # such as pieces an hour
        whole = f"processing=[{s.headers[counts[0]]}] / [{header}]"
    for i, _, kind in parts:
        topic = "processing" if i in units else ""
        yield s.doubt(kind, i, option("set", whole), topic=topic, work=header)
    if said.each and not any(HINTS.meaning(other)[0] == "quantity" for other in s.headers):
        yield doubt("quantity", header=header)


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


def is_length(s: ColumnSamples, i: int) -> bool:
    """Whether a column of clock readings holds lengths, as Downtime does, and no times of day."""
    hours = [value / timedelta(hours=1) for value in s.values(i) if isinstance(value, timedelta)]
    is_named = heading(s.headers[i]).unit or re.search(r"\wtime", plain_header(s.headers[i]))
    return bool(is_named) or s.hint(i) in ("setup", "done") or not 5 <= median(hours) <= 24


def times_of_day(s: ColumnSamples) -> Iterator[Note]:
    """Bare dates beside an unused column of clock times, and clock times beside their am or pm."""
    cells = s.chosen.cells
    for name in (n for n in ("due", "release") if s.sort(n) == "day" and n not in s.chosen.clocks):
        near = clock_columns(cells, s.chosen.fields[name], s.request)
        for i in s.unused:
            header, sort = s.headers[i], sort_of(s.values(i))
            is_clock = sort == "clock" and re.search(r"(?i):|[ap]\.?m", str(cells.sample(i)[0]))
            fits = JOBS.meaning(header)[0] in (None, name) or not stem(header)
            if (sort == "number" and i in near) or (is_clock and fits and not is_length(s, i)):
                yield s.doubt("time of day", i, joining(s, name, i), date=s.header(name))
    for i in s.unused:
        if all(str(cell).strip().casefold() in ("am", "pm") for cell in cells.sample(i)):
            yield s.doubt("half", i)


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
    days = {i: found for i in s.unused if (found := days_of(s, i))}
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
        return JOBS.meaning(re.sub(r"^\W*[^\W_]+?(?=[\W_A-Z])", "", header))[0] == name
    if name == "weight":
        is_money = meant == name or s.hint(i) == "money"
        is_weak = heading(own).key in ("", "w", "weight", "вес", "price", "цена")
        return is_money and is_weak and not heading(header).other
    if name == "processing":  # a duration may be the time that passes, and not the work
        is_work = re.search("work|effort|est|charg|labo|трудо", heading(header).key)
        return meant == name and bool(is_work) and heading(own).key in ELAPSED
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
                yield s.doubt(kind, i, *[way] if fits else [], field=name, chosen=s.header(name))
    if s.is_guessed("release") and heading(header := s.header("release")).key == READY:
        ways = (s.request.naming({"release": column}) for column in ("", header))
        yield doubt("ready", *ways, header=header)


TIMES = ("release", "processing", "due")


def remarks(s: ColumnSamples) -> Iterator[Note]:
    """Headers of times that say more than was understood.

    `Relative` and `after arrival` say that the due dates count from the releases, and so do many
    that come before them. Any other remark over a time may be a unit that we do not know, which
    does no harm only if the other times share it.
    """
    said = {name: heading(s.header(name)).rest for name in TIMES if s.header(name)}
    if "release" in said and "due" in said and s.sort("due") not in DATES:
        starts, ends = (numbers_among(s.values(s.chosen.fields[n])) for n in ("release", "due"))
        is_early = sum(map(operator.lt, ends, starts)) >= max(2, len(ends) / 3)
        is_length = s.sort("release") in DATES and heading(s.header("due")).unit
        if is_early or is_length or RELATIVE.search(plain_header(s.header("due"))):
            way = option("set", f"due={s.chosen.term('release')} + {s.chosen.term('due')}")
            yield doubt("relative", way, topic="due", header=s.header("due"))
            del said["due"]
    for name, words in said.items():
        peers = [n for n in said if (s.sort(n) in DATES) == (s.sort(name) in DATES)]
        if words and (peers == [name] or any(said[peer] != words for peer in peers)):
            yield doubt("remark", topic=f"remark {name}", header=s.header(name), words=words)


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
    if units.get("weight") in MASSES and s.is_guessed("weight"):
        money = [s.headers[i] for i in s.unused if is_better(s, i, "weight")]
        ways = [s.request.naming({"weight": header}) for header in money]
        yield doubt("mass", *ways, header=s.header("weight"))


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


def column_doubts(s: ColumnSamples, units: Mapping[str, str]) -> list[Note]:
    """The warnings about the columns. One whose topic is a field may explain its error."""
    is_judged = s.chosen.cells.judged
    found = [] if is_judged else [*foreign_units(s, units), *column_order(s), *remarks(s)]
    for check in (currencies, stops, work, times_of_day, lost_days, rivals, spilt_thousands):
        found += check(s)
    for name in ("processing", "weight"):
        if s.chosen.fields.get(name) in s.chosen.cells.merged:
            found.append(doubt("merged", header=s.header(name)))
    return found
