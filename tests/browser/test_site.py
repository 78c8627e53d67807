"""Every page of the built site, as a reader's browser sees it."""

import io
import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urldefrag
from urllib.request import ProxyHandler, build_opener

import pytest
from PIL import Image

import wu_sched
import wu_sched.plot

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect
PdfReader = pytest.importorskip("pypdf").PdfReader

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted(
    path.relative_to(ROOT / "nbs").with_suffix("").as_posix()
    for path in ROOT.glob("nbs/**/*.ipynb")
    if ".ipynb_checkpoints" not in path.parts
)
PAGES = NOTEBOOKS + sorted(path.stem for path in ROOT.glob("docs/*.md"))
PHONE = {"width": 360, "height": 700}
WIDGET = 'script[type="application/vnd.jupyter.widget-view+json"]'
PROSE = """() => {
    const copy = document.querySelector("article").cloneNode(true);
    copy.querySelectorAll("pre, code, script, .katex").forEach(node => node.remove());
    return copy.textContent;
}"""

FORMULAS_FIT = """() => [...document.querySelectorAll("div.math .katex-html")]
    .every(formula => formula.scrollWidth <= formula.clientWidth + 1)"""
SHRUNK_FIGURES = """() => [...document.querySelectorAll(".cell_output :not(picture) > img")]
    .filter(img => img.checkVisibility() && img.width < 0.8 * img.getAttribute("width"))
    .map(img => img.alt)"""


@cache
def fetch(url):
    with build_opener(ProxyHandler({})).open(url) as response:
        return response.read()


def visit(page, site, name):
    """Open a page, wait for its widgets, and return a list that collects whatever goes wrong."""
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(re.compile(f"^(?!{re.escape(site)})"), refuse)
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto(f"{site}{name}.html")
    expect(page.locator(".widget-subarea > .jupyter-widgets")).to_have_count(
        page.locator(WIDGET).count(), timeout=30_000
    )
    return faults


def assert_text_is_rendered(page):
    assert not re.findall(r"\\[a-zA-Z(\[]+|\$\S[^$\n]*[_^=][^$\n]*\$", page.evaluate(PROSE))
    assert page.locator(".katex-error, .math:not(:has(.katex))").count() == 0
    assert "|---" not in page.evaluate(PROSE) and page.locator(".figure-caption p + *").count() == 0
    assert not re.findall(r"(?m)^#\|.*", page.inner_text("article"))


def assert_pictures_load(page, name, site):
    pictures = page.eval_on_selector_all(
        "article img", "all => all.map(img => [img.alt, img.naturalWidth, img.src])"
    )
    assert all(alt and width for alt, width, _ in pictures)
    files = [f"{site}{name}.html", *(url for *_, url in pictures if url.startswith(site))]
    assert sum(len(fetch(url)) for url in files) < 3_000_000


def assert_links_lead_somewhere(page, site):
    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        if link.startswith("http://127.0.0.1"):
            assert link.startswith(site)
            url, anchor = urldefrag(link)
            target = fetch(url)
            anchor = "" if anchor.startswith("jobs=") else anchor
            assert not anchor or f'id="{unquote(anchor)}"'.encode() in target, link


def assert_sliders_turn_pictures(page, drag):
    for index in range(page.locator(".widget-slider").count()):
        slider = page.locator(".widget-slider").nth(index)
        picture = slider.locator("xpath=following-sibling::*[last()]")
        before, caption = picture.screenshot(), slider.inner_text()
        drag(slider)
        expect(picture.locator("img, table").first).to_be_visible()
        assert picture.screenshot() != before
        assert slider.inner_text() != caption
        handle = slider.get_by_role("slider", name=slider.locator(".widget-label").inner_text())
        shown = slider.locator(".widget-readout").inner_text()
        expect(handle).to_have_attribute("aria-valuetext", shown)
        if shown.isdigit():
            expect(handle).to_have_attribute("aria-valuenow", shown)


def assert_fits_a_phone(page):
    """No formula is cut off, and no figure's type shrinks below four fifths."""
    page.set_viewport_size(PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=5000)
    page.wait_for_function(FORMULAS_FIT, timeout=5000)
    assert page.evaluate(SHRUNK_FIGURES) == []


@pytest.mark.parametrize("name", PAGES)
def test_page(page, site, drag, name):
    faults = visit(page, site, name)
    assert_text_is_rendered(page)
    assert_pictures_load(page, name, site)
    assert_links_lead_somewhere(page, site)
    assert_sliders_turn_pictures(page, drag)
    assert_fits_a_phone(page)
    assert faults == []


def test_every_slider_in_the_notebooks_reaches_the_site(site):
    for name in NOTEBOOKS:
        cells = json.loads(fetch(f"{site}notebooks/{name}.ipynb"))["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        html = fetch(f"{site}{name}.html").decode()
        assert f'notebooks/{name}.ipynb" download' in html
        live = html.count('<script type="application/vnd.jupyter.widget-view+json">')
        assert live >= len(re.findall(r"(?m)^slider\(", code)), name


def test_the_reference_has_every_public_name(page, site):
    visit(page, site, "api")
    names = [
        *wu_sched.__all__,
        "explore",
        "stepper",
        "show",
        "slider",
        "grade",
        "homework",
        *(f"plot.{name}" for name in wu_sched.plot.__all__),
        *(f"lawler.{name}" for name in wu_sched.lawler.__all__ if name != "EXAMPLE"),
    ]
    entries = page.eval_on_selector_all("dt[id]", "all => all.map(entry => entry.id)")
    assert {f"wu_sched.{name}" for name in names} <= set(entries)
    # A colon in a property's first line would turn the words before it into a type.
    assert page.locator("dl.property .field-list").count() == 0
    assert " -- " not in page.inner_text("article")


def test_mentions_and_public_names_are_links(page, site):
    visit(page, site, "book/1_lawler/07_recurrence")
    for text, target in [("(5.1)", "05_table_c.html#formula-5-1"), ("Chapter 8", "08_rows.html")]:
        expect(page.get_by_role("link", name=text, exact=True)).to_have_attribute("href", target)
    visit(page, site, "teaching")
    links = page.locator("article a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    assert {"book/1_lawler/04_brute_force.html#figure-4-2", "api.html#wu_sched.homework"} <= set(
        links
    )


def test_code_can_be_copied(page, site):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visit(page, site, "teaching")
    page.locator(".cell_input").first.hover()
    page.locator(".copybtn").first.click()
    assert page.evaluate("navigator.clipboard.readText()").startswith("from wu_sched import home")


def test_the_pdf_is_linked_and_holds_nine_chapters(page, site):
    visit(page, site, "teaching")
    address = page.get_by_role("link", name="Here is that PDF").evaluate("link => link.href")
    book = PdfReader(io.BytesIO(fetch(address)))
    text = "".join(sheet.extract_text() for sheet in book.pages)
    assert text.count("What this chapter showed") == 9 and "9. Recovering the set" in text
    assert not re.search(r"\\[a-z]{2}|\\\(", text)  # a formula that was not set
    assert "Run and check" not in text and b"file:" not in fetch(address)


def test_search_puts_the_manual_before_the_inner_workings(page, site):
    page.goto(f"{site}search.html?q=time_limit")
    expect(page.locator(".search-summary")).to_contain_text("Search finished", timeout=30_000)
    found = page.locator("#search-results li > a").evaluate_all("all => all.map(a => a.pathname)")
    inner = ["/solver/" in path or "/widgets/" in path for path in found]
    assert any(inner) and inner == sorted(inner)
    assert any(path.endswith("/limits.html") for path in found[:5])


def test_search_finds_a_chapter(page, site):
    faults = visit(page, site, "index")
    page.fill("input.sidebar-search", "overloaded interval")
    page.keyboard.press("Enter")
    expect(
        page.locator('#search-results a[href^="book/1_lawler/02_edd.html"]').first
    ).to_be_visible()
    assert faults == []


def test_slider_labels_follow_dark_mode(page, site):
    page.emulate_media(color_scheme="dark")
    visit(page, site, "book/widgets/sliders")
    ink = page.evaluate("getComputedStyle(document.body).color")
    assert min(map(int, re.findall(r"\d+", ink)[:3])) > 128
    expect(page.locator(".widget-label").first).to_have_css("color", ink)
    expect(page.locator(".widget-readout").first).to_have_css("color", ink)
    expect(page.locator("article img").first).to_have_css("filter", re.compile("invert"))


def test_every_job_stands_out_in_the_dark(page, site):
    def luminance(colour):
        red, green, blue = (((value / 255 + 0.055) / 1.055) ** 2.4 for value in colour[:3])
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05

    page.emulate_media(color_scheme="dark")
    visit(page, site, "book/1_lawler/01_jobs")
    picture = Image.open(io.BytesIO(page.locator("article img").first.screenshot()))
    areas = sorted(picture.convert("RGB").getcolors(10**6), reverse=True)
    ground, *others = (colour for _, colour in areas[:12])  # with the windows and the type
    jobs = [colour for colour in others if max(colour) - min(colour) > 50]
    assert len(jobs) == 6 and min(map(luminance, jobs)) / luminance(ground) >= 3
