"""Files as people save them give the jobs of a clean file, or an error that says why not."""

import csv
import gzip
import io
import json
import random
import re
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from samples import notes, read, refusal, workbook

from wu_sched import InputError, Job, read_jobs, solve
from wu_sched._planner.model import jobs as model
from wu_sched._planner.reading.formats import files, workbooks
from wu_sched._planner.reading.notation import headers

SHARED = Path(__file__).parents[4] / "shared" / "files"
JOBS = [Job(0, 3, 8, 5, "Gate"), Job(1, 2, 4, 2, "Shelf"), Job(2, 4, 9, 7, "Stool")]
CLEAN = "name,release,processing,due,weight\nGate,0,3,8,5\nShelf,1,2,4,2\nStool,2,4,9,7\n"
HEADER, BODY = CLEAN.split("\n", 1)
HOUR = timedelta(hours=1)
ROWS = list(csv.reader(io.StringIO(CLEAN)))
RECORDS = list(csv.DictReader(io.StringIO(CLEAN)))


SAME_JOBS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "padded": CLEAN.replace(",", " ,\t"),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "markdown": f"|{HEADER}|\n|--|--|--|--|--|\n|{BODY}".replace(",", "|").replace("\nS", "\n|S"),
    "aligned": CLEAN.replace(",", "   ").replace("release", "Release date r_j"),
    "numpy header": "# " + CLEAN.replace(",", " "),
    "windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "other names": "ORDER,Arrival,Duration,Deadline,Profit ($)\n" + BODY,
    "symbols": "j,$r_j$,p_j,d_j,w_j\n" + BODY,
    "camel case": "jobName,releaseTime,processingTime,dueDate,jobValue\n" + BODY,
    "russian": ("Заказ,Дата поступления,Время выполнения,Срок,Вес\n" + BODY).encode("koi8_r"),
    "title": "Week 12, 2026\n\n" + CLEAN,
    "comments": "# made on 2026-03-16\n" + CLEAN.replace("Shelf", "# rush, 2 of them\nShelf"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "repeated header": CLEAN.replace("Stool", HEADER + "\nStool"),
    "total": CLEAN + "Total:,,9,,14\nPrinted on Monday\n",
    "total in every column": CLEAN + "TOTAL,3,9,21,14\n",
    "total with no label": CLEAN + ",,9,,14\n",
    "total between spaces": CLEAN.replace(",", " ") + "Итого 9 14\n",
    "json lines": "\n".join(json.dumps(row) for row in csv.DictReader(io.StringIO(CLEAN))),
    "json under a key": json.dumps({"week": 12, "jobs": list(csv.DictReader(io.StringIO(CLEAN)))}),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "json under any keys": json.dumps({"n": 3, "result": {"_meta": {}, "_items": RECORDS}}),
    "order book": "Job No.,Order Date,Est. Hours,Promise Date,Order Value\n" + BODY,
    "job log": "job_id,submission_time,execution_time,deadline,weight\n" + BODY,
    "spaces in headers": "Car ID,Plug In Start Time,Charging Duration,Plug In End Time,Value\n"
    + BODY,
    "sections": f"{HEADER}\nWeek 12,,,,\n" + BODY.replace("Stool", "Week 13\nStool"),
    "sections between spaces": f"{HEADER}\nMonday\n{BODY}".replace(",", " "),
    "subtotals": CLEAN.replace("Stool", "Oak total,,5,,7\nStool") + ",,4,,7\nGrand Total,,9,,14",
    "filled down": CLEAN + ",,0,,$0.00\n,,#N/A,03.01.1900,0\n",
    "notes beside": CLEAN.replace("8,5", "8,5,,Rate,85") + ",,,,,,Updated,2026-03-16\n",
    "psql": CLEAN.replace(",", " | ") + "(3 rows)\n",
    "row names": '"name" "r" "p" "d" "w"\n"4" "Gate" 0 3 8 5\n"7" "Shelf" 1 2 4 2\n'
    '"9" "Stool" 2 4 9 7',
    "across": "Exercise 3\n" + "\n".join(map("\t".join, zip(*ROWS, strict=True))),
    "across a sheet": workbook(*zip(*ROWS, strict=True)),
    "xlsx": workbook(["Week 12"], [], *csv.reader(io.StringIO(CLEAN)), ["Total", None, 9]),
}


@pytest.mark.parametrize("content", SAME_JOBS.values(), ids=SAME_JOBS)
def test_saved_forms_give_the_same_jobs(content):
    table = read(content)
    assert table == JOBS and table.warnings == ()


@pytest.mark.parametrize("orient", ["records", "columns", "split", "table"])
def test_json_from_pandas(orient):
    assert read(pd.read_csv(io.StringIO(CLEAN)).to_json(orient=orient)) == JOBS


def test_json_keyed_by_name():
    frame = pd.read_csv(io.StringIO(CLEAN), index_col="name")
    assert read(frame.to_json(orient="index")) == JOBS


def test_paths_open_files_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "jobs.txt"
    path.write_text(CLEAN)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    with path.open() as text:
        assert read_jobs(path) == read_jobs(str(path)) == read_jobs(text) == read_jobs("-") == JOBS
    for unreadable in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="Cannot read"):
            read_jobs(unreadable)


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_in_random_local_styles(seed):
    rng = random.Random(seed)
    point, gap = rng.choice([(".", ","), (",", "."), (",", "\xa0"), (".", "'"), (",", "")])
    rows = [[Decimal(rng.randrange(10**8)) / 100 for _ in range(4)] for _ in range(6)]
    order, file = rng.sample(range(4), 4), io.StringIO()
    writer = csv.writer(file, delimiter=rng.choice(",;\t|"))
    writer.writerow(["rpdw"[i] for i in order])
    style = str.maketrans({".": point, ",": gap})
    writer.writerows([f"{row[i]:,.2f}".translate(style) for i in order] for row in rows)
    content = file.getvalue().encode(rng.choice(["utf-8", "utf-16", "cp1252"]))
    assert read(content) == [Job(*row) for row in rows]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CLEAN + "Total,,9,,14\n", "Skipped the total row (line 5)"),
        (CLEAN.replace("name", "Order") + "Total,3,2,12,4\n", "looks like a total or a comment"),
        (CLEAN.replace("name", "Order") + "Total,3,9,30,14\n", "looks like a total or a comment"),
        (CLEAN + "Total,0,9,9,14\n", "Skipped the total row"),
        (CLEAN.replace("name", "Order") + "# Bench,3,2,12,4\n", "looks like a total or a comment"),
        ("p,d,mass\n1,2,3", "Columns not used: 'mass'."),
        ("p,d,mass\n1,2,3", "No weight column was found"),
        ("p,d,\n1,2,3", "Columns with no header, not used: number 3"),
        ("p,d\n1,2", "all jobs start at 0"),
        ('p,d,w\n1,2,"1,250"', "'1,250' was read as having a thousands mark"),
        ("p (h),d\n1,2", "Times with no unit were taken to be in hours"),
        ("Work,d\n1,46097", "may be a date that has lost its format"),
        ("r,Work,d\n10:00,1:30,02:00", "due before its release"),
        ("r,p,d\n01.02.2026,1:30,03.02.2026", "was read with the day first"),
        ("r,p,d\n2026-02-01,1:30,2026-02-03", "the end of that day"),
        ("r,Work,d\n2026-02-01,1:30,2026-02-03 00:00", "Every due time is 00:00"),
        ("job,p,d\nCafé,1,2".encode("cp1252"), "cp1252. If 'Café' is wrong"),
        ('{"jobs": [{"p": 1, "d": 2}], "breaks": [[0, 1]]}', "Keys not used: 'breaks'"),
    ],
)
def test_assumptions_are_noted(content, expected):
    assert expected in notes(read(content))


@pytest.mark.parametrize(
    ("content", "fragments"),
    [
        ("", ["empty"]),
        (CLEAN.replace("1,2,4", "1,,4"), ["line 3 ('Shelf')", "'processing'", "missing"]),
        (CLEAN.replace("1,2,4", "1,-2,4"), ["line 3", "'-2' is negative"]),
        (CLEAN.replace("1,2,4", "1,NaN,4"), ["line 3", "'NaN'"]),
        (CLEAN.replace("1,2,4", "1,2,5,4"), ["line 3", "6 cells"]),
        (CLEAN.replace("1,2,4", "1,2").replace(",", " "), ["line 3", "4 cells"]),
        (CLEAN.replace("Shelf", '"Shelf'), ["line 3", "quotes"]),
        (CLEAN + "Bench\n", ["line 5", "missing"]),
        (f"{HEADER}\nAcme,,9,,14\n{BODY}", ["line 2 ('Acme')", "--skip-incomplete"]),
        ("p,d,w\n1,2,1½", ["line 2", "'1½' is not a number"]),
        ("<table><tr><td>p</td><td>d</td></tr></table>", ["HTML", "save it as xlsx"]),
        (
            "job,p,Deadline\nGate,1,12\nShelf,1,soon",
            ["the file, line 3 ('Shelf'), column 'Deadline' (due): 'soon' is not a number"],
        ),
        (CLEAN + "#12,,,,\n", ["line 5", "missing"]),
        (CLEAN + "Total Oil,3,2,,4\n", ["line 5", "missing"]),
        ("Bench,3,2,12,4\n" + CLEAN, ["line 1", "above the header"]),
        ('job,p,d\n"two\nlines",1,2\nGate,x,2', ["line 4"]),
        ("p,due,deadline\n1,2,3", ["'due', 'deadline'", "--columns due=due"]),
        ("p,d,d\n1,2,3", ["Rename"]),
        ("p,frist\n1,2", ["for due", "'frist'", "--columns due=frist"]),
        ("0 3 8 5", ["column order", "--columns"]),
        ("p;d\n1.234;9", ["line 2", "1.234 or 1234", '--decimal ","']),
        ("p;d\n1.5;9\n1,5;9\n1,250;9", ["line 4", "--decimal"]),
        ("p,d,w\n1,2,$5\n1,2,€5", ["line 3", "not in $"]),
        ("p,d\n50%,2", ["'50%' is not a number"]),
        ("p,d\n1,1e99999999", ["line 2"]),
        ("p,d,required\n1,2,maybe", ["'maybe' is neither yes nor no"]),
        ("p,d\n1:30,9", ["'1:30' has a unit", "--unit"]),
        ("p (h),d\n1,46097", ["lost its format", "--unit"]),
        ("p (h),d\n1,20260316", ["lost its format"]),
        ("p (h),d\n1,2026-03-16", ["--start"]),
        ("r,p,d\n2026-03-16,2,2026-03-17", ["'2' has no unit", "--unit"]),
        ("r,p,d\n0,2h,2026-03-17", ["'0' is not a date"]),
        ("r,p,d\n03/04/2026,2h,05/04/2026", ["line 2", "'03/04/2026'", "--month-first"]),
        ("r,p,d\n13/04/2026,2h,04/15/2026", ["one order"]),
        ("r,p,d\n2026-02-01,2h,2026-02-30", ["'2026-02-30' is not a date"]),
        ("r,p,d\n2026-02-01,2h,3 March", ["with its year"]),
        ("r,p,d\n2026-02-01,2h,2026-02-02 08.3", ["'2026-02-02 08.3'"]),
        ("r,p,d\n2026-02-01,2h,2 Feb 2026 10:00 - 11:00", ["line 2"]),
        ("p,d\n1,5\n#DIV/0!,#REF!\n2,6", ["line 3", "#DIV/0!"]),
        ("id,p,d\n1,1,5\n,n/a,n/a\n3,2,6", ["line 3", "missing"]),
        ("r,p,d\n2026-02-01,2h,2026-02-02 08:00 CST", ["abbreviation"]),
        ("r,p,d\n2026-02-01,2h,2026-02-02 08:00 CET+1", ["cannot be read safely"]),
        ("r,p,d\n2026-02-01,2h,2 Feb 2026 08:00 EST -5", ["cannot be read safely"]),
        ("r,p,d\n2026-02-01,2h,2026-02-02 08:00-16:30", ["no zone has the offset"]),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], ["cannot be read"]),
        ('{"a": [{"p": 1, "d": 2}], "b": [{"p": 1, "d": 2}]}', ["any of the keys 'a', 'b'"]),
        ("r,p,d\n2026-02-01 08:00,2h,2026-02-02 08:00Z", ["no UTC offset", "--timezone"]),
        ("r,p,d\n2026-02-01,9999999999999 days,2026-02-02", ["out of range"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01", ["not text"]),
        ('[{"p": 1, "d": 2, "d": 3}]', ["'d' appears twice"]),
        ('[{"p": 1, "d": 2},\n{"p": 1]', ["line 2", "not JSON"]),
        ('[{"p": 1, "d": NaN}]', ["job 0", "missing"]),
        ('[{"p": 1, "d": 1e999999}]', ["job 0", "usable size"]),
        (b"PK\x03\x04 and no more", ["damaged"]),
        (b"\xd0\xcf\x11\xe0 the old format", ["Save it again as xlsx"]),
    ],
)
def test_errors_say_where_and_why(content, fragments):
    message = refusal(content)
    assert all(fragment in message for fragment in fragments), message


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("3 0 8 5", {"columns": "p,r,d,w"}),
        ("1\n3 0 8 5", {"columns": ["p", "r", "d", "w"]}),
        ("1 4\n3 0 8 5", {"columns": "p r d w"}),
        ("Week 12\nx;3,0;8;5;", {"columns": "-,p,d,w"}),
        ("Dauer,Frist,Wert\n3,8,5", {"columns": "p,d,w"}),
        ("[[3, 8, 5]]", {"columns": "p,d,w"}),
        ("p,d,Masse_kg\n3,8,5", {"columns": "weight=masse_kg"}),
        ("p;due;deadline;Mass, kg\n3;4;8;5", {"columns": "w=Mass, kg,due=deadline"}),
        ("start,p,d,w\n2,3,8,5", {"columns": {"release": None}}),
        ("p;d;w\n3.000;8;5", {"decimal": "."}),
        ("p,d,w\n180 min,8,5", {"unit": "h"}),
        ("p (min),d (h),w\n180,8,5", {}),
        ("p,d,w\nmin,h,\n180,8,5", {}),
    ],
)
def test_options_settle_doubts(content, options):
    assert read(content, **options) == [Job(0, 3, 8, 5)]


@pytest.mark.parametrize(
    ("content", "options", "fragment"),
    [
        ("2\n3 0 8 5", {"columns": "p,r,d,w"}, "counts the rows, but there are 1"),
        ("7 3 0 8 5", {"columns": "p,r,d,w"}, "there are 5 columns"),
        ("a,3,,5\nb,3,8,5", {"columns": "name,p,d,w"}, "line 1"),
        ("r,p,d\n0,3,8", {"columns": "p,r,d"}, "makes the column 'r' processing"),
        (CLEAN, {"columns": "weight=kg"}, "no column is called 'kg'"),
        (CLEAN, {"columns": "weight=p"}, "no column is called 'p'"),
        (CLEAN, {"ignore": "w"}, "no column is called 'w'"),
        (CLEAN, {"columns": "p,p,d"}, "given twice"),
        (CLEAN, {"columns": "colour=name"}, "not a field"),
        ("p;d\n1.5;9", {"decimal": ","}, "not a number with the decimal mark"),
        ("r,p,d\n13/04/2026,2h,15/04/2026", {"day_first": False}, "is not a date"),
        ("r,p,d\n2026-10-25 02:30,2h,2026-10-26", {"timezone": "Europe/Berlin"}, "clock change"),
        (CLEAN, {"timezone": "Mars/Olympus"}, "unknown"),
        (CLEAN, {"encoding": "rot13"}, "unknown"),
        (b"job,p,d\nA,1,2\n\xff,1,2", {"encoding": "utf-8"}, "line 3: this is not utf-8"),
        (CLEAN, {"unit": "months"}, "unit must be"),
        (CLEAN, {"start": "soon"}, "--start"),
        (CLEAN, {"sheet": "Jobs"}, "not a workbook"),
    ],
)
def test_options_that_do_not_fit_are_refused(content, options, fragment):
    assert fragment in refusal(content, **options)


@pytest.mark.parametrize(
    ("cells", "value"),
    [
        (["1,250", "0,5"], Decimal("1.25")),
        (["1,250", "2.5"], 1250),
        (["1.250", "1.000.000"], 1250),
        (["$1,250"], 1250),
        (["1.250 €"], 1250),
        (["1 250,50 руб."], Decimal("1250.5")),
        (["12,34,567"], 1234567),
        (["1.5E+3"], 1500),
        (["'15"], 15),
        (["１．５"], Decimal("1.5")),
        (["1/3"], Fraction(1, 3)),
        (["2 1/3"], Fraction(7, 3)),
        (["12,5 %"], Decimal("0.125")),
        ([" $ -   ", "$5"], 0),
        (["-", "5"], 0),
        (["0.30000000000000004"], 0.1 + 0.2),
        (["1234567890123.45"], Decimal("1234567890123.45")),
        (["0.30000000000000000001"], Decimal("0.30000000000000000001")),
        ([str(2**70 + 1)], 2**70 + 1),
    ],
)
def test_numbers(cells, value):
    assert read("p;d;w\n" + "".join(f"1;2;{cell}\n" for cell in cells))[0].weight == value


@pytest.mark.parametrize("text", ["-5", "−5", "(5)", "-5,0"])
def test_negative_times(text):
    assert read(f"r;p;d\n{text};1;2")[0].release == -5


@pytest.mark.parametrize(
    ("text", "due"),
    [
        ("2026-03-16T14:30", datetime(2026, 3, 16, 14, 30)),
        ("2026/3/16 9:05", datetime(2026, 3, 16, 9, 5)),
        ("3/16/26 2:30 PM", datetime(2026, 3, 16, 14, 30)),
        ("Mon 16-03-2026, 14:30:15", datetime(2026, 3, 16, 14, 30, 15)),
        ("16-Mar-2026 14:30", datetime(2026, 3, 16, 14, 30)),
        ("2026-03-16 24:00", datetime(2026, 3, 17)),
        ("March 16, 2026", datetime(2026, 3, 17)),
        ("16 мая 2026 г.", datetime(2026, 5, 17)),
        ("2026-03-16 14:30 UTC+3", datetime(2026, 3, 16, 11, 30, tzinfo=UTC)),
        ("16 Mar 2026 14:30 UTC +03:00", datetime(2026, 3, 16, 11, 30, tzinfo=UTC)),
        ("16.03.2026 14:30 +03", datetime(2026, 3, 16, 11, 30, tzinfo=UTC)),
        ("2026-03-16 14:30:00 +0100 CET", datetime(2026, 3, 16, 13, 30, tzinfo=UTC)),
        ("Mon Mar 16 2026 14:30:00 GMT+0100 (Mitte)", datetime(2026, 3, 16, 13, 30, tzinfo=UTC)),
        ("Mon, 16 Mar 2026 14:30:00 GMT", datetime(2026, 3, 16, 14, 30, tzinfo=UTC)),
        ("Mon Mar 16 14:30:00 2026", datetime(2026, 3, 16, 14, 30)),
        ("March 16th, 2026 at 2pm", datetime(2026, 3, 16, 14)),
        ("16/Mar/26 12:05 AM", datetime(2026, 3, 16, 0, 5)),
        ("16.03.2026 14.30", datetime(2026, 3, 16, 14, 30)),
        ("2026-03-16T14", datetime(2026, 3, 16, 14)),
        ("2026-03-16 2:30p", datetime(2026, 3, 16, 14, 30)),
        ("14:30 16.03.2026", datetime(2026, 3, 16, 14, 30)),
        ("20260316T143000", datetime(2026, 3, 16, 14, 30)),
        ("9999-12-31", datetime(9999, 12, 31)),
        ("2026-03-16 14:30:00 -0700", datetime(2026, 3, 16, 21, 30, tzinfo=UTC)),
    ],
)
def test_dates(text, due):
    assert read(f"r;p;d\n2026-01-01;1h;{text}")[0].due == due


@pytest.mark.parametrize(
    ("header", "text", "seconds"),
    [
        ("p", "1:30", 5400),
        ("p", "36:00:05", 129605),
        ("p", "1 day, 0:30:00", 88200),
        ("p", "1,5 ч", 5400),
        ("p", "1h 30m", 5400),
        ("p", "1 1/2 h", 5400),
        ("p", "1-02:00:00", 93600),
        ("Duration (mm:ss)", "1:30", 90),
        ("Duration (min)", "2 h", 7200),
        ("duration_sec", "45", 45),
        ("Hour(s)", "0,25", 900),
        ("Длительность, мин", "20", 1200),
    ],
)
def test_durations(header, text, seconds):
    assert read(f"r;{header};d\n8:00;{text};5:00 pm") == [
        Job(8 * HOUR, timedelta(seconds=seconds), 17 * HOUR)
    ]


def test_one_date_settles_the_order_for_every_column():
    assert read("r,p,d\n03/04/2026,1h,25/04/2026")[0].release == datetime(2026, 4, 3)
    assert read("r,p,d\n03/04/2026,1h,04/25/2026")[0].release == datetime(2026, 3, 4)


def test_a_time_zone_makes_a_night_an_hour_shorter():
    [job] = read("p,d\n1h,2026-03-29 06:00", start="2026-03-29", timezone="Europe/Berlin")
    assert job.due.astimezone(UTC) - job.release.astimezone(UTC) == 5 * HOUR


def test_units_are_converted_exactly():
    assert read("r (h),p (min),d (h)\n0.5,50,2") == [Job(Decimal("0.5"), Fraction(5, 6), 2)]


def test_names_stay_text():
    names = ["007", "=2*3", "#12", "1e5", "NaN", "Total", "2026-03-16", "a,\nb"]
    table = read("job,p,d\n" + "".join(f'"{name}",1,2\n' for name in names))
    assert [job.name for job in table] == names


def test_required():
    table = read("p,d,Must do\n1,2,Yes\n1,2,\n1,2,x\n1,2,FALSE")
    assert [job.required for job in table] == [True, False, True, False]


WESTERN = ["Café", "Größe", "Müller", "Peña", "Åsa Søren", "João", "Città", "A – B’s", "Ø12 m²"]
NAMES = [
    *((name, "cp1252") for name in WESTERN),
    *((name, "cp1251") for name in ["Вал", "Иванов", "ООО Ромашка", "КОРПУС ООО ТЕХНОПРОМ"]),
    *(("Полка для книг", page) for page in ["koi8_r", "cp866"]),
    ("本棚を組み立てる", "cp932"),
    ("Dvořák Šťastný", "cp1250"),
    ("Γρανάζι και άξονας", "cp1253"),
    *(("é €", form) for form in ["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
]


@pytest.mark.parametrize("rows", [0, 30_000])
@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_one_name_shows_the_encoding_wherever_it_stands(name, encoding, rows):
    content = "job,p,d\n" + "Gate,1,2\n" * rows + f"{name},1,2"
    assert files.decode(files.File(content.encode(encoding), "", None))[0] == content


@pytest.mark.parametrize("rows", [1, 200])
@pytest.mark.parametrize(
    ("amount", "encoding"),
    [
        *((text, "cp1252") for text in ["1200 €", "€1200", "£1200", "1\xa0200,00", "1\xa0200 €"]),
        *((text, "cp1251") for text in ["1200 руб.", "1\xa0200,00 р."]),
    ],
)
def test_an_amount_shows_the_encoding(amount, encoding, rows):
    assert read(("p;d;w\n" + f"1;2;{amount}\n" * rows).encode(encoding))[0].weight == 1200


@pytest.mark.parametrize("encoding", ["cp1251", "koi8_r", "cp866", "utf-16-le"])
def test_a_russian_header_over_many_numbers(encoding):
    assert len(read(("Заказ;Часы;Срок;Вес\n" + "A1;2;8;5\n" * 3000).encode(encoding))) == 3000


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_is_always_known(encoding):
    rng = random.Random(encoding)
    for _ in range(300):
        letters = "abc,; 12\n" * rng.randrange(9) + "éЖ€本棚😀\xa0ß"
        text = "job,p,d\n" + "".join(rng.choices(letters, k=rng.randint(1, 60)))
        assert files.decode(files.File(text.encode(encoding), "", None)) == (text, [])


def test_a_wrong_guess_shows_in_the_note_and_the_option_overrides_it():
    content = "job,p,d\nDişli,1,2".encode("cp1254")
    assert "--encoding" in notes(read(content))
    table = read(content, encoding="cp1254")
    assert table[0].name == "Dişli" and "--encoding" not in notes(table)
    assert "--encoding" in notes(read("job,p,d\nЖёлоб,1,2\n".encode() + b"\xff,1,2"))


@pytest.mark.parametrize(
    ("module", "limit", "content", "fragment"),
    [
        (files, "MAX_BYTES", CLEAN, "larger than"),
        (model, "MAX_JOBS", CLEAN, "more than 2 rows"),
        (model, "MAX_JOBS", SAME_JOBS["json lines"], "more than 2 rows"),
        (workbooks, "MAX_UNPACKED", SAME_JOBS["xlsx"], "unpacks to more than"),
    ],
    ids=["bytes", "lines", "objects", "unpacked"],
)
def test_limits(monkeypatch, module, limit, content, fragment):
    monkeypatch.setattr(module, limit, 2)
    assert fragment in refusal(content)


def test_limits_at_their_real_size(tmp_path):
    assert "more than 5,000,000 rows" in refusal("p,d\n" + "1,2\n" * 5_000_001)
    assert "more than 5,000,000 rows" in refusal("[" + "[1,2]," * 5_000_000 + "[1,2]]")
    assert len(read("A title\n" * 99 + "p,d\n1,2\n")) == 1
    assert "at most 99 rows of text" in refusal("A title\n" * 100 + "p,d\n1,2\n")
    assert "16,384 columns" in refusal("p,d" + ",x" * 16_383)
    assert read("p,d" + ",x" * 16_382 + "\n1,2" + ",text" * 16_382) == [Job(0, 1, 2)]
    assert "nested more than 32" in refusal("[" * 100_000)
    assert read('[{"p": 1, "d": 2, "name": "' + "[" * 50 + '"}]')[0].name == "[" * 50
    with (tmp_path / "vast.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 512 MB"):
        read_jobs(tmp_path / "vast.csv")


def test_gzip_is_limited_by_what_it_unpacks_to(monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    assert "larger than" in refusal(gzip.compress(b"p,d\n" + b"1,2\n" * 1000))


@pytest.mark.parametrize("seed", range(10))
def test_a_frame_and_its_csv_give_one_answer(seed):
    rng = random.Random(seed)
    tenths = [[rng.randint(1, 9) * 0.1 for _ in range(3)] for _ in range(12)]
    frame = pd.DataFrame([(r, p, r + p + s, rng.random()) for r, p, s in tenths], columns=[*"rpdw"])
    for text in (frame.to_csv(), frame.to_csv(float_format="%.18e")):
        assert solve(read(text)).late_weight == solve(frame).late_weight


@pytest.mark.parametrize(
    ("content", "due"),
    [
        ("Due date,Due time\n2026-03-16,14:30", datetime(2026, 3, 16, 14, 30)),
        ("End Time,End Date\n2:30 PM,3/16/2026", datetime(2026, 3, 16, 14, 30)),
        ("Deadline,Time\n2026-03-16 00:00:00,14:30", datetime(2026, 3, 16, 14, 30)),
        ("Дата сдачи,Время сдачи\n16.03.2026,14:30", datetime(2026, 3, 16, 14, 30)),
        ("Due date,Due time\n2026-03-16,\n2026-03-16,8:00", datetime(2026, 3, 17)),
        ("Due date,Due time\n2026-03-16,24:00", datetime(2026, 3, 17)),
    ],
)
def test_a_date_and_its_time_in_two_columns(content, due):
    table = read(content, set="processing=1 h", start="2026-03-01")
    assert table[0].due == due and table.warnings == ()


def test_rows_that_wait_to_be_filled_in():
    table = read("Order,p,d\nWO-8,1,2\nWO-9,1,3\nWO-10,,\nWO-11,0,\n")
    assert table.rows == (2, 3) and "lines 4, 5" in notes(table) and not table.warnings
    assert "line 3" in refusal("Order,p,d\nWO-8,1,2\nWO-9,,\nWO-10,1,3")
    assert "'Bench'" in read(CLEAN.replace("Stool", "Bench\nStool")).warnings[0]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Service,1,5\nDelivery,2,6", {"columns": "name,p,d"}),
        ("Service,Delivery,1,5\nB,x,2,6", {"columns": "name,-,p,d"}),
        ("% columns: p d\n1 5\n2 6", {"columns": "p,d"}),
        ("p,d,Type,Status,Mode\n1,5,Repair,Open,Pickup\n2,6,Charge,Queued,Shipping", {}),
        ("p,d,Order date\n1,5,20260316\n2,6,20260317", {}),
        ("p,d,created_at\n1,5,1773648000\n2,6,1773648000", {}),
        ("p,d,created_by,Ordered\n1,5,17,200\n2,6,3,300", {}),
        ('{"p": [1, 2], "d": [5, 6], "summary": "x"}', {}),
    ],
)
def test_words_that_only_look_like_headers(content, options):
    table = read(content, strict=True, **options)
    assert [(job.release, job.processing, job.due) for job in table] == [(0, 1, 5), (0, 2, 6)]


def test_jobs_that_only_look_like_totals():
    assert len(read("name,p,d\n,1,8\n,2,8\n,3,8")) == 3
    assert len(read("name,p,d\nA,1,5\n,1,\nB,2,6", fill="due=never")) == 3
    assert len(read("name,p,d\nA,1:00,5:00\nTotal Energies,4:00,", fill="due=never")) == 2


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%a %b %d %X %Y"]
)
def test_long_columns_of_dates(form):
    rng = random.Random(form)
    dues = [
        datetime(2026, 3, 11) + timedelta(seconds=rng.randrange(4 * 86400)) for _ in range(2500)
    ]
    lines = [f"1h;{due:{form}}" for due in dues]
    assert [job.due for job in read("\n".join(["p;d", *lines]), start="2026-03-01")] == dues
    assert "line 2502" in refusal("\n".join(["p;d", *lines, "1h;soon"]), start="2026-03-01")


def test_time_stamps_keep_their_microseconds():
    assert not solve(read("r,p,d\n1773648000.126456,0.004,1773648000.130456")).late


def test_a_header_may_name_utc():
    table = read("r (UTC),p,d\n2026-03-16 08:00,1h,2026-03-17", timezone="Asia/Tokyo")
    assert table[0].release == datetime(2026, 3, 16, 8, tzinfo=UTC)


def test_a_guessed_release_gives_way_to_what_worked_without_it():
    orders = "Order date,Hours,Due\n2026-03-02,1,2026-03-20"
    assert read(orders)[0].release == datetime(2026, 3, 2)
    assert read(orders, start="2026-03-16", strict=True)[0].release == datetime(2026, 3, 16)
    assert read("Order date,p,d\n2026-03-02,1,5", strict=True) == [Job(0, 1, 5)]


def test_a_fault_far_down_a_long_file_is_found():
    lines = ["p,d", *(f"{i},{2 * i}" for i in range(3000))]
    assert read("\n".join(lines))[-1] == Job(0, 2999, 5998)
    assert "line 3002" in refusal("\n".join([*lines, "1,x"]))


def test_damaged_files_never_crash():
    rng, outcomes = random.Random(1), set()
    dated = "job;r;p (h);d;w\nA;16.03.2026 8:00;1:30;Mar 17, 2026;$1,200.5\nTotal;;1;;2"
    samples = [s.encode() if isinstance(s, str) else s for s in [*SAME_JOBS.values(), dated]]
    for _ in range(1000):
        data = bytearray(rng.choice([*samples, *[samples[-1]] * 8]))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = rng.choices(b'\0\n\t ",.;:-/[]{}#09e\xff', k=2)
        try:
            outcomes.add(type(read(bytes(data))[:]))
        except InputError as error:
            outcomes.add(type(error))
    assert outcomes == {list, InputError}


def test_a_clean_file_loads_no_heavy_library():
    code = "import sys, wu_sched; wu_sched.read_jobs('-'); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], input=CLEAN, capture_output=True, text=True)
    loaded = set(run.stdout.split())
    assert "numpy" in loaded
    assert not loaded & {"openpyxl", "xlrd", "pandas", "polars", "numba"}


def test_the_examples_in_the_manual():
    page = (Path(__file__).parents[3] / "docs" / "formats.md").read_text("utf-8")
    spellings = re.findall(r"`(.*?)`", page.split("## Numbers")[1].split("same number")[0])
    assert {read(f"p;d\n1;{text}")[0].due for text in spellings} == {1234.5}
    for field, usual in re.findall(r"(?m)^\| `(\w+)` \| ([^|]*\|[^|]*)\|[^|\n]*\|$", page):
        names = filter(None, map(str.strip, re.split("[,|]", usual)))
        assert {headers.JOBS.meaning(header)[0] for header in names} == {field}


def shared(name, **options):
    if not SHARED.is_dir():
        pytest.skip("the sample files are not beside the repository")
    return read_jobs(SHARED / name, **options)


@pytest.mark.parametrize(
    ("name", "options", "late_weight", "note"),
    [
        ("clean.csv", {}, 7, ""),
        ("textbook.txt", {}, 7, ""),
        ("russian-cp1251.csv", {}, 7, "cp1251"),
        ("decimal-comma.csv", {}, 7, ""),
        ("title-and-total.tsv", {}, 7000, "Skipped the total row"),
        ("clock-times.csv", {}, 7, ""),
        ("clock-change.csv", {}, 3, ""),
        ("no-release-no-weight.csv", {}, 1, "each job counts 1"),
        ("count-then-rows.txt", {"columns": "p,r,d,w"}, 7, ""),
        ("formula-names.csv", {}, 7, ""),
        ("ambiguous-dates.csv", {"day_first": True}, 2, ""),
        ("unknown-weight-column.csv", {}, 2, "not used: 'gewicht_kg'"),
        ("unknown-weight-column.csv", {"columns": "weight=gewicht_kg"}, 7, ""),
    ],
)
def test_sample_files(name, options, late_weight, note):
    table = shared(name, **options)
    assert solve(table).late_weight == late_weight and note in notes(table)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("count-then-rows.txt", "column order"),
        ("ambiguous-dates.csv", "day and month"),
        ("empty-cell.csv", "line 3.*processing"),
    ],
)
def test_sample_files_that_are_refused(name, pattern):
    with pytest.raises(InputError, match=pattern):
        shared(name)


def test_a_long_cell_is_read_and_the_limit_of_the_program_is_left_alone():
    limit = csv.field_size_limit()
    name = "x" * (limit + 1)
    assert read_jobs(io.StringIO(f"name,p,d\n{name},1,2"))[0].name == name
    assert csv.field_size_limit() == limit
