"""`read_jobs`, and the jobs in any form that a public function is given.

The reader is loaded only if the jobs need it.
"""

from collections.abc import Iterator, Sequence
from operator import eq
from os import fspath
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from wu_sched._common.notes import Note, acceptance, distinct, note, option
from wu_sched._common.spelling import called
from wu_sched._common.text import counted, flagged, shown
from wu_sched._jobs import InputError, Job
from wu_sched._planner.api.arguments import takes
from wu_sched._planner.api.plain_jobs import plain_jobs
from wu_sched._planner.model.jobs import Jobs
from wu_sched._planner.model.source import NO_SOURCE, Source
from wu_sched._planner.options import DEFAULTS, HowToRead, Options, ReadOptions, names_in
from wu_sched._planner.paths import is_file
from wu_sched._planner.wording.sentences import TEMPLATES, ask, sentences

if TYPE_CHECKING:
    from wu_sched._planner.reading.fields.result import Reading

FOR_THE_READER = names_in(HowToRead)
SHOWN = 5  # jobs, when a table of them is printed


class Read(NamedTuple):
    """Jobs and their source. If the reader made them, its table is kept for further reading."""

    jobs: Jobs
    source: Source = NO_SOURCE
    table: "Reading | None" = None

    def for_reader(self) -> "Reading":
        """These jobs as a `Reading`, in whose units their calendar or schedule is read."""
        from wu_sched._planner.reading.fields.result import Reading

        table = self.table or Reading(self.jobs, learnt=Options(unit=self.source.unit))
        return table._replace(jobs=self.jobs, source=self.source)

    def is_strict(self, options: Options) -> bool:
        """Whether to stop at a question. What was said when the jobs were read stays said."""
        earlier = self.table.given.strict if self.table else None
        return (earlier if options.strict is None else options.strict) is not False

    def noting(self, *notes: Note) -> "Read":
        """The same with more notes."""
        return self._replace(source=self.source._replace(notes=self.source.notes + notes))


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
        """The open questions: what may have been misread, and how to settle it."""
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
        return "\n".join([headline, *flagged(self.warnings, "Question"), *jobs, *self.notes])


def keys_for(jobs: Any, names: set[str]) -> set[str]:
    """Which of these keys of a settings file apply to the jobs. Reading is never done twice."""
    if not isinstance(jobs, JobTable):
        return names if is_file(jobs) else names - {"encoding", "sheet"}
    have_had_effect = any(one.kind == "settings" for one in jobs._read.source.notes)
    return names - set(FOR_THE_READER) if have_had_effect else names


def settings_used(options: Options) -> tuple[Note, ...]:
    """A note that names the file of settings, if there is one."""
    return () if options.settings is None else (note("settings", file=fspath(options.settings)),)


def accepting(read: Read, names: Any) -> Read:
    """The jobs with a note on the questions that the option `accept` answers."""
    if not names:
        return read
    given = []
    for name in names if isinstance(names, list | tuple) else [names]:
        kind, sign, _ = str(name).partition("=")
        if kind.replace("-", " ") not in TEMPLATES:
            raise InputError(f"{called('accept')}: no question has the name {shown(kind)}.")
        given.append(option("accept", name) if sign else acceptance(kind))
    names = [way.values[0] for way in given]
    return read.noting(note("accepted", *given, topic=str(given), names=names))


def _for_the_reader(options: Options) -> dict[str, Any]:
    """The options about reading that the user has given."""
    said, unsaid = vars(options), vars(DEFAULTS)
    return {name: said[name] for name in FOR_THE_READER if said[name] is not unsaid[name]}


def by_reader(source: Any, options: Options) -> Read:
    """The jobs in a file or in Python objects, with no short cut for plain ones."""
    from wu_sched._planner.reading.jobs import read_table

    # The table keeps its options, and must not keep an earlier plan or an open file with them.
    table = read_table(
        source, Options(now=options.now, strict=options.strict, **_for_the_reader(options))
    )
    return accepting(Read(table.jobs, table.source, table), options.accept)


def as_read(jobs: Any, options: Options = DEFAULTS) -> Read:
    """Jobs in a file, or in any form that Python holds them, checked."""
    said = _for_the_reader(options)
    if isinstance(jobs, JobTable):
        read = accepting(jobs._read, said.pop("accept", None))
        given = read.table.given if read.table else DEFAULTS
        if unheard := [name for name in said if getattr(given, name) != said[name]]:
            raise InputError(f"These jobs are read already: give {unheard[0]} to read_jobs.")
        return read
    if not said and (plain := plain_jobs(jobs)):
        return Read(plain)
    return by_reader(jobs, options)


@takes(ReadOptions, keys_for)
def read_jobs(source: Any, options: Options) -> JobTable:
    """Read jobs from a CSV, TSV, space-separated or JSON file, or from a workbook.

    An option is needed only where the file is ambiguous, and then an error or a question names it.
    `columns`, `set`, `where` and `fill` also take a dict.

    Args:
        source: A path, "-" for standard input, an open file, or a table such as a data frame.
        (options)

    Returns:
        A read-only sequence of `Job`. Its `notes` say what was used, assumed and ignored, its
        `warnings` are the open questions, at which `solve` would stop, and its `rows` say where
        each job stands in the file.
    """
    read = by_reader(source, options).noting(*settings_used(options))
    if options.strict:
        ask(read.source.notes)
    return JobTable(read)
