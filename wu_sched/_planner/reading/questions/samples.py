"""A glance at each column of a table, which is all that the questions go by."""

from datetime import date, timedelta
from fractions import Fraction
from functools import cache, partial
from typing import Any

from wu_sched._common.notes import Note, Option, doubt, option
from wu_sched._planner.reading.fields.arithmetic import start_of
from wu_sched._planner.reading.notation.cell_reader import FLAGS, FOR_BREAKS, glance_by_row, sort_of
from wu_sched._planner.reading.notation.headers import HINTS, heading
from wu_sched._planner.reading.selecting.columns import Chosen, by_power, could_hold
from wu_sched._planner.reading.selecting.open_rows import labels_in
from wu_sched._planner.reading.selecting.row_filters import comparable

MOST_JUDGED = 300  # columns; further right, only those whose headers we know


class ColumnSamples:
    """The columns of a table, with what a glance at each shows."""

    def __init__(self, chosen: Chosen) -> None:
        self.chosen, self.request, self.headers = chosen, chosen.request, chosen.cells.headers
        known = set(self.request.wanted(self.headers))
        fresh = (
            i for i in chosen.unused() if i not in chosen.cells.judged and i not in chosen.statuses
        )
        unused = (i for i in fresh if i < MOST_JUDGED or i in known)
        self.unused = [i for i in unused if self.headers[i] and chosen.cells.sample(i)]
        self.by_row = cache(partial(glance_by_row, chosen.cells, options=self.request.options))

    def values(self, i: int) -> list[Any]:
        """The first numbers or times in a column."""
        return list(self.by_row(i).values())

    def sort(self, name: str) -> str:
        """What the column of a field holds."""
        return sort_of(self.values(self.chosen.fields[name])) if name in self.chosen.fields else ""

    def header(self, name: str) -> str:
        """The header of a field's column, or nothing."""
        return self.headers[self.chosen.fields[name]] if name in self.chosen.fields else ""

    def is_guessed(self, name: str) -> bool:
        """Whether the user has left it to us where a field comes from."""
        request = self.request
        return isinstance(request.choice, dict) and name not in (*request.named, *request.formulas)

    def hint(self, i: int) -> str | None:
        """What the header of a column hints at."""
        return HINTS.meaning(self.headers[i])[0]

    def hinted(self, hint: str) -> list[int]:
        """The unused columns whose headers give this hint."""
        return [i for i in self.unused if self.hint(i) == hint]

    def distinct(self, i: int) -> list[str]:
        """The different texts in a column."""
        return labels_in(self.chosen.cells, i)

    def is_flags(self, i: int) -> bool:
        """Whether a column holds only yes and no."""
        return set(map(comparable, self.distinct(i))) <= FLAGS.keys() | FOR_BREAKS

    def other_work(self) -> list[Option]:
        """The options that take the work from another column of times, or from energy."""
        free = could_hold("processing", self.chosen.cells, self.unused, self.request)
        named = [self.request.naming({"processing": h}) for h in free if heading(h).unit]
        return [*by_power(self.headers), *named]

    def doubt(self, kind: str, i: int, *ways: Option, topic: str = "", **values: Any) -> Note:
        """A question about a column, which `ignore` settles if the column is unused."""
        header = self.headers[i]
        ways += (option("ignore", header),) if i in self.unused else ()
        return doubt(kind, *ways, topic=topic or f"{kind} {i}", header=header, **values)


def on_clock(value: Any) -> Any:
    """A value that can be compared, roughly, with any other of its kind."""
    if isinstance(value, date):
        return start_of(value).replace(tzinfo=None)
    return value if isinstance(value, timedelta) else Fraction(value)
