"""The subroutine, against brute force."""

import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
from oracle import random_rows, subsets_that_fit
from shops import go_cold
from whole_oracle import random_case, sets_on_time, weight_of

from wu_sched import InputError, generate, select, solve
from wu_sched._solver.choice import solve_instance
from wu_sched._solver.contract import no_schedule
from wu_sched._solver.generate import family_columns

WEIGHTS = {
    "integers": lambda rng, p: rng.randint(-4, 9),
    "floats": lambda rng, p: rng.choice([rng.uniform(-1, 2), -1e-17, 1e-17, 0.0]),
    "tied floats": lambda rng, p: p * 0.1,
    "any size": lambda rng, p: rng.uniform(-1, 1) * 10.0 ** rng.randint(-200, 200),
}


def cases(worth, count):
    for seed in range(count):
        rng = random.Random(seed)
        rows = [(r, p, d, worth(rng, p)) for r, p, d, _ in random_rows(rng, 8)]
        required = [j for j in range(8) if rng.random() < 0.15]
        yield rng, rows, required, [set(s) for s in subsets_that_fit(rows) if {*required} <= {*s}]


def total(rows, jobs):
    return math.fsum(rows[j][3] for j in jobs)


def assert_sound(found, rows, required, sets):
    chosen = set(np.flatnonzero(found.chosen).tolist())
    assert chosen in sets and found.weight == total(rows, chosen)
    assert all(rows[j][3] > 0 for j in chosen - {*required})
    best = max(total(rows, s) for s in sets)
    assert found.bound >= best - 1e-15 * abs(best)
    ones = [(*row[:3], 1, True, False) for row in rows]
    assert weight_of(ones, found.schedule) == sum(rows[j][1] > 0 for j in chosen)
    assert {piece.job for piece in found.schedule} <= chosen


@pytest.mark.parametrize("kind", WEIGHTS)
def test_the_best_set_for_weights_of_any_sign(kind):
    statuses = set()
    for _, rows, required, sets in cases(WEIGHTS[kind], 150):
        found = select(*zip(*rows, strict=True), required=required)
        statuses.add(found.status)
        if not sets:
            assert (found.status, found.weight, found.bound) == ("infeasible", -np.inf, -np.inf)
            assert not found.chosen.any() and found.schedule == []
            continue
        assert_sound(found, rows, required, sets)
        gains = sum(max(0, row[3]) for j, row in enumerate(rows) if j not in required)
        assert found.status == "optimal" and found.bound - found.weight <= 1e-9 * gains
        assert type(found.weight) is type(rows[0][3])
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("limit", [None, 0])
def test_whole_jobs_with_a_start(limit):
    for seed in range(60):
        rng = random.Random(seed)
        rows, _ = random_case(rng, 6, [True, False], required=0.1)
        rows = [(*row[:3], row[3] - 2, *row[4:]) for row in rows]
        r, p, d, w, free, required = map(np.array, zip(*rows, strict=True))
        sets = [s for s in sets_on_time(rows) if {*np.flatnonzero(required)} <= s]
        start = rng.choice(sets or [set()])
        options = {"required": required, "interruptible": free, "start": start}
        found = select(r, p, d, w, time_limit=limit, **options)
        if not sets:
            assert found.weight == -np.inf and (found.status == "infeasible" or limit == 0)
            continue
        best = max(total(rows, s) for s in sets)
        assert total(rows, start) <= weight_of(rows, found.schedule) == found.weight
        assert found.weight <= best <= found.bound and (found.weight == best or limit == 0)


HARD = {True: ("charging-rate-fine", 300, 1), False: ("tail", 2000, 0)}  # no proof is in sight


@pytest.mark.parametrize("scale", [1, 0.37])
@pytest.mark.parametrize("interruptible", [True, False])
def test_a_target_or_a_gap_ends_a_search_that_would_not(scale, interruptible):
    *times, weight = family_columns(*HARD[interruptible]).values()
    jobs, options = (*times, weight * scale), {"interruptible": interruptible}
    near = select(*jobs, gap=0.1, **options)
    assert near.status == "gap" and near.weight < near.bound <= 1.1 * near.weight
    reached = select(*jobs, target=near.weight * 0.99, **options)
    assert reached.status == "target" and reached.weight >= near.weight * 0.99
    beyond = select(*jobs, target=near.bound * 1.001, **options)
    assert beyond.status == "target" and beyond.bound < near.bound * 1.001


def test_a_target_is_always_decided():
    for seed in range(12):
        jobs = list(family_columns("tail-class", 150, seed).values())
        best = select(*jobs).weight
        assert select(*jobs, target=best).weight == best
        assert select(*jobs, target=best + 1).bound == best


@pytest.mark.parametrize("engine", ["compiled", "plain"])
@pytest.mark.parametrize("size", [25, 3000])
def test_a_stopped_search_is_no_worse_than_its_start(size, engine, monkeypatch):
    jobs = list(family_columns("stream-class", size, 0).values())
    best = select(*jobs)
    if engine == "plain":
        go_cold(monkeypatch)
    assert select(*jobs, start=best.chosen, time_limit=0).weight == best.weight
    overfull = select(*jobs, start=np.ones(size, bool), time_limit=0)
    assert overfull.weight <= best.weight <= overfull.bound


@pytest.mark.parametrize(
    ("family", "size", "options"),
    [
        ("cluster", 2500, {}),
        ("stream", 2500, {"interruptible": False}),
        ("stream", 12, {"method": "brute-force"}),
        ("stream-cents", 2500, {"resolution": 2}),
    ],
)
def test_solve_is_no_worse_than_an_earlier_plan_that_still_fits(family, size, options):
    jobs = [replace(job, name=str(j)) for j, job in enumerate(generate(family, size))]
    old = solve(jobs, **options)
    assert solve(jobs[::-1], previous=old, time_limit=0, **options).late_weight == old.late_weight


@pytest.mark.parametrize("heavy", [1e18, -1e18, 1e200])
@pytest.mark.parametrize("role", ["required", "free to choose", "without work", "shut out"])
def test_one_heavy_job_does_not_blur_the_others(heavy, role):
    r, p, d, w = family_columns("tail", 600, 0).values()
    w = w * (1 + np.random.RandomState(0).random_sample(600))
    work, required = int(role != "without work"), {"required": [600], "shut out": [601]}.get(role)
    jobs = np.r_[r, -9, -9], np.r_[p, work, 1], np.r_[d, -8, -8], np.r_[w, heavy, 0]
    found = select(*jobs, required=required)
    assert found.status == "optimal"
    assert w[found.chosen[:600]].sum() == pytest.approx(select(r, p, d, w).weight, rel=1e-9)


@pytest.mark.parametrize(("pairs", "status"), [(5000, "optimal"), (100_000, "rounded")])
def test_a_host_of_required_jobs_never_widens_the_tolerance(pairs, status):
    many, rivals = 2**17, np.random.RandomState(0).random_sample((pairs, 2))
    release = np.r_[3 * np.arange(many), 3 * np.arange(pairs).repeat(2) + 1]
    weight = np.r_[np.zeros(many), rivals.ravel()]
    found = select(release, np.ones_like(release), release + 1, weight, required=np.arange(many))
    assert found.weight <= math.fsum(rivals.max(axis=1)) <= found.bound
    assert found.status == status
    assert (found.bound - found.weight <= 1e-9 * rivals.sum()) == (status == "optimal")


@pytest.mark.parametrize(
    "weight",
    [
        np.array([2**64 - 1, 2, 3], "<u8"),
        np.array([2**64 - 1, 2, 3], ">u8"),
        np.array([2**63 - 1, 2, 3], ">i8"),
        [2**63 + 1, -2, 3],
        [10**400, 2, 3],
    ],
)
@pytest.mark.parametrize("required", [None, [0]])
def test_integer_weights_of_any_size_are_exact(weight, required):
    found = select([0, 1, 1], [1, 1, 1], [1, 2, 2], weight, required=required)
    assert (found.status, found.chosen.tolist()) == ("optimal", [True, False, True])
    assert found.weight == found.bound == int(weight[0]) + 3


def test_rounding_does_not_lose_a_start():
    found = select([7, 1, 1], [2, 6, 3], [9, 7, 7], [2, 2**64 + 2, 2**64 - 1], start=[0, 1])
    assert found.weight == 2**64 + 4 <= found.bound


def test_ctrl_c_while_such_a_start_is_fitted_is_not_swallowed(monkeypatch):
    def pressed_at_the_start(instance, limits):
        if instance.required.any() and not instance.weight.any():
            return no_schedule(instance, "interrupted")
        return solve_instance(instance, limits)

    monkeypatch.setattr("wu_sched._solver.select.solve_instance", pressed_at_the_start)
    with pytest.raises(KeyboardInterrupt):
        select([7, 1, 1], [2, 6, 3], [9, 7, 7], [2, 2**64 + 2, 2**64 - 1], start=[0, 1])


def test_a_gap_is_not_lost_in_the_digits_of_a_heavy_job():
    r, p, d, w = family_columns("tail", 600, 0).values()
    jobs = np.r_[r, -9], np.r_[p, 1], np.r_[d, -8], np.r_[w / 3, 1e30]
    found = select(*jobs, required=[600], gap=1e-40)
    assert w[found.chosen[:600]].sum() == select(r, p, d, w).weight
    assert select(*jobs, required=[600], time_limit=0, memory_limit=1).status != "optimal"


def test_solve_does_not_wrap_a_big_endian_number():
    release = np.array([0, 2**64 - 5], ">u8")
    with pytest.raises(InputError, match="too large"):
        solve({"release": release, "processing": [1, 1], "due": [1, 1], "weight": [1, 1]})


def test_nothing_and_nothing_of_worth():
    assert (select([], [], [], []).weight, select([], [], [], []).schedule) == (0, [])
    found = select([0, 0], [0, 0], [0, 0], [0, 2])
    assert found.chosen.tolist() == [False, True] and found.status == "optimal"


def test_the_result_shares_nothing_with_the_arguments_and_pickles():
    jobs = [np.array(column) for column in ([0, 2], [5, 2], [8, 4], [1, 1])]
    found = select(*jobs)
    for column in jobs:
        column[:] = 0
    assert pickle.loads(pickle.dumps(found)).schedule == [(0, 0, 2), (1, 2, 4), (0, 4, 7)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"release": [0.0, 1.0]}, "release must hold integers"),
        ({"release": [[0, 1]]}, "release must be a flat array"),
        ({"processing": [1, -1]}, r"processing\[1\] must be from 0"),
        ({"due": [5]}, "due must be 2 values"),
        ({"due": np.array([5, 2**63], np.uint64)}, r"due\[1\]"),
        ({"due": [5, 2**70]}, r"due\[1\] must be from"),
        ({"due": [-5, 2**63]}, r"due\[1\] must be from"),
        ({"due": np.array([5, 2**64 - 1], ">u8")}, r"due\[1\] must be from"),
        ({"due": [5, None]}, "due must hold integers"),
        ({"due": np.ma.array([5, 5], mask=[0, 1])}, r"due\[1\] is masked"),
        ({"weight": np.ma.array([1.0, 1.0], mask=[1, 0])}, r"weight\[0\] is masked"),
        ({"required": np.ma.array([True, True], mask=[0, 1])}, r"required\[1\] is masked"),
        ({"required": [[0], [0, 1]]}, "required must be a flat array"),
        ({"required": {0, "1"}}, "required must be a boolean array"),
        ({"start": [0, [1]]}, "start must be a flat array"),
        ({"interruptible": "breaks"}, "not 'breaks'. select knows no breaks"),
        ({"interruptible": [True, "breaks"]}, "select knows no breaks"),
        ({"interruptible": [1, 0]}, "interruptible must hold booleans"),
        ({"interruptible": None}, "interruptible must hold booleans"),
        ({"weight": np.ma.zeros(2, "i8,i8")}, "weight must hold"),
        ({"gap": np.nan}, "gap"),
        ({"weight": [1, np.nan]}, r"weight\[1\] is nan"),
        ({"weight": ["1", "2"]}, "weight must hold"),
        ({"required": [1, 1]}, "required must be a boolean array, or distinct positions"),
        ({"required": [True]}, "required must be 2 values"),
        ({"start": [2]}, "start must be"),
        ({"interruptible": "no"}, "interruptible"),
        ({"gap": -1}, "gap"),
        ({"target": np.nan}, "target"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_arguments_are_named(change, message):
    jobs = {"release": [0, 1], "processing": [1, 1], "due": [5, 5], "weight": [1, 1]}
    with pytest.raises(InputError, match=message):
        select(**jobs | change)


def test_three_jobs_of_which_only_two_fit():
    release, processing, due = [0, 2, 3], [5, 2, 3], [8, 4, 7]
    assert select(release, processing, due, [4, 3, 2]).weight == 7
    assert select(release, processing, due, [4, 3, 2], required=[0, 1, 2]).status == "infeasible"
