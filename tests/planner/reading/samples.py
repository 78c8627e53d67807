"""Small inputs for the tests of the reader, made on the spot."""

import io
import json
import re
import shlex
import zipfile

import openpyxl
import pytest
from advice import spellings_in
from click.testing import CliRunner

from wu_sched import InputError, read_jobs
from wu_sched._planner.command import commands


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_jobs(io.BytesIO(data), **options)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


def notes(table):
    return " ".join(table.notes + table.warnings)


def workbook(*rows, formats=None, merged=(), epoch=None, **other_sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for title, lines in {"Sheet": rows, **other_sheets}.items():
        sheet = book[title] if title in book else book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    for span in merged:
        book.active.merge_cells(span)
    book.save(file)
    return file.getvalue()


def with_xml(data, part, old, new):
    """The workbook with a change that openpyxl would not write, in one part or in all."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        assert part is None or old in source.read(part)
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(old, new) if part in (name, None) else content)
    return file.getvalue()


def advice(message):
    """Each piece of advice in a message that changes something, as the words of a command line."""
    found = spellings_in(message)
    return [shlex.split(text) for text in found if not text.startswith("--accept")]


def run(*words, stdin=None):
    """The late weight and the warnings, or else no weight and the questions or the error."""
    result = CliRunner().invoke(
        commands, ["solve", *words, "--json"], stdin, catch_exceptions=False
    )
    if result.exit_code:
        opening, *questions = result.stderr.rstrip().split("\n- ")
        is_only_asked = re.match(r"Error: (A question is|\d+ questions need)", opening)
        return None, questions if is_only_asked else [opening, *questions]
    printed = json.loads(result.stdout)
    return printed["late_weight"], printed["warnings"]
