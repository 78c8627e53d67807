"""However a search is cut short, its schedule is valid and its bound is true."""

import os
import pickle
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from oracle import assert_valid, best_weight, fits, random_rows
from test_engine import medium_rows, optimum, rows_of

from wu_sched import Job, generate, solve
from wu_sched._solver import workers
from wu_sched._solver.contract import Instance, Limits
from wu_sched._solver.preemptive.instance import from_rows
from wu_sched._solver.preemptive.search import ENDLESS, NO_PRICES, Turn, new_parts, unsolved
from wu_sched._solver.preemptive.solver import optimise
from wu_sched._solver.preemptive.turns import PREEMPTIVE


def endless_rows():
    """Even lengths with 2**80 sums, in an odd window. No search will prove that none fills it."""
    rng = random.Random(0)
    sizes = [2 * rng.randint(10**14, 10**15) for _ in range(80)]
    return [(0, p, sum(sizes) // 2 | 1, p) for p in sizes]


def turn(jobs, parts, effort, room=2**30, width=ENDLESS):
    todo, halt = np.arange(len(parts)), np.zeros(1, np.int64)
    PREEMPTIVE.kernels.advance(jobs, parts, todo, NO_PRICES, Turn(effort, width, room), halt)


def assert_brackets(jobs, parts, best):
    chosen = jobs[jobs["chosen"]][["release", "processing", "due", "weight"]].tolist()
    assert fits(chosen)
    assert sum(row[3] for row in chosen) == parts["best"].sum() <= best <= parts["bound"].sum()


def test_a_search_cut_anywhere_brackets_the_optimum_and_resumes_to_the_same_answer():
    rng, cuts = random.Random(1), 0
    for i in range(450):
        rows = random_rows(rng, 9) if i % 2 else medium_rows(rng)
        best = best_weight(rows) if i % 2 else optimum(rows)
        uncut, jobs = from_rows(rows), from_rows(rows)
        turn(uncut, new_parts(uncut), ENDLESS)
        parts, effort = new_parts(jobs), 1
        while (parts["best"] < parts["bound"]).any():
            turn(jobs, parts, effort)
            assert_brackets(jobs, parts, best)
            effort, cuts = effort + 1 + effort // 4, cuts + 1
        assert jobs["chosen"].tolist() == uncut["chosen"].tolist()
    assert cuts > 500


def test_a_search_in_any_room_brackets_the_optimum():
    rng, outcomes = random.Random(2), set()
    for _ in range(150):
        rows = medium_rows(rng)
        best = optimum(rows)
        for room in (0, 40, *(rng.randint(100, 30_000) for _ in range(12))):
            jobs = from_rows(rows)
            parts = new_parts(jobs)
            turn(jobs, parts, ENDLESS, room)
            assert_brackets(jobs, parts, best)
            assert (parts["starved"] == (parts["best"] < parts["bound"])).all()
            outcomes.add(bool(parts["starved"].any()))
    assert outcomes == {False, True}


def test_no_kernel_leaves_its_arrays_when_room_or_time_runs_out():
    here = Path(__file__).parent
    env = os.environ | {"PYTHONPATH": str(here.parent)}
    run = subprocess.run([sys.executable, here / "stress.py"], env=env, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()


@pytest.mark.parametrize("width", [2, 3, 8])
def test_thinned_lists_prove_nothing(width):
    rng = random.Random(3)
    for _ in range(200):
        rows = medium_rows(rng)
        jobs = from_rows(rows)
        parts = new_parts(jobs)
        turn(jobs, parts, ENDLESS, width=width)
        assert_brackets(jobs, parts, optimum(rows))
        turn(jobs, parts, ENDLESS)
        assert parts["best"].sum() == parts["bound"].sum() == optimum(rows)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"memory_limit": 1}])
def test_the_tightest_limits_against_brute_force(limit):
    rng = random.Random(4)
    for _ in range(300):
        rows = random_rows(rng, 9, odd=True)
        solution = solve([Job(*row) for row in rows], **limit)
        assert_valid(rows, solution)
        assert solution.lower_bound <= sum(row[3] for row in rows) - best_weight(rows)
        assert solution.status in ("optimal", *limit)


@pytest.mark.parametrize("limit", [{"time_limit": 0.2}, {"memory_limit": "20M"}])
def test_an_endless_search_stops_with_a_good_schedule(limit):
    rows = endless_rows()
    solution = solve([Job(*row) for row in rows], **limit)
    assert_valid(rows, solution)
    assert [solution.status] == list(limit)
    assert 0 < solution.gap < 0.005 * solution.on_time_weight


def test_a_stopped_book_method_returns_a_schedule():
    jobs = generate("wide", 14)
    solution = solve(jobs, method="brute-force", time_limit=0)
    assert_valid(rows_of(jobs), solution)
    assert solution.status == "time_limit"
    assert solution.lower_bound <= solve(jobs).late_weight


def as_instance(rows):
    return Instance(*np.array(rows).T.copy(), np.zeros(len(rows), bool))


def test_a_hard_part_starves_no_other_and_an_interrupt_keeps_the_best(monkeypatch):
    easy = [(r + 10**17, p, d + 10**17, w) for r, p, d, w in rows_of(generate("stream", 2500))]
    rows, reports, engine = endless_rows() + easy, [], PREEMPTIVE.kernels
    alone = threading.Event()

    def advance(jobs, parts, todo, given, turn, halt):
        """Once only the hard part is left, wait for the halt instead."""
        if len(jobs) > len(easy) and unsolved(parts).sum() == 1:
            alone.set()
            while not halt[0]:
                time.sleep(0.01)
        engine.advance(jobs, parts, todo, given, turn, halt)

    def interrupt_once_it_is_alone(progress):
        reports.append(progress)
        if alone.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(PREEMPTIVE, "kernels", engine._replace(advance=advance))
    limits = Limits(threads=1, memory=2**30, report=interrupt_once_it_is_alone)
    outcome = optimise(as_instance(rows), "auto", limits)
    assert outcome.status == "interrupted"
    kept = [row for row, on_time in zip(easy, outcome.on_time[80:], strict=True) if on_time]
    assert sum(row[3] for row in kept) == optimum(easy)
    assert reports[0].lower_bound <= outcome.lower_bound < reports[-1].late_weight


def test_the_default_memory_limit_follows_what_is_free(monkeypatch):
    monkeypatch.setattr(workers, "free_memory", lambda: 2**24)
    assert solve([Job(*row) for row in endless_rows()]).status == "memory_limit"


@pytest.mark.parametrize(
    ("family", "n"), [("stream-unit", 20_000), ("backlog", 700), ("shop-class", 600)]
)
def test_the_answer_is_the_same_for_any_threads_and_any_limit_not_met(family, n):
    jobs = generate(family, n)
    options = (
        {"threads": 1},
        {"threads": 2},
        {"threads": 7},
        {"time_limit": 600},
        {"memory_limit": "1G"},
    )
    first, *others = (solve(jobs, **option) for option in options)
    assert all(other.schedule == first.schedule for other in others)


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))]
)
def test_batches_run_on_threads_and_processes(pool):
    batch = [generate("deep", 150, seed=seed) for seed in range(12)]
    with pool(2) as workers:
        solutions = list(workers.map(solve, batch))
    assert [s.schedule for s in solutions] == [solve(jobs).schedule for jobs in batch]
    assert pickle.loads(pickle.dumps(solutions[0])).late == solutions[0].late
