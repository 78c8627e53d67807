"""The user's times become ticks and steps, and come back as they were."""

from datetime import datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np

from wu_sched._common.arrays import narrow, total
from wu_sched._jobs import Job
from wu_sched._planner.api.plain_jobs import plain_jobs
from wu_sched._planner.model.problem import Calendar, Problem
from wu_sched._planner.model.ticks import Grid
from wu_sched._planner.time.breaks import merged, without
from wu_sched._planner.time.grid import _number_ticks, clock_grid, number_grid
from wu_sched._planner.time.in_ticks import _fitting_step, in_ticks
from wu_sched._planner.time.steps import real_end, real_pieces, step_at


def test_an_array_of_floats_has_the_ticks_of_a_list():
    floats = np.array([0.1 + 0.2, 2.5, -7.0, 1e-3])
    assert _number_ticks(floats)[0].tolist() == _number_ticks(floats.tolist())[0].tolist()


def test_ticks_add_up_exactly_also_across_a_clock_change():
    grid, (processing, _due) = number_grid([[0.1, 0.2], [0.3, 0.25]])
    assert grid.moment(total(processing)) == 0.3
    # In Berlin the clocks go forward in the night to 29 March 2026, so from one o'clock to four is
    # two hours.
    berlin = ZoneInfo("Europe/Berlin")
    one, four = (datetime(2026, 3, 29, hour, tzinfo=berlin) for hour in (1, 4))
    grid, (start, end) = clock_grid([[one], [four]])
    assert grid.amount(total(end - start)) == timedelta(hours=2)
    assert grid.moments(end) == [four]


def test_breaks_are_merged_and_overtime_makes_holes():
    breaks = merged(np.array([[10, 12], [3, 5], [4, 6], [8, 8]]))
    assert breaks.tolist() == [[3, 6], [10, 12]]
    assert without(breaks, np.array([[4, 5], [11, 20]])).tolist() == [[3, 4], [5, 6], [10, 11]]


def test_the_step_is_the_finest_power_of_ten_that_fits():
    tiny, one = 1, 10**30
    step = _fitting_step(Grid(float, one), narrow([tiny]), narrow([one]), narrow([2 * one]))
    assert step / one == Fraction(1, 10**18)


def test_a_rounded_job_gets_just_its_processing_time():
    jobs = plain_jobs([Job(0.5, 2.25, 9.75), Job(3.5, 1.0, 8.0)])
    ticked = in_ticks(Problem(jobs, calendar=Calendar([(4, 6)]), resolution=1, run_late=True))
    # The solver has run job 0 from step 1 to step 4. It gets its 2.25 and
    # no more, and job 1, taken to be late, follows after the break.
    pieces = real_pieces(ticked, np.array([True, False]), np.array([[0, 1, 4], [1, 4, 5]]))
    assert [step_at(ticked, ticked.time.moment(end)) for end in pieces[:, 2].tolist()] == [4, 5]
    assert (real_end(ticked, 400), real_end(ticked, 401)) == (400, 601)
