"""Run every notebook as someone would who has downloaded it: in an empty folder, and with no
package but those that `pip install ".[lab]"` brings.

Usage: python tests/notebooks_alone.py [NOTEBOOK ...]    (default: all of nbs/)
"""

import multiprocessing
import os
import sys
from importlib.metadata import packages_distributions, requires
from pathlib import Path
from tempfile import TemporaryDirectory

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

NBS = Path(__file__).resolve().parent.parent / "nbs"


def brought_by(name, extras, found):
    """Add a distribution and all that it needs to `found`, each with its extras."""
    for extra in {"", *extras}:
        if (canonicalize_name(name), extra) in found:
            continue
        found.add((canonicalize_name(name), extra))
        for needed in map(Requirement, requires(name) or []):
            if not needed.marker or needed.marker.evaluate({"extra": extra}):
                brought_by(needed.name, needed.extras, found)
    return found


def hide_other_packages():
    installed = {name for name, _ in brought_by("wu_sched", {"lab"}, set())}
    for module, owners in packages_distributions().items():
        if not installed & set(map(canonicalize_name, owners)):
            sys.modules[module] = None  # so that importing it fails
    sys.path.remove(str(Path(__file__).resolve().parent))


def fault_in(path):
    """The first error of a notebook, if it has one."""
    import nbformat
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.utils.capture import capture_output

    with TemporaryDirectory() as empty, TemporaryDirectory() as settings:
        os.chdir(empty)
        shell = InteractiveShell.instance(ipython_dir=settings, colors="nocolor")
        for cell in nbformat.read(path, as_version=4).cells:
            with capture_output() as output:
                if cell.cell_type != "code" or shell.run_cell(cell.source).success:
                    continue
            return f"{path}\n{output.stdout}{output.stderr}"
    return None


if __name__ == "__main__":
    named = [Path(name).resolve() for name in sys.argv[1:]]
    paths = named or sorted(p for p in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts)
    os.environ["MPLBACKEND"] = "agg"
    hide_other_packages()
    # Each notebook gets a fresh process, in which these are loaded already.
    for library in ("nbformat", "IPython", "matplotlib.pyplot", "numba", "ipywidgets"):
        __import__(library)
    with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
        faults = [fault for fault in pool.imap(fault_in, paths) if fault]
    print(*faults, f"{len(paths) - len(faults)} of {len(paths)} notebooks ran.", sep="\n")
    sys.exit(bool(faults))
