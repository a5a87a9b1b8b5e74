"""A result as of a day is the one that the log would have given on that day."""

import shutil
from contextlib import closing
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from helpers import actions_of, bring_in
from lineward.cli import json_results
from lineward.domain.plans.plan import PlanRequest
from lineward.services.lines import register
from lineward.services.plans import planning
from lineward.services.reliability import assessing, effects, supply
from lineward.services.workspace import open_workspace
from lineward.views.reliability import effects as effects_view
from lineward.views.reliability import supply as supply_view

FIRST = datetime(2018, 1, 1)
ACTIONS = "action,causes,reduction,lasts_years,cost_per_line\nTrim,vegetation,0.6,4,900\n"
HEADER = "line,start,end,kind,renewal,cause,component,action,customers,voltage_kv,length_km\n"
REGISTER = """line,records_from,customers,voltage_kv,length_km
L1,2017-06-01,300,20,30
L8,,200,20,12
L9,2018-01-01,100,20,7
"""


def rows_of(seed, cut):
    """Lines 7 to 9, a cause and most crossarms appear only after the cut. Two outages span it."""
    random, rows = np.random.default_rng(seed), []

    def add(line, day, hours, *rest):
        start = FIRST + timedelta(minutes=int(day * 1440))
        size = (random.integers(1, 90), 110 if line == 7 else 20, 5 + 3 * line)
        rows.append((f"L{line}", start, start + timedelta(hours=hours), *rest, *size))

    for line in range(10):
        first_day = cut + 1 if line >= 7 else 0
        for day in random.uniform(first_day, 1800, 12):
            cause = random.choice(["Tree", "Corrosion", "Hail" if day > cut else "Tree"])
            part = random.choice(["Conductor", "Crossarm" if day > cut or line < 2 else "Pillars"])
            add(line, day, 2, "forced", "", cause, part, "")
        add(line, random.uniform(first_day, 1800), 4, "planned", "yes", "", "Conductor", "")
        add(line, random.uniform(first_day, 1800), 4, "planned", "", "", "", "Trim")
    add(0, cut - 1.5, 100, "forced", "", "Tree", "Conductor", "")
    add(0, cut - 3, 200, "planned", "", "", "", "")
    return [rows[index] for index in random.permutation(len(rows))]


def results(workspace, as_of):
    actions = actions_of(ACTIONS)
    scope = assessing.Scope(register.find_line(workspace, "L0").id, as_of=as_of)
    prices = {"failure_cost": 3000, "renewal_cost": 2000, "customer_minute_cost": 0.2}
    plan = planning.plan(workspace, PlanRequest(as_of=as_of, actions=actions, beta=2, **prices))
    forecast = assessing.forecast_fleet(workspace, as_of)
    measured = effects.effects(workspace, as_of, actions)
    year = supply.load_supply(workspace, as_of=as_of)
    assert plan.jobs
    return {
        "assess": json_results.assessment_json(assessing.assess(workspace, scope)),
        "forecast": [json_results.forecast_json(forecast), forecast.cautions],
        "plan": [json_results.plan_json(plan), plan.data, plan.cautions],
        "effects": [json_results.effects_json(measured), effects_view.document(measured).data],
        "indices": [json_results.supply_json(year), year.lines_without_customers],
        "notes": supply_view.document(year).data,
    }


def flat(value, path=""):
    if not isinstance(value, dict | list | tuple):
        return {path: value if isinstance(value, float) else repr(value)}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, item in items for k, v in flat(item, f"{path}/{key}").items()}


@settings(max_examples=2)
@given(st.integers(0, 10_000), st.integers(700, 1500), st.booleans(), st.sampled_from([0, 1, 2]))
@example(1, 900, True, 1)
@example(2, 1200, False, 2)
def test_later_records_change_no_result(empty_file, tmp_path_factory, seed, cut, stated, order):
    """The register is not imported (`order` 0), or comes before the log (1) or after it (2)."""
    whole, moment, found = rows_of(seed, cut), FIRST + timedelta(cut), []
    known = [(*row[:2], min(row[2], moment), *row[3:]) for row in whole if row[1] < moment]
    for rows in (whole, known):
        path = shutil.copy(empty_file, tmp_path_factory.mktemp("as_of"))
        with closing(open_workspace(path)) as workspace:
            if order == 1:
                bring_in(workspace, REGISTER, target="register")
            text = HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows)
            bring_in(workspace, text, records_from=date(2018, 1, 1) if stated else None)
            if order == 2:
                bring_in(workspace, REGISTER, target="register")
            found.append(flat(results(workspace, moment.date())))
    close = {
        k: pytest.approx(v, rel=1e-6) if isinstance(v, float) else v for k, v in found[1].items()
    }
    assert found[0] == close
