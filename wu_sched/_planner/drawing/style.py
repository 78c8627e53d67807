"""The colours, axes and fonts that all pictures share.

They are set on each axes, never in matplotlib's global settings, so a user's own plots stay as they
were.
"""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.text import Text

from wu_sched._common.labels import PALETTE

BLUE, ORANGE, GREEN = PALETTE[:3]
INK, GREY, PALE = "#222222", "#8A8A8A", "#E6E6E6"
LATE = "#D55E00"  # vermilion, which is kept for trouble and is no job's own colour
WIDTH = 6.4  # inches, which fill a page of the book and can be read on a phone
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # a name with $ is no formula

# Fonts of Windows, macOS and Linux for the scripts that matplotlib's own font lacks. Matplotlib
# keeps a file open for each font of a fallback list, so the list cannot be all that are installed.
FALLBACK_FONTS = (
    "Microsoft YaHei, Yu Gothic, Malgun Gothic, Nirmala UI, Leelawadee UI, Segoe UI Symbol, "
    "Arial Unicode MS, Hiragino Sans, Apple SD Gothic Neo, Noto Sans CJK SC, Noto Sans CJK JP, "
    "Noto Sans SC, Noto Sans JP, Noto Sans KR, WenQuanYi Micro Hei, Droid Sans Fallback, "
    "Noto Sans Devanagari, Noto Sans Bengali, Noto Sans Tamil, Noto Sans Telugu, Noto Sans Thai, "
    "Noto Sans Arabic, Noto Sans Ethiopic, FreeSerif, STIXGeneral"
).split(", ")


def job_colour(position: int) -> str:
    """The colour of the job at this position of the input."""
    return PALETTE[position % len(PALETTE)]


def new_axes(ax: Axes | None = None, size: tuple[float, float] = (WIDTH, 3.0)) -> Axes:
    """`ax`, or new axes on a figure of `size` inches, in the look of the book."""
    if ax is None:
        _, ax = plt.subplots(figsize=size, layout="constrained", facecolor="white")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY)
    ax.set_axisbelow(True)
    return ax


def with_fallback_fonts(ax: Axes) -> Axes:
    """Let the row labels, titles and texts of the axes take missing letters from other fonts."""
    installed = set(font_manager.get_font_names())  # matplotlib complains of any other
    families = [*rcParams["font.family"], *(name for name in FALLBACK_FONTS if name in installed)]
    for text in [*ax.get_yticklabels(), *ax.get_children()]:
        if isinstance(text, Text) and not text.get_text().isascii():
            text.set_fontfamily(families)
    return ax
