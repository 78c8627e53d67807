"""The parts of the notation that a table of jobs does not show by itself."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from samples import read, refusal

from wu_sched import read_jobs
from wu_sched._planner.reading.cells import missing
from wu_sched._planner.reading.notation.headers import heading
from wu_sched._planner.reading.notation.working_hours import read_hours


@pytest.mark.parametrize(
    "text", ["1:30", "90 min", "1.5h", "1 ч 30 мин", "1h30", "PT1H30M", "0 days 01:30:00", "1:30 h"]
)
def test_spellings_of_a_duration(text):
    assert read(f"r;p;d\n8:00;{text};17:00")[0].processing == timedelta(minutes=90)


def test_months_are_no_unit():
    assert "is not a number or a duration" in refusal("r;p;d\n8:00;3 months;17:00")


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("9:05", 545), ("2:30 PM", 870), ("12:15 am", 15), ("12pm", 720), ("14h30", 870)],
)
def test_a_clock_reads_the_same_alone_after_a_date_and_in_working_hours(text, minutes):
    length = timedelta(minutes=minutes)
    assert read(f"r;p;d\n{text};1h;23:00")[0].release == length
    assert read(f"r;p;d\n16.03.2026 {text};1h;17.03.2026")[0].release == MIDNIGHT + length
    assert read_hours(f"Mon {text}-23:00")[0][0].start == length


@pytest.mark.parametrize("text", ["25:00", "9:60", "13:00 am", "9:5", "9:301"])
def test_a_time_that_no_clock_shows_is_refused(text):
    assert "line 2" in refusal(f"r;p;d\n2026-03-16 {text};1h;2026-03-20")


MIDNIGHT = datetime(2026, 3, 16)


@pytest.mark.parametrize(
    "text", ["Monday, March 16th, 2026", "16-Mar-2026", "16 марта 2026", "2026 Mar 16"]
)
def test_a_month_by_its_name(text):
    assert read(f"r;p;d\n{text};1h;2026-03-20")[0].release == MIDNIGHT


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-16T14:30+01:00",
        "2026-03-16T19+05:30",
        "20260316T133000Z",
        "16/03/26 1:30 PM UTC",
        "Mon Mar 16 2026 14:30:00 GMT+0100 (Central European Standard Time)",
        "Mon Mar 16 13:30:00 +0000 2026",
        "March 16, 2026 2.30 PM (GMT+1)",
        "March 16, 2026 7.00 PM (GMT+5:30)",
    ],
)
def test_spellings_of_an_offset(text):
    assert read(f"r;p;d\n{text};1h;2026-03-20")[0].release == MIDNIGHT.replace(
        hour=13, minute=30, tzinfo=UTC
    )


def test_moments_of_one_hour_keep_their_own_minutes():
    cells = ["2026-03-16 08:15", "2026-03-16 08:45:30.25", "2026-03-16 08:30 → 9:15"]
    jobs = read_jobs({"r": ["2026-03-16"] * 3, "p": ["1 s"] * 3, "d": cells})
    seconds = [(job.due - MIDNIGHT).total_seconds() for job in jobs]
    assert seconds == [29_700, 31_530.25, 33_300]


def test_a_range_needs_its_arrow():
    assert "line 2" in refusal("r;p;d\n2026-03-16;1h;2026-03-16 to 2026-03-17")


def test_the_last_tick_of_a_day_stays_in_it():
    [job] = read("r;p;d\n2026-03-15;1h;2026-03-15 23:59:59.9999999", strict=True)
    assert job.due == MIDNIGHT - timedelta(microseconds=1)


def test_a_header_is_taken_apart():
    assert heading("Processing Time (min)")[:2] == ("processingtime", 60)
    assert heading("durationInHours")[:2] == ("duration", 3600)
    assert heading("$d_j$")[:2] == ("dj", None)
    assert heading("energy (kWh)").other == heading("kWhDelivered").other == "kwh"
    assert heading("Charging_Time__hh_mm_ss_")[:3] == ("chargingtime", 3600, "")
    assert heading("Deadline (h after arrival)").rest == "after arrival"


def test_a_date_format_reads_what_looks_like_a_number():
    assert read("p,d\n1h,830", date_format="%H%M")[0].due == timedelta(hours=8.5)
    assert read("r,p,d\n20260316,1h,20260316", date_format="%Y%m%d")[0].release == MIDNIGHT


def test_a_day_of_numpy_is_a_bare_date():
    day = np.array(["2026-03-15"], "M8[D]")
    assert read_jobs({"r": day, "p": ["1h"], "d": day})[0].due == MIDNIGHT


def test_a_dash_beside_a_currency_and_a_cell_of_spaces():
    assert read("p;d;w\n1;2;$ -")[0].weight == 0
    assert missing(["0", " ", "N/A", float("nan"), 0]).tolist() == [False, True, True, True, False]
