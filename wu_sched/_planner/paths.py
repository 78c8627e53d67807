"""Which file a path means, for the reader, the writer and the guard of the inputs alike.

A leading `~` is the home folder, even where no shell has expanded it.
"""

import os
from pathlib import Path


def resolve(path: str | os.PathLike[str]) -> Path:
    """The file that a path means now, in a form that a change of folder does not affect."""
    return Path(os.path.expanduser(path)).absolute()


def is_file(source: object) -> bool:
    """Whether this is a path or an open file. A frame may have a column called "read"."""
    return isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))


def file_behind(source: object) -> Path | None:
    """The file on disk, if any, that a path or an open file stands for."""
    if isinstance(source, str | os.PathLike):
        return resolve(source)
    name = getattr(source, "name", None) if hasattr(source, "read") else None
    on_disk = isinstance(name, str | os.PathLike) and os.path.isfile(name)
    return Path(str(name)).absolute() if on_disk else None
