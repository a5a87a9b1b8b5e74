"""Jobs on a part of a line, and jobs that fit devices."""

import csv
import json
from dataclasses import replace
from datetime import date, datetime

import pytest

from helpers import DEMO_NOW, pdf_pages, records
from jobs_at_hand import MONDAY, NORTH_ZONES, adopt, feeder, march, on_zones, recloser_job
from lineward.cli.main import main
from lineward.domain.jobs.batches import as_planned
from lineward.domain.jobs.clashes import clashes
from lineward.domain.jobs.completing import record_for
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import BY_HAND
from lineward.domain.register.network import REST, JobZone, ListedZone
from lineward.domain.register.settings import Settings
from lineward.exchange.export.writers import save_table
from lineward.exchange.options import ImportOptions
from lineward.reports import pdf
from lineward.services import marks
from lineward.services.interruptions import log
from lineward.services.network import sections
from lineward.services.work import calendars, job_changes, jobs
from lineward.services.work.crew_calendar import load_work
from lineward.services.work.job_files import read_batch
from lineward.services.work.job_identities import JobIdentities
from lineward.services.workspace import undo
from lineward.support import clock
from lineward.support.errors import InputError
from lineward.views.work import job_lists, job_sheets, work_week
from lineward.views.work.job_words import stored_title

FIRST, SECOND, THE_REST = NORTH_ZONES
LAST_WEEK = {"due": march(3), "end": march(5)}


@pytest.fixture(autouse=True)
def _north(workspace, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda where=None: DEMO_NOW)
    feeder(workspace)


def devices(workspace):
    return {
        one.name: (one.device, one.device_since, one.proposed)
        for one in sections.sections_of(workspace, 1)
    }


def printed(document):
    (page,) = pdf_pages(pdf.typeset(document, Settings(paper="us-letter"), {}))
    return page


def complete(workspace, one, **values):
    record = replace(record_for(one, datetime(2025, 3, 5, 8)), duration_min=0, **values)
    return jobs.complete_job(workspace, one.job, record).id


def test_an_adopted_job_keeps_its_zones_and_names_them_everywhere(workspace, tmp_path):
    (one,) = adopt(workspace, on_zones(*NORTH_ZONES))
    assert one.job.named_zones == NORTH_ZONES
    work = load_work(workspace)
    named = "B1 (6 km), F7 (2 km, estimated) and the rest of the line (2 km)"
    for document in (job_sheets.sheets(work, [one]), work_week.document(work, MONDAY, None)):
        assert f"Zones {named}" in printed(document)
    calendars.export_work_calendar(workspace, tmp_path / "jobs.ics")
    text = (tmp_path / "jobs.ics").read_text("utf-8").replace("\n ", "").replace("\\", "")
    assert "Zones: B1 (6 km); F7 (2 km, estimated); the rest of the line (2 km)" in text


def test_jobs_on_other_zones_are_not_parts_of_one_job(workspace):
    halves = [on_zones(FIRST, share=0.15, crew=crew) for crew in (1, 2)]
    one, two, other = adopt(workspace, *halves, on_zones(SECOND, share=0.15, crew=3))
    assert [one.job.is_shared_with(each.job) for each in (two, other)] == [True, False]
    assert clashes(load_work(workspace))[other.job.id]


def test_a_moved_job_is_pinned_with_its_zones_and_keeps_its_event(workspace):
    one, other = adopt(workspace, on_zones(FIRST), on_zones(SECOND, due=march(17)))
    before = JobIdentities(workspace, load_work(workspace)).of_stored()
    job_changes.move_job(workspace, other.job, march(24), None)
    job_changes.move_job(workspace, one.job, march(24), None)
    job_changes.move_job(workspace, one.job, march(31), None)
    pins = {(pin.zones, pin.day) for pin in marks.standing(workspace).pinned}
    assert pins == {(("B1",), march(31)), (("F7",), march(24))}
    complete(workspace, other)
    assert [pin.zones for pin in marks.standing(workspace).pinned] == [("B1",)]
    assert JobIdentities(workspace, load_work(workspace)).of_stored() == before


def test_a_pin_follows_the_new_name_of_its_zone(workspace):
    (one,) = adopt(workspace, on_zones(SECOND))
    job_changes.move_job(workspace, one.job, march(24), None)
    with workspace.edit("Rename") as edit:
        marks.rename_zone(edit, 1, "f7", "Mill Lane")
    assert [pin.zones for pin in marks.standing(workspace).pinned] == [("Mill Lane",)]


def test_begun_work_stands_only_for_a_job_whose_zones_it_covers(workspace):
    (begun,) = adopt(workspace, on_zones(FIRST))
    job_changes.begin_job(workspace, begun.job)
    now = adopt(workspace, on_zones(SECOND), on_zones(FIRST, due=march(17)))
    assert [(one.job.zones, bool(one.begun_on)) for one in now] == [("B1", True), ("F7", False)]


@pytest.mark.parametrize(
    ("given", "share"),
    [({}, 0.5), ({"device": "b1"}, 0.3), ({"device": REST}, 0.1), ({"share": 0.4}, 0.4)],
)
def test_the_share_follows_the_zones_done_unless_it_is_reported(workspace, given, share):
    (one,) = adopt(workspace, on_zones(*NORTH_ZONES))
    complete(workspace, one, **given)
    (record,) = records(workspace)
    assert (record.device, record.share) == (given.get("device", f"B1; F7; {REST}"), share)


def test_a_job_with_no_zone_done_is_not_completed(workspace):
    (one,) = adopt(workspace, on_zones(FIRST))
    with pytest.raises(InputError, match="No zone is done"):
        complete(workspace, one, device="")


def test_the_network_follows_the_record_of_a_device_job(workspace):
    before, (one,) = devices(workspace), adopt(workspace, recloser_job("S2", "S3"))
    record = complete(workspace, one, device="S2")
    fitted = before | {"S2": ("recloser", march(5), False)}
    assert (devices(workspace), records(workspace)[0].share) == (fitted, None)
    log.set_deleted(workspace, [record], True)
    assert devices(workspace) == before
    log.set_deleted(workspace, [record], False)
    assert devices(workspace) == fitted
    log.save(workspace, replace(records(workspace)[0], device="S3"))
    assert devices(workspace) == before | {"S3": ("recloser", march(5), False)}
    for _ in range(4):
        undo(workspace)
    assert (devices(workspace), records(workspace)) == (before, [])


def test_a_site_that_is_not_in_the_network_completes_nothing(workspace):
    before, (one,) = devices(workspace), adopt(workspace, recloser_job("S2", "Gone"))
    with pytest.raises(InputError, match="Gone"):
        complete(workspace, one)
    assert (devices(workspace), records(workspace)) == (before, [])


def test_a_batch_builds_a_tie_and_a_device_stays_while_any_crews_record_does(workspace):
    tie = recloser_job("T1", device="tie", action="Build a tie", **LAST_WEEK)
    parts = [recloser_job("S2", share=0.5, crew=crew, **LAST_WEEK) for crew in (1, 2)]
    jobs.complete_jobs(workspace, as_planned(adopt(workspace, tie, *parts), DEMO_NOW))
    assert devices(workspace)["T1"] == ("tie", march(5), False)
    _, first, second = records(workspace)
    log.set_deleted(workspace, [first.id], True)
    assert devices(workspace)["S2"][0] == "recloser"
    log.set_deleted(workspace, [second.id], True)
    assert devices(workspace)["S2"][0] == "switch"


def filled_export(workspace, path, *cells):
    table = job_lists.for_export(load_work(workspace))
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    filled = [(row | own).values() for row, own in zip(rows, cells, strict=True)]
    save_table(path, table.columns, list(map(list, filled)))
    return read_batch(workspace, path, ImportOptions(), stored_title)


def test_a_file_tells_jobs_apart_by_their_zones_and_may_leave_some_out(workspace, tmp_path):
    adopt(workspace, on_zones(FIRST), on_zones(SECOND, THE_REST))
    done = {"No.": None, "Real last day": MONDAY}
    batch = filled_export(
        workspace, tmp_path / "a.xlsx", done, done | {"Zones done": "The rest of the line (2 km)"}
    )
    assert [(one.record.device, one.record.share) for one in batch.completions] == [
        ("B1", 0.3),
        (REST, 0.1),
    ]
    jobs.complete_jobs(workspace, batch.completions)
    again = filled_export(workspace, tmp_path / "b.csv", {}, {})
    assert (again.done_already, again.differing, again.rejected) == ([2, 3], [], [])


def test_a_file_that_names_another_zone_is_refused(workspace, tmp_path):
    adopt(workspace, on_zones(FIRST))
    cells = {"Real last day": MONDAY, "Zones done": "F7"}
    (bad,) = filled_export(workspace, tmp_path / "a.csv", cells).rejected
    assert (bad.column, 'no zone "F7"' in bad.reason) == ("Zones done", True)


def test_the_command_line_fits_devices_and_lists_zones(workspace, location, tmp_path, capsys):
    adopt(workspace, recloser_job("S2", **LAST_WEEK), on_zones(THE_REST))
    with (tmp_path / "done.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["No.", "Real last day"], [1, "2025-03-06"]])
    main(["jobs", "--db", location, "--complete", str(tmp_path / "done.csv"), "--json"])
    fitted, trimming = json.loads(capsys.readouterr().out)["jobs"]
    assert (fitted["device"], fitted["real_zones"][0]["zone"]) == ("recloser", "S2")
    assert trimming["zones"] == [{"zone": None, "length_km": 2, "length_estimated": False}]
    assert devices(workspace)["S2"] == ("recloser", date(2025, 3, 6), False)


def test_a_device_jobs_sheet_says_what_is_not_checked(workspace):
    each = adopt(workspace, recloser_job("S2"))
    text = printed(job_sheets.sheets(load_work(workspace), each))
    assert "A recloser at S2" in text
    assert "Protection settings and the capacity of ties are not checked" in text
    assert "whole line" not in text


def test_a_sheet_names_thirty_zones_on_one_page(workspace):
    each = adopt(workspace, on_zones(*(JobZone(f"3472{n:02}", 0.5, True) for n in range(30))))
    text = printed(job_sheets.sheets(load_work(workspace), each))
    assert all(f"3472{n:02}" in text for n in range(30))


def test_a_job_by_hand_takes_the_lengths_of_listed_zones(workspace):
    sections.save_zone(workspace, ListedZone(line_id=1, name="F7", length_km=2.5))
    job = Job(line_id=1, work=BY_HAND, name="Patrol", due=MONDAY, zones="F7;F8;")
    job_changes.save_hand_job(workspace, job)
    (one,) = load_work(workspace).jobs
    assert one.zones == (JobZone("F7", 2.5), JobZone("F8"))
    complete(workspace, one)
    assert [(r.device, r.share) for r in records(workspace)] == [("F7; F8", None)]
