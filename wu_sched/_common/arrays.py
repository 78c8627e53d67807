"""The arrays of integers that go from the reader to the engine and back."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wu_sched._jobs import Piece

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# No time and no total weight may pass this. The engine adds at most three, which fit in 64 bits.
LARGEST = 2**61

# Ticks are held in 64-bit arrays while they are safely small, and in arrays of Python integers
# otherwise. NumPy computes with both, so other code need not care which it has.
Ticks = NDArray[Any]


def largest(ticks: Ticks) -> int:
    """The greatest absolute value, or 0 if there is none."""
    return int(np.abs(ticks).max(initial=0))


def narrow(values: Any) -> Ticks:
    """Integers as an array, of 64 bits if none is beyond LARGEST."""
    ticks = values if isinstance(values, np.ndarray) else np.array(values, object)
    return ticks.astype(np.int64 if largest(ticks) <= LARGEST else object, copy=False)


def scaled(ticks: Ticks, factor: int) -> Ticks:
    """Each tick multiplied by `factor`."""
    if factor == 1:
        return ticks
    fits = max(largest(ticks), 1) * factor <= LARGEST
    return (ticks if fits else ticks.astype(object)) * factor


FEW = 100  # Python adds up to this many numbers faster than NumPy does


def total(ticks: Ticks) -> int:
    """The sum of ticks that are not negative."""
    is_for_numpy = len(ticks) > FEW and int(ticks.max()) * len(ticks) <= LARGEST
    return int(ticks.sum()) if is_for_numpy else sum(ticks.tolist())


def divided(ticks: Ticks, step: int, up: bool = False) -> Ints:
    """Ticks as numbers of steps, rounded down or else up."""
    divisor = narrow([step])  # an array, since NumPy refuses a huge Python integer
    steps = -(-ticks // divisor) if up else ticks // divisor
    return np.asarray(np.minimum(steps, LARGEST), np.int64)


def as_pieces(rows: Iterable[Iterable[Any]]) -> list[Piece]:
    """Rows (job, start, end) as pieces, three times as fast as by calling `Piece`."""
    return list(map(tuple.__new__, repeat(Piece), rows))
