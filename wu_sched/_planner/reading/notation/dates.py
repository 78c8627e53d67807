"""Dates, such as `16.03.2026 08:00` and `Mon Mar 16 2026 08:00:00 GMT+0100 (CET)`.

Every spelling takes one road. The time of day and its zone are cut out of the text, and what is
left is the day. A year that comes first is followed by the month, and a month's name says where the
month is. Otherwise the order of day and month is one decision for the whole table.
"""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.spelling import called
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.values import DAY
from wu_sched._planner.reading.cells import CellError
from wu_sched._planner.reading.notation.durations import read_clock
from wu_sched._planner.reading.notation.numbers import LONGEST_NUMBER

# An offset is believed where it stands alone or after `UTC` or `GMT`, and a zone's name beside it
# is then only a comment. `CET+1` is another matter: to some it means one hour ahead of UTC, to
# others two, and to POSIX one behind.
TIME = re.compile(
    r"(?<![\d:.])(?P<clock>\d\d?(?=:\d|h\d\d|\s?[AaPp]\.?[Mm]\b)(?:[:h]\d+(?::\d+(?:[.,]\d+)?)?)?"
    r"(?:\s?[AaPp](?:\.?[Mm])?\b\.?)?)(?P<utc>\s*(?:[Zz]\b|UTC?|GMT))?"
    r"(?:(?(utc)\s*|(?:\s+(?:[A-Z]{3,5}\s+(?=[-+]\d\d:?\d\d))?)?)"
    r"(?P<offset>[-+−]\d\d?(?::?\d\d)?)(?!\d)(?:\s*[(\[].*[)\]]|\s[A-Z]{3,5}\b)?)?"
)
NO_COLONS = re.compile(
    r"((?:.*\d[-./] ?\d\d?[-./] ?\d+\.?|.*[^\W\d].* \d{4})(?:T|,? (?:at |klo |kl\.? )?))"
    r"(\d\d|\d(?=\.))(?:\.?(\d\d)(?:\.?(\d\d))?)?h?([Zz+-].*| ?[AaPp]\.?[Mm]\b.*| UTC.*| GMT.*)?"
)


@lru_cache(maxsize=256)  # moments compare faster if they share their zone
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
    if m := NO_COLONS.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\dT)", r"\1-\2-\3", text)):
        return f"{m[1]}{m[2]}:{m[3] or '00'}:{m[4] or '00'}{m[5] or ''}"
    return text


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


ZONE_NAME = re.compile(r"\s*\(?(?!UTC|GMT)[A-Z]{2,5}(?![a-z]).*|\s+\w+/\w.*")
UNSAFE_ZONE = "names its zone by an abbreviation or a name, which cannot be read safely."
A_ZONE = note("name the zone", option("timezone", "Europe/Berlin"))


class DateReader:
    """Reads dates from text. It asks `day_first` about a date such as 03/04/2026."""

    def __init__(self, day_first: Callable[[re.Match[str]], bool], notes: list[Note]) -> None:
        self.day_first, self.notes = day_first, notes

    def __call__(self, text: str) -> date | None:
        """The date or moment that `text` spells, or None if it is something else."""
        if not 6 <= len(text) <= LONGEST_NUMBER:
            return None
        try:
            m = TIME.search(text := standard_moment(text))
            return self.moment(text[: m.start()], m, text[m.end() :]) if m else self.day(text)
        except ValueError as reason:
            raise CellError(f"is not a date: {reason}.") from None

    def moment(self, before: str, m: re.Match[str], after: str) -> datetime | None:
        """The moment whose time of day has matched, on the day that stands around it."""
        if after and before and ZONE_NAME.fullmatch(after) and self.day(before):
            form = f"%Y-%m-%d %H:%M{':%S' * (m[0].count(':') - 1)} {after.strip()}"
            ways = [option("date-format", form)] if by_format(m.string, form) else []
            as_text = note("pass over the zone", *ways)
            raise CellError(UNSAFE_ZONE, note("write an offset"), as_text)
        if (day := self.day(f"{before} {after}")) is None:
            return None
        if (clock := read_clock(m["clock"])) is None or clock > DAY:
            raise ValueError("there is no such time of day")
        zone = fixed_zone(m["offset"]) if m["offset"] else UTC if m["utc"] else None
        return datetime.combine(day, time(), zone) + clock

    def day(self, text: str) -> date | None:
        """The date that is left when the time of day has been cut out."""
        text = " ".join(FILLER.sub("", text).split()).strip(" ,:@-")
        if m := FIGURES.fullmatch(text):
            a, b, c = int(m["a"]), int(m["b"]), int(m["c"])
            if len(m["a"]) == 4:
                return date(a, b, c)
            month_and_day = (b, a) if a == b or self.day_first(m) else (a, b)
            return date(self.year(m["c"], text), *month_and_day)
        month = MONTH.search(text)
        if month and (m := AROUND_MONTH.fullmatch(text.replace(month[0], "@", 1))):
            year, day = m["year"] or m["last"], m["day"] or m["before"] or m["after"]
            return date(self.year(year, text), ((month.lastindex or 1) - 1) % 12 + 1, int(day))
        return None

    def year(self, digits: str, text: str) -> int:
        """A year, which may lack its century."""
        if len(digits) == 4:
            return int(digits)
        year = int(digits) + (2000 if int(digits) < 69 else 1900)
        tell, kind = (doubt, "old year") if year < 2000 else (note, "year")
        self.notes.append(tell(kind, text=text, year=year))
        return year


def by_format(text: str, form: str) -> date | timedelta | None:
    """The value of `text` in a format of `strptime`, or None if it has another form.

    Without a day it gives a time of day, and without an hour a bare date.
    """
    has_day, has_hour = re.search("%[djx]", form), re.search("%[HIX]", form)
    if not (re.search("%[Yyx]", form) if has_day else has_hour) or "%Z" in form:
        raise InputError(
            f"{called('date_format')} needs a day with its year, or an hour, and no zone name: "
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


def named_zone(zone: Any) -> tzinfo | None:
    """The zone that the option `timezone` names."""
    zone = getattr(zone, "zone", None) or zone  # a zone of pytz is wrong when attached to a time
    if zone is None or isinstance(zone, tzinfo):
        return zone
    from zoneinfo import ZoneInfo

    try:
        offset = re.fullmatch(r"UTC([-+]\d\d:\d\d)", str(zone))
        return fixed_zone(offset[1]) if offset else ZoneInfo(zone)
    except (KeyError, ValueError, OSError, TypeError):
        fault = f"The time zone {shown(zone)} is unknown. Write it like Europe/Berlin."
        raise InputError(fault) from None


def in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """The moment on the clocks of `zone`. In an hour that they skip or repeat, `fold` matters."""
    if moment.tzinfo:
        return moment.astimezone(zone)
    moment = moment.replace(tzinfo=zone)
    if moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():
        raise CellError(f"is skipped or repeated by a clock change in {zone}. Add its offset.")
    return moment
