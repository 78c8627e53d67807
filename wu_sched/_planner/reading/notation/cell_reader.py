"""From the cells of a column to numbers, durations, dates, names and flags."""

import math
import numbers
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from wu_sched._common.kinds import BREAKS, FREE, ONE_PIECE
from wu_sched._common.notes import Note, doubt, note
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.model.values import (
    Values,
    decimal_if_possible,
    exact,
    is_usable,
    packed,
    plain_array,
)
from wu_sched._planner.options import Options
from wu_sched._planner.reading.cells import (
    DASHES,
    SAMPLE,
    TIME_FIELDS,
    WORK,
    CellError,
    Cells,
    Column,
    attempt,
    is_blank,
    is_missing,
)
from wu_sched._planner.reading.notation.dates import DateReader, by_format
from wu_sched._planner.reading.notation.durations import (
    UNITS,
    WORKING_DAYS,
    days_in,
    read_clock,
    read_duration,
    unit_of,
    units_of_work,
)
from wu_sched._planner.reading.notation.headers import OTHER_UNITS, has_upper_bound, heading
from wu_sched._planner.reading.notation.numbers import (
    CURRENCY,
    LONGEST_NUMBER,
    NumberReader,
    Spelling,
    currency,
)

STANDARD = {str, int, bool, Fraction, datetime, date, timedelta, time, type(None)}


def native(cell: Any) -> Any:
    """The cell as a value of the standard library, or None if it is missing."""
    if type(cell) in STANDARD:
        return cell
    if type(cell).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(cell, np.datetime64 | np.timedelta64):
        unit = np.datetime_data(cell.dtype)[0]
        if unit in ("Y", "M", "generic") and not np.isnat(cell):
            raise CellError("has no unit of fixed length.")
        value = (cell if unit == "D" else cell.astype(f"{cell.dtype.kind}8[us]")).item()
        if isinstance(value, int):
            raise OverflowError
        return value
    if hasattr(cell, "to_pydatetime"):
        return cell.to_pydatetime(warn=False)
    if hasattr(cell, "to_pytimedelta"):
        return cell.round("us").to_pytimedelta()
    if isinstance(cell, float | np.floating):
        return None if math.isnan(cell) else float(str(cell))  # so that a float32's 0.1 stays 0.1
    if isinstance(cell, Decimal):
        return None if cell.is_nan() else cell
    if isinstance(cell, np.generic):
        return cell.item()
    return int(cell) if isinstance(cell, numbers.Integral) else cell


GUARDED = re.compile(r"""'(.*)|="(.*)["]""")  # as spreadsheets keep a number as text
RANGE_ENDS = {"release": 0, "start": 0, "due": 1, "end": 1}
PAST_THE_HOUR = re.compile(r":(?:(?<=[T ]\d\d:)|(?<=[T ]\d:))[0-5]\d(:[0-5]\d(?:[.,]\d+)?)?")
FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~"))}  # as typed in East Asia
NUMBERS = (float, Decimal, Fraction)  # and int, but not its subclass bool
LENGTHS = (*NUMBERS, timedelta)
KINDS: dict[str, tuple[type, ...]] = {"weight": NUMBERS} | dict.fromkeys(WORK, LENGTHS)


NOT_A_TIME = "is not a number, a time or a date with its year."


class CellReader:
    """Reads the cells of one column. If they are `work`, a day is as long as a working day."""

    def __init__(self, spelling: Spelling, column: Column, work: bool = False) -> None:
        self.column, self.format = column, spelling.options.date_format
        self.kinds = KINDS.get(column.field, (date, *LENGTHS))
        self.units = units_of_work(spelling.options.day_length) if work else UNITS
        self.notes: list[Note] = []
        self.days: set[str] = set()  # which sorts of day the durations were in
        self.number = NumberReader(spelling, column, self.notes)
        self.date = DateReader(lambda m: spelling.day_first(m, self.notes), self.notes)
        self.remembered = lru_cache(2**16)(self.read)

    def value(self, cell: Any) -> Any:
        """The value of a cell.

        Text is slow to read, so it is remembered. A long list has many moments but few hours, so
        a moment is remembered on the hour, and its minutes are added.
        """
        if type(cell) is not str or self.format:
            return self.read(cell)
        if cell.isdecimal() and len(cell) < LONGEST_NUMBER:
            return int(cell)
        if "→" not in cell and (past := PAST_THE_HOUR.search(cell)):
            (start, end), zeros = past.span(), ":00:00" if past[1] else ":00"
            if type(hour := self.remembered(f"{cell[:start]}{zeros}{cell[end:]}")) is datetime:
                return hour + (read_clock("0" + past[0]) or timedelta())
        return self.remembered(cell)

    def read(self, cell: Any) -> Any:
        """The same, with nothing remembered."""
        value = cell if type(cell) is str else native(cell)
        if self.format and date in self.kinds:
            value = self.formatted(value, self.format)
        if isinstance(value, str):
            value = self.from_text(value.strip())
        if isinstance(value, datetime) and value.date() == date(1899, 12, 30):
            value = value.time()  # on a database's day 0
        if isinstance(value, time) and value.tzinfo is None:
            value = datetime.combine(date.min, value) - datetime.min
        elif isinstance(value, float | Decimal) and not is_usable(value):
            raise CellError("is not a finite number of a usable size.")
        elif value is None and not isinstance(cell, str):
            raise CellError("is a missing value.")
        if type(value) is int or isinstance(value, self.kinds):
            return value
        raise self.complaint(cell)

    def formatted(self, value: Any, form: str) -> Any:
        """The value in the user's date format, if it has that."""
        text = f"{value:.0f}" if isinstance(value, float) and value % 1 == 0 else str(value).strip()
        if "%H.%M" in form and type(value) in (int, float, Decimal):
            text = f"{value:.2f}"  # 8.30 has lost its last zero
        is_count = text.isdecimal() and not self.column.field
        return value if is_count or (moment := by_format(text, form)) is None else moment

    def from_text(self, text: str) -> Any:
        """The number, or else the date, or else the duration that `text` spells, or None."""
        if not text.isascii():
            text = text.translate(FULL_WIDTH)
        if text[:1] in "'=" and (guarded := GUARDED.fullmatch(text)):
            text = guarded[1] or guarded[2] or ""
        if ":" not in text and (number := self.number(text)) is not None:
            return number
        if self.column.field == "weight":
            return 0 if text in DASHES else None
        if "→" in text and self.column.field in RANGE_ENDS:
            return self.end_of_range(text)
        if date in self.kinds and (moment := self.date(text)):
            return moment
        return self.duration(f"1 {text}" if not self.column.field and unit_of(text) else text)

    def end_of_range(self, text: str) -> Any:
        """The time that this field takes from a range. The end may leave out its day and zone."""
        ends = [end.strip() for end in text.split("→")]
        if len(ends) != 2:
            return None
        self.number.tell(note("range", text=text))
        first, last = map(self.from_text, ends)
        if isinstance(first, date) and not isinstance(last, date):
            last = self.date(f"{first:%Y-%m-%d} {ends[1]}")
        if isinstance(first, datetime) and isinstance(last, datetime):
            last = last.replace(tzinfo=last.tzinfo or first.tzinfo)
        return (first, last)[RANGE_ENDS[self.column.field]]

    def duration(self, text: str) -> timedelta | None:
        """A duration. 1:30 is hours and minutes, unless the header speaks of minutes."""
        minutes = heading(self.column.header).unit in (UNITS["min"], UNITS["s"])
        if self.column.field == "processing" and re.fullmatch(r"\d+:\d\d", text):
            kind = "minutes and seconds" if minutes else "hours and minutes"
            self.number.tell(note(kind, topic="clock", text=text))
        self.days.add(days_in(text))
        return read_duration(text, self.number, self.units, minutes_first=minutes)

    def complaint(self, cell: Any) -> CellError:
        """Why a cell is of no use in this column."""
        if isinstance(cell, str) and cell.startswith("="):
            return CellError("is a formula with no saved result.", note("calculate"))
        if date in self.kinds:
            return CellError(NOT_A_TIME)
        return CellError(f"is not a number{' or a duration' if timedelta in self.kinds else ''}.")


def types_in(values: Values) -> set[type]:
    """The types of the values, unless they are an array of numbers."""
    return set(map(type, values)) if isinstance(values, tuple) else set()


def holds(values: Values, kind: Any) -> bool:
    """Whether any value is of this type."""
    return any(issubclass(found, kind) for found in types_in(values))


class Typed(NamedTuple):
    """The values of a column, which may still be of several kinds."""

    column: Column
    values: Values
    unit: Fraction | None = None  # of the plain numbers among them, in seconds
    other: str = ""  # their unit, if it is not one of time
    days: str = ""  # "days" or "working days", if any value was given in those
    notes: tuple[Note, ...] = ()


def unlabelled(found: Typed, spelling: Spelling) -> Typed:
    """The column with the numbers of its labelled cells as its values.

    The label that a workbook shows beside a number does what a unit in the header would. Numbers in
    different units are brought to one.
    """
    column, numbers = found.column, NumberReader(spelling, found.column, [])
    labels = [*dict.fromkeys(cell.label for cell in column.cells if type(cell) is Labelled)]
    timed = [label for label in labels if unit_of(label) and column.field != "weight"]
    unit = found.unit or next(map(unit_of, timed), None)

    def convert(cell: Any) -> Any:
        if type(cell) is not Labelled:
            return cell
        if cell.label == "%" and column.field not in ("weight", ""):
            raise CellError("is shown as a percentage, which is not a time.")
        if re.fullmatch(f"(?i){CURRENCY}", cell.label):
            numbers.check_currency(currency(f"1 {cell.label}"))
        own = unit_of(cell.label) if cell.label in timed else None
        if own is None or unit is None or own == unit:
            return cell.number
        return decimal_if_possible(Fraction(exact(cell.number)) * own / unit)

    other = next((label for label in labels if label.casefold() in OTHER_UNITS), found.other)
    days = max([found.days, *map(days_in, timed)])
    notes: tuple[Note, ...] = ()
    if len(timed) == 1 and found.unit and unit_of(timed[0]) != found.unit:
        notes = (doubt("label", header=column.header, label=timed[0]),)
    return Typed(column, column.convert(convert), unit, other, days, notes)


def with_colon(cell: Any) -> Any:
    """A number such as 2.45 or 2.3 as the clock reading 2:45 or 2:30."""
    m = re.fullmatch(r"(\d+)[.,](\d\d?)", str(cell).strip())
    return f"{m[1]}:{m[2]:0<2}" if m else cell


def read_column(column: Column, spelling: Spelling, work: bool = False) -> Typed:
    """The checked values of a column."""
    said, days = heading(column.header), ""
    if said.unit and said.unit >= UNITS["day"] and "calendar" not in column.header.lower():
        days = "working days" if WORKING_DAYS.search(column.header) else "days"
    # `Cost min` is not in minutes beside `Cost max`.
    is_least = said.unit == UNITS["min"] and has_upper_bound(column.header, spelling.headers)
    found = Typed(column, column.cells, None if is_least else said.unit, said.other, days)
    if column.origin.source and Labelled in map(type, column.cells):
        found = unlabelled(found, spelling)
    if said.unit and re.search(r"(?i)h[.,]mm|h(ou)?rs?[.,]min|m[.,]ss|ч[.,]мм", column.header):
        found = found._replace(values=list(map(with_colon, found.values)))
    is_formatted = spelling.options.date_format and column.field in TIME_FIELDS
    if not is_formatted and (values := plain_array(found.values)) is not None:
        return found._replace(values=values)
    read = CellReader(spelling, column, work)
    values = packed(column.convert(read.value, found.values))
    other = found.other if found.other and not holds(values, timedelta | date) else ""
    days, notes = max([found.days, *read.days]), (*found.notes, *read.notes)
    return Typed(column, values, found.unit, other, days, notes)


GLANCED = 30  # values


def glance_by_row(cells: Cells, i: int, options: Options) -> dict[int, Any]:
    """The first values of a column by their rows, or none if it is mostly not numbers and times.

    That is enough to choose among columns, and to doubt the choice. It raises no errors and leaves
    no notes.
    """
    first = enumerate(cells.most(i)[:SAMPLE])
    filled = list(islice(((row, cell) for row, cell in first if not is_missing(cell)), GLANCED))
    column = Column("due", "", [cell for _, cell in filled], cells.origin)
    guesses = Options(day_first=True, decimal=".")
    read, values = CellReader(Spelling([column], options, cells.english, guesses), column).value, {}
    for tried, (row, cell) in enumerate(filled, 1):
        if (value := attempt(read, cell.number if type(cell) is Labelled else cell)) is not None:
            values[row] = value
        if tried > 2 * len(values) + 3:
            break
    return values if 2 * len(values) > len(filled) else {}


def glance(cells: Cells, i: int, options: Options) -> list[Any]:
    """The same without the rows."""
    return list(glance_by_row(cells, i, options).values())


def numbers_among(values: Sequence[Any]) -> list[Any]:
    """Those of the values that are plain numbers."""
    return [value for value in values if not isinstance(value, date | timedelta)]


def is_count(values: Sequence[Any]) -> bool:
    """Whether the values only count their rows."""
    return len(values) > 2 and list(values) == list(range(1, len(values) + 1))


def sort_of(values: Sequence[Any]) -> str:
    """Whether values are a "number", a "clock" time, a "day" or a "moment" within a day."""
    sorts = Counter(
        "day" if isinstance(v, date) else "clock" if isinstance(v, timedelta) else "number"
        for v in values
    )
    has_times = any(isinstance(value, datetime) and value.time() != time() for value in values)
    sort = max(sorts, key=sorts.__getitem__, default="")
    return "moment" if sort == "day" and has_times else sort


YES = "1 1.0 true t yes y x ✓ ✔ ☑ ✅ checked required must да д истина + ja wahr oui vrai"
NO = "0 0.0 false f no n - ☐ unchecked optional нет н ложь nein falsch non faux"
FLAGS = {"": False} | dict.fromkeys(YES.split(), True) | dict.fromkeys(NO.split(), False)


def read_text(cell: Any) -> str | None:
    """A cell as text, or None if it is empty."""
    value = cell if type(cell) is str else cell.number if type(cell) is Labelled else native(cell)
    return None if is_blank(value) else str(value)


def read_flag(cell: Any) -> bool:
    """A cell as yes or no."""
    flag = FLAGS.get((read_text(cell) or "").strip().casefold())
    if flag is None:
        raise CellError("is neither yes nor no.")
    return flag


FOR_BREAKS = {*"breaks,break,breaks only,only breaks,at breaks,for breaks,перерывы".split(",")}
ONLY_OF_REQUIRED = {"required", "must", "optional"}


def read_kind(cell: Any, yes: int) -> int:
    """A cell as a kind of job, under a header for which "yes" is that kind. Empty is FREE."""
    text = (read_text(cell) or "").strip().casefold()
    if text in FOR_BREAKS:
        return BREAKS
    if text not in FLAGS or text in ONLY_OF_REQUIRED:
        raise CellError("is not yes, no or breaks.")
    if not text:
        return FREE
    return yes if FLAGS[text] else FREE + ONE_PIECE - yes
