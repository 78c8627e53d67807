"""Tables in JSON.

Decimals stay exact, and a key that appears twice is refused. The table may be a list of objects, an
object of columns or any of the shapes that pandas writes, anywhere in the document. Of several, it
is the one whose columns name the fields, and a tie goes to a key such as "jobs".
"""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sized
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from wu_sched._common.notes import note
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import MAX_JOBS, Origin
from wu_sched._planner.model.source import MAX_COLUMNS
from wu_sched._planner.reading.cells import SAMPLE, Cells
from wu_sched._planner.reading.formats.python_objects import cells_from_objects
from wu_sched._planner.reading.request import Request

MAX_DEPTH = 32
STEPS = bytes.maketrans(b"[{,]}", b"\x01\x01\x00\xff\xff")
JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[-\d"\[\]{])')


def skeleton(text: str) -> bytes:
    """The brackets and commas that stand outside the strings."""
    data = text.encode()
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = data.translate(None, bytes(set(range(256)) - set(b'"[]{},')))
    return re.sub(rb'"[^"]*"?', b"", marks.replace(b'""', b""))


def check_size(text: str, origin: Origin) -> None:
    """Refuse JSON that is nested too deeply, or has a list longer than a table may be.

    This is done before parsing. Outside the strings, the depth is the running sum of the brackets,
    and a list is as long as its commas say.
    """
    steps = np.frombuffer(skeleton(text).translate(STEPS), np.int8)
    depth = steps.cumsum(dtype=np.int8)  # it passes the limit long before it overflows
    if (deepest := depth.max(initial=0)) > MAX_DEPTH:
        raise origin.error(f"the JSON is nested more than {MAX_DEPTH} deep, which is the limit.")
    origin.check_count(int(np.count_nonzero(steps)) // 8)
    for level in range(1, deepest + 1 if len(steps) > MAX_JOBS else 0):
        own = steps[(depth == level) & (steps >= 0)]  # each opening bracket, and its commas
        opened = np.flatnonzero(own)
        origin.check_count(int(np.diff(opened, append=len(own)).max(initial=0)))
        origin.check_count(len(opened) if level == 1 else 0)  # one value to a line


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An object in which no key is repeated."""
    if len(result := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {shown(key)} appears twice in one object")
    return result


def parse_json(text: str, name: str) -> Any:
    """The value of JSON text, or the list of its values if it has one to a line."""
    origin = Origin(name, "line")
    check_size(text, origin)
    decoder = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=unique_keys)
    values, end, visible = [], 0, re.compile(r"\S")
    try:
        while start := visible.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"{origin.line(error.lineno)}: this is not JSON ({error.msg}).") from None
    except (ValueError, ArithmeticError) as error:
        raise origin.error(f"the JSON cannot be used: {error}.") from None
    if not values:
        raise origin.error("there is no table: it is empty.")
    return values[0] if len(values) == 1 else values


def is_rows(value: Any) -> bool:
    """Whether a value is a list of rows."""
    return isinstance(value, list) and all(isinstance(row, dict | list | tuple) for row in value)


def tables_in(value: Any, request: Request, keys: tuple[Any, ...] = ()) -> dict[Any, Any]:
    """All that may be the table in a JSON value, by the keys that lead to it."""
    if not isinstance(value, dict):
        return {keys: value}
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        with suppress(ValueError, TypeError):
            return {keys: [dict(zip(value["columns"], row, strict=True)) for row in value["data"]]}
    found, known = dict[Any, Any](), request.vocabulary.keys
    for key, inner in islice(value.items(), MAX_COLUMNS):
        is_known = str(key).casefold() in known
        if isinstance(inner, dict) or (is_rows(inner) and (inner or is_known)):
            within = tables_in(inner, request, (*keys, key))
            lists = (at for at, table in within.items() if is_rows(table) and table != [inner])
            found |= within if is_known else {at: within[at] for at in lists}
    if found and not request.score(keys_of(value))[0]:
        return found
    nested = [v for v in value.values() if isinstance(v, Sized) and not isinstance(v, str)]
    return found | {keys: value if nested else [value] if value else []}


def keys_of(table: Any) -> list[str]:
    """The keys of the first records of a table, and its own if it is an object."""
    rows = list(table[:SAMPLE]) if isinstance(table, list | tuple) else [table]
    if isinstance(table, dict) and all(isinstance(inner, dict) for inner in table.values()):
        rows += islice(table.values(), 1)
    return list({str(key): None for row in rows if isinstance(row, dict) for key in row})


def fitting_keys(tables: Mapping[str, Any], request: Request) -> list[str]:
    """The titles of the tables that may be the one."""
    if len(tables) == 1:
        return list(tables)
    headers = {title: keys_of(table) for title, table in tables.items()}
    scores = {title: request.score(keys) for title, keys in headers.items()}
    known = [t for t in tables if t.rpartition(".")[2].casefold() in request.vocabulary.keys]
    best = request.surest({title: headers[title] for title in tables if scores[title][0]})
    best = best or known or [title for title in tables if scores[title] == max(scores.values())]
    return [title for title in best if title in known] or best


def cells_from_json(value: Any, name: str, request: Request) -> Cells:
    """The table in a JSON value."""
    found = tables_in(value, request)
    paths = {".".join(map(str, keys)) or ".": keys for keys in found}
    tables = {title: found[keys] for title, keys in paths.items()}
    title = request.part("key", [*tables], lambda: fitting_keys(tables, request), Origin(name, ""))
    others, document = [], value if request.vocabulary.noun == "piece" else None
    for key in paths[title]:
        others += [other for other in value if other != key]
        value = value[key]
    cells = replace(cells_from_objects(tables[title], request, name), document=document)
    return cells.noting(note("keys", keys=others)) if others else cells
