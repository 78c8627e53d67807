"""Small examples of single steps."""

from wu_sched._book.exercises.grading import grade, instances
from wu_sched._book.exercises.homework import homework
from wu_sched._book.exercises.in_page import run
from wu_sched._book.exercises.tasks import ByDefinition, judge_edd
from wu_sched.lawler import EXAMPLE, split_into_blocks
from wu_sched.lawler._edd import edd_schedule


def test_what_the_exercises_ask_the_whole_problem():
    known = ByDefinition(EXAMPLE)
    assert (known.new_c(0, 18), known.p(0, 10, 13)) == (15, 3)
    assert judge_edd(EXAMPLE, edd_schedule(EXAMPLE)) is None


def test_grading_a_function_the_verdict():
    assert grade("blocks", split_into_blocks) and len(instances()) == 900


def test_an_exercise_on_the_site():
    assert "Python cannot read line 1" in run("def f(:")


def test_homework_the_text():
    problem = homework(0)
    assert "Answer" not in repr(problem)
