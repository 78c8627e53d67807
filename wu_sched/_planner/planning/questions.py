"""The questions that arise when jobs and calendar are put together, or from a plan.

"Optimal" says nothing about whether the problem was the right one.
"""

import math
from collections.abc import Iterator
from decimal import ROUND_UP, Context
from fractions import Fraction

import numpy as np

from wu_sched._common.arrays import Mask
from wu_sched._common.notes import (
    PROMISE_WARNINGS,
    Note,
    Option,
    doubt,
    mattering,
    note,
    option,
)
from wu_sched._planner.model.problem import Problem
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.model.values import MICROSECOND, MINUTE
from wu_sched._planner.planning.why_late import Shortage, Shortages
from wu_sched._planner.time.in_ticks import half_done

MOST_COMPARED = 5000  # jobs; beyond that it takes too long to find what each late job lacks
SAMPLED_LENGTHS = 500
HAIR, FINEST_HAIR = 200, 1e-6  # a job lacks one part in so many of its length, or this share
PRINTED = 1e-5  # the share that is lost by printing six digits
# Misreadings of the times, beside which jobs that do not fit are no question of their own.
CAUSES = {"no time", "other unit", "remark", "relative", "short length", "hair", "some midnight"}
CAUSES |= {"lost date", "time stamp", "date", "clock time", "day and month", "old year"}
NO_PROGRESS = doubt("no progress")


def are_rounded_minutes(lengths: list[int], hour: int) -> bool:
    """Whether the lengths are hours to two decimals, and all stand for multiples of 5 minutes."""
    errors = [abs(Fraction(12 * p, hour) - round(Fraction(12 * p, hour))) for p in lengths]
    return all(100 * p % hour == 0 for p in lengths) and 0 < max(errors) < 0.06


def shortening(
    ticked: ProblemInTicks, hairs: list[Shortage], others: list[Shortage], by_seconds: bool
) -> list[Option]:
    """The formula under which the `hairs` fit, if there is one that lets none of the `others`."""

    def share(shortage: Shortage) -> float:
        return shortage.missing / max(shortage.end - shortage.start + shortage.missing, 1)

    formula = f"processing={ticked.problem.source.term}"
    if by_seconds and all(other.missing > 15 * 10**6 * (other.size + 1) for other in others):
        return [option("set", f"{formula} - 15 s")]
    needed = max(*map(share, hairs), 1e-9)
    for margin, digits in ((3, 1), (1.001, 3)):
        cut = Context(digits, ROUND_UP).create_decimal(min(needed * margin, 0.5))
        if all(cut < share(shortage) for shortage in others):
            return [option("set", f"{formula} * {1 - cut:f}")]
    return []


def hair_warnings(ticked: ProblemInTicks, on_time: Mask | None) -> Iterator[Note]:
    """A warning if jobs are late by what may be rounding.

    Three jobs of 0.6667 hours do not fit into two hours, but their author meant 40 minutes. A late
    job that lacks a millionth of its length is suspect, and so are more than a tenth that lack half
    a percent. Where all lengths are like 0.17 and 0.67 hours, so is any that lacks less than a
    minute. None is that lacks more than the last digits of the lengths around it could explain.
    """
    jobs, grid, processing = ticked.jobs, ticked.time, ticked.working.processing
    is_clock = jobs.kind != "number"
    minute = MINUTE // MICROSECOND if is_clock else math.inf
    is_fine = np.any(processing % minute) if is_clock else grid.per_unit % 100 == 0
    if not is_fine or grid.kind is Fraction:
        return
    if on_time is not None and len(jobs) <= MOST_COMPARED:
        shortages = Shortages(ticked, on_time).by_job
    else:
        alone, release, due = ticked.working.lacking(), ticked.working.release, ticked.working.due
        shortages = {
            j: Shortage(int(alone[j]), int(release[j]), int(due[j]))
            for j in np.flatnonzero(alone > 0).tolist()
        }
    lengths, hair = np.unique(processing)[:SAMPLED_LENGTHS].tolist(), HAIR
    hour = 60 * MINUTE // MICROSECOND if is_clock else grid.per_unit
    if is_rounded := are_rounded_minutes(lengths, hour):  # then a job may lack up to a minute
        hair, minute = 1, minute if is_clock else grid.per_unit / 50
    shares = {
        j: shortage.missing / int(processing[j])
        for j, shortage in sorted(shortages.items())
        if 0 < hair * shortage.missing <= processing[j] and shortage.missing < minute
    }
    if 10 * len(shares) <= len(shortages) and not is_rounded:
        shares = {j: share for j, share in shares.items() if share <= FINEST_HAIR}
    last_digit = math.gcd(hour, *lengths)
    shares = {
        j: share
        for j, share in shares.items()
        if share <= PRINTED or shortages[j].missing <= last_digit * (shortages[j].size + 1)
    }
    if shares:
        others = [one for j, one in shortages.items() if j not in shares and one.missing > 0]
        by_seconds = is_rounded and is_clock and bool(processing.all())
        ways = shortening(ticked, [shortages[j] for j in shares], others, by_seconds)
        yield doubt("hair", *ways, count=len(shares), rows=jobs.origin.lines(shares))


def lacks_progress(problem: Problem) -> bool:
    """Whether a plan begins now, and its table has no column that could say what is done."""
    is_told = problem.jobs.given is not None or problem.source.is_literal
    return problem.calendar.now is not None and not is_told


def unfit_warnings(ticked: ProblemInTicks) -> Iterator[Note]:
    """A question if most jobs are far too long for their windows, or if none of several fits.

    That is how most misreadings end. A job that is overdue, or has no working time left, says
    nothing about its units.
    """
    working, lacking = ticked.working, ticked.working.lacking()
    has_time = (working.due > working.release) & (working.processing > 0)
    rows, count = np.flatnonzero(has_time & (lacking > 0)).tolist(), int(has_time.sum())
    far = np.count_nonzero(has_time & (lacking > working.processing // 2))
    if (2 * far > count and far > 1) or (len(rows) == count > 2):
        term = ticked.problem.source.term
        ways = [] if "*" in term else [option("set", f"processing={term} / 60.0")]
        lines, hint = ticked.jobs.origin.lines(rows), note("also the hours") if ticked.axis else ""
        yield doubt("unfit", *ways, count=len(rows), of=len(has_time), rows=lines, hint=hint)


def calendar_warnings(ticked: ProblemInTicks) -> Iterator[Note]:
    """Questions about a `now` or an overtime that may be wrong, or lack the work done."""
    real, problem, calendar = ticked.real, ticked.problem, ticked.problem.calendar
    if real.processing.any() and ticked.is_overdue(int(real.due.argmax())):
        yield doubt("past", now=calendar.now)
    elif lacks_progress(problem) and not (problem.previous or problem.source.has_status):
        had_time = (real.release < real.due) & (real.processing > 0)
        if (had_time & (real.due <= (ticked.now or 0))).any():
            yield NO_PROGRESS
    if ticked.now is not None and ticked.running is None and (begun := half_done(real)):
        kind = "cannot go on" if len(begun) == 1 else "several running"
        yield doubt(kind, jobs=ticked.jobs.labels(begun))
    is_carried = any(one.kind == "earlier overtime" for one in problem.notes)
    for k, ((start, end), added) in enumerate(zip(calendar.overtime, ticked.added, strict=True)):
        if not added and not is_carried:
            yield doubt("idle overtime", topic=f"overtime {k}", start=start, end=end)


def abandoned(ticked: ProblemInTicks, on_time: Mask) -> list[int]:
    """The jobs that are begun, and that a plan does not go on with."""
    if ticked.real.begun is None or ticked.problem.run_late:
        return []
    jobs = np.flatnonzero(ticked.real.begun & ~on_time).tolist()
    return [job for job in jobs if job != ticked.running]


def promise_warnings(ticked: ProblemInTicks, on_time: Mask) -> Iterator[Note]:
    """Warnings about the promises that a plan breaks, and the work that it throws away.

    That must be the planner's decision.
    """
    keep, previous, accept = ticked.problem.keep, ticked.problem.previous, option("no-keep")
    labels = ticked.jobs.labels
    if previous and keep is None:
        broken, could_be = previous.promised & ~on_time, ticked.working.lacking() <= 0
        if dropped := np.flatnonzero(broken & could_be).tolist():
            yield doubt("dropped", option("keep"), accept, jobs=labels(dropped))
        if missed := np.flatnonzero(broken & ~could_be).tolist():
            yield doubt("missed", option("keep"), accept, jobs=labels(missed))
    left = [j for j in abandoned(ticked, on_time) if not (previous and j in previous.given_up)]
    if left and keep is not False:
        lacking, names = ticked.working.lacking(), ticked.jobs.names or [None] * len(on_time)
        ways = [option("promise", names[j] or str(j)) for j in left[:3] if lacking[j] <= 0]
        dismissal = [] if previous else [accept]
        yield doubt("abandoned", *ways, option("run-late"), *dismissal, jobs=labels(left))


def warnings_of(ticked: ProblemInTicks, on_time: Mask | None = None) -> list[Note]:
    """All the questions about a problem, and about its plan if the on-time jobs are known."""
    found = list(calendar_warnings(ticked)) if ticked.jobs else []
    if ticked.jobs and not ticked.problem.source.is_literal:
        found += [*hair_warnings(ticked, on_time), *unfit_warnings(ticked)]
    if on_time is not None:
        found += promise_warnings(ticked, on_time)
    # The reader or a saved plan may have told of these.
    renewed = {"hair", *PROMISE_WARNINGS, *(one.kind for one in found)}
    kept = [one for one in ticked.problem.all_notes if one.kind not in renewed]
    asked = mattering(kept + found, any_late=on_time is None or not on_time.all())
    is_explained = any(one.kind in CAUSES for one in asked)
    return [one for one in asked if not (is_explained and one.kind in ("unfit", "backwards"))]
