"""What the other columns say of the work: its unit, its quantity, its set-up, and what is left."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from itertools import product
from statistics import correlation
from typing import Any

import numpy as np

from wu_sched._common.notes import Note, Option, doubt, note, option
from wu_sched._jobs import Job
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.reading.cells import Said
from wu_sched._planner.reading.notation.cell_reader import sort_of
from wu_sched._planner.reading.notation.durations import named_unit, unit_of
from wu_sched._planner.reading.notation.headers import HINTS, heading
from wu_sched._planner.reading.questions.samples import ColumnSamples, on_clock
from wu_sched._planner.reading.selecting.columns import DATES, counts_for, is_for_one

TOTALS = re.compile(r"(?i)total|\best(?!.*run)|required|needed|quoted|effort|всего|общ|трудо")
MOST_LOAD = 4  # times the available time; a list with more work than that is misread


def work_header(s: ColumnSamples) -> str:
    """The header over the work, or over the times in a formula that the headers have spelt out."""
    headers = [s.headers[i] for i in s.chosen.sources("processing")]
    return max(headers, key=is_for_one, default="")


def is_left_to_us(s: ColumnSamples) -> bool:
    """Whether the work has no formula of the user's."""
    return "processing" not in s.request.formulas or "processing" in s.request.said


def quantities(s: ColumnSamples) -> list[int]:
    """The unused columns that may count the pieces of each job, unless all have one piece."""
    if any(s.hint(i) == "quantity" for i in s.chosen.operands.values()):
        return []
    headers = counts_for(work_header(s), s.headers)
    return [i for i in s.unused if s.headers[i] in headers and set(s.values(i)) - {0, 1}]


def setups(s: ColumnSamples) -> list[int]:
    """The unused columns of set-up times, unless the work is a total."""
    is_total = "total" in work_header(s).lower()
    return [i for i in s.hinted("setup") if any(s.values(i)) and not is_total]


def holds_units(s: ColumnSamples, i: int) -> bool:
    """Whether a column names units of time, other than the one that was given."""
    units = set(map(unit_of, {text.strip().casefold() for text in s.distinct(i)} - {"m", "м"}))
    return None not in units and bool(units - {named_unit(s.request.options.unit)})


def follow_work(s: ColumnSamples) -> None:
    """Take in a column of units, and the quantity and set-up beside a time that is per piece."""
    if not is_left_to_us(s):
        return
    said, term = heading(work_header(s)), s.chosen.term("processing")
    units = [
        i for i in s.hinted("unit") + s.hinted("quantity") if not said.unit and holds_units(s, i)
    ]
    counts, parts = quantities(s) if said.each else [], []
    if len(units) == 1 or len(counts) == 1:
        parts = [f"{term} * [{s.headers[i]}]" for i in (units if len(units) == 1 else counts)]
    elif (said.each or said.per) and len(s.chosen.sources("processing")) > 1:
        timed = [
            i for i in setups(s) if heading(s.headers[i]).unit and not heading(s.headers[i]).each
        ]
        parts = [f"{term} + [{s.headers[i]}]" for i in timed if len(timed) == 1]
    for formula in parts:
        way = option("set", f"processing={formula}")
        raise Said(note("worked out", way, topic="processing", field="processing"))


def remaining(s: ColumnSamples) -> Iterator[tuple[int, bool]]:
    """The unused columns that may hold the work that is left, and whether their headers are sure."""
    own = heading(work_header(s)).unit
    for i in [] if s.chosen.has("done") else s.hinted("remaining"):
        said, values = heading(s.headers[i]), s.values(i)
        is_work = re.search("work|est|effort|duration", said.key)
        if (
            said.other
            or not values
            or sort_of(values) in DATES
            or not (is_work or said.unit in (None, own))
        ):
            continue
        is_share = re.search("%|percent", f"{s.headers[i]} {s.chosen.cells.sample(i)[0]}")
        wholes, is_less = s.by_row(s.chosen.sources("processing")[0]), False
        with suppress(TypeError):
            is_less = all(v <= wholes.get(row, v) for row, v in s.by_row(i).items())
        if is_work or is_less or said.unit or is_share:
            yield i, bool((is_work or (said.unit and is_less)) and not is_share)


def less(s: ColumnSamples, i: int) -> Option:
    """The option that takes the work done from what is left of it."""
    return option("set", f"done={s.chosen.term('processing')} - [{s.headers[i]}]")


def follow_remaining(s: ColumnSamples) -> None:
    """Take in a column of the work that is left."""
    found = list(remaining(s)) if s.chosen.sources("processing") else []
    for i, is_sure in found if len(found) == 1 and "done" not in s.request.named else ():
        if is_sure:
            raise Said(note("worked out", less(s, i), topic="done", field="work done"))


def could_be_for_one(s: ColumnSamples, quantity: int, jobs: Jobs) -> bool:
    """Whether the processing times may be for one piece.

    They are not if they are called totals, stand beside the times for one piece, grow with the
    quantity, or would give far more work than there is time for.
    """
    header, counts = work_header(s), s.by_row(quantity)
    if heading(header).each:
        return True
    others = (heading(h) for h in s.headers if h != header)
    if TOTALS.search(header) or any(other.unit and (other.each or other.per) for other in others):
        return False
    rows = [row for row, count in counts.items() if type(count) is int and row < len(jobs)]
    work, windows = (
        zip(*((as_float(jobs[k].processing), window(jobs[k])) for k in rows), strict=True)
        if rows
        else ((), ())
    )
    pieces = [counts[row] for row in rows]
    if min(len(set(pieces)), len(set(work))) > 2:
        ranks = (np.unique(values, return_inverse=True)[1].tolist() for values in (pieces, work))
        if correlation(*ranks) > 0.8:
            return False
    wholes = [p * count for p, count in zip(work, pieces, strict=True)]
    unfit = sum(0 < room < p for p, room in zip(wholes, windows, strict=True))
    return bool(rows) and 4 * unfit <= len(rows) and sum(wholes) <= MOST_LOAD * max(windows)


def as_float(length: Any) -> float:
    """A length of time, roughly."""
    return length.total_seconds() if isinstance(length, timedelta) else float(min(length, 10**300))


def window(job: Job) -> float:
    """The time from a job's release to its due date, roughly."""
    return as_float(max(on_clock(job.due), on_clock(job.release)) - on_clock(job.release))


def work_doubts(s: ColumnSamples, jobs: Jobs) -> Iterator[Note]:
    """The questions about the work. That about its parts has an answer for each combination."""
    if not s.chosen.sources("processing"):
        return
    term, header = s.chosen.term("processing"), work_header(s)
    for i, _ in remaining(s) if "done" not in s.request.named else ():
        is_share = re.search("%|percent", f"{s.headers[i]} {s.chosen.cells.sample(i)[0]}")
        yield s.doubt("work left", i, *[] if is_share else [less(s, i)])
    ordered = [h for h in s.headers if HINTS.meaning(h)[0] == "quantity"]
    for i in s.hinted("made") if ordered and not s.chosen.has("done") else ():
        if any(s.values(i)):
            yield s.doubt(
                "made", i, option("set", f"done={term} * [{s.headers[i]}] / [{ordered[0]}]")
            )
    if not is_left_to_us(s):
        return
    counts = [i for i in quantities(s) if could_be_for_one(s, i, jobs)]
    has_all_parts = any(heading(h).each and heading(h).unit for h in s.headers if h != header)
    extras = [] if has_all_parts else setups(s)[:1]
    factors = [*(f" * [{s.headers[i]}]" for i in counts), ""]
    formulas = [
        term + "".join(parts)
        for parts in product(factors, [*(f" + [{s.headers[i]}]" for i in extras), ""])
    ]
    if counts or extras:
        ways = [option("set", f"processing={formula}") for formula in formulas[:-1]]
        ignoring = option("ignore", *(s.headers[i] for i in counts + extras))
        kind = "pieces and setup" if counts and extras else "pieces" if counts else "setup"
        yield doubt(
            kind,
            *ways,
            ignoring,
            header=s.headers[(counts + extras)[0]],
            work=header,
            setup=extras and s.headers[extras[0]],
        )
