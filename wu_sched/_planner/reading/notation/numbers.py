"""Numbers in text, read exactly, and the evidence in a table on how it writes them.

`1,234` is either of two numbers, and `03/04/2026` either of two days. A cell with only one reading
is a witness, which decides for the others.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from wu_sched._common.notes import Note, note, option
from wu_sched._common.text import shown
from wu_sched._planner.model.values import Number, decimal_if_possible, exact, simplest
from wu_sched._planner.options import Options
from wu_sched._planner.reading.cells import SAMPLE, TIME_FIELDS, CellError, Column, texts

LONGEST_NUMBER = 100  # characters


def grammar(point: str, thousands: str) -> re.Pattern[str]:
    """Unsigned numbers with the decimal mark `point`.

    Thousands are strict: their first group does not begin with 0 and their last has three
    digits. So most texts fit only one grammar, and `16.03.2026` fits neither.
    """
    gap = rf"[{thousands}'’ \xa0\u2009\u202f]"
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>{gap})(?:\d{{2,3}}(?P=gap))*\d{{3}}"
    tail = rf"(?:[{point}](?P<part>\d+))?(?P<power>[eE][-+]?\d{{1,3}})?"
    return re.compile(rf"(?=[{point}]?\d)(?P<whole>\d*|{grouped}){tail}")


GRAMMARS = {".": grammar(".", ","), ",": grammar(",", ".")}


def are_printed_floats(values: Sequence[Any]) -> bool:
    """Whether these numbers, read from text, were floats, as which they lose under a millionth.

    A program that writes a float as text leaves its mark: 16 digits or more, which are just those
    of the nearest float. A column with such a cell held floats before it was saved, and is read as
    floats again. So a data frame and its CSV file give one answer. If any long number is not a
    float's, or would lose what may be a microsecond of a time stamp, all stay exact.
    """
    if not {Decimal} <= set(map(type, values)) <= {Decimal, int}:
        return False
    has_proof = False
    for value in (value for value in values if len(str(value)) > 16):
        if (digits := len(Decimal(value).normalize().as_tuple().digits)) > 15:
            is_printed = digits <= 21 and Decimal(f"{float(value):.{digits}g}") == value
            if not is_printed or abs(exact(float(value)) - value) >= 1e-6:
                return False
            has_proof |= type(value) is Decimal
    return has_proof


CURRENCY = (
    r"(?:(?:US|[ACR])?[$¢£¥\u20a0-\u20c0]|USD|EUR|GBP|CHF|RUB|JPY|CNY|INR|CAD|AUD|PLN|SEK|NOK|DKK"
    r"|CZK|BRL|UAH|zł|Kč|kr\.?|руб\.?|р\.?|грн\.?)"
)
AMOUNT = re.compile(
    rf"(?P<sign>[-−–+(]?)\s*(?P<before>{CURRENCY})?\s*(?P<inner>[-−–]?)"
    rf"(?P<digits>[\d.,](?:.*\d)?)\s*(?P<after>{CURRENCY})?(?P<close>\)?)",
    re.IGNORECASE,
)


def readings(text: str) -> dict[str, Number]:
    """The value of an amount under each decimal mark that fits it. Brackets are a minus."""
    amount = AMOUNT.fullmatch(text) if len(text) <= LONGEST_NUMBER else None
    if not amount or (amount["sign"] == "(") != bool(amount["close"]):
        return {}
    sign = "-" if amount["sign"].strip("+") or amount["inner"] else ""
    values = {}
    for mark, pattern in GRAMMARS.items():
        if m := pattern.fullmatch(amount["digits"]):
            whole = m["whole"].replace(m["gap"], "") if m["gap"] else m["whole"]
            values[mark] = simplest(Decimal(f"{sign}{whole}.{m['part'] or ''}{m['power'] or ''}"))
    return values


SAME_MONEY = {"usd": "$", "us$": "$", "eur": "€", "gbp": "£", "jpy": "¥", "inr": "₹", "pln": "zł"}
SAME_MONEY |= {"rub": "₽", "руб": "₽", "р": "₽", "uah": "₴", "грн": "₴", "czk": "kč"}


def currency(text: str) -> str:
    """The currency of an amount, or nothing."""
    amount = AMOUNT.fullmatch(text)
    mark = (amount["before"] or amount["after"] or "").casefold().rstrip(".") if amount else ""
    return SAME_MONEY.get(mark, mark)


RATIO = re.compile(r"(-?)(?:(\d{1,40}) )?(0|[1-9]\d{0,40})/([1-9]\d{0,40})")
DASH = re.compile(rf"(?i){CURRENCY}\s*[-–—]\s*(\?\?)?|[-–—]\s*{CURRENCY}")


def ratio(text: str) -> Number | None:
    """The value of a fraction, or of an accountant's zero."""
    if m := RATIO.fullmatch(text):
        return simplest(int(f"{m[1]}1") * (int(m[2] or 0) + Fraction(int(m[3]), int(m[4]))))
    return 0 if DASH.fullmatch(text) else None


def without_unit(text: str) -> str:
    """An amount without the word that follows it."""
    return re.sub(r"\s?[^\W\d]{1,10}$", "", text)


def witnessed_marks(columns: Iterable[Column]) -> set[str]:
    """The decimal marks that some cell of these columns must be using."""
    texts = {text for column in columns for text in column.texts() if "." in text or "," in text}
    found = (readings(without_unit(text)) for text in texts)
    return {mark for values in found if len(values) == 1 for mark in values}


DAY_AND_MONTH = re.compile(r"(?<![\d:./-])(\d\d?)([-./]) ?(\d\d?)\2")
AN_ORDER = note("say the order", option("day-first"), option("month-first"))
A_MARK = note("name the mark", option("decimal", "."), option("decimal", ","))


@dataclass(frozen=True, eq=False)
class Spelling:
    """How a table writes its numbers and dates."""

    columns: Sequence[Column]
    options: Options
    english: str = "."  # the marks that this kind of source uses as English does
    habits: Options | None = None  # of the jobs that this table goes with, as a last resort
    headers: Sequence[str] = ()  # of all the columns
    others: Sequence[Column] = ()  # the first cells of unused ones, whose dates are witnesses too

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the table shows."""
        return witnessed_marks(self.columns)

    @cached_property
    def orders(self) -> dict[bool | str, str]:
        """A date that must have the day first (True), one that must not, and one with dots."""
        found, others = self._orders_in(self.columns), self._orders_in(self.others)
        is_open = not found.keys() & {True, False, "."}
        return others if is_open and len(others.keys() & {True, False}) == 1 else found

    def _orders_in(self, columns: Iterable[Column]) -> dict[bool | str, str]:
        found: dict[bool | str, str] = {}
        for column in columns:
            first = texts(column.cells[:SAMPLE])
            if column.field not in TIME_FIELDS and not any(map(DAY_AND_MONTH.search, first)):
                continue
            days = {text.partition(":")[0]: text for text in reversed([*column.texts()])}
            for m in filter(None, map(DAY_AND_MONTH.search, reversed(days.values()))):
                a, b = int(m[1]) > 12, int(m[3]) > 12
                found.setdefault(a if a != b else m[2], m.string)
        return found

    def usual_order(self) -> bool | None:
        """Whether the day comes first, if anything says so."""
        if self.options.day_first is not None:
            return self.options.day_first
        if witnessed := [order for order in (True, False) if order in self.orders]:
            return witnessed[0]
        habit = self.habits.day_first if self.habits else None
        return True if habit is None and "." in self.orders else habit

    def learnt_order(self) -> bool | None:
        """The same for the tables that go with this one, if any date has raised the question."""
        return self.usual_order() if "orders" in vars(self) else self.options.day_first

    def day_first(self, m: re.Match[str], notes: list[Note]) -> bool:
        """Whether the day comes before the month in a date in figures.

        Any date with a part above 12 decides for all. With no such witness, dots mean day first, as
        they do wherever they are used. Slashes and hyphens mean nothing, and the user must say.
        """
        if self.options.day_first is not None:
            return self.options.day_first
        witnesses = [self.orders[order] for order in (True, False) if order in self.orders]
        if len(witnesses) == 2:
            both = f"{shown(witnesses[0])} has the day first and {shown(witnesses[1])} the month"
            raise CellError(f"cannot be read: {both}.", note("one order"))
        if witnesses or (self.habits and self.habits.day_first is not None):
            return bool(self.usual_order())
        if m["mark"] != ".":
            raise CellError("is ambiguous: day and month cannot be told apart.", AN_ORDER)
        notes.append(note("day first", option("month-first"), text=m[0]))
        return True


BEYOND_DOUBT = re.compile(r"-?(?:\d{1,40}[.,](?:\d{1,2}|\d{4,40})|(?:0|\d{4,40})[.,]\d{3})")


class NumberReader:
    """Reads the numbers in the text of one column."""

    def __init__(self, spelling: Spelling, column: Column, notes: list[Note]) -> None:
        self.spelling, self.column, self.notes = spelling, column, notes
        self.currency = ""
        self.noted: set[str] = set()

    def __call__(self, text: str) -> Number | None:
        """The number that `text` spells, or None if it is something else."""
        chosen = self.spelling.options.decimal
        if BEYOND_DOUBT.fullmatch(text) and (chosen is None or chosen in text):
            return simplest(Decimal(text.replace(",", ".")))
        if text.endswith("%") and text.count("%") == 1 and self.column.field in ("weight", ""):
            share = self(text[:-1].rstrip())
            return None if share is None else decimal_if_possible(Fraction(share) / 100)
        if not (values := readings(text)):
            if (value := ratio(text)) and " " not in text:
                self.tell(note("ratio", text=text))
            return value
        self.check_currency(currency(text))
        if chosen and chosen not in values:
            raise CellError(f"is not a number with the decimal mark {chosen!r}.")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        return values[chosen or self.settle(text, values)]

    def tell(self, assumed: Note) -> None:
        """Say what was assumed, once for each topic."""
        if assumed.topic not in self.noted:
            self.noted.add(assumed.topic)
            self.notes.append(assumed)

    def check_currency(self, found: str) -> None:
        """Amounts in two currencies cannot be compared."""
        self.currency = self.currency or found
        if found not in ("", self.currency):
            fault = f"is not in {self.currency}, as the amounts above it are."
            raise CellError(fault, note("one currency"))

    @cached_property
    def own_marks(self) -> set[str]:
        """The decimal marks that this column shows."""
        return witnessed_marks([self.column])

    def conventional(self, text: str) -> str | None:
        """The decimal mark by custom: that of English, or that money has no three decimals."""
        used, other = (",", ".") if "," in text else (".", ",")
        if used in self.spelling.english:
            return "."
        habits = self.spelling.habits
        return other if currency(text) else habits.decimal if habits else None

    def settle(self, text: str, values: dict[str, Number]) -> str:
        """The decimal mark of a cell that has two readings."""
        marks = self.own_marks or self.spelling.marks
        mark = next(iter(marks)) if marks else self.conventional(text)
        if mark is None or len(marks) > 1:
            raise CellError(f"may be {values['.']} or {values[',']}.", A_MARK)
        if not (self.own_marks and mark in text) and "decimal" not in self.noted:
            kind = "decimal mark" if mark in text else "thousands mark"
            other = option("decimal", "," if mark == "." else ".")
            self.tell(note(kind, other, topic="decimal", text=text))
        return mark
