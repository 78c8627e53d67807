"""The inspector.

The inspector explains the entries in focus. From top to bottom it has the table C_j, a panel for
its entry, the table C_j-1, a sheet of P_j, and a panel for the entry of that. So each panel stands
just under its table. The parts have a fixed height, whatever they hold, and nothing jumps when
another entry is chosen.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from html import escape
from math import inf

from wu_sched._book.playground.entries import Candidate, Cell, set_behind, story, value, winner
from wu_sched._book.playground.focus import Focus, beside, columns_at, nearest_p, page_with
from wu_sched._book.playground.table_view import MOST_COLUMNS, MOST_ROWS, View, Window, grid
from wu_sched._common.labels import SECOND_CASE, entry_text


def button(text: str, do: str, value: str = "", more: str = "") -> str:
    """A button that sends an action."""
    action = f'data-do={do} value="{escape(value)}"'
    return f"<button type=button {action} {more}>{escape(text)}</button>"


def link(text: str, cell: Cell, more: str = "class=open") -> str:
    """A button that opens an entry."""
    return button(text, "entry", cell.key(), more)


# In a candidate's formula, each entry that it reads is a link. So any entry can be followed down to
# the empty set.
def candidate_line(view: View, cell: Cell, each: Candidate) -> str:
    """A candidate with its numbers, and what became of it."""
    due, verdict = view.tables.jobs[cell.j - 1].due, ""
    if each.kind == winner(view.tables, cell):
        verdict = " <b>✓&nbsp;wins</b>"
    elif cell.r1 is None and due < each.value < inf:
        verdict = f", after the due date {due}"
    formula = each.formula
    for read in each.reads:
        formula = formula.replace(read.name(), link(read.name(), read, "class=read"))
    sign = "&nbsp;=" if each.reads else ":"
    result = f"{sign}&nbsp;<b>{entry_text(each.value)}</b>{verdict}"
    return f"<dt class=k{each.kind}>{each.name}<dd>{formula}{result}"


def panel(view: View, cell: Cell) -> str:
    """Everything about an entry: its set in words and as a picture, and its candidates."""
    (j, r, _, r1), entry = cell, value(view.tables, cell)
    told, chosen = story(view.tables, cell), set_behind(view.tables, cell)
    if winner(view.tables, cell) == SECOND_CASE:
        r1 = told.entries_of_p()[0].r1
    words = "No set is allowed here." if entry == inf else f"Set: {view.drawing.names(chosen)}."
    if r1 is not None and entry < inf:
        words += " Blocks are framed, and idle time is hatched."
    lines = "".join(candidate_line(view, cell, each) for each in told.candidates)
    picture = view.drawing.behind(chosen, j, r, r1)
    heading = f"<p><b>{cell.name()} = {entry_text(entry)}.</b> {words}</p>"
    return f"<div class=panel>{heading}{picture}<dl>{lines}</dl><p>{told.remark}</p></div>"


# The cells that the open entry reads are lit. One whose weight has no column lights the column that
# stands for it.
def marks(window: Window, lit: Mapping[Cell, int], chosen: Cell | None) -> dict[Cell, str]:
    """The classes of the cells in a window."""
    marked = {}
    for cell, kind in lit.items():
        column = bisect_left(window.columns, cell.w)
        if column < len(window.columns) and max(0, cell.w) >= window.columns[0]:
            marked[cell._replace(w=window.columns[column])] = f"lit{kind}"
    return marked | {chosen: "chosen"} if chosen else marked


def turns(view: View, cell: Cell, window: Window, columns: Sequence[int]) -> str:
    """The links to the pages around a window, and a remark if it leaves out weights."""
    rows, shown = window.rows, window.columns
    pages = {
        "‹ Lighter": cell._replace(w=beside(columns, shown[0], -1)),
        "Heavier ›": cell._replace(w=beside(columns, shown[-1], 1)),
        "↑ Earlier": cell._replace(r=beside(view.releases, rows[0], -1)),
        "↓ Later": cell._replace(r=beside(view.releases, rows[-1], 1)),
    }
    links = [link(text, to) for text, to in pages.items() if to.r not in rows or to.w not in shown]
    if len(columns) < len(view.weights()):
        links.append("A column also stands for the weights just below it.")
    return f"<p class=turns>{' '.join(links)}</p>"


def table_at(view: View, cell: Cell, lit: Mapping[Cell, int], chosen: Cell | None) -> str:
    """The page of a table that holds this cell. Its entries can be chosen."""
    rows, columns = page_with(view.releases, cell.r, MOST_ROWS), columns_at(view, cell)
    window = Window(cell.j, cell.r1, rows, page_with(columns, cell.w, MOST_COLUMNS))
    is_c, marked = cell.r1 is None, marks(window, lit, chosen)
    html = grid(view, window, marked, tinted=is_c, group="entry" if is_c else "inner")
    return html + turns(view, cell, window, columns)


def earlier_table(view: View, entry: Cell, lit: Mapping[Cell, int]) -> str:
    """The table before this entry's. Of a large one, only the part around the lit cells."""
    if not entry.j:
        return "<p class=title>There is no earlier table to read.</p>"
    before = entry._replace(j=entry.j - 1)
    read = [cell for cell in lit if cell.r1 is None] or [before]
    rows = view.releases if len(view.releases) <= MOST_ROWS else sorted({cell.r for cell in read})
    if len(columns := view.columns(before, rows)) > MOST_COLUMNS:
        places = [bisect_left(columns, cell.w) for cell in read]
        columns = sorted({w for i in places for w in columns[max(0, i - 2) : i + 3]})
    window = Window(before.j, None, rows, columns)
    return grid(view, window, marks(window, lit, None), tinted=False)


NO_P = (
    "<p>These jobs need no table P, since none is released before one that is due earlier. "
    "Put one window inside another.</p>"
)


def table_p(view: View, j: int, cell: Cell | None, lit: Mapping[Cell, int], is_open: bool) -> str:
    """The sheet of P_j that holds this cell, and the way to the others."""
    if cell is None:
        return NO_P
    if cell.j != j:
        way = link(f"Open P for j = {cell.j}", cell)
        return f"<p>This step needs no P: no last block can start after r<sub>j</sub>. {way}</p>"
    sheets = " ".join(link(str(r1), cell._replace(r1=r1)) for r1 in view.sheets(j))
    table = table_at(view, cell, lit, cell if is_open else None)
    return f"{table}<p class=turns>Sheets of P, by r′: {sheets}</p>"


def inspector(view: View, focus: Focus) -> str:
    """The slider for j, the tables, and the panels."""
    entry, inner, n = focus.entry(view), focus.inner(view), len(view.tables.jobs)
    lit, in_p = story(view.tables, inner or entry).reads(), inner or nearest_p(view, entry)
    slider = f"<input type=range min=0 max={n} value={entry.j} data-do=step aria-label=j>"
    to_p = link("Go to P", in_p) if in_p else ""
    return (
        f"<div class=step><span>j = {entry.j} of {n}, by due date</span>{slider}{to_p}</div>"
        f'<div style="--rows:{min(len(view.releases), MOST_ROWS)}">'
        f'<div class="sheet of-c">{table_at(view, entry, {}, entry)}</div>{panel(view, entry)}'
        f"<div class=sheet>{earlier_table(view, entry, lit)}</div>"
        f'<div class="sheet of-p">{table_p(view, entry.j, in_p, lit, inner is not None)}</div>'
        f"{panel(view, inner) if inner else ''}</div>"
    )
