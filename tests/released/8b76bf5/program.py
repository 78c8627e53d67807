"""A user's program, written against the release 8b76bf5. It must run as it is: never edit it.

It uses the names, arguments and flags that came after 2db95a8. Run it in an empty folder.
"""

import json
import subprocess
import sys
from datetime import datetime
from pathlib import Path

from openpyxl import load_workbook

import wu_sched
from wu_sched import Job, check, generate, lawler, plot, read_jobs, read_solution, select, solve

Path("orders.csv").write_text(
    """Order,Arrival,Hours,Due date,Value,Interruptible,Done
Gate,2027-05-03 08:00,5,2027-05-03,500,no,
Rail,2027-05-03 08:00,6,2027-05-03,400,breaks,
Post,2027-05-03 10:00,4,2027-05-04,310,yes,
Latch,2027-05-04 08:00,soon,2027-05-04,220,yes,
"""
)
Path("shop.toml").write_text(
    'working-hours = "Mon-Fri 8-16"\nrun-late = true\nskip-invalid = true\n'
    'set = { weight = "[Value] * 2" }\n'
)

# Settings, kinds of job, dates and promises
plan = solve("orders.csv", settings="shop.toml", time_limit=60, memory_limit="1G", threads=1)
assert (plan.status, plan.late, plan.late_weight) == ("optimal", [1], 800)
assert [job.interruptible for job in plan.jobs] == [False, "breaks", True]
assert plan.earliest("Rail") == datetime(2027, 5, 4, 11) and plan.promise("Rail").cost == 200
plan.save("plan.json")
plan.save("plan.xlsx", explain=True)
assert load_workbook("plan.xlsx").sheetnames == ["Schedule", "Orders", "Summary", "Prices"]
assert json.loads(Path("plan.json").read_text("utf-8"))["format_version"] == 2
assert read_solution("plan.json") == plan and len(read_jobs("plan.xlsx")) == 3
assert len(read_jobs("orders.csv", settings="shop.toml")) == 3
assert check("orders.csv", "plan.xlsx", settings="shop.toml")
kept = solve("orders.csv", settings="shop.toml", previous="plan.json", keep=True)
assert kept.changes.dropped == []
assert solve("plan.xlsx", working_hours="Mon-Fri 8-16").late == [1]
firing = [Job(0, 5, 8, 4, "Firing"), Job(2, 2, 4, 3, "Drying")]
assert solve(firing, interruptible=False).late == [1] and solve(firing).late == []

# The lean call
best = select([0, 2, 3], [5, 2, 3], [8, 4, 7], [0.4, -0.3, 0.25], required=[2])
assert (best.status, list(best.chosen)) == ("optimal", [True, False, True]) and best.weight == 0.65
best = select([0, 2], [5, 2], [8, 4], [4, 3], start=[1], target=7, gap=0.01, time_limit=60)
assert best.weight == 7 and len(best.schedule) == 3

# The book
tables = wu_sched.lawler_tables(lawler.EXAMPLE)
assert tables and plot.table_c and plot.table_p and plot.blocks and plot.pareto and plot.prices
assert wu_sched.grade and wu_sched.explore and wu_sched.stepper and wu_sched.homework(seed=1)
assert len(generate("stream", 30, seed=1)) == 30


# The command line
def command(line):
    program = Path(sys.executable).with_name("wu-sched")
    done = subprocess.run([program, *line.split()], capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout


code, printed = command(
    "solve orders.csv --settings shop.toml --no-run-late --interruptible breaks --no-progress "
    "--previous plan.json --no-keep --encoding utf-8 --month-first --json "
    "--save-settings again.toml"
)
assert code == 0 and json.loads(printed)["late"] == [1]
assert command("check orders.csv plan.xlsx --settings again.toml")[0] == 0
assert command("read orders.csv")[0] == 2 and command("--version")[0] == 0
