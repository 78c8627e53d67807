"""Workbooks: xlsx and ods by ElementTree, xls by xlrd and xlsb by calamine.

A workbook stores a date, a moment and a duration alike, and only the cell's format tells them
apart. We read what the user sees: a date shown with no time is a bare date, 7 in the format `000`
is `007`, and 30 in the format `0 "min"` is 30 minutes. Every kind of file must give the same cells.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from decimal import Decimal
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
from wu_sched._planner.model.source import MAX_COLUMNS, Labelled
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
    hidden: Iterable[int] = ()  # rows
    struck: Iterable[tuple[int, int]] = ()  # cells, by their row from 1 and their column from 0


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


def hundredth(percent: float) -> float:
    """A percentage as a share."""
    return float(Decimal(str(percent)) / 100)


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
    if label == "%" and "%" not in re.sub(r'"[^"]*"|\\.', "", first):  # it does not multiply by 100
        return lambda number: seen_number(hundredth(number), label)
    return partial(seen_number, label=label)


TRUE = ("1", "true")
# Programs write only characters of ASCII so. Other text of that form is a part number.
ESCAPED = re.compile("(?i)_x(00[0-7][0-9a-f])_")


def xlsx_text(element: Element) -> str:
    """The text of a string, without its phonetic hints."""
    parts = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return "".join(part.text or "" for part in parts)


def is_struck(font: Element | None) -> bool:
    """Whether a font draws a line through its text."""
    line = None if font is None else font.find("{*}strike")
    return line is not None and line.get("val", "1") in TRUE


def struck_runs(element: Element) -> list[bool | None]:
    """Which parts of a string are struck out. One with no font of its own has the cell's."""
    fonts = (run.find("{*}rPr") for run in element.iterfind("{*}r"))
    return [None if font is None else is_struck(font) for font in fonts]


class Xlsx:
    """An xlsx file, in the usual namespaces or the strict ones.

    openpyxl's reader will not do. It refuses a sound sheet for a filter or a font that it does not
    know, passes over rows that are stored out of order, and cannot tell an unsaved formula from 0.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        self.archive, self.names = archive, {name.lower(): name for name in archive.namelist()}
        main = dict(self.links("").values())["officeDocument"]
        book, links = ElementTree.parse(self.open(main)), self.links(main)
        self.parts, self.visible = dict[str, str](), dict[str, bool]()
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[next(key for name, key in sheet.items() if name.endswith("}id"))]
            if kind == "worksheet":
                self.parts[title := sheet.attrib["name"]] = part
                self.visible[title] = sheet.get("state", "visible") == "visible"
        flags = {name for element in book.iter() for name, on in element.items() if on in TRUE}
        self.epoch = EPOCH_1904 if "date1904" in flags else EPOCH
        self.is_stale = "fullCalcOnLoad" in flags
        parts = {kind: part for kind, part in links.values() if part.lower() in self.names}
        strings, styles = (
            ElementTree.parse(self.open(parts[kind])).getroot() if kind in parts else Element("")
            for kind in ("sharedStrings", "styles")
        )
        self.strings = list(map(xlsx_text, strings.iterfind("{*}si")))
        codes = {str(key): code for key, code in (ASIAN_FORMATS | BUILTIN_FORMATS).items()}
        for own in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[own.attrib["numFmtId"]] = own.attrib["formatCode"]
        looks = styles.findall("{*}cellXfs/{*}xf")
        keys = (look.get("numFmtId", "0") for look in looks)
        self.formats = {str(k): codes.get(key, "General") for k, key in enumerate(keys)}
        fonts = {
            str(k) for k, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if is_struck(font)
        }
        self.struck = {str(k) for k, look in enumerate(looks) if look.get("fontId") in fonts}
        self.runs = {str(k): runs for k, text in enumerate(strings) if (runs := struck_runs(text))}

    def is_struck(self, cell: Element) -> bool:
        """Whether all of a cell is struck out."""
        own, kind = cell.get("s") in self.struck, cell.get("t")
        runs = struck_runs(cell[-1]) if kind == "inlineStr" else []
        if kind == "s" and self.runs:
            runs = self.runs.get(cell.findtext("{*}v", ""), [])
        return all(own if run is None else run for run in runs) if runs else own

    def open(self, part: str) -> IO[bytes]:
        """A part of the file. Excel ignores the case of its name."""
        return self.archive.open(self.names[part.lower()])

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by its key."""
        folder, name = posixpath.split(part)
        links = ElementTree.parse(self.open(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links.getroot()
        }

    def shown(self, cell: Element) -> Any:
        """What a cell shows.

        A library that writes workbooks cannot calculate. It saves no result, or saves 0 and asks
        for a recalculation. Such a cell shows its formula, which is an error if it is needed.
        """
        from openpyxl.utils import datetime as serial

        kind, inner = cell.get("t", "n"), {part.tag.rpartition("}")[2]: part for part in cell}
        saved = xlsx_text(inner["is"]) if "is" in inner else "v" in inner and inner["v"].text
        is_unsaved = not saved or (self.is_stale and (kind, saved) == ("n", "0"))
        if "f" in inner and kind != "str" and is_unsaved:
            return f"={inner['f'].text or ''}"
        if not saved:
            return None
        if kind == "b":
            return saved in TRUE
        if kind not in ("n", "d"):
            text = self.strings[int(saved)] if kind == "s" else saved
            return ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) or None
        code = self.formats.get(cell.get("s", "0"), "General")
        if kind == "n":
            return seen_in(code, self.epoch)(float(saved))
        moment = serial.from_ISO8601(saved)
        if code == "General":
            return moment
        # Strict files write 8:30 as 08:29:59.99999, of which openpyxl keeps three decimals.
        lost = MILLISECOND / DAY * (getattr(moment, "microsecond", 0) == 999_000)
        return seen_in(code, self.epoch)(serial.to_excel(moment, self.epoch) + lost)

    def sheet(self, title: str) -> Sheet:
        """A sheet. A row or a cell that does not say where it is follows the one before."""
        from openpyxl.utils import coordinate_to_tuple, range_boundaries

        rows, merged, hidden, struck, number = dict[int, list[Any]](), [], [], [], 0
        for _, element in ElementTree.iterparse(self.open(self.parts[title])):
            if element.tag.endswith("}mergeCell"):
                left, top, _, bottom = range_boundaries(element.get("ref"))
                merged.append((left - 1, top, bottom))
            elif element.tag.endswith("}row") and "drawing" not in element.tag.lower():
                number, column = int(element.get("r", number + 1)), 0
                if element.get("hidden") in TRUE:
                    hidden.append(number)
                for cell in element.iterfind("{*}c"):
                    column = coordinate_to_tuple(at)[1] if (at := cell.get("r")) else column + 1
                    if (value := self.shown(cell)) is not None:
                        cells = rows.setdefault(number, [])
                        cells += [None] * (column - len(cells))
                        cells[column - 1] = value
                        if self.is_struck(cell):
                            struck.append((number, column - 1))
                element.clear()
        return Sheet(iter(sorted(rows.items())), merged, hidden, struck)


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
        hidden = (k + 1 for k, row in found.rowinfo_map.items() if row.hidden)
        struck = (
            (number, column)
            for number, row in enumerate(found.get_rows(), 1)
            for column, cell in enumerate(row)
            if book.font_list[book.xf_list[cell.xf_index].font_index].struck_out and cell.value
            if (number - 1, column) not in found.rich_text_runlist_map
        )
        return Sheet(rows, merged, hidden, struck)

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
        number = hundredth(number) if (kind, label) == ("float", "%") else number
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


def ods_sheet(table: Element, room: int, striking: set[str | None], origin: Origin) -> Sheet:
    """A sheet of at most `room` cells. Equal ones are saved with a count, which may be vast."""
    rows, merged, number, hidden, struck = list[Row](), [], 1, list[int](), list[tuple[int, int]]()
    styles: list[str | None] = []  # of the cells that name none, by column
    for group in table.iter(f"{TABLE}table-column"):
        count = min(int(group.get(f"{TABLE}number-columns-repeated", 1)), MAX_COLUMNS - len(styles))
        styles += [group.get(f"{TABLE}default-cell-style-name")] * count
    for row in table.iter(f"{TABLE}table-row"):
        cells, column, height = list[Any](), 0, int(row.get(f"{TABLE}number-rows-repeated", 1))
        for cell in row:
            count = int(cell.get(f"{TABLE}number-columns-repeated", 1))
            if spanned := cell.get(f"{TABLE}number-rows-spanned"):
                merged.append((column, number, number + int(spanned) - 1))
            if (value := ods_value(cell)) is not None:
                if (room := room - height * (column + count - len(cells))) < 0:
                    raise origin.error(TOO_VAST)
                cells += [None] * (column - len(cells)) + [value] * count
                style = cell.get(f"{TABLE}style-name") or next(
                    iter(styles[column : column + 1]), None
                )
                if style in striking and cell.find(f".//{TEXT}span") is None:
                    struck += [(number, column + k) for k in range(count)]
            column += count
        rows += ((number + k, cells) for k in range(height if cells else 0))
        if cells and row.get(f"{TABLE}visibility") in ("collapse", "filter"):
            hidden += range(number, number + height)
        number += height
    return Sheet(iter(rows), merged, hidden, struck)


def open_ods(content: bytes, origin: Origin) -> Workbook:
    """A workbook in the OpenDocument format."""
    root, room = ElementTree.fromstring(content), max(MOST_CELLS, len(content))
    hiding = root.iterfind(f".//{STYLE}table-properties[@{TABLE}display='false']/..")
    hidden = [style.get(f"{STYLE}name") for style in hiding]
    tables = {table.attrib[f"{TABLE}name"]: table for table in root.iter(f"{TABLE}table")}
    visible = {title: t.get(f"{TABLE}style-name") not in hidden for title, t in tables.items()}
    lined = root.iterfind(f".//{STYLE}text-properties[@{STYLE}text-line-through-style='solid']/..")
    striking = {style.get(f"{STYLE}name") for style in lined}
    return Workbook(visible, lambda title: ods_sheet(tables[title], room, striking, origin))


XLSB_SIZE = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)


def open_xlsb(data: bytes, archive: zipfile.ZipFile, origin: Origin) -> Workbook:
    """A workbook in Excel's binary format, with a question, since calamine sees no formats.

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
    xlsx = Xlsx(archive)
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
    if cells.origin.word == "row":
        cells = replace(cells, hidden=frozenset(sheet.hidden), struck=frozenset(sheet.struck))
    return replace(cells, merged=merged).noting(*notes)


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Turn whatever goes wrong in a workbook into one message."""
    try:
        yield
    except (InputError, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file may raise anything, even a panic of calamine's
        raise InputError(
            f"{name}: this is not a workbook, or it is damaged or has a password. Save it again "
            "as xlsx or CSV. If it is a zip archive, unpack it."
        ) from error


def cells_from_workbook(data: bytes, name: str, request: Request) -> Cells:
    """The table in an xlsx, xls, xlsb or ods file."""
    with refusing_damage(name):
        return read_sheet(data, name, request)


def rows_of_sheet(data: bytes, name: str, title: str) -> list[Row]:
    """The rows of one sheet, or none if the workbook has no such sheet."""
    with refusing_damage(name):
        book = open_workbook(data, Origin(name, "row"))
        return list(book.sheet(title).rows) if title in book.visible else []
