"""Taking the work that is done off the processing times, for a plan that has a `now`.

A finished job becomes one of length zero, which is on time without the machine.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.text import spoken
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.model.values import MICROSECOND, as_list, difference, exact, instant, packed
from wu_sched._planner.reading.breaks_and_overtime import on_axis_of
from wu_sched._planner.reading.cells import SAMPLE, CellError, Column, attempt, is_missing, texts
from wu_sched._planner.reading.fields.arithmetic import start_of
from wu_sched._planner.reading.fields.field_values import from_source, spelling_of
from wu_sched._planner.reading.fields.result import Reading, own_columns
from wu_sched._planner.reading.notation.cell_reader import FLAGS, CellReader
from wu_sched._planner.reading.notation.durations import unit_name
from wu_sched._planner.reading.notation.headers import heading
from wu_sched._planner.reading.notation.numbers import Spelling
from wu_sched._planner.reading.request import several
from wu_sched._planner.reading.selecting.columns import Chosen, notes_on, tie
from wu_sched._planner.reading.selecting.row_filters import comparable, gaps_in

PERCENT = "(?i)%|percent|pct|progress"
FINISHED = {"done", "finished", "complete", "completed", "closed", "готово", "выполнено"}
DONE_FLAGS = {word: flag for word, flag in FLAGS.items() if not word[:1].isdigit()}
DONE_FLAGS |= dict.fromkeys(FINISHED, True)


def is_finishing_date(cell: Any, read: CellReader, now: Any) -> bool:
    """Whether a cell is a date, which must not be after the day of `now`."""
    if not isinstance(value := attempt(read.value, cell), date):
        return False
    if isinstance(now, datetime) and start_of(value).date() > now.date():
        raise CellError(
            f"is after now, {spoken(now)}. Give the day on which the job was finished, or leave "
            "the cell empty."
        )
    return True


def shares_in(
    column: Column, spelling: Spelling, now: Any, notes: list[Note]
) -> list[Fraction | None]:
    """The share of each job that is done, or None where the cell is an amount of work.

    Under a header such as `% done`, plain numbers are shares too. They count hundredths, unless
    none is above 1. Zeros and ones alone could be either.
    """
    number = CellReader(spelling, column._replace(field="weight")).value
    dates = CellReader(spelling, column._replace(field="release"))
    in_percent = re.search(PERCENT, column.header)
    bare: list[Fraction] = []

    def read(cell: Any) -> tuple[Fraction | None, bool]:
        if is_missing(cell) or comparable(cell) in DONE_FLAGS:
            return Fraction(DONE_FLAGS.get(comparable(cell), False)), False
        if type(cell) is Labelled:
            return Fraction(exact(cell.number)) if cell.label == "%" else None, False
        if isinstance(cell, str) and cell.strip().endswith("%"):
            return Fraction(exact(number(cell.strip()[:-1]))) / 100, False
        if is_finishing_date(cell, dates, now):
            return Fraction(1), False
        if not in_percent or heading(column.header).unit:
            return None, False
        bare.append(Fraction(exact(number(cell))))
        return bare[-1], True

    shares, whole = column.convert(read), 100 if max(bare, default=0) > 1 else 1
    if any(bare):
        facts: dict[str, Any] = {"header": column.header, "whole": whole}
        is_clear = not set(bare) <= {0, 1}
        notes.append(note("share", **facts) if is_clear else doubt("unclear share", **facts))
    return [share / whole if share and is_bare else share for share, is_bare in shares]


def amounts_in(chosen: Chosen, reading: Reading, spelling: Spelling, notes: list[Note]) -> Any:
    """The work done on each chosen row, on the jobs' axis."""
    typed = from_source(chosen, "done", spelling)
    notes += typed.notes
    has_day_length = reading.days or reading.learnt.day_length is not None
    if typed.days and not has_day_length and reading.jobs.kind != "number":
        notes.append(doubt("done days", option("day-length", "8h")))
    if "done" in chosen.fields and not typed.unit and {1} == set(as_list(typed.values)) - {0}:
        header = typed.column.header
        way_out = option("set", f"done=[{header}] * {reading.source.term}")
        notes.append(doubt("one", way_out, header=header))
    return on_axis_of(reading, typed._replace(unit=typed.unit or reading.work_unit))


def left_of(whole: Any, share: Fraction | None, amount: Any) -> Any:
    """The work that remains when a share, or else an amount, is done.

    More work than the job has is refused: it may be a wrong unit, or a job that takes longer than
    was thought and is not finished at all.
    """
    if share is None:
        left = difference(whole, amount)
    elif isinstance(whole, timedelta):
        left = round(whole // MICROSECOND * (1 - share)) * MICROSECOND
    else:
        left = difference(whole, Fraction(exact(whole)) * share)
    if (share or 0) < 0 or (share is None and amount < 0 * amount):
        raise CellError("is negative.")
    if left < 0 * left:
        raise CellError(
            f"is more than the job's processing time, {whole}. If the job is finished, write yes. "
            "If it takes longer than was thought, raise its processing time."
        )
    return left


def work_left(chosen: Chosen, reading: Reading, now: Any, notes: list[Note]) -> list[Any]:
    """The processing times less the field `done`."""
    unit = unit_name(reading.work_unit) if reading.work_unit else reading.learnt.unit
    spelling, count = spelling_of(chosen), len(reading.jobs)
    columns = [*spelling.columns, *(chosen.column("done", i) for i in chosen.sources("done"))]
    spelling = replace(spelling, columns=columns, options=replace(reading.learnt, unit=unit))
    shares: Sequence[Fraction | None]
    if "done" in chosen.fields:
        column = chosen.column("done")
        shares = shares_in(column, spelling, now, notes)
    else:
        column = Column("done", "done", [chosen.term("done")] * count, reading.jobs.origin)
        gaps = np.any([np.zeros(count), *gaps_in(chosen, "done").values()], axis=0)
        shares = [Fraction(0) if gap else None for gap in gaps]
    rest = chosen.take(np.array([share is None for share in shares]))
    amounts = iter(amounts_in(rest, reading, spelling, notes) if len(rest.cells) else ())
    return column.convert(
        lambda pair: left_of(pair[0], pair[1], next(amounts) if pair[1] is None else None),
        zip(as_list(reading.jobs.processing), shares, strict=True),
    )


REMAINING = re.compile(r"(?i)remain|\bleft\b|остат|остал")


def with_done(chosen: Chosen) -> Chosen:
    """The table with a source for the field `done`."""
    if chosen.has("done"):
        return chosen
    headers = [chosen.cells.headers[i] for i in chosen.done()]
    if len(headers) > 1:
        raise tie("done", headers, chosen.cells, chosen.request)
    return replace(chosen, fields={**chosen.fields, "done": chosen.done()[0]})


def unread_progress(reading: Reading) -> Iterator[Note]:
    """The notes on a table with no column of work done, and a warning if another may be one."""
    yield note("nothing done")
    for header, cells in reading.source.columns:
        words = " ".join([header, *texts(() if cells is None else cells[:SAMPLE])])
        if REMAINING.search(header) and header not in several(reading.given.ignore):
            rest = option("set", f"done={reading.source.term} - [{header}]")
            ways = [] if re.search(PERCENT, words) else [rest]
            yield doubt("work left", *ways, option("ignore", header), topic="done", header=header)


def what_is_left(reading: Reading, now: Any) -> Reading:
    """The jobs with only the work that remains."""
    given = reading.jobs
    if given.given is not None:  # these are the jobs of a plan, and it is taken off already
        return reading
    if reading.chosen is None or not (reading.chosen.has("done") or reading.chosen.done()):
        return reading.noting(*unread_progress(reading))
    chosen = with_done(reading.chosen)
    older = (told for told in reading.source.notes if told.kind not in ("used", "ignored"))
    notes = [*notes_on(chosen), *older]
    left = work_left(chosen, reading, now, notes)
    times = zip(as_list(given.release), left, as_list(given.due), strict=True)
    releases = [r if work or instant(r) <= instant(d) else d for r, work, d in times]
    jobs = replace(given, release=packed(releases), processing=packed(left), given=given)
    begun = sum(bool(work and done) for work, done in zip(left, jobs.done or (), strict=True))
    notes.append(note("finished", finished=sum(not work for work in left), begun=begun))
    source = reading.source._replace(notes=tuple(notes), columns=own_columns(chosen))
    return reading._replace(jobs=jobs, source=source, chosen=None)
