"""How values go into cells, and how a sheet looks on the screen and on paper."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from math import isfinite
from typing import Any
from unicodedata import east_asian_width

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.worksheet import Worksheet

from wu_sched._common.text import escape, spoken, written
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.writing.csv_and_frames import Columns

CELL_LENGTH = 32_767
WIDEST = 22  # characters in a line of a cell
LINE_HEIGHT, MOST_LINES = 15, 27  # in points; a row cannot be taller than 409
UPRIGHT, SIDEWAYS = 100, 160  # characters across A4 in type of 8 points, even without Calibri
MARGIN = 0.4  # inches
AMOUNT = Alignment(vertical="top", horizontal="right", indent=1)
WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")
BOLD = Font(name="Calibri", size=11, bold=True)
HEADER = {"font": BOLD, "fill": PatternFill("solid", fgColor="DDE6ED")}
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show _x1200_ as one letter
_LINE_BREAK = re.compile(r"\r\n?")
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def is_too_long(value: Any) -> bool:
    """Whether a text has more than a cell holds. A character may be spelled out, or count twice."""
    if not isinstance(value, str) or 6 * len(value) <= CELL_LENGTH:
        return False
    return len(_NOT_XML.sub(escape, value).encode("utf-16-le")) > 2 * CELL_LENGTH


def _is_held(value: Any) -> bool:
    if isinstance(value, datetime | time) and (value.tzinfo or value.microsecond):
        return False
    if isinstance(value, date):
        return value.year > 1900
    if isinstance(value, timedelta):
        return value.days >= 0 and not value.microseconds
    if isinstance(value, float) or (isinstance(value, Decimal) and not value.is_finite()):
        return isinstance(value, float) and isfinite(value)
    if isinstance(value, int | Decimal | Fraction):
        return bool(-(10**15) < value < 10**15 and Fraction(f"{float(value):.15g}") == value)
    return not isinstance(value, str)


def cell_of(sheet: Any, value: Any) -> Any:
    """A value in a form that a sheet keeps as it is.

    Its numbers have only 15 digits and its times no zone, so some values go in as text.
    """
    if isinstance(value, Labelled):
        cell = WriteOnlyCell(sheet, value.number)
        label = _NOT_XML.sub("", value.label).replace('"', "")
        cell.number_format = "0.0#%" if label == "%" else f'General" {label}"'
        return cell
    if _is_held(value):
        return float(value) if isinstance(value, Fraction) else value
    text = _LIKE_AN_ESCAPE.sub(
        "_x005F_", _NOT_XML.sub(escape, _LINE_BREAK.sub("\n", written(value)))
    )
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True  # text, even after someone edits the cell
    return cell


def styled(sheet: Any, value: Any, **style: Any) -> Any:
    """The cell of a value, with a style."""
    cell = cell_of(sheet, value)
    cell = cell if hasattr(cell, "number_format") else WriteOnlyCell(sheet, cell)
    for name, look in style.items():
        setattr(cell, name, look)
    return cell


def format_for(value: Any) -> str | None:
    """The format in which a time, or a number with endless decimals, is easy to read."""
    if isinstance(value, float) and 0.01 < abs(value) < 10**6 and round(value, 6) != value:
        return "0.000"
    if not (isinstance(value, date | time | timedelta) and _is_held(value)):
        return None
    if isinstance(value, timedelta):
        return "[h]:mm:ss" if value.seconds % 60 else "[h]:mm"
    if not isinstance(value, datetime | time):
        return "ddd yyyy-mm-dd"
    clock = "hh:mm:ss" if value.second else "hh:mm"
    return clock if isinstance(value, time) else f"ddd yyyy-mm-dd {clock}"


def for_people(sheet: Any, value: Any, **style: Any) -> Any:
    """A cell that is easy to read."""
    if number_format := format_for(value):
        style["number_format"] = number_format
    is_amount = isinstance(value, int | float | Decimal | Fraction | timedelta | Labelled)
    return styled(sheet, value, alignment=AMOUNT if is_amount else WRAPPED, **style)


def span_of(text: str) -> int:
    """How many characters wide a text is. Capitals count a little more, and Chinese ones twice."""
    wide = 0 if text.isascii() else sum(east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide + sum(map(str.isupper, text)) // 4


def width_of(values: Iterable[Any]) -> int:
    """The width that a column needs. Text wraps, but a date or number would show as ####."""

    def width(value: Any) -> int:
        if isinstance(value, str):
            return min(span_of(value[:WIDEST]), WIDEST)
        if isinstance(value, float) and 0.001 < abs(value) < 10**6:
            value = round(value, 3)  # the format General shows the digits that there is room for
        text = "" if value is None else spoken(value)[: 3 * WIDEST]
        if isinstance(value, time | timedelta) and _is_held(value):
            text = text.removesuffix(":00")
        return len(f"Mon {text}" if isinstance(value, date) else text)

    return max(map(width, values), default=0)


def widths_of(table: Columns) -> list[int]:
    """The width of each column. A header wraps at any space, and has the button of a filter."""
    return [max(width_of(key.split()) + 4, width_of(column) + 2) for key, column in table.items()]


def lines_of(text: str, width: int) -> list[str]:
    """The lines that a text may take in a column of this width."""
    letters = max((width - 1) * len(text) // max(span_of(text), 1), 1)
    return [line for part in text.splitlines() for line in textwrap.wrap(part, letters) or [""]]


def make_room(sheet: Any, number: int, row: Iterable[Any], widths: Iterable[int]) -> None:
    """Give the row with this number the height that its text needs. Not every program would."""
    texts = (pair for pair in zip(row, widths, strict=False) if isinstance(pair[0], str))
    long = ((text, width) for text, width in texts if span_of(text) >= width or "\n" in text)
    if (lines := max((len(lines_of(*pair)) for pair in long), default=1)) > 1:
        sheet.row_dimensions[number].height = LINE_HEIGHT * min(lines, MOST_LINES) + 1


def pages_across(widths: Sequence[int]) -> int:
    """How many pages a row takes, with its first column on each."""
    pages, room = 1, SIDEWAYS - widths[0]
    left = room
    for width in widths[1:]:
        if width > left:
            pages, left = pages + 1, room
        left -= width
    return pages


def new_sheet(book: Any, title: str, widths: Sequence[int], hidden: int = 0) -> Any:
    """An empty sheet, whose first row stays in view. Its first columns may be `hidden`."""
    sheet, shown = book.create_sheet(title), widths[hidden:]
    for i, width in enumerate(widths):
        column = sheet.column_dimensions[get_column_letter(i + 1)]
        column.width, column.hidden = width, i < hidden
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    page = sheet.page_setup
    page.paperSize, page.fitToHeight = int(Worksheet.PAPERSIZE_A4), 0
    page.orientation = "portrait" if sum(shown) <= UPRIGHT else "landscape"
    page.fitToWidth = 1 if hidden else pages_across(shown)  # the run list is never split
    if page.fitToWidth > 1:
        sheet.print_title_cols = "A:A"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins = PageMargins(MARGIN, MARGIN, MARGIN, 2 * MARGIN, footer=MARGIN)
    sheet.oddFooter.center.text = "&A, page &P of &N"
    sheet.print_options.gridLines = len(widths) > 1
    return sheet


def new_table(book: Any, title: str, table: Columns, hidden: int = 0) -> tuple[Any, list[int]]:
    """A sheet with the header of a table, which filters the rows to come; and the shown widths."""
    widths, count = widths_of(table), len(next(iter(table.values())))
    sheet = new_sheet(book, title, widths, hidden)
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table))}{count + 1}"
    make_room(sheet, 1, list(table)[hidden:], widths[hidden:])
    sheet.append([styled(sheet, key, alignment=WRAPPED, **HEADER) for key in table])
    return sheet, widths[hidden:]


def add_table(book: Any, title: str, table: Columns) -> Any:
    """A sheet with a table for people."""
    sheet, widths = new_table(book, title, table)
    for number, row in enumerate(zip(*table.values(), strict=True), 2):
        make_room(sheet, number, row, widths)
        sheet.append([None if value is None else for_people(sheet, value) for value in row])
    return sheet
