"""CSV and its relatives.

Counting separators fails on `0,5;1,5;2,5`, so each is tried on the first rows, and the one that
gives the best header and the most even rows wins. Spaces are tried only if no other mark cuts the
header and the rows alike, since `Plug In Start Time` would seem to name fields by the word. Quotes
are read strictly, because one that is left open would swallow the jobs after it.
"""

import importlib.util
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, doubt
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.reading.cells import Cells, Row, count_values
from wu_sched._planner.reading.formats.header_row import (
    Dialect,
    cells_from_rows,
    find_start,
    take_head,
    top_lines,
    turned,
)
from wu_sched._planner.reading.request import Request


def _own_parser() -> Any:
    """A private copy of Python's CSV parser, whose limit on a cell is otherwise process-wide."""
    spec: Any = importlib.util.find_spec("_csv")
    parser = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(parser)
    parser.field_size_limit(2**31 - 1)
    return parser


csv = _own_parser()

MARKS = ("\t", ";", ",", "|")
SPACED_CELL = {
    "  ": re.compile(r'"([^"]*)"|([^ \t\r\n]+(?: [^ \t\r\n]+)*)'),
    " ": re.compile(r'"([^"]*)"|([^ \t\r\n]+)'),
}


def split_rows(text: str, separator: str, origin: Origin) -> Iterator[Row]:
    """The cells of each row, with the number of its first line."""
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    if separator in SPACED_CELL:
        for number, found in enumerate(map(SPACED_CELL[separator].findall, lines), 1):
            yield number, [quoted or bare for quoted, bare in found]
        return
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        fault = f"{origin.line(number)}: a cell in quotes does not end properly ({error})."
        raise InputError(f'{fault} A quote inside such a cell is written twice, as "".') from None


def find_separator(text: str, origin: Origin, request: Request) -> str:
    """The separator under which the top of the file looks most like a table."""
    top = text[: 200_000 + 2 * max(text.find("\n"), 0)]

    def until_fault(rows: Iterator[Row]) -> Iterator[Row]:
        with suppress(InputError):
            yield from rows

    def score(separator: str) -> tuple[tuple[int, ...], int]:
        head = take_head(until_fault(split_rows(top, separator, origin)))
        lines = top_lines(turned(head, request) or head)
        _, body, headers = find_start(lines, request)
        even = sum(len(cells) == len(headers) for cells in lines[body:])
        merits = (
            request.score(headers)[1],
            len(headers) == request.width and not any(headers),
            len(headers) > 1,
            even,
            -sum(header.endswith((",", ";")) for header in headers),
        )
        is_clear = any(headers) and 2 * even >= len(lines) - body > 0
        is_clear &= not any("  " in header or "\t" in header for header in headers)
        return merits, len(headers) if is_clear else 0

    scores = {mark: score(mark) for mark in MARKS if mark in top}
    if not any(width > 1 for _, width in scores.values()):
        scores |= {gap: score(gap) for gap in SPACED_CELL if gap in top}
    if request.width == 1:  # one column, whose dates may hold spaces and commas
        scores = {"\x1f": score("\x1f")} | {k: v for k, v in scores.items() if k in MARKS}
    return max(scores, key=scores.__getitem__, default=",")


def swallowed_rows(cells: Cells, text: str, separator: str) -> Iterator[Note]:
    """A warning if a cell holds a row, as when two stray quotes close each other in legal CSV."""
    if '"' not in text or cells.origin.word != "line":
        return
    if not (np.diff(cells.origin.numbers, append=text.count("\n") + 2) > 1).any():
        return  # each row has one line
    for number, row in split_rows(text, separator, cells.origin):
        for cell in (cell for cell in row if "\n" in cell):
            lines = [line.split(separator) for line in cell.splitlines()]
            commas = len(lines[0]) + len(lines[-1]) - 2
            if commas == len(cells.headers) - 1 and count_values(lines[0] + lines[-1]) > 1:
                yield doubt("quote", place=cells.origin.line(number), cell=cell)
                return


def cells_from_text(text: str, name: str, request: Request) -> Cells:
    """The table in a CSV, TSV or space-separated file."""
    origin = Origin(name, "line")
    if "\0" in text[:2000] and re.search(r"[\x01-\x08]", text[:2000]):
        raise origin.error("this is not text. Save it as CSV, JSON or xlsx.")
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    if declared := re.match(r'(?i)"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = find_separator(text, origin, request)
    spaced, text = separator in SPACED_CELL, text.rstrip("\r\n")
    dialect = Dialect(
        english=".," if separator == "," else "." if spaced else "",
        aligned=not spaced,
        quoted=all(line[:1] == '"' for line in text[:100_000].splitlines()[:2]),
        last=1 + max(map(text.rstrip().count, "\n\r")),
    )
    cells = cells_from_rows(split_rows(text, separator, origin), origin, request, dialect)
    return cells.noting(*swallowed_rows(cells, text, separator))
