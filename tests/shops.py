"""Small instances in the form in which the searches take them."""

from typing import NamedTuple

import numpy as np
from whole_oracle import KINDS, random_case, units_of

from wu_sched._solver import loader
from wu_sched._solver.nonpreemptive.checking import snapped
from wu_sched._solver.nonpreemptive.known import Known, Shop, as_jobs
from wu_sched._solver.nonpreemptive.tasks import new_tasks, possible


class Case(NamedTuple):
    rows: list  # in the shop's order
    off: frozenset
    shop: Shop
    on: list  # the real unit of time behind each unit of working time

    def real(self, pieces):
        """A schedule in working time as one in real time, unit by unit."""
        units = ((j, self.on[t]) for j, start, end in pieces.tolist() for t in range(start, end))
        return [(j, t, t + 1) for j, t in units]


def random_shop(rng, n, kinds, tools, given=None):
    """A random case, or the `given` rows and breaks, without the jobs that cannot be on time."""
    rows, breaks = given or random_case(rng, n, kinds)
    off = units_of(breaks)
    on = [t for t in range(max(row[2] for row in rows)) if t not in off]
    r, p, d, w = np.array([row[:4] for row in rows]).T
    kind = np.array([KINDS.index(row[4]) for row in rows])
    walls = np.unique(np.searchsorted(on, list(off))).astype(np.int64)
    tasks = new_tasks(np.searchsorted(on, r), p, np.searchsorted(on, d), w, kind)
    tasks = snapped(tools, tasks, walls)
    order = as_jobs(tasks, possible(tasks))["position"]
    if not len(order):
        return random_shop(rng, n, kinds, tools)
    return Case([rows[j] for j in order], off, Shop(tasks[order], walls), on)


def run_alone(search, tools, shop, most=10**5):
    """What one search knows after each of its steps, and when it ends."""
    known = Known(0, int(shop.tasks["weight"].sum()))
    steps = search(tools, shop, known)
    for _ in range(most):
        has_ended = next(steps, None) is None
        yield known
        if has_ended or not known.is_open:
            return


def go_cold(monkeypatch):
    """Have only the plain kernels, and a compiler that never finishes."""
    for kit in loader.KITS:
        monkeypatch.setattr(kit, "loaded", None)
    monkeypatch.setattr(loader, "folders", list)
    monkeypatch.setattr(loader, "compile_in_background", lambda kit: True)
