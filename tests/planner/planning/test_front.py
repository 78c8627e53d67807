"""Small examples of single steps."""

import inspect
import io
import math
from contextlib import closing, redirect_stderr
from datetime import date, timedelta
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

from wu_sched._book.tables import as_steps, c_winners, columns_to_show, lawler_tables
from wu_sched._common.labels import NO_SET, SECOND_CASE, UNCHANGED
from wu_sched._jobs import EXAMPLE, InputError, Job
from wu_sched._planner.api.check import check
from wu_sched._planner.api.plain_jobs import plain_jobs
from wu_sched._planner.api.read_jobs import as_read, read_jobs
from wu_sched._planner.api.read_solution import _duration, _untagged, read_solution
from wu_sched._planner.api.settings_file import laid_over, load_settings, settings_text
from wu_sched._planner.api.solve import ProgressLine, solve
from wu_sched._solver.contract import Limits, Progress
from wu_sched._solver.limits import GivenLimits
from wu_sched._solver.select import select


def test_the_short_way():
    assert list(plain_jobs([Job(0, 0.5, 8, 5)])) == [Job(0, 0.5, 8, 5)]
    assert plain_jobs([Job(0, "30 min", 8)]) is plain_jobs([Job(0, -3, 8)]) is None


def test_jobs_at_the_front_door_the_job_table():
    assert (
        as_read([Job(0, 3, 8)]).table is None
        and "day_first" in inspect.signature(read_jobs).parameters
    )


def test_the_effort():
    assert GivenLimits(None, "2G", 4).from_now() == Limits(math.inf, 2**31, 4)
    with pytest.raises(InputError, match="0 or more"):
        GivenLimits(time_limit=-1).from_now()


def test_the_effort_progress():
    with redirect_stderr(io.StringIO()) as seen, closing(ProgressLine(lambda steps: steps)) as line:
        line(Progress(late_weight=40, lower_bound=30))
    assert "best 40, bound 30, gap 25 %" in seen.getvalue()


def test_the_solution_an_example():
    solution = solve(EXAMPLE)
    assert (solution.status, solution.late, solution.late_weight) == ("optimal", [0, 2], 10)


def test_loading_a_saved_solution_values():
    assert _duration("-25:30:00.5") == -timedelta(days=1, minutes=90, milliseconds=500)
    assert _untagged({"date": "2027-05-03"}) == date(2027, 5, 3)


def test_loading_a_saved_solution_the_plan():
    solution = solve(
        [Job(0, Fraction(1, 3), 1), Job(0, Fraction(2, 3), 1, weight=2)], breaks=[(0.5, 0.75)]
    )
    with TemporaryDirectory() as folder:
        solution.save(Path(folder, "plan.json"))
        loaded = read_solution(Path(folder, "plan.json"))
    assert loaded == solution


def test_the_conductor_from_a_problem_to_a_solution():
    # Jobs of 0.1 and 0.2 fit by 0.3, and the answer is in floats again.
    solution = solve([Job(0, 0.1, 0.3), Job(0, 0.2, 0.3)])
    assert solution.late == []


def test_checking_a_schedule():
    assert check(EXAMPLE, solve(EXAMPLE, run_late=True)).late_weight == 10


def test_inspecting_the_tables_the_tables_of_every_step():
    tables = lawler_tables(EXAMPLE)
    # A table is a dictionary of rows, one for each release date, with an entry for each weight from
    # 0 to W. (`pandas.DataFrame(tables.c(6)).T` lays it out as in the book.) Here is the top row
    # after the last step, and the set behind its last finite entry.
    assert tables.best_set(6, r=0, w=18) == tables.on_time == [1, 3, 4, 5]
    assert tables.best_set(6, r=0, w=19) is None
    # `p(6, 10)` is the sheet P_6(r, 10, w), which was made for the sixth job.
    assert tables.p(6, 10)[0][13] == 3
    winners = c_winners(as_steps(tables), 6, 0, np.array([17, 18, 19]))
    assert winners.tolist() == [UNCHANGED, SECOND_CASE, NO_SET]
    assert columns_to_show(as_steps(tables).C[2], 7, room=5) == [0, 6, 7, 8]


def test_settings_saving():
    run = {
        "working_hours": "Mon-Fri 8-16",
        "set": ["p=[Qty] * 2 min", "w=[Qty]"],
        "now": "2027-05-03",
    }
    with TemporaryDirectory() as folder:
        text, left_out = settings_text(run, Path(folder))
        Path(folder, "shop.toml").write_text(text)
        settings = load_settings(Path(folder, "shop.toml"))
    assert left_out == ["now"]
    assert laid_over({"set": "weight=1"}, settings)["set"] == {
        "processing": "[Qty] * 2 min",
        "weight": "1",
    }


def test_a_subroutine_the_call():
    release, processing, due = [0, 2, 3], [5, 2, 3], [8, 4, 7]
    assert select(release, processing, due, [4, 3, 2]).weight == 7
    assert select(release, processing, due, [4, 3, 2], required=[0, 1, 2]).status == "infeasible"
