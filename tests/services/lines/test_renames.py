"""Pins, exclusions and saved plans follow their work through renames, merges and retirement."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

import crews
from calendars import adopt, march, plan_with, planned
from crews import GUARDS, TRIM
from helpers import add_line, add_record, note_of
from lineward.domain.notes.codes import Caution
from lineward.domain.plans.plan import Mark, PlanRequest, StandingMarks
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.actions import Action
from lineward.domain.register.lines import Component, Line
from lineward.services import marks
from lineward.services.lines import register
from lineward.services.plans import actions, planning
from lineward.services.work import job_changes, jobs
from lineward.services.work.crew_calendar import load_work
from lineward.services.workspace import recent_changes, redo, reverse_change, undo
from lineward.store import records
from lineward.support import clock
from lineward.support.errors import ConflictError, InputError
from lineward.support.plain import to_plain
from lineward.views.notes.words import in_words

NORTH, SOUTH = 1, 2
MAY, JUNE = date(2025, 5, 5), date(2025, 6, 2)


@pytest.fixture
def fleet(workspace, monkeypatch):
    """Two lines of 2 km, each with a tree fault and a rotten pole a quarter, and two actions."""
    monkeypatch.setattr(clock, "now", lambda where=None: datetime(2025, 3, 10, 12))
    for name in ("North", "South"):
        line = add_line(workspace, name, length_km=2, customers=100)
        renewal = {"planned": True, "renewal": True, "component": "Pillars"}
        add_record(workspace, line, "2023-03-01", 60, **renewal)
        add_record(workspace, line, f"2025-02-{line}0", 60, cause="Rot", component="Pillars")
        for quarter in range(8):
            start = datetime(2023, 3, 1) + timedelta(days=30 * line + 88 * quarter)
            add_record(workspace, line, start, 60, cause="Tree")
            add_record(workspace, line, start + timedelta(9), 60, cause="Rot", component="Pillars")
    for action in (TRIM, GUARDS):
        actions.save(workspace, action)
    return workspace


def named(workspace, kind, name, **equal):
    return next(one for one in register.listing(workspace, kind, **equal) if one.name == name)


def rename_action(workspace, old, new):
    actions.save(workspace, replace(named(workspace, Action, old), name=new))


def rename_part(workspace, old, new, line=NORTH):
    register.save(workspace, replace(named(workspace, Component, old, line_id=line), name=new))


def retire(workspace, day):
    return str(register.save(workspace, replace(named(workspace, Line, "North"), retired_on=day)))


def plan(workspace, **asked):
    request = PlanRequest(**crews.PRICES | {"as_of": None, "renewal_cost": 1e6} | asked)
    return planning.plan(workspace, planning.with_standing_marks(workspace, request))


def pinned_in_plan(workspace, **asked):
    found = plan(workspace, **asked)
    return [(job.line, job.action or job.component, job.due) for job in found.jobs if job.pinned]


def on_calendar(workspace):
    return [(one.line.name, one.job.action or one.component) for one in jobs.open_jobs(workspace)]


def stored_as_released(workspace, **lists):
    with workspace.edit("Pin") as edit:
        records.save_settings(edit, {"marks": to_plain(lists)})


def stored_today(workspace, pinned, excluded):
    marks.change(workspace, "Pin", pin=pinned, exclude=excluded)


@pytest.mark.parametrize("store", [stored_today, stored_as_released])
def test_marks_follow_a_rename_even_when_another_takes_the_name(fleet, store):
    pins = [Mark(NORTH, "", MAY, "Trim"), Mark(NORTH, "Pillars", JUNE)]
    store(fleet, pinned=pins, excluded=[Mark(SOUTH, "", march(11), "Trim")])
    rename_action(fleet, "Trim", "Cut")
    rename_part(fleet, "Pillars", "Poles")
    actions.save(fleet, replace(GUARDS, name="Trim"))
    register.save(fleet, Component(line_id=NORTH, name="Pillars"))
    assert pinned_in_plan(fleet) == [("North", "Cut", MAY), ("North", "Poles", JUNE)]
    assert ("South", "Cut") not in [(job.line, job.action) for job in plan(fleet).jobs]
    marks.change(fleet, "Pin", pin=[Mark(SOUTH, "", JUNE, "Trim")])
    assert [pin.action for pin in marks.standing(fleet).pinned] == ["Cut", "", "Trim"]
    undo(fleet)
    followed = marks.standing(fleet)
    assert [pin.action or pin.component for pin in followed.pinned] == ["Cut", "Poles"]
    for _ in range(4):
        undo(fleet)
    assert marks.standing(fleet).pinned == tuple(pins)
    for _ in range(4):
        redo(fleet)
    assert marks.standing(fleet) == followed


def swap_actions(workspace):
    for old, new in (("Trim", "X"), ("Guards", "Trim"), ("X", "Guards")):
        rename_action(workspace, old, new)


def test_after_a_swap_the_same_words_pin_the_other_action(fleet):
    pin = Mark(NORTH, "", MAY, "Trim")
    marks.change(fleet, "Pin", pin=[pin])
    swap_actions(fleet)
    assert marks.standing(fleet).pinned == (replace(pin, action="Guards"),)
    marks.change(fleet, "Pin", release=marks.standing(fleet).pinned, pin=[pin])
    assert marks.standing(fleet).pinned == (pin,)


def test_a_pin_from_a_window_that_has_not_seen_a_rename_finds_its_action(fleet):
    rename_action(fleet, "Trim", "Cut")
    marks.change(fleet, "Pin", pin=[Mark(NORTH, "", MAY, "Trim")])
    assert pinned_in_plan(fleet) == [("North", "Cut", MAY)]


def test_a_pin_on_a_component_that_a_rename_takes_out_of_the_model_is_a_caution(fleet):
    register.save(fleet, Component(line_id=NORTH, name="Fuses"))
    add_record(fleet, SOUTH, "2024-02-02", 60, cause="Rot", component="Fuses")
    marks.change(fleet, "Pin", pin=[Mark(NORTH, "Fuses", MAY)])
    assert pinned_in_plan(fleet) == [("North", "Fuses", MAY)]
    rename_part(fleet, "Fuses", "Cutouts")
    assert note_of(plan(fleet).cautions, Caution.PIN_WITHOUT_MODEL)["component"] == "Cutouts"


def test_marks_go_with_a_merged_line_and_come_back_on_undo(fleet):
    register.save(fleet, Component(line_id=NORTH, name="Fuses"))
    pins = (Mark(NORTH, "", MAY, "Trim"), Mark(NORTH, "Pillars", JUNE))
    excluded = (Mark(NORTH, "Fuses", MAY),)
    marks.change(fleet, "Pin", pin=pins, exclude=excluded)
    register.merge_lines(fleet, NORTH, SOUTH)
    rename_part(fleet, "Pillars", "Poles", SOUTH)
    assert pinned_in_plan(fleet) == [("South", "Trim", MAY), ("South", "Poles", JUNE)]
    assert marks.standing(fleet).excluded == (Mark(SOUTH, "Fuses", MAY),)
    undo(fleet)
    undo(fleet)
    assert marks.standing(fleet) == StandingMarks(pins, excluded)


def test_where_both_merged_lines_pin_the_same_work_the_remaining_one_holds(fleet):
    later = MAY + timedelta(days=7)
    marks.change(fleet, "Pin", pin=[Mark(NORTH, "", MAY, "Trim"), Mark(SOUTH, "", later, "Trim")])
    assert "released 1 pin" in str(register.merge_lines(fleet, NORTH, SOUTH))
    assert pinned_in_plan(fleet) == [("South", "Trim", later)]


def test_deleting_says_which_marks_go_and_a_namesake_does_not_inherit_them(fleet):
    pins = (Mark(NORTH, "", MAY, "Guards"), Mark(NORTH, "Conductor", JUNE))
    marks.change(fleet, "Pin", pin=pins, exclude=[Mark(SOUTH, "", MAY, "Guards")])
    before = marks.standing(fleet)
    said = register.delete(fleet, named(fleet, Action, "Guards"))
    assert "released 1 pin and 1 exclusion" in str(said)
    said = register.delete(fleet, named(fleet, Component, "Conductor", line_id=NORTH))
    assert "released 1 pin." in str(said)
    with pytest.raises(InputError, match="deleted"):
        marks.change(fleet, "Pin", pin=pins[:1])
    actions.save(fleet, GUARDS)
    assert (marks.standing(fleet), pinned_in_plan(fleet)) == (StandingMarks(), [])
    for _ in range(3):
        undo(fleet)
    assert marks.standing(fleet) == before


@pytest.mark.parametrize("is_released", [False, True])
def test_a_saved_plan_is_adopted_and_taken_up_in_todays_names(fleet, is_released):
    pins = [Mark(NORTH, "", MAY, "Trim"), Mark(NORTH, "Pillars", JUNE)]
    marks.change(fleet, "Pin", pin=pins, exclude=[Mark(SOUTH, "", MAY, "Trim")])
    made = plan(fleet, resting=("guards",))
    plan_id = jobs.save_plan(fleet, replace(made, named_in=0) if is_released else made, "A").id
    marks.change(fleet, "Release", release=[*pins, *made.request.excluded])
    swap_actions(fleet)
    rename_part(fleet, "Pillars", "Poles")
    register.merge_lines(fleet, NORTH, SOUTH)
    parts = register.listing(fleet, Component)
    jobs.adopt_plan(fleet, plan_id, in_words)
    assert on_calendar(fleet) == [("South", "Guards"), ("South", "Poles")]
    assert register.listing(fleet, Component) == parts
    (saved,) = register.listing(fleet, SavedPlan)
    assert (saved.plan, made.resting_ids) == (made, {named(fleet, Action, "Trim").id})
    marks.take_up(fleet, saved, saved.plan.request)
    assert marks.standing(fleet) == StandingMarks(
        (Mark(SOUTH, "", MAY, "Guards"), Mark(SOUTH, "Poles", JUNE)),
        (Mark(SOUTH, "", MAY, "Guards"),),
    )


def test_a_plan_that_is_saved_after_a_swap_keeps_the_action_that_it_was_made_for(fleet):
    made = plan(fleet)
    swap_actions(fleet)
    adopt(fleet, made)
    assert {work for _, work in on_calendar(fleet)} == {"Guards"}


def test_a_plan_for_deleted_work_is_not_adopted_and_its_pin_is_left_out(fleet):
    marks.change(fleet, "Pin", pin=[Mark(NORTH, "", MAY, "Guards")])
    plan_id = jobs.save_plan(fleet, plan(fleet), "A").id
    register.delete(fleet, named(fleet, Action, "Guards"))
    with pytest.raises(InputError, match=r'"Guards" on North was deleted.*Plan again'):
        jobs.adopt_plan(fleet, plan_id, in_words)
    (saved,) = register.listing(fleet, SavedPlan)
    assert "less 1 pin" in str(marks.take_up(fleet, saved, saved.plan.request))
    assert (on_calendar(fleet), pinned_in_plan(fleet)) == ([], [])


def test_work_under_way_stands_for_a_plans_job_after_a_rename(fleet):
    made = plan_with(planned(NORTH, march(10), action="Trim"))
    adopt(fleet, made)
    second = jobs.save_plan(fleet, made, "B").id
    (job,) = [one.job for one in jobs.open_jobs(fleet)]
    job_changes.begin_job(fleet, job)
    rename_action(fleet, "Trim", "Cut")
    jobs.adopt_plan(fleet, second, in_words)
    assert on_calendar(fleet) == [("North", "Cut")]
    rename_action(fleet, "Cut", "Fell")
    assert load_work(fleet).planned == {job.id: made.jobs[0]}


@pytest.mark.parametrize("change", ["rename", "merge"])
def test_a_change_is_not_undone_from_under_the_jobs_that_followed_it(fleet, change):
    register.save(fleet, Component(line_id=NORTH, name="Fuses"))
    both = planned(NORTH, MAY, action="Trim"), planned(NORTH, JUNE, action="", component="Fuses")
    plan_id = jobs.save_plan(fleet, plan_with(*both), "A").id
    if change == "rename":
        rename_action(fleet, "Trim", "Cut")
    else:
        register.merge_lines(fleet, NORTH, SOUTH)
    change_id = recent_changes(fleet)[0].change_id
    jobs.adopt_plan(fleet, plan_id, in_words)
    with pytest.raises(ConflictError, match="later work"):
        reverse_change(fleet, change_id, undoing=True)
    undo(fleet)
    reverse_change(fleet, change_id, undoing=True)
    jobs.adopt_plan(fleet, plan_id, in_words)
    assert on_calendar(fleet) == [("North", "Trim"), ("North", "Fuses")]


def test_retiring_sets_later_jobs_and_pins_aside_until_the_date_is_cleared(fleet):
    pins = (Mark(NORTH, "", MAY, "Trim"), Mark(NORTH, "Pillars", JUNE))
    marks.change(fleet, "Pin", pin=pins)
    adopt(fleet, plan(fleet))
    said = retire(fleet, date(2025, 5, 20))
    assert all(part in said for part in ("takes 1 open job", "over 1 pin", "keeps 1 earlier job"))
    assert pinned_in_plan(fleet) == [("North", "Trim", MAY)]
    with pytest.raises(InputError, match="retired"):
        marks.change(fleet, "Pin", pin=[Mark(NORTH, "", JUNE, "Guards")])
    marks.change(fleet, "Exclude", exclude=[Mark(SOUTH, "", MAY, "Guards")])
    assert "puts 1 open job back" in retire(fleet, None)
    assert marks.standing(fleet).pinned == pins


@pytest.mark.parametrize("start_on", [None, date(2025, 4, 1)])
@pytest.mark.parametrize(
    "retired_on", [march(5), march(10), march(13), march(20), date(2025, 5, 6)]
)
def test_no_day_of_retirement_lets_a_pin_block_planning(fleet, retired_on, start_on):
    adopt(fleet, plan_with(planned(NORTH, march(3), action="Guards")))
    job_changes.move_job(fleet, jobs.open_jobs(fleet)[0].job, march(4), 1)
    pins = [Mark(NORTH, "Pillars", march(12)), Mark(NORTH, "", MAY, "Trim")]
    marks.change(fleet, "Pin", pin=[*pins, Mark(NORTH, "", JUNE)])
    retire(fleet, retired_on)
    found = plan(fleet, start_on=start_on)
    assert "South" in {job.line for job in found.jobs}
    assert all(job.due < retired_on for job in found.jobs if job.line == "North" and job.pinned)
