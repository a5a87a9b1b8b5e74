"""Jobs and steps in the frozen databases, and what a server lets a dispatcher do with them."""

import shutil
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime

import pytest

from calendars import add_by_hand, complete, march, money_of, stored
from helpers import add_line, add_record, records
from lineward.domain.jobs.batches import as_planned
from lineward.domain.jobs.clashes import clashes
from lineward.domain.log.steps import RestorationStep
from lineward.domain.plans.plan import Mark
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.actions import Action
from lineward.domain.register.network import JobZone, ListedZone
from lineward.services import marks
from lineward.services.interruptions import log, remarks
from lineward.services.lines import register
from lineward.services.maps.atlas import load_atlas
from lineward.services.network import sections
from lineward.services.work import jobs
from lineward.services.work.approval import approve_plan
from lineward.services.work.crew_calendar import load_work
from lineward.services.work.job_changes import begin_job, drop_job, move_job, save_hand_job
from lineward.services.work.on_budget import load_year
from lineward.services.workspace import now, open_workspace, undo
from lineward.support.errors import StoreError
from lineward.views.notes.words import in_words
from lineward.views.work import progress
from servers import FROZEN, by_sql


def frozen(name, tmp_path):
    return closing(open_workspace(shutil.copy(str(FROZEN.with_name(name)), tmp_path)))


def test_the_frozen_tenth_schema_opens_whole(tmp_path):
    with frozen("format_0010.sqlite", tmp_path) as workspace:
        routes, located = load_atlas(workspace).routes, records(workspace)[1]
        assert (routes.sections, routes.line_id.tolist()) == (
            ["CB", "r1", "S1", "F1", ""],
            [1, 1, 1, 1, 2],
        )
        assert routes.spans[4:].points.tolist() == [[24.5, 46.49], [24.5, 46.48], [24.5, 46.47]]
        assert (located.latitude, located.longitude, located.location) == (46.5, 24.515, "Pole 7")


def test_the_frozen_ninth_schema_opens_whole(tmp_path):
    with frozen("format_0009.sqlite", tmp_path) as workspace:
        by_name = {one.name: one for one in sections.sections_of(workspace, 1)}
        fitted, tie = by_name["S5"], by_name["T"]
        assert (fitted.device, fitted.earlier_device) == ("fuse", "switch")
        assert (fitted.device_since, tie.proposed, len(by_name)) == (date(2024, 1, 2), True, 8)
        (zone,), (saved,) = (register.listing(workspace, kind) for kind in (ListedZone, SavedPlan))
        assert (zone.name, zone.length_km, zone.customers) == ("R1", 4, 120)
        assert {one.device for one in records(workspace, kind="forced")} == {"S0", "S3", "S4"}
        assert [one.cost_each for one in register.listing(workspace, Action)] == [None, 2500]
        fuse, trim = saved.plan.jobs
        assert (fuse.device, trim.zones) == ("fuse", (JobZone("S0", 3.9), JobZone("S5", 3.8)))
        assert in_words(trim.reason).startswith("It goes to zones S0 (3.9 km) and S5 (3.8 km).")
        assert [one.job.named_zones for one in jobs.open_jobs(workspace)] == [trim.zones]
        assert [pin.zones for pin in marks.standing(workspace).pinned] == [("S3",)]


def test_the_frozen_eighth_schema_opens_whole(tmp_path):
    with frozen("format_0008.sqlite", tmp_path) as workspace:
        known, (saved,) = register.load_register(workspace), register.listing(workspace, SavedPlan)
        assert known.districts == {"North": {1}, "South": {2}}
        assert (known.settings.financial_year, known.settings.without_major_days) == ("01-01", True)
        assert list(known.settings.without_families) == ["supply"]
        plan = saved.plan
        assert (saved.approved_on, plan.request.target.cut) == (date(2027, 1, 2), 0.2)
        assert plan.reaches_target and round(plan.by_year[-1].planned.customer_minutes) == 62_111
        assert [(one.name, one.planned.spend) for one in plan.districts] == [
            ("North", 1000),
            ("South", 0),
        ]
        assert (plan.worst.lines, plan.request.district_caps[0].amount) == (("A",), 500)


def test_the_frozen_seventh_schema_opens_whole(tmp_path):
    with frozen("format_0007.sqlite", tmp_path) as workspace:
        (action,), (saved,) = (register.listing(workspace, kind) for kind in (Action, SavedPlan))
        assert (action.reduction, action.storm_reduction) == (0.5, 0.2)
        assert [one.share for one in records(workspace) if one.renewal] == [0.1]
        years = saved.plan.years
        every = (*years.recorded, *years.baseline, *years.planned)
        assert [round(one.customer_minutes) for one in every] == [36_000] * 3 + [18_000]


def test_the_frozen_sixth_schema_opens_whole(tmp_path):
    with frozen("format_0006.sqlite", tmp_path) as workspace:
        closed, still_out = records(workspace)
        assert (closed.duration_min, closed.steps[0].at.fold) == (100, 1)
        assert closed.customer_minutes == 600 * 70 + 400 * 100
        assert (closed.start.fold, still_out.start.fold) == (0, 1)
        assert register.load_register(workspace).settings.date_order == "dMy"


def test_the_frozen_fifth_schema_opens_whole(tmp_path):
    with frozen("format_0005.sqlite", tmp_path) as workspace:
        staged, still_out = records(workspace)
        assert staged.steps == (RestorationStep(datetime(2025, 3, 9, 3, 40), 600),)
        assert (staged.location, staged.customer_minutes) == ("Pole 14", 600 * 30 + 400 * 60)
        assert (staged.energy_kwh, staged.estimated) == (1750, ("customers", "energy_kwh"))
        assert (still_out.crew, still_out.expected_end) == ("Crew 2", datetime(2025, 3, 10, 7))
        assert [remark.text for remark in remarks.between(workspace)] == ["The ford is flooded"]
        assert register.find_line(workspace, "North").added_on == march(10)


def test_a_dispatcher_keeps_remarks_and_steps_and_can_undo_them(users):
    with closing(open_workspace(users["dispatcher"])) as workspace:
        remarks.delete(workspace, [remarks.add(workspace, "Flooded").id])
        undo(workspace)
        assert [remark.text for remark in remarks.between(workspace)] == ["Flooded"]
        undo(workspace)
        add_record(workspace, add_line(workspace, "New", added_on=march(1)), "2031-03-01 10:00")
        trip, step = records(workspace)[-1], RestorationStep(datetime(2031, 3, 1, 11), 5)
        log.save(workspace, replace(trip, customers=9, steps=(step,), expected_end=step.at))
        assert records(workspace)[-1].customers_out == 4
        undo(workspace)
        assert (records(workspace)[-1].steps, remarks.between(workspace)) == ((), [])
    with closing(open_workspace(users["viewer"])) as workspace, pytest.raises(StoreError):
        remarks.add(workspace, "No")


def test_the_frozen_fourth_schema_opens_whole(tmp_path):
    with frozen("format_0004.sqlite", tmp_path) as workspace:
        work = load_work(workspace)
        assert [(one.title, one.first_day, one.last_day, one.job.crew) for one in work.jobs] == [
            ("Trim trees", march(3), march(7), 1),
            ("Cracked insulator", march(10), march(11), 1),
            ("Renewal: Insulators", march(20), march(24), 2),
        ]
        done, by_hand, moved = work.jobs
        assert (done.record.cost, done.record.share, done.record.duration_min) == (1250, 0.8, 120)
        assert (by_hand.job.location, by_hand.job.deadline) == ("Pole 114", march(14))
        assert (work.planned[moved.job.id].due, work.crews) == (march(12), 2)
        assert marks.standing(workspace).pinned == (Mark(2, "Insulators", march(20), "", 2),)


@pytest.mark.parametrize("name", ["format_0001.sqlite", "format_0002.sqlite"])
def test_an_older_plans_job_shows_and_stays_in_its_plan_when_moved(name, tmp_path):
    with frozen(name, tmp_path) as workspace:
        before = load_work(workspace)
        account = money_of(workspace)
        assert progress.document(before, before.jobs, clashes(before), account).blocks[3].rows
        assert account.approved > 0
        job = next(one.job for one in before.jobs if one.job.plan_id and not one.record)
        move_job(workspace, job, date(2031, 3, 3), 1)
        assert load_work(workspace).planned == before.planned


def test_a_schedules_begun_job_outlasts_the_completion_of_another(tmp_path):
    with frozen("format_0001.sqlite", tmp_path) as workspace:
        first, second, *_ = (one.job for one in jobs.open_jobs(workspace) if one.job.schedule_id)
        begin_job(workspace, second, march(4))
        complete(workspace, first, march(5))
        assert stored(workspace, second.id).job.begun_on == march(4)


def test_a_dispatcher_runs_jobs_by_hand_and_only_begins_and_completes_a_plans(users):
    with closing(open_workspace(users["dispatcher"])) as workspace:
        planned = next(one.job for one in jobs.open_jobs(workspace) if one.job.plan_id)
        for act in (
            lambda: move_job(workspace, planned, march(3), 1),
            lambda: drop_job(workspace, planned),
        ):
            with pytest.raises(StoreError, match="only a planner"):
                act()
        defect = add_by_hand(workspace, 1, cost=100)
        save_hand_job(workspace, replace(defect, location="Pole 7"), "A new part")
        move_job(workspace, defect, march(3), 2)
        drop_job(workspace, defect)
        undo(workspace)
        for job in (defect, planned):
            begin_job(workspace, job, march(4))
            complete(workspace, job, march(5))
            assert stored(workspace, job.id).job.done_on == march(5)
            log.set_deleted(workspace, [stored(workspace, job.id).record.id], True)
            assert stored(workspace, job.id).job.begun_on is None
            begin_job(workspace, job, march(6))
        while workspace.undo_steps:
            undo(workspace)
        assert replace(stored(workspace, planned.id).job, version=planned.version) == planned


def test_plain_sql_lets_no_dispatcher_change_a_plans_job(users):
    import psycopg

    for change in (
        "due = due + 1",
        "crew = 2",
        "cost = 1",
        "work = 'by hand'",
        "plan_id = NULL",
        "done_on = due",
        "due = '2999-01-01', begun_on = '2999-01-01'",
        "due = '2025-01-01', begun_on = '2025-01-01', crew = 2",
    ):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            by_sql(users["dispatcher"], f"UPDATE jobs SET {change} WHERE plan_id IS NOT NULL")
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        by_sql(
            users["dispatcher"],
            "INSERT INTO changes (label, action) VALUES ('', 'edit')",
            "INSERT INTO jobs (created_in, line_id, due, work, plan_id) "
            "SELECT max(id), 1, '2030-01-01', 'by hand', 1 FROM changes",
        )


def test_a_dispatcher_completes_several_jobs_but_approves_no_plan(users):
    with closing(open_workspace(users["dispatcher"])) as workspace:
        waiting = jobs.open_jobs(workspace)
        jobs.complete_jobs(workspace, as_planned(waiting, now(workspace)))
        assert not {one.job.id for one in waiting} & {n.job.id for n in jobs.open_jobs(workspace)}
        undo(workspace)
        with pytest.raises(StoreError):
            approve_plan(workspace, 1)
    with closing(open_workspace(users["planner"])) as workspace:
        approve_plan(workspace, 1)
        assert load_year(workspace).saved.approved_on == now(workspace).date()
        undo(workspace)
        assert load_year(workspace).saved.approved_on is None
