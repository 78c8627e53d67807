"""Whatever keeps the engine from being stored is named once, and the solver goes on without."""

import errno
import math
import os
import subprocess
import sys

import numba
import pytest
from numba.core import caching, cpu

from wu_sched._common.notes import note
from wu_sched._solver import cache, kernels, loader


def double(x):
    return 2 * x


@pytest.fixture
def folders(monkeypatch, tmp_path):
    """Two empty folders, for a process that has loaded nothing and whose engine is `double`."""
    both = [tmp_path / "first", tmp_path / "second"]
    monkeypatch.setattr(loader, "_causes", [])
    monkeypatch.setattr(loader, "_said", set())
    for name, fresh in {"loaded": None, "tried": set(), "helpers": {}}.items():
        monkeypatch.setattr(loader.ENGINE_KIT, name, fresh)
    monkeypatch.setattr(loader, "folders", lambda: both)
    monkeypatch.setattr(
        loader, "_machine_code", lambda _, at, build: cache.compiled(double, (1,), at, build=build)
    )
    loader.writable_folder.cache_clear()
    yield both
    loader.writable_folder.cache_clear()


def complaints(capsys):
    return [line for line in capsys.readouterr().err.splitlines() if "could not" in line]


def refuse(monkeypatch, folders, number):
    """Make writes in these folders fail, while `os.access` allows them, as it does on Windows."""

    def guarded(path, mode):
        if path.parent in folders:
            raise OSError(number, os.strerror(number))
        return open(path, mode)

    monkeypatch.setattr(cache, "open", guarded, raising=False)


def test_a_forbidden_folder_is_passed_over_in_silence(folders, monkeypatch, capsys):
    refuse(monkeypatch, folders[:1], errno.EACCES)
    assert loader.compile_here() and not complaints(capsys)
    assert list(map(cache.is_sealed, folders)) == [False, True]
    assert not list(folders[1].glob("probe*"))
    loader.ENGINE_KIT.loaded = None
    assert loader.cached_engine()(21) == 42


@pytest.mark.parametrize(
    ("number", "cause", "lines"),
    [(errno.ENOSPC, os.strerror(errno.ENOSPC), 2), (errno.EACCES, "no folder", 1)],
)
def test_with_no_folder_it_says_why_and_compiles(
    folders, monkeypatch, capsys, number, cause, lines
):
    refuse(monkeypatch, folders, number)
    assert not loader.compile_in_background() and not loader.compile_in_background()
    assert cause in loader.why_not_compiled().values["cause"]
    assert loader.load_engine()(21) == 42
    assert [cause in line for line in complaints(capsys)] == [True] * lines


def test_a_disk_that_fills_up_while_compiling_is_named(folders, monkeypatch, capsys):
    def save(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", save)
    assert not loader.compile_here() and loader.loaded_engine()(21) == 42
    (line,) = complaints(capsys)
    assert "No space left" in line and not cache.is_sealed(folders[0])


CHANGES = {
    "a class is gone": lambda patch: patch.delattr(caching, "CompileResultCacheImpl"),
    "a method is gone": lambda patch: patch.delattr(caching.Cache, "save_overload"),
    "nothing is saved": lambda patch: patch.setattr(caching.Cache, "save_overload", lambda *_: 0),
    "the folder is ignored": lambda patch: patch.setattr(caching.Cache, "cache_path", "elsewhere"),
    "other locators": lambda patch: patch.setenv(loader.LOCATORS, "InTreeCacheLocator"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_another_numba_compiles_without_the_cache(folders, monkeypatch, capsys, change):
    CHANGES[change](monkeypatch)
    monkeypatch.setattr(sys, "frozen", True, raising=False)  # no helper
    assert loader.load_engine()(21) == 42
    assert len(complaints(capsys)) == 1 and not any(map(cache.is_sealed, folders))


def test_options_that_numba_does_not_know_are_left_out(monkeypatch):
    wanted = {"_nrt": False, "forceinline": True}
    assert kernels.jit_options(**wanted).items() >= (wanted | {"no_cfunc_wrapper": True}).items()
    assert numba.njit(**kernels.jit_options(gone=True))(double)(21) == 42
    monkeypatch.delattr(cpu, "CPUTargetOptions")
    assert kernels.jit_options(**wanted) == {"error_model": "numpy"}


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("raise MemoryError('too\\nlittle')", "MemoryError('too\\nlittle')"),
        ("os._exit(9)", "the compiler ended with status 9"),
    ],
)
def test_a_helper_that_fails_is_named_and_not_started_again(
    folders, monkeypatch, capsys, ending, cause
):
    monkeypatch.setattr(loader, "_HELPER", loader._HELPER.replace("from wu", ending + "\nfrom wu"))
    assert loader.compile_in_background()
    (helper,) = loader.ENGINE_KIT.helpers.values()
    helper.wait()
    monkeypatch.setattr(subprocess, "Popen", pytest.fail)
    assert not loader.compile_in_background() and not loader.compile_in_background()
    assert loader.why_not_compiled() == note("engine failed", cause=cause)
    assert loader.load_engine()(21) == 42
    (line,) = complaints(capsys)
    assert cause in line and not loader._last_error(folders[0])


def test_the_next_process_names_a_failure_that_nobody_saw(folders, monkeypatch, capsys):
    folders[0].mkdir()
    (folders[0] / "log").write_text("MemoryError()\n", "utf-8")
    monkeypatch.setattr(loader, "_HELPER", "pass")
    assert loader.compile_in_background() and loader.ENGINE_KIT.helpers[os.getpid()].wait() == 0
    (line,) = complaints(capsys)
    assert "MemoryError()" in line and loader.why_not_compiled() == note("engine not ready")


def test_a_helper_that_cannot_start_is_named(folders, monkeypatch, capsys):
    monkeypatch.setattr(sys, "executable", str(folders[0] / "no-python"))
    assert not loader.compile_in_background()
    monkeypatch.setattr(subprocess, "Popen", pytest.fail)
    assert not loader.compile_in_background()
    (line,) = complaints(capsys)
    assert "FileNotFoundError" in line


def test_no_time_to_load_is_no_reason_to_compile_again(folders, monkeypatch):
    assert loader.compile_here()
    loader.ENGINE_KIT.loaded = None
    monkeypatch.setattr(loader, "compile_in_background", pytest.fail)
    assert loader.load_engine(deadline=-math.inf) is loader.PLAIN


def test_a_sealed_folder_without_our_code_is_a_reason_to_compile(folders, monkeypatch):
    calls = []
    with cache.writing(loader.writable_folder()):
        pass
    monkeypatch.setattr(loader, "compile_in_background", lambda _: calls.append(True))
    assert loader.cached_engine() is loader.load_engine(deadline=-math.inf) is loader.PLAIN
    assert calls
