"""Dates for the late jobs, and their place in the schedule, against brute force."""

import pickle
import random
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import count, pairwise

import pytest
from whole_oracle import KINDS, random_case, sets_on_time, units_of, weight_of

from wu_sched import InputError, Job, check, generate, read_solution, solve
from wu_sched._planner.planning import best_plan

HOUR, HOURS = timedelta(hours=1), "Mon-Fri 08:00-12:00,12:30-16:30"


def march(day, hour=0):
    return datetime(2027, 3, day) + hour * HOUR


def jobs_of(rows):
    return [Job(*row[:4], interruptible=row[4]) for row in rows]


def due_at(row, date):
    return (*row[:2], date, *row[3:])


def least_date(promised, row, off):
    def fits(date):
        rows = [*promised, due_at(row, date)]
        return frozenset(range(len(rows))) in sets_on_time(rows, off)

    return next(filter(fits, count(row[0] + row[1])))


def cases(kinds, how_many):
    for seed in range(how_many):
        rows, breaks = random_case(random.Random(seed), 5, kinds)
        yield rows, breaks, units_of(breaks)


@pytest.mark.parametrize("kinds", [[True], [False], KINDS], ids=str)
def test_the_earliest_date_of_each_late_job(kinds, tmp_path):
    for rows, breaks, off in cases(kinds, 40):
        solution = solve(jobs_of(rows), breaks=breaks)
        solution.save(tmp_path / "plan.json")
        loaded, promised = (
            read_solution(tmp_path / "plan.json"),
            [rows[j] for j in solution.on_time],
        )
        for j in solution.late:
            assert solution.earliest(j) == loaded.earliest(j) == least_date(promised, rows[j], off)


@pytest.mark.parametrize("kinds", [[True], [False], KINDS], ids=str)
def test_late_jobs_get_their_earliest_dates_in_order_of_worth(kinds):
    pushed = 0
    for rows, breaks, off in cases(kinds, 40):
        plain, solution = (solve(jobs_of(rows), breaks=breaks, run_late=flag) for flag in (0, 1))
        ends = {piece.job: piece.end for piece in solution.schedule}
        dated = {j: rows[j] for j in solution.on_time}
        for j in sorted(
            solution.late, key=lambda j: (-Fraction(rows[j][3], rows[j][1]), rows[j][2])
        ):
            dated[j] = due_at(rows[j], least_date(dated.values(), rows[j], off))
            assert ends[j] == dated[j][2]
        assert weight_of(dated, solution.schedule, off) == sum(row[3] for row in rows)
        assert solution.on_time == plain.on_time
        pushed += any(ends[j] > end for j, _, end in plain.schedule[-1:])
    assert pushed


@pytest.mark.parametrize("budget", [0, 40])
@pytest.mark.parametrize("kinds", [[True], KINDS], ids=str)
def test_beyond_the_budget_late_jobs_fill_the_gaps(kinds, budget, monkeypatch):
    monkeypatch.setattr(best_plan, "BUDGET", budget)
    for seed in range(60):
        rows, breaks = random_case(random.Random(seed), 12, kinds)
        solution = solve(jobs_of(rows), breaks=breaks, run_late=True)
        dated = [row if j in solution.on_time else due_at(row, 999) for j, row in enumerate(rows)]
        assert weight_of(dated, solution.schedule, units_of(breaks)) == sum(r[3] for r in rows)
        busy = units_of(breaks) | units_of(piece[1:] for piece in solution.schedule)
        for j, _, end in solution.schedule:
            if j in solution.late and rows[j][4] is True:
                assert busy >= set(range(rows[j][0], end))  # it never waits on an idle machine


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["auto", "agreeable"])
def test_an_overdue_order_does_not_wait_for_one_that_comes_later(kind, method):
    jobs = [
        Job(march(1), 2 * HOUR, march(5), name="Overdue", interruptible=kind),
        Job(march(19), HOUR, march(20), name="Far", interruptible=kind),
    ]
    method = method if kind is True else "auto"
    solution = solve(jobs, working_hours=HOURS, now=march(8), run_late=True, method=method)
    assert solution.schedule == [(0, march(8, 8), march(8, 10)), (1, march(19, 8), march(19, 9))]
    assert solution.earliest("Overdue") == march(8, 10)
    assert pickle.loads(pickle.dumps(solution)) == solution


def test_a_date_beyond_the_last_due_date_follows_the_working_hours():
    jobs = [Job(march(12), 8 * HOUR, march(13), 2), Job(march(12), 13 * HOUR, march(13))]
    assert solve(jobs, working_hours=HOURS).earliest(1) == march(16, 13.5)


def test_a_job_that_is_longer_than_every_shift_has_no_date_unless_overtime_has_room():
    jobs = [Job(march(1), 6 * HOUR, march(2), name="Long", interruptible=False)] * 60
    jobs.append(Job(march(1), 9 * HOUR, march(2)))
    solution = solve(jobs, working_hours=HOURS, run_late=True)
    assert solution.earliest(0) is None and "Not scheduled" in str(solution)
    assert solution.schedule[-1] == (60, march(2, 8), march(2, 9))
    options = {"working_hours": HOURS, "overtime": "2027-03-03 2h"}
    longer = solve(jobs, run_late=True, **options)
    assert longer.earliest(7) == march(3, 18.5) and check(jobs, longer, **options)
    assert {piece.job for piece in longer.schedule} == {0, 60}


def test_many_jobs_that_never_fit_do_not_hold_up_the_others(monkeypatch):
    monkeypatch.setattr(best_plan, "BUDGET", 0)
    jobs = [Job(march(1), 6 * HOUR, march(2), 99, interruptible=False)] * 120
    solution = solve([*jobs, Job(march(1), 9 * HOUR, march(2))], working_hours=HOURS, run_late=True)
    assert solution.schedule[-1] == (120, march(2, 8), march(2, 9))


def test_dates_after_rounding_can_be_kept():
    for rows, breaks, off in cases(KINDS, 25):
        solution = solve(jobs_of(rows), breaks=breaks, resolution=2, run_late=True)
        assert check(jobs_of(rows), solution, breaks=breaks)
        assert {piece.job for piece in solution.schedule} == set(range(5))
        promised = [rows[j] for j in solution.on_time]
        for j in solution.late:
            assert solution.earliest(j) >= least_date(promised, rows[j], off)


def test_the_running_job_goes_first_and_has_its_own_date():
    sheet = {"p": [5, 2, 0], "d": [3, 4, 0], "r": [0, 0, 3], "Done": [1, 0, 0]}
    solution = solve(sheet, now=1, interruptible=False, run_late=True)
    assert solution.schedule == [(0, 1, 5), (1, 5, 7)]
    assert [solution.earliest(j) for j in (0, 1)] == [5, 7]
    assert solve([Job(3, 0, 2)]).earliest(0) == 3


def test_only_a_late_job_has_a_date():
    with pytest.raises(InputError, match="Gate is on time"):
        solve([Job(0, 1, 1, name="Gate")]).earliest("Gate")


def test_a_long_list_is_run_without_needless_idle_time():
    jobs = generate("stream", 6000)
    solution = solve(jobs, run_late=True)
    ends = {piece.job: piece.end for piece in solution.schedule}
    assert len(ends) == 6000 and all(ends[j] <= jobs[j].due for j in solution.on_time)
    idle = [a.end for a, b in pairwise(solution.schedule) if a.end < b.start]
    assert not any(jobs[j].release <= t < ends[j] for t in idle for j in solution.late)
