"""Jobs at the front door.

Every public function that takes jobs takes them in any form, with the same options. This page
decides whether the reader is needed, and loads it only then.
"""

import dataclasses
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from functools import wraps
from operator import eq
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast, overload

from wu_sched._common.notes import acceptance, distinct, note
from wu_sched._common.text import counted, flagged, shown
from wu_sched._jobs import InputError, Job
from wu_sched._planner.api.plain_jobs import plain_jobs
from wu_sched._planner.api.settings import load_settings
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.source import NO_SOURCE, Options, Source
from wu_sched._planner.paths import is_file
from wu_sched._planner.wording.sentences import TEMPLATES, refuse_warnings, sentences

if TYPE_CHECKING:
    from wu_sched._planner.reading.fields.result import Reading

# `solve`, `check` and `read_jobs` take the options for reading as keywords. Their signatures get
# them from that one list, so `help`, Jupyter and the reference show them as ordinary arguments.
# Only a cover around such a function can tell an argument that was given from its default, so that
# is also where a file of settings fills in the rest.
Function = TypeVar("Function", bound=Callable[..., Any])
DEFAULTS = {field.name: field.default for field in dataclasses.fields(Options)}
FOR_FILES = frozenset(DEFAULTS) - {"now"}
ONLY_FOR_FILES = frozenset({"encoding", "sheet"})


def with_options(function: Function) -> Function:
    """Show the options in a function's signature, and fill its arguments from its `settings`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    more = [p for p in inspect.signature(Options).parameters.values() if p.name in FOR_FILES]
    signature = signature.replace(parameters=own + more)

    @wraps(function)
    def call(*values: Any, **given: Any) -> Any:
        if given.get("settings") is not None:
            jobs = values[0] if values else given.get(own[0].name)
            given = with_settings(jobs, given, signature.parameters.keys())
        return function(*values, **given)

    call.__signature__ = signature  # type: ignore[attr-defined]
    return cast(Function, call)


def given_to(function: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that say something. An unknown one is Python's usual error."""
    for name in options.keys() - FOR_FILES:
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
    return {k: v for k, v in options.items() if v is not None and v is not DEFAULTS[k]}


# Users get the jobs in a cover, which shows only what we promise to keep.
SHOWN = 5


class Read(NamedTuple):
    """Jobs and their source. If the reader made them, its table is kept for further reading."""

    jobs: Jobs
    source: Source = NO_SOURCE
    table: "Reading | None" = None

    def for_reader(self) -> "Reading":
        """These jobs as the reader wants them, to read what goes with them."""
        from wu_sched._planner.reading.fields.result import Reading

        table = self.table or Reading(self.jobs, learnt=Options(unit=self.source.unit))
        return table._replace(jobs=self.jobs, source=self.source)


class JobTable(Sequence[Job]):
    """A read-only sequence of jobs. `notes` and `warnings` say in sentences how they were read."""

    def __init__(self, read: Read) -> None:
        self._read = read

    @property
    def notes(self) -> tuple[str, ...]:
        """What was used, assumed and ignored."""
        return sentences(distinct(self._read.source.notes, warnings=False))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may have been misread, and how to settle it."""
        return sentences(distinct(self._read.source.notes, warnings=True))

    @property
    def rows(self) -> tuple[int, ...]:
        """Each job's line or row in its file, from 1; or its place, from 0, in JSON and Python."""
        return self._read.jobs.rows

    def __deepcopy__(self, _: Any) -> "JobTable":
        return self  # it is frozen, and NumPy before 2.2.5 crashes on a deep copy of text columns

    def __len__(self) -> int:
        return len(self._read.jobs)

    def __iter__(self) -> Iterator[Job]:
        return iter(self._read.jobs)

    @overload
    def __getitem__(self, index: int) -> Job: ...
    @overload
    def __getitem__(self, index: slice) -> list[Job]: ...
    def __getitem__(self, index: int | slice) -> Any:
        return self._read.jobs[index]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, JobTable | list | tuple):
            return NotImplemented
        return len(self) == len(other) and all(map(eq, self, other))

    def __add__(self, other: Sequence[Job]) -> list[Job]:
        return [*self, *other]

    def __repr__(self) -> str:
        count, file = counted(len(self), "job"), self._read.jobs.origin.source
        jobs = [f"  {job}" for job in self[:SHOWN]]
        if len(self) > SHOWN:
            jobs.append("  ...")
        headline = f"{count} from {file}" if file else count
        return "\n".join([headline, *flagged(self.warnings), *jobs, *self.notes])


def with_settings(jobs: Any, given: dict[str, Any], names: Set[str]) -> dict[str, Any]:
    """The arguments `given`, and those of the `names` that their file of settings adds."""
    settings = load_settings(given["settings"])
    if isinstance(jobs, JobTable):
        if any(one.kind == "settings" for one in jobs._read.source.notes):
            names = names - FOR_FILES  # they have had their effect
    elif not is_file(jobs):
        names = names - ONLY_FOR_FILES
    said = {name: value for name, value in given.items() if value is not None}
    arguments = settings.under(said)
    return {k: v for k, v in arguments.items() if k in names or k in said} | {"settings": settings}


def accepting(read: Read, names: Any) -> Read:
    """The jobs with a note on the warnings that the option `accept` lets pass."""
    if not names:
        return read
    given = [
        acceptance(str(name)) for name in (names if isinstance(names, list | tuple) else [names])
    ]
    known = set(map(acceptance, TEMPLATES))
    for unknown in (way.values[0] for way in given if way not in known):
        raise InputError(f"accept (--accept): no warning has the name {shown(unknown)}.")
    told = note("accepted", *given, topic=str(given), names=[way.values[0] for way in given])
    return read._replace(source=read.source._replace(notes=(*read.source.notes, told)))


def by_reader(source: Any, options: Options) -> Read:
    """The jobs in Python objects, or in a file."""
    from wu_sched._planner.reading.jobs import read_table

    table = read_table(source, options)
    return accepting(Read(table.jobs, table.source, table), options.accept)


def as_read(jobs: Any, now: Any = None, **options: Any) -> Read:
    """Jobs in a file, or in any form that Python holds them, checked."""
    if isinstance(jobs, JobTable):
        read = accepting(jobs._read, options.pop("accept", None))
        given = read.table.given if read.table else Options()
        if unheard := [name for name in options if getattr(given, name) != options[name]]:
            raise InputError(f"These jobs are read already: give {unheard[0]} to read_jobs.")
        return read
    if not options and (plain := plain_jobs(jobs)):
        return Read(plain)
    return by_reader(jobs, Options(now=now, **options))


@with_options
def read_jobs(
    source: Any, *, settings: Any = None, strict: bool = False, **options: Any
) -> JobTable:
    """Read jobs from a CSV, TSV, space-separated or JSON file, or from a workbook.

    An option is needed only where the file is ambiguous, and then an error or a warning names it.
    `set`, `where` and `fill` take one text, a list of them, or a dict.

    Args:
        source: A path, "-" for standard input, an open file, or a table such as a data frame.
        columns: The order of the columns, as in "p,r,d,w", or their headers, as in
            "weight=Margin". A list or a dict does the same.
        set: A formula for a field, as in "processing=[Pieces] * [Min per piece]".
        where: Which rows to keep, as in "Machine=M1".
        ignore: Columns that are neither read nor warned of.
        fill: What an empty cell means, as in "due=never", "release=now" or "weight=0".
        skip_incomplete: Leave out the rows that lack a value.
        skip_invalid: Leave out those too in which a cell cannot be read.
        accept: Warnings that need no change, by the names that they give, such as "unfit".
        day_first: Whether 03/04/2026 is in April (True) or in March (False).
        date_format: A format of `strptime` for times that look like numbers, such as "%H%M".
        decimal: The decimal mark, "." or ",".
        unit: The unit of plain numbers in time columns whose header names none, such as "h".
        day_length: How long a day of work is, such as "8h".
        midnight: Whether a due time of 00:00 is the "start" or the "end" of its day.
        start: The release of all jobs, if there is no release column.
        timezone: The zone of the clock times, such as "Europe/Berlin".
        encoding: The encoding of a text file, such as "cp1250".
        sheet: The name of a workbook's sheet, or the key of a list in JSON.
        settings: A TOML file that holds any of these options. Those that are given here win.
        strict: Raise `InputError` in place of a warning.

    Returns:
        A read-only sequence of `Job`. Its `notes` say what was used, assumed and ignored, its
        `warnings` what may have been misread, and its `rows` where each job stands in the file.
    """
    read = by_reader(source, Options(**given_to("read_jobs", options)))
    if settings is not None:
        read = read._replace(source=read.source._replace(notes=(*read.source.notes, settings.note)))
    if strict:
        refuse_warnings(read.source.notes)
    return JobTable(read)
