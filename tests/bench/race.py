"""Time `solve` beside HiGHS and CP-SAT, and fail if proved optima differ."""

import argparse
import hashlib
import random
import re
import shelve
import statistics
import sys
import time
from contextlib import nullcontext
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from bench.peers import FOR_WHOLE_JOBS, PEERS, run_peer
from bench.timing import header, machine, row, timed_solve

from wu_sched import generate, read_jobs

PLAIN = "stream stream-corr stream-unit deep deep-corr wide wide-corr wide-unit nested zero agree"
# Each instance is (family, jobs, seed), as `generate` takes them.
GROUPS = {
    "random": [(family, 200, 0) for family in PLAIN.split()],
    "real": [
        *((f"{shape}-work", 100, 0) for shape in ("cluster", "backlog", "tail")),
        *((f"shop{weights}", 1000, 0) for weights in ("", "-work", "-class", "-cents")),
        *((family, 1000, 0) for family in ("tail-work", "cluster-work", "cluster-class")),
    ],
    "fine": [
        *(("batch-work", 40, seed) for seed in range(10)),
        *((f"charging-{weights}", 300, 0) for weights in ("work", "rate")),
    ],
    "whole": [
        *((f"literature-{r}-{d}", 500, 0) for r in (1, 10, 20) for d in (1, 5, 20)),
        *((family, 200, 0) for family in ("stream", "deep", "wide", "nested", "cluster")),
        *((family, 1000, 0) for family in ("shop", "backlog", "tail")),
    ],
}


def instances(words):
    """The jobs by their names. A word is a group, FAMILY,JOBS,SEED, a CSV file or a folder."""
    for word in words:
        if word in GROUPS or "," in word:
            for family, n, seed in GROUPS.get(word) or [word.split(",")]:
                jobs = read_jobs(generate(family, int(n), seed=int(seed)))
                yield f'`generate("{family}", {n}, seed={seed})`', jobs
        else:
            path = Path(word)
            for file in sorted(path.glob("*.csv")) if path.is_dir() else [path]:
                yield file.stem, read_jobs(file)


def on_a_fine_clock(jobs):
    """The jobs with their times multiplied by 10,000, plus noise of up to one old unit."""
    rng = random.Random(0)
    times = ("release", "processing", "due")
    return [
        replace(job, **{key: getattr(job, key) * 10**4 + rng.randrange(10**4) for key in times})
        for job in jobs
    ]


def alone(todo, limit, whole):
    """Our own times, as the instances are and on a fine clock."""
    header("Instance", "ms", "On a fine clock, ms", "Ratio")
    ratios = []
    for name, jobs in todo.items():
        both = [
            timed_solve(one, time_limit=limit, interruptible=not whole)
            for one in (jobs, on_a_fine_clock(jobs))
        ]
        ratios.append(both[1][0] / both[0][0])
        row(name, *(time_or_gap(*result) for result in both), f"{ratios[-1]:.1f}")
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f}; worst: {max(ratios):.1f}.")


def time_or_gap(seconds, solution):
    if solution.status == "optimal":
        return f"{1000 * seconds:,.2f}"
    return f"gap {100 * solution.gap / solution.on_time_weight:.3f} %"


def peer_result(peer, rows, limit, kept, whole):
    """The peer's result, which is worked out only if it is not among those `kept`."""
    kinds = [FOR_WHOLE_JOBS[peer]] if whole else []
    key = hashlib.sha256(repr((peer, rows, limit, *kinds)).encode()).hexdigest()
    if key not in kept:
        kept[key] = run_peer(peer, [rows], limit, *kinds)[0]
    return kept[key]


def timed_schedule(solution):
    """The seconds that it takes to make the public schedule, once the jobs are solved."""
    began = time.perf_counter()
    solution.schedule  # noqa: B018
    return time.perf_counter() - began


def race(name, jobs, limit, kept, whole):
    """Print one row. Return the seconds of each solver, and whether their optima agree."""
    ours, solution = timed_solve(jobs, time_limit=limit, interruptible=not whole)
    rows = [(job.release, job.processing, job.due, job.weight) for job in jobs]
    peers = [peer_result(peer, rows, limit, kept, whole) for peer in PEERS]
    proved = {peer.weight for peer in peers} - {None}
    ratio = f"{min(peer.seconds for peer in peers) / ours:,.0f}"
    if not proved:
        ratio = f"over {ratio}" if solution.status == "optimal" else ""
    if solution.status == "optimal":
        proved.add(solution.on_time_weight)
    row(
        name,
        time_or_gap(ours, solution),
        f"{1000 * (ours + timed_schedule(solution)):,.2f}",
        *("stopped" if peer.weight is None else f"{1000 * peer.seconds:,.0f}" for peer in peers),
        ratio,
        ", ".join(f"{weight:,}" for weight in proved),
    )
    return (ours, *(peer.seconds for peer in peers)), len(proved) <= 1


def table(todo, limit, kept, whole):
    """Race some instances, and print their table and its summary."""
    peers = (f"{peer}, ms" for peer in PEERS)
    header("Instance", "wu_sched, ms", "With schedule, ms", *peers, "Times faster", "Optimum")
    results = {name: race(name, jobs, limit, kept, whole) for name, jobs in todo.items()}
    ratios = {name: min(peers) / ours for name, ((ours, *peers), _) in results.items()}
    worst = min(ratios, key=ratios.get)
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios.values()):,.0f} times faster.")
    print(f"Worst: {ratios[worst]:,.1f} times, on {worst}.")
    return results


def plot(times, limit, path):
    from matplotlib.figure import Figure

    from wu_sched._planner.drawing.style import BLUE, GREEN, GREY, ORANGE, WIDTH, new_axes

    names = sorted(times, key=lambda name: times[name][0] / min(times[name][1:]))
    labels = [re.sub(r'`|generate\(|\)|"', "", name) for name in names]
    figure = Figure((WIDTH, 1.2 + 0.21 * len(names)), layout="constrained")
    ax = new_axes(figure.subplots())
    looks = zip(("wu_sched", *PEERS), (BLUE, ORANGE, GREEN), "os^", strict=True)
    for i, (solver, colour, marker) in enumerate(looks):
        ax.plot([times[name][i] for name in names], labels, marker, color=colour, label=solver)
    ax.axvline(limit, color=GREY, linestyle=":", zorder=0)
    ax.set(xscale="log", xlabel=f"seconds to a proved optimum (stopped at {limit:g})")
    ax.tick_params(labelsize=8.5)
    ax.grid(alpha=0.25)
    ax.set_ylim(len(names) - 0.4, -0.6)
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    figure.savefig(path, dpi=120)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "what", nargs="*", help=f"{', '.join(GROUPS)}, FAMILY,JOBS,SEED, CSV files or folders"
    )
    parser.add_argument("--whole", action="store_true", help="jobs cannot be interrupted")
    parser.add_argument("--alone", action="store_true", help="no peers, but also a fine clock")
    parser.add_argument("--limit", type=float, default=5, help="seconds for each solver")
    parser.add_argument("--plot", type=Path, help="draw the times to this file")
    parser.add_argument("--keep", help="a file that keeps the peers' results for the next run")
    options = parser.parse_args()
    if not (options.alone or find_spec("ortools")):
        parser.exit(1, "This needs OR-Tools, which is installed only up to Python 3.14.\n")
    default = ["whole"] if options.whole else ["random", "real", "fine"]
    if options.alone:
        return alone(dict(instances(options.what or default)), options.limit, options.whole)
    print(machine("highspy", "ortools"))
    results = {}
    with shelve.open(options.keep) if options.keep else nullcontext({}) as kept:
        for words in [options.what] if options.what else [[group] for group in default]:
            if not (todo := dict(instances(words))):
                parser.error(f"there is no CSV file in {words[0]}")
            results |= table(todo, options.limit, kept, options.whole)
    if options.plot:
        plot({name: seconds for name, (seconds, _) in results.items()}, options.limit, options.plot)
    if differ := [name for name, (_, agree) in results.items() if not agree]:
        sys.exit(f"Proved optima differ on {', '.join(differ)}.")


if __name__ == "__main__":
    main()
