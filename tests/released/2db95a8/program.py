"""A user's program, written against the release 2db95a8. It must run as it is: never edit it.

It uses the names, arguments and flags that came after ecb1728. Run it in an empty folder.
"""

import copy
import inspect
import json
import pickle
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

from openpyxl import load_workbook

import wu_sched
from wu_sched import InputError, Job, Solution, check, lawler, read_jobs, read_solution, solve
from wu_sched.plot import schedule

MONDAY = """Order,Customer,Arrival,Hours,Due date,Value,Required
Gate,Mill,2027-05-03 08:00,5,2027-05-03,500,
Rail,Forge,2027-05-03 08:00,6,2027-05-03,400,
Post,Mill,2027-05-03 10:00,4,2027-05-04,310,yes
Latch,Dairy,2027-05-04 08:00,3,2027-05-04,220,
Hinge,Forge,2027-05-04 08:00,5,2027-05-04,130,
"""
TUESDAY = """Order,Customer,Arrival,Hours,Due date,Value,Required,Done
Gate,Mill,2027-05-03 08:00,5,2027-05-03,500,,yes
Rail,Forge,2027-05-03 08:00,6,2027-05-03,400,,
Post,Mill,2027-05-03 10:00,4,2027-05-04,310,yes,50%
Latch,Dairy,2027-05-04 08:00,3,2027-05-04,220,,
Hinge,Forge,2027-05-04 08:00,5,2027-05-04,130,,
Bolt,Dairy,2027-05-04 08:00,4,2027-05-04,900,,
"""
HOURS, NOW = "Mon-Fri 8-16", "2027-05-04 08:00"
Path("monday.csv").write_text(MONDAY)
Path("tuesday.csv").write_text(TUESDAY)


def refused(call):
    try:
        call()
    except InputError as error:
        return str(error)
    raise AssertionError("bad input was accepted")


# The week
monday = solve(read_jobs("monday.csv"), working_hours=HOURS, strict=True)
assert isinstance(monday, Solution) and (monday.late, monday.late_weight) == ([1, 4], 530)
assert (monday.interruptions, monday.now, monday.changes) == (0, None, None)
assert monday.rows == (2, 3, 4, 5, 6) and monday.warnings == ()
assert type(monday.notes) is tuple and {type(note) for note in monday.notes} == {str}
monday.save("monday.json")
for previous in (monday, "monday.json", Path("monday.json")):
    tuesday = solve(read_jobs("tuesday.csv"), working_hours=HOURS, now=NOW, previous=previous)
    changes = tuesday.changes
    assert (changes.dropped, changes.added, changes.new, changes.removed) == ([3], [], [5], [])
assert str(changes) == changes.sentence and changes[0] == [3] and "Latch" in changes.sentence
assert tuesday.now == datetime(2027, 5, 4, 8) and tuesday.jobs[2].processing == timedelta(hours=2)
assert pickle.loads(pickle.dumps(tuesday)) == tuesday == copy.deepcopy(tuesday)
assert solve(tuesday.jobs, working_hours=HOURS, now=NOW).late == tuesday.late

offer = tuesday.promise(job="Latch", time_limit=60)
job, status, cost, dropped, added, promised, sentence = offer
assert (job, status, cost, dropped, added) == (3, "optimal", 680, [5], [])
assert promised.jobs[3].required and str(offer) == sentence
assert monday.promise("Rail").solution.changes.dropped == [0] and promised.changes is not None
assert offer._asdict()["cost"] == 680 and promised.promise(3).cost == 0
assert tuesday.promise("Rail").status == "impossible" and tuesday.promise(1).solution is None
reason = tuesday.why_late("Latch")
assert (reason.job, reason.jobs, reason.missing) == (3, [2, 5], timedelta(hours=1))

for overtime in ("2027-05-04 1h", ["2027-05-04 16:00-17:00"], [(NOW, "2027-05-04 17:00")]):
    options = {"working_hours": HOURS, "now": NOW, "overtime": overtime}
    longer = solve(read_jobs("tuesday.csv"), **options)
    assert longer.late_weight == 530 and any("220" in note for note in longer.notes)
    assert check(read_jobs("tuesday.csv"), longer, strict=True, **options).warnings == ()
longer.save("longer.xlsx")
assert load_workbook("longer.xlsx").sheetnames == ["Schedule", "Orders", "Summary"]
assert check(read_jobs("tuesday.csv"), "longer.xlsx", **options)
assert longer.plot(shrink=False) and schedule(longer, shrink=True)
assert list(longer.to_frame(library="pandas").columns)[:3] == ["position", "name", "status"]

# Reading
sheet = {
    "Task": ["a", "b", "c", "d"],
    "Line": ["A", "A", "B", "A"],
    "Day": ["20270503", "20270503", "20270503", "20270503"],
    "Days": [1, 1, 1, None],
    "Limit": ["20270504", None, "20270504", "20270504"],
    "Qty": [2, 3, 4, 5],
}
reading = {
    "columns": {"release": "Day", "processing": "Days", "due": "Limit"},
    "set": {"weight": "[Qty] * 10"},
    "where": "Line=A",
    "ignore": ["Line"],
    "fill": {"due": "never"},
    "skip_incomplete": True,
    "date_format": "%Y%m%d",
    "day_length": "8h",
    "midnight": "start",
}
table = read_jobs(sheet, **reading)
assert [job.weight for job in table] == [20, 30] and table.rows == (0, 1)
assert table[0].due == datetime(2027, 5, 5) and table[0].processing == timedelta(hours=8)
assert type(table.warnings) is tuple and check(sheet, solve(sheet, **reading), **reading)
assert {*reading} <= {*inspect.signature(solve).parameters} & {*inspect.signature(check).parameters}
doubtful = {"p": [1], "d": [5], "Setup time": [2]}
assert solve(doubtful).warnings and refused(lambda: solve(doubtful, strict=True))
assert refused(lambda: read_jobs(doubtful, strict=True))
try:
    solve([], colums="p,d")
except TypeError:
    pass
else:
    raise AssertionError("a misspelt option was accepted")

# The book
jobs = lawler.EXAMPLE
assert wu_sched.__version__ and lawler.best_set(jobs) == lawler.brute_force(jobs) == [1, 3, 4, 5]
assert not lawler.feasible(jobs) and lawler.overloaded_interval(jobs).jobs
assert lawler.edd_schedule([Job(0, 1, 2)]) == [(0, 0, 1)] and lawler.due_order(jobs)[0] == 0


# The command line
def command(line, *more):
    program = Path(sys.executable).with_name("wu-sched")
    done = subprocess.run([program, *line.split(), *more], capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout


week = ("--working-hours", HOURS, "--now", NOW, "--overtime", "2027-05-04 30min")
code, printed = command(
    "solve tuesday.csv --previous monday.json --promise Latch --explain --json --strict "
    "--out plan.json --out plan.xlsx --plot plan.png --no-shrink",
    *week,
)
document = json.loads(printed)
assert (code, document["late"], document["changes"]["new"]) == (0, [1, 4, 5], [5])
assert [(p["job"], p["cost"], p["dropped"]) for p in document["promises"]] == [(3, 680, [5])]
assert [p["status"] for p in document["prices"]] == ["impossible"] * 3
assert {"warnings", "rows", "interruptions", "now", "why_late"} <= set(document)
assert read_solution("plan.json").late == [1, 4, 5]
assert command("check tuesday.csv plan.xlsx --strict", *week)[0] == 0
flags = "--set weight=[Value]*2 --where Customer=Mill --ignore Required --skip-incomplete"
flags += " --fill due=never --day-length 8h --midnight end --json"
code, printed = command(f"read monday.csv {flags}")
assert code == 0 and [job["weight"] for job in json.loads(printed)["jobs"]] == [1000, 620]
assert command("compile")[0] == 0
