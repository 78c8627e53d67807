"""The playground's Python, without a browser."""

import io
import json
import random
import re
import subprocess
import sys
from html import unescape
from math import inf
from pathlib import Path

import nbformat
import pytest
from oracle import best_weight, fits, random_rows

from wu_sched import Job, lawler_tables, read_jobs
from wu_sched._playground.entries import Cell, set_behind, story, value, winner
from wu_sched._playground.instances import address_of, as_csv, as_python, read_address
from wu_sched._playground.page import respond
from wu_sched._playground.questions import QUESTIONS
from wu_sched._playground.state import State
from wu_sched._playground.table_view import small_view
from wu_sched.lawler import EXAMPLE

ROOT = Path(__file__).parents[2]


def do(state, name, value="", **more):
    request = {"actions": [{"do": name, "value": value, **more}], "small": False}
    return json.loads(respond(state, json.dumps(request)))


def words(answer):
    return unescape(re.sub("<[^>]*>", "", answer["html"])).replace("\xa0", " ")


def rows_in(address):
    return [tuple(map(int, row.split(","))) for row in address.removeprefix("jobs=").split(";")]


def test_every_entry_is_that_of_lawler_tables_and_its_story_adds_up():
    rng = random.Random(0)
    for i in range(40):
        jobs = [Job(*row) for row in [*random_rows(rng, 5, heaviest=4, odd=i % 2), (1, 1, 3, 1)]]
        view, known = small_view(jobs), lawler_tables(jobs)
        tables = view.tables
        for j in range(1, len(tables.jobs) + 1):
            sheets = {None: known.c(j)} | {r1: known.p(j, r1) for r1 in view.releases}
            entries = (
                (Cell(j, r, w, r1), entry)
                for r1, sheet in sheets.items()
                for r, row in sheet.items()
                for w, entry in enumerate(row)
            )
            for cell, entry in entries:
                assert value(tables, cell) == entry
                if entry < inf and cell.w:
                    found = story(tables, cell).candidates
                    assert [c.value for c in found if c.kind == winner(tables, cell)] == [entry]
                    chosen = [tables.jobs[k] for k in set_behind(tables, cell)]
                    assert fits([(x.release, x.processing, x.due, x.weight) for x in chosen])
                    assert sum(job.weight for job in chosen) >= cell.w


def test_any_run_of_actions_shows_the_optimum_of_its_address():
    rng, state = random.Random(1), State()
    html = do(state, "settle")["html"]
    for _ in range(900):
        job, part = rng.randrange(8), rng.choice(["window", "release", "due", "processing"])
        keys = re.findall(r"value=.?(e[\d_]+)", html) or ["e1_0_0"]
        actions = [
            ("move", rng.randint(-5, 40), {"job": job, "part": part, "gesture": rng.randrange(2)}),
            ("nudge", rng.choice([-1, 1, 10**9]), {"job": job, "part": part}),
            ("weigh", rng.choice([0, 3, 99]), {"job": job}),
            ("pick", "", {"job": job}),
            ("remove", "", {"job": job}),
            ("add" if len(state.scene.jobs) < 8 else "undo", "", {}),
            (rng.choice(["undo", "settle", "picking", "random"]), rng.randrange(99), {}),
            ("step", rng.randrange(9), {}),
            *[("entry", rng.choice(keys), {})] * 2,
        ]
        name, amount, more = rng.choice(actions)
        answer = do(state, name, amount, **more)
        html, rows = answer["html"], rows_in(answer["address"])
        assert address_of(read_address(answer["address"])[0]) == answer["address"]
        if state.scene.picked is None:
            assert f"Late weight {sum(row[3] for row in rows) - best_weight(rows)}," in words(
                answer
            )


def test_a_drag_is_one_edit_and_can_be_taken_back_on_the_way():
    state = State()
    start = do(state, "settle")["address"]
    for work in (9, 12, 5):
        answer = do(state, "move", work, job=0, part="processing", gesture=1)
    assert rows_in(answer["address"])[0] == (1, 5, 6, 6)
    assert do(state, "undo")["address"] == start and not state.history


def test_a_gesture_that_goes_on_to_another_job_keeps_its_first_edit():
    state = State()
    for job in (0, 1):  # as when a browser gives a number's arrows no focus
        answer = do(state, "weigh", 9, job=job, gesture=1)
    assert [row[3] for row in rows_in(answer["address"])[:2]] == [9, 9]


@pytest.mark.parametrize(
    ("address", "complaint"),
    [
        ("jobs=" + "0,1,2,3;" * 17, "at most 16 jobs"),
        ("jobs=" + "0" * 10**6, "at most 16 jobs, in 4,000 characters"),
        ("jobs=", "at least one"),
        ("jobs=0,1,101,1", "Job 1: due must be a whole number from 0 to 100, not “101”"),
        ("jobs=0,1,2,1;0,1,2,100", "Job 2: weight must be a whole number from 0 to 99"),
        ("jobs=-1,1,2,1", "from 0 to 100, not “-1”"),
        ("jobs=0,1.5,2,1", "not “1.5”"),
        ("jobs=0,,2,1", "processing must be"),
        ("jobs=0,1,2", "needs four numbers"),
        ("jobs=5,1,2,1", "due before its release"),
        ("jobs=0,1,2,%3Cb%3E", "not “<b>”"),
        ("jobs=0,1,2,1&names=A,B", "a name for each"),
        ("jobs=0,1,2,1&w=x", "j, r and w must be"),
        ("job=0,1,2,1", "must look like #jobs="),
    ],
    ids=lambda text: text[:25],
)
def test_a_bad_address_gets_a_plain_message_and_stays_as_it_is(address, complaint):
    answer = do(State(), "open", address)
    assert complaint in words(answer) and answer["address"] is None


@pytest.mark.parametrize("jobs", ["0,0,0,0", "3,9,4,2;0,0,5,1", "100,100,100,99", "0,1,100,0"])
def test_odd_instances_are_shown(jobs):
    rows = rows_in(jobs)
    late = sum(row[3] for row in rows) - best_weight(rows)
    assert f"Late weight {late}," in words(do(State(), "open", f"jobs={jobs}&j=9&r=7&w=999"))


def test_names_stay_text_and_survive_the_address():
    answer = do(State(), "open", "jobs=0,9,9,1;2,1,3,2&names=%3Cq%20a%3D%22%27%3E,a%2Cb%26c")
    assert "<q" not in answer["html"]
    assert [job.name for job in read_address(answer["address"])[0]] == ["<q a=\"'>", "a,b&c"]


@pytest.mark.parametrize(
    "text",
    [
        "0 5 8 4\n\n2  2 4 3\n",
        "0\t5\t8\t4\r\n2\t2\t4\t3",
        "0;5;8;4\n2;2;4;3",
        "0, 5, 8, 4; 2, 2, 4, 3",
        "Due,Weight,Release,Processing\n8,4,0,5\n4,3,2,2",
    ],
)
def test_pasted_rows(text):
    assert do(State(), "paste", text)["address"] == "jobs=0,5,8,4;2,2,4,3"


def test_a_header_that_is_not_understood_is_refused():
    state = State()
    assert "A header must name" in words(do(state, "paste", "start end hours value\n0 8 5 4"))
    assert state.scene.jobs == EXAMPLE


def test_what_is_taken_away_is_the_same_instance(capsys):
    exec(as_python(EXAMPLE), found := {})
    assert tuple(found["jobs"]) == EXAMPLE and "Late weight 10" in capsys.readouterr().out
    assert address_of(list(read_jobs(io.StringIO(as_csv(EXAMPLE))))) == address_of(EXAMPLE)


def test_a_pick_is_judged_and_the_optimum_hidden():
    state = State()
    assert "Late weight" not in words(do(state, "question", "Greedy fails"))
    assert "weighs 6. That is 3 short" in words(do(state, "pick", job=0))
    assert "From 0 to 6 there are 7 units to do, for Ash, Beech" in words(do(state, "pick", job=1))
    for job in (0, 2, 3):
        answer = do(state, "pick", job=job)
    assert "Optimal!" in words(answer) and "<table" not in answer["html"]


def test_the_answers_to_the_questions_are_true():
    def case_2_wins(state):
        steps = range(len(state.scene.jobs) + 1)
        return any(re.search(r'"e\w+ k3', do(state, "step", j)["html"]) for j in steps)

    state = State()
    assert "= 8, after the due date 6" in words(do(state, "question", "Case 2 is needed"))
    assert case_2_wins(state)
    assert "Open P₄(0, 4, 1)" in words(do(state, "question", "P differs from C"))
    assert "P₄(0, 4, 1) = 1. Set: Beech." in words(do(state, "entry", "e4_0_1_4"))
    do(state, "question", "Agreeable dates")
    assert not case_2_wins(state)
    do(state, "move", 0, job=5, part="release")
    assert case_2_wins(state) and len(QUESTIONS) == 4


def test_every_link_in_the_book_opens():
    text = "".join(path.read_text("utf-8") for path in ROOT.glob("nbs/1_lawler/*.ipynb"))
    links = re.findall(r"playground\.md#([^)]+)\)", text)
    assert len(links) > 10 and all(do(State(), "open", link)["address"] for link in links)


def test_it_needs_only_the_standard_library():
    command = [sys.executable, "-S", "-c", "import wu_sched._playground.page"]
    assert subprocess.run(command, cwd=ROOT).returncode == 0


@pytest.mark.parametrize("repository", ["", "https://example.org/a/wu_sched"])
def test_the_home_page_opens_with_the_board_and_knows_the_repository(monkeypatch, repository):
    monkeypatch.syspath_prepend(ROOT / "docs")
    from pages import make_page

    notebook = nbformat.read(ROOT / "nbs/index.ipynb", as_version=4)
    make_page(notebook, "index.ipynb", repository)
    text = "".join(cell.source for cell in notebook.cells)
    assert text.index('class="playground small"') < text.index("pip install")
    for part in (f'@ git+{repository}"', f'"{repository}/blob/main/nbs/index.ipynb"'):
        assert (part in text) == bool(repository)
