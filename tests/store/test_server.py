"""What only a PostgreSQL server has: passwords, copying and restarts."""

import shutil
from contextlib import closing

import pytest

from helpers import add_line, add_record, as_user, records
from lineward.services.database import backup
from lineward.services.lines import register
from lineward.services.workspace import open_workspace, recent_changes
from lineward.store import copying, database, schema, tables
from lineward.store import server as server_store
from lineward.support.disk.folders import shipped, user_folder
from lineward.support.errors import StoreError
from servers import FROZEN, SECRET, by_sql, everything
from writer import writer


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
