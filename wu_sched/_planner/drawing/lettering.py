"""Names in other scripts.

Matplotlib's own font has Latin, Greek and Cyrillic letters, but no Chinese or Hindi ones. For each
letter that it lacks it gives a warning, every time the figure is drawn. So we look for those
letters in the other installed fonts. What none of them has becomes a box, with one warning for all.
"""

import warnings
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager, get_cachedir, rcParams
from matplotlib.axes import Axes
from matplotlib.text import Text

from wu_sched._common.text import printable, series


def lacking(letters: Iterable[str], families: Iterable[str]) -> frozenset[str]:
    """The letters that none of these families of fonts has."""
    letters = set(letters)
    for family in families:
        try:
            wanted = font_manager.FontProperties(family=[family])
            font = font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))
        except (OSError, RuntimeError, ValueError):  # such as a font of coloured bitmaps
            continue
        letters = {letter for letter in letters if not font.get_char_index(ord(letter))}
    return frozenset(letters)


@cache
def fonts_for(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Installed families that have some of the letters, and the letters that none has."""
    fonts, found = font_manager.fontManager.ttflist, list[str]()
    plain = {font.name for font in fonts if font.style == "normal" and font.weight == 400}
    for family in sorted(name for name in plain if not name.startswith(("Last Resort", "cm"))):
        if letters and (rest := lacking(letters, [family])) != letters:
            found, letters = [*found, family], rest
    return found, letters


def legible(ax: Axes) -> Axes:
    """Give the labels, titles and texts of the axes the fonts that they need."""
    labels = ax.get_yticklabels()
    texts = [*labels, *(child for child in ax.get_children() if isinstance(child, Text))]
    letters = {letter for text in texts for letter in text.get_text() if not letter.isascii()}
    if not (letters and (needed := lacking(letters, rcParams["font.family"]))):
        return ax
    families, missing = fonts_for(needed)
    boxes = str.maketrans(dict.fromkeys(missing, "□"))
    names = [printable(text.get_text()) for text in texts if missing & set(text.get_text())]
    for text in texts:
        text.set(text=text.get_text().translate(boxes), family=rcParams["font.family"] + families)
    if names:
        ax.set_yticks(ax.get_yticks(), [label.get_text() for label in labels])
        warnings.warn(
            f"No installed font has the letters of {series(names, 2)}, so the picture shows boxes. "
            "Install a font for that script, such as one of the Noto family, and then delete "
            f"the file fontlist-*.json in {get_cachedir()}.",
            stacklevel=4,
        )
    return ax
