"""The jobs as checked columns, in the user's own values and units."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property
from itertools import chain, repeat
from typing import Any, Literal, NamedTuple, overload
from zoneinfo import ZoneInfo

import numpy as np

from wu_sched._common.arrays import Ints, Mask
from wu_sched._common.kinds import AS_VALUE, FREE
from wu_sched._common.text import Few, listed, printable, series, shown
from wu_sched._jobs import InputError, Job
from wu_sched._planner.model.values import Values, as_list, difference

MAX_JOBS = 5_000_000
FIELDS = ("release", "processing", "due", "weight")
# Of release and due. Processing times are numbers in the first case, and timedeltas in the others.
Kind = Literal["number", "datetime", "timedelta"]


class Places(NamedTuple):
    """Some places in a source. It prints as "lines 2, 5"."""

    word: str
    numbers: Sequence[int]

    def __str__(self) -> str:
        word = f"{self.word}s" if len(self.numbers) > 1 else self.word
        return f"{word} {listed(self.numbers)}"


class Origin(NamedTuple):
    """The source of a table, and the line of each job in it, which is not its position."""

    source: str  # a file name; empty for Python objects
    word: str  # "line", "row", "job", ...
    numbers: Sequence[int] = ()
    names: tuple[str | None, ...] | None = None

    def at(self, i: int) -> str:
        """Where row `i` of the table stands in the source."""
        name = f" ({shown(self.names[i])})" if self.names and self.names[i] else ""
        return self.line(self.numbers[i]) + name

    def line(self, number: int) -> str:
        """The line, row or item with this number in the source."""
        return f"{self.source}, {self.word} {number}".removeprefix(", ")

    def lines(self, rows: Iterable[int]) -> Places:
        """Where several rows of the table stand."""
        return Places(self.word, [self.numbers[i] for i in rows])

    def error(self, reason: str) -> InputError:
        """An error about the source as a whole."""
        return InputError(f"{self.source}: {reason}".removeprefix(": "))

    def check_count(self, rows: int) -> None:
        """Refuse a table that is too long."""
        if rows > MAX_JOBS:
            raise self.error(f"there are more than {MAX_JOBS:,} rows, which is the limit.")


@dataclass(frozen=True, eq=False, repr=False)
class Jobs(Sequence[Job]):
    """Jobs as checked columns. In a plan from `now` on, they have only the work that is left."""

    release: Values
    processing: Values
    due: Values
    weight: Values
    required: Mask
    names: tuple[str | None, ...] | None
    origin: Origin
    kind: Kind = "number"
    given: "Jobs | None" = None  # before any work was done; None if nothing says what is done
    kinds: Ints | None = None  # how each may be interrupted; None if all freely

    def __len__(self) -> int:
        return len(self.required)

    def __iter__(self) -> Iterator[Job]:
        return self._rows(slice(None))

    @overload
    def __getitem__(self, index: int) -> Job: ...
    @overload
    def __getitem__(self, index: slice) -> list[Job]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return list(self._rows(index))
        position = range(len(self))[index]
        return next(self._rows(slice(position, position + 1)))

    def _rows(self, part: slice) -> Iterator[Job]:
        values = [as_list(getattr(self, field)[part]) for field in FIELDS]
        names = self.names[part] if self.names else repeat(None)
        kinds = repeat(FREE) if self.kinds is None else self.kinds[part].tolist()
        interruptible = map(AS_VALUE.__getitem__, kinds)
        return map(Job, *values, names, as_list(self.required[part]), interruptible)

    def at_least(self, kind: int) -> "Jobs":
        """The jobs, with none more freely interrupted than this kind."""
        if kind == FREE or not len(self):
            return self
        own = np.full(len(self), FREE) if self.kinds is None else self.kinds
        return replace(self, kinds=np.maximum(own, kind))

    @cached_property
    def rows(self) -> tuple[int, ...]:
        """The number of each job in its source."""
        return tuple(self.origin.numbers)

    @cached_property
    def done(self) -> list[Any] | None:
        """The work that is done of each job, if that is known."""
        if self.given is None:
            return None
        return list(map(difference, as_list(self.given.processing), as_list(self.processing)))

    def has_many_clocks(self) -> bool:
        """Are the releases and due dates in more than one zone or offset?"""
        moments = chain(self.release, self.due)
        return self.kind == "datetime" and len({str(moment.tzinfo) for moment in moments}) > 1

    def label(self, position: int) -> str:
        """What a sentence calls a job. One with no name is known by its row in the file too."""
        if name := self.names and self.names[position]:
            return printable(name)
        row = self.origin.numbers[position]
        return f"job {position}" if row == position else f"job {position} (row {row})"

    def labels(self, positions: Sequence[int], most: int = 8, of: int = 0) -> Few:
        """The same for the first few of some jobs."""
        return series(positions, most, of, self.label)


def zone_of(releases: Iterable[datetime]) -> tzinfo | None:
    """The zone of the earliest release, in which clock times come back.

    A pytz zone is tied to one offset, so we take the standard zone of the same name.
    """
    zone = min(releases).tzinfo
    name = getattr(zone, "zone", None)
    return ZoneInfo(name) if name else zone
