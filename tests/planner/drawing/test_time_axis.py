"""The time axis of a chart has true labels, and none overprints another."""

import io
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import matplotlib.dates as mdates
import numpy as np
import pytest
from matplotlib.figure import Figure

from wu_sched import Job, solve
from wu_sched._planner.drawing.time_axis import clock, place_span, shrunk, time_axis

HOUR, BERLIN = timedelta(hours=1), ZoneInfo("Europe/Berlin")
SHIFTS = "Mon-Fri 08:00-12:00,12:30-16:30"


def drawn(solution, width=6.4, **options):
    ax = solution.plot(Figure((width, 3), layout="constrained").add_subplot(), **options)
    ax.figure.savefig(io.BytesIO(), format="png")
    return ax


def are_apart(labels):
    return all(a.x1 < b.x0 for a, b in pairwise(label.get_window_extent() for label in labels))


@pytest.mark.parametrize("width", [3, 6.4])
@pytest.mark.parametrize("shrink", [True, False])
@pytest.mark.parametrize("hours", [1, 9, 60, 105, 1500, 9000])
@pytest.mark.parametrize("start", [datetime(2026, 3, 27, 8), datetime(2026, 10, 23, 10)])
def test_dates_are_true_and_apart_also_across_a_clock_change(start, hours, shrink, width):
    start = start.replace(tzinfo=BERLIN)
    solution = solve([Job(start, HOUR / 2, start + hours * HOUR)], working_hours=SHIFTS)
    labels = drawn(solution, width, shrink=shrink).get_xticklabels()
    assert len(labels) >= 2 and are_apart(labels)
    for label in labels:
        moment = mdates.num2date(label.get_position()[0], BERLIN)
        true = {moment.strftime(form) for form in ("%H:%M", "%a %d", "%b", "%Y")}
        assert set(label.get_text().split("\n")) <= true


def test_the_hour_that_the_clocks_skip_has_no_tick():
    one = datetime(2026, 3, 29, 1, tzinfo=BERLIN)
    ax = drawn(solve([Job(one, HOUR, one + 6 * HOUR)]))
    assert [label.get_text() for label in ax.get_xticklabels()][:2] == ["01:00\nSun 29", "03:00"]
    assert ax.xaxis.get_offset_text().get_text() == "Sunday 29 March 2026, Europe/Berlin"


def test_the_ticks_and_the_caption_follow_a_zoom():
    monday = datetime(2026, 5, 11, 8)
    ax = drawn(solve([Job(monday, 50 * HOUR, monday + 1000 * HOUR)], working_hours=SHIFTS))
    assert ax.xaxis.get_offset_text().get_text() == "May 2026 to June 2026"
    ax.set_xlim(monday + 24 * HOUR, monday + 32 * HOUR)
    ax.figure.savefig(io.BytesIO(), format="png")
    assert ax.get_xticklabels()[0].get_text() == "08:00\nTue 12"
    assert ax.xaxis.get_offset_text().get_text() == "Tuesday 12 May 2026"


@pytest.mark.parametrize("unit", [1, HOUR])
def test_numbers_and_durations_do_not_pile_up_in_a_shrunk_break(unit):
    solution = solve([Job(0 * unit, 5 * unit, 100 * unit)], breaks=[(2 * unit, 90 * unit)])
    labels = drawn(solution, shrink=True).get_xticklabels()
    assert len(labels) >= 3 and are_apart(labels)


def test_a_shrunk_scale_can_be_undone():
    scale = shrunk(np.array([[12.0, 13], [17, 32]]), view=(8, 36))
    assert np.allclose(scale.inverse(scale.forward([9, 20, 35])), [9, 20, 35])


def test_durations_read_like_a_clock():
    assert list(map(clock, [8.5, 26, -0.25, 1 / 120])) == ["8:30", "26:00", "-0:15", "0:00:30"]


def test_huge_numbers_stay_apart_and_a_short_day_is_short():
    assert time_axis(10**18).place(10**18 + 5) == 5
    berlin = time_axis(datetime(2027, 3, 27, tzinfo=BERLIN))
    start, end = place_span(berlin, ("2027-03-28", "2027-03-29"))
    assert 24 * (end - start) == pytest.approx(23)


def test_a_view_of_years_has_no_caption_that_its_margins_would_make_false():
    monday = datetime(2026, 5, 11, 8)
    ax = drawn(solve([Job(monday, HOUR, monday + HOUR)]), span=("2020-01-01", "2040-01-01"))
    assert ax.xaxis.get_offset_text().get_text() == ""
