"""Working hours as on a shop's door: `Mon-Thu 8-17, Fri 8-13`, `weekdays 9am to 5pm`.

REWRITES brings other spellings to the plain ones. WORDS then cuts the text into days, stretches of
time, and the words for "closed" and "lunch", of which the rules are made.
"""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import groupby
from statistics import mode
from typing import Any, NamedTuple

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._jobs import InputError
from wu_sched._planner.model.problem import Shift, working_time
from wu_sched._planner.model.values import DAY, MINUTE
from wu_sched._planner.reading.notation.durations import read_clock

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
RUSSIAN = ("пн|пон.*", "вт|вто.*", "ср|сре.*", "чт|чет.*", "пт|пят.*", "сб|суб.*", "вс|вос.*")
REWRITES = {
    r"(\d)-(\d\d)\s*([-–—]|до)\s*(\d\d?)-(\d\d)\b": r"\1:\2-\4:\5",
    r"24\s*/\s*7|24x7": "mon-sun 0-24",
    r"круглосуточно|all day|24 ?(h|hours|часа)\b(?<![-–]24h)(?<![-–]24 h)": "0-24",
    r"weekdays?|(work(ing)?|business) ?days|(по )?будн[а-я]+( дн[а-я]+)?|рабочие дни": "mon-fri",
    r"weekends?|(по )?выходны[емх]": "sat-sun",
    r"daily|every ?day|ежедневно|каждый день|без sat-sun": "mon-sun",
    r"(12 ?)?(noon|midday)": "12pm",
    r"(12 ?)?midnight": "12am",
    r"([ap])\.\s?m\.?": r"\1m",
    r"\s*утра": "am",
    r"\s*(вечера|дня)": "pm",
    r"(?<=[^\W\d])[.:]+|\b(from|on|and|with|с|со|и|в|на)\b|[&/()]": " ",
    r"\s*([-–—−]|\b(to|till?|until|through|thru|до|по)\b)\s*": "-",
}
HOUR = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)?\s?(?:([ap])m?\b|h\b|ч\b|час[а-я]*)?"
WORDS = re.compile(
    rf"[\s,]*(?:(?P<hours>{HOUR}-{HOUR})(?![\d:]|\.\d)\.?"
    r"|(?P<closed>closed|off|выходной|закрыто)\b-?"
    r"|(?P<lunch>lunch( break)?|break|except|кроме|перерыв(\s+обед)?|обед)\b-?"
    r"|(?P<days>[^\W\d]+(?:-(?!closed|off|выходной|закрыто)[^\W\d]+)?)-?)[\s,]*"
)


def weekday(word: str) -> int:
    """The number of a day, from 0 for Monday. It may be shortened while it stays distinct."""
    (day,) = (
        day
        for day, name in enumerate(WEEKDAYS)
        if f"{name}s".startswith(word) or word == f"{name[:3]}s" or re.fullmatch(RUSSIAN[day], word)
    )
    return day


def words_of(group: str) -> Iterator[re.Match[str]]:
    """The words of some text between semicolons."""
    for pattern, plain in REWRITES.items():
        group = re.sub(pattern, plain, group)
    position = 0
    while position < len(group.rstrip()):
        if not (m := WORDS.match(group, position)):
            raise ValueError(group[position:])
        position = m.end()
        yield m


Span = tuple[int, int]  # in minutes from the midnight that begins the day
NOON = 720


def clock_reading(hour: str, minute: str | None, half: str | None) -> tuple[int, bool]:
    """The minutes since midnight, and whether the hour could be one of the afternoon too."""
    if half and not 1 <= int(hour) <= 12:
        raise ValueError(hour)
    length = read_clock(f"{hour}:{minute or '00'}{half or ''}") or timedelta()
    return length // MINUTE, not half and hour[0] != "0" and int(hour) <= 12


def span_of(m: re.Match[str], before: Span | None, notes: list[Note]) -> Span:
    """The stretch of time that matched, which may follow another in its rule.

    `9-5` ends in the afternoon, and so does the `1-5` of `8-12, 1-5`. An hour is open to that
    reading if it is at most 12 and has no leading zero: `22-6` and `06:00-02:00` run through the
    night. `8-8`, `09:00-05:00` and a lone `1-5` are read as they stand, with a question.
    """
    (start, start_open), start_half = clock_reading(*m.group(2, 3, 4)), m[4]
    (end, end_open), end_half = clock_reading(*m.group(5, 6, 7)), m[7]
    if start >= 2 * NOON or end > 2 * NOON:
        raise ValueError(m[0])
    follows = before is not None and start < min(before[0], 7 * 60) and before[1] <= 14 * 60
    starts_later = {"p": start + NOON < end, "a": start > end}.get(end_half, follows and end_open)
    if start_open and start < NOON and starts_later:  # as 1-5pm, 11-7am and 8-12, 1-5 do
        start += NOON
    if end_open and start - NOON < end < start and (start_open or start < NOON or start_half):
        end += NOON
    both_open = start_open and end_open
    is_early = 0 < start < min(end, 5 * 60) and (both_open or follows)
    is_long = (start == end and both_open) or (0 < end < start and 7 * 60 <= start <= NOON)
    if not end_half and end <= NOON and (is_long or (is_early and end < NOON)):
        read = f"{clock(start)}-{clock(end)}"
        later = f"{clock(start + NOON if is_early else start)}-{clock(end + NOON)}"
        notes.append(doubt("twelve hours", text=m["hours"], read=read, later=later))
    return start, end if end > start else end + 2 * NOON


def clock(minutes: int) -> str:
    """A time of day on the 24-hour clock."""
    hours, rest = divmod(minutes if minutes <= 2 * NOON else minutes - 2 * NOON, 60)
    return f"{hours:02}:{rest:02}"


class Rule(NamedTuple):
    """Days, with the stretches that are worked and the pauses within them.

    Without days the hours hold daily, and without hours the days are whole.
    """

    days: list[int]
    spans: list[Span]
    pauses: list[Span]


def rules_of(group: str, notes: list[Note]) -> list[Rule]:
    """The rules in some text between semicolons."""
    words, rules = list(words_of(group)), [Rule([], [], [])]
    days_first, in_lunch = bool(words[0]["days"]), False
    for last, m in zip([None, *words], words, strict=False):
        if last and bool(m["days"]) == days_first != bool(last["days"]):
            rules.append(Rule([], [], []))
            in_lunch = False
        days, spans, pauses = rules[-1]
        if m["days"]:
            first, final = (weekday(m["days"].split("-")[k]) for k in (0, -1))
            days += [(first + k) % 7 for k in range((final - first) % 7 + 1)]
        elif m["hours"]:
            before = spans[0] if spans else (NOON - 1, NOON) if in_lunch else None
            span = span_of(m, before, notes)
            if not in_lunch and minutes_of([span]) <= minutes_of(spans):
                notes.append(doubt("within", text=m["hours"]))
            (pauses if in_lunch else spans).append(span)
        elif m["closed"]:
            pauses.append((0, 4 * NOON))
        else:
            in_lunch = True
    if words[-1]["lunch"] or (rules[1:] and any(not (r.spans or r.pauses) for r in rules)):
        raise ValueError(group)
    return [r if r.spans or r.pauses else r._replace(spans=[(0, 2 * NOON)]) for r in rules]


def minutes_of(spans: Iterable[Span]) -> set[int]:
    """The minutes that some stretches cover."""
    return {minute for span in spans for minute in range(*span)}


def worked(
    rules: Sequence[Rule], overriding: Callable[[set[int], set[int]], Any]
) -> list[set[int]]:
    """The minutes of each day. They may reach past midnight.

    Rules add up. But one for fewer days than another that it overlaps is an exception, as in
    `Mon-Fri 8-17; Fri 8-13`, if `overriding` says so of their minutes. A single lunch at the end of
    the text holds for all the days.
    """
    week: list[set[int]] = [set() for _ in WEEKDAYS]
    widest = [0] * 7  # the most days of any rule for this one
    lunches = [rule for rule in rules if rule.pauses and rule.pauses[0][1] < 4 * NOON]
    for days, spans, _ in sorted(rules, key=lambda rule: -len(rule.days or WEEKDAYS)):
        minutes, count = minutes_of(spans), len(days or WEEKDAYS)
        for day in days or range(7):
            if count < widest[day] and week[day] & minutes and overriding(minutes, week[day]):
                week[day], widest[day] = minutes, count
            else:
                week[day], widest[day] = week[day] | minutes, max(widest[day], count)
    for rule in rules:
        is_general = lunches == [rule] == [rules[-1]] and rule.spans
        for day in range(7) if is_general or not rule.days else rule.days:
            week[day] = week[day] - minutes_of(rule.pauses)
    return week


def stretches(minutes: Iterable[int]) -> list[Span]:
    """The runs of consecutive numbers, none longer than a day."""
    groups = groupby(enumerate(sorted(minutes)), lambda pair: pair[1] - pair[0])
    runs = ([minute for _, minute in run] for _, run in groups)
    return [(n, min(n + 2 * NOON, run[-1] + 1)) for run in runs for n in run[:: 2 * NOON]]


def spelt(week: Sequence[set[int]]) -> str:
    """The week in the plainest form."""
    rules = []
    for minutes, same in groupby(range(7), week.__getitem__):
        names = [WEEKDAYS[day][:3].title() for day in same]
        spans = ",".join(f"{clock(start)}-{clock(end)}" for start, end in stretches(minutes))
        if spans:
            rules.append(f"{names[0]}-{names[-1]} {spans}" if names[1:] else f"{names[0]} {spans}")
    return "; ".join(rules)


def is_no_later(minutes: set[int], usual: set[int]) -> bool:
    """Whether some hours begin or end no later than the usual ones, and so are no evening shift."""
    return min(minutes) <= min(usual) or max(minutes) <= max(usual)


def read_hours(given: Any) -> tuple[list[Shift], list[Note]]:
    """The shifts of a week, and the notes on how they were read.

    Several texts are one. But the answer to a question about a text takes its place.
    """
    text = given
    if isinstance(given, list | tuple) and given and all(isinstance(one, str) for one in given):
        text = given[0]
        for more in given[1:]:
            answers = [way.values[0] for told in read_hours(text)[1] for way in told.ways]
            text = more if more in answers else f"{text}; {more}"
    plain = " ".join(text.casefold().split()) if isinstance(text, str) else ""
    notes: list[Note] = []
    try:
        rules = [
            rule for part in plain.split(";") if part.strip() for rule in rules_of(part, notes)
        ]
    except (ValueError, IndexError):
        rules = []
    if not any(week := worked(rules, is_no_later)):
        raise InputError(
            f"Cannot read the working hours {text!r}. "
            "Write them like 'Mon-Fri 08:00-12:00,13:00-17:00; Sat 09:00-13:00'."
        )
    shifts = [Shift(d, a * MINUTE, b * MINUTE) for d in range(7) for a, b in stretches(week[d])]
    return shifts, [on_hours(shifts), *with_answers(plain, notes), *rule_doubts(rules, week)]


def on_hours(shifts: Sequence[Shift]) -> Note:
    """The note that spells out a week."""
    week: list[set[int]] = [set() for _ in WEEKDAYS]
    for day, start, end in shifts:
        week[day] |= minutes_of([(start // MINUTE, end // MINUTE)])
    return note("hours", week=spelt(week), total=working_time(shifts))


def with_answers(text: str, doubts: list[Note]) -> Iterator[Note]:
    """The questions about single stretches, each with the hours that all of them may have meant."""
    meant = text
    for told in doubts:
        stretch = re.escape(told.values["text"].strip()).replace("\\-", r"\s*(?:\W|to)\s*")
        other = told.values.get("later", f"lunch {told.values['text']}")
        meant = re.sub(rf"(?<![\d:]){stretch}(?![\d:])", other, meant)
    ways = (option("working-hours", meant.title()),) if meant != text else ()
    return (told._replace(options=ways + told.options) for told in doubts)


def rule_doubts(rules: Sequence[Rule], week: Sequence[set[int]]) -> Iterator[Note]:
    """Questions about rules that may be exceptions, or pauses, or be meant for fewer days."""
    named = {day for rule in rules if rule.spans for day in rule.days}
    idle = [
        k
        for k in range(1, len(rules))
        if worked(rules[:k], is_no_later) == worked(rules[: k + 1], is_no_later)
    ]
    if (meant := worked(rules, operator.and_)) != week:
        yield doubt("rules add up", option("working-hours", spelt(meant)))
    elif pauses := [Rule(rules[k].days, [], rules[k].spans) for k in idle if rules[k].spans]:
        if any(meant := worked([*rules, *pauses], is_no_later)):
            yield doubt("idle rule", option("working-hours", spelt(meant)))
    elif 0 < len(named) < 7 and any(rule.spans and not rule.days for rule in rules):
        meant = [minutes if day in named else set() for day, minutes in enumerate(week)]
        yield doubt("rule for all days", option("working-hours", spelt(meant)))


def working_day(week: Sequence[Shift]) -> tuple[timedelta, bool]:
    """The commonest length of a working day, and whether all days have it."""
    days = groupby(week, lambda shift: shift.weekday)
    lengths = [sum((end - start for _, start, end in shifts), timedelta()) for _, shifts in days]
    return min(mode(lengths), DAY), len(set(lengths)) == 1
