"""Before the engine is compiled: the sketch, the plain kernels, the hand-over and first fit."""

import itertools
import random

import numpy as np
import pytest
from oracle import assert_schedule, assert_valid, best_weight, fits, random_rows, subsets_that_fit
from shops import go_cold
from small_instances import samples
from test_engine import medium_rows, optimum, rows_of

from wu_sched import Job, generate, solve
from wu_sched._common.notes import note
from wu_sched._solver import plain_search, workers
from wu_sched._solver.contract import Instance, Limits
from wu_sched._solver.generate import ENDINGS, SHAPES
from wu_sched._solver.nonpreemptive.driver import KERNEL_SETS
from wu_sched._solver.preemptive import sketch
from wu_sched._solver.preemptive.greedy import first_fit
from wu_sched._solver.preemptive.instance import from_rows
from wu_sched._solver.preemptive.search import new_parts
from wu_sched._solver.preemptive.solver import optimise
from wu_sched._solver.preemptive.turns import PREEMPTIVE, prices_of


@pytest.fixture
def cold(monkeypatch):
    return go_cold(monkeypatch)


@pytest.fixture
def warm_answers():
    rng = random.Random(0)
    batch = [random_rows(rng, 9, odd=True) for _ in range(60)] + [
        medium_rows(rng) for _ in range(20)
    ]
    return [(rows, solve([Job(*row) for row in rows])) for rows in batch]


def test_plain_kernels_give_the_answer_of_compiled_ones(warm_answers, cold):
    for rows, warm in warm_answers:
        solution = solve([Job(*row) for row in rows])
        assert_valid(rows, solution)
        assert (solution.status, solution.schedule) == ("optimal", warm.schedule)
    assert not PREEMPTIVE.is_compiled


@pytest.mark.parametrize("interruptible", [True, False])
@pytest.mark.parametrize("tries", [0, 1])
@pytest.mark.parametrize("looks", [0, 3, 30, 300])
def test_the_compiled_kernels_take_over_at_any_point(monkeypatch, looks, tries, interruptible):
    jobs = generate("deep", 120, seed=looks)
    warm, compiled = solve(jobs, interruptible=interruptible), [one.kernels for one in KERNEL_SETS]
    assert warm.schedule
    go_cold(monkeypatch)
    start, handed_over = workers.Workers.__enter__, []

    class HaltAt:
        left = looks

        def __getitem__(self, _):
            self.left -= 1
            return self.left < 0

        def __setitem__(self, *_):
            self.left = 0

    def halted_early(self):
        self.halt = self.halt if handed_over else HaltAt()
        return start(self)

    def wait_for(sets, deadline):
        for one, kernels in zip(KERNEL_SETS, compiled, strict=True):
            one.kernels = kernels
        handed_over.append(True)
        return True

    monkeypatch.setattr(workers.Workers, "__enter__", halted_early)
    monkeypatch.setattr(sketch, "TRIES", sketch.TRIES[:tries])
    monkeypatch.setattr(plain_search, "wait_for", wait_for)
    assert solve(jobs, interruptible=interruptible).schedule == warm.schedule
    assert handed_over


@pytest.fixture
def large():
    rows = rows_of(generate("stream", 3000))
    return rows, sum(row[3] for row in rows) - optimum(rows)


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_time_limit_does_not_wait_for_the_compiler(large, cold, seconds):
    rows, least = large
    solution = solve([Job(*row) for row in rows], time_limit=seconds)
    assert_valid(rows, solution)
    assert solution.lower_bound <= least <= solution.late_weight
    assert solution.status == "time_limit" and cold


def test_short_calls_add_up_to_a_call_for_the_compiler(cold):
    for seed in range(10_000):
        solve(generate("stream", 8, seed=seed))
        if cold:
            break
    assert cold


def sketched(rows, required=()):
    """The chosen positions and the bound of a sketch, which must agree with its parts."""
    jobs = from_rows(rows)
    jobs["chosen"], parts = np.isin(jobs["position"], required), new_parts(jobs)
    with workers.Workers(len(jobs), Limits(memory=2**30)) as one:
        sketch.sketch(one, jobs, parts)
    assert parts["best"].sum() == jobs["weight"][jobs["chosen"]].sum()
    return jobs["position"][jobs["chosen"]].tolist(), int(parts["bound"].sum())


def test_a_sketch_stopped_anywhere_keeps_the_required_jobs_and_brackets_the_optimum(monkeypatch):
    rng = random.Random(2)
    monkeypatch.setattr(sketch, "LEAST_WIDTH", 1)  # so that it loses required jobs
    monkeypatch.setattr(sketch, "TRIES", ((1, 0.02), (64, 0.1)))
    for rows, _ in samples(350):
        required = rng.choice(subsets_that_fit(rows))[: rng.randrange(4)]
        looks, last = itertools.count(), rng.choice([rng.randrange(80), np.inf])
        monkeypatch.setattr(workers.Workers, "goes_on", lambda *_, at=looks, n=last: next(at) < n)
        chosen, bound = sketched(rows, required)
        assert set(required) <= set(chosen) and fits([rows[j] for j in chosen])
        assert best_weight(rows, required) <= bound


def test_the_bound_of_a_sketch_is_that_of_the_best_prices(monkeypatch):
    monkeypatch.setattr(sketch, "TRIES", sketch.TRIES[:1])
    for rows, best in samples(140, sizes=[3, 9, 20]):
        jobs = from_rows(rows)
        parts = [jobs[part["lo"] : part["hi"]] for part in new_parts(jobs)]
        parts = [from_rows([rows[j] for j in part["position"]]) for part in parts]
        least = sum(prices_of(part, np.zeros(1, np.int64)).bound for part in parts)
        assert best <= sketched(rows)[1] <= least * (1 + 1e-12)


def test_a_sketch_at_the_ends_of_the_range_of_numbers():
    rng = random.Random(3)
    for _ in range(40):
        rows = random_rows(rng, 8)
        unit, total = 2**62 // max(row[2] for row in rows), sum(row[3] for row in rows)
        rows = [
            (r * unit - 2**61, min(p * unit, 2**61), d * unit - 2**61, w * (2**61 // total))
            for r, p, d, w in rows
        ]
        chosen, bound = sketched(rows)
        assert fits([rows[j] for j in chosen]) and best_weight(rows) <= bound


@pytest.mark.parametrize(("shape", "ending"), list(zip(SHAPES, itertools.cycle(ENDINGS))))
def test_a_sketch_is_near_its_bound(shape, ending, monkeypatch):
    monkeypatch.setattr(sketch, "TRIES", sketch.TRIES[:3])
    rows = rows_of(generate(f"{shape}-{ending}", 600, seed=7))
    chosen, bound = sketched(rows)
    assert fits([rows[j] for j in chosen])
    assert 0.975 * bound <= sum(rows[j][3] for j in chosen) <= bound


def instance_of(jobs):
    return Instance(*np.array(rows_of(jobs)).T.copy(), np.zeros(len(jobs), bool))


def test_a_compiler_that_comes_too_late_leaves_a_good_answer_and_a_note(cold, monkeypatch):
    reports = []
    monkeypatch.setattr(sketch, "TRIES", sketch.TRIES[:2])
    monkeypatch.setattr(workers, "TICK", 0)
    monkeypatch.setattr(plain_search, "wait_for", lambda *_: False)
    instance = instance_of(generate("wide", 1200))
    outcome = optimise(instance, "auto", Limits(report=reports.append))
    late, least = instance.weight[~outcome.on_time].sum(), 18_572
    assert 0.999 * least <= outcome.lower_bound <= least <= late <= 1.01 * least
    assert (outcome.status, outcome.notes) == ("time_limit", (note("engine not ready"),))
    assert reports[-1].lower_bound == outcome.lower_bound
    assert late <= reports[-1].late_weight < reports[0].late_weight


def test_the_solution_says_that_the_engine_was_not_ready(cold):
    solution = solve(generate("wide", 200), time_limit=0)
    assert solution.status == "time_limit"
    assert any("engine" in text and "wu-sched compile" in text for text in solution.notes)


def test_an_interrupt_keeps_the_sketch(cold, monkeypatch):
    def interrupt_at_a_schedule(progress):
        if progress.late_weight < 19_000:
            raise KeyboardInterrupt

    monkeypatch.setattr(workers, "TICK", 0)
    instance = instance_of(generate("wide", 1200))
    outcome = optimise(instance, "auto", Limits(report=interrupt_at_a_schedule))
    assert (outcome.status, outcome.notes) == ("interrupted", (note("engine not ready"),))
    assert 18_000 < outcome.lower_bound < instance.weight[~outcome.on_time].sum() < 19_000


def test_jobs_that_all_fit_do_not_wait_for_the_compiler(cold, monkeypatch):
    monkeypatch.setattr(plain_search, "wait_for", pytest.fail)
    outcome = optimise(instance_of([Job(i, 2, i + 9000) for i in range(2000)]), "auto", Limits())
    assert (outcome.status, outcome.on_time.all(), outcome.notes) == ("optimal", True, ())


def test_the_note_names_why_there_is_no_engine(cold, monkeypatch):
    instance, no_time = instance_of(generate("wide", 200)), Limits(deadline=0)
    monkeypatch.setattr(PREEMPTIVE, "failure", "a cause")
    assert optimise(instance, "auto", no_time).notes == (note("engine failed", cause="a cause"),)
    monkeypatch.setattr(plain_search, "jit_is_off", lambda: True)
    assert optimise(instance, "auto", no_time).notes == (note("engine off"),)


def test_a_stop_of_the_compiled_engine_has_no_note():
    outcome = optimise(instance_of(generate("wide", 3000)), "auto", Limits(deadline=0))
    assert (outcome.status, outcome.notes) == ("time_limit", ())


def test_first_fit_keeps_the_chosen_jobs_and_makes_a_valid_schedule():
    rng = random.Random(1)
    for _ in range(500):
        rows = random_rows(rng, 9)
        jobs = from_rows(rows)
        kept = [j for j in range(9) if rng.random() < 0.4]
        kept = kept if fits([rows[j] for j in kept]) else []
        jobs["chosen"], jobs["offered"] = np.isin(jobs["position"], kept), True
        pieces = first_fit(jobs, rng.choice([0, np.inf])).tolist()
        on_time = jobs["position"][jobs["chosen"]].tolist()
        assert_schedule(rows, on_time, pieces)
        assert set(kept) <= set(on_time)
        assert sum(rows[j][3] for j in on_time) <= best_weight(rows)
