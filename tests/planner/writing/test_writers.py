"""What the writers make of single values, and of a missing library."""

import io
import sys
from datetime import date, datetime

import pytest

from wu_sched import Job, solve
from wu_sched._planner.api.solution import plan_of
from wu_sched._planner.writing.csv_and_frames import write_csv
from wu_sched._planner.writing.price_table import date_of
from wu_sched._planner.writing.summary import as_html
from wu_sched._planner.writing.workbook.orders import orders_of
from wu_sched._planner.writing.workbook.run_list import remarks_on


def test_a_name_is_text_in_html():
    assert as_html("<b>") == "&lt;b&gt;"


def test_csv_keeps_a_name_from_being_run_or_split():
    file = io.BytesIO()
    write_csv({"name": ["=1+1", "007", "Gate;=1"], "start": [-1, None, 2]}, file)
    assert file.getvalue().split() == [b"name,start", b"'=1+1,-1", b"007,", b'"Gate;=1",2']


def test_a_due_date_that_was_given_as_a_day_shows_as_that_day():
    sheet = {
        "Order": ["Gate", "Rail"],
        "Customer": ["Mill", "Forge"],
        "Arrival": ["2026-05-13 08:00"] * 2,
        "Hours": [9, 8],
        "Due": ["2026-05-13"] * 2,
        "Value": [700, 500],
    }
    orders = orders_of(plan_of(solve(sheet)), []).table
    assert orders["Due"] == [date(2026, 5, 13)] * 2


def test_the_run_list_counts_the_pieces_of_a_job():
    sheet = {"Order": ["Gate"], "Arrival": ["2026-05-13"], "Hours": [9.01], "Due": ["2026-05-14"]}
    plan = plan_of(solve(sheet, working_hours="8-16"))
    assert remarks_on(plan, [0, 0]) == ["1 of 2", "2 of 2"]


def test_an_offered_date_is_rounded_up():
    assert date_of(datetime(2027, 5, 3, 8, 0, 1)) == datetime(2027, 5, 3, 8, 1)
    assert (date_of(datetime(2027, 5, 3, 8)), date_of(7), date_of(None)) == (
        datetime(2027, 5, 3, 8),
        7,
        "-",
    )


@pytest.mark.parametrize(
    ("library", "absent", "install"),
    [
        (None, "pandas polars", "pandas"),
        ("pandas", "pandas", "pandas"),
        ("polars", "polars", "polars"),
    ],
)
def test_a_frame_without_its_library_says_what_to_install(monkeypatch, library, absent, install):
    solution = solve([Job(0, 1, 1)])
    for name in absent.split():
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=f"pip install {install}$"):
        solution.to_frame(library)


def test_a_frame_is_of_polars_if_only_that_is_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert type(solve([Job(0, 1, 1)]).to_frame()).__module__.startswith("polars")
