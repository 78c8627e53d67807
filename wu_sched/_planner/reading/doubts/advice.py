"""Trying the advice.

An option that a message names must work. So the first rows are read again with each, and those that
fail are dropped. That lets the earlier steps be generous: they offer every column that could be
meant, and need no rule for which would do.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wu_sched._common.notes import Note, Option
from wu_sched._jobs import InputError
from wu_sched._planner.model.source import Options
from wu_sched._planner.reading.cells import HEAD, Refusal
from wu_sched._planner.reading.choosing.rows import AllIncomplete
from wu_sched._planner.reading.fields.table import Table
from wu_sched._planner.reading.request import FORMS, joined

# Only the options that say how cells are read need a trial. Those that choose rows or a sheet are
# made from what the file holds.
ORDER_FLAGS = {"day-first": True, "month-first": False}
TRIED = {*ORDER_FLAGS, *"columns set fill unit date-format decimal timezone start".split()}


def with_option(options: Options, way: Option) -> Options:
    """The options as they would be if the user took this advice."""
    name, value = way.name.replace("-", "_"), way.values[0] if way.values else True
    if way.name in ORDER_FLAGS:
        return replace(options, day_first=ORDER_FLAGS[way.name])
    given: dict[str, Any] = {name: way.values if name in FORMS else value}
    saved = {key: said for key in ("columns", *FORMS) if (said := getattr(options, key))}
    return replace(options, **given | joined(saved, given))


# An option fails if the same fault remains. It may uncover another, as when the column that it
# names has no unit. Then it is good if the ways out of that one lead on. An option under which no
# job at all could be on time is told only for want of a better.
FAILS, HOPELESS, WORKS = range(3)
MOST_STEPS, MOST_BRANCHES = 4, 4
Reader = Callable[[Options], Table]


def merit(way: Option, read: Reader, options: Options, faults: tuple[object, ...]) -> int:
    """What comes of an option that is to mend the last of these faults."""
    try:
        notes = read(options := with_option(options, way)).source.notes
    except InputError as error:
        if not isinstance(error, Refusal) or error.reason in faults or len(faults) == MOST_STEPS:
            return FAILS
        if isinstance(error, AllIncomplete) and len([*error.rows]) > HEAD / 2:  # there may be more
            return WORKS
        further = (step for told in error.ways for step in told.options[:MOST_BRANCHES])
        merits = (merit(step, read, options, (*faults, error.reason)) for step in further)
        return WORKS if any(merits) else FAILS
    if any((told.kind, told.topic) in faults for told in notes):
        return FAILS
    unfit = [told.values for told in notes if told.kind == "unfit"]
    return HOPELESS if unfit and unfit[0]["count"] == unfit[0]["of"] > 1 else WORKS


def tried(told: Note, read: Reader, options: Options, reason: str = "") -> Note:
    """A warning, or a way out of the error with this `reason`, without the options that fail."""
    faults = (reason or (told.kind, told.topic),)
    merits = {way: merit(way, read, options, faults) for way in told.options if way.name in TRIED}
    best = max([HOPELESS, *merits.values()])
    kept = (way for way in told.options if merits.get(way, best) == best)
    return told._replace(options=tuple(kept))


def with_tried_advice(whole: Callable[[], Table], first_rows: Reader, options: Options) -> Table:
    """The `whole` table, or its error, with only the advice that works for its `first_rows`."""
    options = replace(options, where=None)  # whose values may first occur further down
    try:
        table = whole()
    except Refusal as error:
        ways = [tried(told, first_rows, options, error.reason) for told in error.ways]
        raise InputError(str(Refusal(error.reason, *ways))) from None
    notes = (tried(one, first_rows, options) if one.warns else one for one in table.source.notes)
    return table._replace(source=table.source._replace(notes=tuple(notes)))
