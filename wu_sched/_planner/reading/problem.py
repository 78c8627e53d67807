"""The jobs and their calendar, read in one order into a `Problem`.

Breaks, hours and overtime are read in the units of the jobs, and can change the jobs in turn: the
hours say how long a working day is. What an earlier plan says of the calendar holds, unless it is
said again; breaks add up.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.spelling import called, to_give
from wu_sched._common.text import spoken_length
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Jobs, zone_of
from wu_sched._planner.model.plan import Plan
from wu_sched._planner.model.problem import Calendar, Problem, Shift, Spans
from wu_sched._planner.model.values import DAY, as_list, instant
from wu_sched._planner.options import Options
from wu_sched._planner.reading.breaks_and_overtime import (
    read_breaks,
    read_stretches,
    read_value,
    starts_afresh,
)
from wu_sched._planner.reading.fields.result import Reading
from wu_sched._planner.reading.jobs import read_again
from wu_sched._planner.reading.notation.durations import named_unit, to_timedelta
from wu_sched._planner.reading.notation.working_hours import on_hours, read_hours, working_day
from wu_sched._planner.reading.own_workbook import lost_calendar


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
    """The jobs with their days of work as long as a working day, and the notes on that."""
    length, is_even = working_day(week)
    if not reading.days or (length == DAY and reading.days == "days"):
        return reading, []
    way_out = option("day-length", spoken_length(length).replace(" ", ""))
    told = note("day length", option("day-length", "24h"), day=length)
    told = told if is_even else doubt("uneven days", way_out, day=length)
    return read_again(reading, day_length=length), [told]


def still_to_come(name: str, before: Problem, reading: Reading, now: Any) -> Spans:
    """The earlier plan's breaks or overtime that are not over, in the units of today's jobs."""
    jobs, unit = reading.jobs, named_unit(before.source.unit)
    zone = zone_of(jobs.release) if jobs.kind == "datetime" else None

    def todays(edge: Any) -> Any:
        if isinstance(edge, datetime):
            return edge if bool(edge.tzinfo) == bool(zone) else edge.replace(tzinfo=zone)
        if (
            unit
            and before.jobs.kind == "number"
            and named_unit(reading.learnt.unit) not in (None, unit)
        ):
            return to_timedelta(edge, unit)
        return edge

    if not (spans := getattr(before.calendar, name)):
        return []
    try:
        spans = read_breaks([tuple(map(todays, span)) for span in spans], reading)[0]
    except InputError:
        raise InputError(
            f"The earlier plan counts time in another way than these jobs, so its {name} cannot "
            f"be kept. Check its file, or start afresh with {option(name, '')}."
        ) from None
    begin = min(map(instant, as_list(jobs.release))) if now is None else instant(now)
    return [span for span in spans if instant(span[1]) > begin]


def read_week(options: Options, earlier: Sequence[Plan]) -> tuple[Sequence[Shift], list[Note]]:
    """The working hours that are given, or else those of the earlier plan."""
    if options.working_hours is not None:
        return read_hours(options.working_hours)
    for plan in earlier:
        if week := plan.ticked.problem.calendar.week:
            return week, [on_hours(week), note("earlier hours")]
        if plan.ticked.problem.calendar.lists_nights:
            return (), [lost_calendar(told.text for told in plan.notes)]
    return (), []


def with_stretches(
    calendar: Calendar, reading: Reading, options: Options, earlier: Sequence[Plan]
) -> tuple[Calendar, list[Note]]:
    """The calendar with today's breaks and overtime, and the earlier ones that hold."""
    notes = []
    for name, given in (("breaks", options.breaks), ("overtime", options.overtime)):
        usual = calendar if name == "overtime" else Calendar()
        spans, told = read_stretches(name, given, reading, usual)
        old: list[tuple[Any, Any]] = []
        for plan in [] if starts_afresh(given) else earlier if name == "breaks" else earlier[:1]:
            if not (before := plan.ticked.problem).calendar.lists_nights:
                more = still_to_come(name, before, reading, calendar.now)
                old += [span for span in more if span not in (*spans, *old)]
        if old and name == "overtime" and given is not None:
            told.append(note("replaced overtime", spans=old))
        elif old:
            kind = "earlier breaks" if name == "breaks" else "earlier overtime"
            spans, told = [*spans, *old], [*told, note(kind, option(name, ""), spans=old)]
        changes: dict[str, Any] = {name: spans}
        calendar = calendar._replace(**changes)
        notes += told
    return calendar, notes


def read_problem(reading: Reading, options: Options, earlier: Sequence[Plan]) -> Problem:
    """The problem, with the calendar that it has from the options and the `earlier` plans.

    There are two if the jobs come from our workbook and another plan is named. Ours is then first.
    """
    (week, notes), step = read_week(options, earlier), None
    before = earlier[0].ticked.problem if earlier else None
    if not reading.jobs:  # there is no axis to bring a calendar to
        return Problem(reading.jobs, reading.source, Calendar(week=week), notes=tuple(notes))
    if options.working_hours is not None or options.breaks is not None or earlier:
        others = (told for told in reading.source.notes if told.kind != "no hours")
        reading = reading._replace(source=reading.source._replace(notes=tuple(others)))
    if options.now is not None and reading.learnt.now is None and reading.jobs.given:
        reading = read_again(reading, now=options.now)  # which checks the days on which jobs ended
    if week:
        require_one_clock(reading.jobs)
        reading, on_days = in_working_hours(reading, week)
        notes += on_days
    now = None if options.now is None else read_value("now", options.now, "release", reading)
    if now is None and before and reading.record and before.calendar.now is not None:
        now = read_value("now", before.calendar.now, "release", reading)
    calendar, told = with_stretches(Calendar(week=week, now=now), reading, options, earlier)
    notes += told
    if now is not None:
        notes += [note("now", now=now), *([] if reading.jobs.given else [note("nothing done")])]
    if options.resolution is not None:
        step = read_value("resolution", options.resolution, "processing", reading)
        if step <= 0 * step:
            raise InputError(
                f"{called('resolution')} must be more than 0, not {options.resolution!r}."
            )
    return Problem(reading.jobs, reading.source, calendar, step, notes=tuple(notes))
