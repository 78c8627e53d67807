"""The checker, which names the first rule that a schedule breaks.

It shares nothing with the solvers or with planning: no grid, no working axis, no EDD. So a fault
there cannot hide itself here.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta, tzinfo
from decimal import MAX_PREC, Decimal, localcontext
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import Any

from wu_sched._common.text import flagged, spoken, spoken_length, written
from wu_sched._jobs import Job, Piece
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.problem import Calendar

Label = Callable[[int], str]


def _range(value: Any) -> tuple[Any, Any]:
    """The least and the greatest meaning of a value, exactly. Clock times are in microseconds.

    A float is trusted to 12 digits. So is a decimal of 15 to 17 digits, which is how another tool
    prints a float.
    """
    if isinstance(value, datetime):
        value -= datetime(2000, 1, 1, tzinfo=value.tzinfo and UTC)
    if isinstance(value, timedelta):
        value //= timedelta(microseconds=1)
    if isinstance(value, int):
        return value, value
    number = Fraction(value)
    is_printed = isinstance(value, Decimal) and 15 <= len(value.as_tuple().digits) <= 17
    is_vague = (isinstance(value, float) or is_printed) and (number % 1 or abs(number) >= 2**53)
    doubt = abs(number) / (2 * 10**11) if is_vague else 0
    return number - doubt, number + doubt


def _before(a: Any, b: Any) -> bool:
    return bool(_range(a)[1] < _range(b)[0])


def _holds(span: tuple[Any, Any], moment: Any) -> bool:
    """Whether a span has this moment. Its end does not belong to it."""
    return not _before(moment, span[0]) and _before(moment, span[1])


def _ends_last(a: tuple[Any, Any], b: tuple[Any, Any]) -> tuple[Any, Any]:
    return b if _before(a[1], b[1]) else a


class _Machine:
    """When the machine works. In overtime it does, whatever the breaks and the hours say."""

    def __init__(self, calendar: Calendar, zone: tzinfo | None) -> None:
        ordered = sorted((b for b in calendar.breaks if _before(*b)), key=lambda b: _range(b[0])[1])
        self.starts = [_range(start)[1] for start, _ in ordered]
        self.longest = list(accumulate(ordered, _ends_last))
        self.overtime = sorted(calendar.overtime, key=lambda span: _range(span[0]))
        self.week, self.now, self.zone = calendar.week, calendar.now, zone

    def objection(self, start: Any, end: Any) -> str | None:
        """Why the machine cannot work from `start` to `end`, if it cannot."""
        if self.now is not None and _before(start, self.now):
            return f"before now, {spoken(self.now)}"
        for first, last in self.overtime:
            if _before(start, last) and _before(first, end):
                if _before(start, first) and (fault := self._as_a_rule(start, first)):
                    return fault
                start = last
        return self._as_a_rule(start, end) if _before(start, end) else None

    def resumes(self, moment: Any) -> Any:
        """The first time from `moment` on at which the machine works."""
        while not any(_holds(span, moment) for span in self.overtime):
            if (later := self._end_of_pause(moment)) is None:
                break
            starts = (a for a, _ in self.overtime if _before(moment, a) and _before(a, later))
            moment = next(starts, later)
        return moment

    def _end_of_pause(self, moment: Any) -> Any:
        least, most = _range(moment)
        begun = bisect_right(self.starts, 2 * most - least)
        if begun and _holds(pause := self.longest[begun - 1], moment):
            return pause[1]
        if not self.week or self._end_of_shift(moment):
            return None
        starts = (start for start, _ in self._shifts(moment, range(8)))
        return min((start for start in starts if _before(moment, start)), key=_range)

    def _as_a_rule(self, start: Any, end: Any) -> str | None:
        # Of the breaks that start before the end, only the one that ends last need be tried.
        begun = bisect_left(self.starts, _range(end)[0])
        if begun and _before(start, (pause := self.longest[begun - 1])[1]):
            return f"during the break from {spoken(pause[0])} to {spoken(pause[1])}"
        while self.week and _before(start, end):
            if (start := self._end_of_shift(start)) is None:
                return "outside the working hours"
        return None

    def _end_of_shift(self, moment: datetime) -> datetime | None:
        return next((s[1] for s in self._shifts(moment, (0, -1)) if _holds(s, moment)), None)

    def _shifts(self, moment: datetime, days: Iterable[int]) -> Iterator[tuple[datetime, datetime]]:
        """The shifts that begin so many `days` after the day of `moment`."""
        today = (moment.astimezone(self.zone) if self.zone else moment).date()
        for day in (today + timedelta(days=k) for k in days):
            midnight = datetime.combine(day, time(), self.zone)
            for weekday, start, end in self.week:
                if weekday == day.weekday():
                    yield midnight + start, midnight + end


def _piece_faults(
    jobs: Sequence[Job],
    label: Label,
    pieces: Sequence[Piece],
    machine: _Machine,
    may_be_late: Sequence[bool],
) -> Iterator[str]:
    """What is wrong with the pieces, which are in time order.

    A piece may pass its due date only if the job is meant to be late. Otherwise a missed due date
    would pass as a valid schedule with one more late job.
    """
    previous = None
    for piece in pieces:
        job, start, end = jobs[piece.job], piece.start, piece.end
        takes_time, fault = _before(start, end), None
        if _before(end, start):
            fault = "which is backwards"
        elif _before(start, job.release):
            fault = f"before its release at {spoken(job.release)}"
        elif takes_time and previous and _before(start, previous.end):
            fault = f"while {label(previous.job)} runs until {spoken(previous.end)}"
        elif _before(job.due, end) and not may_be_late[piece.job]:
            fault = f"past its due date {spoken(job.due)}, and is not marked late"
        elif takes_time:
            fault, previous = machine.objection(start, end), piece
        if fault:
            yield f"{label(piece.job)} runs from {spoken(start)} to {spoken(end)}, {fault}."


def _is_complete(job: Job, own: Sequence[Piece]) -> bool:
    least = sum(_range(end)[0] - _range(start)[1] for _, start, end in own)
    most = sum(_range(end)[1] - _range(start)[0] for _, start, end in own)
    return bool(least <= _range(job.processing)[1] and _range(job.processing)[0] <= most)


def _is_on_time(job: Job, own: Sequence[Piece]) -> bool:
    moments = (job.release, *(piece.end for piece in own))
    return not any(_before(job.due, moment) for moment in moments) and _is_complete(job, own)


def _total(values: Sequence[Any], kinds: set[type]) -> Any:
    if float in kinds:
        meant = (f"{v:.12g}" if type(v) is float and v % 1 else v for v in values)
        return float(sum(map(Fraction, meant)))
    with localcontext(prec=MAX_PREC):
        return sum(map(Fraction, values) if Fraction in kinds else values)


def _work(own: Sequence[Piece]) -> Any:
    lengths = [(_range(end), _range(start)) for _, start, end in own]
    work = sum(Fraction(sum(end) - sum(start), 2) for end, start in lengths)
    if isinstance(own[0].start, datetime | timedelta):
        return timedelta(microseconds=int(work))
    return work if work % 1 == 0 or isinstance(own[0].end, Fraction) else float(work)


def _job_faults(
    jobs: Sequence[Job],
    label: Label,
    own: Sequence[Sequence[Piece]],
    on_time: Sequence[bool],
    marks: Mapping[int, bool],
) -> Iterator[str]:
    """A job that runs must get just its processing time, and be on time if that is claimed."""
    for j, job in enumerate(jobs):
        if own[j] and not on_time[j] and not _is_complete(job, own[j]):
            work, need = spoken_length(_work(own[j])), spoken_length(job.processing)
            yield f"{label(j)} runs for {work}, but its processing time is {need}."
        elif not on_time[j] and (job.required or marks.get(j)):
            claim = "required" if job.required else "marked on time"
            yield f"{label(j)} is {claim}, but is not done by {spoken(job.due)}."


def _later_by(moment: Any, length: Any) -> Any:
    if isinstance(moment, datetime):
        return (moment.astimezone(UTC) if moment.tzinfo else moment) + length
    return moment + length if type(moment) is type(length) else Fraction(moment) + Fraction(length)


def _running(table: Jobs, jobs: Sequence[Job], machine: _Machine) -> int | None:
    """The only begun non-preemptive job, unless its rest must be one piece and meets a break."""
    if machine.now is None or table.kinds is None or table.done is None:
        return None
    pairs = enumerate(zip(jobs, table.done, strict=True))
    begun = [
        j for j, (job, done) in pairs if done and job.processing and job.interruptible is not True
    ]
    if len(begun) != 1 or _before(machine.now, (job := jobs[begun[0]]).release):
        return None
    start = machine.resumes(machine.now)
    if job.interruptible is False and machine.objection(start, _later_by(start, job.processing)):
        return None
    return begun[0]


def _interruptions(
    jobs: Sequence[Job],
    label: Label,
    own: Sequence[Sequence[Piece]],
    machine: _Machine,
    running: int | None,
) -> Iterator[str]:
    """Each piece of a non-preemptive job must follow at once, or after a break if it may."""
    for j, job in enumerate(jobs):
        if job.interruptible is True:
            continue
        pieces = [piece for piece in own[j] if _before(piece.start, piece.end)]
        if j == running and (not pieces or _before(machine.resumes(machine.now), pieces[0].start)):
            yield f"{label(j)} is begun and cannot be interrupted, but does not go on at once."
        for first, second in pairwise(pieces):
            latest = machine.resumes(first.end) if job.interruptible else first.end
            if _before(latest, second.start):
                rule = "may stop only for a break" if job.interruptible else "must run in one piece"
                pause = f"from {spoken(first.end)} to {spoken(second.start)}"
                yield f"{label(j)} {rule}, but stops {pause}."


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true if the schedule is valid, and prints as a sentence."""

    violation: str | None
    on_time: list[int]
    late: list[int]
    on_time_weight: Any
    late_weight: Any
    warnings: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        """Whether the schedule breaks no rule."""
        return self.violation is None

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        valid = (
            f"Valid. Jobs on time: {len(self.on_time):,} of {len(self.on_time + self.late):,}. "
            f"Late weight {spoken(self.late_weight)}, on-time weight {spoken(self.on_time_weight)}."
        )
        headline = f"Not valid: {self.violation}" if self.violation else valid
        return "\n".join([headline, *flagged(self.warnings)])


def judge(
    table: Jobs,
    pieces: Sequence[Piece],
    marks: Mapping[int, bool],
    calendar: Calendar,
    run_late: bool = False,
) -> Verdict:
    """The verdict on values that have been read. `marks` says which jobs are called on time."""
    jobs, pieces = list(table), sorted(pieces, key=lambda piece: _range(piece.start))
    machine = _Machine(calendar, jobs[0].release.tzinfo if calendar.week and jobs else None)
    own: list[list[Piece]] = [[] for _ in jobs]
    for piece in pieces:
        own[piece.job].append(piece)
    is_on_time = list(map(_is_on_time, jobs, own))
    running = _running(table, jobs, machine)
    may_be_late = [not marks.get(j, not run_late and j != running) for j in range(len(jobs))]
    faults = chain(
        _piece_faults(jobs, table.label, pieces, machine, may_be_late),
        _job_faults(jobs, table.label, own, is_on_time, marks),
        _interruptions(jobs, table.label, own, machine, running),
    )
    on_time = [j for j, flag in enumerate(is_on_time) if flag]
    late = [j for j, flag in enumerate(is_on_time) if not flag]
    kinds = {type(job.weight) for job in jobs}
    weights = (_total([jobs[j].weight for j in group], kinds) for group in (on_time, late))
    return Verdict(next(faults, None), on_time, late, *weights)


def audited(verdict: Verdict, claims: Mapping[str, Any]) -> Verdict:
    """The verdict, made invalid if the weights that a solution claims are wrong."""
    if not verdict or claims.get("late") != verdict.late:
        return verdict
    for key in ("late_weight", "on_time_weight"):
        claim, true = claims.get(key), getattr(verdict, key)
        is_number = isinstance(claim, int | float | Decimal | Fraction)
        if (_before(claim, true) or _before(true, claim)) if is_number else claim != written(true):
            return replace(verdict, violation=f"{key} is given as {claim}, but is {spoken(true)}.")
    return verdict
