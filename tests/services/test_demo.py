"""The demo is true to the chapter where it says so, and believable elsewhere."""

from collections import Counter
from contextlib import closing
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from helpers import DEMO_NOW, records
from lineward.domain.register.lines import Component, Line
from lineward.domain.register.network import PROTECTIVE, TIE, ListedZone, Section
from lineward.planning.request import PlanRequest
from lineward.services.demo.building import open_demo
from lineward.services.lines import register
from lineward.services.plans.planning import plan

PARTS = ("Pillars", "Conductor", "Insulators")


@pytest.fixture
def chapter(demo):
    return sorted(records(demo, line_id=1), key=lambda record: record.start)


def days_of(chapter):
    return np.array([1712 - (chapter[-1].start - record.start).days for record in chapter])


def published_fit(days):
    beta, log_alpha = np.polyfit(np.log(days[:-1]), np.log(-np.log(1 - days[:-1] / days[-1])), 1)
    return np.exp(log_alpha), beta


def test_the_printed_rows_are_exact_and_the_whole_fits_as_in_the_chapter(chapter):
    days = days_of(chapter)
    printed = np.r_[days[:14], days[44:]]
    assert published_fit(printed) == pytest.approx((1.039747e-4, 1.345962), rel=1e-6)
    assert published_fit(days) == pytest.approx((1.2669e-4, 1.2939), rel=0.01)
    assert sum(one.duration_min for one in chapter) / 53 / 1440 == pytest.approx(0.2506, abs=5e-5)
    assert ["Table 1" in one.notes for one in chapter] == [True] * 14 + [False] * 30 + [True] * 10
    assert all("simulated" in one.notes.lower() for one in chapter)


def test_the_stand_ins_make_no_spike(chapter):
    gaps = np.diff(days_of(chapter))
    repairs = np.log([one.duration_min for one in chapter])
    assert gaps.min() >= 1
    assert stats.kstest(gaps, "expon", args=(0, gaps.mean())).pvalue > 0.5
    assert stats.kstest(repairs, "norm", args=(repairs.mean(), repairs.std())).pvalue > 0.5


def test_the_components_follow_table_2(demo, chapter):
    """Over 350 days its α·T^β are 0.51, 1.15 and 3.74, and its 1 − R₀ share out the downtime."""
    failures = Counter(one.component for one in chapter)
    assert [failures[part] for part in PARTS] == pytest.approx([5.1, 11.5, 37.4], abs=1)
    down = np.array([sum(r.duration_min for r in chapter if r.component == p) for p in PARTS])
    assert down / down.sum() == pytest.approx(np.array([112, 250, 390]) / 752, abs=0.02)
    assert np.mean([one.cost for one in chapter]) == pytest.approx(1000)
    assert all(one.energy_kwh == round(86 * one.duration_min) for one in chapter)
    notes = register.listing(demo, Line)[0].notes
    assert all(figure in notes for figure in ("0.99888", "9.56379e-4", "1.33", "Simulated"))


def test_nothing_was_renewed_before_it_was_fourteen_years_old(demo):
    new = {(one.line_id, one.name): one.installed for one in register.listing(demo, Component)}
    new |= {(line.id, ""): line.commissioned for line in register.listing(demo, Line)}
    renewals = [one for one in records(demo, kind="planned") if one.renewal]
    ages = [(one.start.date() - new[one.line_id, one.component]).days / 365 for one in renewals]
    assert len(ages) == len({(one.line_id, one.component) for one in renewals}) > 20
    assert min(ages) >= 14


@pytest.mark.parametrize(
    "now", [DEMO_NOW, pytest.param(datetime(2027, 8, 20, 9), marks=pytest.mark.slow)]
)
def test_in_any_season_the_plan_has_actions_and_renewals_at_believable_intervals(now):
    as_of = now.date() + timedelta(days=1)
    with closing(open_demo(now)) as demo:
        found = plan(demo, PlanRequest(as_of=as_of, budgets=(2_000_000,), crews=2))
    years = [line.interval_days / 365 for line in found.lines if line.interval_days]
    assert len(years) == 30
    assert 10 < min(years) < max(years) < 30
    assert {"", "Trim trees", "Fit a recloser"} <= {job.action for job in found.jobs}
    assert any(job.zones for job in found.jobs if job.action == "Trim trees")
    assert 3 < sum(len(job.zones) for job in found.jobs if job.device) < 15


def test_the_feeders_agree_with_the_register_and_their_records_with_the_devices(demo):
    lines = {line.id: line for line in register.listing(demo, Line)}
    sections = [one for one in register.listing(demo, Section) if one.device != TIE]

    def below(section):
        return section.customers + sum(below(s) for s in sections if s.from_node == section.to_node)

    with_network = {one.line_id for one in sections}
    assert len(with_network) == 8
    for line in (lines[line_id] for line_id in with_network):
        own = [one for one in sections if one.line_id == line.id]
        assert sum(one.length_km for one in own) == pytest.approx(line.length_km)
        assert sum(one.customers for one in own) == line.customers
        assert "Simulated" in line.notes
        cut_off = {one.name: below(one) for one in own if one.device in PROTECTIVE}
        faults = [one for one in records(demo, line_id=line.id) if not one.planned]
        assert [one.customers for one in faults] == [cut_off[one.device] for one in faults]
    listed = {zone.line_id for zone in register.listing(demo, ListedZone)}
    named = {one.line_id for one in records(demo) if one.device}
    assert (len(listed - with_network), len(named - listed - with_network)) == (2, 2)
