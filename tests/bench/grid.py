"""Look for losses: race HiGHS on a grid of shapes, weights, clocks and sizes."""

import argparse
import itertools
import sys
import time

from bench.models import PREEMPTIVE
from bench.peers import with_best_model
from bench.timing import header, machine, row

from wu_sched import generate, solve
from wu_sched._generate import family_columns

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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--limit", type=float, default=0.5, help="seconds for each solver")
    options = parser.parse_args()
    print(machine("highspy"))
    solve(generate("stream", 50))  # loads the engine
    families = ["".join(words) for words in itertools.product(SHAPES, WEIGHTS, CLOCKS)]
    families = [f for f in families if not (f.startswith("batch") and f.endswith("-fine"))]
    header(
        "Jobs",
        "Instances",
        "Neither finishes",
        f"{CLEAR} times faster or only we",
        "Slower",
        "Worst ratio",
        "On",
    )
    for n in SIZES:
        results = {family: race(family, n, options.seed, options.limit) for family in families}
        ratios = {
            family: highs / (seconds or PATIENCE * options.limit)
            for family, (seconds, highs) in results.items()
            if highs is not None
        }
        neither = sum(pair == (None, None) for pair in results.values())
        worst = min(ratios, key=ratios.get, default=None)
        figures = [
            neither,
            len(results) - neither - len(ratios),
            sum(r < 1 for r in ratios.values()),
        ]
        on = (
            [f"{ratios[worst]:.2f}", f"`{worst}`, {1000 * results[worst][1]:.2f} ms"]
            if worst
            else ["", ""]
        )
        row(n, len(results), *figures, *on)
        for family, ratio in sorted(ratios.items(), key=lambda item: item[1])[:8]:
            print(f"{family}, {n}: {ratio:.2f}, HiGHS {results[family][1]:.4f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
