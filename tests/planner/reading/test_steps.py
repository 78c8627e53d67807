"""Small examples of single steps."""

import io
import re
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from wu_sched import read_jobs
from wu_sched._jobs import InputError, Job
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import Options
from wu_sched._planner.reading.cells import CellError, Column, missing
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.request import Request, parse_choice


def test_cells_empty_cells():
    assert missing(["0", " ", "N/A", float("nan"), 0]).tolist() == [False, True, True, True, False]


def test_cells_columns():
    def digits_only(cell):
        if not cell.isdigit():
            raise CellError("is not a number.")
        return int(cell)

    origin = Origin("orders.csv", "line", numbers=[2, 5], names=("Gate", "Shelf"))
    column = Column("due", "Deadline", ["12", "soon"], origin)
    with pytest.raises(
        InputError,
        match=re.escape(
            "orders.csv, line 5 ('Shelf'), column 'Deadline' (due): 'soon' is not a number."
        ),
    ):
        column.convert(digits_only)


def test_what_is_asked_for_the_users_choice():
    assert parse_choice("p,r,-,d", JOBS) == ["processing", "release", None, "due"]
    assert parse_choice("w=Mass, kg,r=", JOBS) == {"weight": "Mass, kg", "release": None}


def test_what_is_asked_for_the_request():
    request = Request(JOBS, Options(set="processing=[Energy] / 11", where="Yard=North"))
    headers = ["Car", "Colour", "Yard", "Arrival", "Departure", "Energy (kWh)"]
    assert request.wanted(headers) == [0, 2, 3, 4, 5]


def test_reading_jobs_examples():
    # The three usual forms in Python give the same table, and a fault is traced to its job and
    # field.
    jobs = [Job(0, 3, 8, 5), Job(1, 2, 4, 2)]
    columns = {"release": [0, 1], "processing": [3, 2], "due": [8, 4], "weight": [5, 2]}
    records = [{"r": 0, "p": 3, "d": 8, "w": 5}, {"r": 1, "p": 2, "d": 4, "w": 2}]
    assert read_jobs(jobs) == read_jobs(columns) == read_jobs(records) == jobs
    with pytest.raises(InputError, match=re.escape("job 0 ('Gate'), processing: -2")):
        read_jobs([Job(0, -2, 5, name="Gate")])
    saved = (
        "Workshop, week 12;;;;\n"
        "Order;Arrival;Duration (h);Due;Profit\n"
        "Gate;16.03.2026 08:00;2,5;16.03.2026;1.200,00 €\n"
        "Shelf;16.03.2026 09:30;4;17.03.2026 12:00;450,00 €\n"
        "Total;;6,5;;1.650,00 €\n"
    )
    jobs = read_jobs(io.BytesIO(saved.encode("cp1252")))
    assert [job.weight for job in jobs] == [1200, 450]

    # And a workbook, first whole and then with a formula that nothing has calculated.
    def workbook(*rows):
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(file)
        return io.BytesIO(file.getvalue())

    header = ["Arrival", "Duration", "Due"]
    [job] = read_jobs(workbook(header, [datetime(2026, 3, 16, 8), time(1, 30), date(2026, 3, 16)]))
    assert (job.processing, job.due) == (timedelta(minutes=90), datetime(2026, 3, 17))
    with pytest.raises(InputError, match="no saved result"):
        read_jobs(workbook(header, [0, 2, "=B2*3"]))
    # A warning says what may be wrong and what to do. When its advice is followed, it goes away.
    orders = {"Due": ["2026-03-16 00:00"], "Hours": [4]}
    assert not read_jobs(orders, start="2026-03-13", midnight="end", strict=True).warnings
