"""The sheet Orders of our own workbook as a list of jobs, after the user has worked in it.

The values to the right of the plan count. The user's own columns are only carried along, with two
exceptions: a status still closes its row, and a formula follows an edit of what it is made from.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from wu_sched._common.arrays import Mask
from wu_sched._common.kinds import AS_WORD
from wu_sched._common.notes import Note, acceptance, doubt, note, option
from wu_sched._planner.model.jobs import FIELDS
from wu_sched._planner.model.source import PLANNED, ZONE, fingerprint
from wu_sched._planner.model.values import DAY, as_list, exact
from wu_sched._planner.options import DEFAULTS, Options
from wu_sched._planner.reading.cells import Cells, Refusal, is_blank, missing
from wu_sched._planner.reading.fields.result import NOTATION, Reading
from wu_sched._planner.reading.formats.files import File
from wu_sched._planner.reading.notation.cell_reader import glance, sort_of
from wu_sched._planner.reading.notation.formulas import Formula, references
from wu_sched._planner.reading.notation.headers import HINTS, JOBS, heading
from wu_sched._planner.reading.own_workbook import (
    AdaptingRequest,
    derived_columns,
    lost_calendar,
    plan_columns,
    summary_of,
)
from wu_sched._planner.reading.request import Request, columns_named, joined
from wu_sched._planner.reading.selecting.row_filters import comparable

Reader = Callable[[Cells, Request], Reading]
LASTING = ("set", "fill", "ignore", "accept", *NOTATION)


def as_given(formulas: Mapping[str, Any]) -> dict[str, Any]:
    """Formulas and other values as an option has them."""
    return {key: one.text if type(one) is Formula else one for key, one in formulas.items()}


def suited(options: Options, cells: Cells, record: Mapping[str, Any]) -> tuple[Options, list[str]]:
    """The options as they apply to Orders, and the names in them that it has no column for.

    What was said of the user's columns stays said. What was said of the list that the plan was made
    from, such as the order of its columns, has had its effect.
    """
    remembered = {k: v for k, v in record.get("reading", {}).items() if k in LASTING}
    said = {k: v for k, v in vars(options).items() if v is not None and k in (*LASTING, "columns")}
    request = Request(JOBS, replace(options, **remembered | said | joined(remembered, said)))
    names = [*request.mentioned, *request.ignored]
    absent = [name for name in names if not columns_named(name, cells.headers)]

    def usable(formulas: Mapping[str, Any]) -> dict[str, Any]:
        return {k: v for k, v in formulas.items() if not any(f"[{h}]" in str(v) for h in absent)}

    zone = cells.derived[-1]
    zones = cells.sample(zone) if cells.headers[zone] == ZONE else []
    has_exact_dues = not record.get("source", {}).get("bare_dues", True)
    options = replace(
        request.options,
        midnight=options.midnight or ("start" if has_exact_dues else None),
        columns={f: h for f, h in request.named.items() if h not in absent and (h or f == "done")},
        set=usable(as_given(request.formulas)),
        fill={"release": "now"} | usable(as_given(request.fill)),
        ignore=[name for name in request.ignored if name not in absent],
        timezone=options.timezone or next(iter(zones), None),
    )
    return options, [name for name in request.operands if name in absent]


def fingerprints(record: Mapping[str, Any]) -> dict[str, list[int]]:
    """Those of the cells that we wrote in Orders, by header."""
    return dict(record.get("orders", ()))


def edited(cells: Cells, positions: Sequence[int], record: Mapping[str, Any]) -> Mask:
    """The rows whose name and cells in these columns are not those of any row that we wrote."""
    prints, positions = fingerprints(record), [0, *positions]
    if any(cells.headers[i] not in prints for i in positions):
        return np.ones(len(cells), np.bool_)
    known = set(zip(*(prints[cells.headers[i]] for i in positions), strict=True))
    rows = zip(*(map(fingerprint, cells.columns[i]) for i in positions), strict=True)
    return np.array([row not in known for row in rows], np.bool_)


def as_typed(due: Any) -> Any:
    """A due date as a day, if it has no time of day."""
    return due.date() if isinstance(due, datetime) and due.time() == time() else due


def as_entered(cells: Cells, ours: Mapping[str, int], record: Mapping[str, Any]) -> Cells:
    """The cells without our own statuses, and with the blanks of new rows filled where we can."""
    status, headers, columns = cells.derived[0], list(cells.headers), dict[int, Any]()
    pairs = zip(cells.columns[status], edited(cells, [status], record), strict=True)
    is_ours = ("on time", "late") if record.get("orders") else ("on time", "late", "done")
    columns[status] = [cell if is_new and cell not in is_ours else None for cell, is_new in pairs]
    for i in set(columns_named(PLANNED[0], headers)) - {status}:  # the one that options refer to
        typed = zip(columns[status], cells.columns[i], strict=True)
        columns = {i: [new or old for new, old in typed], status: [None] * len(cells)}
    if (k := ours.get("interruptible")) is not None:  # a new job is like the freest of the others
        freest = next((word for word in AS_WORD if word in cells.columns[k]), None)
        columns[k] = [freest if is_blank(cell) else cell for cell in cells.columns[k]]
    if (k := ours.get("weight")) is not None and all(cell == 1 for cell in cells.sample(k)):
        columns[k] = [1 if is_blank(cell) else cell for cell in cells.columns[k]]
    if record.get("orders"):  # a day that is typed over a time keeps the format, and shows 00:00
        dues = zip(cells.columns[ours["due"]], edited(cells, [ours["due"]], record), strict=True)
        columns[ours["due"]] = [as_typed(cell) if is_new else cell for cell, is_new in dues]
    is_dated = sort_of(glance(cells, ours["due"], DEFAULTS)) not in ("number", "")
    if is_dated and not heading(headers[ours["processing"]]).unit:
        headers[ours["processing"]] += " (h)"
    derived = [*cells.derived, 0] if headers[0] in ("Row", "Position") else cells.derived
    return replace(cells.with_columns(columns), headers=headers, derived=derived)


def emptied(cells: Cells, i: int, rows: Mask) -> Cells:
    """The table without the values of some rows in column `i`."""
    pairs = zip(cells.columns[i], rows, strict=True)
    return cells.with_columns({i: [None if is_gone else cell for cell, is_gone in pairs]})


def differing(field: str, one: Reading, other: Reading) -> list[int]:
    """The rows in which two readings of a table give a field different values."""
    values = (as_list(getattr(r.jobs.given or r.jobs, field)) for r in (one, other))
    return [k for k, (a, b) in enumerate(zip(*values, strict=True)) if exact(a) != exact(b)]


def operands_of(formula: Formula, cells: Cells) -> list[int]:
    """The positions of the columns in a formula."""
    return [i for name in references(formula.tree) for i in columns_named(name, cells.headers)[:1]]


def overruled(cells: Cells, field: str, i: int, formula: Formula, rows: Iterable[int]) -> Note:
    """The question about rows in which our column and the formula that made it disagree."""
    header, lines = cells.headers[i], cells.origin.lines(rows)
    ways = option("ignore", header), acceptance("overruled")
    return doubt("overruled", *ways, topic=field, header=header, formula=formula.text, rows=lines)


def with_formula(
    cells: Cells, request: Request, field: str, i: int, record: Mapping[str, Any], read: Reader
) -> tuple[Cells, Request]:
    """The table in which column `i` holds a field, and its formula fills the rows that need it.

    Those are the rows where the column is empty, or where only what it is made from has been
    edited. Where both were, or the formula was only for empty cells, the user must choose.
    """
    formulas, is_for_all = as_given(request.formulas), field in request.formulas
    formula = request.formulas.get(field) or request.fill[field]
    operands = operands_of(formula, cells)
    has_new_operands, has_new_value = edited(cells, operands, record), edited(cells, [i], record)
    is_full = ~np.any([missing(cells.columns[k]) for k in operands], axis=0)
    stale = is_full & edited(cells, [*operands, i], record) & (has_new_operands | ~has_new_value)
    ignored = [name for name in request.ignored if i not in columns_named(name, cells.headers)]
    sure = (
        stale
        if ignored != request.ignored
        else stale & has_new_operands & ~has_new_value & is_for_all
    )
    formulas.pop(field, None)
    fill = as_given(request.fill) | {field: formula.text}
    options = replace(request.options, set=formulas, fill=fill, ignore=ignored)
    request = AdaptingRequest(JOBS, options, (*request.said, *[f"{field} for all"] * is_for_all))
    cells = emptied(cells, i, sure)
    if (stale & ~missing(cells.columns[i])).any():
        with suppress(Refusal):  # which will come again
            typed = read(cells, request)
            if rows := differing(field, typed, read(emptied(cells, i, stale), request)):
                kept = replace(cells, origin=typed.jobs.origin)
                cells = cells.noting(overruled(kept, field, i, formula, rows))
    return cells, request


def with_done_formula(
    cells: Cells, request: Request, record: Mapping[str, Any]
) -> tuple[Cells, Request]:
    """The table in which the formula for the work done holds, until our column of it is edited."""
    formula, headers = request.formulas["done"], cells.headers
    i = next(
        (i for i in cells.columns if i not in cells.judged and heading(headers[i]).key == "done"),
        None,
    )
    if i is None or not (operands := [k for k in operands_of(formula, cells) if k in cells.judged]):
        return cells, request
    is_old = ~edited(cells, [], record)
    typed = edited(cells, [i], record) & (is_old | ~missing(cells.columns[i]))
    if not typed.any() or columns_named(headers[i], request.ignored):
        return replace(cells, derived=[*cells.derived, i]), request
    if rows := np.flatnonzero(edited(cells, operands, record) & is_old).tolist():
        cells = cells.noting(overruled(cells, "done", i, formula, rows))
    others = {field: text for field, text in as_given(request.formulas).items() if field != "done"}
    return cells, AdaptingRequest(JOBS, replace(request.options, set=others), request.said)


def changed_quantities(
    cells: Cells, request: Request, work: int, record: Mapping[str, Any]
) -> Iterator[Note]:
    """A question if a quantity was edited but not the work, and no formula ties the two."""
    used = {i for name in request.operands for i in columns_named(name, cells.headers)}
    for i in (
        i
        for i in cells.judged
        if i not in used and HINTS.meaning(cells.headers[i])[0] == "quantity"
    ):
        is_known = cells.headers[i] in fingerprints(record)
        stale = is_known & edited(cells, [i], record) & ~edited(cells, [work], record)
        if rows := np.flatnonzero(stale).tolist():
            yield doubt(
                "quantity",
                header=cells.headers[i],
                work=cells.headers[work],
                rows=cells.origin.lines(rows),
            )


def from_summary(lines: Sequence[str]) -> dict[str, Any]:
    """The formulas that the summary of an older workbook tells, as a record would."""
    used = next((line for line in lines if line.startswith("Columns used: ")), "")
    found = re.findall(rf"\b({'|'.join(FIELDS)}) = ((?:\[[^\]]*\]|[^,\[])+?)(?=, |\.$)", used)
    return {"reading": {"set": {field: text for field, text in found if "[" in text}}}


def older_doubts(cells: Cells, request: Request, work: int, lines: Sequence[str]) -> Iterator[Note]:
    """The questions about a sheet with no record: its calendar, and hours that became days."""
    if re.search("Working hours: |Breaks: |breaks aside", " ".join(lines)) or not lines:
        yield lost_calendar(lines)
    lengths = {c for c in cells.columns[work] if isinstance(c, timedelta) and c.days}
    if lengths := {c for c in lengths if f"processing:{comparable(c)}" not in request.fill}:
        way = option("fill", *(f"processing:{c}={c / DAY:g}h" for c in sorted(lengths)))
        yield doubt("typed days", way, header=cells.headers[work], length=min(lengths))


def as_job_list(
    cells: Cells, request: Request, source: Any, read: Reader
) -> tuple[Cells, Request, Any]:
    """The cells and the request as they apply to our own sheets, and any record of their plan."""
    cells = replace(cells, derived=derived_columns(cells.headers))
    if not (plan := plan_columns(cells.headers)):
        return cells, request, None
    found = AdaptingRequest(JOBS, DEFAULTS).candidates(cells.headers)
    ours = {field: positions[0] for field, positions in found.items() if positions[0] >= plan.stop}
    if not {"processing", "due"} <= ours.keys():
        return cells, request, None
    lines, saved = summary_of(source) if isinstance(source, File) else ([], None)
    record, cells = saved or from_summary(lines), replace(cells, judged=range(plan.stop))
    options, absent = suited(request.options, cells, record)
    request = AdaptingRequest(JOBS, options)
    cells = as_entered(cells, ours, record)
    if absent:  # if we wrote such a column, the user has deleted or renamed it
        tell = doubt if {*absent} & fingerprints(record).keys() else note
        cells = cells.noting(tell("no operand", names=absent))
    if saved is None:
        cells = cells.noting(*older_doubts(cells, request, ours["processing"], lines))
    cells = cells.noting(*changed_quantities(cells, request, ours["processing"], record))
    if "done" in request.formulas:
        cells, request = with_done_formula(cells, request, record)
    remembered = record.get("reading", {})
    for field in (field for field in FIELDS if field in ours):
        name = "set" if field in request.formulas else "fill"
        if type(formula := (request.fill | request.formulas).get(field)) is not Formula:
            continue
        i, operands = ours[field], operands_of(formula, cells)
        is_new = (saved or name == "fill") and remembered.get(name, {}).get(field) != formula.text
        if operands and i not in operands and not is_new:
            cells, request = with_formula(cells, request, field, i, record, read)
        elif i not in operands and name == "set":  # today's formula takes the place of our column
            cells = replace(cells, derived=[*cells.derived, i])
    return cells, request, saved
