"""The machine code on disk, as new processes find it."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import psutil
import pytest

import wu_sched
from wu_sched._solver import cache

SOLVE = """
import wu_sched
from wu_sched._solver.loader import PLAIN, loaded_engine
solution = wu_sched.solve(wu_sched.generate({}), time_limit={})
print(solution.status, solution.late_weight, "plain" if loaded_engine() is PLAIN else "compiled")
"""
SMALL = SOLVE.format("'stream', 40", None)
ANSWER = f"optimal {wu_sched.solve(wu_sched.generate('stream', 40)).late_weight}"


def python(code, home, **env):
    env = os.environ | {"NUMBA_CACHE_DIR": str(home), "XDG_CACHE_HOME": str(home / "own")} | env
    command, env["PYTHONIOENCODING"] = [sys.executable, "-P", "-c", code], "utf-8"
    run = subprocess.run(command, env=env, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    return run


@pytest.fixture
def copy(tmp_path):
    """The folder with a copy of the compiled engine, for NUMBA_CACHE_DIR=tmp_path."""
    folder = next(filter(cache.is_sealed, cache.folders()))
    return Path(shutil.copytree(folder, tmp_path / "wu-sched" / folder.name))


def test_stored_code_is_loaded_in_silence(copy, tmp_path):
    run = python(SMALL, tmp_path)
    assert (run.stdout, run.stderr) == (f"{ANSWER} compiled\n", "")
    assert not list(Path(wu_sched.__file__).parent.rglob("*.nb[ic]"))


def test_a_folder_that_cannot_be_written_is_still_read(copy, tmp_path):
    another_user = f"""
import sys
def refuse(event, arguments):
    if event == "open" and {str(copy.parent)!r} in str(arguments[0]) and arguments[1] != "r":
        raise PermissionError(13, "Permission denied")
sys.addaudithook(refuse)"""
    before = {path: path.stat().st_mtime_ns for path in (copy, *copy.iterdir())}
    run = python(another_user + SMALL, tmp_path)
    assert (run.stdout, run.stderr) == (f"{ANSWER} compiled\n", "")
    assert before == {path: path.stat().st_mtime_ns for path in (copy, *copy.iterdir())}


@pytest.mark.parametrize(("kind", "keep"), [("*.nbi", 0), ("*.nbc", 1000), ("seal", 5)])
def test_any_damage_breaks_the_seal(copy, kind, keep):
    assert cache.is_sealed(copy)
    os.truncate(next(copy.glob(kind)), keep)
    assert not cache.is_sealed(copy)


def test_a_short_run_has_a_damaged_cache_rebuilt_by_an_announced_process(copy, tmp_path):
    os.truncate(next(copy.glob("*.nbi")), 0)
    os.truncate(next(copy.glob("*.nbc")), 1000)
    first = python(SOLVE.format("'wide', 5000", 0.3), tmp_path)
    assert re.fullmatch(r"time_limit \d+ plain\n", first.stdout)
    (number,) = re.findall(r"Compiling .* background \(process (\d+)", first.stderr)
    psutil.Process(int(number))  # it outlives the run
    waiting = python("from wu_sched._solver.loader import *; load_engine()" + SMALL, tmp_path)
    assert waiting.stdout == f"{ANSWER} compiled\n"
    assert cache.is_sealed(copy)


def test_the_compiler_may_be_switched_off(tmp_path):
    run = python(SMALL, tmp_path, NUMBA_DISABLE_JIT="1")
    assert (run.stdout, run.stderr) == (f"{ANSWER} plain\n", "")
    assert not list(tmp_path.iterdir())


def test_a_zipped_package_solves_cold_and_finds_its_machine_code(copy, tmp_path):
    package = Path(wu_sched.__file__).parent
    with zipfile.ZipFile(tmp_path / "package.zip", "w") as archive:
        for path in package.rglob("*.py"):
            archive.write(path, path.relative_to(package.parent))
    zipped = {"PYTHONPATH": str(tmp_path / "package.zip")}
    where = "from wu_sched._solver.preemptive import cache; print(next(cache.folders()))"
    cold = python(SMALL + where, tmp_path, NUMBA_DISABLE_JIT="1", **zipped)
    answer, folder = cold.stdout.splitlines()
    assert answer == f"{ANSWER} plain" and Path(folder) != copy
    copy.rename(folder)
    warm = python(SMALL, tmp_path, **zipped)
    assert (warm.stdout, warm.stderr) == (f"{ANSWER} compiled\n", "")


FORK_WHILE_LOADING = """
import faulthandler, os, sys, threading, warnings
from wu_sched._solver import loader
warnings.simplefilter("ignore")
loading, forking, load = threading.Event(), threading.Event(), loader._machine_code
def load_during_a_fork(*arguments, **options):
    loading.set()
    forking.wait()
    return load(*arguments, **options)
loader._machine_code = load_during_a_fork
os.register_at_fork(before=forking.set)
threading.Thread(target=loader.cached_engine).start()
loading.wait()
if os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
faulthandler.dump_traceback_later(600, exit=True)  # a hang must end as a failure
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork on this system")
def test_a_fork_during_the_loading_gives_a_child_that_works(copy, tmp_path):
    assert python(FORK_WHILE_LOADING + SMALL, tmp_path).stdout == f"{ANSWER} compiled\n"


FORK_WHILE_IMPORTING = """
import faulthandler, os, sys, threading, warnings, wu_sched
warnings.simplefilter("ignore")
importing, forking = threading.Event(), threading.Event()
def pause(event, arguments):
    if event == "import" and arguments[0] == "numpy":
        importing.set()
        forking.wait()
sys.addaudithook(pause)
os.register_at_fork(before=forking.set)
threading.Thread(target=lambda: wu_sched.solve).start()
importing.wait()
if os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
faulthandler.dump_traceback_later(600, exit=True)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork on this system")
def test_a_fork_during_the_first_use_gives_a_child_that_works(copy, tmp_path):
    run = python(FORK_WHILE_IMPORTING + SMALL, tmp_path)
    assert (run.stdout, run.stderr) == (f"{ANSWER} compiled\n", "")
