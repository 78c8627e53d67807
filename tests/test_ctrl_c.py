"""Real signals, wherever they may strike."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from click.testing import CliRunner

from wu_sched import check, generate, read_solution, solve
from wu_sched._common.ctrl_c import ctrl_c_held
from wu_sched._planner.command import commands
from wu_sched._planner.planning import run_list
from wu_sched._solver import workers
from wu_sched._solver.compiling import compiled, jitted

pytestmark = pytest.mark.skipif(os.name != "posix", reason="signals are sent the POSIX way")

USUAL_HANDLER = "import signal, sys\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
LAUNCH = "\nfrom wu_sched.__main__ import launch\nlaunch()"


@pytest.fixture(autouse=True)
def usual_handler(tmp_path, monkeypatch):
    """Tests that run in the background would ignore Ctrl-C."""
    monkeypatch.chdir(tmp_path)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def python(code, *arguments):
    command = [sys.executable, "-c", USUAL_HANDLER + code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def write_jobs(count):
    jobs = generate("stream", count)
    rows = (f"{job.release},{job.processing},{job.due},{job.weight}\n" for job in jobs)
    Path("jobs.csv").write_text("release,processing,due,weight\n" + "".join(rows))
    return jobs


EVERY_KERNEL = """
import copy, random
from wu_sched import generate, solve
from wu_sched._solver.generate import SHIFT_HOURS
from wu_sched._solver.nonpreemptive.driver import KERNEL_SETS

calls = {}
def recorded(name, kernel):
    def call(*arguments):
        if name not in calls:
            calls[name] = kernel, copy.deepcopy(arguments)
        return kernel(*arguments)
    return call

for one in KERNEL_SETS:
    assert one.load()
    one.kernels = one.plain._make(map(recorded, one.plain._fields, one.kernels))
solve(generate("tail", 12))
for seed in range(200):
    if len(calls) < sum(len(one.plain) for one in KERNEL_SETS):
        solve(generate("tail", 40, seed=seed), interruptible=False, breaks=[(99, 100)], threads=1)
solve(generate("stream", 60)).schedule
solve(generate("shifts", 120, seed=2), working_hours=SHIFT_HOURS)

signal.signal(signal.SIGALRM, signal.default_int_handler)
for name, (kernel, arguments) in calls.items():
    kernel(*arguments)
    for _ in range(400):
        try:
            signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-5, 3e-4))
            while True:
                kernel(*arguments)
        except KeyboardInterrupt:
            pass
print(calls.keys() == {name for one in KERNEL_SETS for name in one.plain._fields})
"""


def test_no_kernel_crashes_when_a_handler_raises_meanwhile():
    done = python(EVERY_KERNEL)
    assert (done.returncode, done.stdout, done.stderr) == (0, "True\n", "")


class Pair(NamedTuple):
    first: int
    second: int


@pytest.mark.parametrize(
    "kernel", [lambda x: Pair(x, x), lambda x: (x, Pair(x, x)), lambda x: np.zeros(x)]
)
def test_a_kernel_that_could_crash_is_refused(kernel):
    with pytest.raises(TypeError, match="only numbers"):
        compiled(jitted(kernel, b"", cache=False), (1,))


def test_a_held_ctrl_c_is_told_at_once_and_raised_at_the_end():
    steps = []
    with pytest.raises(KeyboardInterrupt), ctrl_c_held(lambda: steps.append("told")):
        signal.raise_signal(signal.SIGINT)
        steps.append("went on")
    assert steps == ["told", "went on"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def press_at_first_look(monkeypatch):
    goes_on, looks = workers.Workers.goes_on, []

    def pressed(self, seconds=0):
        if not looks:
            looks.append(signal.raise_signal(signal.SIGINT))
        return goes_on(self, seconds)

    monkeypatch.setattr(workers.Workers, "goes_on", pressed)


@pytest.mark.parametrize("interruptible", [True, False])
def test_ctrl_c_in_python_is_raised_and_leaves_no_thread(monkeypatch, interruptible):
    press_at_first_look(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        solve(generate("tail", 3000), interruptible=interruptible)
    assert not [one for one in threading.enumerate() if one.name.startswith("wu_sched")]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_handler_of_the_program_that_raises_nothing_stops_nothing(monkeypatch):
    presses = []
    signal.signal(signal.SIGINT, lambda *_: presses.append(True))
    press_at_first_look(monkeypatch)
    assert solve(generate("stream", 3000)).status == "optimal" and presses == [True]


ANYWHERE = """
import contextlib, io, json, threading
from wu_sched.__main__ import launch

def run(at):
    calls = [0]
    def count(*_):
        calls[0] += 1
        if calls[0] == at:
            signal.raise_signal(signal.SIGINT)
    def counted():
        sys.setprofile(count)
        try:
            main()
        finally:
            sys.setprofile(None)
    _cli.main, out = counted, io.StringIO()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with contextlib.redirect_stdout(out):
            launch()
    except SystemExit as end:
        return calls[0], end.code, out.getvalue()

from wu_sched._planner import command as _cli
main = _cli.main
run(0)
all_calls = run(0)[0]
places = {*(int(all_calls ** (i / 20)) for i in range(20)), *range(1, all_calls, all_calls // 60)}
print(json.dumps([(at, *run(at)) for at in sorted(places)]))
"""


@pytest.mark.parametrize("kind", ["yes", "no"])
def test_ctrl_c_anywhere_gives_130_and_a_whole_document_or_none(kind):
    jobs = write_jobs(14)
    line = f"solve jobs.csv --interruptible {kind} --run-late --explain --json --out plan.json"
    done = python(ANYWHERE, *line.split())
    assert done.returncode == 0, done.stderr
    runs = [(code, out) for at, calls, code, out in json.loads(done.stdout) if calls >= at]
    assert {code for code, _ in runs} == {130}
    printed = {out for _, out in runs if out}
    assert {json.loads(out)["status"] for out in printed} == {"interrupted", "optimal"}
    for out in printed:
        Path("printed.json").write_text(out)
        assert check(jobs, read_solution("printed.json"), interruptible=kind == "yes")
    # The search has ended by then. Only a press in the few calls between two steps prints nothing.
    assert sum(not out for _, out in runs[-len(runs) // 4 :]) <= 1
    assert read_solution("plan.json").late


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["solve", "read"])
def test_ctrl_c_at_a_full_pipe_leaves_no_half_document(command, unbuffered):
    write_jobs(20_000)
    line = [sys.executable, "-c", USUAL_HANDLER + LAUNCH, command, "jobs.csv", "--json"]
    env = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with subprocess.Popen(line, stdout=subprocess.PIPE, env=env, bufsize=0) as run:
        out = [run.stdout.read(1)]
        for _ in range(50):
            run.send_signal(signal.SIGINT)
            out.append(run.stdout.read(4096))
        out.append(run.stdout.read())
    assert (run.returncode, len(json.loads(b"".join(out))["jobs"])) == (130, 20_000)


def test_ctrl_c_while_the_late_jobs_are_placed_keeps_the_proof(monkeypatch):
    monkeypatch.setattr(run_list, "soonest", lambda *_: signal.raise_signal(signal.SIGINT))
    write_jobs(30)
    result = CliRunner().invoke(commands, ["solve", "jobs.csv", "--run-late", "--out", "plan.json"])
    assert result.exit_code == 130 and result.stdout.startswith("Interrupted, but optimal: ")
    assert {piece.job for piece in read_solution("plan.json").schedule} == set(range(30))


MANGLED = """
from wu_sched._planner import command
def mangle(*_, **__):
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        pass
    {}
command.verdict_on = mangle
"""


@pytest.mark.parametrize("ending", ["raise SystemError", "return False"])
def test_a_ctrl_c_that_a_library_swallows_is_never_taken_for_a_violation(ending):
    write_jobs(3)
    done = python(MANGLED.format(ending) + LAUNCH, "check", "jobs.csv", "jobs.csv")
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
