"""Workbooks.

This page opens a workbook of any format, chooses its sheet, and undoes merged cells. What is left
are rows, in which the table is found as it is in a text file.
"""

import io
import re
import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, time
from fractions import Fraction
from html import unescape
from itertools import chain
from typing import Any

from wu_sched._common.notes import doubt, note
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.model.values import DAY
from wu_sched._planner.reading.cells import Cells, Row, widened
from wu_sched._planner.reading.formats.table_finder import (
    Dialect,
    cells_from_rows,
    is_empty,
    known_header,
    take_head,
    top_lines,
    turned,
)
from wu_sched._planner.reading.formats.workbook_cells import (
    EPOCH,
    EPOCH_1904,
    Book,
    Sheet,
    Span,
    Xlsx,
    elements,
    seen_in,
    unzipped,
    whole,
)
from wu_sched._planner.reading.notation.durations import read_duration
from wu_sched._planner.reading.notation.headers import planned
from wu_sched._planner.reading.request import Request


# A sheet must give the same cells in xls and ods as in xlsx. For xls, `xlrd` tells us all that this
# takes: each cell's format, its error, and which cells are merged.
def open_xls(data: bytes) -> Book:
    """A workbook in Excel's older format."""
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    book = xlrd.open_workbook(file_contents=data, **options)
    codes = (book.format_map[style.format_key].format_str or "" for style in book.xf_list)
    styles = [seen_in(code, EPOCH_1904 if book.datemode else EPOCH) for code in codes]

    def cells(found: Any, row: int) -> list[Any]:
        values: list[Any] = found.row_values(row)
        for i, kind in enumerate(found.row_types(row)):
            if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                values[i] = styles[found.cell_xf_index(row, i)](values[i])
            elif kind == xlrd.XL_CELL_ERROR:
                values[i] = xlrd.error_text_from_code[values[i]]
            else:
                values[i] = bool(values[i]) if kind == xlrd.XL_CELL_BOOLEAN else values[i] or None
        return values

    def sheet(title: str) -> Sheet:
        found = book.sheet_by_name(title)
        rows = ((row + 1, cells(found, row)) for row in range(found.nrows))
        spans = [(column, top + 1, end) for top, end, column, _ in found.merged_cells]
        return Sheet(rows, spans, any(row.hidden for row in found.rowinfo_map.values()))

    return Book({found.name: not found.visibility for found in book.sheets()}, sheet)


# An ods file keeps the text that each cell shows beside its value, so its formats need not be read
# at all.
PARAGRAPH = re.compile(
    r"(?s)<office:annotation.*?</office:annotation>|<text:p\b[^>]*>(.*?)</text:p>"
)
AROUND_LABEL = "0123456789.,'’/()+-− \xa0\u202f"
SPACES = re.compile(r'<text:(?:s|tab|line-break)(?: text:c="(\d{1,4})")?/>')


def ods_value(facts: Mapping[str, str], body: str) -> Any:
    """What a cell shows, given its attributes and what stands between its tags."""
    text, kind = "\n".join(filter(None, PARAGRAPH.findall(body))), facts.get("value-type")
    if "<" in text:
        text = re.sub("<[^>]*>", "", SPACES.sub(lambda m: " " * int(m[1] or 1), text))
    if kind in ("float", "percentage", "currency"):
        number, label = whole(float(facts["value"])), unescape(text).strip(AROUND_LABEL)
        if text.isdecimal() and text != "0" == text[0] and int(text) == number:
            return text
        return number if label in ("", "E") else Labelled(number, label)
    if kind == "date":
        moment = datetime.fromisoformat(facts["date-value"])
        return moment if moment.time() != time() or ":" in text else moment.date()
    if kind == "time":
        length = read_duration(facts["time-value"], Fraction)
        return text if length is None else seen_in("h:mm")(length / DAY)
    if kind == "boolean":
        return facts["boolean-value"] == "true"
    unsaved = "" if kind else facts.get("formula", "").removeprefix("of:")
    return unescape(text) or facts.get("string-value", unsaved) or None


# Equal rows and cells are written once, with a count. So a tiny file can hold a vast sheet, and we
# stop at a limit.
HIDDEN_TABLE = re.compile(
    r'style:name="([^"]*)"[^>]*>\s*<style:table-properties[^>]*display="false"'
)
TOO_VAST = "a sheet spans too many cells. Delete those far away, or save it as xlsx or CSV."
MOST_CELLS = 4 * 10**6  # or one for each byte of the sheet


def ods_sheet(xml: str, origin: Origin) -> Sheet:
    """The sheet that some XML describes."""
    rows, spans, number, room = list[Row](), [], 1, max(MOST_CELLS, len(xml))
    for of_row, body in elements("table:table-row", xml):
        cells, column, height = list[Any](), 0, int(of_row.get("number-rows-repeated", 1))
        for facts, inside in elements("table:(?:covered-)?table-cell", body):
            count = int(facts.get("number-columns-repeated", 1))
            if "number-rows-spanned" in facts:
                spans.append((column, number, number + int(facts["number-rows-spanned"]) - 1))
            if (value := ods_value(facts, inside)) is not None:
                if (room := room - height * (column + count - len(cells))) < 0:
                    raise origin.error(TOO_VAST)
                cells += [None] * (column - len(cells)) + [value] * count
            column += count
        rows += ((number + k, cells) for k in range(height if cells else 0))
        number += height
    hidden = re.search('<table:table-row [^>]*visibility="(collapse|filter)"', xml)
    return Sheet(iter(rows), spans, bool(hidden))


def open_ods(xml: str, origin: Origin) -> Book:
    """A workbook in the OpenDocument format."""
    hidden, visible, sheets = HIDDEN_TABLE.findall(xml.partition("<office:body")[0]), {}, {}
    for facts, body in elements("table:table", xml):
        sheets[title := facts["name"]] = body
        visible[title] = facts.get("style-name") not in hidden
    return Book(visible, lambda title: ods_sheet(sheets[title], origin))


# For this format there is only calamine. It tells neither formats nor errors, so we warn. It also
# lays out the whole rectangle of each sheet, and if memory runs out there, the process dies. So the
# rectangles, which the file states, are measured first.
XLSB_SIZE = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)


def open_xlsb(data: bytes, part: Callable[[str], bytes], origin: Origin) -> Book:
    """A workbook in Excel's binary format."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    for name in re.findall(r"worksheets/\w+\.bin", part("xl/_rels/workbook.bin.rels").decode()):
        for size in XLSB_SIZE.findall(part(f"xl/{name}")[:1000]):
            _, rows, _, columns = struct.unpack("<4I", size)
            if (rows + 1) * (columns + 1) > max(MOST_CELLS, 100 * len(data)):
                raise origin.error(TOO_VAST)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def sheet(title: str) -> Sheet:
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        values = (
            [whole(v) if type(v) is float else None if v == "" else v for v in row] for row in rows
        )
        return Sheet(enumerate(values, 1))

    visible = {s.name: s.visible == SheetVisibleEnum.Visible for s in book.sheets_metadata}
    return Book(visible, sheet, (doubt("formats"),))


# A cell that is merged downwards holds its value for every row that it covers. One that is merged
# sideways is a title, and stays in its first column.
def unmerged(rows: Iterable[Row], spans: Iterable[Span]) -> Iterator[Row]:
    """The rows with the values of merged cells filled down, into those that are not empty."""
    begun: dict[int, list[tuple[int, int]]] = {}
    for column, top, bottom in spans:
        begun.setdefault(top, []).append((column, bottom))
    held: list[tuple[int, int, object]] = []
    for number, cells in rows:
        if not held and number not in begun:
            yield number, cells
            continue
        held = [item for item in held if number <= item[1]]
        if is_filled := not is_empty(cells):
            cells = [*cells, *[None] * (max([0, *(c + 1 for c, _, _ in held)]) - len(cells))]
            for column, _, value in held:
                cells[column] = value
        held += [(c, end, cells[c]) for c, end in begun.get(number, ()) if c < len(cells)]
        if is_filled:
            yield number, cells


def open_book(data: bytes, origin: Origin) -> Book:
    """A workbook of any format."""
    if not data.startswith(b"PK"):
        return open_xls(data)
    part = unzipped(data, origin)
    if part("content.xml"):
        return open_ods(part("content.xml").decode(), origin)
    if part("xl/workbook.bin"):
        return open_xlsb(data, part, origin)
    xlsx = Xlsx(part)
    return Book(xlsx.visible, xlsx.sheet)


# If just one visible sheet has the header that we need, that is the one. If several have, the user
# must choose. In a workbook of ours, jobs are read from Orders and a schedule from Schedule, unless
# the user has added a sheet.
def fitting_sheets(book: Book, request: Request) -> list[str]:
    """The titles of the sheets that may hold the table."""
    visible = [title for title in book.visible if book.visible[title]]
    if len(visible) == 1:
        return visible
    heads = {title: head for title in visible if (head := take_head(book.sheet(title).rows))}
    starts = {title: known_header(top_lines(head), request) for title, head in heads.items()}
    found = {title: start.headers for title, start in starts.items() if start}
    if orders := [title for title, headers in found.items() if planned(headers)]:
        added = [title for title in found if title not in (*orders, "Schedule", "Prices")]
        ours = orders if request.vocabulary.noun == "job" else ["Schedule"]
        found = {title: found[title] for title in added or ours if title in found} or found
    across = (title for title, head in heads.items() if turned(head, request))
    return request.surest(found) or list(across) or list(heads) or list(book.visible)[:1]


def read_sheet(data: bytes, name: str, request: Request) -> Cells:
    """The table in the right sheet of a workbook."""
    book = open_book(data, origin := Origin(name, "row"))
    title = request.part("sheet", list(book.visible), lambda: fitting_sheets(book, request), origin)
    sheet, notes = book.sheet(title), list(book.notes)
    head = take_head(rest := unmerged(sheet.rows, sheet.merged))
    width = max((len(cells) for _, cells in head), default=0)
    even = ((n, widened(cells, width)) for n, cells in chain(head, rest) if cells)
    origin = Origin(f"{name}, sheet {shown(title)}", "row")
    cells = cells_from_rows(even, origin, request, Dialect())
    first = cells.origin.numbers[0] if len(cells) and cells.origin.word == "row" else 2**21
    merged = frozenset(column for column, top, bottom in sheet.merged if first <= top < bottom)
    if others := [other for other in book.visible if other != title]:
        notes.append(note("sheet", title=title, others=others))
    if sheet.has_hidden_rows:
        notes.append(note("hidden"))
    return replace(cells, merged=merged).noting(*notes)


# A damaged file raises whatever its reader runs into, so here alone every exception is caught, and
# a panic of calamine's too.
def cells_from_workbook(data: bytes, name: str, request: Request) -> Cells:
    """The table in an xlsx, xls, xlsb or ods file."""
    try:
        return read_sheet(data, name, request)
    except (InputError, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"{name}: this is not a workbook, or it is damaged or has a password. Save it again "
            "as xlsx or CSV. If it is a zip archive, unpack it."
        ) from error
