"""The options as the arguments of a Python function."""

import inspect
import textwrap
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, overload

from wu_sched._planner.api.settings_file import laid_over, load_settings
from wu_sched._planner.options import ABOUT, DEFAULTS, Options, checked

Given = ParamSpec("Given")
Result = TypeVar("Result")
DOCUMENTED_HERE = "        (options)\n"  # in a docstring


class Decorator(Protocol[Given]):
    """Tells a type checker that the options follow a function's one or two own arguments."""

    @overload
    def __call__(
        self, function: Callable[[Any, Options], Result], /
    ) -> Callable[Concatenate[Any, Given], Result]: ...
    @overload
    def __call__(
        self, function: Callable[[Any, Any, Options], Result], /
    ) -> Callable[Concatenate[Any, Any, Given], Result]: ...


def with_settings(given: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """The options that were given, over those with these keys in their file of settings."""
    if given.get("settings") is None:
        return given
    said = {name: value for name, value in given.items() if value is not None}
    merged = laid_over(said, load_settings(given["settings"]))
    return {name: value for name, value in merged.items() if name in keys or name in said}


def _documented(name: str) -> str:
    about = ABOUT[name]
    choices = f" One of {', '.join(map(repr, about.choices))}." if about.choices else ""
    if name == "interruptible":
        choices = " One of True, 'breaks', False."
    text = f"{name}: {about.help}{choices}{' May be a list.' * about.repeats}"
    return textwrap.fill(text, 96, initial_indent=" " * 8, subsequent_indent=" " * 12) + "\n"


def takes(
    accepted: Callable[Given, object], keys_for: Callable[[Any, set[str]], set[str]]
) -> Decorator[Given]:
    """Give a function the fields of `accepted` as keywords, in place of its argument `options`.

    `keys_for(jobs, names)` says which keys of a file of settings count in a call.
    """
    keywords = inspect.signature(accepted).parameters

    def decorate(function: Callable[..., Any]) -> Any:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        own_names = [parameter.name for parameter in own]

        @wraps(function)
        def call(*values: Any, **given: Any) -> Any:
            if not given:  # a small solve takes only a hundred microseconds
                return function(*values, options=DEFAULTS)
            named = {name: given.pop(name) for name in own_names if name in given}
            for name in given.keys() - keywords.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                )
            jobs = values[0] if values else named.get(own_names[0])
            keys = keys_for(jobs, set(keywords)) if given.get("settings") is not None else ()
            return function(*values, **named, options=checked(with_settings(given, keys)))

        vars(call)["__signature__"] = signature.replace(parameters=[*own, *keywords.values()])
        if call.__doc__:  # Python may have been told to drop docstrings
            described = textwrap.indent(inspect.cleandoc(call.__doc__), " " * 4).lstrip()
            call.__doc__ = described.replace(DOCUMENTED_HERE, "".join(map(_documented, keywords)))
        return call

    return decorate
