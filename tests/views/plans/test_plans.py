"""A plan says so wherever two of its figures are not alike."""

from lineward.domain.plans.plan import PlanRequest
from lineward.services.plans import planning
from lineward.views.plans import plan_summary


def said(demo, **request):
    blocks = plan_summary.comparison(planning.plan(demo, PlanRequest(**request)))
    return " ".join(getattr(block, "text", "") for block in blocks)


def test_the_usual_practice_is_not_said_to_spend_money_that_it_leaves(demo):
    # At this price it pays to cover the conductor of lines that have other work too.
    unlimited = said(demo, customer_minute_cost=0.2)
    assert "that spends only" in unlimited
    assert "its gain over being done just after the plan" in unlimited
    assert "that spends only" not in said(demo, budgets=(1_000_000,))
