"""What runs Python in the reader's browser: the playground and the exercises."""

import re
import shutil
import zipfile
from html import escape
from pathlib import Path

import wu_sched
from wu_sched._book.playground.page import Layout, page
from wu_sched._book.playground.state import State
from wu_sched._book.playground.table_view import STYLE

PACKAGE = Path(wu_sched.__file__).parent
IN_THE_BROWSER = (
    "__init__.py",
    "_jobs.py",
    "_common/__init__.py",
    "_common/labels.py",
    "_common/loading.py",
    "lawler/*.py",
    "_book/__init__.py",
    "_book/playground/*.py",
    "_book/exercises/*.py",
)
LINK = re.compile(r'\[([^\]]+)\]\(#Playground "(jobs=[^"]+)"\)')
# What the line above the playground says before Python is loaded, and after.
HINTS = {
    "playground": ("", "Drag a window, its ends or the dot under it."),
    "board": (
        "Touch a window to bring this picture to life.",
        "Drag a window, its ends or the dot under it.",
    ),
    "tables": ("Choose an entry to bring these tables to life.", "Choose any entry."),
}


def raw(html: str) -> str:
    """HTML as a block of MyST."""
    return f"```{{raw}} html\n{html}\n```"


def embed(layout: Layout, root: str) -> str:
    """The playground, for a page from which `root` leads to the top of the site."""
    still, ready = HINTS[layout]
    onward = f'<p class=aside><a class=onward href="{root}playground.html">Go on in the playground'
    return raw(f"""<style>{STYLE}</style>
<link rel=stylesheet href="{root}_static/playground/page.css">
<link rel=stylesheet href="{root}_static/playground.css">
<div class=playground data-layout={layout} data-state=still>
<div class=notice role=status>
<div class=still>{still}</div>
<div class=loading><progress></progress> Loading Python, 6 MB…</div>
<div class=ready>{ready}</div>
<div class=failed>Python has stopped. <span></span> Reload the page to try again.</div>
</div>
<noscript>This picture needs JavaScript to move.</noscript>
<form class=stage tabindex=-1 novalidate>{page(State(), layout)}</form>
{"" if layout == "playground" else f"{onward}</a></p>"}
</div>
<script type=module src="{root}_static/playground.js"></script>""")


def exercise(task: str, code: str, root: str) -> str:
    """An editor that holds the first lines of an exercise."""
    return raw(f"""<div class=exercise data-task="{task}" data-playground="{root}playground.html">
<textarea aria-label="Your code" aria-describedby=editor-keys rows={code.count(chr(10)) + 2}
 wrap=off spellcheck=false autocapitalize=off autocomplete=off>{escape(code)}</textarea>
<p><button>Run and check</button> <button disabled>Stop</button> <button>Start again</button></p>
<p class=aside id=editor-keys>Ctrl+Enter runs it. Tab indents; Escape and then Tab leaves the box.
Your code stays in this browser.</p>
<div class=result role=status></div>
</div>
<script type=module src="{root}_static/exercise.js"></script>""")


def link_instances(markdown: str, root: str) -> str:
    """A link with an instance leads to the playground's own page, and not down this one."""
    return LINK.sub(rf'<a href="{root}playground.html#\2">\1</a>', markdown)


def pack(folder: Path) -> None:
    """Write what the browser needs of the package: a script, a style, and an archive of modules."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("page.js", "page.css"):
        shutil.copy(PACKAGE / "_book/playground" / name, folder)
    with zipfile.ZipFile(folder / "wu_sched.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(path for pattern in IN_THE_BROWSER for path in PACKAGE.glob(pattern)):
            archive.write(path, path.relative_to(PACKAGE.parent))
