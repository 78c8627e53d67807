"""The parts of the package depend on each other in one direction."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "wu_sched"
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path.name != "_modidx.py")
SHARED = {"_jobs", "_arrays", "_paths", "_loading", "_generate", "_labels"}
USES = dict.fromkeys(SHARED, SHARED) | {
    "lawler": {"_jobs"},
    "_ideas": {"_jobs", "lawler"},
    "_playground": {"_jobs", "_labels", "lawler"},
    "_engine": {*SHARED, "lawler"},
    "_reading": SHARED,
}
for later in ("_planning", "_output", "plot", "_widgets", "_cli", "__init__"):
    USES[later] = set(USES)
# A solution is shown, saved and loaded by later parts, which are imported only then.
CALLS_ON = {"_planning/solution.py": {"_output", "plot"}, "_planning/solve.py": {"_output"}}
each_module = pytest.mark.parametrize("path", MODULES, ids=lambda p: str(p.relative_to(PACKAGE)))


def parts_imported(node, package):
    if isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), package)
        names = [f"{base}.{alias.name}" for alias in node.names]
    else:
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
    return {name.split(".")[1] for name in names if name.startswith("wu_sched.")}


@each_module
def test_imports_point_one_way(path):
    name, tree = path.relative_to(PACKAGE), ast.parse(path.read_text("utf-8"))
    part, package = Path(name.parts[0]).stem, ".".join(["wu_sched", *name.parts[:-1]])
    for node in ast.walk(tree):
        on_use = set() if node in tree.body else CALLS_ON.get(name.as_posix(), set())
        assert parts_imported(node, package) <= {part, *USES[part], *on_use}, ast.unparse(node)


@each_module
def test_no_module_reads_the_private_fields_of_another(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    fields = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in fields if isinstance(node.ctx, ast.Store)}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    private = {node.attr for node in fields if node.attr[0] == "_" and node.attr[-1] != "_"}
    assert private <= own | {"_replace", "_asdict", "_fields", "_make"}  # of any named tuple
