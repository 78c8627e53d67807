"""The entry that is open.

The reader chooses a step j, an entry of C_j, and perhaps one of P_j. That is the *focus*. What is
not chosen follows the jobs: the last step, its top row, and the heaviest finite entry.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wu_sched._book.playground.entries import Cell, heaviest, story
from wu_sched._book.playground.table_view import MOST_ROWS, View


class Focus(NamedTuple):
    """What the reader has chosen in the tables."""

    j: int | None = None
    r: int | None = None
    w: int | None = None
    p: tuple[int, int, int] | None = None  # r, r' and w of an entry of P

    def entry(self, view: View) -> Cell:
        """The entry of C."""
        j = len(view.tables.jobs) if self.j is None else self.j
        row = Cell(j, view.releases[0] if self.r is None else self.r, 0)
        return heaviest(view.tables, row) if self.w is None else row._replace(w=self.w)

    def inner(self, view: View) -> Cell | None:
        """The entry of P, if one is open."""
        if self.p is None:
            return None
        r, r1, w = self.p
        return Cell(self.entry(view).j, r, w, r1)

    def on(self, cell: Cell) -> "Focus":
        """The focus after a cell is chosen."""
        if cell.r1 is None:
            return Focus(cell.j, cell.r, cell.w)
        return self._replace(j=cell.j, p=(cell.r, cell.r1, cell.w))


# A focus may come from an address, or outlive an edit of the jobs, so parts of it may not exist.
def faults(view: View, focus: Focus) -> Iterator[tuple[str, str]]:
    """Each part of the focus that is not in the tables, and the rule that it breaks."""
    n, weights = len(view.tables.jobs), view.weights()
    dates = ", ".join(map(str, view.releases))
    has_step = focus.j is None or focus.j <= n
    if not has_step:
        yield "j", f"j must be a step from 0 to {n}, not {focus.j}."
    if focus.r not in (None, *view.releases):
        yield "r", f"r must be a release date ({dates}), not {focus.r}."
    if focus.w is not None and focus.w not in weights:
        yield "w", f"w must be from 0 to {weights[-1]}, not {focus.w}. All further entries are ∞."
    if focus.p is not None:
        r, r1, w = focus.p
        if focus.j == 0 or not has_step:
            yield "p", f"p needs a step j from 1 to {n}."
        elif r not in view.releases or r1 not in view.releases or w not in weights:
            yield "p", f"p must be two release dates ({dates}) and a weight up to {weights[-1]}."


def within(view: View | None, focus: Focus) -> Focus:
    """The focus without those parts. The last step stays the last when a job is added."""
    if view is None:
        return Focus()
    gone = {part for part, _ in faults(view, focus)}
    if focus.j == len(view.tables.jobs):
        gone.add("j")
    return focus._replace(**dict.fromkeys(gone))


# Most entries of C read nothing from P, and in some steps no entry does. So we look for a sheet to
# show.
def corner_of_p(view: View, j: int, r1: int) -> Cell:
    """The last finite entry in the top row of a sheet."""
    return heaviest(view.tables, Cell(j, view.releases[0], 0, r1))


def nearest_p(view: View, entry: Cell) -> Cell | None:
    """The entry of P that this one reads, or else one of the nearest step that has any."""
    if reads := story(view.tables, entry).entries_of_p():
        return reads[0]._replace(w=max(0, reads[0].w))
    for j in sorted(range(len(view.tables.jobs) + 1), key=lambda j: abs(j - entry.j)):
        if sheets := view.sheets(j):
            return corner_of_p(view, j, sheets[-1])
    return None


# A large table is shown a page at a time. An arrow key goes to the next row or column, also across
# the edge of a page, and stops at the edge of the table.
def page_with(values: Sequence[int], chosen: int, size: int) -> Sequence[int]:
    """The page of up to `size` values that holds the chosen one."""
    first = values.index(chosen) // size * size
    return values[first : first + size]


def columns_at(view: View, cell: Cell) -> list[int]:
    """All the columns of the rows on this cell's page. Its own is one of them."""
    return sorted({*view.columns(cell, page_with(view.releases, cell.r, MOST_ROWS)), cell.w})


def beside(values: Sequence[int], now: int, step: int) -> int:
    """The value so many places from this one, or the last that there is."""
    return values[max(0, min(len(values) - 1, values.index(now) + step))]


def neighbour(view: View, cell: Cell, down: int, right: int) -> Cell:
    """The cell so many rows down and columns to the right."""
    r, w = beside(view.releases, cell.r, down), beside(columns_at(view, cell), cell.w, right)
    return cell._replace(r=r, w=w)
