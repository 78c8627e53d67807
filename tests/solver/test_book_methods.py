"""The methods of the book as `solve` runs them, against the oracle."""

import inspect
import random
from functools import cache, partial
from math import inf

import pytest
from oracle import best_weight, fits, random_rows

from wu_sched._jobs import InputError, Job
from wu_sched._solver.preemptive.book_methods import choose_by
from wu_sched.lawler import _recurrence

METHODS = brute_force, lawler, agreeable, lawler_moore = [
    partial(choose_by, name) for name in ("brute-force", "tables", "agreeable", "lawler-moore")
]
BIG = 2**61


def as_jobs(rows):
    return [Job(*row) for row in rows]


def assert_best(method, rows, best):
    chosen = method(as_jobs(rows))
    assert chosen == sorted(set(chosen)), rows
    assert fits([rows[j] for j in chosen]), rows
    assert sum(rows[j][3] for j in chosen) == best, rows


def made_agreeable(rows, rng):
    releases, dues = sorted(row[0] for row in rows), sorted(row[2] for row in rows)
    new = [(r, p, d, w) for r, d, (_, p, _, w) in zip(releases, dues, rows, strict=True)]
    return rng.sample(new, len(new))


def released_together(rows, _rng):
    return [(rows[0][0], p, d, w) for _, p, d, w in rows]


def fit_for(method, rows, rng):
    change = {agreeable: made_agreeable, lawler_moore: released_together}.get(method)
    return change(rows, rng) if change else rows


@cache
def general_instances():
    rng = random.Random(7)
    made = [random_rows(rng, rng.randint(3, 8), slack=10, odd=i % 4 == 0) for i in range(3000)]
    return [(rows, best_weight(rows)) for rows in made]


@pytest.mark.parametrize("method", [brute_force, lawler])
def test_general_instances(method):
    for rows, best in general_instances():
        assert_best(method, rows, best)


def weight_without_case_2(rows):
    """The best weight if each job, in order of due date, runs after all those before it."""
    states = {(min(rows)[0], 0)}
    for r, p, d, w in sorted(rows, key=lambda row: (row[2], row[0])):
        states |= {(max(r, end) + p, total + w) for end, total in states if max(r, end) + p <= d}
    return max(total for _, total in states)


def test_many_of_those_instances_need_case_2():
    plain = [(rows, best) for rows, best in general_instances() if all(row[1] for row in rows)]
    assert sum(weight_without_case_2(rows) < best for rows, best in plain) >= 600


@pytest.mark.parametrize("method", [agreeable, lawler_moore])
def test_special_instances(method):
    rng = random.Random(8)
    for i in range(2000):
        rows = random_rows(rng, rng.randint(0, 8), heaviest=rng.choice([1, 9, 200]), odd=i % 2)
        rows = fit_for(method, rows, rng)
        assert_best(method, rows, best_weight(rows))
        if i % 10 == 0:
            assert_best(lawler, rows, best_weight(rows))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("scale", "shift"), [(1, BIG - 99), (1, 99 - BIG), (2**56, 5 - BIG), (2**44, 0), (2**49, 1)]
)
def test_one_unit_still_decides_among_huge_times(method, scale, shift):
    rng = random.Random(9)
    for _ in range(40):
        rows = [
            (r * scale + shift, p * scale + rng.randint(0, 1), d * scale + shift, w * 10**15)
            for r, p, d, w in random_rows(rng, 6)
        ]
        rows = fit_for(method, rows, rng)
        assert_best(method, rows, best_weight(rows))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("rows", "chosen"),
    [
        ([], []),
        ([(0, 5, 4, 1)], []),
        ([(3, 0, 3, 0), (4, 0, 3, 1)], [0]),
        ([(-BIG, BIG, BIG, 2), (-BIG, BIG, BIG, 3), (-BIG, 1, BIG, 1)], [0, 1]),
    ],
)
def test_edge_cases(method, rows, chosen):
    assert method(as_jobs(rows)) == chosen


def test_the_tables_take_forty_jobs_with_weights_to_a_hundred():
    rng = random.Random(10)
    parts = [random_rows(rng, 10, horizon=40, longest=20, slack=40, heaviest=100) for _ in range(4)]
    rows = [(r + 100 * i, p, d + 100 * i, w) for i, part in enumerate(parts) for r, p, d, w in part]
    assert_best(lawler, rows, sum(map(best_weight, parts)))


@pytest.mark.parametrize(
    ("method", "rows", "words"),
    [
        (agreeable, [(0, 1, 9, 1), (2, 1, 5, 1)], "job 1 is released after job 0 and due before"),
        (lawler_moore, [(0, 1, 9, 1), (2, 1, 9, 1)], "jobs 0 and 1 are not"),
        (brute_force, [(0, 1, 9, 1)] * 21, "at most 20 jobs, not 21"),
        (lawler, [(j, 9, 5000 - j, 90 + j % 7) for j in range(2000)], "too long|memory"),
        (agreeable, [(j, 9, j + 99, 100 + j % 7) for j in range(10_000)], "too long"),
        *[(m, [(0, 1, 9, 10**15), (0, 1, 9, 1)], "weights are too large") for m in METHODS[1:]],
    ],
)
def test_a_method_refuses_before_it_starts(method, rows, words):
    with pytest.raises(InputError, match=words) as caught:
        method(as_jobs(rows), lambda: pytest.fail("the work began"))
    assert 'Use the method "auto"' in str(caught.value)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_method_keeps_to_its_memory(method):
    jobs = as_jobs([(0, 1, 9, 100_000), (0, 1, 9, 1)])
    assert method(jobs, memory=10**8) == [0, 1]
    with pytest.raises(InputError, match="memory"):
        method(jobs, memory=10**6)


@pytest.mark.parametrize("method", METHODS)
def test_the_checkpoint_can_stop_a_method(method):
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        method([Job(0, 1, 2)], stop)


@pytest.mark.parametrize(
    ("right", "edited"),
    [
        (")) <= r1:", ")) < r1:"),
        ("return r if w <= 0 else inf", "return r if w == 0 else inf"),
    ],
)
def test_the_edits_that_the_book_calls_harmless_are_harmless(right, edited):
    source, names = inspect.getsource(_recurrence.recurrence), vars(_recurrence).copy()
    assert source.count(right) == 1
    exec(source.replace(right, edited), names)
    for rows, _ in general_instances()[1:1200:4]:
        rows = [row for row in rows if row[1]]  # the tables leave out jobs of length zero
        C, _ = names["recurrence"](as_jobs(rows))
        r_min, weights = min(rows, default=[0])[0], range(sum(row[3] for row in rows) + 1)
        assert max(w for w in weights if C(len(rows), r_min, w) < inf) == best_weight(rows), rows
