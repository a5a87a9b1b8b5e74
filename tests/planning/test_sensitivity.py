"""Each case against the same jobs, pinned and planned again with the input really changed."""

import json
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

import pytest

import crews
from helpers import DEMO_AS_OF, add_line, bring_in
from lineward.domain.plans.plan import MEASURED, PUBLISHED, Mark, Plan
from lineward.domain.plans.sensitivity import Varied, break_even
from lineward.services.workspace import open_scratch
from lineward.support.plain import from_plain, to_plain

GUARDS = replace(crews.GUARDS, cost_per_km=300, crew_days_per_km=0.2, outage_hours=2)
TRIM = replace(crews.TRIM, fades=True, cost_per_km=150, crew_days_per_km=0.2)
COVER = replace(GUARDS, name="Cover", causes="vegetation; wildlife", reduction=0.7, cost_per_km=900)
ACTIONS = (TRIM, GUARDS, COVER)
RATE = 0.05


def pins_of(plan):
    return tuple(job.pin_to(job.due) for job in plan.jobs)


class SameJobs:
    """Plans the jobs that were first chosen, on the same days, and no others."""

    def __init__(self, workspace, actions=ACTIONS, **request):
        self.workspace, self.actions = workspace, actions
        self.request = {"discount_rate": RATE} | request
        first = crews.planned(workspace, *actions, **self.request)
        self.pins = pins_of(first)
        self.request["excluded"] = tuple(
            Mark(line.line_id, "", first.as_of + timedelta(day), name)
            for line in first.lines
            for name in ("", *(used.action.name for used in first.actions))
            for day in range(0, first.request.days, 365)
        )
        self.plan = self.again()

    def again(self, actions=None, without=None, workspace=None, **changed):
        pins = tuple(pin for pin in self.pins if pin.action != without)
        request = self.request | changed | {"pinned": pins}
        plan = crews.planned(workspace or self.workspace, *actions or self.actions, **request)
        assert set(pins_of(plan)) == set(pins)
        return plan

    def with_effect(self, place, times):
        one = self.actions[place]
        in_storms = one.storm_reduction and times * one.storm_reduction
        changed = replace(one, reduction=times * one.reduction, storm_reduction=in_storms)
        return self.again([changed if other is one else other for other in self.actions])

    def swing(self, varied, action=None):
        (found,) = (s for s in self.plan.sensitivity if (s.varied, s.action) == (varied, action))
        return found

    def ends(self, varied, action=None):
        return self.swing(varied, action).low, self.swing(varied, action).high


def assert_same(variant, plan, rel=1e-3):
    """Planning again also moves the day on which a job was due, which caps its worth a little."""
    paying = (job for job in plan.jobs if job.benefit >= job.cost + job.outage_cost)
    assert variant.saving == pytest.approx(plan.saving, rel=rel)
    assert variant.paying_share == pytest.approx(sum(j.cost for j in paying) / plan.planned.spend)


def fleet_of(causes, stormy=False):
    """Three like lines, whose faults have these causes in turn. A storm fells 30 more trees."""
    workspace, rows = open_scratch(), ["line,start,duration_min,cause,customers"]
    for line in range(3):
        name = f"L{line + 1}"
        add_line(workspace, name, length_km=40, customers=100, records_from=date(2020, 1, 1))
        for n in range(120):
            day = date(2020, 1, 1) + timedelta(12 * n + 3 * line)
            rows.append(f"{name},{day} 10:00,60,{causes[n % len(causes)]},100")
        if stormy:
            rows += [f"{name},2022-06-03 {2 * n:02}:00,90,Tree,100" for n in range(10)]
    bring_in(workspace, "\n".join(rows))
    return closing(workspace)


@pytest.fixture(scope="module")
def workspace():
    with closing(crews.fleet([(50, 90, 70), (40, 30, 18), (60, 12, 45)])) as opened:
        yield opened


@pytest.fixture(scope="module")
def overlapping(workspace):
    same = SameJobs(workspace)
    assert {job.action for job in same.plan.jobs if job.line == "L1"} == {"Trim", "Guards", "Cover"}
    assert any(job.shares_outage for job in same.plan.jobs)
    return same


@pytest.fixture(scope="module")
def renewing(workspace):
    wear = {"beta": 2.5, "effectiveness": 0.8, "renewal_cost": 12_000, "days": 1095}
    same = SameJobs(workspace, (), **wear)
    assert max(len(line.dates) for line in same.plan.lines) > 1
    return same


@pytest.fixture(params=["overlapping", "renewing"])
def same(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("place", range(len(ACTIONS)))
def test_an_actions_effect(overlapping, place):
    low, high = overlapping.ends(Varied.ACTION_EFFECT, place)
    assert low.setting == 0.5
    assert high.setting * ACTIONS[place].reduction == pytest.approx((0.75, 0.75, 0.85)[place])
    for variant in (low, high):
        assert_same(variant, overlapping.with_effect(place, variant.setting))


@pytest.mark.parametrize("place", range(len(ACTIONS)))
def test_at_its_break_even_an_action_adds_nothing(overlapping, place):
    at = overlapping.with_effect(place, break_even(overlapping.plan.sensitivity, place))
    without = overlapping.again(without=ACTIONS[place].name)

    def outages(plan):
        return sum(job.outage_cost for job in plan.jobs if job.action != ACTIONS[place].name)

    # Work that shared these jobs' outages would need its own, which is no part of their effect.
    assert at.saving + outages(at) == pytest.approx(without.saving + outages(without), rel=1e-3)


def test_the_cost_of_a_repair(same):
    for variant, cost in zip(same.ends(Varied.REPAIR_COST), (500, 1500), strict=True):
        assert_same(variant, same.again(failure_cost=cost))


def test_the_price_of_a_customer_minute(same):
    for variant, price in zip(same.ends(Varied.CUSTOMER_MINUTE_COST), (0.05, 0.15), strict=True):
        assert variant.setting == price
        assert_same(variant, same.again(customer_minute_cost=price))


def test_the_cost_of_the_jobs(same):
    for variant, times in zip(same.ends(Varied.JOB_COST), (0.75, 1.25), strict=True):
        actions = [replace(one, cost_per_km=times * one.cost_per_km) for one in same.actions]
        renewal_cost = None if actions else times * same.request["renewal_cost"]
        assert_same(variant, same.again(actions, renewal_cost=renewal_cost))


def test_the_discount_rate(same):
    for variant, rate in zip(same.ends(Varied.DISCOUNT_RATE), (0.02, 0.08), strict=True):
        assert variant.setting == rate
        assert_same(variant, same.again(discount_rate=rate))


def test_renewals_that_are_half_as_good_leave_more_for_the_actions(workspace):
    same = SameJobs(workspace, (TRIM,), beta=2.5, effectiveness=0.8, renewal_cost=12_000)
    low, high = same.ends(Varied.RENEWAL_EFFECT)
    cost = sum(
        job.cost * (1 + RATE) ** -((job.due - same.plan.as_of).days / 365.25)
        for job in same.plan.jobs
        if not job.action
    )
    if_useless = same.again(without="").saving - cost
    assert (same.plan.planned.action_jobs > 0, high.setting) == (True, 0.9 / 0.8)
    assert low.saving == pytest.approx((same.plan.saving + if_useless) / 2)


def test_storms_and_an_actions_own_figure_for_them():
    trim = replace(TRIM, storm_reduction=0.2, fades=False)
    with fleet_of(["Tree"], stormy=True) as workspace:
        same = SameJobs(workspace, (trim,))
        assert same.plan.storm_benefit > 0.02 * same.plan.saving
        for variant, in_storms in zip(same.ends(Varied.STORMS), (0.1, 0.4), strict=True):
            assert_same(variant, same.again([replace(trim, storm_reduction=in_storms)]))
        assert_same(same.swing(Varied.ACTION_EFFECT, 0).low, same.with_effect(0, 0.5))
        at_break_even = same.with_effect(0, break_even(same.plan.sensitivity, 0))
    assert at_break_even.saving == pytest.approx(0, abs=1e-3)


def test_unknown_causes_against_a_log_in_which_they_are_recoded():
    known = ["Tree", "Tree", "Bird", "Lightning"]
    with fleet_of([*known, "", "", "", ""]) as workspace, fleet_of(known) as recoded:
        same = SameJobs(workspace, (TRIM, replace(GUARDS, cost_per_km=100)))
        left, spread = same.ends(Varied.UNKNOWN_CAUSES)
        assert_same(left, same.plan)
        assert_same(spread, same.again(workspace=recoded), rel=0.01)
    assert spread.saving > 2 * left.saving


@pytest.mark.slow
def test_the_demo_with_its_components_seasons_and_measured_trimming(demo):
    actions = [used.action for used in crews.planned(demo, as_of=DEMO_AS_OF).actions]
    actions = [one for one in actions if not one.device]
    same = SameJobs(demo, actions, as_of=DEMO_AS_OF)
    assert same.plan.planned.renewals
    for varied in (Varied.CUSTOMER_MINUTE_COST, Varied.DISCOUNT_RATE):
        for variant in same.ends(varied):
            again = same.again(**{varied.value: variant.setting})
            assert variant.saving == pytest.approx(again.saving, abs=same.swing(varied).width / 100)

    # The log would overrule another figure for trimming, so its jobs are taken out instead.
    place = [one.name for one in actions].index("Trim trees")
    assert same.plan.actions[place].source == MEASURED
    trimming = same.swing(Varied.ACTION_EFFECT, place)
    added = same.plan.saving - same.again(without=actions[place].name).saving
    lost_by_halving = same.plan.saving - trimming.low.saving
    assert added == pytest.approx(2 * lost_by_halving * (1 - trimming.break_even), rel=0.01)


def test_the_widest_comes_first_and_what_has_no_bearing_is_left_out(overlapping):
    swings = overlapping.plan.sensitivity
    assert [one.width for one in swings] == sorted((one.width for one in swings), reverse=True)
    absent = {Varied.STORMS, Varied.UNKNOWN_CAUSES, Varied.RENEWAL_EFFECT}
    assert {one.varied for one in swings} == set(Varied) - absent


def test_with_no_discount_the_low_rate_is_the_plans_own(workspace):
    plan = crews.planned(workspace, TRIM, discount_rate=0.0)
    (swing,) = (one for one in plan.sensitivity if one.varied is Varied.DISCOUNT_RATE)
    assert (swing.low.setting, swing.high.setting) == (0, 0.03)
    assert swing.low.saving == pytest.approx(plan.saving)


def test_a_plan_with_no_jobs_a_published_one_and_one_on_a_few_days_have_none(workspace):
    idle = crews.planned(workspace, TRIM, budgets=(1,))
    costs = {"customer_minute_cost": None, "renewal_cost": 10}
    published = crews.planned(workspace, method=PUBLISHED, **costs)
    short = crews.planned(workspace, TRIM, as_of=date(2020, 3, 1))
    assert (len(idle.jobs), short.too_short, len(short.jobs) > 0) == (0, True, True)
    assert (idle.sensitivity, published.sensitivity, short.sensitivity) == ((), (), ())


def test_it_is_saved_with_the_plan_and_an_older_plan_has_none(overlapping):
    saved = to_plain(overlapping.plan)
    assert (
        from_plain(Plan, json.loads(json.dumps(saved))).sensitivity == overlapping.plan.sensitivity
    )
    del saved["sensitivity"]
    assert from_plain(Plan, saved).sensitivity == ()
