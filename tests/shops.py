"""Small instances in the form in which the searches take them."""

import math
from typing import NamedTuple

import numpy as np
from whole_oracle import KINDS, random_case, units_of

from wu_sched._solver import plain_search
from wu_sched._solver.compiling import KernelSet
from wu_sched._solver.nonpreemptive.driver import KERNEL_SETS
from wu_sched._solver.nonpreemptive.shared import Known, Workload, as_jobs, snapped
from wu_sched._solver.tasks import new_tasks, possible


class Case(NamedTuple):
    rows: list  # in the shop's order
    off: frozenset
    workload: Workload
    on: list  # the real unit of time behind each unit of working time

    def real(self, pieces):
        """A schedule in working time as one in real time, unit by unit."""
        units = ((j, self.on[t]) for j, start, end in pieces.tolist() for t in range(start, end))
        return [(j, t, t + 1) for j, t in units]


def random_workload(rng, n, kinds, given=None):
    """A random case, or the `given` rows and breaks, without the jobs that cannot be on time."""
    rows, breaks = given or random_case(rng, n, kinds)
    off = units_of(breaks)
    on = [t for t in range(max(row[2] for row in rows)) if t not in off]
    r, p, d, w = np.array([row[:4] for row in rows]).T
    kind = np.array([KINDS.index(row[4]) for row in rows])
    walls = np.unique(np.searchsorted(on, list(off))).astype(np.int64)
    tasks = new_tasks(np.searchsorted(on, r), p, np.searchsorted(on, d), w, kind)
    tasks = snapped(tasks, walls)
    order = as_jobs(tasks, possible(tasks))["position"]
    if not len(order):
        return random_workload(rng, n, kinds)
    return Case([rows[j] for j in order], off, Workload(tasks[order], walls), on)


def run_alone(search, resources, workload, most=10**5):
    """What one search knows after each of its steps, and when it ends."""
    known = Known(0, int(workload.tasks["weight"].sum()))
    steps = search(resources, workload, known)
    for _ in range(most):
        has_ended = next(steps, None) is None
        yield known
        if has_ended or not known.is_open:
            return


def go_cold(monkeypatch):
    """Have only the plain kernels, and a compiler that never finishes. Lists the calls for it."""
    calls = []
    for one in KERNEL_SETS:
        monkeypatch.setattr(one, "kernels", one.plain)
        monkeypatch.setattr(one, "ready_at", math.inf)
    monkeypatch.setattr(KernelSet, "load", lambda one: one.is_compiled)
    monkeypatch.setattr(KernelSet, "compile_in_background", lambda one: not calls.append(one))
    monkeypatch.setattr(plain_search, "_plain_seconds", [0.0])
    return calls
