"""Colours and labels for pictures and web pages. The playground needs them without NumPy."""

import re
from collections.abc import Sequence
from math import inf
from typing import Any

from wu_sched._jobs import Job

# Jobs get five of Okabe and Ito's colours, which stay distinct under the common kinds of colour
# blindness. The sixth is Paul Tol's olive, since their yellow is lost on white, and on black once a
# dark page has inverted it.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#999933")
# An entry of a table is tinted by the candidate that won it, in colours that no job has.
NO_SET, UNCHANGED, FIRST_CASE, SECOND_CASE = range(4)
TINTS = ("#FFFFFF", "#E9E9E9", "#CDBEF2", "#5B3FA8")


def short(text: str, width: int = 22) -> str:
    """`text` on one line of at most `width` characters. A long one loses its middle."""
    line = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip()
    tail = width // 3
    return line if len(line) <= width else f"{line[: width - tail - 1]}…{line[-tail:]}"


def entry_text(entry: Any) -> str:
    """An entry of a table as it is printed."""
    return "∞" if entry == inf else str(int(entry)).replace("-", "−")


def subscript(j: int) -> str:
    """A number in small low digits."""
    return str(j).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def describe(jobs: Sequence[Job], j: int) -> str:
    """The job that step j adds, with its numbers if they fit in a title."""
    job = jobs[j - 1]
    name = f", {short(job.name, 16)}" if job.name else ""
    numbers = f" (r={job.release}, p={job.processing}, d={job.due}, w={job.weight})"
    return f"job {j}{name}{numbers}" if len(name + numbers) <= 50 else f"job {j}{name}"
