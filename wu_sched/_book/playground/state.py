"""What the reader does.

The whole playground is one `State`, which actions change. An action that is refused changes
nothing, and leaves a message. A new instance or an edit can be undone and redone.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from wu_sched._book.playground.address import Scene, address_of, read_address
from wu_sched._book.playground.board import axis_for, handle, moved
from wu_sched._book.playground.entries import Cell
from wu_sched._book.playground.focus import faults, nearest_p, neighbour, within
from wu_sched._book.playground.instances import (
    LAST_TIME,
    MOST_JOBS,
    TOO_MANY,
    TREES,
    names_of,
    number,
    random_instance,
    read_rows,
)
from wu_sched._book.playground.lanes import Axis
from wu_sched._book.playground.questions import QUESTIONS
from wu_sched._book.playground.table_view import View, small_view
from wu_sched._jobs import EXAMPLE, InputError, Job

# These functions return a new scene, or raise an `InputError`.
Action = Mapping[str, Any]


def edited(scene: Scene, action: Action, text: str) -> Scene:
    """The scene after one job is changed, picked or removed."""
    do, i, jobs, picked = action["do"], int(action["job"]), list(scene.jobs), scene.picked
    if i >= len(jobs):  # removed by a click that was still on its way
        return scene
    if do == "weigh":
        jobs[i] = replace(jobs[i], weight=number(text, "weight", names_of(jobs)[i]))
    elif do == "move":
        jobs[i] = moved(jobs[i], action["part"], int(text), axis_for(jobs).last)
    elif do == "nudge":
        to = handle(jobs[i], action["part"], LAST_TIME)[0] + int(text)
        jobs[i] = moved(jobs[i], action["part"], to, LAST_TIME)
    elif do == "pick" and picked is not None:
        picked = tuple(sorted({*picked} ^ {i}))
    elif do == "remove" and len(jobs) > 1:
        del jobs[i]
        picked = picked and tuple(k - (k > i) for k in picked if k != i)
    return scene._replace(jobs=tuple(jobs), picked=picked)


def commanded(scene: Scene, do: str, text: str) -> Scene:
    """The scene after one of the buttons."""
    if do == "add":
        if len(scene.jobs) == MOST_JOBS:
            raise InputError(f"{TOO_MANY}.")
        name = next(tree for tree in TREES if all(job.name != tree for job in scene.jobs))
        r = axis_for(scene.jobs).last // 3
        return scene._replace(jobs=(*scene.jobs, Job(r, 2, r + 4, 3, name)))
    if do == "picking":
        return scene._replace(picked=() if scene.picked is None else None)
    if do == "question":
        asked = QUESTIONS[text]
        scene = read_address(asked.address)
        return scene._replace(question=text, picked=() if asked.pick else None)
    if do == "random":
        jobs = random_instance(max(4, len(scene.jobs)), int(text))
        return Scene(tuple(jobs), picked=None if scene.picked is None else ())
    if "#jobs=" in text:  # a pasted link
        return read_address(text.strip().partition("#")[2])
    return Scene(tuple(read_rows(text)))


def looking(scene: Scene, view: View, action: Action, text: str) -> Scene:
    """The scene after another step or entry is chosen."""
    focus = scene.focus
    if action["do"] == "step":
        return scene._replace(focus=focus._replace(j=int(text), p=None))
    if action["do"] == "entry":
        return scene._replace(focus=focus.on(Cell(*map(int, text[1:].split("_")))))
    cell = focus.entry(view)
    if text == "inner":
        cell = focus.inner(view) or nearest_p(view, cell) or cell
    return scene._replace(focus=focus.on(neighbour(view, cell, action["down"], action["right"])))


# All the moves of one drag, or the keys of one number, have the same *gesture*. Each is applied to
# the scene from before the first, so together they make one edit. If the last is refused, as 150 is
# after 1 and 15, they make none.
History = tuple[tuple[Scene, ...], Scene, tuple[Scene, ...]]


@lru_cache(4)
def view_for(jobs: tuple[Job, ...]) -> View | None:
    """The tables, unless no job takes time."""
    return small_view(jobs) if any(job.processing for job in jobs) else None


class State:
    """The playground. Jobs that are too large for the board bring their own `view`."""

    def __init__(self, jobs: tuple[Job, ...] = EXAMPLE, view: View | None = None) -> None:
        self.scene, self.own_view = Scene(jobs), view
        self.past: tuple[Scene, ...] = ()
        self.future: tuple[Scene, ...] = ()
        self.messages: dict[int | str, str] = {}
        self.broken = ""  # why the page's address is not what is on screen
        self.is_new = True
        self.gesture: object = None
        self.before: History = self.past, self.scene, self.future  # that gesture

    def view(self, scene: Scene) -> View | None:
        """The tables of a scene."""
        return self.own_view or view_for(scene.jobs)

    def axis(self) -> Axis:
        """The time that the board shows. It does not change under the pointer."""
        return axis_for((self.before[1] if self.gesture else self.scene).jobs)

    def address(self) -> str | None:
        """The page's address, or None if a broken one should stay for the reader to mend."""
        return None if self.broken else address_of(self.scene)

    def act(self, action: Action) -> None:
        """Carry out an action, or say in `messages` why not."""
        do, text = action["do"], str(action.get("value", ""))
        gesture = (action["gesture"], do, action["job"]) if "gesture" in action else None
        if gesture and gesture == self.gesture:
            self.past, self.scene, self.future = self.before
        self.gesture, self.before = gesture, (self.past, self.scene, self.future)
        if do == "settle":
            return
        self.messages = {}
        try:
            self.carry_out(do, text, action)
        except InputError as error:
            self.messages[int(action["job"]) if "job" in action else do] = str(error)
        self.is_new = False

    def carry_out(self, do: str, text: str, action: Action) -> None:
        """Hand an action to the function for its kind."""
        if do == "open":
            self.open(text)
        elif do in ("undo", "redo"):
            self.travel(back=do == "undo")
        elif do in ("step", "entry", "walk"):
            if view := self.view(self.scene):
                self.show(looking(self.scene, view, action, text))
        elif "job" in action:
            self.change(edited(self.scene, action, text))
        else:
            self.change(commanded(self.scene, do, text))

    def show(self, scene: Scene) -> None:
        """Go to a scene, with as much of its focus as exists."""
        self.scene = scene._replace(focus=within(self.view(scene), scene.focus))

    def change(self, scene: Scene) -> None:
        """Go to a scene, and remember the old one."""
        if scene != self.scene:
            self.past, self.future, self.broken = (*self.past, self.scene), (), ""
            self.show(scene)

    def travel(self, back: bool) -> None:
        """Undo or redo."""
        scenes = [*self.past, self.scene, *self.future]
        if 0 <= (i := len(self.past) + (-1 if back else 1)) < len(scenes):
            self.past, self.scene, self.future = (*scenes[:i],), scenes[i], (*scenes[i + 1 :],)
            self.broken = ""

    def open(self, address: str) -> None:
        """Show an address. What the page held before its first one cannot be brought back."""
        try:
            scene = read_address(address) if address else Scene(EXAMPLE)
        except InputError as error:
            self.broken = f"This address cannot be shown. {error} The jobs below are not from it."
            return
        self.change(scene)
        if self.is_new:
            self.past = ()
        view = self.view(scene)
        rules = " ".join(rule for _, rule in faults(view, scene.focus)) if view else ""
        self.broken = rules and f"The jobs are those of this address, but not the entry. {rules}"
