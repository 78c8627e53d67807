"""Runs the options that the reader's messages name, as they are printed."""

import ast
import re
import shlex

from wu_sched import InputError
from wu_sched._common.notes import Option
from wu_sched._common.spelling import as_flags
from wu_sched._planner.api.read_jobs import FOR_THE_READER
from wu_sched._planner.reading.formats.files import File
from wu_sched._planner.reading.jobs import from_content
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.own_workbook import AdaptingRequest
from wu_sched._planner.wording.sentences import sentences

MOST_READINGS, MOST_BYTES, MOST_STEPS = 30, 20_000, 4
SEQUEL = re.compile(" Also:\n| With the first answer comes this: ")
SPELLED = {}  # each option that a message has spelled in this test, by that spelling


def remember_spellings(monkeypatch):
    spell = Option.__str__

    def remembered(way):
        SPELLED[spell(way)] = way
        return spell(way)

    SPELLED.clear()
    monkeypatch.setattr(Option, "__str__", remembered)


def spellings_in(message):
    """The options in a message that are ready to be pasted, in its order."""
    longest_first = map(re.escape, sorted(SPELLED, key=len, reverse=True))
    pattern = f"(?<!read that with )(?:{'|'.join(longest_first)})"  # that is for another file
    return re.findall(pattern, message) if SPELLED else []


def as_pasted(text):
    """What the command or Python would get of such an option: its name and its values."""
    if text.startswith("--"):
        flag, *words = shlex.split(text)
        return Option(flag.removeprefix("--"), tuple(word for word in words if word != flag))
    name, _, value = text.partition("=")
    name, value = name.replace("_", "-"), ast.literal_eval(value)
    if isinstance(value, bool):
        return Option(name if value else "month-first" if name == "day-first" else f"no-{name}")
    return Option(name, tuple(value) if isinstance(value, list) else (value,))


def is_small(source):
    if isinstance(source, File):
        return len(source.content) <= MOST_BYTES
    return isinstance(source, dict) and len(repr(source)) <= MOST_BYTES


def with_option(options, way):
    """The options as they would be if the user took this advice."""
    return AdaptingRequest(JOBS, options).answered([way]).options


def named_in(message):
    """The reading options in a message, but for those of which the user must make up the value."""
    for text in spellings_in(message):
        way = as_pasted(text)
        is_for_reader = way.name.replace("-", "_").replace("month", "day") in FOR_THE_READER
        is_complete = not re.search("=HEADER|=VALUE", text)
        if is_for_reader and way.name not in ("accept", "encoding") and is_complete:
            yield way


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
    """Every option that the messages name leads on, and Python's are the command's."""
    with as_flags():
        error, warnings, notes = messages(source, options)
        texts = [error] if error else [*warnings, *notes]
        ways = [(way, told) for told in texts for way in named_in(told)]
        for way, told in ways:
            if way not in named_in(SEQUEL.split(told)[0]):
                continue  # it answers what comes only after another answer
            assert leads_on(source, options, way, told), f"{way} fails. {told}"
    error, warnings, notes = messages(source, options)
    texts = [error] if error else [*warnings, *notes]
    assert [way for told in texts for way in named_in(told)] == [way for way, _ in ways]
