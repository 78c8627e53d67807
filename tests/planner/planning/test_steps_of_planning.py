"""The steps of planning, on examples that can be checked by hand."""

import math

import numpy as np

from wu_sched import Job, solve
from wu_sched._common.kinds import FREE, ONE_PIECE
from wu_sched._jobs import EXAMPLE
from wu_sched._planner.api.plain_jobs import plain_jobs
from wu_sched._planner.model.problem import Problem
from wu_sched._planner.planning.earliest_date import free_date
from wu_sched._planner.planning.gaps import into_gaps
from wu_sched._planner.planning.previous_plan import counterparts
from wu_sched._planner.planning.search import search
from wu_sched._planner.planning.why_late import Shortage, Shortages
from wu_sched._planner.time.in_ticks import in_ticks
from wu_sched._solver.contract import Instance, Limits
from wu_sched._solver.preemptive.solver import solve_preemptive


def test_the_reason_is_the_interval_that_lacks_the_most():
    # In the running example Ash needs 4 units in [1, 5]. With Beech that makes 8 units of work in
    # [0, 7], one too many. But [0, 15] is worse: the four on-time jobs leave only one unit of it
    # free.
    ticked = in_ticks(Problem(plain_jobs(EXAMPLE)))
    load = Shortages(ticked, np.array([False, True, False, True, True, True]))
    assert load.by_job[0] == Shortage(missing=3, start=0, end=15, size=4, some=(1, 3, 4, 5))


def test_a_search_is_not_called_optimal_if_rounding_leaves_a_gap():
    jobs = plain_jobs([Job(0, 1.5, 3), Job(0, 1.5, 3)])
    for step, status in [(0.5, "optimal"), (1, "rounded")]:
        found = search(in_ticks(Problem(jobs, resolution=step)), solve_preemptive, Limits())
        assert (found.status, found.bound) == (status, 0)


def test_jobs_are_paired_by_name_or_else_by_their_values():
    monday = [Job(0, 3, 8, name="Gate"), Job(0, 2, 5), Job(1, 2, 9)]
    tuesday = [Job(1, 1, 12), Job(2, 1, 4, name="Latch"), Job(5, 3, 20, name="Gate")]
    assert counterparts(monday, tuesday) == {0: 2, 2: 0}


def test_a_late_job_gives_way_only_to_jobs_that_cannot_wait():
    # Here a job of length 3 is released at 1. It must give way to the job that is due at 4, but the
    # other can wait for it.
    assert free_date([Job(0, 3, 4), Job(0, 5, 20)], release=1, processing=3) == 6


def test_a_nonpreemptive_job_waits_for_a_gap_that_is_long_enough():
    # Job 0 runs from 3 to 5. Job 1 comes first in the order, but it is too long for the gap before
    # that, and cannot be interrupted. Job 2 can.
    release, processing, kinds = np.array([[3, 0, 1], [2, 4, 3], [FREE, ONE_PIECE, FREE]])
    instance = Instance(release, processing, release, release, release < 0, kinds=kinds)
    rows = into_gaps(instance, np.array([[0, 3, 5]]), [1, 2], math.inf).tolist()
    assert rows == [[2, 1, 3], [0, 3, 5], [1, 5, 9], [2, 9, 10]]


def test_a_new_job_does_not_push_out_one_more_promise():
    # Three jobs were promised, and then the machine lost an hour. The new job is worth the most,
    # but it may not push out a second one.
    jobs = [Job(0, 2, 6, 3, "Gate"), Job(0, 2, 6, 2, "Rail"), Job(0, 2, 6, 4, "Post")]
    today = solve(
        [*jobs, Job(0, 3, 6, 50, "Rush")], breaks=[(0, 1)], previous=solve(jobs), keep=True
    )
    assert today.late == [1, 3]
