"""Weights of very different sizes, against brute force in exact numbers."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest
from oracle import best_weight

from wu_sched import Job, check, solve
from wu_sched._solver.preemptive import solver

LIGHT = [Job(0, 2, 2, 1.5), Job(0, 2, 3, 5.5)]


@pytest.mark.parametrize(
    "heavy",
    [
        [Job(0, 5, 1, 1e20)],  # late even alone
        [Job(0, 0, 1, 1e20)],  # takes no time
        [Job(5, 1, 6, 1e20)],  # surely on time
        [Job(5, 1, 6, 1e20, required=True)],
        [Job(5, 1, 6, 0, required=True), Job(5, 1, 6, 1e20)],  # shut out by a required job
        [Job(0, 5, 1, 1e300), Job(5, 1, 6, 1e200), Job(6, 1, 7, 1e100)],
        [Job(5, 1, 6, 1e20), Job(5, 1, 6, 1e20)],  # rivals
    ],
)
def test_heavy_jobs_do_not_blur_the_light_ones(heavy):
    for light in (LIGHT, LIGHT[::-1]):
        s = solve(light + heavy)
        assert s.status == "optimal" and s.gap == 0 and check(light + heavy, s)
        assert [light[j].weight for j in s.on_time if j < 2] == [5.5]


def test_a_tolerance_never_promotes_a_stopped_search(monkeypatch):
    optimise = solver.optimise

    def stopped(*arguments):
        outcome = optimise(*arguments)
        return outcome._replace(status="time_limit", lower_bound=outcome.lower_bound - 1)

    jobs = [Job(0, 1, 1, 1e20), Job(0, 1, 1, 1e20), Job(2, 1, 3, 0.5)]
    monkeypatch.setattr(solver, "optimise", stopped)
    assert solve(jobs).status == "time_limit"


def test_a_promise_takes_the_weights_that_solve_took():
    promise = solve([Job(0, 2, 2, 2**60), Job(0, 2, 2, 2**59 + 1)]).promise(1)
    assert (promise.status, promise.cost, promise.dropped) == ("optimal", 2**59 - 1, [0])


@pytest.mark.parametrize("kind", [int, Decimal, Fraction, float])
def test_bounds_are_true_and_optimal_is_optimal(kind):
    rng, proved = random.Random(19), 0
    for _ in range(150):
        powers = [0, 8, 15] if kind is int else [0, 0, 19, 25, 40]
        rows = [
            (r := rng.randint(0, 5), rng.randint(0, 4), r + rng.randint(0, 6), w)
            for w in (rng.randint(1, 300) * 10 ** rng.choice(powers) for _ in range(7))
        ]
        s = solve([Job(r, p, d, kind(w)) for r, p, d, w in rows])
        if s.late and (promise := s.promise(j := s.late[0])).solution:
            s, rows[j] = promise.solution, (*rows[j][:3], 10**50)
        best, found = best_weight(rows), sum(rows[j][3] for j in s.on_time)
        least = sum(row[3] for row in rows) - best
        slack = Fraction(min(least, best % 10**50), 10**12) if kind is float else 0
        assert Fraction(s.lower_bound) <= least * (1 + Fraction(kind is float, 10**12))
        assert check(s.jobs, s) and (s.status != "optimal" or best - found <= slack)
        proved += s.status == "optimal"
    assert proved > 75
