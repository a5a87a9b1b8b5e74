"""Every page reads one model: the figures agree, and a small change in the log moves none much."""

import re
from contextlib import closing
from dataclasses import astuple, replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import causal
import logs
import worlds
from helpers import (
    DEMO_AS_OF,
    actions_of,
    bring_in,
    plan_of,
    records,
    renewal_plan,
    workspace_of,
)
from lineward.analysis.fleet.assessment import Scope
from lineward.analysis.model.forecast import forecast
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.plans.saved import SavedPlan
from lineward.services.interruptions import log
from lineward.services.lines import register
from lineward.services.plans import actions, planning
from lineward.services.reliability.assessing import assess, forecast_fleet
from lineward.services.work import jobs
from lineward.services.workspace import open_scratch
from lineward.studies.catalogue import KINDS
from lineward.support.errors import NoEstimateError
from lineward.views.plans import plan_reports, plan_summary, plan_tables
from lineward.views.reliability import curves, verdict

SMALL = replace(causal.HARD_WORLDS["gales"], lines=25, years=3)


def named(blocks, name):
    return " ".join(block.text for block in blocks if getattr(block, "name", "") == name)


def expected_by_line(workspace, as_of, days=365):
    return {name: mean for name, mean, *_ in forecast_fleet(workspace, as_of, days).rows()}


def agree(workspace, plan, as_of):
    """Check the plan's doing nothing, the forecast, and one line's own page against each other."""
    days = plan.request.days
    outlook, expected = (
        forecast_fleet(workspace, as_of, days),
        expected_by_line(workspace, as_of, days),
    )
    assert {line.line: line.idle_failures for line in plan.lines} == pytest.approx(expected)
    idle, total = plan.baseline, outlook.forecast.total
    assert (idle.failures, idle.low, idle.high) == pytest.approx(astuple(total))
    assert (idle.customer_minutes or 0) == pytest.approx(outlook.forecast.customer_minutes.sum())
    line = plan.lines[-1]
    own = assess(workspace, Scope(line_id=line.line_id, as_of=as_of))
    assert forecast(own.models, own.history.as_of, days).expected == pytest.approx(
        [line.idle_failures]
    )


@pytest.mark.slow
@settings(max_examples=12)
@given(
    seed=st.integers(0, 1000),
    world=st.sampled_from([*causal.WORLDS.values(), *causal.HARD_WORLDS.values()]),
    past_work=st.sampled_from([None, 0.5]),
    days_early=st.integers(0, 500),
    days=st.sampled_from([100, 365, 900]),
    retires_after=st.integers(1, 1000),
)
def test_doing_nothing_is_the_forecast(seed, world, past_work, days_early, days, retires_after):
    fleet = causal.simulate(replace(world, lines=25, years=3), seed, past_work)
    as_of = fleet.as_of - timedelta(days_early)
    with closing(workspace_of(fleet)) as workspace:
        for action in actions_of(causal.ACTIONS):
            actions.save(workspace, action)
        leaving = register.find_line(workspace, "L3")
        register.save(workspace, replace(leaving, retired_on=as_of + timedelta(retires_after)))
        request = PlanRequest(as_of=as_of, days=days, failure_cost=900, customer_minute_cost=0.1)
        agree(workspace, planning.plan(workspace, request), as_of)


@pytest.mark.slow
@settings(max_examples=8)
@given(seed=st.integers(0, 1000), world=st.sampled_from(sorted(worlds.WORLDS)))
def test_doing_nothing_is_the_forecast_where_lines_wear(seed, world):
    fleet = worlds.simulate(worlds.WORLDS[world], seed, lines=20, years=6)
    with closing(workspace_of(fleet)) as workspace:
        agree(workspace, renewal_plan(workspace, fleet, days=730), fleet.as_of)


def test_the_demos_plan_verdict_and_studies_give_one_figure(demo):
    plan = planning.plan(demo, PlanRequest(as_of=DEMO_AS_OF))
    agree(demo, plan, DEMO_AS_OF)
    line = max(plan.lines, key=lambda line: line.idle_failures)
    blocks = verdict.summary(assess(demo, Scope(line_id=line.line_id, as_of=DEMO_AS_OF)))
    assert f"expect {round(line.idle_failures, 1):g} failures" in named(blocks, "forecast")
    expected = expected_by_line(demo, None)[line.line]
    inspection, replacement = (
        KINDS[key].from_line(demo, line.line_id, {}).values for key in ("inspection", "replacement")
    )
    assert inspection["failure_rate_per_hour"] * 8760 == pytest.approx(expected, rel=1e-5)
    assert 8760 / replacement["mtbf_hours"] == pytest.approx(expected, rel=1e-5)


def test_the_order_of_the_rows_changes_nothing():
    fleet = causal.simulate(SMALL, 1)
    # Records of one minute on one line, which differ in their causes.
    fleet.failures += [(n, day, (cause + 1) % 6, 500) for n, day, cause, _ in fleet.failures[::5]]
    found = []
    for _ in range(2):
        with closing(workspace_of(fleet)) as workspace:
            plan = plan_of(workspace, fleet, budgets=(200_000,))
        found.append((plan.saving, *sorted(line.idle_failures for line in plan.lines)))
        fleet.failures = [
            fleet.failures[n] for n in np.random.default_rng(0).permutation(len(fleet.failures))
        ]
    assert found[0] == pytest.approx(found[1], rel=1e-6)


def summer_log(first_record):
    """A season of 1,200 failures, most in summer, after one record that dates the log's start."""
    random = np.random.default_rng(0)
    days = np.clip(random.normal(220, 55, 1200), 85, 364)
    rows = [
        f"L{n % 80},{datetime(2022, 1, 1) + timedelta(day):%Y-%m-%d %H:%M},60,Tree"
        for n, day in enumerate([first_record, *days.tolist()])
    ]
    return "\n".join(["line,start,duration_min,cause", *rows])


@pytest.mark.slow
def test_the_day_of_the_first_record_is_no_cliff():
    totals = []
    for first_record in range(45, 86, 5):
        with closing(open_scratch()) as workspace:
            bring_in(workspace, summer_log(first_record))
            totals.append(forecast_fleet(workspace, date(2023, 1, 1)).forecast.total.expected)
    assert np.abs(np.diff(totals)).max() < 0.02 * totals[0]
    assert totals == pytest.approx([1200] * len(totals), rel=0.06)


def test_one_record_less_moves_the_total_little():
    fleet = causal.simulate(replace(SMALL, lines=100, gales=False), 2)
    with closing(workspace_of(fleet)) as workspace:
        every = sorted(records(workspace), key=lambda record: record.start)
        totals = [forecast_fleet(workspace, fleet.as_of).forecast.total.expected]
        for record in (every[0], every[-1], *every[50::100]):
            log.set_deleted(workspace, [record.id], True)
            totals.append(forecast_fleet(workspace, fleet.as_of).forecast.total.expected)
    assert np.abs(np.diff(totals)).max() < 0.01 * totals[0]


def test_a_line_that_retires_is_forecast_until_then():
    fleet = causal.simulate(replace(SMALL, gales=False), 3)
    with closing(workspace_of(fleet)) as workspace:
        whole, first_part = (expected_by_line(workspace, fleet.as_of, days) for days in (365, 73))
        line = register.find_line(workspace, "L4")
        register.save(workspace, replace(line, retired_on=fleet.as_of + timedelta(72)))
        assert expected_by_line(workspace, fleet.as_of) == pytest.approx(
            whole | {"L4": first_part["L4"]}
        )
        step = forecast_fleet(workspace, fleet.as_of).years.step
    assert first_part["L4"] == pytest.approx(whole["L4"] / 5, rel=0.05)
    assert step.retirement < 0


@pytest.mark.slow
@pytest.mark.parametrize("world", ["power law", "lasting step", "trees"])
def test_a_renewal_of_a_tenth_counts_as_about_a_tenth(world):
    fleet = worlds.simulate(worlds.WORLDS[world], 1, lines=60, years=10)
    name, gains = f"L{fleet.age.argmax():02}", []
    for share in (0.1, 1):
        with closing(workspace_of(fleet)) as workspace:
            before = expected_by_line(workspace, fleet.as_of)[name]
            day = fleet.as_of - timedelta(1)
            header = "line,start,duration_min,kind,renewal,share"
            bring_in(workspace, f"{header}\n{name},{day} 19:00,60,planned,yes,{share}")
            gains.append(1 - expected_by_line(workspace, fleet.as_of)[name] / before)
    assert gains[1] > 0.15
    assert 0.04 < gains[0] / gains[1] < 0.16


def test_the_baseline_continues_from_the_years_on_record_and_is_saved_with_the_plan():
    fleet = causal.simulate(SMALL, 4)
    with closing(workspace_of(fleet)) as workspace:
        plan = plan_of(workspace, fleet, days=730, budgets=(100_000,))
        jobs.save_plan(workspace, plan, "Two years")
        assert [one.plan.years for one in register.listing(workspace, SavedPlan)] == [plan.years]
    years, end_day = plan.years, (fleet.as_of - date(causal.FIRST_YEAR, 1, 1)).days
    last = sum(
        round(minutes) for _, day, _, minutes in fleet.failures if end_day - 365 <= day < end_day
    )
    assert years.recorded[-1].customer_minutes == pytest.approx(last)
    assert last + sum(astuple(years.step)) == pytest.approx(years.baseline[0].customer_minutes)
    for course, ahead in ((plan.planned, years.planned), (plan.baseline, years.baseline)):
        assert sum(year.failures for year in ahead) == pytest.approx(course.failures)
        assert sum(year.customer_minutes for year in ahead) == pytest.approx(
            course.customer_minutes
        )
    assert "The step comes from a usual year's storms" in named(
        plan_reports.report(plan).blocks, "step"
    )


def test_an_action_has_its_own_effect_on_storm_days():
    fleet = causal.simulate(causal.HARD_WORLDS["gales"], 5)
    trim = actions_of(causal.ACTIONS)[0]
    with closing(workspace_of(fleet)) as workspace:
        ahead = forecast_fleet(workspace, fleet.as_of).years.baseline[0]
        same, none, full = (
            planning.plan(
                workspace,
                PlanRequest(
                    as_of=fleet.as_of,
                    actions=(replace(trim, storm_reduction=share, cost_per_km=1, fades=False),),
                    failure_cost=1000,
                    customer_minute_cost=0.1,
                ),
            )
            for share in (None, 0, trim.reduction)
        )
    assert 0.5 < ahead.storm_minutes / ahead.customer_minutes < 0.8  # Two thirds, as simulated.
    assert (none.storm_benefit, same.saving) == (0, pytest.approx(full.saving))
    assert none.saving + full.storm_benefit == pytest.approx(full.saving, rel=0.02)
    assert none.years.planned[0].storm_minutes == pytest.approx(ahead.storm_minutes)
    assert "rests on what the actions prevent on storm days" in named(
        plan_summary.comparison(full), "saving"
    )


def test_a_log_too_short_for_a_figure_gives_none_anywhere(workspace):
    rows = [
        f"L{n % 6},{datetime(2024, 3, 1) + timedelta(hours=13 * n)},60,Bird,100,12"
        for n in range(72)
    ]
    bring_in(workspace, "\n".join(["line,start,duration_min,cause,customers,length_km", *rows]))
    examples = tuple(actions.from_file(None, "examples").actions)
    request = PlanRequest(actions=examples, failure_cost=5000, customer_minute_cost=0.2, crews=1)
    plan = planning.plan(workspace, request)
    assert plan.too_short
    assert {(job.benefit, job.failures_avoided, job.payback_years) for job in plan.jobs} == {
        (None,) * 3
    }
    assert not any(job.reason.values["per_year"] for job in plan.jobs)
    blocks = [*plan_reports.listing(plan), plan_tables.lines_table(plan)]
    headings = " ".join(name for block in blocks for name in getattr(block, "columns", ()))
    assert not re.search("Worth|Failures|saving|Pays", headings)
    assert not re.search("would save|Expect", " ".join(getattr(one, "text", "") for one in blocks))
    blocks = verdict.summary(assess(workspace, Scope(line_id=1)))
    (facts,) = [dict(block.rows) for block in blocks if type(block).__name__ == "Facts"]
    assert (facts["Failures"], facts["Failures in a year"]) == ("12", "–")
    result = assess(workspace, Scope(line_id=1))
    assert [block.name for block in curves.reliability(result)] == ["no-reliability"]
    for key in ("renewals", "inspection", "replacement", "maintenance-rate", "adaptive"):
        with pytest.raises(NoEstimateError, match="too short to give a failure rate"):
            KINDS[key].from_line(workspace, 1, {})


def test_two_faults_in_a_day_are_no_storm_where_all_losses_are_equal(workspace):
    bring_in(
        workspace,
        "\n".join(
            [
                logs.HEADER,
                *(
                    logs.row(f"L{n % 20}", day)
                    for n, day in enumerate(np.random.default_rng(0).uniform(0, 2000, 600).tolist())
                ),
            ]
        ),
    )
    ahead = forecast_fleet(workspace, None).years.baseline[0]
    assert ahead.storm_failures < 0.03 * ahead.failures
