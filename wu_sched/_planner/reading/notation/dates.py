"""Dates.

This page reads `16.03.2026 08:00` and `Mon Mar 16 2026 08:00:00 GMT+0100 (CET)`. Two things need
care: `03/04/2026` is in March or in April, and a time near a clock change may happen twice or not
at all.

Every spelling takes one road. The time of day and its zone are cut out of the text, and what is
left is the day.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.reading.cells import CellError, Refusal
from wu_sched._planner.reading.notation.numbers import LONGEST_NUMBER

# An offset is believed where it stands alone or after `UTC` or `GMT`, and a zone's name beside it
# is then only a comment. `CET+1` is another matter: to some it means one hour ahead of UTC, to
# others two, and to POSIX one behind.
HALF = r"\s?([AaPp])(?:\.?[Mm])?\b\.?"
TIME = re.compile(
    rf"(?<![\d:.])(\d\d?)(?=:\d|h\d\d|\s?[AaPp]\.?[Mm]\b)(?:[:h](\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?)?"
    rf"(?:{HALF})?(\s*(?:[Zz]\b|UTC?|GMT))?"
    r"(?:(?(6)\s*|(?:\s+(?:[A-Z]{3,5}\s+(?=[-+]\d\d:?\d\d))?)?)([-+−](?(6)\s?)\d\d?(?::?\d\d)?)(?!\d)"
    r"(?:\s*[(\[].*[)\]]|\s[A-Z]{3,5}\b)?)?"
)
NO_COLONS = re.compile(
    r"((?:.*\d[-./] ?\d\d?[-./] ?\d+\.?|.*[^\W\d].* \d{4})(?:T|,? (?:at |klo |kl\.? )?))"
    r"(\d\d|\d(?=\.))(?:\.?(\d\d)(?:\.?(\d\d))?)?h?([Zz+-].*| ?[AaPp]\.?[Mm]\b.*| UTC.*| GMT.*)?"
)


@lru_cache(maxsize=256)
def fixed_zone(offset: str) -> tzinfo:
    """The zone of an offset such as +3, -0700 or +05:30."""
    digits = re.sub(r"\D", "", offset)
    hours, minutes = (digits, "0") if len(digits) < 3 else (digits[:-2], digits[-2:])
    if int(hours) > (14 if offset[0] == "+" else 11) or int(minutes) > 59:
        raise ValueError(f"no zone has the offset {offset}")
    sign = 1 if offset[0] == "+" else -1
    return timezone(sign * timedelta(hours=int(hours), minutes=int(minutes)))


def standard_moment(text: str) -> str:
    """A date that ends in 14, 9.15, 143015 or (GMT+1), with that written in the usual way."""
    text = re.sub(r"(?<=[\dMm]) ?\(((?:UTC|GMT)[-+−\d: ]*)\)$", r" \1", text).removesuffix(" Uhr")
    if m := NO_COLONS.fullmatch(text):
        return f"{m[1]}{m[2]}:{m[3] or '00'}:{m[4] or '00'}{m[5] or ''}"
    return text


def time_of_day(m: re.Match[str]) -> tuple[time, bool]:
    """The time that matched, and whether it is 24:00, which belongs to the next day."""
    hours, minutes, seconds, fraction, half, utc, offset = m.groups("")
    hour, micro = int(hours), int(fraction[:6].ljust(6, "0"))
    if half and (hour <= 12 or half in "Aa"):
        hour = (hour % 12 + 12 * (half in "Pp")) if hour <= 12 else -1
    rest = int(minutes or 0), int(seconds or 0), micro
    is_end = hour == 24 and not any(rest)
    zone = fixed_zone(offset) if offset else UTC if utc else None
    return time(0 if is_end else hour, *rest, zone), is_end


# A year that comes first is followed by the month, and a month's name says where the month is.
# Otherwise the order of day and month is one decision for the whole table.
WEEKDAY = r"(?:[^\W\d]{2,11}\.?,? )?"
FIGURES = re.compile(
    rf"{WEEKDAY}(?P<a>\d{{4}}|\d\d?)(?P<mark>[-./]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{{4}}|\d\d?)\.?"
)
MONTHS = (
    "jan(?:uary)? feb(?:ruary)? mar(?:ch)? apr(?:il)? may june? july? aug(?:ust)? "
    "sep(?:t|tember)? oct(?:ober)? nov(?:ember)? dec(?:ember)? "
    "янв фев мар апр ма[йя] июн июл авг сен окт ноя дек"
)
MONTH = re.compile(rf"(?i)(?<![^\W\d])(?:({MONTHS.replace(' ', ')|(')}))[а-я]*(?![^\W\d])")
AROUND_MONTH = re.compile(
    rf"(?i){WEEKDAY}(?:(?P<year>\d{{4}})\W*@\W*(?P<day>\d\d?)"
    r"|(?:(?P<before>\d\d?)(?:st|nd|rd|th)?(?: of)?\W*@|@\W*(?P<after>\d\d?)(?:st|nd|rd|th)?\b)"
    r"\W*(?P<last>\d{4}|\d\d))\.?"
)
FILLER = re.compile(r"(?i)\s*(?:г\.|года|г\b|\bat\b|\bв\b|(?<=\d)T(?= |$))")


def worded_day(text: str) -> tuple[str, int, int] | None:
    """The year as written, the month and the day of a date that names its month."""
    month = MONTH.search(text)
    if month and (m := AROUND_MONTH.fullmatch(f"{text[: month.start()]}@{text[month.end() :]}")):
        day = m["day"] or m["before"] or m["after"]
        return m["year"] or m["last"], ((month.lastindex or 1) - 1) % 12 + 1, int(day)
    return None


# What fits none of this goes to `dateutil`, which knows rarer forms. It is slow, and generous: it
# fills in a missing year, and reverses or drops a zone that it does not know. So it is given no
# zones, and we parse twice with different fillers, and accept only what does not depend on them.
def rare_day(text: str) -> date | None:
    """A date in any form that dateutil knows, provided that it is complete."""
    from dateutil.parser import parse

    def refuse_zones(name: str | None, seconds: int | None) -> None:
        if name or seconds is not None:
            raise ValueError(name)

    fillers = datetime(2000, 1, 1, 0), datetime(2004, 3, 2, 1)
    try:
        one, other = (parse(text, default=filler, tzinfos=refuse_zones) for filler in fillers)
    except (ValueError, ArithmeticError):
        return None
    if one.date() != other.date():
        return None
    moment: date = one if one.hour == other.hour else one.date()
    return moment


# A long list has few distinct days, and few distinct hours. So the reader remembers each text
# without its minutes and seconds. When it meets the same hour again, in whatever spelling, it only
# adds those.
ISO_MOMENT = re.compile(
    r"(?:\d{4}-\d\d-\d\d[T ](?!24)\d\d:\d\d(?::\d\d(?:\.\d+)?)?|\d{8}T\d{4,6})(?:Z|[-+]0\d:\d\d)?"
)
ZONE_NAME = re.compile(r"\s*\(?(?!UTC|GMT)[A-Z]{2,5}(?![a-z]).*|\s+\w+/\w.*")
PAST_THE_HOUR = {f"{m:02}": timedelta(minutes=m) for m in range(60)} | {
    f"{m:02}:{s:02}": timedelta(0, 60 * m + s) for m in range(60) for s in range(60)
}
UNSAFE_ZONE = "names its zone by an abbreviation or a name, which cannot be read safely."
A_ZONE = note("name the zone", option("timezone", "Europe/Berlin"))


def iso_moments(texts: Sequence[str]) -> list[date | None] | None:
    """A whole column at once, if it is all in the standard form."""
    with suppress(ValueError):
        if all(map(ISO_MOMENT.fullmatch, texts)):
            return list(map(datetime.fromisoformat, texts))
    return None


class DateReader:
    """Reads dates from text. It asks `day_first` about a date such as 03/04/2026."""

    def __init__(self, day_first: Callable[[re.Match[str]], bool], notes: list[Note]) -> None:
        self.day_first, self.notes = day_first, notes
        self.day = lru_cache(2**16)(self.read_day)
        self.hours: dict[tuple[str, str], datetime] = {}

    def __call__(self, text: str) -> date | None:
        """The date or moment that `text` spells, or None if it is something else."""
        head, _, tail = text.partition(":")
        cut = 5 if tail[2:3] == ":" else 2
        past, key = PAST_THE_HOUR.get(tail[:cut]), (head, tail[cut:])
        if past is not None and (hour := self.hours.get(key)):
            return hour + past
        if not 6 <= len(text) <= LONGEST_NUMBER:
            return None
        try:
            if (past is None or tail[cut:][:1] == ".") and ISO_MOMENT.fullmatch(text):
                return datetime.fromisoformat(text)
            if past is None or text.endswith("r") or "(GMT" in text or "(UTC" in text:
                text = standard_moment(text)
            if not (m := TIME.search(text)):
                return self.day(text)
            moment = self.moment(text[: m.start()], m, text[m.end() :])
        except ValueError as reason:
            raise CellError(f"is not a date: {reason}.") from None
        if moment and past is not None and m.end(1) == len(head) and m[1] != "24" and not m[4]:
            self.hours[key] = moment - past
        return moment

    def moment(self, before: str, m: re.Match[str], after: str) -> datetime | None:
        """The moment whose time of day has matched, on the day that stands around it."""
        if after and before and ZONE_NAME.fullmatch(after) and self.day(before):
            form = f"%Y-%m-%d %H:%M{':%S' * (m[0].count(':') - 1)} {after.strip()}"
            as_text = note("pass over the zone", option("date-format", form))
            raise CellError(UNSAFE_ZONE, note("write an offset"), as_text)
        day = self.day(f"{before} {after}" if after else before)
        if day is None or isinstance(day, datetime):  # which would be a second time of day
            return None
        clock, is_end = time_of_day(m)
        return datetime.combine(day + timedelta(days=1) if is_end else day, clock)

    def read_day(self, text: str) -> date | None:
        """The date that is left when the time of day has been cut out."""
        text = " ".join(FILLER.sub("", text).split()).strip(" ,:@-")
        if m := FIGURES.fullmatch(text):
            a, b, c = int(m["a"]), int(m["b"]), int(m["c"])
            if len(m["a"]) == 4:
                return date(a, b, c)
            month, day = (b, a) if a == b or self.day_first(m) else (a, b)
            return date(self.year(m["c"], text), month, day)
        if parts := worded_day(text):
            with suppress(ValueError):  # 45-Mar-12 has its year first
                return date(self.year(parts[0], text), *parts[1:])
        return rare_day(text) if MONTH.search(text) else None

    def year(self, digits: str, text: str) -> int:
        """A year, which may lack its century."""
        if len(digits) == 4:
            return int(digits)
        year = int(digits) + (2000 if int(digits) < 69 else 1900)
        tell, kind = (doubt, "old year") if year < 2000 else (note, "year")
        self.notes.append(tell(kind, text=text, year=year))
        return year


# The option `date_format` is for what cannot be recognised, such as `0830` or `20260316`. Without a
# day it gives a time of day, and without an hour a bare date.
def by_format(text: str, form: str) -> date | timedelta | None:
    """The value of `text` in a format of `strptime`, or None if it has another form."""
    has_day, has_hour = re.search("%[djx]", form), re.search("%[HIX]", form)
    if not (re.search("%[Yyx]", form) if has_day else has_hour) or "%Z" in form:
        raise InputError(
            "date_format (--date-format) needs a day with its year, or an hour, and no zone name: "
            f"such as %Y%m%d or %H%M, not {shown(form)}."
        )
    if text.isdecimal():  # a number has lost its leading zeros
        text = text.zfill(len(datetime(2000, 1, 1).strftime(form)))
    try:
        moment = datetime.strptime(text, form)
    except (ValueError, re.error):
        return timedelta(days=1) if text == "2400" and not has_day else None
    if not has_day:
        return moment.replace(tzinfo=None) - datetime(1900, 1, 1)
    return moment if has_hour else moment.date()


# A clock time with no offset is placed in the zone that the user names. In the hour that the clocks
# skip or repeat, that has no single answer. Python shows this by giving the two values of `fold`
# different offsets.
def named_zone(zone: Any) -> tzinfo | None:
    """The zone that the option `timezone` names."""
    zone = getattr(zone, "zone", None) or zone  # a zone of pytz is wrong when attached to a time
    if zone is None or isinstance(zone, tzinfo):
        return zone
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(zone)
    except (KeyError, ValueError, OSError, TypeError):
        raise Refusal(f"The time zone {shown(zone)} is unknown.", A_ZONE) from None


def in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """The moment on the clocks of `zone`."""
    if moment.tzinfo:
        return moment.astimezone(zone)
    moment = moment.replace(tzinfo=zone)
    if moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():
        raise CellError(f"is skipped or repeated by a clock change in {zone}. Add its offset.")
    return moment
