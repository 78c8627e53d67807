"""The converter of public instances, on made-up files in each format."""

import gzip
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parent / "bench" / "convert.py"
ORLIB = b" 1 2 3\n 4 5 6\n 7 8 9\n 10 11 12\n"
VISITS = gzip.compress(
    b"arrival,departure,requested_energy (kWh),delivered_energy (kWh)\n"
    b"2030-01-01 08:00:30-07:00,2030-01-01 09:00:50-07:00,9.0,1.26\n"
    b"2030-01-01 23:00:00-07:00,2030-01-02 01:00:00-07:00,9.0,2.0\n"
    b"2030-01-02 08:00:00-07:00,2030-01-02 08:10:00-07:00,9.0,1.1\n"
)
GOOD = {
    "course": (b"2\n3 1 9 5 \n4 2 8 6", "1,3,9,5 2,4,8,6"),
    "orders": (b"0,1,2,0\n0,3,4,0\n0,9,8,9\n0,11,12,12\n0,5,6,0\n0,2.5,1.5,0\n", "1,3,9,5 2,4,8,6"),
    "orlib 1 2": (ORLIB, "0,1,5,3 0,2,6,4"),
    "orlib 2 2": (ORLIB, "0,7,11,9 0,8,12,10"),
    "orlib 1": (b"2 " * 100 + b"3 " * 100 + b"7 " * 100, "0,2,7,3 " * 100),
    "pisinger": (b"2 6\r\n5 3\r\n7 4\r\n0 1\r\n", "0,3,6,5 0,4,6,7"),
    "jooken": (b"2\n0 5 3\n1 7 4\n6\n", "0,3,6,5 0,4,6,7"),
    "charging": (VISITS, "1,4,60,13 900,6,1020,20 1440,4,1450,11"),
    # 1.1 kWh takes exactly 600 s. The benchmark's files round up the error of the floats too.
    "charging-seconds": (VISITS, "30,688,3650,1260 54000,1091,61200,2000 86400,601,87000,1100"),
}
BAD = [
    ("", b"", "usage"),
    ("other", b"", "usage"),
    ("orlib", ORLIB, "usage"),
    ("course 1", b"", "usage"),
    ("course", None, "cannot read"),
    ("course", b"", "cannot read"),
    ("course", b"<html>", "cannot read"),
    ("course", b"0", "no jobs"),
    ("course", b"2\n3 1 9 5\n", "expected 8 numbers, found 4"),
    ("orders", b"0,1,0\n0,2,0\n", "cannot read"),
    ("orlib 0 2", ORLIB, "no instance 0"),
    ("orlib 3 2", ORLIB, "no instance 3"),
    ("orlib 1 3", ORLIB, "no instance 1 of 3 jobs"),
    ("charging", b"not compressed", "cannot read"),
    ("charging", VISITS[:-20], "cannot read"),
    ("charging", gzip.compress(b"a,b\n1,2\n"), "no column 'arrival'"),
]


def convert(folder, command, content):
    path, words = folder / "instance", command.split()
    if content is not None:
        path.write_bytes(content)
    line = [sys.executable, SCRIPT, *words[:1], path, *words[1:]]
    return subprocess.run(line, capture_output=True, text=True)


@pytest.mark.parametrize("command", GOOD)
def test_the_rows(tmp_path, command):
    content, rows = GOOD[command]
    result = convert(tmp_path, command, content)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.splitlines() == ["release,processing,due,weight", *rows.split()]


@pytest.mark.parametrize(("command", "content", "words"), BAD, ids=[case[0] for case in BAD])
def test_bad_input_gives_one_line_and_no_rows(tmp_path, command, content, words):
    result = convert(tmp_path, command, content)
    [line] = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (1, "") and words in line
