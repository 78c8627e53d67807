"""The jobs and their calendar, read in one order into a `Problem`.

Breaks, hours and overtime are read in the units of the jobs, and can change the jobs in turn: the
hours say how long a working day is, and a plan that begins `now` is for the work that is left.
"""

from collections.abc import Sequence

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.spelling import called, to_give
from wu_sched._common.text import spoken_length
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.problem import Calendar, Problem, Shift
from wu_sched._planner.model.values import DAY
from wu_sched._planner.options import Options
from wu_sched._planner.reading.breaks_and_overtime import (
    read_breaks,
    read_overtime,
    read_value,
    titled,
)
from wu_sched._planner.reading.fields.result import Reading
from wu_sched._planner.reading.jobs import with_working_day
from wu_sched._planner.reading.notation.working_hours import read_hours, working_day
from wu_sched._planner.reading.selecting.columns import Chosen
from wu_sched._planner.reading.warnings.about_contents import closed_rows, labels_in
from wu_sched._planner.reading.warnings.about_headers import ColumnSamples
from wu_sched._planner.reading.work_done import what_is_left


def require_one_clock(jobs: Jobs) -> None:
    """Refuse working hours unless the jobs share a wall clock. Offsets do not say when it turns."""
    if jobs and jobs.kind != "datetime":
        raise InputError(
            "Working hours need releases and due dates that are dates. "
            f"For other times, list the breaks with {to_give('breaks')}."
        )
    if jobs.has_many_clocks():
        raise InputError(
            "The times have different offsets, so it is unclear which clock the working hours "
            f"follow. Name its zone with {to_give('timezone')}, such as Europe/Berlin."
        )


def in_working_hours(reading: Reading, week: Sequence[Shift]) -> tuple[Reading, list[Note]]:
    """The jobs with their working days at the right length, and the notes on that."""
    if not reading.days:
        return reading, []
    length, is_even = working_day(week)
    way_out = option("day-length", spoken_length(length).replace(" ", ""))
    if reading.days == "working days":
        uneven = doubt("uneven days", way_out, day=length)
        told = note("day length", day=length) if is_even else uneven
        return with_working_day(reading, length), [told]
    if length < DAY:
        return reading, [doubt("whole days", way_out, option("day-length", "24h"), day=length)]
    return reading, []


def unread_done(chosen: Chosen, again: bool) -> list[Note]:
    """A warning about work done that is not taken off."""
    if chosen.has("done"):
        return [doubt("done without now")]
    if again and (columns := chosen.done()):
        return [doubt("planned afresh", option("ignore", chosen.cells.headers[columns[0]]))]
    samples = ColumnSamples(chosen)
    filled = [i for i in chosen.done() if i in samples.unused]
    return [told for i in filled for told in closed_rows(samples, i, labels_in(samples, i))]


def read_problem(reading: Reading, options: Options) -> Problem:
    """The problem, but for its earlier plan."""
    breaks, told = ([], []) if options.breaks is None else read_breaks(options.breaks, reading)
    calendar, notes, step = Calendar(breaks), titled("on breaks", told), None
    if options.working_hours is not None:
        week, on_hours = read_hours(options.working_hours)
        require_one_clock(reading.jobs)
        reading, on_days = in_working_hours(reading, week)
        calendar = calendar._replace(week=week)
        notes += on_hours + on_days
    if options.overtime is not None and reading.jobs:
        overtime, on_overtime = read_overtime(options.overtime, reading, calendar)
        calendar = calendar._replace(overtime=overtime)
        notes += on_overtime
    if options.now is not None and reading.jobs:
        calendar = calendar._replace(now=read_value("now", options.now, "release", reading))
        reading = what_is_left(reading, calendar.now)
        notes.append(note("now", now=calendar.now))
    elif reading.chosen:
        notes += unread_done(reading.chosen, again=options.previous is not None)
    if options.resolution is not None and reading.jobs:
        step = read_value("resolution", options.resolution, "processing", reading)
        if step <= 0 * step:
            raise InputError(
                f"{called('resolution')} must be more than 0, not {options.resolution!r}."
            )
    return Problem(
        reading.jobs, reading.source, calendar, step, options.run_late, notes=tuple(notes)
    )
