"""Start-up, import and planning, each as a ratio to a bare program in the same run.

Give `start` to time only the start-up.
"""

import compileall
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from large import make_database, vary_costs, write_log
from measure import best_seconds, report

import lineward
from lineward.domain.plans.plan import PlanRequest
from lineward.services.plans.planning import plan
from lineward.services.workspace import open_workspace

BARE_WINDOW = """
import os, sqlalchemy, pyqtgraph
app = pyqtgraph.mkQApp()
plot = pyqtgraph.plot([1, 3, 2])
app.processEvents()
plot.grab()
os._exit(0)
"""
OUR_WINDOW = """
import os, sys
from lineward.cli.main import main
from lineward.gui.shell import window
def usable(self):
    self.grab(); os._exit(0)
window.MainWindow._first_loaded = usable
main(["--db", sys.argv[1]])
"""
BARE_IMPORT = """
import csv, sqlite3, sys
db = sqlite3.connect(sys.argv[2])
rows = csv.reader(open(sys.argv[1], newline=""))
names = next(rows)
db.execute(f"CREATE TABLE log ({','.join('c' + name for name in names)})")
db.execute("CREATE INDEX i ON log (cline, cstart)")
db.executemany(f"INSERT INTO log VALUES ({','.join('?' * len(names))})", rows)
db.commit()
"""
# The peak that the kernel reports for a child includes its parent's, so a small parent measures it.
WATCHER = """
import resource, subprocess, sys, time
begun = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - begun, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def process(*arguments, fresh=None, repeats=3):
    """The best seconds and the peak megabytes of a Python process. `fresh` is removed first."""
    runs = []
    for _ in range(repeats):
        if fresh:
            fresh.unlink(missing_ok=True)
        command = [sys.executable, "-c", WATCHER, sys.executable, *map(str, arguments)]
        runs.append(tuple(map(float, subprocess.check_output(command).split())))
    return min(runs)


def start_up(path):
    """The best seconds of our window and of the bare one, in turns, since the machine drifts."""
    compileall.compile_dir(Path(lineward.__file__).parent, quiet=1)  # As every installation does.
    programs = (OUR_WINDOW, BARE_WINDOW)
    turns = [[process("-c", code, path, repeats=1)[0] for code in programs] for _ in range(9)]
    return map(min, zip(*turns, strict=True))


def ratio(what, ours, bare, most):
    report(
        what,
        f"{ours:.2f} s against {bare:.2f} s, {ours / bare:.2f} times",
        f"at most {most}",
        ours <= most * bare,
    )


def fit_and_plan(path, budget, years=1):
    with closing(open_workspace(str(path), hurry=True)) as workspace:
        return plan(workspace, PlanRequest(days=365 * years, budgets=(budget,) if budget else ()))


def hard_plans(path, bare):
    """Lines are overdue, at intervals from weeks to years. The budget is a fifth of the need."""
    vary_costs(path)
    budget = fit_and_plan(path, None).planned.spend / 5
    ratio(
        "Fit and plan them with costs of their own, under a tight budget",
        best_seconds(lambda: fit_and_plan(path, budget)),
        bare,
        12,
    )
    seconds = best_seconds(lambda: fit_and_plan(path, budget, years=5), 1)
    report("The same over five years", f"{seconds:.2f} s, {seconds / bare:.1f} times")


def main(folder, only=""):
    os.environ |= {
        "LINEWARD_HOME": str(folder),
        "QT_QPA_PLATFORM": os.environ.get("QT_QPA_PLATFORM", "offscreen"),
    }
    logs = [write_log(folder / f"{lines}.csv", lines, 100 * lines) for lines in (200, 2000)]
    small, large = (make_database(log, log.with_suffix(".db")) for log in logs)
    ratio("Start to a usable window, 2,000 lines", *start_up(large), 1.5)
    if only == "start":
        return

    new = folder / "new.db"
    imports = [process("-m", "lineward", "import", log, "--db", new, fresh=new) for log in logs]
    ratio(
        "Import of 200,000 rows, whole process",
        imports[1][0],
        process("-c", BARE_IMPORT, logs[1], new, fresh=new)[0],
        4,
    )
    report("Its peak memory", f"{imports[1][1]:.0f} MB", "under 500 MB", imports[1][1] < 500)

    def bare_read():
        with closing(sqlite3.connect(large)) as connection:
            connection.execute("SELECT * FROM interruptions").fetchall()

    bare = best_seconds(bare_read)
    ratio(
        "Fit and plan 2,000 lines within a budget",
        best_seconds(lambda: fit_and_plan(large, 9e6)),
        bare,
        20,
    )
    plans = [
        process("-m", "lineward", "plan", "--json", "--db", path, "--budget", budget)
        for path, budget in ((small, 9e5), (large, 9e6))
    ]
    ratio("The same as a whole process", plans[1][0], bare, 20)
    for what, (one, ten) in (("import", imports), ("plan", plans)):
        growth = ten[0] / one[0], ten[1] / one[1]
        report(
            f"Ten times the data, {what}",
            f"{growth[0]:.1f} times the time, {growth[1]:.1f} times the memory",
            "at most 12",
            max(growth) <= 12,
        )
    hard_plans(large, bare)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name), *sys.argv[1:])
