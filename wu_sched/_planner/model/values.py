"""What a single value and a column of values may be, and exact arithmetic on them."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from wu_sched._common.arrays import LARGEST

DIGITS = 12  # to which a float is read, which leaves four for the noise of arithmetic
MICROSECOND, MINUTE, DAY = timedelta(microseconds=1), timedelta(minutes=1), timedelta(days=1)
Number = int | float | Decimal | Fraction
# A column is an int64 or float64 array where it can be, so that a million jobs cost few objects.
# It is a tuple if it mixes types, or holds dates, Decimals, Fractions or huge integers.
Values = Any


def exact(value: Any) -> Any:
    """The number that a float stands for, or any other value as it is. Integers keep all digits."""
    if not isinstance(value, float):
        return value
    is_integer = value.is_integer() and abs(value) < 2**53
    return int(value) if is_integer else Decimal(f"{value:.{DIGITS}g}")


def is_usable(number: float | Decimal) -> bool:
    """Whether a number is finite, and could be written out in a thousand digits."""
    if isinstance(number, float):
        return math.isfinite(number)
    return number.is_finite() and abs(number.adjusted()) < 1000


def simplest(number: Decimal | Fraction) -> Number:
    """The number as an int, if it is one."""
    integer = int(number)
    return integer if integer == number else number


def decimal_if_possible(number: Fraction) -> Number:
    """The number as an int or a Decimal, if its digits come to an end."""
    top, bottom = number.as_integer_ratio()
    if bottom == 1 or pow(10, bottom.bit_length(), bottom):
        return simplest(number)
    return Context(top.bit_length() + bottom.bit_length()).divide(top, bottom)


def difference(a: Any, b: Any) -> Any:
    """One length of time less another."""
    if isinstance(a, timedelta):
        return a - b
    rest = Fraction(exact(a)) - Fraction(exact(b))
    return float(rest) if float in (type(a), type(b)) else decimal_if_possible(rest)


def instant(value: Any) -> Any:
    """A time that compares correctly. Within one zone, Python compares what the clocks show."""
    return value.astimezone(UTC) if isinstance(value, datetime) and value.tzinfo else value


def to_compare(value: Any) -> Any:
    """A time that compares correctly with one of another zone, or of another type of number."""
    return instant(exact(value))


def plain_array(cells: Any) -> Values | None:
    """A new array of the cells, if all are moderate integers or all are finite floats."""
    if not isinstance(cells, np.ndarray) or cells.dtype == object:
        types = set(map(type, cells))
        if not (types <= {int, np.int64} or types <= {float, np.float64}):
            return None
        cells = np.array(list(cells), None if types else np.int64)
        if cells.dtype.kind == "f" and int in types:  # numpy found no integer type for them
            return None
    if cells.dtype.kind == "f" and np.isfinite(cells).all():
        return (cells if cells.itemsize >= 8 else cells.astype(str)).astype(np.float64)
    if cells.dtype.kind not in "iu":
        return None
    is_moderate = -LARGEST <= cells.min(initial=0) <= cells.max(initial=0) <= LARGEST
    return cells.astype(np.int64) if is_moderate else None


def packed(values: Sequence[Any]) -> Values:
    """The values as an array if they can be one, or else as a tuple."""
    array = plain_array(values)
    return tuple(values) if array is None else array


def as_list(values: Values) -> Sequence[Any]:
    """The values as Python objects."""
    return list(values.tolist()) if isinstance(values, np.ndarray) else list(values)
