"""What the benchmarks measure with."""

import os
import platform
import statistics
import time
from importlib.metadata import version

from wu_sched import generate, solve

SECONDS = 0.5  # for the repeats of one call


def timed_solve(jobs, budget=SECONDS, with_schedule=False, **options):
    """The median seconds of a warm `solve`, and the solution."""
    solve(generate("stream", 50), interruptible=False)  # loads the machine code
    times = []
    while not times or (sum(times) < budget and len(times) < 25):
        began = time.perf_counter()
        solution = solve(jobs, **options)
        if with_schedule:
            solution.schedule  # noqa: B018
        times.append(time.perf_counter() - began)
    return statistics.median(times), solution


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


def machine(*packages):
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", *packages))
    python = platform.python_version()
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {python}, {versions}"
