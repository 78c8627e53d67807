"""The model, and its values.

The parts of the package talk to each other through a few plain values. The reader produces them,
planning works on them, and the writers show them. None is changed once it is made, so any part may
keep one, and none of the parts needs to know another.

| Value | What it is | Made by |
|---|---|---|
| `Note` | Something to tell the user, as data | Any part |
| `Jobs` | The jobs as checked columns, in the user's units | The reader |
| `Source` | What else their table held | The reader |
| `Problem` | Those two, a calendar and an earlier plan | The front |
| `Instance`, `Outcome` | What a solver takes and gives | Time, and a solver |
| `Ticked` | The problem in exact whole numbers | Time |
| `Plan` | The answer | Planning |

This first page says what a single value and a column of values may be.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from wu_sched._common.arrays import LARGEST

# A float is seldom the number that its author meant: `0.1` is stored as 0.1000000000000000055ldots
# So we read a float to 12 significant digits, which leaves four digits for the noise of earlier
# arithmetic. A whole float, such as a time stamp in milliseconds, keeps all its digits.
DIGITS = 12


def exact(value: Any) -> Any:
    """The number that a float stands for. Any other value is returned as it is."""
    if not isinstance(value, float):
        return value
    whole = value.is_integer() and abs(value) < 2**53
    return int(value) if whole else Decimal(f"{value:.{DIGITS}g}")


# Other numbers are exact, and the result of any arithmetic comes back in the simplest type that
# holds it.
Number = int | float | Decimal | Fraction
MICROSECOND, MINUTE, DAY = timedelta(microseconds=1), timedelta(minutes=1), timedelta(days=1)


def is_usable(number: float | Decimal) -> bool:
    """Whether a number is finite, and could be written out in a thousand digits."""
    if isinstance(number, float):
        return math.isfinite(number)
    return number.is_finite() and abs(number.adjusted()) < 1000


def simplest(number: Decimal | Fraction) -> Number:
    """The number as an int, if it is whole."""
    whole = int(number)
    return whole if whole == number else number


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


# A million jobs must not cost millions of objects. So a column is an `int64` or a `float64` array
# where it can be. It is a tuple if it mixes types, or holds dates, `Decimal`s, `Fraction`s or huge
# integers.
Values = Any  # an int64 or float64 array, or a tuple of Python values


def plain_array(cells: Any) -> Values | None:
    """A new array of the cells, if all are moderate integers or all are finite floats."""
    if not isinstance(cells, np.ndarray) or cells.dtype == object:
        types = set(map(type, cells))
        if not (types <= {int, np.int64} or types <= {float, np.float64}):
            return None
        cells = np.array(list(cells), None if types else np.int64)
        if cells.dtype.kind == "f" and int in types:  # numpy found no integer type for them
            return None
    if cells.dtype.kind == "T":
        with suppress(ValueError, OverflowError):
            cells = cells.astype(np.int64)
    if cells.dtype.kind == "f" and np.isfinite(cells).all():
        return (cells if cells.itemsize >= 8 else cells.astype(str)).astype(np.float64)
    if (
        cells.dtype.kind in "iu"
        and -LARGEST <= cells.min(initial=0) <= cells.max(initial=0) <= LARGEST
    ):
        return cells.astype(np.int64)
    return None


def packed(values: Sequence[Any]) -> Values:
    """The values as an array if they can be one, or else as a tuple."""
    array = plain_array(values)
    return tuple(values) if array is None else array


def as_list(values: Values) -> Sequence[Any]:
    """The values as Python objects."""
    return list(values.tolist()) if isinstance(values, np.ndarray) else list(values)
