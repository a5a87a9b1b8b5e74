"""The study of how much maintenance to do."""

import numpy as np

from lineward.analysis.effects.efficiency import estimate_efficiency
from lineward.planning.maintenance_rate import MaintenanceRate
from lineward.services.workspace import Workspace
from lineward.studies.from_log import line_facts
from lineward.studies.kinds import Answer, Filled, Kind, Section, Values, built
from lineward.support.document import Block, Chart, Series, Table, Text
from lineward.support.errors import NoEstimateError, Progress
from lineward.support.fields import Field
from lineward.support.text.formats import count, number

SOURCE = "Munteanu and Nemeș, Methods for maintenance optimization of power system components"
_EVENT = (
    Field("hours", "Duration", "hours", high=1e5, required=True),
    Field("cost_per_hour", "Cost", "¤ an hour", required=True),
    Field("fixed_cost", "Fixed cost", "¤", required=True),
)


def _solve(values: Values, currency: str, progress: Progress) -> Answer:
    model, events = built(MaintenanceRate, values), (values["repair"], values["maintenance"])
    weights = {
        "outages": ("Outages a year", [1.0, 1.0]),
        "downtime": ("Hours out a year", [event["hours"] for event in events]),
        "cost": (
            f"Cost a year ({currency})",
            [e["hours"] * e["cost_per_hour"] + e["fixed_cost"] for e in events],
        ),
    }
    best = {goal: model.best(*each) for goal, (_, each) in weights.items()}
    text = (
        f"For least cost, make {count(best['cost'], 'maintenance visit')} a year; for "
        f"least downtime, {number(best['downtime'])}; for fewest outages, "
        f"{number(best['outages'])}."
    )
    blocks: list[Block] = [
        Text(text, "answer", "rate")
        if any(best.values())
        else Text("Never: no visit gains more than it takes.", "answer", "never")
    ]
    if held := [goal for goal, visits in best.items() if visits == model.max_per_year > 0]:
        blocks.append(
            Text(
                f"The best rate for {' and '.join(held)} is held at the model's limit.",
                name="limit",
            )
        )
    rows: list[tuple] = [
        (
            f"Least {goal}".replace("Least out", "Fewest out"),
            visits,
            *(float(model.total(visits, *w)) for _, w in weights.values()),
        )
        for goal, visits in best.items()
    ]
    blocks.append(
        Table("", ("Goal", "Visits a year", *(label for label, _ in weights.values())), rows)
    )
    visits = np.linspace(0, min(model.max_per_year, 3 * max(*best.values(), 1)), 100)
    for goal, (label, each) in reversed(weights.items()):
        series = [
            Series("Failures and visits", visits, model.total(visits, *each)),
            Series("Best", [best[goal]], [float(model.total(best[goal], *each))], "mark"),
        ]
        blocks.append(Chart(goal.capitalize(), "Visits a year", label, series))
    return Answer({f"least_{goal}_per_year": visits for goal, visits in best.items()}, blocks)


def _from_line(workspace: Workspace, line_id: int, current: Values) -> Filled:
    facts = line_facts(workspace, line_id)
    fleet, priced = facts.assessment.fleet, facts.prices
    values: Values = {"failures_per_year": 365.25 / facts.mtbf_days}
    try:
        found = estimate_efficiency(
            fleet.history,
            np.array([model.line for model in facts.assessment.peers]),
            fleet.failures,
        )
    except NoEstimateError as error:
        note = f"{error} The efficiency here is the planner's own."
    else:
        values |= {"efficiency": found.value, "max_per_year": found.most_per_year}
        values["failures_per_year"] = found.unmaintained_per_year.get(
            facts.number, values["failures_per_year"]
        )
        note = (
            "The efficiency is estimated from its group's renewals and failures: "
            f"{number(found.value)} years "
            f"(95% interval {number(found.low)} to {number(found.high)}). The limit is the "
            "highest rate on record."
        )
    values |= {
        "repair": {"hours": facts.repair_hours},
        "maintenance": {"hours": facts.planned_hours},
    }
    if priced:
        values["repair"] |= {
            "cost_per_hour": float(sum(priced.losses[:2])),
            "fixed_cost": priced.repair + priced.losses[2] + priced.minutes_cost,
        }
        values["maintenance"] |= {"cost_per_hour": 0.0, "fixed_cost": priced.renewal()}
    return facts.filled(values, note)


KIND = Kind(
    key="maintenance-rate",
    question="How much maintenance is best?",
    method=f"Section 2 of {SOURCE}.",
    fields=(
        Field(
            "failures_per_year", "Failures with no maintenance", "a year", high=1e6, required=True
        ),
        Field("efficiency", "Efficiency, α", "years", high=1e6, required=True),
        Field("max_per_year", "The model holds up to", "visits a year", high=1e9, required=True),
    ),
    sections=(
        Section("repair", "A repair", _EVENT),
        Section("maintenance", "A maintenance visit", _EVENT),
    ),
    solve=_solve,
    from_line=_from_line,
    examples={"A made-up feeder": "maintenance_rate"},
)
