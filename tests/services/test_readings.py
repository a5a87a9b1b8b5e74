"""A fleet that is brought up to date equals one that is read afresh."""

import random
import sqlite3
from contextlib import closing, suppress
from dataclasses import fields, is_dataclass
from datetime import date, datetime, timedelta

import numpy as np
import pytest
import sqlalchemy as sa

from helpers import add_line, add_record, bring_in
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.register.lines import Consumer
from lineward.services import readings
from lineward.services.database import backup
from lineward.services.fleet import load_fleet, shared_register
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.workspace import open_workspace, redo, undo
from lineward.store import log as stored_log
from lineward.support.errors import ConflictError, InputError

AS_OF = date(2024, 1, 1)


def plain(value):
    if is_dataclass(value):
        compared = [field.name for field in fields(value) if field.compare]
        return {name: plain(getattr(value, name)) for name in compared}
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def assert_fresh(workspace, location):
    with closing(open_workspace(location)) as fresh:
        assert plain(load_fleet(workspace, AS_OF)) == plain(load_fleet(fresh, AS_OF))


@pytest.fixture
def filled(workspace):
    for name in ("North", "South"):
        line_id = add_line(workspace, name, records_from=date(2020, 1, 1))
        add_record(workspace, line_id, "2021-03-01", 30, customers=7)
        add_record(workspace, line_id, "2021-04-01", 60, planned=True, renewal=True)
    load_fleet(workspace, AS_OF)
    return workspace


@pytest.fixture
def whole_readings(filled, monkeypatch):
    """Gains an entry each time that all of the log is read."""
    made, columns = [], stored_log.columns

    def counted(connection, names, ids=None):
        made.extend([names] * (ids is None))
        return columns(connection, names, ids)

    monkeypatch.setattr(stored_log, "columns", counted)
    return made


def random_steps(workspace, chance):
    def line():
        return chance.choice(list(register.load_register(workspace).lines))

    def start():  # Few, so that records tie and overlap.
        return datetime(2022, 1, 1) + timedelta(hours=chance.randrange(4))

    def some(deleted=False):
        ids = log.search(workspace, LogFilter(deleted=deleted)).ids.tolist()
        return chance.sample(ids, min(len(ids), 2))

    def row():
        return f"Line {chance.randrange(3)},{start()},r{chance.randrange(3)},{chance.randrange(9)}"

    return [
        lambda: add_record(workspace, line(), start(), chance.choice([None, 2, 90]), cause="Ice"),
        lambda: add_record(workspace, line(), start(), 5, planned=True, component="Earth wire"),
        lambda: log.edit_many(workspace, some(), {"cause": f"Cause {chance.randrange(3)}"}),
        lambda: log.edit_many(workspace, some(), {"planned": chance.random() < 0.5}),
        lambda: log.set_deleted(workspace, some(), True),
        lambda: log.set_deleted(workspace, some(deleted=True), False),
        lambda: bring_in(workspace, f"line,start,reference,cost\n{row()}\n{row()}"),
        lambda: register.merge_lines(workspace, line(), line()),
        lambda: register.save(workspace, Consumer(line_id=line(), name="Mill", power_mw=2)),
        lambda: register.save_settings(workspace, {"momentary_min": chance.choice([1, 3])}),
        lambda: undo(workspace),
        lambda: undo(workspace),
        lambda: redo(workspace),
    ]


def test_after_random_changes_the_fleet_equals_a_fresh_one(filled, location, monkeypatch):
    monkeypatch.setattr(readings, "_MOST_CHANGED_ROWS", 12)
    monkeypatch.setattr(readings, "_MOST_BYTES_IN_MEMORY", 600)
    chance = random.Random(0)
    steps = random_steps(filled, chance) * 3
    chance.shuffle(steps)
    for step in steps:
        with suppress(ConflictError, InputError):
            step()
        if chance.random() < 0.6:
            assert_fresh(filled, location)
    assert len(filled.undo_steps) > 10


def test_a_save_and_its_undo_read_neither_the_log_nor_the_register_again(filled, whole_readings):
    known = shared_register(filled)
    add_record(filled, 1, "2022-01-01", 45)
    assert len(load_fleet(filled, AS_OF).failures) == 3
    undo(filled)
    assert len(load_fleet(filled, AS_OF).failures) == 2
    assert (whole_readings, load_fleet(filled, AS_OF).register is known) == ([], True)


def test_another_users_save_is_seen(filled, location):
    with closing(open_workspace(location)) as other:
        add_record(other, 2, "2022-01-01", 45, cause="Ice")
    assert len(load_fleet(filled, AS_OF).failures) == 3
    assert_fresh(filled, location)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE interruptions SET duration_min = 500 WHERE id = 1",
        "UPDATE lines SET length_km = 12",
        "DELETE FROM interruptions WHERE id = 2",
    ],
)
def test_plain_sql_is_seen_beside_a_save(filled, location, statement):
    with closing(open_workspace(location)) as other, other.database.write() as connection:
        connection.execute(sa.text(statement))
    add_record(filled, 1, "2022-01-01", 45)
    assert_fresh(filled, location)


def test_plain_sql_alone_is_seen(filled):
    with filled.database.write() as connection:
        connection.execute(sa.text("UPDATE interruptions SET duration_min = 500 WHERE id = 1"))
    assert load_fleet(filled, AS_OF).failures.duration_min.tolist() == [500, 30]


def test_plain_sql_just_after_our_commit_is_not_taken_for_ours(filled, location, monkeypatch):
    if filled.path is None:
        pytest.skip("A server's journal holds every edit")
    look = filled.outsiders._look

    def overtaken(*, expected=False):
        if expected:
            with closing(sqlite3.connect(location, isolation_level=None)) as other:
                other.execute("UPDATE interruptions SET duration_min = 500 WHERE id = 1")
        look(expected=expected)

    monkeypatch.setattr(filled.outsiders, "_look", overtaken)
    add_record(filled, 1, "2022-01-01", 45)
    assert load_fleet(filled, AS_OF).failures.duration_min.tolist() == [500, 45, 30]


def test_a_restored_backup_is_seen(filled, location, tmp_path):
    if filled.path is None:
        pytest.skip("Only a file is restored in place")
    backup.back_up(filled, tmp_path / "earlier.db")
    log.set_deleted(filled, [1], True)
    assert len(load_fleet(filled, AS_OF).failures) == 1
    backup.restore(tmp_path / "earlier.db", filled.path)
    add_record(filled, 1, "2022-01-01", 45)
    assert len(load_fleet(filled, AS_OF).failures) == 3


def test_with_no_room_for_a_temporary_file_the_log_is_read_whole(
    filled, whole_readings, monkeypatch
):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(readings.SpooledTemporaryFile, "write", full)
    monkeypatch.setattr(readings.SpooledTemporaryFile, "read", full)
    for day in (1, 2):
        add_record(filled, 1, f"2022-01-0{day}", 45)
        assert len(load_fleet(filled, AS_OF).failures) == len(whole_readings) + 2 == day + 2
