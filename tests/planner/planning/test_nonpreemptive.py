"""Jobs that cannot be interrupted, as a planner meets them: files, hours, now, `check`, saving."""

import json
import random
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from click.testing import CliRunner
from whole_oracle import KINDS, best_weight, random_case, units_of, weight_of

from wu_sched import InputError, Job, check, lawler, lawler_tables, read_jobs, read_solution, solve
from wu_sched._planner.command import commands

HOURS = "Mon-Fri 08:00-12:00,12:30-16:30"
HOUR, MONDAY = timedelta(hours=1), datetime(2027, 3, 22)


def firing(kind, hours=6, due=MONDAY + 100 * HOUR):
    return Job(MONDAY, hours * HOUR, due, 5, "Firing", interruptible=kind)


def times(solution):
    return [(f"{p.start:%a %H:%M}", f"{p.end:%H:%M}") for p in solution.schedule]


def test_the_three_kinds_at_a_break():
    parted = [("Mon 08:00", "12:00"), ("Mon 12:30", "14:30")]
    assert times(solve([firing(True)], working_hours=HOURS)) == parted
    assert times(solve([firing("breaks")], working_hours=HOURS)) == parted
    solution = solve([firing(False)], working_hours=HOURS)
    reason = solution.why_late("Firing")
    assert reason.missing == 2 * HOUR and "needs 6 h in one piece" in reason.sentence
    assert "costs 5 in weight" in str(solution) and "1 job cannot be on time" in str(solution)
    longer = solve([firing(False)], working_hours=HOURS, overtime="2027-03-23 2h")
    assert times(longer) == [("Tue 12:30", "18:30")] and "gains 5" in str(longer)


@pytest.mark.parametrize("run_late", [False, True])
def test_a_far_due_date_does_not_make_a_long_shift(run_late):
    jobs = [firing(False, due=datetime(2200, 1, 1)), firing(False, 3, datetime(2200, 1, 1))]
    solution = solve(jobs, working_hours=HOURS, run_late=run_late)
    assert (solution.late, times(solution)) == ([0], [("Mon 08:00", "11:00")])
    assert ("no shift is long enough" in str(solution)) == run_late


def test_many_jobs_wait_for_the_one_long_shift_of_each_week():
    jobs, hours = (
        [firing(False, due=datetime(2200, 1, 1))] * 70,
        "Mon-Thu 08:00-13:00; Fri 08:00-14:00",
    )
    solution = solve(jobs, working_hours=hours)
    assert not solution.late and check(jobs, solution.schedule, working_hours=hours)


def test_a_machine_that_never_stops_has_no_last_shift():
    holiday = [(MONDAY + 2 * HOUR, MONDAY + 24 * HOUR)]
    job = firing(False, 500, MONDAY + 1000 * HOUR)
    assert not solve([job], working_hours="Mon-Sun 00:00-24:00", breaks=holiday).late


def test_the_option_is_a_limit_and_a_job_may_be_stricter():
    jobs = [Job(0, 1, 9, interruptible=kind) for kind in KINDS]
    for limit, kinds in zip(KINDS, (KINDS, ("breaks", "breaks", False), (False,) * 3), strict=True):
        assert tuple(job.interruptible for job in solve(jobs, interruptible=limit).jobs) == kinds
    with pytest.raises(InputError, match="True, 'breaks' or False, not 'never'"):
        solve(jobs, interruptible="never")
    with pytest.raises(InputError, match=r"job 0.*not yes, no or breaks"):
        solve([Job(0, 1, 2, interruptible="maybe")])


def test_the_methods_of_the_book_refuse_and_say_what_to_use():
    jobs = [replace(job, interruptible=False) for job in lawler.EXAMPLE]
    for method in ("blocks", "tables", "agreeable", "lawler-moore", "brute-force"):
        with pytest.raises(InputError, match='Use method="auto"'):
            solve(jobs, method=method)
    for function in (lawler.best_set, lawler.feasible, lawler.recurrence, lawler_tables):
        with pytest.raises(InputError, match=r"cannot be interrupted.*Use solve"):
            function(jobs)


def table(tmp_path, header, cells):
    lines = [f"release,processing,due,weight,{header}", *(f"0,2,9,1,{cell}" for cell in cells)]
    (path := tmp_path / "jobs.csv").write_text("\n".join(lines), "utf-8")
    return path


@pytest.mark.parametrize(
    "header", ["Interruptible", "Can be interrupted?", "Splittable", "preemptive", "Прерываемая"]
)
def test_a_column_says_which_may_be_interrupted(tmp_path, header):
    jobs = read_jobs(table(tmp_path, header, ["yes", "No", "breaks", "", "0"]), strict=True)
    assert [job.interruptible for job in jobs] == [True, False, "breaks", True, False]


@pytest.mark.parametrize("header", ["No stop", "Non-preemptive", "Uninterruptible", "In one piece"])
def test_a_column_says_which_may_not(tmp_path, header):
    jobs = read_jobs(table(tmp_path, header, ["x", "no", "breaks", ""]), strict=True)
    assert [job.interruptible for job in jobs] == [False, True, "breaks", True]
    solve(jobs).save(tmp_path / "plan.xlsx")
    assert read_jobs(tmp_path / "plan.xlsx", sheet="Orders") == jobs


def test_doubtful_columns_are_warned_of_and_the_advice_works(tmp_path):
    path = table(tmp_path, "Pause OK", ["yes", "no"])
    assert 'interruptible=Pause OK"' in read_jobs(path).warnings[0]
    jobs = read_jobs(path, columns="interruptible=Pause OK", strict=True)
    assert [job.interruptible for job in jobs] == [True, False]
    assert not read_jobs(table(tmp_path, "Bus stop", ["North", "South"])).warnings
    ticked = read_jobs(table(tmp_path, "Splittable", ["x", ""]), strict=True)
    assert [job.interruptible for job in ticked] == [True, False]
    with pytest.raises(InputError, match=r"line 3.*not yes, no or breaks"):
        read_jobs(table(tmp_path, "Interruptible", ["yes", "optional"]))


def random_schedule(rng, rows, off):
    """Each job or none in random units of its window that are free, often in a row."""
    free, pieces = set(range(60)) - off, []
    for j, (r, p, d, *_) in enumerate(rows):
        units = sorted(free & set(range(r, d)))[rng.randint(0, 2) :][: p + rng.randint(0, 1)]
        if len(units) >= p:
            free -= set(taken := rng.sample(units, p))
            pieces += [(j, t, t + 1) for t in taken]
    return pieces


@pytest.mark.parametrize("as_dates", [False, True])
def test_check_agrees_with_the_oracle(as_dates):
    rng, verdicts = random.Random(0), []
    at = (lambda t: MONDAY + t * HOUR) if as_dates else (lambda t: t)
    for _ in range(300):
        rows, breaks = random_case(rng, 4)
        terms, off = {"breaks": [(at(a), at(b)) for a, b in breaks]}, units_of(breaks)
        if as_dates:  # the fifth to seventh hours are off, but for an hour of overtime
            terms |= {
                "working_hours": "Mon-Sun 00:00-04:00,07:00-24:00",
                "overtime": [(at(5), at(6))],
            }
            off = (off | {4, 6, 28, 29, 30}) - {5}
        pieces = random_schedule(rng, rows, off)
        jobs = [Job(at(r), at(p) - at(0), at(d), w, interruptible=k) for r, p, d, w, k, _ in rows]
        try:
            is_valid = weight_of(rows, pieces, off) >= 0
        except AssertionError:
            is_valid = False
        verdict = check(jobs, [(j, at(a), at(b)) for j, a, b in pieces], midnight="start", **terms)
        assert verdict.valid == is_valid, verdict.violation
        verdicts.append(is_valid)
    assert 30 < sum(verdicts) < 270


@pytest.mark.parametrize("resolution", [None, 2])
def test_a_running_job_goes_on_at_once(tmp_path, resolution):
    rng, seen = random.Random(1), set()
    for _ in range(200):
        (first, *others), breaks = random_case(rng, 6)
        now, (_, p, d, w, _, _), kind = rng.randint(1, 6), first, rng.choice(KINDS[1:])
        rows, off = [(0, p, d, w, kind, False), *others], units_of([*breaks, (0, now)])
        keys = "release", "processing", "due", "weight", "interruptible"
        table = [dict(zip(keys, row, strict=False), done=0) for row in rows]
        table[0] |= {"processing": p + 2, "done": 2}
        solution = solve(table, now=now, breaks=breaks, resolution=resolution, strict=False)
        rest = [t for t in range(99) if t not in off][:p]
        runs = kind == "breaks" or rest[-1] - rest[0] < p
        assert ("cannot run now" in " ".join(solution.warnings)) != runs
        best = (
            best_weight(others, off | set(rest)) + w * (rest[-1] < d)
            if runs
            else best_weight(rows, off)
        )
        assert solution.on_time_weight <= best <= solution.on_time_weight + solution.gap
        assert resolution or solution.status == "optimal"
        assert not runs or solution.schedule[0][:2] == (0, rest[0])
        assert check(table, solution.schedule, now=now, breaks=breaks)
        assert check(table, [], now=now, breaks=breaks).valid != runs
        solution.save(tmp_path / "plan.json")
        assert read_solution(tmp_path / "plan.json") == solution
        assert all(solution.why_late(j).sentence for j in solution.late)
        seen.add((runs, 0 in solution.late))
    assert len(seen) == 4


def test_two_jobs_cannot_both_be_running():
    table = {"release": [0, 0], "processing": [4, 4], "due": [20, 20], "done": [2, 2]}
    solution = solve(table, now=5, interruptible=False, strict=False)
    assert "only one can be running" in " ".join(solution.warnings) and not solution.late


def test_a_night_shift_across_a_change_of_the_clocks():
    start = datetime(2027, 3, 27, 22, tzinfo=ZoneInfo("Europe/Berlin"))
    job = Job(start, 8 * HOUR, start + 40 * HOUR, interruptible=False)
    solution = solve([job], working_hours="Mon-Sun 22:00-06:00")
    assert times(solution) == [("Sun 22:00", "06:00")]  # the first night has only seven hours


def test_only_a_plan_with_such_jobs_has_the_new_format_version(tmp_path):
    for limit, version in zip(KINDS, (1, 2, 2), strict=True):
        solution = solve(lawler.EXAMPLE, interruptible=limit)
        solution.save(path := tmp_path / "plan.json")
        assert json.loads(path.read_text())["format_version"] == version
        assert ('"interruptible"' in path.read_text()) == (version == 2)
        again = read_solution(path)
        assert (again, str(again)) == (solution, str(solution))
        assert str(again.promise("Ash").solution) == str(solution.promise("Ash").solution)
        assert str(again.promise("Beech").solution) == str(solution.promise("Beech").solution)


def test_an_earlier_plan_breaks_ties():
    jobs = [Job(0, 3, 5, name="Long"), Job(2, 1, 3, name="Short")]
    for kept in ("Long", "Short"):
        earlier = solve(jobs, interruptible=False).promise(kept).solution
        assert solve(jobs, interruptible=False, previous=earlier).on_time == earlier.on_time


def test_free_jobs_among_whole_ones_are_not_interrupted_needlessly():
    jobs = [Job(0, 4, 20), Job(2, 1, 4), Job(10, 2, 12, interruptible=False), Job(0, 2, 30, 0)]
    solution = solve(jobs)
    assert (solution.interruptions, solution.late) == (0, [])


def test_the_command(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("release,processing,due,weight\n0,3,5,2\n2,1,3,1\n")

    def run(command, *arguments):
        return CliRunner().invoke(commands, [command, str(jobs), *map(str, arguments)])

    plan = tmp_path / "plan.csv"
    assert "Late weight 0" in run("solve", "--out", plan).output
    assert "Late weight 1" in run("solve", "--interruptible", "no").output
    assert "no order has room" in run("solve", "--interruptible", "breaks", "--explain").output
    assert "in one piece" in run("read", "--interruptible", "no").output
    verdict = run("check", plan, "--interruptible", "no")
    assert (
        verdict.exit_code == 1 and "must run in one piece, but stops from 2 to 3" in verdict.output
    )
