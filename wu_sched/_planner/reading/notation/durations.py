"""Units and durations.

This page reads `90 min`, `1:30` and `2 working days`, the forms in which people and programs write
a length of time. Headers, cells and options all use it, so that a unit means the same everywhere.

A unit is an exact number of seconds. Months and years have no fixed length, so they are not units.
"""

import re
from collections.abc import Callable, Mapping
from datetime import timedelta
from fractions import Fraction

from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.values import MICROSECOND, Number
from wu_sched._planner.reading.notation.numbers import LONGEST_NUMBER

UNIT_WORDS: dict[Fraction | int, str] = {
    Fraction(1, 1000): "milliseconds millisecond ms msec мс",
    1: "seconds second s sec secs sekunden segundos с сек секунд секунда секунды секундах",
    60: "minutes minute m min mins minuten minutos м мин минут минута минуты минутах",
    3600: "hours hour h hr hrs stunden horas heures godz uur ч час часа часов часы часах",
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
    raise InputError(f"unit must be ms, s, min, h, days, working days or weeks, not {shown(name)}.")


def to_timedelta(amount: Number, unit: Fraction) -> timedelta:
    """So many units, to the nearest microsecond."""
    top, bottom = amount.as_integer_ratio()
    top, bottom = top * unit.numerator * 10**6, bottom * unit.denominator
    return MICROSECOND * ((2 * top + bottom) // (2 * bottom))


def in_units(length: timedelta, unit: Fraction) -> Fraction:
    """A duration as an exact number of units."""
    return Fraction(length // MICROSECOND, 10**6) / unit


# A duration is a run of amounts with units (`1 h 30 min`), a clock reading (`1:30`), or one after
# the other, which is how Python and pandas print it (`2 days 01:30:00`). A time of day is the
# duration since midnight, so the same code reads `8:00` and `2:30 pm`.
CLOCK = re.compile(r"(?<![\d:.,])(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$")
HALF_DAY = re.compile(r"(0?[1-9]|1[0-2])((?::\d\d){0,2})\s?([ap])\.?m\.?")
TERM = re.compile(r"([.,]?\d[\d.,/\s]*?)\s*([^\W\d]+)\.?,?\s*")
ISO_DURATION = re.compile(r"p(\d+d)?(?:t((?:[\d.]+[hms])+))?")


def standard_duration(text: str) -> str:
    """Rewrite the rarer forms (PT90M, 1h30, 2:30 pm, 1w, 1-02:00:00) as the usual ones."""
    if m := ISO_DURATION.fullmatch(text):
        return "".join(m.groups(""))
    if m := HALF_DAY.fullmatch(text):
        hour = int(m[1]) % 12 + 12 * (m[3] == "p")
        return f"{hour}{m[2]}:00:00"[: len(str(hour)) + 6]
    text = re.sub(r"(?<=\d)w\b", "wk", WORKING_DAYS.sub("wd", text)).removesuffix("?")
    text = re.sub(r"^(\d+)-(?=\d\d:\d\d:\d\d$)", r"\1 d ", text)
    text = re.sub(r"^(\d+:\d\d) ?(h|hrs?|hours|ч)$", r"\1:00", text)
    return re.sub(r"^(\d+)h([0-5]\d)$", r"\1:\2:00", text)


def read_duration(
    text: str,
    read_number: Callable[[str], Number | None],
    units: Mapping[str, Fraction] = UNITS,
    *,
    minutes_first: bool = False,
) -> timedelta | None:
    """The duration that `text` spells, or None if it is something else."""
    if len(text) > LONGEST_NUMBER:
        return None
    sign = -1 if re.match(r"-[\d.,:]+ ?\D*$", text) else 1  # "-1 day, 23:00:00" is not -47 h
    text, total = standard_duration(text.casefold()[sign < 0 :]), timedelta()
    if clock := CLOCK.search(text):
        parts = ("0", clock[1], clock[2]) if minutes_first and not clock[3] else clock.groups("0")
        seconds = float(parts[2].replace(",", "."))
        total = timedelta(hours=int(parts[0]), minutes=int(parts[1]), seconds=seconds)
        units = UNITS  # days before a clock reading have 24 hours
    position, end = 0, clock.start() if clock else len(text)
    while position < end:
        term = TERM.match(text, position, end)
        if not term or term[2] not in units or (amount := read_number(term[1])) is None:
            return None
        position, total = term.end(), total + to_timedelta(amount, units[term[2]])
    return sign * total if text else None


# "2 days" of work may be 48 hours, or two shifts. A day has 24 hours unless the option `day_length`
# says otherwise, and then a week of work has five days.
def days_in(text: str) -> str:
    """Whether a duration or a unit is in "working days", in "days" or weeks, or in neither."""
    if WORKING_DAYS.search(text):
        return "working days"
    words = re.findall(r"[^\W\d]+", standard_duration(text.lower()))
    has_days = any(UNITS.get(word, 0) >= UNITS["day"] for word in words)
    return "days" if has_days and ":" not in text else ""


def units_of_work(day_length: object) -> Mapping[str, Fraction]:
    """The units, with a day as long as the option says. A plain number is hours."""
    if day_length is None:
        return UNITS
    text = re.sub(r"^[\d.]+$", r"\g<0> h", str(day_length).strip().replace(",", "."))
    try:
        length = read_duration(text, Fraction)
    except (ValueError, ArithmeticError):
        length = None
    length = day_length if isinstance(day_length, timedelta) else length
    if not length or not timedelta() < length <= timedelta(days=1):
        form = "day_length (--day-length) must be a time such as 8h, up to 24h"
        raise InputError(f"{form}, not {shown(day_length)}.")
    day = in_units(length, Fraction(1))
    lengths = {UNITS["day"]: day, UNITS["week"]: day * (7 if length.days else 5)}
    return {word: lengths.get(unit, unit) for word, unit in UNITS.items()}
