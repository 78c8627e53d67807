"""The user's values and names as they stand in errors, notes and summaries."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import chain, islice
from typing import Any, NamedTuple


def written(value: Any) -> str:
    """A number, time or duration as text, from which it can be read back exactly."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, Fraction):  # by way of Decimal, since str() refuses very long integers
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")
    if isinstance(value, timedelta):
        hours, rest = divmod(abs(value), timedelta(hours=1))
        return f"{'-' if value.days < 0 else ''}{hours}{str(rest).removeprefix('0')}"
    return str(value)


def spoken(value: Any) -> str:
    """The same for people, without seconds that are zero or the noise at the end of a float."""
    if isinstance(value, datetime) and not (value.second or value.microsecond):
        return value.isoformat(" ", "minutes")
    return f"{value:.15g}" if isinstance(value, float) else written(value)


def as_day(due: Any) -> Any:
    """The day that ends at this time, or else the time."""
    is_midnight = isinstance(due, datetime) and due.time() == time()
    return (
        due.date() - timedelta(days=1) if is_midnight and date.min < due.date() < date.max else due
    )


def spoken_end(end: Any) -> str:
    """The end of an interval. Midnight belongs to the day that it ends, as a due date does."""
    day = as_day(end)
    return spoken(end) if day is end else f"the end of {day}"


def to_minute(moment: Any) -> Any:
    """A date and time, rounded to the minute. Any other value is returned as it is."""
    if not isinstance(moment, datetime) or moment.year == date.max.year:
        return moment
    return (moment + timedelta(seconds=30)).replace(second=0, microsecond=0)


def up_to_minute(moment: Any) -> Any:
    """The same, but rounded up, as for a date that is promised."""
    if not isinstance(moment, datetime) or moment.year == date.max.year:
        return moment
    return to_minute(moment + timedelta(seconds=30, microseconds=-1))


def spoken_length(value: Any) -> str:
    """A length of time for a reader, who might take 23:00:00 for a time of day."""
    if not isinstance(value, timedelta):
        return spoken(value)
    hours, minutes, seconds = map(Decimal, written(abs(value)).split(":"))
    amounts = {"h": hours, "min": minutes, "s": seconds}
    words = [f"{amount.normalize():f} {unit}" for unit, amount in amounts.items() if amount]
    text = " ".join(words) or "0 min"
    return f"-{text}" if value.days < 0 else text


_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def escape(match: re.Match[str]) -> str:
    """A character as Python would write it in a string."""
    return ascii(match[0])[1:-1]


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a name cannot move the cursor."""
    return _CONTROL.sub(escape, text)


def flagged(warnings: Sequence[str], flag: str = "Warning") -> list[str]:
    """Warnings as the lines of a summary."""
    return [f"{flag}: {printable(warning)}" for warning in warnings]


def shown(value: object) -> str:
    """A user's value, cut short and in quotes if it is text, to stand in a sentence."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a very long number"
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:45]}...{text[-10:]}"


def in_columns(rows: Iterable[Sequence[str]], sides: str, widest: int) -> Iterator[str]:
    """Rows as lines, with each column to the side < or >. The first thousand set the widths."""
    first = list(islice(rest := iter(rows), 1000))
    widths = [min(max(map(len, column)), widest) for column in zip(*first, strict=True)]
    for cells in chain(first, rest):
        yield "  ".join(map("{:{}{}}".format, cells, sides, widths)).rstrip()


def how_many(count: int, most: int) -> int:
    """How many items to show: about `most`, but all of them rather than hide only a few."""
    return count if count <= 2 * most else most


class Few(NamedTuple):
    """The first few of some things. It prints as "A, B and 3 more"."""

    words: tuple[str, ...]
    of: int

    def __str__(self) -> str:
        more = self.of - len(self.words)
        words = [*self.words, f"{more:,} more"] if more else self.words
        return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def series(
    items: Sequence[Any], most: int = 8, of: int = 0, word: Callable[[Any], str] = str
) -> Few:
    """The first few items, which may themselves be only some `of` a larger number."""
    count = of or len(items)
    return Few(tuple(map(word, items[: how_many(count, most)])), count)


def listed(values: Iterable[object], most: int = 8) -> str:
    """The first few values as they stand in the user's file, and how many more there are."""
    values = list(values)
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + more


def counted(count: int, noun: str) -> str:
    """So many things."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
