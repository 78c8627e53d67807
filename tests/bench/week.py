"""Time a planner's week at the command line: 100 orders on Monday, and again on Wednesday.

Each run reads its settings, runs the late jobs, explains them and writes a workbook.
"""

import argparse
import csv
import random
import subprocess
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from wu_sched import read_solution

MONDAY, NOW, MINUTE = datetime(2027, 3, 8), datetime(2027, 3, 10, 10), timedelta(minutes=1)
COMMAND = Path(sys.executable).with_name("wu-sched")
SETTINGS = """working-hours = "Mon-Fri 08:00-12:00,12:30-16:30"
set = "processing=[Qty] * [Min per piece]"
run-late = true
explain = true
"""
KINDS = {
    "free": ["yes"],
    "stop only for breaks": ["breaks"],
    "all three kinds": ["yes", "breaks", "no"],
    "in one piece": ["no"],
}


def order(rng, name, kinds, first_day=0):
    """An order of half an hour on average, so that a hundred overfill the week by a third."""
    day, quantity = max(first_day, rng.choice([0, 0, 0, 1, 1, 2, 3])), rng.randint(2, 40)
    each = max(1, round(rng.lognormvariate(3.2, 0.75) / quantity * 4)) / 4
    return {
        "Job No": name,
        "Customer": f"C{rng.randint(1, 20)}",
        "Qty": quantity,
        "Min per piece": each,
        "Arrival": MONDAY + timedelta(days=day, hours=rng.choice([7, 8, 10, 13])),
        "Due date": (MONDAY + timedelta(days=min(day + rng.randint(0, 4), 4))).date(),
        "Value": round(quantity * each * rng.uniform(2, 6), 2),
        "Interruptible": rng.choice(kinds),
        "Done": "",
    }


def run(folder, name, orders, limit, *more):
    """The seconds that the command takes, and its plan."""
    with (folder / f"{name}.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, orders[0])
        writer.writeheader()
        writer.writerows(orders)
    line = f"solve {name}.csv --settings shop.toml --out {name}.xlsx --out {name}.json"
    began = time.perf_counter()
    command = [COMMAND, *line.split(), f"--time-limit={limit}", *more]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, read_solution(folder / f"{name}.json")


def week(folder, rng, kinds, limit):
    """The same for both days. By Wednesday the plan has been followed, and ten orders are new."""
    orders = [order(rng, f"J{k}", kinds) for k in range(100)]
    yield (monday := run(folder, "monday", orders, limit))
    done = dict.fromkeys(range(100), 0)
    for job, start, end in monday[1].schedule:
        done[job] += max(min(end, NOW) - start, 0 * MINUTE).seconds
    orders = [one | {"Done": f"{done[job]} s"} for job, one in enumerate(orders)]
    orders += [order(rng, f"N{k}", kinds, first_day=2) for k in range(10)]
    yield run(
        folder, "wednesday", orders, limit, f"--now={NOW}", "--previous=monday.json", "--keep"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--limit", type=float, default=5, help="seconds for each search")
    arguments = parser.parse_args()
    print("| Jobs | Median, s | Slowest, s | Proved |\n|---|---:|---:|---:|")
    with TemporaryDirectory() as name:
        Path(name, "shop.toml").write_text(SETTINGS)
        for title, kinds in KINDS.items():
            rngs = map(random.Random, range(arguments.seeds))
            runs = [one for rng in rngs for one in week(Path(name), rng, kinds, arguments.limit)]
            seconds, proved = [s for s, _ in runs], sum(p.status == "optimal" for _, p in runs)
            figures = f"{median(seconds):.1f} | {max(seconds):.1f} | {proved} of {len(runs)}"
            print(f"| {title.capitalize()} | {figures} |", flush=True)
