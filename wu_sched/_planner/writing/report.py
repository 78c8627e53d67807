"""What the commands print.

`wu-sched solve` prints the summary, the schedule and, with `--explain`, what the late jobs would
cost. Those offers take a search each, so they are worked out beforehand and handed in.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from wu_sched._common.notes import Note, distinct
from wu_sched._common.text import counted, flagged, in_columns, printable, spoken, spoken_length
from wu_sched._jobs import Job
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.plan import Offer, Plan, Why
from wu_sched._planner.model.problem import Problem
from wu_sched._planner.model.ticks import Ticked
from wu_sched._planner.wording.sentences import sentence, sentences
from wu_sched._planner.writing.document import job_record
from wu_sched._planner.writing.offers import (
    HEADING,
    by_cost,
    cost_of,
    date_of,
    dropping_out,
    footnotes,
)
from wu_sched._planner.writing.summary import (
    SHOWN_PIECES,
    overview,
    price_record,
    summary,
    timetable,
)


def as_text(plan: Plan, whole: bool) -> Iterator[str]:
    """The lines of the summary and the schedule, which may be wanted `whole`."""
    yield from (line.text for line in summary(plan))
    if pieces := len(plan.pieces):
        yield from ["", timetable(plan, pieces if whole else SHOWN_PIECES)]


# The reasons of many late jobs read much alike. Beside the table of prices we give them only if
# they are few, and for the jobs that have no price and are not simply overdue.
FEW = 3


def price_table(plan: Plan, offers: Sequence[Offer]) -> Iterator[str]:
    """The lines of a table of the late jobs, the cheapest first."""
    jobs = plan.jobs
    rows: list[tuple[str, ...]] = [
        ("Late job", "Weight", "Earliest", "Cost", "Drops out", "Comes in too")
    ]
    for price, date in by_cost(plan, offers):
        figures = map(spoken, (jobs[price.job].weight, date_of(date), cost_of(price)))
        moves = dropping_out(plan, price, 2), str(jobs.labels(price.added, 2))
        rows.append((jobs.label(price.job), *figures, *moves))
    yield from HEADING
    yield from in_columns(rows, "<>>><<", 44)
    yield from footnotes(plan, offers)


def explanation(plan: Plan, offers: Sequence[Offer], reasons: Iterable[Why]) -> Iterator[str]:
    """The lines that `--explain` adds."""
    told = (sentence(why.note) for why in reasons)
    if not offers:
        yield from chain([""], told)
        yield "No costs were worked out for these jobs. To learn that of one, use --promise."
        return
    yield from ["", *price_table(plan, offers)]
    refused = [price for price, _ in offers if price.cost is None]
    overdue = [price.job for price in refused if plan.ticked.is_overdue(price.job)]
    lines = [sentence(price.note) for price in refused if price.job not in overdue]
    if len(offers) <= FEW:
        lines = [*told, *lines]
    elif overdue:
        lines.append(f"Past their due dates: {plan.jobs.labels(overdue, len(overdue))}.")
    if lines:
        yield from ["", *dict.fromkeys(lines)]


def explanation_document(offers: Sequence[Offer], reasons: Iterable[Why]) -> dict[str, Any]:
    """The keys that it adds to the JSON document."""

    def record(why: Why) -> dict[str, Any]:
        fields = {key: getattr(why, key) for key in ("job", "start", "end", "jobs", "missing")}
        fields["sentence"] = sentence(why.note)
        if why.job_count > len(why.jobs):
            fields["job_count"] = why.job_count
        return fields

    prices = (
        price_record(price) | {"earliest": date.time, "earliest_proved": date.is_proved}
        for price, date in offers
    )
    return {"why_late": map(record, reasons), "prices": prices}


# This is what `wu-sched read` prints. The table comes first and the notes last, so that at a
# terminal they stay in view.
KIND_FLAGS = {True: "", "breaks": "stops only for breaks", False: "in one piece"}


def job_lines(jobs: Jobs) -> Iterator[str]:
    """The jobs in columns of plain text."""

    def cells(row: int, job: Job) -> tuple[str, ...]:
        times = spoken(job.release), spoken_length(job.processing), spoken(job.due)
        flag = ", ".join(
            filter(None, ["required" if job.required else "", KIND_FLAGS[job.interruptible]])
        )
        return str(row), printable(job.name or ""), *times, spoken(job.weight), flag

    heading = (jobs.origin.word.title(), "Name", "Release", "Processing", "Due", "Weight", "")
    return in_columns(chain([heading], map(cells, jobs.rows, jobs)), "><>>>><", 40)


def reading_lines(ticked: Ticked, warnings: Sequence[Note]) -> Iterator[str]:
    """The table, what it comes to, the notes and the warnings."""
    count = f"Read {counted(len(ticked.jobs), 'job')}."
    yield from job_lines(ticked.jobs)
    yield from ["", f"{count} {overview(ticked)}" if ticked.jobs else count]
    yield from map(printable, sentences(distinct(ticked.problem.all_notes, warnings=False)))
    yield from flagged(sentences(warnings))


def reading_document(problem: Problem, warnings: Sequence[Note]) -> dict[str, Any]:
    """The same for `json_text`."""
    return {
        "warnings": sentences(warnings),
        "notes": sentences(distinct(problem.all_notes, warnings=False)),
        "rows": problem.jobs.rows,
        "jobs": map(job_record, problem.jobs),
    }
