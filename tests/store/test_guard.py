"""A server holds each role to its rights and writes the trail itself, even under plain SQL."""

from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from helpers import add_line, add_record, as_user, exported, records
from lineward.domain.log.interruptions import Interruption
from lineward.domain.register.lines import Level
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.work import jobs
from lineward.services.workspace import open_workspace, recent_changes, reverse_change, undo
from lineward.store import database, schema
from lineward.store import server as server_store
from lineward.support.errors import StoreError
from servers import SECRET, by_sql, everything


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


def test_a_row_that_was_out_of_bounds_does_not_stop_an_upgrade(server):
    url = server()
    with closing(server_store.connect(url)) as older:
        schema.migrate(older, "0001")
    by_sql(
        url,
        "INSERT INTO changes (at, who, label, action) VALUES (now(), 'x', '', 'edit')",
        "INSERT INTO causes (created_in, state, key, name, preventable) "
        "VALUES (1, 7, 'x', 'x', true)",
    )
    with closing(open_workspace(url)) as workspace:
        assert add_line(workspace) == 1
