"""Settings.

A shop's hours, holidays and formulas are the same in every run, so they can stand in a TOML file.
Its keys are the command's options. The command and the Python functions both load it here, and lay
their own arguments over it.
"""

import os
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path
from typing import Any, NamedTuple

from wu_sched._common.kinds import AS_WORD
from wu_sched._common.notes import Note, note
from wu_sched._common.text import listed, shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.source import CHOICES
from wu_sched._planner.paths import resolve
from wu_sched._solver.preemptive.solver import METHODS

# Each value is brought to the form that it has on the command line: a flag, a number, a text or a
# list of texts. TOML's own dates, and its tables in place of `NAME=VALUE`, are welcome.
FLAGS = (
    "skip_incomplete skip_invalid day_first strict run_late keep explain json shrink progress"
).split()
NUMBERS = "time_limit threads".split()
PAIRS = "columns set where fill".split()
LISTS = [*PAIRS, *"ignore accept overtime out promise span".split()]
TEXTS = (
    "date_format decimal unit day_length midnight start timezone encoding sheet breaks "
    "working_hours now interruptible resolution method memory_limit previous plot"
).split()
KEYS = [*FLAGS, *NUMBERS, *LISTS, *TEXTS]
WORDS = {**CHOICES, "interruptible": AS_WORD, "method": METHODS}


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | date | time):
        raise ValueError("text in quotes")
    return str(value)


def _texts(name: str, value: Any) -> list[str]:
    if isinstance(value, Mapping) and name in PAIRS:
        return [
            f"{key}={text}"
            for key, item in value.items()
            for text in _texts("", "" if item is None else item)
        ]
    texts = list(map(_text, value if isinstance(value, list) else [value]))
    if name == "span" and len(texts) != 2:
        raise ValueError("a list of a start and an end")
    return texts


def as_option(name: str, value: Any) -> Any:
    """The value of a key. A `ValueError` says what it should have been."""
    if name in FLAGS:
        if not isinstance(value, bool):
            raise ValueError("true or false, without quotes")
        return value
    if name in NUMBERS:
        if type(value) not in (int, float):
            raise ValueError("a number, without quotes")
        return value
    if name == "interruptible" and isinstance(value, bool):
        return "yes" if value else "no"
    if name in WORDS and value not in WORDS[name]:
        raise ValueError(f"one of {listed(WORDS[name])}")
    return _texts(name, value) if name in LISTS else _text(value)


# A path is relative to the file, so that a shop's folder can be moved. Overtime is a path only if
# there is such a file.
PATHS = ("breaks", "previous", "plot", "out", "overtime")


def _from(folder: Path, name: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_from(folder, name, item) for item in value]
    path = str(folder / os.path.expanduser(value))
    return path if value and (name != "overtime" or os.path.exists(path)) else value


def _within(folder: Path, path: str) -> str:
    try:
        return Path(os.path.relpath(resolve(path).resolve(), folder.resolve())).as_posix()
    except ValueError:  # it is on another drive
        return str(resolve(path))


# An argument wins over the file. But a warning may advise `--set` for one field, or `--ignore` for
# one column, and that must not undo the file's other formulas. So the options that are lists of
# such statements are joined, and the argument wins only for the field or column that it names.
#
# The file may say to keep promises. On Monday there are none, and it does no harm.
MAY_BE_NONE = ("breaks", "overtime")  # to say that there are none differs from saying nothing


class Settings(NamedTuple):
    """The options in a file, by their names in Python."""

    name: str
    values: Mapping[str, Any]

    @property
    def note(self) -> Note:
        """That the file was used."""
        return note("settings", file=self.name)

    def under(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The options of a run with these arguments. An empty text takes a setting back."""
        from wu_sched._planner.reading.request import joined

        can_cancel = {*MAY_BE_NONE, *self.values}
        cancelled = [k for k, v in given.items() if k in can_cancel and _is_empty(v)]
        saved, said = (
            {k: v for k, v in d.items() if k not in cancelled} for d in (self.values, given)
        )
        options = saved | said | joined(saved, said)
        options |= {name: [] for name in MAY_BE_NONE if name in cancelled}
        if options.get("previous") is None and saved.get("keep") and "keep" not in said:
            del options["keep"]
        return options


def _is_empty(value: Any) -> bool:
    return isinstance(value, str | list | tuple) and all(
        isinstance(v, str) and not v for v in value
    )


def _parsed(path: Any, name: str) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(resolve(path).read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the settings {shown(name)}: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"{name}: this is not UTF-8 text. Save it as that.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name}: this is not TOML: {error}. Write lines like working-hours = 'Mon-Fri 8-16'."
        ) from None


def _unknown(key: str) -> str:
    from difflib import get_close_matches

    keys = sorted(name.replace("_", "-") for name in KEYS)
    if key.startswith("no-") or key == "month-first":
        meant = key.removeprefix("no-").replace("month", "day")
        if meant.replace("-", "_") in FLAGS:
            return f"Write {meant} = false."
    near = get_close_matches(key.lower(), keys, 1)
    return f"Did you mean {near[0]}?" if near else f"The settings are {', '.join(keys)}."


def load_settings(path: Any) -> Settings:
    """The settings in a file, checked."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"settings must be the path of a TOML file, not {shown(path)}.")
    file, values = os.fspath(path), dict[str, Any]()
    for key, value in _parsed(path, file).items():
        name = key.replace("-", "_")
        if name not in KEYS:
            raise InputError(f"{file}: {shown(key)} is not a setting. {_unknown(key)}")
        if name in values:
            raise InputError(f"{file}: {key} is given twice.")
        try:
            values[name] = as_option(name, value)
        except ValueError as form:
            raise InputError(f"{file}: {key} must be {form}, not {shown(value)}.") from None
    folder = Path(os.path.expanduser(file)).parent
    return Settings(file, values | {k: _from(folder, k, values[k]) for k in PATHS if k in values})


# What belongs to one day is left out. So are the names of the output files, since tomorrow's plan
# must not replace the record of today's.
DAILY = "now start previous overtime promise out plot span json progress".split()


def settings_text(options: Mapping[str, Any], folder: Path) -> tuple[str, list[str]]:
    """A file in this folder that holds the options of a run, and the keys that it leaves out."""
    import tomli_w

    lasting, left_out = dict[str, Any](), []
    for name, value in options.items():
        key = name.replace("_", "-")
        if name in DAILY or (name == "breaks" and value in ("-", [])):
            left_out.append(key)
        elif name == "breaks":
            lasting[key] = _within(folder, value)
        else:
            lasting[key] = _texts(name, value) if name in LISTS else value
    heading = "# Settings for wu-sched. Flags win over them, and paths are relative to this file.\n"
    return heading + tomli_w.dumps(lasting), left_out
