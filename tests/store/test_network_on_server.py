"""On a server, a dispatcher changes the network only by logging the jobs that fit devices."""

from contextlib import closing
from dataclasses import replace
from datetime import datetime

import pytest

from helpers import DEMO_NOW
from jobs_at_hand import adopt, feeder, march, recloser_job
from lineward.domain.jobs.completing import record_for
from lineward.domain.register.network import ListedZone, Section
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.network import sections
from lineward.services.work import jobs
from lineward.services.workspace import open_workspace, reverse_change, undo
from lineward.support import clock
from lineward.support.errors import StoreError
from servers import by_sql


@pytest.fixture
def planner(users, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: DEMO_NOW)
    with closing(open_workspace(users["planner"])) as workspace:
        feeder(workspace, 1)
        yield workspace


@pytest.fixture
def dispatcher(users):
    with closing(open_workspace(users["dispatcher"])) as workspace:
        yield workspace


def states(workspace):
    return {
        one.name: (one.device, one.device_since, one.proposed)
        for one in sections.sections_of(workspace, 1)
    }


@pytest.mark.parametrize(
    ("site", "device", "action"),
    [("S2", "recloser", "Fit a recloser"), ("T1", "tie", "Build a tie")],
)
def test_a_dispatcher_completes_corrects_and_undoes(planner, dispatcher, site, device, action):
    adopted = adopt(planner, recloser_job(site, device=device, action=action))
    before, (one,) = states(planner), [one for one in adopted if one.job.device]
    record = replace(record_for(one, datetime(2025, 3, 5, 8)), duration_min=0)
    record_id = jobs.complete_job(dispatcher, one.job, record).id
    fitted = before | {site: (device, march(5), False)}
    assert states(planner) == fitted
    log.set_deleted(dispatcher, [record_id], True)
    assert states(planner) == before
    undo(dispatcher)
    assert states(planner) == fitted
    section = next(one for one in sections.sections_of(planner, 1) if one.name == site)
    entry = register.audit_trail(planner, section)[1]
    assert entry.who.startswith("dispatcher-")
    assert entry.values["device_since"] == (None, march(5))
    undo(dispatcher)
    assert states(planner) == before


def test_a_dispatcher_edits_no_section_and_no_zone(planner, dispatcher, users):
    import psycopg

    before, (_, middle, *_) = states(planner), sections.sections_of(planner, 1)
    for act in (
        lambda: sections.set_devices(dispatcher, {middle.id: "recloser"}, march(5)),
        lambda: sections.save_section(dispatcher, replace(middle, customers=1)),
        lambda: sections.delete_sections(dispatcher, [middle]),
        lambda: sections.save_zone(dispatcher, ListedZone(line_id=1, name="R1")),
    ):
        with pytest.raises(StoreError, match="role does not allow"):
            act()
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        by_sql(users["dispatcher"], "UPDATE sections SET proposed = false")
    assert states(planner) == before
    sections.set_devices(planner, {middle.id: "recloser"}, march(5))
    with pytest.raises(StoreError, match="role does not allow"):
        reverse_change(dispatcher, planner.undo_steps[-1].id, undoing=True)


def test_a_network_is_backed_up_and_copied(planner, shared, server, cli, tmp_path):
    sections.set_devices(planner, {sections.sections_of(planner, 1)[1].id: "recloser"}, march(5))
    sections.save_zone(planner, ListedZone(line_id=1, name="R1", length_km=0.1))
    file, again = str(tmp_path / "backup.db"), server()
    assert cli("backup", "--db", shared, "--out", file).code == 0
    assert cli("copy", "--db", file, "--to", again, "--json").json["tables"]["sections"] == 5
    for location in (file, again):
        with closing(open_workspace(location)) as copy:
            for kind in (Section, ListedZone):
                assert register.listing(copy, kind) == register.listing(planner, kind)
