"""What travels beside the jobs: the user's other columns and headers, and the reading options.

It holds values only, and no cell is ever parsed again from it.
"""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from zlib import crc32

from wu_sched._common.notes import Note
from wu_sched._common.text import spoken
from wu_sched._planner.model.values import Number, as_list


class Labelled(NamedTuple):
    """A number in a workbook, and the unit or currency that its format shows beside it."""

    number: int | float
    label: str

    def __str__(self) -> str:
        return f"{self.number:.12g} {self.label}"


class OwnColumn(NamedTuple):
    """A column of the user's that holds no field."""

    header: str
    cells: Any  # an array or a tuple of plain values; None if there were too many to keep

    def values(self) -> list[Any]:
        """The cells as Python objects, with None for NaN."""
        return [None if type(v) is float and math.isnan(v) else v for v in as_list(self.cells)]


class Source(NamedTuple):
    """What a table held beside the values of its jobs."""

    notes: tuple[Note, ...] = ()  # on how it was read
    headers: Mapping[str, str] = {}  # of the fields, where they suit the values as we hold them
    columns: tuple[OwnColumn, ...] = ()
    unit: str | None = None  # of times that are plain numbers
    bare_dues: bool = False  # whether due dates were given as whole days
    term: str = "[processing]"  # how a formula would refer to the processing times
    options: Mapping[str, Any] = {}  # of reading, which still apply to the columns that are carried
    is_literal: bool = True  # the jobs say just what they mean, so nothing is asked about them
    has_kinds: bool = False  # a column says which jobs may be interrupted
    has_status: bool = False  # a column says which jobs are closed


NO_SOURCE = Source()

# Our own files come back as input, so the reader and the writers must agree on how to know them,
# and on the size of a sheet.
FORMAT = "wu_sched solution"  # how our JSON names itself
FORMAT_VERSIONS = (1, 2)  # the second has jobs that cannot be interrupted
PLANNED = ("Status", "Start", "Finish", "Interruptions")  # headers in the sheet Orders
PIECES = ("position", "name", "status", "start", "end", "release", "processing", "due", "weight")
DAY_RUN, FROM, TO = "Day", "From", "To"  # of the run list, which follows those in Schedule
ZONE = "Time zone"  # of Orders, whose cells hold none
SUMMARY = "Summary"  # the sheet whose second column is hidden, and holds the plan as packed JSON
MAX_ROWS, MAX_COLUMNS = 2**20, 16_384
# In Orders, a header that does not say which field it is has that before it.
FIELD_PREFIX = re.compile(r"(Name|Release|Processing|Due|Weight|Required): ")


def own_header(header: str) -> str:
    """A header of Orders as the user wrote it."""
    prefix = FIELD_PREFIX.match(header)
    return header[prefix.end() :] if prefix else header


def fingerprint(cell: Any) -> int:
    """A number by which a cell of Orders is known to be as we wrote it."""
    value = cell.number if isinstance(cell, Labelled) else cell
    text = spoken(float(f"{float(value):.12g}") if isinstance(value, Number) else value or "")
    return crc32(text.strip().encode(errors="replace"))
