"""Keeping the promises of the previous plan.

With `keep`, the jobs that it had on time come first, and the late weight is the least among the
plans that break no more of those promises.
"""

from dataclasses import replace

import numpy as np

from wu_sched._common.arrays import Ints, Mask, Ticks, narrow, scaled, total
from wu_sched._planner.model.ticks import Grid, ProblemInTicks
from wu_sched._planner.planning.search import Failure, Found, search, seconds_left, starting, within
from wu_sched._solver.contract import Limits, Solver
from wu_sched._solver.weights import late_ticks


def requiring(ticked: ProblemInTicks, jobs: Mask | int) -> ProblemInTicks:
    """The problem in which these jobs are required too."""
    required = ticked.jobs.required.copy()
    required[jobs] = True
    return ticked._replace(
        problem=ticked.problem._replace(jobs=replace(ticked.jobs, required=required)),
        real=ticked.real._replace(required=required),
        working=ticked.working._replace(required=required),
    )


def holding(ticked: ProblemInTicks, on_time: Mask) -> ProblemInTicks:
    """The problem to which a plan with these on-time jobs is the answer."""
    previous = ticked.problem.previous
    if ticked.problem.keep and previous:
        return requiring(ticked, previous.promised & on_time)
    return ticked


def stakes_of(ticked: ProblemInTicks, promised: Mask) -> Ticks:
    """What it counts to break each promise: the job's weight, but something even if that is 0.

    If z promised jobs weigh nothing, each has a stake of 1, and the others are multiplied by z + 1.
    """
    weight = ticked.real.weight
    is_light = promised & (weight == 0)
    return narrow(scaled(weight * promised, 1 + int(is_light.sum())) + is_light)


def to_keep(ticked: ProblemInTicks) -> Mask | None:
    """The promised jobs that come first, if any do. Those that do not fit alone are lost anyway."""
    previous = ticked.problem.previous
    if ticked.problem.keep and previous:
        return previous.promised & (ticked.working.lacking() <= 0)
    return None


def breaks_any(ticked: ProblemInTicks, found: Found) -> bool:
    """Whether a plan breaks a promise that was to come first."""
    promised = to_keep(ticked)
    return promised is not None and bool((promised & ~found.outcome.on_time).any())


def releasing(ticked: ProblemInTicks, but: Ints) -> ProblemInTicks:
    """The problem in which no promise counts, except those for these jobs."""
    if previous := ticked.problem.previous:
        promised = previous.promised & np.isin(np.arange(len(previous.promised)), but)
        previous = previous._replace(promised=promised)
    return ticked._replace(problem=ticked.problem._replace(previous=previous))


def breaking_least(
    ticked: ProblemInTicks, promised: Mask, solver: Solver, limits: Limits, preferred: Mask
) -> Found | Failure:
    """The best of the plans that break the least weight of the `promised` jobs.

    Let M be more than all the weights together. With M times its stake added to each job's weight,
    a plan's late weight becomes M * (the stakes that it breaks) + (its true late weight), so one
    search serves both aims.

    A bound of M times our broken stakes proves that no plan breaks less, and what it has beyond
    that bounds the true late weight. If the large weights had to be rounded, we search once more
    with the true ones, and with the kept jobs required.
    """
    weight, stakes = ticked.real.weight, stakes_of(ticked, promised)
    factor = total(weight) + 1
    raised = narrow(scaled(stakes, factor) + weight)
    real, working = (part._replace(weight=raised) for part in (ticked.real, ticked.working))
    with_stakes = ticked._replace(real=real, working=working, worth=Grid())
    first = search(with_stakes, solver, limits._replace(enough=None), preferred)
    if isinstance(first, Failure):
        return first
    on_time = first.outcome.on_time
    rest = first.bound - factor * total(stakes[~on_time])
    found = Found(first.status, late_ticks(ticked.real, first.outcome), max(rest, 0), first.outcome)
    if first.status in ("optimal", "interrupted"):
        return found
    kept = starting(requiring(ticked, promised & on_time), first.order)
    again = search(kept, solver, limits, preferred)
    if isinstance(again, Failure) or again.late > found.late:
        return found
    is_proved = rest >= 0 or again.status == "interrupted"
    return again if is_proved else again._replace(status=first.status)


def search_keeping_promises(
    ticked: ProblemInTicks, solver: Solver, limits: Limits, preferred: Mask | None
) -> Found | Failure:
    """The best plan on the problem's terms. Of equal ones, it has the most `preferred` jobs.

    It may be hard to tell whether the promises all fit, so that gets only half of the time.
    """
    if (promised := to_keep(ticked)) is None:
        return search(ticked, solver, limits, preferred)
    preferred = promised if preferred is None else preferred
    impatient = limits._replace(fit_by=within(limits, seconds_left(limits) / 2).deadline)
    found = search(requiring(ticked, promised), solver, impatient, preferred)
    if isinstance(found, Found):
        return found
    return breaking_least(ticked, promised, solver, limits._replace(report=None), preferred)
