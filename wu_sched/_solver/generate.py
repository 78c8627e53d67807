"""The families of random instances that the benchmark runs.

They differ in how the windows overlap, which decides the work far more than the number of jobs.
"""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from numbers import Integral

import numpy as np

from wu_sched._common.arrays import Ints
from wu_sched._jobs import InputError, Job

Random = np.random.RandomState  # whose numbers NumPy keeps the same in every release
Shape = Callable[[Random, Ints], tuple[Ints, Ints]]  # draws the windows for given processing times


def below(random: Random, limit: int, n: int) -> Ints:
    """`n` integers from 0 up to, but without, `limit`."""
    return random.randint(0, max(1, limit), n, dtype=np.int64)


def arrivals(random: Random, p: Ints, horizon: float, spare: int) -> tuple[Ints, Ints]:
    """Releases before `horizon`, and windows with less than `spare` units of room to move."""
    release = below(random, int(horizon), len(p))
    return release, release + p + below(random, spare, len(p))


def nested(random: Random, p: Ints) -> tuple[Ints, Ints]:
    """Each window contains the one before."""
    left, right = (below(random, 25, len(p)).cumsum() for _ in range(2))
    centre = left.max(initial=0)
    return centre - left, centre + 100 + right


def zero(random: Random, p: Ints) -> tuple[Ints, Ints]:
    """All released at once, and due between 0.1 and 0.6 of the total work."""
    return np.zeros_like(p), p.sum() // 10 + below(random, p.sum() // 2, len(p))


def agree(random: Random, p: Ints) -> tuple[Ints, Ints]:
    """Windows of one length, so that release and due dates are in the same order."""
    release = below(random, 25 * len(p), len(p))
    return release, release + 500


def shop(random: Random, p: Ints) -> tuple[Ints, Ints]:
    """Orders come at the start of a day of 480 minutes, and are due 2 to 30 days later."""
    release = 480 * below(random, int(p.sum() / (1.3 * 480)), len(p))
    return release, release + 480 * (2 + below(random, 29, len(p)))


def cluster(random: Random, p: Ints) -> tuple[Ints, Ints]:
    """A load of 1.5, and windows of 1 to 10 times the job's length."""
    release = below(random, int(p.sum() / 1.5), len(p))
    return release, release + (p * random.uniform(1, 10, len(p))).astype(np.int64)


def backlog(random: Random, p: Ints) -> tuple[Ints, Ints]:
    """A stream in which one job in fifty can wait until the end."""
    release, due = arrivals(random, p, 25 * len(p), 300)
    return release, np.where(random.random_sample(len(p)) < 0.02, 25 * len(p) + 400, due)


def tail(random: Random, p: Ints) -> tuple[Ints, Ints]:
    """A stream with log-normal patience: mostly short, but now and then very long."""
    release = below(random, 35 * len(p), len(p))
    return release, release + p + random.lognormal(5, 1.6, len(p)).astype(np.int64)


def literature(spread: int, patience: int) -> Shape:
    """Releases up to `spread` times n, and up to `patience` times n units of room to move."""
    return lambda random, p: arrivals(random, p, spread * len(p) + 1, patience * len(p) + 1)


SHAPES: dict[str, Shape] = {
    "stream": lambda random, p: arrivals(random, p, 25 * len(p), 300),
    "deep": lambda random, p: arrivals(random, p, 25 * len(p), 2000),
    "wide": lambda random, p: arrivals(random, p, 10 * len(p), 10 * len(p)),
    "nested": nested,
    "zero": zero,
    "agree": agree,
    "shop": shop,
    "cluster": cluster,
    "backlog": backlog,
    "tail": tail,
    "batch": lambda random, p: arrivals(random, p, p.sum() / 1.5, 10**8),  # milliseconds
    "charging": lambda random, p: arrivals(random, p, p.sum() / 1.4, 32 * 3600),  # seconds
}
# The shapes with log-normal processing times: mu, sigma and the shortest time.
LOG_NORMAL = {"shop": (4, 0.9, 5), "cluster": (6, 1.5, 1), "charging": (8.3, 0.9, 60)}
FINE = 10**5  # the factor by which -fine multiplies the times
ENDINGS = ("", "corr", "unit", "work", "class", "cents", "rate", "big-numbers")


def seeded(n: int, seed: int) -> Random:
    """The random numbers for an instance, once its size and its seed are checked."""
    for what, value in (("n", n), ("seed", seed)):
        if not isinstance(value, Integral) or not 0 <= int(value) < 2**32:
            raise InputError(f"{what} must be a whole number from 0 to {2**32 - 1}, not {value!r}")
    return Random(seed)


SHIFT_HOURS = "Mon-Thu 06:00-10:00,10:30-18:00,18:30-22:00; Fri 06:00-10:00,10:30-14:00"
MONDAY, DAYS = datetime(2027, 1, 4), 12
LEAD_DAYS = (1, 2, 2, 2, 3, 3, 3, 4, 5, 5, 8, 9, 10, 12)
LONG_SHARES = {"shifts": 0.0, "shifts-mixed": 0.16}  # of the orders, which stop for breaks


def order_book(random: Random, n: int, long_share: float) -> list[Job]:
    """Two weeks of orders. From 50 to 500 of them are a quarter more work than the hours hold."""
    is_long = random.random_sample(n) < long_share
    work = np.where(
        is_long, 250 + below(random, 271, n), 25 + below(random, 126 if long_share else 226, n)
    )
    minutes = np.maximum(1, (work + 15 + below(random, 31, n)) * 60 // max(n, 1))
    weight = (minutes * random.uniform(75, 190, n) / 60).astype(np.int64) + below(random, 121, n)
    release = np.where(random.random_sample(n) < 0.7, 0, 1 + below(random, DAYS - 2, n))
    due = np.minimum(release + np.take(LEAD_DAYS, below(random, len(LEAD_DAYS), n)), DAYS)
    columns = (column.tolist() for column in (release, minutes, due, weight, is_long))
    return [
        Job(
            MONDAY + timedelta(r),
            timedelta(minutes=p),
            MONDAY + timedelta(d),
            w,
            interruptible="breaks" if stops else False,
        )
        for r, p, d, w, stops in zip(*columns, strict=True)
    ]


def family_columns(family: str, n: int, seed: int) -> dict[str, Ints]:
    """An instance of the family, as columns."""
    name = str(family).removesuffix("-fine")
    shape, _, ending = name.partition("-")
    draw = SHAPES.get(shape)
    if match := re.fullmatch(r"literature-([0-9]{1,6})-([0-9]{1,6})(?:-(.+))?", name):
        draw, ending = literature(int(match[1]), int(match[2])), match[3] or ""
    if draw is None or ending not in ENDINGS:
        raise InputError(
            f"there is no family {family!r}; choose from {', '.join(SHAPES)}, "
            "literature-R-D (such as literature-10-5), "
            f"alone or followed by one of {', '.join('-' + e for e in ENDINGS[1:])}, "
            f"and then by -fine or not; or from {', '.join(LONG_SHARES)}"
        )
    random = seeded(n, seed)
    p, w = 1 + below(random, 100, n), 1 + below(random, 100, n)
    if shape in LOG_NORMAL:
        mu, sigma, shortest = LOG_NORMAL[shape]
        p = np.maximum(shortest, random.lognormal(mu, sigma, n).astype(np.int64))
    unit = FINE if shape == "batch" else 1
    if shape == "batch":
        p = FINE + below(random, 99 * FINE, n)
    r, d = draw(random, p)
    if name != family:
        r, p, d = (times * FINE + below(random, FINE, n) for times in (r, p, d))
        unit *= FINE
    if ending == "rate":
        w = (85 * p + 18) // 36
    w = {"corr": p + 20 * unit, "unit": np.ones_like(p), "work": p.copy()}.get(ending, w)
    if ending == "class":
        w = p * np.array([1, 2, 5])[below(random, 3, n)]
    if ending == "cents":
        w = (p * random.uniform(80, 120, n)).astype(np.int64)
    if ending == "big-numbers":
        r, p, d = (times * 10**6 + below(random, 10**6, n) for times in (r, p, d))
        w = w * 10**7 + below(random, 10**7, n)
    return {"release": r, "processing": p, "due": d, "weight": w}


def generate(family: str, n: int, *, seed: int = 0) -> list[Job]:
    """`n` random jobs of a benchmark family. The same seed always gives the same jobs.

    Processing times and weights are uniform from 1 to 100, unless the family says otherwise.

    Args:
        family: `"stream"` (short windows), `"deep"` (longer ones), `"wide"` (each about a quarter
            of the horizon), `"nested"`, `"zero"` (all released at once) or `"agree"` (windows of
            one length). Six are shaped like real work: `"shop"` (orders in minutes, due in 2 to
            30 days), `"cluster"` (computing jobs in seconds, of very different lengths),
            `"backlog"` (a stream, and a few jobs that can wait until the end), `"tail"` (a
            stream with heavy-tailed patience), `"batch"` (milliseconds) and `"charging"`
            (seconds). `"literature-R-D"`, as in `"literature-10-5"`, is
            the usual family for jobs that cannot be interrupted: releases up to R n, and up to D n
            of room to move. Add `-unit` for weights of 1, `-work` for the
            processing time, `-corr` for that plus 20, `-class` for 1, 2 or 5 times it,
            `-cents` for 80 to 120 times it, or `-rate` for 85/36 of it, rounded. A last `-fine`
            gives the times five more digits before the weights are worked out. `-big-numbers` makes
            times a million and weights ten million times as large. `"shifts"` is two weeks of
            orders with dates, each to be done in one piece; in `"shifts-mixed"` the long ones may
            stop for breaks. More orders are shorter, which suits an `n` of 50 to 500. These two
            take no endings. Solve them with `working_hours=
            "Mon-Thu 06:00-10:00,10:30-18:00,18:30-22:00; Fri 06:00-10:00,10:30-14:00"`.
        n: The number of jobs.
        seed: Which instance of the family.
    """
    if str(family) in LONG_SHARES:
        return order_book(seeded(n, seed), n, LONG_SHARES[family])
    return list(map(Job, *(c.tolist() for c in family_columns(family, n, seed).values())))


def random_jobs(n: int, load: float, slack: float, seed: int) -> list[Job]:
    """`n` small jobs for the sliders, which bring `load` units of work for each unit of time.

    On average a window is longer than its job by `slack` times the mean processing time.
    """
    random = Random(seed)
    p, w = 1 + below(random, 9, n), 1 + below(random, 9, n)
    r = (random.random_sample(n) * p.sum() / load).astype(np.int64)
    d = r + p + (random.random_sample(n) * 10 * slack).round().astype(np.int64)
    return list(map(Job, r.tolist(), p.tolist(), d.tolist(), w.tolist()))
