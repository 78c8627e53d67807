"""Questions about what the unused columns hold: machines, parts of other rows, releases, periods.

A column's header says what it is about. Only where the user had to name the columns, since we do
not know their language, do the values alone raise a question.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, pairwise, product
from math import isclose
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, doubt, option
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.values import DAY, as_list
from wu_sched._planner.reading.cells import SAMPLE, is_missing, lacks_digit, marked, texts
from wu_sched._planner.reading.notation.cell_reader import numbers_among, sort_of
from wu_sched._planner.reading.notation.headers import (
    A_MACHINE,
    GUESSED_ORDER,
    HINTS,
    JOBS,
    NOT_THE_JOB,
    heading,
)
from wu_sched._planner.reading.notation.statuses import is_cancelled, is_closed
from wu_sched._planner.reading.questions.about_work import (
    as_float,
    parts_doubts,
    progress_doubts,
    window,
)
from wu_sched._planner.reading.questions.samples import ColumnSamples, on_clock
from wu_sched._planner.reading.selecting.columns import DATES, READY, Chosen
from wu_sched._planner.reading.selecting.headings_and_totals import ODD_LABEL
from wu_sched._planner.reading.selecting.open_rows import leaving_out
from wu_sched._planner.reading.selecting.row_filters import comparable

MOST_LABELS, MOST_LEFT_OUT, NEARLY_ALL, MOST = 12, 30, 0.9, 0.7
MACHINE_LABEL = re.compile(rf"{A_MACHINE.pattern}[\W_]*(\d+|\w)$|^m[- ]?0?[12]$")
RELEASE_WORDS = re.compile(
    "^(rel|at|tin)$|releas|arriv|avail|ready|submi|receiv|earlie|eta$|expected|notbefore|start|begin"
    "|onsite|drop|поступ|готов|(material|steel|stock|parts|goods|paper|wood|file|proof|art).*"
    "(in|due|date|delivery|delivered|approved)$"
)
NUMBER = re.compile("(order|job|wo|workorder|ticket|issue)?(id|no|nr|number|key)")
PRECEDENCE = re.compile("depend(s|enc)|predecessor|prereq|blockedby|^(must)?(after|follows?)$")


def cancelled(s: ColumnSamples, i: int) -> Iterator[Note]:
    """Rows that a remark calls cancelled, or that something like a status calls closed."""
    key = heading(s.headers[i]).key  # a web shop says that an order is off in its financial status
    if re.match(NOT_THE_JOB, key) and key != "financialstatus" and i != s.chosen.fields.get("name"):
        return
    says = is_closed if s.hint(i) == "status" and not s.chosen.statuses else is_cancelled
    labels = [] if s.values(i) else s.distinct(i)
    labels = [
        k for k in labels if says(k) or (key.endswith("type") and k.lower().startswith("quot"))
    ]
    if 0 < len(labels) <= MOST_LEFT_OUT:
        yield s.doubt("maybe closed", i, leaving_out(s.headers[i], labels), labels=labels)


def machines(s: ColumnSamples, i: int, jobs: Jobs) -> Iterator[Note]:
    """Rows that belong to several machines or people. An operator beside one machine is neither."""
    header, said, (hint, rank) = s.headers[i], heading(s.headers[i]), HINTS.meaning(s.headers[i])
    if hint == "machine":
        labels = s.distinct(i)
        has_machine = ("machine", 0) in map(HINTS.meaning, s.headers)
        are_strangers = len(labels) > max(MOST * len(jobs), 3)  # such as the owners of pets
        is_order_line = said.key.startswith("line") and s.values(i)
        if said.unit or is_order_line or (rank and (has_machine or are_strangers)):
            return
    else:
        labels = list(dict.fromkeys(texts(s.chosen.cells.sample(i))))
        if len(labels) > MOST_LABELS or not all(map(MACHINE_LABEL.match, labels)):
            return
    if len(labels) > 1:
        yield s.doubt("machine", i, option("where", f"{header}={labels[0]}"), labels=labels)


def named_rows(s: ColumnSamples, i: int, names: int) -> bool:
    """Whether the first cells of column `i` name other rows, as column `names` does.

    Small numbers name rows by chance, so those must leave some cells empty, and point upwards.
    """
    own, cited = (list(map(comparable, s.chosen.cells.most(k)[:SAMPLE])) for k in (names, i))
    links = [(row, name) for row, name in enumerate(cited) if not is_missing(name)]
    if s.values(i):
        return len(links) < len(cited) and all(name in own[:row] for row, name in links)
    return 2 * sum(name in own and own.index(name) != row for row, name in links) > len(links)


def parents(s: ColumnSamples) -> Iterator[Note]:
    """Rows that seem to sum up others, which follow them as 1.1 and 1.2, or name them."""
    named = [i for i in s.chosen.cells.columns if JOBS.meaning(s.headers[i])[0] == "name"]
    for i in dict.fromkeys([*s.chosen.sources("name"), *s.unused]):
        first = [text.removesuffix(".0") for text in texts(s.chosen.cells.most(i)[:SAMPLE])]
        if any(b == f"{a}.1" for a, b in pairwise(first)) and len(set(first)) == len(first):
            labels = s.distinct(i)
            stems = {label.rpartition(".")[0] for label in labels if not label.endswith(".0")}
            if heads := [label for label in labels if label.removesuffix(".0") in stems]:
                yield s.doubt("parents", i, leaving_out(s.headers[i], heads), labels=heads)
    for i, names in product(s.unused, named[:3]):
        may_link = re.search("parent|partof|belongs|epic", heading(s.headers[i]).key)
        if i != names and (may_link or is_foreign(s)) and named_rows(s, i, names):
            heads = s.distinct(i)
            yield s.doubt("parents", i, leaving_out(s.headers[names], heads), labels=heads)


def is_foreign(s: ColumnSamples) -> bool:
    """Whether we know the header of neither the work nor the due dates."""
    return not any(JOBS.meaning(s.header(name))[0] for name in ("processing", "due"))


def releases(s: ColumnSamples, i: int, jobs: Jobs) -> Iterator[Note]:
    """A column that may hold the releases, beside none or beside the dates of the orders.

    Under a header that we cannot read, its times must leave room for the work. Among plain numbers
    a priority has that shape too, so they need a zero and some spread.
    """
    said, values, fits, is_later = heading(s.headers[i]), s.by_row(i), 0, False
    meant = JOBS.meaning(s.headers[i])[0]
    if meant not in (None, "release") or said.other or s.hint(i) not in (None, "time"):
        return
    if meant and s.chosen.has("release"):  # it has lost to a better header
        return
    for job, value in ((jobs[row], values[row]) for row in values if row < len(jobs)):
        with suppress(TypeError, OverflowError):  # as for a number beside dates
            is_later |= on_clock(job.release) < on_clock(value)
            fits += on_clock(value) + on_clock(job.processing) <= on_clock(job.due)
    steps = sorted(set(numbers_among(s.values(i))))
    is_likely = not steps or (len(steps) > 2 and steps[0] == 0 and steps[-1] > len(steps))
    is_named = RELEASE_WORDS.search(said.key) or (meant and not steps)
    has_shape = is_foreign(s) and is_likely and fits >= MOST * len(values)
    if is_later and fits and not s.is_flags(i) and (is_named or has_shape):
        yield s.doubt("release", i, s.request.naming({"release": s.headers[i]}))


def ready_dates(s: ColumnSamples, jobs: Jobs) -> Iterator[Note]:
    """A day on which jobs are ready, which may be said of their material or of the work."""
    header, first = s.header("release"), jobs[:SAMPLE]
    others = [h for i in s.unused if JOBS.meaning(h := s.headers[i])[0] == "release"]
    key, close = heading(header).key, sum(window(job) <= 2 * DAY.total_seconds() for job in first)
    is_likely = jobs.kind == "datetime" and others and 2 * close > len(first)
    if key in (READY, "readyby") or (key in ("readydate", "readyon") and is_likely):
        ways = (s.request.naming({"release": one}) for one in (*others[:1], "", header))
        yield doubt("ready", *ways, header=header)


def periods(s: ColumnSamples, i: int) -> Iterator[Note]:
    """A period, as tasks in a real-time system have."""
    is_timed = s.sort("due") not in DATES or bool(heading(s.headers[i]).unit)
    if s.hint(i) == "period" and is_timed and sort_of(s.values(i)) in ("number", "clock"):
        yield s.doubt("period", i, labels=s.values(i))


def stays(s: ColumnSamples, jobs: Jobs) -> Iterator[Note]:
    """Processing times that fill their windows, as the stay of a car at a charger does."""
    if not {"release", "processing"} <= s.chosen.fields.keys():
        return
    is_visit = re.search("depart|plug|connect", heading(s.header("due")).key)
    if not (s.other_work() or (is_visit and "duration" in heading(s.header("processing")).key)):
        return
    first = [(on_clock(j.due) - on_clock(j.release), on_clock(j.processing)) for j in jobs[:SAMPLE]]
    filled = [p for room, p in first if p and abs(room - p) <= p / 50]
    if len(filled) >= NEARLY_ALL * len(first) and len(set(filled)) > 1:
        yield doubt("stay", *s.other_work(), header=s.header("processing"))


def is_like_a_total(label: str) -> bool:
    """Whether a row's label is that of a total, a subtotal or a comment."""
    is_subtotal = "total" in label.lower() and re.search(r"(?i)\bsub-?total\b|\w total$", label)
    return bool(is_subtotal or ODD_LABEL.fullmatch(label))


def closes_a_run(work: Sequence[float], is_bare: Sequence[bool]) -> Iterator[bool]:
    """For each row, whether it is bare and has the work of the several full rows above it."""
    run: list[float] = []
    for amount, bare in zip(work, is_bare, strict=True):
        yield bare and len(run) > 2 and amount > 0 and isclose(amount, sum(run))
        run = [] if bare else [*run, amount]


def total_rows(chosen: Chosen, jobs: Jobs) -> Iterator[Note]:
    """Rows of a file that have all a job's values, and yet look like totals.

    They are labelled so, or come last and have both the work and the weight of all the others, or
    have the work of the rows above them and lack a cell that those have.
    """
    cells, name = chosen.cells, chosen.fields.get("name", 0)
    if cells.origin.word not in ("line", "row"):
        return
    for i in {0, name} & cells.columns.keys():
        labels = texts(cells.columns[i])
        is_odd = marked(labels, is_like_a_total)
        if i == name and 3 < len(jobs) < SAMPLE and labels.count(labels[-1]) == 1:
            sums = (list(map(as_float, as_list(one))) for one in (jobs.processing, jobs.weight))
            is_odd[-1] |= all(last > 0 and isclose(last, sum(rest)) for *rest, last in sums)
            work = list(map(as_float, as_list(jobs.processing)))
            for k in range(min(len(cells.headers), MOST_LABELS)):
                if len(column := cells.most(k)) == len(work):
                    is_odd |= list(closes_a_run(work, list(map(is_missing, column))))
        if rows := np.flatnonzero(is_odd).tolist():
            header, odd = cells.headers[i] or str(i + 1), dict.fromkeys(labels[k] for k in rows)
            yield doubt("kept", leaving_out(header, list(odd)), rows=cells.origin.lines(rows))


def repeated_rows(s: ColumnSamples) -> Iterator[Note]:
    """Rows that are in the table twice, number and all, or twice in different revisions."""
    cells, names = s.chosen.cells, s.chosen.sources("name")
    numbered = (i for i in cells.columns if NUMBER.fullmatch(heading(s.headers[i]).key))
    coded = (i for i in names if not any(map(lacks_digit, texts(cells.sample(i)))))
    i = next(chain(numbered, coded), None)
    if i is not None and len(set(keys := texts(cells.columns[i]))) < len(keys):
        compared = [keys] if s.hinted("revision") else map(texts, cells.columns.values())
        rows = zip(*compared, strict=True)
        firsts: dict[Any, int] = {}
        if twice := [k for k, row in enumerate(rows) if keys[k] and firsts.setdefault(row, k) != k]:
            yield doubt("twice", rows=cells.origin.lines(twice))


def content_doubts(s: ColumnSamples, jobs: Jobs) -> Iterator[Note]:
    """All the questions that need both the unused columns and the jobs."""
    release = s.header("release")
    lacks_release = not s.chosen.has("release") or JOBS.meaning(release)[1] >= GUESSED_ORDER
    for i in s.unused:
        yield from chain(cancelled(s, i), machines(s, i, jobs), periods(s, i))
        if PRECEDENCE.search(heading(s.headers[i]).key) and not s.is_flags(i):
            yield s.doubt("precedes", i)
        if lacks_release and s.is_guessed("release"):
            yield from releases(s, i, jobs)
    if "name" in s.chosen.fields and len(jobs) < 100 * SAMPLE:
        yield from cancelled(s, s.chosen.fields["name"])
    if "due" in s.chosen.fields:
        yield from periods(s, s.chosen.fields["due"])
    if not s.chosen.cells.judged:
        yield from chain(total_rows(s.chosen, jobs), repeated_rows(s), parents(s))
        parts = list(parts_doubts(s, jobs))
        yield from chain(stays(s, jobs), parts, progress_doubts(s, parts))
        yield from ready_dates(s, jobs) if s.is_guessed("release") else ()
