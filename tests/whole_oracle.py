"""Brute force for jobs of mixed kinds. It imports nothing of the package and uses no rule of order.

A row is (release, processing, due, weight, interruptible, required) in small whole numbers, and
`off` is the set of the units of time in which the machine stands still.
"""

KINDS = (True, "breaks", False)


def sets_on_time(rows, off=frozenset()):
    """Every set of positions that can be on time, by trying every use of each unit of time."""
    states = {(tuple(row[1] for row in rows), None)}  # the work left, and who must go on
    for now in range(min(row[0] for row in rows), max(row[2] for row in rows)):
        following = set()
        for left, busy in states:
            if now in off:
                if busy is None or rows[busy][4] == "breaks":
                    following.add((left, busy))
                continue
            if busy is None:
                following.add((left, None))
            for j, (r, _, d, _, kind, _) in enumerate(rows):
                if left[j] and busy in (None, j) and r <= now and now + left[j] <= d:
                    rest = (*left[:j], left[j] - 1, *left[j + 1 :])
                    following.add((rest, j if rest[j] and kind is not True else None))
        states = following
    possible = [j for j, row in enumerate(rows) if row[0] <= row[2]]
    return {frozenset(j for j in possible if not left[j]) for left, _ in states}


def best_weight(rows, off=frozenset()):
    """The greatest on-time weight, or None if the required jobs cannot all be on time."""
    required = {j for j, row in enumerate(rows) if row[5]}
    weights = (sum(rows[j][3] for j in s) for s in sets_on_time(rows, off) if required <= s)
    return max(weights, default=None)


def weight_of(rows, pieces, off=frozenset()):
    """The weight of the jobs in a schedule of rows (job, start, end), which must be valid."""
    units, taken = {}, set(off)
    for j, start, end in pieces:
        its = range(start, end)
        assert rows[j][0] <= start < end <= rows[j][2] and taken.isdisjoint(its)
        taken.update(its)
        units.setdefault(j, set()).update(its)
    for j, its in units.items():
        _, p, _, _, kind, _ = rows[j]
        pauses = set(range(min(its), max(its))) - its
        assert len(its) == p
        assert kind is True or pauses <= (set(off) if kind == "breaks" else set())
    return sum(rows[j][3] for j in units)


def random_case(rng, n, kinds=KINDS, required=0.0, shortest=1):
    """Rows in which long windows hold short ones, and up to three breaks as pairs."""
    horizon, rows = rng.choice([n, 2 * n, 3 * n]), []
    for _ in range(n):
        r, p = rng.randint(0, horizon), rng.randint(shortest, 5)
        d = r + p + rng.randint(0, rng.choice([1, 4, 14]))
        rows.append((r, p, d, rng.randint(shortest, 9), rng.choice(kinds), rng.random() < required))
    starts = [rng.randint(0, horizon + 8) for _ in range(rng.choice([0, 1, 2, 3]))]
    return rows, [(start, start + rng.randint(1, 2)) for start in starts]


def units_of(breaks):
    return frozenset(t for start, end in breaks for t in range(start, end))
