"""Rows and columns are judged by their values, and every error and question has a way out."""

import io
import json
import shlex
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest
from advice import spellings_in
from samples import advice, notes, read, refusal, run

from wu_sched import InputError, Job, read_jobs, solve

DAY, HOUR = "2026-03-16", timedelta(hours=1)


def beside(header, *cells):
    """Jobs a, b, c, ... of which only one fits, with one more column."""
    rows = (f"{'abcdef'[k]},2,3,{cell}" for k, cell in enumerate(cells))
    return "\n".join([f"Task,Hours,Due,{header}", *rows])


# The file, the options, a word of the first message, and the right late weight.
MISREAD = {
    "machine labels": (beside("Wo", "CNC-1", "CNC-2"), "", "machines", 0),
    "machine codes": (beside("Kone", "M1", "M2"), "", "machines", 0),
    "machine header": (beside("AllowedMachine", "Old", "New"), "", "machines", 0),
    "outline": (beside("Gliederung", "1", "1.1"), "", "sum up", 0),
    "outline of zeros": (beside("WBS", "2.0", "2.1"), "", "sum up", 0),
    "parent's name": (beside("Parent task", "", "a"), "", "sum up", 0),
    "parent's number": ("id,Name,p,d,Parent\n7,a,2,3,\n8,b,2,3,7", "", "sum up", 0),
    "release": ("Anfang,Zeit,Ende\n0,1,9\n6,3,9\n7,2,9", "--columns p=Zeit,d=Ende", "can begin", 1),
    "release as a symbol": ("t_in,p,d\n0,1,9\n6,3,9\n7,2,9", "", "can begin", 1),
    "stay": ("r,d,Duration (h),kWh\n0,9,9,22\n1,6,5,11", "", "stay", 0),
    "early": ("r,p,Deadline\n0,3,4\n10,3,4\n20,3,4", "", "count from", 0),
    "one letter": ("Hours,D,Ship date\n2,300,2\n2,700,3", "", "rather than 'D'", 1),
    "one letter as weight": ("p,d,W,Amount\n2,2,18,7\n2,2,25,9", "", "rather than 'W'", 7),
    "hours for each": ("Qty,Hours,Due\n10,0.5,6\n3,2,6\n40,0.1,6", "", "one piece", 2),
    "finished on": ("Дата готовности,Часы,Срок\n3,2,4", "", "finished", 0),
    "p r d w": ("3 1 9 2\n4 5 12 1\n2 9 14 3\n5 14 22 1", "--columns r,p,d,w", "other way", 0),
    "dotted times": ("r,Minutes,d\n9.17,9,9.32\n10.04,41,10.44\n11.51,2,12.03", "", "time of", 1),
    "zone's name": (f"r,Hours,d\n{DAY} 08:00 (CET),2,{DAY} 10:00 (CET)", "", "one zone", 0),
    "bad cell": ("p,d\n1,2\n-1,2\nx,2\n2,2", "", "'x' is not", 1),
    "slipped row": ("p,d\n1,2\n1,2,3\n2,2", "", "3 cells", 1),
    "two lists": ('{"a": [{"p": 1, "d": 2}], "b": [{"p": 3, "d": 4}]}', "", "keys 'a', 'b'", 0),
}


@pytest.mark.parametrize(("content", "options", "cause", "right"), MISREAD.values(), ids=MISREAD)
def test_the_advice_leads_to_the_right_result(content, options, cause, right):
    words = shlex.split(options)
    _, messages = run("-", *words, stdin=content)
    assert cause in messages[0], messages
    assert run("-", *words, *advice(messages[0])[0], stdin=content) == (right, [])


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Task,C,T,D\na,1,5,4\nb,2,7,6", "--columns p=C", "repeat"),
        ("Task,p,Período\na,1,4\nb,2,6", "--columns due=Período", "repeat"),
        (f"r,Hours,d,Interval (days)\n{DAY},1,{DAY},30", "", "repeat"),
        ("Duration (Takte),Due (h)\n1,4", "", "'takte' was not understood"),
        ("Work,Due\n5,2\n7,3\n1,9", "", "2 of 3 jobs cannot be on time even alone (lines 2, 3)"),
        ("r,Hours,d" + f"\n{DAY},9,{DAY}" * 3, "--working-hours 8-16", "even alone"),
        ("Order no,Hours,Due\n7,1,9\n8,1,9\n7,1,9", "", "repeat earlier ones"),
        ("Job,Hours,Due\nA,1,9\nAcme total,1,9\nB,1,9", "", "looks like a total"),
        (beside("Type", "Order", "Quote"), "", "not ordered"),
        (beside("Depends on", "", "a"), "", "must wait"),
        (beside("Notes", "", "CANCELLED - see mail"), "", "cancelled"),
        (beside("Repair status", "Open", "Completed"), "", "closed"),
        (beside("Assignee", "Ann", "Ben", "Ann"), "", "people"),
    ],
)
def test_a_question_that_needs_no_change_can_be_settled(content, options, cause):
    words = ["-", *shlex.split(options)]
    before, [warning] = run(*words, "--no-strict", stdin=content)
    assert cause in warning
    way = shlex.split(spellings_in(warning)[-1])
    assert run(*words, *way, "--strict", stdin=content) == (before, [])


def test_accepting_in_python():
    table = read("Work,Due\n5,2\n7,3")
    assert "Accepted as read: unfit." in solve(table, accept="unfit").notes
    assert "no question has the name 'unfti'" in refusal("p,d\n1,2", accept="unfti")
    with pytest.raises(InputError, match="machines"):
        solve(read(beside("Machine", "Saw", "Mill")), accept="unfit")


@pytest.mark.parametrize(
    "content",
    [
        beside("Customer", "Closed Loop", "Line 1", "Line 2"),
        beside("Material", "Finished", "Raw", "Raw"),
        beside("Supplier", "Complete Metals Ltd", "Acme", "Acme"),
        beside("Country", "CAN", "USA", "USA"),
        beside("Step", "Close valve", "Drill holes", "Saw planks"),
        beside("Status", "Open", "Not done", "Incomplete", "Partially shipped"),
        beside("Thread", "M6", "M8", "M6"),
        beside("Cost", "1", "1.5", "2"),
        "id,p,d,Points\n1,1,9,3\n2,1,9,\n3,1,9,1",
        "p,d,Priority\n1,9,0\n1,9,2\n1,9,5",
        "Duration (ticks),Due (ticks)\n1,4",
        f"r,Hours,Due (dd.mm.yyyy),Downtime,Stillstand\n{DAY},1,17.03.2026,6:30,0:45",
        f"r,d,Run_Time__hh_mm_ss_\n{DAY},{DAY},2:10:00",
    ],
)
def test_ordinary_columns_do_not_warn(content):
    assert read(content).warnings == ()


def test_a_status_is_found_far_down_a_sorted_export():
    content = "p,d,Phase\n" + "1,900,Open\n" * 500 + "1,900,Closed\n"
    assert len(read(content, strict=True)) == 500


def test_every_word_of_a_header_counts_unless_the_cells_overrule_it():
    [job] = read("Tiempo (horas);Plazo (días)\n12;2", columns="p=Tiempo,d=Plazo")
    assert (job.processing, job.due) == (0.5, 2)
    [job] = read(f"r,Duration (hh.mm),d\n{DAY},2.45,{DAY}", strict=True)
    assert job.processing == 2.75 * HOUR
    [job] = read("Cost min,Cost max,Due (h)\n1,4,6", columns="p=Cost min")
    assert job.processing == 1


def test_all_the_columns_that_could_be_the_work_are_offered_and_no_others():
    message = refusal(f"Cost min,Cost max,Saldo,Tag,Text,d\n1,4,-1,{DAY},a,6\n2,5,-2,{DAY},b,9")
    assert advice(message.split(" Also:")[0]) == [
        ["--columns", f"processing=Cost {end}"] for end in ("min", "max")
    ]


def test_only_dates_are_offered_as_the_release_of_dated_jobs():
    message = refusal(f"Hours,Rest,Pickup,Due\n2,1,10:30,{DAY}")
    assert "--start" in message and "--columns" not in message


def test_the_right_unit_is_among_those_offered():
    content = f"r,Estimate,d\n{DAY},50400,{DAY}\n{DAY},43200,{DAY}"
    assert "--unit s" in refusal(content) and run("-", "--unit", "s", stdin=content) == (1, [])


def test_a_column_is_offered_though_its_first_rows_are_empty():
    content = "id,Aufwand,d\n" + "a,,9\n" * 40 + "b,2,9\n"
    for options in ({}, {"skip_incomplete": True}):
        assert advice(refusal(content, **options))[0] == ["--columns", "processing=Aufwand"]


def test_unused_columns_may_hold_anything():
    odd = {"tags": [[], ["a"]], "meta": [{}, {"a": 1}], "long": [0, 1, 5, 9], "z": [2j, None]}
    assert read_jobs({"p": [1, 1], "d": [9, 9]} | odd, strict=True) == [Job(0, 1, 9)] * 2


def test_the_factor_for_a_hair_lets_no_overlap_fit():
    rows = ["08:00:00,09:30:00,1.5", "09:29:42,11:59:42,2.5", "13:00:00,13:10:00,0.166666667"]
    content = "\n".join(["r,d,Hours", *rows])
    late, warnings = run("-", "--no-strict", stdin=content)
    [hair] = [warning for warning in warnings if "a hair" in warning]
    assert late == 2 and "(line 4)" in hair
    assert run("-", *advice(hair)[0], stdin=content) == (1, [])


def test_rows_with_bad_cells_are_left_out_and_reported():
    content = f"job,r,Hours,d,required\na,{DAY},1,soon,x\nb,{DAY},-1,{DAY},\nc,{DAY},1,{DAY},?!\n"
    table = read(content + f"d,{DAY},1,,\ne,{DAY},1,{DAY},\nf,{DAY},1,7,", skip_invalid=True)
    assert [job.name for job in table] == ["e"] and table.rows == (6,)
    assert all(f"(line {n})" in notes(table) for n in (2, 3, 4, 5, 7))
    assert "Required, but left out: line 2" in table.warnings[0]
    assert "--skip-invalid" not in refusal("p,d\nx,1\ny,2")
    assert "--unit" in refusal(f"r,p,d\n{DAY},1,{DAY}\n{DAY},2,{DAY}", skip_invalid=True)


def test_a_json_list_is_chosen_by_its_columns_or_by_name():
    cards = [{"name": "a", "due": 9, "kWh": 22}]
    board = json.dumps({"meta": {"end": None}, "labels": [{"name": "Rush"}], "x": {"cards": cards}})
    assert read(board, set="p=[kWh] / 11 kW") == [Job(0, 2, 9, name="a")]
    assert read(board, sheet="x.cards", set="p=1") == [Job(0, 1, 9, name="a")]
    assert "no key 'lists'" in refusal(board, sheet="lists")


def test_a_long_cell_in_an_unused_column_does_no_harm(tmp_path):
    solution = solve(read(f'p,Text,d\n1,"{"x," * 200_000}",2\n1,,2'), strict=True)
    solution.save(tmp_path / "plan.xlsx")
    assert [job.due for job in read_jobs(tmp_path / "plan.xlsx")] == [2, 2]


@pytest.mark.parametrize(
    ("text", "due"),
    [
        ("16.3.2026 9.15", datetime(2026, 3, 16, 9, 15)),
        ("March 16, 2026 9:15 AM (GMT+1)", datetime(2026, 3, 16, 8, 15, tzinfo=UTC)),
        ("March 15, 2026 → March 16, 2026", datetime(2026, 3, 17)),
        ("March 16, 2026 8:00 (GMT+1) → 9:15 AM", datetime(2026, 3, 16, 8, 15, tzinfo=UTC)),
    ],
)
def test_more_spellings_of_a_time(text, due):
    assert read(f"Hours;Due\n1;{text}", start="2026-03-01")[0].due == due


def test_two_holidays_on_a_line():
    jobs = read(f"r,Hours,d\n{DAY},1,2026-03-31")
    assert (
        "two holidays"
        in solve(jobs, breaks=io.StringIO(f"{DAY},2026-03-20"), strict=False).warnings[0]
    )
    assert not solve(jobs, breaks=io.StringIO(f"{DAY},2026-03-20"), accept="two-days").warnings
    assert not solve(jobs, breaks=io.StringIO(f"start,end\n{DAY},2026-03-20")).warnings


def test_a_job_in_the_hour_that_the_clocks_repeat():
    content = "r,p,d\n2026-10-25T02:30+02:00,30 min,2026-10-25T02:15+01:00"
    assert not solve(read(content, timezone="Europe/Berlin"), strict=True).late


def test_a_frame_with_nanoseconds_and_a_zone_across_a_clock_change(tmp_path):
    starts = pd.to_datetime(["2026-03-27 08:00", "2026-03-30 08:00"]).as_unit("ns")
    columns = {"r": starts.tz_localize("Europe/Berlin"), "Hours": 1, "d": date(2026, 3, 31)}
    frame = pd.DataFrame(columns | {"Printed": starts})
    solution = solve(frame, working_hours="Mon-Fri 8-16", overtime="2026-03-28 2h")
    assert solution.jobs[0].due == datetime(2026, 3, 31, 22, tzinfo=UTC)
    solution.save(tmp_path / "plan.xlsx")
    header, first, *_ = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Orders"].values
    assert first[header.index("Printed")] == datetime(2026, 3, 27, 8)


def test_a_range_of_clock_times_gives_its_start_or_its_end():
    span = ["08:00 → 12:30"]
    (job,) = read_jobs({"release": span, "processing": ["2 h"], "due": span})
    assert (job.release, job.due) == (timedelta(hours=8), timedelta(hours=12.5))
