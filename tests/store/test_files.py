"""Files that must be refused untouched, migrations, and backups."""

import ctypes
import json
import shutil
import sqlite3
import sys
from contextlib import closing
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from helpers import add_line, add_record, exported, records
from lineward.cli.json_results import plan_json
from lineward.domain.plans.plan import Mark, PlanRequest
from lineward.domain.plans.saved import SavedPlan
from lineward.services.database import backup
from lineward.services.lines import register
from lineward.services.plans import planning
from lineward.services.work import jobs
from lineward.services.workspace import on_network_share, open_workspace, recent_changes
from lineward.store import backups, schema, sqlite_file, tables
from lineward.store import server as server_store
from lineward.store.copying import copy_all
from lineward.support.disk.folders import shipped
from lineward.support.errors import LinewardError, StoreError, no_progress
from lineward.views.plans import plan_reports

FIXTURES = Path(__file__).parent.parent / "fixtures"


@pytest.fixture
def path(tmp_path):
    made = tmp_path / "lines.db"
    with closing(open_workspace(str(made), create=True)) as workspace:
        line = add_line(workspace)
        for day in range(1, 29):
            add_record(workspace, line, f"2024-02-{day:02} 10:00", 30, notes="x" * 900)
    return made


def change(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def count(path):
    with closing(open_workspace(str(path))) as workspace:
        return len(records(workspace))


def test_the_migrations_build_the_declared_schema(workspace):
    with workspace.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_foreign_keys_are_enforced(workspace):
    with pytest.raises(StoreError), workspace.edit("") as edit:
        edit.insert(tables.components, {"line_id": 999})


def foreign(path):
    path.unlink()
    change(path, "CREATE TABLE lines (name)")


def scribble(path):
    data = path.read_bytes()
    path.write_bytes(data[:-20_000] + b"\xff" * 8192 + data[-20_000 + 8192 :])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("line,start\n"), "not a Lineward database"),
        (foreign, "another program's"),
        (lambda path: path.write_bytes(path.read_bytes()[:50_000]), "damaged"),
        (scribble, "damaged"),
        (
            lambda path: change(path, "UPDATE alembic_version SET version_num = '9999'"),
            "newer version",
        ),
    ],
)
def test_an_unusable_file_is_named_and_left_untouched(path, spoil, message):
    spoil(path)
    before = path.read_bytes(), sorted(path.parent.iterdir())
    with pytest.raises(StoreError, match=message):
        open_workspace(str(path), create=True)
    assert (path.read_bytes(), sorted(path.parent.iterdir())) == before


def test_only_creating_makes_a_database(tmp_path):
    with pytest.raises(StoreError, match="no database at"):
        open_workspace(str(tmp_path / "typo.db"))
    assert not (tmp_path / "typo.db").exists()


@pytest.mark.parametrize("fails", [False, True])
def test_a_migration_is_backed_up_first_and_is_all_or_nothing(path, tmp_path, monkeypatch, fails):
    later = shutil.copytree(shipped("migrations"), tmp_path / "migrations")
    (later / "versions" / "9000.py").write_text(
        f"from alembic import op\nrevision, down_revision = '9000', '{tables.REVISION}'\n"
        f"def upgrade():\n    op.execute('ALTER TABLE lines ADD COLUMN later TEXT')\n"
        f"    op.execute('{'nonsense' if fails else 'SELECT 1'}')\n"
    )
    with monkeypatch.context() as patch:
        patch.setattr(schema, "shipped", lambda name: later)
        patch.setattr(tables, "REVISION", "9000")
        if fails:
            with pytest.raises(StoreError):
                count(path)
        else:
            assert count(path) == 28
    (kept,) = backups.listed(path)
    assert count(kept) == 28
    with closing(sqlite3.connect(path)) as connection:
        assert (
            "later" in [row[1] for row in connection.execute("PRAGMA table_info(lines)")]
        ) != fails


def test_the_frozen_first_schema_opens_whole(tmp_path):
    copy = shutil.copy(FIXTURES / "format_0001.sqlite", tmp_path)
    with closing(open_workspace(str(copy))) as workspace:
        header, *rows = (FIXTURES / "format_0001.csv").read_text("utf-8").splitlines()
        assert exported(workspace).splitlines() == [
            f"{header},action,share,location,steps,crew,expected_end,estimated,device,"
            "latitude,longitude",
            *(f"{row},,,,,,,,,," for row in rows),
        ]
        known = register.load_register(workspace)
        line = register.find_line(workspace, "Old name")
        assert (line.name, line.length_km, line.records_from) == (
            "Târgu Nord",
            42.5,
            date(2020, 1, 1),
        )
        assert (known.settings.currency, known.levels[20].renewal_cost) == ("RON", 17_500)
        assert [record.notes for record in records(workspace, deleted=True)] == ["logged twice"]
        (saved,) = register.listing(workspace, SavedPlan)
        assert (saved.adopted, saved.plan.request.budgets, saved.plan.jobs[0].cost) == (
            True,
            (40_000,),
            17_500,
        )
        assert {one.job.work for one in jobs.open_jobs(workspace)} >= {"renewal"}
        assert recent_changes(workspace)[-1].label == "Change settings"


def test_a_first_schema_is_backed_up_and_plans_as_it_did(tmp_path, cli):
    """The figures were printed by the release that wrote the file, which knew no days off."""
    copy = Path(shutil.copy(FIXTURES / "format_0001.sqlite", tmp_path))
    before = json.loads((FIXTURES / "format_0001_plan.json").read_text("utf-8"))
    flags = ("plan", "--db", copy, *before["flags"], "--work-week", "Mon-Sun", "--json")
    found = cli(*flags).json
    assert (found["discount_rate"], found["renewal_spend"]) == (0, before["renewal_spend"])
    # Today's search may find better days. On the same days, the figures are the same.
    assert found["total_cost"] + found["wear_left"] <= before["total_cost"] + before["wear_left"]
    (kept,) = backups.listed(copy)
    assert sqlite_file.inspect(kept) == "0001"
    with closing(open_workspace(str(copy))) as workspace:
        (saved,) = register.listing(workspace, SavedPlan)
        assert set(jobs.job_states(workspace, [saved])[saved.id]) == set(saved.plan.jobs)
        assert plan_reports.report(saved.plan).blocks[0].text.startswith("Under your assumptions")
        line = register.find_line(workspace, before["jobs"][0]["line"])
        pins = [Mark(line.id, "", date.fromisoformat(job["date"])) for job in before["jobs"]]
        request = PlanRequest(
            as_of=date(2021, 1, 1),
            days=2190,
            beta=2.5,
            effectiveness=0.8,
            budgets=(20_000,),
            work_week="Mon-Sun",
            pinned=tuple(pins),
        )
        same = plan_json(planning.plan(workspace, request))
    for key in ("total_cost", "wear_left", "renewal_spend", "expected_failures"):
        assert same[key] == pytest.approx(before[key], rel=1e-6)
    assert [str(job["date"]) for job in same["jobs"]] == [job["date"] for job in before["jobs"]]


def test_a_first_schema_on_a_server_is_upgraded(server, tmp_path):
    url = server()
    with closing(server_store.connect(url)) as target:
        schema.migrate(target, "0001")
        source = Path(shutil.copy(FIXTURES / "format_0001.sqlite", tmp_path))
        with closing(sqlite_file.connect(source)) as older:
            copy_all(older, target, no_progress)
    with closing(open_workspace(url)) as upgraded, closing(open_workspace(str(source))) as file:
        assert exported(upgraded) == exported(file)
        assert register.load_register(upgraded).settings.discount_rate == 0


def test_an_older_file_that_cannot_be_written_is_read_through_a_copy(tmp_path, monkeypatch):
    copy = Path(shutil.copy(FIXTURES / "format_0001.sqlite", tmp_path))
    before = copy.read_bytes()
    monkeypatch.setattr(sqlite_file, "is_writable", lambda path: path != copy)
    with closing(open_workspace(str(copy))) as workspace:
        assert register.find_line(workspace, "Old name").length_km == 42.5
        with pytest.raises(StoreError, match="read-only"):
            add_line(workspace, "New")
    assert copy.read_bytes() == before


def test_the_frozen_second_schema_opens_whole(tmp_path):
    copy = shutil.copy(FIXTURES / "format_0002.sqlite", tmp_path)
    with closing(open_workspace(str(copy))) as workspace:
        frozen = (FIXTURES / "format_0002.csv").read_text("utf-8").splitlines()
        rows = exported(workspace).splitlines()
        assert [row[: len(old)] for row, old in zip(rows, frozen, strict=True)] == frozen
        known = register.load_register(workspace)
        assert [(a.name, a.reduction, a.months, a.example) for a in known.actions] == [
            ("Tăiere", 0.4, "Oct-Mar", False),
            ("Guards", 0.5, "", True),
        ]
        assert [(c.name, c.belongs_to) for c in known.causes] == [
            ("Code 7", "wildlife"),
            ("Copac", "vegetation"),
        ]
        assert (known.settings.customer_minute_cost, known.settings.discount_rate) == (0.2, 0.03)
        (saved,) = register.listing(workspace, SavedPlan)
        assert [(job.action, job.share) for job in saved.plan.jobs] == [
            ("Guards", 0.75),
            ("Tăiere", 1),
        ]
        assert [(one.job.action, one.job.share) for one in jobs.open_jobs(workspace)] == [
            ("Guards", 0.75),
            ("Tăiere", None),
        ]


def test_backups_rotate_daily(path, monkeypatch):
    monkeypatch.setattr(backups, "KEPT", 3)
    with closing(open_workspace(str(path))) as workspace:
        assert backup.back_up_daily(workspace) is not None
        assert backup.back_up_daily(workspace) is None
        before_migration = backups.rotate(workspace.database, "before-0002")
        made = [backups.rotate(workspace.database, "daily") for _ in range(4)]
    assert backups.listed(path) == [*made[:0:-1], before_migration]


def test_restoring_keeps_what_it_replaces_and_other_programs_see_it(path, tmp_path):
    with closing(open_workspace(str(path))) as workspace:
        backup.back_up(workspace, tmp_path / "copy.db")
        add_record(workspace, 1, "2024-03-01 10:00")
        kept = backup.restore(tmp_path / "copy.db", path)
        assert (len(records(workspace)), count(kept)) == (28, 29)


def test_a_damaged_file_is_set_aside_on_restore(path, tmp_path):
    shutil.copy(path, tmp_path / "copy.db")
    scribble(path)
    damaged = path.read_bytes()
    assert backup.restore(tmp_path / "copy.db", path).read_bytes() == damaged
    assert count(path) == 28


def test_a_bad_backup_restores_nothing(path, tmp_path):
    scribble(Path(shutil.copy(path, tmp_path / "copy.db")))
    with pytest.raises(StoreError, match="damaged"):
        backup.restore(tmp_path / "copy.db", path)
    assert count(path) == 28


@pytest.mark.parametrize("command", [["backup"], ["export"], ["report", "log"]])
def test_no_output_overwrites_the_database(path, cli, command):
    ran = cli(*command, "--db", path, "--out", path)
    assert (ran.code, "database" in ran.err, count(path)) == (1, True, 28)


def test_a_backup_to_nowhere_says_so(workspace, tmp_path):
    with pytest.raises(LinewardError, match="Could not write"):
        backup.back_up(workspace, tmp_path / "missing" / "copy.db")


def test_a_network_share_is_noticed_and_gets_the_plain_journal(path, monkeypatch):
    with closing(open_workspace(str(path))) as workspace:
        assert not on_network_share(workspace)
    share = SimpleNamespace(mountpoint=str(path.resolve().parent), fstype="cifs", opts="rw")
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: [share])
    if sys.platform == "win32":
        assert sqlite_file.on_network_share(Path(r"\\server\lines\a.db"))
        assert not sqlite_file.on_network_share(Path(rf"\\?\{path}"))
        monkeypatch.setattr(ctypes.windll.kernel32, "GetDriveTypeW", lambda root: 4)
    with closing(open_workspace(str(path))) as workspace, workspace.database.read() as connection:
        assert on_network_share(workspace)
        assert connection.scalar(sa.text("PRAGMA journal_mode")) == "delete"
