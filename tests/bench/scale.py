"""Time and peak memory of `solve` alone: on many jobs, huge numbers, tiny calls and hard files."""

import argparse
import heapq
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from bench.timing import header, machine, row, timed_solve

from wu_sched import read_jobs, select, solve
from wu_sched._solver.generate import family_columns

LARGE = (
    *(("stream", 100_000), ("stream", 1_000_000), ("agree", 100_000), ("zero", 50_000)),
    *(("deep", 10_000), ("wide", 1000), ("nested", 1000), ("wide-corr", 500)),
    *((family, 10_000) for family in ("shop", "cluster", "tail", "backlog", "cluster-cents")),
)


def measure(source, options):
    """A table row for a file or a (family, size). Meant for a fresh process."""
    jobs = read_jobs(source) if isinstance(source, Path) else family_columns(*source, 0)
    seconds, solution = timed_solve(jobs, **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    gap = f"{100 * solution.gap / max(1, solution.on_time_weight):.2g} %"
    return (
        f"{seconds:.3f}",
        f"{megabytes:,.0f}",
        solution.status,
        f"{solution.on_time_weight:,}",
        gap,
    )


def large(sources, options):
    header("Instance", "Seconds", "Peak MB", "Status", "On-time weight", "Gap")
    for source in sources:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            name = source.stem if isinstance(source, Path) else "-".join(map(str, source))
            row(name, *pool.submit(measure, source, options).result())


def finer_times():
    header("Times × 10⁶ with noise", "Slower by")
    random = np.random.RandomState(0)
    for family, n in (("stream", 10_000), ("deep", 1000), ("wide", 1000), ("agree", 10_000)):
        jobs = family_columns(family, n, 0)
        finer = jobs | {
            field: jobs[field] * 10**6 + random.randint(0, 10**6, n)
            for field in ("release", "processing", "due")
        }
        row(f"{family}-{n}", f"{timed_solve(finer)[0] / timed_solve(jobs)[0]:.2f}")


def moore_hodgson(jobs):
    """How many jobs can be on time, if all are released at 0."""
    order, longest, end = np.argsort(jobs["due"]), [], 0
    for p, d in zip(jobs["processing"][order].tolist(), jobs["due"][order].tolist(), strict=True):
        end += p
        if end > d:
            end += heapq.heappushpop(longest, -p)
        else:
            heapq.heappush(longest, -p)
    return len(longest)


def equal_weights():
    header("zero-unit-1000000, median of 5", "Seconds")
    jobs, counts = family_columns("zero-unit", 10**6, 0), set()
    ways = {"`solve`": lambda jobs: solve(jobs).on_time_weight, "`heapq`": moore_hodgson}
    for name, count in ways.items():
        times = []
        for _ in range(5):
            began = time.perf_counter()
            counts.add(count(jobs))
            times.append(time.perf_counter() - began)
        row(name, f"{statistics.median(times):.2f}")
    assert len(counts) == 1


def tiny_calls():
    header("20 jobs as arrays, 1,000 instances, median of 7 rounds", "µs a call")
    for family in ("stream", "deep", "wide", "wide-corr", "zero"):
        instances = [family_columns(family, 20, seed) for seed in range(1000)]
        times = []
        for _ in range(7):
            began = time.perf_counter()
            for jobs in instances:
                solve(jobs).lower_bound  # noqa: B018
            times.append(time.perf_counter() - began)
        row(family, f"{statistics.median(times) * 1000:.0f}")


def subroutine_calls():
    header("50 jobs, 300 instances, µs a call", "`solve`", "`select`", "With floats, one required")
    random, required = np.random.RandomState(0), np.arange(50) == 7
    ways = (
        lambda jobs, _: solve(jobs),
        lambda jobs, _: select(**jobs),
        lambda jobs, floats: select(**jobs | {"weight": floats}, required=required),
    )
    for family in ("stream", "deep", "wide"):
        instances = [family_columns(family, 50, seed) for seed in range(300)]
        floats = [jobs["weight"] + random.uniform(-1, 1, 50) for jobs in instances]
        times = [[] for _ in ways]
        for _ in range(7):
            for way, its_times in zip(ways, times, strict=True):
                began = time.perf_counter()
                list(map(way, instances, floats))
                its_times.append(time.perf_counter() - began)
        row(family, *(f"{statistics.median(each) / 300 * 10**6:.0f}" for each in times))


def whole_command():
    header("The whole process, median of 7", "Seconds")
    jobs, times = family_columns("stream", 500, 0), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "jobs.csv"
        np.savetxt(
            path, np.column_stack([*jobs.values()]), "%d", ",", header=",".join(jobs), comments=""
        )
        for _ in range(7):
            began = time.perf_counter()
            command = [Path(sys.executable).with_name("wu-sched"), "solve", path]
            subprocess.run(command, check=True, capture_output=True)
            times.append(time.perf_counter() - began)
    row("`wu-sched solve` on stream-500", f"{statistics.median(times):.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="CSV files; default: the families")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--memory-limit")
    arguments = parser.parse_args()
    options = {"time_limit": arguments.limit, "memory_limit": arguments.memory_limit}
    print(machine())
    if arguments.folder:
        large(sorted(arguments.folder.glob("*.csv")), options)
    else:
        large(LARGE, options)
        finer_times()
        equal_weights()
        tiny_calls()
        subroutine_calls()
        whole_command()


if __name__ == "__main__":
    main()
