"""How a message spells an option: as a flag at the command line, and else as Python's argument."""

import json
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

AS_FLAGS = ContextVar("AS_FLAGS", default=False)


@contextmanager
def as_flags() -> Iterator[None]:
    """Spell options for the command line within this block."""
    token = AS_FLAGS.set(True)
    try:
        yield
    finally:
        AS_FLAGS.reset(token)


def called(name: str) -> str:
    """The name of an option, such as --time-limit or time_limit."""
    return f"--{name.replace('_', '-')}" if AS_FLAGS.get() else name.replace("-", "_")


def to_give(name: str) -> str:
    """The same where a message asks for a value: --time-limit or time_limit=."""
    return called(name) + "=" * (not AS_FLAGS.get())


def _shell_word(text: str) -> str:
    """The text as one word for a shell. A last . or , is quoted, or it looks like punctuation."""
    if re.fullmatch(r"[\w%+=:,./-]+", text) and text[-1] not in ".,":
        return text
    return shlex.quote(text) if re.search(r'[$`"\\!]', text) else f'"{text}"'


def spelled(name: str, values: Sequence[str]) -> str:
    """An option, by the name of its flag, with any values and ready to be pasted."""
    words = [" ".join(value.split()) for value in values]
    if AS_FLAGS.get():
        return " ".join(f"--{name} {_shell_word(word)}" for word in words) or f"--{name}"
    if name == "month-first":
        return "day_first=False"
    if not words:
        return f"{called(name.removeprefix('no-'))}={not name.startswith('no-')}"
    value = words if words[1:] else words[0] or []  # an empty text says that there are none
    return f"{called(name)}={json.dumps(value, ensure_ascii=False)}"
