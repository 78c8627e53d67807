"""Small examples of single steps."""

from datetime import datetime, timedelta
from fractions import Fraction

import pytest

from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import Options
from wu_sched._planner.reading.cells import Column
from wu_sched._planner.reading.fields.arithmetic import Calculator, Quantity, result
from wu_sched._planner.reading.fields.time_axis import as_durations, as_moments, as_numbers
from wu_sched._planner.reading.notation.cell_reader import read_column
from wu_sched._planner.reading.notation.formulas import parse_formula
from wu_sched._planner.reading.notation.numbers import Spelling


def test_arithmetic_with_units_the_result():
    column = Column("processing", "processing", ["a formula"], Origin("", "job", [0]))
    known = {
        "Energy": Quantity([33], 1, 1, Fraction(3_600_000)),
        "Power": Quantity([11_000], 0, 1),
        "Plugging in": Quantity([5], 1, 0, Fraction(60)),
    }
    calculator = Calculator(column, lambda leaf: known[leaf.name], None)
    tree = parse_formula("processing", "[Plugging in] + [Energy] / [Power]").tree
    minutes = result(calculator.value(tree), column)
    assert (minutes.values.tolist(), minutes.unit) == ([185], 60)


def test_one_axis_of_time():
    def due_column(*cells):
        column = Column("due", "due", cells, Origin("", "job", range(len(cells))))
        return read_column(column, Spelling([column], Options()))

    column, hour = due_column("50 min", 2), Fraction(3600)
    assert as_numbers(column, hour, hour) == (Fraction(5, 6), 2)
    assert as_durations(column, hour) == (timedelta(minutes=50), timedelta(hours=2))
    with pytest.raises(InputError, match="2 has no unit"):
        as_durations(column, None)
    column = due_column("2026-03-16", "2026-03-16 00:00")
    assert as_moments(column, Options(), []) == (datetime(2026, 3, 17), datetime(2026, 3, 16))
    assert as_moments(column, Options(midnight="end"), []) == (datetime(2026, 3, 17),) * 2
