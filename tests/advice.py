"""Runs the options that the reader's messages name, as they are printed."""

import re
import shlex
from dataclasses import replace

from wu_sched import InputError
from wu_sched._common.notes import Option
from wu_sched._planner.options import Options
from wu_sched._planner.reading.formats.files import File
from wu_sched._planner.reading.jobs import from_content
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.own_workbook import AdaptingRequest
from wu_sched._planner.reading.request import FORMS, joined
from wu_sched._planner.wording.sentences import sentences

MOST_READINGS, MOST_BYTES, MOST_STEPS = 30, 20_000, 4
VALUE = r"""(?:"[^"]*"|'[^']*'|[^\s(]\S*?)"""
# An option is followed by its spelling in Python, or it is one of a list.
NAMED = re.compile(
    rf"((?:--[a-z-]+(?: {VALUE})? )+)\(in Python"
    rf"|(?:, or|\) with) (--[a-z-]+ {VALUE})(?=[.,;](?: |$))"
)


def is_small(source):
    if isinstance(source, File):
        return len(source.content) <= MOST_BYTES
    return isinstance(source, dict) and len(repr(source)) <= MOST_BYTES


def with_option(options, way):
    """The options as they would be if the user took this advice."""
    if way.name in ("day-first", "month-first"):
        return replace(options, day_first=way.name == "day-first")
    name, value = way.name.replace("-", "_"), way.values[0] if way.values else True
    given = {name: way.values if name in FORMS else value}
    saved = {key: said for key in ("columns", *FORMS) if (said := getattr(options, key))}
    return replace(options, **given | joined(saved, given))


def named_in(message):
    """The reading options in a message, but for those of which the user must make up the value."""
    for text in map("".join, NAMED.findall(message)):
        flag, *words = shlex.split(text)
        name = flag.removeprefix("--")
        is_for_reader = hasattr(Options, name.replace("-", "_").replace("month", "day"))
        if is_for_reader and name not in ("accept", "encoding") and "=HEADER" not in text:
            yield Option(name, tuple(word for word in words if word != flag))


def messages(source, options):
    """The error or None, the warnings, and the notes."""
    try:
        notes = from_content(source, AdaptingRequest(JOBS, options)).source.notes
    except InputError as error:
        return str(error), (), ()
    return None, *(sentences(n for n in notes if n.warns == warns) for warns in (True, False))


def leads_on(source, options, way, told, steps=MOST_STEPS):
    """Whether an option ends a message, and the table is then read, if need be by more advice."""
    options = with_option(options, way)
    error, warnings, _ = messages(source, options)
    if error is None:
        return told not in warnings
    if way.name.startswith("skip"):  # the rows that stay may have faults of their own
        return error != told
    ways = named_in(error) if steps and error != told else ()
    return any(leads_on(source, options, further, error, steps - 1) for further in ways)


def check_advice(source, options):
    error, warnings, notes = messages(source, options)
    for told in [error] if error else [*warnings, *notes]:
        for way in named_in(told):
            assert leads_on(source, options, way, told), f"{way} fails. {told}"
