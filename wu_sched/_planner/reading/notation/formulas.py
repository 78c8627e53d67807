"""Parsing the formulas of `--set`, such as `[Pieces] * 5 min`. They are never run as code."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from wu_sched._common.text import shown
from wu_sched._jobs import InputError


class Reference(NamedTuple):
    """A column."""

    name: str


class Constant(NamedTuple):
    """A value, which is read as a cell would be."""

    cell: Any


class Operation(NamedTuple):
    """One of + - * / on two parts."""

    sign: str
    left: "Tree"
    right: "Tree"


Tree = Reference | Constant | Operation


class Formula(NamedTuple):
    """How a field is worked out."""

    text: str
    tree: Tree


def leaves(tree: Tree) -> Iterator[Reference | Constant]:
    """The columns and constants of a formula, from left to right."""
    if isinstance(tree, Operation):
        yield from leaves(tree.left)
        yield from leaves(tree.right)
    else:
        yield tree


def references(tree: Tree) -> list[str]:
    """The names of the columns in a formula."""
    return [leaf.name for leaf in leaves(tree) if isinstance(leaf, Reference)]


# A date holds hyphens or slashes, so it is recognised before they are taken for signs. A header may
# hold square brackets of its own.
DATE = (
    r"(?:\d{4}-\d\d?-\d\d?|\d{4}/\d\d?/\d\d?|\d\d?[-/](?:\d\d?|[^\W\d]{3,9})[-/](?:\d{4}|\d\d))\b"
    r"|\d\d?\.\d\d?\.\d{2,4}|\d{4}-\d\d-\d\d(?=T)"
)
TOKEN = re.compile(
    r"\s*(?:\[(?P<column>(?:[^\[\]]|\[[^\[\]]*\])*)\]|(?P<sign>[-−–+*×·/÷()]|x(?=[\s\[]))"
    rf"|(?P<constant>(?:{DATE})(?:[T ]\d\d?:[\d:.]+(?:\s?[AaPp][Mm])?(?:Z|[-+]\d\d:\d\d)?)?"
    r"|(?:\d+ \d+/\d+|\d+/\d+ ?[^\W\dx])[^-−–+*×·/÷()\[\]]*"
    r"|(?:\d[eE][-+]\d|(?!\sx[\s\[])[^-−–+*×·/÷()\[\]])+))"
)
SIGNS = str.maketrans("−–×·x÷", "--***/")
LONGEST_FORMULA = 100  # tokens


def tokens(text: str) -> Iterator[Reference | Constant | str]:
    """The columns, constants and signs in a formula."""
    position = 0
    while position < len(text):
        if not (m := TOKEN.match(text, position)):
            raise ValueError("a square bracket has no partner")
        position = m.end()
        if m["sign"]:
            yield m["sign"].translate(SIGNS)
        elif m["constant"]:
            yield Constant(m["constant"].strip())
        else:
            yield Reference(m["column"].strip())


def parse(rest: list[Any], levels: tuple[str, ...] = ("+-", "*/")) -> Tree:
    """The tree of the longest formula at the head of the reversed tokens, by recursive descent."""
    if levels:
        tree = parse(rest, levels[1:])
        while rest and rest[-1] in tuple(levels[0]):
            tree = Operation(rest.pop(), tree, parse(rest, levels[1:]))
        return tree
    token = rest.pop() if rest else ""
    if isinstance(token, Reference | Constant):
        return token
    if token == "-":
        return Operation("*", Constant(-1), parse(rest, ()))
    if token != "(":
        raise ValueError(f"a value is missing {f'before {token}' if token else 'at the end'}")
    tree = parse(rest)
    if not rest or rest.pop() != ")":
        raise ValueError("a round bracket is not closed")
    return tree


def parse_formula(field: str, text: Any) -> Formula:
    """The formula for a field. A value that is not text is a constant."""
    if not isinstance(text, str):
        return Formula(str(text), Constant(text))
    try:
        rest = list(tokens(text.strip())) if len(text) <= 20 * LONGEST_FORMULA else None
        if rest is None or len(rest) > LONGEST_FORMULA:
            raise ValueError("it is too long")
        rest.reverse()
        tree = parse(rest)
        if rest:
            raise ValueError("a sign or a bracket is missing")
    except ValueError as reason:
        raise InputError(
            f"Cannot read the formula {shown(text)} for {field}: {reason}. Join constants and "
            "[columns] by + - * /, as in processing=[Pieces] * 5 min."
        ) from None
    return Formula(text, tree)
