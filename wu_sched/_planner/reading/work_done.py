"""Taking the work that is done off the processing times.

A finished job becomes one of length zero, which is on time without the machine.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.text import spoken
from wu_sched._planner.model.source import Labelled
from wu_sched._planner.model.values import MICROSECOND, as_list, difference, exact, instant, packed
from wu_sched._planner.reading.cells import (
    CellError,
    Column,
    Refusal,
    attempt,
    is_missing,
    lacks_digit,
)
from wu_sched._planner.reading.fields.arithmetic import start_of
from wu_sched._planner.reading.fields.field_values import from_source, spelling_of
from wu_sched._planner.reading.fields.result import Reading, on_axis_of
from wu_sched._planner.reading.notation.cell_reader import FLAGS, CellReader, numbers_among
from wu_sched._planner.reading.notation.durations import unit_name
from wu_sched._planner.reading.notation.headers import HINTS, heading
from wu_sched._planner.reading.notation.numbers import Spelling
from wu_sched._planner.reading.notation.statuses import NO_DATE, is_closed, is_open
from wu_sched._planner.reading.selecting.columns import Chosen, counts_for, tie
from wu_sched._planner.reading.selecting.row_filters import comparable, gaps_in

PERCENT = "(?i)%|percent|pct|progress"
DONE_FLAGS = {word: flag for word, flag in FLAGS.items() if not word[:1].isdigit()}


def done_flag(cell: Any) -> bool | None:
    """Whether a cell says in words that its job is finished, or that it is not."""
    text = comparable(cell)
    if is_missing(cell) or (len(text) > 7 and NO_DATE.fullmatch(text)):
        return False
    if text in DONE_FLAGS or not lacks_digit(text):
        return DONE_FLAGS.get(text)
    return is_closed(text) or (False if is_open(text) else None)


def is_finishing_date(cell: Any, read: CellReader, now: Any) -> bool:
    """Whether a cell is a date, which must not be after the day of `now`."""
    if not isinstance(value := attempt(read.value, cell), date):
        return False
    if isinstance(now, date) and start_of(value).date() > start_of(now).date():
        raise CellError(
            f"is after now, {spoken(now)}. Give the day on which the job was finished, or leave "
            "the cell empty."
        )
    return True


def shares_in(column: Column, spelling: Spelling, notes: list[Note]) -> list[Fraction | None]:
    """The share of each job that is done, or None where the cell is an amount of work.

    Under a header such as `% done`, plain numbers are shares too. They count hundredths, unless
    none is above 1. Zeros and ones alone could be either.
    """
    number = CellReader(spelling, column._replace(field="weight")).value
    dates = CellReader(spelling, column._replace(field="release"))
    now = spelling.options.now and attempt(dates.value, spelling.options.now)
    in_percent = re.search(PERCENT, column.header)
    bare: list[Fraction] = []

    def read(cell: Any) -> tuple[Fraction | None, bool]:
        if (flag := done_flag(cell)) is not None:
            return Fraction(flag), False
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
    numbers = set(numbers_among(as_list(typed.values))) - {0}
    is_guessed = "done" not in (*chosen.request.named, *chosen.request.formulas)
    if is_guessed and numbers and not typed.unit and not reading.source.is_literal:
        header, headers = typed.column.header, chosen.cells.headers
        share, counts = f"done=[{header}] * {reading.source.term}", counts_for("", headers)
        if numbers == {1}:
            notes.append(doubt("one", option("set", share), header=header))
        elif counts and re.search("(?i)complet|finish", header):
            notes.append(doubt("made", option("set", f"{share} / [{counts[0]}]"), header=header))
    return on_axis_of(reading, typed._replace(unit=typed.unit or reading.work_unit))


def left_of(whole: Any, share: Fraction | None, amount: Any, may_grow: bool) -> Any:
    """The work that remains when a share, or else an amount, is done.

    More work than the job has is refused: it may be a wrong unit, or a job that takes longer than
    was thought and is not finished at all. A job `may_grow` where the table gives what remains.
    """
    if share is None:
        left = difference(whole, amount)
    elif isinstance(whole, timedelta):
        left = round(whole // MICROSECOND * (1 - share)) * MICROSECOND
    else:
        left = difference(whole, Fraction(exact(whole)) * share)
    if (share or 0) < 0 or (share is None and amount < 0 * amount and not may_grow):
        raise CellError("is negative.")
    if left < 0 * left:
        raise CellError(
            f"is more than the job's processing time, {whole}. If the job is finished, write yes. "
            "If it takes longer than was thought, raise its processing time."
        )
    return left


def work_left(chosen: Chosen, reading: Reading, notes: list[Note]) -> list[Any]:
    """The processing times less the field `done`."""
    unit = unit_name(reading.work_unit) if reading.work_unit else reading.learnt.unit
    count = len(reading.jobs)
    spelling = replace(spelling_of(chosen), options=replace(reading.learnt, unit=unit))
    shares: Sequence[Fraction | None]
    if "done" in chosen.fields:
        column = chosen.column("done")
        shares = shares_in(column, spelling, notes)
    else:
        column = Column("done", "done", [chosen.term("done")] * count, reading.jobs.origin)
        gaps = np.any([np.zeros(count), *gaps_in(chosen, "done").values()], axis=0)
        shares = [Fraction(0) if gap else None for gap in gaps]
    rest = chosen.take(np.array([share is None for share in shares]))
    amounts = iter(amounts_in(rest, reading, spelling, notes) if len(rest.cells) else ())
    may_grow = "done" not in chosen.fields

    def left(pair: tuple[Any, Fraction | None]) -> Any:
        whole, share = pair
        return left_of(whole, share, next(amounts) if share is None else None, may_grow)

    return column.convert(left, zip(as_list(reading.jobs.processing), shares, strict=True))


def with_done(chosen: Chosen) -> Chosen:
    """The table with the column that has the best claim to hold the work that is done, if any."""
    request, cells = chosen.request, chosen.cells
    if chosen.has("done") or "done" in request.named or isinstance(request.choice, list):
        return chosen
    hints = {i: HINTS.meaning(cells.headers[i]) for i in chosen.unused() if i in cells.columns}
    ranks = {i: (i in cells.judged, rank) for i, (hint, rank) in hints.items() if hint == "done"}
    for i in [i for i in ranks if ranks[i][1] and cells.sample(i)]:
        if all(lacks_digit(cell) and done_flag(cell) is None for cell in cells.sample(i)):
            del ranks[i]  # such as a surface that is matt or gloss
    telling = [i for i in ranks if any(map(says_something, cells.columns[i]))]
    best = [i for i in telling if ranks[i] == min(map(ranks.__getitem__, telling))]
    if len(best) > 1:
        raise tie("done", [cells.headers[i] for i in best], cells, request)
    found = best or list(ranks)
    return replace(chosen, fields={**chosen.fields, "done": found[0]}) if found else chosen


def says_something(cell: Any) -> bool:
    """Whether a cell may say that any work is done."""
    return done_flag(cell) is not False and not re.fullmatch(r"[0:.,% ]*", str(cell))


def what_is_left(chosen: Chosen, reading: Reading) -> Reading:
    """The jobs with only the work that remains."""
    if not chosen.has("done") or not (given := reading.jobs):
        return reading
    notes: list[Note] = []
    try:
        left = work_left(chosen, reading, notes)
    except Refusal as error:  # which is no reason to leave out the row
        ways = [option("ignore", chosen.cells.headers[i]) for i in chosen.sources("done")[-1:]]
        ways = [] if "done" in chosen.request.named else ways
        raise Refusal(error.reason, *error.ways, note("not done", *ways)) from None
    given = replace(given, processing=packed(list(map(max, as_list(given.processing), left))))
    times = zip(as_list(given.release), left, as_list(given.due), strict=True)
    releases = [r if work or instant(r) <= instant(d) else d for r, work, d in times]
    jobs = replace(given, release=packed(releases), processing=packed(left), given=given)
    begun = sum(bool(work and done) for work, done in zip(left, jobs.done or (), strict=True))
    if (finished := sum(not work for work in left)) or begun:
        notes.append(note("finished", finished=finished, begun=begun))
    if finished == len(left) > 1 and reading.learnt.now is None and "done" in chosen.fields:
        header = chosen.column("done").header
        notes.append(doubt("all done", option("ignore", header), header=header))
    days = reading.days or ("days" if any(told.kind == "done days" for told in notes) else "")
    return reading._replace(jobs=jobs, days=days).noting(*notes)
