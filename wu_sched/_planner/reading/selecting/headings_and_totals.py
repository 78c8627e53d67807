"""Rows that are not jobs: headings, totals, comments, and rows that wait to be filled in.

They are skipped and reported. What cannot be told from a job stays, for the next step to refuse.
"""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from wu_sched._common.arrays import Floats, Mask
from wu_sched._common.notes import Note, doubt, note, option
from wu_sched._common.text import listed, shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Places
from wu_sched._planner.reading.cells import (
    DIGIT,
    MEASURES,
    VALUE,
    Page,
    Refusal,
    count_values,
    is_missing,
    lacks_digit,
    marked,
    texts,
)
from wu_sched._planner.reading.formats.header_row import COMMENT
from wu_sched._planner.reading.notation.headers import A_MACHINE
from wu_sched._planner.reading.notation.numbers import readings, without_unit
from wu_sched._planner.reading.notation.statuses import is_closed
from wu_sched._planner.reading.selecting.columns import Chosen
from wu_sched._planner.wording.reading import QUOTE

TOTAL_WORD = r"(grand |sub[- ]?)?totals?|sum|summe|gesamt|average|(под|общий )?итого?|всего|сумма"
TOTAL = re.compile(rf"(?i)\s*({TOTAL_WORD})( jobs| orders)?\s*+(\([^)]*\))?[\s:.]*")
ODD_LABEL = re.compile(rf"{TOTAL.pattern}|# .*")
# What a formula shows when it is filled down past the last job: zero, an error, or day 0.
VOID = re.compile(
    r"[^\w]*(0[^\w]*)*(h|min)?|#\D.*|.*\b(1899|1900)-\d.*|.*\d[./](1899|1900)\b.*|0?1/0/00"
)


@lru_cache(maxsize=4096)
def amounts(text: str) -> list[float]:
    """The number in a cell, under each decimal mark."""
    values = readings(without_unit(text))
    return [float(values.get(mark, np.nan)) for mark in ".,"]


class RowSurvey:
    """Tells the jobs of a table from its other rows."""

    def __init__(self, chosen: Chosen, page: Page) -> None:
        self.chosen, self.page, self.columns = chosen, page, chosen.cells.columns
        self.measured = sorted({i for name in MEASURES for i in chosen.sources(name)})
        self.names = self.columns[chosen.fields.get("name", 0)]
        self.lacking = np.zeros(len(chosen.cells), np.bool_)
        for cells in map(self.columns.__getitem__, self.measured):
            self.lacking |= marked(cells, lacks_digit)
        self.lacking[list(page.misfits)] = True
        self.skipped: dict[int, str] = {}
        self.after = 0  # the row after the last one that was skipped
        self.unsummed: list[int] = []  # skipped rows that `dropped` does not count yet
        self.dropped: Any = 0.0

    def skip(self, row: int, reason: str) -> None:
        """Record that a row is not a job."""
        self.skipped[row], self.after = reason, row + 1
        self.unsummed.append(row)

    def odd_rows(self) -> list[int]:
        """The rows that need a closer look, since they lack a digit or have an odd label."""
        is_odd = self.lacking | marked(texts(self.names), ODD_LABEL.fullmatch)
        return list(np.flatnonzero(is_odd).tolist())

    def words(self, row: int, *names: str) -> list[str]:
        """The cells of a row in all the measured columns, or in those of some fields."""
        positions = [i for name in names for i in self.chosen.sources(name)]
        return texts(self.columns[i][row] for i in (positions if names else self.measured))

    def labels(self, row: int) -> list[str]:
        """The first cell of a row that is not blank, and its name."""
        return texts([self.page.leads[row], self.names[row]])

    def is_timeless(self, row: int) -> bool:
        """Whether a row has neither a release nor a due date, though the table has due dates."""
        words = self.words(row, "release", "due")
        return bool(self.chosen.sources("due")) and not any(map(DIGIT.search, words))

    def is_bare(self, row: int) -> bool:
        """Whether a row has no value at all."""
        if row in self.page.misfits:
            return not count_values(texts(self.page.misfits[row]))
        lead = self.labels(row)[0]
        words = (word for word in self.words(row) if word != lead or VALUE.match(word))
        return bool(self.lacking[row]) and all(is_missing(w) or VOID.fullmatch(w) for w in words)

    @cached_property
    def sums(self) -> Floats:
        """The processing and weight in each row, under each decimal mark."""
        summed = (self.chosen.fields.get(name) for name in ("processing", "weight"))
        numbers = [[*map(amounts, texts(self.columns[i]))] for i in summed if i is not None]
        return np.array(numbers).reshape(-1, len(self.names), 2).transpose(1, 0, 2)

    @cached_property
    def before(self) -> Floats:
        """The same, summed over all earlier rows."""
        return np.asarray(np.nancumsum(self.sums, axis=0) - np.nan_to_num(self.sums))

    def adds_up(self, row: int, least: int) -> bool:
        """Whether a row holds the sums of its section, or of all jobs so far: `least` or more."""
        own, before = self.sums[row], self.before[row]
        totals = [before - self.before[self.after]] if row - self.after >= least else []
        self.dropped, self.unsummed = self.dropped + np.nansum(self.sums[self.unsummed], axis=0), []
        if row - len(self.skipped) >= least:
            totals.append(before - self.dropped)
        fits = (np.isclose(own, total, rtol=1e-9) | np.isnan(own) for total in totals)
        return any((fit.all(axis=0) & (own > 0).any(axis=0)).any() for fit in fits)


def is_total(survey: RowSurvey, row: int) -> bool:
    """Whether a row sums up others.

    A row labelled `Total` is dropped if it lacks a value that a job would have; otherwise it may be
    a job of that name. With a looser label, such as `Monday total`, or none, arithmetic decides. So
    it does for a last row that fills every column, whose due date is then the sum or a repeat such
    as the latest.
    """
    labels, is_last = survey.labels(row), row == len(survey.names) - 1
    if (labelled := any(map(TOTAL.fullmatch, labels))) and survey.lacking[row]:
        return True
    loosely = any(re.search(rf"(?i)\b({TOTAL_WORD})\b", label) for label in labels)
    follows_name = row > 0 and (survey.labels(row - 1)[1] or row - 1 in survey.skipped)
    unnamed = "name" in survey.chosen.fields and not labels[1] and bool(follows_name)
    may_lack = "due" in survey.chosen.request.fill
    if survey.is_timeless(row) and (loosely or unnamed):
        is_unsummed = loosely and not may_lack and bool(np.isnan(survey.sums[row]).all())
        return survey.adds_up(row, 1 + may_lack) or is_unsummed
    if not is_last or row < 2 or not survey.chosen.sources("due"):
        return False
    dues = survey.columns[survey.chosen.sources("due")[0]]
    *earlier, due = texts(dues if labelled or unnamed else dues[-1:])
    total = np.nansum([[0.0, 0.0], *map(amounts, earlier)], axis=0)
    due_sum = np.isclose(total, amounts(due), rtol=1e-9).any()
    is_unfilled = not due and not may_lack
    return bool(is_unfilled or due in earlier or (earlier and due_sum)) and survey.adds_up(row, 2)


UNSURE, SKIP = "unsure row", note("skip", option("skip-invalid"))


def bare_reason(survey: RowSurvey, row: int, last_job: int, has_sections: bool) -> str | None:
    """Why a row with no values is skipped, or None if it may be a job.

    A row with no values and no name is not a job. One with only a name is a heading if jobs follow
    it, and we are sure of that if it stands apart, or the table began with one. After the last job
    it is a remark if it stands apart, and waits to be filled in if it carries on the jobs'
    numbering. Anywhere else it may be a job whose values were forgotten.
    """
    (lead, name), numbers = survey.labels(row), survey.chosen.cells.origin.numbers
    words = [word for word in survey.words(row) if word]
    if row < last_job and any(is_missing(word) or word[0] == "#" for word in words):
        return None
    if not name and lead in words:
        name = lead
    if not name or VOID.fullmatch(name):
        return "void row"
    void = sum(word != lead for word in words)
    is_lone = survey.page.filled[row] - void <= 1 or row in survey.page.misfits
    pattern = DIGIT.sub("", survey.labels(last_job)[1]) if last_job >= 0 else None
    is_numbered = DIGIT.search(name) and DIGIT.sub("", name) == pattern
    is_apart = row > 0 and (numbers[row] > numbers[row - 1] + 1 or row - 1 in survey.skipped)
    if is_numbered:
        return None if row < last_job else "unfilled row" if is_lone else UNSURE
    if not is_lone:
        return None
    if row > last_job:
        return "text below" if is_apart and last_job >= 0 else None
    return "heading" if has_sections or is_apart else UNSURE


def survey_rows(survey: RowSurvey) -> None:
    """Find the rows to skip."""
    headers, count = survey.chosen.cells.headers, len(survey.names)
    odd, titles = survey.odd_rows(), [headers[i] for i in survey.measured]
    bare = {row for row in odd if survey.is_bare(row)}
    if survey.chosen.request.vocabulary.noun == "piece":  # a job that does not run has no times
        bare = {row for row in bare if survey.page.filled[row] == 1}
    others = (row for row in reversed(range(count)) if row not in bare)
    last_job = next((r for r in others if not any(map(TOTAL.fullmatch, survey.labels(r)))), -1)
    is_usual = odd[-1:] != [count - 1]
    for row in sorted({*odd, count - 1} - {-1}):
        lead, words = survey.labels(row)[0], survey.words(row)
        job_shaped = survey.page.widths[row] == len(headers) and count_values(words)
        job_shaped = (job_shaped and survey.page.aligned) or (is_usual and row == count - 1)
        reason = None
        if words and all(words) and all(map(str.startswith, titles, words)):
            reason = "repeated header"
        elif COMMENT.match(lead) and not job_shaped:
            reason = "comment"
        elif is_total(survey, row):
            reason = "total row"
        elif row in bare:
            reason = bare_reason(survey, row, last_job, has_sections=0 in bare)
        elif row in survey.page.misfits and survey.chosen.request.options.skip_invalid:
            reason = "misfit"
        if reason and not (reason == UNSURE and survey.chosen.request.skips_incomplete):
            survey.skip(row, reason)


def above_the_table(survey: RowSurvey, count: int) -> Iterator[Note]:
    """Notes on the rows above the header, if the table has `count` rows."""
    cells, found = survey.chosen.cells, dict[str, list[int]]()
    for number, row in survey.page.above:
        words, place = texts(row), cells.origin.line(number)
        in_place = survey.page.aligned or len(words) == len(cells.headers)
        is_full = all(i < len(words) and DIGIT.search(words[i]) for i in survey.measured)
        if in_place and is_full and count_values(words) > 1 and not COMMENT.match(words[0]):
            raise InputError(f"{place}: this row of values stands above the header.")
        is_count = not any(cells.headers) and re.fullmatch(r"\d{1,9}", words[0])
        if is_count and int(words[0]) != count:
            raise InputError(f"{place}: {shown(words[0])} counts the rows, but there are {count}.")
        found.setdefault("count of rows" if is_count else "text above", []).append(number)
    for reason, numbers in found.items():
        yield note(reason, rows=Places(cells.origin.word, numbers))


def count_line(survey: RowSurvey) -> Iterator[Note]:
    """Skip a first row that counts the others, or warn of one that may.

    In a knapsack file the count shares its line with the capacity, and so looks like a row; it is
    known by the capacity, which the user has given as a constant.
    """
    cells, request = survey.chosen.cells, survey.chosen.request
    if any(cells.headers) or survey.page.above or not request.formulas or len(cells) < 2:
        return
    count, *rest = texts(column[0] for column in cells.columns.values())
    if count == str(len(cells) - len(survey.skipped) - 1):
        if set(rest) <= set(request.constants):
            survey.skip(0, "count of rows")
        elif len(rest) == 1:
            yield doubt("count", place=cells.origin.at(0))


def slipped_rows(survey: RowSurvey, keep: Mask) -> Iterator[Note]:
    """Refuse the rows whose cells have slipped, and warn of those where they may have.

    A row with an empty cell too many, or with a cell too few, may have slipped, if the others
    show that the last column is not as usual.
    """
    cells, widths = survey.chosen.cells, survey.page.widths
    width, filled = len(cells.headers), survey.page.filled
    for row, found in survey.page.misfits.items():
        if keep[row]:
            fault = f"there are {len(found)} cells, but the table has {width} columns"
            is_rare = 2 * len(survey.page.misfits) <= len(cells)
            ways = [SKIP] if is_rare and not survey.chosen.request.vocabulary.order else []
            raise Refusal(f"{cells.origin.at(row)}: {fault}: {listed(found)}. {QUOTE}", *ways)
    usual = keep & (widths == width)
    if width - 1 in survey.measured or not usual.any():
        return
    slipped = keep & (widths > width) & (filled == width)
    if usual.sum() > (keep & ~usual).sum() and (filled[usual] == width).all():
        slipped |= keep & (widths < width) & (count_values(texts(cells.sample(width - 1))) > 0)
    if rows := np.flatnonzero(slipped).tolist():
        yield doubt("slipped", width=width, rows=cells.origin.lines(rows))


def report(survey: RowSurvey) -> Iterator[Note]:
    """The notes on the rows that were skipped."""
    origin = survey.chosen.cells.origin
    groups: dict[str, list[int]] = {}
    for row, reason in survey.skipped.items():
        groups.setdefault(reason, []).append(row)
    for reason, rows in groups.items():
        places, labels = origin.lines(rows), [survey.labels(row)[0] for row in rows]
        if reason == UNSURE:
            yield doubt(reason, option("skip-incomplete"), rows=places, labels=labels)
        else:
            yield note(reason, rows=places, labels=labels)
    headings = groups.get("heading", ())
    machines = [row for row in headings if A_MACHINE.match(survey.labels(row)[0])]
    if len(machines) > 1:  # dropping these headings pools the jobs of several machines
        yield doubt("machine headings", topic="machine", rows=origin.lines(machines))
    if closed := [
        row for row in headings if is_closed(re.split(r"[-–:(]", survey.labels(row)[0])[0])
    ]:
        yield doubt("closed heading", rows=origin.lines(closed))


def only_data_rows(chosen: Chosen) -> Chosen:
    """The table of a text file or a workbook with only the rows that are jobs."""
    if not chosen.cells.page:
        return chosen
    survey = RowSurvey(chosen, chosen.cells.page)
    survey_rows(survey)
    notes, keep = list(count_line(survey)), np.ones(len(chosen.cells), np.bool_)
    keep[list(survey.skipped)] = False
    notes += [*above_the_table(survey, int(keep.sum())), *report(survey)]
    return chosen.take(keep, *notes, *slipped_rows(survey, keep))
