"""A director's "what if it is half as good?", in the window, on paper and in JSON."""

from dataclasses import replace

import pytest

from desk import cells
from helpers import DEMO_AS_OF, pdf_pages
from lineward.cli.json_results import plan_json
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.settings import Settings
from lineward.gui.widgets.table import TableView
from lineward.reports import pdf
from lineward.services.plans import planning
from lineward.views.plans import plan_reports, plan_sensitivity, plan_tables


@pytest.fixture(scope="module")
def plan(demo):
    return planning.plan(demo, PlanRequest(as_of=DEMO_AS_OF, budgets=(400_000,)))


def test_the_summary_has_a_bar_for_each_row_with_its_cases_beside_it(demo_desk):
    demo_desk.page("Planning", "Summary")
    (view,) = (one for one in demo_desk.charts().values() if one.chart.name == "tornado")
    table = demo_desk.find("Each assumption low and high (money in EUR)", TableView)
    rows = cells(table)
    assert "half as good, 25%" in next(row for row in rows if row[0] == "Fit surge arresters")
    rows = rows[:10]  # The chart has only the widest ten.
    assert list(view.chart.categories) == [row[0] for row in rows]

    notes = [item for item in view.plot.items if hasattr(item, "toPlainText")]
    assert sorted(one.toPlainText() for one in notes) == sorted(r[n] for r in rows for n in (1, 4))
    frame = view.plot.vb.sceneBoundingRect()
    for note in notes:
        box = note.textItem.sceneBoundingRect()
        assert frame.left() <= box.left() < box.right() <= frame.right()
    worse, better = (item.dataBounds(0) for item in view.plot.items if hasattr(item, "setOpts"))
    assert worse[0] < worse[1] == pytest.approx(view.chart.base) == better[0] < better[1]


def test_the_two_largest_are_on_the_page_that_is_signed(plan, qapp):
    document = plan_reports.report(plan)
    first, second, *_ = pdf_pages(pdf.typeset(document, Settings(), dict(pdf.drawn(document))))
    said = plan_sensitivity.blocks(plan)[0].text
    assert ("price of a customer-minute" in said, "discount rate" in said) == (True, True)
    assert ("depends most on" in first, "Signature" in first) == (True, True)
    assert "What if an assumption is wrong?" in second


def test_a_plan_that_was_saved_without_it_shows_none_of_it(plan):
    older = replace(plan, sensitivity=())
    assert plan_sensitivity.blocks(older) == []
    assert "Break-even" in plan_tables.actions_used(plan)[0].columns
    assert "Break-even" not in plan_tables.actions_used(older)[0].columns


def test_an_action_that_could_never_pay_is_not_given_a_share_to_prevent(plan):
    swing = next(one for one in plan.sensitivity if one.action is not None)
    hopeless = replace(plan, sensitivity=(replace(swing, break_even=30),))
    assert plan_sensitivity.must_prevent(hopeless, swing.action) == "over 100%"


def test_the_json_of_an_action_that_overlaps_no_other(demo, plan):
    found = plan_json(planning.plan(demo, replace(plan.request, discount_rate=0.0)))
    name = "Fit surge arresters"
    jobs = [job for job in found["jobs"] if job["action"] == name]
    cost, worth = (sum(job[key] for job in jobs) for key in ("cost", "benefit"))
    break_even = {one["action"]: one["break_even_reduction"] for one in found["actions"]}
    assert break_even[name] == pytest.approx(0.5 * cost / worth)
    assert break_even["Put underground"] is None
    (swing,) = (one for one in found["sensitivity"] if one["action"] == name)
    assert (swing["assumption"], swing["low"]["text"]) == ("action_effect", "half as good, 25%")
    assert swing["low"]["saving"] == pytest.approx(found["saving"] - worth / 2)
