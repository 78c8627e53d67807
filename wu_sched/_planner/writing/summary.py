"""A plan in words: the summary, the start of the schedule, and the jobs as they were read."""

import html
import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import chain

import numpy as np

from wu_sched._common.arrays import total
from wu_sched._common.notes import PROMISE_WARNINGS, Note, distinct
from wu_sched._common.text import (
    counted,
    flagged,
    how_many,
    in_columns,
    printable,
    spoken,
    spoken_end,
    spoken_length,
    up_to_minute,
)
from wu_sched._jobs import Job
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.wording.sentences import sentences
from wu_sched._planner.writing.changes import SHOWN_JOBS, lines_on_changes

SHOWN_PIECES = 30
KIND_FLAGS = {True: "", "breaks": "stops only for breaks", False: "in one piece"}
HEADLINES = {
    "optimal": "Optimal",
    "time_limit": "Stopped at the time limit, not proved optimal",
    "memory_limit": "Stopped at the memory limit, not proved optimal",
    "gap": "Within the gap that was asked for, not proved optimal",
    "interrupted": "Interrupted, not proved optimal",
    "rounded": "The best after rounding, not proved optimal",
}


def overview(ticked: ProblemInTicks) -> str:
    """The work against the time, and the jobs that cannot fit, in a sentence or two.

    The time runs from the first release, or from now, to the last due date. A due date more than a
    year beyond all the work is no deadline, and does not count.
    """
    (release, processing, due), grid = ticked.real.times, ticked.time
    work, rows = total(processing), np.arange(len(due))
    if ticked.jobs.kind != "number":
        rows = rows[due <= int(release.max()) + work + grid.ticks(timedelta(days=366))]
    try:
        text = f"Work: {spoken_length(grid.amount(work))}"
    except OverflowError:
        text = "Work: more than can be written"
    if len(rows):
        first, last = int(release.argmin()), int(rows[due[rows].argmax()])
        room = max(int(ticked.working.due[last]) - int(ticked.working.release[first]), 0)
        start, end = ticked.window([first, last])
        text += f". Time available: {spoken_length(grid.amount(room))}"
        text += f", from {spoken(start)} to {spoken_end(end)}"
    if count := int(np.count_nonzero(ticked.working.lacking() > 0)):
        text += f". {counted(count, 'job')} cannot be on time even alone"
    return f"{text}."


def tally(plan: Plan) -> str:
    """How many jobs are on time, in words."""
    return f"{np.count_nonzero(plan.on_time):,} of {counted(len(plan.jobs), 'job')} on time"


def interruptions(plan: Plan) -> str:
    """How often jobs are put aside, and which."""
    if jobs := np.flatnonzero(plan.interruptions).tolist():
        count = counted(int(plan.interruptions.sum()), "interruption")
        return f"{count}, of {plan.jobs.labels(jobs, 4)}."
    return "No interruptions, breaks aside." if plan.ticked.has_breaks else "No interruptions."


def _details(plan: Plan) -> Iterator[str]:
    yield f"Late weight {spoken(plan.late_weight)}, on-time weight {spoken(plan.on_time_weight)}."
    if plan.gap:
        yield (
            f"Lower bound {spoken(plan.lower_bound)}, gap {spoken(plan.gap)} "
            f"({100 * (1 - plan.bound / plan.late_ticks):.3g} % of the late weight)."
        )
    if late := plan.late:
        yield f"Late: {plan.jobs.labels(late, SHOWN_JOBS)}."
    if previous := plan.ticked.problem.previous:
        yield from lines_on_changes(previous, plan)
    yield from sentences(plan.news)
    if plan.jobs:
        yield interruptions(plan)
        yield overview(plan.ticked)
    yield from sentences(plan.notes)


def summary(plan: Plan) -> list[str]:
    """The lines that a solution prints as. A headline, the warnings, and then the details."""
    came_after_proof = plan.status == "interrupted" and plan.late_ticks == plan.bound
    status = "Interrupted, but optimal" if came_after_proof else HEADLINES[plan.status]
    headline = f"{status}: {tally(plan)}."
    if count := len(plan.warnings):
        which = f"{count} warnings" if count > 1 else "warning"
        is_misread = any(one.kind not in PROMISE_WARNINGS for one in plan.warnings)
        cause = ": the input may have been misread" if is_misread else ""
        headline += f" Check the {which} below{cause}."
    return [headline, *flagged(sentences(plan.warnings)), *map(printable, _details(plan))]


def _first_rows(plan: Plan, most: int) -> tuple[list[tuple[str, ...]], str]:
    """A heading and the first pieces as text, and a remark if there are more."""
    pieces, moment = plan.pieces, plan.ticked.time.moment
    most = how_many(len(pieces), most)
    rows: list[tuple[str, ...]] = [("Job", "Start", "End")]
    for job, start, end in pieces[:most].tolist():
        name = plan.jobs.label(job) + ("" if plan.on_time[job] else " (late)")
        times = [moment(start), moment(end)]
        if plan.ticked.problem.calendar.week:  # a shop does not work to the second
            times = list(map(up_to_minute, times))
        rows.append((name, *map(spoken, times)))
    return rows, f"The first {most} of {len(pieces):,} pieces." if len(pieces) > most else ""


def timetable(plan: Plan, most: int = SHOWN_PIECES) -> str:
    """The start of the schedule in columns of plain text."""
    rows, remark = _first_rows(plan, most)
    return "\n".join([*in_columns(rows, "<>>", 40), remark]).rstrip()


def as_html(text: str) -> str:
    """HTML that shows the text as it is.

    Jupyter looks for maths between dollar signs, unless each stands in an element of its own.
    """
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(printable(text)))


def web_page(plan: Plan) -> str:
    """The summary and the start of the schedule, as Jupyter shows them."""
    (heading, *rows), remark = _first_rows(plan, SHOWN_PIECES)
    head = "".join(f"<th>{cell}</th>" for cell in heading)
    body = "".join(
        "<tr>" + "".join(f"<td>{as_html(cell)}</td>" for cell in row) + "</tr>" for row in rows
    )
    lines = "<br>".join(map(as_html, summary(plan)))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{lines}</p>'
        f'<table class="dataframe"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        f"{remark}</div>"
    )


def as_text(plan: Plan, every_piece: bool) -> Iterator[str]:
    """What `wu-sched solve` prints: the summary and the schedule."""
    yield from summary(plan)
    if pieces := len(plan.pieces):
        yield from ["", timetable(plan, pieces if every_piece else SHOWN_PIECES)]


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


def reading_lines(ticked: ProblemInTicks, warnings: Sequence[Note]) -> Iterator[str]:
    """What `wu-sched read` prints. The questions come last, where a terminal keeps them in view."""
    count = f"Read {counted(len(ticked.jobs), 'job')}."
    yield from job_lines(ticked.jobs)
    yield from ["", f"{count} {overview(ticked)}" if ticked.jobs else count]
    yield from map(printable, sentences(distinct(ticked.problem.all_notes, warnings=False)))
    yield from flagged(sentences(warnings), "Question")
