"""An exact solver for 1 | r_j, pmtn | sum w_j U_j, written as a book

Modules:

- `wu_sched._book.exercises.grading`: Grading a function.
- `wu_sched._book.exercises.in_page`: An exercise on the site.
- `wu_sched._book.exercises.tasks`: What the exercises ask.
- `wu_sched._book.figures.engine`: Pictures of the engine.
- `wu_sched._book.figures.lawler`: Pictures of blocks and tables.
- `wu_sched._book.figures.strips`: Rows of bars.
- `wu_sched._book.playground.address`: The address.
- `wu_sched._book.playground.board`: The board.
- `wu_sched._book.playground.entries`: The story of an entry.
- `wu_sched._book.playground.focus`: The entry that is open.
- `wu_sched._book.playground.inspector`: The inspector.
- `wu_sched._book.playground.lanes`: A schedule in HTML.
- `wu_sched._book.playground.page`: The page.
- `wu_sched._book.playground.questions`: Questions.
- `wu_sched._book.playground.staircases`: The tables as staircases.
- `wu_sched._book.playground.state`: What the reader does.
- `wu_sched._book.playground.table_view`: One table in HTML.
- `wu_sched._book.tables`: Inspecting the tables.
- `wu_sched._book.widgets.fields`: A slider for any value.
- `wu_sched._common.arrays`: Arrays.
- `wu_sched._common.kinds`: Kinds of job.
- `wu_sched._common.labels`: Colours and labels.
- `wu_sched._common.loading`: Loading and forking.
- `wu_sched._common.notes`: Notes and warnings, as data.
- `wu_sched._common.text`: Values and names as text.
- `wu_sched._planner.api.check`: `check`, which verifies anyone's schedule.
- `wu_sched._planner.api.plain_jobs`: The short way.
- `wu_sched._planner.api.read_solution`: Loading a saved solution.
- `wu_sched._planner.api.settings`: A file of settings.
- `wu_sched._planner.api.solution`: The solution.
- `wu_sched._planner.checker`: The checker, which names the first rule that a schedule breaks.
- `wu_sched._planner.command`: The command `wu-sched`.
- `wu_sched._planner.drawing.style`: The colours, axes and fonts that all pictures share.
- `wu_sched._planner.drawing.time_axis`: The time axis of a chart: where a time lies, how breaks shrink, and how ticks are labelled.
- `wu_sched._planner.model.source`: The source of the jobs.
- `wu_sched._planner.model.ticks`: The problem in ticks, and what the ticks mean.
- `wu_sched._planner.options`: Every option, declared once.
- `wu_sched._planner.planning.best_plan`: Making the best plan, and comparing it with the plans on other terms.
- `wu_sched._planner.planning.keep_promises`: Keeping the promises of the previous plan.
- `wu_sched._planner.planning.late_job_dates`: The dates of late jobs: how soon can one be finished, if all that is promised stays on time?
- `wu_sched._planner.planning.promise_price`: The price of a promise: what it costs to have a late job on time after all.
- `wu_sched._planner.planning.search`: The search for the best set of on-time jobs, and what is proved of it.
- `wu_sched._planner.planning.why_late`: Why a job is late, or why the required jobs do not fit.
- `wu_sched._planner.reading.cells`: Cells.
- `wu_sched._planner.reading.choosing.columns`: Choosing the columns.
- `wu_sched._planner.reading.choosing.furniture`: Rows that are not jobs.
- `wu_sched._planner.reading.choosing.rows`: Choosing the rows.
- `wu_sched._planner.reading.companions.breaks`: Breaks and holidays.
- `wu_sched._planner.reading.companions.done`: Work that is done.
- `wu_sched._planner.reading.companions.hours`: Working hours.
- `wu_sched._planner.reading.companions.overtime`: Overtime.
- `wu_sched._planner.reading.companions.schedules`: Schedules.
- `wu_sched._planner.reading.companions.setting`: The jobs and their calendar.
- `wu_sched._planner.reading.doubts.advice`: Trying the advice.
- `wu_sched._planner.reading.doubts.columns`: Doubts about the columns.
- `wu_sched._planner.reading.doubts.shapes`: What the values give away.
- `wu_sched._planner.reading.doubts.values`: Doubts about the values.
- `wu_sched._planner.reading.fields.arithmetic`: Arithmetic with units.
- `wu_sched._planner.reading.fields.axis`: One axis of time.
- `wu_sched._planner.reading.fields.table`: The table.
- `wu_sched._planner.reading.fields.values`: The values of each field.
- `wu_sched._planner.reading.formats.json_tables`: JSON.
- `wu_sched._planner.reading.formats.objects`: Tables in Python.
- `wu_sched._planner.reading.formats.sources`: From a path to text.
- `wu_sched._planner.reading.formats.table_finder`: Finding the table in a file.
- `wu_sched._planner.reading.formats.text_tables`: Tables in text.
- `wu_sched._planner.reading.formats.workbook_cells`: The cells of a workbook.
- `wu_sched._planner.reading.formats.workbooks`: Workbooks.
- `wu_sched._planner.reading.jobs`: Reading jobs.
- `wu_sched._planner.reading.notation.dates`: Dates.
- `wu_sched._planner.reading.notation.durations`: Units and durations.
- `wu_sched._planner.reading.notation.formulas`: Formulas.
- `wu_sched._planner.reading.notation.headers`: What a header says.
- `wu_sched._planner.reading.notation.numbers`: Numbers, and the evidence in the table.
- `wu_sched._planner.reading.notation.values`: Typed values.
- `wu_sched._planner.reading.request`: What is asked for.
- `wu_sched._planner.wording.reading`: What the reader tells.
- `wu_sched._planner.wording.sentences`: From notes to sentences.
- `wu_sched._planner.writing.json_output`: A plan as JSON, and the JSON that the commands print.
- `wu_sched._planner.writing.workbook.orders`: The sheet Orders, which can be read again as a list of jobs.
- `wu_sched._planner.writing.workbook.run_list`: The sheet Schedule: the run list, with a row for each piece of work in time order.
- `wu_sched._solver.generate`: Random instances.
- `wu_sched._solver.select`: `select`, the solver as a subroutine."""

# AUTOGENERATED! DO NOT EDIT! File to edit: ../nbs/api.ipynb.

# %% auto #0
__all__ = ['InputError', 'Job', 'Piece', 'Solution', 'check', 'generate', 'lawler_tables', 'read_jobs', 'read_solution', 'select',
           'solve']

# %% ../nbs/api.ipynb #bb391154
from importlib import import_module
from typing import TYPE_CHECKING, Any

from wu_sched._common.loading import LOADING as _LOADING
from wu_sched._jobs import InputError, Job, Piece

_MODULES = {
    "Solution": "_planner.api.solution",
    "check": "_planner.api.check",
    "explore": "_book.widgets.explore",
    "generate": "_solver.generate",
    "grade": "_book.exercises.grading",
    "homework": "_book.exercises.homework",
    "lawler": "lawler",
    "lawler_tables": "_book.tables",
    "plot": "plot",
    "read_jobs": "_planner.api.read_jobs",
    "read_solution": "_planner.api.read_solution",
    "select": "_solver.select",
    "show": "_book.widgets.sliders",
    "slider": "_book.widgets.sliders",
    "solve": "_planner.api.solve",
    "stepper": "_book.widgets.stepper",
}

if TYPE_CHECKING:
    from wu_sched import lawler as lawler
    from wu_sched import plot as plot
    from wu_sched._book.exercises.grading import grade as grade
    from wu_sched._book.exercises.homework import homework as homework
    from wu_sched._book.tables import lawler_tables
    from wu_sched._book.widgets.explore import explore as explore
    from wu_sched._book.widgets.sliders import show as show
    from wu_sched._book.widgets.sliders import slider as slider
    from wu_sched._book.widgets.stepper import stepper as stepper
    from wu_sched._planner.api.check import check
    from wu_sched._planner.api.read_jobs import read_jobs
    from wu_sched._planner.api.read_solution import read_solution
    from wu_sched._planner.api.solution import Solution
    from wu_sched._planner.api.solve import solve
    from wu_sched._solver.generate import generate
    from wu_sched._solver.select import select

    __version__: str


def __getattr__(name: str) -> Any:
    """Load a name on first use, so that `Job` and `lawler` need only the standard library."""
    if name == "__version__":
        return import_module("importlib.metadata").version("wu_sched")
    if name not in _MODULES:
        raise AttributeError(f"module 'wu_sched' has no attribute {name!r}")
    with _LOADING:
        module = import_module(f"wu_sched.{_MODULES[name]}")
    return globals().setdefault(name, module if name == _MODULES[name] else getattr(module, name))


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULES})

# %% ../nbs/api.ipynb #6804fc9c
_all_ = [
    "InputError",
    "Job",
    "Piece",
    "Solution",
    "check",
    "generate",
    "lawler_tables",
    "read_jobs",
    "read_solution",
    "select",
    "solve",
]
