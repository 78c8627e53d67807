"""The small helpers that many parts share: arrays, text, paths and random instances."""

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


def test_three_of_the_largest_values_add_up_within_int64():
    assert 3 * LARGEST < np.iinfo(np.int64).max < 4 * LARGEST


def test_a_total_does_not_overflow():
    assert total(narrow([2**61] * 8)) == 2**64


def test_the_checker_forgives_the_noise_of_floats_only():
    assert 0.3 < 0.1 + 0.2 and not _before(0.3, 0.1 + 0.2)
    assert _before(Decimal("0.3"), Decimal("0.300000000000000000001"))


def test_the_command_explains_jobs_from_standard_input():
    jobs = "name,release,processing,due,weight\nGate,0,4,6,5\nRail,1,2,3,3\nPost,2,3,7,2\n"
    result = CliRunner().invoke(commands, ["solve", "-", "--explain"], input=jobs)
    assert result.exit_code == 0


def test_a_random_instance_depends_on_its_seed_and_its_slack():
    assert (
        generate("stream", 50, seed=1) == generate("stream", 50, seed=1) != generate("stream", 50)
    )
    assert all(job.due - job.release == job.processing for job in random_jobs(20, 1.5, 0, seed=3))


def test_a_label_has_one_line():
    assert short("two\nlines") == "two lines"


def test_a_tilde_is_the_home_folder_and_a_list_is_no_file():
    assert resolve("~/plan.csv") == Path.home() / "plan.csv"
    assert file_behind([(0, 1)]) is None


def test_durations_and_decimals_are_written_out():
    assert written(timedelta(days=1, minutes=90)) == "25:30:00"
    assert written(Decimal("1E-7")) == "0.0000001"


def test_control_characters_are_spelled_out():
    assert printable("\x1b[2J") == r"\x1b[2J"


def test_a_long_list_is_cut_short():
    assert listed(["a", "b\n", 3, 4], most=3) == r"'a', 'b\n', 3 and 1 more"
