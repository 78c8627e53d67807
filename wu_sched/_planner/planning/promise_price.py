"""The price of a promise: what it costs to have a late job on time after all.

We make the job required, solve again, and compare. Among equally good plans we take the one that
keeps the most of the on-time jobs, so that nobody is dropped for nothing.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from wu_sched._common.notes import note
from wu_sched._planner.model.plan import Offer, Plan, Price
from wu_sched._planner.model.problem import PreviousPlan
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.planning.best_plan import comparisons, excess, nonpreemption_cost, plan_from
from wu_sched._planner.planning.keep_promises import requiring, search_keeping_promises
from wu_sched._planner.planning.late_job_dates import EarliestDates
from wu_sched._planner.planning.search import Failure, Found
from wu_sched._planner.planning.why_late import conflict, why_late
from wu_sched._solver.contract import Limits, Outcome, Solver

MOST_LATE, MOST_JOBS = 100, 1000  # for which all the offers are worked out, a search or two each
SHARES = 10  # no search takes more than a tenth of the time while ten others wait
# The kinds of findings that compare a plan with another, and so change with a promise.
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
)


def _as_found(plan: Plan) -> Found:
    """A plan as the result of a search, without its schedule."""
    outcome = Outcome("optimal", plan.on_time, plan.bound, np.empty((0, 3), np.int64))
    status = "time_limit" if plan.status == "interrupted" else plan.status
    return Found(status, plan.late_ticks, plan.bound, outcome)


def _refusal(ticked: ProblemInTicks, job: int, failure: Failure) -> Price:
    """Why a job cannot be promised: it does not fit alone, or not beside the required jobs."""
    if ticked.working.lacking()[job] > 0:
        return Price(job, "impossible", None, [], [], why_late(ticked, job).note)
    cause = conflict(ticked, *failure)
    status = "rounded" if cause.kind == "rounded overload" else failure.status
    if status == "infeasible" or cause.kind == "overload":
        status = "impossible"
    told = note("refused", job=ticked.jobs.label(job), cause=cause)
    return Price(job, status, None, [], [], told)


def _price(old: Plan, ticked: ProblemInTicks, job: int, found: Found | Failure) -> Price:
    """What the plan that was `found` costs against the old one.

    That is the true price only if both are proved optimal, and otherwise the note gives the range
    that is proved. It can be negative then, and also if it breaks promises that `keep` had kept.
    """
    if isinstance(found, Failure):
        return _refusal(ticked, job, found)
    if found.status == "interrupted":
        raise KeyboardInterrupt
    moves = PreviousPlan(old.on_time, np.ones_like(old.on_time)).moves(found.outcome.on_time)
    dropped, added = moves.dropped, [other for other in moves.added if other != job]
    status = old.status if found.status == "optimal" else found.status
    jobs, cost = ticked.jobs, ticked.worth.amount(found.late - old.late_ticks)
    broken = [other for other in dropped if old.promised[other] and ticked.problem.keep]
    told = note(
        "price" if status == "optimal" else "unproved price",
        job=jobs.label(job),
        cost=cost,
        moves=(jobs.labels(dropped), jobs.labels(added)),
        true_cost=excess(ticked, found, _as_found(old)),
    )
    if broken:
        plain = told._replace(kind="price")
        kind = "breaking price" if status == "optimal" else "unproved breaking price"
        told = note(kind, price=plain, jobs=jobs.labels(broken))
    return Price(job, status, cost, dropped, added, told)


def promised(old: Plan, job: int, solver: Solver, limits: Limits) -> tuple[Price, Plan | None]:
    """The price of a job, and the plan in which it is required, if there is one."""
    ticked = requiring(old.ticked, job)
    if old.on_time[job]:
        told = note("on time already", job=ticked.jobs.label(job))
        price = Price(job, "optimal", ticked.worth.amount(0), [], [], told)
        same, promises = _as_found(old), (*old.promises, price)
        findings = [one for one in old.findings if one.kind not in COMPARISONS]
        findings += comparisons(ticked, same, solver, limits)
        compare = partial(nonpreemption_cost, ticked, same, solver, limits)
        plan = replace(old, ticked=ticked, promises=promises, findings=findings, compare=compare)
        return price, plan
    found = search_keeping_promises(ticked, solver, limits, old.on_time)
    price = _price(old, ticked, job, found)
    if isinstance(found, Failure):
        return price, None
    compared = comparisons(ticked, found, solver, limits)
    plan = plan_from(ticked, found, old.notes, compared, solver, limits)
    return price, replace(plan, promises=(*old.promises, price))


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
    dates, shares, offers = EarliestDates(plan), shares_of(limits, 2 * len(late)), []
    for job in late:
        ticked = requiring(plan.ticked, job)
        found = search_keeping_promises(ticked, solver, next(shares), plan.on_time)
        price = _price(plan, ticked, job, found)
        offers.append(Offer(price, dates.of(job, solver, next(shares))))
    return offers
