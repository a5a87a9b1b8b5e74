"""Random saves, undos, imports, backups, copies, restores and crashes, against a list on paper.

A crash is real: another process does some of the steps, and a timer's signal ends it anywhere.
"""

import signal
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from forks import fork_context, forked
from helpers import add_line, add_record, bring_in, open_and_close_files, records
from lineward.exchange.files.sheets import open_file
from lineward.services.database import backup, sharing
from lineward.services.workspace import open_workspace, recent_changes, reverse_change
from lineward.store import sqlite_file, sqlite_link
from lineward.support.errors import LinewardError

STEPS = st.sampled_from(["save", "save", "import", "undo", "back up", "copy", "restore", "browse"])
seen = Counter()


def held(workspace):
    found = [(record.reference, record.notes) for record in records(workspace)]
    assert all(notes == mark * 40 for mark, notes in found)
    return sorted(mark for mark, _ in found)


def held_in(path):
    with closing(open_workspace(str(path))) as workspace:
        return held(workspace)


def imported(number):
    return [f"i{number}-{row}" for row in range(30)]


def do(workspace, step, number):
    """The steps that leave a file write the one named by their number."""
    folder = workspace.path.parent
    if step == "save":
        add_record(workspace, 1, "2024-01-01", reference=f"s{number}", notes=f"s{number}" * 40)
    elif step == "import":
        rows = "".join(f"North,2023-01-01 10:00,{mark},{mark * 40}\n" for mark in imported(number))
        bring_in(workspace, "line,start,reference,notes\n" + rows)
    elif step == "undo":
        standing = [e for e in recent_changes(workspace) if e.action != "undo" and not e.undone]
        if len(standing) > 1:  # The first added the line.
            reverse_change(workspace, standing[0].change_id, undoing=True)
    elif step == "browse":
        open_and_close_files(workspace.path)
    elif step == "back up":
        backup.back_up(workspace, folder / "backup.db")
    elif step == "copy":
        sharing.copy(workspace, str(folder / f"copy{number}.db"))
    else:
        backup.restore(folder / "backup.db", workspace.path)


def after(paper, step, number):
    """The paper has, for each file, the records of each change that still stands."""
    changes = paper["lines.db"]
    name, holds = {
        "save": ("lines.db", [*changes, [f"s{number}"]]),
        "import": ("lines.db", [*changes, imported(number)]),
        "undo": ("lines.db", changes[:-1]),
        "browse": ("lines.db", changes),
        "back up": ("backup.db", changes),
        "copy": (f"copy{number}.db", changes),
        "restore": ("lines.db", paper["backup.db"]),
    }[step]
    return paper | {name: holds}


def marks(changes):
    return sorted(mark for change in changes for mark in change)


def doomed(path, steps, seconds, pipe):
    workspace = open_workspace(str(path))
    pipe.send((sqlite_link.host.process.pid, held(workspace)))
    signal.setitimer(signal.ITIMER_REAL, seconds)
    for step, number in steps:
        do(workspace, step, number)
        pipe.send("done")
    time.sleep(60)


class Ordeal(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.scratch = TemporaryDirectory()
        self.folder, self.number = Path(self.scratch.name), 0
        self.path = self.folder / "lines.db"
        self.window = open_workspace(str(self.path), create=True)
        add_line(self.window)
        do(self.window, "back up", 0)
        self.paper = {"lines.db": [], "backup.db": []}

    def teardown(self):
        self.window.close()
        self.scratch.cleanup()

    def numbered(self, steps):
        self.number += len(steps)
        return [(step, self.number - place) for place, step in enumerate(steps)]

    @rule(step=STEPS)
    def work(self, step):
        ((step, number),) = self.numbered([step])
        do(self.window, step, number)
        self.paper = after(self.paper, step, number)
        seen["steps"] += 1

    @rule()
    def open_and_close_every_file_and_let_another_program_export(self):
        """It would take the file for unused, and remove the log that the next save goes to."""
        self.work("browse")
        assert forked("export", "--db", self.path)[0] == 0
        self.work("save")
        assert f"s{self.number}" in forked("export", "--db", self.path)[1]
        seen["browsed"] += 1

    @rule(ending=st.sampled_from(["", "-wal", "-shm"]))
    def import_the_database_by_mistake(self, ending):
        with pytest.raises(LinewardError, match="database"):
            open_file(Path(f"{self.path}{ending}"))

    @rule(steps=st.lists(STEPS, min_size=2, max_size=6), alone=st.booleans(), luck=st.randoms())
    def crash(self, steps, alone, luck):
        """`alone`, the program that crashes was the only one with the database open."""
        if alone:
            self.window.close()
        steps = self.numbered(steps)
        done = self.run_until_killed(steps, luck.uniform(0.0005, 0.012 * len(steps)))
        for step in steps[:done]:
            self.paper = after(self.paper, *step)
        if done < len(steps):
            seen[f"crashes in {steps[done][0]}"] += 1
            whole = after(self.paper, *steps[done])
            if all(self.holds(name, changes) for name, changes in whole.items()):
                self.paper = whole
            elif steps[done][0] == "copy":
                assert not (self.folder / f"copy{steps[done][1]}.db").exists()

    @precondition(lambda self: self.number)
    @rule(step=st.sampled_from(["back up", "copy", "restore"]))
    def crash_and_start_again_from_the_backup(self, step):
        self.window.close()
        self.run_until_killed(self.numbered(["save"] * 3), 0.03)
        self.path.unlink()
        source = self.folder / "backup.db"
        with closing(open_workspace(str(source))) as kept:
            if step == "back up":
                backup.back_up(kept, self.path)
            elif step == "copy":
                sharing.copy(kept, str(self.path))
            else:
                backup.restore(source, self.path)
        self.window = open_workspace(str(self.path))
        self.paper = after(self.paper, "restore", 0)

    def run_until_killed(self, steps, seconds):
        """Returns how many of the steps were acknowledged."""
        context = fork_context()
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=doomed, args=(self.path, steps, seconds, theirs))
        process.start()
        theirs.close()
        said = []
        with suppress(EOFError), ours:
            while True:
                said.append(ours.recv())
        process.join()
        assert process.exitcode == -signal.SIGALRM
        host_pid, found = said[0]
        with suppress(psutil.NoSuchProcess):  # SQLite's own process ends a moment later.
            while psutil.Process(host_pid).status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.001)
        assert found == marks(self.paper["lines.db"]), "another program sees other records"
        seen["crashes"] += 1
        return len(said) - 1

    def holds(self, name, changes):
        return (self.folder / name).exists() and held_in(self.folder / name) == marks(changes)

    @invariant()
    def every_acknowledged_record_is_there(self):
        assert held(self.window) == marks(self.paper["lines.db"])
        for name, changes in self.paper.items():
            sqlite_file.inspect(self.folder / name)
            assert self.holds(name, changes), name
        self.paper = {name: self.paper[name] for name in ("lines.db", "backup.db")}
