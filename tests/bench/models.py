"""The problem as an integer program, in the forms that suit general solvers best.

A job is a row (release, processing, due, weight). Nothing here imports the package.
"""

from bisect import bisect_left, bisect_right
from itertools import accumulate, combinations

MOST_ENTRIES = 300_000  # a model that grows faster than the tree does not win past this size


class Model:
    """Maximise the weight of binary variables 0..n-1, with more variables from 0 to a bound."""

    def __init__(self, jobs):
        self.weights = [w for *_, w in jobs]
        self.upper = [1] * len(jobs)
        self.rows = []  # ({variable: coefficient}, right side, is an equation), else at most

    def variable(self, upper):
        self.upper.append(upper)
        return len(self.upper) - 1


def split(jobs):
    """The jobs that can be on time, in independent parts, each in due-date order."""
    parts, end = [], None
    for job in sorted(job for job in jobs if job[0] + job[1] <= job[2]):
        if end is None or job[0] >= end:
            parts.append([])
        parts[-1].append(job)
        end = job[2] if end is None else max(end, job[2])
    return [sorted(part, key=lambda job: (job[2], job[0])) for part in parts]


def carry(jobs):
    """For each release date that is still open, a variable for the work to be done after it.

    None if that makes too many entries.
    """
    model, dates = Model(jobs), sorted({job[0] for job in jobs})
    first_to_come = list(accumulate((job[0] for job in reversed(jobs)), min))[::-1]
    work, f = {}, 0
    for j, (r, p, d, _) in enumerate(jobs):
        while dates[f] < first_to_come[j]:
            if f in work:
                folded = model.variable(d - dates[f])
                model.rows.append(({work[f]: 1, folded: -1}, dates[f + 1] - dates[f], False))
                if f + 1 in work:
                    model.rows.append(({work[f + 1]: 1, folded: -1}, 0, False))
                work[f + 1] = folded
            f += 1
        for a in range(f, bisect_right(dates, r)):
            before = {work[a]: 1} if a in work else {}
            work[a] = model.variable(d - dates[a])
            model.rows.append(({**before, j: p, work[a]: -1}, 0, True))
        if 3 * len(model.rows) > MOST_ENTRIES + 100 * len(jobs):
            return None
    return model


def intervals(jobs):
    """A row for each interval that could overflow, or None if that makes too many entries."""
    model, entries, dues = Model(jobs), 0, [job[2] for job in jobs]
    for a in sorted({job[0] for job in jobs}):
        inside, work, starts_at_a = {}, 0, False
        rows = {}  # by due date, so that only the last of equal due dates makes a row
        for j in range(bisect_left(dues, a), len(jobs)):
            r, p, d, _ = jobs[j]
            if r < a:
                continue
            inside[j], work, starts_at_a = p, work + p, starts_at_a or r == a
            if starts_at_a and work > d - a:
                entries += len(inside) - rows.get(d, 0)
                rows[d] = len(inside)
            if entries > MOST_ENTRIES:
                return None
        terms = list(inside.items())
        model.rows += [(dict(terms[:count]), d - a, False) for d, count in rows.items()]
    return model


def tree(jobs):
    """For long windows: a job's work is shared among the nodes of a segment tree that cover it."""
    model, dates = Model(jobs), sorted({job[i] for job in jobs for i in (0, 2)})
    shares = [{j: -job[1]} for j, job in enumerate(jobs)]

    def load(lo, hi, meeting):
        """Variables that add up to the work between two dates, which the jobs `meeting` overlap."""
        start, end, terms, partly = dates[lo], dates[hi], {}, []
        for j in meeting:
            r, p, d, _ = jobs[j]
            if r <= start and end <= d:
                share = model.variable(min(p, end - start))
                terms[share] = shares[j][share] = 1
            elif r < end and start < d:
                partly.append(j)
        if partly:
            terms |= load(lo, (lo + hi) // 2, partly) | load((lo + hi) // 2, hi, partly)
        if len(terms) <= 1:
            return terms
        total = model.variable(end - start)
        model.rows.append((terms | {total: -1}, 0, True))
        return {total: 1}

    load(0, len(dates) - 1, range(len(jobs)))
    model.rows += [(terms, 0, True) for terms in shares]
    return model


def master_sequence(jobs):
    """For jobs in one piece: a binary and an end time for each copy in the master sequence."""
    copies, by_release = [], sorted(range(len(jobs)), key=lambda j: jobs[j][0])
    for k, (r, p, d, _) in enumerate(jobs):
        before = (j for j in by_release if j > k and jobs[j][0] < r)
        copies += [(j, d) for j in before if jobs[j][0] + jobs[j][1] + p <= d] + [(k, d)]
    model, origin = Model([jobs[j] for j, _ in copies]), jobs[by_release[0]][0]
    floors = list(accumulate((jobs[j][0] for j, _ in reversed(copies)), min))[::-1]
    uses, last = [{} for _ in jobs], {}
    for x, ((j, due), floor) in enumerate(zip(copies, floors, strict=True)):
        r, p, _, _ = jobs[j]
        end, uses[j][x] = model.variable(due - origin), 1
        model.rows.append(({**last, x: p, end: -1}, 0, False))
        model.rows.append(({x: r + p - floor, end: -1}, origin - floor, False))
        last = {end: 1}
    model.rows += [(terms, 1, False) for terms in uses]
    return model


def by_shifts(book):
    """For orders that are released and due between shifts: a binary for each order and shift.

    An order that may stop for breaks has one for each first and last shift, and a variable for
    its work in the first. At most one order spans a break.
    """
    orders, shifts = book
    room, ways = [end - start for start, end in shifts], []
    for j, (r, p, d, _, may_stop) in enumerate(orders):
        inside = [k for k, (start, end) in enumerate(shifts) if r <= start and end <= d]
        ways += [(j, k, k) for k in inside if p <= room[k]]
        pairs = combinations(inside, 2) if may_stop else ()
        ways += [(j, a, b) for a, b in pairs if sum(room[a + 1 : b]) < p <= sum(room[a : b + 1])]
    model = Model([orders[j][:4] for j, _, _ in ways])
    uses, loads, spans = [{} for _ in orders], [{} for _ in shifts], [{} for _ in shifts]
    for x, (j, a, b) in enumerate(ways):
        uses[j][x], loads[b][x] = 1, orders[j][1] - sum(room[a + 1 : b])
        if a < b:
            most = min(room[a], loads[b][x])
            first = model.variable(most)
            model.rows.append(({first: 1, x: -most}, 0, False))
            loads[a][first], loads[b][first] = 1, -1
        for k in range(a, b):
            spans[k][x] = 1
        for k in range(a + 1, b):
            loads[k][x] = room[k]
    model.rows += [(terms, 1, False) for terms in uses + spans if terms]
    model.rows += [(terms, most, False) for terms, most in zip(loads, room, strict=True) if terms]
    return model


PREEMPTIVE = {"tree": tree, "carry": carry, "intervals": intervals}
MODELS = PREEMPTIVE | {"whole": master_sequence, "no-overlap": list}  # the last is CP-SAT's own
