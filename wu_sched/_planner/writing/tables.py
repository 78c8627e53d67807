"""A plan as a table.

CSV, xlsx and frames share one table. It has a row for each piece, then a row without times for each
job that has no piece, so that no job goes missing. The table is a dictionary of columns, in which a
`str` is text and `None` is an empty cell.
"""

import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any, BinaryIO

import numpy as np

from wu_sched._common.text import printable, written
from wu_sched._jobs import InputError
from wu_sched._planner.model.plan import Plan

Table = Mapping[str, Sequence[Any]]


def table_of(plan: Plan) -> Table:
    """The rows of a plan, as columns."""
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


def frame(table: Table, library: str | None) -> Any:
    """The table as a pandas or Polars frame."""
    if library not in (None, "pandas", "polars"):
        raise InputError(f"library must be 'pandas' or 'polars', not {library!r}.")
    if library == "polars" or (not library and not find_spec("pandas") and find_spec("polars")):
        return import_module("polars").DataFrame(table)
    pandas = import_module("pandas")
    # With blanks among them, pandas would otherwise turn whole numbers into floats.
    times = {key: pandas.array(table[key]) for key in ("start", "end")}
    return pandas.DataFrame({**table, **times})


# CSV has no way to mark a cell as text, and a spreadsheet runs a cell that begins with `=`, `+`,
# `-` or `@` as a formula. The custom is to put an apostrophe before it. Excel also takes a CSV file
# for UTF-8 only if it begins with a byte order mark, so we add one where it matters.
#
# A name is quoted if it holds anything that some program takes for a separator, which Python's
# `csv` does only for the comma. Control characters are spelled out, as in the summary.
_NEEDS_QUOTES = re.compile(r'[,;|"]|^ | $| [=+@-]')


def _csv_cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else written(value)
    text = printable(value)
    text = f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_csv(table: Table, file: BinaryIO) -> None:
    """Write the table as comma-separated UTF-8."""
    plain = all(name.isascii() for name in table["name"] if name)
    file.write(("" if plain else "\ufeff").encode())
    rows = zip(*(map(_csv_cell, [key, *column]) for key, column in table.items()), strict=True)
    file.writelines(f"{','.join(row)}\r\n".encode() for row in rows)
