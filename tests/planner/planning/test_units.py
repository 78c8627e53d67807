"""Decimals, floats, clock times and rounding."""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from oracle import assert_schedule, assert_valid, best_weight, random_rows

from wu_sched import InputError, Job, check, solve
from wu_sched._planner.time.grid import number_grid

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = timedelta(hours=1)


def jobs_of(rows):
    return [Job(*row) for row in rows]


@pytest.mark.parametrize("unit", [1, Decimal("0.01"), Fraction(1, 7), Decimal("1E-25")])
def test_exact_numbers_are_solved_exactly_and_keep_their_type(unit):
    rng = random.Random(1)
    for _ in range(40):
        rows = [tuple(x * unit for x in row) for row in random_rows(rng, 7, odd=True)]
        s = solve(jobs_of(rows))
        assert_valid(rows, s)
        assert (s.status, s.on_time_weight, s.rounded) == ("optimal", best_weight(rows), False)
        values = [s.late_weight, s.lower_bound, *(piece.end for piece in s.schedule)]
        assert {type(value) for value in values} == {type(unit)}


def test_noisy_floats_give_the_answer_of_the_decimals_they_stand_for():
    rng = random.Random(2)
    for _ in range(60):
        rows = random_rows(rng, 7, odd=True)
        jobs = jobs_of([[x * 0.1 for x in row] for row in rows])
        s = solve(jobs)
        assert (s.status, s.on_time_weight) == ("optimal", best_weight(rows) / 10)
        assert check(jobs, s)


def test_a_tenth_and_two_tenths_fit_by_three_tenths():
    s = solve({"release": [0, 0], "processing": [0.1, 0.2], "due": [0.3, 0.3]})
    assert (s.late, s.schedule[-1].end, s.resolution) == ([], 0.3, 0.1)
    assert solve([Job(0, 0.1, 0.3), Job(0, 0.2, 0.3)]).late == []


@pytest.mark.parametrize("powers", [(0, 1), (-8, 8), (-320, 300)])
def test_a_column_of_floats_is_read_to_twelve_digits(powers):
    rng = random.Random(3)
    values = [rng.uniform(-1, 1) * 10.0 ** rng.randint(*powers) for _ in range(300)]
    values = [value for value in values if abs(value) > 1e-307 and not 1e11 < abs(value) < 1e16]
    grid, (ticks,) = number_grid([np.array(values)])
    assert [Fraction(t, grid.per_unit) for t in ticks.tolist()] == [
        Fraction(f"{value:.12g}") for value in values
    ]


def test_whole_floats_keep_all_their_digits():
    start = 1_700_000_000_000_001.0
    s = solve([Job(start, 2.0, start + 3), Job(start, 2.0, start + 3)])
    assert len(s.late) == 1 and s.schedule[0].start == start


def test_floats_too_spread_for_a_grid_are_rounded_safely():
    rng = random.Random(4)
    for _ in range(20):
        rows = [[x + rng.random() for x in row] for row in random_rows(rng, 6)]
        rows.append([rng.random() * 1e-9, 1.0, 4.0, rng.random() * 1e-12])
        s = solve(jobs_of(rows))
        assert s.rounded and 0 < s.resolution < 1e-12 and "rounded" in str(s)
        assert (s.status, s.lower_bound) == ("optimal", s.late_weight)
        assert s.on_time_weight == pytest.approx(best_weight(rows), rel=1e-10)
        assert check(jobs_of(rows), s)


def test_fractions_without_a_small_common_denominator():
    rng = random.Random(5)
    for _ in range(20):
        rows = [
            tuple(x + Fraction(1, rng.randint(10**5, 10**6)) for x in row)
            for row in random_rows(rng, 6)
        ]
        s = solve(jobs_of(rows))
        assert_valid(rows, s)
        assert s.rounded and s.lower_bound <= sum(row[3] for row in rows) - best_weight(rows)


def test_a_distant_due_date_does_not_coarsen_the_grid():
    s = solve([Job(0, 0.1, 0.3), Job(0, 0.2, 0.3), Job(0, 5.0, 1e300)])
    assert (s.status, s.late, s.rounded) == ("optimal", [], False)


def test_a_coarse_resolution_keeps_the_schedule_valid_and_the_claims_true():
    rng, statuses = random.Random(6), set()
    for _ in range(200):
        rows, step = random_rows(rng, 7, odd=True), rng.choice([2, 3, Fraction(3, 2)])
        s = solve(jobs_of(rows), resolution=step)
        assert_valid(rows, s)
        assert s.resolution == step
        assert s.lower_bound <= sum(row[3] for row in rows) - best_weight(rows)
        statuses.add(s.status)
    assert statuses == {"optimal", "rounded"}


@pytest.mark.parametrize("resolution", [0, -1, float("nan"), "soon", HOUR])
def test_a_bad_resolution_is_refused(resolution):
    with pytest.raises(InputError, match="resolution"):
        solve([Job(0, 1, 2)], resolution=resolution)


@pytest.mark.parametrize("field", ["release", "processing", "due", "weight"])
def test_whole_numbers_too_large_to_be_exact_are_refused(field):
    big = {"release": 0, "processing": 1, "due": 2, "name": "Huge", field: 2**63}
    with pytest.raises(InputError, match=f"Huge.*{field} is too large"):
        solve([Job(0, 1, 2), Job(**big)])


def test_weights_whose_sum_would_overflow_are_refused():
    with pytest.raises(InputError, match="add up"):
        solve([Job(0, 1, 1, 2**61)] * 8)
    with pytest.raises(InputError, match="add up"):
        solve([Job(0, 1, 1, 1e308)] * 2)


def test_late_jobs_cannot_run_past_the_calendar():
    with pytest.raises(InputError, match="9999"):
        solve([Job(datetime(2026, 1, 1), 10**8 * HOUR, datetime(2026, 1, 2))], run_late=True)


def test_the_largest_numbers_do_not_overflow_with_breaks_and_late_jobs():
    top = 2**61
    jobs = [Job(-top, top, top, weight) for weight in range(1, 7)]
    s = solve(jobs, breaks=[(-5, 5), (top, 2**70)], run_late=True)
    assert s.on_time == [5] and s.schedule[-1].end == 2**70 + 4 * top + 10
    assert s.why_late(0).missing == 10 and check(jobs, s)


@pytest.mark.parametrize("zone", [None, UTC, BERLIN])
@pytest.mark.parametrize("day", [datetime(2026, 3, 28, 20), datetime(2026, 10, 24, 20)])
def test_clock_times_across_a_clock_change(zone, day):
    origin = day.replace(tzinfo=zone and UTC)

    def clock(hours):
        return (origin + hours * HOUR).astimezone(zone) if zone else origin + hours * HOUR

    rng = random.Random(7)
    for _ in range(25):
        rows = random_rows(rng, 6, odd=True)
        s = solve([Job(clock(r), p * HOUR, clock(d), w) for r, p, d, w in rows])
        assert s.on_time_weight == best_weight(rows)
        assert all(piece.start.tzinfo is zone for piece in s.schedule)
        pieces = [(j, (a - origin) / HOUR, (b - origin) / HOUR) for j, a, b in s.schedule]
        assert_schedule(rows, s.on_time, pieces)


def test_a_timezone_gives_naive_times_their_true_lengths():
    jobs = [Job(datetime(2026, 3, 29, 1), 3 * HOUR, datetime(2026, 3, 29, 4))]
    assert solve(jobs).late == []
    assert solve(jobs, timezone="Europe/Berlin").why_late(0).missing == HOUR


@pytest.mark.parametrize("length", ["1 h", "100 h 30 min", "20 min", "2 h 0.000001 s", "10 s"])
def test_sentences_give_lengths_with_units(length):
    start = datetime(2026, 3, 2)
    late = Job(start, length, start)
    assert f"needs {length}" in str(solve([late]).why_late(0))
    with pytest.raises(InputError, match=f"room for 0 min, but {length} is needed"):
        solve([Job(start, length, start, required=True)])


def test_a_whole_float_keeps_its_digits_in_another_unit():
    jobs = {"release (ms)": [1773648000123.0], "processing (s)": [1], "due (s)": [1773648002]}
    assert solve(jobs).schedule[0].start == Fraction("1773648000.123")


def test_the_summary_says_which_of_several_offsets_the_schedule_uses():
    s = solve([Job("2026-03-29 01:00+01:00", "90 min", "2026-03-29 04:00+02:00")])
    assert s.schedule[0].end.isoformat() == "2026-03-29T02:30:00+01:00" and "UTC+01:00" in str(s)


def test_durations_as_times_and_as_resolution():
    s = solve([Job(HOUR / 6, HOUR / 3, 2 * HOUR)], resolution="15 min")
    assert s.schedule == [(0, HOUR / 4, HOUR / 4 + HOUR / 3)]
    assert (s.resolution, s.rounded, s.status) == (HOUR / 4, True, "optimal")
