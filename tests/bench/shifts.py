"""Order books in shifts, beside HiGHS and CP-SAT on the model by shifts."""

import csv
from datetime import timedelta

from bench.timing import header, row, time_or_gap, timed_solve

from wu_sched import Job, generate, solve
from wu_sched._solver.generate import DAYS, MONDAY

MINUTE = timedelta(minutes=1)
# The working hours of the family, in minutes of the day: from Monday to Thursday, and on Friday.
FULL_DAY, FRIDAY = [(360, 600), (630, 1080), (1110, 1320)], [(360, 600), (630, 840)]
SHIFTS = [
    (1440 * day + start, 1440 * day + end)
    for day in range(DAYS)
    for start, end in ([FULL_DAY] * 4 + [FRIDAY, [], []])[day % 7]
]


def generated(seeds):
    """Order books by their names: rows (release, processing, due, weight, may stop), and shifts."""
    books = {}
    for family in ("shifts", "shifts-mixed"):
        for n, seed in ((n, seed) for n in (60, 120) for seed in seeds):
            rows = [
                (
                    (job.release - MONDAY) // MINUTE,
                    job.processing // MINUTE,
                    (job.due - MONDAY) // MINUTE,
                    job.weight,
                    job.interruptible == "breaks",
                )
                for job in generate(family, n, seed=seed)
            ]
            books[f'`generate("{family}", {n}, seed={seed})`'] = rows, SHIFTS
    return books


def in_folder(folder):
    """The same from CSV files, beside a `breaks.csv` that begins and ends with a break."""

    def lines(path):
        return list(csv.reader(path.read_text("utf-8").splitlines()))[1:]

    edges = [int(time) for line in lines(folder / "breaks.csv") for time in line]
    shifts = list(zip(edges[1:-1:2], edges[2::2], strict=True))
    for path in sorted(set(folder.glob("*.csv")) - {folder / "breaks.csv"}):
        rows = [(*map(int, line[:4]), line[4] == "breaks") for line in lines(path)]
        yield path.stem, (rows, shifts)


def as_given(rows, shifts):
    """The jobs and the breaks for `solve`."""
    jobs = [Job(*one[:4], interruptible=one[4] and "breaks") for one in rows]
    edges = [0, *(time for shift in shifts for time in shift), max(job.due for job in jobs)]
    return jobs, [(off, on) for off, on in zip(edges[::2], edges[1::2], strict=True) if off < on]


def table(books, limit, peer_results):
    """Race some order books. Returns the names of those on which the solvers contradict."""
    header("Instance", "wu_sched, ms", "Short after 1 s", "HiGHS, ms", "CP-SAT, ms", "Best weight")
    proofs, behind, differ = [], 0, []
    for name, (rows, shifts) in books.items():
        jobs, breaks = as_given(rows, shifts)
        seconds, ours = timed_solve(jobs, with_schedule=True, breaks=breaks, time_limit=limit)
        early = solve(jobs, breaks=breaks, time_limit=1).on_time_weight
        peers = peer_results((rows, shifts))
        best = max(ours.on_time_weight, *(peer.found for peer in peers))
        cells = (
            f"{1000 * peer.seconds:,.0f}" if peer.weight else f"short by {best - peer.found:,}"
            for peer in peers
        )
        row(name, time_or_gap(seconds, ours), best - early, *cells, f"{best:,}")
        proofs.append((ours.status == "optimal", any(peer.weight for peer in peers)))
        behind += early < max(peer.found for peer in peers)
        if best > ours.on_time_weight + ours.gap or any(
            p.weight not in (None, best) for p in peers
        ):
            differ.append(name)
    us, them = map(sum, zip(*proofs, strict=True))
    print(f"\nOf {len(books)}, wu_sched proved {us} and the others {them}.")
    print(f"After 1 s it was behind one of them, which had {limit:g} s, on {behind}.")
    return differ
