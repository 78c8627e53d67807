"""Now, the work done, the earlier plan, promises and overtime, against brute force."""

import pickle
import random
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from oracle import best_weight, random_rows, subsets_that_fit

from wu_sched import InputError, Job, check, generate, read_solution, solve
from wu_sched._solver.preemptive import solver

MONDAY, HOUR, HOURS = datetime(2026, 5, 11), timedelta(hours=1), "Mon-Fri 08:00-12:00,13:00-15:00"


def at(hour):
    return MONDAY + hour * HOUR


class Week:
    """Random orders in whole hours, and the hours in which the machine works."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.now, self.pause, self.extra = (rng.randint(0, 45) for _ in range(3))
        self.rows = [
            (r := rng.randint(0, 50), rng.randint(1, 5), r + rng.randint(5, 50), rng.randint(1, 3))
            for _ in range(8)
        ]
        self.done = [
            rng.choice([0, 0, rng.randint(0, p)]) * (r < self.now) for r, p, *_ in self.rows
        ]
        self.required = [j for j in range(8) if rng.random() < 0.1]
        self.options = {"strict": False} | {
            "working_hours": HOURS,
            "breaks": [(at(self.pause), at(self.pause + 3))],
            "overtime": [(at(self.extra), at(self.extra + 4))],
            "now": at(self.now),
        }
        self.sheet = [
            {"Order": f"J{j}", "Arrival": at(r), "Hours": p, "Due": at(d), "Value": w}
            | {"Done": self.done[j], "Required": j in self.required}
            for j, (r, p, d, w) in enumerate(self.rows)
        ]

    def works(self, hour, overtime=True):
        is_usual = hour % 24 in (8, 9, 10, 11, 13, 14) and not 0 <= hour - self.pause < 3
        return hour >= self.now and (is_usual or (overtime and 0 <= hour - self.extra < 4))

    def left(self, overtime=True):
        """The rows of what is left, on a clock that counts only the hours of work."""

        def clock(time):
            return sum(self.works(hour, overtime) for hour in range(time))

        rows = zip(self.rows, self.done, strict=True)
        return [(clock(r), p - done, clock(d), w) for (r, p, d, w), done in rows]

    def assert_valid(self, solution):
        used = [
            (hour, j)
            for j, start, end in solution.schedule
            for hour in range((start - MONDAY) // HOUR, (end - MONDAY) // HOUR)
        ]
        assert len(dict(used)) == len(used)
        assert all(self.works(t) and self.rows[j][0] <= t < self.rows[j][2] for t, j in used)
        work = [p * (j in solution.on_time) for j, (_, p, _, _) in enumerate(self.left())]
        assert [sum(job == j for _, job in used) for j in range(8)] == work
        assert {*self.required, *(j for j in range(8) if not self.left()[j][1])} <= {
            *solution.on_time
        }
        assert check(self.sheet, solution, **self.options)


def best_sets(rows, required):
    best = best_weight(rows, required)
    sets = (set(s) for s in subsets_that_fit(rows) if set(required) <= set(s))
    return [s for s in sets if sum(rows[j][3] for j in s) == best]


def weeks(how_many):
    """Those whose required orders fit. The others must be refused."""
    for seed in range(how_many):
        week = Week(seed)
        if best_weight(week.left(), week.required) is not None:
            yield week
            continue
        with pytest.raises(InputError, match="required"):
            solve(week.sheet, **week.options)


def test_a_new_plan_is_the_best_for_what_is_left_and_says_what_overtime_gains():
    for week in weeks(80):
        solution = solve(week.sheet, **week.options)
        week.assert_valid(solution)
        best, plain = (best_weight(week.left(more), week.required) for more in (True, False))
        assert (solution.status, solution.on_time_weight) == ("optimal", best)
        gain = "required jobs do not fit" if plain is None else f"gains {best - plain} in weight"
        assert gain in str(solution) or (best == plain and "adds nothing" in str(solution))


def test_among_equally_good_plans_the_one_that_keeps_most_promises():
    helped = 0
    for week in weeks(80):
        order = week.rng.sample(range(8), 7)  # one order is new, and the rest were sorted otherwise
        old = solve(
            [week.sheet[j] | {"Required": False} for j in order], working_hours=HOURS, strict=False
        )
        promised, known = {order[k] for k in old.on_time}, set(order)
        solution = solve(week.sheet, previous=old, **week.options)
        week.assert_valid(solution)
        on_time, sets = set(solution.on_time), best_sets(week.left(), week.required)
        assert on_time in sets and len(on_time & promised) == max(len(s & promised) for s in sets)
        finished = {j for j, row in enumerate(week.left()) if not row[1]}
        sides = promised - on_time, (on_time & known) - promised - finished, set(range(8)) - known
        assert solution.changes[:3] == tuple(map(sorted, sides))
        helped += len({len(s & promised) for s in sets}) > 1
    assert helped > 5


def test_the_price_of_each_promise(tmp_path):
    statuses = set()
    for week in weeks(40):
        solution, rows = solve(week.sheet, **week.options), week.left()
        solution.save(tmp_path / "plan.json")
        loaded, old = read_solution(tmp_path / "plan.json"), set(solution.on_time)
        assert (loaded, loaded.now, str(loaded)) == (solution, solution.now, str(solution))
        for j in solution.late:
            promise, sets = solution.promise(f"J{j}"), best_sets(rows, [*week.required, j])
            assert loaded.promise(j)[:3] == promise[:3]
            statuses.add(promise.status)
            if not sets:
                assert (promise.status, promise.cost, promise.solution) == (
                    "impossible",
                    None,
                    None,
                )
                continue
            week.assert_valid(promise.solution)
            new = set(promise.solution.on_time)
            assert new in sets and len(old - new) == min(len(old - s) for s in sets)
            assert promise.cost == solution.on_time_weight - sum(rows[k][3] for k in new)
            assert (promise.dropped, promise.added) == (sorted(old - new), sorted(new - old - {j}))
    assert statuses == {"optimal", "impossible"}


@pytest.mark.parametrize("unit", [1, Fraction(1, 3), Decimal("0.1")])
def test_now_in_plain_numbers(unit):
    for seed in range(40):
        rng = random.Random(seed)
        rows, now = random_rows(rng, 7), rng.randint(0, 9)
        done = [rng.randint(0, p) * (r < now) for r, p, _, _ in rows]
        columns = [[x * unit for x in column] for column in (*zip(*rows, strict=True), done)]
        table = dict(zip(["release", "processing", "due", "weight", "done"], columns, strict=True))
        left = [
            (max(r, now) if p > x else r, p - x, d, w)
            for (r, p, d, w), x in zip(rows, done, strict=True)
        ]
        solution = solve(table, now=now * unit, keep=False)
        assert solution.on_time_weight == best_weight(left) * unit
        assert all(piece.start >= now * unit for piece in solution.schedule)


SHEET = {"Duration (h)": [4, 4], "Due (h)": [6, 6]}


@pytest.mark.parametrize(
    ("header", "cells", "left"),
    [
        ("Done", [1.5, None], [2.5, 4]),
        ("Done", ["yes", "no"], [0, 4]),
        ("Done", ["30 min", "25%"], [3.5, 3]),
        ("Done (min)", [90, 240], [2.5, 0]),
        ("% done", [50, 100], [2, 0]),
        ("Hours done", [2, ""], [2, 4]),
    ],
)
def test_ways_to_say_what_is_done(header, cells, left):
    solution = solve(SHEET | {header: cells}, now=1, keep=False, strict=True)
    assert [job.processing for job in solution.jobs] == left


def test_what_is_done_counts_without_now_too():
    solution = solve(SHEET | {"Done": [4, 1]})
    assert [job.processing for job in solution.jobs] == [0, 3] and solution.now is None
    assert [job.processing for job in solve(SHEET | {"Done": [4, 1]}, ignore="Done").jobs] == [4, 4]


@pytest.mark.parametrize("cell", [5, -1, "120%", "soon"])
def test_impossible_work_done_is_refused_with_its_place(cell):
    with pytest.raises(InputError, match=r"job 1.*Done"):
        solve(SHEET | {"Done": [0, cell]}, now=1)


@pytest.mark.parametrize(
    "more",
    [{"Remaining": [1, 4]}, {"% done": [1, 0]}, {"Done": [1, 0]}],
)
def test_progress_that_may_be_misread_is_a_question(more):
    [warning] = solve(SHEET | more, now=1, keep=False, strict=False).warnings
    assert repr(*more) in warning


def test_a_share_that_remains_is_not_advised_as_an_amount():
    [warning] = solve(SHEET | {"% remaining": [1, 4]}, now=1, strict=False).warnings
    assert "under 'Done'" in warning and "set=" not in warning


def test_work_that_was_due_by_now_asks_what_is_done():
    sheet = {"Hours": [2, 2], "Due": [2, 9]}
    with pytest.raises(InputError, match="no column says what is done"):
        solve(sheet, now=3)
    assert solve(sheet, now=3, set="done=0").late == [0]
    assert solve(sheet | {"Status": ["Open", "New"]}, now=3).late == [0]
    assert solve([Job(0, 2, 2), Job(0, 2, 9)], now=3).late == [0]


def test_an_earlier_plan_that_had_begun_asks_what_is_done():
    old = solve(SHEET)
    [warning] = solve(SHEET, now=1, previous=old, strict=False).warnings
    assert "no-progress" in warning and not solve(SHEET, now=1, previous=old, set="done=0").warnings


def test_changes_are_saved_and_name_what_is_gone(tmp_path):
    jobs = [Job(0, 2, 2, 2, "Gate"), Job(0, 2, 2, 1, "Rail"), Job(5, 1, 9, 1, "Post")]
    solve(jobs).save(path := tmp_path / "monday.json")
    solution = solve([jobs[1], Job(0, 2, 1, 2, "Gate")], previous=path, keep=False)
    assert solution.changes[:4] == ([1], [0], [], ["Post"])
    assert "No longer on time: Gate. Now on time: Rail. No longer listed: Post." in str(solution)
    with pytest.raises(InputError, match="it is an input"):
        solution.save(path)
    solution.save(tmp_path / "tuesday.json")
    assert read_solution(tmp_path / "tuesday.json").changes == solution.changes
    assert pickle.loads(pickle.dumps(solution)).changes == solution.changes


def test_a_promise_that_is_not_proved_says_so(monkeypatch):
    solution, optimise = solve(generate("wide", 30)), solver.optimise

    def stopped(*arguments):
        return optimise(*arguments)._replace(status="time_limit", lower_bound=0)

    monkeypatch.setattr(solver, "optimise", stopped)
    promise = solution.promise(solution.late[0])
    assert f"between 0 and {promise.cost}" in str(promise)
    assert promise.status == "time_limit" and "not proved" in str(promise)
    assert promise.job in promise.solution.on_time and check(solution.jobs, promise.solution)


def test_promises_add_up_and_one_that_is_kept_already_is_free():
    solution = solve([Job(0, 2, 4, 5, "Gate"), Job(0, 2, 4, 4, "Rail"), Job(0, 3, 4, 1, "Post")])
    post = solution.promise("Post")
    assert str(post) == "Post can be on time at a cost of 8: Gate and Rail drop out."
    assert post.solution.promise("Gate").status == "impossible"
    assert solution.promise("Gate").cost == 0
    assert solution.promise("Gate").solution.promise("Post").status == "impossible"


ORDER = [Job(at(8), 10 * HOUR, at(24))]


@pytest.mark.parametrize(
    "overtime",
    [
        "2026-05-11 4h",
        "11 May 2026 3-7pm",
        "2026-05-11 15:00-19:00",
        "2026-05-11 15:00 to 2026-05-11 19:00",
        ["2026-05-11 2h", (at(17), at(19))],
        (at(15), at(19)),
        [{"start": at(15), "end": at(17)}, {"start": at(17), "end": at(19)}],
        pd.DataFrame({"start": [at(15)], "end": [at(19)]}),
    ],
)
def test_ways_to_give_overtime(overtime):
    solution = solve(ORDER, working_hours=HOURS, overtime=overtime, strict=True)
    assert solution.schedule[-1][1:] == (at(13), at(19))
    assert check(ORDER, solution.schedule, working_hours=HOURS, overtime=overtime)
    assert not check(ORDER, solution.schedule, working_hours=HOURS)


@pytest.mark.parametrize(("pause", "start"), [((0, 24), 8), ((11, 24), 11), ((14, 15), 14)])
def test_a_length_of_overtime_follows_the_work_that_the_breaks_leave(pause, start):
    jobs = [Job(at(0), (start - 8 - (start > 12) + 2) * HOUR, at(24))]
    options = {"working_hours": HOURS, "breaks": [tuple(map(at, pause))]}
    assert solve(jobs, overtime="2026-05-11 2h", **options).schedule[-1].end == at(start + 2)


def test_four_hours_of_overtime_are_four_when_the_clocks_go_back():
    jobs = [Job(datetime(2026, 10, 24, 22), 7 * HOUR, datetime(2026, 10, 25, 4))]
    options = {"working_hours": "Sat 16:00-24:00", "timezone": "Europe/Berlin"}
    solution = solve(jobs, overtime="2026-10-24 4h", **options)
    assert solution.late == [0] and "adds 4 h" in str(solution)


def test_overtime_follows_the_clock_of_the_jobs():
    zone = ZoneInfo("Asia/Tokyo")
    solution = solve(ORDER, working_hours=HOURS, overtime="2026-05-11 4h", timezone=zone)
    assert solution.schedule[-1].end == at(19).replace(tzinfo=zone)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overtime": "Monday"}, "overtime: .*Write it like"),
        ({"overtime": "2026-05-11 4"}, "overtime"),
        ({"overtime": [(at(9), at(8))]}, "overtime .*before the start"),
        ({"now": 5}, "now: .*not a date"),
        ({"previous": 5}, "previous"),
        ({"previous": "nowhere.json"}, "previous: .*nowhere"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(ORDER, working_hours=HOURS, **options)


def test_check_refuses_work_before_now():
    verdict = check(SHEET, [(0, 0, 4)], now=1)
    assert "before now, 1" in verdict.violation
