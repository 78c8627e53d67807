"""The sheet Orders of our own workbook as a list of jobs, after the user has worked in it.

The values to the right of the plan count. The user's own columns are only carried along, with two
exceptions: a status still closes its row, and a formula follows an edit of what it is made from.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from wu_sched._common.arrays import Mask
from wu_sched._common.kinds import AS_WORD
from wu_sched._common.notes import Note, acceptance, doubt, note, option
from wu_sched._planner.model.jobs import FIELDS
from wu_sched._planner.model.source import ZONE, fingerprint
from wu_sched._planner.model.values import DAY, as_list, exact
from wu_sched._planner.options import DEFAULTS, Options
from wu_sched._planner.reading.cells import Cells, Refusal, is_blank, missing
from wu_sched._planner.reading.fields.result import NOTATION, Reading
from wu_sched._planner.reading.formats.files import File
from wu_sched._planner.reading.notation.cell_reader import glance, sort_of
from wu_sched._planner.reading.notation.formulas import Formula, references
from wu_sched._planner.reading.notation.headers import JOBS, heading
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
LASTING = ("set", "ignore", "accept", *NOTATION)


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
    options = replace(
        request.options,
        columns={f: h for f, h in request.named.items() if h not in absent and (h or f == "done")},
        set=usable(as_given(request.formulas)),
        fill={"release": "now"} | usable(as_given(request.fill)),
        ignore=[name for name in request.ignored if name not in absent],
        timezone=options.timezone or next(iter(zones), None),
    )
    return options, [name for name in request.operands if name in absent]


def as_entered(cells: Cells, ours: Mapping[str, int]) -> Cells:
    """The cells without our own remarks, and with the blanks of new rows filled where we can."""
    status, headers = cells.derived[0], list(cells.headers)
    dones = [i for i in range(status, len(headers)) if heading(headers[i]).key == "done"]
    work = cells.columns[ours["processing"]]
    rows = zip(
        cells.columns[status],
        work,
        cells.columns[dones[0]] if dones else [None] * len(work),
        strict=True,
    )
    columns = {
        status: [
            None if said in ("on time", "late") or (said, done) == ("done", whole) else said
            for said, whole, done in rows
        ]
    }
    if (i := ours.get("interruptible")) is not None:  # a new job is like the freest of the others
        freest = next((word for word in AS_WORD if word in cells.columns[i]), None)
        columns[i] = [freest if is_blank(cell) else cell for cell in cells.columns[i]]
    is_dated = sort_of(glance(cells, ours["due"], DEFAULTS)) not in ("number", "")
    if is_dated and not heading(headers[ours["processing"]]).unit:
        headers[ours["processing"]] += " (h)"
    return replace(cells.with_columns(columns), headers=headers)


def edited(cells: Cells, positions: Sequence[int], record: Mapping[str, Any]) -> Mask:
    """The rows whose name and cells in these columns are not those of any row that we wrote."""
    prints, positions = dict(record.get("orders", ())), [0, *positions]
    if any(cells.headers[i] not in prints for i in positions):
        return np.ones(len(cells), np.bool_)
    known = set(zip(*(prints[cells.headers[i]] for i in positions), strict=True))
    rows = zip(*(map(fingerprint, cells.columns[i]) for i in positions), strict=True)
    return np.array([row not in known for row in rows], np.bool_)


def emptied(cells: Cells, i: int, rows: Mask) -> Cells:
    """The table without the values of some rows in column `i`."""
    pairs = zip(cells.columns[i], rows, strict=True)
    return cells.with_columns({i: [None if is_gone else cell for cell, is_gone in pairs]})


def differing(field: str, one: Reading, other: Reading) -> list[int]:
    """The rows in which two readings of a table give a field different values."""
    values = (as_list(getattr(r.jobs.given or r.jobs, field)) for r in (one, other))
    return [k for k, (a, b) in enumerate(zip(*values, strict=True)) if exact(a) != exact(b)]


def with_formula(
    cells: Cells, request: Request, field: str, i: int, record: Mapping[str, Any], read: Reader
) -> tuple[Cells, Request]:
    """The table in which column `i` holds a field, and its formula fills the rows that need it.

    Those are the rows where the column is empty, or where only what it is made from has been
    edited. Where both were edited and disagree, the user must say which counts.
    """
    formula, header, formulas = (
        request.formulas[field],
        cells.headers[i],
        as_given(request.formulas),
    )
    operands = [columns_named(name, cells.headers)[0] for name in references(formula.tree)]
    is_full = ~np.any([missing(cells.columns[k]) for k in operands], axis=0)
    stale = edited(cells, operands, record) & is_full
    ignored = [name for name in request.ignored if i not in columns_named(name, cells.headers)]
    sure = stale if ignored != request.ignored else stale & ~edited(cells, [i], record)
    fill = as_given(request.fill) | {field: formulas.pop(field)}
    request = AdaptingRequest(
        JOBS, replace(request.options, set=formulas, fill=fill, ignore=ignored)
    )
    cells = emptied(cells, i, sure)
    if (stale & ~missing(cells.columns[i])).any():
        with suppress(Refusal):  # which will come again
            typed = read(cells, request)
            if rows := differing(field, typed, read(emptied(cells, i, stale), request)):
                ways, lines = (
                    (option("ignore", header), acceptance("overruled")),
                    typed.jobs.origin.lines(rows),
                )
                told = doubt(
                    "overruled", *ways, topic=field, header=header, formula=formula.text, rows=lines
                )
                cells = cells.noting(told)
    return cells, request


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
    cells = as_entered(cells, ours).noting(*([note("no operand", names=absent)] if absent else []))
    if saved is None:
        cells = cells.noting(*older_doubts(cells, request, ours["processing"], lines))
    for field in (f for f in FIELDS if f in request.formulas and f in ours):
        formula, i = request.formulas[field], ours[field]
        operands = {
            k for name in references(formula.tree) for k in columns_named(name, cells.headers)
        }
        is_new = saved and saved.get("reading", {}).get("set", {}).get(field) != formula.text
        if operands and i not in operands and not is_new:
            cells, request = with_formula(cells, request, field, i, record, read)
        elif i not in operands:  # today's formula takes the place of our column
            cells = replace(cells, derived=[*cells.derived, i])
    return cells, request, saved
