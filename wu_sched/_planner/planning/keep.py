"""Keeping one's word.

The best plan for today may drop an order that was accepted on Monday, for the sake of a slightly
better one. A shop would rather keep its word. With `keep`, the jobs that the earlier plan had on
time come first, and the late weight is the least among the plans that break no more of them.
"""

from dataclasses import replace

from wu_sched._common.arrays import Mask, narrow, scaled, total
from wu_sched._planner.model.ticks import Grid, Ticked
from wu_sched._planner.planning.search import Failure, Found, search
from wu_sched._solver.contract import Limits, Solver
from wu_sched._solver.weights import late_ticks


def requiring(ticked: Ticked, jobs: Mask | int) -> Ticked:
    """The problem in which these jobs are required too."""
    required = ticked.jobs.required.copy()
    required[jobs] = True
    return ticked._replace(
        problem=ticked.problem._replace(jobs=replace(ticked.jobs, required=required)),
        real=ticked.real._replace(required=required),
        working=ticked.working._replace(required=required),
    )


def holding(ticked: Ticked, on_time: Mask) -> Ticked:
    """The problem to which a plan with these on-time jobs is the answer."""
    earlier = ticked.problem.earlier
    if ticked.problem.keep and earlier:
        return requiring(ticked, earlier.promised & on_time)
    return ticked


# Then we break the least weight of them. Give each promised job a *stake*, which is its weight, and
# let M be more than all the weights together. If we add M times its stake to each job's weight, a
# plan's late weight becomes
#
# $M * textthe stakes that it breaks + textits true late weight,$
#
# so one search puts the promises first and the rest second. A promised job of weight zero must not
# be given up for nothing. If there are z of them, each has a stake of 1, and the other stakes are
# multiplied by z + 1.
#
# The search's bound answers both questions. A plan that broke less than ours would be late by less
# than M times our broken stakes, so a bound of that size proves that there is none. What the bound
# has beyond that is a bound on the true late weight.
#
# Such weights may have to be rounded, which blurs the small part. If so, we search once more with
# the true weights, and with the jobs that were kept as required ones.
def breaking_least(
    ticked: Ticked, promised: Mask, solver: Solver, limits: Limits, preferred: Mask
) -> Found | Failure:
    """The best of the plans that break the least weight of the `promised` jobs."""
    weight = ticked.real.weight
    is_light = promised & (weight == 0)
    stakes = scaled(weight * promised, 1 + int(is_light.sum())) + is_light
    factor = total(weight) + 1
    raised = narrow(scaled(stakes, factor) + weight)
    real, working = (part._replace(weight=raised) for part in (ticked.real, ticked.working))
    first = search(
        ticked._replace(real=real, working=working, worth=Grid()), solver, limits, preferred
    )
    if isinstance(first, Failure):
        return first
    on_time = first.outcome.on_time
    rest = first.bound - factor * total(stakes[~on_time])
    found = Found(first.status, late_ticks(ticked.real, first.outcome), max(rest, 0), first.outcome)
    if first.status in ("optimal", "interrupted"):
        return found
    again = search(requiring(ticked, promised & on_time), solver, limits, preferred)
    if isinstance(again, Failure) or again.late > found.late:
        return found
    is_proved = rest >= 0 or again.status == "interrupted"
    return again if is_proved else again._replace(status=first.status)


# Usually all the promises fit, and are simply required. Those that cannot be kept even alone are
# lost whatever we do.
def keeping_word(
    ticked: Ticked, solver: Solver, limits: Limits, preferred: Mask | None
) -> Found | Failure:
    """The best plan on the problem's terms. Of equal ones, it has the most `preferred` jobs."""
    earlier = ticked.problem.earlier
    if not (ticked.problem.keep and earlier):
        return search(ticked, solver, limits, preferred)
    promised = earlier.promised & (ticked.working.lacking() <= 0)
    preferred = promised if preferred is None else preferred
    found = search(requiring(ticked, promised), solver, limits, preferred)
    if isinstance(found, Found):
        return found
    return breaking_least(ticked, promised, solver, limits._replace(report=None), preferred)
