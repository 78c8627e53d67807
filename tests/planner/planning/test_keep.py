"""Keeping the promises of an earlier plan, and the warnings about one that is not kept."""

import random
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import pytest
from oracle import subsets_that_fit
from whole_oracle import KINDS, random_case, sets_on_time, units_of, weight_of

from wu_sched import InputError, Job, generate, read_solution, solve

ROOT = Path(__file__).parents[3]
MONDAY, WEDNESDAY = (ROOT / "docs/examples" / name for name in ("monday.csv", "wednesday.csv"))
HOURS, HOLIDAYS = "Mon-Fri 08:00-12:00,12:30-16:30", ROOT / "docs/examples/holidays.csv"


def jobs_of(rows, worth=int):
    return [Job(*row[:3], worth(row[3]), f"J{j}", row[5], row[4]) for j, row in enumerate(rows)]


def sets_that_fit(rows, off):
    if any(row[4] is not True for row in rows):
        return sets_on_time(rows, off)
    clock = [sum(t not in off for t in range(end)) for end in range(max(r[2] for r in rows) + 1)]
    return list(map(set, subsets_that_fit([(clock[r], p, clock[d], w) for r, p, d, w, *_ in rows])))


def weeks(kinds, how_many, worth=int):
    """A plan for five jobs; and then seven, with breaks, and the sets of those that fit."""
    for seed in range(how_many):
        rng = random.Random(seed)
        rows, breaks = random_case(rng, 7, kinds, required=0.08)
        rows = [(*row[:3], row[3] // 2, *row[4:]) for row in rows]  # with ties and zeros
        old = solve([replace(job, required=False) for job in jobs_of(rows[:5], worth)])
        required = {j for j, row in enumerate(rows) if row[5]}
        if sets := [s for s in sets_that_fit(rows, units_of(breaks)) if required <= s]:
            yield rows, breaks, old, sets


def rank(rows, promised, on_time):
    """What is broken, in weight and in jobs of no weight; and then what is late."""
    broken = [rows[j][3] for j in set(promised) - set(on_time)]
    late = sum(row[3] for j, row in enumerate(rows) if j not in on_time)
    return sum(broken), broken.count(0), late


@pytest.mark.parametrize("kinds", [[True], KINDS], ids=str)
def test_keep_breaks_the_least_weight_and_is_the_best_of_such_plans(kinds):
    seen = set()
    for rows, breaks, old, sets in weeks(kinds, 90):
        new = solve(jobs_of(rows), breaks=breaks, previous=old, keep=True)
        best = min(rank(rows, old.on_time, s) for s in sets)
        assert rank(rows, old.on_time, new.on_time) == best
        assert (new.status, new.lower_bound, new.late_weight) == ("optimal", best[2], best[2])
        assert weight_of(rows, new.schedule, units_of(breaks)) == new.on_time_weight
        cost = best[2] - min(rank(rows, [], s)[2] for s in sets)
        assert f"kept. That costs {cost} in weight." in str(new)
        [calls] = [line for line in new.notes if "Call about" in line] or [""]
        assert [j for j in range(7) if f"J{j}" in calls] == new.changes.dropped
        assert not [line for line in new.warnings if "romised" in line]
        seen.add((bool(calls), cost > 0))
    assert len(seen) == 4


def test_a_promise_breaks_the_least_too_and_says_so(tmp_path):
    costs = []
    for rows, breaks, old, sets in weeks([True], 50):
        new = solve(jobs_of(rows), breaks=breaks, previous=old, keep=True)
        new.save(tmp_path / "plan.json")
        loaded = read_solution(tmp_path / "plan.json")
        assert str(loaded) == str(new)
        for j in new.late:
            offer, ranks = loaded.promise(j), [rank(rows, old.on_time, s) for s in sets if j in s]
            if not ranks:
                assert offer.status == "impossible"
                continue
            assert rank(rows, old.on_time, offer.solution.on_time) == min(ranks)
            assert offer.cost == min(ranks)[2] - new.late_weight
            assert ("breaks the promise" in str(offer)) == bool({*offer.dropped} & {*old.on_time})
            costs.append(offer.cost)
    assert min(costs) < 0 < max(costs)


def test_keep_with_weights_of_many_digits():
    for rows, breaks, old, sets in weeks([True], 60, worth=lambda w: w**0.5 * 1000 / 7):
        jobs = jobs_of(rows, lambda w: w**0.5 * 1000 / 7)
        new = solve(jobs, breaks=breaks, previous=old, keep=True)
        rows = [(*row[:3], job.weight) for row, job in zip(rows, jobs, strict=True)]
        least = min(rank(rows, old.on_time, s)[0] for s in sets)
        kept = {*old.on_time} & {*new.on_time}
        assert new.status == "optimal"
        assert rank(rows, old.on_time, new.on_time)[0] == pytest.approx(least)
        assert new.late_weight == pytest.approx(
            min(rank(rows, [], s)[2] for s in sets if kept <= s)
        )


@pytest.mark.parametrize("kind", [True, False])
@pytest.mark.parametrize("breaks", [[], [(500, 900)]])
def test_a_stopped_search_has_a_true_bound_and_claims_no_least(kind, breaks):
    jobs = [replace(job, name=str(j)) for j, job in enumerate(generate("wide", 300))]
    options = {"interruptible": kind, "keep": True, "breaks": breaks}
    old = solve(jobs[:200], interruptible=kind)
    new = solve(jobs, previous=old, time_limit=0, **options)
    assert new.lower_bound <= new.late_weight
    assert new.status == "optimal" or "the least" not in str(new)
    if not breaks and kind:
        assert not new.changes.dropped
        assert new.lower_bound <= solve(jobs, previous=old, **options).late_weight


def test_overtime_is_valued_with_the_same_promises_kept():
    jobs = [Job(0, 2, 4, 1, "Gate"), Job(0, 2, 4, 1, "Rail")]
    options = {"previous": solve(jobs), "keep": True, "breaks": [(2, 4)], "overtime": [(2, 4)]}
    new = solve([*jobs, Job(0, 2, 4, 9, "Rush")], **options)
    assert new.late == [2] and "Without it the required or kept jobs do not fit" in str(new)


@pytest.fixture(scope="module")
def monday():
    return solve(MONDAY, working_hours=HOURS, breaks=HOLIDAYS)


def wednesday(previous, **options):
    shop = {"working_hours": HOURS, "breaks": HOLIDAYS, "now": "2027-05-05 10:00"}
    return solve(WEDNESDAY, previous=previous, **shop | options)


def test_dropping_a_promise_is_a_question_that_either_answer_settles(monday):
    new = wednesday(monday, strict=False)
    [warning] = new.warnings
    assert "Clamp" in warning and "keep=True" in warning and "keep=False" in warning
    assert "misread" not in str(new)
    with pytest.raises(InputError, match="Clamp"):
        wednesday(monday)
    assert wednesday(monday, keep=False, strict=True) == new
    kept = wednesday(monday, keep=True, strict=True)
    assert not kept.changes.dropped and "That costs 530 in weight." in str(kept)
    assert not new.promise("Clamp").solution.warnings


def test_a_promise_that_is_past_saving_asks_whether_it_is_done():
    sheet = {"name": ["Gate"], "p": [2], "d": [2], "Done": [0]}
    [warning] = solve(sheet, now=1, previous=solve(sheet), strict=False).warnings
    assert "too late now even alone: Gate" in warning
    kept = solve(sheet, now=1, previous=solve(sheet), keep=True, strict=True)
    assert "Call about Gate." in str(kept)


def test_abandoning_a_begun_job_is_a_question():
    sheet = {"name": ["Gate", "Rush"], "p": [4, 3], "d": [5, 5], "w": [1, 9], "Done": [2, 0]}
    [warning] = (plan := solve(sheet, now=2, strict=False)).warnings
    assert "Gate" in warning and "run_late=True" in warning
    assert solve(sheet, now=2, run_late=True, strict=True).schedule[-1] == (0, 5, 7)
    assert not solve(sheet, now=2, keep=False).warnings + plan.promise(0).solution.warnings
    assert not solve(sheet, now=2, previous=plan).warnings  # it was given up already
    assert solve(sheet, now=2, promise="Gate").late == [1]
    for options in ({}, {"previous": solve(sheet, ignore="Done"), "keep": True}):
        with pytest.raises(InputError, match="left unfinished by this plan: Gate"):
            solve(sheet, now=2, **options)


@pytest.mark.parametrize("keep", ["yes", 1, True])
def test_keep_needs_a_plan_and_a_plain_answer(keep):
    with pytest.raises(InputError, match="keep"):
        solve([Job(0, 1, 1)], keep=keep)


@pytest.mark.parametrize("suffix", [None, "json", "xlsx"])
def test_the_calendar_of_the_earlier_plan_holds(monday, suffix, tmp_path):
    previous = tmp_path / f"monday.{suffix}" if suffix else monday
    if suffix:
        monday.save(previous)
    told = wednesday(previous, keep=True)
    assert wednesday(previous, keep=True, working_hours=None, breaks=None) == told
    assert wednesday(previous, keep=True).changes == wednesday(monday, keep=True).changes
    for afresh in ({"working_hours": "Mon-Sun"}, {"breaks": []}, {"breaks": ""}):
        assert wednesday(previous, keep=True, **afresh).breaks != told.breaks


def test_the_hours_of_a_file_that_has_not_kept_them_are_asked_for():
    old = ROOT / "tests/released/2db95a8/monday.json"
    with pytest.raises(InputError, match=f'working_hours="{HOURS}"'):
        wednesday(old, keep=False, working_hours=None)
    assert not wednesday(old, keep=False).warnings


def test_breaks_add_to_those_of_the_earlier_plan():
    jobs = [Job(0, 4, 20, name="Gate")]
    old = solve(jobs, breaks=[(1, 3)])
    assert solve(jobs, previous=old, breaks="5 to 6").breaks == [(1, 3), (5, 6)]
    assert solve(jobs, previous=old, breaks=["", "5 to 6"]).breaks == [(5, 6)]
    assert "1 to 3" not in str(solve(jobs, previous=old, now=4))


def test_earlier_breaks_keep_their_length_in_another_unit():
    old = solve({"Job": ["A"], "Hours": [2], "Due (h)": [9]}, breaks=[(1, 2)])
    assert solve({"Job": ["A"], "Minutes": [120], "Due (min)": [540]}, previous=old).breaks == [
        (60, 120)
    ]


def test_overtime_holds_until_it_is_over_or_given_again():
    jobs, shop = [Job(0, 6, 9, name="Gate")], {"keep": False}
    old = solve(jobs, breaks=[(5, 9)], overtime=[(5, 6)])
    assert solve(jobs, previous=old).late == []
    assert solve(jobs, previous=old, overtime=[], **shop).late == [0]
    other = solve(jobs, previous=old, overtime="7 to 8")
    assert other.schedule[-1] == (0, 7, 8) and "is replaced: 5 to 6" in str(other)
    assert not solve(jobs, now=6, previous=old, **shop).warnings


def test_jobs_stay_whole_unless_that_is_lifted(tmp_path):
    def kinds(jobs, **options):
        return [job.interruptible for job in solve(jobs, **options).jobs]

    old, new = [Job(0, 2, 9, name="Firing"), Job(0, 1, 9, name="Glaze")], Job(0, 1, 9, name="Rush")
    solve(old, interruptible="breaks").save(path := tmp_path / "old.json")
    assert kinds([*old, new], previous=path) == ["breaks"] * 3
    assert kinds([*old, new], previous=path, interruptible=True) == [True] * 3
    sheet = {"name": ["Firing", "Glaze"], "p": [2, 1], "d": [9, 9]}
    column = {"interruptible": ["no", "yes"]}
    assert kinds(sheet | column, previous=path) == [False, "breaks"]
    mixed = solve(sheet | column)
    assert kinds([*old, new], previous=mixed) == [False, True, True]
    assert kinds(sheet | {"interruptible": ["yes", "yes"]}, previous=mixed) == [True, True]


def test_an_overdue_job_that_is_done_is_reported_as_finished(tmp_path):
    sheet = {"name": ["Gate", "Rail"], "p": [2, 2], "d": [2, 2], "w": [2, 1]}
    new = solve(sheet | {"Done": ["yes", "yes"]}, now=5, previous=solve(sheet))
    assert str(new.changes) == "Since the earlier plan, no job changed sides. Finished: Rail."
    new.save(tmp_path / "plan.json")
    assert new.changes.added == [] and read_solution(tmp_path / "plan.json").changes == new.changes


DATED = {"Arrival": ["2027-03-01"] * 2, "Hours": [4, 4], "Due": ["2027-03-20"] * 2}


@pytest.mark.parametrize("header", ["Done", "Finished", "Completed on", "% done"])
@pytest.mark.parametrize(
    "cell",
    ["2027-03-09", "09.03.2027 14:00", "10 Mar 2027", date(2027, 3, 9), datetime(2027, 3, 9)],
)
def test_a_finishing_date_means_finished(header, cell):
    solution = solve(DATED | {header: [cell, "25%"]}, now="2027-03-10 10:00", strict=True)
    assert [job.processing.seconds / 3600 for job in solution.jobs] == [0, 3]


def test_a_finishing_date_that_is_still_to_come_is_refused():
    with pytest.raises(InputError, match=r"job 1.*is after now"):
        solve(DATED | {"Done": ["", "2027-03-11"]}, now="2027-03-10 10:00")


def test_a_number_that_tells_jobs_apart_names_them_also_against_an_earlier_plan():
    sheet = {"Part": ["Gate", "Rail"], "Job No": [71, 72], "p": [2, 2], "d": [4, 4]}
    old = solve(sheet)
    assert [job.name for job in old.jobs] == ["Gate", "Rail"]
    more = {key: [*cells, cells[0]] for key, cells in sheet.items()} | {"Job No": [71, 72, 73]}
    new = solve(more, previous=old, keep=True, strict=True)
    assert [job.name for job in new.jobs] == ["71", "72", "73"]
    assert (new.late, new.changes.new, new.changes.removed) == ([2], [2], [])
    assert solve(sheet, previous=new).changes[2:4] == ([], ["73"])
    assert [job.name for job in solve(sheet | {"Part": ["", ""]}).jobs] == ["71", "72"]
