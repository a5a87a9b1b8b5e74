"""Plans of actions: their worth by hand, their rules, and their search against brute force."""

import itertools
from collections import Counter, defaultdict
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import causal
from helpers import (
    DEMO_AS_OF,
    actions_of,
    add_line,
    add_record,
    bring_in,
    codes,
    note_of,
    plan_of,
    workspace_of,
)
from lineward.analysis.effects.past_jobs import PastJobs
from lineward.analysis.effects.ratios import Ratio
from lineward.analysis.fleet.past_actions import PastAction
from lineward.analysis.fleet.verdicts import CANNOT_TELL, HELPED, NO_EFFECT, NOT_DONE, Effect
from lineward.domain.log.interruptions import Interruption
from lineward.domain.notes.codes import Caution
from lineward.domain.plans.plan import MEASURED, Mark, PlanRequest, Practice
from lineward.domain.plans.saved import SavedPlan
from lineward.domain.register.actions import Action
from lineward.planning.solver import programme
from lineward.services.lines import register
from lineward.services.plans import actions
from lineward.services.plans.planning import plan
from lineward.services.reliability import effects
from lineward.services.work import jobs
from lineward.services.workspace import open_scratch
from lineward.support.errors import InputError
from lineward.views.notes.words import in_words
from lineward.views.plans import plan_summary as plans

NEW_YEAR = date(2024, 1, 1)
TRIM = Action(name="Trim", causes="vegetation", reduction=0.5, lasts_years=4, cost_per_km=100)
COVER = replace(TRIM, name="Cover", reduction=0.6, lasts_years=4, cost_per_km=150)
FAILURE = 1000 + 0.1 * 6000
TREES_A_YEAR = 24 / (1461 / 365.25)


@pytest.fixture
def line():
    """One line of 10 km: in four years, 24 tree faults and 8 of no cause; 6,000 minutes each."""
    with closing(open_scratch()) as workspace:
        rows = [(date(2020, 1, 9) + timedelta(days=60 * n), "Tree") for n in range(24)]
        rows += [(date(2020, 2, 1) + timedelta(days=180 * n), "") for n in range(8)]
        add_line(workspace, length_km=10, customers=200, records_from=date(2020, 1, 1))
        text = "".join(f"North,{day},60,{cause},100\n" for day, cause in rows)
        bring_in(workspace, "line,start,duration_min,cause,customers\n" + text)
        yield workspace


def planned(workspace, *listed, **request):
    given = {
        "as_of": NEW_YEAR,
        "failure_cost": 1000,
        "customer_minute_cost": 0.1,
        "discount_rate": 0,
    }
    return plan(workspace, PlanRequest(actions=listed or None, **given | request))


def did(workspace, action, day, share=None):
    add_record(workspace, 1, day, 0, planned=True, action=action, share=share)


def test_one_job_by_hand(line):
    found = planned(
        line, replace(TRIM, cost_per_line=500, crew_days_per_km=0.5), discount_rate=0.05
    )
    (job,) = found.jobs
    annuity = (1 - 1.05**-4) / np.log(1.05)
    assert (job.action, job.due, job.cost, job.crew_days) == ("Trim", NEW_YEAR, 1500, 5)
    assert (job.failures_avoided, job.customer_minutes_avoided) == pytest.approx(
        (12, 72_000), rel=0.02
    )
    assert job.benefit == pytest.approx(job.failures_avoided / 4 * annuity * FAILURE, rel=1e-6)
    assert job.payback_years == pytest.approx(1500 / (job.failures_avoided / 4 * FAILURE))
    assert found.saving == pytest.approx(job.benefit - 1500)
    assert found.saving_range[0] < found.saving < found.saving_range[1]
    assert in_words(job.reason) == (
        "On record: 24 tree faults in 4 years, which cost 144,000 customer-minutes. "
        "Estimated: 6 a year, at 6,000 customer-minutes each."
    )
    with_plan, without = found.planned, found.baseline
    assert (with_plan.failures, without.failures) == pytest.approx((5, 8), rel=0.02)
    assert found.saidi_min(without) == pytest.approx(8 * 6000 / 200, rel=0.02)


def test_supply_lost_to_the_work_lowers_the_saving_but_is_not_spent(line):
    plain, cut = (planned(line, replace(TRIM, outage_hours=hours)) for hours in (None, 2))
    assert cut.planned.spend == plain.planned.spend
    assert plain.saving - cut.saving == pytest.approx(2 * 60 * 200 * 0.1)


def test_two_jobs_are_never_credited_with_the_same_failure(line):
    alone = planned(line, TRIM).jobs[0].failures_avoided
    both = planned(line, TRIM, COVER).jobs
    assert [job.action for job in both] == ["Cover", "Trim"]
    # Trimming ends its four years a day after the cover, and has that day's failures to itself.
    shares = [0.6 / 0.5, 0.4 + 0.6 / 1461]
    assert [job.failures_avoided / alone for job in both] == pytest.approx(shares, abs=5e-4)


def test_the_headline_names_the_cause_of_what_is_prevented_within_the_plan(line):
    # Trimming prevents 3 failures a year, 12 in all. The other work prevents 1.8, but 36 in all.
    lasting = replace(TRIM, name="Rebuild", causes="unknown", reduction=0.9, lasts_years=20)
    found = planned(line, TRIM, lasting)
    avoided = {job.action: job.failures_avoided for job in found.jobs}
    assert avoided["Rebuild"] > 2 * avoided["Trim"]
    assert found.main_family == "vegetation"


def test_the_headline_tells_the_plans_own_time_from_the_life_of_the_work(line):
    headline = plans.answer(planned(line, TRIM))[0].text
    assert headline.endswith(
        "about 3 failures in that time, mostly tree faults, and 12 over the life of the work."
    )


WORN = {"beta": 2, "effectiveness": 1, "renewal_cost": 3000}
EVERY_CAUSE = replace(TRIM, causes="vegetation; unknown")


def test_an_action_gets_only_what_a_renewal_leaves(line):
    # 32 failures by the age of 1,461 days at β = 2, so a renewed line has 32·(t/1461)² by day t.
    one_year = replace(EVERY_CAUSE, lasts_years=365 / 365.25, cost_per_km=1)
    register.save_prices(line, {"renewal_crew_days": 1})
    pins = (Mark(1, "", NEW_YEAR), Mark(1, "", date(2024, 1, 2), action="Trim"))
    found = planned(line, one_year, **WORN | {"renewal_cost": 1e6}, pinned=pins)
    job = next(job for job in found.jobs if job.action)
    assert job.failures_avoided == pytest.approx(0.5 * 32 * (365 / 1461) ** 2, rel=0.03)
    assert found.planned.failures == pytest.approx(job.failures_avoided, rel=0.01)


@pytest.mark.parametrize("rate", [0, 0.05])
@pytest.mark.parametrize("days", [365, 1825])
def test_one_more_option_never_lowers_the_saving(line, days, rate):
    asked = WORN | {"days": days, "discount_rate": rate}
    found = planned(line, replace(EVERY_CAUSE, cost_per_km=10), **asked)
    assert found.saving > planned(line, **asked).saving
    assert found.saving >= max(course.saving for course in found.compared)


def test_on_a_wearing_line_the_jobs_prevent_what_the_totals_say(line):
    five_years = replace(EVERY_CAUSE, lasts_years=1826 / 365.25)
    found = planned(line, five_years, beta=2, days=1826)
    with_plan, without = found.planned, found.baseline
    assert without.failures == pytest.approx(32 * ((1461 + 1826) ** 2 / 1461**2 - 1), rel=0.02)
    assert found.jobs[0].failures_avoided == pytest.approx(without.failures - with_plan.failures)


def test_no_renewal_is_planned_while_an_action_prevents_every_failure(line):
    found = planned(line, replace(EVERY_CAUSE, reduction=1, lasts_years=1, cost_per_km=1), **WORN)
    assert [job.action for job in found.jobs] == ["Trim"]


def test_fading_work_is_not_done_twice_on_the_part_just_treated(line):
    did(line, "Trim", datetime(2023, 12, 20), 0.6)
    job = planned(line, replace(TRIM, fades=True)).jobs[0]
    assert (job.due, job.share, job.cost) == (NEW_YEAR, pytest.approx(0.4), pytest.approx(400))
    assert job.failures_avoided == pytest.approx(0.4 * 0.5 * TREES_A_YEAR * 4 / 2, rel=0.03)


def test_the_plan_waits_to_treat_the_whole_line_when_its_treated_part_soon_runs_out(line):
    did(line, "Trim", datetime(2020, 7, 1), 0.5)
    found = planned(line, TRIM, days=1825)
    assert [(job.due, job.share) for job in found.jobs] == [
        (date(2024, 7, 1), 1),
        (date(2028, 7, 3), 1),  # The 1st is a Saturday.
    ]
    assert found.jobs[0].reason.values["was_treated"]


def test_work_that_rests_on_a_few_days_of_records_is_named(workspace):
    add_line(workspace, length_km=10, records_from=date(2023, 12, 29))
    bring_in(workspace, "line,start,duration_min,cause\nNorth,2023-12-30,60,Tree\n")
    found = planned(workspace, TRIM)
    assert in_words(found.jobs[0].reason).startswith("On record: 1 tree fault in 3 days")
    assert note_of(found.cautions, Caution.WORK_ON_NEW_LINES)["lines"] == ("North",)


def test_with_no_length_anywhere_the_headline_says_so(workspace):
    bring_in(workspace, "line,start,duration_min,cause\nNorth,2023-01-30,60,Tree\n")
    assert "no line has a length" in plans._sentence(planned(workspace, TRIM))


def test_an_interval_that_allows_a_large_gain_is_no_proof_of_none():
    past = PastAction(replace(TRIM, reduction=0.95), PastJobs.of([(0, 1, 1)]))
    verdicts = [Effect(past, Ratio(0.8, low, 1.2), None).verdict for low in (0.19, 0.6)]
    assert verdicts == [CANNOT_TELL, NO_EFFECT]


def test_unknown_causes_count_only_for_an_action_that_lists_them(line):
    every = replace(TRIM, causes="vegetation; unknown")
    shares = [planned(line, one).jobs[0].failures_avoided for one in (TRIM, every)]
    assert shares == pytest.approx([12, 16], rel=0.02)


def test_a_line_is_treated_again_only_when_the_effect_has_run_out(line):
    days = [(job.due - NEW_YEAR).days for job in planned(line, TRIM, days=3650).jobs]
    assert days == pytest.approx([0, 1461, 2922], abs=2)
    did(line, " trim", "2022-01-01 08:00")
    assert planned(line, TRIM).jobs == ()
    (job,) = planned(line, TRIM, days=1460).jobs
    assert (job.due, job.reason.values["last_year"]) == (date(2026, 1, 1), 2022)
    # Half of the record was at half the rate, so the untreated rate is 24 in three years.
    assert job.failures_avoided == pytest.approx(24 / 3 * 0.5 * 4, rel=0.03)


def test_the_rest_of_a_partly_treated_line_is_offered(line):
    did(line, "Trim", "2023-12-31 08:00", 0.3)
    (job,) = planned(line, TRIM).jobs
    assert (job.share, job.cost, job.length_km) == pytest.approx((0.7, 700, 7))
    assert job.failures_avoided == pytest.approx(0.7 * 12, rel=0.02)


def test_a_fading_effect_comes_round_at_its_best_cycle(line):
    fading = replace(TRIM, fades=True, cost_per_km=240)
    found = planned(line, fading, days=3650).jobs
    best_years = (2 * 2400 * 4 / (0.5 * TREES_A_YEAR * FAILURE)) ** 0.5
    gaps = [(b.due - a.due).days / 365.25 for a, b in itertools.pairwise(found)]
    assert gaps == pytest.approx([best_years] * 4, abs=0.09)
    assert found[0].failures_avoided == pytest.approx(6, rel=0.02)


def test_a_line_that_is_soon_retired_gets_no_credit_beyond_that(line):
    known = register.find_line(line, "North")
    register.save(line, replace(known, retired_on=date(2024, 12, 31)))
    assert planned(line, TRIM).jobs[0].failures_avoided == pytest.approx(3, rel=0.02)


def test_pins_exclusions_months_and_resting(line):
    winter = replace(TRIM, months="Oct-Dec")
    assert planned(line, winter, closed_months=(10,)).jobs[0].due == date(2024, 11, 1)
    excluded = (Mark(1, "", NEW_YEAR, "Trim"),)
    assert planned(line, TRIM, excluded=excluded, days=730).jobs[0].due == date(2024, 12, 31)
    assert [job.action for job in planned(line, TRIM, COVER, resting=("trim",)).jobs] == ["Cover"]
    pin = Mark(1, "", date(2024, 6, 14), "Trim")
    (job,) = planned(line, replace(TRIM, cost_per_km=1e5), pinned=(pin,)).jobs
    assert (job.due, job.pinned, job.payback_years) == (pin.day, True, None)
    for listed, words in ((winter, "outside the months of Trim"), (COVER, "not in the list")):
        with pytest.raises(InputError, match=words):
            planned(line, listed, pinned=(pin,))


def test_a_job_that_no_budget_holds_is_pointed_out(line):
    found = planned(line, TRIM, budgets=(900,))
    blocks = {getattr(block, "name", ""): block for block in plans.summary(found)}
    assert found.jobs == ()
    assert "1 job would pay, but each costs more" in blocks["optimum"].text


def test_lines_with_no_length_are_named_and_one_length_stands_in(line):
    register.save(line, replace(register.find_line(line, "North"), length_km=None))
    found = planned(line, TRIM)
    assert (found.jobs, found.without_length) == ((), ("North",))
    assert note_of(found.cautions, Caution.WITHOUT_LENGTH)["lines"] == ("North",)
    assert planned(line, TRIM, stand_in_length_km=7).jobs[0].cost == 700
    assert planned(line, replace(TRIM, cost_per_km=None, cost_per_line=50)).jobs[0].cost == 50


def test_a_log_with_no_customers_is_planned_on_repairs_and_says_so(workspace):
    line = add_line(workspace, length_km=10, records_from=date(2023, 1, 1))
    for month in range(1, 13):
        add_record(workspace, line, datetime(2023, month, 5), 60, cause="Tree")
    found = planned(workspace, TRIM)
    (job,) = found.jobs
    assert (job.benefit / job.failures_avoided, job.customer_minutes_avoided) == (
        pytest.approx(1000),
        None,
    )
    assert Caution.NO_CUSTOMERS in codes(found.cautions)


def test_a_log_with_no_failures_plans_nothing(workspace):
    add_line(workspace, length_km=10, records_from=date(2023, 1, 1))
    assert "no work pays" in plans.summary(planned(workspace, TRIM))[0].text


def test_the_loop_from_plan_to_work_done(line):
    for action in (TRIM, COVER):
        actions.save(line, action)
    made = planned(line)
    jobs.adopt_plan(line, jobs.save_plan(line, made, "A").id, in_words)
    (saved,) = register.listing(line, SavedPlan)
    assert saved.plan == made
    assert planned(line, start_on=date(2025, 1, 1)).jobs == ()
    first = jobs.open_jobs(line)[0].job
    done = Interruption(
        line_id=1, start=datetime(2024, 1, 2), duration_min=60, planned=True, action=first.action
    )
    jobs.complete_job(line, first, done)
    actions.save(line, replace(register.load_register(line).actions[0], name="Cut"))
    assert list(jobs.job_states(line, [saved])[saved.id].items()) == [
        (made.jobs[0], "done"),
        (made.jobs[1], "open"),
    ]
    assert [job.action for job in planned(line, as_of=date(2024, 1, 3)).jobs] == ["Cut"]


@pytest.fixture(scope="module")
def small_fleet():
    fleet = causal.simulate(replace(causal.World(), lines=12, years=6), 5)
    with closing(workspace_of(fleet)) as workspace:
        yield workspace, fleet


CHEAP = """action,causes,reduction,lasts_years,fades,cost_per_km,cost_per_line
Trim,vegetation,0.6,4,yes,120,0
Guards,wildlife,0.5,2,no,90,500
Cover,vegetation; wildlife; weather,0.6,30,no,3000,0
"""


@pytest.mark.slow
@settings(max_examples=10)
@given(
    st.integers(1, 5),
    st.floats(1e4, 4e5),
    st.sampled_from([None, 1, 3]),
    st.sampled_from([0, 0.05]),
)
def test_every_plan_keeps_its_limits_and_adds_up(
    small_fleet, monkeypatch, years, budget, per_month, rate
):
    monkeypatch.setattr(programme, "_CHOICE_WORK", 1)  # A search cut short must hold too.
    request = {"days": 365 * years, "budgets": (budget,), "discount_rate": rate}
    found = plan_of(*small_fleet, CHEAP, jobs_per_month=per_month, closed_months=(2,), **request)
    spent, days = Counter(), defaultdict(list)
    for job in found.jobs:
        spent[(job.due - found.as_of).days // 365] += job.cost
        days[job.line, job.action].append((job.due - found.as_of).days)
    months = Counter((job.due.year, job.due.month) for job in found.jobs)
    assert max(spent.values()) <= budget * (1 + 1e-9)
    assert max(months.values()) <= (per_month or np.inf)
    assert 2 not in {month for _, month in months}
    for (_, action), its in days.items():
        assert (
            np.diff(its).min(initial=10**6) >= {"Trim": 30, "Guards": 730, "Cover": 10**5}[action]
        )
    worth = [(1 + rate) ** -((job.due - found.as_of).days / 365.25) for job in found.jobs]
    assert found.saving == pytest.approx(np.dot(worth, [j.benefit - j.cost for j in found.jobs]))
    assert found.saving >= found.saving_of(found.alternative(Practice.WORST_LINES)) or per_month


@pytest.mark.parametrize("budget", [40_000, 150_000, 400_000])
def test_one_year_equals_brute_force(small_fleet, budget):
    """Each line's yearly losses are read from plans of single actions; the rest is by hand."""
    workspace, fleet = small_fleet
    probe = "action,causes,reduction,lasts_years,cost_per_line\nProbe,{},1,1,0.001\n"
    loss = np.zeros(fleet.per_year.shape)
    for cause in (0, 1, 3):
        for job in plan_of(
            workspace, fleet, probe.format(causal.FAMILIES[cause]), discount_rate=0
        ).jobs:
            loss[int(job.line[1:]), cause] = job.benefit
    costs, best = causal.job_costs(fleet, CHEAP), {0: 0.0}
    for line in range(len(loss)):
        sets = [names for size in range(4) for names in itertools.combinations(costs, size)]
        prices = [sum(costs[name][line] for name in names) for names in sets]
        gains = [
            loss[line] @ causal.years_prevented([(n, 0) for n in names], CHEAP) for names in sets
        ]
        states = sorted(
            (spent + price, -(total + gain - price))
            for spent, total in best.items()
            for price, gain in zip(prices, gains, strict=True)
            if spent + price <= budget
        )
        best = {}
        for spent, lost in states:
            if -lost > next(reversed(best.values()), -1):
                best[spent] = -lost
    found = plan_of(workspace, fleet, CHEAP, budgets=(budget,))
    assert found.saving == pytest.approx(max(best.values()), rel=2e-3)


def test_a_plan_keeps_its_promise_and_beats_the_worst_lines():
    fleet = causal.simulate(replace(causal.World(), lines=600), 7)
    with closing(workspace_of(fleet)) as workspace:
        found = plan_of(workspace, fleet, budgets=(3_000_000,))
    true = causal.true_benefit(fleet, [(int(job.line[1:]), job.action, 0) for job in found.jobs])
    assert sum(job.benefit for job in found.jobs) == pytest.approx(true, rel=0.15)
    assert found.alternative(Practice.WORST_LINES).spend <= found.planned.spend
    assert found.saving > found.saving_of(found.alternative(Practice.WORST_LINES)) > 0


def test_useless_work_is_planned_no_more_once_the_log_shows_it():
    fleet = causal.simulate(replace(causal.World(), lines=400, years=6), 0, ratio=1.0)
    trim = "action,causes,reduction,lasts_years,cost_per_km\nTrim,vegetation,0.5,30,2500\n"
    with closing(workspace_of(fleet)) as workspace:
        before, after = (
            plan_of(workspace, fleet, trim, as_of=day) for day in (date(2012, 1, 1), fleet.as_of)
        )
        (effect,) = effects.effects(workspace, fleet.as_of, actions_of(trim)).effects
    assert (len(before.jobs) > 50, before.actions[0].reduction) == (True, 0.5)
    assert (effect.verdict, after.actions[0].source) == (NO_EFFECT, MEASURED)
    assert len(after.jobs) < len(before.jobs) / 10


def test_the_demo_has_work_that_helped_and_work_that_did_not(demo):
    found = {one.past.action.name: one.verdict for one in effects.effects(demo, DEMO_AS_OF).effects}
    assert [found[name] for name in ("Trim trees", "Fit animal guards", "Put underground")] == [
        HELPED,
        NO_EFFECT,
        NOT_DONE,
    ]
    made = plan(demo, PlanRequest(as_of=DEMO_AS_OF, budgets=(2_000_000,)))
    assert {"Trim trees", "Renewal"} <= {job.kind for job in made.jobs}
    assert 0 < made.planned.action_spend < made.planned.spend <= 2_000_000
