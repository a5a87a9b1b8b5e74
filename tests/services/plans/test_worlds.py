"""Plans and verdicts where the truth is not a power law. The benchmark tries many more fleets."""

from contextlib import closing
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np
import pytest

import worlds
from helpers import (
    actions_of,
    add_line,
    add_record,
    bring_in,
    codes,
    renewal_plan,
    workspace_of,
)
from lineward.analysis.fleet.assessment import Scope
from lineward.cli.json_results import assessment_json, forecast_json
from lineward.domain.notes.codes import Caution
from lineward.services.plans import actions
from lineward.services.reliability import assessing
from lineward.support.document import Text
from lineward.views.reliability import curves, forecasts, verdict, wear_evidence


class Case:
    def __init__(self, name):
        self.fleet = fleet = worlds.simulate(worlds.WORLDS[name], 1, lines=45, years=8)
        with closing(workspace_of(fleet)) as workspace:
            self.plan = renewal_plan(workspace, fleet)
            self.outlook = assessing.forecast_fleet(workspace, fleet.as_of)
            self.group = assessing.assess(workspace, Scope(group="20 kV", as_of=fleet.as_of))
        self.truth = fleet.judge({line.line: line.dates for line in self.plan.lines})
        self.words = named(verdict.summary(self.group), "wear")


case = cache(Case)


def named(blocks, name):
    return " ".join(b.text for b in blocks if isinstance(b, Text) and b.name == name)


def test_the_best_policy_of_the_simulator_equals_the_textbook_interval():
    # At 2v failures a year and a cost of 5, the best interval from new is √5 years.
    world = worlds.World(lambda age: 2 * age, kept=0)
    one = np.ones(1)
    fleet = worlds.Fleet(world, 0, one, 0 * one, one > 0, 0 * one, 0 * one, [])
    days = [round(n * 5**0.5 * worlds.YEAR) for n in (1, 2)]
    found = fleet.judge({"L00": [fleet.as_of + timedelta(day) for day in days]})
    assert found.regret == pytest.approx(0, abs=0.01)
    assert found.idle_regret == pytest.approx((25 + 5 - 5 * 2 * 5**0.5) / 20.3, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["drifting, the worst renewed", "half join late", "reporting steps up, no renewals"]
)
def test_where_nothing_wears_nothing_is_renewed(name):
    found = case(name)
    assert (found.plan.jobs, {line.wear for line in found.plan.lines}) == ((), {"no-evidence"})
    assert found.outlook.forecast.total.expected == pytest.approx(found.fleet.next_year(), rel=0.12)


def test_a_step_in_reporting_is_named():
    assert codes(case("reporting steps up, no renewals").outlook.cautions) == [Caution.GROUP_STEP]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "most_regret", "words"),
    [
        ("exponential", 0.04, "It wears: at twice the age"),
        ("trees", 0.06, "Renewals make no difference to equipment faults."),
        ("lasting step", 0.12, "cuts these failures for good"),
    ],
)
def test_plans_are_near_the_best(name, most_regret, words):
    found = case(name)
    assert found.truth.regret < most_regret < found.truth.idle_regret
    assert words in found.words


@pytest.mark.slow
def test_the_interval_of_the_saving_mostly_holds_the_truth():
    cases = [case(name) for name in ("exponential", "trees", "lasting step", "mixed")]
    ranges = [(*found.plan.saving_range, 1000 * found.truth.saving) for found in cases]
    assert sum(low < true < high for low, high, true in ranges) >= 3


def test_work_that_lasts_is_planned_once_and_credited():
    found = case("lasting step")
    was_treated = found.fleet.age < worlds.NEVER_TREATED
    jobs = [len(line.dates) for line in found.plan.lines]
    assert jobs == np.where(was_treated, 0, 1).tolist()
    assert {line.interval_days for line in found.plan.lines} == {None}
    true_rates = np.array([found.fleet.rate(n, np.array(a)) for n, a in enumerate(found.fleet.age)])
    expected = found.outlook.forecast.expected
    assert expected[was_treated].sum() == pytest.approx(true_rates[was_treated].sum(), rel=0.15)
    values = assessment_json(found.group)
    assert (values["wear"], values["beta"], values["fits"][0]["curve"]) == (
        "no-evidence",
        1,
        "lasts",
    )


def test_a_mixed_group_says_so_and_renews_the_lines_that_wear():
    found = case("mixed")
    assert found.truth.regret < found.truth.idle_regret
    renewed = np.array([bool(line.dates) for line in found.plan.lines])
    assert found.fleet.wears[renewed].mean() > 0.7
    assert Caution.MIXED_GROUP in codes(found.plan.cautions)
    assert "differ" in found.words
    assert "a Group of their own" in found.words


@pytest.mark.parametrize("name", ["exponential", "trees", "half join late"])
def test_the_wear_tab_gives_the_same_verdict_and_no_other(name):
    found = case(name)
    blocks = wear_evidence.blocks(found.group)
    assert named(blocks, "wear") == found.words
    assert "wear" not in named(blocks, "wear-graph")


def test_a_weibull_scale_far_beyond_the_longest_time_is_warned_of(workspace):
    for number in range(30):
        line = add_line(workspace, f"L{number}", records_from=date(2022, 1, 1))
        if number < 3:
            add_record(workspace, line, datetime(2022, 2 + 4 * number, 1), 60)
    (group,) = assessing.load_fleet(workspace).group_names
    result = assessing.assess(workspace, Scope(group=group, as_of=date(2023, 1, 1)))
    assert "far beyond the longest time on record, 365" in named(
        curves.distributions(result), "far-scale"
    )
    assert not named(curves.distributions(case("trees").group), "far-scale")


def test_a_log_of_failed_lines_says_what_the_unlisted_ones_would_add(workspace):
    random = np.random.default_rng(0)
    lines = np.repeat(np.arange(400), random.poisson(0.5, 400))
    rows = [f"L{n}\t{date(2021, 1, 1) + timedelta(int(random.integers(730)))}\t60" for n in lines]
    bring_in(workspace, "\n".join(["line\tstart\tduration_min", *rows]))
    found = forecast_json(assessing.forecast_fleet(workspace, date(2023, 1, 1)))
    assert found["fleet"]["expected_failures"] < 65
    assert found["fleet"]["expected_failures"] + found["unlisted_failures"] == pytest.approx(
        100, rel=0.15
    )
    assert Caution.UNLISTED_LINES in found["caution_codes"]


def test_a_few_days_of_records_give_only_a_wide_range(workspace):
    for number in range(30):
        line = add_line(workspace, f"L{number}", records_from=date(2023, 1, 1))
        add_record(workspace, line, datetime(2023, 1, 1 + number % 5, number % 24), 60)
    outlook = assessing.forecast_fleet(workspace, date(2023, 1, 6))
    assert "too few for a forecast" in named(
        forecasts.forecast_document(outlook).blocks, "forecast"
    )
    assert outlook.forecast.total.high > 50 * outlook.forecast.total.low
    result = assessing.assess(workspace, Scope(line_id=line, as_of=date(2023, 1, 6)))
    assert "too short to give a yearly rate" in named(verdict.summary(result), "rate")
    assert not named(verdict.summary(result), "forecast")


def test_a_past_action_is_credited_in_the_forecast_while_it_lasts(workspace):
    rows = [
        f"L{line}\t{date(2020, 1, 1) + timedelta(day + line * 3)}\t60\tTree\tforced\t"
        for line in range(10)
        for day in range(0, 1050, 35)
    ]
    rows.append("L0\t2022-12-31\t60\t\tplanned\tCover")
    bring_in(workspace, "\n".join(["line\tstart\tduration_min\tcause\tkind\taction", *rows]))
    header = "action\tcauses\treduction\tlasts_years\tcost_per_line"
    (action,) = actions_of(f"{header}\nCover\tvegetation\t0.6\t2\t100")
    actions.save(workspace, action)
    for days, share_left in ((365, 0.4), (1461, 0.7)):
        outlook = assessing.forecast_fleet(workspace, date(2023, 1, 1), days)
        covered, bare = outlook.forecast.expected[:2]
        assert covered / bare == pytest.approx(share_left, abs=0.02)
    result = assessing.assess(
        workspace, Scope(line_id=outlook.fleet.lines[0].id, as_of=date(2023, 1, 1))
    )
    assert "expect 4" in named(verdict.summary(result), "forecast")
