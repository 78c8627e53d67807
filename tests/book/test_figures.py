"""Small examples of single steps."""

from wu_sched._book.figures.strips import initials
from wu_sched._jobs import EXAMPLE


def test_rows_of_bars():
    assert initials(EXAMPLE, [5, 3, 4]) == "D+E+F"
