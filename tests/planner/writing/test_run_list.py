"""The workbook on paper, edited by hand, and read again."""

import io
from datetime import date, datetime, time, timedelta

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from wu_sched import InputError, Job, check, read_jobs, solve
from wu_sched._planner.command import commands

ORDERS = """Part,Job No,Customer,Start,Qty,Min per piece,Due date,Value
Gate,71,=Mill,2027-03-08,37,7.03,2027-03-08,90
Gate,72,Forge,2027-03-08,10,6,2027-03-09,50
Rail,73,Dairy,2027-03-08,50,6,2027-03-08,10
"""
READING = {"set": "processing=[Qty] * [Min per piece]"}
HOURS = {"working_hours": "Mon-Fri 8-16"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orders.csv").write_text(ORDERS)


def saved(explain=False, **options):
    solve("orders.csv", **READING, **HOURS, **options).save("plan.xlsx", explain=explain)
    return load_workbook("plan.xlsx")


def shown(sheet):
    hidden = [d for d in sheet.column_dimensions.values() if d.hidden]
    return list(sheet.iter_rows(min_col=1 + max((d.max for d in hidden), default=0)))


def values(rows):
    return [[cell.value for cell in row] for row in rows]


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_the_run_list_is_in_time_order_with_the_users_columns_and_no_seconds(zone):
    sheet = saved(run_late=True, timezone=zone)["Schedule"]
    monday, tuesday = datetime(2027, 3, 8), datetime(2027, 3, 9)
    header, *rows = values(cells := shown(sheet))
    assert header[:4] == ["Day", "From", "To", "Job No"]
    assert header[4:] == ["Part", "Customer", "Qty", "Min per piece", "Due date", "Remark"]
    assert [[*row[:4], *row[-2:]] for row in rows] == [
        [monday, time(8), time(12, 20), "71", monday, None],
        [monday, time(12, 20), time(16), "73", monday, "1 of 2, late"],
        [tuesday, time(8), time(9, 20), "73", monday, "2 of 2, late"],
        [tuesday, time(9, 20), time(10, 20), "72", tuesday, None],
    ]
    assert [row[0].font.bold for row in cells[1:]] == [True, False, True, False]
    assert cells[1][5].data_type == "s" and sheet.print_area.endswith("$K$1:$T$5")
    assert check("orders.csv", "plan.xlsx", **READING, **HOURS, timezone=zone)


def test_a_due_day_is_the_same_on_every_sheet():
    book = saved(explain=True)
    for title in ("Schedule", "Orders", "Prices"):
        header, *rows = values(book[title])
        [row] = [row for row in rows if "73" in row]
        dues = {
            v for key, v in zip(header, row, strict=True) if key.lower().startswith("due") and v
        }
        assert dues == {datetime(2027, 3, 8)}
    assert "2027-03-10" not in str(list(book["Summary"].values))


def test_prices_and_dates_are_there_when_asked_for():
    assert "Prices" not in saved().sheetnames
    header, row = values(saved(explain=True)["Prices"])
    assert header[:7] == [
        "Job No",
        "Due date",
        "Value",
        "Earliest",
        "Cost",
        "Drops out",
        "Comes in too",
    ]
    assert row[2:6] == [10, datetime(2027, 3, 9, 9, 21), 80, "71"] and "Dairy" in row
    line = ["solve", "orders.csv", "--set", READING["set"], "--working-hours", "Mon-Fri 8-16"]
    printed = CliRunner().invoke(commands, [*line, "--explain", "--out", "cli.xlsx"]).stdout
    assert values(load_workbook("cli.xlsx")["Prices"]) == [header, row]
    assert "2027-03-09 09:21" in printed
    with pytest.raises(InputError, match="xlsx"):
        solve([Job(0, 1, 1)]).save("plan.csv", explain=True)


def test_a_wide_sheet_takes_more_pages_and_not_smaller_type():
    own = {f"Detail {k}": ["a rather long remark on this order"] for k in range(20)}
    solve({"name": ["Gate"], "p": [1], "d": [2], **own}).save("plan.xlsx")
    for sheet in load_workbook("plan.xlsx"):
        widths = [
            d.width * (d.max - d.min + 1) for d in sheet.column_dimensions.values() if not d.hidden
        ]
        assert sum(widths) / sheet.page_setup.fitToWidth <= 160 and sheet.page_setup.paperSize == 9
        assert bool(sheet.print_title_cols) == (sheet.title != "Summary")


def test_a_long_sentence_of_the_summary_is_whole_and_has_room():
    solution = solve([Job(0, 2, 1, name=f"{k} " + "word " * 20) for k in range(50)])
    solution.save("plan.xlsx")
    sheet = load_workbook("plan.xlsx")["Summary"]
    assert " ".join(text for (text,) in sheet.values).split() == str(solution).split()
    for (cell,) in sheet:
        assert 15 * len(cell.value) / 76 <= (sheet.row_dimensions[cell.row].height or 15) <= 409


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize(
    ("edits", "violation"),
    [
        ({"L3": time(14), "M3": time(15)}, None),
        ({"K3": date(2027, 3, 9), "L3": time(8), "M3": time(9)}, None),
        ({"L3": time(12), "M3": time(13)}, "while 71 runs"),
        ({"K3": date(2027, 3, 10), "L3": time(8), "M3": time(9)}, "past its due date"),
        ({"N3": "73"}, "73 runs for 1 h"),
        ({"L3": time(23, 30), "M3": time(0, 30)}, "to 2027-03-09 00:30"),
        ({"K5": date(2027, 3, 9), "L5": time(8), "M5": time(13), "N5": "73"}, None),
        ({"K5": date(2027, 3, 9), "L5": time(7), "M5": time(12), "N5": "73"}, "working hours"),
    ],
)
def test_check_judges_the_run_list_as_it_is_shown(edits, violation, zone):
    book = saved(timezone=zone)
    for place, value in edits.items():
        book["Schedule"][place] = value
    book.save("edited.xlsx")
    verdict = check("orders.csv", "edited.xlsx", **READING, **HOURS, timezone=zone)
    assert violation in verdict.violation if violation else verdict.valid


SHEETS = [
    (ORDERS, READING),
    (ORDERS, READING | {"timezone": "Europe/Berlin"}),
    ("0,4,6,3\n1,3,6,5", {"columns": "r,p,d,w"}),
    (
        "Nr,Eingang,Dauer (h),Termin,Marge,Muss,Hours,Deadline\n"
        "4,2027-03-08,2,2027-03-09,5,x,9,2027-04-01\n5,2027-03-08,3,2027-03-10,6,,9,2027-04-01",
        {"columns": "name=Nr,r=Eingang,p=Dauer,d=Termin,w=Marge,required=Muss"},
    ),
    (
        "WO,Machine,Hours,Setup time,Due,Weight (kg)\n7,Saw,2,1,8,30\n8,Lathe,3,1,9,40",
        {"ignore": ["Machine", "Setup time"], "columns": "weight=Weight,name=WO"},
    ),
    (
        "Order,Arrival,Hours,Due\nA,2027-03-08,2,2027-03-09 00:00\nB,2027-03-08,2,2027-03-09 12:00",
        {"midnight": "start"},
    ),
    ("Order,Part name,Hours,Due\nA,Gate,2,9\nB,Rail,2,9", {"columns": "name=Order"}),
]


@pytest.mark.parametrize(("text", "options"), SHEETS)
def test_the_orders_read_back_with_no_options_and_no_warning_again_and_again(text, options):
    jobs = read_jobs(io.StringIO(text), strict=True, **options)
    solve(jobs).save("first.xlsx", explain=True)
    assert read_jobs("first.xlsx", strict=True) == jobs == read_jobs("first.xlsx", **options)
    solve("first.xlsx", strict=True).save("second.xlsx")
    assert read_jobs("second.xlsx", strict=True) == jobs
    first, second = (
        values(load_workbook(f"{name}.xlsx")["Orders"]) for name in ("first", "second")
    )
    assert first == second or first[0][0] == "Row"  # jobs with no name get their new rows too


def test_columns_that_are_added_to_the_orders_are_read_and_doubted():
    book = saved()
    for place, value in {"N1": "Done", "N2": "yes", "O1": "Machine", "O2": "A", "O3": "B"}.items():
        book["Orders"][place] = value
    book.save("edited.xlsx")
    solution = solve("edited.xlsx", now="2027-03-08 10:00", **HOURS)
    assert solution.late == [] and "several machines" in solution.warnings[0]


def edited(solution, sheet, edits):
    solution.save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    for place, value in edits.items():
        book[sheet][place] = value
    book.save("edited.xlsx")
    return "edited.xlsx"


def test_a_job_with_no_name_can_be_moved_in_the_run_list():
    jobs = [Job(0, 2, 9), Job(1, 2, 9)]
    swapped = edited(solve(jobs), "Schedule", {"L2": "job 1", "L3": "job 0"})
    assert "before its release" in check(jobs, swapped).violation
    with pytest.raises(InputError, match=r"row 2.*'nonsense' is not the name"):
        check(jobs, edited(solve(jobs), "Schedule", {"L2": "nonsense"}))


def test_a_day_that_is_no_date_is_blamed_where_it_stands():
    path = edited(solve("orders.csv", **READING, **HOURS), "Schedule", {"K2": "Monday"})
    with pytest.raises(InputError, match="row 2, column 'Day'"):
        check("orders.csv", path, **READING, **HOURS)


def test_a_formula_does_not_overrule_a_changed_value_in_silence():
    plan = solve("orders.csv", **READING, **HOURS)
    path = edited(plan, "Orders", {"K3": timedelta(hours=3), "N1": "Done", "N4": 2})
    [warning] = read_jobs(path, **READING).warnings
    assert "'Processing (h)' (row 3)" in warning
    for options, hours in [
        ({"set": "processing=[Processing (h)]"}, 3),
        (READING | {"ignore": "Processing (h)"}, 1),
    ]:
        jobs = solve(path, now="2027-03-08", keep=False, strict=True, **options).jobs
        assert [job.processing.seconds / 3600 for job in jobs[1:]] == [hours, 3]


def test_a_midnight_that_is_added_among_due_days_is_doubted():
    solve("orders.csv", **READING).save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    book["Orders"]["L2"].number_format = "yyyy-mm-dd hh:mm"
    book.save("edited.xlsx")
    assert "midnight" in read_jobs("edited.xlsx").warnings[0]
