"""The address.

All that is on screen is a `Scene`, and the page's address holds it. So the playground needs no
server and no storage, and whatever one reader sees can be sent to another as a link.
"""

import re
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import quote, unquote

from wu_sched._book.playground.focus import Focus
from wu_sched._book.playground.instances import (
    LONGEST_NAME,
    TREES,
    cells,
    jobs_from,
    names_of,
    not_too_long,
    row_of,
)
from wu_sched._book.playground.questions import QUESTIONS
from wu_sched._common.labels import short
from wu_sched._jobs import InputError, Job


class Scene(NamedTuple):
    """What is on screen."""

    jobs: tuple[Job, ...]
    focus: Focus = Focus()
    question: str | None = None
    picked: tuple[int, ...] | None = None  # None unless the reader is picking the set


def address_of(scene: Scene) -> str:
    """The part of an address after the #. It leaves out what goes without saying."""
    jobs, focus, question, picked = scene
    parts = {"jobs": ";".join(map(row_of, jobs))}
    if (names := names_of(jobs)) != TREES[: len(jobs)]:
        parts["names"] = ",".join(quote(name, safe="") for name in names)
    if question:
        parts["question"] = quote(question)
    if picked is not None:
        parts["pick"] = ",".join(str(i + 1) for i in picked)
    for key, chosen in focus._asdict().items():
        if chosen is not None:
            parts[key] = ",".join(map(str, chosen)) if key == "p" else str(chosen)
    return "&".join(f"{key}={text}" for key, text in parts.items())


# Reading checks the form. Whether the entry exists is known only once the tables are filled.
KEYS = {"jobs", "names", "question", "pick", *Focus._fields}


def numbers(text: str, count: int | None, rule: str) -> list[int]:
    """So many whole numbers with commas between them, or any number of them."""
    texts = unquote(text).split(",") if text else []
    if count not in (None, len(texts)) or not all(re.fullmatch("[0-9]{1,4}", x) for x in texts):
        raise InputError(rule)
    return list(map(int, texts))


def read_focus(given: dict[str, str]) -> Focus:
    """The entries that an address names."""
    rule = "Its j, r and w must be whole numbers from 0 to 9999."
    j, r, w = (numbers(given[key], 1, rule)[0] if key in given else None for key in "jrw")
    if "p" not in given:
        return Focus(j, r, w)
    row, r1, weight = numbers(given["p"], 3, "Its p must be three whole numbers: r, r′ and w.")
    return Focus(j, r, w, (row, r1, weight))


def read_address(address: str) -> Scene:
    """The scene in the part of an address after the #."""
    not_too_long(unquote(address))
    given = dict(part.partition("=")[::2] for part in address.split("&"))
    if "jobs" not in given or given.keys() - KEYS:
        raise InputError("It must look like #jobs=0,5,8,4;2,2,4,3 with r, p, d, w for each job.")
    rows = [" ".join(row.split()) for row in unquote(given["jobs"]).split(";")]
    jobs = jobs_from([cells(row) for row in rows if row])
    if "names" in given:
        names = [short(unquote(name), LONGEST_NAME) for name in given["names"].split(",")]
        if len(names) != len(jobs) or not all(names):
            raise InputError(f"It has {len(jobs)} jobs, and needs a name for each.")
        jobs = [replace(job, name=name) for job, name in zip(jobs, names, strict=True)]
    question, picked = unquote(given.get("question", "")) or None, None
    if question not in (None, *QUESTIONS):
        raise InputError(f"Its question must be one of: {', '.join(QUESTIONS)}.")
    if "pick" in given:
        rule = f"Its pick must list jobs by their numbers, from 1 to {len(jobs)}."
        picked = tuple(sorted({number - 1 for number in numbers(given["pick"], None, rule)}))
        if not all(i in range(len(jobs)) for i in picked):
            raise InputError(rule)
    return Scene(tuple(jobs), read_focus(given), question, picked)
