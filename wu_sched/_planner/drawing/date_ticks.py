"""Ticks for dates.

Matplotlib spaces its date ticks evenly in time, which on a shrunk axis would pile them up in the
nights. Ours stand where each day's work begins, with hours between them where there is room. They
are chosen afresh whenever the axes are drawn, so they follow a zoom.
"""

from bisect import bisect
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import count, takewhile
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from wu_sched._common.arrays import Floats
from wu_sched._planner.model.values import DAY

# The candidates come from the *stints*: the stretches in view that lie between the shrunk breaks.
dates: Any = matplotlib.dates  # its functions have no type annotations
Stints = list[tuple[datetime, datetime]]


def round_durations() -> Iterator[timedelta]:
    """Ever longer steps that look round on a clock."""
    yield from (timedelta(milliseconds=step) for step in (1, 10, 100))
    yield from (timedelta(seconds=step) for step in (1, 5, 15, 30))
    yield from (timedelta(minutes=step) for step in (1, 2, 5, 15, 30))
    yield from (timedelta(hours=step) for step in (1, 2, 3, 6, 12))
    yield from (timedelta(days=2**power) for power in count())


def midnight_of(moment: datetime) -> datetime:
    """The start of the day."""
    return datetime.combine(moment, time(), moment.tzinfo)


def round_times(stints: Stints, step: timedelta) -> Iterator[datetime]:
    """The times at which the clock shows a multiple of the step, even as it is put back."""
    stride = min(step, timedelta(minutes=15))
    for start, end in stints:
        first = start.astimezone(UTC) + (midnight_of(start) - start) % stride
        for k in range(max(0, 1 + (end - first) // stride)):
            moment = (first + k * stride).astimezone(start.tzinfo)
            if not (moment - midnight_of(moment)) % step:
                yield moment


def day_starts(stints: Stints) -> list[datetime]:
    """The first moment of work on each day."""
    firsts: dict[Any, datetime] = {}
    for start, end in stints:
        days = (max(start, midnight_of(start) + k * DAY) for k in range(2 + (end - start).days))
        for moment in takewhile(end.__gt__, days):
            firsts.setdefault(moment.date(), moment)
    return list(firsts.values())


def clock_text(moment: datetime, step: timedelta) -> str:
    """The time of day, to the precision of the step."""
    digits = 5 if step.seconds >= 60 else 8 if step.seconds else 12
    return moment.strftime("%H:%M:%S.%f")[:digits]


# A label stands to the right of its tick, within the day that it names. Days come first, and then
# hours. A tick is dropped if its label would touch one that is kept. Where the days are too narrow,
# only the first of each week is a candidate.
LETTER = 6.2  # points


class DateTicks(Locator):
    """The ticks of a span of up to some months. It keeps their `names` for the formatter."""

    def __init__(self, ax: Axes, zone: tzinfo, breaks: Floats) -> None:
        self.ax, self.zone, self.breaks = ax, zone, breaks
        self.names: dict[float, str] = {}

    def points(self, places: Any) -> Floats:
        """How far from the left of the figure these places are."""
        pairs = np.column_stack([places, np.zeros(len(places))])
        pixels = self.ax.get_xaxis_transform().transform(pairs)[:, 0]
        return np.asarray(pixels * 72 / self.ax.figure.dpi)

    def moment(self, place: float) -> datetime:
        """The time at a place, to the nearest 100 microseconds."""
        moment: datetime = dates.num2date(place + 50e-6 / 86400, self.zone)
        return moment.replace(microsecond=moment.microsecond // 100 * 100)

    def candidates(self, low: float, high: float) -> Iterator[tuple[datetime, str]]:
        """Times with their labels, the most wanted first."""
        edges = np.r_[low, self.breaks.clip(low, high).ravel(), high].reshape(-1, 2)
        edges = (
            edges[edges[:, 0] < edges[:, 1]] if np.diff(edges).any() else np.array([[low, high]])
        )
        stints = [(self.moment(start), self.moment(end)) for start, end in edges]
        pace = np.diff(self.points(edges[np.diff(edges).argmax()]))[0] / np.diff(edges).max()
        days, room = day_starts(stints), np.diff(self.points([low, high]))[0]
        if len(days) * 6.5 * LETTER > 2 * room:
            weeks = {day.isocalendar()[:2]: day for day in reversed(days)}
            yield from ((day, f"{day.day} {day:%b}") for day in sorted(weeks.values())[1:] or days)
            yield days[0], f"{days[0].day} {days[0]:%b}"
            return
        step = next(
            s
            for s in round_durations()
            if s / DAY * pace > LETTER * (1 + len(clock_text(days[0], s)))
        )
        hours = list(round_times(stints, step)) if step < DAY and len(days) < 4 else []
        is_cut = days[0] == self.moment(low) != midnight_of(days[0])  # the view begins within it
        named = [hour for hour in hours[:1] if is_cut and days[1:] and hour < days[1]]
        for day in days[is_cut:] + named:
            name = f"{day:%a} {day.day}"
            yield day, f"{clock_text(day, step)}\n{name}" if hours else name
        yield from ((moment, clock_text(moment, step)) for moment in hours)

    def __call__(self) -> list[float]:
        kept: list[tuple[float, float]] = []  # the left and right ends of the labels
        self.names, view = {}, sorted(self.ax.get_xlim())
        margin = self.points(view) @ [0.015, 0.985]
        for moment, name in self.candidates(*view):
            left = self.points([place := dates.date2num(moment)])[0]
            right = left + LETTER * max(map(len, name.split("\n")))
            k = bisect(kept, (left, right))
            if left < margin and all(
                end < left or right < start for start, end in kept[max(k - 1, 0) : k + 1]
            ):
                kept.insert(k, (left, right))
                self.names[place] = name
        return sorted(self.names)


# The corner says what the ticks leave out. It describes what is in view, less the margins: a day
# that ends at midnight is one day.
def caption(first: datetime, last: datetime) -> str:
    """The day, month or months of a span."""
    if first.date() == last.date():
        return f"{first:%A} {first.day} {first:%B %Y}"
    if (first.year, first.month) == (last.year, last.month):
        return f"{first:%B %Y}"
    start = f"{first:%B}" if first.year == last.year else f"{first:%B %Y}"
    return f"{start} to {last:%B %Y}"


class DateNames(Formatter):
    """The labels of such ticks, and the caption."""

    def __init__(self, ticks: DateTicks) -> None:
        self.ticks = ticks

    def __call__(self, x: float, pos: int | None = None) -> str:
        name = None if pos is None else self.ticks.names.get(x)
        return name or f"{self.ticks.moment(x):%Y-%m-%d %H:%M}"

    def get_offset(self) -> str:
        ax = self.ticks.ax
        inner = (ax.transAxes + ax.transData.inverted()).transform([(0.015, 0), (0.985, 0)])
        return caption(*map(self.ticks.moment, sorted(inner[:, 0])))
