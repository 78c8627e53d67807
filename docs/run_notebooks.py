"""Run notebooks in place, and leave them as they are committed: static outputs, no widget state.

Usage: python docs/run_notebooks.py [NOTEBOOK ...]    (default: all of nbs/)
"""

import ast
import os
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

NBS = Path(__file__).resolve().parent.parent / "nbs"
NOTEBOOKS = sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
DIRECTIVE = re.compile(r"^#\| *([\w-]+):? *(.*)\n?", re.MULTILINE)
ONLY_LIVE = {"lab", "exercise"}  # directives of cells that are saved without output
DRAWING = re.compile(r"^(show\(|slider\(|#\| *code-fold)", re.MULTILINE)


def execute(path: Path) -> nbformat.NotebookNode:
    """The notebook after a run from top to bottom in an empty folder, with its widgets' state."""
    notebook = nbformat.read(path, as_version=4)
    with TemporaryDirectory() as folder, TemporaryDirectory() as empty:
        # Private sockets, where there are any: kernels side by side then never race for a port.
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        NotebookClient(
            notebook,
            config=Config({"KernelManager": sockets}),
            timeout=300,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": empty}},
        ).execute()
    return notebook


def reason_to_fold(code: str) -> str:
    """What a cell holds if it is no part of the story, or else nothing."""
    if DRAWING.search(code):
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
