"""The week of the manual, with its commands as they are printed there."""

import re
import shlex
import shutil
from datetime import date
from pathlib import Path

from click.testing import CliRunner
from openpyxl import load_workbook

from wu_sched._planner.command import commands

DOCS = Path(__file__).parents[2] / "docs"
HEADERS = ("Hours", "Due date", "Value")


def done(*finished, **begun):
    return [
        (name, "Done (h)", work) for name, work in (dict.fromkeys(finished, "yes") | begun).items()
    ]


def order(name, *values):
    return [(name, *pair) for pair in zip(HEADERS, values, strict=True)]


# What is typed into each workbook before the next day's command, and what that command then says.
DAYS = {
    "monday.xlsx": (
        [*done("Cam", "Gear", Pulley=0.5), ("Shaft", "Due date", date(2027, 5, 10))],
        "Promised for a new due date: Shaft.",
    ),
    "tuesday.xlsx": (
        done("Pulley", "Valve", Hub=3.5) + order("Impeller", 3, date(2027, 5, 5), 900),
        "no job changed sides. New and on time: Impeller.",
    ),
    "wednesday.xlsx": (done("Hub", "Clamp", "Impeller", Flange=1.5), "Call about Yoke."),
    "friday.xlsx": (
        done("Flange", "Nozzle") + order("Spindle", 5, date(2027, 5, 10), 950),
        "no job changed sides. New and late: Spindle.\nEvery promise",
    ),
}


def type_into(path, edits):
    sheet = (book := load_workbook(path))["Orders"]
    for name, header, value in edits:
        row = 1 + [*(cell.value for cell in sheet["A"]), name].index(name)
        column = 1 + [*(cell.value for cell in sheet[1]), header].index(header)
        for place, cell in {(row, 1): name, (1, column): header, (row, column): value}.items():
            sheet.cell(*place, cell)
    book.save(path)


def test_the_week_takes_one_command_a_day(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DOCS / "examples", tmp_path / "shop"))
    page = (DOCS / "week.md").read_text("utf-8")
    lines = re.findall(r"^wu-sched (.*)", page.replace("\\\n", ""), re.MULTILINE)
    printed, days = [], dict(DAYS)
    for words in map(shlex.split, lines):
        edits, said = days.pop(words[1], ([], ""))
        if edits:
            shutil.copy(words[1], "unedited.xlsx")
            type_into(words[1], edits)
        result = CliRunner().invoke(commands, words)
        assert result.exit_code == 0 and said in result.stdout, result.output
        printed.append(result.stdout)
        if edits:
            shutil.move("unedited.xlsx", words[1])
    assert not days and "Shaft can be on time at a cost of 10" in printed[-1]
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in printed[1]
