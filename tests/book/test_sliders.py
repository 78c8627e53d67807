"""A figure reaches the reader once and with alt text, with or without a kernel."""

import base64
import io

import ipywidgets as widgets
import matplotlib.pyplot as plt
import pytest
from PIL import Image

from wu_sched._book.widgets import sliders
from wu_sched._book.widgets.sliders import WIDGET_VIEW, show, slider, snapshot
from wu_sched._planner.drawing.style import new_axes


@pytest.fixture
def outputs(monkeypatch):
    published = []
    monkeypatch.setattr(sliders, "publish_display_data", lambda *output: published.append(output))
    return published


def bar(length):
    ax = new_axes(size=(2, 1))
    ax.barh(0, length)
    ax.set_xlim(0, 40)
    return ax


def test_show_gives_one_opaque_palette_picture_and_closes_the_figure(outputs):
    ax = bar(10)
    show(ax, alt="A bar.")
    [(forms, details)] = outputs
    picture = Image.open(io.BytesIO(base64.b64decode(forms["image/png"])))
    assert (picture.mode, picture.palette.mode) == (
        "P",
        "RGB",
    ) and "transparency" not in picture.info
    assert details["image/png"]["alt"] == "A bar."
    assert not plt.fignum_exists(ax.figure.number)


@pytest.mark.skipif(not hasattr(widgets, "Stack"), reason="ipywidgets 7 holds one page at a time")
def test_a_slider_reads_out_real_values_and_leaves_its_first_frame_as_a_still(outputs, monkeypatch):
    boxes = []
    box = widgets.VBox
    monkeypatch.setattr(widgets, "VBox", lambda parts: boxes.append(box(parts)) or boxes[-1])
    slider(bar, [10, 20, 35], "length", "A bar.", start=20)
    (forms, _), (live, _) = outputs
    handle, stack = boxes[0].children
    assert live[WIDGET_VIEW]["model_id"] == boxes[0].model_id
    assert [caption for caption, _ in handle.options] == ["10", "20", "35"]
    assert (handle.label, stack.selected_index) == ("20", 1)
    assert [forms["image/png"] in page.value for page in stack.children] == [False, True, False]


def test_for_the_site_a_figure_also_has_a_narrow_form(monkeypatch):
    assert not snapshot(new_axes(), "Empty axes.").narrow
    monkeypatch.setenv(sliders.FOR_THE_SITE, "yes")
    frame = snapshot(new_axes(), "Empty axes.")
    wide, narrow = (Image.open(io.BytesIO(png)).width for png in (frame.png, frame.narrow))
    assert narrow < 0.6 * wide and frame.html().startswith("<picture><source media=")


def test_alt_text_stays_text():
    assert 'alt="&quot;a&quot; &lt; b"' in snapshot(bar(1), '"a" < b').html()


def test_without_a_stack_as_in_ipywidgets_7_the_kernel_turns_the_pages(monkeypatch):
    monkeypatch.delattr(widgets, "Stack", raising=False)
    pages = [widgets.HTML(text) for text in "abc"]
    handle, shown = sliders.flip_book(pages, "123", "page", first=1).children
    assert shown.children == (pages[1],)
    handle.index = 2
    assert shown.children == (pages[2],)
