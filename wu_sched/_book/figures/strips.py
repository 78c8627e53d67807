"""Rows of labelled bars over one time axis, as the later chapters draw them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator

from wu_sched._jobs import Job
from wu_sched._planner.api.solution import Solution, plan_of
from wu_sched._planner.drawing.style import BLUE, INK, PLAIN, WIDTH, job_colour, new_axes
from wu_sched.lawler._edd import edd_schedule


class Bar(NamedTuple):
    """A stretch of time, with a text inside it and a note after it."""

    start: float
    end: float
    text: str = ""
    colour: str = BLUE
    note: str = ""


def initials(jobs: Sequence[Job], positions: Iterable[int]) -> str:
    """A short name for a set of jobs."""
    return "+".join(sorted(str(jobs[j].name)[0] for j in positions))


def runs(jobs: Sequence[Job], positions: Sequence[int]) -> list[Bar]:
    """The EDD schedule of a set, in the colours of its jobs."""
    pieces = edd_schedule([jobs[j] for j in positions])
    owners = [positions[piece.job] for piece in pieces]
    return [
        Bar(start, end, initials(jobs, [j]), job_colour(j))
        for j, (_, start, end) in zip(owners, pieces, strict=True)
    ]


def strips(
    rows: Sequence[tuple[str, Iterable[Bar]]], until: float, title: str = "", room: int = 0
) -> Axes:
    """Draw named rows of bars from time 0 on, with `room` for at least so many rows."""
    room = max(room, len(rows))
    ax = new_axes(size=(WIDTH, 0.8 + 0.3 * room + 0.2 * bool(title)))
    for y, (_, bars) in enumerate(rows):
        for start, end, text, colour, note in bars:
            ax.barh(y, end - start, left=start, color=colour, edgecolor="white")
            ink = "white" if sum(to_rgb(colour)) < 1.3 else INK
            ax.text((start + end) / 2, y, text, ha="center", va="center", size=9, c=ink, **PLAIN)
            ax.text(end, y, f" {note}", va="center", size=9, c=INK, **PLAIN)
    ax.set_yticks(range(len(rows)), [name for name, _ in rows], size=9, **PLAIN)
    ax.set(xlim=(-until / 100, until), ylim=(room - 0.4, -0.6), xlabel="time")
    ax.xaxis.set_major_locator(MaxNLocator(11, steps=[1, 2, 5, 10], integer=True))
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", alpha=0.3)
    ax.set_title(title, loc="left", size=10)
    return ax


def in_edd_order(solution: Solution) -> Solution:
    """The solution with the EDD schedule that the book speaks of. It must have no breaks."""
    plan, chosen = plan_of(solution), np.array(solution.on_time)
    rows = np.array(edd_schedule(plan.ticked.real.jobs_at(chosen)))
    rows[:, 0] = chosen[rows[:, 0]]
    return Solution(replace(plan, lay_out=rows.copy))
