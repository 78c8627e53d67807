"""Small examples of single steps."""

import re

import pytest

from wu_sched._jobs import InputError
from wu_sched._planner.model.source import Options
from wu_sched._planner.reading.formats.csv_text import cells_from_text
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.request import Request
from wu_sched._planner.reading.selecting.columns import choose_columns
from wu_sched._planner.reading.selecting.headings_and_totals import only_data_rows
from wu_sched._planner.reading.selecting.rows import choose_rows
from wu_sched._planner.wording.sentences import sentences


def test_choosing_the_columns():
    def choose(text, **options):
        request = Request(JOBS, Options(**options))
        return choose_columns(cells_from_text(text, "orders.csv", request), request)

    with pytest.raises(InputError, match="could each be due"):
        choose("Hours,Due,Deadline\n1,2,3")
    with pytest.raises(InputError, match=re.escape("[Energy (kWh)] / 11 kW")):
        choose("Departure,Energy (kWh)\n9,33")


def test_rows_that_are_not_jobs():
    def told_of(text):
        request = Request(JOBS, Options())
        chosen = choose_columns(cells_from_text(text, "week.csv", request), request)
        return sentences(only_data_rows(chosen).cells.notes[1:])

    # A job may be called Total, and a decimal comma in a comma-separated file does not go
    # unnoticed.
    assert "Read as a job" in told_of("job,hours,due\nGate,3,8\nShelf,2,4\nTotal,4,9")[-1]
    with pytest.raises(InputError, match="line 2: there are 4 cells"):
        told_of("job,hours,due\nGate,3,5,8")


def test_choosing_the_rows_empty_cells():
    def rows_of(**options):
        text = "job,machine,p,d\nGate,M1,3,8\nShelf,M2,2,4\nStool,M1,,9\nDoor,M1,1,5"
        request = Request(JOBS, Options(**options))
        return choose_rows(
            choose_columns(cells_from_text(text, "week.csv", request), request)
        ).cells

    with pytest.raises(
        InputError,
        match=re.escape("line 4 ('Stool'), column 'p' (processing): the value is missing"),
    ):
        rows_of()
    cells = rows_of(where="machine=M1", skip_incomplete=True)
    assert cells.origin.numbers == [2, 5]
