"""The table in a workbook: choosing its sheet, and undoing merged cells."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from wu_sched._common.notes import note
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.reading.cells import Cells, Row, widened
from wu_sched._planner.reading.formats.header_row import (
    Dialect,
    cells_from_rows,
    first_cell,
    known_header,
    take_head,
    top_lines,
    turned,
)
from wu_sched._planner.reading.formats.workbook_formats import Merge, Workbook, open_workbook
from wu_sched._planner.reading.request import Request


def unmerged(rows: Iterable[Row], merged: Iterable[Merge]) -> Iterator[Row]:
    """The rows that are not empty, with merged cells filled down. Sideways they are titles."""
    begun: dict[int, list[tuple[int, int]]] = {}
    for column, top, bottom in merged:
        begun.setdefault(top, []).append((column, bottom))
    held: list[tuple[int, int, object]] = []
    for number, cells in rows:
        if first_cell(cells) is None:
            continue
        held = [item for item in held if number <= item[1]]
        cells = [*cells, *[None] * (max([0, *(c + 1 for c, _, _ in held)]) - len(cells))]
        for column, _, value in held:
            cells[column] = value
        held += [(c, end, cells[c]) for c, end in begun.get(number, ()) if c < len(cells)]
        yield number, cells


def fitting_sheets(book: Workbook, request: Request) -> list[str]:
    """The titles of the sheets that may hold the table."""
    visible = [title for title in book.visible if book.visible[title]]
    if len(visible) == 1:
        return visible
    heads = {title: head for title in visible if (head := take_head(book.sheet(title).rows))}
    starts = {title: known_header(top_lines(head), request) for title, head in heads.items()}
    found = {title: start.headers for title, start in starts.items() if start}
    across = (title for title, head in heads.items() if turned(head, request))
    return request.surest(found) or list(across) or list(heads) or list(book.visible)[:1]


def read_sheet(data: bytes, name: str, request: Request) -> Cells:
    """The table in the right sheet of a workbook."""
    book = open_workbook(data, origin := Origin(name, "row"))
    title = request.part("sheet", list(book.visible), lambda: fitting_sheets(book, request), origin)
    sheet, notes = book.sheet(title), list(book.notes)
    head = take_head(rest := unmerged(sheet.rows, sheet.merged))
    width = max((len(cells) for _, cells in head), default=0)
    even = ((n, widened(cells, width)) for n, cells in chain(head, rest))
    origin = Origin(f"{name}, sheet {shown(title)}", "row")
    cells = cells_from_rows(even, origin, request, Dialect())
    first = cells.origin.numbers[0] if len(cells) and cells.origin.word == "row" else 2**21
    merged = frozenset(column for column, top, bottom in sheet.merged if first <= top < bottom)
    if others := [other for other in book.visible if other != title]:
        notes.append(note("sheet", title=title, others=others))
    if sheet.has_hidden_rows:
        notes.append(note("hidden"))
    return replace(cells, merged=merged).noting(*notes)


def cells_from_workbook(data: bytes, name: str, request: Request) -> Cells:
    """The table in an xlsx, xls, xlsb or ods file."""
    try:
        with warnings.catch_warnings():  # openpyxl tells of features that it could not save again
            warnings.filterwarnings("ignore", module="openpyxl")
            return read_sheet(data, name, request)
    except (InputError, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file may raise anything, even a panic of calamine's
        raise InputError(
            f"{name}: this is not a workbook, or it is damaged or has a password. Save it again "
            "as xlsx or CSV. If it is a zip archive, unpack it."
        ) from error
