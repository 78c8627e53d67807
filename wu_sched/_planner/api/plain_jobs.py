"""A short cut past the reader, for jobs that need no interpretation.

On small instances the reader would cost more than the search. `Job` objects and integer columns
under the fields' own names need only be checked. The short cut never refuses: anything unusual or
wrong goes to the reader, which has the messages.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np

from wu_sched._common.arrays import LARGEST
from wu_sched._common.kinds import AS_VALUE, kinds_column
from wu_sched._jobs import Job
from wu_sched._planner.model.jobs import FIELDS, MAX_JOBS, Jobs, Kind, Origin
from wu_sched._planner.model.values import Values, is_usable, packed

INTEGERS = {int, np.int64, np.int32}


def integer_block(columns: Sequence[Any]) -> Values | None:
    """Four columns as the rows of one new array, if they are valid and plainly integers."""
    for column in columns:
        if type(column) is np.ndarray:
            is_plain = column.dtype.kind in "iu" and np.can_cast(column.dtype, np.int64)
        else:
            is_plain = type(column) in (list, tuple, range) and set(map(type, column)) <= INTEGERS
        if not is_plain:
            return None
    try:
        block = np.array(columns, np.int64)
    except (ValueError, OverflowError):
        return None
    if block.ndim != 2 or not 0 < block.shape[1] <= MAX_JOBS:
        return None
    release, processing, due, weight = block.min(axis=1).tolist()
    valid = min(processing, weight) >= 0 and min(release, due) >= -LARGEST
    return block if valid and block.max() <= LARGEST else None


def are_numbers(values: Iterable[Any]) -> bool:
    """Whether all are finite numbers of the standard library."""
    return all(
        type(value) in (int, Fraction) or (type(value) in (float, Decimal) and is_usable(value))
        for value in values
    )


def kind_of(release: Any, processing: Any, due: Any) -> Kind | None:
    """How these times are measured, if they are all alike and valid.

    The years 1899 and 9999 are left to the reader, since spreadsheets give them a meaning.
    """
    if are_numbers(chain(release, processing, due)):
        return "number" if min(processing) >= 0 else None
    if set(map(type, processing)) != {timedelta} or min(processing) < timedelta():
        return None
    types = set(map(type, moments := (*release, *due)))
    if types == {datetime}:
        is_alike = len({moment.tzinfo is None for moment in moments}) == 1
        return "datetime" if is_alike and all(1899 < m.year < 9999 for m in moments) else None
    return "timedelta" if types == {timedelta} else None


NUMPY = {np.int64, np.int32, np.float64}
JOB_VALUES = attrgetter(*FIELDS, "name", "required", "interruptible")


def plain_kinds(values: Sequence[Any]) -> list[int] | None:
    """The kinds, if each is spelt as in a `Job`. The list is empty if all are free."""
    if not set(map(type, values)) <= {bool, str} or not (found := set(values)) <= set(AS_VALUE):
        return None
    return [] if found == {True} else list(map(AS_VALUE.index, values))


def from_objects(jobs: Sequence[Job]) -> Jobs | None:
    """`Job` objects as columns, if all their values are plain and valid."""
    *values, names, required, interruptible = zip(*map(JOB_VALUES, jobs), strict=True)
    if not (
        set(map(type, names)) <= {str, type(None)} and set(map(type, required)) <= {bool, np.bool_}
    ):
        return None
    if (kinds := plain_kinds(interruptible)) is None:
        return None
    kind: Kind = "number"
    if (columns := integer_block(values)) is None:
        plain = [[v.item() if type(v) in NUMPY else v for v in column] for column in values]
        *times, weights = plain
        if not (are_numbers(weights) and min(weights) >= 0 and (found := kind_of(*times))):
            return None
        kind, columns = found, list(map(packed, plain))
    release, processing, due, weight = columns
    origin = Origin("", "job", range(len(jobs)), names)
    flags, column = np.array(required), kinds_column(kinds)
    return Jobs(release, processing, due, weight, flags, names, origin, kind, kinds=column)


def from_columns(columns: dict[Any, Any]) -> Jobs | None:
    """Integer columns under the four fields, and perhaps flags under "required", as `Jobs`."""
    if (block := integer_block([columns.get(field) for field in FIELDS])) is None:
        return None
    release, processing, due, weight = block
    flags = columns.get("required", np.zeros(len(due), np.bool_))
    if type(flags) is list and set(map(type, flags)) == {bool}:
        flags = np.array(flags)
    if type(flags) is not np.ndarray or flags.dtype != np.bool_ or flags.shape != due.shape:
        return None
    origin = Origin("", "job", range(len(due)))
    return Jobs(release, processing, due, weight, flags.copy(), None, origin)


def plain_jobs(jobs: Any) -> Jobs | None:
    """The jobs, or None if they are for the reader."""
    if type(jobs) is dict and jobs.keys() <= {*FIELDS, "required"}:
        return from_columns(jobs)
    if type(jobs) in (list, tuple) and len(jobs) <= MAX_JOBS and set(map(type, jobs)) == {Job}:
        return from_objects(jobs)
    return None
