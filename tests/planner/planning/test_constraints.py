"""Breaks, working hours, required jobs and the reasons for late ones."""

import random
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from oracle import assert_valid, best_weight, fits, random_rows

from wu_sched import InputError, Job, check, solve

HOUR = timedelta(hours=1)
FRIDAY = datetime(2026, 3, 27)


def random_breaks(rng):
    """Unsorted, and often overlapping, touching or empty."""
    starts = [rng.randint(-12, 20) for _ in range(rng.randint(1, 5))]
    return [(start, start + rng.randint(0, 4)) for start in starts]


def with_breaks_as_jobs(rows, breaks):
    """The rows, then one for each unit of break, which has to run exactly then."""
    off = {t for start, end in breaks for t in range(start, end)}
    return [*rows, *((t, 1, t + 1, 0) for t in off)]


def best_with_breaks(rows, breaks, required):
    fixed = with_breaks_as_jobs([], breaks)
    subsets = [()]
    for j in range(len(rows)):
        subsets += [(*s, j) for s in subsets if fits(fixed + [rows[i] for i in (*s, j)])]
    allowed = (s for s in subsets if set(required) <= set(s))
    return max((sum(rows[j][3] for j in s) for s in allowed), default=None)


@pytest.mark.parametrize(("has_breaks", "share"), [(True, 0), (False, 0.25), (True, 0.25)])
@pytest.mark.parametrize(
    ("options", "may_end", "must_end"),
    [
        ({}, "optimal", "optimal"),
        ({"time_limit": 0}, "time_limit", "optimal"),  # the engine may finish before it looks
        ({"memory_limit": 1}, "memory_limit", "memory_limit"),
        ({"method": "tables", "time_limit": 0}, "time_limit", "time_limit"),
    ],
)
def test_breaks_and_required_jobs_against_brute_force(
    has_breaks, share, options, may_end, must_end
):
    rng, statuses = random.Random(11), set()
    for _ in range(80):
        rows = random_rows(rng, rng.randint(0, 7), odd=True)
        breaks = random_breaks(rng) if has_breaks else []
        required = [j for j in range(len(rows)) if rng.random() < share]
        jobs = [Job(*row, required=j in required) for j, row in enumerate(rows)]
        best = best_with_breaks(rows, breaks, required)
        if best is None:
            with pytest.raises(InputError, match="required"):
                solve(jobs, breaks=breaks, **options)
            continue
        s = solve(jobs, breaks=breaks, **options)
        assert_valid(rows, s, breaks)
        assert set(required) <= set(s.on_time)
        assert s.lower_bound <= sum(row[3] for row in rows) - best
        assert check(jobs, s.schedule, breaks=breaks).late == s.late
        statuses.add(s.status)
    assert {must_end} <= statuses <= {"optimal", may_end}


def test_a_search_that_runs_out_of_time_keeps_the_breaks_and_the_required_jobs():
    rng = random.Random(0)
    sizes = [rng.randint(10**12, 10**13) for _ in range(80)]
    rows, breaks = [(0, p, sum(sizes) // 2, p) for p in sizes], [(10**13, 3 * 10**13)]
    jobs = [Job(*row, required=j < 5) for j, row in enumerate(rows)]
    s = solve(jobs, breaks=breaks, time_limit=0.2)
    assert_valid(rows, s, breaks)
    assert (s.status, s.on_time[:5]) == ("time_limit", [0, 1, 2, 3, 4])


def test_what_was_assumed_about_the_breaks_is_in_the_notes(tmp_path):
    (tmp_path / "off.csv").write_text("Holidays\nfrom,to\n2026-03-28,2026-03-29\n")
    s = solve([Job(FRIDAY, HOUR, FRIDAY + 99 * HOUR)], breaks=tmp_path / "off.csv")
    assert s.notes == (
        "Breaks: Skipped the text above the table (line 1).",
        "Breaks: An end date with no time of day means the end of that day.",
    )


def test_breaks_rounding_and_late_jobs_together():
    rng = random.Random(12)
    for _ in range(120):
        rows, breaks = random_rows(rng, 6, odd=True), random_breaks(rng)
        jobs = [Job(*row) for row in rows]
        plain = solve(jobs, breaks=breaks, resolution=2)
        assert_valid(rows, plain, breaks)
        assert plain.lower_bound <= sum(row[3] for row in rows) - best_with_breaks(rows, breaks, ())
        full = solve(jobs, breaks=breaks, resolution=2, run_late=True)
        assert full.on_time == plain.on_time
        assert all(end <= rows[j][2] for j, _, end in full.schedule if j in plain.on_time)
        assert {piece.job for piece in full.schedule} == {j for j, r in enumerate(rows) if r[1]}
        assert check(jobs, full, breaks=breaks)


def test_a_job_of_no_length_within_a_break_is_late_only_if_due_before_its_release():
    s = solve([Job(0, 1, 9), Job(3, 0, 4), Job(4, 0, 3)], breaks=[(2, 6)])
    assert s.late == [2] and s.why_late(2).missing == 1


def test_a_piece_is_split_at_each_break():
    s = solve([Job(0, 5, 20)], breaks=[(6, 7), (2, 3), (3, 4), (9, 12)])
    assert s.schedule == [(0, 0, 2), (0, 4, 6), (0, 7, 8)]
    assert s.breaks == [(2, 4), (6, 7), (9, 12)]


def test_breaks_may_be_finer_than_the_jobs():
    assert solve([Job(0, 2, 3)], breaks=[(0.5, 1)]).schedule == [(0, 0, 0.5), (0, 1, 2.5)]


def test_the_error_names_the_overloaded_interval_and_its_jobs():
    rows = {"Far": (20, 1, 30), "Gate": (1, 4, 8), "Rail": (2, 4, 7)}
    with pytest.raises(InputError, match=r"from 1 to 8 .* 7, but 8 is needed for Gate and Rail"):
        solve([Job(*row, name=name, required=True) for name, row in rows.items()])


def test_required_jobs_are_not_blamed_for_rounding():
    with pytest.raises(InputError, match="finer resolution"):
        solve([Job(1, 3, 4, required=True)], resolution=2)


HOURS = {
    "Mon-Fri 08:00-12:00, 13:00-17:00; Sat 9-13": lambda t: (
        t.hour in (8, 9, 10, 11, 13, 14, 15, 16)
        if t.weekday() < 5
        else t.weekday() == 5 and 9 <= t.hour < 13
    ),
    "22:00-06:00": lambda t: not 6 <= t.hour < 22,
    "sat-mon": lambda t: t.weekday() in (5, 6, 0),
    "Friday,Sun 0:00 - 24:00": lambda t: t.weekday() in (4, 6),
}


@pytest.mark.parametrize("zone", [None, ZoneInfo("Europe/Berlin")])
@pytest.mark.parametrize("hours", HOURS)
def test_working_hours_are_the_breaks_that_they_describe(hours, zone):
    origin = FRIDAY.replace(tzinfo=zone and UTC)

    def clock(t):
        return (origin + t * HOUR).astimezone(zone) if zone else origin + t * HOUR

    working = [t for t in range(200) if HOURS[hours](clock(t))]
    rng = random.Random(13)
    for _ in range(12):
        rows = random_rows(rng, 6, horizon=80, longest=12, slack=60)
        jobs = [Job(clock(r), p * HOUR, clock(d), w) for r, p, d, w in rows]
        s = solve(jobs, working_hours=hours, run_late=True)
        cut = [
            (sum(t < r for t in working), p, sum(t < d for t in working), w) for r, p, d, w in rows
        ]
        assert s.on_time_weight == best_weight(cut)
        assert check(jobs, s.schedule, working_hours=hours, run_late=True).late == s.late


def test_working_hours_with_a_holiday_and_no_real_due_date():
    monday = datetime(2026, 3, 30)
    jobs = [Job(FRIDAY + 16 * HOUR, 2 * HOUR, datetime(9999, 1, 1))]
    s = solve(jobs, working_hours="Mon-Fri 8-17", breaks=[(monday, monday + 24 * HOUR)])
    assert s.schedule[1:] == [(0, monday + 32 * HOUR, monday + 33 * HOUR)]


@pytest.mark.parametrize(
    "hours", ["", "8", "25-26", "T 8-9", "Mon 8-9 Tue", "8:60-9", "24-24", (8, 17)]
)
def test_unreadable_working_hours_are_refused(hours):
    with pytest.raises(InputError, match="Write them like"):
        solve([Job(FRIDAY, HOUR, FRIDAY + HOUR)], working_hours=hours)


def test_an_empty_list_of_jobs_goes_with_any_calendar():
    s = solve([], working_hours="8-17", breaks=[(FRIDAY, FRIDAY + HOUR)], resolution="5 min")
    assert (s.status, s.schedule) == ("optimal", [])


def test_working_hours_need_one_wall_clock():
    with pytest.raises(InputError, match="dates"):
        solve([Job(0, 1, 2)], working_hours="8-17")
    release, due = (FRIDAY.replace(tzinfo=timezone(k * HOUR)) for k in (2, 1))
    with pytest.raises(InputError, match="timezone"):
        solve([Job(release, HOUR, due)], working_hours="8-17")


@pytest.mark.parametrize("options", [{}, {"resolution": 3}, {"time_limit": 0, "method": "tables"}])
def test_the_reason_for_a_late_job_is_true_and_tight(options):
    rng = random.Random(14)
    for _ in range(120):
        rows = random_rows(rng, 9, odd=True)
        breaks = random_breaks(rng) if rng.random() < 0.5 else []
        s = solve([Job(*row) for row in rows], breaks=breaks, **options)
        busy = with_breaks_as_jobs([rows[j] for j in s.on_time], breaks)
        for j in s.late:
            (r, p, d, w), why = rows[j], s.why_late(j)
            assert bool(why.missing) != fits([*busy, rows[j]])
            if d < r or not why.missing:
                assert ("before its release" if d < r else "would fit") in str(why)
                continue
            off = sum(why.start <= row[0] < why.end for row in with_breaks_as_jobs([], breaks))
            inside = [i for i in s.on_time if why.start <= rows[i][0] and rows[i][2] <= why.end]
            assert why.start <= r and d <= why.end and set(why.jobs) <= set(inside)
            work = p + sum(rows[i][1] for i in why.jobs)
            assert why.missing == work - (why.end - why.start - off)
            assert ("never" in str(why)) == (not fits(with_breaks_as_jobs([rows[j]], breaks)))
            assert "never" in str(why) or fits([*busy, (r, p - why.missing, d, w)])


def test_why_late_takes_a_name_and_refuses_what_is_not_a_late_job():
    s = solve([Job(0, 4, 5, 2, "Gate"), Job(1, 3, 4, 1, "Rail")])
    assert str(s.why_late("Rail")) == (
        "Rail is late: the interval from 0 to 5 has room for 5, and 4 of that goes to Gate. "
        "It needs 3, so 2 is missing."
    )
    for job in ("Gate", "Post", 0, 2, -1, 1.0, True):
        with pytest.raises(InputError):
            s.why_late(job)


def test_the_reason_lists_every_job_of_a_large_crowd():
    rng, crowds = random.Random(15), 0
    for _ in range(4):
        rows = random_rows(rng, 500, horizon=300, slack=900)
        s = solve([Job(*row) for row in rows])
        for j in s.late[::9]:
            why = s.why_late(j)
            inside = [i for i in s.on_time if why.start <= rows[i][0] and rows[i][2] <= why.end]
            assert why.jobs == inside
            assert why.missing == sum(rows[i][1] for i in [j, *inside]) - (why.end - why.start) > 0
            crowds += len(inside) > 100
    assert crowds > 20
