"""The picture of a schedule.

This is what `solution.plot()` draws. A few jobs get a row each. Thousands get an overview, and
`span=` zooms in until the rows come back. The chart takes a plan, as the writers do, and so it
knows nothing of the public `Solution` that calls it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from wu_sched._common.arrays import Floats
from wu_sched._common.labels import PALETTE, short
from wu_sched._jobs import Job
from wu_sched._planner.drawing.lettering import legible
from wu_sched._planner.drawing.style import BLUE, GREY, INK, LATE, PLAIN, WIDTH, new_axes
from wu_sched._planner.drawing.time_axis import TimeAxis, place_span, time_axis
from wu_sched._planner.drawing.time_off import Scale, Span, shrunk
from wu_sched._planner.model.plan import Plan

# Windows, pieces and breaks are all intervals. Once they are arrays of `(start, end)` rows on the
# time axis, the drawing code no longer cares what kind of time the user had.
Positions = NDArray[np.intp]


@dataclass(frozen=True)
class Scene:
    """A plan in the coordinates of the picture."""

    jobs: Sequence[Job]
    axis: TimeAxis
    windows: Floats  # by job
    work: Floats  # by job
    late: NDArray[np.bool_]  # by job
    finished: NDArray[np.bool_]  # by job
    pieces: Floats
    owners: Positions  # by piece
    breaks: Floats
    now: float | None


def scene_of(plan: Plan) -> Scene:
    """Place every time of a plan on its axis."""
    jobs, pieces, now = list(plan.jobs), plan.schedule(), plan.ticked.problem.calendar.now
    axis = time_axis(min((job.release for job in jobs), default=0))

    def place(pairs: Iterable[tuple[Any, Any]]) -> Floats:
        return np.array([axis.place(time) for pair in pairs for time in pair]).reshape(-1, 2)

    return Scene(
        jobs,
        axis,
        windows=place((job.release, job.due) for job in jobs),
        work=np.array([axis.length(job.processing) for job in jobs]),
        late=~plan.on_time,
        finished=plan.finished,
        pieces=place((piece.start, piece.end) for piece in pieces),
        owners=np.array([piece.job for piece in pieces], dtype=np.intp),
        breaks=place(plan.ticked.time_off()),
        now=None if now is None else axis.place(now),
    )


# By default the picture spans everything. The exception is a due date far beyond all the work, such
# as a 999999 that means "whenever": its window runs off the edge, so that it does not squash the
# rest.
def whole_span(scene: Scene) -> Span:
    """From the first release to the last piece or due date."""
    if not scene.jobs:
        return 0, 1
    release, due = scene.windows.T
    start = scene.windows.min()
    begin = release if scene.now is None else np.maximum(release, scene.now)
    reach = scene.pieces.max(initial=(begin + scene.work).max())
    end = due[due - start <= 30 * (reach - start)].max(initial=reach)
    return start, end


# A zoomed picture shows the jobs whose windows or pieces meet the span. Long windows may be too
# many for that. Then it shows the jobs that run, arrive or fall due within the span. Jobs that were
# finished before `now` are left out.
MOST_NAMES, MOST_ROWS = 80, 250


def meets(intervals: Floats, span: Span) -> NDArray[np.bool_]:
    """Which intervals have a point inside the span."""
    return np.asarray((intervals.max(axis=1) > span[0]) & (intervals.min(axis=1) < span[1]))


def jobs_in_view(scene: Scene, span: Span) -> Positions:
    """The jobs to draw, from the top: on-time ones, then late ones, each in order of release."""
    active = meets(scene.windows[:, :1], span) | meets(scene.windows[:, 1:], span)
    active[scene.owners[meets(scene.pieces, span)]] = True
    present = active | meets(scene.windows, span)
    present, active = present & ~scene.finished, active & ~scene.finished
    shown = np.flatnonzero(present if present.sum() <= MOST_NAMES else active)
    release, due = scene.windows[shown].T
    return shown[np.lexsort((due, release, scene.late[shown]))]


# All bars of one kind go into one collection, which matplotlib draws far faster than separate
# rectangles.
LOOKS: dict[str, dict[str, Any]] = {
    "window": {"facecolor": "#CBD9E3", "linewidth": 0},
    "runs": {"facecolor": BLUE, "linewidth": 0},
    "late": {"facecolor": "#F6D5BC", "linewidth": 0},
    "work not done": {"facecolor": "none", "edgecolor": LATE, "hatch": "////", "linewidth": 0.6},
    "break": {"facecolor": INK, "alpha": 0.1, "linewidth": 0},
}


def bars(
    ax: Axes, kind: str, intervals: ArrayLike, y: ArrayLike, height: float, **look: Any
) -> None:
    """Draw each interval as a bar of the given kind, centred on its `y`."""
    xs = np.reshape(intervals, (-1, 2))[:, [0, 0, 1, 1]]
    if len(xs):
        ys = np.reshape(y, (-1, 1)) + np.array([-1, 1, 1, -1]) * height / 2
        corners = np.stack(np.broadcast_arrays(xs, ys), axis=-1)
        shapes = PolyCollection(list(corners), gid=kind, **LOOKS[kind] | look)
        ax.add_collection(shapes, autolim=False)


# A late job has no pieces, unless it was asked to run afterwards. To show its size, its work is
# hatched in where it would run if it had the machine to itself.
def undisturbed(start: float, work: float, breaks: Floats) -> Iterator[Span]:
    """The pieces of a job that runs from `start` and stops only for breaks."""
    for pause, resume in breaks[breaks[:, 1] > start]:
        if start + work <= pause:
            break
        if start < pause:
            yield start, pause
            work -= pause - start
        start = resume
    yield start, start + work


# The top row is the machine, with every piece on one line. Below it come the on-time jobs, and
# under a rule the late ones. They differ in place and pattern as well as in colour.
KIND_REMARKS = {True: "", "breaks": ", breaks only", False: ", whole"}


def job_label(job: Job, position: int) -> str:
    """A job's name, or else its position, and its weight."""
    name = short(job.name or f"job {position}")
    remarks = (", required" if job.required else "") + KIND_REMARKS[job.interruptible]
    return f"{name} ({float(job.weight):.10g}{remarks})"


def name_rows(ax: Axes, scene: Scene, shown: Positions, rows: Floats) -> None:
    """Label the rows with the jobs, or with just the two groups if the names would collide."""
    bottom, top = ax.get_ylim()
    row_points = ax.get_window_extent().height * 72 / ax.figure.dpi / (bottom - top)
    if row_points >= 5.5:
        ticks = {rows[j]: job_label(scene.jobs[j], j) for j in shown.tolist()}
        size = min(9, row_points)
        ax.set_ylabel("job (weight)", size=9)
        ax.grid(axis="y", color=GREY, alpha=0.15, linewidth=0.6)
    else:
        groups = {"on time": shown[~scene.late[shown]], "late": shown[scene.late[shown]]}
        ticks = {rows[js].mean(): f"{len(js)} {name}" for name, js in groups.items() if len(js)}
        size = 9
    ax.set_yticks([0, *ticks], ["machine", *ticks.values()], size=size, **PLAIN)
    ax.tick_params(axis="y", length=0)


def draw_rows(ax: Axes, scene: Scene, shown: Positions, span: Span) -> None:
    """Each job's window and pieces in a row of its own."""
    gap = max(0.5, len(shown) / 50)
    rows = np.zeros(len(scene.jobs))
    rows[shown] = np.arange(len(shown)) + 1 + gap + gap * scene.late[shown]
    on_time, late = shown[~scene.late[shown]], shown[scene.late[shown]]
    windows = np.maximum.accumulate(scene.windows, axis=1)  # empty if due before its release
    bars(ax, "window", windows[on_time], rows[on_time], 0.8)
    bars(ax, "late", windows[late], rows[late], 0.8)

    visible = meets(scene.pieces, span)
    pieces, owners = scene.pieces[visible], scene.owners[visible]
    # A few jobs keep the colours they have in other pictures. Among many, neighbours must differ.
    shades = owners if len(scene.jobs) <= len(PALETTE) else rows[owners].astype(np.intp)
    colours = np.where(scene.late[owners], LATE, np.take(PALETTE, shades, mode="wrap")).tolist()
    look = {"facecolor": colours, "edgecolor": INK, "linewidth": 0.3}
    bars(ax, "runs", pieces, rows[owners], 0.56, **look)
    bars(ax, "runs", pieces, 0, 0.3 + gap, **look)

    undone = [
        (piece, rows[j])
        for j in np.setdiff1d(late, scene.owners)
        for piece in undisturbed(windows[j, 0], scene.work[j], scene.breaks)
    ]
    bars(ax, "work not done", [piece for piece, _ in undone], [row for _, row in undone], 0.56)
    ax.vlines(scene.windows[shown, 1], rows[shown] - 0.4, rows[shown] + 0.4, color=INK, lw=0.8)
    if len(late):
        ax.axhline(rows[late[0]] - (1 + gap) / 2, color=LATE, linewidth=0.8, linestyle="--")
    ax.set_ylim(rows.max(initial=0) + 0.7, -0.3 - gap)
    name_rows(ax, scene, shown, rows)


# With more jobs than rows of pixels, the picture counts instead. It cuts the span into bins and
# draws how many windows are open in each: on-time jobs upwards and late jobs downwards. The
# machine's strip is darker where it is busier.
#
# Both are the mean number of intervals over a bin. The area under that number up to t is the sum of
# t - a over the starts a < t, less the same sum over the ends, so sorting and running sums give
# every bin at once.
def mean_cover(intervals: Floats, edges: Floats) -> Floats:
    """For each bin between `edges`, the mean number of intervals that cover it."""
    starts, ends = (np.clip(intervals, edges[0], edges[-1]) - edges[0]).T
    times = edges - edges[0]

    def area(points: Floats) -> Floats:
        points = np.sort(points)
        before = np.searchsorted(points, times)
        return np.asarray(before * times - np.append(0, points.cumsum())[before])

    return np.asarray(np.diff(area(starts) - area(np.maximum(starts, ends))) / np.diff(times))


def draw_overview(ax: Axes, scene: Scene, span: Span, scale: Scale) -> None:
    """The number of open windows over time, and how busy the machine is."""
    left, right = scale.forward(span)
    edges = scale.inverse(np.linspace(left, right, 241))
    on_time, late = (mean_cover(scene.windows[js], edges) for js in (~scene.late, scene.late))
    ax.stairs(on_time, edges, fill=True, gid="window", **LOOKS["window"])
    ax.stairs(-late, edges, fill=True, gid="late", **LOOKS["late"])
    ax.stairs(on_time, edges, color=BLUE, linewidth=0.8)
    ax.stairs(-late, edges, color=LATE, linewidth=0.8)

    top, bottom = max(on_time.max(), 1), -max(late.max(), 1)
    strip = (top - bottom) / 12
    bins = np.column_stack([edges[:-1], edges[1:]])
    busy = mean_cover(scene.pieces, edges).clip(0, 1)
    bars(ax, "runs", bins, top + 1.5 * strip, strip, alpha=busy, antialiased=False)
    counts = [
        c for c in MaxNLocator(6, integer=True).tick_values(bottom, top) if bottom <= c <= top
    ]
    ax.set_yticks([*counts, top + 1.5 * strip], [*(f"{abs(c):,.0f}" for c in counts), "machine"])
    ax.set_ylim(bottom - strip / 2, top + 2.2 * strip)
    ax.set_ylabel("open windows\n← late | on time →", size=9)


# The title states the result for all the jobs, and calls it optimal only if that is proved.
def headline(plan: Plan) -> str:
    """The result in one line."""
    proof = "optimal" if plan.status == "optimal" else "not proved optimal"
    count = f"{np.count_nonzero(plan.on_time):,} of {len(plan.jobs):,} on time"
    if done := np.count_nonzero(plan.finished):
        count += f" ({done:,} done)"
    return f"{count}, late weight {float(plan.late_weight):,.12g} ({proof})"


def add_key(ax: Axes) -> None:
    """A legend above the axes, for the kinds of bar that need explaining."""
    drawn = {artist.get_gid() for artist in ax.get_children()} - {"runs"}
    key: list[Any] = [Patch(label=kind, **look) for kind, look in LOOKS.items() if kind in drawn]
    key += [line for line in ax.lines if line.get_gid() == "now"]
    if key:
        ax.legend(
            handles=key,
            columnspacing=1.2,
            handlelength=1.5,
            loc=(0, 1),
            ncols=len(key),
            frameon=False,
            fontsize=8.5,
        )


def height_for(rows: int) -> float:
    """The height in inches of a figure that has room to name this many jobs."""
    return 1.5 + min(0.27 * rows, 1.6 + 0.115 * min(rows, MOST_NAMES))


def draw_plan(
    plan: Plan,
    ax: Axes | None = None,
    span: tuple[Any, Any] | None = None,
    shrink: bool | None = None,
) -> Axes:
    """What `plot.schedule` draws."""
    scene = scene_of(plan)
    view = whole_span(scene) if span is None else place_span(scene.axis, span)
    if shrink is None:
        calendar = plan.ticked.problem.calendar
        shrink = bool(calendar.week) or calendar.lists_nights
    scale = shrunk(scene.breaks, view) if shrink else Scale()
    view = scale.padded(view) if span is None else view
    shown = jobs_in_view(scene, view)
    if len(shown) <= MOST_ROWS:
        ax = new_axes(ax, (WIDTH, height_for(len(shown))))
        draw_rows(ax, scene, shown, view)
    else:
        ax = new_axes(ax, (WIDTH, 3.6))
        draw_overview(ax, scene, view, scale)
    breaks = scene.breaks[meets(scene.breaks, view)]
    bars(ax, "break", breaks, 0.5, 1, transform=ax.get_xaxis_transform())
    if scene.now is not None and view[0] <= scene.now <= view[1]:
        ax.axvline(scene.now, color=INK, linewidth=1, linestyle=":", gid="now", label="now")
    if len(scale.breaks):
        ax.set_xscale("function", functions=(scale.forward, scale.inverse))
    ax.set_xlim(view)
    scene.axis.label(ax, scale.breaks)
    ax.tick_params(axis="x", labelsize=9)
    ax.grid(axis="x", color=GREY, alpha=0.2, linewidth=0.6)
    ax.set_title(headline(plan), loc="left", y=1, size=10, pad=20, **PLAIN)
    add_key(ax)
    return legible(ax)
