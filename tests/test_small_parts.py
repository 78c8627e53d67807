"""Small examples of single steps."""

from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from wu_sched._common.arrays import LARGEST, narrow, total
from wu_sched._common.labels import short
from wu_sched._common.text import listed, printable, written
from wu_sched._planner.checker import _before
from wu_sched._planner.command import commands
from wu_sched._planner.paths import file_behind, resolve
from wu_sched._solver.generate import generate, random_jobs


def test_arrays():
    assert 3 * LARGEST < np.iinfo(np.int64).max < 4 * LARGEST


def test_arrays_arrays_that_cannot_overflow():
    assert total(narrow([2**61] * 8)) == 2**64


def test_the_checker_comparing_times():
    assert 0.3 < 0.1 + 0.2 and not _before(0.3, 0.1 + 0.2)
    assert _before(Decimal("0.3"), Decimal("0.300000000000000000001"))


def test_the_command_line_the_program():
    # Here the jobs come from standard input.
    jobs = "name,release,processing,due,weight\nGate,0,4,6,5\nRail,1,2,3,3\nPost,2,3,7,2\n"
    result = CliRunner().invoke(commands, ["solve", "-", "--explain"], input=jobs)
    assert result.exit_code == 0


def test_random_instances():
    assert (
        generate("stream", 50, seed=1) == generate("stream", 50, seed=1) != generate("stream", 50)
    )
    assert all(job.due - job.release == job.processing for job in random_jobs(20, 1.5, 0, seed=3))


def test_colours_and_labels():
    assert short("two\nlines") == "two lines"


def test_which_file_a_path_means():
    assert resolve("~/plan.csv") == Path.home() / "plan.csv"
    assert file_behind([(0, 1)]) is None


def test_values_and_names_as_text_values():
    assert written(timedelta(days=1, minutes=90)) == "25:30:00"
    assert written(Decimal("1E-7")) == "0.0000001"


def test_values_and_names_as_text_names():
    assert printable("\x1b[2J") == r"\x1b[2J"


def test_values_and_names_as_text_lists():
    assert listed(["a", "b\n", 3, 4], most=3) == r"'a', 'b\n', 3 and 1 more"
