"""Run notebooks as someone would who has downloaded them: each in an empty folder, and with no
package but those that `pip install ".[lab]"` brings. The tests and the site share one such run.

As a script, it saves them as they are committed: with static outputs and no widget state.

Usage: python docs/run_notebooks.py [NOTEBOOK ...]    (default: all of nbs/)
"""

import ast
import hashlib
import os
import re
import sys
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import packages_distributions, requires
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from traitlets.config import Config

from wu_sched._book.widgets.sliders import FOR_THE_SITE, WIDGET_VIEW

ROOT = Path(__file__).resolve().parent.parent
NBS, EXECUTED = ROOT / "nbs", ROOT / "docs" / "_build" / "executed"
NOTEBOOKS = sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
DIRECTIVE = re.compile(r"^#\| *([\w-]+):? *(.*)\n?", re.MULTILINE)
NOT_SOURCE = {"__pycache__", "_modidx.py"}
ONLY_LIVE = {"lab", "exercise"}  # directives of cells that are saved without output
DRAWING = re.compile(r"^(show\(|slider\(|#\| *code-fold)", re.MULTILINE)
UNFOLDED = re.compile(r"^#\| *code-fold: *false", re.MULTILINE)


def add_needed(requirements: Iterable[str], extra: str, found: set[tuple[str, str]]) -> None:
    """Add to `found` each distribution, with each of its extras, that pip would install."""
    for needed in map(Requirement, requirements):
        if needed.marker and not needed.marker.evaluate({"extra": extra}):
            continue
        for name, wanted in {(canonicalize_name(needed.name), x) for x in ("", *needed.extras)}:
            if (name, wanted) not in found:
                found.add((name, wanted))
                add_needed(requires(name) or [], wanted, found)


@cache
def modules_to_hide() -> list[str]:
    """The installed modules that a reader with only `.[lab]` does not have."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    found = {("wu-sched", "")}
    add_needed(project["dependencies"] + project["optional-dependencies"]["lab"], "", found)
    return [
        module
        for module, owners in packages_distributions().items()
        if not any((canonicalize_name(owner), "") in found for owner in owners)
    ]


def execute(path: Path, **variables: str) -> nbformat.NotebookNode:
    """The notebook after a run from top to bottom, with its widgets' state."""
    notebook = nbformat.read(path, as_version=4)
    hide = f"__import__('sys').modules.update(dict.fromkeys({modules_to_hide()}))"
    with TemporaryDirectory() as folder, TemporaryDirectory() as empty:
        # Private sockets, where there are any: kernels side by side then never race for a port.
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        NotebookClient(
            notebook,
            config=Config({"KernelManager": sockets}),
            extra_arguments=[f"--IPKernelApp.exec_lines={hide}"],
            timeout=300,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": empty}},
        ).execute(env=os.environ | variables)
    return notebook


def digest(path: Path) -> str:
    """A digest of the notebook and of everything else in the project that decides its outputs."""
    package = (p for p in (ROOT / "wu_sched").rglob("*.*") if not NOT_SOURCE & {*p.parts})
    files = [path, Path(__file__), ROOT / "pyproject.toml", ROOT / "settings.ini", *sorted(package)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def run_for_site(path: Path, reuse: bool) -> nbformat.NotebookNode:
    """Run a notebook and keep the result. With `reuse`, a result that is up to date will do."""
    kept = EXECUTED / path.relative_to(NBS)
    stamp, current = kept.with_suffix(".digest"), digest(path)
    if reuse and stamp.exists() and stamp.read_text("utf-8") == current:
        return nbformat.read(kept, as_version=4)
    stamp.unlink(missing_ok=True)
    notebook = execute(path, **{FOR_THE_SITE: "yes"})
    kept.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, kept)
    stamp.write_text(current, "utf-8")
    return notebook


def reason_to_fold(code: str) -> str:
    """What a cell holds if it is no part of the story, or else nothing."""
    if DRAWING.search(code) and not UNFOLDED.search(code):
        return "Code for the picture"
    try:
        lines = ast.parse(code).body
    except SyntaxError:  # one of IPython's own commands
        return ""
    return "Imports" * all(isinstance(line, ast.Import | ast.ImportFrom) for line in lines)


def fold(notebook: nbformat.NotebookNode) -> None:
    """Have JupyterLab fold the cells that the site folds or leaves out."""
    for cell in notebook.cells:
        cell.metadata.pop("jupyter", None)
        hidden = "hide" in dict(DIRECTIVE.findall(cell.source))
        if cell.cell_type == "code" and (hidden or reason_to_fold(cell.source)):
            cell.metadata.jupyter = {"source_hidden": True}


def make_static(notebook: nbformat.NotebookNode) -> None:
    """Drop what needs a kernel. A widget leaves its still picture behind."""
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        is_live = ONLY_LIVE & dict(DIRECTIVE.findall(cell.source)).keys()
        cell.outputs = [
            x for x in cell.outputs if not (is_live or WIDGET_VIEW in x.get("data", {}))
        ]
        for output in cell.outputs:
            if "image/png" in output.get("data", {}):
                output.data.pop("text/html", None)  # the same picture again


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or NOTEBOOKS:
        print(path.name, flush=True)
        notebook = execute(path)
        make_static(notebook)
        fold(notebook)
        nbformat.write(notebook, path)
