"""The effort.

Some options say nothing about the problem, only how hard to work on it. They are no part of a plan,
but a solution remembers them for its promises.

A limit that cannot be meant, such as a negative time, is refused before any work is done. The time
counts from the call, so reading the jobs is part of it.
"""

import math
import re
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from wu_sched._jobs import InputError
from wu_sched._solver.contract import Limits, Progress
from wu_sched._common.text import spoken


def _number(value: Any) -> float:
    """The value as a float, or NaN, which fails every comparison, if it is not a number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return math.nan
    return float(Decimal(value) if isinstance(value, int) else value)  # a huge int is infinity


def _deadline(time_limit: Any) -> float:
    is_duration = isinstance(time_limit, timedelta)
    seconds = time_limit.total_seconds() if is_duration else _number(time_limit)
    if not seconds >= 0:
        raise InputError(
            f"time_limit (--time-limit) must be a number of seconds, 0 or more, not {time_limit!r}."
        )
    return time.monotonic() + seconds


def _bytes(memory_limit: Any) -> int:
    size = _number(memory_limit)
    if isinstance(memory_limit, str) and (
        match := re.fullmatch(r"(\d+\.?\d*) *(?:([kmgt])i?)?b?", memory_limit.strip().lower())
    ):
        size = float(match[1]) * 1024 ** " kmgt".index(match[2] or " ")
    if not size >= 1:
        raise InputError(
            "memory_limit (--memory-limit) must be a positive number of bytes, or a size such as "
            f"500M or 2G, not {memory_limit!r}."
        )
    return int(min(size, 2**62))


class Effort(NamedTuple):
    """The limits as the user gave them."""

    time_limit: Any = None
    memory_limit: Any = None
    threads: Any = None

    def from_now(self) -> Limits:
        """The limits, checked. The clock starts now."""
        time_limit, memory_limit, threads = self
        if threads is not None and not (isinstance(threads, Integral) and _number(threads) >= 1):
            raise InputError(
                f"threads (--threads) must be a whole number, 1 or more, not {threads!r}."
            )
        return Limits(
            math.inf if time_limit is None else _deadline(time_limit),
            None if memory_limit is None else _bytes(memory_limit),
            None if threads is None else int(threads),
        )


# A long search reports on one line of standard error, which it rewrites. Terminals and Jupyter both
# understand that.
class ProgressLine:
    """Shows the best late weight, the bound, the gap and the time spent."""

    def __init__(self, weight: Callable[[int], Any]) -> None:
        self.weight, self.started, self.width = weight, time.monotonic(), 0

    def __call__(self, progress: Progress) -> None:
        best, bound = progress.late_weight, progress.lower_bound
        line = (
            f"best {spoken(self.weight(best))}, bound {spoken(self.weight(bound))}, "
            f"gap {100 * (best - bound) / max(best, 1):.3g} %, "
            f"{time.monotonic() - self.started:.1f} s"
        )
        print(f"\r{line:<{self.width}}", end="", file=sys.stderr, flush=True)
        self.width = len(line)

    def close(self) -> None:
        """End the line, if one was begun."""
        if self.width:
            print(file=sys.stderr)
