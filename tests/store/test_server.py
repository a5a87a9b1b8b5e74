"""What only a PostgreSQL server has: roles, passwords, copying and restarts."""

import shutil
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from helpers import add_line, add_record, as_user, exported, records
from lineward.domain.errors import StoreError
from lineward.domain.folders import shipped, user_folder
from lineward.domain.interruptions import Interruption
from lineward.domain.plans import SavedPlan
from lineward.domain.register import Level
from lineward.services import backup, jobs, log, register
from lineward.services.workspace import open_workspace, recent_changes, reverse_change, undo
from lineward.store import copying, database, schema, tables
from lineward.store import server as server_store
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


def by_sql(url, *statements):
    import psycopg

    with psycopg.connect(url) as connection:
        return [connection.execute(statement) for statement in statements][-1]


def undoing(change):
    return f"INSERT INTO changes (label, action, subject_id) VALUES ('', 'undo', {change})"


LAST = "(SELECT max(id) FROM changes)"
NOBODY_MAY = [
    "INSERT INTO changes (who, label, action) VALUES ('someone else', '', 'edit')",
    "UPDATE changes SET who = 'x'",
    "UPDATE changes SET undone = true",
    "DELETE FROM audit",
    "DELETE FROM interruptions",
    "INSERT INTO audit (change_id, table_name, row_id, before, after) "
    "VALUES (1, 'lines', 1, '{}', '{}')",
    "INSERT INTO interruptions (created_in, line_id, start) VALUES (1, 1, 0)",
    "UPDATE interruptions SET created_in = 1",
    "UPDATE interruptions SET state = 2",
    undoing(1),
    "CREATE TEMP TABLE interruptions (id int); CREATE TRIGGER t BEFORE UPDATE ON interruptions "
    "FOR EACH ROW EXECUTE FUNCTION lineward_row_edited()",
]
NO_DISPATCHER_MAY = [
    "UPDATE lines SET state = 1",
    "UPDATE causes SET state = 2",
    "UPDATE jobs SET state = 1",
    "UPDATE jobs SET interruption_id = 1",
    "INSERT INTO changes (label, action) VALUES ('', 'edit'); INSERT INTO lines "
    f"(created_in, key, failure_cost) VALUES ({LAST}, 'new', 1)",
    "INSERT INTO changes (label, action) VALUES ('', 'edit'); INSERT INTO interruptions "
    f"(id, created_in, line_id, start) VALUES (999, {LAST}, 1, 0)",
    "INSERT INTO changes (label, action) VALUES ('', 'import')",
    "INSERT INTO changes (label, action) VALUES ('', 'edit'); INSERT INTO jobs "
    f"(created_in, line_id, due) VALUES ({LAST}, 1, '2030-01-01')",
]


def test_plain_sql_cannot_rewrite_history_or_pass_a_role(users, shared):
    import psycopg

    before = everything(shared)
    for role, statements in (
        ("planner", NOBODY_MAY),
        ("dispatcher", NOBODY_MAY + NO_DISPATCHER_MAY),
    ):
        for statement in statements:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                by_sql(users[role], statement)
    assert everything(shared) == before


def test_an_edit_by_plain_sql_is_in_the_trail_and_can_be_undone(users, shared):
    before = everything(shared)[0]
    edit = "UPDATE interruptions SET start = start + 60, cost = 7, version = 1 WHERE id = 1"
    by_sql(users["dispatcher"], "SET extra_float_digits = -15", edit)
    with closing(open_workspace(users["planner"])) as workspace:
        record = next(one for one in records(workspace) if one.id == 1)
        entry = register.audit_trail(workspace, record)[-1]
        assert (entry.who[:10], entry.label) == ("dispatcher", "Edit outside Lineward")
        assert entry.values["start"] == (record.start - timedelta(minutes=1), record.start)
        assert (entry.values["cost"][1], record.version > 1) == (7, True)
        reverse_change(workspace, entry.change_id, undoing=True)
        assert exported(workspace) == before


def test_a_dispatcher_cannot_mark_a_change_undone_and_leave_it_or_its_users(users):
    import psycopg

    with closing(open_workspace(users["dispatcher"])) as workspace:
        line = add_line(workspace, "New")
        added = workspace.undo_steps[-1].id
        add_record(workspace, line, "2024-01-01")
    withdraw = [
        f"UPDATE {name} SET state = 2 WHERE created_in = {added}"
        for name in ("lines", "components")
    ]
    for statements, words in (([], "whole"), (withdraw, "later records")):
        with pytest.raises(psycopg.errors.InsufficientPrivilege, match=words):
            by_sql(users["dispatcher"], undoing(added), *statements)


def test_an_undo_by_plain_sql_must_put_the_values_back(users):
    import psycopg

    by_sql(users["dispatcher"], "UPDATE interruptions SET cost = 777 WHERE id = 1")
    for instead in ("notes = 'x'", "cost = 778"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            edit = f"UPDATE interruptions SET {instead} WHERE id = 1"
            by_sql(users["dispatcher"], undoing(LAST), edit)


def test_the_history_shows_the_last_of_two_edits_in_one_transaction(users, shared):
    edit = "UPDATE interruptions SET customers = {} WHERE id = 1"
    by_sql(users["dispatcher"], edit.format(1), edit.format(999))
    with closing(open_workspace(shared)) as workspace:
        record = next(one for one in records(workspace) if one.id == 1)
        assert register.audit_trail(workspace, record)[-1].values["customers"][1] == 999


def test_no_value_gets_in_that_would_stop_a_reader_or_a_backup(users, shared, cli, tmp_path):
    import psycopg

    for slip in ("start = start * 1000", "cost = 'NaN'", "state = 7"):
        with pytest.raises(psycopg.errors.CheckViolation):
            by_sql(users["dispatcher"], f"UPDATE interruptions SET {slip}")
    by_sql(users["dispatcher"], "UPDATE interruptions SET cost = '-0'")
    assert cli("backup", "--db", shared, "--out", tmp_path / "out.db").code == 0


def test_plain_sql_takes_its_turn(users, shared, monkeypatch):
    import psycopg

    monkeypatch.setattr(database, "LOCK_WAIT_S", 0.1)
    with psycopg.connect(users["dispatcher"]) as other, closing(open_workspace(shared)) as ours:
        other.execute("UPDATE interruptions SET notes = 'x' WHERE id = 1")
        with pytest.raises(StoreError, match="locked"):
            add_line(ours, "New")


def test_a_planners_work_stays_theirs_when_they_leave(users, shared, cli):
    with closing(open_workspace(users["planner"])) as workspace:
        add_line(workspace, "New")
    cli("roles", "--db", shared, "--revoke", f"planner-{shared[-6:]}")
    with (
        closing(open_workspace(users["dispatcher"])) as workspace,
        pytest.raises(StoreError, match="only a planner may undo"),
    ):
        reverse_change(workspace, recent_changes(workspace)[0].change_id, undoing=True)


def test_an_edit_that_came_with_a_file_is_undone_on_the_server(server, cli, tmp_path):
    url, path = server(), str(tmp_path / "a.db")
    with closing(open_workspace(path, create=True)) as workspace:
        add_record(workspace, add_line(workspace), "2024-01-01")
        (record,) = records(workspace)
        log.save(workspace, replace(record, start=datetime(2023, 5, 5), end=None, cost=0.1))
    cli("copy", "--db", path, "--to", url)
    with closing(open_workspace(url)) as workspace:
        reverse_change(workspace, recent_changes(workspace)[0].change_id, undoing=True)
        assert (records(workspace)[0].start, records(workspace)[0].cost) == (record.start, None)


def test_an_owner_who_did_not_make_the_roles_can_upgrade(server):
    url = server()
    name = url.rpartition("/")[2]
    by_sql(
        url,
        f"CREATE ROLE {name}_keeper LOGIN; ALTER DATABASE {name} OWNER TO {name}_keeper",
        f"CREATE ROLE {name}_viewer; CREATE ROLE {name}_dispatcher IN ROLE {name}_viewer",
        f"CREATE ROLE {name}_planner IN ROLE {name}_dispatcher",
    )
    keeper = as_user(url, f"{name}_keeper", SECRET)
    with closing(server_store.connect(keeper)) as older:
        schema.migrate(older, "0001")
    with closing(open_workspace(keeper)) as workspace:
        assert add_line(workspace) == 1


def test_an_import_sets_up_an_empty_database(server, cli, tmp_path):
    (tmp_path / "log.csv").write_text("line,start\nNew,2024-02-01\n")
    assert cli("import", tmp_path / "log.csv", "--db", server(), "--json").json["imported"] == 1


def test_a_dispatcher_neither_imports_nor_undoes_an_import(users, cli, tmp_path):
    file = tmp_path / "log.csv"
    file.write_text("line,start\nNew,2024-02-01\n")
    assert "only a planner may import" in cli("import", file, "--db", users["dispatcher"]).err
    assert cli("import", file, "--db", users["planner"]).code == 0
    with closing(open_workspace(users["dispatcher"])) as workspace:
        with pytest.raises(StoreError, match="only a planner may undo"):
            reverse_change(workspace, recent_changes(workspace)[0].change_id, undoing=True)
        assert len(records(workspace)) == 15


def test_an_upgrade_takes_back_the_rights_that_a_server_had_given(server):
    import psycopg

    url = server()
    name = url.rpartition("/")[2]
    with closing(server_store.connect(url)) as older:
        schema.migrate(older, "0001")
    by_sql(
        url,
        f"CREATE ROLE {name}_viewer; CREATE ROLE {name}_dispatcher IN ROLE {name}_viewer",
        f"CREATE ROLE {name}_night LOGIN IN ROLE {name}_dispatcher",
        f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {name}_viewer",
        f"GRANT UPDATE (undone) ON changes TO {name}_dispatcher",
        f"GRANT INSERT ON audit TO {name}_dispatcher",
    )
    night = as_user(url, f"{name}_night", SECRET)
    with pytest.raises(StoreError, match="only its owner"):
        open_workspace(night)
    with closing(open_workspace(url)) as workspace:
        add_line(workspace)
    for statement in (*NOBODY_MAY[2:6], "UPDATE lines SET state = 1"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            by_sql(night, statement)


def test_a_client_that_stalls_in_a_write_lets_others_in(shared, monkeypatch):
    monkeypatch.setattr(database, "STALL_S", 0.3)
    with closing(open_workspace(shared)) as stalled, closing(open_workspace(shared)) as other:
        with (
            pytest.raises(StoreError, match=r"silent for too long|cannot be reached"),
            stalled.edit("Stall") as edit,
        ):
            edit.update(tables.lines, {1: {"notes": "half done"}})
            monkeypatch.setattr(database, "STALL_S", 30)
            add_record(other, 1, "2024-01-01")
        assert len(records(stalled)) == 15
        assert "Stall" not in [entry.label for entry in recent_changes(stalled)]
        with other.database.read() as connection:
            assert connection.exec_driver_sql("SHOW tcp_keepalives_idle").scalar() == "10"
    assert by_sql(shared, "SHOW idle_in_transaction_session_timeout").fetchone() == ("30s",)


@pytest.mark.parametrize("schema_first", [True, False])
def test_an_owner_with_a_schema_of_their_own_name(server, cli, schema_first):
    url = server()
    for step in ("schema", "tables") if schema_first else ("tables", "schema"):
        if step == "schema":
            by_sql(url, "CREATE SCHEMA AUTHORIZATION CURRENT_USER")
        else:
            open_workspace(url, create=True).close()
    user = f"night-{url[-6:]}"
    assert cli("roles", "--db", url, "--grant", f"{user}=dispatcher").code == 0
    with closing(open_workspace(as_user(url, user, SECRET), create=True)) as workspace:
        add_record(workspace, add_line(workspace), "2024-01-01")
    assert cli("export", "--db", url).out.count("North") == 1
    cli("roles", "--db", url, "--revoke", user)
    assert "role does not allow" in cli("lines", "--db", as_user(url, user, SECRET)).err


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_new_database_that_is_not_utf8_is_refused_by_name(server, encoding):
    url = server(f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    with pytest.raises(StoreError, match=f"encoding {encoding}"):
        open_workspace(url, create=True)


def test_an_older_database_that_is_not_utf8_works_within_its_letters(server):
    url = server("ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    with closing(server_store.connect(url)) as older:
        schema.migrate(older, "0001")
    with closing(open_workspace(url)) as workspace:
        add_line(workspace, "Târgu")
        with pytest.raises(StoreError, match="not in UTF-8"):
            add_line(workspace, "Iași")


def test_a_connection_that_can_be_overheard_says_so(shared, cli, monkeypatch):
    assert cli("lines", "--db", shared).err == ""
    monkeypatch.setattr(server_store, "_is_this_computer", lambda address: False)
    assert "not encrypted" in cli("lines", "--db", shared).err
    assert "offers no encryption" in cli("lines", "--db", f"{shared}?sslmode=require").err


def test_a_server_gets_a_daily_backup(users, shared):
    with closing(open_workspace(users["dispatcher"])) as workspace:
        made = backup.back_up_daily(workspace)
        assert backup.back_up_daily(workspace) is None
    assert everything(made) == everything(shared)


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
