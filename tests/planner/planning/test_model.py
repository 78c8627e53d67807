"""The values that the planner's steps hand each other."""

from decimal import Decimal

import numpy as np
import pytest

from wu_sched import Job, solve
from wu_sched._common.kinds import AS_VALUE, BREAKS, FREE, ONE_PIECE, kind_given
from wu_sched._common.notes import distinct, doubt, note, option
from wu_sched._jobs import InputError
from wu_sched._planner.api.solution import plan_of
from wu_sched._planner.model.jobs import Jobs, Origin
from wu_sched._planner.model.problem import Shift, working_time
from wu_sched._planner.model.ticks import WorkingAxis
from wu_sched._planner.model.values import DAY, difference, exact, packed
from wu_sched._planner.options import checked


def test_each_value_of_interruptible_names_its_kind():
    assert [kind_given(value) for value in AS_VALUE] == [FREE, BREAKS, ONE_PIECE]


def test_a_float_counts_as_the_decimal_that_it_stands_for():
    assert exact(0.1) + exact(0.2) == exact(0.1 + 0.2) == Decimal("0.3")
    assert difference(0.3, 0.1) == 0.2 and type(difference(Decimal("2.5"), Decimal("0.5"))) is int


def test_a_column_is_an_array_unless_it_mixes_types():
    assert packed([1, 2]).dtype == np.int64 and packed([1, 0.5]) == (1, 0.5)


def test_only_the_first_note_on_a_topic_is_told():
    told = [note("unit", unit="h"), doubt("unit", option("unit", "min")), note("unit", unit="h")]
    assert distinct(told, warnings=False) == told[:1]


def test_columns_are_a_sequence_of_jobs():
    origin = Origin("orders.csv", "line", [2, 5])
    jobs = Jobs(
        *np.array([[0, 1], [3, 2], [8, 4], [5, 2]]), np.zeros(2, bool), ("Gate", None), origin
    )
    assert jobs[0] == Job(0, 3, 8, 5, "Gate")


def test_an_option_refuses_a_value_that_it_does_not_know():
    with pytest.raises(InputError, match="midnight must be one of 'start', 'end'"):
        checked({"midnight": "noon"})


def test_shifts_that_overlap_count_once():
    assert working_time([Shift(0, DAY / 2, DAY * 1.5), Shift(1, 0 * DAY, DAY)]) == DAY * 1.5


def test_a_break_is_one_point_of_the_working_axis():
    axis = WorkingAxis(np.array([[3, 6], [10, 12]]))
    assert axis.cut(np.array([2, 3, 5, 6, 7, 13])).tolist() == [2, 3, 3, 3, 4, 8]


def test_the_schedule_is_made_only_when_asked_for():
    plan = plan_of(solve([Job(0, 5, 8), Job(3, 1, 4)], breaks=[(1, 2)]))
    assert "pieces" not in vars(plan) and plan.interruptions.tolist() == [1, 0]
