"""Notes and questions as data, so that no step has to search a sentence to learn what happened.

A note has a kind, the values that it is about, and the options that would settle it. The planner's
`wording` turns it into words when somebody asks.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from wu_sched._common.spelling import spelled


class Option(NamedTuple):
    """An option that a message advises, by its name on the command line. A flag has no values."""

    name: str
    values: tuple[str, ...] = ()

    def __str__(self) -> str:
        return spelled(self.name, self.values)


class Note(NamedTuple):
    """Something to tell the user. One that `warns` is a question, or unless `strict` a warning."""

    kind: str
    values: Mapping[str, Any]
    options: tuple[Option, ...] = ()
    warns: bool = False
    topic: str = ""  # of several notes on one topic, only the first is told
    text: str = ""  # of a note that was loaded from a file, which keeps its words and no values
    if_late: bool = False  # the answer cannot change a plan in which every job is on time

    @property
    def ways(self) -> list[Option]:
        """The options that would change the reading or the plan."""
        return [way for way in self.options if way.name not in DISMISSING]


# Warnings about what a plan does, and not about how its problem was read.
PROMISE_WARNINGS = ("dropped", "missed", "abandoned")
# Options by which the user says that things are as they were read.
DISMISSING = ("accept", "ignore", "no-keep", "no-skip-hidden")


def option(name: str, *values: str) -> Option:
    """An option with these values."""
    return Option(name, values)


def note(kind: str, /, *options: Option, topic: str = "", **values: Any) -> Note:
    """A routine note. Its topic is its kind, unless another is given."""
    return Note(kind, values, options, False, topic or kind)


def acceptance(kind: str) -> Option:
    """The option that lets a kind of warning pass."""
    return option("accept", kind.replace(" ", "-"))


def doubt(
    kind: str, /, *options: Option, topic: str = "", if_late: bool = False, **values: Any
) -> Note:
    """A question. Unless one of its options says that nothing is wrong, it can be accepted."""
    if not any(name in (*DISMISSING, "midnight") for name, _ in options):
        options += (acceptance(kind),)
    return Note(kind, values, options, True, topic or kind, if_late=if_late)


def mattering(notes: Iterable[Note], *, any_late: bool) -> list[Note]:
    """The open questions, if their answers could change a plan. One answer may make a job late."""
    questions = distinct(notes, warnings=True)
    return questions if any_late or not all(one.if_late for one in questions) else []


def distinct(notes: Iterable[Note], *, warnings: bool) -> list[Note]:
    """The first warning on each topic that is not accepted, or else the first routine note.

    So several steps may come upon the same thing, and none has to know of the others.
    """
    firsts, notes = dict[str, Note](), list(notes)
    accepted = {given for one in notes if one.kind == "accepted" for given in one.options}
    for one in notes:
        if one.warns == warnings and not (warnings and accepted.intersection(one.options)):
            firsts.setdefault(one.topic, one)
    return list(firsts.values())
