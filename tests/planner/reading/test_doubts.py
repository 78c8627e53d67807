"""A doubtful input gets a question whose answer gives the right result; a clean one gets none."""

import csv
import io
import random
import shlex
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from samples import advice, read, run, workbook

from wu_sched import InputError, Job, check, generate, read_jobs, read_solution, solve

SHARED = Path(__file__).parents[4] / "shared"
DAY = "2026-03-16"


def pair(header, *rows):
    """Two jobs, worth 5 and 3, that each have one of these rows."""
    return f"{header},Value\n{rows[0]},5\n{rows[-1]},3\n"


MORNING = f"{DAY} 08:00,{DAY} 10:00"
# The file, the options, a word of the first message, and the right late weight.
MISREAD = {
    "kWh": (pair("Arrival,Departure,Energy (kWh)", f"{MORNING},16.5"), "", "power", 3),
    "kWh as hours": (
        pair("Arrival,Departure,kWhDelivered", f"{MORNING},16.5"),
        "--columns processing=kWhDelivered",
        "kWh",
        3,
    ),
    "metres": (pair("r,d,Length (m),Sawing (h)", f"{MORNING},12,1.5"), "", "metres", 3),
    "per piece": (pair("r,d,Pieces,Cycle time (s)", f"{MORNING},90,60"), "", "one piece", 3),
    "quantity": (pair("r,d,Qty,Minutes", f"{MORNING},30,3"), "", "one piece", 3),
    "both": (
        pair("r,d,Open qty,Cycle time (s),Setup (min)", f"{MORNING},80,30,30"),
        "",
        "piece",
        3,
    ),
    "shipped": (
        pair("r,Hours,Promise date,Ship date", f"{DAY},20,{DAY},2026-03-29"),
        "",
        "rather",
        3,
    ),
    "two days apart": (
        pair("In date,Arrival,Out date,Departure,Hours", f"{DAY},8:00,2026-03-17,9:00,12"),
        "",
        "different days",
        0,
    ),
    "dotted hour": (pair("r,Minutes,Due,Due time", f"{DAY} 08:00,42,{DAY},9.30"), "", "time of", 0),
    "HHMMSS": (pair("r,Minutes,d", "83000,50,100000"), "", "time of day", 3),
    "short year": (pair("r,Hours,d", "26-03-16,40,26-03-18"), "--day-first", "year last", 3),
    "ns": (pair("r,Hours,d", "1773648000000000000,2,1773655200000000000"), "", "1970", 3),
    "two decimals": (pair("r,d,Hours", f"{DAY} 08:00,{DAY} 08:20,0.17"), "", "a hair", 0),
    "set-up": (pair("r,d,Setup (min),Run (h)", f"{MORNING},30,1"), "", "part of the work", 3),
    "money unused": ("p,d,Net value\n2,2,10\n2,2,900", "", "the weight", 10),
    "machines": (pair("p,d,Work center", "2,2,Saw", "2,2,Lathe"), "", "machines", 0),
    "release unused": (pair("Hours,Due,Steel in", f"2,{DAY} 12:00,{DAY} 09:00"), "", "begin", 3),
    "promise": (pair("p,Finish,Promise date", "2,9,2"), "", "rather than 'Finish'", 3),
    "hour apart": (pair("r,Hours,Due date,Due hour", f"{DAY} 08:00,2,{DAY},10"), "", "time of", 3),
    "HHMM apart": (
        pair("r,Hours,Due date,Due time", f"{DAY} 08:00,2,{DAY},1030"),
        "",
        "time of",
        3,
    ),
    "slot": (pair("r,Hours,Due,Truck leaves", f"{DAY} 08:00,2,{DAY},10:30"), "", "time of day", 3),
    "days apart": (
        pair("Date,Start,End,Hours", f"{DAY},8:00,10:00,2", "2026-03-17,8:00,10:00,2"),
        "",
        "different days",
        0,
    ),
    "HHMM": (pair("r,Minutes,d", "0800,50,0900"), "", "time of day", 3),
    "dotted times": (pair("r,Minutes,d", "8.45,20,9.15"), "", "time of day", 3),
    "seconds since 1970": (pair("r,Hours,d", "1773648000,2,1773655200"), "", "1970", 3),
    "serial dates": (pair("r,Hours,d", "46097.25,4,46097.5"), "", "lost its format", 3),
    "figures": (pair("r,Hours,d", "20260331,30,20260401"), "", "lost its format", 3),
    "thirds": ("Hours,d\n" + "0.667,2\n" * 3, "", "a hair", 0),
    "rounded": (pair("r,d,Hours", f"{DAY} 08:00,{DAY} 11:20,1.6667"), "", "a hair", 0),
    "no order": ("2 0 3 5\n2 0 4 3\n3 6 9 1", "", "column order", 0),
    "wrong order": ("2 0 3 5\n2 0 3 3", "--columns r,p,d,w", "other way round", 3),
    "empty cells": (pair("p,d", "2,2", "2,"), "", "missing", 0),
}


@pytest.mark.parametrize(("content", "options", "cause", "right"), MISREAD.values(), ids=MISREAD)
def test_the_advice_leads_to_the_right_result(content, options, cause, right):
    words = shlex.split(options)
    _, messages = run("-", *words, stdin=content)
    assert cause in messages[0], messages
    assert run("-", *words, stdin=content)[0] is None
    assert run("-", *words, *advice(messages[0])[0], stdin=content) == (right, [])


@pytest.mark.parametrize("case", ["quantity", "machines", "promise", "slot"])
def test_a_column_that_does_not_matter_can_be_ignored(case):
    content, options, *_ = MISREAD[case]
    before, [warning] = run("-", *shlex.split(options), "--no-strict", stdin=content)
    assert run("-", *shlex.split(options), *advice(warning)[-1], stdin=content) == (before, [])


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("r,Days,Due date\n28.05,2,02.06", {}, "a day and a month"),
        (f"r,p,d\n{DAY},1h,31.12.99", {}, "1999"),
        ("p,d,w,note\n2,2,1,200,\n2,2,900,", {}, "line 2 a different number"),
        ("p,d,w,cost\n1,9,5,1\n1,9,5,2\n9,5,3", {}, "line 4 a different number"),
        ('name,p,d\n"Gate,2,3\nPipe 3",3,3', {}, "quotes are stray"),
        ("p,d,w,note\n2,5,1,200\n3,6,900", {}, "end of the number"),
        ("job,p,d\nMachine 1\nA,4,5\nMachine 2\nB,4,5", {}, "several machines"),
        ("Day,r,p,d\nMon,8:00,1h,9:00\nTue,8:00,1h,9:00", {}, "different days"),
        ("r,Duration,d\n8:00,45:30,9:00\n8:00,1:10:00,10:00", {}, "(mm:ss)"),
        (f"r,Duration,d\n,6h,{DAY}\n2026-03-17,1h,2026-03-18", {"fill": "r=now"}, "--start"),
        ("job,p,d\nTotal,1,", {}, "Every row was left out"),
        ("p,d,w,Currency\n1,9,5,EUR\n1,9,5,JPY", {}, "several currencies"),
        ("Hours,d\n2,900", {"set": "p=[Hours] * 60", "unit": "min"}, "need no conversion"),
        (
            workbook(["r", "Hours", "d"], [date(2026, 4, 5), 1, "13/05/2026"]),
            {},
            "05 April may be 04 May",
        ),
    ],
)
def test_other_doubts(content, options, cause):
    assert cause in " ".join(read(content, **options).warnings)
    with pytest.raises(InputError, match="question"):
        read(content, strict=True, **options)


def test_warnings_stand_beside_the_verdict_and_are_saved(tmp_path):
    table = read(MISREAD["machines"][0], strict=False)
    solution = solve(table, breaks=io.StringIO("3,3"))
    first, second, third = str(solution).splitlines()[:3]
    assert first.startswith("Optimal") and "2 warnings" in first and "empty" in third
    assert second == f"Warning: {table.warnings[0]}" and not {*solution.warnings} & {
        *solution.notes
    }
    assert "Warning" in solution._repr_html_() and "Question" in repr(table)
    solution.save(tmp_path / "plan.json")
    assert read_solution(tmp_path / "plan.json").warnings == solution.warnings
    assert check(table, solution).warnings == table.warnings
    for call in (lambda: solve(table, strict=True), lambda: check(table, solution, strict=True)):
        with pytest.raises(InputError, match="several machines"):
            call()


def test_the_summary_says_what_was_understood():
    content = f"r,Hours,d\n{DAY} 08:00,9,{DAY}\n" + f"{DAY} 08:00,2,2026-03-20\n" * 3
    summary = str(solve(read(content), working_hours="weekdays 9am-5pm", strict=True))
    assert "Working hours: Mon-Fri 09:00-17:00 (40 h a week)." in summary
    assert "Work: 15 h. Time available: 40 h" in summary
    assert "1 job cannot be on time even alone" in summary


def order_book(rng):
    """An ordinary export, with columns that mean nothing to us."""
    header = (
        "Order,Customer,Order date,Ready,Qty,Est. hours,Due date,Value (€),Machine,Updated,Notes"
    )
    rows = []
    for i in range(rng.randint(3, 60)):
        ready = datetime(2026, 3, 16, 8) + timedelta(days=rng.randrange(5), hours=rng.randrange(8))
        due = ready.date() + timedelta(days=rng.randint(1, 6))
        hours, note = rng.randint(1, 24) / 4, rng.choice(["", ",", ",rush"])
        rows.append(
            f"WO-{i},Acme,2026-03-02,{ready},{i + 1},{hours},{due},{90 * hours},Saw,{ready}{note}"
        )
    return "\n".join([header, *rows])


@pytest.mark.parametrize("seed", range(20))
def test_ordinary_files_raise_no_alarm(seed):
    rng = random.Random(seed)
    assert solve(read(order_book(rng)), working_hours="Mon-Fri 8-12, 13-17").warnings == ()
    jobs = generate(rng.choice(["stream", "wide", "deep", "zero"]), rng.randint(4, 40), seed=seed)
    scale = rng.choice([1, 10, 4])
    rows = (f"{j.release / scale:g},{j.processing / scale:g},{j.due / scale:g}" for j in jobs)
    assert solve(read("r,p,d\n" + "\n".join(rows))).warnings == ()


def test_numbers_look_like_dates_only_if_they_all_do():
    rows = (f"{41_000 + 100 * k},30,{42_000 + 100 * k}" for k in range(200))
    assert read("r,p (s),d\n" + "\n".join(rows)).warnings == ()


def test_midnight_is_believed_where_work_goes_on_round_the_clock():
    begin = datetime(2026, 3, 16)
    rows = (f"{begin},1h,{begin + timedelta(hours=k)}" for k in range(1, 100))
    assert read("r,p,d\n" + "\n".join(rows)).warnings == ()
    assert solve([Job(begin, timedelta(hours=1), begin + timedelta(days=1))]).warnings == ()


def test_the_clean_samples_raise_no_alarm():
    if not SHARED.is_dir():
        pytest.skip("the sample files are not beside the repository")
    names = ["week", "clean", "clock-times", "decimal-comma", "russian-cp1251", "formula-names"]
    paths = [*SHARED.glob("instances/race/*.csv"), *(SHARED / f"files/{n}.csv" for n in names)]
    assert [warning for path in paths for warning in read_jobs(path).warnings] == []


@pytest.mark.parametrize("folder", ["doubtful", "meaning", "defaults"])
def test_the_doubtful_samples(monkeypatch, folder):
    if not SHARED.is_dir():
        pytest.skip("the sample files are not beside the repository")
    monkeypatch.chdir(SHARED / "files" / folder)
    for case in csv.DictReader(Path("expected.csv").read_text("utf-8").splitlines()):
        words = [case["file"], *shlex.split(case["options"])]
        weight, messages = run(*words)
        if str(weight) != case["late_weight"]:
            assert case["accept"] != "value" and messages and weight is None, case
            if folder == "doubtful" and case["late_weight"] and advice(messages[0]):
                assert str(run(*words, *advice(messages[0])[0])[0]) == case["late_weight"], case
            if case["accept"] == "value or advice":
                results = [run(*words, *way)[0] for text in messages for way in advice(text)]
                assert case["late_weight"] in map(str, results), case
