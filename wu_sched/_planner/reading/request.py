"""The user's options about columns and rows, parsed and checked before any file is opened."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wu_sched._common.notes import Option, note, option
from wu_sched._common.spelling import called
from wu_sched._common.text import listed, shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import PLANNED, own_header
from wu_sched._planner.options import ABOUT, ColumnChoice, Options, Pairs
from wu_sched._planner.reading.cells import VALUE, Refusal
from wu_sched._planner.reading.notation.formulas import (
    Constant,
    Formula,
    Reference,
    leaves,
    parse_formula,
    references,
)
from wu_sched._planner.reading.notation.headers import GUESS, HINTS, JOBS, Vocabulary, heading
from wu_sched._planner.reading.notation.statuses import closing_flag


def several(value: Any) -> list[Any]:
    """The items of a list, or else the one value."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return list(value) if is_list else [value]


def pairs(name: str, given: Pairs | None, form: str) -> list[tuple[str, Any]]:
    """The pairs of the option `name`, whose text has the `form` NAME=VALUE."""
    if given is None or isinstance(given, Mapping):
        return [(str(key), value) for key, value in (given or {}).items()]
    found = []
    for item in several(given):
        key, sign, value = item.partition("=") if isinstance(item, str) else ("", "", "")
        if not sign or key.rstrip().endswith(tuple("<>~+-*/" if name == "where" else "<>~+-*/!")):
            raise InputError(f"{called(name)} must have the form {form}, not {shown(item)}.")
        found.append((key.strip(), value.strip()))
    return found


Choice = list[str | None] | dict[str, str | None]


def by_field(given: Iterable[tuple[Any, Any]], vocabulary: Vocabulary, name: str) -> dict[str, Any]:
    """The pairs of an option, by the field that each is about."""
    found: dict[str, Any] = {}
    for key, value in given:
        word, colon, text = str(key).partition(":") if name == "fill" else (key, "", "")
        field = word if word in list(vocabulary.patterns) else vocabulary.meaning(str(word))[0]
        if field is None:
            fields = ", ".join(vocabulary.patterns)
            fault = f"{called(name)}: {shown(word)} is not a field. The fields are {fields}."
            raise Refusal(fault, note("forms")) if name == "columns" else Refusal(fault)
        field += colon + " ".join(text.casefold().split())
        if field in found and (found[field] != value or type(value) is int):
            raise InputError(f"{called(name)}: {field} is given twice. Give it once.")
        found[field] = value
    return found


def parse_choice(columns: ColumnChoice | None, vocabulary: Vocabulary) -> Choice:
    """The option `columns` as fields in order, or as the header of each field.

    In an order such as `p,-,r,d`, a dash passes over a column. Among names such as
    `weight=kg,due=Ship by`, a field with nothing after its `=` is not read.
    """
    if isinstance(columns, str):
        columns = re.split(r",(?=[^,=]*=)" if "=" in columns else r"\s*,\s*|\s+", columns.strip())
    if columns is not None and not isinstance(columns, Iterable):
        raise InputError(f"columns must be a string, a list or a dict, not {shown(columns)}.")
    columns = columns if columns is None or isinstance(columns, Mapping) else list(columns)
    if columns is None or isinstance(columns, Mapping) or all("=" in str(c) for c in columns):
        named = by_field(pairs("columns", columns, "FIELD=HEADER"), vocabulary, "columns")  # type: ignore[arg-type]
        return {k: None if v is None else str(v).strip() or None for k, v in named.items()}
    used = [(c, i) for i, c in enumerate(columns) if str(c or "").strip() not in ("", "-", "_")]
    fields = {i: field for field, i in by_field(used, vocabulary, "columns").items()}
    return [fields.get(i) for i in range(len(columns))]


def columns_named(name: str, headers: Sequence[str]) -> list[int]:
    """The positions of the columns that the user may mean by this name.

    A column may be named loosely, without its unit or in another case, as long as nothing has the
    exact name.
    """
    if name in PLANNED and f"{name} 2" in headers and set(PLANNED) <= set(headers):
        name = f"{name} 2"  # the user's column of that name, in our sheet Orders
    words, key = name.casefold().split(), heading(name).key
    return (
        [i for i, header in enumerate(headers) if header == name]
        or [i for i, header in enumerate(headers) if header.casefold().split() == words]
        or [i for i, header in enumerate(headers) if key and heading(own_header(header)).key == key]
    )


FORMS = {"set": "FIELD=FORMULA", "fill": "FIELD=VALUE", "where": "COLUMN=VALUE or COLUMN!=VALUE"}


def one_choice(given: Any) -> Any:
    """The option `columns`, which may be repeated, as one. A list of single fields is one order."""
    if not (isinstance(given, list) and given and all(re.search("[=, ]", str(c)) for c in given)):
        return choice if isinstance(choice := parse_choice(given, JOBS), dict) else given
    choices = [parse_choice(one, JOBS) for one in given]
    named = [pair for choice in choices if isinstance(choice, dict) for pair in choice.items()]
    if all(isinstance(choice, dict) for choice in choices):
        return by_field(named, JOBS, "columns")
    if named:
        raise InputError(f"{called('columns')} gives both an order and headers. Give only one.")
    return given[-1]


def _by_subject(name: str, given: Any) -> dict[str, Any]:
    """The pairs of an option, by their field or their column."""
    found = pairs(name, given, FORMS[name])
    if name != "where":
        return by_field(found, JOBS, name)
    values: dict[str, list[Any]] = {}
    for column, value in found:
        values.setdefault(column, []).extend(several(value))
    return values


def joined(saved: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The options about columns that the settings and the arguments of a run give together.

    An argument replaces only what was said of the same field or column. Rows that were left out
    with `!=` stay so when more are.
    """
    options: dict[str, Any] = {}
    for name in {"ignore", "accept"} & saved.keys() & given.keys():
        options[name] = list(dict.fromkeys([*several(saved[name]), *several(given[name])]))
    old = {name: _by_subject(name, saved[name]) for name in FORMS if name in saved}
    new = {name: _by_subject(name, given.get(name)) for name in FORMS}
    for name, said in old.items():
        subjects = {key.rstrip("! ").casefold() for key in new[name]}
        if name == "set" and isinstance(named := one_choice(given.get("columns")), dict):
            subjects |= named.keys()
        if subjects:
            kept = {k: v for k, v in said.items() if k.rstrip("! ").casefold() not in subjects}
            both = said.keys() & new[name].keys()
            more = {key: said[key] + new[name][key] for key in both if key.endswith("!")}
            options[name] = kept | new[name] | more
    choices = [one_choice(some["columns"]) for some in (saved, given) if "columns" in some]
    columns = choices[-1] if choices else None
    if isinstance(columns, dict):
        columns = (choices[0] if isinstance(choices[0], dict) else {}) | columns
        for field, text in new["set"].items():
            if isinstance(parse_formula(field, text).tree, Reference) and "columns" not in given:
                columns.pop(field, None)
    return options | ({"columns": columns} if choices else {})


class Request:
    """The table that is wanted, and what the user has said about its columns."""

    def __init__(
        self, vocabulary: Vocabulary, options: Options, said: tuple[str, ...] = ()
    ) -> None:
        self.vocabulary, self.options = vocabulary, options
        self.said = said  # the topics on which the table itself has supplied options
        self.choice = parse_choice(one_choice(options.columns), vocabulary)
        self.named = dict(self.choice) if isinstance(self.choice, dict) else {}
        self.formulas: dict[str, Formula] = {}
        given = by_field(pairs("set", options.set, FORMS["set"]), vocabulary, "set")
        for field, text in given.items():
            self.formulas[field] = formula = parse_formula(field, text)
            if self.named.get(field) and isinstance(formula.tree, Reference):
                raise InputError(
                    f"{field} is given twice, by {called('columns')} and by {called('set')}."
                )
        self.fill = by_field(pairs("fill", options.fill, FORMS["fill"]), vocabulary, "fill")
        for key, value in self.fill.items():
            if isinstance(value, str) and "[" in value:
                self.fill[key] = parse_formula(key, value)
        formulas = [*self.formulas.values(), *(v for v in self.fill.values() if type(v) is Formula)]
        self.conditions: dict[tuple[str, bool], list[Any]] = {}
        for name, value in pairs("where", options.where, FORMS["where"]):
            condition = name.removesuffix("!").strip(), not name.endswith("!")
            self.conditions.setdefault(condition, []).extend(several(value))
        self.where = [name for name, _ in self.conditions]
        self.ignored = [] if options.ignore is None else list(map(str, several(options.ignore)))
        self.settled = [*self.ignored, *(name for name, is_in in self.conditions if is_in)]
        self.skips_incomplete = options.skip_incomplete or options.skip_invalid
        self.operands = [name for f in formulas for name in references(f.tree)]
        parts = (part for formula in self.formulas.values() for part in leaves(formula.tree))
        self.constants = [str(part.cell) for part in parts if isinstance(part, Constant)]
        self.mentioned = [*filter(None, self.named.values()), *self.operands, *self.where]
        self.needed = [field for field in vocabulary.needed if field not in self.formulas]
        self.width = len(self.choice if isinstance(self.choice, list) else vocabulary.order or ())

    def answered(self, ways: Iterable[Option], topic: str = "") -> "Request":
        """The request with these options added, as the user would add them."""
        options = self.options
        for flag, values in ways:
            name, is_on = flag.replace("month-", "day-").replace("-", "_"), flag != "month-first"
            value = list(values) if ABOUT[name].repeats else values[0] if values else is_on
            given: dict[str, Any] = {name: value}
            saved = {
                k: v for k in ("columns", "ignore", "accept", *FORMS) if (v := vars(options)[k])
            }
            options = replace(options, **given | joined(saved, given))
        return type(self)(self.vocabulary, options, (*self.said, topic))

    def accepts(self, name: str) -> bool:
        """Whether the option `accept` has this value."""
        return name.casefold() in (str(one).casefold() for one in several(self.options.accept))

    def meanings(self, headers: Sequence[str]) -> dict[int, tuple[str | None, int]]:
        """The field and rank of each header that the user has neither named nor ignored."""
        names = [*filter(None, self.named.values()), *self.ignored]
        taken = {i for name in names for i in columns_named(name, headers)}
        free = (i for i, h in enumerate(headers) if h and i not in taken and not VALUE.match(h))
        return {i: self.vocabulary.meaning(headers[i]) for i in free}

    def candidates(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """For each field that is present, the positions of its headers, the best first."""
        found = {
            field: columns_named(name, headers) if name else []
            for field, name in self.named.items()
        }
        for i, (field, _) in sorted(self.meanings(headers).items(), key=lambda item: item[1][1]):
            if field and field not in self.named:
                found.setdefault(field, []).append(i)
        return {field: found[field] for field in self.vocabulary.patterns if found.get(field)}

    def score(self, headers: Sequence[str]) -> tuple[bool, int]:
        """Whether a header has all that is needed, and how much that is asked for."""
        found = self.candidates(headers)
        count = len(found) + sum(bool(columns_named(name, headers)) for name in self.mentioned)
        return count > 0 and found.keys() >= set(self.needed), count

    def surest(self, tables: Mapping[str, Sequence[str]]) -> list[str]:
        """The titles of those of some tables whose headers leave the fewest fields to a guess."""
        guesses = {}
        for title, headers in tables.items():
            found = self.candidates(headers)
            best = (headers[found[field][0]] for field in self.needed if field in found)
            guesses[title] = sum(self.vocabulary.meaning(header)[1] >= GUESS for header in best)
        return [title for title, count in guesses.items() if count == min(guesses.values())]

    def part(
        self, word: str, titles: list[str], fitting: Callable[[], list[str]], at: Origin
    ) -> str:
        """The sheet or the key that the user has named, or else the only one that is `fitting`."""
        if (named := self.options.sheet) is None:
            found = fitting()
        elif not (found := [titles[i] for i in columns_named(str(named).strip(), titles)]):
            raise at.error(f"there is no {word} {shown(named)}, only {listed(titles)}.")
        if len(found) == 1:
            return found[0]
        reason = f"the {self.vocabulary.noun}s could be in any of the {word}s {listed(found)}."
        ways = [option("sheet", title) for title in found if self.vocabulary is JOBS]
        raise Refusal(at.error(reason), note("choose", *ways) if ways else note("keep one"))

    def wanted(self, headers: Sequence[str]) -> list[int]:
        """The positions of the columns that could matter."""
        if isinstance(self.choice, list) or not any(headers) or self.vocabulary.noun == "break":
            return list(range(len(headers)))
        known = (
            i
            for i, header in enumerate(headers)
            if self.vocabulary.meaning(header)[0]
            or HINTS.meaning(header)[0]
            or closing_flag(header) is not None
            or (not header and self.vocabulary.meaning(headers[i - 1])[0])  # its time of day?
        )
        return sorted(
            {0, *known, *(i for name in self.mentioned for i in columns_named(name, headers))}
        )

    def naming(self, named: Mapping[str, str]) -> Option:
        """The option that says which columns hold these fields, and keeps what was said before."""
        both = {field: name or "" for field, name in self.named.items()} | dict(named)
        return option("columns", ",".join(map("=".join, both.items())))
