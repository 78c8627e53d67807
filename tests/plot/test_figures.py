"""Small examples of single steps."""

from wu_sched._jobs import EXAMPLE
from wu_sched.plot._strips import initials


def test_rows_of_bars():
    assert initials(EXAMPLE, [5, 3, 4]) == "D+E+F"
