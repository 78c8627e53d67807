"""Small examples of single steps."""

import io
import os
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from wu_sched import solve
from wu_sched._planner.api.solution import plan_of
from wu_sched._planner.model.plan import Date
from wu_sched._planner.writing.files import whole_file
from wu_sched._planner.writing.offers import date_of
from wu_sched._planner.writing.orders import orders_of
from wu_sched._planner.writing.run_list import remarks_on
from wu_sched._planner.writing.summary import as_html
from wu_sched._planner.writing.tables import write_csv


def test_a_plan_for_people_the_summary():
    assert as_html("<b>") == "&lt;b&gt;"


def test_a_plan_as_a_table_csv():
    file = io.BytesIO()
    write_csv({"name": ["=1+1", "007", "Gate;=1"], "start": [-1, None, 2]}, file)
    assert file.getvalue().split() == [b"name,start", b"'=1+1,-1", b"007,", b'"Gate;=1",2']


def test_the_sheet_of_orders_the_users_own_columns():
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
    for header, values in orders.items():
        print(f"{header:14}", *(f"{value!s:20}" for value in values))


def test_the_run_list():
    sheet = {"Order": ["Gate"], "Arrival": ["2026-05-13"], "Hours": [9.01], "Due": ["2026-05-14"]}
    plan = plan_of(solve(sheet, working_hours="8-16"))
    assert remarks_on(plan, [0, 0]) == ["1 of 2", "2 of 2"]


def test_whole_files():
    with TemporaryDirectory() as folder:
        path = Path(folder, "plan.csv")
        path.write_text("the old plan")
        with suppress(KeyboardInterrupt), whole_file(path) as file:
            file.write(b"half of the new")
            raise KeyboardInterrupt
        assert path.read_text() == "the old plan" and os.listdir(folder) == ["plan.csv"]


def test_what_to_tell_the_customer():
    assert date_of(Date(0, datetime(2027, 5, 3, 8, 0, 1))) == datetime(2027, 5, 3, 8, 1)
    assert date_of(Date(0, datetime(2027, 5, 3, 8), is_proved=False)) == "2027-05-03 08:00?"
