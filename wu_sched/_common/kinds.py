"""How a job may be interrupted: freely, only for breaks, or not at all.

A job's `interruptible` is one of three values. Columns hold them as small numbers, in which the
stricter kind is the larger, so that a limit for all jobs is a maximum.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from wu_sched._common.arrays import Ints

FREE, BREAKS, ONE_PIECE = 0, 1, 2
Interruptible = bool | Literal["breaks"]
AS_VALUE: tuple[Interruptible, ...] = (True, "breaks", False)
AS_WORD = ("yes", "breaks", "no")


def kind_given(value: Any) -> int:
    """The kind that the option `interruptible` names."""
    return (AS_WORD if isinstance(value, str) else AS_VALUE).index(value)


def kinds_column(kinds: Sequence[int]) -> Ints | None:
    """The kinds of some jobs as a column, or None if all are free."""
    return np.array(kinds, np.int64) if any(kinds) else None
