"""The two dates of a plan's late job: on the run list, and if that job alone goes first."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import cached_property, partial
from typing import Any

import numpy as np

from wu_sched._jobs import InputError
from wu_sched._planner.model.plan import EarliestDate, Plan
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._planner.model.values import DIGITS
from wu_sched._planner.planning.earliest_date import (
    Booked,
    booked,
    fitted,
    horizon_of,
    soonest,
)
from wu_sched._planner.planning.run_list import BUDGET, laid_out
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._planner.time.steps import real_end, running_piece, step_at
from wu_sched._solver.contract import Limits, Outcome, Solver


class LateDates:
    """The dates that leave the on-time jobs of a plan on time."""

    def __init__(self, plan: Plan, solver: Solver) -> None:
        self.plan, self.solver = plan, solver

    @cached_property
    def ticked(self) -> ProblemInTicks:
        """The problem, with enough nights listed for all the jobs."""
        problem = self.plan.ticked.problem
        return self.plan.ticked if problem.run_late else in_ticks(problem._replace(run_late=True))

    @cached_property
    def _outcome(self) -> Outcome:
        """A schedule of the on-time jobs in steps. A saved plan has only one in real time."""
        plan = self.plan
        instance = booked(self.ticked, plan.on_time, np.empty((0, 3), np.int64)).instance
        outcome = fitted(instance, plan.order, self.solver, Limits(quick=BUDGET))
        if outcome.status != "optimal":
            raise InputError("The schedule does not fit its resolution. Solve the jobs again.")
        return outcome._replace(on_time=plan.on_time)

    @cached_property
    def with_all_jobs(self) -> Plan:
        """The plan in which the late jobs run too."""
        if self.ticked is self.plan.ticked:
            return self.plan
        lay_out = partial(laid_out, self.ticked, self._outcome, self.solver, BUDGET)
        return replace(self.plan, ticked=self.ticked, lay_out=lay_out)

    @cached_property
    def _book(self) -> Booked:
        return booked(self.ticked, self.plan.on_time, self._outcome.pieces)

    def to_offer(self, job: int) -> Any:
        """When the run list finishes a late job, as a due date that the next plan can meet.

        That plan will round the due date down, to a step and to the digits of a float. So it is
        rounded up here.
        """
        ticked = self.ticked
        if not ticked.real.processing[job]:
            return self.alone(job, Limits()).time
        if (end := self.with_all_jobs.finishes.get(job)) is None:
            return None
        ticks = real_end(ticked, step_at(ticked, end) * ticked.step)
        if ticked.time.kind is float:
            return float(Context(DIGITS, ROUND_CEILING).divide(ticks, ticked.time.per_unit))
        return ticked.time.moment(ticks)

    def alone(self, job: int, limits: Limits) -> EarliestDate:
        """The earliest finish of one late job, if the others are left aside."""
        ticked, instance = self.ticked, self._book.instance
        work, moment = int(ticked.working.processing[job]), ticked.time.moment
        if not work:
            release = int(ticked.real.release[job])
            return EarliestDate(moment(release if ticked.now is None else max(release, ticked.now)))
        if job == ticked.running:
            return EarliestDate(moment(real_end(ticked, int(running_piece(ticked, job)[0, 2]))))
        found = soonest(self._book, job, horizon_of(ticked, instance), self.solver, limits)
        is_proved = found.is_proved and not ticked.rounded
        if found.date is None:
            return EarliestDate(None, is_proved)
        surplus = int(instance.processing[job]) * ticked.step - work
        return EarliestDate(moment(real_end(ticked, found.date * ticked.step - surplus)), is_proved)
