"""The command `wu-sched`.

Its subcommands are thin layers over the Python functions. What they add is manners: one message
for any error, an exit code that a script can use, and the best schedule so far after Ctrl-C.
"""

import atexit
import gc
import io
import os
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from wu_sched._common.ctrl_c import ctrl_c_held_from_writes
from wu_sched._common.spelling import as_flags
from wu_sched._common.text import flagged, printable
from wu_sched._jobs import InputError
from wu_sched._planner.api.check import verdict_on
from wu_sched._planner.api.problem import full_problem
from wu_sched._planner.api.read_jobs import Read, by_reader
from wu_sched._planner.api.settings_file import laid_over, load_settings, settings_text
from wu_sched._planner.api.solution import DEFAULT_SECONDS, Solution, explained, plan_of, worked_out
from wu_sched._planner.api.solve import best_solution, given_limits
from wu_sched._planner.options import ABOUT, SECTIONS, CheckOptions, Options, checked, names_in
from wu_sched._planner.paths import resolve
from wu_sched._planner.planning.questions import warnings_of
from wu_sched._planner.reading.breaks_and_overtime import read_breaks
from wu_sched._planner.wording.sentences import ask
from wu_sched._planner.writing.json_output import (
    explanation_document,
    json_text,
    plan_document,
    reading_document,
)
from wu_sched._planner.writing.price_table import explanation
from wu_sched._planner.writing.saving import SUFFIXES, atomic_write, destination
from wu_sched._planner.writing.summary import as_text, reading_lines
from wu_sched._solver.compiling import jit_is_off

INVALID, FAILED, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def _stop(code: int, message: str = "") -> SystemExit:
    if message:
        click.echo("\n- ".join(map(printable, message.split("\n- "))), err=True)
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
    """End in one line and an exit code. If our reader goes away, as `head` does, say nothing."""
    try:
        with as_flags():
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


def _flag(name: str) -> click.Option:
    about, flag = ABOUT[name], name.replace("_", "-")
    if about.is_flag:
        both = f"--{flag}/--{about.opposite or f'no-{flag}'}"
        return click.Option([both], default=None, help=about.help)
    return click.Option(
        [f"--{flag}"],
        type=click.Choice(about.choices) if about.choices else about.number,
        metavar=about.value or None,
        nargs=about.arity,
        multiple=about.repeats,
        help=about.help + " Repeatable." * about.repeats,
    )


def _save_settings(path: Path, options: dict[str, Any]) -> None:
    text, left_out = settings_text(options, path.parent)
    with atomic_write(path) as file:
        file.write(text.encode(errors="backslashreplace"))
    daily = f" Left out, as they change: {', '.join(left_out)}." if left_out else ""
    click.echo(printable(f"Saved the settings in {path.name}.{daily}"), err=True)


class Subcommand(click.Command):
    """A subcommand that takes the options with these `names`, and gets them as one `Options`."""

    def __init__(self, names: list[str], **arguments: Any) -> None:
        super().__init__(**arguments)
        self.names, self.flags = names, {name: _flag(name) for name in names}
        self.flags["save_settings"] = click.Option(
            ["--save-settings"], metavar="FILE", help="Write such a file with this run's options."
        )
        self.params += self.flags.values()

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for section in SECTIONS:
            names = names_in(section)
            if "settings" in names:
                names.insert(names.index("settings") + 1, "save_settings")
            flags = [self.flags[name].get_help_record(ctx) for name in names if name in self.flags]
            if flags:
                with formatter.section(section.__doc__ or ""):
                    formatter.write_dl(list(filter(None, flags)))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Refuse a second value of an option that has only one. click would drop the first."""
        given = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        for flag in self.flags.values():
            if given[flag] > 1 and not flag.multiple:
                names = " or ".join([*flag.opts, *flag.secondary_opts])
                raise _stop(FAILED, f"Error: {names} is given {given[flag]} times. Give it once.")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        """Lay the flags over one file of settings, and save them in another after a success."""
        values = {name: ctx.params.pop(name) for name in self.flags}
        given: dict[str, Any] = {
            k: list(v) if type(v) is tuple else v for k, v in values.items() if v not in (None, ())
        }
        settings, target = given.pop("settings", None), given.pop("save_settings", None)
        if len({text for text in given.get("columns", ()) if "=" not in text and "," in text}) > 1:
            click.echo("Of the orders that --columns gives, only the last is used.", err=True)
        with _one_message():
            said = laid_over(given, {} if settings is None else load_settings(settings))
            if target is not None:
                target = destination(
                    target, [".toml"], [] if settings is None else [resolve(settings)]
                )
            known = {name: value for name, value in said.items() if name in self.names}
            ctx.params["options"] = checked(known | {"settings": settings})
            super().invoke(ctx)
            if target:
                _save_settings(target, said)


def _files(options: Options, *paths: str) -> list[str]:
    """The command's own files, and those that its options may name."""
    named = *paths, options.previous, *(options.breaks or ()), *(options.overtime or ())
    files = [path for path in named if path]
    if files.count("-") > 1:
        raise InputError("Only one file can come from standard input.")
    if "-" in files and sys.stdin is None:
        raise InputError("Standard input is closed.")
    return files


def _read_span(span: Sequence[str], picture: Path | None, read: Read) -> tuple[Any, Any]:
    if picture is None:
        raise InputError("--span chooses a part of the picture, so it needs --plot.")
    try:
        return read_breaks([tuple(span)], read.for_reader())[0][0]
    except InputError as error:
        raise InputError(f"--span is read like a break: {error}") from None


def _with_prices(solution: Solution, progress: bool) -> bool:
    """Work out the offers, and say whether that was done before any Ctrl-C."""
    try:
        if progress and solution.late and solution.status != "optimal":
            click.echo("Working out the prices of the late jobs.", err=True)
        explained(solution)
    except KeyboardInterrupt:
        return False
    return True


def _report(solution: Solution, json: bool, explain: bool, in_full: bool) -> None:
    """Print the result."""
    plan = plan_of(solution)
    if json:
        with ctrl_c_held_from_writes():  # half a JSON document is of no use to anyone
            more = explanation_document(plan, *explained(solution)) if explain else {}
            _print(json_text(plan_document(plan) | more), end="")
        return
    _print(as_text(plan, in_full))
    if explain and solution.late:
        _print(explanation(plan, *explained(solution)))


FOR_A_PROOF = (
    f"The search stopped after {DEFAULT_SECONDS:g} s. For a proof that the plan is optimal, give "
    "--time-limit inf; Ctrl-C then stops with the best plan so far."
)
PICTURES = ".png", ".svg", ".pdf"
NO_FONT = (
    "No installed font that was tried has all the letters of the names, so the picture shows "
    "boxes. Add a font for that script to font.family in matplotlib's file matplotlibrc."
)


def _draw(solution: Solution, path: Path, **view: Any) -> None:
    import matplotlib

    matplotlib.use("agg")
    with warnings.catch_warnings(record=True) as caught:
        figure: Any = solution.plot(**view).get_figure(root=True)
        with atomic_write(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)
    texts = (str(one.message) for one in caught)  # matplotlib warns of each letter that it lacks
    for line in flagged(sorted({NO_FONT if "missing from font" in t else t for t in texts})):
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


@commands.command("solve", cls=Subcommand, names=names_in(Options))
@click.argument("jobs")
def solve_command(jobs: str, options: Options) -> None:
    """Find the best schedule for the file JOBS, or - for standard input.

    JOBS is a CSV file, a workbook or JSON, with a row for each job and these columns. Usual
    headers such as Hours, Deadline or Value are understood too, and times may be numbers or dates.

    \b
      processing  how much work the job is
      due         when it must be finished
      release     when it can start (optional)
      weight      what it is worth to be on time (optional; 1 for all)
      name        (optional)

    \b
    Example:
      wu-sched solve orders.csv --explain --out plan.xlsx
    """
    if has_default_limit := options.time_limit is None:
        options = replace(options, time_limit=DEFAULT_SECONDS)
    limits, files = given_limits(options).from_now(), _files(options, jobs)
    inputs = [0 if file == "-" else resolve(file) for file in files]  # standard input may be a file
    tables = [destination(path, SUFFIXES, inputs) for path in options.out]
    picture = None if options.plot is None else destination(options.plot, PICTURES, inputs)
    read = by_reader(jobs, options)
    window = options.span and _read_span(options.span, picture, read)
    if options.progress is None:
        options = replace(options, progress=os.isatty(2))
    solution = worked_out(best_solution(read, options, limits))
    # The prices come first, since they may improve the plan. Files are written next, so a closed
    # pipe cannot cost the user the plan. Nor can a file that fails, or Ctrl-C: the whole schedule
    # is then printed.
    explain = options.explain and _with_prices(solution, bool(options.progress))
    is_cut_short = solution.status == "interrupted" or explain != options.explain
    code = INTERRUPTED if is_cut_short else 0
    try:
        outputs = [
            partial(solution.save, path, explain=explain and path.suffix.lower() == ".xlsx")
            for path in tables
        ]
        if picture:
            outputs.append(partial(_draw, solution, picture, span=window, shrink=options.shrink))
        failures = _write_each(outputs)
    except KeyboardInterrupt:
        failures, explain, code = ["Interrupted."], False, INTERRUPTED
    try:
        _report(solution, options.json, explain, in_full=bool(failures))
        if has_default_limit and solution.status == "time_limit":
            click.echo(FOR_A_PROOF, err=True)
    finally:
        for failure in failures:
            click.echo(printable(failure), err=True)
    if code or failures:
        raise _stop(code or FAILED)


FOR_READ = [name for name in (*names_in(CheckOptions), "json") if name != "run_late"]


@commands.command("read", cls=Subcommand, names=FOR_READ)
@click.argument("jobs")
def read_command(jobs: str, options: Options) -> None:
    """Show the file JOBS as it is read, with its questions, and do not solve."""
    _files(options, jobs)
    ticked = full_problem(by_reader(jobs, options), options)
    doubts = warnings_of(ticked)
    if options.json:
        with ctrl_c_held_from_writes():
            _print(json_text(reading_document(ticked.problem, doubts)), end="")
    else:
        _print(reading_lines(ticked, doubts))
    if options.strict:  # only now, since the jobs are where a question is looked into
        ask(doubts)


@commands.command("check", cls=Subcommand, names=names_in(CheckOptions))
@click.argument("jobs")
@click.argument("schedule")
def check_command(jobs: str, schedule: str, options: Options) -> None:
    """Verify the file SCHEDULE, ours or another tool's, against the file JOBS."""
    _files(options, jobs, schedule)
    verdict = verdict_on(jobs, schedule, options)
    _print([str(verdict)])
    if not verdict:
        raise _stop(INVALID)


@commands.command("compile")
@_one_message()
def compile_command() -> None:
    """Compile the engine now, so that no later run has to."""
    from wu_sched._solver.nonpreemptive.driver import KERNEL_SETS

    if jit_is_off():
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled.")
    if not all(one.load() or one.compile_here() for one in KERNEL_SETS):
        raise InputError("The engine is not stored, so later runs must compile it again.")
    _print(["The engine is compiled."])


def main() -> None:
    """The `wu-sched` program."""
    # Loading the machine code creates a great many objects that live until the end. To collect
    # garbage among them again and again, and on the way out, would be a third of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    commands(prog_name="wu-sched")
