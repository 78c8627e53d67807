"""The price and the dates of every late job of a plan.

Each price takes a search, and a time limit may stop them all short. But a plan that was found for
one job has other late jobs on time too, and may even be better than the main plan. So the searches
pool their plans, and each job takes the best one that has it on time.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from wu_sched._common.arrays import total
from wu_sched._common.notes import note
from wu_sched._planner.model.plan import EarliestDate, Offer, Plan
from wu_sched._planner.model.values import instant
from wu_sched._planner.planning.best_plan import comparisons, plan_from, sharing_time
from wu_sched._planner.planning.keep_promises import stakes_of, to_keep
from wu_sched._planner.planning.late_job_dates import LateDates
from wu_sched._planner.planning.promise_price import as_found, price_of, search_with
from wu_sched._planner.planning.run_list import BUDGET
from wu_sched._planner.planning.search import Failure, Found, seconds_left, within
from wu_sched._solver.contract import Limits, Solver

MOST_LATE, MOST_JOBS = 100, 1000  # for which all the offers are worked out
TURNS = 2  # for each job: one from the main plan, and the others from its best plan in the pool


class Pool:
    """The plans that have been found, each with the job that was required in its search."""

    def __init__(self, plan: Plan) -> None:
        kept = to_keep(plan.ticked)
        self.kept = np.zeros_like(plan.on_time) if kept is None else kept
        self.stakes = stakes_of(plan.ticked, self.kept)
        self.main = as_found(plan)
        self.plans: list[tuple[int | None, Found]] = [(None, self.main)]
        self.latest: dict[int | None, Found | Failure] = {None: self.main}

    def rank(self, found: Found) -> tuple[int, int]:
        """What makes one plan better than another: fewer broken promises, then less late weight."""
        return total(self.stakes[~found.outcome.on_time]), found.late

    def add(self, job: int, found: Found | Failure) -> None:
        """Take the result of a search with this job required."""
        self.latest[job] = found
        if isinstance(found, Found):
            self.plans.append((job, found))
            if self.main.status != "optimal" and self.rank(found) < self.rank(self.main):
                self.main = self.with_bound(None, found)

    def with_bound(self, job: int | None, found: Found) -> Found:
        """A plan with what is proved about the plans that have this job on time, or about all.

        With `keep`, a bound holds only for the plans that keep the same promises.
        """
        kept = found.outcome.on_time[self.kept]
        bounds = [
            other.bound
            for required, other in self.plans
            if required in (None, job) and np.array_equal(other.outcome.on_time[self.kept], kept)
        ]
        bound, status = min(max(bounds, default=0), found.late), self.latest[job].status
        if status == "optimal" or (bound == found.late and kept.all()):
            return found._replace(status="optimal", bound=found.late)
        return found._replace(status=status, bound=bound)

    def best_with(self, job: int) -> Found | Failure:
        """The best plan with a job on time that has had a search, or else why there is none."""

        def merit(entry: tuple[int | None, Found]) -> tuple[int, ...]:
            required, found = entry
            dropped = int(np.count_nonzero(self.main.outcome.on_time & ~found.outcome.on_time))
            return *self.rank(found), dropped, required != job

        if entries := [entry for entry in self.plans if entry[1].outcome.on_time[job]]:
            return self.with_bound(job, min(entries, key=merit)[1])
        return self.latest[job]


def _searched(plan: Plan, solver: Solver, limits: Limits) -> Pool:
    """The pool after each late job has had its turns. The first is taken even with no time left."""
    pool, turns = Pool(plan), Counter[int]()

    def is_waiting(job: int) -> bool:
        if not turns[job]:
            return True
        has_time = turns[job] < TURNS and seconds_left(limits) > 0
        return has_time and pool.best_with(job).status == "time_limit"

    while waiting := list(filter(is_waiting, np.flatnonzero(~pool.main.outcome.on_time).tolist())):
        job = min(waiting, key=turns.__getitem__)
        best = pool.best_with(job) if turns[job] else pool.main
        start = best.order if isinstance(best, Found) else pool.main.order
        share = within(limits, seconds_left(limits) / sum(TURNS - turns[j] for j in waiting))
        pool.add(job, search_with(plan.ticked, job, pool.main, start, solver, share))
        turns[job] += 1
    return pool


def can_have_offers(plan: Plan) -> bool:
    """Whether a plan has late jobs, and not too many to search for each."""
    is_small = len(plan.jobs) <= MOST_JOBS and 0 < len(plan.late) <= MOST_LATE
    return is_small and plan.status != "interrupted"


def offers_of(plan: Plan, solver: Solver, limits: Limits) -> tuple[Plan, list[Offer]]:
    """The plan, or a better one if that turns up, and the offer for each of its late jobs."""
    if not can_have_offers(plan):
        return plan, []
    for_prices, seconds = sharing_time(plan.ticked, limits)
    pool = _searched(plan, solver, for_prices if plan.status != "optimal" else limits)
    if pool.main is not pool.plans[0][1]:
        compared = comparisons(plan.ticked, pool.main, solver, limits, seconds)
        findings = [note("found in pricing"), *compared]
        better = plan_from(plan.ticked, pool.main, plan.notes, findings, solver, limits)
        plan = replace(better, promises=plan.promises)
    dates, offers = LateDates(plan, solver), []
    for job in plan.late:
        found = pool.best_with(job)
        alone = dates.alone(job, Limits(quick=BUDGET // len(plan.late)))
        date = (
            dates.with_all_jobs.finishes.get(job)
            if plan.ticked.real.processing[job]
            else alone.time
        )
        if date is not None and (alone.time is None or instant(date) < instant(alone.time)):
            alone = EarliestDate(date, is_proved=False)
        order = found.order if isinstance(found, Found) else None
        offers.append(Offer(price_of(plan, job, found), date, alone, order))
    return plan, offers
