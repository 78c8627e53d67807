"""The result of `solve`: its values, limits, display, files and `check`."""

import csv
import io
import json
import pickle
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from openpyxl import load_workbook

from wu_sched import InputError, Job, check, read_jobs, read_solution, solve
from wu_sched._solver.contract import Progress
from wu_sched._solver.preemptive import solver as solving

HOUR = timedelta(hours=1)
ROWS = [(0, 5, 10, 5), (2, 2, 4, 3), (3, 4, 8, 1), (9, 0, 9, 2)]
JOBS = [Job(*row, name) for row, name in zip(ROWS, ["Gate", "Rail", "Post", "Tag"], strict=True)]
NAMES = [
    "=1+1",
    "<b>x</b>",
    r"$5 \frac $6",
    "@A",
    "-B",
    "+C",
    "007",
    "a\x1b[2J\nb",
    "Втулка",
    "#N/A",
]
FROZEN = Path(__file__).parents[2] / "released/ecb1728/solution-v1.json"


def in_units(origin, unit, worth=1):
    """The jobs and a break, with times counted in `unit` from `origin`."""
    jobs = [Job(origin + r * unit, p * unit, origin + d * unit, w * worth) for r, p, d, w in ROWS]
    return jobs, [(origin + 5 * unit, origin + 6 * unit)]


UNITS = {
    "int": in_units(2**60, 1),
    "decimal": in_units(Decimal("1.00000000000000001"), Decimal("0.1"), Decimal("0.01")),
    "fraction": in_units(-1, Fraction(1, 3), Fraction(1, 7)),
    "float": in_units(0.0, 0.1, 0.7),
    "duration": in_units(-HOUR, 7.5 * HOUR),
    "naive": in_units(datetime(2026, 3, 2, 8), HOUR),
    "microseconds": in_units(datetime(2026, 3, 2, 8, 0, 0, 1), HOUR / 7),
    "offset": in_units(datetime(2026, 3, 2, tzinfo=timezone(5.5 * HOUR)), HOUR),
    "zone": in_units(datetime(2026, 10, 24, 20, tzinfo=ZoneInfo("Europe/Berlin")), HOUR),
    "empty": ([], []),
}


def test_results_are_plain_python_values():
    s = solve(dict(zip(("release", "processing", "due", "weight"), np.array(ROWS).T, strict=True)))
    assert (s.status, s.on_time, s.late, s.late_weight, s.gap) == ("optimal", [0, 1, 3], [2], 1, 0)
    numbers = [s.late_weight, s.on_time_weight, s.lower_bound, *s.on_time, *s.schedule[0]]
    assert {type(number) for number in numbers} == {int} and type(s.status) is str


def test_solutions_pickle_and_compare():
    s = solve(JOBS, breaks=[(5, 6)])
    assert pickle.loads(pickle.dumps(s)) == s == solve(JOBS, breaks=[(5, 6)])
    assert s != solve(JOBS) and s != "optimal"


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("time_limit", [-1, float("nan"), Decimal("NaN"), "5", True, -HOUR]),
        ("memory_limit", [0, -5, "lots", "2X", float("nan"), True]),
        ("threads", [0, -1, 1.5, "2", True]),
        ("method", ["best", 1]),
    ],
)
def test_options_that_cannot_be_meant_are_refused(option, values):
    for value in values:
        with pytest.raises(InputError, match=option):
            solve(JOBS, **{option: value})


@pytest.mark.parametrize("limit", [float("inf"), 10**400, np.float32(60)])
def test_generous_limits_change_nothing(limit):
    assert solve(JOBS, time_limit=limit, memory_limit="1.5 GiB", threads=np.int8(2)) == solve(JOBS)


def test_progress_is_shown_in_the_users_units_and_only_on_request(monkeypatch, capsys):
    optimise = solving.optimise

    def slow(instance, method, limits):
        if limits.report:
            limits.report(Progress(late_weight=4, lower_bound=3))
        return optimise(instance, method, limits)

    monkeypatch.setattr(solving, "optimise", slow)
    solve([Job(0, 1, 1, 0.5)])
    assert capsys.readouterr() == ("", "")
    solve([Job(0, 1, 1, 0.5)], progress=True)
    out, err = capsys.readouterr()
    assert not out and "best 0.4, bound 0.3, gap 25 %" in err and err.endswith(" s\n")


def test_names_stay_text_on_a_terminal_and_in_a_notebook():
    s = solve([Job(0, 1, 5, 10 - j, name) for j, name in enumerate(NAMES)])
    assert "\x1b" not in str(s) + str(s.why_late(7)) and r"a\x1b[2J\nb" in str(s)
    assert "<b>" not in s._repr_html_() and "$5" not in s._repr_html_()


def test_names_stay_text_in_files(tmp_path):
    s = solve([Job(j, 1, j + 1, name=name) for j, name in enumerate(NAMES)])
    for suffix in ("csv", "xlsx", "json"):
        s.save(tmp_path / f"plan.{suffix}")
        assert check(s.jobs, tmp_path / f"plan.{suffix}").late == []
    with open(tmp_path / "plan.csv", encoding="utf-8-sig", newline="") as file:
        names = [row["name"] for row in csv.DictReader(file)]
    spelt = [name.replace("\x1b", r"\x1b").replace("\n", r"\n") for name in NAMES]
    assert names == ["'" * (name[0] in "=+-@") + name for name in spelt]
    cells = load_workbook(tmp_path / "plan.xlsx").active["B"][1:]
    assert [cell.value for cell in cells] == [name.replace("\x1b", r"\x1b") for name in NAMES]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [job.name for job in read_solution(tmp_path / "plan.json").jobs] == NAMES


@pytest.mark.parametrize("run_late", [False, True])
@pytest.mark.parametrize("units", UNITS)
def test_every_file_passes_the_check_and_json_loads_again(tmp_path, units, run_late):
    jobs, breaks = UNITS[units]
    s = solve(jobs, breaks=breaks, run_late=run_late)
    for suffix in ("csv", "xlsx", "json"):
        s.save(tmp_path / f"plan.{suffix}")
        verdict = check(jobs, tmp_path / f"plan.{suffix}", breaks=breaks)
        assert (verdict.violation, verdict.late, verdict.late_weight) == (
            None,
            s.late,
            s.late_weight,
        )
    loaded = read_solution(tmp_path / "plan.json")
    assert loaded == s and str(loaded) == str(s)
    assert [loaded.why_late(j) for j in s.late] == [s.why_late(j) for j in s.late]


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("units", UNITS)
def test_a_frame_has_every_job_and_the_exact_pieces(units, library):
    s = solve(UNITS[units][0])
    frame = s.to_frame(library)
    assert type(frame).__module__.startswith(library)
    assert set(frame["position"]) == set(range(len(s.jobs)))
    rows = list(zip(frame["position"], frame["start"], frame["end"], strict=True))
    floats = (units, library) == ("fraction", "polars")
    pieces = [tuple(map(float, piece)) if floats else piece for piece in s.schedule]
    assert rows[: len(pieces)] == pieces


@pytest.mark.parametrize(
    ("jobs", "resolution"),
    [
        ([Job(0, Decimal("0.5"), Fraction(3, 2)), Job(0.25, 1, 1)], None),
        ([Job(1e-9 / 3, 10 / 3, 1e300), Job(0, 1e6 / 7, 1e6, 1e-9 / 7)], None),
        (JOBS, 2),
    ],
)
def test_mixed_and_rounded_solutions_load_again(tmp_path, jobs, resolution):
    s = solve(jobs, resolution=resolution)
    s.save(tmp_path / "plan.json")
    loaded = read_solution(tmp_path / "plan.json")
    assert (loaded, loaded.resolution, loaded.rounded) == (s, s.resolution, s.rounded)


def test_format_version_1_still_loads():
    s = read_solution(FROZEN)
    assert (s.status, s.late, s.late_weight) == ("optimal", [2], Decimal("80.5"))
    assert s.schedule[-1].end == datetime(2026, 3, 30, 10, tzinfo=ZoneInfo("Europe/Berlin"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a saved solution"),
        ({"format_version": 3}, "version 3"),
        ({"late_weight": 0}, "late_weight"),
        ({"lower_bound": 0}, "status"),
        ({"status": "time_limit", "lower_bound": 9}, "lower_bound"),
        ({"late": []}, "each job once"),
        ({"schedule": []}, "marked on time"),
        ({"schedule": [{"job": 9, "start": 0, "end": 1}]}, "not among"),
        ({"jobs": [3]}, "damaged"),
        ({"time_type": "ells"}, "ells"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, change, message):
    solve(JOBS).save(tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    with pytest.raises(InputError, match=message):
        read_solution(io.StringIO(json.dumps(saved | change)))


def test_save_spares_the_inputs(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("release,processing,due\n0,1,2\n")
    (breaks := tmp_path / "breaks.csv").write_text("start,end\n0,1\n")
    s = solve(read_jobs(jobs), breaks=breaks)
    for path in (jobs, breaks):
        with pytest.raises(InputError, match="it is an input"):
            s.save(path)


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (plan := tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"plan\.csv"):
        solve(JOBS).save(plan)
    assert plan.read_text("utf-8") == "old" and list(tmp_path.iterdir()) == [plan]


@pytest.mark.parametrize(
    ("pieces", "options", "violation"),
    [
        ([("Rail", 1, 3)], {}, "Rail runs from 1 to 3, before its release at 2."),
        ([("Rail", 3, 5)], {}, "past its due date 4"),
        ([("Rail", 2, 4), ("Gate", 0, 5)], {}, "Rail runs from 2 to 4, while Gate runs until 5."),
        ([("Gate", 0, 2), ("Gate", 1, 4)], {}, "while Gate runs"),
        ([("Gate", 0, 4)], {}, "Gate runs for 4, but its processing time is 5."),
        ([("Gate", 0, 6), ("Gate", 8, 7)], {}, "backwards"),
        ([("Gate", 0, 6)], {}, "Gate runs for 6"),
        ([("Gate", 2, 7)], {"breaks": [(0, 3), (1, 2)]}, "during the break from 0 to 3"),
        ([("Post", 20, 24), ("Rail", 0, 2)], {}, "Rail"),
    ],
)
def test_check_names_the_first_violation(pieces, options, violation):
    verdict = check(JOBS, pieces, **options)
    assert not verdict and not verdict.valid and violation in verdict.violation


def test_check_counts_what_is_left_out_or_run_afterwards_as_late():
    verdict = check(JOBS, [(0, 0, 5), (1, 5, 7)], run_late=True, breaks=[(7, 9)])
    assert verdict and (verdict.on_time, verdict.late_weight) == ([0, 3], 4)


def test_check_knows_required_jobs_and_working_hours():
    assert "required" in check([Job(0, 1, 2, required=True)], []).violation
    day = datetime(2026, 3, 2)
    jobs, pieces = [Job(day, 3 * HOUR, day + 24 * HOUR)], [(0, day + 11 * HOUR, day + 14 * HOUR)]
    assert check(jobs, pieces, working_hours="8-12,12-17")
    assert "working hours" in check(jobs, pieces, working_hours="8-12,13-17").violation


def test_check_forgives_the_noise_of_floats_but_no_more():
    jobs = [Job(Decimal("0.1"), Decimal("0.2"), Decimal("0.3"))]
    assert check(jobs, [(0, 0.1, 0.1 + 0.2)]) and check(jobs, [(0, "0.1", str(0.1 + 0.2))])
    assert not check(jobs, [(0, 0.1, 0.300000001)])
    assert not check([Job(10**15, 2, 10**15 + 2)], [(0, 10**15 + 1, 10**15 + 3)])
