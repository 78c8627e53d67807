"""The one form that every source is cut into: headers and columns, with each cell as found."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from wu_sched._common.arrays import Ints, Mask
from wu_sched._common.notes import Note
from wu_sched._common.spelling import called
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.wording.sentences import sentences

DIGIT = re.compile(r"\d")
DASHES = ("-", "–", "—")
NO_VALUE = {"", *DASHES, *"? na n/a #n/a #н/д nan nat null none <na> \\n tbd tba н/д".split()}


def is_blank(cell: object) -> bool:
    """Whether a cell shows nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: Any) -> bool:
    """Whether a cell says that it has no value."""
    if isinstance(cell, str):
        return len(text := cell.strip()) < 5 and text.casefold() in NO_VALUE
    if type(cell) is Decimal:
        return cell.is_nan()
    is_nan = isinstance(cell, float | np.floating | np.datetime64 | np.timedelta64) and cell != cell
    return cell is None or bool(is_nan) or type(cell).__name__ in ("NAType", "NaTType")


def marked(cells: Any, test: Callable[[Any], Any]) -> Mask:
    """The cells that pass a test. Text that begins with a digit, as most does, fails untested."""
    passed = [not (type(cell) is str and "0" <= cell < ":") and test(cell) for cell in cells]
    return np.array(passed, np.bool_)


def lacks_digit(cell: Any) -> bool:
    """Whether a cell cannot be a number or a time."""
    return cell is None or (isinstance(cell, str) and not DIGIT.search(cell))


def missing(cells: Any) -> Mask:
    """The cells that have no value."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biufmM":
        return np.asarray(cells != cells)
    return marked(cells, is_missing)


T = TypeVar("T")
TIME_FIELDS = ("release", "due", "start", "end", "day")
WORK = ("processing", "done")
MEASURES = (*TIME_FIELDS, "processing", "weight")


class CellError(Exception):
    """A cell cannot be read. The reason completes a sentence whose subject is the cell.

    A function that reads one cell need not know where it stands: `Column.convert` adds the place.
    """

    def __init__(self, reason: str, *ways: Note) -> None:
        self.reason, self.ways = reason, ways


class Refusal(InputError):
    """Bad input, the `ways` out of it, and the field and the numbers of the rows to blame."""

    def __init__(
        self, reason: object, *ways: Note, field: str = "", rows: Iterable[int] = ()
    ) -> None:
        super().__init__(" ".join([str(reason), *filter(None, sentences(ways))]))
        self.reason, self.ways, self.field, self.rows = str(reason), ways, field, rows

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class Said(Exception):
    """The table says how it must be read. The note's options do it, and its kind tells the user."""

    def __init__(self, told: Note) -> None:
        self.note = told


def attempt(read: Callable[[Any], Any], cell: Any, otherwise: Any = None) -> Any:
    """The value of a cell, if it can be read."""
    try:
        return read(cell)
    except (CellError, OverflowError):
        return otherwise


class Column(NamedTuple):
    """The cells that a field is read from."""

    field: str  # empty for a column in a formula
    header: str
    cells: Any  # a list or a numpy array
    origin: Origin
    option: str = ""  # the option whose value the one cell is, if it stands in no table

    def place(self, i: int) -> str:
        """Where cell `i` stands."""
        if self.option:
            return called(self.option)
        label = f"column {shown(self.header)}" if self.origin.source else self.header
        if self.field not in ("", self.header):
            label += f" ({self.field})"
        return f"{self.origin.at(i)}, {label}"

    def error(self, i: int, reason: str, *ways: Note, more: Iterable[int] = ()) -> Refusal:
        """An error about cell `i`. There may be `more` bad cells."""
        cell = self.cells[i]
        problem = "the value is missing." if is_blank(cell) else f"{shown(cell)} {reason}"
        rows = () if self.option else map(self.origin.numbers.__getitem__, chain([i], more))
        return Refusal(f"{self.place(i)}: {problem}", *ways, field=self.field, rows=rows)

    def all_wrong(self, reason: str, *ways: Note) -> Refusal:
        """An error about all the cells, of which it shows the first."""
        return self.error(0, reason, *ways, more=range(1, len(self.cells)))

    def convert(self, read: Callable[[Any], T], values: Iterable[Any] | None = None) -> list[T]:
        """Apply `read` to each cell, or to `values` that were made from the cells."""
        done, rest = list[T](), iter(self.cells if values is None else values)
        try:
            done.extend(map(read, rest))  # which keeps what was read before a fault
        except (CellError, OverflowError) as error:
            fault = error if isinstance(error, CellError) else CellError("is out of range.")
            more = (i for i, v in enumerate(rest, len(done) + 1) if attempt(read, v, ...) is ...)
            raise self.error(len(done), fault.reason, *fault.ways, more=more) from None
        return done

    def texts(self) -> Iterable[str]:
        """The cells that are text."""
        return (cell.strip() for cell in self.cells if isinstance(cell, str))


# Beyond MOST_CARRIED cells, a column whose header means nothing to us keeps only a SAMPLE.
SAMPLE, MOST_CARRIED = 100, 2_000_000
Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells
VALUE = re.compile(r"\s*[^\w#]{0,3}\d|(?:[^\W\d]{2,9}\.?,? ){1,2}\d\d?\D.{0,12}\d{4}")


def taken(cells: Any, rows: Ints) -> Any:
    """Some items of a list or an array."""
    return cells[rows] if isinstance(cells, np.ndarray) else [cells[i] for i in rows.tolist()]


def texts(cells: Iterable[Any]) -> list[str]:
    """Cells as trimmed text."""
    return ["" if cell is None else str(cell).strip() for cell in cells]


def widened(cells: Sequence[Any], width: int, blank: Any = None) -> Sequence[Any]:
    """A row with just so many cells."""
    return [*cells[:width], *[blank] * (width - len(cells))]


def count_values(cells: Sequence[str]) -> int:
    """How many cells begin like a number or a date."""
    return sum(1 for cell in cells if VALUE.match(cell))


class Page(NamedTuple):
    """How a table lies in its file, which tells jobs from headings and totals."""

    above: Sequence[Row]
    leads: Any  # the first cell of each row that is not blank
    widths: Ints  # how many cells each row has
    filled: Ints  # and how many of them are not blank
    misfits: Mapping[int, Sequence[Any]]  # rows whose cells may have slipped sideways
    aligned: bool  # whether an empty cell keeps its place, as it does not between spaces


@dataclass(frozen=True, eq=False)
class Cells:
    """A table whose columns have no meaning yet."""

    headers: Sequence[str]  # empty strings if there is no header
    columns: Mapping[int, Any]  # by position
    samples: Mapping[int, Any]  # the first cells of the other columns
    origin: Origin
    notes: tuple[Note, ...] = ()
    english: str = "."  # the marks that this kind of source uses as English does
    page: Page | None = None
    merged: frozenset[int] = frozenset()  # columns in which one cell spans several rows
    hidden: frozenset[int] = frozenset()  # the numbers of the rows that a sheet does not show
    struck: frozenset[tuple[int, int]] = frozenset()  # cells, by their row's number and position
    document: Any = None  # the JSON value that holds a schedule, and may say more about it
    derived: Sequence[int] = ()  # columns that only show results, and are neither read nor carried
    judged: range = range(0)  # columns that are only carried, in a table that was read before

    def __len__(self) -> int:
        return len(self.origin.numbers)

    def noting(self, *notes: Note) -> "Cells":
        """The table with more notes."""
        return replace(self, notes=(*self.notes, *notes)) if notes else self

    def take(self, keep: Mask) -> "Cells":
        """The table with only the marked rows."""
        if keep.all():
            return self
        rows = np.flatnonzero(keep)
        columns = {i: taken(cells, rows) for i, cells in self.columns.items()}
        samples = {i: taken(s, np.flatnonzero(keep[: len(s)])) for i, s in self.samples.items()}
        names = self.origin.names and tuple(taken(self.origin.names, rows))
        origin = self.origin._replace(numbers=taken(self.origin.numbers, rows), names=names)
        return replace(self, columns=columns, samples=samples, origin=origin, page=None)

    def with_columns(self, columns: Mapping[int, Any]) -> "Cells":
        """The table with other cells in some columns."""
        return replace(self, columns={**self.columns, **columns})

    def most(self, i: int) -> Any:
        """All the cells of a column that were kept."""
        return self.columns[i] if i in self.columns else self.samples[i]

    def sample(self, i: int) -> list[Any]:
        """The first cells of a column that have a value."""
        return [cell for cell in self.most(i)[:SAMPLE] if not is_missing(cell)]
