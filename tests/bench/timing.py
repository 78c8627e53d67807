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
    is_free = options.get("interruptible", True) and not options.keys() & {
        "breaks",
        "working_hours",
    }
    solve(generate("stream", 50), interruptible=is_free)  # loads the machine code
    times = []
    while not times or (sum(times) < budget and len(times) < 25):
        began = time.perf_counter()
        solution = solve(jobs, **options)
        if with_schedule:
            solution.schedule  # noqa: B018
        times.append(time.perf_counter() - began)
    return statistics.median(times), solution


def time_or_gap(seconds, solution):
    if solution.status == "optimal":
        return f"{1000 * seconds:,.2f}"
    return f"gap {100 * solution.gap / solution.on_time_weight:.3f} %"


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
