"""Interruptions, ours beside EDD's, and the time that it takes to avoid them."""

import random
import statistics
import time
from functools import partial
from itertools import accumulate

from bench.timing import header, machine, row
from oracle import fewest_interruptions, planted_rows, random_rows

from wu_sched import Job, generate, solve
from wu_sched.lawler import edd_schedule


def measure(title, instances, least=None):
    by_edd, ours, fewest, times = 0, 0, 0, []
    for jobs in instances:
        solution = solve(jobs, time_limit=10)
        began = time.perf_counter()
        ours += solution.interruptions
        times.append(1000 * (time.perf_counter() - began))
        chosen = [jobs[j] for j in solution.on_time]
        by_edd += len(edd_schedule(chosen)) - len(chosen)
        fewest += least([(j.release, j.processing, j.due, 1) for j in chosen]) if least else 0
    figures = by_edd, ours, statistics.median(times), max(times)
    edd, us, median, slowest = (f"{x:,.0f}" if x >= 1 or not x else "< 1" for x in figures)
    row(title, edd, us, fewest if least else "", median, slowest)


def drawn(count, draw):
    return ([Job(*job) for job in draw(random.Random(seed))] for seed in range(count))


def packed_rows(rng, n=50):
    """Jobs that fill their time with no gap, around some that cannot move: a packing puzzle."""
    longest, reach = rng.choice([10, 100, 10_000]), rng.choice([0.1, 0.3, 1])
    lengths = [rng.randint(1, longest) for _ in range(n)]
    for p, end in zip(lengths, accumulate(lengths), strict=True):
        most = int(reach * sum(lengths)) * (rng.random() > 0.15)
        yield (
            max(0, end - p - rng.randint(0, most)),
            p,
            min(sum(lengths), end + rng.randint(0, most)),
        )


def main():
    print(machine())
    header("Instances", "EDD", "wu_sched", "Fewest", "Median, ms", "Slowest, ms")
    measure("500 of 8 jobs", drawn(500, lambda rng: random_rows(rng, 8)), fewest_interruptions)
    for words, draw in (("nearly", partial(planted_rows, n=50)), ("exactly", packed_rows)):
        measure(f"200 of 50 jobs that {words} fill their time", drawn(200, draw), lambda _: 0)
    for family, n, count in (("shop", 40, 100), ("wide", 200, 20), ("stream", 100_000, 1)):
        instances = (list(generate(family, n, seed=seed)) for seed in range(count))
        measure(f"{count} of `{family}`, {n:,} jobs", instances)


if __name__ == "__main__":
    main()
