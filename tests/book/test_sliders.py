"""A figure reaches the reader once and with alt text, with or without a kernel."""

import base64
import io

import ipywidgets as widgets
import matplotlib.pyplot as plt
import pytest
from PIL import Image

from wu_sched import InputError, show, slider
from wu_sched._book.widgets import sliders
from wu_sched._book.widgets.sliders import WIDGET_VIEW, snapshot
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
    assert (picture.mode, picture.palette.mode) == ("P", "RGB")
    assert "transparency" not in picture.info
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


def test_a_slider_takes_html_and_values_of_any_kind(outputs):
    slider(lambda name: f"<b>{name}</b>", iter(["Ash", "Elm"]), "job", "A name.", start="Elm")
    (still, _), _ = outputs
    assert still["text/plain"] == "A name. (job: Elm)" and "<b>Elm</b>" in still["text/html"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: show(None, "A bar."), "drawing must be a matplotlib Figure.*not NoneType"),
        (lambda: show([1, 2], "A bar."), "drawing must be.*not list"),
        (lambda: show("<p>", " "), "alt must be some text"),
        (lambda: show("<p>", None), "alt must be some text.*not None"),
        (lambda: slider("<p>", [1], "x", "A bar."), "draw must be your function itself"),
        (lambda: slider(lambda x: None, [4], "x", "A bar."), "What draw returns for 4 must be"),
        (lambda: slider(str, [], "x", "A bar."), "values must hold at least one"),
        (lambda: slider(str, 5, "x", "A bar."), "values must hold.*not 5"),
        (lambda: slider(str, [1], 7, "A bar."), "label must be some text"),
        (lambda: slider(str, [1], "x", ""), "alt must be some text"),
        (lambda: slider(str, [1, 2], "x", "A bar.", start=3), "start must be one of.*not 3"),
    ],
)
def test_bad_use_is_refused_and_shows_nothing(outputs, call, words):
    with pytest.raises(InputError, match=words):
        call()
    assert outputs == []


def test_for_the_site_a_figure_also_has_a_narrow_form(monkeypatch):
    assert not snapshot(new_axes(), "Empty axes.").narrow
    monkeypatch.setenv(sliders.FOR_THE_SITE, "yes")
    frame = snapshot(new_axes(), "Empty axes.")
    wide, narrow = (Image.open(io.BytesIO(png)).width for png in (frame.png, frame.narrow))
    assert narrow < 0.6 * wide and frame.html().startswith("<picture><source media=")
    assert snapshot(plt.figure(), "No axes at all.").narrow


def test_alt_text_stays_text():
    assert 'alt="&quot;a&quot; &lt; b"' in snapshot(bar(1), '"a" < b').html()


def test_without_a_stack_as_in_ipywidgets_7_the_kernel_turns_the_pages(monkeypatch):
    monkeypatch.delattr(widgets, "Stack", raising=False)
    pages = [widgets.HTML(text) for text in "abc"]
    handle, shown = sliders.flip_book(pages, "123", "page", first=1).children
    assert shown.children == (pages[1],)
    handle.index = 2
    assert shown.children == (pages[2],)
