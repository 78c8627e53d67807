"""A schedule interrupts no job needlessly."""

import pickle
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from bench.pieces import packed_rows
from oracle import assert_valid, fewest_interruptions, planted_rows, random_rows
from shops import go_cold

from wu_sched import Job, Piece, check, generate, solve
from wu_sched._solver.preemptive import interruptions
from wu_sched._solver.preemptive.turns import PREEMPTIVE
from wu_sched._solver.tasks import NO_WALLS, new_tasks
from wu_sched.lawler import EXAMPLE, edd_schedule


def solved(rows, **options):
    return solve([Job(*row) for row in rows], **options)


def by_edd(solution):
    jobs = [solution.jobs[j] for j in solution.on_time if solution.jobs[j].processing]
    return len(edd_schedule(jobs)) - len(jobs)


def test_none_where_none_is_needed_and_never_more_than_edd():
    ours = least = 0
    for seed in range(250):
        rows = random_rows(random.Random(seed), 7, odd=seed % 4 == 0)
        solution = solved(rows)
        assert_valid(rows, solution)
        fewest = fewest_interruptions([rows[j] for j in solution.on_time])
        pieces = solution.schedule
        assert solution.interruptions == len(pieces) - len({piece.job for piece in pieces})
        assert fewest <= solution.interruptions <= (by_edd(solution) if fewest else 0)
        ours, least = ours + solution.interruptions, least + fewest
    assert 0 < ours <= 1.05 * least


@pytest.mark.parametrize("slack", [40, 400])
def test_fifty_jobs_that_can_run_in_one_piece_do(slack):
    for seed in range(15):
        rows = planted_rows(random.Random(seed), 50, slack=slack)
        solution = solved(rows)
        assert_valid(rows, solution)
        assert (solution.late, len(solution.schedule)) == ([], 50)


def test_each_part_of_a_long_list_is_searched():
    parts = [planted_rows(random.Random(seed), 40) for seed in range(12)]
    rows = [(r + 2000 * k, p, d + 2000 * k, w) for k in range(12) for r, p, d, w in parts[k]]
    assert len(solved(rows).schedule) == len(rows)


def test_a_large_part_gets_fewer_and_the_same_every_time():
    jobs = generate("stream", 2000, seed=3)
    solution = solve(jobs, threads=1)
    again = pickle.loads(pickle.dumps(solve(jobs, threads=2)))
    assert check(jobs, solution) and solution.interruptions < by_edd(solution) / 2
    assert again.schedule == solution.schedule


def test_plain_kernels_rearrange_alike(monkeypatch):
    instances = [generate(family, 60, seed=1) for family in ("stream", "cluster", "nested")]
    warm = [solve(jobs).schedule for jobs in instances]
    solutions = [solve(jobs) for jobs in instances]
    go_cold(monkeypatch)
    assert [solution.schedule for solution in solutions] == warm


def test_after_a_stop_plain_kernels_rearrange_only_the_beginning(monkeypatch):
    jobs = generate("stream", 1500)
    chosen = [jobs[j] for j in solve(jobs).on_time]
    tasks = new_tasks(*np.array([(j.release, j.processing, j.due, 0, 0) for j in chosen]).T)
    edd, most = np.array(edd_schedule(chosen)), interruptions.MOST_IN_A_HURRY
    go_cold(monkeypatch)
    pieces = interruptions.fewer_pieces(tasks, NO_WALLS, edd, in_a_hurry=True)
    assert len(pieces) < len(edd) and (pieces[most - len(edd) :] == edd[most:]).all()
    assert check(chosen, list(map(Piece._make, pieces.tolist()))).late == []


def test_among_non_preemptive_jobs_there_are_none_where_none_is_needed():
    for seed in range(12):
        rng = random.Random(seed)
        kinds = rng.choices([True, False], k=80)
        jobs = generate("literature-30-8", 80, seed=seed)
        solution = solve([replace(j, interruptible=k) for j, k in zip(jobs, kinds, strict=True)])
        whole = solve([jobs[j] for j in solution.on_time], interruptible=False)
        assert (solution.interruptions == 0) == (whole.late == [])


def test_plain_kernels_wait_for_the_compiler_only_on_a_puzzle(monkeypatch):
    puzzle, easy = [Job(*row) for row in packed_rows(random.Random(9))], generate("stream", 60)
    warm = [solve(jobs).schedule for jobs in (easy, puzzle)]
    solutions, waits, compiled = [solve(easy), solve(puzzle)], [], PREEMPTIVE.kernels
    go_cold(monkeypatch)

    def finish_compiling(_):
        waits.append(1)
        monkeypatch.setattr(PREEMPTIVE, "kernels", compiled)

    monkeypatch.setattr(interruptions, "wait_for", finish_compiling)
    assert (solutions[0].schedule, waits) == (warm[0], [])
    assert (solutions[1].schedule, waits) == (warm[1], [1]) and len(warm[1]) == len(puzzle)


def test_nested_windows_need_few():
    solution = solve(generate("nested", 200))
    assert solution.interruptions <= 5 < by_edd(solution) / 10


def test_puzzles_do_not_use_up_the_search_of_the_parts_after_them(monkeypatch):
    monkeypatch.setattr(interruptions, "BUDGET", 0)
    assert solve(EXAMPLE).interruptions == 1


def test_a_break_is_no_interruption():
    rows, breaks = [(0, 6, 20, 1), (1, 2, 12, 1)], [(2, 4), (5, 6)]
    solution = solved(rows, breaks=breaks)
    assert_valid(rows, solution, breaks)
    assert sum(a.job != b.job for a, b in pairwise(solution.schedule)) == 1
    assert solution.interruptions == 0 and "No interruptions, breaks aside." in str(solution)


def test_the_job_in_the_machine_is_finished_first_where_that_costs_nothing():
    first = 0
    for seed in range(150):
        rows = random_rows(random.Random(seed), 5, horizon=5, slack=16)
        table = dict(zip("rpdw", zip((-5, 4, 16, 99), *rows, strict=True), strict=True))
        solution = solve(table | {"done": [2] + [0] * 5}, now=0)
        assert_valid([(0, 2, 16, 99), *rows], solution)
        if not fewest_interruptions([(0, 2, 2, 99), *(rows[j - 1] for j in solution.on_time[1:])]):
            assert solution.schedule[0] == (0, 0, 2) and not solution.interruptions
            first += 1
    assert first > 30


def test_the_summary_counts_them():
    assert "\n1 interruption, of Fir.\n" in str(solve(EXAMPLE))


def test_the_weights_alone_cost_no_rearranging(monkeypatch):
    monkeypatch.delattr(interruptions, "fewer_pieces")
    solution = solve(EXAMPLE, run_late=True)
    assert (solution.late_weight, solution.late, solution.warnings) == (10, [0, 2], ())
    assert solution.promise("Ash").cost > 0 and "optimal" in repr(solution)
