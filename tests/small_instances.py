"""Small instances of the kinds on which a bound or a pruning rule is most likely to slip."""

import random

from oracle import best_weight, random_rows

from wu_sched import Job
from wu_sched.lawler._pareto import block_lists, heaviest_sequence

WEIGHTS = {
    "random": lambda p, w: w,
    "tied": lambda p, w: p,
    "classes": lambda p, w: p * (1 + w % 3),
    "fee": lambda p, w: p + 5,
    "rebate": lambda p, w: 10 * p - 9,
    "huge": lambda p, w: 10**15 * (1 + w % 3) + w,
    "huge and tied": lambda p, w: 10**15 * p + w % 2,
}


def jobs_of(rows):
    return [Job(*row) for row in rows]


def weight_of(rows, positions):
    return sum(rows[j][3] for j in positions)


def samples(count, sizes=(3, 6, 8, 9), **shape):
    """Rows and their optimum: by brute force, or for over ten rows by the unpruned lists."""
    rng = random.Random(count)
    for i in range(count):
        n, worth = rng.choice(sizes), list(WEIGHTS.values())[i % len(WEIGHTS)]
        drawn = {"horizon": rng.choice([0, n, 2 * n]), "slack": rng.choice([8, 3 * n])}
        rows = [(r, p, d, worth(p, w)) for r, p, d, w in random_rows(rng, n, **drawn | shape)]
        if n <= 10:
            yield rows, best_weight(rows)
        else:
            yield rows, weight_of(rows, heaviest_sequence(block_lists(jobs_of(rows))))
