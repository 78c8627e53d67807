"""What the tests compare against. Nothing here imports the package or uses the EDD rule.

A row is a job as (release, processing, due, weight), in exact numbers.
"""

from functools import cache
from itertools import pairwise


def fits(rows):
    """Can all the rows be on time? Yes, unless some interval has to hold more than its length."""
    if any(r + p > d for r, p, d, _ in rows):
        return False
    by_due = sorted(rows, key=lambda row: row[2])
    for start in {row[0] for row in rows}:
        end = start
        for r, p, d, _ in by_due:
            if r >= start:
                end += p
                if end > d:
                    return False
    return True


def subsets_that_fit(rows):
    """Every subset of the rows that can be on time, as a tuple of positions."""
    found = [()]
    for j in range(len(rows)):
        found += [(*s, j) for s in found if fits([rows[i] for i in (*s, j)])]
    return found


def best_weight(rows, required=()):
    """The greatest on-time weight with the `required` positions on time; None if they cannot be."""
    allowed = (s for s in subsets_that_fit(rows) if set(required) <= set(s))
    return max((sum(rows[j][3] for j in s) for s in allowed), default=None)


def fewest_interruptions(rows):
    """The fewest with which all the rows are on time, by trying every use of each unit of time."""

    @cache
    def after(now, left, running):
        if any(work and now + work > row[2] for work, row in zip(left, rows, strict=True)):
            return float("inf")
        ways = [after(now + 1, left, None)] if any(left) else [0]
        for j, (r, p, _, _) in enumerate(rows):
            if left[j] and r <= now:
                rest = (*left[:j], left[j] - 1, *left[j + 1 :])
                ways.append((left[j] < p and j != running) + after(now + 1, rest, j))
        return min(ways)

    return after(min((row[0] for row in rows), default=0), tuple(row[1] for row in rows), None)


def planted_rows(rng, n, longest=20, slack=40):
    """`n` rows that fit with no interruption: windows around a schedule with little idle time."""
    rows, now = [], 0
    for _ in range(n):
        now, p = now + rng.choice([0, 0, 0, 1]), rng.randint(1, longest)
        early, spare = (rng.randint(0, rng.choice([2, slack])) for _ in range(2))
        rows.append((now - early, p, now + p + spare, 1))
        now += p
    rng.shuffle(rows)
    return rows


def assert_schedule(rows, on_time, pieces, breaks=()):
    """The pieces (job, start, end) do the `on_time` jobs in their windows, and nothing else."""
    done = dict.fromkeys(on_time, 0)
    assert len(done) == len(on_time), "a job is listed twice"
    for j, start, end in pieces:
        assert j in done, f"job {j} runs but is not on time"
        assert rows[j][0] <= start < end <= rows[j][2], f"job {j} runs outside its window"
        assert all(min(end, b) <= max(start, a) for a, b in breaks), f"job {j} runs in a break"
        done[j] += end - start
    for (_, _, end), (j, start, _) in pairwise(pieces):
        assert end <= start, f"job {j} starts before the piece before it ends"
    for j, work in done.items():
        assert work == rows[j][1], f"job {j} gets {work} of {rows[j][1]}"
        assert rows[j][0] <= rows[j][2], f"job {j} is due before its release"


def assert_valid(rows, solution, breaks=()):
    """The solution's schedule is valid, and its lists, weights, bound and status agree with it."""
    on_time, late = list(solution.on_time), list(solution.late)
    assert sorted(on_time + late) == list(range(len(rows)))
    assert_schedule(rows, on_time, [(x.job, x.start, x.end) for x in solution.schedule], breaks)
    assert solution.on_time_weight == sum(rows[j][3] for j in on_time)
    assert solution.late_weight == sum(rows[j][3] for j in late)
    assert 0 <= solution.lower_bound <= solution.late_weight
    assert solution.status != "optimal" or solution.lower_bound == solution.late_weight


def random_rows(rng, n, *, horizon=None, longest=6, slack=8, heaviest=9, odd=False):
    """`n` rows from a `random.Random`. Short tight jobs fall inside the windows of long loose ones.

    With `odd` there are also negative times, zero weights, zero lengths and hopeless jobs.
    """
    horizon = 2 * n if horizon is None else horizon
    shift = -rng.randint(0, horizon + slack) if odd else 0
    rows = []
    for _ in range(n):
        r, w = shift + rng.randint(0, horizon), rng.randint(1, heaviest)
        if rng.random() < 0.5:
            p, spare = rng.randint(1, max(1, longest // 2)), rng.randint(0, slack // 4)
        else:
            p, spare = rng.randint(1, longest), rng.randint(0, slack)
        if odd:
            p = 0 if rng.random() < 0.1 else p
            w = 0 if rng.random() < 0.1 else w
            spare = -rng.randint(1, longest) if rng.random() < 0.1 else spare
        rows.append((r, p, r + p + spare, w))
    return rows
