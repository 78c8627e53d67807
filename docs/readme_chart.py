"""Draw docs/schedule.png, the chart in the README: the example file that `make demo` solves."""

from pathlib import Path

from wu_sched import read_jobs, solve
from wu_sched._book.widgets.sliders import snapshot

DOCS = Path(__file__).resolve().parent

if __name__ == "__main__":
    solution = solve(read_jobs(DOCS / "examples" / "orders.csv"))
    (DOCS / "schedule.png").write_bytes(snapshot(solution.plot(), alt="").png)
