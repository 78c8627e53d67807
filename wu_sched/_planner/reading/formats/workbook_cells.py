"""The cells of a workbook.

A workbook stores a date, a moment and a duration alike, as a number of days, and only the cell's
format tells them apart. A format may also show a unit or a currency. We read what the user sees: a
date shown with no time is a bare date, 7 in the format `000` is `007`, and 30 in the format `0
"min"` is 30 minutes. That rule is written once, so the kind of file cannot change the answer.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache, lru_cache, partial
from html import escape, unescape
from typing import Any, NamedTuple

from wu_sched._common.notes import Note
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.model.values import DAY
from wu_sched._planner.reading.cells import Row
from wu_sched._planner.reading.notation.numbers import CURRENCY

EPOCH, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
MILLISECOND, LEAP_DAY = timedelta(milliseconds=1), 60  # of 1900, which only Excel counts
LONGEST_LENGTH = 5 * 365  # days; a larger number in the format h:mm is a moment


def format_parts(number_format: str) -> tuple[str, str]:
    """The letters of a format that stand for parts of a date, and the label that it shows."""
    first = re.sub(r"[_*].|\[(?!\$|[hms]+\])[^\]]*\]", "", number_format.split(";")[0])
    literal = re.compile(rf'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(%|{CURRENCY})')
    letters = re.sub(r"am/pm|[^dmyhs\[]", "", literal.sub("", first).lower())
    return letters, "".join(map("".join, literal.findall(first))).strip(" \xa0()-+")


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


def whole(number: float) -> int | float:
    """The number as an int, if it is one."""
    return int(number) if number % 1 == 0 and abs(number) < 2**53 else number


@lru_cache(maxsize=4096)
def seen_in(number_format: str, epoch: datetime = EPOCH) -> Callable[[Any], Any]:
    """The function that turns a number into what it shows in this format."""
    letters, label = format_parts(number_format)
    if letters:
        return partial(seen_time, letters, epoch)
    if re.fullmatch("00+", number_format):
        return lambda number: number if number % 1 else str(int(number)).zfill(len(number_format))
    return (lambda number: Labelled(whole(number), label)) if label else whole


# Every kind of workbook is opened as a `Book`. Most are zip archives, so a small file can unpack to
# a vast one, and the sizes are checked first.
MAX_UNPACKED = 2**30
Span = tuple[int, int, int]  # a merged cell: its column, from 0, and its first and last row, from 1


class Sheet(NamedTuple):
    """The rows of a sheet, as they are shown."""

    rows: Iterator[Row]
    merged: Sequence[Span] = ()
    has_hidden_rows: bool = False


class Book(NamedTuple):
    """A workbook, whose sheets are read when they are asked for."""

    visible: Mapping[str, bool]  # by title
    sheet: Callable[[str], Sheet]
    notes: tuple[Note, ...] = ()


def unzipped(data: bytes, origin: Origin) -> Callable[[str], bytes]:
    """The function that gives a part of an archive, or nothing if there is none of that name."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
        raise origin.error(f"it unpacks to more than {MAX_UNPACKED >> 20} MB, which is the limit.")
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    return cache(lambda name: archive.read(names[name.lower()]) if name.lower() in names else b"")


# The parts of an archive are XML of a very regular kind, in which the elements that we want never
# nest. Patterns find them in a third of the time that a parser takes.
ATTRIBUTE = re.compile(r"""[\s:]([\w-]++)\s*=\s*("[^"]*"|'[^']*')""")


@lru_cache(maxsize=4096)
def attributes(tag: str) -> Mapping[str, str]:
    """The attributes in a tag, without their name spaces."""
    return {name: unescape(value[1:-1]) for name, value in ATTRIBUTE.findall(tag)}


def elements(name: str, xml: str) -> Iterator[tuple[Mapping[str, str], str]]:
    """The attributes of each element of one kind, and all that follows until the next."""
    parts = re.split(rf"<{name}(?=[\s/>])([^>]*)>", xml)
    return zip(map(attributes, parts[1::2]), parts[2::2], strict=True)


# Of the libraries for xlsx, calamine is quick but knows neither formats nor errors, and openpyxl
# takes three times as long. So we read the XML ourselves, and the tests compare the result with
# openpyxl's.
#
# A formula's result is stored beside it by the spreadsheet program. A library that writes workbooks
# cannot calculate, so it stores nothing, or stores 0 and asks for a recalculation. Such a cell is
# given its formula as text, which is an error in any column that needs a value.
RUN = re.compile(r"(?s)<rPh.*?</rPh>|<t(?:\s[^>]*)?>([^<]+)")
CELL = re.compile(
    r'(?s)<c(?: r="([A-Z]+)\d+")?(\s[^>]*|/|)>(?:(?<=/>)|<v>([^<]+)</v></c>|(.*?)</c>)'
)
RESULT, FORMULA = re.compile(r"<v(?:\s[^>]*)?>([^<]+)"), re.compile(r"<f\b[^>]*>([^<]*)")
ROW_NUMBER = re.compile(r"[^>]*?\sr=.(\d+)")


def plain_xml(data: bytes) -> str:
    """The text of a part, with no prefixes to its tags and no CDATA."""
    xml = data.decode()
    if "<![CDATA[" in xml:
        xml = re.sub(r"(?s)<!\[CDATA\[(.*?)\]\]>", lambda m: escape(m[1]), xml)
    return re.sub(r"(</?)\w+:", r"\1", xml) if re.search(r"<\w+:", xml[:200]) else xml


def text_in(xml: str) -> str | None:
    """A string of the workbook, which may be in several runs."""
    text = unescape("".join(RUN.findall(xml)))
    if "_x" in text:
        return re.sub("_x(00[0-9A-F]{2})_", lambda m: chr(int(m[1], 16)), text)
    return text or None


@cache
def column_number(letters: str) -> int:
    """The position of a column, from 0."""
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters[::-1][:3])) - 1


class Xlsx:
    """The parts of an xlsx file."""

    def __init__(self, part: Callable[[str], bytes]) -> None:
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        self.xml = cache(lambda name: plain_xml(part(name[1:] if name[0] == "/" else f"xl/{name}")))
        book, styles = self.xml("workbook.xml"), self.xml("styles.xml").partition("<dxfs")[0]
        self.is_stale = re.search(r"fullCalcOnLoad=.(1|true)", book)
        epoch = EPOCH_1904 if re.search(r"date1904=.(1|true)", book) else EPOCH
        own = {int(e["numFmtId"]): e["formatCode"] for e, _ in elements("numFmt", styles)}
        codes, styles = BUILTIN_FORMATS | own, styles.partition("<cellXfs")[2]
        used = (int(e.get("numFmtId", 0)) for e, _ in elements("xf", styles))
        self.styles = {str(k): seen_in(codes.get(code, ""), epoch) for k, code in enumerate(used)}
        self.readers = lru_cache(4096)(self.reader)
        self.strings = [text_in(text) for _, text in elements("si", self.xml("sharedStrings.xml"))]
        links = elements("Relationship", self.xml("_rels/workbook.xml.rels"))
        paths = {e["Id"]: e["Target"] for e, _ in links if e["Type"].endswith("/worksheet")}
        sheets = [e for e, _ in elements("sheet", book) if e["id"] in paths]
        self.paths = {e["name"]: paths[e["id"]] for e in sheets}
        self.visible = {e["name"]: e.get("state", "visible") == "visible" for e in sheets}

    def reader(self, tag: str) -> Callable[[str], Any]:
        """The function that gives what the cells with these attributes show for their value."""
        kind = attributes(tag).get("t", "n")
        seen = self.styles.get(attributes(tag).get("s", "0"), whole)
        return {
            "n": lambda text: seen(float(text)),
            "d": lambda text: seen((datetime.fromisoformat(text) - EPOCH) / DAY),
            "s": lambda text: self.strings[int(text)],
            "b": lambda text: text in ("1", "true"),
        }.get(kind, unescape)

    def content(self, tag: str, xml: str) -> Any:
        """What a cell shows that holds a formula, its own text, or nothing."""
        kind, text = attributes(tag).get("t", "n"), "".join(RESULT.findall(xml))
        is_unsaved = (not text and kind != "str") or (text == "0" and kind == "n" and self.is_stale)
        if is_unsaved and (formula := FORMULA.search(xml)):
            return f"={unescape(formula[1])}"
        return self.readers(tag)(text) if text else text_in(xml)

    def rows(self, xml: str) -> Iterator[Row]:
        """The rows of a sheet. A row or a cell that does not say where it is follows the last."""
        number = 0
        for row in xml.partition("</sheetData")[0].split("<row")[1:]:
            given = ROW_NUMBER.match(row)
            number, cells = int(given[1]) if given else number + 1, list[Any]()
            for letters, tag, text, rest in CELL.findall(row):
                letters = letters or attributes(tag).get("r", "").rstrip("0123456789")
                if (gap := column_number(letters) - len(cells)) > 0:
                    cells += [None] * gap
                cells.append(self.readers(tag)(text) if text else self.content(tag, rest))
            yield number, cells

    def sheet(self, title: str) -> Sheet:
        """A sheet by its title."""
        xml = self.xml(self.paths[title])
        merged = re.findall(r"mergeCell ref=.([A-Z]+)(\d+):[A-Z]+(\d+)", xml)
        spans = [(column_number(letters), int(top), int(end)) for letters, top, end in merged]
        hidden = "hidden=" in xml and re.search(r"<row [^<>]*hidden=.(1|true)", xml)
        return Sheet(self.rows(xml), spans, bool(hidden))
