from datetime import date

import icalendar
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from python_calamine import CalamineWorkbook

from desk import cells
from lineward.services.reliability import assessing
from lineward.services.work import jobs
from lineward.support.errors import LinewardError


def test_reliability_by_component_period_and_cause(demo_desk):
    desk = demo_desk
    desk.choose_line("bradet rachita")
    desk.page("Reliability")
    desk.fill({"Component": "Insulators", "From": "2020-01-01"})
    assert "Brădet – Răchita: Insulators failed" in desk.text()
    assert "in 5.19 years" in desk.text()
    desk.click("All causes…")
    desk.click("None")
    desk.click("OK")
    assert "had no failure" in desk.text()
    desk.fill({"Method": "Sarchiz"})
    desk.click("Back to all lines")
    desk.fill({"Assess": "Lines of 110 kV"})
    assert "Lines of 110 kV: Insulators had no failure" in desk.text()
    desk.fill({"From": "soon"})
    assert "not a date" in desk.text()


def test_a_bad_limit_is_named_in_place_and_leaves_no_plan(demo_desk):
    page = demo_desk.page("Planning")
    for typed, mended in (
        ({"Horizon (years)": "0"}, {"Horizon (years)": "1"}),
        ({"Budget (EUR a year)": "-1"}, {"Budget (EUR a year)": ""}),
    ):
        demo_desk.fill(typed)
        assert (
            bool(page.forms[0].problems),
            page.plan_view.plan,
            cells(page.plan_view.programme),
        ) == (True, None, [])
        assert not any(made.isEnabled() for made in page.save_buttons)
        demo_desk.fill(mended)
    assert page.plan_view.plan.jobs


@pytest.mark.slow
def test_excluding_closing_months_and_exporting(demo_desk, answer_files, tmp_path):
    desk = demo_desk
    view = desk.page("Planning").plan_view
    desk.click("Months closed to work")
    desk.click("Closed in March")
    desk.fill({"Jobs a month": "3"})
    desk.page("Planning", "Jobs")
    first = view.plan.jobs[0]
    # The demo's two inspections of March move to 1 April, and take both crews that day.
    assert (view.plan.kept[0].due, first.due) == (date(2025, 4, 1), date(2025, 4, 2))
    desk.select(view.programme, 0)
    desk.click("Exclude")
    assert (first.line, first.component, first.action) not in {
        (job.line, job.component, job.action) for job in view.plan.jobs
    }
    for text, name in (("Export table…", "p.xlsx"), ("Export calendar…", "p.ics")):
        answer_files(tmp_path / name)
        desk.click(text)
    rows = CalamineWorkbook.from_path(tmp_path / "p.xlsx").get_sheet_by_index(0).to_python()[1:]
    events = icalendar.Calendar.from_ical((tmp_path / "p.ics").read_bytes()).walk("VEVENT")
    assert [row[0] for row in rows] == [job.due for job in view.plan.jobs]
    assert sorted(event["dtstart"].dt for event in events) == sorted(
        job.due for job in (*view.plan.jobs, *view.plan.kept)
    )
    desk.click("Release")
    assert view.plan.jobs[0] == first


def test_a_study_that_was_typed_in_is_not_dropped_unasked(demo_desk, answer_files, tmp_path):
    desk = demo_desk
    desk.page("Studies")
    desk.fill({"Question": "How often should we inspect"})
    assert desk.window.bench.unsaved() == []
    desk.fill({"Cost of a check (EUR)": "40"})
    desk.menu("demo")
    assert "the study “How often should we inspect?” are not saved" in desk.text()
    desk.click("Go back")
    answer_files(tmp_path / "s.toml")
    desk.click("Save…")
    assert desk.window.bench.unsaved() == []


def test_one_line_under_a_limit_with_assumptions_and_a_point_adopted(
    demo_desk, answer_files, tmp_path, cli
):
    desk = demo_desk
    desk.choose_line("1 oel")
    page = desk.page("Planning", "Maintenance estimation")
    assert "does not pay" in desk.text()
    assert "Influence of the number of renewals" in desk.charts()
    desk.click("Model parameters")
    desk.fill({"Ageing exponent (1 is no wear)": "1.3"})
    assert "is assumed, since you changed: Ageing exponent." in desk.text()
    assert 5 < page.result.answer.values["expected_failures"] < 15
    desk.fill({"Method": "Sarchiz", "Reliability, at least": "0.99"})
    assert page.view.named("out-of-reach")
    assert page.view.named("nearest")
    assert not page.view.named("assumed")
    assert "with 0 renewals and 11.5 failures" in desk.text()
    desk.click("Trade-offs")
    chart = desk.charts()["Reliability within a cost"]
    last = len(chart.chart.series[0].x) - 1
    QTest.mouseClick(
        chart.view.viewport(),
        Qt.MouseButton.LeftButton,
        pos=chart.view.mapFromScene(*chart.scene_points(0)[last]),
    )
    cost = chart.chart.series[0].x[last]
    desk.settle()
    assert (desk.find("Goal").currentText(), page.result.answer.values["total_cost"]) == (
        "Greatest reliability",
        cost,
    )
    assert desk.charts()["Reliability within a cost"].chart.series[-1].x == [cost]
    answer_files(tmp_path / "line.toml")
    desk.click("Save as study…")
    assert cli("study", tmp_path / "line.toml", "--json").json["total_cost"] == cost


def test_a_study_follows_its_inputs_and_saves_and_opens(demo_desk, answer_files, tmp_path):
    desk = demo_desk
    page = desk.page("Studies")
    desk.fill({"Question": "How often should we inspect"})
    assert "Inspect every 105 hours" in desk.text()
    desk.fill({"Cost of a check (EUR)": "40"})
    assert "Inspect every 211 hours" in desk.text()
    answer_files(tmp_path / "s.toml")
    desk.click("Save…")
    desk.fill({"Cost of a check (EUR)": "-1"})
    assert list(page.inputs.forms[0].problems) == ["check_cost"]
    desk.fill({"Question": "How much maintenance"})
    desk.choose_line("1 oel")
    desk.click("Fill from the line")
    assert "The log cannot give the efficiency" in desk.text()
    rows = assessing.forecast_fleet(desk.workspace, None).rows()
    (expected,) = [mean for name, mean, *_ in rows if name.startswith("1 OEL")]
    assert expected == pytest.approx(11.6, rel=0.02)  # The chapter's line has that on record.
    assert float(desk.find("Failures with no maintenance (a year)").text()) == pytest.approx(
        expected, rel=1e-5
    )
    answer_files(tmp_path / "s.toml")
    desk.click("Open…")
    assert "Inspect every 211 hours" in desk.text()


def test_the_penalty_of_a_line_and_the_jobs_of_a_schedule(demo_desk):
    desk = demo_desk
    desk.choose_line("alunis nucet")
    desk.page("Studies")
    desk.fill({"Question": "How often should we test"})
    desk.click("Penalty incurred on the chosen line")
    assert "Aluniș – Nucet incurred" in desk.text()
    desk.fill({"Question": "How should the schedule"})
    desk.click("Add its jobs to the line…")
    desk.press("Return")
    assert sum(one.job.schedule_id is not None for one in jobs.open_jobs(desk.workspace)) == 10


def _filled(desk, question):
    desk.choose_line("alunis nucet")
    page = desk.page("Studies")
    desk.fill({"Question": question})
    desk.click("Fill from the line")
    return page


def test_a_filled_study_has_no_answer_until_the_examples_input_is_typed_over(demo_desk):
    page = _filled(demo_desk, "How often should we inspect")
    assert "Inspect every" not in demo_desk.text()
    assert "the log does not give them: Cost of a check." in demo_desk.text()
    assert (len(page.inputs.forms[0].marked), "▲ To confirm" in demo_desk.text()) == (3, True)
    with pytest.raises(LinewardError, match=r"before printing: .*Cost of a check"):
        page.printable()
    demo_desk.click("Use these values")
    assert "Confirm 2 inputs" in demo_desk.text()  # A line's trips are no hidden faults.
    demo_desk.fill(
        {"Hidden faults (a year)": "once a year", "Cost while faulty (EUR an hour)": "20"}
    )
    assert "To confirm" not in demo_desk.text()
    assert page.printable()(None).blocks[0].text.startswith("Inspect every")


def test_a_button_confirms_the_examples_inputs_until_an_example_is_opened_again(demo_desk):
    page = _filled(demo_desk, "How often should we test")
    assert "Stuck protection: growth" in demo_desk.text()
    demo_desk.fill({"Payment (EUR a month)": "90000"})
    assert "Confirm 5 inputs" in demo_desk.text()
    demo_desk.click("Use these values")
    assert ("Test every" in demo_desk.text(), page.confirm_button.isVisible()) == (True, False)
    page.examples.menu().actions()[0].trigger()
    demo_desk.settle()
    demo_desk.click("Fill from the line")
    assert ("Confirm 6 inputs" in demo_desk.text(), page.result) == (True, None)


def test_no_jobs_come_of_a_schedule_that_is_not_confirmed(demo_desk):
    page = _filled(demo_desk, "How should the schedule")
    assert not page.follow_button.isEnabled()
    demo_desk.click("Use these values")
    assert page.follow_button.isEnabled()
