"""Tables in Python: data frames, dictionaries and lists of rows.

Frames are recognised by what they can do, so neither pandas, Polars nor Arrow is imported. A column
of plain numbers stays an array. Anything else becomes a list, because `to_numpy` would
drop time zones and turn a column of integers with a gap into floats.
"""

import re
from collections.abc import Iterable, Mapping, Sized
from dataclasses import fields, is_dataclass
from itertools import chain, islice
from operator import methodcaller
from typing import Any

import numpy as np

from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import MAX_JOBS, Origin
from wu_sched._planner.reading.cells import MOST_CARRIED, SAMPLE, Cells
from wu_sched._planner.reading.request import Request

NUMBER_TYPE = re.compile(r"(?i)(?:(u?int)|(?:half)?float|double)(8|16|32|64)?(?:\[pyarrow\])?")


def python_times(times: Any) -> Any:
    """An array of pandas' times as Python's, unless some are out of their range."""
    values = times.astype(f"{times.dtype.kind}8[us]").tolist()
    return times if int in map(type, values) else values


def column_cells(values: Any, most: int = MAX_JOBS + 1) -> Any:
    """The first cells of a column as an array or a list, or None if `values` is not a column."""
    if hasattr(values, "to_list") or hasattr(values, "to_pylist"):
        if len(values) > most:
            values = values.iloc[:most] if hasattr(values, "iloc") else values[:most]
        kind: Any = getattr(values, "dtype", getattr(values, "type", ""))
        held = kind.categories.dtype if str(kind) == "category" else kind
        number = NUMBER_TYPE.fullmatch(str(held))
        if number and (array := np.asarray(values)).dtype.kind in ("iu" if number[1] else "f"):
            return array
        if isinstance(kind, np.dtype) and kind.kind in "mM":  # pandas' times with no zone
            return python_times(np.asarray(values))
        return values.to_list() if hasattr(values, "to_list") else values.to_pylist()
    if isinstance(values, np.ndarray):
        if values.ndim != 1:
            return None
        return values.tolist() if np.ma.is_masked(values) else np.asarray(values)
    if isinstance(values, str | bytes | Mapping | set | frozenset):
        return None
    return list(islice(values, most)) if isinstance(values, Iterable) else None


def as_record(row: Any) -> Mapping[Any, Any] | None:
    """A row as a mapping, if its values have names."""
    if is_dataclass(row):
        return {field.name: getattr(row, field.name) for field in fields(row)}
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    return row if isinstance(row, Mapping) else None


def transpose(rows: list[Any], origin: Origin) -> list[tuple[Any, Any]]:
    """The header and cells of each column, from records or from rows of equal length."""
    if rows and as_record(rows[0]) is None:
        for i, row in enumerate(rows):
            if column_cells(row) is None or not isinstance(row, Sized):
                raise InputError(f"{origin.at(i)}: {shown(row)} is not a {origin.word}.")
            if len(row) != len(rows[0]):
                raise InputError(f"{origin.at(i)}: {len(row)} values, not {len(rows[0])}.")
        return [("", cells) for cells in zip(*rows, strict=True)]
    records: list[Any] = [row if type(row) is dict else as_record(row) for row in rows]
    if None in records:
        i = records.index(None)
        raise InputError(f"{origin.at(i)}: {shown(rows[i])} is not a {origin.word}.")
    keys = dict.fromkeys(chain.from_iterable(records))
    return [(key, map(methodcaller("get", key), records)) for key in keys]


def nested_columns(data: Mapping[Any, Any], origin: Origin, request: Request) -> list[Any]:
    """The columns of a dict whose values are all records.

    A dict of records holds either jobs by name or, as pandas' `to_dict` writes it, columns by
    header. The side whose keys name the fields decides.
    """
    records: dict[Any, Any] = {key: as_record(value) for key, value in data.items()}
    inner = dict.fromkeys(chain.from_iterable(records.values()))
    sides = [request.score(list(map(str, islice(keys, 1000)))) for keys in (records, inner)]
    if sides[0] > sides[1] and all(isinstance(value, Mapping) for value in data.values()):
        return [(header, [column.get(key) for key in inner]) for header, column in records.items()]
    columns = dict(transpose(list(records.values()), origin))
    if "name" in columns:
        columns["name"] = [name or key for name, key in zip(columns["name"], data, strict=True)]
    return [("index", list(data)), *columns.items()]


def with_index(frame: Any) -> Any:
    """A pandas frame with its index as columns, unless that counts the rows or repeats a column."""
    index = frame.index
    if not any(index.names):
        return frame if index.dtype.kind in "biufmM" else frame.reset_index(allow_duplicates=True)
    new = [level for level, name in enumerate(index.names) if name not in frame.columns]
    return frame.reset_index(level=new, allow_duplicates=True) if new else frame


def named_columns(data: Any, origin: Origin, request: Request) -> list[tuple[Any, Any]]:
    """The header and values of each column of a frame, a mapping or a list of rows."""
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):  # a lazy Polars frame
        data = data.collect()
    if hasattr(type(data), "column_names"):  # Arrow
        return list(zip(data.column_names, data.columns, strict=True))
    if hasattr(data, "get_columns"):
        return [(series.name, series) for series in data.get_columns()]
    if hasattr(data, "reset_index") and hasattr(data, "columns"):
        return list(with_index(data).items())
    if isinstance(data, Mapping):
        is_nested = data and all(as_record(value) is not None for value in data.values())
        return nested_columns(data, origin, request) if is_nested else list(data.items())
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise origin.error(
            f"expected a list of {origin.word}s, a dict of columns or a data frame, not "
            f"{shown(data)}."
        )
    rows = list(islice(data, MAX_JOBS + 1))
    origin.check_count(len(rows))
    return [("", rows)] if request.width == 1 else transpose(rows, origin)


def cells_from_objects(data: Any, request: Request, source: str = "") -> Cells:
    """The table that is held in Python objects."""
    origin = Origin(source, request.vocabulary.noun, range(MAX_JOBS + 1))
    pairs = named_columns(data, origin, request)
    headers = [str(header).strip() for header, _ in pairs]
    wanted = set(request.wanted(headers))
    found = {i: cells for i in wanted if (cells := column_cells(pairs[i][1])) is not None}
    best = (positions[0] for positions in request.candidates(headers).values())
    first = next((i for i in (*best, *sorted(wanted)) if i in found), None)
    origin.check_count(count := 0 if first is None else len(found[first]))
    rest = [i for i in range(len(pairs)) if i not in wanted]
    most = max(SAMPLE, count + 1 if count * len(rest) <= MOST_CARRIED else 0)
    found |= {i: cells for i in rest if (cells := column_cells(pairs[i][1], most)) is not None}
    # A dict may hold other things beside its columns, which are an error only if they are chosen.
    columns = {i: found[i] for i in sorted(found) if len(found[i]) == count}
    samples = {i: found.get(i, ())[:SAMPLE] for i in range(len(pairs)) if i not in columns}
    return Cells(headers, columns, samples, origin._replace(numbers=range(count)))
