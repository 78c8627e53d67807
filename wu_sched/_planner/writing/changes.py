"""How a plan differs from the previous one. The jobs are named, so that customers can be told."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from wu_sched._common.text import as_day, counted, series, spoken
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import PreviousPlan
from wu_sched._planner.model.values import exact

SHOWN_JOBS = 25
MOVES = ("No longer on time", "Now on time", "New and on time", "New and late", "Finished")


def _day(plan: Plan, end: Any) -> Any:
    """The day on which work ends, by the plan's clock. Other times than dates count exactly."""
    if not isinstance(end, datetime):
        return end
    zone = plan.ticked.time.zone
    day = as_day(end.astimezone(zone) if zone else end)
    return day.date() if isinstance(day, datetime) else day


def _later(previous: PreviousPlan, plan: Plan) -> list[tuple[int, Any, Any]]:
    """The late jobs that end on a later day than they did, each with its old and its new end."""
    return [
        (job, old, plan.finishes[job])
        for job, old in previous.finishes.items()
        if not plan.on_time[job]
        and job in plan.finishes
        and exact(_day(plan, plan.finishes[job])) > exact(_day(plan, old))
    ]


def lines_on_changes(previous: PreviousPlan, plan: Plan) -> Iterator[str]:
    """A line on the jobs that changed sides, and one on all those that are finished later."""
    moves = previous.moves(plan.on_time, plan.finished)
    count = len(moves.dropped + moves.added)
    parts = [
        f"Since the earlier plan, {counted(count, 'job') if count else 'no job'} changed sides."
    ]
    agreed = [job for job in previous.moved if previous.promised[job] and plan.on_time[job]]
    still_late = [
        job for job in previous.moved if not (previous.promised[job] or plan.on_time[job])
    ]
    for what, jobs in (
        *zip(MOVES, moves, strict=True),
        ("Promised for a new due date", agreed),
        ("Still late, as the new due date is before the date that was on offer", still_late),
    ):
        if jobs:
            parts.append(f"{what}: {plan.jobs.labels(jobs, SHOWN_JOBS)}.")
    if previous.removed:
        parts.append(f"No longer listed: {series(previous.removed)}.")
    yield " ".join(parts)
    if slips := [
        f"{plan.jobs.label(job)} ({spoken(_day(plan, old))}, now {spoken(_day(plan, new))})"
        for job, old, new in _later(previous, plan)
    ]:
        yield f"Late, and finished later than in the earlier plan: {series(slips, len(slips))}."


def changes_since(previous: PreviousPlan, plan: Plan) -> dict[str, Any]:
    """The fields of `Changes`."""
    moves = previous.moves(plan.on_time, plan.finished)
    return {
        "dropped": moves.dropped,
        "added": moves.added,
        "new": np.flatnonzero(~previous.known).tolist(),
        "removed": list(previous.removed),
        "sentence": " ".join(lines_on_changes(previous, plan)),
        "later": _later(previous, plan),
    }
