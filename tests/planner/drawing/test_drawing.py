"""Small examples of single steps."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from wu_sched._planner.drawing.chart import undisturbed
from wu_sched._planner.drawing.date_ticks import caption
from wu_sched._planner.drawing.lettering import lacking
from wu_sched._planner.drawing.time_axis import clock, place_span, time_axis
from wu_sched._planner.drawing.time_off import shrunk


def test_names_in_other_scripts():
    assert not lacking("Ворота", ["DejaVu Sans"]) and lacking("门 A", ["DejaVu Sans"]) == {"门"}


def test_shrinking_the_time_off():
    scale = shrunk(np.array([[12.0, 13], [17, 32]]), view=(8, 36))
    assert np.allclose(scale.inverse(scale.forward([9, 20, 35])), [9, 20, 35])


def test_ticks_for_dates_the_caption():
    assert caption(datetime(2026, 5, 11, 8), datetime(2026, 5, 11, 23)) == "Monday 11 May 2026"


def test_the_time_axis_durations():
    assert [clock(8.5), clock(26), clock(-0.25), clock(1 / 120)] == [
        "8:30",
        "26:00",
        "-0:15",
        "0:00:30",
    ]


def test_the_time_axis_choosing_one():
    assert time_axis(10**18).place(10**18 + 5) == 5
    berlin = time_axis(datetime(2027, 3, 27, tzinfo=ZoneInfo("Europe/Berlin")))
    _start, _end = place_span(berlin, ("2027-03-28", "2027-03-29"))


def test_the_picture_of_a_schedule_a_row_for_each_job():
    assert list(undisturbed(1, 4, np.array([[3, 6]]))) == [(1, 3), (6, 8)]
