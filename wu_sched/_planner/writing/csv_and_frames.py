"""The exact table of a plan, as CSV or a data frame. A workbook holds it in hidden columns."""

import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any, BinaryIO

import numpy as np

from wu_sched._common.text import printable, written
from wu_sched._jobs import InputError
from wu_sched._planner.model.plan import Plan

Columns = Mapping[str, Sequence[Any]]  # by header; a str is text, and None an empty cell
_NEEDS_QUOTES = re.compile(r'[,;|"]|^ | $| [=+@-]')


def exact_table(plan: Plan) -> Columns:
    """A row for each piece, then a row without times for each job that has no piece."""
    jobs, (job, start, end) = plan.jobs, plan.pieces.T
    time, worth, real = plan.ticked.time, plan.ticked.worth, plan.ticked.real
    idle = np.setdiff1d(np.arange(len(jobs)), job.astype(np.int64))
    rows, blanks = np.concatenate([job.astype(np.int64), idle]), [None] * len(idle)
    table = {
        "position": rows.tolist(),
        "name": [jobs.names[j] if jobs.names else None for j in rows.tolist()],
        "status": ["on time" if flag else "late" for flag in plan.on_time[rows]],
        "start": time.moments(start) + blanks,
        "end": time.moments(end) + blanks,
        "release": time.moments(real.release[rows]),
        "processing": list(map(time.amount, real.processing[rows].tolist())),
        "due": time.moments(real.due[rows]),
        "weight": list(map(worth.amount, real.weight[rows].tolist())),
    }
    if jobs.rows != tuple(range(len(jobs))):
        table["row"] = [jobs.rows[j] for j in rows.tolist()]
    return table


def frame(table: Columns, library: str | None) -> Any:
    """The table as a pandas or Polars frame. With no `library`, pandas is preferred."""
    if library not in (None, "pandas", "polars"):
        raise InputError(f"library must be 'pandas' or 'polars', not {library!r}.")
    wanted = [library] if library else ["pandas", "polars"]
    if (library := next(filter(find_spec, wanted), None)) is None:
        raise ModuleNotFoundError(
            f"to_frame needs {' or '.join(wanted)}. Install it with: pip install {wanted[0]}",
            name=wanted[0],
        )
    module = import_module(library)
    if library == "pandas":  # with blanks among them, it would turn integers into floats
        table = {**table, **{key: module.array(table[key]) for key in ("start", "end")}}
    return module.DataFrame(table)


def _csv_cell(value: Any) -> str:
    """A value as CSV.

    An apostrophe keeps a spreadsheet from running a name as a formula. A name is quoted if it holds
    what any program takes for a separator, which Python's `csv` does only for the comma.
    """
    if not isinstance(value, str):
        return "" if value is None else written(value)
    text = printable(value)
    text = f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_csv(table: Columns, file: BinaryIO) -> None:
    """Write the table as comma-separated UTF-8."""
    plain = all(name.isascii() for name in table["name"] if name)
    file.write(("" if plain else "\ufeff").encode())  # Excel knows UTF-8 only by this mark
    rows = zip(*(map(_csv_cell, [key, *column]) for key, column in table.items()), strict=True)
    file.writelines(f"{','.join(row)}\r\n".encode() for row in rows)
