"""Whole files.

A path is checked before any work is done, so that nobody waits for a long search only to learn of a
typing error. We ask the file system whether it is an input, since one file can have many names.
Whether we may write is found out by trying, since on Windows `os.access` calls every folder
writable.
"""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from wu_sched._jobs import InputError
from wu_sched._planner.model.plan import Offer, Plan
from wu_sched._planner.paths import resolve
from wu_sched._planner.writing.document import document, json_text
from wu_sched._planner.writing.tables import table_of, write_csv


def _draft_of(target: Path) -> Path:
    return target.with_name(f".wu-sched-{os.urandom(6).hex()}.part")


def _try_writing(target: Path) -> None:
    if target.exists():
        target.open("r+b").close()
    draft = _draft_of(target)
    draft.open("xb").close()
    draft.unlink()


def destination(
    path: str | os.PathLike[str], suffixes: Sequence[str], inputs: Iterable[Path | int | None]
) -> Path:
    """The path, if it can be written and is none of the `inputs` (paths or file descriptors)."""
    name, path = Path(path), resolve(path)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {name}: its name must end in {', '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {name}: there is no folder {name.parent}.")
    if path.exists():
        if not path.is_file():
            raise InputError(f"Cannot write {name}: it is not an ordinary file.")
        present = (source for source in inputs if source is not None and os.path.exists(source))
        if any(os.path.samefile(path, source) for source in present):
            raise InputError(f"Will not write over {name}: it is an input. Choose another name.")
    try:
        _try_writing(path.resolve())
    except OSError as error:
        raise InputError(f"Cannot write {name}: {str(error.strerror or error).lower()}.") from None
    return path


# The content goes to a file that has no name, and so cannot be left behind. When it is complete it
# is copied beside the target, and takes the target's name. Renaming is atomic, so a reader sees the
# old file or the new one. A request to terminate would end Python on the spot, so for this stretch
# we turn it into an exception, and clean up.
@contextmanager
def _orderly_exit() -> Iterator[None]:
    def leave(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    ends = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    may_handle = threading.current_thread() is threading.main_thread()
    ours = [end for end in ends if may_handle and signal.getsignal(end) is signal.SIG_DFL]
    try:
        for end in ours:
            signal.signal(end, leave)
        yield
    finally:
        for end in ours:
            signal.signal(end, signal.SIG_DFL)


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file to write to, which becomes `path` only if the block ends without an error."""
    target = path.resolve()
    draft = _draft_of(target)
    with _orderly_exit():
        try:
            with tempfile.TemporaryFile(dir=target.parent) as content:
                yield content
                content.seek(0)
                with draft.open("xb") as file:
                    if target.exists():
                        draft.chmod(target.stat().st_mode)
                    shutil.copyfileobj(content, file)
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(path)) from error
        finally:
            draft.unlink(missing_ok=True)


# The ending of the name chooses the format.
SUFFIXES = ".csv", ".xlsx", ".json"


def save(
    plan: Plan,
    path: str | os.PathLike[str],
    inputs: Iterable[Path | None] = (),
    offers: Sequence[Offer] | None = None,
) -> None:
    """Write the plan as a table or as JSON, but not over any of the `inputs`."""
    path = destination(path, SUFFIXES, inputs)
    with whole_file(path) as file:
        if path.suffix.lower() == ".csv":
            write_csv(table_of(plan), file)
        elif path.suffix.lower() == ".xlsx":
            from wu_sched._planner.writing.workbook import write_xlsx  # openpyxl is slow to load

            write_xlsx(plan, file, offers)
        else:
            file.writelines(map(str.encode, json_text(document(plan))))
