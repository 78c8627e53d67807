"""Small examples of single steps."""

import json
from math import inf

from wu_sched._book.playground.address import Scene, address_of, read_address
from wu_sched._book.playground.board import axis_for, moved, unhurried, verdict
from wu_sched._book.playground.entries import Cell, set_behind, story, winner
from wu_sched._book.playground.focus import Focus, nearest_p, neighbour
from wu_sched._book.playground.inspector import inspector
from wu_sched._book.playground.instances import as_csv, read_rows
from wu_sched._book.playground.lanes import Axis, Drawing
from wu_sched._book.playground.page import respond
from wu_sched._book.playground.questions import QUESTIONS
from wu_sched._book.playground.staircases import staircase_tables
from wu_sched._book.playground.state import State
from wu_sched._book.playground.table_view import small_view
from wu_sched._common.labels import SECOND_CASE, entry_text
from wu_sched._jobs import Job
from wu_sched.lawler import EXAMPLE, brute_force, edd_schedule


def test_the_tables_as_staircases():
    tables = staircase_tables(EXAMPLE)
    assert (tables.C(6, 0, 18), tables.C(6, 0, 19), tables.P(6, 0, 10, 13)) == (15, inf, 3)


def test_the_story_of_an_entry_candidates():
    tables = staircase_tables(EXAMPLE)
    for cell in (Cell(6, 0, 18), Cell(6, 0, 13, r1=10)):
        for each in story(tables, cell).candidates:
            print(f"{cell.name()}, {each.name}: {each.formula} = {entry_text(each.value)}")
    assert winner(tables, Cell(6, 0, 18)) == SECOND_CASE
    assert set_behind(tables, Cell(6, 0, 13, r1=10)) == [1, 3]


def test_a_schedule_in_html():
    drawing = Drawing(EXAMPLE, range(6), Axis(0, 15))
    assert drawing.idle([1, 3, 4], 5, 10).count("idle") == 2


def test_one_table_in_html_the_grid():
    assert small_view(EXAMPLE).sheets(6) == [6, 10]


def test_the_entry_that_is_open_moving():
    view = small_view(EXAMPLE)
    assert Focus().entry(view) == Cell(6, 0, 18)
    assert neighbour(view, Cell(6, 0, 18), down=1, right=5) == Cell(6, 1, 19)
    assert nearest_p(view, Cell(6, 0, 18)) == Cell(6, 0, 13, r1=10)


def test_the_inspector_all_parts():
    html = inspector(small_view(EXAMPLE), Focus())
    assert "C₆(0, 18) = 15" in html and html.count(" lit") == 4


def test_instances_as_text_writing():
    assert read_rows(as_csv(EXAMPLE)) == list(EXAMPLE)


def test_questions():
    jobs = read_address(QUESTIONS["Greedy fails"].address).jobs
    assert [jobs[j].name for j in brute_force(jobs)] == ["Beech", "Cedar", "Dogwood"]


def test_the_address():
    scene = Scene(EXAMPLE[1:], Focus(r=0, w=18, p=(0, 10, 13)))
    assert read_address(address_of(scene)) == scene


def test_the_board_fewer_interruptions():
    best = [EXAMPLE[j] for j in (1, 3, 4, 5)]
    assert (len(edd_schedule(best)), len(unhurried(best))) == (6, 5)


def test_the_board_drawing():
    drawing = Drawing(EXAMPLE, range(6), axis_for(EXAMPLE))
    assert moved(EXAMPLE[0], "window", to=3, last=18) == Job(3, 4, 7, 6, "Ash")
    assert "From 0 to 7 there are 8 units to do, for Ash, Beech" in verdict(
        drawing, [1, 3, 4, 5], [0, 1]
    )


def test_what_the_reader_does_the_state():
    state = State()
    for due in (6, 7, 9):
        state.act({"do": "move", "job": 0, "part": "due", "value": due, "gesture": 1})
    assert state.scene.jobs[0].due == 9
    state.act({"do": "undo"})
    assert state.scene.jobs == EXAMPLE


def test_the_page_layouts():
    opening = {"do": "open", "value": "jobs=0,5,8,4;2,2,4,3;3,3,7,2"}
    answer = json.loads(
        respond(State(), json.dumps({"actions": [opening], "layout": "playground"}))
    )
    assert "Late weight 2" in answer["html"]
