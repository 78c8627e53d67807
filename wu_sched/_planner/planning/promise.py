"""The price of a promise.

The reason why a job is late is much the same for all the late jobs of a full week. What sets them
apart is the price of taking one after all. We make it required, solve again, and compare. Among
equally good plans we take the one that keeps the most of the on-time jobs, so that nobody is
dropped for nothing.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from wu_sched._common.notes import note
from wu_sched._planner.model.plan import Offer, Plan, Price
from wu_sched._planner.model.problem import Earlier
from wu_sched._planner.model.ticks import Ticked
from wu_sched._planner.planning.keep import holding, keeping_word, requiring
from wu_sched._planner.planning.late_jobs import Dates
from wu_sched._planner.planning.plans import comparisons, cost_of_whole, excess, plan_from
from wu_sched._planner.planning.search import Failure, Found
from wu_sched._planner.planning.why_late import conflict, why_late
from wu_sched._solver.contract import Limits, Outcome, Solver


# A job cannot be promised if it does not fit even alone, or not beside the required jobs.
def _refusal(ticked: Ticked, job: int, failure: Failure) -> Price:
    if ticked.working.lacking()[job] > 0:
        return Price(job, "impossible", None, [], [], why_late(ticked, job).note)
    cause = conflict(ticked, *failure)
    status = "rounded" if cause.kind == "rounded overload" else failure.status
    if status == "infeasible" or cause.kind == "overload":
        status = "impossible"
    return Price(
        job, status, None, [], [], note("refused", job=ticked.jobs.label(job), cause=cause)
    )


# The cost compares two plans. It is the true price only if both are proved optimal. Otherwise it
# can even be negative, and the note gives the range that is proved.
#
# With `keep`, the job takes its time from those that were not promised, if it can. If it cannot,
# the price says which promises it breaks. Breaking them may well pay, so that cost can be negative
# too.
def _price(old: Plan, ticked: Ticked, job: int, found: Found | Failure) -> Price:
    if isinstance(found, Failure):
        return _refusal(ticked, job, found)
    if found.status == "interrupted":
        raise KeyboardInterrupt
    moves = Earlier(old.on_time, np.ones_like(old.on_time)).moves(found.outcome.on_time)
    dropped, added = moves.dropped, [other for other in moves.added if other != job]
    status = old.status if found.status == "optimal" else found.status
    jobs, cost = ticked.jobs, ticked.worth.amount(found.late - old.late_ticks)
    broken = [other for other in dropped if old.promised[other] and ticked.problem.keep]
    told = note(
        "price" if status == "optimal" else "unproved price",
        job=jobs.label(job),
        cost=cost,
        moves=(jobs.labels(dropped), jobs.labels(added)),
        true_cost=excess(ticked, (found.bound, found.late), (old.bound, old.late_ticks)),
    )
    if broken:
        plain = told._replace(kind="price")
        kind = "breaking price" if status == "optimal" else "unproved breaking price"
        told = note(kind, price=plain, jobs=jobs.labels(broken))
    return Price(job, status, cost, dropped, added, told)


COMPARISONS = (
    "gain",
    "overtime needed",
    "overtime may be needed",
    "cost of whole",
    "whole for free",
    "all kept",
    "rest kept",
    "least broken",
    "some broken",
    "left",
)


def promised(old: Plan, job: int, solver: Solver, limits: Limits) -> tuple[Price, Plan | None]:
    """The price of a job, and the plan in which it is required, if there is one."""
    ticked = requiring(old.ticked, job)
    if old.on_time[job]:
        told = note("on time already", job=ticked.jobs.label(job))
        price = Price(job, "optimal", ticked.worth.amount(0), [], [], told)
        same = Outcome("optimal", old.on_time, old.bound, np.empty((0, 3), np.int64))
        status = "time_limit" if old.status == "interrupted" else old.status
        findings = [one for one in old.findings if one.kind not in COMPARISONS]
        findings += comparisons(
            ticked, Found(status, old.late_ticks, old.bound, same), solver, limits
        )
        held, best = holding(ticked, old.on_time), (old.bound, old.late_ticks)
        return price, replace(
            old,
            ticked=ticked,
            promises=(*old.promises, price),
            findings=findings,
            compare=partial(cost_of_whole, held, best, solver, limits),
        )
    found = keeping_word(ticked, solver, limits, old.on_time)
    price = _price(old, ticked, job, found)
    if isinstance(found, Failure):
        return price, None
    compared = comparisons(ticked, found, solver, limits)
    return price, plan_from(
        ticked, found, old.notes, (*old.promises, price), compared, solver, limits
    )


# Each price takes a search of its own, and so may each date. So we work them all out only for a
# list of ordinary size. They share one deadline, and none may take more than a tenth of the time
# while ten others wait.
MOST_LATE, MOST_JOBS, SHARES = 100, 1000, 10


def shares_of(limits: Limits, count: int) -> Iterator[Limits]:
    """The limits for each of so many searches, when its turn has come."""
    for waiting in range(count, 0, -1):
        now = time.monotonic()
        yield limits._replace(deadline=now + max(limits.deadline - now, 0) / min(waiting, SHARES))


def offers_of(plan: Plan, solver: Solver, limits: Limits) -> list[Offer]:
    """The price and the date of each late job; or none, if they are too many."""
    late = plan.late
    if not 0 < len(late) <= MOST_LATE or len(plan.jobs) > MOST_JOBS or plan.status == "interrupted":
        return []
    dates, shares, offers = Dates(plan), shares_of(limits, 2 * len(late)), []
    for job in late:
        ticked = requiring(plan.ticked, job)
        price = _price(plan, ticked, job, keeping_word(ticked, solver, next(shares), plan.on_time))
        offers.append(Offer(price, dates.of(job, solver, next(shares))))
    return offers
