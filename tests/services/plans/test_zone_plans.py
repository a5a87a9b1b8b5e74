"""Plans on lines that have zones or a network."""

import gc
from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crews
import feeders
import zone_plans
from helpers import add_line, add_record, bring_in, codes, note_of
from jobs_at_hand import adopt
from lineward.domain.jobs.completing import record_for
from lineward.domain.notes.codes import Assumption, Caution, Reason, Why
from lineward.domain.plans.goals import SAIDI, Target
from lineward.domain.plans.plan import Mark, PlanRequest
from lineward.domain.register.network import REST, JobZone, ListedZone
from lineward.planning.explaining import whole_jobs
from lineward.planning.valuing.planned_fleet import PlannedFleet
from lineward.services.lines import register
from lineward.services.lines.register import find_line, load_register
from lineward.services.network import sections
from lineward.services.plans import actions, planning
from lineward.services.work import jobs
from lineward.services.workspace import open_scratch
from lineward.support.errors import InputError
from lineward.views.notes.words import in_words
from lineward.views.plans import plan_summary
from lineward.views.plans.plan_tables import job_title
from network_judge import Judge, read_rows, with_device
from small_feeders import (
    ACTIONS,
    ANNUITY,
    COVER,
    FUSE,
    MINUTE,
    NEW_YEAR,
    RECLOSER,
    REPAIR,
    SWITCH,
    TIE,
    TRIM,
    BruteForce,
    against_brute_force,
    best_by_price,
    planned,
    workspace_with,
)

FIXTURES = Path(__file__).parents[2] / "fixtures"
FADING = replace(TRIM, lasts_years=2, fades=True, cost_per_km=150, crew_days_per_km=1)


@pytest.fixture
def feeder():
    """One feeder, whose zones S0, S3 and S4 are 7.7, 3.7 and 3.6 km long."""
    workspace, rows = workspace_with(seed=0)
    with closing(workspace):
        yield workspace, BruteForce.of_each(workspace, rows)["F1"]


@pytest.fixture(scope="module")
def three_feeders():
    workspace, rows = workspace_with(seed=5, lines=3)
    with closing(workspace):
        yield workspace, BruteForce.of_each(workspace, rows)


def names(job):
    return {zone.name for zone in job.zones}


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (*range(1, 13), 102, 126))]
)
def test_jobs_and_devices_gain_as_much_as_brute_force_and_as_much_as_is_stated(seed):
    for found, gain, best in against_brute_force(seed, 1 + seed % 3, (20_000, 45_000, 1e7)):
        assert gain >= 0.99 * best
        assert found.saving == pytest.approx(gain, rel=0.005, abs=1)


def test_old_plans_are_freed_without_the_garbage_collector(feeder):
    workspace, _ = feeder

    def held_after(*prices):
        for price in prices:
            planned(workspace, customer_minute_cost=price)
        return sum(type(one) is PlannedFleet for one in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        assert held_after(0.1, 0.2, 0.3) == held_after(0.4, 0.5, 0.6)
    finally:
        gc.enable()


def test_a_tie_is_chosen_with_the_switches_without_which_it_saves_nothing(feeder):
    workspace, _ = feeder
    assert not planned(workspace, (TIE,)).jobs
    by_device = {job.device: job for job in planned(workspace, (SWITCH, TIE)).jobs}
    assert by_device["tie"].cost == 5_000 + 0.4 * 10_000
    assert (
        by_device["tie"].benefit > by_device["tie"].cost
        and by_device["switch"].failures_avoided == 0
    )


def test_a_recloser_and_work_below_it_are_worth_less_together_than_apart(feeder):
    workspace, judge = feeder
    pins = [
        Mark(1, "", NEW_YEAR, "Recloser", zones=("S5",)),
        Mark(1, "", date(2024, 1, 2), "Cover", zones=("s0",)),
    ]
    one, other, both = (
        planned(workspace, pinned=tuple(own), resting=tuple(action.name for action in ACTIONS))
        for own in (pins[:1], pins[1:], pins)
    )
    assert both.saving < one.saving + other.saving - 5_000
    spend, worth, minutes = judge.outcome_of(both.jobs)
    assert both.saving == pytest.approx(worth - spend, abs=0.001 * worth)
    avoided = both.baseline.customer_minutes - both.planned.customer_minutes
    assert avoided == pytest.approx(minutes, rel=0.01)
    cost = REPAIR * both.planned.failures + MINUTE * both.planned.customer_minutes
    assert both.planned.failure_cost == pytest.approx(cost)


def test_a_job_names_its_zones_with_their_km_and_pays_for_one_visit(feeder):
    workspace, _ = feeder
    pin = Mark(1, "", NEW_YEAR, "Cover", zones=("S3", "S4"))
    (job,) = planned(workspace, (COVER,), pinned=(pin,)).jobs
    assert {zone.name: round(zone.length_km, 6) for zone in job.zones} == {"S3": 3.7, "S4": 3.6}
    assert (job.length_km, job.share) == pytest.approx((7.3, 7.3 / 15))
    assert job.cost == pytest.approx(2_000 + 7.3 * 6_000)
    assert job_title(job) == "Cover in 2 zones, 7.3 km"
    assert job.reason.code is Reason.ZONES and "S3 (3.7 km)" in in_words(job.reason)


@pytest.mark.parametrize(
    ("action", "zone", "said"),
    [("Trim", "S9", "no zone of the line"), ("Recloser", "S3", "no site for this device")],
)
def test_a_pin_on_a_zone_or_site_that_is_not_there_is_refused(feeder, action, zone, said):
    with pytest.raises(InputError, match=f'"{zone}", which is {said}'):
        planned(feeder[0], pinned=(Mark(1, "", NEW_YEAR, action, zones=(zone,)),))


def test_a_zone_that_was_treated_is_left_alone_and_the_others_are_not(feeder):
    workspace, _ = feeder
    cheap = replace(TRIM, cost_per_km=100)
    assert [job.zones for job in planned(workspace, (cheap,)).jobs] == [()]
    add_record(workspace, 1, datetime(2023, 12, 1), 0, planned=True, action="Trim", device="S0")
    found = planned(workspace, (cheap,))
    (job,) = found.jobs
    assert names(job) == {"S3", "S4"}
    avoided = found.baseline.customer_minutes - found.planned.customer_minutes
    assert job.customer_minutes_avoided == pytest.approx(15 * avoided, rel=0.02)


def test_past_work_on_a_section_is_on_its_zone_and_an_unknown_name_is_pointed_out(feeder):
    workspace, _ = feeder
    for name in ("S6", "S3; S99"):
        add_record(workspace, 1, datetime(2023, 12, 1), 0, planned=True, action="Trim", device=name)
    found = planned(workspace, (replace(TRIM, cost_per_km=100),))
    assert [names(job) for job in found.jobs] == [{"S0"}]
    assert note_of(found.cautions, Caution.WORK_OFF_THE_NETWORK)["zones"] == ("S99 on F1",)


def test_past_work_on_a_zone_that_never_tripped_does_not_count_for_the_whole_line():
    workspace, _ = workspace_with(seed=0, network=False)
    with closing(workspace):
        add_record(workspace, 1, datetime(2023, 12, 1), 0, planned=True, action="Trim", device="F9")
        (job,) = planned(workspace, (replace(TRIM, cost_per_km=10),)).jobs
    assert names(job) == {"S0", "S3", "S4", REST} and 0.8 < job.share < 1


def test_once_its_jobs_are_done_a_line_is_forecast_as_planned_and_needs_no_more(feeder):
    workspace, _ = feeder
    for action in (replace(TRIM, cost_per_km=1_000), FUSE):
        actions.save(workspace, action)
    found = planned(workspace, None, days=730, budgets=(11_000, 0))
    fuse, trim = found.jobs
    assert (names(fuse), trim.zones) == ({"S5"}, (JobZone("S0", 3.9), JobZone("S5", 3.8)))
    assert planned(workspace, None, pinned=(trim.pin_to(NEW_YEAR),)).jobs[0].cost == trim.cost
    for one, day in zip(adopt(workspace, fuse, trim), (30, 31), strict=True):
        record = replace(record_for(one, datetime(2023, 12, day, 8)), duration_min=0)
        jobs.complete_job(workspace, one.job, record)
    again = planned(workspace, None)
    promised = found.by_year[1].planned.customer_minutes
    assert again.baseline.customer_minutes == pytest.approx(promised, rel=0.01)
    assert not any(names(job) & {"S0", "S5"} for job in again.jobs)


def test_parts_of_a_zone_are_not_completed_apart_before_their_device_is_fitted(feeder):
    workspace, _ = feeder
    for action in (replace(TRIM, cost_per_km=1_000), FUSE):
        actions.save(workspace, action)
    fuse, trim = adopt(workspace, *planned(workspace, None, budgets=(11_000,)).jobs)

    def complete(one, **values):
        record = replace(record_for(one, datetime(2024, 1, 9, 8)), duration_min=0, **values)
        jobs.complete_job(workspace, one.job, record)

    with pytest.raises(InputError, match='"S0" and "S5" are one zone until'):
        complete(trim, device="S0")
    complete(fuse)
    complete(trim, device="S0")
    later = planned(workspace, (replace(TRIM, cost_per_km=10),), as_of=date(2024, 2, 1))
    assert names(later.jobs[0]) == {"S3", "S4", "S5"}


def test_with_no_log_devices_are_planned_on_the_sections_own_rates_and_loads(workspace):
    bring_in(workspace, FIXTURES / "cases" / "textbook_fuses.csv", target="network")
    (line,) = load_register(workspace).lines.values()
    register.save(workspace, replace(line, energy_price=3_000))
    recloser = replace(RECLOSER, cost_each=60_000)
    found = planned(workspace, (recloser,), as_of=None)
    assert Assumption.OWN_RATES in codes(found.assumed) and not found.too_short
    rows = read_rows(FIXTURES / "cases" / "textbook_fuses.csv")
    before = np.sum(list(Judge(rows).losses().values()), axis=0)
    assert found.baseline.customer_minutes == pytest.approx(before[1])
    (job,) = found.jobs
    for site in names(job):
        rows = with_device(rows, rows[0]["line"], site, "recloser")
    _, minutes, kwh = before - np.sum(list(Judge(rows).losses().values()), axis=0)
    assert job.benefit == pytest.approx(ANNUITY * (MINUTE * minutes + 3 * kwh), rel=0.05)


def test_a_small_budget_treats_other_zones_in_later_years(feeder):
    found = planned(feeder[0], (replace(TRIM, cost_per_km=500),), days=1095, budgets=(3_900,))
    assert [(found.budget_years.of_date(job.due), job.length_km) for job in found.jobs] == [
        (0, pytest.approx(7.7)),
        (1, pytest.approx(7.3)),
    ]


def ten_equal_zones():
    """Each is 2 km long, costs 2,000 to trim, and has the same faults."""
    workspace = open_scratch()
    add_line(workspace, "A", length_km=20, customers=1000, records_from=date(2018, 1, 1))
    days = (date(2018, 1, 3) + timedelta(18 * n) for n in range(120))
    rows = [f"A,{day} 09:00,120,Tree,100,Z{n % 10}" for n, day in enumerate(days)]
    bring_in(workspace, "\n".join(["line,start,duration_min,cause,customers,device", *rows]))
    for n in range(10):
        sections.save_zone(workspace, ListedZone(line_id=1, name=f"Z{n}", length_km=2))
    return workspace


def test_zones_that_are_alike_fill_each_years_budget_and_reach_a_target():
    trim = (replace(TRIM, cost_per_km=1_000),)
    with closing(ten_equal_zones()) as workspace:
        found = planned(workspace, trim, days=1825, budgets=(4_500,))
        assert [len(job.zones) for job in found.jobs] == [2] * 5
        found = planned(
            workspace, trim, days=1825, budgets=(4_500,), target=Target(SAIDI, cut=0.38)
        )
    assert (found.reaches_target, found.planned.spend) == (True, pytest.approx(16_000))


def test_a_long_tie_costs_more_but_takes_the_days_of_one_and_its_switches_share_its_worth(feeder):
    listed = (replace(SWITCH, crew_days_each=1), replace(TIE, crew_days_each=5))
    found = planned(feeder[0], listed)
    assert {job.device: job.crew_days for job in found.jobs} == pytest.approx(
        {"tie": 5, "switch": 2}
    )
    assert all(job.benefit > job.cost for job in found.jobs)
    assert Assumption.ONE_DAY_JOBS not in codes(found.assumed)
    assert "would fit devices that save about" in plan_summary.answer(found)[0].text


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        (("Trim", "S0"), ("Trim", "S3"), "Name them all in one pin"),
        (("Switch", "S2"), ("Recloser", "S2"), "at the site of another pinned device"),
    ],
)
def test_pins_that_clash_are_refused(feeder, first, second, said):
    pins = tuple(Mark(1, "", NEW_YEAR, action, zones=(zone,)) for action, zone in (first, second))
    with pytest.raises(InputError, match=said):
        planned(feeder[0], pinned=pins)


def test_work_on_zones_that_were_all_rebuilt_is_explained(feeder):
    workspace, _ = feeder
    causes = "vegetation; wildlife; lightning"
    bury = replace(TRIM, name="Bury", causes=causes, reduction=0.95, lasts_years=40)
    done = {"planned": True, "action": "Bury", "device": "S0; S3; S4"}
    add_record(workspace, 1, datetime(2023, 12, 1), 0, **done)
    prices = {"failure_cost": REPAIR, "customer_minute_cost": MINUTE}
    request = PlanRequest(as_of=NEW_YEAR, actions=(TRIM, bury, FUSE), **prices)
    found = planning.explained_plan(workspace, request).candidates(find_line(workspace, "F1"))
    assert {one.action: one.why.code for one in found if one.action} == {
        "Trim": Why.REBUILT,
        "Bury": Why.DONE_RECENTLY,
        "Fuse": Why.CHOSEN,
    }


@pytest.mark.parametrize("cut", [0.1, 0.3, 0.5])
def test_a_target_is_reached_for_the_least_spend_that_brute_force_finds(feeder, cut):
    workspace, judge = feeder
    price, minutes = best_by_price([judge.every_outcome()], lambda price, worth, minutes: minutes)
    found = planned(workspace, days=730, target=Target(SAIDI, cut=cut))
    assert found.reaches_target
    least = price[minutes >= cut * judge.minutes.sum()].min()
    assert found.planned.spend == pytest.approx(least, rel=0.01)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(
    years=st.integers(1, 4),
    budget=st.sampled_from([5_000, 30_000, 200_000]),
    crew_count=st.sampled_from([None, 1, 2]),
    closed=st.sampled_from([(), (1, 2, 12)]),
    cut=st.sampled_from([None, None, 0.3]),
)
def test_any_plan_keeps_its_limits_and_the_rules_of_zones(
    three_feeders, years, budget, crew_count, closed, cut
):
    workspace, judges = three_feeders
    found = planned(
        workspace,
        (FADING, *ACTIONS[1:]),
        days=365 * years,
        budgets=(budget,),
        crews=crew_count,
        closed_months=closed,
        target=cut and Target(SAIDI, cut=cut),
    )
    assert found.jobs and crews.broken_limits(found) == []
    for line, judge in judges.items():
        own = whole_jobs([job for job in found.jobs if job.line == line])
        devices = [(site, job.device) for job in own if job.device for site in names(job)]
        assert judge.keeps_limits(devices)
        assert max(Counter(site for site, _ in devices).values(), default=1) == 1
        covers = [names(job) or set(judge.zones) for job in own if job.action == "Cover"]
        assert not any(one & other for one, other in combinations(covers, 2))


def test_no_more_reclosers_go_in_series_than_the_setting_allows(feeder):
    workspace, _ = feeder
    found = planned(workspace, (replace(RECLOSER, cost_each=1),))
    (job,) = found.jobs
    assert len(names(job) & {"S1", "S2", "S5"}) == 2 and "S6" not in names(job)
    (note,) = (note for note in found.assumed if note.code is Assumption.DEVICES)
    assert "Protection settings and the capacity of ties are not checked" in in_words(note)


def test_work_that_is_left_out_is_explained_by_its_best_zones_or_site(feeder):
    workspace, _ = feeder
    listed = (
        COVER,
        replace(FUSE, name="Remote", device="remote_switch"),
        replace(FUSE, cost_each=1e6),
    )
    request = PlanRequest(as_of=NEW_YEAR, actions=listed, failure_cost=1, customer_minute_cost=1e-3)
    explained = planning.explained_plan(workspace, request)
    found = {one.action: one for one in explained.candidates(find_line(workspace, "F1"))}
    assert (names(found["Cover"]), found["Cover"].why.code) == ({"S0"}, Why.DOES_NOT_PAY)
    assert (names(found["Fuse"]), found["Fuse"].cost) == ({"S5"}, 1e6)
    assert found["Fuse"].job.pin_to(NEW_YEAR).zones == ("S5",)


def test_zones_from_the_log_alone_say_that_their_lengths_are_estimates():
    workspace, _ = workspace_with(seed=0, network=False)
    with closing(workspace):
        found = planned(workspace, (replace(TRIM, cost_per_km=1_500), RECLOSER))
    (job,) = found.jobs
    assert "S0" in names(job) and REST not in names(job)
    assert all(zone.is_estimated for zone in job.zones) and "estimated" in in_words(job.reason)
    assert Assumption.ZONE_LENGTHS in codes(found.assumed)
    assert [one.action.name for one in found.actions] == ["Trim"]


def test_a_line_with_no_zones_gets_the_same_jobs_beside_one_that_has_a_network():
    def plain_line(*, network):
        workspace, _ = workspace_with(seed=0, network=network)
        days = (date(2018, 1, 9) + timedelta(61 * n) for n in range(35))
        rows = [f"Plain,110,12,{day} 09:00,90,Tree,400" for day in days]
        with closing(workspace):
            bring_in(
                workspace,
                "\n".join(["line,voltage_kv,length_km,start,duration_min,cause,customers", *rows]),
            )
            found = planned(workspace, (FADING, COVER, RECLOSER), days=1095)
        return [job for job in found.jobs if job.line == "Plain"]

    alone = plain_line(network=False)
    assert alone and not any(job.zones for job in alone)
    for job, beside in zip(alone, plain_line(network=True), strict=True):
        assert (beside.action, beside.due, beside.cost) == (job.action, job.due, job.cost)
        assert beside.benefit == pytest.approx(job.benefit, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("known", [feeders.NETWORK, feeders.LOG_ALONE])
def test_on_simulated_feeders_the_stated_saving_is_near_the_truth_and_beats_whole_lines(known):
    rows = []
    for seed in range(3):
        fleet = feeders.simulate(feeders.World(), seed)
        with closing(fleet.workspace(known)) as workspace:
            found = zone_plans.plan_of(workspace, fleet, zone_plans.example_actions(), 150_000)
        saving, minutes, price = zone_plans.truth(fleet, found)
        whole = zone_plans.truth(fleet, zone_plans.plan_of_whole_lines(fleet, 150_000))
        rows.append((found.saving / saving, minutes / price / (whole[1] / whole[2])))
    stated, times = np.mean(rows, axis=0)
    assert 0.8 <= stated <= 1.2 and times >= 1.5
