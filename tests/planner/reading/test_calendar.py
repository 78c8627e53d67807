"""Breaks, working hours, the work done and schedules are read on the axis of the jobs."""

import io
from datetime import datetime, timedelta

import pytest

from wu_sched._jobs import InputError, Job, Piece
from wu_sched._planner.model.values import DAY
from wu_sched._planner.options import Options
from wu_sched._planner.reading.breaks_and_overtime import read_breaks, read_value
from wu_sched._planner.reading.jobs import read_table
from wu_sched._planner.reading.notation.working_hours import read_hours, working_day
from wu_sched._planner.reading.problem import read_problem
from wu_sched._planner.reading.schedules import read_schedule
from wu_sched._planner.wording.sentences import sentence


def test_breaks_between_bare_dates_cover_both_days():
    dated = read_table(
        [Job(datetime(2026, 3, 16, 8), timedelta(hours=3), datetime(2026, 3, 20, 12))], Options()
    )
    repair = io.StringIO("From;To;Reason\n17.03.2026;18.03.2026;Repair")
    assert read_breaks(repair, dated)[0] == [(datetime(2026, 3, 17), datetime(2026, 3, 19))]
    assert read_breaks(["2026-03-17"], dated)[0] == [(datetime(2026, 3, 17), datetime(2026, 3, 18))]
    assert read_value("resolution", "15 min", "processing", dated) == timedelta(minutes=15)
    with pytest.raises(InputError, match="break 0, start: 2 is not a date"):
        read_breaks([(2, 4)], dated)


def test_the_week_is_spelt_out_and_gives_the_length_of_a_day():
    def spelt_out(text):
        return sentence(read_hours(text)[1][0])

    office = "Working hours: Mon-Fri 09:00-17:00 (40 h a week)."
    for text in ["Mon-Fri 9-5", "weekdays 9am to 5pm", "9.00-17.00 M-F", "Пн–Пт с 9 до 17"]:
        assert spelt_out(text) == office, text
    assert working_day(read_hours("Mon-Thu 8-12, 13-17; Fri 8-13")[0]) == (
        timedelta(hours=8),
        False,
    )


def test_work_done_may_be_an_amount_a_share_or_a_yes():
    sheet = {
        "Duration (h)": [4, 4, 4, 4],
        "Due (h)": [8] * 4,
        "Done": [None, "90 min", "25%", "yes"],
    }
    assert [job.processing for job in read_table(sheet, Options()).jobs] == [
        4,
        2.5,
        3,
        0,
    ]


def test_working_hours_set_the_length_of_working_days():
    orders = {"Arrival": ["2026-03-16"], "Working days": [2], "Due": ["2026-03-18"]}
    problem = read_problem(read_table(orders, Options()), Options(working_hours="Mon-Fri 8-16"), [])
    assert problem.jobs[0].processing == 2 * DAY / 3


def test_a_schedule_names_its_jobs_and_marks_them():
    jobs = read_table([Job(0, 3, 8, name="Gate"), Job(1, 2, 2, name="Shelf")], Options())
    theirs = io.StringIO("Task,Begin,Finish,Status\nGate,0,3,on time\nShelf,,,late")
    assert read_schedule(theirs, jobs) == ([Piece(0, 0, 3)], {0: True, 1: False})
    with pytest.raises(InputError, match="'Door' is not the name of a job"):
        read_schedule([("Door", 0, 3)], jobs)
