"""Decimals, fractions and clock times as integers. Nothing is rounded here.

A grid has a unit, the tick, of which every value is a multiple.
"""

import math
from collections.abc import Sequence
from datetime import datetime, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from wu_sched._common.arrays import LARGEST, Floats, Ticks, narrow, scaled
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import zone_of
from wu_sched._planner.model.ticks import Grid
from wu_sched._planner.model.values import DIGITS, exact

_INTEGERS = Grid()


def _float_ticks(values: Floats) -> tuple[Ticks, int]:
    """Floats as the decimals that they stand for, by array arithmetic.

    Write each as m * 10^e with a 12-digit m, drop the zeros at the end of m, and take the smallest
    e as the tick.
    """
    is_int = (values == np.rint(values)) & (np.abs(values) < 2**53)
    power = np.floor(np.log10(np.abs(np.where(is_int, 1, values)))).astype(np.int64) + 1 - DIGITS
    power[is_int] = 0
    half = power // 2  # two factors, since 10.0**-power alone can overflow
    digits = np.rint(values * 10.0**-half * 10.0 ** (half - power)).astype(np.int64)
    for zeros in (8, 4, 2, 1):
        drop = (digits % 10**zeros == 0) & (power + zeros <= 0)
        digits[drop] //= 10**zeros
        power[drop] += zeros
    places = -int(power.min(initial=0))
    if float(np.abs(values).max(initial=0)) < LARGEST / 10**places / 2:
        return digits * 10 ** (power + places), 10**places
    tens = np.array([10**k for k in range(power.max() + places + 1)], object)
    return narrow(digits * tens[power + places]), 10**places


def _common_multiple(denominators: set[int], count: int) -> int:
    multiple = 1
    for denominator in denominators:
        multiple = math.lcm(multiple, denominator)
        if multiple.bit_length() > min(2**30 // max(count, 1), 2**16):
            raise InputError("The numbers have too many digits to be exact. Give them as floats.")
    return multiple


def _number_ticks(column: Any) -> tuple[Ticks, int]:
    """A column in ticks of its own, and how many of them make one unit."""
    if isinstance(column, np.ndarray):
        return _float_ticks(column) if column.dtype.kind == "f" else (column, 1)
    ratios = [exact(value).as_integer_ratio() for value in column]
    per_unit = _common_multiple({below for _, below in ratios}, len(ratios))
    return narrow([above * (per_unit // below) for above, below in ratios]), per_unit


def _kinds(columns: Sequence[Any]) -> set[type]:
    kinds: set[type] = set()
    for column in columns:
        kinds.update(map(type, column[:1].tolist() if isinstance(column, np.ndarray) else column))
    return kinds


def number_grid(columns: Sequence[Any], others: Sequence[Any] = ()) -> tuple[Grid, list[Ticks]]:
    """One grid for all the columns of numbers, and each column in its ticks.

    Results come back in the type of the `columns`, unless that could not hold the `others`.
    """
    if not others and all(isinstance(c, np.ndarray) and c.dtype.kind == "i" for c in columns):
        return _INTEGERS, list(columns)
    own = _kinds(columns)
    kinds = {float} if float in own else own | _kinds(others)
    kind = next((kind for kind in (Fraction, Decimal, float) if kind in kinds), int)
    parts = [_number_ticks(column) for column in (*columns, *others)]
    per_unit = _common_multiple({count for _, count in parts}, len(columns[0]))
    return Grid(kind, per_unit), [scaled(ticks, per_unit // count) for ticks, count in parts]


def clock_grid(columns: Sequence[Any]) -> tuple[Grid, list[Ticks]]:
    """The same for datetimes and timedeltas. The first column holds the releases."""
    grid, first = Grid(timedelta), min(columns[0], default=None)
    if isinstance(first, datetime):
        zone = zone_of(columns[0])
        midnight = datetime.combine(first.date(), time(), zone)
        fixed = zone and timezone(midnight.utcoffset() or timedelta())
        grid = Grid(datetime, 1, midnight.replace(tzinfo=fixed), zone)
    return grid, [narrow([grid.ticks(value) for value in column]) for column in columns]
