"""Jobs, breaks and schedules that are held in Python objects."""

import io
import math
import pickle
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from wu_sched import InputError, Job, Piece, read_jobs
from wu_sched._planner.api.read_jobs import JobTable, as_read
from wu_sched._planner.options import checked
from wu_sched._planner.reading.breaks_and_overtime import read_breaks, read_value
from wu_sched._planner.reading.schedules import read_schedule

COLUMNS = {"release": [0, 1], "processing": [3, 2], "due": [8, 4], "weight": [5, 2]}
JOBS = [Job(0, 3, 8, 5), Job(1, 2, 4, 2)]
MORNING, HOUR = datetime(2026, 3, 16, 8), timedelta(hours=1)
DATED = {"release": [MORNING], "processing": [2 * HOUR], "due": [MORNING + 5 * HOUR]}

FORMS = {
    "jobs": JOBS,
    "iterator": iter(JOBS),
    "lists": COLUMNS,
    "records": pd.DataFrame(COLUMNS).to_dict("records"),
    "jobs and records": [Job(0, 3, 8, 5), {name: cells[1] for name, cells in COLUMNS.items()}],
    "named tuples": list(pd.DataFrame(COLUMNS).itertuples(index=False)),
    "structured array": pd.DataFrame(COLUMNS).to_records(index=False),
    "pandas": pd.DataFrame(COLUMNS, index=[7, 3]),
    "nullable": pd.DataFrame(COLUMNS, dtype="Int64"),
    "categories": pd.DataFrame(COLUMNS, dtype="category"),
    "text": pd.DataFrame(COLUMNS).astype(str),
    "arrow": pa.table(COLUMNS),
    "arrow in pandas": pd.DataFrame(COLUMNS, dtype="int64[pyarrow]"),
    "an index that is a column": pd.DataFrame(COLUMNS).set_index("due", drop=False),
    "columns of dicts": pd.DataFrame(COLUMNS).to_dict(),
    "polars": pl.DataFrame(COLUMNS),
    "lazy polars": pl.LazyFrame(COLUMNS),
} | {
    dtype: {name: np.array(cells, dtype) for name, cells in COLUMNS.items()}
    for dtype in ("int8", "int64", "uint64", "float32", "object")
}


def as_table(jobs, **options):
    return JobTable(as_read(jobs, checked(options)))


def for_reader(jobs, **options):
    return as_read(jobs, checked(options)).for_reader()


@pytest.mark.parametrize("jobs", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_jobs(jobs):
    assert as_table(jobs) == JOBS


def test_rows_need_an_order():
    rows = np.array([[3, 0, 8, 5], [2, 1, 4, 2]])
    assert as_table(rows, columns="p,r,d,w") == read_jobs(rows.tolist(), columns="p,r,d,w") == JOBS


@pytest.mark.parametrize("jobs", [[], {}, {"p": [], "d": []}, pd.DataFrame(COLUMNS)[:0]])
def test_no_jobs(jobs):
    assert as_table(jobs) == []


def test_the_table_is_a_sequence_that_pickles_and_owns_its_data():
    arrays = {name: np.array(cells) for name, cells in COLUMNS.items()}
    quick, general = as_table(arrays), read_jobs(arrays | {"name": [None, None]})
    arrays["due"][:] = 0
    for table in (quick, general, pickle.loads(pickle.dumps(general))):
        assert (table[-1], table[:1], table + JOBS) == (JOBS[1], JOBS[:1], JOBS * 2)
        assert type(table[0].due) is int
    with pytest.raises(IndexError):
        quick[2]


def test_a_ready_table_does_not_ignore_options():
    table = as_table(COLUMNS, unit="h")
    assert as_read(table) is as_read(table, checked({"unit": "h"}))
    with pytest.raises(InputError, match="give unit to read_jobs"):
        as_table(table, unit="min")


@pytest.mark.parametrize(
    "named",
    [
        pd.DataFrame(COLUMNS, index=["007", "d"]),
        pd.DataFrame(COLUMNS, index=pd.Index(["007", "d"], dtype=pd.ArrowDtype(pa.string()))),
        pd.DataFrame(COLUMNS, index=["007", "d"]).to_dict("index"),
        dict(zip(["007", "d"], JOBS, strict=True)),
    ],
)
def test_jobs_by_name(named):
    assert as_table(named) == [Job(0, 3, 8, 5, "007"), Job(1, 2, 4, 2, "d")]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (np.array([0.1, 1], np.float32), 0.1),
        (pl.Series([0.1, 1], dtype=pl.Float32), 0.1),
        (pd.Series([0.1, 1], dtype="float32[pyarrow]"), 0.1),
        (pa.array([0.1, 1], pa.float32()), 0.1),
        ([np.float32(0.1), 1], 0.1),
        ([2**60 + 1, 0.5], 2**60 + 1),
        ([2**63 + 1, -1], 2**63 + 1),
        (np.array([2**63 + 1, 0], np.uint64), 2**63 + 1),
        (pd.Series([2**60 + 1, 0], dtype="Int64"), 2**60 + 1),
        ([Fraction(1, 3), Decimal("0.1")], Fraction(1, 3)),
    ],
)
def test_numbers_arrive_unchanged(cells, first):
    assert as_table(COLUMNS | {"due": cells})[0].due == first


@pytest.mark.parametrize(
    "jobs",
    [
        pd.DataFrame(DATED),
        pl.DataFrame(DATED),
        pa.table(DATED),
        {name: pd.Series(cells).to_numpy() for name, cells in DATED.items()},
        {"r": np.array([MORNING], "M8[ns]"), "p": np.array([120], "m8[m]"), "d": DATED["due"]},
        {"r": ["2026-03-16 08:00"], "p (h)": [2.0], "d": DATED["due"]},
    ],
)
def test_clock_times_become_the_standard_types(jobs):
    [job] = as_table(jobs)
    assert job == Job(MORNING, 2 * HOUR, MORNING + 5 * HOUR)
    assert (type(job.release), type(job.processing)) == (datetime, timedelta)


def test_frames_keep_their_zone_and_a_bare_date_takes_it():
    release = MORNING.replace(tzinfo=ZoneInfo("Asia/Tokyo"))
    for make in (pd.DataFrame, pl.DataFrame):
        [job] = as_table(make(DATED | {"release": [release], "due": [date(2026, 3, 16)]}))
        assert (job.release, job.due) == (release, datetime(2026, 3, 16, 15, tzinfo=UTC))


@pytest.mark.parametrize(
    ("change", "pattern"),
    [
        ({"processing": [3, -2]}, "job 1, processing: -2 is negative"),
        ({"weight": np.array([-5, 2])}, "job 0, weight: -5 is negative"),
        ({"due": [8, None]}, "job 1, due: the value is missing"),
        ({"due": np.array([8, math.nan])}, "job 1, due: nan"),
        ({"due": [8, Decimal("sNaN")]}, "job 1, due"),
        ({"due": [8, math.inf]}, "job 1, due: inf is not a finite"),
        ({"due": pd.Series([8, None], dtype="Int64")}, "job 1, due.*missing"),
        ({"due": pl.Series([8, None])}, "job 1, due.*missing"),
        ({"due": np.ma.array([8, 4], mask=[0, 1])}, "job 1, due.*missing"),
        ({"due": pd.Series([MORNING, pd.NaT])}, "job 1, due.*missing"),
        ({"due": np.array(["2026-03", "2026-04"], "M8[M]")}, "job 0, due"),
        ({"weight": [5, True]}, "job 1, weight: True is not a number"),
        ({"weight": np.array([True, False])}, "job 0, weight"),
        ({"weight": [5, 2j]}, "job 1, weight"),
        ({"weight": [5, [2]]}, "job 1, weight"),
        ({"weight": [5, HOUR]}, "job 1, weight"),
        ({"processing": [3, MORNING]}, "job 1, processing"),
        ({"processing": [HOUR, HOUR]}, "job 0, processing.*has a unit"),
        ({"required": [True, 2]}, "job 1, required"),
        ({"due": [8]}, "due must be a list.*unequal length"),
        ({"due": 8}, "due must be a list"),
        ({"due": np.zeros((2, 2), int)}, "due must be a list"),
    ],
)
def test_bad_values_name_the_job_and_field(change, pattern):
    with pytest.raises(InputError, match=pattern):
        as_table(COLUMNS | change)


@pytest.mark.parametrize(
    ("jobs", "pattern"),
    [
        ("jobs.csv", "Cannot read 'jobs.csv'"),
        (None, "expected a list of jobs"),
        ([1, 2], "job 0: 1 is not a job"),
        ([JOBS[0], None], "job 1: None is not a job"),
        ([(0, 3, 8)], "column order"),
        ([{"p": 1, "d": 2}, {"p": 1}], r"job 1, d \(due\): the value is missing"),
        ([Job(0, -1, 2, name="Gate")], r"job 0 \('Gate'\), processing"),
    ],
)
def test_things_that_are_not_jobs(jobs, pattern):
    with pytest.raises(InputError, match=pattern):
        as_table(jobs)


@pytest.mark.parametrize(
    "breaks",
    [
        [(2, 3)],
        np.array([[2, 3]]),
        [{"from": 2, "to": 3}],
        {"start": np.array([2]), "end": np.array([3])},
        pd.DataFrame({"Start": [2], "End": [3], "Why": ["lunch"]}),
        io.StringIO("2 3"),
        io.StringIO("2,0;3,0"),
        io.StringIO("End,Start\n3,2"),
        io.StringIO("start (min),end (min)\n120,180"),
        io.StringIO('{"breaks": [[2, 3]]}'),
    ],
)
def test_breaks_in_any_form(breaks):
    assert read_breaks(breaks, for_reader(COLUMNS, unit="h"))[0] == [(2, 3)]


@pytest.mark.parametrize(
    "holidays",
    [
        [date(2026, 3, 17), "19 March 2026"],
        pd.to_datetime(["2026-03-17", "2026-03-19"]),
        pd.DataFrame({"Holiday": ["Fair", "Feast"], "Date": ["2026-03-17", "2026-03-19"]}),
        {date(2026, 3, 17): "Fair", date(2026, 3, 19): "Feast"},
        "2026-03-17\n2026-03-19",
        "March 17, 2026\nMarch 19, 2026",
        "17.03.2026;Fair\n19.03.2026;Feast",
        "Праздники\n17 марта 2026\n19 марта 2026",
        "No,Holiday,Date\n1,Fair,2026-03-17\n2,Feast,2026-03-19",
        "start,end\n2026-03-17,\n2026-03-19,2026-03-19",
        '["2026-03-17", "2026-03-19"]',
        '{"holidays": ["2026-03-17", "2026-03-19"]}',
    ],
)
def test_holidays_are_single_dates(holidays):
    source = io.StringIO(holidays) if isinstance(holidays, str) else holidays
    days = [(datetime(2026, 3, day), datetime(2026, 3, day + 1)) for day in (17, 19)]
    assert read_breaks(source, for_reader(DATED))[0] == days


def test_breaks_whose_times_share_a_date():
    source = io.StringIO("Date,From,To\n2026-03-16,8:00,9:00")
    assert read_breaks(source, for_reader(DATED))[0] == [(MORNING, MORNING + HOUR)]


def test_breaks_follow_the_jobs_unless_they_have_evidence_of_their_own():
    table = for_reader(DATED | {"due": ["25/04/2026"]}, timezone="UTC")
    april, may = (datetime(2026, month, 3, tzinfo=UTC) for month in (4, 5))
    assert read_breaks([("03/04/2026", "03/04/2026")], table)[0] == [(april, april + 24 * HOUR)]
    assert read_breaks([("05/03/2026", "05/13/2026")], table)[0][0][0] == may


@pytest.mark.parametrize(
    ("jobs", "breaks", "pattern"),
    [
        (COLUMNS, [(3, 2)], "break 0, end: 2 is before the start"),
        (COLUMNS, [(1, 2, 3)], "the columns must be 'start', 'end'"),
        (COLUMNS, [(MORNING, MORNING)], "plain numbers"),
        (COLUMNS, io.StringIO("a,b\n1,2"), "headed 'start', 'end'"),
        (DATED, [MORNING, MORNING + HOUR], "is not a break"),
        (DATED, io.StringIO("Date,Hours\n2026-03-17,4"), "headed 'start', 'end'"),
        (DATED, [(MORNING.replace(tzinfo=UTC), MORNING)], "has a UTC offset"),
    ],
)
def test_bad_breaks(jobs, breaks, pattern):
    with pytest.raises(InputError, match=pattern):
        read_breaks(breaks, for_reader(jobs))


def test_lengths():
    assert read_value("resolution", "0.5", "processing", for_reader(COLUMNS)) == Decimal("0.5")
    assert read_value(
        "resolution", "15 min", "processing", for_reader(COLUMNS, unit="h")
    ) == Fraction(1, 4)
    with pytest.raises(InputError, match=r"resolution.*has no unit"):
        read_value("resolution", 15, "processing", for_reader(DATED))


@pytest.mark.parametrize(
    "schedule",
    [
        [Piece(1, 1, 3)],
        [("0", 1, 3)],
        io.StringIO("job,start,end\n0,1,3"),
        io.StringIO("position,name,start,end\n1,x,1,3"),
        io.StringIO('{"schedule": [{"job": 1, "start": 1, "end": 3}]}'),
    ],
)
def test_text_names_a_job_and_an_integer_counts(schedule):
    table = for_reader(COLUMNS | {"name": ["1", "0"]})
    assert read_schedule(schedule, table) == ([Piece(1, 1, 3)], {})


def test_marks_of_a_schedule():
    table, marks = for_reader(COLUMNS), {0: False, 1: True}
    rows = io.StringIO("job,status,start,end\n0,late,,\n1,on time,1,3")
    assert read_schedule(rows, table) == ([Piece(1, 1, 3)], marks)
    assert read_schedule({"schedule": [], "on_time": [1], "late": [0]}, table) == ([], marks)


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("position,start,end\n2,1,3", "line 2.*not the position"),
        ("job,start,end\nGate,1,3", "several jobs"),
        ("position,start,end\n0,1,", "'end': the value is missing"),
        ("position,start,end,status\n0,1,2,late\n0,2,3,on time", "both on time and late"),
        ("start,end\n1,3", "which job"),
    ],
)
def test_bad_schedules(text, pattern):
    with pytest.raises(InputError, match=pattern):
        read_schedule(io.StringIO(text), for_reader(COLUMNS | {"name": ["Gate", "Gate"]}))


@pytest.mark.parametrize(
    "job",
    [
        Job(0, 2**70, 2**71, np.int64(3), "Gate", True),
        Job(-0.5, np.float64(1.5), 8, 0.1 + 0.2),
        Job(Fraction(1, 3), Decimal("1.50"), 4.0, Decimal(2)),
        Job(MORNING, HOUR, MORNING + HOUR),
        Job(-HOUR, 0 * HOUR, 8 * HOUR),
    ],
)
def test_the_short_way_gives_the_jobs_that_the_reader_would(job):
    short, long = as_read([job, job]), read_jobs([job, job])
    assert short.table is None and repr(list(short.jobs)) == repr(list(long)) and not long.notes
