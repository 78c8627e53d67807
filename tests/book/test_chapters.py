"""The conventions that let a reader find their way through the book."""

import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest

NBS = Path(__file__).parents[2] / "nbs"
DERIVATION = sorted(NBS.glob("book/1_lawler/[0-9]*.ipynb"))
CHAPTERS = DERIVATION + sorted(NBS.glob("book/[23]_*/[0-9]*.ipynb"))
FOR_USERS = [*sorted(NBS.glob("tutorials/*.ipynb")), *sorted(NBS.glob("*.ipynb"))]
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def cells(path):
    return nbformat.read(path, as_version=4).cells


def prose(path):
    return "\n".join(cell.source for cell in cells(path) if cell.cell_type == "markdown")


@each_chapter
def test_facts_formulas_and_figures_are_numbered_in_order(path):
    number, text = int(path.name[:2]), prose(path)
    assert text.startswith(f"# {number}. ")
    for label in (r"### Fact ", r"\\tag\{", r"\*\*Figure "):
        found = re.findall(label + r"(\d+\.\d+)", text)
        assert found == [f"{number}.{i + 1}" for i in range(len(found))]


@each_chapter
def test_every_figure_has_a_caption(path):
    for cell, following in pairwise(cells(path)):
        kinds = {kind for output in cell.get("outputs", []) for kind in output.get("data", {})}
        drawn = bool(kinds & {"image/png", "text/html"})
        assert drawn == following.source.startswith("**Figure")


@pytest.mark.parametrize("path", FOR_USERS, ids=lambda path: path.stem)
def test_a_page_for_users_needs_no_private_module_even_for_its_pictures(path):
    for cell in cells(path):
        if cell.cell_type == "code" and not cell.source.startswith("#| export"):
            assert not re.search(r"wu_sched[\w.]*\._[a-z]", cell.source), cell.source


@pytest.mark.parametrize("path", DERIVATION, ids=lambda path: path.stem)
def test_no_visible_example_imports_a_private_module(path):
    for cell in cells(path):
        if cell.cell_type == "code" and "jupyter" not in cell.metadata:
            assert not re.search(r"wu_sched[\w.]*\._", cell.source), cell.source


def test_links_to_sections_work_in_jupyterlab():
    for path in NBS.glob("**/[!.]*.ipynb"):
        for page, anchor in re.findall(r"\]\(([\w./]+\.ipynb)?#([^) ]+)", prose(path)):
            headings = re.findall(r"(?m)^#+ (.*)", prose(path.parent / page if page else path))
            assert anchor in [heading.replace(" ", "-") for heading in headings], path.name
