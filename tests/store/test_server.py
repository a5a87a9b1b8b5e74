"""What only a PostgreSQL server has: roles, passwords, copying and restarts."""

import shutil
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from helpers import add_line, add_record, as_user, exported, records
from lineward.domain.errors import StoreError
from lineward.domain.folders import shipped, user_folder
from lineward.domain.interruptions import Interruption
from lineward.domain.plans import SavedPlan
from lineward.domain.register import Level
from lineward.services import jobs, register
from lineward.services.workspace import open_workspace, recent_changes, undo
from lineward.store import copying, schema, tables
from writer import writer

FROZEN = Path(__file__).parent.parent / "fixtures" / "format_0001.sqlite"
SECRET = "s3cret-word"


def everything(location):
    with closing(open_workspace(str(location))) as workspace:
        changes = [(entry.at, entry.who, entry.label) for entry in recent_changes(workspace)]
        return (
            exported(workspace),
            register.load_register(workspace),
            register.listing(workspace, SavedPlan),
            jobs.open_jobs(workspace),
            changes,
        )


@pytest.fixture
def shared(server, cli, tmp_path):
    """A server's database that holds the frozen one's data."""
    url = server()
    assert cli("copy", "--db", shutil.copy(FROZEN, tmp_path), "--to", url, "--json").json[
        "verified"
    ]
    return url


def test_a_database_copies_both_ways_and_backs_up_to_a_file(shared, cli, tmp_path):
    assert cli("copy", "--db", shared, "--to", tmp_path / "back.db").code == 0
    assert cli("backup", "--db", shared, "--out", tmp_path / "backup.db").code == 0
    original = everything(tmp_path / FROZEN.name)
    assert [
        everything(copy) for copy in (shared, tmp_path / "back.db", tmp_path / "backup.db")
    ] == [original] * 3
    with closing(open_workspace(shared)) as workspace:
        register.merge_lines(workspace, 1, add_line(workspace, "Added after the copy"))
    assert cli("copy", "--db", shared, "--to", tmp_path / "merged.db").code == 0
    assert "already holds data" in cli("copy", "--db", tmp_path / "back.db", "--to", shared).err


def test_a_copy_that_differs_is_not_kept(shared, cli, tmp_path, monkeypatch):
    insert = copying.insert_raw
    monkeypatch.setattr(
        copying, "insert_raw", lambda *given: insert(*given[:3], [(*r[:-1], "x") for r in given[3]])
    )
    assert "differs" in cli("copy", "--db", shared, "--to", tmp_path / "bad.db").err
    assert not (tmp_path / "bad.db").exists()


def test_a_server_is_backed_up_before_a_migration(shared, tmp_path, monkeypatch):
    later = shutil.copytree(shipped("migrations"), tmp_path / "migrations")
    (later / "versions" / "9000.py").write_text(
        f"revision, down_revision = '9000', '{tables.REVISION}'\ndef upgrade(): pass\n"
    )
    with monkeypatch.context() as patch:
        patch.setattr(schema, "shipped", lambda name: later)
        patch.setattr(tables, "REVISION", "9000")
        migrated = everything(shared)
    (kept,) = user_folder().glob("*.backups/*before-9000.db")
    assert everything(kept) == migrated
    with pytest.raises(StoreError, match="newer version"):
        open_workspace(shared)


@pytest.fixture
def users(shared, cli):
    """The URL of a user in each role."""
    names = {role: f"{role}-{shared[-6:]}" for role in ("viewer", "dispatcher", "planner")}
    flags = [word for role, name in names.items() for word in ("--grant", f"{name}={role}")]
    assert cli("roles", "--db", shared, *flags, "--json").json["created"] == list(names.values())
    assert cli("roles", "--db", shared, "--json").json["users"].items() >= {
        (n, r) for r, n in names.items()
    }
    return {role: as_user(shared, name, SECRET) for role, name in names.items()}


def complete_a_service(workspace):
    job = next(one.job for one in jobs.open_jobs(workspace) if one.job.schedule_id)
    jobs.complete_job(
        workspace, job, Interruption(line_id=1, start=datetime(2027, 1, 1), planned=True)
    )


ACTS = {
    "log": lambda w: add_record(w, 1, "2024-01-01", cause="A new cause", component="A new part"),
    "add a line": lambda w: add_line(w, "New"),
    "complete a job": complete_a_service,
    "edit a line": lambda w: register.save(
        w, replace(register.find_line(w, "Târgu Nord"), customers=5)
    ),
    "set costs": lambda w: register.save(w, Level(failure_cost=1)),
    "change settings": lambda w: register.save_settings(w, {"currency": "USD"}),
}


@pytest.mark.parametrize(("role", "allowed"), [("viewer", 0), ("dispatcher", 3), ("planner", 6)])
def test_the_server_enforces_each_role(users, role, allowed):
    with closing(open_workspace(users[role])) as workspace:
        assert (workspace.role, len(records(workspace))) == (role, 14)
        for number, act in enumerate(ACTS.values()):
            if number < allowed:
                act(workspace)
                undo(workspace)
                assert recent_changes(workspace)[0].who.startswith(f"{role}-")
            else:
                with pytest.raises(StoreError, match="role does not allow"):
                    act(workspace)


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT INTO changes (who, label, action) VALUES ('someone else', '', 'edit')",
        "UPDATE changes SET who = 'x'",
        "DELETE FROM audit",
        "DELETE FROM interruptions",
    ],
)
def test_not_even_a_planner_can_rewrite_history(users, statement):
    with (
        closing(open_workspace(users["planner"])) as workspace,
        pytest.raises(StoreError, match="role"),
        workspace.database.write() as connection,
    ):
        connection.exec_driver_sql(statement)


def test_a_revoked_user_reads_nothing(users, shared, cli):
    cli("roles", "--db", shared, "--revoke", f"viewer-{shared[-6:]}")
    assert "role does not allow" in cli("export", "--db", users["viewer"]).err


def test_no_message_shows_a_password(users, cli):
    url = users["viewer"]
    refused = [
        cli("lines", "--db", url.replace(SECRET, f"{SECRET}x")),
        cli("lines", "--db", url + "x"),
        cli("lines", "--db", url.replace(SECRET, f"a@{SECRET}")),
        cli("lines", "--db", url.replace(f":{SECRET}", "") + f"x?password={SECRET}"),
        cli("lines", url),
        cli("roles", "--db", url),
    ]
    assert [(ran.code > 0, SECRET in ran.out + ran.err) for ran in refused] == [
        (True, False)
    ] * len(refused)
    assert "refused the login" in refused[0].err


def test_an_empty_or_foreign_database_is_left_alone(server, cli):
    import psycopg

    url = server()
    assert "is empty" in cli("lines", "--db", url).err
    with psycopg.connect(url) as connection:
        connection.execute("CREATE TABLE invoices (total int)")
    with pytest.raises(StoreError, match="another program's"):
        open_workspace(url, create=True)


def test_a_restart_in_mid_write_loses_and_doubles_nothing(server, restart_server):
    url = server()
    with closing(open_workspace(url, create=True)) as workspace:
        add_line(workspace)
        processes = [writer(url, name, 150) for name in range(3)]
        for process in processes:
            process.stdout.readline()
        with restart_server(), pytest.raises(StoreError, match="cannot be reached"):
            records(workspace)
        errors = [process.communicate()[1] for process in processes]
        assert any("Could not save" in error for error in errors)
        assert sorted(r.reference for r in records(workspace)) == sorted(
            f"{name}-{n}" for name in range(3) for n in range(150)
        )
