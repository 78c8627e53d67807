"""Formulas, filters and the options for empty cells and for days."""

import json
import pickle
import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import pytest
from samples import notes, read, refusal

from wu_sched import Job, check, read_solution, solve

HOUR, MORNING = timedelta(hours=1), datetime(2026, 3, 16, 8)
VISIT = (
    "Arrival,Departure,Energy (kWh),Energy (Wh),Power (kW),Pieces,Min per piece,Pieces per hour,"
    "Setup,Length (m),Speed (m/min),Amount,Unit\n"
    "2026-03-16 08:00,2026-03-16 20:00,33,33000,22,90,2,60,0:15,120,2,45,min"
)


@pytest.mark.parametrize(
    ("formula", "minutes"),
    [
        ("90 min", 90),
        ("1 1/2 h", 90),
        ("[Departure] - [Arrival]", 720),
        ("([Departure] − [Arrival]) / 8", 90),
        ("[Energy (kWh)] / 11 kW", 180),
        ("[Energy (Wh)] / [Power (kW)]", 90),
        ("[energy (kwh)] / [power] + 5 min", 95),
        ("[Pieces] * [Min per piece]", 180),
        ("[Energy (kWh)] / 11", 180),
        ("[Energy (kWh)] * 5 min", 165),
        ("1/2 h", 30),
        ("[Pieces] * 1.125 min", 101.25),
        ("[Pieces] x 30 s", 45),
        ("[Setup] + [Pieces] / [Pieces per hour]", 105),
        ("[Length (m)] / [Speed (m/min)]", 60),
        ("[Amount] × [Unit]", 45),
        ("2 * -(1 h - 3 h) / 4", 60),
    ],
)
def test_formulas_keep_their_units(formula, minutes):
    table = read(VISIT, set=f"processing={formula}")
    assert table[0].processing == timedelta(minutes=minutes) and formula in notes(table)


@pytest.mark.parametrize(
    ("arrival", "formula", "due"),
    [
        ("2026-03-16 08:00", "[Arrival] + 3 days", MORNING + 72 * HOUR),
        ("2026-03-16", "[Arrival] + 3 days", datetime(2026, 3, 20)),
        ("2026-03-16", "[Arrival] + 12 h", datetime(2026, 3, 16, 12)),
        ("2026-03-16 08:00", "2 * [Hours] + [Arrival]", MORNING + 4 * HOUR),
        ("2026-03-16 08:00", "2026-03-20 17:00", datetime(2026, 3, 20, 17)),
        ("2026-03-16 08:00", "20/03/2026 - 1 day", datetime(2026, 3, 20)),
        ("2026-03-16 08:00", "20 March 2026", datetime(2026, 3, 21)),
        ("8:00", "[Arrival] + [Hours]", 10 * HOUR),
        ("8", "11", 11),
    ],
)
def test_formulas_for_due_dates(arrival, formula, due):
    assert read(f"Arrival,Hours\n{arrival},2", set={"due": formula})[0].due == due


def test_a_formula_sees_a_date_as_its_field_does():
    apart = "Start date,Start time,End date,End time\n2026-03-16,08:00,2026-03-16,12:00"
    assert read(apart, set="p=[End date] - [Start date]")[0].processing == 4 * HOUR
    bare = "r,p,d\n2026-03-16,1h,2026-03-18"
    assert read(bare, set="d=[d] - 2 h")[0].due == datetime(2026, 3, 18, 22)


def test_days_of_work_in_formulas():
    content, options = "r,x,Pieces per day,d\n2026-03-16,2,1,2026-03-29", {"day_length": "8h"}
    assert read(content, set="p=[x] / [Pieces per day]", **options)[0].processing == 16 * HOUR
    assert read(content, set="p=[x] + 1 h", unit="days", **options)[0].processing == 17 * HOUR
    assert read(content, set="p=1 days 02:00:00", **options)[0].processing == 26 * HOUR


def test_a_date_format_applies_to_numbers_too():
    jobs = {"r": [8.30], "p": ["1h"], "d": [17]}
    assert solve(jobs, date_format="%H.%M").jobs == [Job(8.5 * HOUR, HOUR, 17 * HOUR)]


def test_hours_pass_and_days_follow_the_calendar():
    def due(length):
        formula = f"due=[r] + {length}"
        table = read("r,p\n2026-03-28 12:00,1h", set=formula, timezone="Europe/Berlin")
        return table[0].due.astimezone(UTC).hour

    assert (due("24 h"), due("1 day")) == (11, 10)


@pytest.mark.parametrize("seed", range(30))
def test_arithmetic_is_exact(seed):
    rng = random.Random(seed)
    row = {name: Decimal(rng.randint(1, 999)) / 10 for name in "abc"}

    def formula(depth):
        if not depth:
            name = rng.choice("abc")
            return (f"[{name}]", Fraction(row[name])) if rng.random() < 0.7 else ("7", Fraction(7))
        (one, a), (other, b), sign = formula(depth - 1), formula(0), rng.choice("+-*/")
        return f"({one}) {sign} {other}", {"+": a + b, "-": a - b, "*": a * b, "/": a / b}[sign]

    text, value = formula(4)
    content = "a,b,c,p\n" + ",".join(map(str, row.values())) + ",1"
    assert read(content, set=f"due={text}")[0].due == value


def test_other_fields_and_ways_to_name_a_column():
    table = read("Client,Hours,Rate\nAcme,1:30,60", unit="h", set=[
        "due=8", "weight=[Hours] * [Rate]", "name=[Client]", "required=yes"
    ])  # fmt: skip
    assert table == [Job(0, Fraction(3, 2), 8, 90, "Acme", True)]
    assert read("3 5\n4 6", columns="p,-", set="due=[p] + [2]")[1] == Job(0, 4, 10)
    assert solve({"d": [1, 1], "w": [2, 3]}, set={"p": 1}).late == [0]


@pytest.mark.parametrize(
    ("formula", "fragment"),
    [
        ("processing", "FIELD=FORMULA"),
        ("colour=1", "not a field"),
        ("processing=", "a value is missing"),
        ("processing=[Pieces", "square bracket"),
        ("processing=([Pieces]", "not closed"),
        ("processing=[Pieces] [Pieces]", "a sign or a bracket is missing"),
        ("processing=[Pieces] ** 2", "a value is missing before *"),
        ("processing=__import__('os').getcwd()", "Cannot read the formula"),
        ("processing=Pieces * 2", "[Pieces]"),
        ("processing=" + "(" * 500, "too long"),
        ("processing=[Mass] * 1 h", "no column is called 'Mass'"),
        (
            "processing=1 h / ([Pieces] - 90)",
            "line 2, column 'processing': '1 h / ([Pieces] - 90)' divides by zero",
        ),
        ("processing=[Arrival] - [Departure]", "is negative"),
        ("processing=[Arrival] + [Departure]", "not of one kind"),
        ("processing=[Arrival] * 2", "multiplies or divides a date"),
        ("processing=[Setup] * [Setup]", "does not give a time"),
        ("processing=[Setup] + 5", "joins a time with a plain number"),
        ("processing=[Pieces] / 11", "has no unit"),
        ("processing*=2", "FIELD=FORMULA"),
        (["processing=1 h", "due=[Arrival] + 2 working days"], "calendar days"),
        (["processing=1 h", "due=[Arrival] + 9999999 days"], "out of range"),
        (["processing=1 h", "p=2 h"], "given twice"),
    ],
)
def test_bad_formulas(formula, fragment):
    assert fragment in refusal(VISIT, set=formula)


SHOP = "Shop\nMachine,Shift,p,d,w\nM1,1,2,2,5\nm2,1,x,2,4\n M1 ,2,2,3,3\nM3,1.0,1,9,1\n"


def test_where():
    assert read(SHOP, where="Machine=M1", strict=True).rows == (3, 5)
    assert read(SHOP, where=["machine=m1", "machine=M3", "Shift=1"]).rows == (3, 6)
    assert read(SHOP, where={"Machine": ["M3"]}).rows == (6,)
    assert read(SHOP, where="Machine != m2").rows == (3, 5, 6)
    assert "COLUMN=VALUE" in refusal(SHOP, where="Shift>=2")
    assert "There are 'M1', 'm2'" in refusal(SHOP, where="Machine=M9")
    assert "no column is called 'Line'" in refusal(SHOP, where="Line=1")
    assert "line 7" in read(SHOP + ",1,1,1,1", where="Machine=M1").warnings[0]


def test_results_name_the_rows(tmp_path):
    table = read(SHOP, where="Machine=M1")
    solution = solve(table)
    assert solution.rows == (3, 5) and "Late: job 1 (row 5)." in str(solution)
    assert list(solution.to_frame()["row"]) == [3, 5]
    assert "job 1 (row 5)" in check(table, [(1, 0, 1)]).violation
    for name in ("plan.csv", "plan.xlsx", "plan.json"):
        solution.save(tmp_path / name)
        assert check(table, tmp_path / name).late_weight == 3
    assert json.loads((tmp_path / "plan.json").read_text("utf-8"))["rows"] == [3, 5]
    assert str(read_solution(tmp_path / "plan.json")) == str(solution)
    frame = pd.DataFrame({"p": [1, None, 1], "d": [1, 1, 1]})
    assert solve(frame, skip_incomplete=True).rows == (0, 2)
    assert "row" not in solve([Job(0, 1, 2)]).to_frame()


GAPS = (
    "job,r,Hours,d,w,required\nA,2026-03-16 08:00,1,2026-03-17,5,\nB,,2,2026-03-17,4,\n"
    "C,2026-03-16 09:00,3,N/A,3,\nD,2026-03-16 09:00,,2026-03-17,2,x\n"
)


def test_incomplete_rows_are_counted_and_may_be_left_out():
    message = refusal(GAPS)
    for fragment in ("3 rows (lines 3, 4, 5)", "--skip-incomplete", "due=never", "release=now"):
        assert fragment in message
    table = read(GAPS, skip_incomplete=True)
    assert table.rows == (2,) and "(lines 3, 4, 5): 'B', 'C', 'D'" in notes(table)
    assert table.warnings[0].startswith("Required, but left out: line 5. Fill in its values.")
    assert "no row is complete" in refusal("p,d\n1,", skip_incomplete=True)


def test_empty_cells_may_be_filled():
    fill = ["release=now", "due=never", "processing=30 min"]
    a, b, c, d = table = read(GAPS, fill=fill, accept="late-start", strict=True)
    assert (b.release, c.due.year, d.processing) == (a.release, 9999, HOUR / 2)
    assert read(GAPS, fill=fill, start="2026-03-15")[1].release == datetime(2026, 3, 15)
    solution = solve(table, working_hours="Mon-Fri 8-9")
    assert {2, 3} <= set(solution.on_time) and "9999" not in str(solution)
    assert solution.plot().get_xlim()[1] < 10**5


@pytest.mark.parametrize("kind", [("0", "500", "9"), ("8:00", "500h", "9:00")])
def test_a_job_with_no_deadline_is_on_time(kind):
    r, p, d = kind
    table = read(f"r,p,d\n,{p},\n{r},{p},\n{r},{p},{d}\n", fill={"due": "never", "release": "now"})
    assert solve(table).late == [2]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Duration (working days)", "2"),
        ("Workdays", "2"),
        ("Длительность, раб. дн.", "2"),
        ("Duration", "2 business days"),
        ("Duration", "1 wd 7.5 h"),
    ],
)
def test_a_working_day_is_as_long_as_the_hours_make_it(header, cell):
    table = pickle.loads(pickle.dumps(read(f"r;{header};d\n2026-03-16;{cell};2026-03-17")))
    hours = "Mon-Fri 8-12, 12:30-16"
    solution = solve(table, working_hours=hours, strict=True)
    assert solution.jobs[0].processing == 15 * HOUR and not solution.late
    assert check(table, solution, working_hours=hours, strict=True)
    assert "--day-length" in table.warnings[0]
    assert (
        "differ" in solve(table, working_hours="Mon-Thu 8-16; Fri 8-12", strict=False).warnings[0]
    )


@pytest.mark.parametrize("length", ["7.5h", "7,5", 7.5, "7:30", "7h30min", 7.5 * HOUR])
def test_the_length_of_a_day(length):
    content = "r,Duration (days),d\n2026-03-16,2,2026-04-30\n2026-03-16,1w 1d 1h,2026-04-30"
    lengths = [job.processing / HOUR for job in read(content, day_length=length)]
    assert lengths == [15, 46]
    assert "up to 24h" in refusal(content, day_length="30h")


def test_midnight():
    content = "r,p,d\n2026-03-16 00:00,1h,2026-03-16 00:00\n2026-03-16,1h,2026-03-16 24:00"
    assert [job.due.day for job in read(content, midnight="end")] == [17, 17]
    assert [job.due.day for job in read(content, midnight="start")] == [16, 17]
    abroad = "r,p,d\n2026-03-16T08:00Z,1h,2026-03-16T23:00Z"
    assert read(abroad, timezone="Europe/Berlin", midnight="end")[0].due.day == 18
    assert read(content, midnight="end")[0].release == datetime(2026, 3, 16)
