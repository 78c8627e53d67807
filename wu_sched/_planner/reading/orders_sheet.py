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
    formulas = request.formulas.items()
    fill = {k: v.text if type(v) is Formula else v for k, v in request.fill.items()}
    zone = cells.derived[-1]
    options = replace(
        request.options,
        columns={f: h for f, h in request.named.items() if h not in absent and (h or f == "done")},
        set={f: one.text for f, one in formulas if not {*references(one.tree)} & {*absent}},
        fill={"release": "now"}
        | {k: v for k, v in fill.items() if not any(f"[{h}]" in str(v) for h in absent)},
        ignore=[name for name in request.ignored if name not in absent],
        timezone=options.timezone
        or next(iter(cells.sample(zone) * (cells.headers[zone] == ZONE)), None),
    )
    return options, [name for name in request.operands if name in absent]


def as_entered(cells: Cells, ours: Mapping[str, int]) -> Cells:
    """The cells without our own remarks, and with the blanks of new rows filled where we can."""
    status, headers = cells.derived[0], list(cells.headers)
    columns = {status: list(cells.columns[status])}
    done = next((i for i in range(status, len(headers)) if heading(headers[i]).key == "done"), None)
    for row, cell in enumerate(columns[status]):
        is_all_done = (
            done is not None and cells.columns[done][row] == cells.columns[ours["processing"]][row]
        )
        if cell in ("on time", "late") or (cell == "done" and is_all_done):
            columns[status][row] = None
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


def with_formula(
    cells: Cells, request: Request, field: str, i: int, record: Mapping[str, Any], read: Reader
) -> tuple[Cells, Request]:
    """The table in which column `i` holds a field, and its formula fills the rows that need it.

    Those are the rows where the column is empty, or where only what it is made from has been
    edited. Where both were edited and disagree, the user must say which counts.
    """
    formula, header = request.formulas[field], cells.headers[i]
    operands = [columns_named(name, cells.headers)[0] for name in references(formula.tree)]
    stale = edited(cells, operands, record)
    for k in operands:
        stale &= ~missing(cells.columns[k])
    fill = {k: v.text if type(v) is Formula else v for k, v in request.fill.items()}
    ignored = [name for name in request.ignored if i not in columns_named(name, cells.headers)]
    others = {f: one.text for f, one in request.formulas.items() if f != field}
    is_decided = ignored != request.ignored
    request = type(request)(
        JOBS,
        replace(request.options, set=others, fill=fill | {field: formula.text}, ignore=ignored),
    )

    def emptied(rows: Mask) -> Cells:
        column = [None if gone else cell for cell, gone in zip(cells.columns[i], rows, strict=True)]
        return cells.with_columns({i: column})

    sure = stale if is_decided else stale & ~edited(cells, [i], record)
    if not (stale & ~sure & ~missing(cells.columns[i])).any():
        return emptied(sure), request
    with suppress(Refusal):  # which will come again
        ours, theirs = (read(emptied(rows), request).jobs for rows in (sure, stale))
        values = (as_list(getattr(jobs.given or jobs, field)) for jobs in (ours, theirs))
        if rows := [
            k for k, (a, b) in enumerate(zip(*values, strict=True)) if exact(a) != exact(b)
        ]:
            ways = option("ignore", header), acceptance("overruled")
            facts: dict[str, Any] = {
                "header": header,
                "formula": formula.text,
                "rows": ours.origin.lines(rows),
            }
            return emptied(sure).noting(doubt("overruled", *ways, topic=field, **facts)), request
    return emptied(sure), request


def from_summary(lines: Sequence[str]) -> dict[str, Any]:
    """The formulas that the summary of an older workbook tells, as a record would."""
    used = next((line for line in lines if line.startswith("Columns used: ")), "")
    found = re.findall(rf"\b({'|'.join(FIELDS)}) = ((?:\[[^\]]*\]|[^,\[])+?)(?=, |\.$)", used)
    return {"reading": {"set": {field: text for field, text in found if "[" in text}}}


def older_doubts(cells: Cells, request: Request, work: int, lines: Sequence[str]) -> Iterator[Note]:
    """The questions about a sheet with no record: its calendar, and days that were typed as hours."""
    is_dated = any(isinstance(cell, timedelta) for cell in cells.sample(work))
    if re.search("Working hours: |Breaks: |breaks aside", " ".join(lines)) or not lines:
        yield lost_calendar(lines)
    lengths = {c for c in cells.columns[work] if is_dated and isinstance(c, timedelta) and c.days}
    if lengths := {c for c in lengths if f"processing:{comparable(c)}" not in request.fill}:
        way = option("fill", *(f"processing:{c}={c / DAY:g}h" for c in sorted(lengths)))
        yield doubt("typed days", way, header=cells.headers[work], length=min(lengths))


def as_job_list(
    cells: Cells, request: Request, source: Any, read: Reader
) -> tuple[Cells, Request, Any]:
    """The cells and the request as they apply to our own sheets, and any record of their plan."""
    cells = replace(cells, derived=derived_columns(cells.headers))
    plan, found = (
        plan_columns(cells.headers),
        AdaptingRequest(JOBS, DEFAULTS).candidates(cells.headers),
    )
    ours = {field: positions[0] for field, positions in found.items() if positions[0] >= plan.stop}
    if not plan or not {"processing", "due"} <= ours.keys():
        return cells, request, None
    lines, saved = summary_of(source) if isinstance(source, File) else ([], None)
    record, cells = saved or from_summary(lines), replace(cells, judged=range(plan.stop))
    options, absent = suited(request.options, cells, record)
    request = AdaptingRequest(JOBS, options)
    cells = as_entered(cells, ours).noting(*([note("no operand", names=absent)] if absent else []))
    if saved is None:
        cells = cells.noting(*older_doubts(cells, request, ours["processing"], lines))
    for field, formula in list(request.formulas.items()):
        is_old = (
            saved is None or record.get("reading", {}).get("set", {}).get(field) == formula.text
        )
        is_own = any(
            ours.get(field) in columns_named(h, cells.headers) for h in references(formula.tree)
        )
        if field in FIELDS and field in ours and not is_own:
            if is_old and references(formula.tree):
                cells, request = with_formula(cells, request, field, ours[field], record, read)
            else:
                cells = replace(cells, derived=[*cells.derived, ours[field]])
    return cells, request, saved
