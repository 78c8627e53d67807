"""The parts of the package keep to themselves. import-linter checks who imports whom."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "wu_sched"
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path.name != "_modidx.py")
each_module = pytest.mark.parametrize("path", MODULES, ids=lambda p: str(p.relative_to(PACKAGE)))


@each_module
def test_no_module_reads_the_private_fields_of_another(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    fields = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in fields if isinstance(node.ctx, ast.Store)}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    private = {node.attr for node in fields if node.attr[0] == "_" and node.attr[-1] != "_"}
    assert private <= own | {"_replace", "_asdict", "_fields", "_make", "_exit"}  # of Python's own
