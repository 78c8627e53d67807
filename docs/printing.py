"""Print chapters 1 to 9 of the built site as one PDF, with Chrome or Chromium."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urljoin

from bs4 import BeautifulSoup, Tag
from conf import about

PDF = "lawler.pdf"
FOLDER, CHAPTERS = "book/1_lawler", "0[1-9]_*.html"
ONLY_ON_SCREEN = (
    "script, .headerlink, .aside, .cell details.hide, .playground :is(.notice, .step, noscript),"
    ".exercise > :not(textarea)"
)
# Tried in turn. On GitHub's Ubuntu runners only the first has a sandbox that works.
BROWSERS = "google-chrome", "chromium", "chromium-browser"
SECONDS_TO_PRINT = 300
PDF_PAGE, PDF_PLACE = "teaching.html", "<!-- the PDF -->"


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
    title = f"""<link rel=stylesheet href="../../_static/print.css">
    <header><h1>Which jobs can finish on time?</h1><p>{book.title.string}</p>{contents}</header>"""
    book.body.clear()
    book.body["data-theme"] = "light"
    book.body.extend([BeautifulSoup(title, "html.parser"), *chapters, *scripts])
    return str(book)


def print_with(browser: str, page: Path, pdf: Path) -> str:
    """Print a page. Returns what went wrong, or nothing."""
    is_root = os.name == "posix" and os.geteuid() == 0  # as in a container
    with TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        options = [
            "--headless",
            "--disable-background-networking",
            "--disable-component-update",
            f"--user-data-dir={profile}",
            "--virtual-time-budget=20000",  # for the formulas and their fonts
            "--no-pdf-header-footer",
            "--generate-pdf-document-outline",
            f"--print-to-pdf={pdf}",
            *(["--no-sandbox"] if is_root else []),
        ]
        command = [browser, *options, page.as_uri()]
        try:
            done = subprocess.run(command, capture_output=True, timeout=SECONDS_TO_PRINT)
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
        if done.returncode or not pdf.exists():
            return done.stderr.decode(errors="replace").strip() or "It wrote no file."
    return ""


def print_book(site: Path) -> None:
    """Write the PDF into the site and link to it. If no browser can, the site does without."""
    page, linking = site / FOLDER / "print.html", site / PDF_PAGE
    page.write_text(one_page(site), "utf-8")
    for browser in filter(None, map(shutil.which, BROWSERS)):
        if not (fault := print_with(browser, page, site / PDF)):
            link = f'<a href="{PDF}">Here is that PDF.</a>'
            linking.write_text(linking.read_text("utf-8").replace(PDF_PLACE, link), "utf-8")
            break
        (site / PDF).unlink(missing_ok=True)
        print(f"{browser} did not print the book:\n{fault}", file=sys.stderr)
    else:
        print("The site has no PDF, which needs a working Chrome or Chromium.", file=sys.stderr)
    page.unlink()
