"""From a path to cells. A format is known by the content, so standard input is read as well."""

import gzip
import io
import os
import re
import sys
import zlib
from pathlib import Path
from typing import IO, Any, NamedTuple

from wu_sched._common.notes import Note, note, option
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.paths import file_behind, resolve
from wu_sched._planner.reading.cells import Cells
from wu_sched._planner.reading.formats.csv_text import cells_from_text
from wu_sched._planner.reading.formats.json_text import JSON_START, cells_from_json, parse_json
from wu_sched._planner.reading.formats.workbooks import cells_from_workbook
from wu_sched._planner.reading.request import Request

MAX_BYTES = 512 * 2**20
OTHER_FORMATS = re.compile(  # bzip2, xz, zstd, 7z, gzip twice, Parquet, Arrow, PDF, PNG
    rb"BZh\d1AY|\xfd7zXZ|\(\xb5/\xfd|7z\xbc\xaf|\x1f\x8b|PAR1\x15|ARROW1\0|%PDF-|\x89PNG"
)
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip archive, and Excel's older format
MARKUP = re.compile(r"(?i)\s*<(\?xml|!doctype|html|head|meta|style|body|div|table)\b")
Readable = str | os.PathLike[str] | IO[str] | IO[bytes]


class File(NamedTuple):
    """The content of a file, and what to call it."""

    content: bytes | str  # text if the user opened it as text
    name: str
    path: Path | None

    @property
    def workbook(self) -> bytes:
        """The content if it is a workbook's, or else nothing."""
        return (
            self.content
            if isinstance(self.content, bytes) and self.content.startswith(WORKBOOKS)
            else b""
        )


def load(source: Readable) -> File:
    """Read a path, an open file, or standard input if the path is "-"."""
    if source == "-":
        return read_stream(getattr(sys.stdin, "buffer", sys.stdin), "standard input")
    if not isinstance(source, str | os.PathLike):
        name = getattr(source, "name", None)
        return read_stream(source, name if isinstance(name, str) else "the file")
    try:
        stream = open(resolve(source), "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {shown(os.fspath(source))}: {reason}.") from None
    with stream:
        return read_stream(stream, os.fspath(source))


def read_all(stream: Any, origin: Origin, size: int = 0) -> Any:
    """The content of an open file, up to the limit. Its `size` may be known."""
    chunks, seen = [stream.read(0)], 0
    while max(size, seen) <= MAX_BYTES:
        if not (chunk := stream.read(2**22)):
            return chunks[0].join(chunks)
        chunks.append(chunk)
        seen += len(chunk)
    raise origin.error(f"it is larger than {MAX_BYTES // 2**20} MB, which is the limit.")


def read_stream(stream: IO[Any], name: str) -> File:
    """Read an open file, and unpack it if it is gzip."""
    origin, path = Origin(name, "line"), file_behind(stream)
    try:
        content = read_all(stream, origin, path.stat().st_size if path else 0)
        if content[:2] == b"\x1f\x8b":
            content = read_all(gzip.GzipFile(fileobj=io.BytesIO(content)), origin)
    except (OSError, UnicodeError, EOFError, zlib.error) as error:
        raise origin.error(f"it cannot be read: {error}.") from None
    if isinstance(content, bytes) and OTHER_FORMATS.match(content):
        raise origin.error(
            "this is not text, a workbook or gzip. If it is an archive, unpack it. Parquet and "
            "the like can be loaded in Python and given as a data frame."
        )
    return File(content, name, path)


ENCODINGS = (
    "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 "
    "cp1252 cp1251 cp1250 cp1253 koi8-r cp866 mac-cyrillic cp932 gb18030 cp949 big5"
).split()
# A lone é or € fits several code pages alike, and then the commonest should win.
# So should it where Russian capitals in cp1251 look like small letters in KOI8.
ODDS = {"cp1252": 10, "cp1251": 5, "koi8-r": 0.15}
# Long runs of ASCII say nothing of the code page, and would drown a Russian header over them.
ASCII_RUN = re.compile(rb"(?<=[\t-~]{2})[\t-~]+(?=[\t-~]{2})")
FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\0-\x7f][^\0-?]{0,30}")
AN_ENCODING = option("encoding", "cp1250")


def likeliest_encoding(data: bytes) -> str:
    """The encoding that chardet finds in all of the data."""
    from chardet import detect_all

    guesses = detect_all(
        ASCII_RUN.sub(lambda run: b" " * (2 - len(run[0]) % 2), data),  # UTF-16 keeps its pairs
        ignore_threshold=True,
        max_bytes=len(data) + 1,
        include_encodings=ENCODINGS,
        compat_names=False,
    )
    best = max(guesses, key=lambda guess: guess["confidence"] * ODDS.get(str(guess["encoding"]), 1))
    return best["encoding"] or "utf-8"


def decode(file: File, encoding: str | None = None) -> tuple[str, list[Note]]:
    """The text of a file, and a note with a sample if an old code page was guessed."""
    data, is_guessed = file.content, encoding is None
    if isinstance(data, str):
        data, encoding = data.encode("utf-8", "surrogatepass"), "utf-8"
    encoding = encoding or likeliest_encoding(data)
    try:
        text = data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{Origin(file.name, 'line').line(line)}: this is not {encoding} text; "
            f"name the encoding, as in {AN_ENCODING}."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"The encoding {shown(encoding)} is unknown.") from None
    if is_guessed and not encoding.startswith("utf") and not text.isascii():
        sample = next(FOREIGN_WORD.finditer(text))[0]
        return text, [note("encoding", AN_ENCODING, encoding=encoding, sample=sample)]
    return text, []


def load_json(source: Readable) -> Any:
    """The value of a JSON file, within the limits on size and depth."""
    if (file := load(source)).workbook:
        raise InputError(f"{file.name} is a workbook, and not JSON.")
    return parse_json(decode(file)[0], file.name)


def cells_from_file(file: File, request: Request) -> Cells:
    """The table in a file of any format."""
    if workbook := file.workbook:
        return cells_from_workbook(workbook, file.name, request)
    (text, notes), origin = decode(file, request.options.encoding), Origin(file.name, "line")
    if JSON_START.match(text) or file.name.lower().endswith(".json"):
        return cells_from_json(parse_json(text, file.name), file.name, request).noting(*notes)
    if MARKUP.match(text):
        raise origin.error("this is HTML or XML. Open it in a spreadsheet, and save it as xlsx.")
    if request.options.sheet is not None:
        raise origin.error("a sheet was named, but this is not a workbook.")
    return cells_from_text(text, file.name, request).noting(*notes)
