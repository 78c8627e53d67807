"""The board: each job as a window on a time axis, which the reader can drag.

Each handle is a slider to the browser, so the keyboard and screen readers can work it too. An
element with `data-do` sends an action, which is made of its `data-` attributes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from html import escape

from wu_sched._book.playground.gantt import Axis, Gantt
from wu_sched._book.playground.instances import LAST_TIME, MOST_WEIGHT
from wu_sched._jobs import Job, Piece
from wu_sched.lawler._edd import due_order, feasible, overloaded_interval

HANDLES = {"window": "window", "release": "release date", "due": "due date", "processing": "work"}


def handle(job: Job, part: str, last: int) -> tuple[int, int, int]:
    """The value of a handle, and its least and greatest on an axis that ends at `last`."""
    r, p, d = job.release, job.processing, job.due
    return {
        "window": (r, 0, max(r, last - max(p, d - r))),
        "release": (r, 0, max(r, d - p)),
        "due": (d, min(d, r + p), last),
        "processing": (p, min(p, 1), max(p, last - r)),
    }[part]


def moved(job: Job, part: str, to: int, last: int) -> Job:
    """The job after a handle has gone as far towards `to` as it may.

    A window never gets shorter than its work, and longer work pushes the due date out.
    """
    now, low, high = handle(job, part, last)
    to = max(low, min(high, to))
    if part == "window":
        return replace(job, release=to, due=job.due + to - now)
    if part == "processing":
        due = max(job.due, job.release + to) if to > now else job.due
        return replace(job, processing=to, due=due)
    return replace(job, release=to) if part == "release" else replace(job, due=to)


def axis_for(jobs: Sequence[Job]) -> Axis:
    """From 0 to a round time, with some room to drag into."""
    end = max(max(job.due, job.release + job.processing) for job in jobs)
    return Axis(0, min(LAST_TIME, (end + 2 + end // 10 + 1) // 2 * 2))


@lru_cache(1)  # each row of the board asks for it
def unhurried(jobs: tuple[Job, ...]) -> Sequence[Piece]:
    """A schedule of a feasible set, in which a job runs on for as long as the others can wait.

    The home page shows this in place of EDD, to match the result of `solve` that stands under it.
    """
    left = [job.processing for job in jobs]
    pieces: list[Piece] = []
    for now in range(max((job.due for job in jobs), default=0)):
        ready = [j for j in due_order(jobs) if left[j] and jobs[j].release <= now]
        if pieces and (j := pieces[-1].job) in ready:
            rest = [
                Job(max(now + 1, job.release), left[i] - (i == j), job.due)
                for i, job in enumerate(jobs)
            ]
            if feasible([job for job in rest if job.processing]):
                pieces[-1] = pieces[-1]._replace(end=now + 1)
                left[j] -= 1
                continue
        if ready:
            pieces.append(Piece(ready[0], now, now + 1))
            left[ready[0]] -= 1
    return pieces


def track(gantt: Gantt, i: int, chosen: Sequence[int]) -> str:
    """A job's window with its pieces, and its four handles."""
    job, at, last = gantt.jobs[i], gantt.axis.at, gantt.axis.last
    done = min(last, job.release + job.processing)
    places = [at(job.release, job.due), at(job.release), at(job.due), at(job.release, done)]
    html = ""
    for (part, words), place in zip(HANDLES.items(), places, strict=True):
        now, low, high = handle(job, part, last)
        label = f"{gantt.names([i])}: {words}"
        html += (
            f"<div class={part} {place} data-do=move data-job={i} data-part={part} role=slider "
            f'tabindex=0 aria-label="{label}" title="{label} {now}" aria-valuenow={now} '
            f"aria-valuemin={low} aria-valuemax={high}></div>"
        )
    pieces = gantt.runs(chosen, [i], named=False)
    return f"<div class=track data-span={last}>{html}<div class=lane>{pieces}</div></div>"


Messages = Mapping[int | str, str]  # by the job or the place to which they belong


def message(messages: Messages, place: int | str) -> str:
    """The room for a message, which stands next to its cause."""
    return f"<p class=message role=alert>{escape(messages.get(place, ''))}</p>"


def job_row(gantt: Gantt, i: int, chosen: Sequence[int], picking: bool, messages: Messages) -> str:
    """A job's name and numbers, its track, and its controls."""
    job, name = gantt.jobs[i], gantt.names([i])
    label = f"<b>{name}</b> <em>{'' if i in chosen else 'late'}</em>"
    if picking:
        tick = f"<input type=checkbox data-do=pick data-job={i}{' checked' * (i in chosen)}>"
        label = f"<label>{tick} <b>{name}</b></label>"
    alone = " disabled" if len(gantt.jobs) == 1 else ""
    return (
        f'<div class="job {gantt.colour(i)}"><div class=about><span>{label}</span>'
        f"<small>r {job.release}, p {job.processing}, d {job.due}</small>"
        f"<label>weight <input type=number min=0 max={MOST_WEIGHT} value={job.weight} "
        f'data-do=weigh data-job={i} aria-label="{name}: weight"></label>'
        f'<button type=button data-do=remove data-job={i} aria-label="Remove {name}"{alone}>'
        f"×</button></div>{track(gantt, i, chosen)}{message(messages, i)}</div>"
    )


def board(gantt: Gantt, chosen: Sequence[int], picking: bool, messages: Messages) -> str:
    """The machine's schedule of the chosen jobs, above a row for each job."""
    overload = overloaded_interval([gantt.jobs[i] for i in chosen])
    machine = gantt.runs(chosen, chosen) if overload else gantt.blocks(chosen)
    band = ""
    if overload:
        band = f"<div class=overload {gantt.axis.at(overload.start, overload.end)}></div>"
    rows = "".join(job_row(gantt, i, chosen, picking, messages) for i in range(len(gantt.jobs)))
    legend = "The machine. Below, each job in its window."
    top = (
        f"<p class=legend>{legend}</p><div aria-hidden=true>{gantt.axis.ruler()}<div "
        f"class=lane>{machine}</div></div>"
    )
    return f'<div class="lanes board">{top}{rows}{band}</div>'


def result_line(gantt: Gantt, best: Sequence[int], picked: Sequence[int] | None) -> str:
    """The optimum in words, or how the reader's pick compares with it."""
    jobs = gantt.jobs
    most, total = sum(jobs[i].weight for i in best), sum(job.weight for job in jobs)
    if picked is None:
        return f"<b>Late weight {total - most}</b>, on-time weight {most}. This is optimal."
    if not picked:
        return "<b>Your turn.</b> Tick the jobs that should be on time."
    if overload := overloaded_interval([jobs[i] for i in picked]):
        a, b, inside, work = overload
        names = gantt.names([picked[k] for k in inside])
        return f"<b>Overloaded.</b> From {a} to {b} there are {work} units to do, for {names}."
    weight = sum(jobs[i].weight for i in picked)
    if weight == most:
        return f"<b>Optimal!</b> Your set fits and weighs {weight}. No set weighs more."
    return f"<b>It fits</b>, and weighs {weight}. That is {most - weight} short of the optimum."
