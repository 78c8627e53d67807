"""Our changes to nbdev-export, which imports this module because pyproject.toml names it."""

import re

import nbdev.config

PACKAGE_DOCSTRING = """An exact solver for 1 | r_j, pmtn | sum w_j U_j.

Start with `Job` and `solve`. `wu_sched.lawler` has Lawler's algorithm as the book derives it.
"""
# nbdev has no setting for these two. It would list every private module that has a long docstring,
# both in the package's docstring and in a file nbs/llms.txt.
nbdev.config.pkg_mdoc = lambda *_, **__: PACKAGE_DOCSTRING
nbdev.config.pkg_llms = lambda *_, **__: ""

WRAPPED = re.compile(r"^(from wu_sched\S* import )\(([^)]*)\)", re.MULTILINE)


def one_line_imports(cell) -> None:
    """Unwrap the package's own imports, since nbdev makes only those of one line relative."""
    if cell.cell_type == "code":
        cell.set_source(
            WRAPPED.sub(
                lambda found: found[1] + " ".join(found[2].split()).rstrip(","), cell.source
            )
        )
