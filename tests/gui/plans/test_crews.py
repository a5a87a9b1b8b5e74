"""Planning with crews, as a planner drives it."""

from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from desk import cells
from lineward.services.workspace import open_workspace


def test_a_click_on_the_curve_takes_that_budget(demo_desk):
    desk = demo_desk
    page = desk.page("Planning")
    desk.fill({"Crews": ""})
    assert "Its busiest month" in desk.text()
    desk.click("Compare budgets")
    chart = desk.charts()["What each budget buys"]
    points = chart.chart.series[1]
    place = chart.view.mapFromScene(*chart.scene_points(1)[1].round().astype(int).tolist())
    QTest.mouseClick(chart.view.viewport(), Qt.MouseButton.LeftButton, pos=place)
    desk.settle()
    plan = page.plan_view.plan
    assert (plan.request.budgets, plan.saving) == ((points.x[1],), points.y[1])
    assert "The budget is what limits this plan" in desk.text()


def test_a_job_is_pinned_on_the_timeline_and_undo_releases_it(demo_desk):
    desk = demo_desk
    page = desk.page("Planning")
    view = page.plan_view
    desk.fill({"Budget (EUR a year)": "2000000"})
    desk.page("Planning", "Calendar")
    timeline = view.calendar.timeline
    bar = next(bar for bar in timeline.bars if bar.movable and bar.first.month == 3)
    timeline.select([bar.key])
    timeline.setFocus()
    desk.press("Alt+Shift+Right", "Alt+Shift+Right")
    (job,) = [job for job in view.plan.jobs if job.pinned]
    assert ((job.due - bar.first).days, job.crew) == (14, bar.lane + 1)
    assert len(cells(page.marks.table)) == 1
    desk.press("Ctrl+Z", "Ctrl+Z")
    assert not any(job.pinned for job in view.plan.jobs)
    assert (page.marks.isVisible(), desk.window.bench.unsaved()) == (False, [])


@pytest.mark.slow
def test_days_off_are_set_in_place_and_refuse_a_pin(demo_desk):
    desk = demo_desk
    view = desk.page("Planning").plan_view
    desk.click("Edit working days")
    desk.fill({"Working week": "Monday till Friday"})
    desk.press("Return")
    assert "names no working days" in desk.text()
    desk.fill({"Working week": "Mon-Thu", "Other days off": "2025-03-01 to 2025-03-31"})
    desk.press("Return")
    assert min(job.due for job in view.plan.jobs) >= date(2025, 4, 1)
    desk.select(view.programme, 0)
    desk.click("Pin…")
    desk.fill({"Date": "2025-09-19"})
    desk.press("Return")
    assert "is a Friday. Choose a working day" in desk.text()
    desk.fill({"Date": "2025-09-15", "Crew": "2"})
    desk.press("Return")
    assert [(job.due, job.crew) for job in view.plan.jobs if job.pinned] == [(date(2025, 9, 15), 2)]


def test_the_countrys_week_is_offered(demo_desk):
    desk = demo_desk
    view = desk.page("Planning").plan_view
    desk.click("Edit working days")
    desk.fill({"Public holidays of": "sa"})
    desk.click("Use this country's working week, Sun-Thu")
    desk.press("Return")
    assert "Sun-Thu, less the public holidays of SA" in desk.text()
    assert {job.due.weekday() for job in view.plan.jobs} <= {6, 0, 1, 2, 3}


@pytest.mark.slow
def test_planning_remembers_its_inputs_and_exclusions(demo_desk, open_desk):
    desk, path = demo_desk, str(demo_desk.workspace.path)
    desk.workspace.is_demo = False
    view = desk.page("Planning").plan_view
    desk.fill({"Budget (EUR a year)": "300000", "Crews": "1"})
    desk.select(view.programme, 0)
    desk.click("Exclude")
    before = view.plan
    again = open_desk(open_workspace(path)).page("Planning").plan_view.plan
    assert (again.request, again.jobs) == (before.request, before.jobs)
    assert (before.request.crews, len(before.request.excluded)) == (1, 1)
