"""Finding the header among the rows of a text file or a sheet, and the table under it.

The header is the row near the top that names the most fields. If no row names enough, the table
begins at the first row of values, and the row above it, if any, is a header that we do not
understand.
"""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.notes import Note, doubt, note
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import MAX_COLUMNS
from wu_sched._planner.reading.cells import (
    MOST_CARRIED,
    SAMPLE,
    Cells,
    Page,
    Row,
    count_values,
    is_blank,
    texts,
    widened,
)
from wu_sched._planner.reading.notation.durations import unit_of
from wu_sched._planner.reading.notation.headers import HINTS, NOT_THE_JOB
from wu_sched._planner.reading.request import Request

HEAD_ROWS = 100
# A comment begins with `#`, but `#12` is an order number and `#N/A` is a spreadsheet's error.
COMMENT = re.compile(r"#(?!\d|N/A|[A-Z/0]+[!?])|//|%( |$)|\(\d+ rows?\)$")
RULE = "-=:+|` \t\r\n\xa0"  # what a line drawn across a table is made of
Lines = Sequence[list[str]]


def first_cell(cells: Sequence[Any]) -> Any:
    """The first cell that says something, or None if the row is empty or only draws a line."""
    for cell in cells:
        if cell is not None and str(cell).strip(RULE):
            return cell
    return None


def take_head(rows: Iterator[Row]) -> list[Row]:
    """The first rows that are not empty."""
    return list(islice((row for row in rows if first_cell(row[1]) is not None), HEAD_ROWS))


def top_lines(head: Sequence[Row]) -> Lines:
    """The first rows as text."""
    return [texts(cells[: MAX_COLUMNS + 1]) for _, cells in head]


class Start(NamedTuple):
    """Where a table begins among the first rows."""

    top: int  # the index of its first row
    body: int  # the index of its first row of values
    headers: list[str]  # empty strings if it has no header


def with_second_row(headers: list[str], below: list[str]) -> list[str] | None:
    """The header joined with the row below, if that holds its units, or its `Date` and `Time`."""
    words = [cell.strip("([])") for cell in below]
    is_split = {"date", "time"} <= (lower := {w.casefold() for w in words}) or "дата" in lower
    if count_values(below) or not (is_split or any(map(unit_of, words[1:]))):
        return None
    pairs = list(zip_longest(headers, words, fillvalue=""))
    if not is_split:
        pairs = pairs[: len(headers)]
    groups = carried_right(upper for upper, _ in pairs)
    return [
        upper if word in ("", upper) else f"{group} {word}" if is_split else f"{upper} ({word})"
        for (upper, word), group in zip(pairs, groups, strict=True)
    ]


def carried_right(titles: Iterable[str]) -> list[str]:
    """The titles, each repeated over the blanks to its right, as a merged cell shows it."""
    carried = [""]
    for title in titles:
        carried.append(title or carried[-1])
    return carried[1:]


def under_groups(headers: list[str], above: list[str]) -> list[str]:
    """The headers, of which `Status` or `Done` under a title such as `Material` has that too."""
    groups = carried_right(widened(above, len(headers), ""))
    return [
        f"{group} {header}"
        if re.fullmatch(f"(?i)({NOT_THE_JOB})\\w*", group)
        and HINTS.meaning(header)[0] in ("status", "done")
        else header
        for group, header in zip(groups, headers, strict=True)
    ]


def known_header(lines: Lines, request: Request) -> Start | None:
    """The start of a table whose header names all the needed fields."""
    best, most, has_order = None, 0, isinstance(request.choice, list)
    for i, cells in enumerate(lines):
        if len(cells) - count_values(cells) < min(2, len(request.vocabulary.needed)):
            continue
        if count_values(cells) >= 2 and (best is not None or has_order):
            continue  # a job whose words happen to name fields
        if has_order and COMMENT.match(cells[0]) and len(cells) > request.width + 1:
            continue
        complete, count = request.score(cells)
        if complete and count > most:
            best, most = i, count
        if best is not None and len(cells) > 200:  # a wide table is slow to search
            break
    if best is None:
        return None
    headers, below = lines[best], lines[best + 1] if best + 1 < len(lines) else []
    if headers[0] == "#" and len(below) == len(headers) - 1:  # as numpy writes it
        headers = headers[1:]
    joined = with_second_row(headers, below)
    headers = under_groups(headers, lines[best - 1]) if best else headers
    return Start(best, best + 2, joined) if joined else Start(best, best + 1, headers)


def first_values(lines: Lines, expected: int) -> Start:
    """The start of any other table, which the user may have said is `expected` columns wide."""
    for i, cells in enumerate(lines):
        is_count = i == 0 and len(cells) < expected and all(map(str.isdecimal, cells))  # "50 4"
        enough = count_values(cells) >= (1 if expected in (1, len(cells)) else 2)
        if not enough or is_count or COMMENT.match(cells[0]):
            continue
        above = lines[i - 1] if i else []
        if len(above) == len(cells) and sum(map(bool, above)) - count_values(above) >= 2:
            return Start(i - 1, i, above)
        filled = max(k for k, cell in enumerate(cells, 1) if cell)
        return Start(i, i, [""] * max(filled, min(len(cells), expected)))
    return Start(0, 1, lines[0] if lines else [])


def find_start(lines: Lines, request: Request) -> Start:
    """Where the table begins."""
    start = known_header(lines, request) or first_values(lines, request.width)
    if start.top and not any(start.headers) and not request.width and not count_values(lines[0]):
        is_header = len(lines[0]) == len(start.headers) and request.score(lines[0])[1]
        return Start(0, 1, lines[0]) if is_header else start  # over rows that have gaps
    return start


def turned(head: Sequence[Row], request: Request) -> list[Row] | None:
    """The columns as rows, if the header runs down the first column and along no row."""
    lines = top_lines(head)
    if len(head) == HEAD_ROWS or isinstance(request.choice, list) or known_header(lines, request):
        return None
    width = max((len(cells) for cells in lines if count_values(cells) > 0), default=0)
    rows = [
        cells
        for (_, cells), words in zip(head, lines, strict=True)
        if count_values(words[1:]) or (len(words) == width and any(words[1:]))
    ]
    headers = texts(cells[0] for cells in rows)
    is_sure = request.named or any(
        field and not rank for field, rank in map(request.vocabulary.meaning, headers)
    )
    if width < 2 or not (is_sure and request.score(headers)[0]):
        return None
    return list(enumerate(zip_longest(*rows, fillvalue=""), 1))


class Dialect(NamedTuple):
    """What a kind of source means for its rows."""

    english: str = ""
    aligned: bool = True  # whether an empty cell keeps its place
    quoted: bool = False  # whether the first lines all begin with a quote
    last: int = 0  # the number of the last row, where that is known before they are read


def collect(
    rows: Iterable[Row], headers: list[str], wanted: list[int], origin: Origin, aligned: bool
) -> tuple[Origin, dict[int, list[Any]], Page]:
    """The rows that are not empty, as columns.

    A row with cells beyond the header's is a misfit, unless a gap shows that they are a note beside
    the table. Between spaces, where an empty cell does not keep its place, a short row is one too.
    """
    width, blank = len(headers), "" if origin.word == "line" else None
    others = {i for i, header in enumerate(headers) if header} - set(wanted)
    columns: dict[int, list[Any]] = {i: [] for i in sorted({*wanted, *others})}
    numbers, leads, widths, filled, misfits = array("q"), [], [], [], {}
    most_carried = MOST_CARRIED // max(len(others), 1)
    for number, cells in rows:
        if (lead := first_cell(cells)) is None:
            continue
        if len(numbers) == most_carried:
            columns = {i: columns[i] for i in wanted}
        if len(cells) != width and not (aligned and all(map(is_blank, cells[width:][:1]))):
            misfits[len(numbers)] = cells
        numbers.append(number)
        leads.append(lead)
        widths.append(len(cells))
        filled.append(len(cells) - cells.count(blank))
        cells = cells if len(cells) == width else widened(cells, width, blank)
        for i, column in columns.items():
            column.append(cells[i])
    origin.check_count(len(numbers))
    page = Page((), leads, np.array(widths, int), np.array(filled, int), misfits, aligned)
    return origin._replace(numbers=numbers), columns, page


def row_names(headers: list[str], body: Lines, dialect: Dialect) -> Note | None:
    """A note if the first column holds the names of the rows, and has no header.

    R's `write.table` and a printed data frame have one more cell in each row than in the header:
    the row's name. But so has a file in which every row has slipped. We believe in row names if
    they are distinct, and are in quotes or count the rows.
    """
    firsts = [cells[0] for cells in body if len(cells) == len(headers) + 1 and cells[-1]]
    if not any(headers) or not body or len(set(firsts)) < len(body):
        return None
    counting = any(firsts == [str(i + k) for i in range(len(body))] for k in (0, 1))
    if not (dialect.quoted or (counting and dialect.english != ".,")):
        return None
    return note("row names") if dialect.quoted else doubt("unquoted row names")


def cells_from_rows(
    rows: Iterator[Row], origin: Origin, request: Request, dialect: Dialect
) -> Cells:
    """The table among these rows. Lines hold text, and rows hold any values."""
    head, notes = take_head(rows), []
    if not head:
        raise origin.error("there is no table: it is empty.")
    if across := turned(head, request):
        head, rows = take_head(rest := iter(across)), rest
        origin, dialect = origin._replace(word="column"), dialect._replace(aligned=True, last=0)
        notes.append(note("across"))
    start = find_start(lines := top_lines(head), request)
    if len(start.headers) > MAX_COLUMNS:
        raise origin.error(f"there are more than {MAX_COLUMNS:,} columns, which is the limit.")
    is_all_text = len(head) == HEAD_ROWS and not count_values(lines[-1])
    if is_all_text and not request.width and not request.score(start.headers)[0]:
        raise origin.error(
            f"no header names {' and '.join(request.needed)}. If it stands further down, delete "
            f"the rows above it: at most {HEAD_ROWS - 1} rows of text may come before it."
        )
    if named := row_names(start.headers, lines[start.body :], dialect):
        start = start._replace(headers=["index", *start.headers])
        notes.append(named)
    origin.check_count(dialect.last - (head[start.body - 1][0] if start.body else 0))
    headers, first = start.headers, [cells for _, cells in head[start.body :][:SAMPLE]]
    body = chain(head[start.body :], rows)
    origin, columns, page = collect(body, headers, request.wanted(headers), origin, dialect.aligned)
    tops = enumerate(islice(zip_longest(headers, *first), len(headers)))
    samples = {i: top[1:] for i, top in tops if i not in columns}
    page = page._replace(above=head[: start.top])
    return Cells(headers, columns, samples, origin, tuple(notes), dialect.english, page)
