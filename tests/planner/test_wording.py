"""Notes are data, and the catalogue has words for every one."""

import ast
from pathlib import Path
from string import Formatter

import pytest

from wu_sched import read_jobs, solve
from wu_sched._common.notes import option
from wu_sched._planner.api.solution import plan_of
from wu_sched._planner.options import ABOUT
from wu_sched._planner.wording.sentences import TEMPLATES

PACKAGE = Path(__file__).parents[2] / "wu_sched"
NODES = [
    node
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.name != "_modidx.py" and path.parent.name != "wording"
    for node in ast.walk(ast.parse(path.read_text("utf-8")))
]
CALLS = [
    node
    for node in NODES
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("note", "doubt")
    if isinstance(node.args[0], ast.Constant)
]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.args[0].value)
def test_a_note_has_all_that_its_template_asks_for(call):
    asked = {name for _, name, _, _ in Formatter().parse(TEMPLATES[call.args[0].value]) if name}
    flags = {name.partition("=")[0] for name in asked if name.startswith("--")}
    assert flags <= {f"--{name.replace('_', '-')}" for name in ABOUT}
    asked = {name for name in asked if not name.startswith("--")}
    asked -= {"ways"}  # which are its options, if it gets any
    if not any(isinstance(argument, ast.Starred) for argument in call.args):
        assert {name for name in asked if name.isdecimal()} <= {
            *map(str, range(len(call.args) - 1))
        }
    if None not in (given := {keyword.arg for keyword in call.keywords}):
        assert {name for name in asked if not name.isdecimal()} <= given


def test_every_template_is_used():
    assert set(TEMPLATES) <= {node.value for node in NODES if isinstance(node, ast.Constant)}


def test_a_warning_holds_the_options_that_settle_it():
    sheet = {"Work": [1], "Due": [5], "Setup time": [2]}
    [warning] = plan_of(solve(sheet, strict=False)).warnings
    formula = option("set", "processing=[Work] + [Setup time]")
    assert (warning.kind, warning.options) == ("setup", (formula, option("ignore", "Setup time")))
    for name, values in warning.options:
        assert solve(sheet, **{name: list(values)}).warnings == ()


def test_the_users_text_is_no_template_and_decides_nothing():
    name = "{0} {job} Warning: Promised: Working hours:"
    solution = solve({"name": [name, "b"], "p": [2, 2], "d": [2, 2], "w": [1, 2], name: [0, 0]})
    assert str(solution.why_late(0)).startswith(f"{name} is late") and name in solution.notes[1]
    assert type(read_jobs({"p": [1], "d": [1]}).notes[0]) is str
