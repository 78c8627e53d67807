"""From notes to sentences.

This is the one place where a note becomes words. Its kind chooses a template, from those of the
reader or of planning, and Python's own formatting fills it in. The user's text goes in as a value,
so braces in a name mean nothing.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from string import Formatter
from typing import Any

from wu_sched._common.notes import Note, Option, distinct
from wu_sched._common.spelling import AS_FLAGS, to_give
from wu_sched._common.text import (
    Few,
    as_day,
    counted,
    listed,
    printable,
    series,
    shown,
    spoken,
    spoken_end,
    spoken_length,
)
from wu_sched._jobs import InputError
from wu_sched._planner.wording.planning import OF_PLANNING
from wu_sched._planner.wording.reading import OF_READING

FIELD_NAMES = {"processing": "work", "due": "due date"}
UNIT_NAMES = {"m": "metres", "м": "metres", "kwh": "kWh", "wh": "Wh", "energy": "units of energy"}


def _range(ends: tuple[Any, Any]) -> str:
    least, most = map(spoken, ends)
    return least if ends[0] == ends[1] else f"between {least} and {most}"


def _moves(jobs: tuple[Few, Few]) -> str:
    verbs = zip(jobs, ("drops out", "comes in"), ("drop out", "come in"), strict=True)
    phrases = [f"{some} {one if some.of == 1 else many}" for some, one, many in verbs if some.of]
    return f": {', and '.join(phrases)}" if phrases else ""


# After the colon in a template stands one of these, `of NOUN` for a count, or a format of Python.
STYLES: dict[str, Callable[[Any], object]] = {
    "shown": shown,
    "spoken": spoken,
    "length": spoken_length,
    "day": lambda due: spoken(as_day(due)),
    "until": spoken_end,
    "few": partial(listed, most=3),
    "listed": listed,
    "many": partial(listed, most=20),
    "all": ", ".join,
    "or": lambda ways: ", or ".join(map(str, ways)),
    "notes": lambda notes: "".join(f" {sentence(one)}" for one in notes),
    "range": _range,
    "moves": _moves,
    "spans": lambda spans: series([" to ".join(map(spoken, span)) for span in spans], 3),
    "field": lambda field: FIELD_NAMES.get(field, field),
    "unit": lambda unit: UNIT_NAMES.get(unit, unit),
}


class _Styled(Formatter):
    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        """Also spell `{--name}` as the name of an option, and `{--name=value}` with that value."""
        if not (isinstance(key, str) and key.startswith("--")):
            return super().get_value(key, args, kwargs)
        name, has_value, value = key.removeprefix("--").partition("=")
        return Option(name, (value,)) if has_value else to_give(name)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Note):
            return sentence(value)
        if format_spec.startswith("of "):
            return counted(value, format_spec.removeprefix("of "))
        style = STYLES.get(format_spec)
        return str(style(value)) if style else format(value, format_spec)


TEMPLATES = {kind: text for group in (*OF_READING, *OF_PLANNING) for kind, text in group.items()}
SENTENCE_END = re.compile(r"(?<=\.) ")


def sentence(told: Note) -> str:
    """A note in words. A warning ends with the option that dismisses it.

    `{ways}` stands for the options that would change the reading. If there are none, the sentence
    that has it is left out.
    """
    if told.text:
        return told.text
    template = TEMPLATES[told.kind]
    if not (ways := told.ways):
        template = " ".join(part for part in SENTENCE_END.split(template) if "{ways" not in part)
    named = {way.name: way for way in told.options}
    words = _Styled().vformat(template, told.options, {**told.values, "ways": ways})
    if "ignore" in named and told.warns:
        words += f" If not, use {named['ignore']}."
    if told.warns and told.options and "note" not in told.values:  # an inner note has said it
        *others, last = told.options
        if last.name in ("accept", "no-keep") and f"{{{len(others)}}}" not in template:
            words += f" To accept it as it is, use {last}."
    then = told.values.get("then")
    return f"{words} With the first answer comes this: {then}" if then else words


def sentences(notes: Iterable[Note]) -> tuple[str, ...]:
    """Several notes in words."""
    return tuple(map(sentence, notes))


def questions(notes: Iterable[Note]) -> list[str]:
    """The open questions among some notes, as lines of a message."""
    return [f"- {printable(text)}" for text in sentences(distinct(notes, warnings=True))]


def ask(notes: Iterable[Note]) -> None:
    """Stop with all the open questions, if there are any."""
    if lines := questions(notes):
        opening = f"{len(lines)} questions need answers." if lines[1:] else "A question is open."
        way = "Run the command again" if AS_FLAGS.get() else "Call again"
        how = "an answer to each" if lines[1:] else "your answer"
        if lines[1:] and not AS_FLAGS.get():
            how += ", and several values of one argument in a list"
        raise InputError("\n".join([f"{opening} {way} with {how}.", *lines]))
