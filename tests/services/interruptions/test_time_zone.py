"""A new database takes the computer's time zone."""

import os
from contextlib import closing

import pytest

from helpers import add_line, records
from lineward.services.database import sharing
from lineward.services.lines import register
from lineward.services.workspace import load_settings, open_workspace

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows has no TZ to set")


@pytest.mark.parametrize(
    ("computer", "taken"), [("Europe/Bucharest", "Europe/Bucharest"), ("Etc/UTC", ""), ("X-3", "")]
)
def test_a_new_database_takes_the_zone_once(location, monkeypatch, computer, taken):
    monkeypatch.setenv("TZ", computer)
    with closing(open_workspace(location, create=True)) as workspace:
        assert (load_settings(workspace).time_zone, workspace.undo_steps) == (taken, [])
        add_line(workspace)
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    with closing(open_workspace(location, create=True)) as workspace:
        assert load_settings(workspace).time_zone == taken


def test_a_database_with_only_its_zone_is_still_empty_to_copy_into(location, tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    open_workspace(location, create=True).close()
    with closing(open_workspace(str(tmp_path / "source.db"), create=True)) as source:
        register.save_settings(source, {"time_zone": "Europe/Lisbon"})
        sharing.copy(source, location)
    with closing(open_workspace(location)) as copy:
        assert load_settings(copy).time_zone == "Europe/Lisbon"


def test_the_import_that_makes_a_database_reads_by_its_zone(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Bucharest")
    (tmp_path / "log.csv").write_text("line,start,end\nA,2025-10-26 02:30,2025-10-26 04:30\n")
    assert cli("import", tmp_path / "log.csv", "--db", tmp_path / "new.db").code == 0
    with closing(open_workspace(str(tmp_path / "new.db"))) as workspace:
        assert records(workspace)[0].duration_min == 180
