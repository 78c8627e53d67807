"""Warnings that go by what an unused column holds, since no list of headers knows every language.

Where that is only a shape, such as a few labels that repeat, one note lists the columns with an
option for each. A warning takes more: labels that read as closed or as machines, or values that
mirror the jobs' own. A new check is added to `suggested_by`.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from wu_sched._common.notes import Note, Option, doubt, note, option
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.reading.cells import SAMPLE, is_missing, missing, texts
from wu_sched._planner.reading.fields.arithmetic import start_of
from wu_sched._planner.reading.notation.cell_reader import FLAGS, is_count, numbers_among, sort_of
from wu_sched._planner.reading.notation.headers import A_MACHINE, JOBS, heading, plain_header
from wu_sched._planner.reading.selecting.columns import DATES, is_ordinary
from wu_sched._planner.reading.selecting.row_filters import comparable
from wu_sched._planner.reading.warnings.about_headers import ColumnSamples

MOST_LABELS, LONGEST_LABEL, MOST_LEFT_OUT = 12, 30, 30
CLOSED = re.compile(
    r"(?i)(?!.*\b(not?|non|nicht|niet|nie|não|pas|не|part\w*|teil\w*|частично|to be)\b|.*未)"
    r".*?(?:\b((closed?|completed?|done|finished|shipped|delivered|invoiced|resolved|rejected"
    r"|archived|abandoned|aborted|deleted|withdrawn|obsolete|inactive|won.?t \w+|teco|clsd"
    r"|fertig|erledigt|(ab)?geschlossen|(aus)?geliefert|abgebrochen|gesloten|afgerond|gereed|klar"
    r"|voltooid|geannuleerd|avslutad|stängd|valmis|peruttu|suljettu|iptal|kapalı|tamamlandı"
    r"|(cerr|termin|finaliz|complet|entreg|fech|encerr)a[dt][oa]|chius[oa]|conclu[ií]d[oa]|clos"
    r"|(ferm|cl[oô]tur|termin|livr|sold)ée?|готово?)\b|cancel(?!lat)|ann?ul(?!ar)|storn|zamkni"
    r"|void\b|hecho\b|zakończ|zrušen|dokončen|uzavřen|закрыт|отмен[её]н"
    r"|(выполнен|заверш[её]н|отгружен)(?!и))|完成|完了|取消|关闭|キャンセル|완료|취소)"
)
ACTIVE = re.compile("(is)?(a[ck]ti[vf][aeo]?|open|enabled|актив(ен|н..?))$")
STATUS_CODES = ("comp", "can", "cncl")  # which mean other things in other columns
MACHINE_LABEL = re.compile(rf"{A_MACHINE.pattern}[\W_]*(\d+|\w)?$|^m[- ]?0?[12]$")


def labels_in(s: ColumnSamples, i: int) -> list[str]:
    """The different texts in a column, if they are few and short, and no times or amounts.

    The first rows tell whether a column holds labels. Then all are looked at, since an export may
    be sorted by its status.
    """
    first = set(map(str, s.chosen.cells.sample(i)))
    is_few = len(first) <= MOST_LABELS and max(map(len, first)) <= LONGEST_LABEL
    codes = set(values := s.values(i))
    are_codes = 2 * len(codes) <= len(values) and all(type(code) is int for code in codes)
    are_labels = is_few and (are_codes or codes <= {0, 1})
    return s.distinct(i) if are_labels or (s.hint(i) == "status" and not codes) else []


def leaving_out(header: str, labels: Sequence[str]) -> list[Option]:
    """The option that leaves out the rows with these labels, unless they are too many."""
    conditions = [f"{header}!={label}" for label in labels]
    return [option("where", *conditions)] if len(labels) <= MOST_LEFT_OUT else []


def closed_rows(s: ColumnSamples, i: int, labels: list[str]) -> Iterator[Note]:
    """Rows that are closed: by a label, or by a yes or a date under a header such as Cancelled."""
    header, closed = s.headers[i], list(filter(CLOSED.match, labels))
    if s.hint(i) == "status":
        closed += [label for label in labels if label.casefold() in STATUS_CODES]
    else:  # where "Close the valve" may be an instruction
        closed = [label for label in closed if CLOSED.match(label.split()[-1])]
    says_closed = bool(CLOSED.match(plain_header(header)))
    if says_closed or ACTIVE.match(heading(header).key):
        closed += [label for label in labels if FLAGS.get(comparable(label)) is says_closed]
    if closed:
        yield s.doubt("closed", i, *leaving_out(header, closed), labels=closed)
    elif says_closed and sort_of(s.values(i)) in DATES and missing(s.chosen.cells.most(i)).any():
        yield s.doubt("closed", i, option("where", f"{header}="), labels=s.distinct(i))


def machines(s: ColumnSamples, i: int, labels: list[str]) -> Iterator[Note]:
    """Rows that belong to several machines, to judge by their labels or by the header."""
    header, said = s.headers[i], heading(s.headers[i])
    is_order_line = said.key.startswith("line") and s.values(i)
    if s.hint(i) == "machine" and not said.unit and not is_order_line:
        labels = s.distinct(i)
    elif 2 * sum(map(bool, map(MACHINE_LABEL.search, labels))) <= len(labels):
        return
    if len(labels) > 1:
        yield s.doubt("machine", i, option("where", f"{header}={labels[0]}"), labels=labels)


def named_rows(s: ColumnSamples, i: int, names: int) -> bool:
    """Whether the first cells of column `i` name other rows, as column `names` does.

    Small numbers name rows by chance, so those must leave some cells empty, and point upwards.
    """
    own, cited = (list(map(comparable, s.chosen.cells.most(k)[:SAMPLE])) for k in (names, i))
    links = [(row, name) for row, name in enumerate(cited) if not is_missing(name)]
    if s.values(i):
        return len(links) < len(cited) and all(name in own[:row] for row, name in links)
    return 2 * sum(name in own and own.index(name) != row for row, name in links) > len(links)


def parents(s: ColumnSamples) -> Iterator[Note]:
    """Rows that seem to sum up others, which follow them as 1.1 and 1.2, or name them."""
    named = [i for i in s.chosen.cells.columns if JOBS.meaning(s.headers[i])[0] == "name"]
    for i in dict.fromkeys([*s.chosen.sources("name"), *s.unused]):
        first = [text.removesuffix(".0") for text in texts(s.chosen.cells.most(i)[:SAMPLE])]
        if any(b == f"{a}.1" for a, b in pairwise(first)) and len(set(first)) == len(first):
            labels = s.distinct(i)
            stems = {label.rpartition(".")[0] for label in labels if not label.endswith(".0")}
            if heads := [label for label in labels if label.removesuffix(".0") in stems]:
                yield s.doubt("parents", i, *leaving_out(s.headers[i], heads), labels=heads)
    for i, names in product(s.unused, named[:3]):
        if i != names and not s.hint(i) and named_rows(s, i, names):
            heads = s.distinct(i)
            yield s.doubt("parents", i, *leaving_out(s.headers[names], heads), labels=heads)


NEARLY_ALL, MOST = 0.9, 0.7
RELEASE_WORDS = re.compile("^(rel|at)$|releas|arriv|avail|ready|submi|receiv|earliest|поступ|готов")
REPEATS = re.compile(r"(?i)(hour|dai|week|month)ly|every |(täg|wöchent|monat)lich|еже(дн|нед|мес)")


def on_clock(value: Any) -> Any:
    """A value that can be compared, roughly, with any other of its kind."""
    if isinstance(value, date):
        return start_of(value).replace(tzinfo=None)
    return value if isinstance(value, timedelta) else Fraction(value)


def releases(s: ColumnSamples, i: int, jobs: Jobs) -> Iterator[Note]:
    """A column that may hold the releases.

    Where no release was found, any column may hold it whose times leave room for the work before
    the due date. Among plain numbers a priority has that shape too, so a warning needs a zero and
    some spread, or a header that agrees.
    """
    said, values, fits, is_later = heading(s.headers[i]), s.by_row(i), 0, False
    meant = JOBS.meaning(s.headers[i])[0]
    if meant not in (None, "release") or said.other or s.hint(i) not in (None, "time"):
        return
    for job, value in ((jobs[row], values[row]) for row in values if row < len(jobs)):
        with suppress(TypeError, OverflowError):  # as for a number beside dates
            is_later |= on_clock(value) > on_clock(job.release)
            fits += on_clock(value) + on_clock(job.processing) <= on_clock(job.due)
    steps = sorted(set(numbers_among(s.values(i))))
    is_likely = not steps or (len(steps) > 2 and steps[0] == 0 and steps[-1] > len(steps))
    is_named = RELEASE_WORDS.search(said.key) or (meant and not steps)
    way = s.request.naming({"release": s.headers[i]})
    if is_later and (is_named or (is_likely and fits >= MOST * len(values))):
        kind = "release" if s.request.options.start is None else "release for start"
        yield s.doubt(kind, i, way)
    elif is_later and fits == len(values) and steps[1:] and not is_count(s.values(i)):
        yield note("shape", way, header=s.headers[i], labels=s.values(i))


def periods(s: ColumnSamples, i: int, labels: list[str]) -> Iterator[Note]:
    """A period, which shows in its header, in labels such as weekly, or as every deadline."""
    lengths, dues = s.values(i), [s.values(k) for k in s.chosen.sources("due") if k != i]
    is_timed = s.sort("due") not in DATES or bool(heading(s.headers[i]).unit)
    is_deadline = [lengths] == dues and len(set(lengths)) > 1 and not s.chosen.has("release")
    is_period = sort_of(lengths) in ("number", "clock") and (s.hint(i) == "period" or is_deadline)
    if (is_period and is_timed) or any(map(REPEATS.match, labels)):
        yield s.doubt("period", i, labels=labels or lengths)


def stays(s: ColumnSamples, jobs: Jobs) -> Iterator[Note]:
    """Processing times that fill their windows, as the stay of a car at a charger does."""
    if not {"release", "processing"} <= s.chosen.fields.keys():
        return
    if heading(s.header("processing")).key in ("", "p", "pj", "processing"):
        return
    first = [(on_clock(j.due) - on_clock(j.release), on_clock(j.processing)) for j in jobs[:SAMPLE]]
    filled = [p for room, p in first if p and abs(room - p) <= p / 50]
    if len(filled) >= NEARLY_ALL * len(first) and len(set(filled)) > 1:
        yield doubt("stay", *s.other_work(), header=s.header("processing"))


def suggested_by(s: ColumnSamples, i: int, jobs: Jobs) -> list[Note]:
    """What the values of an unused column suggest."""
    header, labels = s.headers[i], labels_in(s, i)
    found = [*closed_rows(s, i, labels), *machines(s, i, labels), *periods(s, i, labels)]
    if not s.chosen.has("release") and s.is_guessed("release"):
        found += releases(s, i, jobs)
    is_choice = s.hint(i) == "status" or (not s.hint(i) and len(labels) < len(jobs))
    if is_choice and labels[1:] and not any(told.warns for told in found):
        way = option("where", f"{header}={labels[0]}")
        return [note("shape", way, header=header, labels=labels)]
    return found


def shape_doubts(s: ColumnSamples, jobs: Jobs) -> list[Note]:
    """The warnings from the values of a table, and the note on its shapes."""
    # The work that is done is judged later, once it is known that no `now` will have it read.
    passed = [*s.chosen.done(), *(i for i in s.unused if is_ordinary(s.headers[i], s.values(i)))]
    found = [told for i in s.unused if i not in passed for told in suggested_by(s, i, jobs)]
    if "due" in s.chosen.fields:
        found += periods(s, s.chosen.fields["due"], [])
    if not s.chosen.cells.judged:
        found += [*parents(s), *stays(s, jobs)]
    warnings = [told for told in found if told.warns]
    warned = {told.values["header"] for told in warnings}
    shapes = [told for told in found if told.values["header"] not in warned][:MOST_LABELS]
    return [note("shapes", shapes=shapes), *warnings] if shapes else warnings
