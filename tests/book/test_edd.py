"""The EDD rule, overloaded intervals and blocks, against their definitions."""

import random

import pytest
from oracle import assert_schedule, fits, random_rows

from wu_sched._jobs import Job
from wu_sched.lawler._blocks import split_into_blocks, work_inside
from wu_sched.lawler._edd import edd_schedule, feasible, overloaded_interval


def instances(count):
    rng = random.Random(2)
    for i in range(count):
        rows = random_rows(rng, rng.randint(0, 6), horizon=rng.randint(0, 25), odd=i % 2)
        yield rows, [Job(*row) for row in rows]


def test_a_set_gets_either_a_valid_schedule_or_an_overloaded_interval():
    verdicts = []
    for rows, jobs in instances(3000):
        overload = overloaded_interval(jobs)
        verdicts.append(fits(rows))
        assert feasible(jobs) == (overload is None) == verdicts[-1]
        if overload is None:
            assert_schedule(rows, range(len(rows)), edd_schedule(jobs))
        else:
            inside = [rows[j] for j in overload.jobs]
            assert all(overload.start <= r and d <= overload.end for r, _, d, _ in inside)
            assert sum(row[1] for row in inside) == overload.work > overload.end - overload.start
    assert 1000 < sum(verdicts) < 2200


def test_blocks_are_the_busy_periods_of_the_schedule():
    for _, jobs in instances(1000):
        busy = {t: j for j, start, end in edd_schedule(jobs) for t in range(start, end)}
        blocks = split_into_blocks(jobs)
        assert [t for start, end, _ in blocks for t in range(start, end)] == list(busy)
        for start, end, members in blocks:
            assert start - 1 not in busy and end not in busy
            assert sorted(members) == sorted({busy[t] for t in range(start, end)})
        assert work_inside(jobs, 2, 9) == sum(2 <= t < 9 for t in busy)


@pytest.mark.parametrize("due", [9, 10])
def test_a_job_that_is_not_displaced_stays_in_one_piece(due):
    assert edd_schedule([Job(2, 1, due), Job(0, 4, 9)]) == [(1, 0, 4), (0, 4, 5)]


def test_twenty_thousand_nested_jobs():
    n = 20_000
    jobs = [Job(j, 2, 2 * n - j) for j in range(n)]
    assert len(edd_schedule(jobs)) == 2 * n - 1
    assert overloaded_interval([*jobs, Job(0, 1, 2 * n)])[:2] == (0, 2 * n)
