"""The command line, as a user meets it."""

import json
import os
import re
import shlex
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from click.testing import CliRunner

import wu_sched
from wu_sched._planner.command import commands
from wu_sched._solver.preemptive import solver as solving

ORDERS = (Path(__file__).parents[2] / "docs" / "examples" / "orders.csv").read_text("utf-8")
COMMAND = [sys.executable, "-c", "from wu_sched._planner.command import main; main()"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text(ORDERS)
    Path("breaks.csv").write_text("start,end\n8,9\n")


def run(line, *more, stdin=None):
    return CliRunner().invoke(commands, [*line.split(), *more], input=stdin, catch_exceptions=False)


def test_the_summary_has_the_result_the_schedule_and_the_reasons():
    result = run("solve jobs.csv --explain")
    assert result.exit_code == 0 and result.stdout.startswith("Optimal: 6 of 9 jobs on time.")
    assert "Start" in result.stdout and result.stdout.count("is missing") == 3


def test_json_has_the_fields_of_the_solution():
    printed = json.loads(run("solve - --json --explain", stdin=ORDERS).stdout)
    s = wu_sched.solve(wu_sched.read_jobs("jobs.csv"))
    for field in ("status", "late_weight", "on_time_weight", "lower_bound", "on_time", "late"):
        assert printed[field] == getattr(s, field)
    assert printed["schedule"] == [piece._asdict() for piece in s.schedule]
    assert printed["why_late"] == [s.why_late(j)._asdict() for j in s.late]
    assert printed["format_version"] == 1


def test_many_late_jobs_get_a_table_of_costs_in_place_of_sentences():
    jobs = "name,p,d,w\nGate,4,4,90\nHuge,5,4,1\n" + "".join(f"J{k},4,4,{k}\n" for k in range(8))
    lines = run("solve - --explain", stdin=jobs).stdout.split("Comes in too\n")[1].splitlines()
    assert [line.split() for line in lines[:8]] == [
        [f"J{k}", str(k), str(date), "8", str(90 - k), "Gate"]
        for k, date in zip(range(7, -1, -1), [8, 12, 16, 20, 24, 28, 32, 41], strict=True)
    ]
    assert lines[8].split() == ["Huge", "1", "37", "9", "-"] and "--run-late" in lines[9]
    assert len(lines) == 12 and lines[11].startswith("Huge can never be on time")
    prices = json.loads(run("solve - --explain --json", stdin=jobs).stdout)["prices"]
    assert [price["cost"] for price in prices] == [None, *range(90, 82, -1)]
    assert [price["earliest"] for price in prices] == [9, *[8] * 8]
    assert [price["date"] for price in prices] == [37, 41, *range(32, 7, -4)]


def test_from_monday_to_a_rush_order_on_tuesday():
    head, hours = "Order,Arrival,Hours,Due,Value,Done\n", ("--working-hours", "Mon-Fri 8-12")
    orders = "Gate,2026-05-11,6,2026-05-12,90,4\nRail,2026-05-11,2,2026-05-12,50,\n"
    Path("week.csv").write_text(head + orders)
    assert run("solve week.csv --out monday.json", *hours).stdout.startswith("Optimal: 2 of 2")
    Path("week.csv").write_text(head + orders + "Rush,2026-05-12,2,2026-05-12,20,\n")
    again = "solve week.csv --now 2026-05-12 --previous monday.json --strict"
    assert "no job changed sides. New and late: Rush." in run(again, *hours).stdout
    assert "dropped by this one: Rail" in run(f"{again} --promise Rush", *hours).stderr
    outputs = "--out tuesday.json --out tuesday.csv"
    printed = run(f"{again} --promise Rush --no-keep {outputs}", *hours).stdout
    assert "\nPromised: Rush can be on time at a cost of 30: Rail drops out.\n" in printed
    assert "No longer on time: Rail. New and on time: Rush." in printed
    assert run("check week.csv tuesday.json", *hours).exit_code == 0
    assert run("check week.csv tuesday.csv --now 2026-05-12", *hours).exit_code == 0
    printed = run(f"{again} --promise Rush", *hours, "--overtime", "2026-05-12 2h").stdout
    assert "3 of 3" in printed and printed.count("gains 50 in weight") == 1
    assert "is an input" in run(f"{again} --out monday.json").stderr
    assert "is a table" in run("solve week.csv --previous tuesday.csv").stderr
    refused = run(f"{again} --promise Rush --promise Rail --promise Gate", *hours)
    assert refused.exit_code == 2 and "Gate cannot be promised" in refused.stderr


def test_a_job_with_no_name_is_promised_by_its_position():
    printed = json.loads(run("solve - --json --promise 1", stdin="p,d,w\n2,2,5\n2,2,3\n").stdout)
    assert (printed["on_time"], printed["promises"][0]["cost"]) == ([1], 2)


def test_letters_that_no_font_has_cost_one_line():
    result = run("solve - --plot plan.png", stdin="name,p,d\n\U00050fff\U00050ffe,1,2\n")
    assert result.stderr.startswith("Warning: No installed font") and result.stderr.count("\n") == 1


def test_json_numbers_are_exact():
    printed = run("solve - --json", stdin="r,p,d,w\n0,2,1,1234567.123456789012\n").stdout
    assert json.loads(printed, parse_float=Decimal)["late_weight"] == Decimal(
        "1234567.123456789012"
    )


@pytest.mark.parametrize("name", ["plan.csv", "plan.XLSX", "plan.json"])
def test_check_accepts_what_solve_writes_and_sees_a_new_break(name):
    assert run(f"solve jobs.csv --run-late --out {name}").exit_code == 0
    good, bad = run(f"check jobs.csv {name}"), run(f"check jobs.csv {name} --breaks breaks.csv")
    assert (good.exit_code, bad.exit_code) == (0, 1)
    assert good.stdout.startswith("Valid") and "during the break from 8 to 9" in bad.stdout


def test_check_reads_another_tools_file():
    result = run("check jobs.csv -", stdin="Task;Start;Finish\nStool;2;4\nDoor;4;10\n")
    assert result.exit_code == 0 and "2 of 9" in result.stdout


def test_check_sees_a_false_late_weight_in_our_json():
    printed = json.loads(run("solve jobs.csv --json").stdout)
    Path("plan.json").write_text(json.dumps(printed | {"late_weight": 1}))
    result = run("check jobs.csv plan.json")
    assert result.exit_code == 1 and "late_weight" in result.stdout


def test_clock_times_with_working_hours():
    jobs = "job,release,duration,due\nGate,27.03.2026 16:00,90 min,30.03.2026\n"
    result = run("solve - --timezone Europe/Berlin --working-hours", "Mon-Fri 8-17", stdin=jobs)
    assert "2026-03-30 08:00+02:00  2026-03-30 08:30+02:00" in result.stdout


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot(suffix, start):
    assert run(f"solve jobs.csv --plot plan.{suffix} --span 0 20").exit_code == 0
    assert Path(f"plan.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve nothing.csv", "nothing.csv"),
        ("solve .", "."),
        ("solve jobs.csv --time-limit nan", "--time-limit"),
        ("solve jobs.csv --memory-limit lots", "--memory-limit"),
        ("solve jobs.csv --threads 0", "--threads"),
        ("solve jobs.csv --resolution 0", "--resolution"),
        ("solve jobs.csv --method agreeable", "agreeable"),
        ("solve jobs.csv --timezone Mars", "Mars"),
        ("solve jobs.csv --out plan.doc", ".xlsx"),
        ("solve jobs.csv --out nowhere/plan.csv", "no folder"),
        ("solve jobs.csv --out ./jobs.csv", "it is an input"),
        ("solve jobs.csv --out link.csv", "it is an input"),
        ("solve jobs.csv --breaks breaks.csv --out breaks.csv", "it is an input"),
        ("solve jobs.csv --span 0 5", "--plot"),
        ("solve jobs.csv --span 5 0 --plot plan.png", "--span"),
        ("solve jobs.csv --promise 1", "No jobs are named '1'"),
        ("solve jobs.csv --now soon", "--now"),
        ("solve jobs.csv --overtime soon", "--overtime"),
        ("solve jobs.csv --overtime breaks.csv --out breaks.csv", "it is an input"),
        ("solve - --breaks -", "standard input"),
        ("check jobs.csv nothing.csv", "nothing.csv"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(line, message):
    os.link("jobs.csv", "link.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and result.stderr.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_file_on_standard_input_is_not_written_over():
    with open("jobs.csv") as jobs:
        command = [*COMMAND, "solve", "-", "--out", "jobs.csv"]
        result = subprocess.run(command, stdin=jobs, capture_output=True)
    assert result.returncode == 2 and Path("jobs.csv").read_text("utf-8") == ORDERS


def test_a_closed_pipe_costs_neither_a_traceback_nor_the_file():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", "jobs.csv", "--out", "plan.csv"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"") and Path("plan.csv").exists()


def test_ctrl_c_prints_the_best_so_far_where_python_raises(monkeypatch):
    optimise = solving.optimise

    def interrupted(*arguments):
        return optimise(*arguments)._replace(status="interrupted", lower_bound=0)

    monkeypatch.setattr(solving, "optimise", interrupted)
    result = run("solve jobs.csv --out plan.json")
    assert result.exit_code == 130 and "gap" in result.stdout and "Start" in result.stdout
    assert wu_sched.read_solution("plan.json").status == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        wu_sched.solve(wu_sched.read_jobs("jobs.csv"))


INTERRUPTED_IMPORT = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as error:
                raise ImportError("initialization failed") from error
sys.meta_path.insert(0, Finder())
from wu_sched.__main__ import launch
launch()
"""


@pytest.mark.parametrize("module", ["click", "numpy", "matplotlib"])
def test_ctrl_c_while_a_library_loads_is_one_line(module):
    command = [sys.executable, "-c", INTERRUPTED_IMPORT.format(module=module)]
    done = subprocess.run([*command, "solve", "jobs.csv", "--plot", "a.png"], capture_output=True)
    assert (done.returncode, done.stderr.strip()) == (130, b"Interrupted.")


def test_read_shows_the_rows_and_solves_nothing():
    jobs = "Week 12\njob,Machine,Minutes,due (h)\nGate,M1,90,8\nShelf,M2,30,4\n"
    result = run("read -", stdin=jobs)
    assert result.exit_code == 0 and "Optimal" not in result.stdout
    assert result.stdout.splitlines()[1].split() == ["3", "Gate", "0", "3/2", "8", "1"]
    assert result.stdout.splitlines()[-1].startswith("Question: The column 'Machine'")
    assert run("read - --strict", stdin=jobs).exit_code == 2
    printed = json.loads(run("read - --strict --json --where Machine=M2", stdin=jobs).stdout)
    assert (printed["rows"], printed["warnings"], len(printed["jobs"])) == ([4], [], 1)


def test_columns_add_up_when_repeated():
    line, jobs = "solve - --json --columns p=a --columns d=b,w=c --columns w=", "a,b,c\n2,1,7"
    assert json.loads(run(f"{line}c", stdin=jobs).stdout)["late_weight"] == 7
    assert "weight is given twice" in run(f"{line}a", stdin=jobs).stderr


@pytest.mark.parametrize("twice", ["--now 1 --now 2", "--keep --no-keep", "--unit h --unit min"])
def test_a_second_value_of_a_single_option_is_refused(twice):
    result = run(f"solve - {twice}", stdin="p,d\n1,9")
    assert result.exit_code == 2 and "is given 2 times" in result.stderr


def test_breaks_and_working_hours_add_up_when_repeated(tmp_path):
    (tmp_path / "off.csv").write_text("Date\n2027-05-04\n")
    (tmp_path / "shop.toml").write_text('breaks = "off.csv"')
    jobs = "Arrival,Hours,Due\n2027-05-03,12,2027-05-09"
    hours = "solve - --json --working-hours 'Mon-Fri 8-12' --working-hours 'Sat 8-10'"
    today = "--breaks '2027-05-05 09:00-11:00' --breaks 2027-05-06"

    def days(flags):
        pieces = json.loads(run("", *shlex.split(f"{hours} {flags}"), stdin=jobs).stdout)
        return [piece["end"][8:13] for piece in pieces["schedule"]]

    expected = ["03T12", "05T09", "05T12", "07T12", "08T10"]
    assert days(f"--breaks '{tmp_path}/off.csv' {today}") == expected
    assert days(f"--settings '{tmp_path}/shop.toml' {today}") == expected
    assert "04T12" in days(f"--settings '{tmp_path}/shop.toml' --breaks '' {today}")


def test_the_recipes_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text("utf-8")
    recipes = re.findall(r"```text\n(.*?)```\n```sh\nwu-sched (.*?)```", page, re.DOTALL)
    weights = []
    for content, line in recipes:
        words = shlex.split(line.replace("\\\n", ""))
        Path(words[1]).write_text(content, "utf-8")
        weights.append(json.loads(run("", *words, "--strict", "--json").stdout)["on_time_weight"])
    assert weights == [1200, 24.3, 2, 7]


def test_version():
    assert run("--version").stdout == f"wu-sched {wu_sched.__version__}\n"


def test_the_manual_names_every_option():
    pages = (
        Path(__file__).parents[2] / "docs" / name for name in ("command-line.md", "reading.md")
    )
    manual = "".join(page.read_text("utf-8") for page in pages)
    options = [o for command in commands.commands.values() for p in command.params for o in p.opts]
    assert [option for option in options if option[0] == "-" and option not in manual] == []
