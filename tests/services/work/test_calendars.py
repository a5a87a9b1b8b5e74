"""Calendar files carry days and crews, and a job stays one event."""

from contextlib import closing
from dataclasses import replace
from datetime import datetime

import icalendar
import pytest

from helpers import add_line, add_record
from jobs_at_hand import busy_week, march, plan_with, planned, put
from lineward.domain.jobs.stored import Job
from lineward.domain.plans.plan import PlannedJob
from lineward.domain.register.actions import Action
from lineward.services.database import sharing
from lineward.services.lines import register
from lineward.services.plans import actions
from lineward.services.work import calendars, jobs
from lineward.services.workspace import open_scratch, open_workspace
from lineward.views.notes.words import in_words
from lineward.views.plans.plan_tables import programme_for_export


@pytest.fixture
def exported(workspace, tmp_path):
    """The events of a plan or, with none, of the stored jobs."""

    def export(plan=None):
        path = tmp_path / "jobs.ics"
        if plan:
            calendars.export_calendar(workspace, plan, path, in_words)
        else:
            calendars.export_work_calendar(workspace, path)
        events = icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
        assert len(set(uids(events))) == len(events)
        return events

    return export


def uids(events):
    return [event["uid"] for event in events]


def kept(job, title):
    days = {"due": job.due, "end": job.last_day, "crew": job.crew, "cost": 0}
    return PlannedJob(job_id=job.id, line_id=job.line_id, line="South", title=title, **days)


def test_a_plans_exports_span_its_days_and_name_its_crews(workspace, exported):
    stored = busy_week(workspace)
    plan = plan_with(
        planned(action="Trim", end=march(13), crew=2),
        planned(due=march(20)),
        kept=(kept(stored["defect"], "Mend"),),
    )
    events = exported(plan)
    assert [(e["summary"], e["dtstart"].dt, e["dtend"].dt, e["location"]) for e in events] == [
        ("Mend: South (crew 1)", march(5), march(6), "South, Pole 41"),
        ("Trim: North (crew 2)", march(10), march(14), "North"),
        ("Renew North", march(20), march(21), "North"),
    ]
    assert events[0]["uid"] in uids(exported())
    table = programme_for_export(plan)
    assert table.columns[13:16] == ["Why", "Last day", "Crew"]
    assert [row[14:16] for row in table.rows] == [[march(13), 2], [march(20), None]]


@pytest.mark.parametrize("logged_as", ["Trim", ""])
def test_a_job_is_one_event_from_its_plan_until_it_is_done(workspace, exported, logged_as):
    line = add_line(workspace)
    add_record(workspace, line, "2024-01-01", 60, planned=True, action="Trim")
    trims = [planned(line_id=line, action="Trim", due=march(day)) for day in (10, 24)]
    plan = plan_with(*trims)
    identities = uids(exported(plan))
    jobs.adopt_plan(workspace, jobs.save_plan(workspace, plan, "A").id, in_words)
    assert uids(exported()) == identities

    first = put(workspace, register.listing(workspace, Job)[0], due=march(12), begun_on=march(12))
    assert uids(exported()) == identities
    again = plan_with(trims[1], as_of=march(13), kept=(kept(first, "Trim"),))
    assert uids(exported(again)) == identities

    start = datetime(2025, 3, 12, 8)
    record = add_record(workspace, line, start, 60, planned=True, action=logged_as)
    put(workspace, first, interruption_id=record)
    assert uids(exported()) == uids(exported(again)) == identities
    assert exported()[0]["summary"] == "Done: Trim: North"
    assert uids(exported(replace(again, kept=()))) == identities[1:]


def test_a_job_keeps_its_identity_when_its_action_is_renamed(workspace, exported):
    add_line(workspace)
    action = Action(name="Trim", causes="vegetation", reduction=0.5, lasts_years=3, cost_per_km=9)
    actions.save(workspace, action)
    jobs.adopt_plan(
        workspace, jobs.save_plan(workspace, plan_with(planned(action="Trim")), "A").id, in_words
    )
    before = uids(exported())
    actions.save(workspace, replace(register.listing(workspace, Action)[0], name="Cut"))
    assert (uids(exported()), "Cut" in exported()[0]["summary"]) == (before, True)


def test_a_job_by_hand_keeps_its_identity_when_moved_and_renamed(workspace, exported):
    defect = busy_week(workspace)["defect"]
    before = exported()[1]
    put(workspace, defect, due=march(31), ends_on=None, name="Mend", crew=2)
    after = exported()[-1]
    assert (after["uid"], after["summary"]) == (before["uid"], "Mend: South (crew 2)")


def stored_uids(workspace, path):
    calendars.export_work_calendar(workspace, path)
    return set(uids(icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")))


def test_a_copy_has_the_same_events_and_another_database_has_none_of_them(location, tmp_path):
    """`location` is a file or a server, which is then copied to a file again."""
    path, backup = tmp_path / "jobs.ics", str(tmp_path / "backup.db")
    with closing(open_scratch()) as ours, closing(open_scratch()) as theirs:
        busy_week(ours)
        busy_week(theirs)
        identities = stored_uids(ours, path)
        assert identities.isdisjoint(stored_uids(theirs, path))
        sharing.copy(ours, location)
    with closing(open_workspace(location)) as copy:
        assert stored_uids(copy, path) == identities
        sharing.copy(copy, backup)
    with closing(open_workspace(backup)) as copy:
        add_line(copy, "Later")
        assert stored_uids(copy, path) == identities
