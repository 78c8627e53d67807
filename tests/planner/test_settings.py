"""A file of settings, on the command line and in Python."""

import json
import shlex
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from wu_sched import InputError, check, read_jobs, solve
from wu_sched._planner.api.settings_file import KEYS
from wu_sched._planner.command import commands

JOBS = """Job,Machine,Arrival,Qty,Min per piece,Ship on,Margin,Mass,Setup time
A,Saw,2027-03-08,60,6,2027-03-08,50,1,5
B,Saw,2027-03-08,30,8,2027-03-09,40,2,5
C,Lathe,2027-03-08,10,6,2027-03-09,30,3,5
"""
SHOP = """
working-hours = "Mon-Fri 8-16"
breaks = "holidays.csv"
where = "Machine=Saw"
columns = ["due=Ship on", "weight=Margin"]
run_late = true

[set]
processing = "[Qty] * [Min per piece]"
"""
FLAGS = """--working-hours 'Mon-Fri 8-16' --breaks shop/holidays.csv --where Machine=Saw --run-late
--columns 'due=Ship on' --columns weight=Margin --set 'processing=[Qty] * [Min per piece]'"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop").mkdir()
    Path("jobs.csv").write_text(JOBS)
    Path("shop/holidays.csv").write_text("Date\n2027-03-09\n")
    Path("shop/shop.toml").write_text(SHOP)


def run(line):
    return CliRunner().invoke(commands, shlex.split(line), catch_exceptions=False)


def plan(line):
    document = json.loads(run(f"solve jobs.csv --json {line}").stdout)
    return {key: document[key] for key in ("jobs", "schedule", "breaks", "late", "warnings")}


def test_every_option_is_a_key():
    names = {p.name for c in commands.commands.values() for p in c.params if p.opts[0][0] == "-"}
    assert names - {"settings", "save_settings"} == set(KEYS)


def test_the_file_does_what_the_flags_do_in_every_command_and_in_python():
    settings = "shop/shop.toml"
    assert plan(f"--settings {settings}") == plan(FLAGS)
    printed = run(f"solve jobs.csv --settings {settings} --out plan.xlsx").stdout
    solution = solve("jobs.csv", settings=settings)
    assert solution.late == [1] and f"Settings: {settings}." in solution.notes
    assert printed.startswith(str(solution))
    assert solve(read_jobs("jobs.csv", settings=settings), settings=Path(settings)) == solution
    assert solve("plan.xlsx", settings=settings) == solution
    assert run(f"check jobs.csv plan.xlsx --settings {settings}").exit_code == 0
    assert check("jobs.csv", "plan.xlsx", settings=settings)
    assert f"Settings: {settings}." in run(f"read jobs.csv --settings {settings}").stdout


@pytest.mark.parametrize(
    ("flags", "arguments", "weights", "late", "pieces"),
    [
        ("--no-run-late", {"run_late": False}, [50, 40], [1], 1),
        ("--breaks ''", {"breaks": []}, [50, 40], [], 3),
        ("--working-hours ''", {"working_hours": ""}, [50, 40], [], 2),
        ("--where machine=Lathe", {"where": {"machine": "Lathe"}}, [30], [], 1),
        ("--where '' --ignore Machine", {"where": "", "ignore": "Machine"}, [50, 40, 30], [1], 4),
        ("--columns w=Mass", {"columns": {"w": "Mass"}}, [1, 2], [0], 3),
        ("--set w=[Mass]", {"set": "w=[Mass]"}, [1, 2], [0], 3),
        ("--set w=[weight]*2", {"set": {"w": "[weight]*2"}}, [100, 80], [1], 3),
        ("--set p=1h", {"set": ["p=1h"]}, [50, 40], [], 2),
        (
            "--columns p=Mass --unit min --ignore 'Setup time'",
            {"columns": "p=Mass", "unit": "min"},
            [50, 40],
            [],
            2,
        ),
    ],
)
def test_an_argument_wins_for_what_it_names_and_no_more(flags, arguments, weights, late, pieces):
    found = plan(f"--settings shop/shop.toml {flags}")
    assert [job["weight"] for job in found["jobs"]] == weights
    assert (found["late"], len(found["schedule"])) == (late, pieces)
    solution = solve("jobs.csv", settings="shop/shop.toml", **arguments)
    assert [job.weight for job in solution.jobs] == weights
    assert (solution.late, len(solution.schedule)) == (late, pieces)


def test_saved_settings_repeat_the_run_from_another_folder_and_leave_out_the_daily():
    run(f"solve jobs.csv {FLAGS} --out monday.json")
    daily = "--now 2027-03-08T09:00 --previous monday.json --overtime '2027-03-08 1h' --promise A"
    daily += " --accept no-progress"
    lasting = f"{FLAGS} --keep --month-first --time-limit 60 --interruptible breaks"
    result = run(f"solve jobs.csv {lasting} {daily} --out x.csv --save-settings shop/new.toml")
    assert result.exit_code == 0 and "previous" in result.stderr
    saved = tomllib.loads(Path("shop/new.toml").read_text("utf-8"))
    assert not saved.keys() & {"now", "previous", "overtime", "promise", "out"}
    assert (saved["breaks"], saved["keep"], saved["day-first"]) == ("holidays.csv", True, False)
    expected, monday = plan(f"{lasting} {daily}"), plan(f"{FLAGS} --interruptible breaks")
    Path("shop").rename("moved")
    assert plan(f"--settings moved/new.toml {daily}") == expected
    assert plan("--settings moved/new.toml") == monday  # with nothing to keep


def test_saving_joins_the_file_with_the_flags_and_never_replaces_it():
    line = "read jobs.csv --settings shop/shop.toml --set w=[Qty] --save-settings"
    assert "is an input" in run(f"{line} shop/shop.toml").stderr
    assert run(f"{line} new.toml").exit_code == 0
    assert plan("--settings new.toml") == plan("--settings shop/shop.toml --set w=[Qty]")
    assert run("solve jobs.csv --save-settings failed.toml").exit_code == 2
    assert not Path("failed.toml").exists()


def test_daily_options_may_stand_in_a_file_too():
    Path("shop/extra.csv").write_text("start,end\n2027-03-08 16:00,2027-03-08 17:00\n")
    daily = 'now = 2027-03-08T09:00:00\nout = "plan.csv"\novertime = "extra.csv"\npromise = "B"\n'
    Path("shop/shop.toml").write_text(daily + SHOP)
    assert plan("--settings shop/shop.toml")["late"] == [0] and Path("shop/plan.csv").exists()
    assert solve("jobs.csv", settings="shop/shop.toml").late == [0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("working-hour = 'Mon'", "'working-hour' is not a setting. Did you mean working-hours?"),
        ("[shop]\nunit = 'h'", "'shop' is not a setting"),
        ("month-first = true", "Write day-first = false"),
        ("strict = 'no'", "strict must be true or false"),
        ("threads = '2'", "threads must be a number"),
        ("unit = ['h']", "unit must be text"),
        ("method = 'fast'", "method must be one of"),
        ("span = 4", "span must be a list of a start and an end"),
        ("run-late = true\nrun_late = true", "given twice"),
        ("working-hours = Mon-Fri", "not TOML: Invalid value (at line 1"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(text, message):
    Path("bad.toml").write_text(text)
    result = run("solve jobs.csv --settings bad.toml")
    assert result.exit_code == 2 and "bad.toml: " in result.stderr and message in result.stderr
    with pytest.raises(InputError, match=r"bad\.toml"):
        solve("jobs.csv", settings="bad.toml")


def test_jobs_that_were_read_without_the_settings_are_not_solved_with_half_of_them():
    jobs = read_jobs("jobs.csv", columns="due=Ship on,p=Min per piece")
    with pytest.raises(InputError, match="read already"):
        solve(jobs, settings="shop/shop.toml")


def test_a_file_that_solve_has_read_is_not_written_over():
    with pytest.raises(InputError, match="is an input"):
        solve(Path("jobs.csv"), settings="shop/shop.toml").save("jobs.csv")
