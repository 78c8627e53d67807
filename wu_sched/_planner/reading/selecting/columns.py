"""Which column holds which field.

A field takes the column that the user named, or a formula, or else the header of the best rank. A
tie is an error, except for the name, where a wrong guess changes no result. Columns are chosen
before rows, since only they tell a job from a heading or a total.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import reduce
from itertools import product

import numpy as np

from wu_sched._common.arrays import Mask
from wu_sched._common.notes import Note, Option, note, option
from wu_sched._common.text import listed, shown
from wu_sched._jobs import InputError
from wu_sched._planner.options import Options
from wu_sched._planner.reading.cells import (
    SAMPLE,
    TIME_FIELDS,
    Cells,
    Column,
    Refusal,
    Said,
    is_missing,
    lacks_digit,
    missing,
    texts,
)
from wu_sched._planner.reading.notation.cell_reader import (
    FLAGS,
    glance,
    is_count,
    numbers_among,
    sort_of,
)
from wu_sched._planner.reading.notation.durations import UNITS
from wu_sched._planner.reading.notation.formulas import Reference, references
from wu_sched._planner.reading.notation.headers import (
    BRACKETS,
    GUESS,
    GUESSED_ORDER,
    HINTS,
    JOBS,
    MASSES,
    PIECE_WORDS,
    RELATIVE,
    WORD,
    heading,
    plain_header,
)
from wu_sched._planner.reading.request import Request, columns_named


@dataclass(frozen=True, eq=False)
class Chosen:
    """A table, and the positions of the columns that each field is read from."""

    cells: Cells
    request: Request
    fields: Mapping[str, int]
    clocks: Mapping[str, int]  # the time of day, where it stands apart from its date
    operands: Mapping[str, int]  # by their names in the formulas
    gaps: Mapping[str, Mask] = field(default_factory=dict)  # cells to fill, by the key in `fill`

    statuses: Sequence[int] = ()  # the columns that say which rows are closed

    def has(self, name: str) -> bool:
        """Whether a field has a column or a formula."""
        return name in self.fields or name in self.request.formulas

    def sources(self, name: str) -> list[int]:
        """The columns without which a field has no value."""
        if formula := self.request.formulas.get(name):
            return [self.operands[operand] for operand in references(formula.tree)]
        return [self.fields[name]] if name in self.fields else []

    def filled(self, name: str) -> Mask:
        """The rows in which `fill` supplies a field."""
        masks = (mask for key, mask in self.gaps.items() if key.partition(":")[0] == name)
        return reduce(np.logical_or, masks, np.zeros(len(self.cells), np.bool_))

    def column(self, name: str, i: int | None = None) -> Column:
        """The column of a field, or column `i` as that field."""
        i = self.fields[name] if i is None else i
        header = self.cells.headers[i] or name or str(i + 1)
        return Column(name, header, self.cells.columns[i], self.cells.origin)

    def term(self, name: str) -> str:
        """How a formula would refer to the values of a field."""
        if name in self.fields:
            return f"[{self.cells.headers[self.fields[name]] or self.fields[name] + 1}]"
        text = self.request.formulas[name].text
        return f"({text})" if re.search("[-+−–]", text) else text

    def named(self, *names: str) -> set[int]:
        """The columns that an option calls by these names."""
        return {i for name in names for i in columns_named(name, self.cells.headers)}

    def unused(self) -> list[int]:
        """The columns that nothing is read from, and that the user has not dealt with."""
        used = {*self.fields.values(), *self.clocks.values(), *self.operands.values()}
        used.update(self.cells.derived, self.named(*self.request.settled))
        return [i for i in range(len(self.cells.headers)) if i not in used]

    def noting(self, *notes: Note) -> "Chosen":
        """The same with more notes."""
        return replace(self, cells=self.cells.noting(*notes))

    def take(self, keep: Mask, *notes: Note) -> "Chosen":
        """The same with only the marked rows, and notes on the others."""
        gaps = {name: mask[keep] for name, mask in self.gaps.items() if mask[keep].any()}
        return replace(self, cells=self.cells.take(keep).noting(*notes), gaps=gaps)


ORDERS = "rpdw prdw pwrd pwdr rdpw rpwd pdrw rpd prd pdw pwd rdp pd dp".split()


def likely_orders(cells: Cells, request: Request) -> list[str]:
    """The customary orders with the fewest jobs that do not fit, or have no work or weight.

    They can only be offered: a job fits just as well with release and processing exchanged.
    """
    values = [glance(cells, i, request.options) for i in range(min(len(cells.headers), 6))]
    named = len(values) > 2 and (not values[0] or values[0] == [*range(1, len(values[0]) + 1)])
    values = values[named:]

    def faults(order: str) -> int:
        rows = zip(*map(numbers_among, values), strict=False)
        jobs = ({"r": 0, "w": 1} | dict(zip(order, map(float, row), strict=True)) for row in rows)
        return sum((j["r"] + j["p"] > j["d"]) + (j["p"] == 0) + (j["w"] == 0) for j in jobs)

    kinds = list(map(sort_of, values))
    fitting = (order for order in ORDERS if len(order) == len(values) and all(kinds))
    counts = {order: faults(order) for order in fitting if kinds[order.index("p")] not in DATES}
    best = [order for order, count in counts.items() if count == min(counts.values())]
    return [",".join(["name", *order] if named else order) for order in best]


def by_order(cells: Cells, request: Request) -> dict[str, int]:
    """The position of each field, given their order. No header may say otherwise."""
    headers, origin, vocabulary = cells.headers, cells.origin, request.vocabulary
    order = request.choice if isinstance(request.choice, list) else vocabulary.order
    if order is None:
        orders = (option("columns", likely) for likely in likely_orders(cells, request))
        reason = origin.error("there is no header that says what the columns are.")
        raise Refusal(reason, note("give the order", *orders))
    if len(order) != len(headers):
        raise origin.error(
            f"with no header, the columns must be {listed(order)}."
            if vocabulary.order
            else f"there are {len(headers)} columns, but their order was given for {len(order)}. "
            "List every column, with - for one to pass over."
        )
    for name, header in zip(order, headers, strict=True):
        meant, rank = vocabulary.meaning(header)
        if name and meant not in (None, name) and rank == 0:
            reason = origin.error(f"the given order makes the column {shown(header)} {name}.")
            raise Refusal(reason, note("if meant", option("columns", f"{name}={header}")))
    return {name: i for i, name in enumerate(order) if name}


DATES, MOST_WAYS = ("day", "moment"), 12
NUMBERED_RELEASE = re.compile("date|submi|arriv|avail|start|(creat|plug|connect).*(time|at)$")


def stem(header: str) -> str:
    """The key of a header without the words for a date and a time."""
    return re.sub("date|time|day|hour|of|дата|время", "", heading(header).key)


def clock_columns(cells: Cells, i: int, request: Request) -> list[int]:
    """The columns that may hold the time of day of the bare dates in column `i`.

    Such a column has the same header but for the words "date" and "time", or follows under `Time`.
    """
    headers, own = cells.headers, stem(cells.headers[i])
    ignored = {i, *(j for name in request.ignored for j in columns_named(name, headers))}
    alike = (j for j in cells.columns if headers[j] and stem(headers[j]) == own)
    following = [i + 1] if i + 1 in cells.columns and not stem(headers[i + 1]) else []
    near = sorted({*alike, *following} - ignored)
    if not near or sort_of(glance(cells, i, request.options)) != "day":
        return []
    sorts = {j: sort_of(glance(cells, j, request.options)) for j in near}
    return [j for j in near if sorts[j] == "clock" or (headers[j] and sorts[j] not in DATES)]


def is_borne_out(
    cells: Cells, i: int, name: str, found: Mapping[str, int], request: Request
) -> bool:
    """Whether column `i` holds what its header suggests, given the fields that are `found`."""
    rank = request.vocabulary.meaning(cells.headers[i])[1]
    if name == "weight":  # which is what a job is worth, and no mass
        return heading(cells.headers[i]).other not in MASSES or bool(cells.judged)
    if name == "release" and len(cells) and not request.fill and missing(cells.most(i)).all():
        return False
    if (
        name == "release"
        and rank == 0
        and heading(cells.headers[i]).key.endswith(("released", "ready"))
    ):
        return not set(map(str.casefold, texts(cells.sample(i)))) <= FLAGS.keys() - {"0", "1"}
    if rank < GUESS or name == "processing":
        return True
    key, values = heading(cells.headers[i]).key, glance(cells, i, request.options)
    if name == "release" and rank == GUESS:  # its dates may stand among words such as "in stock"
        filled = cells.with_columns({i: [c for c in cells.most(i)[:SAMPLE] if not lacks_digit(c)]})
        values = values or glance(filled, i, request.options)
    sort = sort_of(values)
    if name not in TIME_FIELDS:  # a name, which `check` could take for a position
        return rank == GUESS or (i in cells.columns and sort != "number")
    if name == "due":
        return sort != "number" or not re.search("deliver|ship", key)
    if sort == "number" and not (NUMBERED_RELEASE.search(key) and set(values) != {0, 1}):
        return False
    dues = glance(cells, found["due"], request.options) if "due" in found else []
    due = sort_of(dues) or sort
    if sort == due == "number" and dues and min(numbers_among(values)) >= max(numbers_among(dues)):
        return False
    is_overruled = request.options.start is not None and rank >= GUESSED_ORDER
    return not is_overruled and bool(sort) and (sort in DATES) == (due in DATES)


COUNTERS = ("i", "j", "index")


def telling_apart(cells: Cells, rivals: list[int]) -> list[int]:
    """The first column of names, unless it is empty or repeats, and another's names do not."""

    def counts(i: int) -> tuple[int, int]:
        names = [name for name in texts(cells.columns.get(i, ())) if not is_missing(name)]
        return len(set(names)), len(names)

    others = [i for i in rivals[1:] if heading(cells.headers[i]).key not in COUNTERS]
    if others and cells.headers[rivals[0]] != "name":
        distinct, filled = counts(rivals[0])
        for i in others if distinct < filled or not filled else ():
            its_distinct, its_filled = counts(i)
            if distinct < its_distinct == its_filled:
                return [i]
    return rivals[:1]


def tie(name: str, tied: list[str], cells: Cells, request: Request) -> Refusal:
    """The error about several columns that have the same claim to a field."""
    way = note("choose", *(request.naming({name: header}) for header in tied[:MOST_WAYS]))
    if request.vocabulary.order or len(set(tied)) == 1:  # only jobs have the option
        way = note("rename")
    return Refusal(cells.origin.error(f"the columns {listed(tied)} could each be {name}."), way)


def is_for_one(header: str) -> bool:
    """Whether a header may be that of the time or the price of one piece."""
    return bool(heading(header).each or re.match("cycle|unit", heading(header).key))


def by_header(cells: Cells, request: Request) -> tuple[dict[str, int], dict[str, int]]:
    """The position of each field, and of the times of day that stand apart."""
    headers, candidates = cells.headers, request.candidates(cells.headers)
    found: dict[str, int] = {}
    clocks = {}
    for name in sorted(candidates, key=lambda name: (name != "processing", name != "due")):
        if name in request.formulas:
            continue
        rivals = candidates[name]
        if name not in request.named:
            rivals = [i for i in rivals if is_borne_out(cells, i, name, found, request)]
            rivals = telling_apart(cells, rivals) if name == "name" else rivals
            if name in ("processing", "weight") and rivals[1:]:  # "Work" may be a description
                rivals = [i for i in rivals if glance(cells, i, request.options)] or rivals
                rivals = [i for i in rivals if not is_for_one(headers[i])] or rivals
                if any(heading(headers[i]).key == "totaltime" for i in rivals):
                    rivals = [i for i in rivals if not heading(headers[i]).key.startswith("run")]
            ranks = [request.vocabulary.meaning(headers[i])[1] for i in rivals]
            rivals = [i for i, rank in zip(rivals, ranks, strict=True) if rank == ranks[0]]
            rivals = [i for i in rivals if not heading(headers[i]).other] or rivals
            rivals = [i for i in rivals if heading(headers[i]).key != "length"] or rivals
        apart = {i: clock_columns(cells, i, request) for i in rivals[:9] if name in TIME_FIELDS}
        rivals = [i for i in rivals if not any(i in others for others in apart.values())]
        if len(rivals) > 1 and name not in ("name", "job"):
            raise tie(name, [headers[i] for i in rivals], cells, request)
        for i in rivals[:1]:
            found[name] = i
            for j in apart.get(i, ()):
                is_clock = sort_of(glance(cells, j, request.options)) == "clock"
                if is_clock and j not in found.values():
                    clocks[name] = j
    return found, clocks


ENERGY = ("kwh", "wh", "mwh", "квтч", "energy")
READY = "датаготовности"  # which is said of the material, or of the finished job


def could_hold(name: str, cells: Cells, free: Iterable[int], request: Request) -> list[str]:
    """The headers of those `free` columns that may be a field, first those with a unit of time.

    A release is looked for only beside due dates that are dates. A due date is looked for among
    numbers only if no column has dates.
    """
    found, dated = [], []
    for i in free:
        said, hint = heading(header := cells.headers[i]), HINTS.meaning(header)[0]
        is_work = name == "processing" and said.unit and hint in ("remaining", "machine")
        is_else = said.other or said.each or said.per or hint not in (None, "time", "period")
        if header and JOBS.meaning(header)[0] in (None, name) and (is_work or not is_else):
            fits = bool(values := glance(cells, i, request.options))
            if name == "processing":
                fits = fits and all(not isinstance(v, date) and v >= 0 * v for v in values)
            if fits and not is_count(values) and not re.match("(?i)prio|приор", header):
                found.append(header)
                dated += [header] if sort_of(values) in DATES else []
        if len(found) == 2 * MOST_WAYS:
            break
    found = dated if dated or name == "release" else found
    return sorted(found, key=lambda header: not heading(header).unit)


# A length of time under any other word may be a wait or a stay, so the user must name it.
OF_WORK = re.compile(
    "time|duration|hours|hrs|minutes|mins|in|est(imated)?|expected|planned|remaining|capacity|need"
    "|prod(uction)?|work(shop)?|machin(e|ing)|cnc|laser|press|booth|oven|kiln|assembly|cut(ting)?"
    "|(print|weld|mill|grind|paint|build)(ing)?"
)


def lone_work(headers: Sequence[str]) -> str | None:
    """The header of the only length of time, if it is in hours or less and speaks only of work."""
    timed = [h for h in headers if heading(h).unit and JOBS.meaning(h)[0] not in TIME_FIELDS]
    if len(timed) != 1:
        return None
    said, words = heading(timed[0]), WORD.findall(BRACKETS.sub(" ", plain_header(timed[0])))
    is_short = said.unit is not None and said.unit <= UNITS["h"]
    is_work = words and all(map(OF_WORK.fullmatch, words)) and not said.rest
    return timed[0] if is_short and is_work else None


def by_power(headers: Sequence[str]) -> Iterator[Option]:
    """The formulas that make processing times of the columns that hold energy."""
    powers = [f"[{h}]" for h in headers if heading(h).other in ("kw", "квт")] or ["11 kW"]
    energies = [header for header in headers if heading(header).other in ENERGY]
    energies.sort(key=lambda header: bool(re.search("(?i)capacity|battery|request", header)))
    for header, power in product(energies, powers):
        unit = " * 1 kWh" if heading(header).other == "energy" else ""
        yield option("set", f"processing=[{header}]{unit} / {power}")


def counts_for(header: str, headers: Sequence[str]) -> list[str]:
    """The headers that may count what this one is per: `Pages` for `Minutes per page`, or `Qty`."""
    noun = heading(header).each or heading(header).key.partition("per")[0]
    keys = {other: heading(other).key for other in headers if other != header}
    named = [
        h for h, key in keys.items() if noun[2:] and re.fullmatch(rf"{re.escape(noun)}e?s", key)
    ]
    return named or [h for h in keys if HINTS.meaning(h)[0] == "quantity"]


def is_counted(header: str, headers: Sequence[str]) -> bool:
    """Whether a time is surely to be multiplied: one per batch is not by a quantity of pieces."""
    said, counts = heading(header), counts_for(header, headers)
    is_named = any(HINTS.meaning(count)[0] != "quantity" for count in counts)
    is_plain = not any(heading(count).other in MASSES or heading(count).rest for count in counts)
    return bool(said.per or said.each in PIECE_WORDS or (said.each and is_named)) and is_plain


def by_quantity(headers: Sequence[str]) -> Iterator[Option]:
    """The formulas that make processing times of a quantity, and a time for each or a rate."""
    for rate, said in zip(headers, map(heading, headers), strict=True):
        is_time = said.unit or re.match("time|duration", said.key)
        if is_time and (said.each or said.per) and "setup" not in said.key:
            for count in counts_for(rate, headers):
                yield option("set", f"processing=[{count}] {'*' if said.each else '/'} [{rate}]")


def worked_out(name: str, found: Mapping[str, int], headers: Sequence[str]) -> list[Option]:
    """The formulas that the headers spell out for a field that has no column of its own."""
    if name == "processing":
        return list(by_quantity(headers))
    return [way for header in headers for way in from_release(header, found, headers)]


def from_release(header: str, found: Mapping[str, int], headers: Sequence[str]) -> list[Option]:
    """The formula for due dates that count from the release, or from what their header names."""
    if not (relative := RELATIVE.search(plain_header(header))):
        return []
    word = relative["origin"] or "$"
    origins = [
        h for h in headers if JOBS.meaning(h)[0] == "release" and re.match(word, heading(h).key)
    ]
    origins += [headers[found["release"]]] if "release" in found and word != "order" else []
    return [option("set", f"due=[{origin}] + [{header}]") for origin in origins[:1]]


def ways_in(name: str, found: Mapping[str, int], cells: Cells, request: Request) -> Iterator[Note]:
    """How to supply a field for which no column was found."""
    headers = cells.headers
    free = could_hold(name, cells, sorted({*range(len(headers))} - {*found.values()}), request)
    formulas = worked_out(name, found, headers)
    if len(formulas) == 1 and (name == "due" or any(is_counted(h, headers) for h in headers)):
        raise Said(note("worked out", *formulas, topic=name, field=name))
    yield note("work it out", *formulas)
    if name == "processing":
        powers = list(by_power(headers))
        if not formulas and not powers and (work := lone_work(headers)) in free:
            raise Said(note("lone work", request.naming({name: work}), topic=name, header=work))
        yield note("by the power", *powers)
    else:
        free += [header for header in headers if heading(header).key == READY]
    yield note("name it", *(request.naming({name: header}) for header in free), field=name)


def not_one_column(name: str, cells: Cells, how: str) -> InputError:
    """The error about a name that fits no column, or several."""
    return cells.origin.error(f"{how} called {shown(name)}. There are {listed(cells.headers, 20)}.")


def position(name: str, cells: Cells, request: Request, found: Mapping[str, int]) -> int:
    """The column that an option calls by its header, by its number or by its field."""
    headers = cells.headers
    positions = columns_named(name, headers)
    if name.isdecimal() and not any(headers) and 0 < int(name) <= len(headers):
        positions = [int(name) - 1]
    if not positions and re.fullmatch("[rpdw]|release|processing|due|weight", name):
        meant = str(request.vocabulary.meaning(name)[0])
        positions = [found[meant]] if meant in found else request.candidates(headers).get(meant, [])
    if len(positions) != 1:
        raise not_one_column(name, cells, "several columns are" if positions else "no column is")
    return positions[0]


def notes_on(chosen: Chosen) -> Iterator[Note]:
    """Which columns are used and which not, so that a weight is never lost unseen."""
    cells, formulas, used = chosen.cells, chosen.request.formulas, []
    for name in chosen.request.vocabulary.patterns:
        parts = [at[name] for at in (chosen.fields, chosen.clocks) if name in at]
        labels = [shown(cells.headers[i]) if cells.headers[i] else f"column {i + 1}" for i in parts]
        if labels:
            used.append(name if labels == [repr(name)] else f"{' and '.join(labels)} as {name}")
        elif name in formulas:
            used.append(f"{name} = {formulas[name].text}")
    if cells.origin.source or set(used) != set(chosen.fields):
        yield note("used", uses=used)
    unused = [i for i in chosen.unused() if i not in chosen.statuses]
    if titled := [cells.headers[i] for i in unused if cells.headers[i]]:
        yield note("ignored", headers=titled)
    if cells.page and (lost := [i + 1 for i in unused if not cells.headers[i] and cells.sample(i)]):
        yield note("untitled", numbers=lost)


def with_halves(cells: Cells) -> Cells:
    """The table in which a column of am and pm has joined the times to its left."""
    for i in (i for i in cells.columns if i - 1 in cells.columns and i not in cells.judged):
        is_named = re.fullmatch("|.*ampm|meridiem|half|period", heading(cells.headers[i]).key)
        if (
            is_named
            and cells.sample(i)
            and set(map(str.casefold, texts(cells.sample(i)))) <= {"am", "pm"}
        ):
            pairs = zip(cells.columns[i - 1], texts(cells.columns[i]), strict=True)
            is_time = JOBS.meaning(cells.headers[i - 1])[0] in TIME_FIELDS
            if (is_time or ":" in str(cells.sample(i - 1)[:1])) and all(
                re.search(r"\d:\d\d$|^\d\d?$", text) for text in texts(cells.sample(i - 1))
            ):
                joined = [time if is_missing(time) else f"{time} {half}" for time, half in pairs]
                told = note("half", topic=f"half {i}", header=cells.headers[i])
                cells = replace(
                    cells.with_columns({i - 1: joined}), derived=[*cells.derived, i]
                ).noting(told)
    return cells


def choose_columns(cells: Cells, request: Request) -> Chosen:
    """Give the columns of a table their meaning."""
    clocks: dict[str, int] = {}
    if not cells.headers:  # an empty list
        needed, request = request.vocabulary.needed, Request(request.vocabulary, Options())
        cells = Cells(needed, dict.fromkeys(range(len(needed)), ()), {}, cells.origin)
    if isinstance(request.choice, list) or not any(cells.headers):
        found = by_order(cells, request)
    else:
        for name in [*filter(None, request.named.values()), *request.ignored]:
            if not columns_named(name, cells.headers):
                raise not_one_column(name, cells, "no column is")
        found, clocks = by_header(cells, request)
    for word in request.constants:
        if word[:1].isalpha() and columns_named(word, cells.headers):
            raise cells.origin.error(f"in a formula, write the column {shown(word)} as [{word}].")
    operands = {name: position(name, cells, request, found) for name in request.operands}
    for name, formula in request.formulas.items():
        found.pop(name, None)
        if isinstance(formula.tree, Reference):
            found[name] = operands[formula.tree.name]
    if absent := [name for name in request.needed if name not in found]:
        reason = f"no column was found for {' or '.join(absent)} among {listed(cells.headers)}."
        if request.vocabulary.order:
            raise Refusal(cells.origin.error(reason), note("head them", fields=absent))
        ways = (way for name in absent for way in ways_in(name, found, cells, request))
        raise Refusal(cells.origin.error(reason), *ways, note("any column"))
    filters = [position(name, cells, request, found) for name in request.where]
    for i in {*found.values(), *operands.values(), *filters} - set(cells.columns):
        text = f"{cells.headers[i]} must be a list with one value for each {cells.origin.word}."
        if len(cells.samples[i]):
            text += " The columns are of unequal length."
        raise cells.origin.error(text)
    return Chosen(with_halves(cells), request, found, clocks, operands)
