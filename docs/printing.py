"""Print chapters 1 to 9 of the built site as one PDF, with Chromium."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urljoin

from bs4 import BeautifulSoup, Tag
from conf import about

PDF = "lawler.pdf"
FOLDER, CHAPTERS = "1_lawler", "0[1-9]_*.html"
ONLY_ON_SCREEN = (
    "script, .headerlink, .aside, .cell details.hide, .playground :is(.notice, .step, noscript),"
    ".exercise > :not(textarea)"
)
CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)


def printable(path: Path, printed: list[str]) -> Tag:
    """A chapter without its controls, with its answers open, and with links that work on paper."""
    article = BeautifulSoup(path.read_text("utf-8"), "html.parser").article
    for control in article.select(ONLY_ON_SCREEN):
        control.extract()
    for answer in article.select("details"):
        answer["open"] = ""
    for editor in article.select("textarea"):
        editor.name, editor.attrs = "pre", {}
    for place in article.select("[id]"):
        place["id"] = f"{path.name}-{place['id']}"
    article["id"] = f"{path.name}-"
    for link in article.select("a[href]"):
        page, _, place = link["href"].partition("#")
        if (page := page or path.name) in printed:
            link["href"] = f"#{page}-{place}"
        elif about["site_url"]:
            link["href"] = urljoin(f"{about['site_url'].rstrip('/')}/{FOLDER}/", link["href"])
        elif "://" not in page:
            link.unwrap()
    return article


def one_page(site: Path) -> str:
    """A title and all the chapters, under the head of the first."""
    paths = sorted((site / FOLDER).glob(CHAPTERS))
    names = [path.name for path in paths]
    book = BeautifulSoup(paths[0].read_text("utf-8"), "html.parser")
    book.title.string = f"Lawler's algorithm, from {about['title']} {about['version']}"
    scripts = book.select("script[src*=katex], script[src*=auto-render]")
    for script in book.select("script"):
        script.extract()
    chapters = [printable(path, names) for path in paths]
    contents = "".join(f'<p><a href="#{x["id"]}">{x.h1.text}</a></p>' for x in chapters)
    title = f"""<link rel=stylesheet href="../_static/print.css">
    <header><h1>Which jobs can finish on time?</h1><p>{book.title.string}</p>{contents}</header>"""
    book.body.clear()
    book.body["data-theme"] = "light"
    book.body.extend([BeautifulSoup(title, "html.parser"), *chapters, *scripts])
    return str(book)


def print_book(site: Path) -> None:
    """Write the PDF into the site."""
    page = site / FOLDER / "print.html"
    page.write_text(one_page(site), "utf-8")
    is_root = os.name == "posix" and os.geteuid() == 0  # as in a container
    with TemporaryDirectory() as profile:
        options = [
            "--headless",
            "--disable-background-networking",
            "--disable-component-update",
            f"--user-data-dir={profile}",
            "--virtual-time-budget=20000",  # for the formulas and their fonts
            "--no-pdf-header-footer",
            "--generate-pdf-document-outline",
            f"--print-to-pdf={site / PDF}",
            *(["--no-sandbox"] if is_root else []),
        ]
        done = subprocess.run([CHROMIUM, *options, page.as_uri()], capture_output=True, text=True)
    page.unlink()
    if not (site / PDF).exists():
        raise SystemExit(f"Chromium did not print the book.\n{done.stderr}")
