"""Making a plan.

Here the result of a search becomes a plan. Whatever may take long is done before that, so that
showing a plan starts only searches with a small budget.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from wu_sched._common.arrays import Ticks, total
from wu_sched._common.notes import Note, distinct, note, option
from wu_sched._planner.model.plan import Plan, Price
from wu_sched._planner.model.ticks import Ticked
from wu_sched._planner.planning.doubts import abandoned, warnings_of
from wu_sched._planner.planning.keep import holding, keeping_word
from wu_sched._planner.planning.late_jobs import BUDGET, refuse_endless, tidy_pieces, with_late_jobs
from wu_sched._planner.planning.search import Failure, Found, search
from wu_sched._planner.planning.why_late import conflict
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._planner.time.steps import real_pieces
from wu_sched._solver.contract import Limits, Outcome, Solver


# Overtime is worth the difference between two optima, with it and without. If either is not proved,
# the bounds give a range.
def excess(ticked: Ticked, worse: tuple[int, int], better: tuple[int, int]) -> tuple[Any, Any]:
    """The least and the most by which one optimum exceeds another, given (bound, late) of each."""
    (worse_bound, worse_late), (better_bound, better_late) = worse, better
    amount = ticked.worth.amount
    return amount(max(worse_bound - better_late, 0)), amount(worse_late - better_bound)


def gain_of(ticked: Ticked, best: tuple[int, int], solver: Solver, limits: Limits) -> Note:
    """What the overtime is worth to a plan with this bound and late weight. Ctrl-C is raised."""
    problem, calendar = ticked.problem, ticked.problem.calendar
    facts: dict[str, Any] = {
        "spans": calendar.overtime,
        "added": ticked.time.amount(sum(ticked.added)),
    }
    usual = in_ticks(problem._replace(calendar=calendar._replace(overtime=())))
    if isinstance(other := search(usual, solver, limits._replace(report=None)), Failure):
        kind = "overtime needed" if other.status == "infeasible" else "overtime may be needed"
        return note(kind, which="required or kept" if problem.keep else "required", **facts)
    if other.status == "interrupted":
        raise KeyboardInterrupt
    return note("gain", gain=excess(ticked, (other.bound, other.late), best), **facts)


# That too is the difference between two optima. If promises are broken all the same, the planner
# needs their names more than anything else.
MOST_CALLS = 100


def word_kept(ticked: Ticked, found: Found, solver: Solver, limits: Limits) -> list[Note]:
    """What became of the promises that were to be kept, and at what cost. Ctrl-C is raised."""
    earlier, on_time, notes = ticked.problem.earlier, found.outcome.on_time, []
    if not (ticked.problem.keep and earlier):
        return []
    if broken := earlier.moves(on_time).dropped:
        weight = ticked.worth.amount(total(ticked.real.weight[broken]))
        kind = "least broken" if found.status == "optimal" else "some broken"
        notes.append(note(kind, weight=weight, jobs=ticked.jobs.labels(broken, MOST_CALLS)))
    if left := abandoned(ticked, on_time):
        notes.append(note("left", option("run-late"), jobs=ticked.jobs.labels(left)))
    if found.status == "interrupted":
        return notes
    if isinstance(free := search(ticked, solver, limits._replace(report=None)), Failure):
        return notes
    if free.status == "interrupted":
        raise KeyboardInterrupt
    cost = excess(ticked, (found.bound, found.late), (free.bound, min(free.late, found.late)))
    return [*notes, note("rest kept" if broken else "all kept", cost=cost)]


def comparisons(ticked: Ticked, found: Found, solver: Solver, limits: Limits) -> list[Note]:
    """The findings on keeping and on overtime. Overtime is valued with the same promises kept."""
    notes = word_kept(ticked, found, solver, limits)
    if any(ticked.added) and found.status != "interrupted":
        held = holding(ticked, found.outcome.on_time)
        notes.append(gain_of(held, (found.bound, found.late), solver, limits))
    return notes


# This is a second problem too, which a caller who wants only the optimum should not pay for. So it
# is solved when the plan is first put into words, for half a second at most. If that proves
# nothing, the cost is a range.
MOST_SECONDS = 0.5


def cost_of_whole(
    ticked: Ticked, best: tuple[int, int], solver: Solver, limits: Limits
) -> list[Note]:
    """What a plan with this bound and late weight loses because jobs cannot be interrupted."""
    problem = ticked.problem
    if problem.jobs.kinds is None:
        return []
    free = in_ticks(problem._replace(jobs=replace(problem.jobs, kinds=None)))
    limits = limits._replace(deadline=time.monotonic() + MOST_SECONDS, report=None)
    if isinstance(other := search(free, solver, limits), Failure):
        return []
    if other.status == "interrupted":
        raise KeyboardInterrupt
    least, most = excess(ticked, best, (other.bound, other.late))
    return [note("cost of whole", cost=(least, most)) if most else note("whole for free")]


# The schedule is tidied, given its late jobs and brought back to real time only when someone asks
# for it. After Ctrl-C it stays as the solver left it, and the late jobs just fill its gaps.
def _lay_out(ticked: Ticked, outcome: Outcome, solver: Solver, budget: int) -> Ticks:
    if ticked.problem.run_late:
        return real_pieces(ticked, outcome.on_time, with_late_jobs(ticked, outcome, solver, budget))
    return real_pieces(ticked, outcome.on_time, tidy_pieces(outcome))


def plan_from(
    ticked: Ticked,
    found: Found,
    notes: Sequence[Note],
    promises: tuple[Price, ...],
    compared: Sequence[Note],
    solver: Solver,
    limits: Limits,
) -> Plan:
    """The plan that a search has found."""
    outcome, budget = found.outcome, BUDGET // found.outcome.slowness
    held, best = holding(ticked, outcome.on_time), (found.bound, found.late)
    compare = partial(cost_of_whole, held, best, solver, limits._replace(report=None))
    if ticked.problem.run_late:
        refuse_endless(ticked)
    plan = Plan(
        ticked,
        found.status,
        outcome.on_time,
        found.bound,
        partial(_lay_out, ticked, outcome, solver, budget),
        partial(warnings_of, ticked, outcome.on_time),
        notes,
        promises,
        [*distinct(outcome.notes, warnings=False), *compared],
        compare,
        partial(_lay_out, ticked, outcome._replace(tidy=None), solver, 0),
    )
    return plan.cut_short() if found.status == "interrupted" else plan


def _notes_on(ticked: Ticked) -> list[Note]:
    notes = distinct(ticked.problem.all_notes, warnings=False)
    if ticked.time.zone and ticked.jobs.has_many_clocks():
        notes.append(note("zone", zone=str(ticked.time.zone)))
    if ticked.running is not None:
        notes.append(note("running", job=ticked.jobs.label(ticked.running)))
    if ticked.rounded:
        notes.append(note("rounded", step=ticked.time.amount(ticked.step)))
    return notes


def best_plan(ticked: Ticked, solver: Solver, limits: Limits) -> Plan | Note:
    """The best plan within the limits, or else why there is none."""
    earlier = ticked.problem.earlier
    found = keeping_word(ticked, solver, limits, earlier.promised if earlier else None)
    if isinstance(found, Failure):
        return conflict(ticked, *found)
    try:
        compared = comparisons(ticked, found, solver, limits)
    except KeyboardInterrupt:
        found = found._replace(status="interrupted")
        compared = comparisons(ticked, found, solver, limits)
    return plan_from(ticked, found, _notes_on(ticked), (), compared, solver, limits)
