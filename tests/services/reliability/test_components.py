"""Failures by component, and what the log supplies where no price is set."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from helpers import add_line, add_record, bring_in
from lineward.analysis.fleet.assessment import Scope
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.lines import Component, Costs, Level
from lineward.planning.valuing.pricing import prices
from lineward.services.fleet import load_fleet
from lineward.services.lines import register
from lineward.services.plans import planning
from lineward.services.reliability import assessing
from lineward.services.reliability.assessing import fleet_models
from lineward.support.document import Chart
from lineward.views.lines import line_report
from lineward.views.reliability import curves

LOG = Path(__file__).parents[2] / "fixtures" / "cases" / "paper_inputs.csv"


def test_the_papers_inputs_need_only_a_renewals_cost(cli, location):
    cli("import", LOG, "--db", location)
    found = cli("assess", "OEL 20 kV", "--db", location, "--json").json["components"]
    assert [[one[k] for k in ("component", "failures", "cost", "energy_kwh")] for one in found] == [
        ["Insulator", 6, 2520, 8400],
        ["Conductor", 3, 5050, 7500],
        ["Pillar", 2, 8000, 9700],
    ]
    assert "--renewal-cost" in cli("plan", "--db", location).err
    plan = cli("plan", "--renewal-cost", 20_000, "--db", location, "--json").json
    assert any("A repair costs 1,415 EUR on average" in note for note in plan["assumed"])
    given = cli("plan", "--renewal-cost", 20_000, "--failure-cost", 500, "--db", location, "--json")
    assert plan["total_cost"] / given.json["total_cost"] == pytest.approx(15_570 / 11 / 500)


def test_a_log_in_the_singular_gets_no_twin_components(workspace):
    bring_in(workspace, LOG)
    add_line(workspace, "Another")
    assert register.load_register(workspace).component_names == ["Conductor", "Insulator", "Pillar"]


def test_a_lines_means_are_drawn_towards_its_group_and_give_way_to_what_is_set(workspace):
    north, south = (add_line(workspace, name, voltage_kv=20) for name in ("North", "South"))
    for day, (line, part, cost) in enumerate(
        [(north, "Pillars", 1000), (south, "Pillars", 5000), (south, "Conductor", 300)], 1
    ):
        add_record(
            workspace, line, f"2024-01-0{day}", 60, component=part, cost=cost, energy_kwh=cost
        )

    def failure(part, **fallback):
        fleet = load_fleet(workspace)
        priced = prices(fleet, fleet_models(workspace, fleet)[0], Costs(renewal_cost=1, **fallback))
        return priced.failure(fleet.component_names.index(part) if part else -1)

    whole = (1000 + 3 * 2100) / 4
    assert [failure(part) for part in ("", "Pillars", "Conductor", "Insulators")] == pytest.approx(
        [whole, (1000 + 3 * 3000) / 4, 300, whole]
    )
    assert failure("Pillars", failure_cost=70) == 70
    register.save(workspace, Level(failure_cost=0, energy_price=1000))
    assert failure("Pillars") == pytest.approx(2500)  # As many kWh as it cost, at 1 a kWh.
    register.save(workspace, replace(register.find_line(workspace, "North"), power_mw=2))
    assert failure("Pillars") == pytest.approx(2000)
    (pillars,) = register.listing(workspace, Component, line_id=north, name="Pillars")
    register.save(workspace, replace(pillars, failure_cost=50))
    assert failure("Pillars") == pytest.approx(2050)


def test_a_plan_as_of_a_day_knows_no_later_cost(workspace):
    bring_in(workspace, LOG)
    plan = planning.plan(workspace, PlanRequest(as_of=date(2023, 1, 1), renewal_cost=1e4))
    assert plan.lines[0].failure_cost == pytest.approx((420 + 1650 + 380) / 3)


@pytest.mark.parametrize(("typed", "times"), [(None, 10), ("2022-03-04", 10), ("2022-01-01", 11)])
def test_a_start_that_was_inferred_from_a_failure_begins_no_operating_time(workspace, typed, times):
    bring_in(workspace, LOG)
    line = register.find_line(workspace, "OEL 20 kV")
    register.save(workspace, line.with_typed_from(typed and date.fromisoformat(typed)))
    result = assessing.assess(workspace, Scope(line.id))
    assert (len(result.operating_days.ended), result.operating_days.ended.min() > 40) == (
        times,
        True,
    )
    blocks = curves.distributions(result)
    assert blocks[0].text.startswith("The Weibull law fits the operating times best")
    drawn = [one for chart in blocks if isinstance(chart, Chart) for one in chart.series]
    looks = {(one.label, one.look) for one in drawn if one.style == "line"}
    assert len(looks) == len({look for _, look in looks}) == 3


def test_the_lines_report_leads_with_its_components(workspace):
    bring_in(workspace, LOG)
    names = [
        getattr(b, "name", "") for b in line_report.report(workspace, PlanRequest(line_id=1)).blocks
    ]
    assert names.index("parts") < names.index("components") < names.index("cumulative")
    assert "families" not in names
