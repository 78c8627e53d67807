"""The workbook on paper, edited by hand, and read again."""

import io
from datetime import date, datetime, time, timedelta

import pytest
from click.testing import CliRunner
from openpyxl import Workbook, load_workbook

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
        [monday, time(8), time(12, 21), "71", monday, None],
        [monday, time(12, 21), time(16), "73", monday, "1 of 2, late"],
        [tuesday, time(8), time(9, 21), "73", monday, "2 of 2, late"],
        [tuesday, time(9, 21), time(10, 21), "72", tuesday, None],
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
    assert header[:5] == [
        "Job No",
        "Due date",
        "Value",
        "Date to offer",
        "Date if it alone goes first",
    ]
    assert header[5:9] == ["Cost at least", "Cost at most", "Drops out", "Comes in too"]
    assert row[2:8] == [10, *[datetime(2027, 3, 9, 9, 21)] * 2, 80, 80, "71"] and "Dairy" in row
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
        assert bool(sheet.print_title_cols) == (sheet.title == "Orders")


def test_the_run_list_is_one_page_wide_and_names_the_columns_that_it_has_no_room_for():
    own = {f"Figure {k}": [10**12] for k in range(12)} | {"Notes": ["deburr all edges"]}
    solve({"name": ["Gate"], "p": [1], "d": [2], **own}).save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    header = values(shown(book["Schedule"]))[0]
    assert book["Schedule"].page_setup.fitToWidth == 1 and header[-3:] == ["Notes", "d", "Remark"]
    [remark] = [text for text, _ in book["Summary"].values if "no room" in text]
    assert [key for key in own if f"'{key}'" in remark] == [key for key in own if key not in header]
    solve({"name": ["Gate"], "p": [1], "d": [2], **own}, run_list=list(own)).save("plan.xlsx")
    sheet = load_workbook("plan.xlsx")["Schedule"]
    assert sheet.page_setup.fitToWidth == 1 and {*own} < {*values(shown(sheet))[0]}


def test_the_run_list_has_a_title_the_time_and_a_page_for_each_day_and_stays_so():
    chosen = {"run_list": "value, Customer", "title": "Saw & drill", "now": "2027-03-08 08:00"}
    first = saved(run_late=True, **chosen)["Schedule"]
    solve("plan.xlsx").save("again.xlsx")
    for sheet in (first, load_workbook("again.xlsx")["Schedule"]):
        assert values(shown(sheet))[0][3:] == ["Job No", "Value", "Customer", "Due date", "Remark"]
        assert sheet.oddHeader.left.text == "Saw && drill"
        assert sheet.oddHeader.right.text.endswith("from 2027-03-08 08:00")
        assert [one.id for one in sheet.row_breaks.brk] == [3]
    assert check("orders.csv", "again.xlsx", **READING)
    solve("plan.xlsx", run_list="", day_pages=False).save("again.xlsx")
    sheet = load_workbook("again.xlsx")["Schedule"]
    assert "Qty" in values(shown(sheet))[0] and not sheet.row_breaks.brk


def test_a_column_for_the_run_list_must_exist():
    with pytest.raises(InputError, match=r"run_list: .* no column 'Client'.*'Customer'"):
        saved(run_list=["Part", "Client"])


def test_a_long_sentence_of_the_summary_is_whole_and_has_room():
    solution = solve([Job(0, 2, 1, name=f"{k} " + "word " * 20) for k in range(50)])
    solution.save("plan.xlsx")
    sheet = load_workbook("plan.xlsx")["Summary"]
    assert " ".join(text for text, _ in sheet.values).split() == str(solution).split()
    for cell, _ in sheet:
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
    solution = solve("edited.xlsx", now="2027-03-08 10:00", strict=False)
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


def hours_of(jobs):
    return [job.processing / timedelta(hours=1) for job in jobs[1:]]


@pytest.mark.parametrize("options", [{}, READING])
def test_a_formula_follows_an_edit_and_a_typed_value_stays(options):
    plan = solve("orders.csv", **READING, **HOURS)
    path = edited(plan, "Orders", {"D3": 20, "K4": 8})
    again = solve(path, keep=False, **options)
    assert hours_of(again.jobs) == [2, 8]
    assert hours_of(read_jobs(edited(again, "Orders", {"D3": 30}), strict=True, **options)) == [
        3,
        8,
    ]


def test_a_formula_and_a_value_that_were_both_edited_are_a_question():
    path = edited(solve("orders.csv", **READING, **HOURS), "Orders", {"D3": 20, "K3": 3, "K4": 8})
    with pytest.raises(InputError, match=r"'Processing \(h\)' disagrees with .* \(row 3\)"):
        solve(path)
    assert hours_of(read_jobs(path, accept="overruled", strict=True)) == [3, 8]
    assert hours_of(read_jobs(path, ignore="Processing (h)", strict=True)) == [2, 8]


def test_a_new_row_may_have_the_work_or_what_it_is_made_from():
    rows = {"A5": 74, "D5": 10, "E5": 3, "L5": date(2027, 3, 9), "M5": 1}
    rows |= {"A6": 75, "K6": 1.5, "L6": date(2027, 3, 9), "M6": 1}
    plan = solve("orders.csv", **READING, **HOURS, interruptible="breaks")
    jobs = solve(edited(plan, "Orders", rows), now="2027-03-08").jobs
    assert hours_of(jobs)[2:] == [0.5, 1.5] and {job.interruptible for job in jobs} == {"breaks"}


def test_the_workbook_alone_gives_its_plan_again_and_keeps_its_promises():
    terms = {"breaks": "2027-03-09 08:00-15:00", "overtime": "2027-03-08 1h", "run_late": True}
    plan = solve("orders.csv", **READING, **HOURS, **terms, now="2027-03-08 08:30")
    plan.save("plan.xlsx")
    assert solve("plan.xlsx") == plan and check("orders.csv", "plan.xlsx", **READING)
    rush = {"A5": 74, "K5": 8, "L5": date(2027, 3, 8), "M5": 999}
    with pytest.raises(InputError, match="dropped by this one: 71"):
        solve(path := edited(plan, "Orders", rush))
    assert solve(path, keep=True).changes.dropped == []


def test_a_workbook_in_which_no_more_is_done_than_before_is_a_question():
    plan = solve("orders.csv", **READING, **HOURS)
    noon = solve(edited(plan, "Orders", {"N1": "Done", "N2": 4}), now="2027-03-08 12:00")
    noon.save("noon.xlsx")
    assert solve("noon.xlsx", now="2027-03-08 12:00") == noon
    with pytest.raises(InputError, match="Give the time with now="):
        solve(edited(noon, "Orders", {"L2": "yes"}))
    with pytest.raises(InputError, match="no more is done"):
        solve("noon.xlsx", now="2027-03-08 13:00")
    assert solve("noon.xlsx", now="2027-03-08 13:00", accept="no-new-progress").late == [2]


@pytest.mark.parametrize("run_late", [True, False])
def test_one_edit_makes_an_accepted_date_a_promise(run_late):
    plan = solve("orders.csv", **READING, **HOURS, run_late=run_late)
    [offer] = plan.offers()
    rush = {"A5": 74, "J5": date(2027, 3, 9), "K5": 7, "L5": date(2027, 3, 9), "M5": 999}
    assert solve(edited(plan, "Orders", rush), keep=True).late == [2]
    path = edited(plan, "Orders", rush | {"L4": offer.date.date()})
    kept = solve(path, keep=True)
    assert kept.late == [3] and "Promised for a new due date: 73." in str(kept)
    with pytest.raises(InputError, match="dropped by this one: 73"):
        solve(path)


def test_a_day_that_is_typed_over_a_due_time_means_the_whole_day():
    text = "Job,Arrival,Hours,Due\nA,2027-03-08,2,2027-03-09 00:00\nB,2027-03-08,2,2027-03-09 12:00"
    jobs = own(text, {("Due", 3): datetime(2027, 3, 10)}, midnight="start")
    assert [job.due for job in jobs] == [datetime(2027, 3, 9), datetime(2027, 3, 11)]


def test_a_column_that_the_earlier_plan_used_is_not_lost():
    sheet = {"Job": ["A"], "Matl in": [3], "Hours": [2], "Due (h)": [9]}
    plan = solve(sheet, columns="release=Matl in")
    with pytest.raises(InputError, match='columns="release=Matl in"'):
        solve(sheet, previous=plan)
    assert solve(sheet, previous=plan, columns="release=Matl in") == plan
    assert solve(sheet, previous=plan, accept="lost-column").schedule == [(0, 0, 2)]


def test_a_status_that_is_typed_into_the_orders_closes_its_row():
    path = edited(
        solve("orders.csv", **READING, **HOURS), "Orders", {"F2": "done", "F4": "Cancelled"}
    )
    assert [job.name for job in read_jobs(path, strict=True)] == ["72"]


def test_the_settings_that_made_a_workbook_work_on_it():
    book = Workbook()
    book.active.title = "Book"
    book.create_sheet("Other")
    header = ["Nr", "Status", "Zeit", "Due", "Saw", "Start", "Rest"]
    for row in (
        header,
        ["A", "Open", 90, "08.03.2027", 1, "x", 4],
        ["B", "Hold", 9, "", 2, "y", 4],
    ):
        book.active.append(row)
    book.active.append(["C", "Open", 30, None, 1, "z", 4])
    book.save("book.xlsx")
    shop = HOURS | {"sheet": "Book", "unit": "min", "start": "2027-03-08", "where": "Status=Open"}
    shop |= {"columns": "name=Nr,p=Zeit,r=", "set": "due=[Due] + 1 day", "fill": "due=never"}
    plan = solve("book.xlsx", **shop)
    plan.save("plan.xlsx")
    assert solve("plan.xlsx", **shop) == plan == solve("plan.xlsx")


def test_a_sheet_without_its_record_asks_for_the_calendar():
    book = saved()
    del book["Summary"]
    book.save("bare.xlsx")
    with pytest.raises(InputError, match="has not kept its calendar"):
        solve("bare.xlsx")
    assert solve("bare.xlsx", **HOURS) == solve("plan.xlsx")
    with pytest.raises(InputError, match="no record of a plan"):
        solve("plan.xlsx", previous="bare.xlsx")


def test_a_midnight_that_is_added_among_due_days_is_a_day():
    solve("orders.csv", **READING).save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    book["Orders"]["L2"].number_format = "yyyy-mm-dd hh:mm"
    book.save("edited.xlsx")
    assert read_jobs("edited.xlsx", strict=True) == read_jobs("plan.xlsx")


def test_carried_cells_look_as_they_did():
    book = Workbook()
    for row in (["p", "d", "Note", "Discount"], [1, 2, "deburr_x000D_\nthen paint", 12.5]):
        book.active.append(row)
    book.active["D2"].number_format = "0.0\\%"
    book.save("in.xlsx")
    solve("in.xlsx").save("plan.xlsx")
    note, discount = load_workbook("plan.xlsx")["Orders"]["B2:C2"][0]
    assert (note.value, discount.value, discount.number_format) == (
        "deburr\nthen paint",
        0.125,
        "0.0#%",
    )


def own(text, edits, **options):
    """The jobs of a workbook that was made from this text, after edits by header and row."""
    solve(io.StringIO(text), **options).save("plan.xlsx")
    book = load_workbook("plan.xlsx")
    headers = [cell.value for cell in book["Orders"][1]]
    for (header, row), value in edits.items():
        book["Orders"].cell(row, headers.index(header) + 1, value)
    book.save("edited.xlsx")
    return read_jobs("edited.xlsx")


@pytest.mark.parametrize(
    ("text", "edits", "work"),
    [
        (
            "Job,Hours,Remaining hours,Due (h)\nA,6,4,20\nB,2,,20",
            {("Remaining hours", 2): 1},
            [1, 2],
        ),
        ("Job,Hours,Remaining hours,Due (h)\nA,6,4,20\nB,2,,20", {("Done (hours)", 3): 1}, [4, 1]),
        ("Job,Hours,Done,Due (h)\nA,4,4,20\nB,2,,20", {("Done (hours)", 2): 2}, [2, 2]),
        (
            "Job,Hours,Due (h)\nA,4,20",
            {("Job", 3): "B", ("Hours", 3): 8, ("Due (h)", 3): 9},
            [4, 8],
        ),
        ("Job,Status,Hours,Due (h)\nA,Open,4,20\nB,New,2,20", {("Status", 2): "done"}, [2]),
    ],
)
def test_edits_of_the_orders_count(text, edits, work):
    jobs = own(text, edits)
    assert [job.processing for job in jobs] == work and not jobs.warnings


@pytest.mark.parametrize(
    ("text", "edits", "cause"),
    [
        ("Job,Qty,Hours each,Due (h)\nA,1,3,20\nA,2,3,30", {("Qty", 2): "2"}, "disagrees"),
        ("Job,Qty,Total hours,Due (h)\nA,10,3,20\nB,20,3,30", {("Qty", 2): 40}, "was changed"),
        ("Job,Hours,Due,Revised due\nA,3,20,\nB,3,30,40", {("Due", 2): 9}, "disagrees"),
        ("Job,Qty,Hours each,Due (h)\nA,1,3,20\nB,2,3,30", {("Qty", 1): "N"}, "not applied"),
    ],
)
def test_an_edit_that_may_not_count_is_a_question(text, edits, cause):
    assert not own(text, {}).warnings and cause in own(text, edits).warnings[0]


def test_times_with_offsets_read_back():
    plan = solve(
        io.StringIO("Job,Arrival,Hours,Due\nA,2027-03-27T08:00+01:00,2,2027-03-28T12:00+02:00")
    )
    plan.save("plan.xlsx")
    assert solve("plan.xlsx") == plan


def test_the_breaks_of_the_workbook_hold_beside_another_earlier_plan():
    jobs = [Job(0, 4, 20, name="Gate")]
    solve(jobs, breaks=[(1, 2)], interruptible="breaks").save("plan.xlsx")
    other = solve(jobs, breaks=[(3, 4)])
    assert solve("plan.xlsx", previous=other).breaks == [(1, 2), (3, 4)]
    assert solve("plan.xlsx", interruptible=True).jobs[0].interruptible is True
