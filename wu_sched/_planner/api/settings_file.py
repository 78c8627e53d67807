"""A file of settings.

A shop's hours, holidays and formulas are the same in every run, so they can stand in a TOML file.
Its keys are the command's options. The command and the Python functions both load it here, and lay
their own arguments over it.
"""

import os
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path
from typing import Any

from wu_sched._common.text import listed, shown
from wu_sched._jobs import InputError
from wu_sched._planner.options import ABOUT, About
from wu_sched._planner.paths import resolve

KEYS = {name: about for name, about in ABOUT.items() if name != "settings"}


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | date | time):
        raise ValueError("text in quotes")
    return str(value)


def _texts(about: About, value: Any) -> list[str]:
    if isinstance(value, Mapping) and about.has_pairs:
        return [
            f"{key}={_text('' if one is None else one)}"
            for key, item in value.items()
            for one in (item if isinstance(item, list) else [item])
        ]
    texts = list(map(_text, value if isinstance(value, list) else [value]))
    if about.arity > 1 and len(texts) != about.arity:
        raise ValueError("a list of a start and an end")
    return texts


def _as_option(name: str, value: Any) -> Any:
    """A value in the form that the command line gives. A `ValueError` says what it should be."""
    about = KEYS[name]
    if about.is_flag:
        if not isinstance(value, bool):
            raise ValueError("true or false, without quotes")
        return value
    if about.number:
        if type(value) not in (int, float):
            raise ValueError("a number, without quotes")
        return value
    if name == "interruptible" and isinstance(value, bool):
        return "yes" if value else "no"
    if about.choices and value not in about.choices:
        raise ValueError(f"one of {listed(about.choices)}")
    return _texts(about, value) if about.repeats or about.arity > 1 else _text(value)


def _from(folder: Path, name: str, value: Any) -> Any:
    """Paths as seen from the settings' folder. A stretch of time is none."""
    if isinstance(value, list):
        return [_from(folder, name, item) for item in value]
    path = str(folder / os.path.expanduser(value))
    return value if not value or (name in STRETCHES and _is_time(value, path)) else path


def _is_time(text: str, path: str | Path) -> bool:
    return text[:1].isdigit() and not os.path.exists(path)


def _within(folder: Path, path: str) -> str:
    try:
        return Path(os.path.relpath(resolve(path).resolve(), folder.resolve())).as_posix()
    except ValueError:  # it is on another drive
        return str(resolve(path))


STRETCHES = ("breaks", "overtime")  # to say that there are none differs from saying nothing


def laid_over(given: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a run with these arguments and settings. An empty text takes a setting back.

    An argument wins. But advice to give a formula for one field must not undo the file's other
    formulas, so in such lists it wins only for the field or the column that it names.
    Breaks add up.
    """
    from wu_sched._planner.reading.breaks_and_overtime import Several, items_of, starts_afresh
    from wu_sched._planner.reading.request import joined

    cancelled = [k for k, v in given.items() if k in (*STRETCHES, *settings) and _is_empty(v)]
    saved, said = ({k: v for k, v in d.items() if k not in cancelled} for d in (settings, given))
    options = saved | said | joined(saved, said)
    options |= {name: [""] for name in STRETCHES if name in cancelled}
    if "breaks" in saved and "breaks" in said and not starts_afresh(said["breaks"]):
        options["breaks"] = Several([*saved["breaks"], *items_of(said["breaks"])])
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
        if (about := KEYS.get(meant.replace("-", "_"))) and about.is_flag:
            return f"Write {meant} = false."
    near = get_close_matches(key.lower(), keys, 1)
    return f"Did you mean {near[0]}?" if near else f"The settings are {', '.join(keys)}."


def load_settings(path: Any) -> dict[str, Any]:
    """The settings in a file, checked, by their names in Python."""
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
            values[name] = _as_option(name, value)
        except ValueError as form:
            raise InputError(f"{file}: {key} must be {form}, not {shown(value)}.") from None
    folder = Path(os.path.expanduser(file)).parent
    return {k: _from(folder, k, v) if KEYS[k].is_path else v for k, v in values.items()}


def settings_text(options: Mapping[str, Any], folder: Path) -> tuple[str, list[str]]:
    """A file in this folder that holds the options of a run, and the keys that it leaves out.

    Those are what belongs to one day, and the names of the output files, since tomorrow's plan
    must not replace the record of today's.
    """
    import tomli_w

    lasting, left_out = dict[str, Any](), []
    for name, value in options.items():
        key = name.replace("_", "-")
        if name == "breaks":
            value = [v if _is_time(v, v) else _within(folder, v) for v in value if v.strip("-")]
        if KEYS[name].is_daily or value == [] or (name, value) == ("keep", False):
            left_out.append(key)
        elif name in ("breaks", "working_hours") and len(value) == 1:
            lasting[key] = value[0]
        else:
            lasting[key] = _texts(KEYS[name], value) if KEYS[name].repeats else value
    heading = "# Settings for wu-sched. Flags win over them, and paths are relative to this file.\n"
    return heading + tomli_w.dumps(lasting), left_out
