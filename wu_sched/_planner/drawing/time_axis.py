"""The time axis of a chart: where a time lies, how breaks shrink, and how ticks are labelled.

Matplotlib draws floats, but a plan's times may be exact numbers, durations or dates. Each kind has
a class that places a time and labels the axis.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import matplotlib.dates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Locator, MaxNLocator, MultipleLocator
from numpy.typing import ArrayLike

from wu_sched._common.arrays import Floats
from wu_sched._jobs import InputError

dates: Any = matplotlib.dates  # its functions have no type annotations
Span = tuple[float, float]
NO_BREAKS = np.empty((0, 2))


class Scale(NamedTuple):
    """A map from time to the width of the picture, on which each break is a thin mark.

    The coordinates stay times, so users can add to the picture at a date of their choice.
    """

    breaks: Floats = NO_BREAKS
    marks: Floats = NO_BREAKS  # where they are drawn

    def forward(self, times: ArrayLike) -> Floats:
        """Where these times are drawn."""
        if not len(self.breaks):
            return np.asarray(times)
        shifts = (self.marks - self.breaks).ravel()
        return np.asarray(times + np.interp(np.asarray(times), self.breaks.ravel(), shifts))

    def inverse(self, places: ArrayLike) -> Floats:
        """The times that are drawn at these places."""
        return Scale(self.marks, self.breaks).forward(places)

    def padded(self, span: Span) -> Span:
        """The span with a small margin."""
        start, end = self.forward(span)
        margin = (end - start) / 80 or 1
        start, end = self.inverse([start - margin, end + margin])
        return start, end


def shrunk(breaks: Floats, view: Span) -> Scale:
    """The scale on which these merged breaks are thin in this view.

    A mark grows with the square root of its break, so that lunch, a night and a weekend differ.
    Of the working time in view, one mark takes at most 2.5%, and all together 20%.
    """
    lengths, seen = np.diff(breaks).ravel(), np.diff(breaks.clip(*view)).ravel()
    work, roots = view[1] - view[0] - seen.sum(), np.sqrt(lengths)
    if not seen.any() or work < 1e-6 * seen.sum():
        return Scale()
    size = work * min(0.025 / roots[seen > 0].max(), 0.2 / roots[seen > 0].sum())
    lost = np.append(0, np.maximum(lengths - size * roots, 0).cumsum())
    return Scale(breaks, breaks - np.column_stack([lost[:-1], lost[1:]]))


class SpacedTicks(Locator):
    """The ticks of one of matplotlib's locators, less those whose labels would overprint.

    Those locators space ticks evenly in time, which piles them up in the shrunk `breaks`. So a tick
    in a break moves to its end, where work begins, and has the first claim to room.
    """

    LETTER = 0.7  # the width of a letter and its share of the spacing, in font sizes

    def __init__(self, ax: Axes, locator: Locator, breaks: Floats) -> None:
        self.ax, self.locator, self.breaks = ax, locator, breaks
        locator.set_axis(ax.xaxis)

    def __call__(self) -> list[float]:
        low, high = sorted(self.ax.get_xlim())
        ticks, edges = np.array(self.locator()), self.breaks.ravel()
        if np.searchsorted(edges, low) % 2:  # the first day's own tick may be out of view
            ticks = np.append(ticks, low)
        passed = np.searchsorted(edges, ticks, "right")  # an odd number of edges, within a break
        ticks[passed % 2 == 1] = edges[passed[passed % 2 == 1]]
        ticks = np.unique(ticks[(low <= ticks) & (ticks <= high)])
        labels = self.ax.xaxis.get_major_formatter().format_ticks(ticks.tolist())
        letters = max(map(len, "\n".join(labels).split("\n")))
        points = self.LETTER * letters * float(self.ax.xaxis.majorTicks[0].label1.get_fontsize())
        goes_first = np.isin(ticks, np.r_[ticks[:1], self.breaks[:, 1]])
        ticks = np.r_[ticks[goes_first], ticks[~goes_first]]
        pixels = self.ax.transData.transform(np.column_stack([ticks, 0 * ticks]))[:, 0]
        kept: dict[float, float] = {}
        for tick, x in zip(ticks.tolist(), pixels * 72 / self.ax.figure.dpi, strict=True):
            if all(abs(x - other) >= points for other in kept.values()):
                kept[tick] = x
        return sorted(kept)


@dataclass(frozen=True)
class NumberAxis:
    """Plain numbers, counted from `origin`, since a float cannot tell 10^18 from 10^18 + 5."""

    origin: int = 0
    expects = "numbers"

    def place(self, time: Any) -> float:
        return float(Fraction(str(time)) - self.origin if self.origin else time)

    def length(self, duration: Any) -> float:
        return float(duration)

    def label(self, ax: Axes, breaks: Floats = NO_BREAKS) -> None:
        low, high = ax.get_xlim()
        ticks = MaxNLocator("auto", steps=[1, 2, 5, 10], integer=high - low > 3)
        ax.xaxis.set_major_locator(SpacedTicks(ax, ticks, breaks) if len(breaks) else ticks)
        ax.set_xlabel(f"time since {self.origin}" if self.origin else "time")


def round_durations() -> Iterator[timedelta]:
    """Ever longer steps that look round on a clock."""
    yield from (timedelta(milliseconds=step) for step in (1, 10, 100))
    yield from (timedelta(seconds=step) for step in (1, 5, 15, 30))
    yield from (timedelta(minutes=step) for step in (1, 2, 5, 15, 30))
    yield from (timedelta(hours=step) for step in (1, 2, 3, 6, 12))
    yield from (timedelta(days=2**power) for power in count())


def clock(hours: float, _tick: float = 0) -> str:
    """Hours as `h:mm`, with seconds where there are any."""
    minutes, seconds = divmod(round(abs(hours) * 3600, 6), 60)
    text = f"{'-' if hours < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    return text + f":{seconds:09.6f}".rstrip("0").rstrip(".") if seconds else text


class DurationAxis:
    """Durations, such as times of day, in hours."""

    expects = "timedeltas"

    def place(self, time: timedelta) -> float:
        return time / timedelta(hours=1)

    length = place

    def label(self, ax: Axes, breaks: Floats = NO_BREAKS) -> None:
        low, high = ax.get_xlim()
        step = next(step for step in map(self.length, round_durations()) if high - low < 8 * step)
        ax.xaxis.set_major_locator(SpacedTicks(ax, MultipleLocator(step), breaks))
        ax.xaxis.set_major_formatter(clock)
        ax.set_xlabel("time (h:mm)")


class DateLabels(matplotlib.dates.AutoDateFormatter):
    """Labels whose second line shows only where it changes, and a caption for all in view."""

    def __init__(self, ax: Axes, locator: Locator, zone: tzinfo | None) -> None:
        dates.AutoDateFormatter.__init__(self, locator, zone or UTC)
        self.ax, self.zone = ax, zone
        self.scaled = {  # by the unit of the ticks, in days
            0.5 / 86400: "%S.%f s\n%H:%M",
            1 / 86400: "%H:%M:%S\n%a %d",
            1 / 24: "%H:%M\n%a %d",
            1: "%a %d\n%b",
            31: "%b\n%Y",
        }
        self.defaultfmt = "%Y\n"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        lines = [self(value).split("\n") for value in values]
        return [
            first if k and second == lines[k - 1][1] else f"{first}\n{second}"
            for k, (first, second) in enumerate(lines)
        ]

    def get_offset(self) -> str:
        # Without the margins, a day that ends at midnight is one day.
        inner = (self.ax.transAxes - self.ax.transData).transform([(0.015, 0), (0.985, 0)])
        first, last = (day.date() for day in dates.num2date(sorted(inner[:, 0]), self.zone or UTC))
        months = " to ".join(dict.fromkeys(f"{day:%B %Y}" for day in (first, last)))
        caption = f"{first:%A} {first.day} {months}" if first == last else months
        is_short = (last - first).days < 200  # or else the labels name the years
        return ", ".join(str(part) for part in (is_short and caption, self.zone) if part)


@dataclass(frozen=True)
class DateAxis:
    """Dates and times, placed in elapsed time so that all hours are equal, and read in `zone`."""

    zone: tzinfo | None
    expects = "dates or times"

    def place(self, time: Any) -> float:
        moment = time if isinstance(time, datetime) else datetime.fromisoformat(str(time))
        if moment.tzinfo is None or self.zone is None:
            moment = moment.replace(tzinfo=self.zone or UTC)
        return float(dates.date2num(moment))

    def length(self, duration: timedelta) -> float:
        return duration / timedelta(days=1)

    def label(self, ax: Axes, breaks: Floats = NO_BREAKS) -> None:
        ax.xaxis_date(self.zone or UTC)
        most = {dates.MONTHLY: 14, dates.DAILY: 16, dates.HOURLY: 25 if len(breaks) else 12}
        ticks = dates.AutoDateLocator(self.zone or UTC, minticks=4, maxticks=most)
        ax.xaxis.set_major_locator(SpacedTicks(ax, ticks, breaks))
        ax.xaxis.set_major_formatter(DateLabels(ax, ticks, self.zone))
        ax.fmt_xdata = dates.DateFormatter("%Y-%m-%d %H:%M", self.zone or UTC)
        for label in ax.get_xticklabels():
            label.set_horizontalalignment("left")  # within the day that it names


TimeAxis = NumberAxis | DurationAxis | DateAxis


def number_axis(earliest: Any) -> NumberAxis:
    """An axis that counts from 0, unless the times are too large for floats."""
    return NumberAxis(int(earliest) if abs(earliest) > 10**12 else 0)


def time_axis(earliest: Any) -> TimeAxis:
    """The axis for jobs that begin at `earliest`."""
    if isinstance(earliest, datetime):
        return DateAxis(earliest.tzinfo)
    if isinstance(earliest, timedelta):
        return DurationAxis()
    return number_axis(earliest)


def place_span(axis: TimeAxis, span: tuple[Any, Any]) -> tuple[float, float]:
    """Where a user's `(start, end)` lies on the axis."""
    problem = f"span must be (start, end), two {axis.expects} with start before end, not {span!r}"
    try:
        start, end = map(axis.place, span)
    except (TypeError, ValueError, OverflowError):
        raise InputError(problem) from None
    if not 0 < end - start < float("inf"):
        raise InputError(problem)
    return start, end
