"""Workbooks: xlsx by openpyxl, xls by xlrd, ods by ElementTree and xlsb by calamine.

A workbook stores a date, a moment and a duration alike, and only the cell's format tells them
apart. We read what the user sees: a date shown with no time is a bare date, 7 in the format `000`
is `007`, and 30 in the format `0 "min"` is 30 minutes. Every kind of file must give the same cells.
"""

import io
import re
import struct
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache, partial
from itertools import chain
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from wu_sched._common.notes import Note, doubt, note
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.model.values import DAY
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
from wu_sched._planner.reading.notation.durations import read_duration
from wu_sched._planner.reading.notation.numbers import CURRENCY
from wu_sched._planner.reading.request import Request

EPOCH, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
MILLISECOND, LEAP_DAY = timedelta(milliseconds=1), 60  # of 1900, which only Excel counts
LONGEST_LENGTH = 5 * 365  # days; a larger number in the format h:mm is a moment
# Excel's built-in formats for East Asia, which neither openpyxl nor xlrd knows.
ASIAN_FORMATS = dict.fromkeys([*range(27, 37), *range(50, 59)], "y-m-d") | {32: "h:m", 33: "h:m:s"}
MAX_UNPACKED = 2**30
MOST_CELLS = 4 * 10**6  # in a sheet of ods or xlsb, unless the file is large as well
TOO_VAST = "a sheet spans too many cells. Delete those far away, or save it as xlsx or CSV."
Merge = tuple[int, int, int]  # a merged cell: its column from 0, and its first and last row from 1


class Sheet(NamedTuple):
    """The rows of a sheet, as they are shown."""

    rows: Iterator[Row]
    merged: Sequence[Merge] = ()
    has_hidden_rows: bool = False


class Workbook(NamedTuple):
    """A workbook, whose sheets are read when they are asked for."""

    visible: Mapping[str, bool]  # by title
    sheet: Callable[[str], Sheet]
    notes: tuple[Note, ...] = ()


def seen_time(letters: str, epoch: datetime, days: float) -> Any:
    """A number of days as the date, time or duration that these letters of a format show."""
    try:
        length = MILLISECOND * round(days * 86_400_000)
        moment = epoch + length
    except OverflowError:
        return days
    if "[" in letters or (1 <= days < LONGEST_LENGTH and not re.search("[dy]|mmm", letters)):
        return length
    if 0 <= days < 1:
        return moment.time()
    if days < LEAP_DAY and epoch == EPOCH:
        moment += DAY
    return moment if length.seconds or "h" in letters else moment.date()


def seen_number(number: float, label: str = "") -> Any:
    """A number as an int if it is one, with any unit or currency that is shown beside it."""
    number = int(number) if number % 1 == 0 and abs(number) < 2**53 else float(number)
    return Labelled(number, label) if label else number


@lru_cache(maxsize=4096)
def seen_in(number_format: str, epoch: datetime = EPOCH) -> Callable[[Any], Any]:
    """The function that turns a number into what it shows in this format."""
    first = re.sub(r"[_*].|\[(?!\$|[hms]+\])[^\]]*\]", "", number_format.split(";")[0])
    literal = re.compile(rf'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(%|{CURRENCY})')
    if letters := re.sub(r"am/pm|[^dmyhs\[]", "", literal.sub("", first).lower()):
        return partial(seen_time, letters, epoch)
    if re.fullmatch("00+", number_format):
        return lambda number: number if number % 1 else str(int(number)).zfill(len(number_format))
    label = "".join(map("".join, literal.findall(first))).strip(" \xa0()-+")
    return partial(seen_number, label=label)


XLSX = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
STRICT_NAMESPACES = {
    b"purl.oclc.org/ooxml/spreadsheetml": b"schemas.openxmlformats.org/spreadsheetml/2006",
    b"purl.oclc.org/ooxml/officeDocument": b"schemas.openxmlformats.org/officeDocument/2006",
    b"purl.oclc.org/ooxml/drawingml": b"schemas.openxmlformats.org/drawingml/2006",
}


class XlsxArchive(zipfile.ZipFile):
    """The parts of an xlsx file as openpyxl expects them.

    Strict Open XML differs only in its namespaces, and Excel ignores the case of a part's name.
    """

    def open(self, name: Any, *_: Any, **__: Any) -> IO[bytes]:
        parts = {part.lower(): part for part in self.namelist()}
        content = super().open(parts[name.lower()]).read()
        for strict, usual in STRICT_NAMESPACES.items():
            content = content.replace(strict, usual)
        return io.BytesIO(content)


class Xlsx:
    """An xlsx file in openpyxl's read-only mode, which does not fill a sheet's whole rectangle."""

    def __init__(self, data: bytes) -> None:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.styles.stylesheet import apply_stylesheet

        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        self.archive = reader.archive = XlsxArchive(io.BytesIO(data))
        # The other steps of `read`, for properties and print titles, fail on some sound files.
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        apply_stylesheet(self.archive, reader.wb)
        reader.read_worksheets()
        self.book = reader.wb
        self.parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        self.visible = {s.title: s.sheet_state == "visible" for s in self.book.worksheets}
        # openpyxl reports this flag as set where the file leaves it out.
        settings = ElementTree.parse(self.archive.open(reader.parser.workbook_part_name))
        flags = [found.get("fullCalcOnLoad") for found in settings.iterfind("{*}calcPr")]
        self.is_stale = "1" in flags or "true" in flags

    def shown(self, cell: Any) -> Any:
        """What a cell shows."""
        from openpyxl.utils import datetime as serial
        from openpyxl.utils import escape

        value, epoch = cell.value, self.book.epoch
        if isinstance(value, str | bool | None):
            return escape.unescape(value) or None if isinstance(value, str) else value
        number_format = ASIAN_FORMATS.get(cell.style_array.numFmtId, "")
        if cell.number_format != "General":
            number_format = cell.number_format
        if cell.data_type == "d":
            if not number_format:
                return value
            # Strict files write 8:30 as 08:29:59.99999, of which openpyxl keeps three decimals.
            is_cut = getattr(value, "microsecond", 0) == 999_000
            value = serial.to_excel(value, epoch) + is_cut * (MILLISECOND / DAY)
        return seen_in(number_format, epoch)(value)

    def rows(self, title: str, unsaved: Mapping[int, Mapping[int, str]]) -> Iterator[Row]:
        """The rows that have cells, with the `unsaved` formulas by row and column in place."""
        sheet = self.book[title]
        sheet.reset_dimensions()  # which some programs state wrongly
        for number, row in enumerate(sheet.iter_rows(), 1):
            if row:
                cells = {cell.column: self.shown(cell) for cell in row if cell.value is not None}
                cells.update(unsaved.get(number, {}))
                yield number, [cells.get(k + 1) for k in range(max(cells, default=0))]

    def sheet(self, title: str) -> Sheet:
        """A sheet, with what the read-only mode leaves out: merges, hidden rows and formulas.

        A library that writes workbooks cannot calculate. It saves no result, or saves 0 and asks
        for a recalculation. Such a cell shows its formula, which is an error if it is needed.
        """
        from openpyxl.utils import coordinate_to_tuple, range_boundaries

        merged, is_hidden, number, unsaved = [], False, 0, dict[int, dict[int, str]]()
        for _, element in ElementTree.iterparse(self.archive.open(self.parts[title])):
            if element.tag == f"{XLSX}mergeCell":
                left, top, _, bottom = range_boundaries(element.get("ref"))
                merged.append((left - 1, top, bottom))
            elif element.tag == f"{XLSX}row":
                number = int(element.get("r", number + 1))
                is_hidden |= element.get("hidden") in ("1", "true")
                for k, cell in enumerate(element, 1):
                    if (formula := cell.findtext(f"{XLSX}f")) is None or cell.get("t") == "str":
                        continue
                    saved = (cell.get("t", "n"), cell.findtext(f"{XLSX}v"))
                    if not saved[1] or (saved == ("n", "0") and self.is_stale):
                        column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else k
                        unsaved.setdefault(number, {})[column] = f"={formula}"
                element.clear()
        return Sheet(self.rows(title, unsaved), merged, is_hidden)


def open_xls(data: bytes) -> Workbook:
    """A workbook in Excel's older format."""
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    book = xlrd.open_workbook(file_contents=data, **options)
    keys = (style.format_key for style in book.xf_list)
    codes = (book.format_map[key].format_str or ASIAN_FORMATS.get(key, "") for key in keys)
    styles = [seen_in(code, EPOCH_1904 if book.datemode else EPOCH) for code in codes]

    def shown(cell: Any) -> Any:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return styles[cell.xf_index](cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value or None

    def sheet(title: str) -> Sheet:
        found = book.sheet_by_name(title)
        rows = enumerate((list(map(shown, row)) for row in found.get_rows()), 1)
        merged = [(column, top + 1, end) for top, end, column, _ in found.merged_cells]
        return Sheet(rows, merged, any(row.hidden for row in found.rowinfo_map.values()))

    return Workbook({found.name: not found.visibility for found in book.sheets()}, sheet)


OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
ODS_SPACES = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
AROUND_LABEL = "0123456789.,'’/()+-− \xa0\u202f"


def ods_text(element: Element) -> str:
    """The text of a paragraph, without any comment or drawing that is anchored in it."""
    if element.tag in ODS_SPACES:
        return ODS_SPACES[element.tag] * min(int(element.get(f"{TEXT}c", 1)), 10_000)
    inner = (ods_text(part) * part.tag.startswith(TEXT) + (part.tail or "") for part in element)
    return (element.text or "") + "".join(inner)


def ods_value(cell: Element) -> Any:
    """What a cell shows. Its text is saved beside its value, so no format needs to be read."""
    text = "\n".join(map(ods_text, cell.findall(f"{TEXT}p")))
    kind = cell.get(f"{OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        number, label = float(cell.attrib[f"{OFFICE}value"]), text.strip(AROUND_LABEL)
        if text.isdecimal() and text != "0" == text[0] and int(text) == number:
            return text
        return seen_number(number, "" if label == "E" else label)
    value = cell.get(f"{OFFICE}{kind}-value", "")
    if kind == "date":
        moment = datetime.fromisoformat(value)
        return moment if moment.time() != time() or ":" in text else moment.date()
    if kind == "time":
        length = read_duration(value, Fraction)
        return text if length is None else seen_in("h:mm")(length / DAY)
    if kind == "boolean":
        return value == "true"
    unsaved = "" if kind else cell.get(f"{TABLE}formula", "").removeprefix("of:")
    return text or value or unsaved or None


def ods_sheet(table: Element, room: int, origin: Origin) -> Sheet:
    """A sheet of at most `room` cells. Equal ones are saved with a count, which may be vast."""
    rows, merged, number, is_hidden = list[Row](), [], 1, False
    for row in table.iter(f"{TABLE}table-row"):
        cells, column, height = list[Any](), 0, int(row.get(f"{TABLE}number-rows-repeated", 1))
        is_hidden |= row.get(f"{TABLE}visibility") in ("collapse", "filter")
        for cell in row:
            count = int(cell.get(f"{TABLE}number-columns-repeated", 1))
            if spanned := cell.get(f"{TABLE}number-rows-spanned"):
                merged.append((column, number, number + int(spanned) - 1))
            if (value := ods_value(cell)) is not None:
                if (room := room - height * (column + count - len(cells))) < 0:
                    raise origin.error(TOO_VAST)
                cells += [None] * (column - len(cells)) + [value] * count
            column += count
        rows += ((number + k, cells) for k in range(height if cells else 0))
        number += height
    return Sheet(iter(rows), merged, is_hidden)


def open_ods(content: bytes, origin: Origin) -> Workbook:
    """A workbook in the OpenDocument format."""
    root, room = ElementTree.fromstring(content), max(MOST_CELLS, len(content))
    hiding = root.iterfind(f".//{STYLE}table-properties[@{TABLE}display='false']/..")
    hidden = [style.get(f"{STYLE}name") for style in hiding]
    tables = {table.attrib[f"{TABLE}name"]: table for table in root.iter(f"{TABLE}table")}
    visible = {title: t.get(f"{TABLE}style-name") not in hidden for title, t in tables.items()}
    return Workbook(visible, lambda title: ods_sheet(tables[title], room, origin))


XLSB_SIZE = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)


def open_xlsb(data: bytes, archive: zipfile.ZipFile, origin: Origin) -> Workbook:
    """A workbook in Excel's binary format, with a warning that calamine sees no formats.

    calamine lays out the whole rectangle of a sheet, and if memory runs out, the process dies. So
    the rectangles, which the file states, are measured first.
    """
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        for size in XLSB_SIZE.findall(archive.open(name).read(1000)):
            _, rows, _, columns = struct.unpack("<4I", size)
            if (rows + 1) * (columns + 1) > max(MOST_CELLS, 100 * len(data)):
                raise origin.error(TOO_VAST)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def shown(value: Any) -> Any:
        return seen_number(value) if type(value) is float else None if value == "" else value

    def sheet(title: str) -> Sheet:
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return Sheet(enumerate((list(map(shown, row)) for row in rows), 1))

    visible = {s.name: s.visible == SheetVisibleEnum.Visible for s in book.sheets_metadata}
    return Workbook(visible, sheet, (doubt("formats"),))


def open_workbook(data: bytes, origin: Origin) -> Workbook:
    """A workbook of any format."""
    if not data.startswith(b"PK"):
        return open_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
        raise origin.error(f"it unpacks to more than {MAX_UNPACKED >> 20} MB, which is the limit.")
    if "content.xml" in archive.namelist():
        return open_ods(archive.read("content.xml"), origin)
    if "xl/workbook.bin" in archive.namelist():
        return open_xlsb(data, archive, origin)
    xlsx = Xlsx(data)
    return Workbook(xlsx.visible, xlsx.sheet)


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
