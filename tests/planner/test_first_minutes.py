"""What a newcomer tries first: the help of the command and of Python, and a mistake in each."""

import inspect
import pydoc
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from wu_sched import InputError, check, read_jobs, select, solve
from wu_sched._planner.command import commands

ORDERS = Path(__file__).parents[2] / "docs/examples/orders.csv"


def command(*words):
    return CliRunner().invoke(commands, words, catch_exceptions=False)


def test_the_package_runs_as_a_module():
    words = [sys.executable, "-m", "wu_sched", "solve", ORDERS]
    run = subprocess.run(words, capture_output=True, encoding="utf-8")
    assert (run.returncode, run.stdout) == (0, command("solve", str(ORDERS)).stdout)


def test_the_help_of_solve_has_sections_the_columns_and_an_example_that_works(
    tmp_path, monkeypatch
):
    text = command("solve", "--help").stdout
    assert len(re.findall(r"^\S.*:\n  --", text, re.MULTILINE)) == 8
    flags = re.findall(r"^  (--[a-z-]+)", text, re.MULTILINE)
    declared = [one.opts[0] for one in commands.commands["solve"].params[1:]]
    assert sorted(flags) == sorted(declared) and len(flags) == 47
    for column in ("processing", "due", "release", "weight"):
        assert re.search(rf"^ +{column}  ", text, re.MULTILINE)
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_bytes(ORDERS.read_bytes())
    example = shlex.split(re.search(r"wu-sched (solve orders.*)", text)[1])
    assert command(*example).exit_code == 0 and Path("plan.xlsx").exists()


@pytest.mark.parametrize("function", [solve, check, read_jobs, select])
def test_help_is_readable_and_tells_of_every_argument(function):
    assert len(str(inspect.signature(function))) < 50 * len(inspect.signature(function).parameters)
    text = pydoc.render_doc(function)
    for name in inspect.signature(function).parameters:
        assert re.search(rf"^ +(\w+, )*{name}(, \w+)*: ", text, re.MULTILINE), name


@pytest.mark.parametrize(
    ("content", "flags", "arguments", "as_flag", "as_argument"),
    [
        ("p,d\n1,2", "--time-limit -1", {"time_limit": -1}, "--time-limit", "time_limit"),
        ("p,d\n1,2", "--keep", {"keep": True}, "with --previous.", "with previous=."),
        ("p,d\n1,2", "--now x", {"now": "x"}, "--now: ", "now: "),
        ("r,p,d\n0,1,2", "--start x", {"start": "x"}, "--start: ", "start: "),
        ("p,d\n1,2", "--where x", {"where": "x"}, "--where must", "where must"),
        ("p;d\n1.234;9", "", {}, '--decimal ","', 'decimal=","'),
        ("r,p,d\n03/04/2026,1h,05/04/2026", "", {}, "--month-first", "day_first=False"),
        ("p,d\n1,2\n,3", "", {}, "--skip-incomplete", "skip_incomplete=True"),
        ("p,d,Setup\n1,2,3", "", {}, "--ignore Setup", 'ignore="Setup"'),
    ],
)
def test_a_message_names_flags_or_arguments_and_never_both(
    tmp_path, content, flags, arguments, as_flag, as_argument
):
    (path := tmp_path / "jobs.csv").write_text(content)
    printed = command("solve", str(path), *flags.split()).stderr.replace(str(path), "")
    assert as_flag in printed and not re.search(r"Python|[a-z]_[a-z]|=True", printed)
    with pytest.raises(InputError) as caught:
        solve(path, **arguments)
    assert as_argument in str(caught.value) and "--" not in str(caught.value)


def test_a_function_takes_its_own_arguments_by_name_and_no_other_functions_options():
    solution = solve(jobs=ORDERS)
    assert check(jobs=ORDERS, schedule=solution) and read_jobs(source=ORDERS) == solution.jobs
    for function, name in ((solve, "out"), (solve, "options"), (read_jobs, "now")):
        with pytest.raises(TypeError, match=f"unexpected keyword argument '{name}'"):
            function(ORDERS, **{name: None})
