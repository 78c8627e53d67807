"""Look for losses: race HiGHS on a grid of shapes, weights, clocks and sizes."""

import argparse
import itertools
import sys
import time

from bench.models import PREEMPTIVE
from bench.peers import with_best_model
from bench.timing import header, machine, row

from wu_sched import generate, solve
from wu_sched._solver.generate import family_columns

SHAPES = "batch charging cluster shop wide deep tail nested zero stream".split()
WEIGHTS, CLOCKS = ("", "-work", "-corr", "-class", "-cents", "-rate"), ("", "-fine")
SIZES = 20, 40, 100, 300
CLEAR = 10  # HiGHS is stopped once it has taken so many times as long as we did
PATIENCE = 30  # and we get so many limits where only it has finished


def ours(jobs, limit):
    """The seconds of the quickest of three calls, or of one slow one; and its solution."""
    times = []
    while len(times) < 3 and sum(times) < 0.05:
        began = time.perf_counter()
        solution = solve(jobs, time_limit=limit)
        times.append(time.perf_counter() - began)
    return min(times), solution


def race(family, n, seed, limit):
    """Our seconds and those of HiGHS, with None for a solver that was stopped."""
    jobs = family_columns(family, n, seed)
    rows = list(zip(*(column.tolist() for column in jobs.values()), strict=True))
    seconds, solution = ours(jobs, limit)
    highs = with_best_model("HiGHS", rows, min(limit, CLEAR * seconds), PREEMPTIVE)
    if highs.weight is not None and solution.status != "optimal":
        seconds, solution = ours(jobs, PATIENCE * limit)
    is_proved = solution.status == "optimal"
    if is_proved and highs.weight not in (None, solution.on_time_weight):
        print(f"{family}, {n}: {solution.on_time_weight}, but {highs.weight}", file=sys.stderr)
    return seconds if is_proved else None, None if highs.weight is None else highs.seconds


def all_fit(family, n, seed):
    """Then the model for HiGHS is empty, and making it, which is not timed, was all the work."""
    jobs = family_columns(family, n, seed)
    return len(solve(jobs, time_limit=0).late) == 0


def tally(results, stopped):
    """The cells of a row. A search of ours that was stopped counts as so many seconds."""
    both = {f: (ours or stopped, highs) for f, (ours, highs) in results.items() if highs}
    ratios = {family: highs / ours for family, (ours, highs) in both.items()}
    neither = sum(pair == (None, None) for pair in results.values())
    slower = sorted((family for family in ratios if ratios[family] < 1), key=ratios.get)
    for family in slower:
        print(family, *(f"{1000 * seconds:.2f} ms" for seconds in both[family]), file=sys.stderr)
    worst = ""
    if family := min(ratios, key=ratios.get, default=None):
        ours, highs = (f"{1000 * seconds:,.1f}" for seconds in both[family])
        worst = f"{ratios[family]:.2f} on `{family}`: {ours} ms against {highs}"
    clear = len(results) - neither - len(ratios)
    return neither, clear, len(ratios) - len(slower), len(slower), worst


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=200)
    parser.add_argument("--limit", type=float, default=0.4, help="seconds for each solver")
    options = parser.parse_args()
    print(machine("highspy"))
    solve(generate("stream", 50))  # loads the engine
    families = ["".join(words) for words in itertools.product(SHAPES, WEIGHTS, CLOCKS)]
    families = [f for f in families if not (f.startswith("batch") and f.endswith("-fine"))]
    outcomes = "Neither finishes", f"Only we, or {CLEAR} times faster", "Faster", "Slower"
    header("Jobs", "All jobs fit", *outcomes, "Worst ratio")
    for n in SIZES:
        open_ones = [family for family in families if not all_fit(family, n, options.seed)]
        results = {family: race(family, n, options.seed, options.limit) for family in open_ones}
        row(n, len(families) - len(open_ones), *tally(results, PATIENCE * options.limit))


if __name__ == "__main__":
    main()
