"""The command line.

`wu-sched solve`, `check` and `read` are thin layers over the conductor, `check` and the reader.
What they add is manners: one message for any error, an exit code that a script can use, and the
best schedule so far after Ctrl-C. The manual describes their use.
"""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from wu_sched._common.ctrl_c import ctrl_c_held_from_writes
from wu_sched._common.kinds import AS_WORD
from wu_sched._common.text import flagged, printable
from wu_sched._jobs import InputError
from wu_sched._planner.api.check import check
from wu_sched._planner.api.job_table import JobTable, Read, by_reader
from wu_sched._planner.api.settings import KEYS, LISTS, Settings, load_settings, settings_text
from wu_sched._planner.api.solution import Solution, explained, plan_of, worked_out
from wu_sched._planner.api.solve import conduct, pose
from wu_sched._planner.model.problem import Terms
from wu_sched._planner.model.source import Options
from wu_sched._planner.paths import resolve
from wu_sched._planner.planning.doubts import warnings_of
from wu_sched._planner.reading.breaks_and_overtime import read_breaks
from wu_sched._planner.wording.sentences import refuse_warnings
from wu_sched._planner.writing.document import document, json_text
from wu_sched._planner.writing.files import SUFFIXES, destination, whole_file
from wu_sched._planner.writing.report import (
    as_text,
    explanation,
    explanation_document,
    reading_document,
    reading_lines,
)
from wu_sched._solver.effort import Effort
from wu_sched._solver.loader import KITS, cached_engine, compile_here, jit_is_off
from wu_sched._solver.preemptive.methods import METHODS

# Whatever goes wrong with the input or the disk ends in one line on standard error. When the reader
# of our output goes away, as `head` does, there is nothing to report. Half a JSON document is of no
# use to anyone, so Ctrl-C waits for the end of one that is begun.
INVALID, FAILED, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def _stop(code: int, message: str = "") -> SystemExit:
    if message:
        click.echo(printable(message), err=True)
    return SystemExit(code)


def _message(error: InputError | OSError | MemoryError) -> str:
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"Error: {place}{error.strerror or error}."
    if isinstance(error, MemoryError):
        return "Error: there is not enough memory for this input."
    return f"Error: {error}"


@contextmanager
def _one_message() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise _stop(PIPE_CLOSED) from None
    except (InputError, OSError, MemoryError) as error:
        raise _stop(FAILED, _message(error)) from None
    except KeyboardInterrupt:
        raise _stop(INTERRUPTED, "Interrupted.") from None


def _print(texts: Iterable[str], end: str = "\n") -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        for text in texts:
            print(text, end=end)
        print(end="", flush=True)
    except OSError:
        # Python would try the unwritten rest again as it exits, and complain a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


# Three commands read jobs, so they share those options. The ones that say how to read a value also
# apply to the breaks and the schedule.
_SHARED = (
    click.option(
        "--columns",
        metavar="NAMES",
        multiple=True,
        help="Such as p,r,d,w or weight=Profit,due=Ship by.",
    ),
    click.option(
        "--set", metavar="FIELD=FORMULA", multiple=True, help="Such as 'due=[Arrival] + 3 days'."
    ),
    click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Keep only these rows."),
    click.option("--ignore", metavar="COLUMN", multiple=True, help="Neither read nor warn of it."),
    click.option(
        "--skip-incomplete/--no-skip-incomplete", help="Leave out rows that lack a value."
    ),
    click.option(
        "--skip-invalid/--no-skip-invalid", help="Leave out rows with an unreadable cell, too."
    ),
    click.option("--accept", metavar="NAME", multiple=True, help="Accept the warning so named."),
    click.option(
        "--fill",
        metavar="FIELD=VALUE",
        multiple=True,
        help="Such as due=never or release=now.",
    ),
    click.option("--date-format", metavar="FORMAT", help="For times like numbers, such as %H%M."),
    click.option("--day-first/--month-first", default=None, help="How to read 03/04/2026."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--unit", metavar="UNIT", help="The unit of plain numbers in times, such as h."),
    click.option("--day-length", metavar="TIME", help="How long a day of work is, such as 8h."),
    click.option(
        "--midnight",
        type=click.Choice(["start", "end"]),
        help="Which end of its day a due time of 00:00 is.",
    ),
    click.option("--start", metavar="TIME", help="The release of all jobs, if they have none."),
    click.option(
        "--timezone", metavar="ZONE", help="The zone of the clock, such as Europe/Berlin."
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of the jobs, such as cp1251."),
    click.option("--sheet", metavar="NAME", help="The sheet or JSON key that holds the jobs."),
    click.option("--breaks", metavar="FILE", help="Starts and ends of breaks, or holidays."),
    click.option("--working-hours", metavar="HOURS", help="Such as 'Mon-Fri 08:00-17:00'."),
    click.option(
        "--overtime", metavar="TIME", multiple=True, help="Such as '2026-05-11 4h', or a file."
    ),
    click.option("--now", metavar="TIME", help="Plan from then on, for the work not yet done."),
    click.option(
        "--interruptible",
        type=click.Choice(AS_WORD),
        help="Whether jobs may be interrupted: freely, only by breaks, or not at all.",
    ),
    click.option("--strict/--no-strict", help="Make every warning an error."),
    click.option("--settings", metavar="FILE", help="A TOML file of options. Flags win over it."),
    click.option("--save-settings", metavar="FILE", help="Write one with this run's options."),
)


def _save_settings(path: Path, options: dict[str, Any]) -> None:
    text, left_out = settings_text(options, path.parent)
    with whole_file(path) as file:
        file.write(text.encode(errors="backslashreplace"))
    daily = f" Left out, as they change: {', '.join(left_out)}." if left_out else ""
    click.echo(printable(f"Saved the settings in {path.name}.{daily}"), err=True)


def _with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Fill in a command's options from one file, and save them in another if it succeeds."""

    @wraps(command)
    @_one_message()
    def run(settings: str | None, save_settings: str | None, **options: Any) -> None:
        source = click.get_current_context().get_parameter_source
        given = {
            name: list(value) if type(value) is tuple else value
            for name, value in options.items()
            if name in KEYS and source(name) is ParameterSource.COMMANDLINE
        }
        known = Settings("", {}) if settings is None else load_settings(settings)
        said = known.under(given)
        inputs = [] if settings is None else [resolve(settings)]
        target = None if save_settings is None else destination(save_settings, [".toml"], inputs)
        options |= {name: () if name in LISTS else None for name in given}  # if it is taken back
        options |= {name: said[name] for name in options.keys() & said.keys()}
        command(**options, settings=None if settings is None else known.note)
        if target:
            _save_settings(target, said)

    return run


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    command = _with_settings(command)
    for option in reversed(_SHARED):
        command = option(command)
    return command


def _files(*paths: str | None, **options: Any) -> list[str]:
    """The command's own files, and those that its options may name."""
    files = [path for path in (*paths, options["breaks"], *(options["overtime"] or ())) if path]
    if files.count("-") > 1:
        raise InputError("Only one file can come from standard input.")
    if "-" in files and sys.stdin is None:
        raise InputError("Standard input is closed.")
    return files


def _read(path: str, options: dict[str, Any]) -> tuple[Read, Terms]:
    """The jobs, and the terms among the options. Every other option is for the reader."""
    options = {name: None if value == () else value for name, value in options.items()}
    terms = Terms(**{name: options.pop(name) for name in Terms._fields if name in options})
    return by_reader(path, Options(now=terms.now, **options)), terms


# Files are written before anything is printed, so a closed pipe cannot cost the user the plan. Nor
# can a file that fails: the others are still written, and the whole schedule is printed. Ctrl-C
# must not cost the plan either. It stops only the step at hand, and the plan is still printed.
# Prices may take a while, so a workbook is written first without them.
def _read_span(span: tuple[str, str], picture: Path | None, read: Read) -> tuple[Any, Any]:
    if picture is None:
        raise InputError("--span chooses a part of the picture, so it needs --plot.")
    try:
        return read_breaks([span], read.for_reader())[0][0]
    except InputError as error:
        raise InputError(f"--span is read like a break: {error}") from None


def _report(solution: Solution, json: bool, explain: bool, whole: bool) -> None:
    """Print the result. People see the summary while the prices are being worked out."""
    plan = plan_of(solution)
    if json:
        with ctrl_c_held_from_writes():
            more = explanation_document(*explained(solution)) if explain else {}
            _print(json_text(document(plan) | more), end="")
        return
    _print(as_text(plan, whole))
    if explain and solution.late:
        _print(explanation(plan, *explained(solution)))


def _draw(solution: Solution, path: Path, **view: Any) -> None:
    import matplotlib

    matplotlib.use("agg")
    with warnings.catch_warnings(record=True) as doubts:
        figure: Any = solution.plot(**view).get_figure(root=True)
        with whole_file(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)
    for line in flagged([str(doubt.message) for doubt in doubts]):
        click.echo(line, err=True)


def _write_each(outputs: Iterable[Callable[[], None]]) -> list[str]:
    """Try every output, and return what went wrong."""
    failures = []
    for write in outputs:
        try:
            write()
        except (InputError, OSError, MemoryError) as error:
            failures.append(_message(error))
    return failures


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="wu_sched", prog_name="wu-sched", message="%(prog)s %(version)s")
def commands() -> None:
    """Schedule jobs on one machine so that the weight of the late ones is least."""


@commands.command("solve")
@click.argument("jobs")
@click.option(
    "--out", metavar="FILE", multiple=True, help="Write .csv, .xlsx or .json. Repeatable."
)
@click.option("--plot", metavar="FILE", help="Draw the schedule as .png, .svg or .pdf.")
@click.option("--span", nargs=2, metavar="START END", help="Draw only this part of it.")
@click.option("--shrink/--no-shrink", default=None, help="Draw the time off as thin marks, or not.")
@click.option("--json/--no-json", help="Print JSON instead of the summary.")
@click.option("--explain/--no-explain", help="Give each late job's price, and its earliest date.")
@click.option("--promise", metavar="JOB", multiple=True, help="Have it on time, and say the cost.")
@click.option("--previous", metavar="FILE", help="The earlier plan, as .json, to stay close to.")
@click.option("--keep/--no-keep", default=None, help="Keep its promises, or accept broken ones.")
@click.option("--run-late/--no-run-late", help="Also schedule the late jobs, in the spare time.")
@click.option(
    "--resolution", metavar="STEP", help="Round times to a step, such as 0.5 or '15 min'."
)
@click.option("--method", type=click.Choice(METHODS), default="auto", help="How to search.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop with the best so far.")
@click.option("--memory-limit", metavar="SIZE", help="The same for memory, such as 2G.")
@click.option("--threads", type=int, metavar="N", help="How many cores to use.")
@click.option("--progress/--no-progress", default=None, help="The default is on at a terminal.")
@_shared_options
def solve_command(
    jobs: str,
    out: tuple[str, ...],
    plot: str | None,
    span: tuple[str, str] | None,
    shrink: bool | None,
    json: bool,
    explain: bool,
    promise: tuple[str, ...],
    method: str,
    time_limit: float | None,
    memory_limit: str | None,
    threads: int | None,
    progress: bool | None,
    strict: bool,
    **options: Any,
) -> None:
    """Find the best schedule for the file JOBS, or - for standard input."""
    effort = Effort(time_limit, memory_limit, threads)
    limits, files = effort.from_now(), _files(jobs, options["previous"], **options)
    inputs = [0 if file == "-" else resolve(file) for file in files]  # standard input may be a file
    tables = [destination(path, SUFFIXES, inputs) for path in out]
    picture = None if plot is None else destination(plot, (".png", ".svg", ".pdf"), inputs)
    read, terms = _read(jobs, options)
    window = span and _read_span(span, picture, read)
    progress = os.isatty(2) if progress is None else progress
    solution = conduct(
        read,
        terms,
        effort,
        limits,
        method=method,
        progress=progress,
        strict=strict,
        promises=promise,
    )
    solution = worked_out(solution)
    outputs = [partial(solution.save, path) for path in tables]
    if picture:
        outputs.append(partial(_draw, solution, picture, span=window, shrink=shrink))
    code = INTERRUPTED if solution.status == "interrupted" else 0
    try:
        failures = _write_each(outputs)
        if explain and solution.late and not failures:
            books = [path for path in tables if path.suffix.lower() == ".xlsx"]
            failures = _write_each(partial(solution.save, path, explain=True) for path in books)
        if explain and json:
            explained(solution)  # now, while Ctrl-C can still stop it
    except KeyboardInterrupt:
        failures, explain, code = ["Interrupted."], False, INTERRUPTED
    try:
        _report(solution, json, explain, whole=bool(failures))
    finally:
        for failure in failures:
            click.echo(printable(failure), err=True)
    if code or failures:
        raise _stop(code or FAILED)


# `read` prints the jobs as they were understood, and solves nothing. With `--strict` it still
# prints them, since that is where a warning is looked into.
@commands.command("read")
@click.argument("jobs")
@click.option("--json/--no-json", help="Print JSON instead of a table.")
@_shared_options
def read_command(jobs: str, json: bool, strict: bool, **options: Any) -> None:
    """Show the file JOBS as it is read, without solving."""
    _files(jobs, **options)
    ticked = pose(*_read(jobs, options))
    doubts = warnings_of(ticked)
    if json:
        with ctrl_c_held_from_writes():
            _print(json_text(reading_document(ticked.problem, doubts)), end="")
    else:
        _print(reading_lines(ticked, doubts))
    if strict:
        refuse_warnings(doubts)


@commands.command("check")
@click.argument("jobs")
@click.argument("schedule")
@click.option("--run-late/--no-run-late", help="Let jobs that are not marked late run late.")
@_shared_options
def check_command(jobs: str, schedule: str, strict: bool, **options: Any) -> None:
    """Verify the file SCHEDULE, ours or another tool's, against the file JOBS."""
    _files(jobs, schedule, **options)
    read, terms = _read(jobs, options)
    terms = terms._replace(settings=None)
    given = {name: value for name, value in terms._asdict().items() if value is not None}
    verdict = check(JobTable(read), schedule, strict=strict, **given)
    _print([str(verdict)])
    if not verdict:
        raise _stop(INVALID)


@commands.command("compile")
@_one_message()
def compile_command() -> None:
    """Compile the engine now, so that no later run has to."""
    if jit_is_off():
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled.")
    if not all(cached_engine(kit) is not kit.plain or compile_here(kit) for kit in KITS):
        raise InputError("The engine is not stored, so later runs must compile it again.")
    _print(["The engine is compiled."])


# Loading the compiled engine creates a great many objects that live until the end. Python's garbage
# collector would go through them again and again, and once more on the way out, which is a third of
# a short run. The process is ours, so we tell it not to.
def main() -> None:
    """The `wu-sched` program."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    commands(prog_name="wu-sched")
