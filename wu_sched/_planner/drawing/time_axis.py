"""The time axis.

Matplotlib draws floats. A solution's times may be numbers of any exact kind, durations, or dates
with a time zone. Each kind gets a small class that says where a time lies on the axis and how the
axis is labelled.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator

from wu_sched._common.arrays import Floats
from wu_sched._jobs import InputError
from wu_sched._planner.drawing.date_ticks import DateNames, DateTicks, dates, round_durations
from wu_sched._planner.drawing.time_off import NO_BREAKS


# A float cannot tell 10^18 from 10^18 + 5. Times that large are measured from an origin, exactly,
# before they become floats.
def thin_out(ax: Axes, shrunk: Floats) -> None:
    """Drop the ticks that the shrunk breaks have brought too close to each other."""
    if len(shrunk):
        (low, high), forward = ax.get_xlim(), ax.xaxis.get_transform().transform
        ticks, gap = (
            [t for t in ax.get_xticks() if low <= t <= high],
            np.ptp(forward([low, high])) / 12,
        )
        kept = ticks[:1]
        for tick in ticks:
            if np.ptp(forward([kept[-1], tick])) > gap:
                kept.append(tick)
        ax.set_xticks(kept)


@dataclass(frozen=True)
class NumberAxis:
    """Plain numbers, counted from `origin`."""

    origin: int = 0
    expects = "numbers"

    def place(self, time: Any) -> float:
        return float(Fraction(str(time)) - self.origin if self.origin else time)

    def length(self, duration: Any) -> float:
        return float(duration)

    def label(self, ax: Axes, shrunk: Floats = NO_BREAKS) -> None:
        low, high = ax.get_xlim()
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=high - low > 3))
        thin_out(ax, shrunk)
        ax.set_xlabel(f"time since {self.origin}" if self.origin else "time")


# Times of day, and other offsets from some start, are placed in hours and read like a clock.
def clock(hours: float, _tick: float = 0) -> str:
    """Hours as `h:mm`, with seconds where there are any."""
    minutes, seconds = divmod(round(abs(hours) * 3600, 6), 60)
    text = f"{'-' if hours < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    return text + f":{seconds:09.6f}".rstrip("0").rstrip(".") if seconds else text


class DurationAxis:
    """Durations, in hours."""

    expects = "timedeltas"

    def place(self, time: timedelta) -> float:
        return time / timedelta(hours=1)

    length = place

    def label(self, ax: Axes, shrunk: Floats = NO_BREAKS) -> None:
        low, high = ax.get_xlim()
        step = next(
            hours for hours in map(self.length, round_durations()) if high - low < 8 * hours
        )
        ax.xaxis.set_major_locator(MultipleLocator(step))
        ax.xaxis.set_major_formatter(clock)
        thin_out(ax, shrunk)
        ax.set_xlabel("time (h:mm)")


# Dates are placed in elapsed time, so an hour has the same width on the night the clocks change,
# and they are labelled in the jobs' own time zone. A time with no zone is read in that zone too. Up
# to some months they get our own ticks.
@dataclass(frozen=True)
class DateAxis:
    """Dates and times, labelled in `zone`."""

    zone: tzinfo | None
    expects = "dates or times"

    def place(self, time: Any) -> float:
        moment = time if isinstance(time, datetime) else datetime.fromisoformat(str(time))
        if moment.tzinfo is None or self.zone is None:
            moment = moment.replace(tzinfo=self.zone or UTC)
        return float(dates.date2num(moment))

    def length(self, duration: timedelta) -> float:
        return duration / timedelta(days=1)

    def label(self, ax: Axes, shrunk: Floats = NO_BREAKS) -> None:
        zone, (low, high) = self.zone or UTC, ax.get_xlim()
        ax.xaxis_date(zone)
        if high - low < 200:
            ax.xaxis.set_major_locator(ticks := DateTicks(ax, zone, shrunk))
            ax.xaxis.set_major_formatter(DateNames(ticks))
            for label in ax.get_xticklabels():
                label.set(horizontalalignment="left", linespacing=1.2)
        else:
            ax.xaxis.set_major_locator(months := dates.AutoDateLocator(zone, 3, 9))
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(months, zone))
        ax.set_xlabel(f"time ({self.zone})" if self.zone else "time")


# One time from the input settles the kind, since a job list never mixes kinds.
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
