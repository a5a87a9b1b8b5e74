"""Real processes are killed and disks filled; every acknowledged record must be there."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

from helpers import add_line, add_record, records
from lineward.services.workspace import open_workspace
from lineward.store import database
from lineward.support.errors import StoreError
from ordeal import Ordeal, seen
from writer import writer


@pytest.fixture
def path(tmp_path):
    with closing(open_workspace(str(tmp_path / "lines.db"), create=True)) as workspace:
        add_line(workspace)
    return tmp_path / "lines.db"


def stored(location):
    with closing(open_workspace(str(location))) as workspace:
        return [record.reference for record in records(workspace)]


@pytest.mark.slow
def test_a_kill_in_mid_write_loses_no_acknowledged_record(workspace, location):
    add_line(workspace)
    acknowledged = []
    for turn in range(4):
        process = writer(location, turn, 100_000)
        acknowledged += [process.stdout.readline().strip() for _ in range(5)]
        time.sleep(0.0013 * turn)
        process.kill()
        acknowledged += process.communicate()[0].split()
    found = stored(location)
    assert set(acknowledged) <= set(found)
    assert len(set(found)) == len(found) <= len(acknowledged) + 4


@pytest.mark.slow
def test_a_kill_in_mid_import_leaves_all_or_nothing(path, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(
        "line,start,reference,notes\n"
        + "".join(f"L,2024-01-01 10:00,r{n},{'x' * 800}\n" for n in range(60_000))
    )
    process = subprocess.Popen(
        [sys.executable, "-m", "lineward", "import", log, "--db", path], stdout=subprocess.DEVNULL
    )
    journal = Path(f"{path}-wal")
    while process.poll() is None and not (journal.exists() and journal.stat().st_size > 2_000_000):
        time.sleep(0.002)
    process.kill()
    process.wait()
    assert len(stored(path)) in (0, 60_000)


def test_commits_wait_for_the_disk(path):
    with closing(open_workspace(str(path))) as workspace, workspace.database.read() as connection:
        assert connection.scalar(sa.text("PRAGMA synchronous")) >= 2


@pytest.mark.skipif(os.name != "posix", reason="a limit on file size needs POSIX")
def test_a_disk_that_takes_no_more_loses_no_acknowledged_record(path):
    out, err = writer(path, "a", 10_000, 600_000).communicate()
    assert "Could not save" in err
    assert len(out.split()) > 3
    assert stored(path) == out.split()


def test_a_full_database_says_so_and_recovers(path):
    with closing(open_workspace(str(path))) as workspace:

        def limit(pages):
            with workspace.database.read() as connection:
                connection.execute(sa.text(f"PRAGMA max_page_count={pages}"))

        limit(60)
        saved = []
        with pytest.raises(StoreError, match="disk is full"):
            for _ in range(1000):
                saved.append(add_record(workspace, 1, "2024-01-01", notes="x" * 3000))
        limit(10_000)
        saved.append(add_record(workspace, 1, "2024-01-02"))
        assert [record.id for record in records(workspace)] == saved


def test_a_locked_database_says_so(path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_S", 0.05)
    with closing(open_workspace(str(path))) as workspace, closing(sqlite3.connect(path)) as other:
        assert records(workspace) == []
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="locked"):
            add_record(workspace, 1, "2024-01-01")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the crashes come by a POSIX signal")
def test_no_run_of_steps_and_crashes_loses_an_acknowledged_record():
    run_state_machine_as_test(Ordeal, settings=settings(max_examples=5, stateful_step_count=20))
    assert seen["crashes"] >= 10
    assert seen["browsed"] >= 3


@pytest.mark.slow
def test_ten_writers_at_once_all_get_in(workspace, location):
    add_line(workspace)
    processes = [writer(location, name, 15) for name in range(10)]
    outputs = [process.communicate() for process in processes]
    assert [err for _, err in outputs] == [""] * 10
    assert sorted(stored(location)) == sorted(
        f"{name}-{n}" for name in range(10) for n in range(15)
    )
