"""A database keeps its locks and its side files, and it is read where it lies."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from forks import forked
from helpers import add_line, add_record, open_and_close_files, records
from lineward.services.database import backup
from lineward.services.workspace import open_workspace, undo
from lineward.store import backups, database, sqlite_link, tables
from lineward.support.errors import CancelledError, ConflictError, StoreError
from writer import writer

on_posix = pytest.mark.skipif(
    os.name != "posix", reason="it needs POSIX's links, users, limits or renaming of open files"
)
FIRST_FORMAT = Path(__file__).parent.parent / "fixtures" / "format_0001.sqlite"


@pytest.fixture
def live(tmp_path):
    with closing(open_workspace(str(tmp_path / "lines.db"), create=True)) as workspace:
        add_record(workspace, add_line(workspace), "2024-01-01")
        yield workspace


def count(path):
    with closing(open_workspace(str(path))) as workspace:
        return len(records(workspace))


def elsewhere(*arguments, first="", as_guest=False):
    """Run Lineward as another program. `first` is code to run once it has loaded."""
    code = (
        "import os, sys, psutil, alembic.command, lineward.cli.keeping, lineward.cli.main as cli\n"
        f"{first}\nsys.exit(cli.main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", code, *map(str, arguments)]
    if as_guest and os.getuid() == 0:  # Root would write anywhere.
        command[:0] = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def crashed(path):
    """Leave acknowledged records in the write-ahead log. Returns how many the database has."""
    process = writer(path, "lost", 100_000)
    for _ in range(5):
        process.stdout.readline()
    process.kill()
    process.communicate()
    with TemporaryDirectory() as folder:
        for ending in ("", "-wal"):
            shutil.copy(f"{path}{ending}", folder)
        return count(Path(folder) / path.name)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["", "-wal", pytest.param("-shm", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "link", [None, *(pytest.param(link, marks=on_posix) for link in (os.symlink, os.link))]
)
def test_no_command_opens_a_live_database_as_a_plain_file(live, cli, tmp_path, ending, link):
    name, log = Path(f"{live.path}{ending}"), tmp_path / "log.csv"
    if link:
        link(name, name := tmp_path / "other.csv")
    log.write_text("line,start\nNorth,2024-02-01\nNorth,never\n")
    db = ("--db", live.path)
    costs = ("--failure-cost", 1, "--renewal-cost", 1)
    for command in (
        ("import", name, *db),
        ("import", name, "--actions", *db),
        ("import", log, "--bad-rows", name, *db),
        ("study", name),
        ("export", "--out", name, *db),
        ("backup", "--out", name, *db),
        ("copy", "--to", name, *db),
        ("plan", *costs, "--table", name, *db),
    ):
        ran = cli(*command)
        assert (ran.code, "unexpected" in ran.err) == (1, False), command
    if link:
        name.unlink()
    assert forked("backup", *db, "--out", tmp_path / "copy.db")[0] == 0
    add_record(live, 1, "2024-03-01")
    assert forked("export", *db)[1].count("North") == 2


@on_posix
def test_opening_its_files_in_mid_write_lets_no_other_writer_in(live):
    """A rollback journal would not do: it too has only the process's locks while it writes."""
    intrude = "import sys, sqlite3; sqlite3.connect(sys.argv[1], 0).execute('BEGIN IMMEDIATE')"
    with live.edit("A long import"):
        open_and_close_files(live.path)
        ran = subprocess.run([sys.executable, "-c", intrude, live.path], capture_output=True)
    assert b"database is locked" in ran.stderr


@on_posix
def test_if_the_process_that_holds_the_file_stops_a_save_is_refused_whole_and_then_works(live):
    with live.database.read(), live.database.read():  # The pool keeps both connections.
        pass
    with pytest.raises(StoreError, match="Try again"), live.edit("Cut short") as edit:
        edit.update(tables.interruptions, {1: {"notes": "Half done"}})
        sqlite_link.host.process.kill()
        sqlite_link.host.process.wait()
    add_record(live, 1, "2024-03-01")
    assert [record.notes for record in records(live)] == ["", ""]


def test_a_long_result_outlasts_other_statements(live):
    numbers = "WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 3000) SELECT i FROM n"
    with live.database.read() as connection:
        long = connection.exec_driver_sql(numbers).scalars()
        first = long.fetchmany(1500)
        assert connection.exec_driver_sql(numbers).scalar() == 1
        assert first + long.all() == list(range(1, 3001))


def test_a_cancelled_backup_leaves_no_file(live, tmp_path):
    def cancel(share, step):
        raise CancelledError

    with pytest.raises(CancelledError):
        backup.back_up(live, tmp_path / "out.db", cancel)
    add_record(live, 1, "2024-03-01")
    assert ((tmp_path / "out.db").exists(), count(live.path)) == (False, 2)


def test_no_file_is_made_under_the_name_of_a_journal(live, cli):
    ran = cli("export", "--db", live.path, "--out", f"{live.path}-journal")
    assert ("latest entries" in ran.err, Path(f"{live.path}-journal").exists()) == (True, False)


@pytest.mark.parametrize(("command", "expected"), [("copy", 1), ("backup", 1), ("import", 2)])
def test_a_new_database_does_not_inherit_an_old_log(live, cli, tmp_path, command, expected):
    path, log = tmp_path / "again.db", tmp_path / "log.csv"
    backup.back_up(live, path)
    crashed(path)
    old_log = Path(f"{path}-wal").read_bytes()
    path.unlink()
    log.write_text("line,start\nA,2024-02-01\nA,2024-02-02\n")
    rest = {
        "copy": ("--db", live.path, "--to", path),
        "backup": ("--db", live.path, "--out", path),
        "import": (log, "--db", path),
    }
    assert (cli(command, *rest[command]).code, count(path)) == (0, expected)
    assert [kept.read_bytes() for kept in tmp_path.glob("again.db.stale-*-wal")] == [old_log]


def test_a_backup_takes_the_place_of_an_earlier_one_but_not_of_one_in_use(live, tmp_path):
    out = tmp_path / "nightly.db"
    backup.back_up(live, out)
    add_record(live, 1, "2024-03-01")
    backup.back_up(live, out)
    with closing(open_workspace(str(out))) as reader:
        assert len(records(reader)) == 2
        if os.name == "posix":
            os.symlink(out, out := tmp_path / "link.db")
        with pytest.raises(StoreError, match="open in a program"):
            backup.back_up(live, out)


@pytest.mark.parametrize(
    ("journal", "work"),
    [
        ("WAL", "SELECT * FROM lines"),
        ("DELETE", "BEGIN; UPDATE lines SET notes = 'x'"),
        ("DELETE", "PRAGMA cache_size=1; BEGIN; UPDATE lines SET notes = zeroblob(900000)"),
    ],
)
def test_a_crash_in_a_backups_file_does_not_stop_the_next_backup(live, tmp_path, journal, work):
    out = tmp_path / "nightly.db"
    backup.back_up(live, out)
    crash = "import os, sys, sqlite3\nkept = sqlite3.connect(sys.argv[1])\n"
    crash += "kept.executescript(sys.argv[2])\nos._exit(0)"
    script = f"PRAGMA journal_mode={journal}; {work}"
    subprocess.run([sys.executable, "-c", crash, out, script], check=True)
    assert list(tmp_path.glob("nightly.db-*"))
    add_record(live, 1, "2024-03-01")
    backup.back_up(live, out)
    assert count(out) == 2


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        pytest.param(os.rename, "moved, deleted or replaced", marks=on_posix),
        (os.link, "second name"),
    ],
)
def test_no_save_goes_to_a_file_whose_name_has_changed(live, tmp_path, harm, words):
    harm(live.path, tmp_path / "other.db")
    with pytest.raises(StoreError, match=words):
        add_record(live, 1, "2024-03-01")
    backup.back_up(live, tmp_path / "rescued.db")
    assert count(tmp_path / "rescued.db") == 1


@on_posix
def test_a_file_that_was_moved_while_open_has_all_its_records(live, tmp_path):
    live.path.rename(tmp_path / "moved.db")
    live.close()
    assert count(tmp_path / "moved.db") == 1


def test_a_backup_over_other_work_keeps_that_work(live, cli, tmp_path):
    other = tmp_path / "other.db"
    backup.back_up(live, other)
    assert "other data" not in backup.back_up(live, other)
    with closing(open_workspace(str(other))) as workspace:
        add_record(workspace, 1, "2024-03-01")
    said = cli("backup", "--db", live.path, "--out", other).out
    assert "held other data" in " ".join(said.split())
    assert [count(path) for path in (other, *backups.listed(other))] == [1, 2]


def test_undo_after_anothers_restore_leaves_their_new_record_alone(live, tmp_path):
    backup.back_up(live, tmp_path / "earlier.db")
    add_record(live, 1, "2024-03-01")
    backup.restore(tmp_path / "earlier.db", live.path)
    with closing(open_workspace(str(live.path))) as other:
        add_record(other, 1, "2024-04-01")
    with pytest.raises(ConflictError, match="restored"):
        undo(live)
    assert len(records(live)) == 2


def test_restoring_the_oldest_backup_does_not_rotate_it_away(live, monkeypatch):
    monkeypatch.setattr(backups, "KEPT", 1)
    oldest = backups.rotate(live.database, "before-restore")
    add_record(live, 1, "2024-03-01")
    backup.restore(oldest, live.path)
    assert len(records(live)) == 1


def test_a_database_that_is_only_locked_is_not_set_aside_as_damaged(live, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_S", 0.05)
    backup.back_up(live, path := tmp_path / "busy.db")
    with closing(backups.sqlite_file.open_file(path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(StoreError, match="locked"):
            backup.restore(live.path, path)
    assert not list(tmp_path.glob("*damaged*"))


AS_A_GUEST = {"first": "os.access = lambda *given, **more: True", "as_guest": True}
AFTER_A_CRASH = [
    pytest.param(left, marks=pytest.mark.slow) for left in (("-wal",), ("-wal", "-shm"))
]


@pytest.mark.slow
@on_posix
@pytest.mark.parametrize("left", [(), "first format", *AFTER_A_CRASH])
def test_a_database_in_a_read_only_folder_is_read_and_backed_up(live, monkeypatch, left):
    with TemporaryDirectory() as name:
        home, locked = Path(name), Path(name) / "locked"
        home.chmod(0o777)
        locked.mkdir()
        monkeypatch.setenv("LINEWARD_HOME", name)
        path, expected = locked / "lines.db", 1
        if left == "first format":
            shutil.copy(FIRST_FORMAT, path)
            expected = 14
        else:
            backup.back_up(live, path)
            expected = crashed(path) if left else count(path)
        if left == ("-wal",):
            Path(f"{path}-shm").unlink()
        for file in locked.iterdir():
            file.chmod(0o444)
        locked.chmod(0o555)
        before = {file: file.read_bytes() for file in locked.iterdir()}
        ran = elsewhere("backup", "--db", path, "--out", home / "out.db", **AS_A_GUEST)
        assert (ran.stderr, count(home / "out.db")) == ("", expected)
        (home / "log.csv").write_text("line,start\nA,2024-02-01\n")
        refused = elsewhere("import", home / "log.csv", "--db", path, **AS_A_GUEST)
        assert "read-only" in refused.stderr
        assert {file: file.read_bytes() for file in locked.iterdir()} == before
        locked.chmod(0o755)


def no_room(size):
    return (
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
    )


@on_posix
@pytest.mark.parametrize("after_a_crash", [False, True])
def test_a_database_on_a_disk_with_no_room_is_read(live, after_a_crash):
    live.close()
    expected = crashed(live.path) if after_a_crash else 1
    ran = elsewhere("export", "--db", live.path, first=no_room(0))
    assert (ran.stderr, ran.stdout.count("North")) == ("", expected)


@on_posix
@pytest.mark.parametrize("command", [("export",), ("report", "log")])
def test_a_temporary_folder_with_no_room_is_named(live, tmp_path, command):
    out = tmp_path / ("out.xlsx" if command == ("export",) else "out.pdf")
    ran = elsewhere(*command, "--db", live.path, "--out", out, first=no_room(500))
    assert ran.stderr.startswith("lineward: Could not write in the temporary folder")
    assert (ran.stderr.count("\n"), out.exists()) == (1, False)
