"""The workbook and the summary, as people get them."""

import io
import re
from datetime import date, datetime
from decimal import Decimal

import pandas as pd
import pytest
from openpyxl import Workbook, load_workbook

from wu_sched import Job, check, read_jobs, read_solution, solve
from wu_sched._planner.api.solution import plan_of
from wu_sched._planner.writing.summary import timetable

HOURS = "Mon-Fri 08:00-12:00,12:30-16:30"
WEEK = """Order,Customer,Part,Arrival,Hours,Due date,Value,Done
A,=1+1,007,2026-05-11 08:00,6,2026-05-13,90,2
B,Mill,A very long name of a part,2026-05-11 08:00,9,2026-05-11,60,
C,门业,,2026-05-11 08:00,1,2026-05-12 15:00,10,yes
"""


@pytest.fixture
def saved(tmp_path):
    def save(solution):
        solution.save(tmp_path / "plan.xlsx")
        return load_workbook(tmp_path / "plan.xlsx")

    return save


def columns(sheet):
    return {header: cells for header, *cells in sheet.iter_cols(values_only=True)}


def week(**options):
    return solve(read_jobs(io.StringIO(WEEK)), working_hours=HOURS, **options)


def test_a_row_for_each_order_with_its_own_columns(saved):
    book = saved(week(now="2026-05-11 10:00"))
    assert book.sheetnames == ["Schedule", "Orders", "Summary"] and book.active.title == "Schedule"
    orders = columns(book["Orders"])
    assert list(orders)[:6] == ["Order", "Customer", "Part", "Status", "Start", "Finish"]
    assert orders["Customer"] == ["=1+1", "Mill", "门业"] and orders["Part"][0] == "007"
    assert book["Orders"]["B2"].data_type == "s"
    assert orders["Status"] == ["on time", "late", "done"]
    assert orders["Start"] == [datetime(2026, 5, 11, 10), None, None]
    assert orders["Finish"] == [datetime(2026, 5, 11, 14, 30), None, None]
    assert (orders["Hours"][0], orders["Done (h)"][0]) == (6, 2)


def test_a_due_day_shows_as_that_day_also_after_saving(saved, tmp_path):
    week().save(tmp_path / "plan.json")
    for solution in (week(), read_solution(tmp_path / "plan.json")):
        sheet = saved(solution)["Orders"]
        _, first, _, last = next(c for c in sheet.iter_cols() if c[0].value.startswith("Due"))
        assert first.value.date() == date(2026, 5, 13) and "h" not in first.number_format
        assert last.value == datetime(2026, 5, 12, 15) and "hh:mm" in last.number_format


def test_headers_are_frozen_and_filtered_and_columns_fit(saved):
    for sheet in saved(week()).worksheets[:2]:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
        for cell in (cell for row in sheet for cell in row):
            text = re.sub(r"( 00:00)?:00$", "", str(cell.value or ""))
            lines = (sheet.row_dimensions[cell.row].height or 15) // 15
            if cell.data_type != "s":  # it would show as ####
                lines = 1
            assert lines * sheet.column_dimensions[cell.column_letter].width > len(text)


def test_the_summary_has_the_warnings(saved):
    solution = solve({"Hours": [1, 2], "Due": [2, 2], "Machine": ["=A", "B"]}, strict=False)
    lines = [line for line, _ in saved(solution)["Summary"].values]
    assert solution.warnings and lines == str(solution).split("\n")


def test_the_orders_can_be_read_again_and_the_pieces_are_not_taken_for_them(saved, tmp_path):
    solution, path = week(now="2026-05-11 10:00"), tmp_path / "plan.xlsx"
    saved(solution)
    orders = read_jobs(path, sheet="Orders", strict=True)
    assert solve(orders, working_hours=HOURS, now=solution.now) == solution
    assert check(orders, path, working_hours=HOURS, now=solution.now)
    assert read_jobs(path, strict=True) == orders


def test_odd_columns_of_a_frame_are_kept_or_named(saved):
    own = {
        "Status": ["new", "old"],
        "Mass": [float("nan"), float("inf")],
        "Size": [(3, 4), Decimal("2.5")],
        "Seen": pd.to_datetime(["2026-05-01 10:00", None]),
        "Essay": ["x" * 40_000, "\x00"],
    }
    frame = pd.DataFrame({"p": [1, 2], "d": [9, 9], **own})
    solution = solve(frame, strict=False)
    frame.loc[0, "Status"] = "changed since"
    book = saved(solution)
    orders = columns(book["Orders"])
    assert (orders["Status"], orders["Status 2"]) == (["on time"] * 2, ["new", "old"])
    assert (orders["Mass"], orders["Size"]) == ([None, "inf"], ["(3, 4)", 2.5])
    assert orders["Seen"] == [datetime(2026, 5, 1, 10), None]
    assert "Essay" not in orders and "'Essay'" in list(book["Summary"].values)[-1][0]


def test_cells_of_a_workbook_keep_their_kind(saved, tmp_path):
    book = Workbook()
    for row in (["p", "d", "Scrap", "Count", "Seen"], [1, 2, 0.25, 40, date(2026, 5, 1)]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(tmp_path / "in.xlsx")
    cells = saved(solve(tmp_path / "in.xlsx", strict=False))["Orders"]["B2:D2"][0]
    assert [cell.value for cell in cells] == [0.25, 40, datetime(2026, 5, 1)]
    assert cells[0].number_format.endswith("%")


def test_a_header_never_names_the_wrong_unit(saved):
    orders = columns(saved(solve({"Duration (min)": [90], "Due (h)": [8]}))["Orders"])
    assert (orders["Processing (hours)"], orders["Due (h)"]) == ([1.5], [8])


def test_headers_that_we_replace_still_read_back(saved, tmp_path):
    sheet = {"Start": ["2026-05-14"], "Minutes": [90], "Finish": ["2026-05-12"], "Done": ["yes"]}
    orders = columns(saved(solve(sheet, now="2026-05-11", accept="backwards"))["Orders"])
    assert orders["Release"] == [datetime(2026, 5, 14)] and "Processing (h)" in orders
    assert list(read_jobs(tmp_path / "plan.xlsx", sheet="Orders")) == list(read_jobs(sheet))


def test_the_summary_tells_of_a_promise(saved):
    promise = solve([Job(0, 1, 1, 3, "Gate"), Job(0, 1, 1, 2, "Rail")]).promise("Rail")
    assert (f"Promised: {promise}", None) in saved(promise.solution)["Summary"].values


def test_a_promise_made_after_work_was_done_is_on_time_and_not_required(saved):
    solution = solve({"p": [2, 2, 2], "d": [4, 4, 4], "w": [1, 3, 2], "Done": [2, 0, 0]}, now=2)
    orders = columns(saved(solution.promise(2).solution)["Orders"])
    assert orders["Status"][2] == "on time" and "Required" not in orders


def test_jobs_with_no_name_are_known_by_their_place(saved):
    orders = columns(saved(solve([Job(0, 1, 9), Job(0, 1, 9, name="Rail")]))["Orders"])
    assert (orders["Position"], orders["Name"]) == ([0, 1], [None, "Rail"])


def test_no_jobs(saved):
    assert saved(solve([]))["Orders"].max_row == 1


@pytest.mark.parametrize(("count", "is_cut"), [(19, False), (31, False), (50, False), (200, True)])
def test_a_list_is_cut_only_if_it_is_long(count, is_cut):
    solution = solve([Job(0, 1, count)] * (2 * count))
    assert ("more" in str(solution), "The first" in timetable(plan_of(solution))) == (
        is_cut,
        is_cut,
    )
