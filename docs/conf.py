"""Sphinx settings. The title, description, addresses and version come from settings.ini."""

from configparser import ConfigParser
from pathlib import Path

from docutils import nodes

settings = ConfigParser(interpolation=None)
settings.read(Path(__file__).resolve().parent.parent / "settings.ini", encoding="utf-8")
about = settings["DEFAULT"]

project = html_title = about["title"]
version = release = about["version"]
html_baseurl = about["site_url"]
html_context = {"description": about["description"], "repository": about["repository_url"]}

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinxcontrib.katex",
    "sphinx_copybutton",
    "links",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # it would turn the dashes of command-line options into one
nb_render_markdown_format = "myst"  # for the tables in a homework
nb_execution_mode = "off"  # build.py has run the notebooks

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_type_aliases = {"ArrayLike": "ArrayLike"}  # spelt out, it takes three lines
napoleon_use_ivar = True
python_use_unqualified_type_names = True
maximum_signature_line_length = 88
toc_object_entries = False

html_theme = "furo"
html_theme_options = {"top_of_page_buttons": []}
pygments_dark_style = "github-dark"
templates_path = ["_templates"]
html_css_files = ["book.css"]
html_js_files = [("book.js", {"type": "module"})]
html_search_scorer = str(Path(__file__).parent / "_static" / "scorer.js")
copybutton_selector = "div:not(.output) > div.highlight > pre"
html_favicon = "_static/icon.svg"
html_copy_source = False
html_show_copyright = False

# The site serves its own scripts and fonts, which build.py fetches.
html_static_path = ["_static", "_build/vendor"]
html_extra_path = ["_build/downloads"]
katex_css_path = "katex/katex.min.css"
nb_ipywidgets_js = {"widgets/embed.js": {"defer": "defer"}}


def dash_after_parameters(_app: object, page: nodes.document, _name: str) -> None:
    """Sphinx puts two hyphens after a parameter's name, and leaves the rest to smart quotes."""
    for text in list(page.findall(nodes.Text)):
        if text == " -- ":
            text.parent.replace(text, nodes.Text(" – "))


def setup(app) -> None:
    app.connect("doctree-resolved", dash_after_parameters)
