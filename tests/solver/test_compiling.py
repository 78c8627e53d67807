"""The machine code on disk, as new processes find it, and what happens if it cannot be stored."""

import errno
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import psutil
import pytest
from numba.core import caching

import wu_sched
from wu_sched._common.notes import note
from wu_sched._solver import compiling
from wu_sched._solver.compiling import wait_for
from wu_sched._solver.nonpreemptive.driver import KERNEL_SETS
from wu_sched._solver.plain_search import notes_on_compiling
from wu_sched._solver.preemptive.turns import PREEMPTIVE

SOLVE = """
import wu_sched
from wu_sched._solver.preemptive.turns import PREEMPTIVE
solution = wu_sched.solve(wu_sched.generate({}), time_limit={})
print(solution.status, solution.late_weight, "compiled" if PREEMPTIVE.is_compiled else "plain")
"""
SMALL = SOLVE.format("'stream', 40", None)
ANSWER = f"optimal {wu_sched.solve(wu_sched.generate('stream', 40)).late_weight}"


def python(code, **env):
    env = os.environ | {"PYTHONIOENCODING": "utf-8"} | {key: str(env[key]) for key in env}
    command = [sys.executable, "-P", "-c", code]
    run = subprocess.run(command, env=env, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    return run


def test_stored_code_is_loaded_in_silence():
    run = python(SMALL)
    assert (run.stdout, run.stderr) == (f"{ANSWER} compiled\n", "")


def test_a_helper_stores_the_code_under_the_name_that_its_caller_looks_for():
    for one in KERNEL_SETS:
        code = f"import pkgutil; print(pkgutil.resolve_name({one.address!r}).digest.hex())"
        assert python(code).stdout.strip() == one.digest.hex()


def test_a_short_run_has_a_damaged_cache_rebuilt_by_an_announced_process(tmp_path):
    where = "from wu_sched._solver.preemptive.turns import PREEMPTIVE; print(PREEMPTIVE.folder)"
    folder = Path(python(where, NUMBA_CACHE_DIR=tmp_path).stdout.strip())
    assert tmp_path in folder.parents
    shutil.copytree(PREEMPTIVE.folder, folder, dirs_exist_ok=True)
    for path in folder.glob("*.admit_*.nbi"):
        os.truncate(path, 0)
    for path in folder.glob("*.write_prices_*.nbc"):
        os.truncate(path, 1000)
    first = python(SOLVE.format("'wide', 5000", 0.3), NUMBA_CACHE_DIR=tmp_path)
    assert re.fullmatch(r"time_limit \d+ plain\n", first.stdout)
    (number,) = re.findall(r"Compiling .* background \(process (\d+)", first.stderr)
    psutil.Process(int(number))  # it outlives the run
    wait = "from wu_sched._solver import compiling, preemptive\nimport wu_sched._solver.choice\n"
    wait += "compiling.wait_for([preemptive.turns.PREEMPTIVE])"
    waiting = python(wait + SMALL, NUMBA_CACHE_DIR=tmp_path)
    assert waiting.stdout == f"{ANSWER} compiled\n" and "in this process" not in waiting.stderr


def test_the_compiler_may_be_switched_off(tmp_path):
    run = python(SMALL, NUMBA_CACHE_DIR=tmp_path, NUMBA_DISABLE_JIT=1)
    assert (run.stdout, run.stderr) == (f"{ANSWER} plain\n", "")
    assert not list(tmp_path.iterdir())


FORK_WHILE_LOADING = """
import faulthandler, os, sys, threading, warnings
from wu_sched._solver import compiling
from wu_sched._solver.preemptive.turns import PREEMPTIVE
warnings.simplefilter("ignore")
loading, forking, load = threading.Event(), threading.Event(), compiling.jitted
def load_during_a_fork(*arguments, **options):
    loading.set()
    forking.wait()
    return load(*arguments, **options)
compiling.jitted = load_during_a_fork
os.register_at_fork(before=forking.set)
threading.Thread(target=PREEMPTIVE.load).start()
loading.wait()
if os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
faulthandler.dump_traceback_later(600, exit=True)  # a hang must end as a failure
"""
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
@pytest.mark.parametrize("fork", [FORK_WHILE_LOADING, FORK_WHILE_IMPORTING], ids=["load", "import"])
def test_a_fork_during_the_first_use_gives_a_child_that_works(fork):
    run = python(fork + SMALL)
    assert (run.stdout, run.stderr) == (f"{ANSWER} compiled\n", "")


# A package with a kernel that calls one in another file. It compiles in a moment.
TOY = {
    "__init__.py": "",
    "callee.py": """
from wu_sched._solver.kernels import kernel
@kernel
def factor():
    return 2
""",
    "caller.py": """
from collections import namedtuple
from wu_sched._solver.compiling import KernelSet
from wu_sched._solver.kernels import kernel
from toy.callee import factor
@kernel
def scale(x):
    return factor() * x
TOY = KernelSet("toy.caller:TOY", "the toy", namedtuple("Kernels", "scale")(scale), [(1,)])
""",
}
USE_TOY = """
from toy.caller import TOY
from wu_sched._solver.compiling import wait_for
print(TOY.load(), wait_for([TOY]), TOY.kernels.scale(21))
"""


@pytest.fixture
def path_to_toy(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    for name, text in TOY.items():
        (tmp_path / "toy" / name).write_text(text)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    return tmp_path


def test_stored_code_is_used_until_a_callee_changes(path_to_toy):
    assert python(USE_TOY).stdout == "False True 42\n"
    assert python(USE_TOY).stdout == "True True 42\n"
    (path_to_toy / "toy/callee.py").write_text(TOY["callee.py"].replace("2", "3"))
    assert python(USE_TOY).stdout == "False True 63\n"


def test_a_zipped_package_finds_its_machine_code(path_to_toy):
    with zipfile.ZipFile(path_to_toy / "package.zip", "w") as archive:
        for name, text in TOY.items():
            archive.writestr(f"toy/{name}", text)
    path = os.pathsep.join([str(path_to_toy / "package.zip"), os.environ["PYTHONPATH"]])
    runs = [python(USE_TOY, PYTHONPATH=path, XDG_CACHE_HOME=path_to_toy) for _ in range(2)]
    assert [run.stdout for run in runs] == ["False True 42\n", "True True 42\n"]


@pytest.fixture
def toy(path_to_toy, monkeypatch):
    """Its kernels, in this process."""
    monkeypatch.syspath_prepend(path_to_toy)
    compiling._say_once.cache_clear()
    before = dict(compiling.KERNELS)
    yield __import__("toy.caller").caller.TOY
    for kernel in compiling.KERNELS.keys() - before.keys():
        del compiling.KERNELS[kernel]
    for name in ("toy", "toy.caller", "toy.callee"):
        del sys.modules[name]


def complaints(capsys):
    return [line for line in capsys.readouterr().err.splitlines() if "could not" in line]


def fail_with(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


def test_with_no_folder_to_write_to_it_says_why_and_compiles(toy, monkeypatch, capsys):
    monkeypatch.setattr(os, "makedirs", fail_with(errno.EACCES))
    assert not toy.compile_in_background() and not toy.compile_in_background()
    assert notes_on_compiling([toy], 0) == (note("engine failed", cause=toy.failure),)
    assert wait_for([toy]) and toy.kernels.scale(21) == 42
    (line,) = complaints(capsys)
    assert "NUMBA_CACHE_DIR" in line


def test_a_time_limit_does_not_wait_for_this_process_to_compile(toy, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)  # so there is no helper
    assert not wait_for([toy], deadline=0) and toy.kernels is toy.plain


def test_a_disk_that_fills_up_while_compiling_is_named(toy, monkeypatch, capsys):
    monkeypatch.setattr(caching.IndexDataCacheFile, "save", fail_with(errno.ENOSPC))
    assert not toy.compile_here() and toy.is_compiled and toy.kernels.scale(21) == 42
    (line,) = complaints(capsys)
    assert os.strerror(errno.ENOSPC) in line


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("raise MemoryError('too\\nlittle')", "MemoryError('too\\nlittle')"),
        ("os._exit(9)", "the compiler ended with status 9"),
    ],
)
def test_a_helper_that_fails_is_named_and_not_started_again(
    toy, monkeypatch, capsys, ending, cause
):
    helper = compiling.HELPER.replace("pkgutil.resolve", ending + "\npkgutil.resolve")
    monkeypatch.setattr(compiling, "HELPER", helper)
    assert toy.compile_in_background()
    toy.helpers[os.getpid()].wait()
    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "Popen", pytest.fail)
        assert not toy.compile_in_background() and not toy.compile_in_background()
    assert notes_on_compiling([toy], 0) == (note("engine failed", cause=cause),)
    assert wait_for([toy]) and toy.kernels.scale(21) == 42
    (line,) = complaints(capsys)
    assert cause in line and not (toy.folder / "log").read_bytes()


def test_the_next_process_names_a_failure_that_nobody_saw(toy, monkeypatch, capsys):
    (toy.folder / "log").write_text("MemoryError()\n", "utf-8")
    monkeypatch.setattr(compiling, "HELPER", "pass")
    assert toy.compile_in_background() and toy.helpers[os.getpid()].wait() == 0
    (line,) = complaints(capsys)
    assert "MemoryError()" in line and notes_on_compiling([toy], 0) == (note("engine not ready"),)


def test_a_helper_that_cannot_start_is_named(toy, monkeypatch, capsys):
    monkeypatch.setattr(sys, "executable", str(toy.folder / "no-python"))
    assert not toy.compile_in_background()
    monkeypatch.setattr(subprocess, "Popen", pytest.fail)
    assert not toy.compile_in_background()
    (line,) = complaints(capsys)
    assert "FileNotFoundError" in line


def test_no_helper_is_started_while_another_process_compiles(toy, capsys):
    from filelock import FileLock

    with FileLock(toy.folder / "lock"):
        assert toy.compile_in_background() and not toy.helpers
    assert "in another process" in capsys.readouterr().err
