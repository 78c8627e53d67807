"""The rows that `where`, `skip_incomplete` and `skip_invalid` leave out."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from wu_sched._common.arrays import Mask
from wu_sched._common.notes import doubt, note, option
from wu_sched._common.text import counted, listed, shown
from wu_sched._planner.model.jobs import FIELDS
from wu_sched._planner.reading.cells import DASHES, SAMPLE, Refusal, T, marked, missing, taken
from wu_sched._planner.reading.notation.cell_reader import FLAGS, read_text
from wu_sched._planner.reading.selecting.columns import Chosen, position
from wu_sched._planner.reading.selecting.headings_and_totals import SKIP, only_data_rows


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
    if absent := [value for value in values if is_in and comparable(value) not in found]:
        present = dict.fromkeys(filter(None, map(read_text, column.cells)))
        fault = f"no row has {shown(absent[0])} under {shown(name)}."
        raise cells.origin.error(f"{fault} There are {listed(present)}.")
    keep = np.array([(text in wanted) == is_in for text in found], np.bool_)
    kind, topic = "rows with" if is_in else "rows without", f"where {name}"
    notes = [note(kind, topic=topic, kept=int(keep.sum()), of=len(keep), cells=values, header=name)]
    if is_in and "" not in wanted and (blank := [i for i, text in enumerate(found) if not text]):
        rows, way_out = cells.origin.lines(blank), option("where", f"{name}=")
        notes.append(doubt("blank rows", way_out, topic=topic, header=name, rows=rows))
    return chosen.take(keep, *notes)


OPEN = {"release": "now", "due": "never"}  # the words with which `fill` leaves a time open
WAYS_TO_FILL = {
    "release": note("open release", option("fill", "release=now")),
    "due": note("open due", option("fill", "due=never")),
}


def gaps_in(chosen: Chosen, name: str) -> dict[int, Mask]:
    """The empty cells of each column that a field needs, if it has any."""
    gaps = {i: missing(chosen.cells.columns[i]) for i in chosen.sources(name)}
    if name == "weight" and name in chosen.fields:  # where a dash is an accountant's zero
        for i, mask in gaps.items():
            cells = taken(chosen.cells.columns[i], np.flatnonzero(mask))
            mask[mask] = ~marked(cells, lambda cell: str(cell).strip() in DASHES)
    return {i: mask for i, mask in gaps.items() if mask.any()}


def refusal(chosen: Chosen, gaps: dict[str, dict[int, Mask]], rows: list[int]) -> Refusal:
    """The error about the rows that lack a value."""
    name, i = next((f, i) for f in gaps for i, mask in gaps[f].items() if mask[rows[0]])
    first = chosen.column(name, i).error(rows[0], "is a missing value.")
    places = f"{counted(len(rows), 'row')} ({chosen.cells.origin.lines(rows)})"
    fills = (
        WAYS_TO_FILL.get(field) or note("fill", option("fill", f"{field}=VALUE")) for field in gaps
    )
    if len(rows) == len(chosen.cells):
        return Refusal(f"{first} In fact no row is complete.", *fills)
    skip = note("skip", option("skip-incomplete"))
    return Refusal(f"{first} A value is missing in {places}.", skip, *fills)


def leave_out(chosen: Chosen, keep: Mask, kind: str, **values: Any) -> Chosen:
    """The table with only the rows to `keep`, and notes on the others."""
    origin, rows = chosen.cells.origin, np.flatnonzero(~keep).tolist()
    names = [name for i in rows if origin.names and (name := origin.names[i])]
    who = note("namely", names=names) if names else ""
    notes = [note(kind, count=len(rows), rows=origin.lines(rows), who=who, **values)]
    flags = chosen.column("required").cells if "required" in chosen.fields else None
    if required := [i for i in rows if flags is not None and FLAGS.get(comparable(flags[i]))]:
        notes.append(doubt("required left out", rows=origin.lines(required)))
    return chosen.take(keep, *notes)


def complete(chosen: Chosen) -> Chosen:
    """The rows that have all their values, or whose gaps are to be filled."""
    gaps = {f: found for f in FIELDS if (found := gaps_in(chosen, f))}
    masks = {name: np.any(list(found.values()), axis=0) for name, found in gaps.items()}
    chosen = replace(chosen, gaps=masks)
    if not (unfilled := {f: found for f, found in gaps.items() if f not in chosen.request.fill}):
        return chosen
    keep = ~np.any([masks[name] for name in unfilled], axis=0)
    if not chosen.request.skips_incomplete or not keep.any():
        raise refusal(chosen, unfilled, np.flatnonzero(~keep).tolist())
    return leave_out(chosen, keep, "incomplete")


def choose_rows(chosen: Chosen) -> Chosen:
    """The rows of a table of jobs that are to be solved."""
    had_rows, chosen = len(chosen.cells) > 0, with_names(only_data_rows(chosen))
    for (name, is_in), values in chosen.request.conditions.items():
        chosen = matching(chosen, name, values, is_in)
    if had_rows and not len(chosen.cells):
        return chosen.take(np.zeros(0, np.bool_), doubt("no jobs"))
    return complete(chosen)


def without_bad_rows(chosen: Chosen, read: Callable[[Chosen], T]) -> T:
    """What `read` makes of the table, if need be without the rows that it refuses.

    A cell may turn out bad at any later step. Its error knows all the rows with a fault in that
    column, so we leave those out and begin again. Where most cells have a fault that an option
    would mend, such as a missing unit, the fault is the table's, and stays an error.
    """
    while True:
        try:
            return read(chosen)
        except Refusal as error:
            skips, numbers = chosen.request.options.skip_invalid, chosen.cells.origin.numbers
            rows = list(islice(error.rows, None if skips else SAMPLE))
            keep = ~np.isin(numbers, rows)
            seen = keep if skips else keep[:SAMPLE]
            if not rows or not seen.any() or (error.ways and seen.mean() < 0.5):
                raise
            if not skips:
                raise Refusal(error.reason, *error.ways, SKIP) from None
            chosen = leave_out(chosen, keep, "invalid", topic=error.reason, why=error.reason)
