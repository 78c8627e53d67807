"""The widgets in a real JupyterLab, with a kernel behind them."""

import json
import os
import subprocess
import sys
import time

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect
nbformat = pytest.importorskip("nbformat")
pytest.importorskip("jupyterlab")

OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
CELL = """
from wu_sched import Job, explore
explore([Job(0, 4, 4, 7, "Long"), Job(0, 2, 4, 3, "Short")])
"""
KERNEL_IS_IDLE = """
window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === "idle"
"""


@pytest.fixture
def notebook_url(browser, tmp_path):
    """The address of a notebook with one cell, in a JupyterLab that has settings of its own."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "try.ipynb")
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"]
    env = os.environ | dict.fromkeys(folders, str(tmp_path))
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
    with subprocess.Popen(command, cwd=tmp_path, env=env) as lab:
        try:
            while not any(tmp_path.glob("jpserver-*-open.html")):
                assert lab.poll() is None, "JupyterLab did not start"
                time.sleep(0.1)
            server = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text("utf-8"))
            yield f"{server['url']}lab/tree/try.ipynb?token={server['token']}"
        finally:
            lab.terminate()


def test_dragging_a_slider_of_explore_changes_the_optimum(notebook_url, page, drag):
    page.goto(notebook_url)
    page.wait_for_function(KERNEL_IS_IDLE, timeout=90_000)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    verdict = page.locator(".widget-html-content").first
    chart = verdict.locator("img")
    expect(verdict).to_contain_text("Optimum: late weight 3,", timeout=90_000)
    before = chart.get_attribute("src")

    drag(page.locator(".widget-slider", has_text="due"))  # from 4 to 12, so that both fit

    expect(verdict).to_contain_text("Optimum: late weight 0,", timeout=30_000)
    expect(chart).to_have_attribute("alt", "A schedule. 2 of 2 on time, late weight 0 (optimal).")
    expect(chart).not_to_have_attribute("src", before)
    expect(chart).to_be_visible()
    expect(page.locator(".wu .panel")).to_contain_text("C₂(0, 10) = 6", use_inner_text=True)
