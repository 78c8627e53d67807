"""Fill Lawler's tables without NumPy, and fast enough to follow the mouse.

Each row is a staircase (Fact 8.1), of which only the corners are stored. The cost then depends on
the times and not on the weights. Formulas (5.4) and (6.2) are read forwards: each candidate is
made from corners, and says which weight it reaches.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cache
from math import inf

from wu_sched._jobs import Job
from wu_sched.lawler._recovery import Tables

# A row is a list of pairs of a weight and an entry, in which both rise. The entry for any weight is
# that of the first pair that is heavy enough.
Row = list[tuple[int, int]]
Rows = dict[int, Row]


def staircase(pairs: Iterable[tuple[int, int]]) -> Row:
    """The corners among these pairs of a weight and an entry."""
    heaviest: dict[int, int] = {}
    for w, entry in pairs:
        if w > heaviest.get(entry, -1):
            heaviest[entry] = w
    row: Row = []
    for entry in sorted(heaviest):
        if not row or heaviest[entry] > row[-1][0]:
            row.append((heaviest[entry], entry))
    return row


def look_up(row: Row, w: int) -> float:
    """The entry for the weight `w`."""
    i = bisect_left(row, (w,))
    return row[i][1] if i < len(row) else inf


def p_rows(C: Rows, job: Job, r1: int) -> Rows:
    """P_j(r, r', w) for one r', from C_{j-1} and job j."""
    releases = list(C)
    P = {r: [(0, 0)] for r in releases}
    for i in reversed(range(releases.index(r1))):
        r, pairs = releases[i], list(P[releases[i + 1]])
        for w1, c in C[r][1:]:
            if c <= r1:
                inside, r2 = max(0, c - max(r, job.release)), releases[bisect_left(releases, c)]
                pairs += [(w1 + w2, inside + work) for w2, work in P[r2]]
        P[r] = staircase(pairs)
    return P


def c_row(C: Rows, job: Job, r: int, sheets: dict[int, Rows]) -> Row:
    """Row r of C_j, where r <= r_j, from C_{j-1} and the sheets of P_j."""
    pairs = [(w + job.weight, max(job.release, c) + job.processing) for w, c in C[r]]
    for r1, P in sheets.items():
        spare = r1 - job.release - job.processing
        for w2, left in staircase((w + job.weight, max(0, work - spare)) for w, work in P[r]):
            pairs += [(w1 + w2, c + left) for w1, c in C[r1][1:] if c + left <= job.due]
    return staircase(C[r] + [pair for pair in pairs if pair[1] <= job.due])


def staircase_tables(jobs: Sequence[Job]) -> Tables:
    """All tables of the jobs 1 to n."""
    C = [{r: [(0, r)] for r in sorted({job.release for job in jobs})}]
    sheet = cache(lambda j, r1: p_rows(C[j - 1], jobs[j - 1], r1))
    for j, job in enumerate(jobs, start=1):
        old = C[-1]
        sheets = {r1: sheet(j, r1) for r1 in old if r1 > job.release and len(old[r1]) > 1}
        C.append({r: c_row(old, job, r, sheets) if r <= job.release else old[r] for r in old})
    return Tables(
        jobs,
        C=lambda j, r, w: look_up(C[j][r], w),
        P=lambda j, r, r1, w: look_up(sheet(j, r1)[r], w),
        block_weights=lambda j, r, most: [min(w1, most) for w1, _ in C[j][r][1:] if most > 0],
    )
