"""The rows that their own table takes out: closed, cancelled, struck out or hidden."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from wu_sched._common.arrays import Mask
from wu_sched._common.notes import Note, Option, doubt, option
from wu_sched._planner.model.values import as_list
from wu_sched._planner.reading.cells import Cells, is_missing, missing
from wu_sched._planner.reading.notation.cell_reader import FLAGS, glance, sort_of
from wu_sched._planner.reading.notation.headers import HINTS, heading
from wu_sched._planner.reading.notation.statuses import (
    NO_DATE,
    UNSURE,
    closing_flag,
    is_closed,
    is_open,
    words_of,
)
from wu_sched._planner.reading.selecting.columns import DATES, Chosen, counts_for
from wu_sched._planner.reading.selecting.headings_and_totals import only_data_rows
from wu_sched._planner.reading.selecting.row_filters import (
    comparable,
    complete,
    leave_out,
    matching,
    with_names,
)

MOST_ASKED = 30  # labels
# The notes that say why rows are gone.
LEAVING = "closed", "struck out", "hidden rows", "rows with", "rows without", "misfit", "total row"


def labels_in(cells: Cells, i: int) -> list[str]:
    """The different texts in a column."""
    found = map(str.strip, dict.fromkeys(map(str, as_list(cells.most(i)))))
    return list({comparable(text): text for text in found if not is_missing(text)}.values())


def leaving_out(header: str, labels: Sequence[str]) -> Option:
    """The option that leaves out the rows with these labels."""
    return option("where", *(f"{header}!={label}" for label in labels))


def is_status(header: str, labels: list[str]) -> bool:
    """Whether a column is the row's own status. Under `State` or `Stage`, the labels must agree."""
    hint, rank = HINTS.meaning(header)
    is_state = "state" in header.lower() and any(map(is_open, labels))
    is_known = is_state or any(map(is_closed, labels))
    return hint == "status" and (rank == 0 or (rank == 1 and is_known))


def closing_labels(chosen: Chosen, i: int) -> list[str] | None:
    """The labels that close a row, if this is a status, or a column such as `Shipped on`."""
    cells, header = chosen.cells, chosen.cells.headers[i]
    hint, flag = HINTS.meaning(header)[0], closing_flag(header)
    if hint == "status" and is_status(header, labels := labels_in(cells, i)):
        return list(filter(is_closed, labels))
    if flag is None or hint == "done":  # finished jobs stay, and count as on time
        return None
    labels = labels_in(cells, i)
    if all(comparable(label) in FLAGS for label in labels):
        return [label for label in labels if FLAGS[comparable(label)] == flag]
    days = [label for label in labels if not NO_DATE.fullmatch(label)]
    is_dated = (
        flag and sort_of(glance(cells.with_columns({i: days}), i, chosen.request.options)) in DATES
    )
    return days if is_dated and (days != labels or missing(cells.most(i)).any()) else None


def is_sure(chosen: Chosen, i: int, rows: Mask) -> bool:
    """Whether a column surely closes these rows. Their status may differ, or 1 be a count."""
    cells, header = chosen.cells, chosen.cells.headers[i]
    is_count = "1" in labels_in(cells, i) and counts_for("", cells.headers)
    if is_count or re.fullmatch(UNSURE, words_of(header)):
        return False
    own = (
        k for k in chosen.statuses if k != i and HINTS.meaning(cells.headers[k]) == ("status", 0)
    )
    return not any(is_open(str(cell)) for k in own for cell in compress(cells.columns[k], rows))


def is_plain_status(header: str) -> bool:
    """Whether a column is headed `Status`, and so is looked at before any other."""
    return heading(header).key == "status"


def without_closed(chosen: Chosen) -> Chosen:
    """The rows that no column closes. The user may have chosen the labels to keep instead."""
    request, cells = chosen.request, chosen.cells
    settled = {*chosen.fields.values(), *chosen.named(*request.settled)}
    for i in sorted(
        cells.columns.keys() - settled, key=lambda i: (not is_plain_status(cells.headers[i]), i)
    ):
        if (labels := closing_labels(chosen, i)) is None:
            continue
        closed, header = set(map(comparable, labels)), cells.headers[i]
        chosen = replace(chosen, statuses=(*chosen.statuses, i))
        keep = np.array(
            [comparable(cell) not in closed for cell in chosen.cells.columns[i]]
            if closed
            else [True]
        )
        if keep.all():
            continue
        facts: dict[str, Any] = {"topic": f"closed {i}", "header": header, "labels": labels}
        if is_sure(chosen, i, ~keep):
            chosen = leave_out(chosen, keep, "closed", option("ignore", header), **facts)
        else:
            ways = leaving_out(header, labels), option("ignore", header)
            chosen = chosen.noting(doubt("maybe closed", *ways, **facts))
    return chosen


def unknown_statuses(chosen: Chosen) -> Iterator[Note]:
    """A question for the labels that are neither open nor closed."""
    for i in chosen.statuses:
        header, labels = chosen.cells.headers[i], labels_in(chosen.cells, i)
        if HINTS.meaning(header)[0] != "status":
            continue
        names = {label: f"status={label}" for label in labels if not is_open(label)}
        unknown = [k for k, name in names.items() if not chosen.request.accepts(name)]
        if unknown:
            ways = leaving_out(header, unknown), option("accept", *map(names.__getitem__, unknown))
            if len(unknown) > MOST_ASKED:
                ways = option("where", f"{header}={labels[0]}"), option("ignore", header)
            kind = "status" if len(unknown) <= MOST_ASKED else "many statuses"
            yield doubt(kind, *ways, topic=f"status {i}", header=header, labels=unknown)


def without_struck(chosen: Chosen) -> Chosen:
    """The rows whose names are not struck out. A struck value beside a plain name is a question."""
    cells, name = chosen.cells, chosen.fields.get("name", min(chosen.fields.values(), default=0))
    if not cells.struck:
        return chosen
    read = {*chosen.fields.values(), *chosen.operands.values()}
    marks = [{i for i in read if (number, i) in cells.struck} for number in cells.origin.numbers]
    if partly := [row for row, struck in enumerate(marks) if struck and name not in struck]:
        chosen = chosen.noting(doubt("struck", rows=cells.origin.lines(partly)))
    return leave_out(chosen, np.array([name not in struck for struck in marks]), "struck out")


def without_hidden(chosen: Chosen) -> Chosen:
    """The rows that are shown, if the user says so. A filter may as well be a way to look."""
    skips, cells = chosen.request.options.skip_hidden, chosen.cells
    if not cells.hidden or skips is False:
        return chosen
    is_hidden = np.isin(cells.origin.numbers, list(cells.hidden))
    if skips or not is_hidden.any():
        return leave_out(chosen, ~is_hidden, "hidden rows")
    rows = cells.origin.lines(np.flatnonzero(is_hidden).tolist())
    return chosen.noting(
        doubt("hidden", option("skip-hidden"), option("no-skip-hidden"), rows=rows)
    )


def choose_rows(chosen: Chosen) -> Chosen:
    """The rows of a table of jobs that are to be solved."""
    had_rows, chosen = len(chosen.cells) > 0, with_names(only_data_rows(chosen))
    for (name, is_in), values in chosen.request.conditions.items():
        chosen = matching(chosen, name, values, is_in)
    chosen = without_hidden(without_struck(without_closed(chosen)))
    if had_rows and not len(chosen.cells):
        causes = [one for one in chosen.cells.notes if one.kind in LEAVING]
        ways = [way for one in causes for way in one.options]
        return chosen.noting(doubt("no jobs", *ways, causes=causes))
    return complete(chosen.noting(*unknown_statuses(chosen)))
