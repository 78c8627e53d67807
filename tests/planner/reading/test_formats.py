"""Small examples of single steps."""

from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import Options
from wu_sched._planner.reading.formats.csv_text import find_separator
from wu_sched._planner.reading.formats.files import File, decode
from wu_sched._planner.reading.formats.header_row import (
    Dialect,
    cells_from_rows,
    find_start,
    take_head,
    top_lines,
)
from wu_sched._planner.reading.formats.json_text import parse_json
from wu_sched._planner.reading.formats.workbook_formats import EPOCH_1904, ods_value, seen_in
from wu_sched._planner.reading.notation.headers import JOBS
from wu_sched._planner.reading.request import Request


def test_from_a_path_to_text_encodings():
    for encoding in ["utf-8-sig", "utf-16", "cp866", "cp1251"]:
        text, _guess = decode(File("Заказ;Срок\nПолка;8".encode(encoding), "orders.csv", None))
        assert text == "Заказ;Срок\nПолка;8"


def test_finding_the_table_in_a_file():
    request = Request(JOBS, Options())

    def numbered(text):
        return enumerate((line.split(",") for line in text.splitlines()), 1)

    head = take_head(numbered("Week 12\n\njob,duration,due\n,min,h\nGate,90,8"))
    assert find_start(top_lines(head), request).headers == ["job", "duration (min)", "due (h)"]
    rows = numbered("Week 12\n\njob,colour,hours,due\nGate,red,3,8\nShelf,oak,2,4")
    cells = cells_from_rows(rows, Origin("week.csv", "line"), request, Dialect())
    assert list(cells.origin.numbers) == [4, 5] and cells.sample(1) == ["red", "oak"]


def test_tables_in_text():
    for text, separator in {
        "r;p;d\n0,5;1,5;2,5": ";",
        "r, p, d\n0, 1, 2": ",",
        "Job name   Run time  Due\nOak shelf  2         4": "  ",
        "Car,In Start Time,In End Time\nA,8,12": ",",
    }.items():
        assert find_separator(text, Origin("", "line"), Request(JOBS, Options())) == separator


def test_json():
    assert parse_json('{"due": 0.1}', "") == {"due": Decimal("0.1")}
    with pytest.raises(InputError, match="nested more than 32 deep"):
        parse_json("[" * 1000, "deep.json")


def test_the_cells_of_a_workbook():
    assert seen_in("h:mm")(1.25) == seen_in("h:mm", EPOCH_1904)(1.25) == timedelta(hours=30)
    assert seen_in("dd.mm.yyyy")(46097) == seen_in("dd.mm.yyyy hh:mm")(46097).date()


def test_workbooks_ods():
    shown_as = "<text:p>2026-03-18 0:00:00</text:p>"
    assert ods_value({"value-type": "date", "date-value": "2026-03-18"}, shown_as) == datetime(
        2026, 3, 18
    )
