"""The jobs and their calendar.

The breaks, the working hours and the overtime are read in the units of the jobs, and they can
change the jobs in turn: the hours say how long a working day is, and a plan that begins `now` is
for the work that is left. So they are all read here, in one order, and what comes out is a
`Problem`.
"""

from collections.abc import Sequence

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.text import spoken_length
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.problem import Calendar, Problem, Shift, Terms
from wu_sched._planner.model.values import DAY
from wu_sched._planner.reading.choosing.columns import Chosen
from wu_sched._planner.reading.companions.breaks import read_breaks, read_value, titled
from wu_sched._planner.reading.companions.done import what_is_left
from wu_sched._planner.reading.companions.hours import read_hours, working_day
from wu_sched._planner.reading.companions.overtime import read_overtime
from wu_sched._planner.reading.doubts.columns import Suspects
from wu_sched._planner.reading.doubts.shapes import closed_rows, labels_in
from wu_sched._planner.reading.fields.table import Table
from wu_sched._planner.reading.jobs import with_working_day


# Working hours are read off a wall clock, so we must know which. Times that carry different offsets
# do not tell us on which night the offset changed.
def require_one_clock(jobs: Jobs) -> None:
    """Refuse working hours unless the jobs share a wall clock."""
    if jobs and jobs.kind != "datetime":
        raise InputError(
            "Working hours need releases and due dates that are dates. "
            "For other times, list the breaks with breaks= (--breaks)."
        )
    if jobs.has_many_clocks():
        raise InputError(
            "The times have different offsets, so it is unclear which clock the working hours "
            "follow. Name its zone with timezone= (--timezone), such as Europe/Berlin."
        )


# A working day is as long as the working hours make it. A plain day has 24 hours, which beside
# working hours is seldom meant.
def in_working_hours(table: Table, week: Sequence[Shift]) -> tuple[Table, list[Note]]:
    """The jobs with their working days at the right length, and the notes on that."""
    if not table.days:
        return table, []
    length, is_even = working_day(week)
    way_out = option("day-length", spoken_length(length).replace(" ", ""))
    if table.days == "working days":
        uneven = doubt("uneven days", way_out, day=length)
        told = note("day length", day=length) if is_even else uneven
        return with_working_day(table, length), [told]
    if length < DAY:
        return table, [doubt("whole days", way_out, option("day-length", "24h"), day=length)]
    return table, []


# Without `now`, a column of work done is not read. That is said if the user has named the column,
# is planning again, or has marked jobs as finished in it.
def unread_done(chosen: Chosen, again: bool) -> list[Note]:
    """A warning about work done that is not taken off."""
    if chosen.has("done"):
        return [doubt("done without now")]
    if again and (columns := chosen.done()):
        return [doubt("planned afresh", option("ignore", chosen.cells.headers[columns[0]]))]
    suspects = Suspects(chosen)
    filled = [i for i in chosen.done() if i in suspects.unused]
    return [told for i in filled for told in closed_rows(suspects, i, labels_in(suspects, i))]


def read_problem(table: Table, terms: Terms) -> Problem:
    """The problem, but for its earlier plan."""
    breaks, told = ([], []) if terms.breaks is None else read_breaks(terms.breaks, table)
    calendar, notes, step = Calendar(breaks), titled("on breaks", told), None
    if terms.working_hours is not None:
        week, on_hours = read_hours(terms.working_hours)
        require_one_clock(table.jobs)
        table, on_days = in_working_hours(table, week)
        calendar = calendar._replace(week=week)
        notes += on_hours + on_days
    if terms.overtime is not None and table.jobs:
        overtime, on_overtime = read_overtime(terms.overtime, table, calendar)
        calendar = calendar._replace(overtime=overtime)
        notes += on_overtime
    if terms.now is not None and table.jobs:
        calendar = calendar._replace(now=read_value("now", terms.now, "release", table))
        table = what_is_left(table, calendar.now)
        notes.append(note("now", now=calendar.now))
    elif table.chosen:
        notes += unread_done(table.chosen, again=terms.previous is not None)
    if terms.resolution is not None and table.jobs:
        step = read_value("resolution", terms.resolution, "processing", table)
        if step <= 0 * step:
            raise InputError(
                f"resolution (--resolution) must be more than 0, not {terms.resolution!r}."
            )
    return Problem(table.jobs, table.source, calendar, step, terms.run_late, notes=tuple(notes))
