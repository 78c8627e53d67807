"""Filling the idle time of a schedule with more jobs, while nothing moves. Times are in steps."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from typing import Any

from wu_sched._common.arrays import Ticks, narrow
from wu_sched._common.kinds import FREE, ONE_PIECE
from wu_sched._solver.contract import Instance

LOOK_AHEAD = 50  # waiting jobs that are tried in a gap, or each small gap would try them all


class _Queue:
    """Jobs that wait for the machine, known by their ranks in an `order`."""

    def __init__(self, instance: Instance, order: Sequence[int], horizon: Any) -> None:
        self.order, self.horizon = list(order), horizon
        self.left = instance.processing[self.order].tolist()
        kinds = instance.kinds
        self.kinds = [FREE] * len(order) if kinds is None else kinds[self.order].tolist()
        self.walls = [] if instance.walls is None else instance.walls.tolist()
        stretches = [end - start for start, end in pairwise([-math.inf, *self.walls, horizon])]
        self.longest = list(accumulate(reversed(stretches), max))[::-1]  # from each stretch on
        releases = instance.release[self.order].tolist()
        self.to_come = sorted(zip(releases, range(len(order)), strict=True), reverse=True)
        self.ready: list[int] = []

    def next_wall(self, now: Any) -> Any:
        """The first wall after now."""
        k = bisect_right(self.walls, now)
        return self.walls[k] if k < len(self.walls) else math.inf

    def can_run(self, rank: int, now: int, until: Any) -> bool:
        """Whether a job can start now, in a gap that lasts until then."""
        if self.kinds[rank] == ONE_PIECE:
            until = min(until, self.next_wall(now), self.horizon)
        return bool(self.kinds[rank] == FREE or now + self.left[rank] <= until)

    def take(self, now: int, until: Any) -> int | None:
        """Take the first job that can run out of the queue."""
        passed, found = list[int](), None
        longest = self.longest[bisect_right(self.walls, now)]
        while self.ready and found is None and len(passed) < LOOK_AHEAD:
            if self.can_run(rank := heappop(self.ready), now, until):
                found = rank
            elif self.kinds[rank] != ONE_PIECE or self.left[rank] <= longest:
                passed.append(rank)
        for rank in passed:
            heappush(self.ready, rank)
        return found

    def fill(self, now: Any, until: Any) -> Iterator[tuple[int, int, int]]:
        """The rows (job, start, end) that go into one gap."""
        while now < until and (self.ready or self.to_come):
            while self.to_come and self.to_come[-1][0] <= now:
                heappush(self.ready, self.to_come.pop()[1])
            if (rank := self.take(now, until)) is None:
                now = min(self.to_come[-1][0] if self.to_come else math.inf, self.next_wall(now))
                continue
            end = min(now + self.left[rank], until)
            yield self.order[rank], now, end
            self.left[rank] -= end - now
            if self.left[rank]:
                heappush(self.ready, rank)
            now = end


def into_gaps(instance: Instance, pieces: Ticks, order: Sequence[int], horizon: Any) -> Ticks:
    """The rows (job, start, end) with these jobs added. Those in one piece end by the `horizon`.

    Nothing moves. Whenever the machine is idle, the first of the waiting jobs that can run does so,
    until it is done or the gap ends. A job that no stretch to come has room for is not scheduled.
    """
    if not order:
        return pieces
    queue, rows, now = _Queue(instance, order, horizon), list[Any](), -math.inf
    for piece in pieces.tolist():
        rows += [*queue.fill(now, piece[1]), piece]
        now = piece[2]
    return narrow([*rows, *queue.fill(now, math.inf)]).reshape(-1, 3)
