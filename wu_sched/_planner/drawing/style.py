"""One look for every picture.

The colours and the axes that all pictures share. The look is set on each axes as it is drawn, never
in matplotlib's global settings, so a user's own plots stay as they were.
"""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from wu_sched._common.labels import PALETTE

# Jobs have six colours. Vermilion is kept for trouble, such as a late job or an overloaded
# interval, and no job gets it as its own colour.
BLUE, ORANGE, GREEN, PURPLE, SKY, OLIVE = PALETTE
INK, GREY, PALE = "#222222", "#8A8A8A", "#E6E6E6"
LATE = "#D55E00"


def job_colour(position: int) -> str:
    """The colour of the job at this position of the input."""
    return PALETTE[position % len(PALETTE)]


# A picture draws on the axes it is given, or else on a new figure. A width of 6.4 inches fills a
# page of the book and can still be read on a phone.
WIDTH = 6.4


def new_axes(ax: Axes | None = None, size: tuple[float, float] = (WIDTH, 3.0)) -> Axes:
    """`ax`, or new axes on a figure of `size` inches, in the look of the book."""
    if ax is None:
        _, ax = plt.subplots(figsize=size, layout="constrained", facecolor="white")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY)
    ax.set_axisbelow(True)
    return ax


# Matplotlib reads whatever stands between two dollar signs as a formula. A job's name must stay
# text, so it is drawn with the options in `PLAIN`.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
