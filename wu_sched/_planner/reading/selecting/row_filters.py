"""The rows that `where`, `skip_incomplete` and `skip_invalid` leave out, and the cells to fill."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from wu_sched._common.arrays import Mask
from wu_sched._common.notes import Note, Option, doubt, note, option
from wu_sched._common.text import counted, listed, shown
from wu_sched._planner.model.jobs import FIELDS
from wu_sched._planner.reading.cells import (
    DASHES,
    SAMPLE,
    Refusal,
    Said,
    T,
    is_missing,
    lacks_digit,
    marked,
    missing,
    taken,
)
from wu_sched._planner.reading.notation.cell_reader import (
    FLAGS,
    NOT_A_TIME,
    glance,
    read_text,
    sort_of,
)
from wu_sched._planner.reading.notation.headers import HINTS, JOBS
from wu_sched._planner.reading.selecting.columns import DATES, Chosen, position
from wu_sched._planner.reading.selecting.headings_and_totals import SKIP


def with_names(chosen: Chosen) -> Chosen:
    """The table whose messages call each job by its name."""
    if "name" not in chosen.fields:
        return chosen
    column = chosen.column("name")
    names = tuple(column.convert(read_text))
    if chosen.cells.origin.source:  # in a file, spaces around a name are only padding
        names = tuple([(name and name.strip()) or None for name in names])
    origin = chosen.cells.origin._replace(names=names)
    return replace(chosen, cells=replace(chosen.cells, origin=origin))


def comparable(cell: Any) -> str:
    """A cell as the text by which it is compared: in any case, and 1 is 1.0."""
    return " ".join((read_text(cell) or "").split()).casefold().removesuffix(".0")


def matching(chosen: Chosen, name: str, values: list[Any], is_in: bool) -> Chosen:
    """The rows in which a column has one of these values, or else none of them."""
    cells, wanted = chosen.cells, set(map(comparable, values))
    column = chosen.column("", position(name, cells, chosen.request, chosen.fields))
    found = column.convert(comparable)
    if absent := [
        value for value in values if is_in and comparable(value) not in found and not cells.judged
    ]:
        present = dict.fromkeys(filter(None, map(read_text, column.cells)))
        fault = f"no row has {shown(absent[0])} under {shown(name)}."
        raise cells.origin.error(f"{fault} There are {listed(present)}.")
    wanted |= {""} if is_in and cells.judged else set()  # a row that was added to our own sheet
    keep = np.array([(text in wanted) == is_in for text in found], np.bool_)
    kind, topic = "rows with" if is_in else "rows without", f"where {name}"
    notes = [note(kind, topic=topic, kept=int(keep.sum()), of=len(keep), cells=values, header=name)]
    if is_in and "" not in wanted and (blank := [i for i, text in enumerate(found) if not text]):
        rows, way_out = cells.origin.lines(blank), option("where", f"{name}=")
        notes.append(doubt("blank rows", way_out, topic=topic, header=name, rows=rows))
    return chosen.take(keep, *notes)


OPEN = {"release": "now", "due": "never"}  # the words with which `fill` leaves a time open


def gaps_in(chosen: Chosen, name: str) -> dict[int, Mask]:
    """The empty cells of each column that a field needs, if it has any."""
    gaps = {i: missing(chosen.cells.columns[i]) for i in chosen.sources(name)}
    if name == "weight" and name in chosen.fields:  # where a dash is an accountant's zero
        for i, mask in gaps.items():
            cells = taken(chosen.cells.columns[i], np.flatnonzero(mask))
            mask[mask] = ~marked(cells, lambda cell: str(cell).strip() in DASHES)
    return {i: mask for i, mask in gaps.items() if mask.any()}


FILLINGS = {
    "release": ("open release", "now"),
    "processing": ("open processing", "VALUE"),
    "due": ("open due", "never"),
    "weight": ("open weight", "0"),
}


def filling(field: str) -> Note:
    """How to say what the empty cells of a field mean."""
    kind, value = FILLINGS[field]
    return note(kind, option("fill", f"{field}={value}"))


def refusal(chosen: Chosen, gaps: dict[str, dict[int, Mask]], rows: list[int]) -> Refusal:
    """The error about the rows that lack a value. One that lacks only a weight is a good row."""
    name, i = next((f, i) for f in gaps for i, mask in gaps[f].items() if mask[rows[0]])
    first = chosen.column(name, i).error(rows[0], "is a missing value.")
    places = f"{counted(len(rows), 'row')} ({chosen.cells.origin.lines(rows)})"
    if len(rows) == len(chosen.cells):
        return Refusal(f"{first} In fact no row is complete.", *map(filling, gaps))
    skip = [note("skip", option("skip-incomplete"))] if {"processing", "due"} & {*gaps} else []
    return Refusal(f"{first} A value is missing in {places}.", *skip, *map(filling, gaps))


def leave_out(chosen: Chosen, keep: Mask, kind: str, *ways: Option, **values: Any) -> Chosen:
    """The table with only the rows to `keep`, and notes on the others."""
    origin, rows = chosen.cells.origin, np.flatnonzero(~keep).tolist()
    if not rows:
        return chosen
    names = [name for i in rows if origin.names and (name := origin.names[i])]
    who = note("namely", names=names) if names else ""
    notes = [note(kind, *ways, count=len(rows), rows=origin.lines(rows), who=who, **values)]
    is_faulty = kind in ("incomplete", "invalid") and "required" in chosen.fields
    flags = chosen.column("required").cells if is_faulty else None
    if required := [i for i in rows if flags is not None and FLAGS.get(comparable(flags[i]))]:
        notes.append(doubt("required left out", rows=origin.lines(required)))
    return chosen.take(keep, *notes)


# What people write in place of a date, and mean only one thing by.
OPEN_WORDS = {
    "release": "(in |on |ex |from )?(stock|hand|house|site)|available|here|received|arrived|now"
    "|immediate(ly)?|ready|ok|yes|(auf |ab |am )?lager|vorrätig|vorhanden|есть|в наличии|на складе",
    "due": r"never|no ?(due date|deadline|date)|any ?time|whenever|\+?inf(inity)?|∞|без срока",
}
MOST_WORDS = 8


def at_once(chosen: Chosen) -> str:
    """When a job can begin that waits for nothing: now, or else when it was ordered."""
    request, cells = chosen.request, chosen.cells
    if request.options.start is None and request.options.now is None:
        for i in request.candidates(cells.headers).get("release", [])[1:]:
            is_full = i in chosen.unused() and not missing(cells.most(i)).any()
            if is_full and sort_of(glance(cells, i, request.options)) in DATES:
                return f"[{cells.headers[i]}]"
    return "now"


def settle_words(chosen: Chosen, field: str) -> None:
    """Deal with the words in a column of times. Their rows are good, and must not be skipped."""
    column = chosen.column(field)
    if isinstance(column.cells, np.ndarray) and column.cells.dtype.kind in "biufmM":
        return
    rows = np.flatnonzero(marked(column.cells, lacks_digit) & ~chosen.filled(field)).tolist()
    rows = [i for i in rows if not is_missing(column.cells[i])]
    words = {comparable(column.cells[i]): i for i in reversed(rows)}
    words = {w: i for w, i in reversed(words.items()) if not re.search(r"^[#=]|=|[-+*/<>~!]$", w)}
    if not 0 < len(words) <= MOST_WORDS:
        return
    value = at_once(chosen) if field == "release" else OPEN[field]
    if known := [word for word in words if re.fullmatch(OPEN_WORDS[field], word)]:
        way = option("fill", *(f"{field}:{word}={value}" for word in known))
        raise Said(Note("", {}, (way,)))  # filling them in is told
    if field == "release" or not chosen.request.options.skip_invalid:
        way = option("fill", *(f"{field}:{word}={value}" for word in words))
        error = column.error(min(words.values()), NOT_A_TIME)
        kind = "word for release" if field == "release" else "word for due"
        raise Refusal(error.reason, note(kind, way, words=list(words)))


def complete(chosen: Chosen) -> Chosen:
    """The rows that have all their values, or whose gaps are to be filled."""
    fill, masks = chosen.request.fill, dict[str, Mask]()
    for key in fill:
        field, _, text = key.partition(":")
        if text and field in FIELDS and field in chosen.fields:
            cells = chosen.column(field).cells
            masks[key] = np.array(
                [comparable(cell) == comparable(text) for cell in cells], np.bool_
            )
    for field in (field for field in OPEN if field in chosen.fields):
        settle_words(replace(chosen, gaps=masks), field)
    for i in chosen.sources("processing")[1:]:
        if HINTS.meaning(chosen.cells.headers[i])[0] == "setup":  # which is empty if there is none
            zeros = [0 if is_missing(cell) else cell for cell in chosen.cells.columns[i]]
            chosen = replace(chosen, cells=chosen.cells.with_columns({i: zeros}))
    gaps = {f: found for f in FIELDS if (found := gaps_in(chosen, f))}
    if "due" in gaps and "due" not in fill and (day := chosen.sources("due")[0]) not in gaps["due"]:
        header = chosen.cells.headers[day]
        if JOBS.meaning(header)[0] == "due":  # only the time of day that a formula adds is missing
            raise Said(Note("", {}, (option("fill", f"due=[{header}]"),)))
    masks |= {name: np.any(list(found.values()), axis=0) for name, found in gaps.items()}
    chosen = replace(chosen, gaps={key: mask for key, mask in masks.items() if mask.any()})
    if not (unfilled := {f: found for f, found in gaps.items() if f not in fill}):
        return chosen
    keep = ~np.any([masks[name] for name in unfilled], axis=0)
    if not chosen.request.skips_incomplete or not keep.any():
        raise refusal(chosen, unfilled, np.flatnonzero(~keep).tolist())
    return leave_out(chosen, keep, "incomplete")


def without_bad_rows(chosen: Chosen, read: Callable[[Chosen], T]) -> T:
    """What `read` makes of the table, if need be without the rows that it refuses.

    A cell may turn out bad at any later step. Its error knows all the rows with a fault in that
    column, so we leave those out and begin again. A fault that has another way out, such as a
    missing unit, stays an error: its rows are good.
    """
    while True:
        try:
            return read(chosen)
        except Refusal as error:
            skips, numbers = chosen.request.options.skip_invalid, chosen.cells.origin.numbers
            rows = list(islice(error.rows, None if skips else SAMPLE))
            keep = ~np.isin(numbers, rows)
            if not rows or error.ways or not (keep if skips else keep[:SAMPLE]).any():
                raise
            if not skips:
                raise Refusal(error.reason, SKIP) from None
            chosen = leave_out(chosen, keep, "invalid", topic=error.reason, why=error.reason)
