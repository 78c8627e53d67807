"""Units, clock readings and durations, such as `90 min`, `1:30` and `2 working days`.

A unit is an exact number of seconds. Months and years have no fixed length, so they are not units.
"""

import re
from collections.abc import Callable, Mapping
from datetime import timedelta
from fractions import Fraction
from functools import lru_cache

from wu_sched._common.spelling import called
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.values import MICROSECOND, Number
from wu_sched._planner.reading.notation.numbers import LONGEST_NUMBER

UNIT_WORDS: dict[Fraction | int, str] = {
    Fraction(1, 1000): "milliseconds millisecond ms msec мс",
    1: "seconds second s sec secs sekunden segundos с сек секунд секунда секунды секундах",
    60: "minutes minute m min mins minuten minutos м мин минут минута минуты минутах",
    3600: "hours hour h hr hrs stunden horas heures godz uur uren ч час часа часов часы часах",
    86400: "days day d tage días dias jours dni dagen д дн день дня дней дни днях сут сутки "
    "суток wd",
    604800: "weeks week wk wks wochen semanas semaines нед недели недель неделя неделях",
}
UNITS = {word: Fraction(unit) for unit, words in UNIT_WORDS.items() for word in words.split()}
WORKING_DAYS = re.compile(
    r"(?i)(?<![^\W\d_])(?:(?:work(?:ing)?|business|man|person)[ _-]?days?|wd"
    r"|(?:раб(?:оч[а-я]+)?|чел(?:овеко)?)[ ./-]*(?:день|дн[а-я]*))(?![^\W_])"
)


def unit_name(unit: Fraction) -> str:
    """The English name of a unit, in the plural."""
    return UNIT_WORDS[unit].split()[0]


def unit_of(word: str) -> Fraction | None:
    """The unit of time that a word stands for, if any."""
    return UNITS.get(WORKING_DAYS.sub("wd", word[:40]).casefold().strip(" ."))


def named_unit(name: str | None) -> Fraction | None:
    """The unit that the option `unit` names."""
    if (unit := unit_of(str(name))) or name is None:
        return unit
    units = "ms, s, min, h, days, working days or weeks"
    raise InputError(f"{called('unit')} must be {units}, not {shown(name)}.")


def to_timedelta(amount: Number, unit: Fraction) -> timedelta:
    """So many units, to the nearest microsecond."""
    top, bottom = amount.as_integer_ratio()
    top, bottom = top * unit.numerator * 10**6, bottom * unit.denominator
    return MICROSECOND * ((2 * top + bottom) // (2 * bottom))


def in_units(length: timedelta, unit: Fraction) -> Fraction:
    """A duration as an exact number of units."""
    return Fraction(length // MICROSECOND, 10**6) / unit


CLOCK = re.compile(r"(?i)(\d+)(?:[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)?\s?(?:([ap])\.?m?\.?)?")
FINAL_CLOCK = re.compile(r"(?<![\d:.,])\d+:[\d:.,]+$|^\d+h\d\d$|^[\d:]+\s?[ap]\.?m\.?$")
TERM = re.compile(r"([.,]?\d[\d.,/\s]*?)\s*([^\W\d]+)\.?,?\s*")
ISO_DURATION = re.compile(r"p(\d+d)?(?:t((?:[\d.]+[hms])+))?")


@lru_cache(maxsize=4096)
def read_clock(text: str) -> timedelta | None:
    """A reading such as 26:00, 8:05:30.5, 1h30 or 2:30 pm. A time of day counts from midnight."""
    if not (m := CLOCK.fullmatch(text)):
        return None
    hours, half = int(m[1]), (m[4] or "").lower()
    if half and hours > (12 if half == "a" else 23):
        return None
    hours = hours % 12 + 12 * (half == "p") if half else hours
    seconds = float((m[3] or "0")[:9].replace(",", "."))  # cut, so that 59.9999999 ends no day
    return timedelta(hours=hours, minutes=int(m[2] or 0), seconds=seconds)


def standard_duration(text: str) -> str:
    """Rewrite the rarer forms (PT90M, 1w, 1-02:00:00, 1:30 h) as the usual ones."""
    if m := ISO_DURATION.fullmatch(text):
        return "".join(m.groups(""))
    text = re.sub(r"(?<=\d)w\b", "wk", WORKING_DAYS.sub("wd", text)).removesuffix("?")
    text = re.sub(r"^(\d+)-(?=\d\d:\d\d:\d\d$)", r"\1 d ", text)
    return re.sub(r"^(\d+:\d\d) ?(h|hrs?|hours|ч)$", r"\1:00", text)


def read_duration(
    text: str,
    read_number: Callable[[str], Number | None],
    units: Mapping[str, Fraction] = UNITS,
    *,
    minutes_first: bool = False,
) -> timedelta | None:
    """The duration in amounts with units, a clock reading, or both, as in `2 days 01:30:00`."""
    if len(text) > LONGEST_NUMBER:
        return None
    sign = -1 if re.match(r"-[\d.,:]+ ?\D*$", text) else 1  # "-1 day, 23:00:00" is not -47 h
    text, total = standard_duration(text.casefold()[sign < 0 :]), timedelta()
    if clock := FINAL_CLOCK.search(text):
        if (length := read_clock(clock[0])) is None:
            return None
        total = length / 60 if minutes_first and re.fullmatch(r"\d+:\d\d", clock[0]) else length
        units = UNITS  # days before a clock reading have 24 hours
    position, end = 0, clock.start() if clock else len(text)
    while position < end:
        term = TERM.match(text, position, end)
        if not term or term[2] not in units or (amount := read_number(term[1])) is None:
            return None
        position, total = term.end(), total + to_timedelta(amount, units[term[2]])
    return sign * total if text else None


def days_in(text: str) -> str:
    """Whether a duration or a unit is in "working days", in "days" or weeks, or in neither."""
    if WORKING_DAYS.search(text):
        return "working days"
    words = re.findall(r"[^\W\d]+", standard_duration(text.lower()))
    has_days = any(UNITS.get(word, 0) >= UNITS["day"] for word in words)
    return "days" if has_days and ":" not in text else ""


def units_of_work(day_length: object) -> Mapping[str, Fraction]:
    """The units, with a day of `day_length`, which may be plain hours, and a week of five such."""
    if day_length is None:
        return UNITS
    text = re.sub(r"^[\d.]+$", r"\g<0> h", str(day_length).strip().replace(",", "."))
    try:
        length = read_duration(text, Fraction)
    except (ValueError, ArithmeticError):
        length = None
    length = day_length if isinstance(day_length, timedelta) else length
    if not length or not timedelta() < length <= timedelta(days=1):
        form = f"{called('day_length')} must be a time such as 8h, up to 24h"
        raise InputError(f"{form}, not {shown(day_length)}.")
    day = in_units(length, Fraction(1))
    lengths = {UNITS["day"]: day, UNITS["week"]: day * (7 if length.days else 5)}
    return {word: lengths.get(unit, unit) for word, unit in UNITS.items()}
