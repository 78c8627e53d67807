"""The engine finds the optimum, whatever the shape of the instance or the size of its numbers."""

import csv
import random
from pathlib import Path

import numpy as np
import pytest
from bench.models import PREEMPTIVE
from bench.peers import run_peer
from oracle import assert_valid, best_weight, fits, random_rows

from wu_sched import InputError, Job, generate, read_jobs, solve
from wu_sched._solver.generate import ENDINGS, SHAPES
from wu_sched._solver.preemptive import turns
from wu_sched._solver.preemptive.instance import from_rows
from wu_sched._solver.preemptive.search import ENDLESS, NO_PRICES, Turn, new_parts
from wu_sched.lawler._pareto import block_lists, heaviest_sequence

INSTANCES = Path(__file__).parents[3] / "shared" / "instances"
FAMILIES = [f"{shape}-{ending}".rstrip("-") for shape in SHAPES for ending in ENDINGS]


def rows_of(jobs):
    return [(job.release, job.processing, job.due, job.weight) for job in jobs]


def optimum(rows, **options):
    solution = solve([Job(*row) for row in rows], **options)
    assert_valid(rows, solution)
    assert solution.status == "optimal"
    return solution.on_time_weight


def medium_rows(rng):
    n, longest = rng.randint(12, 32), rng.choice([4, 12, 40])
    horizon, slack = rng.choice([0, n, n * longest // 4]), rng.choice([2, 5, 12]) * longest
    heaviest = rng.choice([1, 5, 100])
    rows = random_rows(rng, n, horizon=horizon, longest=longest, slack=slack, heaviest=heaviest)
    extra = rng.choice([None, None, 0, 3])  # or weights that follow the processing times
    return rows if extra is None else [(r, p, d, p + extra) for r, p, d, _ in rows]


@pytest.mark.parametrize("odd", [False, True])
def test_agrees_with_brute_force(odd):
    rng = random.Random(1)
    for _ in range(1500):
        rows = random_rows(rng, rng.randint(0, 9), odd=odd)
        assert optimum(rows) == best_weight(rows), rows


def test_the_plain_lists_agree_with_brute_force():
    rng = random.Random(2)
    for _ in range(500):
        rows = random_rows(rng, rng.randint(0, 8))
        chosen = [rows[j] for j in heaviest_sequence(block_lists([Job(*row) for row in rows]))]
        assert fits(chosen)
        assert sum(row[3] for row in chosen) == best_weight(rows), rows


def test_pruning_keeps_the_optimum_of_the_plain_lists():
    rng = random.Random(3)
    for _ in range(600):
        rows = medium_rows(rng)
        chosen = heaviest_sequence(block_lists([Job(*row) for row in rows]))
        assert optimum(rows) == sum(rows[j][3] for j in chosen), rows


@pytest.mark.parametrize("model", PREEMPTIVE)
def test_the_models_of_the_benchmark_agree_with_brute_force(model):
    rng = random.Random(10)
    instances = [random_rows(rng, 8) for _ in range(60)]
    results = run_peer("HiGHS", instances, 60, [model])
    assert [result.weight for result in results] == [best_weight(rows) for rows in instances]


def test_agrees_with_highs():
    instances = [rows_of(generate(f, 30, seed=7)) for f in FAMILIES if "big" not in f]
    for rows, highs in zip(instances, run_peer("HiGHS", instances, 60, ["tree"]), strict=True):
        assert optimum(rows) == highs.weight


@pytest.mark.parametrize("family", FAMILIES)
def test_order_origin_direction_and_units_do_not_matter(family):
    rows = rows_of(generate(family, 45 if family.startswith("batch") else 70, seed=2))
    best = optimum(rows)
    factor = 2**60 // max(d for _, _, d, _ in rows)
    assert optimum(random.Random(0).sample(rows, len(rows))) == best
    assert optimum([(r - 2**61, p, d - 2**61, w) for r, p, d, w in rows]) == best
    assert optimum([(-d, p, -r, w) for r, p, d, w in rows]) == best
    assert optimum([(r * factor, p * factor, d * factor, w) for r, p, d, w in rows]) == best
    assert optimum([(r, p, d, w * 999_983) for r, p, d, w in rows]) == best * 999_983


def test_weights_that_floats_cannot_tell_apart():
    rng = random.Random(4)
    for _ in range(400):
        rows = random_rows(rng, 8, heaviest=3)
        rows = [(r, p, d, w * 2**56 + rng.randint(0, 3)) for r, p, d, w in rows]
        assert optimum(rows) == best_weight(rows), rows


def test_times_from_one_end_of_the_range_to_the_other():
    rng = random.Random(5)
    for _ in range(400):
        windows = [
            sorted(rng.choice([-1, 1]) * rng.randint(2**60, 2**61) for _ in "rd") for _ in range(7)
        ]
        rows = [
            (r, rng.choice([1, rng.randint(1, 2**61)]), d, rng.randint(0, 9)) for r, d in windows
        ]
        assert optimum(rows) == best_weight(rows), rows


def test_no_late_job_would_fit():
    rng = random.Random(6)
    for _ in range(300):
        rows = [(r, p, d, w * rng.randint(0, 1)) for r, p, d, w in random_rows(rng, 14, odd=True)]
        solution = solve([Job(*row) for row in rows])
        on_time = [rows[j] for j in solution.on_time]
        assert not any(fits([*on_time, rows[j]]) for j in solution.late), rows


def test_the_kernels_choose_the_same_jobs_compiled_and_not():
    rng = random.Random(8)
    for _ in range(60):
        rows, answers = random_rows(rng, 10, heaviest=3), []
        for engine in (turns.PREEMPTIVE.plain, turns.PREEMPTIVE.kernels):
            jobs = from_rows(rows)
            parts, halt = new_parts(jobs), np.zeros(1, np.int64)
            engine.advance(jobs, parts, np.arange(len(parts)), NO_PRICES, Turn(ENDLESS), halt)
            answers.append(jobs["chosen"].tolist())
        assert answers[0] == answers[1]


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"'auto', 'blocks', 'tables'.*not 'fast'"):
        solve([Job(0, 1, 1)], method="fast")


@pytest.mark.parametrize("method", ["blocks", "tables", "agreeable", "lawler-moore", "brute-force"])
def test_every_method_through_solve(method):
    rng = random.Random(9)
    for _ in range(100):
        rows = random_rows(rng, rng.randint(0, 7), odd=True)
        if method in ("agreeable", "lawler-moore"):
            rows = [(-2, p, d, w) for _, p, d, w in rows]
        assert optimum(rows, method=method) == best_weight(rows), rows


def test_a_seed_names_an_instance_for_good():
    assert rows_of(generate("wide-corr", 2, seed=0)) == [(3, 45, 57, 65), (7, 48, 74, 68)]
    assert rows_of(generate("cluster-cents", 2, seed=0)) == [
        (277, 448, 953, 44399),
        (70, 450, 1624, 50619),
    ]
    assert all(generate(family, 0) == [] for family in FAMILIES)


@pytest.mark.parametrize(
    "arguments", [("river", 5), ("stream-odd", 5), ("zero", -1), ("zero", 2.5)]
)
def test_generate_refuses(arguments):
    with pytest.raises(InputError):
        generate(*arguments)


def test_optima_that_other_solvers_have_proved():
    with open(Path(__file__).with_name("optima.csv"), encoding="utf-8") as file:
        known = list(csv.DictReader(file))
    assert len(known) > 25
    for row in known:
        jobs = generate(row["family"], int(row["jobs"]), seed=int(row["seed"]))
        assert optimum(rows_of(jobs)) == int(row["on_time_weight"]), row


@pytest.mark.skipif(
    not INSTANCES.is_dir(), reason="the benchmark instances are not beside the project"
)
def test_known_optima():
    with open(INSTANCES / "optima.csv", encoding="utf-8") as file:
        known = [row for row in csv.DictReader(file) if "jooken" not in row["file"]]
    assert known
    for row in known:
        rows = rows_of(read_jobs(INSTANCES / row["file"]))
        assert optimum(rows) == int(row["on_time_weight"]), row["file"]
