"""Every notebook runs wherever it is downloaded, and is committed in a form that reads well."""

import re

import nbformat
import pytest
import run_notebooks
from nbclient.exceptions import CellExecutionError
from run_notebooks import NBS, NOTEBOOKS, execute, run_for_site

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda p: str(p.relative_to(NBS)))


def write(path, code):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)
    return path


@each_notebook
def test_a_notebook_runs(path):
    run_for_site(path, reuse=False)


def test_a_notebook_has_an_empty_folder_and_only_the_packages_of_lab(tmp_path):
    code = "import os, pandas\nassert not os.listdir()\nimport pytest"
    with pytest.raises(CellExecutionError) as caught:
        execute(write(tmp_path / "try.ipynb", code))
    assert caught.value.ename == "ModuleNotFoundError" and "pytest" in caught.value.evalue


def test_the_site_reuses_a_run_until_the_notebook_or_the_package_changes(tmp_path, monkeypatch):
    runs = []
    for name, folder in {"ROOT": tmp_path, "NBS": tmp_path, "EXECUTED": tmp_path / "kept"}.items():
        monkeypatch.setattr(run_notebooks, name, folder)
    monkeypatch.setattr(
        run_notebooks, "execute", lambda path, **_: runs.append(path) or nbformat.read(path, 4)
    )
    (tmp_path / "wu_sched").mkdir()
    for name in ("pyproject.toml", "settings.ini", "wu_sched/module.py"):
        (tmp_path / name).touch()
    path = write(tmp_path / "try.ipynb", "1")

    def runs_again(reuse=True):
        runs.clear()
        run_for_site(path, reuse)
        return bool(runs)

    assert runs_again() and not runs_again() and runs_again(reuse=False)
    write(path, "2")
    assert runs_again() and not runs_again()
    (tmp_path / "wu_sched/module.py").write_text("changed = True")
    assert runs_again() and not runs_again()


@each_notebook
def test_notebooks_are_committed_executed_small_and_static(path):
    notebook = nbformat.read(path, as_version=4)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts in (list(range(1, len(counts) + 1)), [None] * len(counts))  # or nbdev-clean's
    drawing = [c for c in notebook.cells if re.search(r"^(show|slider|print)\(", c.source, re.M)]
    assert all(cell.get("outputs", True) for cell in drawing)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [kind for output in outputs for kind in output.get("data", {}) if "widget" in kind]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    assert "widgets" not in notebook.metadata
    assert path.stat().st_size < 400_000
