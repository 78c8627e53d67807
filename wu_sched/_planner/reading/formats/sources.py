"""From a path to text.

This page goes from a path to bytes, and from bytes to text. A file is recognised by what is in it
and not by its name, so standard input is read just as well.
"""

import gzip
import io
import os
import re
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from wu_sched._common.notes import Note, note, option
from wu_sched._common.text import shown
from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.paths import file_behind, resolve
from wu_sched._planner.reading.notation.headers import JOBS

# A file that is too large is refused by its size on disk. A stream has no size, so it is read only
# as far as the limit, and so is what a gzip file unpacks to.
MAX_BYTES = 512 * 2**20
OTHER_FORMATS = re.compile(  # bzip2, xz, zstd, 7z, gzip twice, Parquet, Arrow, PDF, PNG
    rb"BZh\d1AY|\xfd7zXZ|\(\xb5/\xfd|7z\xbc\xaf|\x1f\x8b|PAR1\x15|ARROW1\0|%PDF-|\x89PNG"
)
Readable = str | os.PathLike[str] | IO[str] | IO[bytes]


class File(NamedTuple):
    """The content of a file, and what to call it."""

    content: bytes | str  # text if the user opened it as text
    name: str
    path: Path | None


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


# A byte-order mark is believed, and so is valid UTF-8, which other text is almost never by
# accident. What remains is an old code page, and a short file holds little evidence of which. A
# Russian header that we know is proof. Whole words with their capitals in the right place point to
# Russian too, and lone accents among Latin letters point to Western Europe. Otherwise
# `charset-normalizer` guesses. A wrong guess garbles names, so the note shows a sample.
UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")  # the longest mark first
RUSSIAN_PAGES = ["cp1251", "koi8_r", "cp866", "mac_cyrillic"]
CODE_PAGES = RUSSIAN_PAGES + [f"cp{n}" for n in (932, 936, 949, 950, 1250, *range(1252, 1258))]
RUSSIAN_WORD = re.compile(r"\b(?:[А-ЯЁ][а-яё]{2,}|[а-яё]{3,}|[А-ЯЁ]{3,})\b")
AN_ENCODING = option("encoding", "cp1250")


def declared_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for encoding in UNICODE:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if 4 * odd.count(0) > len(odd) and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if 4 * even.count(0) > len(even) and not odd.count(0) else None


def guess_code_page(data: bytes) -> str:
    """The likeliest encoding of text that is not valid UTF-8."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:50_000]
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\0-\x7f]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # but damaged, and decoding will say where
    for page in RUSSIAN_PAGES:
        words = RUSSIAN_WORD.findall(sample[:2000].decode(page, "replace"))
        if any(JOBS.meaning(word)[0] for word in words):
            return page
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    in_russian = sum(map(len, RUSSIAN_WORD.findall(sample.decode("cp1251", "replace"))))
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_russian > 0.8 * foreign:
        return "cp1251"
    if in_runs < 0.5 * foreign and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "utf-8"


def decode(file: File, encoding: str | None = None) -> tuple[str, Note | None]:
    """The text of a file, and a note if its encoding was guessed."""
    data, origin, guess = file.content, Origin(file.name, "line"), None
    if isinstance(data, str):
        data, encoding = data.encode("utf-8", "surrogatepass"), "utf-8"
    encoding = encoding or declared_encoding(data)
    if encoding is None:
        with suppress(UnicodeDecodeError):
            return data.decode("utf-8"), None
        encoding = guess_code_page(data)
        word = re.search(rb"[A-Za-z]{0,20}[\x80-\xff][@-\xff]{0,30}", data)
        sample = word[0].decode(encoding, "ignore") if word else ""
        guess = note("encoding", AN_ENCODING, encoding=encoding, sample=sample)
    try:
        return data.decode(encoding).lstrip("\ufeff"), guess
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{origin.line(line)}: this is not {encoding} text; "
            f"name the encoding, as in {AN_ENCODING}."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"The encoding {shown(encoding)} is unknown.") from None
